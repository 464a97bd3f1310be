//! Reads JSON as a [`Value`] that has no type yet: every object is a record, and every array a list.
//!
//! `serde_json` stops at 128 levels and may be a bit off in a float, and `load` prints both.

mod echo;
mod later;

use std::borrow::Cow;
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
pub use later::{Ends, Later, Text};

/// More than `load` can print.
const MAX_DEPTH: usize = 12_000;
/// How many lists of keys are remembered, so that the rows of a table share theirs.
const SHAPES: usize = 8;

/// An error says what is wrong at the parser's place.
pub type Parsed<T = ()> = Result<T, String>;

pub struct Parser<'t> {
    text: &'t str,
    at: usize,
    depth: usize,
    shapes: Vec<Arc<[Name]>>,
}

/// An error starts with its position.
pub fn parse(text: &[u8]) -> Parsed<Value> {
    let text = str::from_utf8(text).map_err(|error| error.to_string())?;
    Parser::new(text, 0).whole(Parser::value)
}

/// The first place where `text` is no JSON, found without building its value.
pub fn first_error(text: &str) -> Option<String> {
    Parser::new(text, 0).whole(Parser::check).err()
}

/// The path that a key of a map stands for.
pub fn path_key(key: &str) -> PathBuf {
    match key.strip_prefix("$latin1:").and_then(latin1) {
        Some(bytes) => path_of(&bytes).into_owned(),
        None => key.into(),
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')
}

/// Rust also reads `+1`, `.5`, `1.` and `010`, which other tools take for 8.
fn is_number(word: &str) -> bool {
    fn after_digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|it| it.is_ascii_digit()).count();
        (count > 0).then(|| &text[count..])
    }
    let mut rest = match word.strip_prefix('-').unwrap_or(word).as_bytes() {
        [b'0', rest @ ..] => Some(rest),
        whole => after_digits(whole),
    };
    if let Some([b'.', fraction @ ..]) = rest {
        rest = after_digits(fraction);
    }
    if let Some([b'e' | b'E', b'+' | b'-', power @ ..] | [b'e' | b'E', power @ ..]) = rest {
        rest = after_digits(power);
    }
    rest.is_some_and(<[u8]>::is_empty)
}

/// Just past the string whose quote is at `start`.
#[inline]
fn string_end(text: &[u8], start: usize) -> Option<usize> {
    // Most are too short for a vector search to pay.
    const NEAR: usize = 24;
    let mut at = start + 1;
    loop {
        let rest = text.get(at..)?;
        let near = rest.iter().take(NEAR).position(|it| matches!(it, b'"' | b'\\'));
        at += near.or_else(|| memchr::memchr2(b'"', b'\\', rest))?;
        if text[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, at: usize) -> Parser<'t> {
        Parser { text, at, depth: 0, shapes: Vec::new() }
    }

    /// Reads all that is left. An error starts with its position.
    pub fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let read = read(&mut self).and_then(|it| match self.peek() {
            None => Ok(it),
            Some(_) => self.expected("the end of the input"),
        });
        read.map_err(|why| self.located(&why))
    }

    fn located(&self, why: &str) -> String {
        format!("{}: {why}", Lines::new(self.text.as_bytes()).position(self.at))
    }

    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Where the next value starts.
    pub fn place(&mut self) -> usize {
        self.peek();
        self.at
    }

    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.at += self.rest().iter().take_while(|it| it.is_ascii_whitespace()).count();
        self.rest().first().copied()
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(match self.rest() {
            [] => format!("expected {what}, found the end of the input"),
            rest => format!("expected {what}, found {}", quoted(rest)),
        })
    }

    pub fn value(&mut self) -> Parsed<Value> {
        self.value_of(Self::value)
    }

    /// `part` reads what is directly inside.
    fn value_of(&mut self, mut part: impl FnMut(&mut Self) -> Parsed<Value>) -> Parsed<Value> {
        let (start, mut keys, mut values) = (self.place(), Vec::new(), Vec::new());
        match self.peek() {
            Some(b'"') => Ok(Value::String(self.string()?.into_owned().into_bytes())),
            Some(b'[') => {
                self.items(|parser, _| part(parser).map(|it| values.push(it)))?;
                Ok(Value::List(values))
            }
            Some(b'{') => {
                self.members(|parser, key| {
                    keys.push(key);
                    part(parser).map(|it| values.push(it))
                })?;
                self.object(&keys, values).inspect_err(|_| self.at = start)
            }
            _ => self.word(),
        }
    }

    /// Passes a value without building it.
    pub fn check(&mut self) -> Parsed {
        match self.peek() {
            Some(b'[') => self.items(|parser, _| parser.check()),
            Some(b'{') => self.members(|parser, _| parser.check()),
            Some(b'"') => self.string().map(drop),
            _ if let word = self.word_text()
                && is_number(word) =>
            {
                self.at += word.len();
                Ok(())
            }
            _ => self.word().map(drop),
        }
    }

    fn word_text(&self) -> &'t str {
        &self.text[self.at..][..self.rest().iter().take_while(|it| is_in_word(**it)).count()]
    }

    fn word(&mut self) -> Parsed<Value> {
        let word = self.word_text();
        let value = match word {
            "null" => Value::Option(None),
            "true" | "false" => Value::Bool(word == "true"),
            "-0" => Value::Float(-0.0),
            _ if !is_number(word) => return self.expected("a JSON value"),
            _ if let Ok(int) = word.parse() => Value::Int(int),
            _ => match word.parse::<f64>() {
                Ok(float) if float.is_finite() => Value::Float(float),
                _ => return self.expected("a JSON value"),
            },
        };
        self.at += word.len();
        Ok(value)
    }

    #[inline]
    pub fn string(&mut self) -> Parsed<Cow<'t, str>> {
        if self.peek() != Some(b'"') {
            return self.expected("a string");
        }
        let string = string_end(self.text.as_bytes(), self.at).and_then(|end| {
            let inner = &self.text[self.at + 1..end - 1];
            let is_plain = inner.bytes().fold(true, |all, it| all & (it >= b' ') & (it != b'\\'));
            let unescape = || serde_json::from_str::<String>(&self.text[self.at..end]).ok();
            Some((if is_plain { inner.into() } else { unescape()?.into() }, end))
        });
        let Some((string, end)) = string else { return self.expected("a valid string") };
        self.at = end;
        Ok(string)
    }

    /// For an array that starts here. `item` is told each index.
    pub fn items(&mut self, item: impl FnMut(&mut Self, usize) -> Parsed) -> Parsed {
        self.sequence(b']', item)
    }

    /// For an object that starts here. `member` is told each key, and reads its value.
    pub fn members(&mut self, mut member: impl FnMut(&mut Self, Cow<'t, str>) -> Parsed) -> Parsed {
        self.sequence(b'}', |parser, _| {
            let key = parser.string()?;
            if parser.eat(b':') { member(parser, key) } else { parser.expected("`:`") }
        })
    }

    /// Of the object that starts here.
    pub fn first_key(&self) -> Option<Cow<'t, str>> {
        Parser::new(self.text, self.at + 1).string().ok()
    }

    fn sequence(&mut self, close: u8, mut item: impl FnMut(&mut Self, usize) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return Err("the JSON nests too deeply".into());
        }
        (self.at, self.depth) = (self.at + 1, self.depth + 1);
        with_stack(|| {
            let mut index = 0;
            while !self.eat(close) {
                if index > 0 && !self.eat(b',') {
                    return self.expected(&format!("`,` or `{}`", char::from(close)));
                }
                item(self, index)?;
                index += 1;
            }
            self.depth -= 1;
            Ok(())
        })
    }

    fn object(&mut self, keys: &[Cow<str>], mut values: Vec<Value>) -> Parsed<Value> {
        if let [tag] = keys
            && TAGS.contains(&&**tag)
        {
            return tagged(tag, values.remove(0));
        }
        let is_same =
            |names: &&Arc<[Name]>| names.iter().map(Name::as_str).eq(keys.iter().map(|it| &**it));
        if let Some(names) = self.shapes.iter().find(is_same) {
            return Ok(Value::Record(Record::new(names.clone(), values)));
        }
        let mut seen = FxHashSet::default();
        if let Some(key) = keys.iter().find(|key| !seen.insert(*key)) {
            return Err(format!("this object has {} twice", quoted(key.as_bytes())));
        }
        let names: Arc<[Name]> = keys.iter().map(Name::new).collect();
        self.shapes.truncate(SHAPES - 1);
        self.shapes.insert(0, names.clone());
        Ok(Value::Record(Record::new(names, values)))
    }
}

/// What an object with one key that starts with `$` stands for.
fn tagged(tag: &str, inner: Value) -> Parsed<Value> {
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
