//! Lines, which end in LF, CRLF or CR.

use std::borrow::Cow;
use std::io::Read;

use memchr::{memchr2, memchr2_iter};

use super::{Encoding, Failure, Stream, Undecodable};
use crate::position::Position;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

impl LineEnd {
    /// The first in `text`, or else LF.
    pub fn of(text: &str) -> LineEnd {
        let first = memchr2(b'\n', b'\r', text.as_bytes());
        first.and_then(|at| LineEnd::starting(&text.as_bytes()[at..])).unwrap_or_default()
    }

    /// The one that `bytes` start with.
    pub fn starting(bytes: &[u8]) -> Option<LineEnd> {
        match bytes {
            [b'\n', ..] => Some(LineEnd::Lf),
            [b'\r', b'\n', ..] => Some(LineEnd::CrLf),
            [b'\r', ..] => Some(LineEnd::Cr),
            _ => None,
        }
    }

    pub fn as_str(self) -> &'static str {
        match self {
            LineEnd::Lf => "\n",
            LineEnd::CrLf => "\r\n",
            LineEnd::Cr => "\r",
        }
    }
}

/// With every line end made LF.
pub fn with_lf(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

/// Turns offsets into lines and columns. It is fastest when they come in order.
pub struct Positions<'t> {
    text: &'t [u8],
    offset: usize,
    position: Position,
}

impl<'t> Positions<'t> {
    pub fn new(text: &'t str) -> Positions<'t> {
        Positions::from_line(text, 1)
    }

    /// For a part of a file that starts at the start of `line`.
    pub fn from_line(text: &'t str, line: usize) -> Positions<'t> {
        let position = Position { line, column: 1 };
        Positions { text: text.as_bytes(), offset: 0, position }
    }

    pub fn at(&mut self, offset: usize) -> Position {
        let (text, offset) = (self.text, offset.min(self.text.len()));
        let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let (from, to) = (self.offset.min(offset), self.offset.max(offset));
        let ends = memchr2_iter(b'\n', b'\r', &text[from..to]).map(|at| from + at);
        let lines = ends.filter(|&at| !text[at..].starts_with(b"\r\n")).count();
        let Position { line, column } = self.position;
        self.position = match (lines, offset < self.offset) {
            (0, false) => Position { line, column: column + characters(&text[from..to]) },
            (0, true) => Position { line, column: column - characters(&text[from..to]) },
            (_, is_back) => {
                let before = &text[..offset - usize::from(is_within_crlf(text, offset))];
                let start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |at| at + 1);
                let line = if is_back { line - lines } else { line + lines };
                Position { line, column: 1 + characters(&text[start..offset]) }
            }
        };
        self.offset = offset;
        self.position
    }
}

fn is_within_crlf(text: &[u8], offset: usize) -> bool {
    offset > 0 && text[offset - 1..].starts_with(b"\r\n")
}

/// The lines of a file, one at a time.
pub struct TextLines<R> {
    stream: Stream<R>,
    text: String,
    /// Where the next line starts, and up to where it is known not to end.
    start: usize,
    searched: usize,
    line: usize,
    has_lone_cr: bool,
}

impl<R: Read> TextLines<R> {
    pub fn new(source: R) -> TextLines<R> {
        TextLines {
            stream: Stream::new(source),
            text: String::new(),
            start: 0,
            searched: 0,
            line: 1,
            has_lone_cr: false,
        }
    }

    /// As far as the lines so far show it.
    pub fn encoding(&self) -> Encoding {
        self.stream.encoding()
    }

    /// Whether a line so far has ended in CR alone.
    pub fn has_lone_cr(&self) -> bool {
        self.has_lone_cr
    }

    /// The line's number, from 1, and its text without its end.
    pub fn next_line(&mut self) -> Result<Option<(usize, &str)>, Failure> {
        let (end, next) = loop {
            let (bytes, is_last) = (self.text.as_bytes(), self.stream.is_finished());
            let end = memchr2(b'\n', b'\r', &bytes[self.searched..]).map(|at| self.searched + at);
            match end {
                Some(end) if is_last || &bytes[end..] != b"\r" => {
                    break (end, end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 });
                }
                _ if is_last && self.start == bytes.len() => return Ok(None),
                _ if is_last => break (bytes.len(), bytes.len()),
                _ => self.searched = end.unwrap_or(bytes.len()),
            }
            self.refill()?;
        };
        self.has_lone_cr |= &self.text[end..next] == "\r";
        let start = std::mem::replace(&mut self.start, next);
        (self.searched, self.line) = (next, self.line + 1);
        Ok(Some((self.line - 1, &self.text[start..end])))
    }

    fn refill(&mut self) -> Result<(), Failure> {
        self.text.drain(..self.start);
        self.searched -= std::mem::take(&mut self.start);
        match self.stream.read(&mut self.text) {
            Ok(_) => Ok(()),
            Err(Failure::Io(error)) => Err(Failure::Io(error)),
            Err(Failure::Undecodable(message)) => {
                let position = Positions::from_line(&self.text, self.line).at(self.text.len());
                Err(Failure::Undecodable(Undecodable { position, message }))
            }
        }
    }
}
