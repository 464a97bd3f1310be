//! `text`: a file decoded, without a byte-order mark, with LF line ends.

use std::time::{Duration, Instant};

use bytes::Bytes;
use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::document::{encode, undecodable, unreadable};
use super::{Context, Format, Wish, Written};
use crate::contents::{Contents, Detail};
use crate::decode::{Failure, LineEnd, Positions, Stream, Undecodable, decode, with_lf};
use crate::disk::{Input, Trouble};
use crate::eval::Val;
use crate::position::Position;
use crate::program::Program;
use crate::program::table::TextType;
use crate::value::shape::{self, Shaped};
use crate::value::{Misfit, Value};

/// After this, the lines of a file with mixed line ends are paired less exactly.
const PATIENCE: Duration = Duration::from_secs(2);

impl Format for TextType {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        let (text, trouble) = match detail {
            Detail::Errors => (Bytes::new(), first_undecodable(cx, input)?),
            _ => match decode(&input.all()?) {
                Ok(file) => (with_lf(&file.text).into_owned().into(), None),
                Err(trouble) => (Bytes::new(), Some(trouble)),
            },
        };
        let flaws = trouble.map(undecodable);
        Ok(Contents { value: Val::Str(text), flaws: Vec::from_iter(flaws), ..Contents::default() })
    }

    fn conform(&self, _: &Program, value: &Value) -> Shaped {
        shape::string(value)
    }

    fn write(&self, _: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        let Some(new) = new.as_str() else { return shape::expected("text in UTF-8", new) };
        if new.contains('\r') {
            return Err(Misfit::new("`text` has LF line ends and no CR: the file keeps its own"));
        }
        let old = decode(old.map_or(&[], |it| it)).map_err(unreadable)?;
        encode(&with_ends_of(&old.text, new), old.encoding)
    }

    fn sample(&self, _: Context, wish: &Wish) -> Result<Vec<u8>, Misfit> {
        Ok(wish.word().unwrap_or_default())
    }

    fn fingerprint(&self) -> Option<u128> {
        Some(1)
    }
}

/// Holds one piece of the file at a time, however long its lines are.
fn first_undecodable(cx: Context, input: &dyn Input) -> Result<Option<Undecodable>, Trouble> {
    let (mut stream, mut piece) = (Stream::new(input.stream()?), String::new());
    let (mut position, mut is_after_cr) = (Position { line: 1, column: 1 }, false);
    while !(cx.evaluator.is_stopped)() {
        piece.clear();
        let read = stream.read(&mut piece);
        let rest = piece.strip_prefix('\n').filter(|_| is_after_cr).unwrap_or(&piece);
        let end = Positions::from_line(rest, position.line).at(rest.len());
        let before = if end.line == position.line { position.column - 1 } else { 0 };
        position = Position { column: before + end.column, ..end };
        is_after_cr = piece.ends_with('\r');
        match read {
            Ok(true) => {}
            Ok(false) => break,
            Err(Failure::Io(error)) => return Err(error.into()),
            Err(Failure::Undecodable(message)) => {
                return Ok(Some(Undecodable { position, message }));
            }
        }
    }
    Ok(None)
}

/// Each line's text and its end. The last line has none, and may be empty.
fn lines(mut text: &str) -> (Vec<&str>, Vec<LineEnd>) {
    let (mut lines, mut ends) = (Vec::new(), Vec::new());
    while let Some(at) = text.find(['\n', '\r']) {
        let end = LineEnd::starting(&text.as_bytes()[at..]).unwrap_or_default();
        lines.push(&text[..at]);
        ends.push(end);
        text = &text[at + end.as_str().len()..];
    }
    lines.push(text);
    (lines, ends)
}

/// `new`, where each line ends as the line of `old` that it stands for.
fn with_ends_of(old: &str, new: &str) -> String {
    let (usual, (olds, ends)) = (LineEnd::of(old), lines(old));
    if ends.iter().all(|end| *end == usual) {
        return new.replace('\n', usual.as_str());
    }
    let news: Vec<&str> = new.split('\n').collect();
    let deadline = Some(Instant::now() + PATIENCE);
    let mut chosen = vec![usual; news.len()];
    for edit in capture_diff_slices_deadline(Algorithm::Myers, &olds, &news, deadline) {
        if matches!(edit.tag(), DiffTag::Equal | DiffTag::Replace) {
            let pairs = edit.old_range().zip(edit.new_range());
            pairs.for_each(|(from, to)| chosen[to] = ends.get(from).copied().unwrap_or(usual));
        }
    }
    let mut text = String::with_capacity(new.len());
    for (line, end) in news.iter().zip(chosen).take(news.len() - 1) {
        text += line;
        // After a CR, the LF of an empty line would make one line end of two.
        text += if text.ends_with('\r') && end == LineEnd::Lf { "\r" } else { end.as_str() };
    }
    text + news[news.len() - 1]
}

#[cfg(test)]
mod tests {
    use expect_test::expect;
    use proptest::prelude::*;

    use super::*;
    use crate::tests::{Store, seeded};

    const SOURCE: &str = r#"main = "a" :: text"#;

    #[test]
    fn text_is_decoded_and_has_one_kind_of_line_end() {
        let store = Store::new(&[]);
        let saved: [&[u8]; 3] =
            [b"\xEF\xBB\xBF\xC3\xA9\r\n\r\n", b"\xFF\xFE\xE9\0\r\0\r\0", b"\xE9\r\n\n"];
        for bytes in saved {
            store.write("a", bytes);
            assert_eq!(store.cursor(SOURCE).load().value.as_str(), Some("é\n\n"));
        }
    }

    #[test]
    fn validating_and_loading_find_the_same_bad_byte() {
        let store = Store::new(&[]);
        store.write("a", ["é\r\n".repeat(40_000).as_bytes(), &[b'a'; 70_000], b"\xE9."].concat());
        let report = store.cursor(SOURCE).validate();
        assert_eq!(report.groups[0].first[0].position.unwrap().to_string(), "40001:70001");
        store.check(SOURCE, expect![[r#"
            ""
            contents: /a:40001:70001: byte 0xE9 is not UTF-8, as other parts are: the file mixes encodings, or is in another code page; save it as UTF-8 @1:15
        "#]]);
    }

    #[test]
    fn a_changed_line_keeps_its_end() {
        assert_eq!(with_ends_of("a\r\nb\nc\rd", "new\na\nB\nc\nd\n"), "new\r\na\r\nB\nc\rd\r\n");
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn what_is_written_reads_back(old in "[ab\r\n]{0,10}", new in "[abc\n]{0,10}") {
            prop_assert_eq!(with_lf(&with_ends_of(&old, &new)).into_owned(), new);
            prop_assert_eq!(with_ends_of(&old, &with_lf(&old)), old);
        }
    }
}
