//! A list that gains, loses or moves items. Those that stay keep their text.

use analysis::text::count;
use memchr::memchr;

use super::gaps::{Gaps, ink};
use super::{Writer, Written, remarks};
use crate::Value;
use crate::contents::Span;
use crate::formats::origins::{self, Order};
use crate::program::pads::{Delimiter, ListEnd, PadsId};
use crate::value::{Misfit, Step};

#[derive(Clone, Copy)]
pub struct List<'l> {
    pub item: PadsId,
    pub separator: &'l Delimiter,
    pub end: &'l ListEnd,
    pub span: &'l Span,
    pub old: &'l [Value],
    pub new: &'l [Value],
}

pub(super) fn check_length(wanted: Option<usize>, length: usize) -> Written {
    let Some(wanted) = wanted.filter(|&wanted| wanted != length) else { return Ok(()) };
    let wanted = count(wanted as u64, "item", "items");
    Err(Misfit::new(format!("expected exactly {wanted}, found {length}")))
}

impl Writer<'_> {
    pub(super) fn list(&mut self, list: List) -> Written {
        let List { item, span, old, new, .. } = list;
        if old.len() != new.len() || self.scope.has_changed && span.failures == 0 {
            check_length(self.count_of(list.end)?, new.len())?;
        }
        if old.len() != new.len() || self.is_rearranged(list)? {
            return self.rearrange(list);
        }
        for (index, (span, (old, new))) in span.parts.iter().zip(old.iter().zip(new)).enumerate() {
            self.under(Some(Step::Index(index)), |writer| writer.patch(item, span, old, new))?;
        }
        Ok(())
    }

    /// For a list that keeps its length. Where no comment could go astray, a guess does no harm.
    fn is_rearranged(&mut self, list: List) -> Result<bool, Misfit> {
        let (order, has_moves) = origins::order(list.old, list.new);
        if order == if has_moves { Order::Moved } else { Order::Kept } {
            return Ok(has_moves);
        }
        let gaps = self.gaps(list);
        let changed = (0..list.old.len()).filter(|&at| list.old[at] != list.new[at]);
        let comments: Vec<_> = changed.map(|at| self.comment(list, &gaps, at)).collect();
        match order {
            _ if comments.windows(2).all(|pair| pair[0] == pair[1]) => Ok(has_moves),
            Order::Unclear => Err(Misfit::new(
                "it is unclear whether the items have moved or changed, and so where their comments belong: store one change at a time",
            )),
            _ => Ok(order == Order::Moved),
        }
    }

    /// What an old item has in the file that a new one with its value would not, spaces aside.
    fn comment(&mut self, list: List, gaps: &Gaps, index: usize) -> Vec<u8> {
        let trail = Some(&*gaps.trails[index]).filter(|it| gaps.is_comment(it));
        let lead = gaps.has_heading(index).then_some(gaps.leads[index]);
        let own = self.label(list.item, &list.span.parts[index], &list.old[index]);
        let mut comment = [lead.unwrap_or_default(), &own, trail.unwrap_or_default()].concat();
        comment.retain(|byte| !byte.is_ascii_whitespace());
        comment
    }

    /// The text around the values of an item, if it is more than the type asks for.
    fn label(&mut self, id: PadsId, span: &Span, value: &Value) -> Vec<u8> {
        let (out, omits_values) = (std::mem::take(&mut self.out), self.omits_values);
        self.omits_values = true;
        let is_written = self.fresh(id, Some(value)).is_ok();
        self.omits_values = omits_values;
        let least = std::mem::replace(&mut self.out, out);
        let own = remarks(self.source, span.as_item.clone(), value, span);
        if is_written && own.len() <= ink(&least) { Vec::new() } else { own }
    }

    fn rearrange(&mut self, list: List) -> Written {
        let List { item, span, old, new, .. } = list;
        let (origins, gaps, spans) = (origins::origins(old, new), self.gaps(list), &span.parts);
        self.check_origins(list, &gaps, &origins)?;
        self.copy_to(span.bytes.start);
        self.rest.start = gaps.end;
        let trail_of = |origin: Option<usize>| {
            let has_own = |&at: &usize| at + 1 < old.len() || !gaps.trails[at].is_empty();
            origin.filter(has_own).map_or(&gaps.usual[0][..], |at| &gaps.trails[at])
        };
        for (index, (value, &origin)) in new.iter().zip(&origins).enumerate() {
            if let Some(&previous) = index.checked_sub(1).map(|at| &origins[at]) {
                self.out.extend_from_slice(trail_of(previous));
                if gaps.plain.is_empty() && previous.is_some_and(|it| it + 1 == old.len()) {
                    self.end_last_line(spans);
                }
                let lead =
                    origin.filter(|&at| at > 0).map_or(&gaps.usual[1][..], |at| gaps.leads[at]);
                self.out.extend_from_slice(lead);
            } else if let Some(at) = origin.filter(|&at| gaps.has_heading(at)) {
                // Reading back shows whether what stands before the list can hold it.
                self.out.extend_from_slice(gaps.leads[at]);
                self.has_leading_comment = true;
            }
            let neighbour = index.saturating_sub(1).min(old.len().saturating_sub(1));
            self.under(Some(Step::Index(index)), |writer| match origin {
                Some(at) => writer.item(item, &spans[at], &old[at], value),
                None => writer.added(item, spans.get(neighbour).zip(old.get(neighbour)), value),
            })?;
        }
        match origins.last() {
            Some(&last) => self.close(list, &gaps, trail_of(last), &origins),
            None => self.close_empty(list, &gaps),
        }
    }

    /// Refuses what would, or might, leave text beside another item than its own.
    fn check_origins(&mut self, list: List, gaps: &Gaps, origins: &[Option<usize>]) -> Written {
        let List { span, old, new, .. } = list;
        let before_last: usize = span.parts.iter().rev().skip(1).map(|it| it.failures).sum();
        let keeps_last = origins.last().copied() == old.len().checked_sub(1).map(Some);
        if span.failures > before_last && span.bytes.end < self.source.len() && !keeps_last {
            return Err(Misfit::new(
                "the list ends at text that does not fit its type, which would pass to another item: mend that by hand first",
            ));
        }
        for (at, rival) in origins::doubts(old, new, origins) {
            let other = rival.map(|rival| self.comment(list, gaps, rival)).unwrap_or_default();
            if self.comment(list, gaps, at) != other {
                let why = match rival.filter(|&rival| old[rival] == old[at]) {
                    Some(rival) => format!(
                        "[{}] and [{}] were equal, so it is unclear which stays, and so which comment: give one another value first",
                        at.min(rival),
                        at.max(rival)
                    ),
                    None => format!(
                        "it is unclear which item [{at}] has become, and so where its comment belongs: store one change at a time"
                    ),
                };
                return Err(Misfit::new(why));
            }
        }
        Ok(())
    }

    /// Ends a list whose new last item would have `trail` in the middle of it.
    fn close(
        &mut self,
        list: List,
        gaps: &Gaps,
        trail: &[u8],
        origins: &[Option<usize>],
    ) -> Written {
        let (terminator, mut closing) = (self.terminator(list.end), gaps.closing);
        let old_last = list.old.len().checked_sub(1);
        // Where the items are lines, a comment on the last one's line is about that item.
        let line = &closing[..memchr(b'\n', closing).unwrap_or(closing.len())];
        let least = terminator.map_or(0, |it| ink(&self.text_of(it)));
        let is_left = old_last.is_some() && origins.last() != Some(&old_last);
        let is_on_line = !gaps.is_separated && gaps.plain.contains(&b'\n') && ink(line) > 0;
        if is_left && is_on_line && ink(closing) > least {
            if origins.contains(&old_last) {
                return Err(Misfit::new(
                    "the type allows a comment only after the last item, so that item must stay the last",
                ));
            }
            closing = &closing[line.trim_ascii_end().len()..];
        }
        let comment = trail.strip_suffix(&gaps.plain[..]).unwrap_or(trail);
        let is_read = |it| self.is_match(it, &[comment, closing].concat());
        let trail = match gaps.is_comment(trail) {
            _ if gaps.is_separated => trail,
            true if terminator.is_some_and(is_read) => comment,
            true => trail,
            false if list.old.is_empty() && self.ends_with_separator(&gaps.plain, list.end) => {
                &gaps.plain
            }
            false => &[],
        };
        self.out.extend_from_slice(&[trail, closing].concat());
        Ok(())
    }

    fn close_empty(&mut self, list: List, gaps: &Gaps) -> Written {
        let terminator = self.terminator(list.end);
        let least = terminator.map(|it| self.text_of(it)).unwrap_or_default();
        match ink(gaps.closing) > ink(&least) {
            true => self.out.extend_from_slice(gaps.closing),
            false => self.out.extend(least),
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
    fn item(&mut self, id: PadsId, span: &Span, old: &Value, new: &Value) -> Written {
        let outer = std::mem::replace(&mut self.rest, span.as_item.clone());
        let written = self.patch(id, span, old, new);
        self.copy_to(span.as_item.end);
        self.rest = outer;
        written
    }

    /// A new item takes the layout of its neighbour, unless that would copy a label or a comment.
    fn added(&mut self, id: PadsId, neighbour: Option<(&Span, &Value)>, new: &Value) -> Written {
        let (start, notes) = (self.out.len(), self.notes.len());
        self.fresh(id, Some(new))?;
        let Some((span, old)) = neighbour.filter(|it| self.keeps_columns && it.0.failures == 0)
        else {
            return Ok(());
        };
        if !self.label(id, span, old).is_empty() {
            return Ok(());
        }
        let (plain, before) = (self.out.split_off(start), std::mem::take(&mut self.out));
        let (plain_notes, scope) = (self.notes.split_off(notes), self.scope.clone());
        let is_written = self.item(id, span, old, new).is_ok();
        let styled = std::mem::replace(&mut self.out, before);
        self.scope = scope;
        if is_written && (styled.ends_with(b"\n") || !plain.ends_with(b"\n")) {
            self.out.extend(styled);
        } else {
            self.out.extend(plain);
            self.notes.splice(notes.., plain_notes);
        }
        Ok(())
    }
}
