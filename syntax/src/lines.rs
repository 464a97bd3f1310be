//! Lines and indentation. They mean nothing in valid text, and say where broken text goes wrong.

use crate::{TextRange, TextSize};

pub(crate) fn line_start(text: &str, at: TextSize) -> usize {
    memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..at.into()]).map_or(0, |end| end + 1)
}

/// Of the line that holds `at`.
pub(crate) fn indentation(text: &str, at: TextSize) -> usize {
    let line = text[line_start(text, at)..].trim_start_matches('\u{FEFF}');
    line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

pub(crate) fn has_line_end(text: &str, from: TextSize, to: TextSize) -> bool {
    memchr::memchr2(b'\n', b'\r', text[TextRange::new(from, to)].as_bytes()).is_some()
}

/// The end of the line that holds `at`, with the lines after it that are indented further.
pub(crate) fn indented_run_end(text: &str, at: usize) -> usize {
    let (bytes, size) = (text.as_bytes(), |at| TextSize::new(at as u32));
    let line_end = |from: usize| {
        memchr::memchr2(b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |length| from + length)
    };
    let (margin, mut end) = (indentation(text, size(at)), line_end(at));
    loop {
        let next = text.len() - text[end..].trim_ascii_start().len();
        if next == text.len() || indentation(text, size(next)) <= margin {
            return end;
        }
        end = line_end(next);
    }
}

/// The last word of `range`, if that is on a later line than the first.
pub(crate) fn last_word_below(text: &str, range: TextRange) -> Option<TextRange> {
    let run = text[range].trim_end();
    let end = range.start() + TextSize::of(run);
    let word = TextSize::of(run.rsplit(char::is_whitespace).next()?);
    has_line_end(text, range.start(), end).then(|| TextRange::new(end - word, end))
}
