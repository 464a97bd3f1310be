//! `Plist`. A list keeps the items that it has, and ends with an error at one that reads nothing.
//! Where the dialect allows, it goes on after a bad item at its next separator or line.

use analysis::hir::Site;
use analysis::text::count;

use super::errors::Sought;
use super::{Mark, Progress, Reader};
use crate::contents::Detail;
use crate::eval::Val;
use crate::program::pads::{Delimiter, ListEnd, PadsId};

#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    pub site: Site,
    pub item: PadsId,
    pub separator: &'a Delimiter,
    pub detail: Detail,
}

impl<'a> Reader<'a> {
    pub(super) fn list(
        &mut self,
        id: PadsId,
        item: PadsId,
        separator: &'a Delimiter,
        end: &'a ListEnd,
        detail: Detail,
    ) -> Progress {
        let (mark, outer) = (self.mark(), self.stops.len());
        let list = List { site: self.nodes[id].site, item, separator, detail };
        self.stops.push(separator);
        let progress = match end {
            _ if self.window.tail == Some(id) => {
                self.window.entries.push(self.env.clone());
                Ok(())
            }
            ListEnd::Count(wanted) => self.counted(list, *wanted),
            ListEnd::At(terminator) => self.size_of(terminator).and_then(|size| match size {
                Some(wanted) => self.counted(list, wanted),
                None => {
                    self.stops.push(terminator);
                    self.terminated(list, terminator).map(drop)
                }
            }),
        };
        self.stops.truncate(outer);
        progress?;
        self.finish(id, mark, detail, |items| Val::list(items));
        Ok(())
    }

    #[inline]
    fn item(&mut self, list: List) -> Progress {
        let start = self.at;
        self.read(list.item, list.detail)?;
        if let (Detail::Spans, Some(span)) = (list.detail, self.spans.last_mut()) {
            span.as_item = start..self.at;
        }
        Ok(())
    }

    /// The length of the separator after the item that started at `mark`. Text in between that
    /// does not fit is passed, and counts as part of the item.
    #[inline]
    fn gap(
        &mut self,
        list: List<'a>,
        mark: Mark,
        terminator: Option<&'a Delimiter>,
    ) -> Progress<Option<usize>> {
        let gap = self.length_of(list.separator)?;
        let is_off_track = match gap {
            None => true,
            Some(0) => self.failures > mark.count.failures && self.is_lost(),
            Some(_) => false,
        };
        match is_off_track && self.resumes() && self.at < self.bytes.len() {
            true => self.resume(list, mark, terminator, gap),
            false => Ok(gap),
        }
    }

    fn resume(
        &mut self,
        list: List<'a>,
        mark: Mark,
        terminator: Option<&'a Delimiter>,
        gap: Option<usize>,
    ) -> Progress<Option<usize>> {
        if let Some(terminator) = terminator
            && self.length_of(terminator)?.is_some()
        {
            return Ok(gap);
        }
        let wanted: Vec<_> = [list.separator].into_iter().chain(terminator).collect();
        if gap.is_none() {
            self.expected_one_of(list.site, &wanted, "")?;
        }
        let spans_lines = matches!(terminator, Some(Delimiter::Eof))
            || gap.is_some() && self.starts_line(mark.at);
        let goes_to_next_line = self.seek(&wanted)? == Sought::AtLineEnd && spans_lines;
        if goes_to_next_line {
            self.skip_line();
        }
        if let (Detail::Spans, Some(span)) = (list.detail, self.spans.last_mut()) {
            span.as_item.end = self.at;
            self.widen_last_span(mark.count);
        }
        if goes_to_next_line { Ok(Some(0)) } else { self.length_of(list.separator) }
    }

    fn counted(&mut self, list: List<'a>, wanted: usize) -> Progress {
        let separates_last = self.dialect().separates_last_item();
        for index in 0..wanted {
            // Where the last item has a separator too, it is like any other.
            let (mark, is_last) = (self.mark(), index + 1 == wanted && !separates_last);
            self.item(list)?;
            let is_clean = self.failures == mark.count.failures;
            let mut gap = self.length_of(list.separator)?;
            // What follows the last item is none of the list's business, and a short line is named below.
            if gap == Some(0) || !is_last && self.at < self.text_end() {
                gap = self.gap(list, mark, None)?;
            }
            if !is_last {
                self.pass(gap.unwrap_or(0));
            } else if gap == Some(self.bytes.len() - self.at) {
                self.last_separator = Some(self.at);
            }
            let missing = |found: usize| count((wanted - found) as u64, "more item", "more items");
            if self.at == mark.at && !(is_last && is_clean) {
                self.discard(mark);
                return self.expected(list.site, || missing(index));
            }
            if gap.is_none() && !is_last {
                let lead = match index + 1 == wanted {
                    true => "a separator after the last item too: ".into(),
                    false => format!("{}, after ", missing(index + 1)),
                };
                return self.expected_one_of(list.site, &[list.separator], &lead);
            }
        }
        Ok(())
    }

    /// Says whether the list has ended, and not only paused.
    pub(super) fn terminated(
        &mut self,
        list: List<'a>,
        terminator: &'a Delimiter,
    ) -> Progress<bool> {
        let leaves_terminator = self.dialect().leaves_terminators();
        let mut end = self.length_of(terminator)?;
        while end.is_none() {
            if self.at >= self.window.pause && self.depth == 0 && self.starts_line(self.at) {
                return Ok(false);
            }
            let mark = self.mark();
            if self.at < self.bytes.len() {
                self.item(list)?;
            }
            let gap = self.gap(list, mark, Some(terminator))?;
            if self.at == mark.at && gap.unwrap_or(0) == 0 {
                self.discard(mark);
                return self
                    .expected_one_of(list.site, &[terminator], "an item or ")
                    .map(|()| true);
            }
            end = self.length_of(terminator)?;
            match (gap, end) {
                (Some(0), _) => {}
                (Some(gap), Some(end)) if end > gap && !leaves_terminator => {}
                (Some(gap), _) => {
                    self.pass(gap);
                    end = self.length_of(terminator)?;
                }
                // OCaml PADS leaves a terminator that follows an item directly.
                (None, Some(_)) if leaves_terminator => return Ok(true),
                (None, Some(_)) => {}
                (None, None) => {
                    return self
                        .expected_one_of(list.site, &[list.separator, terminator], "")
                        .map(|()| true);
                }
            }
        }
        self.pass(end.unwrap_or(0));
        Ok(true)
    }
}
