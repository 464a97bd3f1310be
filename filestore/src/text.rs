//! Bytes from a disk as text that is safe to print.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

/// Escapes control characters, changes of direction, and bytes that are not UTF-8.
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for char in chunk.valid().chars() {
            let is_hidden =
                matches!(char, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}');
            match char.is_control() || is_hidden {
                true => text.extend(char.escape_default()),
                false => text.push(char),
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02X}");
        }
    }
    text
}

/// As [`printable`].
pub fn printable_path(path: &Path) -> String {
    printable(&path_bytes(path))
}

/// With `/` between the names on every system, so that values and messages are the same on all.
pub fn path_bytes(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    match cfg!(windows) {
        true => bytes.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect(),
        false => bytes.into(),
    }
}

/// The start of `bytes`, between backticks.
pub fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 32;
    if bytes.len() <= SHOWN {
        return format!("`{}`", printable(bytes));
    }
    let is_continuation = |at: &usize| bytes[*at] & 0xC0 == 0x80;
    let end = (SHOWN - 3..=SHOWN).rev().find(|at| !is_continuation(at)).unwrap_or(SHOWN);
    format!("`{}…`", printable(&bytes[..end]))
}

/// What an editor may have done to `text` that makes it wrong, as a clause to end a message with.
pub fn how_saved(text: &[u8]) -> &'static str {
    let has_no_break_space =
        text.utf8_chunks().any(|it| it.valid().contains('\u{A0}') || it.invalid() == b"\xA0");
    match text {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => "; the text is UTF-16: save it as UTF-8",
        [0xEF, 0xBB, 0xBF, ..] => "; the text starts with a byte-order mark: save it without one",
        _ if text.split_last().is_some_and(|(_, rest)| rest.contains(&b'\r')) => {
            "; lines end in CR alone: save the text with LF or CRLF"
        }
        _ if has_no_break_space => "; there is a no-break space in it",
        _ => "",
    }
}

/// The bytes of a string that has one character for each.
pub fn latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|char| u8::try_from(char).ok()).collect()
}
