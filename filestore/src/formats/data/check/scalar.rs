//! Strings, numbers and truth values.

use std::borrow::Cow;

use bytes::Bytes;

use super::wording::{self, Way};
use super::{Checker, Found, Notation, Progress};
use crate::error::ErrorKind;
use crate::eval::Val;
use crate::formats::data::tree::{Kind, Node, Number};
use crate::program::data::{Data, DataId};

/// Why a node is no value of a scalar type.
enum Refusal {
    /// With a clause that ends the message.
    Mismatch(&'static str),
    /// The whole message.
    Ambiguous(String),
}

const MISMATCH: Refusal = Refusal::Mismatch("");

impl Checker<'_> {
    pub(super) fn scalar(&mut self, id: DataId, found: Found, way: &Way, keep: bool) -> Progress {
        let Some(node) = self.single(id, found, way)? else { return Ok(self.default(id)) };
        let data = &self.program.data[id];
        match self.read(&data.kind, node.lone_text().unwrap_or(node), keep) {
            Ok(value) => {
                self.score.values += 1;
                self.score.tags += usize::from(matches!(data.kind, Data::OneOf(_)));
                Ok(value)
            }
            Err(Refusal::Mismatch(hint)) => self.mismatch(id, Found::One(node), way, hint),
            Err(Refusal::Ambiguous(why)) => {
                let notation = self.notation;
                let message = || wording::at(notation, way, why);
                self.fail(ErrorKind::Contents, data.site, node.span.clone(), message)?;
                Ok(self.default(id))
            }
        }
    }

    fn read(&self, data: &Data, node: &Node, keep: bool) -> Result<Val, Refusal> {
        let string = |text: &str| match keep {
            true => Val::Str(Bytes::copy_from_slice(text.as_bytes())),
            false => Val::Unit,
        };
        match (data, &node.kind) {
            (Data::String, Kind::String(text) | Kind::Text { text, .. }) => Ok(string(text)),
            (Data::OneOf(words), Kind::String(text) | Kind::Text { text, .. }) => {
                let find = |text: &str| words.iter().find(|it| *it == text);
                let trimmed = || find(text.trim()).filter(|_| self.notation == Notation::Xml);
                find(text).or_else(trimmed).map(|it| string(it)).ok_or(MISMATCH)
            }
            (Data::String | Data::OneOf(_), Kind::Number(..) | Kind::Bool(_)) => {
                Err(Refusal::Mismatch("; in quotes it would be a string"))
            }
            (Data::Int | Data::Float, Kind::Number(number, _)) => as_number(data, *number),
            (Data::Int | Data::Float, Kind::Text { is_missing: true, .. }) => Err(MISMATCH),
            (Data::Int | Data::Float, Kind::Text { text, .. }) => {
                let text = match self.numerals {
                    Some(numerals) => numerals(text.trim()).map_err(Refusal::Ambiguous)?,
                    None => Cow::Borrowed(text.trim()),
                };
                as_number(data, Number::decimal(&text).or_else(|| special(&text)).ok_or(MISMATCH)?)
            }
            (Data::Int | Data::Float, Kind::String(text)) if Number::decimal(text).is_some() => {
                Err(Refusal::Mismatch("; without quotes it would be a number"))
            }
            (Data::Bool, Kind::Bool(truth)) => Ok(Val::Bool(*truth)),
            (Data::Bool, Kind::Text { text, .. }) => truth(text).map(Val::Bool).ok_or(MISMATCH),
            (Data::Bool, Kind::String(text)) => Err(Refusal::Mismatch(self.truth_hint(text))),
            _ => Err(MISMATCH),
        }
    }

    fn truth_hint(&self, text: &str) -> &'static str {
        let is_one_of = |words: &[&str]| words.iter().any(|it| it.eq_ignore_ascii_case(text));
        if is_one_of(&["true", "false"]) {
            "; write it in small letters and without quotes"
        } else if self.notation == Notation::Yaml && is_one_of(&["yes", "no", "on", "off"]) {
            "; since YAML 1.2 that is a string"
        } else {
            ""
        }
    }
}

fn as_number(data: &Data, number: Number) -> Result<Val, Refusal> {
    match (data, number) {
        (Data::Int, Number::Int(int)) => Ok(Val::Int(int)),
        (Data::Int, Number::Long(_)) => Err(Refusal::Mismatch(", which does not fit in 64 bits")),
        (Data::Int, Number::Float(float)) if float.fract() == 0.0 => {
            Err(Refusal::Mismatch("; an `int` has no point or exponent"))
        }
        (Data::Int, _) => Err(MISMATCH),
        _ => (number.as_float().map(Val::Float))
            .ok_or(Refusal::Mismatch(", which is out of the range of a float")),
    }
}

/// The floats that have a name, as XML Schema, R and Python write them.
fn special(text: &str) -> Option<Number> {
    text.parse().ok().map(Number::Float)
}

fn truth(text: &str) -> Option<bool> {
    match text.trim() {
        "1" => Some(true),
        "0" => Some(false),
        word if word.eq_ignore_ascii_case("true") => Some(true),
        word => word.eq_ignore_ascii_case("false").then_some(false),
    }
}

/// Whether an element has XML Schema's mark for `null`.
pub(super) fn is_nil(element: &Node) -> bool {
    let mut attributes = element.members().iter().take_while(|it| !it.value.is_element());
    attributes.any(|it| {
        it.key == "xsi:nil"
            && matches!(&it.value.kind, Kind::Text { text, .. } if truth(text) == Some(true))
    })
}
