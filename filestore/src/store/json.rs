//! Reads JSON as a [`Value`] that has no type yet: every object is a record, and every array a list.
//!
//! `serde_json` stops at 128 levels and may be a bit off in a float, and `load` prints both.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::hir::Name;
use rustc_hash::FxHashSet;
use syntax::with_stack;

use crate::disk::path_of;
use crate::position::Lines;
use crate::text::{latin1, printable, quoted};
use crate::value::escape::TAGS;
use crate::{Record, Value};

/// More than `load` can print.
const MAX_DEPTH: usize = 12_000;

struct Parser<'t> {
    text: &'t [u8],
    at: usize,
    depth: usize,
}

/// An error starts with its position.
pub fn parse(text: &[u8]) -> Result<Value, String> {
    let mut parser = Parser { text, at: 0, depth: 0 };
    let value = parser.value().and_then(|value| match parser.peek() {
        None => Ok(value),
        Some(_) => parser.expected("the end of the input"),
    });
    value.map_err(|why| format!("{}: {why}", Lines::new(text).position(parser.at)))
}

/// The path that a key of a map stands for.
pub fn path_key(key: &str) -> PathBuf {
    match key.strip_prefix("$latin1:").and_then(latin1) {
        Some(bytes) => path_of(&bytes).into_owned(),
        None => key.into(),
    }
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<u8> {
        self.at += self.text[self.at..].iter().take_while(|it| it.is_ascii_whitespace()).count();
        self.text.get(self.at).copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn expected<T>(&self, what: &str) -> Result<T, String> {
        Err(match &self.text[self.at..] {
            [] => format!("expected {what}, found the end of the input"),
            rest => format!("expected {what}, found {}", quoted(rest)),
        })
    }

    fn value(&mut self) -> Result<Value, String> {
        match self.peek() {
            Some(b'"') => Ok(Value::String(self.string()?.into_bytes())),
            Some(b'[') => Ok(Value::List(self.sequence(b']', Self::value)?)),
            Some(b'{') => self.object(),
            _ => self.word(),
        }
    }

    fn word(&mut self) -> Result<Value, String> {
        let rest = &self.text[self.at..];
        let length = rest.iter().take_while(|it| it.is_ascii_alphanumeric() || b"+-.".contains(it));
        let word = str::from_utf8(&rest[..length.count()]).unwrap_or_default();
        let value = match (word, word.parse(), word.parse::<f64>()) {
            ("null", ..) => Value::Option(None),
            ("true" | "false", ..) => Value::Bool(word == "true"),
            ("-0", ..) => Value::Float(-0.0),
            (_, Ok(int), _) => Value::Int(int),
            (_, _, Ok(float)) if float.is_finite() => Value::Float(float),
            _ => return self.expected("a JSON value"),
        };
        self.at += word.len();
        Ok(value)
    }

    fn string(&mut self) -> Result<String, String> {
        if self.peek() != Some(b'"') {
            return self.expected("a string");
        }
        let mut strings = serde_json::Deserializer::from_slice(&self.text[self.at..]).into_iter();
        let Some(Ok(string)) = strings.next() else { return self.expected("a valid string") };
        self.at += strings.byte_offset();
        Ok(string)
    }

    fn sequence<T>(
        &mut self,
        close: u8,
        item: fn(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        if self.depth == MAX_DEPTH {
            return Err("the JSON nests too deeply".into());
        }
        (self.at, self.depth) = (self.at + 1, self.depth + 1);
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(b',') {
                return self.expected(&format!("`,` or `{}`", char::from(close)));
            }
            items.push(with_stack(|| item(self))?);
        }
        self.depth -= 1;
        Ok(items)
    }

    fn member(&mut self) -> Result<(Name, Value), String> {
        let name = Name::new(self.string()?);
        if self.eat(b':') { Ok((name, self.value()?)) } else { self.expected("`:`") }
    }

    fn object(&mut self) -> Result<Value, String> {
        let start = self.at;
        let (names, mut values): (Vec<Name>, Vec<Value>) =
            self.sequence(b'}', Self::member)?.into_iter().unzip();
        let mut seen = FxHashSet::default();
        let value = match (&names[..], names.iter().find(|name| !seen.insert(*name))) {
            (_, Some(name)) => Err(format!("this object has {} twice", quoted(name.as_bytes()))),
            ([tag], _) if TAGS.contains(&tag.as_str()) => tagged(tag, values.remove(0)),
            _ => Ok(Value::Record(Record::new(Arc::from(&names[..]), values))),
        };
        value.inspect_err(|_| self.at = start)
    }
}

/// What an object with one key that starts with `$` stands for.
fn tagged(tag: &str, inner: Value) -> Result<Value, String> {
    let text = inner.as_str();
    let (value, holds) = match tag {
        "$some" => return Ok(Value::Option(Some(Box::new(inner)))),
        "$cursor" => return Ok(Value::Variant(tag.into(), Box::new(Value::Unit))),
        "$unknown" => return Ok(Value::Unknown),
        "$latin1" => (text.and_then(latin1).map(Value::String), "a string of Latin-1 characters"),
        "$int" => (text.and_then(|it| it.parse().ok()).map(Value::Int), "a string of digits"),
        "$float" => (text.and_then(float).map(Value::Float), r#""inf", "-inf" or "nan:BITS""#),
        _ => return Err(format!("`{}` is not a known tag", printable(tag.as_bytes()))),
    };
    value.ok_or_else(|| format!("expected {holds} after `{tag}`"))
}

fn float(text: &str) -> Option<f64> {
    match text.strip_prefix("nan:") {
        Some(bits) => u64::from_str_radix(bits, 16).ok().map(f64::from_bits),
        None => text.parse().ok(),
    }
}
