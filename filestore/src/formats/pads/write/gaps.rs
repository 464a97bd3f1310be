//! The text between the items of a list, shared out among them. What follows an item up to the end
//! of its line is that item's, and the lines after that are the next one's.

use std::borrow::Cow;

use memchr::memchr;

use super::Writer;
use super::list::List;
use crate::program::pads::{Delimiter, ListEnd};

pub struct Gaps<'w> {
    /// For each old item, what stands before it. The first has nothing.
    pub leads: Vec<&'w [u8]>,
    /// For each old item, what follows it. The last has nothing, unless a separator follows it.
    pub trails: Vec<Cow<'w, [u8]>>,
    /// The shortest separator.
    pub plain: Vec<u8>,
    /// A separator with no comment, as the list has them: a trail and a lead.
    pub usual: [Vec<u8>; 2],
    /// What ends the list.
    pub closing: &'w [u8],
    /// Whether a separator follows the last item.
    pub is_separated: bool,
    /// Where all this ends in the source.
    pub end: usize,
}

/// How many bytes are not white space.
pub fn ink(text: &[u8]) -> usize {
    text.iter().filter(|byte| !byte.is_ascii_whitespace()).count()
}

fn split(gap: &[u8], starts_line: bool) -> (&[u8], &[u8]) {
    gap.split_at(if starts_line { 0 } else { memchr(b'\n', gap).map_or(gap.len(), |at| at + 1) })
}

impl Gaps<'_> {
    pub fn is_comment(&self, text: &[u8]) -> bool {
        ink(text) > ink(&self.plain)
    }

    /// Whether the lines before an old item hold a comment.
    pub fn has_heading(&self, index: usize) -> bool {
        ink(self.leads[index]) > ink(&self.usual[1])
    }
}

impl<'w> Writer<'w> {
    /// The terminator of a list that has no count.
    pub(super) fn terminator<'e>(&self, end: &'e ListEnd) -> Option<&'e Delimiter> {
        let ListEnd::At(terminator) = end else { return None };
        matches!(self.count_of(end), Ok(None)).then_some(terminator)
    }

    pub(super) fn gaps(&self, list: List) -> Gaps<'w> {
        let (source, spans, plain) = (self.source, &list.span.parts, self.text_of(list.separator));
        let starts_line = |at: usize| source[..at].ends_with(b"\n");
        let between = spans.windows(2).map(|pair| {
            split(
                &source[pair[0].as_item.end..pair[1].as_item.start],
                starts_line(pair[0].as_item.end),
            )
        });
        let (trails, leads): (Vec<_>, Vec<_>) = between.unzip();
        let from = spans.last().map_or(list.span.bytes.start, |it| it.as_item.end);
        let mut seen = trails.iter().copied().zip(leads.iter().copied());
        let usual = seen.find(|(trail, lead)| ink(trail) + ink(lead) == ink(&plain));
        let usual = usual.unwrap_or_else(|| split(&plain, !spans.is_empty() && starts_line(from)));
        let mut gaps = Gaps {
            leads: [&[][..]].into_iter().chain(leads).collect(),
            trails: trails.into_iter().map(Cow::Borrowed).collect(),
            usual: [usual.0.to_vec(), usual.1.to_vec()],
            plain: plain.clone(),
            closing: &source[from..list.span.bytes.end],
            is_separated: false,
            end: list.span.bytes.end,
        };
        if !spans.is_empty() {
            let last = self.last_trail(list, from, &mut gaps);
            gaps.trails.push(last);
        }
        gaps
    }

    /// Takes what is the last item's own from the end of the list, which starts at `from`.
    fn last_trail(&self, list: List, from: usize, gaps: &mut Gaps<'w>) -> Cow<'w, [u8]> {
        let (rest, tail) = (&self.source[from..self.rest.end.max(gaps.end)], gaps.closing);
        let length = self.length_in(list.separator, rest).unwrap_or(0);
        let trail = split(&rest[..length], self.source[..from].ends_with(b"\n")).0;
        // What follows a counted list may read the last item's comment.
        let has_comments =
            gaps.trails.iter().map(|it| &**it).chain([trail]).any(|it| gaps.is_comment(it));
        if !trail.is_empty() && (trail.len() <= tail.len() || tail.is_empty() && has_comments) {
            gaps.closing = tail.get(trail.len()..).unwrap_or_default();
            (gaps.is_separated, gaps.end) = (true, gaps.end.max(from + trail.len()));
            return trail.into();
        }
        // The terminator may hold a comment such as the separators have.
        let ending = self.terminator(list.end).map(|it| self.text_of(it)).unwrap_or_default();
        let comment = tail.strip_suffix(&ending[..]).unwrap_or(tail);
        let trail = [comment, &gaps.plain].concat();
        if ink(comment) == 0 || !self.is_match(list.separator, &trail) {
            return Cow::default();
        }
        gaps.closing = &tail[comment.len()..];
        trail.into()
    }
}
