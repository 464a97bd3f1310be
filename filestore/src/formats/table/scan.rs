//! Cuts text into rows and cells.
//!
//! `csv-core` does this too, but tells neither where a cell lies nor that its quotes are broken.
//! The tests compare the two on well-formed tables.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr2, memchr2_iter};

use crate::decode::LineEnd;

/// Further cells of a row are counted, but not kept.
pub const MAX_COLUMNS: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub separator: u8,
    pub quotes: Quotes,
    /// Spaces around a cell are layout, as in `a, b, c`.
    pub is_padded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    /// As in RFC 4180.
    Strict,
    /// Spaces may surround a quoted cell, and a quote inside a plain cell is text.
    Lenient,
    /// Most programs that write TSV know no quoting, so what is not a quoted cell is plain text.
    Optional,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// All that is between its separators.
    pub range: Range<usize>,
    pub quoting: Quoting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    Plain,
    Quoted,
    /// Quoted, with doubled quotes inside.
    Escaped,
    Broken(Break),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Break {
    Unclosed,
    TextAfterQuote,
    BareQuote,
}

/// Its offsets are those of the text that was scanned.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Without its line end.
    pub range: Range<usize>,
    /// Where the next row starts.
    pub next: usize,
    /// The line that it starts on, and how many line ends its cells hold.
    pub line: usize,
    pub inner_lines: usize,
    pub cells: Vec<Cell>,
    pub width: usize,
    pub is_broken: bool,
}

/// How much of the file the text is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Partial,
    /// More follows, but a quote that is still open will not be waited for.
    Enough,
    Whole,
}

impl Dialect {
    /// Reads the row at `start` into `row`. False if the text ends before it is known to.
    #[inline]
    pub fn scan(self, text: &str, start: usize, extent: Extent, row: &mut Row) -> bool {
        let bytes = text.as_bytes();
        row.cells.clear();
        (row.width, row.inner_lines, row.is_broken) = (0, 0, false);
        let mut from = start;
        loop {
            let (mut end, mut quoting) = (self.next_special(bytes, from), Quoting::Plain);
            if bytes.get(end) == Some(&b'"') {
                let Some(cell) = self.with_quote(bytes, from, end, extent) else { return false };
                (end, quoting) = cell;
                row.is_broken |= matches!(quoting, Quoting::Broken(_));
                let ends = memchr2_iter(b'\n', b'\r', &bytes[from..end]);
                row.inner_lines +=
                    ends.filter(|at| !bytes[from + at..].starts_with(b"\r\n")).count();
            }
            if row.width < MAX_COLUMNS {
                row.cells.push(Cell { range: from..end, quoting });
            }
            row.width += 1;
            row.next = match bytes[end..] {
                [byte, ..] if byte == self.separator => {
                    from = end + 1;
                    continue;
                }
                [] | [b'\r'] if extent != Extent::Whole => return false,
                [] => end,
                [b'\r', b'\n', ..] => end + 2,
                _ => end + 1,
            };
            row.range = start..end;
            return true;
        }
    }

    /// The next separator, line end or quote, looked for in eight bytes at a time.
    #[inline]
    fn next_special(self, bytes: &[u8], mut at: usize) -> usize {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        while let Some(chunk) = bytes[at..].first_chunk() {
            let word = u64::from_le_bytes(*chunk);
            // The lowest byte with its top bit set is the first that equals `byte`.
            let equal = |byte: u8| {
                let difference = word ^ (ONES * u64::from(byte));
                difference.wrapping_sub(ONES) & !difference
            };
            let found =
                (equal(self.separator) | equal(b'\n') | equal(b'\r') | equal(b'"')) & (ONES << 7);
            if found != 0 {
                return at + found.trailing_zeros() as usize / 8;
            }
            at += 8;
        }
        let is_special = |&byte: &u8| byte == b'"' || self.ends_cell(byte);
        bytes[at..].iter().position(is_special).map_or(bytes.len(), |it| at + it)
    }

    fn ends_cell(self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r'
    }

    /// The end of the cell at `start`, whose first quote is at `quote`. A cell with broken quotes
    /// ends on its own line, so that it hides no later row.
    fn with_quote(
        self,
        bytes: &[u8],
        start: usize,
        quote: usize,
        extent: Extent,
    ) -> Option<(usize, Quoting)> {
        let plain_end = |from: usize| {
            let length = memchr::memchr3(self.separator, b'\n', b'\r', &bytes[from..]);
            length.map_or(bytes.len(), |it| from + it)
        };
        let spaces = |from: usize| match self.quotes {
            Quotes::Lenient if self.separator != b' ' => {
                bytes[from..].iter().take_while(|&&byte| byte == b' ').count()
            }
            _ => 0,
        };
        if start + spaces(start) != quote {
            let is_strict = self.quotes == Quotes::Strict;
            let quoting =
                if is_strict { Quoting::Broken(Break::BareQuote) } else { Quoting::Plain };
            return Some((plain_end(quote), quoting));
        }
        let (mut at, mut quoting) = (quote + 1, Quoting::Quoted);
        let closed = loop {
            let Some(length) = memchr(b'"', &bytes[at..]) else { break None };
            at += length + 1;
            if bytes.get(at) != Some(&b'"') {
                break Some(at + spaces(at));
            }
            (at, quoting) = (at + 1, Quoting::Escaped);
        };
        Some(match closed {
            None if extent == Extent::Partial => return None,
            Some(end) if bytes.get(end).is_none_or(|&byte| self.ends_cell(byte)) => (end, quoting),
            _ if self.quotes == Quotes::Optional || start < quote => {
                (plain_end(quote), Quoting::Plain)
            }
            Some(end) if memchr2(b'\n', b'\r', &bytes[quote..end]).is_none() => {
                (plain_end(end), Quoting::Broken(Break::TextAfterQuote))
            }
            _ => (plain_end(quote), Quoting::Broken(Break::Unclosed)),
        })
    }

    /// What a cell holds.
    #[inline(always)]
    pub fn text<'t>(self, text: &'t str, cell: &Cell) -> Cow<'t, str> {
        let raw = &text[self.bare(text, cell)];
        match cell.quoting {
            Quoting::Plain | Quoting::Broken(_) => raw.into(),
            Quoting::Quoted => raw[1..raw.len() - 1].into(),
            Quoting::Escaped => raw[1..raw.len() - 1].replace("\"\"", "\"").into(),
        }
    }

    /// Where a cell lies with its quotes, but without the spaces that are only layout.
    #[inline]
    pub fn bare(self, text: &str, cell: &Cell) -> Range<usize> {
        if !self.is_padded && !cell.is_quoted() {
            return cell.range.clone();
        }
        let raw = text[cell.range.clone()].trim_start_matches(' ');
        let start = cell.range.end - raw.len();
        start..start + raw.trim_end_matches(' ').len()
    }

    /// Whether the row holds nothing. `""` and `"",,` are how a row of empty values is written.
    #[inline]
    pub fn is_blank(self, text: &str, row: &Row) -> bool {
        if text.as_bytes().get(row.range.start).is_some_and(u8::is_ascii_alphanumeric) {
            return false;
        }
        let is_space = |char: char| char.is_whitespace() || char == '\u{1A}';
        let is_marked = || row.cells[0].is_quoted() && !row.cells[1..].iter().any(Cell::is_quoted);
        row.cells.iter().all(|cell| self.text(text, cell).chars().all(is_space)) && !is_marked()
    }

    /// Whether a header has a space after each separator.
    pub fn has_padding(self, text: &str, header: &Row) -> bool {
        let is_spaced = |cell: &Cell| text[cell.range.clone()].starts_with(' ');
        self.quotes == Quotes::Lenient
            && header.width > 1
            && header.cells[1..].iter().all(is_spaced)
    }

    /// Whether `text` can only be written between quotes.
    pub fn needs_quotes(self, text: &str) -> bool {
        let has_padding = self.is_padded && text.trim_matches(' ') != text;
        let has_quote = match self.quotes {
            Quotes::Optional => text.starts_with('"'),
            Quotes::Strict | Quotes::Lenient => text.contains('"'),
        };
        has_padding || has_quote || text.bytes().any(|byte| self.ends_cell(byte))
    }
}

impl Cell {
    #[inline]
    pub fn is_quoted(&self) -> bool {
        matches!(self.quoting, Quoting::Quoted | Quoting::Escaped)
    }
}

impl Row {
    pub fn line_end(&self, text: &str) -> Option<LineEnd> {
        LineEnd::starting(&text.as_bytes()[self.range.end..self.next])
    }
}

impl Break {
    pub fn message(self) -> &'static str {
        match self {
            Break::Unclosed => "this quote is never closed",
            Break::TextAfterQuote => {
                "text follows the closing quote; a quote inside a quoted cell is written twice"
            }
            Break::BareQuote => "`strict` allows a quote only in a quoted cell, written twice",
        }
    }
}

/// The rows of a text that starts a file.
pub fn rows(text: &str, dialect: Dialect, extent: Extent) -> impl Iterator<Item = Row> {
    let (mut start, mut line) = (0, 1);
    std::iter::from_fn(move || {
        let mut row = Row { line, ..Row::default() };
        (start < text.len() && dialect.scan(text, start, extent, &mut row)).then_some(())?;
        (start, line) = (row.next, line + row.inner_lines + 1);
        Some(row)
    })
}
