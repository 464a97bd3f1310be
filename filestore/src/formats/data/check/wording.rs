//! The checker's messages. Whatever comes from a file goes through [`quoted`] or [`printable`].

use std::fmt::Write;
use std::ops::Range;

use analysis::text::{closest, grouped, list};

use super::{Found, Notation};
use crate::error::ErrorKind;
use crate::eval::{Failure, Val};
use crate::formats::data::tree::{Kind, Node, TEXT_KEY};
use crate::program::Program;
use crate::program::data::{Data, DataId};
use crate::text::{printable, quoted};

/// The way from a document to a value, innermost step first.
pub(super) struct Way<'w> {
    pub outer: Option<&'w Way<'w>>,
    pub step: Step<'w>,
}

#[derive(Clone, Copy)]
pub(super) enum Step<'w> {
    Document,
    /// A row or a JSON line.
    Line(usize),
    Key(&'w str),
    Index(usize),
    /// Of a map.
    Entry(usize, &'w str),
}

impl<'w> Way<'w> {
    pub fn then(&'w self, step: Step<'w>) -> Way<'w> {
        Way { outer: Some(self), step }
    }

    pub fn steps(&self) -> impl Iterator<Item = Step<'w>> {
        std::iter::successors(Some(self), |way| way.outer).map(|way| way.step)
    }

    /// As in `jq`. Of a very long way, only the ends are shown.
    fn path(&self) -> String {
        const ENDS: usize = 12;
        let steps: Vec<Step> = self.steps().collect();
        let mut path = String::new();
        for (index, step) in steps.iter().rev().enumerate() {
            let is_plain = |key: &str| {
                (1..=64).contains(&key.len())
                    && key.chars().all(|it| it.is_alphanumeric() || "_-#$@:".contains(it))
            };
            let _ = match *step {
                _ if index > ENDS && index + ENDS < steps.len() => {
                    path.write_str(if path.ends_with('…') { "" } else { "…" })
                }
                Step::Document | Step::Line(_) => Ok(()),
                Step::Index(index) => write!(path, "[{index}]"),
                Step::Key(key) | Step::Entry(_, key) if is_plain(key) => write!(path, ".{key}"),
                Step::Key(key) | Step::Entry(_, key) => {
                    let shown = quoted(key.as_bytes());
                    write!(path, "[\"{}\"]", &shown[1..shown.len() - 1])
                }
            };
        }
        if path.starts_with('[') { format!(".{path}") } else { path }
    }
}

/// Starts a message with the way to its value.
pub(super) fn at(notation: Notation, way: &Way, message: String) -> String {
    match (notation, way.step) {
        (_, Step::Document | Step::Line(_)) => message,
        (Notation::Table, Step::Key(column)) => format!("column {}: {message}", name(column)),
        _ => format!("{}: {message}", way.path()),
    }
}

/// What to point at: a scalar in full, and the start of anything else.
pub(super) fn place(found: Found) -> Range<usize> {
    let node = found.node();
    let node = node.lone_text().filter(|it| !it.is_blank()).unwrap_or(node);
    if node.form().is_some() { node.span.start..node.span.start } else { node.span.clone() }
}

/// A word of the spec, in full.
fn name(key: &str) -> String {
    format!("`{}`", printable(key.as_bytes()))
}

fn scalar<'n>(node: &'n Node) -> Option<&'n str> {
    let node = node.resolved();
    match &node.lone_text().unwrap_or(node).kind {
        Kind::String(text) | Kind::Text { text, .. } => Some(text),
        Kind::Number(_, spelling) => Some(spelling),
        Kind::Bool(truth) => Some(if *truth { "true" } else { "false" }),
        _ => None,
    }
}

fn shown(found: Found) -> Option<String> {
    match found {
        Found::One(node) | Found::Repeated(&[node]) => {
            let has_attributes = node.members().len() > 1;
            scalar(node).filter(|_| !has_attributes).map(|text| quoted(text.as_bytes()))
        }
        _ => None,
    }
}

impl Notation {
    fn object(self) -> &'static str {
        match self {
            Notation::Json => "an object",
            Notation::Yaml => "a mapping",
            Notation::Toml => "a table",
            Notation::Xml => "an element",
            Notation::Table => "a row",
        }
    }

    fn array(self) -> &'static str {
        match self {
            Notation::Json | Notation::Toml => "an array",
            Notation::Yaml | Notation::Xml | Notation::Table => "a list",
        }
    }

    fn describe(self, found: Found) -> String {
        let node = found.node().resolved();
        match &node.lone_text().unwrap_or(node).kind {
            _ if matches!(found, Found::Nothing(_)) => "nothing".into(),
            Kind::Null if node.span.is_empty() => "nothing".into(),
            Kind::Null => "`null`".into(),
            Kind::Bool(truth) => format!("`{truth}`"),
            Kind::Number(_, spelling) => format!("the number {}", quoted(spelling.as_bytes())),
            Kind::String(text) if text.is_empty() => "the empty string".into(),
            Kind::String(text) => format!("the string {}", quoted(text.as_bytes())),
            Kind::Text { text, .. } if text.is_empty() && self == Notation::Table => {
                "an empty cell".into()
            }
            Kind::Text { text, .. } if text.is_empty() => "no text".into(),
            Kind::Text { text, .. } => quoted(text.as_bytes()),
            Kind::Array(..) => self.array().into(),
            Kind::Object(..) if node.is_element() => "an element with children".into(),
            Kind::Object(..) => self.object().into(),
            _ => "nothing".into(),
        }
    }
}

/// None of the `expected` types fits what was found.
pub(super) fn mismatch(
    program: &Program,
    notation: Notation,
    expected: &[DataId],
    way: &Way,
    found: Found,
    hint: &str,
) -> String {
    let (mut kinds, mut words) = (Vec::new(), Vec::new());
    for id in expected {
        let kind = match &program.data[*id].kind {
            Data::OneOf(own) => {
                words.extend(own.iter().map(|it| it.as_str()));
                continue;
            }
            Data::String => "a string",
            Data::Int => "an integer",
            Data::Float => "a number",
            Data::Bool => "`true` or `false`",
            Data::List(_) => notation.array(),
            Data::Record(_) | Data::Map(_) => notation.object(),
            _ => "a value",
        };
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    let listed = list(words.iter().map(|it| printable(it.as_bytes())), "or");
    kinds.extend(Some(listed.as_str()).filter(|it| !it.is_empty()));
    let text = scalar(found.node());
    let near = text.and_then(|text| {
        let alike = words.iter().find(|it| **it != text && it.eq_ignore_ascii_case(text.trim()));
        alike.or_else(|| closest(text, &words))
    });
    let hint = match near {
        Some(word) => format!("; did you mean {}?", name(word)),
        None => hint.into(),
    };
    let (expected, found) = (kinds.join(" or "), notation.describe(found));
    at(notation, way, format!("expected {expected}, found {found}{hint}"))
}

pub(super) fn missing(notation: Notation, way: &Way, key: &str, near: Option<&str>) -> String {
    let found = match near {
        Some(near) => format!("; is {} a misspelling?", quoted(near.as_bytes())),
        None => String::new(),
    };
    at(notation, way, format!("the {} {} is missing{found}", notation.key(), name(key)))
}

pub(super) fn unexpected<'k>(
    notation: Notation,
    way: &Way,
    key: &str,
    near: Option<&str>,
    keys: impl Iterator<Item = &'k str>,
) -> String {
    let what = match (notation, key) {
        (Notation::Xml, TEXT_KEY) => "text".into(),
        _ => format!("{} {}", notation.key(), quoted(key.as_bytes())),
    };
    let hint = match (near, list(keys.map(|it| printable(it.as_bytes())), "and")) {
        (Some(near), _) => format!("did you mean {}?", name(near)),
        (None, keys) if keys.is_empty() => "the type allows none".into(),
        (None, keys) => format!("the type allows only {keys}"),
    };
    at(notation, way, format!("unexpected {what}; {hint}"))
}

pub(super) fn duplicate(notation: Notation, way: &Way, key: &str) -> String {
    let key = quoted(key.as_bytes());
    at(
        notation,
        way,
        format!("duplicate key {key}: it is given twice, and programs differ on which counts"),
    )
}

pub(super) fn repeated(notation: Notation, way: &Way, count: usize) -> String {
    let count = grouped(count as u64);
    let message =
        format!("expected one value, found {count} of this name; a `list` takes them all");
    at(notation, way, message)
}

pub(super) fn not_unique(
    notation: Notation,
    way: &Way,
    found: Found,
    first: Step,
    among: &[(Option<&str>, &Val)],
) -> String {
    let first = match first {
        Step::Line(line) => format!("line {line}"),
        Step::Index(index) => format!("item [{index}]"),
        _ => "an earlier key".into(),
    };
    let value = shown(found).unwrap_or_else(|| "one".into());
    let group = among.iter().filter_map(|&(name, it)| {
        let value = match it.as_option().unwrap_or(Some(it)) {
            Some(Val::Str(text)) => Some(quoted(text)),
            Some(Val::Int(int)) => Some(format!("`{int}`")),
            _ => None,
        };
        match (name, value) {
            (Some(name), Some(value)) => Some(format!("whose `{name}` is {value}")),
            (Some(name), None) => Some(format!("with the same `{name}`")),
            (None, value) => Some(format!("with {}", value?)),
        }
    });
    let group = group.collect::<Vec<_>>().join(" and ");
    let among = if group.is_empty() { group } else { format!(" among those {group}") };
    at(notation, way, format!("expected a unique value{among}, found {value} that {first} has too"))
}

/// A condition does not hold, or could not be evaluated.
pub(super) fn failed(notation: Notation, way: &Way, found: Found, failure: &Failure) -> String {
    let message = match (&failure.message, shown(found)) {
        (Some(message), Some(value)) if failure.kind == ErrorKind::Predicate => {
            let is_named = value.len() > 4 && message.contains(&value[1..value.len() - 1]);
            if is_named { message.clone() } else { format!("{message} (found {value})") }
        }
        (Some(message), _) => message.clone(),
        (None, Some(value)) => format!("the condition does not hold for {value}"),
        (None, None) => "the condition does not hold".into(),
    };
    at(notation, way, message)
}
