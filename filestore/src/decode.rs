//! A text file's bytes as text, and back. Every built-in format reads through here.
//!
//! A byte-order mark decides the encoding. Without one a file is UTF-8 if it can be, and else
//! Windows-1252. Line ends are left as they are, so that encoding the text gives the file again.

mod guess;
mod lines;
mod stream;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::{fmt, io};

use encoding_rs::WINDOWS_1252;

use crate::position::Position;
use crate::text::quoted;
pub use lines::{LineEnd, Positions, TextLines, with_lf};
pub use stream::Stream;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Charset {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
    /// Another code page of one byte a character, which the file names.
    Declared(&'static encoding_rs::Encoding),
}

/// How a file holds its text. The default is what a new file gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    pub charset: Charset,
    pub has_mark: bool,
}

#[derive(Debug)]
pub struct Decoded<'b> {
    /// Without the byte-order mark.
    pub text: Cow<'b, str>,
    pub encoding: Encoding,
}

/// Bytes that are no text, or whose meaning would be a guess.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undecodable {
    pub position: Position,
    pub message: String,
}

/// What stops the reading of a stream. After the second, reading may go on.
#[derive(Debug)]
pub enum Failure<E = Undecodable> {
    Io(io::Error),
    Undecodable(E),
}

/// A character that the file's code page lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unencodable(pub char, Charset);

pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>, Undecodable> {
    if let Ok((encoding @ Encoding { charset: Charset::Utf8, .. }, mark)) = guess::by_start(bytes)
        && let Ok(text) = str::from_utf8(&bytes[mark..])
    {
        return Ok(Decoded { text: text.into(), encoding });
    }
    let (mut stream, mut text) = (Stream::new(bytes), String::with_capacity(bytes.len()));
    let message = loop {
        match stream.read(&mut text) {
            Ok(true) => {}
            Ok(false) => return Ok(Decoded { text: text.into(), encoding: stream.encoding() }),
            Err(Failure::Io(error)) => break error.to_string(),
            Err(Failure::Undecodable(message)) => break message,
        }
    };
    Err(Undecodable { position: Positions::new(&text).at(text.len()), message })
}

/// As [`decode`], for a file that says it is in the encoding `label`. Editors change a file's
/// encoding and leave its declaration, so a mark counts for more, and so does valid UTF-8.
pub fn decode_declared<'b>(bytes: &'b [u8], label: &str) -> Result<Decoded<'b>, Undecodable> {
    let is_unmarked = guess::by_start(bytes) == Ok((Encoding::default(), 0));
    let is_ascii = bytes.is_ascii();
    if !is_unmarked || !is_ascii && str::from_utf8(bytes).is_ok() {
        return decode(bytes);
    }
    let refuse = |before: &str, message| {
        Err(Undecodable { position: Positions::new(before).at(before.len()), message })
    };
    match encoding_rs::Encoding::for_label(label.as_bytes()) {
        Some(page) if page.is_single_byte() => {
            let (text, has_errors) = page.decode_without_bom_handling(bytes);
            if let Some(at) = text.find(char::REPLACEMENT_CHARACTER).filter(|_| has_errors) {
                return refuse(&text[..at], format!("this byte is not {}", page.name()));
            }
            let charset =
                if page == WINDOWS_1252 { Charset::Windows1252 } else { Charset::Declared(page) };
            Ok(Decoded { text, encoding: Encoding { charset, has_mark: false } })
        }
        Some(page) if page.output_encoding() == encoding_rs::UTF_8 => decode(bytes),
        _ if is_ascii => decode(bytes),
        _ => {
            let label = quoted(label.as_bytes());
            refuse("", format!("the file is in {label}, which is not read: save it as UTF-8"))
        }
    }
}

impl Encoding {
    /// The bytes of a whole file.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, Unencodable> {
        let mut bytes = Vec::with_capacity(text.len() + 3);
        self.append(if self.has_mark { "\u{FEFF}" } else { "" }, &mut bytes)?;
        self.append(text, &mut bytes).map(|()| bytes)
    }

    fn append(self, text: &str, bytes: &mut Vec<u8>) -> Result<(), Unencodable> {
        match (self.charset, self.code_page()) {
            (_, Some(page)) => {
                let (encoded, _, has_gaps) = page.encode(text);
                if has_gaps && let Some(char) = text.chars().find(|&it| !self.holds(it)) {
                    return Err(Unencodable(char, self.charset));
                }
                bytes.extend_from_slice(&encoded);
            }
            (Charset::Utf16Le, _) => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            (Charset::Utf16Be, _) => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            _ => bytes.extend_from_slice(text.as_bytes()),
        }
        Ok(())
    }

    /// Whether `char` can be written as it is.
    pub fn holds(self, char: char) -> bool {
        let lacks = |page: &'static encoding_rs::Encoding| {
            char.is_control() || page.encode(char.encode_utf8(&mut [0; 4])).2
        };
        char.is_ascii() || !self.code_page().is_some_and(lacks)
    }

    fn code_page(self) -> Option<&'static encoding_rs::Encoding> {
        match self.charset {
            Charset::Windows1252 => Some(WINDOWS_1252),
            Charset::Declared(page) => Some(page),
            _ => None,
        }
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Charset::Utf8 => "UTF-8",
            Charset::Utf16Le | Charset::Utf16Be => "UTF-16",
            Charset::Windows1252 => "Windows-1252",
            Charset::Declared(page) => page.name(),
        })
    }
}

impl fmt::Display for Unencodable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (char, charset) = (quoted(self.0.to_string().as_bytes()), self.1);
        write!(f, "the file is in {charset}, which cannot hold {char}: save it as UTF-8 first")
    }
}
