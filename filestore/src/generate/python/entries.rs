//! `load`, with a signature for each spec.

use super::Writer;
use super::text::{KEYWORDS, WIDTH, display, literal};
use crate::generate::names::Scope;
use crate::generate::schema::{Constructor, Entry, Schema, Type};

const DOC: &str = r#"    """Loads the filestore at `path`, down to its cursors.

    If that has an error, it raises a `LoadError`. With `check=False`, what is missing
    or wrong gets a default instead, and is listed in `errors`.
    """
"#;

/// The functions to write. Overloads come two or more at a time.
pub fn load(writer: &Writer) -> Vec<String> {
    match &writer.schema.entries[..] {
        [] => Vec::new(),
        [only] => {
            let given = names(only).into_iter().map(|it| format!("\"{it}\": {it}")).collect();
            let given = display("{}", given, "    ");
            vec![format!(
                "{}\n{DOC}    _arguments: dict[str, object] = {given}\n    return _load(spec, path, check, _arguments)\n",
                signature(writer, only, ""),
            )]
        }
        all => {
            let overload = |it| format!("@overload\n{}\n", signature(writer, it, " ..."));
            let general = head("str", vec!["**arguments: object".into()]);
            let general = format!(
                "{general} -> Loaded[Any, Any]:\n{DOC}    return _load(spec, path, check, arguments)\n"
            );
            all.iter().map(overload).chain([general]).collect()
        }
    }
}

/// The table of the specs' parameters, by their names in Python.
pub fn parameters(schema: &Schema) -> String {
    let row = |entry: &Entry| {
        let pairs = names(entry).into_iter().zip(&entry.parameters);
        let pairs = pairs.map(|(name, it)| format!("\"{name}\": {}", literal(&it.name)));
        format!("{}: {}", literal(&entry.name), display("{}", pairs.collect(), "    "))
    };
    display(
        "{}",
        schema.entries.iter().filter(|it| !it.parameters.is_empty()).map(row).collect(),
        "",
    )
}

fn names(entry: &Entry) -> Vec<String> {
    let spell = |name: &str| {
        let name = name.replace('\'', "_");
        let mut reserved =
            KEYWORDS.split(' ').chain(["check", "dict", "object", "path", "spec", "str"]);
        match name.starts_with('_') {
            true => format!("arg{name}"),
            false if reserved.any(|it| it == name) => name + "_",
            false => name,
        }
    };
    let own: Vec<_> = entry.parameters.iter().map(|it| it.name.as_str()).collect();
    Scope::default().claim_all(&own, spell, "_")
}

fn head(spec: &str, named: Vec<String>) -> String {
    let own = [&format!("spec: {spec}"), "path: StrPath", "/", "*", "check: bool = True"];
    format!(
        "def load{}",
        display("()", own.map(String::from).into_iter().chain(named).collect(), "")
    )
}

fn signature(writer: &Writer, entry: &Entry, body: &str) -> String {
    let typed = names(entry).into_iter().zip(&entry.parameters).map(|(name, it)| match &it.ty {
        Type::Applied(Constructor::List, item) => format!("{name}: list[{}]", writer.ty(&item[0])),
        ty => format!("{name}: {}", writer.ty(ty)),
    });
    let head = head(&format!("Literal[{}]", literal(&entry.name)), typed.collect());
    let (rep, md) = (&writer.names[entry.rep], &writer.names[entry.md]);
    let code = format!("{head} -> Loaded[{rep}, {md}]:{body}");
    if code.lines().any(|it| it.len() > WIDTH) { code + "  # fmt: skip" } else { code }
}
