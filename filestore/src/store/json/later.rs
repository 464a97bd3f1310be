//! Long arrays and objects are only skimmed for their ends, and read when they are needed. Those of
//! a file that has not changed never are.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::echo::Echo;
use super::{MAX_DEPTH, Parsed, Parser, string_end};
use crate::Value;
use crate::program::NodeId;

/// A shorter value is read at once. Unit tests reach it sooner.
const LONG: usize = if cfg!(test) { 12 } else { 512 };
/// No JSON and no type has this constructor.
const TAG: &str = "$later";

/// Where each long array or object ends, by its start.
pub type Ends = FxHashMap<usize, usize>;

/// The JSON that a value came from. It is empty for a value that was built in Rust.
#[derive(Default)]
pub struct Text {
    text: String,
    ends: Ends,
    /// The first mistake that skimming had passed over.
    failure: OnceLock<String>,
}

/// A part of a [`Text`] that is not read yet. In a [`Value`] it is a variant.
#[derive(Clone, Copy)]
pub struct Later {
    start: usize,
    /// The file that it is the value of, once that is known.
    pub file: Option<NodeId>,
}

impl From<Later> for Value {
    fn from(Later { start, file }: Later) -> Value {
        let numbers = [start].into_iter().chain(file).map(|it| Value::Int(it as i128));
        Value::Variant(TAG.into(), Box::new(Value::Tuple(numbers.collect())))
    }
}

impl Later {
    pub fn of_file(self, file: NodeId) -> Later {
        Later { file: Some(file), ..self }
    }
}

impl Parser<'_> {
    /// Passes a value, and checks no more than that its brackets and quotes close.
    pub fn skim(&mut self, ends: &mut Ends) -> Parsed {
        let (text, mut open) = (self.text.as_bytes(), Vec::new());
        if !matches!(self.peek(), Some(b'[' | b'{' | b'"')) {
            return self.check();
        }
        let mut at = self.at;
        loop {
            at = match text.get(at) {
                Some(b'"') if let Some(end) = string_end(text, at) => end,
                Some(b'[' | b'{') if open.len() < MAX_DEPTH => {
                    open.push(at);
                    at + 1
                }
                Some(b']' | b'}') => {
                    if let Some(start) = open.pop().filter(|start| at - start >= LONG)
                        && !is_tagged(&text[start..])
                    {
                        ends.insert(start, at + 1);
                    }
                    at + 1
                }
                None | Some(b'"' | b'[' | b'{') => return self.expected("a whole value"),
                Some(_) => at + 1,
            };
            if open.is_empty() {
                self.at = at;
                return Ok(());
            }
        }
    }

    fn later_or_value(&mut self, ends: &Ends) -> Parsed<Value> {
        let start = self.place();
        let Some(&end) = ends.get(&start) else { return self.value() };
        self.at = end;
        Ok(Later { start, file: None }.into())
    }
}

/// Whether it may be an object such as `{"$some": …}`, which is no record.
fn is_tagged(text: &[u8]) -> bool {
    let inside = text.strip_prefix(b"{").unwrap_or_default().trim_ascii_start();
    inside.starts_with(b"\"$") || inside.starts_with(b"\"\\")
}

impl Text {
    /// With the value at `start`, which has been skimmed for these `ends`.
    pub fn new(text: String, start: usize, ends: Ends) -> Parsed<(Text, Value)> {
        let mut parser = Parser::new(&text, start);
        let value = parser.later_or_value(&ends).map_err(|why| parser.located(&why))?;
        Ok((Text { text, ends, failure: OnceLock::new() }, value))
    }

    pub fn failure(&self) -> Option<&String> {
        self.failure.get()
    }

    pub fn later(&self, value: &Value) -> Option<Later> {
        let Value::Variant(tag, numbers) = value else { return None };
        let (TAG, Value::Tuple(numbers)) = (tag.as_str(), &**numbers) else { return None };
        let number = |at: usize| usize::try_from(numbers.get(at)?.as_int()?).ok();
        Some(Later { start: number(0).filter(|it| self.ends.contains_key(it))?, file: number(1) })
    }

    pub fn read(&self, later: Later) -> Parsed<Value> {
        self.parse(later, Parser::value)
    }

    /// Leaves the long values inside it for later.
    pub fn read_outside(&self, later: Later) -> Parsed<Value> {
        self.parse(later, |parser| parser.value_of(|it| it.later_or_value(&self.ends)))
    }

    fn parse<'t>(
        &'t self,
        later: Later,
        read: impl FnOnce(&mut Parser<'t>) -> Parsed<Value>,
    ) -> Parsed<Value> {
        let mut parser = Parser::new(&self.text, later.start);
        read(&mut parser).map_err(|why| self.failure.get_or_init(|| parser.located(&why)).clone())
    }

    /// Whether it is certain that `later` has the value of the JSON which `print` gives, in pieces
    /// that part no string and no number.
    pub fn equals(&self, later: Later, print: impl FnOnce(&mut dyn FnMut(&[u8])) -> bool) -> bool {
        let mut echo = Echo::new(&self.text[later.start..self.ends[&later.start]]);
        print(&mut |piece| echo.hear(piece)) && echo.is_same()
    }
}
