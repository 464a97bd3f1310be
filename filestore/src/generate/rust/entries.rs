//! For each spec, a module with `cursor`, `load` and `store`.

use super::primitive;
use super::text::{WIDTH, doc, identifier, item, literal};
use crate::generate::names::Scope;
use crate::generate::schema::{Constructor, Entry, Schema, Type};

/// Clippy allows seven arguments, and `store` has two of its own.
const MAX_PLAIN_PARAMETERS: usize = 5;

pub fn modules(schema: &Schema, types: &[String]) -> Vec<String> {
    let specs: Vec<_> = schema.entries.iter().map(|it| it.name.as_str()).collect();
    let names =
        Scope::without("clippy core filestore rustfmt std").claim_all(&specs, identifier, "_");
    let module = |(entry, name): (&Entry, &String)| {
        let mut comment = format!("/// Loads and stores the spec `{}`.\n", entry.name);
        if let Some(text) = &schema.definitions[entry.rep].doc {
            comment += &format!("///\n{}", doc(Some(text), ""));
        }
        let mut allowed = vec!["dead_code", "clippy::module_inception"];
        let count = entry.parameters.len();
        allowed.extend((count > 0).then_some("clippy::disallowed_names"));
        allowed.extend((count > MAX_PLAIN_PARAMETERS).then_some("clippy::too_many_arguments"));
        item(&comment, &allowed, &format!("pub mod {name} {{\n{}}}\n", body(entry, types)))
    };
    schema.entries.iter().zip(&names).map(module).collect()
}

fn body(entry: &Entry, types: &[String]) -> String {
    let own: Vec<_> = entry.parameters.iter().map(|it| it.name.as_str()).collect();
    let names = Scope::without("call cursor loaded path").claim_all(&own, identifier, "_");
    let typed = names
        .iter()
        .zip(&entry.parameters)
        .map(|(name, it)| format!("{name}: {}", argument(&it.ty)));
    let parameters: Vec<_> = ["path: impl AsRef<Path>".into()].into_iter().chain(typed).collect();
    let passed: String = names.iter().map(|name| format!(", {name}")).collect();

    let call = format!("super::SOURCES.call({})", literal(&entry.name));
    let start = match names.is_empty() {
        true => format!("{call}.cursor(path)"),
        false => {
            let given: String =
                names.iter().map(|it| format!("        call.give({it});\n")).collect();
            format!("let mut call = {call};\n{given}        call.cursor(path)")
        }
    };
    let types = format!("super::{}, super::{}", types[entry.rep], types[entry.md]);
    let cursor = signature("cursor", &parameters, "Cursor");
    let load = signature("load", &parameters, "Result<Loaded, LoadError>");
    let with_value = [parameters, vec!["loaded: &Loaded".into()]].concat();
    let store = signature("store", &with_value, "Result<(), StoreError>");
    format!(
        "    use std::path::Path;

    use filestore::store::StoreError;
    use filestore::typed::LoadError;

    /// The spec at a path.
    pub type Cursor = filestore::typed::Cursor<{types}>;
    /// What it loads.
    pub type Loaded = filestore::typed::Loaded<{types}>;

    /// Points the spec at `path`, without loading.
{cursor}
        {start}
    }}

    /// Loads all that is not delayed, and fails if that has an error.
{load}
        cursor(path{passed}).load()
    }}

    /// Writes back what has changed in a value that was loaded from `path`.
{store}
        cursor(path{passed}).store(loaded)
    }}
"
    )
}

fn signature(name: &str, parameters: &[String], result: &str) -> String {
    let line = format!("    pub fn {name}({}) -> {result} {{", parameters.join(", "));
    if line.len() <= WIDTH {
        return line;
    }
    format!("    pub fn {name}(\n        {},\n    ) -> {result} {{", parameters.join(",\n        "))
}

fn argument(ty: &Type) -> String {
    let inner: String = ty.parts().iter().map(argument).collect();
    match ty {
        Type::Scalar(scalar) => primitive(*scalar),
        Type::Applied(Constructor::Option, _) => format!("Option<{inner}>"),
        _ => format!("&[{inner}]"),
    }
}
