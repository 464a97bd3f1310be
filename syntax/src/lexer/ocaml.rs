//! Tokens of OCaml: the inside of `$…$`, and the host text of a `.ml` file.

use super::{
    Lexeme, Token, bracket_or_separator, char_end, comment_end, forest, is_word_byte, skip_while,
    space_or_unknown, string_end, tokenize, word_kind,
};
use crate::SyntaxKind as K;

/// Lexes `text[start..]`.
pub(crate) fn lex(text: &str, start: usize) -> Vec<Token> {
    tokenize(start, text.len(), |at| next(text, at))
}

pub(crate) fn next(text: &str, at: usize) -> Lexeme {
    let bytes = text.as_bytes();
    let closed = |kind, end: Option<usize>| (kind, end.unwrap_or(bytes.len()), end.is_none());
    let word_end = |from| skip_while(bytes, from, |byte| is_word_byte(byte) || byte == b'\'');
    match bytes[at..] {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            let end = word_end(at);
            (word_kind(&bytes[at..end]), end, false)
        }
        [b'0'..=b'9', ..] => number(bytes, at),
        [b'(', b'*', ..] => closed(K::Comment, host_comment_end(bytes, at)),
        [b'"', ..] => closed(K::String, string_end(bytes, at)),
        [b'{', ..] if quoted_string_tag(bytes, at).is_some() => {
            closed(K::String, quoted_string_end(bytes, at))
        }
        [b'\'', ..] => match char_end(bytes, at) {
            Some(end) => (K::Char, end, false),
            None => (K::TypeVariable, word_end(at + 1), false),
        },
        [b':', b':', ..] => (K::ColonColon, at + 2, false),
        [b':', b'=' | b'>', ..] => (K::Operator, at + 2, false),
        [b':', ..] => (K::Colon, at + 1, false),
        [b'.', b'.', ..] => (K::DotDot, at + 2, false),
        [b'.', ..] => (K::Dot, at + 1, false),
        [first, ..] if is_operator_byte(first) => operator(bytes, at),
        _ => match bracket_or_separator(bytes[at]) {
            Some(kind) => (kind, at + 1, false),
            None => forest::typeset(text, at).unwrap_or_else(|| space_or_unknown(text, at)),
        },
    }
}

fn is_operator_byte(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~#".contains(&byte)
}

fn operator(bytes: &[u8], at: usize) -> Lexeme {
    let end = skip_while(bytes, at, is_operator_byte);
    let kind = match &bytes[at..end] {
        b"=" => K::Equals,
        b"|" => K::Bar,
        b"->" => K::RightArrow,
        b"<-" => K::LeftArrow,
        _ => K::Operator,
    };
    (kind, end, false)
}

fn number(bytes: &[u8], at: usize) -> Lexeme {
    let digits = |from| skip_while(bytes, from, |byte| byte.is_ascii_digit() || byte == b'_');
    let whole = digits(at);
    let mut end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2),
        _ => {}
    }
    (if end == whole { K::Int } else { K::Float }, skip_while(bytes, end, is_word_byte), false)
}

/// The `id` of a `{id|` at `at`.
pub(crate) fn quoted_string_tag(bytes: &[u8], at: usize) -> Option<&[u8]> {
    let bar = skip_while(bytes, at + 1, |byte| byte.is_ascii_lowercase() || byte == b'_');
    (bytes.get(bar) == Some(&b'|')).then(|| &bytes[at + 1..bar])
}

fn quoted_string_end(bytes: &[u8], at: usize) -> Option<usize> {
    let closer = [b"|", quoted_string_tag(bytes, at)?, b"}"].concat();
    let inside = at + closer.len();
    Some(inside + memchr::memmem::find(&bytes[inside..], &closer)? + closer.len())
}

/// OCaml reads strings inside comments, so a `*)` in one closes nothing.
fn host_comment_end(bytes: &[u8], at: usize) -> Option<usize> {
    comment_end(bytes, at, |inside| {
        let end = match bytes[inside] {
            b'"' => string_end(bytes, inside),
            b'\'' => char_end(bytes, inside),
            b'{' => quoted_string_end(bytes, inside),
            _ => None,
        };
        end.unwrap_or(inside + 1)
    })
}
