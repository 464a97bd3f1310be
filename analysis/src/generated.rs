//! The values that OCaml Forest and OCaml PADS make of a definition.

use syntax::outline::ItemKind;

/// For a definition `x`, the value `x` + `suffix`. In `signature`, `#` stands for `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub suffix: &'static str,
    pub signature: &'static str,
}

const fn value(suffix: &'static str, signature: &'static str) -> Value {
    Value { suffix, signature }
}

const OF_SPEC: &[Value] = &[
    value("_load", "filepath -> #_rep * #_md"),
    value("_new", "filepath -> (#_rep, #_md) cursor CursorMonad.t"),
    value("_newRec", "filepath -> (#_rep, #_md) cursor"),
    value("_manifest", "?tmpdir:filepath -> #_rep * #_md -> manifest"),
    value("_cost", "#_rep * #_md -> CursorMonad.cost"),
];

const OF_PADS: &[Value] = &[
    value("_parse", "filepath -> #_rep * #_md"),
    value("_parse_state", "(#_rep, #_md) PadsParser.pads_parser"),
    value("_to_string", "#_rep * #_md -> string"),
    value("_to_buffer", "Buffer.t -> #_rep * #_md -> unit"),
    value("_manifest", "#_rep * #_md -> #_manifest"),
    value("_default_rep", "#_rep"),
    value("_default_md", "#_md"),
];

pub fn values(kind: ItemKind) -> &'static [Value] {
    match kind {
        ItemKind::Spec => OF_SPEC,
        ItemKind::Pads => OF_PADS,
        _ => &[],
    }
}

/// A `val` line for each value that a definition gives the host. `None` if it gives none.
pub fn signatures(kind: ItemKind, name: &str) -> Option<String> {
    let line =
        |it: &Value| format!("val {name}{} : {}", it.suffix, it.signature.replace('#', name));
    let lines: Vec<String> = values(kind).iter().map(line).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// What follows a definition's name in the names of its types.
pub fn type_suffixes(kind: ItemKind) -> &'static [&'static str] {
    match kind {
        ItemKind::Spec => &["_rep", "_md"],
        ItemKind::Pads => &["_rep", "_md", "_manifest"],
        _ => &[],
    }
}

/// What the first forest block of a file defines before its specs, spelt as in [`crate::library`].
pub const PREAMBLE: [&str; 4] = ["load", "manifest", "'cursor", "CursorMonad"];

/// The modules that it opens, last first.
pub const OPENED: [&str; 2] = ["CursorMonad", "Forest"];

/// The variables of the generated code that hide the host's in every expression.
pub fn variables(kind: ItemKind) -> &'static [&'static str] {
    match kind {
        ItemKind::Spec => &["path", "currTime"],
        ItemKind::Pads => &["state"],
        _ => &[],
    }
}

/// The variables that hold paths in a directory's code. The first is the path being loaded, and the
/// others are for storing.
pub const PATH_VARIABLES: [&str; 6] =
    ["path", "tmpdir", "tmppath", "oldtmpdir", "dirname", "basename"];
