//! The expressions of a type, evaluated for the value that is being written.

use std::borrow::Cow;

use analysis::hir::{Facet, Name};
use syntax::with_stack;

use super::{Writer, Written};
use crate::Value;
use crate::eval::{Arguments, Block, Env, Val, Variable};
use crate::fault::Fault;
use crate::formats::pads::computed::{extent, literal_length};
use crate::program::pads::{Computed, Delimiter, Extent, ListEnd, Pads, PadsId, PadsRegex, Width};
use crate::value::Misfit;

#[derive(Clone)]
pub struct Scope {
    env: Env,
    /// A name has another value than in the old text, so a width or a count may have too.
    pub has_changed: bool,
}

impl Scope {
    pub fn new(env: &Env) -> Scope {
        Scope { env: env.clone(), has_changed: false }
    }

    pub fn bind(&mut self, variable: Variable, value: &Value, has_changed: bool) {
        self.env = self.env.with(variable.binder, Facet::Value, val(value));
        self.has_changed |= has_changed;
    }
}

/// A value of a PADS type, as expressions see it.
fn val(value: &Value) -> Val {
    with_stack(|| match value {
        Value::Unit => Val::Unit,
        Value::Int(number) => i64::try_from(*number).map_or(Val::Unknown, Val::Int),
        Value::Float(number) => Val::Float(*number),
        Value::String(bytes) => Val::string(bytes.clone()),
        Value::Tuple(parts) => Val::Tuple(parts.iter().map(val).collect()),
        Value::List(items) => Val::list(items.iter().map(val)),
        Value::Record(fields) => Val::Record(
            fields.iter().map(|it| Name::new(it.0)).collect(),
            fields.iter().map(|it| val(it.1)).collect(),
        ),
        Value::Variant(name, it) => Val::Variant(Name::new(name), Some(Block::of([val(it)]))),
        _ => Val::Unknown,
    })
}

fn misfit(fault: Fault) -> Misfit {
    Misfit::new(fault.describe().map_or("its width depends on what is unknown".into(), |it| it.1))
}

impl<'w> Writer<'w> {
    /// Does `work` in the body of a type that is given these arguments.
    pub(super) fn called(
        &mut self,
        arguments: &Arguments,
        work: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        let inner = self.cx.evaluator.enter(arguments, &self.scope.env);
        let inner = inner.map_err(|failure| Misfit::new(failure.message.unwrap_or_default()))?;
        let outer = std::mem::replace(&mut self.scope.env, inner);
        let written = work(self);
        self.scope.env = outer;
        written
    }

    fn extent<'c>(&self, computed: &'c Computed) -> Result<Cow<'c, Extent>, Fault> {
        extent(self.cx, computed, &self.scope.env)
    }

    /// `None` for a regular expression. One that cannot be evaluated shows when the text is read back.
    fn size_of(&self, delimiter: &Delimiter) -> Result<Option<usize>, Misfit> {
        let Delimiter::Computed(computed) = delimiter else { return Ok(None) };
        match self.extent(computed) {
            Err(Fault::Unknown) => Ok(None),
            extent => Ok(extent.map_err(misfit)?.size()),
        }
    }

    /// How many bytes a string must have.
    pub(super) fn width_of(&self, id: PadsId) -> Result<Option<usize>, Misfit> {
        match self.kind(id) {
            Pads::Width(width) => Ok(Some(*width)),
            Pads::Until(end) => self.size_of(end),
            _ => Ok(None),
        }
    }

    pub(super) fn columns(&self, width: &Width) -> Result<usize, Misfit> {
        match width {
            Width::Fixed(width) => Ok(*width),
            Width::Computed(it) => self
                .extent(it)
                .and_then(|it| it.size().ok_or(Fault::Type("an int")))
                .map_err(misfit),
        }
    }

    /// How many items a list must have.
    pub(super) fn count_of(&self, end: &ListEnd) -> Result<Option<usize>, Misfit> {
        match end {
            ListEnd::Count(count) => Ok(Some(*count)),
            ListEnd::At(terminator) => self.size_of(terminator),
        }
    }

    fn regex(&self, computed: &Computed) -> Option<PadsRegex> {
        self.extent(computed).ok()?.regex().ok().cloned()
    }

    /// How many bytes `delimiter` takes at the start of `text`.
    pub(super) fn length_in(&self, delimiter: &Delimiter, text: &[u8]) -> Option<usize> {
        match delimiter {
            Delimiter::Eof => text.is_empty().then_some(0),
            Delimiter::Text(literal) => literal_length(literal, text, self.widens_line_ends),
            Delimiter::Computed(it) => {
                self.regex(it)?.pattern.prefix_in(text, self.widens_line_ends)
            }
        }
    }

    pub(super) fn is_match(&self, delimiter: &Delimiter, text: &[u8]) -> bool {
        self.length_in(delimiter, text) == Some(text.len())
    }

    /// For a regular expression, its default if that matches, or else its shortest match. Lines end
    /// as those of the file do, if the type allows it.
    pub(super) fn text_of(&self, delimiter: &Delimiter) -> Vec<u8> {
        let text = match delimiter {
            Delimiter::Eof => Vec::new(),
            Delimiter::Text(text) => text.to_vec(),
            Delimiter::Computed(it) => self.regex(it).map_or_else(Vec::new, |regex| {
                let is_fit = !regex.default.is_empty() && self.is_match(delimiter, &regex.default);
                if is_fit { regex.default.to_vec() } else { regex.pattern.example() }
            }),
        };
        if !self.has_crlf || text.contains(&b'\r') {
            return text;
        }
        let widened = text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
        if self.is_match(delimiter, &widened) { widened } else { text }
    }
}
