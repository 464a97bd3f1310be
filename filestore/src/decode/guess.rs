//! Tells a file's encoding from its bytes, or says why that cannot be done.

use rustc_hash::FxHashSet;

use super::{Charset, Encoding};

/// The bytes that stand for no character in Windows-1252.
const UNASSIGNED: [u8; 5] = [0x81, 0x8D, 0x8F, 0x90, 0x9D];
/// How many words without one ASCII letter show that a text is not in a Western language.
const FOREIGN_WORDS: usize = 5;

const OTHER_CODE_PAGE: &str =
    "the text is not UTF-8, and seems to be in another code page than Windows-1252";
const ADVICE: &str = "save it as UTF-8";

/// What the first bytes say, and the length of the mark. Unmarked UTF-8 is only the default.
pub fn by_start(bytes: &[u8]) -> Result<(Encoding, usize), &'static str> {
    let (charset, mark) = match bytes {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..0x80, 0, 0, 0, 1..0x80, 0, 0, 0, ..] => {
            return Err("the text is UTF-32: save it as UTF-8");
        }
        [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, 3),
        [0xFF, 0xFE, ..] => (Charset::Utf16Le, 2),
        [0xFE, 0xFF, ..] => (Charset::Utf16Be, 2),
        [9..0x7F, 0, 9..=0xFF, 0, ..] => (Charset::Utf16Le, 0),
        [0, 9..0x7F, 0, 9..=0xFF, ..] => (Charset::Utf16Be, 0),
        [b'P', b'K', 3, 4, ..] => {
            return Err("expected text, found a zip archive, such as an Excel workbook");
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err("expected text, found an Office file, such as an Excel workbook");
        }
        [0x1F, 0x8B, ..] => return Err("expected text, found gzip data: describe it with `gzip`"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => {
            return Err("expected text, found zstd data: describe it with `zstd`");
        }
        _ if bytes.starts_with(b"version https://git-lfs.github.com/spec/") => {
            return Err(
                "expected text, found a Git LFS pointer: fetch the file with `git lfs pull`",
            );
        }
        _ => (Charset::Utf8, 0),
    };
    Ok((Encoding { charset, has_mark: mark > 0 }, mark))
}

/// The encoding of an unmarked file, from a stretch around its first byte that is not ASCII.
pub fn by_sample(sample: &[u8], is_last: bool) -> Result<Charset, String> {
    match str::from_utf8(sample) {
        Ok(_) => Ok(Charset::Utf8),
        Err(error) if error.error_len().is_none() && !is_last => Ok(Charset::Utf8),
        _ if is_binary(sample) => Err("expected text, found binary data".into()),
        _ if certain_utf8(sample).is_some() => Ok(Charset::Utf8),
        _ if is_foreign(sample) => Err(format!("{OTHER_CODE_PAGE}: {ADVICE}")),
        _ => Ok(Charset::Windows1252),
    }
}

/// The first place that cannot be meant as Windows-1252, and why.
pub fn against_windows_1252(bytes: &[u8]) -> Option<(usize, String)> {
    let unassigned = bytes.iter().position(|byte| *byte > 0x80 && UNASSIGNED.contains(byte));
    match (certain_utf8(bytes), unassigned) {
        (Some(at), other) if other.is_none_or(|other| at <= other) => {
            let why = "the file mixes encodings: this is UTF-8, and earlier text is not";
            Some((at, format!("{why}; {ADVICE}")))
        }
        _ => unassigned.map(|at| (at, format!("{OTHER_CODE_PAGE}: {ADVICE}"))),
    }
}

/// For a byte that breaks a UTF-8 file.
pub fn stray(byte: u8) -> String {
    format!(
        "byte 0x{byte:02X} is not UTF-8, as other parts are: the file mixes encodings, or is in another code page; {ADVICE}"
    )
}

/// Where UTF-8 stands that is no accident. In Windows-1252, `Gruß“` and `café »` are valid UTF-8.
fn certain_utf8(bytes: &[u8]) -> Option<usize> {
    let mut start = 0;
    for chunk in bytes.utf8_chunks() {
        let text = chunk.valid();
        let is_certain = |&(at, char): &(usize, char)| {
            let (before, rest) = text.as_bytes().split_at(at);
            let (own, after) = rest.split_at(char.len_utf8());
            let is_in_word = [before.last(), after.first()]
                .iter()
                .all(|byte| byte.is_some_and(u8::is_ascii_lowercase));
            match own {
                [_] | [0xC3, 0x94] => false,
                [0xC2 | 0xC3, _] | [0xE2, 0x80..=0x84, _] | [_, _, _, _] => true,
                [..0xDF, next] if is_in_word && *next != 0x92 => true,
                _ => after.first().is_some_and(|byte| !byte.is_ascii()),
            }
        };
        if !text.is_ascii()
            && let Some((at, _)) = text.char_indices().find(is_certain)
        {
            return Some(start + at);
        }
        start += text.len() + chunk.invalid().len();
    }
    None
}

fn is_binary(sample: &[u8]) -> bool {
    sample.contains(&0) && sample.iter().any(|byte| matches!(byte, 1..=8 | 0x0E..=0x19))
}

/// Western words have an accent here and there. Cyrillic, Greek or Chinese ones have nothing else.
fn is_foreign(sample: &[u8]) -> bool {
    let words = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let (mut foreign, mut western) = (FxHashSet::default(), FxHashSet::default());
    for word in words.filter(|word| !word.is_ascii()) {
        // No language has a lone diaeresis and another sign within a word, but GBK's accents do.
        if word.windows(3).any(|it| matches!(it, [b'A'..=b'z', 0xA8, 0xA1..=0xBA])) {
            return true;
        }
        if word.iter().any(u8::is_ascii) {
            western.insert(word);
        } else if word.iter().filter(|&&byte| byte >= 0xC0).count() >= 3 {
            foreign.insert(word);
        }
    }
    foreign.len() >= FOREIGN_WORDS && foreign.len() > western.len()
}
