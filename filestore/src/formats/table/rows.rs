//! The rows of a file, read in memory that grows only with the longest of them.

use std::borrow::Cow;
use std::io::{self, Read};

use memchr::{memchr, memchr_iter, memrchr};

use super::scan::{Dialect, Extent, Row};
use crate::decode::{Encoding, Failure, Positions, Stream, Undecodable};

/// The longest row, as UTF-8. A quote that is open for longer counts as never closed.
pub const MAX_ROW_BYTES: usize = if cfg!(test) { 1 << 20 } else { 16 << 20 };
/// How many lines, or else bytes beyond the first two lines, show a table's header and dialect.
pub const HEAD_LINES: usize = 100;
const HEAD_BYTES: usize = 1 << 20;
/// About how many bytes of lines are taken at once. Unit tests reach it sooner.
const STRETCH: usize = if cfg!(test) { 24 } else { 128 << 10 };

pub struct Rows<'t> {
    /// What is left of the file after `text`.
    stream: Option<Stream<Box<dyn Read + 't>>>,
    /// It starts at the start of a line.
    pub text: Cow<'t, str>,
    /// Where the next row starts.
    start: usize,
    line: usize,
    pub encoding: Encoding,
    /// The first bytes that could not be decoded, until somebody takes them to report them.
    pub undecodable: Option<Undecodable>,
    /// The line of a row beyond [`MAX_ROW_BYTES`], at which the reading ended.
    pub overlong: Option<usize>,
    /// What reading ahead has run into. It counts once the rows before it are read.
    failure: Option<io::Error>,
}

impl<'t> Rows<'t> {
    pub fn of_text(text: &'t str, encoding: Encoding) -> Rows<'t> {
        let (stream, undecodable, overlong, failure) = Default::default();
        Rows {
            stream,
            text: text.into(),
            start: 0,
            line: 1,
            encoding,
            undecodable,
            overlong,
            failure,
        }
    }

    /// With enough in `text` to find the header.
    pub fn of_stream(source: Box<dyn Read + 't>) -> io::Result<Rows<'t>> {
        let stream = Some(Stream::new(source));
        let mut rows = Rows { stream, ..Rows::of_text("", Encoding::default()) };
        while rows.stream.is_some() && head_length(&rows.text).is_none() {
            rows.fill()?;
        }
        Ok(rows)
    }

    /// The start of the file, and whether that is all of it. It is the same however the file is read.
    pub fn head(&self) -> (&str, Extent) {
        match head_length(&self.text) {
            Some(length) => (&self.text[..self.text.floor_char_boundary(length)], Extent::Partial),
            None => (&self.text, Extent::Whole),
        }
    }

    /// Goes to a row of [`Self::head`].
    pub fn seek(&mut self, start: usize, line: usize) {
        (self.start, self.line) = (start, line);
    }

    /// Reads the next row, whose offsets are those of `text` until the next call.
    #[inline]
    pub fn next(&mut self, dialect: Dialect, row: &mut Row) -> io::Result<bool> {
        loop {
            let left = self.text.len() - self.start;
            let extent = match self.stream {
                None if left == 0 => return Ok(false),
                None => Extent::Whole,
                Some(_) if left > MAX_ROW_BYTES => Extent::Enough,
                Some(_) => Extent::Partial,
            };
            let is_read = dialect.scan(&self.text, self.start, extent, row);
            if is_read && row.range.len() <= MAX_ROW_BYTES {
                row.line = self.line;
                (self.start, self.line) = (row.next, self.line + row.inner_lines + 1);
                return Ok(true);
            }
            if is_read || extent == Extent::Enough {
                self.overlong = Some(self.line);
                return Ok(false);
            }
            self.fill()?;
        }
    }

    /// Passes some whole lines, which go into `lines`, and gives the number of the first. `None` where
    /// the next rows have to be read one by one.
    pub fn take_lines(&mut self, lines: &mut String) -> Option<usize> {
        let is_sound = |rows: &Rows| rows.undecodable.is_none() && rows.failure.is_none();
        while is_sound(self) && self.stream.is_some() && self.text.len() - self.start < STRETCH {
            self.failure = self.fill().err();
        }
        let left = is_sound(self).then(|| &self.text[self.start..])?;
        let first = |length: usize| &left.as_bytes()[..left.len().min(length)];
        let end = memrchr(b'\n', first(2 * STRETCH))
            .or_else(|| memchr(b'\n', first(MAX_ROW_BYTES / 8)))?;
        left[..=end].clone_into(lines);
        let line = self.line;
        (self.start, self.line) = (self.start + lines.len(), line + line_count(lines.as_bytes()));
        Some(line)
    }

    /// Undoes the taking of these last lines, which start at `line`.
    pub fn put_back(&mut self, lines: &str, line: usize) {
        self.text.to_mut().replace_range(..self.start, lines);
        (self.start, self.line) = (0, line);
    }

    /// At least doubles what is unread, so that a long row is scanned only a few times.
    #[cold]
    fn fill(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        let text = self.text.to_mut();
        text.drain(..std::mem::take(&mut self.start));
        let wanted = (2 * text.len()).clamp(1, MAX_ROW_BYTES + 2).max(text.len() + 1);
        while let Some(stream) = self.stream.as_mut().filter(|_| text.len() < wanted) {
            let read = stream.read(text);
            self.encoding = stream.encoding();
            match read {
                Ok(_) => {}
                Err(Failure::Io(error)) => return Err(error),
                Err(Failure::Undecodable(message)) => {
                    let position = Positions::from_line(text, self.line).at(text.len());
                    self.undecodable.get_or_insert(Undecodable { position, message });
                    // Half a row would only echo the error.
                    if stream.is_finished() {
                        text.truncate(text.rfind(['\n', '\r']).map_or(0, |at| at + 1));
                    }
                }
            }
            if stream.is_finished() {
                self.stream = None;
            }
        }
        Ok(())
    }
}

/// How many lines end in a text that ends in LF.
fn line_count(text: &[u8]) -> usize {
    let lone_crs = memchr(b'\r', text).map_or(0, |first| {
        let pairs = text[first..].chunks(255).zip(text[first + 1..].chunks(255));
        // In bytes, so that the compiler makes vector instructions of it.
        let count = |(own, next): (&[u8], &[u8])| {
            own.iter()
                .zip(next)
                .fold(0_u8, |sum, (a, b)| sum + u8::from((*a == b'\r') & (*b != b'\n')))
        };
        pairs.map(count).map(usize::from).sum()
    });
    memchr_iter(b'\n', text).count() + lone_crs
}

/// `None` if the head takes all of `text`, and more if there is any.
fn head_length(text: &str) -> Option<usize> {
    let bytes = &text.as_bytes()[..text.len().min(MAX_ROW_BYTES)];
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
    let mut ends = ends.filter(|&at| !bytes[at..].starts_with(b"\r\n")).enumerate();
    let last = ends.find(|&(index, at)| index > HEAD_LINES || index > 0 && at > HEAD_BYTES);
    // One byte more shows that a CR is all of its line end.
    let length = last.map_or(MAX_ROW_BYTES, |(_, at)| at + 2);
    (length < text.len()).then_some(length)
}
