//! Text for a value that has none yet.

use syntax::with_stack;

use super::{Writer, Written, list};
use crate::Value;
use crate::formats::number;
use crate::formats::pads::read::constant_regex;
use crate::program::pads::{Delimiter, ListEnd, Pads, PadsId};
use crate::value::compare::parts;
use crate::value::{Misfit, Step};

/// A type with no value to follow may name itself without end, or double at each level.
const MAX_DEFAULT_DEPTH: usize = 200;
const MAX_ADDED_BYTES: usize = 1 << 28;

impl Writer<'_> {
    /// With no value, as for an entry with no name, the plainest text of the type is written.
    pub(super) fn fresh(&mut self, id: PadsId, value: Option<&Value>) -> Written {
        let width = if let Pads::Width(width) = self.kind(id) { *width } else { 0 };
        if self.depth > MAX_DEFAULT_DEPTH
            || self.out.len().saturating_add(width) > self.source.len() + MAX_ADDED_BYTES
        {
            return Err(Misfit::new("the text for this value would have no end"));
        }
        self.depth += usize::from(value.is_none());
        let written = with_stack(|| self.fresh_node(id, value));
        self.depth -= usize::from(value.is_none());
        written
    }

    fn fresh_node(&mut self, id: PadsId, value: Option<&Value>) -> Written {
        let text = value.and_then(Value::as_bytes);
        match self.kind(id) {
            Pads::Unknown => {}
            Pads::Int | Pads::Float => {
                self.out.extend(number::spell(value.unwrap_or(&Value::Int(0)), "")?.bytes());
            }
            Pads::Token(token) => match text {
                Some(text) => self.string(id, text)?,
                None => self.out.extend(self.text_of(token)),
            },
            Pads::Width(width) => self.string(id, text.unwrap_or(&vec![b' '; *width]))?,
            Pads::Until(end) => {
                self.string(id, text.unwrap_or_default())?;
                if let Delimiter::Text(end) = end {
                    self.out.extend_from_slice(end);
                }
            }
            Pads::Name(inner) | Pads::Checked { inner, .. } => self.fresh(*inner, value)?,
            Pads::Sequence { names, parts: all } => {
                let is_bare = names.is_none() && all.iter().filter(|it| it.is_kept).count() == 1;
                let values = value.map(|it| if is_bare { vec![(None, it)] } else { parts(it) });
                let mut values = values.into_iter().flatten();
                for part in all {
                    let (step, value) = part.is_kept.then(|| values.next()).flatten().unzip();
                    self.fresh(part.pads, value)
                        .map_err(|misfit| step.flatten().into_iter().fold(misfit, Misfit::under))?;
                }
            }
            Pads::Variants { variants, .. } => match value {
                Some(Value::Variant(name, argument)) => {
                    for (_, id) in variants.iter().filter(|it| it.0 == name.as_str()).take(1) {
                        self.fresh(*id, Some(argument))
                            .map_err(|it| it.under(Step::Field(name)))?;
                    }
                }
                _ => variants.iter().take(1).try_for_each(|it| self.fresh(it.1, None))?,
            },
            Pads::List { item, separator, end } => {
                self.fresh_list(*item, separator, end, value.and_then(Value::as_list))?;
            }
        }
        Ok(())
    }

    fn fresh_list(
        &mut self,
        item: PadsId,
        separator: &Delimiter,
        end: &ListEnd,
        items: Option<&[Value]>,
    ) -> Written {
        let wanted = if let ListEnd::Count(count) = end { *count } else { 0 };
        let (length, separator) = (items.map_or(wanted, <[_]>::len), self.text_of(separator));
        list::check_length(end, length)?;
        for index in 0..length {
            self.out.extend(separator.iter().filter(|_| index > 0));
            self.fresh(item, items.map(|items| &items[index]))
                .map_err(|misfit| misfit.under(Step::Index(index)))?;
        }
        if length > 0 && self.ends_with_separator(&separator, end) {
            self.out.extend(separator);
        }
        if let ListEnd::At(terminator) = end {
            self.out.extend(self.text_of(terminator));
        }
        Ok(())
    }

    /// OCaml PADS reads a separator after the last item, and the last line of a file has an end.
    pub(super) fn ends_with_separator(&self, separator: &[u8], end: &ListEnd) -> bool {
        self.cx.program.expressions.dialect.separates_last_item()
            || separator.ends_with(b"\n") && matches!(end, ListEnd::At(Delimiter::Eof))
    }

    /// For a regular expression, its default if that matches, or else its shortest match.
    pub(super) fn text_of(&self, delimiter: &Delimiter) -> Vec<u8> {
        if let Delimiter::Text(text) = delimiter {
            return text.to_vec();
        }
        let Some(regex) = constant_regex(self.cx, delimiter) else {
            return Vec::new();
        };
        let is_match = |text: &Vec<u8>| regex.pattern.prefix(text) == Some(text.len());
        let text = Some(regex.default.to_vec()).filter(|it| !it.is_empty() && is_match(it));
        let text = text.unwrap_or_else(|| regex.pattern.example());
        let line = text.strip_suffix(b"\n").filter(|_| self.has_crlf);
        line.map(|line| [line, b"\r\n"].concat()).filter(is_match).unwrap_or(text)
    }
}
