//! A file as an editor has saved it, and the text in it that its type describes.
//!
//! A byte-order mark is never part of the text. The end of the file is adjusted only where it does
//! not fit as it is, so a type that describes its own ending sees it.

use bytes::Bytes;
use memchr::{memchr, memrchr};

use super::{line_ends, read};
use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw};
use crate::decode::{Charset, Encoding, decode};
use crate::formats::Context;
use crate::program::pads::PadsType;
use crate::value::Misfit;

pub const MARK: &[u8] = "\u{FEFF}".as_bytes();
/// What DOS programs end a text with.
const CONTROL_Z: u8 = 0x1A;

#[derive(Clone, Default)]
pub struct Text {
    pub bytes: Bytes,
    encoding: Encoding,
    /// The line end that the file lacks at its end.
    added: &'static [u8],
    /// The blank lines that the file has at its end.
    cut: Bytes,
    /// The file, if the text has other line ends.
    mixed: Option<Bytes>,
}

pub fn read(cx: Context, root: &PadsType, file: &Bytes, detail: Detail) -> (Text, Contents) {
    let read = |text: Text| {
        let contents = read::read(cx, root, &text.bytes, detail);
        (text, contents)
    };
    let plain = Text { bytes: file.clone(), ..Text::default() };
    if cx.program.expressions.dialect.reads_by_lines() {
        let unified = line_ends::unified(file);
        let unified =
            unified.map(|bytes| Text { bytes, mixed: Some(file.clone()), ..Text::default() });
        let (text, mut contents) = read(unified.unwrap_or(plain));
        if file.is_empty() {
            let why = "the file is empty, and OCaml PADS fails on that with any type";
            contents.flaws.push(Flaw::new(ErrorKind::Contents, why.into()));
        }
        return (text, contents);
    }
    if !root.is_forgiving {
        return read(plain);
    }
    let mut best = read(Text::decoded(file).unwrap_or_else(|| plain.clone()));
    // The type may describe the mark itself.
    if best.0.encoding.has_mark && misfits(&best.1).next() == Some(0) {
        let marked = read(plain);
        best = if marked.1.flaws.iter().all(|flaw| flaw.is_warning) { marked } else { best };
    }
    with_best_ending(best, read)
}

/// For the last lines of a file, which `read` reads.
pub fn read_end(bytes: Bytes, is_forgiving: bool, read: impl Fn(&Bytes) -> Contents) -> Contents {
    let read = |text: Text| {
        let contents = read(&text.bytes);
        (text, contents)
    };
    let plain = read(Text { bytes, ..Text::default() });
    if is_forgiving { with_best_ending(plain, read).1 } else { plain.1 }
}

fn with_best_ending(
    best: (Text, Contents),
    read: impl Fn(Text) -> (Text, Contents),
) -> (Text, Contents) {
    let Some(last) = misfits(&best.1).last() else { return best };
    for other in best.0.other_endings(last) {
        let other = read(other);
        if other.1.flaws.len() < best.1.flaws.len() && other.1.is_unchecked <= best.1.is_unchecked {
            return other;
        }
    }
    best
}

/// Where the text does not fit.
fn misfits(contents: &Contents) -> impl Iterator<Item = usize> {
    contents.flaws.iter().filter(|flaw| flaw.kind == ErrorKind::Contents).map(|flaw| flaw.offset)
}

impl Text {
    /// `None` for a file without a mark, which is read as the bytes that it has.
    fn decoded(file: &Bytes) -> Option<Text> {
        let (bytes, encoding) = match file[..] {
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                let decoded = decode(file).ok()?;
                (decoded.text.into_owned().into(), decoded.encoding)
            }
            _ => {
                let encoding = Encoding { charset: Charset::Utf8, has_mark: true };
                (file.starts_with(MARK).then(|| file.slice(MARK.len()..))?, encoding)
            }
        };
        Some(Text { bytes, encoding, ..Text::default() })
    }

    /// The text with one line end after its last line, and with none, if there is a `misfit` on or
    /// after that line.
    fn other_endings(&self, misfit: usize) -> Vec<Text> {
        let bytes = &self.bytes;
        let is_ink = |&byte: &u8| !byte.is_ascii_whitespace() && byte != CONTROL_Z;
        let ink = bytes.iter().rposition(is_ink).map_or(0, |at| at + 1);
        if misfit < memrchr(b'\n', &bytes[..ink]).map_or(0, |at| at + 1) {
            return Vec::new();
        }
        let cut = |end| Text { bytes: bytes.slice(..end), cut: bytes.slice(end..), ..self.clone() };
        match memchr(b'\n', &bytes[ink..]).map(|at| ink + at) {
            _ if ink == 0 => Vec::from_iter((!bytes.is_empty()).then(|| cut(0))),
            Some(end) => {
                let ends = [end + 1, end - usize::from(bytes[end - 1] == b'\r')];
                ends.into_iter().filter(|&end| end < bytes.len()).map(cut).collect()
            }
            None => {
                let added: &[u8] = if self.prefers_crlf() { b"\r\n" } else { b"\n" };
                vec![Text { bytes: [&bytes[..], added].concat().into(), added, ..self.clone() }]
            }
        }
    }

    /// Whether a new line should end in CRLF.
    pub fn prefers_crlf(&self) -> bool {
        let first = |text: &[u8]| memchr(b'\n', text).map(|at| text[..at].ends_with(b"\r"));
        first(&self.bytes).or_else(|| first(&self.cut)).unwrap_or(false)
    }

    pub fn is_latin1(&self) -> bool {
        !self.encoding.has_mark
            && !self.bytes.is_ascii()
            && self.bytes.utf8_chunks().all(|it| it.valid().is_ascii())
    }

    pub fn has_own_ending(&self) -> bool {
        !self.added.is_empty() || !self.cut.is_empty()
    }

    /// The file that holds `new` in place of this text.
    pub fn saved(&self, new: &[u8], keeps_ending: bool) -> Result<Bytes, Misfit> {
        if let Some(file) = &self.mixed {
            return line_ends::restored(file, new);
        }
        let new = match keeps_ending {
            true => [new.strip_suffix(self.added).unwrap_or(new), &self.cut].concat(),
            false => new.to_vec(),
        };
        Ok(match self.encoding {
            Encoding { has_mark: false, .. } => new.into(),
            Encoding { charset: Charset::Utf8, .. } => [MARK, &new].concat().into(),
            encoding => {
                let saved = str::from_utf8(&new).ok().and_then(|it| encoding.encode(it).ok());
                let why = "the file is in UTF-16, which cannot hold bytes that are no text";
                saved.ok_or_else(|| Misfit::new(why))?.into()
            }
        })
    }
}
