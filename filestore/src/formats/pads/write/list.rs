//! A list that gains, loses or moves items. Those that stay keep their text.

use analysis::text::count;
use syntax::with_stack;

use super::{Writer, Written};
use crate::Value;
use crate::contents::Span;
use crate::formats::number;
use crate::formats::origins::{origins, scalars};
use crate::program::pads::{ListEnd, Pads, PadsId};
use crate::value::compare::parts;
use crate::value::{Misfit, Step};

pub(super) fn check_length(end: &ListEnd, length: usize) -> Written {
    match end {
        ListEnd::Count(wanted) if *wanted != length => {
            let wanted = count(*wanted as u64, "item", "items");
            Err(Misfit::new(format!("expected exactly {wanted}, found {length}")))
        }
        _ => Ok(()),
    }
}

impl Writer<'_> {
    pub(super) fn list(&mut self, span: &Span, old: &[Value], new: &[Value]) -> Written {
        let Pads::List { item, separator, end } = self.kind(span.node) else { return Ok(()) };
        check_length(end, new.len())?;
        let (source, spans) = (self.source, &span.parts);
        let gap = |index: usize| {
            Some(&source[spans.get(index)?.as_item.end..spans.get(index + 1)?.as_item.start])
        };
        let usual = gap(0).map_or_else(|| self.text_of(separator), <[u8]>::to_vec);
        let (origins, mut previous) = (origins(old, new), None);
        let before_last: usize = spans.iter().rev().skip(1).map(|it| it.failures).sum();
        let keeps_last = origins.last().copied() == old.len().checked_sub(1).map(Some);
        if span.failures > before_last && span.bytes.end < source.len() && !keeps_last {
            return Err(Misfit::new(
                "the list ends at text that does not fit its type, which would pass to another item: mend that by hand first",
            ));
        }
        for (index, (value, origin)) in new.iter().zip(origins).enumerate() {
            if index > 0 {
                self.out.extend_from_slice(previous.and_then(gap).unwrap_or(&usual));
                if usual.is_empty() && previous.is_some_and(|it| it + 1 == old.len()) {
                    self.end_last_line(spans);
                }
            }
            let neighbour = index.saturating_sub(1).min(old.len().saturating_sub(1));
            match origin {
                Some(origin) => self.item(&spans[origin], &old[origin], value),
                None => self.added(*item, spans.get(neighbour).zip(old.get(neighbour)), value),
            }
            .map_err(|misfit| misfit.under(Step::Index(index)))?;
            previous = origin;
        }
        let tail =
            &source[spans.last().map_or(span.bytes.start, |it| it.as_item.end)..span.bytes.end];
        if old.is_empty() && self.ends_with_separator(&usual, end) {
            self.out.extend_from_slice(&usual);
        }
        match end {
            ListEnd::At(terminator) if new.is_empty() => self.out.extend(self.text_of(terminator)),
            _ => self.out.extend_from_slice(tail),
        }
        Ok(())
    }

    /// Items that are lines need a line end after the one that was last in the file.
    fn end_last_line(&mut self, spans: &[Span]) {
        let ends_line = |span: &Span| self.source[..span.as_item.end].ends_with(b"\n");
        if spans.first().is_some_and(ends_line) && !spans.last().is_some_and(ends_line) {
            self.out.extend_from_slice(if self.has_crlf { b"\r\n" } else { b"\n" });
        }
    }

    /// Writes the text of an old item, changed to hold `new`.
    fn item(&mut self, span: &Span, old: &Value, new: &Value) -> Written {
        let outer = std::mem::replace(&mut self.rest, span.as_item.clone());
        let written = self.patch(span, old, new);
        self.copy_to(span.as_item.end);
        self.rest = outer;
        written
    }

    /// A new item takes the layout of its neighbour, unless that would copy a label or a comment.
    fn added(&mut self, id: PadsId, neighbour: Option<(&Span, &Value)>, new: &Value) -> Written {
        let start = self.out.len();
        self.fresh(id, Some(new))?;
        let Some((span, old)) = neighbour else { return Ok(()) };
        let (plain, before) = (self.out.split_off(start), std::mem::take(&mut self.out));
        let has_label = self.fresh(id, Some(old)).is_err()
            || ink(&self.source[span.as_item.clone()]) + spelt_ink(old)
                > ink(&self.out) + self.read_ink(span, old);
        self.out.clear();
        let is_written = self.item(span, old, new).is_ok();
        let styled = std::mem::replace(&mut self.out, before);
        let is_ended = styled.ends_with(b"\n") || !plain.ends_with(b"\n");
        let is_fit = is_written && self.keeps_columns && is_ended && !has_label;
        self.out.extend(if is_fit { styled } else { plain });
        Ok(())
    }

    /// The [`ink`] of a value's numbers and strings, as they stand in the file.
    fn read_ink(&self, span: &Span, value: &Value) -> usize {
        match value {
            Value::Int(_) | Value::Float(_) | Value::String(_) => {
                ink(&self.source[span.bytes.clone()])
            }
            _ => {
                let parts = span.parts.iter().zip(parts(value));
                with_stack(|| parts.map(|(span, it)| self.read_ink(span, it.1)).sum())
            }
        }
    }
}

/// The same, as they would be written anew.
fn spelt_ink(value: &Value) -> usize {
    let number = |value| number::spell(value, "").map_or(0, |it| it.len());
    scalars(value).map(|it| it.as_bytes().map_or_else(|| number(it), ink)).sum()
}

/// How many bytes are not white space.
fn ink(text: &[u8]) -> usize {
    text.iter().filter(|byte| !byte.is_ascii_whitespace()).count()
}
