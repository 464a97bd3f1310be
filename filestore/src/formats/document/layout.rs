//! Adds, removes and moves the entries of a document, and keeps the text around them.

use std::ops::Range;

use crate::decode::{Encoding, LineEnd};

/// The text being changed.
#[derive(Clone, Copy)]
pub struct Page<'t> {
    pub text: &'t str,
    pub encoding: Encoding,
    pub line_end: &'static str,
}

/// The text of an entry as it is to be, with the index that the entry had.
pub type Piece = (Option<usize>, String);

pub const LINE_ENDS: [char; 2] = ['\n', '\r'];
pub const BLANKS: [char; 2] = [' ', '\t'];
const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

impl<'t> Page<'t> {
    pub fn new(text: &'t str, encoding: Encoding) -> Page<'t> {
        Page { text, encoding, line_end: LineEnd::of(text).as_str() }
    }

    /// Empty if the range runs backwards.
    pub fn at(&self, range: Range<usize>) -> &'t str {
        self.text.get(range).unwrap_or_default()
    }

    pub fn line_start(&self, at: usize) -> usize {
        memchr::memrchr2(b'\n', b'\r', &self.text.as_bytes()[..at]).map_or(0, |it| it + 1)
    }

    /// Before the line's end.
    pub fn end_of_line(&self, at: usize) -> usize {
        memchr::memchr2(b'\n', b'\r', &self.text.as_bytes()[at..])
            .map_or(self.text.len(), |it| at + it)
    }

    /// After the line's end.
    pub fn next_line(&self, at: usize) -> usize {
        let end = self.end_of_line(at);
        end + LineEnd::starting(&self.text.as_bytes()[end..]).map_or(0, |it| it.as_str().len())
    }

    /// The line above the one that holds `at`, without its end.
    pub fn line_above(&self, at: usize) -> Option<Range<usize>> {
        let start = self.line_start(at);
        let end = start.checked_sub(if self.text[..start].ends_with("\r\n") { 2 } else { 1 })?;
        Some(self.line_start(end)..end)
    }

    /// The spaces before `at`, if nothing else stands before it on its line.
    pub fn indentation(&self, at: usize) -> Option<&'t str> {
        let before = self.text[..at].trim_end_matches(BLANKS);
        (before.is_empty() || before.ends_with(LINE_ENDS)).then(|| &self.text[before.len()..at])
    }

    /// Where the comment lines directly above `at` start, as far as they lie after `floor`. Those
    /// that open the file speak of the file.
    pub fn with_comments(&self, at: usize, floor: usize, is_comment: fn(&str) -> bool) -> usize {
        let mut start = at;
        while self.indentation(start).is_some()
            && let Some(line) = self.line_above(start).filter(|it| it.start >= floor)
            && is_comment(self.at(line.clone()).trim_matches(BLANKS))
        {
            if line.start == 0 {
                return at;
            }
            start = line.end - self.at(line).trim_start_matches(BLANKS).len();
        }
        start
    }

    /// The text of `range` with each part replaced. The parts are in order.
    pub fn spliced(
        &self,
        range: Range<usize>,
        parts: impl IntoIterator<Item = (Range<usize>, String)>,
    ) -> String {
        let (mut out, mut at) = (String::new(), range.start);
        for (part, text) in parts {
            out += self.at(at..part.start);
            out += &text;
            at = at.max(part.end);
        }
        out + self.at(at..range.end)
    }

    /// The text from the first of the `olds` to the last, with `pieces` in their places. Entries
    /// that come to share a place have `separator` between them.
    pub fn arranged(&self, olds: &[Range<usize>], pieces: Vec<Piece>, separator: &str) -> String {
        let (mut out, mut gap, mut is_first) = (String::new(), String::new(), true);
        for (index, texts) in slots(olds.len(), pieces).into_iter().enumerate() {
            let next = olds.get(index + 1).map_or("", |it| self.at(olds[index].end..it.start));
            if !texts.is_empty() {
                out += &std::mem::replace(&mut gap, next.into());
                out += &texts.join(separator);
                is_first = false;
            } else if index + 1 == olds.len() {
                gap.truncate(gap.trim_end_matches(SPACE).len());
            } else if is_first && gap.is_empty() {
                gap = next.trim_start_matches(SPACE).into();
            } else {
                close_up(&mut gap, next);
            }
        }
        out + &gap
    }
}

/// Joins the gaps on both sides of a removed entry. Of the two runs of spaces that meet, the taller
/// stays, so that a blank line between groups of entries does.
fn close_up(gap: &mut String, next: &str) {
    let lines = |space: &str| space.matches(LINE_ENDS).count();
    let (kept, rest) = (gap.trim_end_matches(SPACE).len(), next.trim_start_matches(SPACE));
    let space = &next[..next.len() - rest.len()];
    if lines(&gap[kept..]) > lines(space) {
        let indentation = space.rfind(LINE_ENDS).map(|at| &space[at + 1..]);
        if let Some(indentation) = indentation {
            gap.truncate(gap.trim_end_matches(BLANKS).len());
            *gap += indentation;
        }
    } else {
        gap.truncate(kept);
        *gap += space;
    }
    *gap += rest;
}

/// What goes into each of `count` old places. The entries that stay fill the places of those that
/// stay, and a new one joins the entry before it.
pub fn slots<T>(
    count: usize,
    entries: impl IntoIterator<Item = (Option<usize>, T)>,
) -> Vec<Vec<T>> {
    let entries: Vec<_> = entries.into_iter().collect();
    let mut kept: Vec<usize> = entries.iter().filter_map(|it| it.0).collect();
    kept.sort_unstable();
    let mut slots: Vec<Vec<T>> = std::iter::repeat_with(Vec::new).take(count.max(1)).collect();
    let (mut at, mut places) = (kept.first().copied().unwrap_or(0), kept.into_iter());
    for (origin, entry) in entries {
        at = origin.and_then(|_| places.next()).unwrap_or(at);
        slots[at].push(entry);
    }
    slots
}
