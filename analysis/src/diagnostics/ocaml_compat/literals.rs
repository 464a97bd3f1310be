//! Strings, characters and numbers outside `$…$`, of which the compilers read fewer forms than OCaml.

use syntax::literal::{int, quote, unquote};
use syntax::{Edit, Fix, SyntaxError, SyntaxKind as K, SyntaxToken};

use super::syntax::warning;
use crate::{TextRange, TextSize};

pub(super) fn check(token: &SyntaxToken) -> Option<SyntaxError> {
    let (text, range) = (token.text(), token.text_range());
    let change = |new: String| Some(Fix::replace(format!("Change to `{new}`"), range, new));
    match token.kind() {
        K::Int if !text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) => {
            warning(
                range,
                "OCaml PADS reads only plain decimal numbers",
                change(int(text)?.to_string()),
            )
        }
        K::Int if !(-1 << 62..1 << 62).contains(&int(text)?) => {
            warning(range, "this does not fit in the 63 bits of OCaml's `int`", None)
        }
        K::Char if text.starts_with("'\\") && (text.len() > 4 || text == r"'\/'") => {
            let message = "OCaml PADS fails on this escape in a character; it reads it in a string";
            warning(range, message, change(quote(&unquote(text))))
        }
        K::String => escapes(text, range.start()),
        _ => None,
    }
}

fn escapes(text: &str, start: TextSize) -> Option<SyntaxError> {
    let (mut edits, mut message, mut at) = (Vec::new(), None, 0);
    while let Some(offset) = text[at..].find('\\') {
        at += offset;
        let (rest, place) = (&text[at..], start + TextSize::new(at as u32));
        let digits = |from: usize, radix| {
            rest[from..].chars().take(3).take_while(|c| c.is_digit(radix)).count()
        };
        let (length, why, new) = match rest.as_bytes()[1..] {
            [b'x', ..] if digits(2, 16) >= 2 && rest[2..4].contains(char::is_uppercase) => {
                (4, "OCaml Forest reads only small letters after `\\x`", rest[..4].to_lowercase())
            }
            [b'u', b'{', ..] if let Some(end) = rest.find('}') => {
                let quoted = quote(&unquote(&format!("\"{}\"", &rest[..=end])));
                (end + 1, "OCaml Forest has no `\\u{…}`", quoted[1..quoted.len() - 1].into())
            }
            [b'\r' | b'\n', ..] => {
                let line = rest[1..].strip_prefix("\r\n").unwrap_or(&rest[2..]);
                let length = rest.len() - line.trim_start_matches([' ', '\t']).len();
                (length, "OCaml Forest cannot continue a string with `\\`", String::new())
            }
            [b'\\' | b'\'' | b'"' | b'n' | b't' | b'b' | b'r' | b' ' | b'/', ..] => {
                at += 2;
                continue;
            }
            [b'0'..=b'9', ..] if digits(1, 10) == 3 => (0, "", String::new()),
            [b'o', ..] if digits(2, 8) == 3 => (0, "", String::new()),
            [b'x', ..] if digits(2, 16) >= 2 => (0, "", String::new()),
            [b'0'..=b'9', ..] | [b'o', b'0'..=b'7', ..] | [b'x', b'0'..=b'9' | b'a'..=b'f', ..] => {
                (
                    1,
                    "OCaml Forest reads this as a character's code, and iforest as a backslash",
                    "\\\\".into(),
                )
            }
            _ => (1, "OCaml Forest rejects a backslash that starts no escape", "\\\\".into()),
        };
        if length > 0 {
            edits.push(Edit {
                range: TextRange::at(place, TextSize::new(length as u32)),
                text: new,
            });
            message = message.or(Some(why));
        }
        at += length.max(1);
    }
    let are_doubled = edits.iter().all(|edit| edit.text == "\\\\");
    let title =
        if are_doubled { "Double the backslash" } else { "Write it as OCaml Forest reads it" };
    warning(edits.first()?.range, message?, Some(Fix { title: title.into(), edits }))
}
