//! `Plist`. A list keeps the items that it has, and ends with an error at one that reads nothing.

use analysis::hir::Site;
use analysis::text::count;

use super::{Progress, Reader};
use crate::contents::Detail;
use crate::eval::Val;
use crate::program::pads::{Delimiter, ListEnd, PadsId};

impl<'a> Reader<'a> {
    pub(super) fn list(
        &mut self,
        id: PadsId,
        item: PadsId,
        separator: &'a Delimiter,
        end: &'a ListEnd,
        detail: Detail,
    ) -> Progress {
        let (mark, site) = (self.mark(), self.nodes[id].site);
        match end {
            ListEnd::Count(wanted) => self.counted(site, item, separator, *wanted, detail)?,
            ListEnd::At(terminator) => {
                self.terminated(site, item, separator, terminator, detail)?
            }
        }
        self.finish(id, mark, detail, |items| Val::list(items));
        Ok(())
    }

    #[inline]
    fn item(&mut self, item: PadsId, detail: Detail) -> Progress {
        let start = self.at;
        self.read(item, detail)?;
        if let (Detail::Spans, Some(span)) = (detail, self.spans.last_mut()) {
            span.as_item = start..self.at;
        }
        Ok(())
    }

    fn counted(
        &mut self,
        site: Site,
        item: PadsId,
        separator: &'a Delimiter,
        wanted: usize,
        detail: Detail,
    ) -> Progress {
        for index in 0..wanted {
            let (mark, is_last) = (self.mark(), index + 1 == wanted);
            self.item(item, detail)?;
            let (is_clean, gap) = (self.count() == mark.count, self.length_of(separator)?);
            // OCaml PADS reads a separator after the last item too.
            if !is_last || self.dialect().separates_last_item() {
                self.at += gap.unwrap_or(0);
            } else if gap == Some(self.bytes.len() - self.at) {
                self.last_separator = Some(self.at);
            }
            let missing = |found: usize| count((wanted - found) as u64, "more item", "more items");
            if self.at == mark.at && !(is_last && is_clean) {
                self.discard(mark);
                return self.expected(site, || missing(index));
            }
            if gap.is_none() && !is_last {
                return self.expected_one_of(
                    site,
                    &[separator],
                    &format!("{}, after ", missing(index + 1)),
                );
            }
        }
        Ok(())
    }

    fn terminated(
        &mut self,
        site: Site,
        item: PadsId,
        separator: &'a Delimiter,
        terminator: &'a Delimiter,
        detail: Detail,
    ) -> Progress {
        let mut end = self.length_of(terminator)?;
        while end.is_none() {
            let mark = self.mark();
            if self.at < self.bytes.len() {
                self.item(item, detail)?;
            }
            let gap = self.length_of(separator)?;
            if self.at == mark.at && gap.unwrap_or(0) == 0 {
                self.discard(mark);
                return self.expected_one_of(site, &[terminator], "an item or ");
            }
            end = self.length_of(terminator)?;
            match (gap, end) {
                (Some(0), _) => {}
                (Some(gap), Some(end)) if end > gap && !self.dialect().leaves_terminators() => {}
                (Some(gap), _) => {
                    self.at += gap;
                    end = self.length_of(terminator)?;
                }
                // OCaml PADS leaves a terminator that follows an item directly.
                (None, Some(_)) if self.dialect().leaves_terminators() => return Ok(()),
                (None, Some(_)) => {}
                (None, None) => return self.expected_one_of(site, &[separator, terminator], ""),
            }
        }
        self.at += end.unwrap_or(0);
        Ok(())
    }
}
