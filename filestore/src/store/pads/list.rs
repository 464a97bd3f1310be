//! A list that gains or loses items. Those that stay keep their text.

use std::time::{Duration, Instant};

use similar::algorithms::{Capture, myers};

use super::*;
use crate::program::ListEnd;
use crate::store::error::Step;

/// After this, items are paired by their likeness alone.
const PATIENCE: Duration = Duration::from_secs(2);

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
        let mut previous = None;
        for (index, (value, origin)) in new.iter().zip(origins(old, new)).enumerate() {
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
        let is_written = self.item(span, old, new).is_ok();
        let styled = std::mem::replace(&mut self.out, before);
        let letters = |text: &[u8]| text.iter().filter(|it| it.is_ascii_alphabetic()).count();
        let is_ended = styled.ends_with(b"\n") || !plain.ends_with(b"\n");
        let is_fit =
            is_written && self.keeps_columns && is_ended && letters(&styled) == letters(&plain);
        self.out.extend(if is_fit { styled } else { plain });
        Ok(())
    }
}

/// For each new item, the old one that it is a copy or a change of.
fn origins(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
    let (mut edits, deadline) = (Capture::new(), Some(Instant::now() + PATIENCE));
    let Ok(()) = myers::diff_deadline(&mut edits, old, 0..old.len(), new, 0..new.len(), deadline);
    let kept = edits.into_ops().into_iter().filter(|it| it.tag() == similar::DiffTag::Equal);
    let kept = kept.map(|it| (it.old_range(), it.new_range().start));
    let (mut origins, mut next) = (Vec::new(), 0);
    for (olds, start) in kept.chain([(old.len()..old.len(), new.len())]) {
        let changed = pair(&old[next..olds.start], &new[origins.len()..start]);
        origins.extend(changed.into_iter().map(|origin| Some(origin? + next)));
        next = olds.end;
        origins.extend(olds.map(Some));
    }
    origins
}

/// Pairs items in order. The longer side skips an item if its next one is more alike.
fn pair(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
    let (mut origins, mut next) = (Vec::new(), 0);
    for (index, value) in new.iter().enumerate() {
        let left = new.len() - index;
        while old.len() - next > left
            && likeness(&old[next + 1], value) > likeness(&old[next], value)
        {
            next += 1;
        }
        let is_added = next == old.len()
            || left > old.len() - next
                && likeness(&old[next], &new[index + 1]) > likeness(&old[next], value);
        origins.push((!is_added).then_some(next));
        next += usize::from(!is_added);
    }
    origins
}

/// How many scalars two values share.
fn likeness(a: &Value, b: &Value) -> usize {
    if !is_parallel(a, b) {
        return usize::from(a == b);
    }
    with_stack(|| parts(a).into_iter().zip(parts(b)).map(|(a, b)| likeness(a.1, b.1)).sum())
}
