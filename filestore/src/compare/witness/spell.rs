//! Writes values that need not fit their type, which the formats' own writers refuse to.

use analysis::hir::Format;
use serde_json::Value as Raw;
use syntax::with_stack;

use crate::compare::side::Typed;
use crate::formats::data::tree::TEXT_KEY;
use crate::program::Program;

/// Ends a key that is to be written without it, beside the same key.
pub const REPEATED: char = '\0';

/// `None` if the format has no way to say it.
pub fn spell(typed: &Typed, program: &Program, value: &Raw) -> Option<Vec<u8>> {
    let text = match typed.format {
        Format::Json | Format::Yaml => brackets(value, ": ") + "\n",
        Format::Jsonl => value.as_array()?.iter().map(|it| brackets(it, ": ") + "\n").collect(),
        Format::Toml => members(value.as_object()?, " = ").map(|it| it + "\n").collect(),
        Format::Xml => element("root", value) + "\n",
        Format::Csv | Format::Tsv => {
            return spell_table(typed, program, value, typed.separator().0);
        }
    };
    Some(text.into())
}

fn bare(key: &str) -> &str {
    key.trim_end_matches(REPEATED)
}

fn members(object: &serde_json::Map<String, Raw>, sign: &str) -> impl Iterator<Item = String> {
    object
        .iter()
        .map(move |(key, it)| format!("{}{sign}{}", Raw::from(bare(key)), brackets(it, sign)))
}

fn brackets(value: &Raw, sign: &str) -> String {
    with_stack(|| match value {
        Raw::Array(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(|it| brackets(it, sign))).join(", "))
        }
        Raw::Object(object) => format!("{{{}}}", Vec::from_iter(members(object, sign)).join(", ")),
        scalar => scalar.to_string(),
    })
}

fn text(scalar: &Raw) -> String {
    match scalar {
        Raw::Null => String::new(),
        Raw::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn element(name: &str, value: &Raw) -> String {
    let escaped = |value: &Raw| text(value).replace('&', "&amp;").replace('<', "&lt;");
    let member = |(key, value): (&String, &Raw)| match value {
        _ if key == TEXT_KEY => escaped(value),
        Raw::Array(items) => items.iter().map(|it| element(bare(key), it)).collect(),
        _ => element(bare(key), value),
    };
    let inside: String = with_stack(|| match value {
        Raw::Object(object) => object.iter().map(member).collect(),
        Raw::Array(items) => items.iter().map(|it| element("item", it)).collect(),
        scalar => escaped(scalar),
    });
    format!("<{name}>{inside}</{name}>")
}

/// Beside the keys of its rows, it has the columns that the type requires.
pub fn spell_table(typed: &Typed, program: &Program, rows: &Raw, separator: u8) -> Option<Vec<u8>> {
    let rows: Vec<_> = rows.as_array()?.iter().map(Raw::as_object).collect::<Option<_>>()?;
    let is_used = |key: &str| rows.iter().any(|it| it.contains_key(key));
    let fields = program.record_of(typed.data)?.fields.iter();
    let fields = fields
        .filter(|it| !typed.options.header || !program.admits_absence(it.data) || is_used(&it.key));
    let mut keys: Vec<&str> = fields.map(|it| it.key.as_str()).collect();
    for key in rows.iter().flat_map(|it| it.keys()) {
        keys.extend(Some(key.as_str()).filter(|it| !keys.contains(it)));
    }
    keys.extend(keys.is_empty().then_some("other"));
    let separator = char::from(separator);
    let line = |cells: &mut dyn Iterator<Item = String>| {
        let quoted = |cell: String| match cell.contains([separator, '"', '\n', '\r']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell,
        };
        Vec::from_iter(cells.map(quoted)).join(&separator.to_string()) + "\n"
    };
    let header = typed.options.header.then(|| line(&mut keys.iter().map(|it| bare(it).into())));
    let rows = rows
        .iter()
        .map(|row| line(&mut keys.iter().map(|it| row.get(*it).map(text).unwrap_or_default())));
    Some(header.into_iter().chain(rows).collect::<String>().into())
}
