//! Text to tokens, for iForest's own languages and for OCaml.
//!
//! Written by hand because comments nest, and because where an unclosed string or `$…$` should end
//! depends on the lines after it.

pub(crate) mod comments;
pub(crate) mod forest;
pub(crate) mod ocaml;

use crate::{SyntaxKind, TextRange};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: SyntaxKind,
    pub range: TextRange,
    /// A string, comment or `$…$` whose end is missing.
    pub unclosed: bool,
}

/// A token's kind and end, and whether it is unclosed.
type Lexeme = (SyntaxKind, usize, bool);

fn tokenize(start: usize, end: usize, mut next: impl FnMut(usize) -> Lexeme) -> Vec<Token> {
    let mut tokens = Vec::with_capacity((end - start) / 2);
    let mut at = start;
    while at < end {
        let (kind, end, unclosed) = next(at);
        tokens.push(Token { kind, range: crate::span(at, end), unclosed });
        at = end;
    }
    tokens
}

fn skip_while(bytes: &[u8], from: usize, keep: impl Fn(u8) -> bool) -> usize {
    bytes[from..].iter().position(|&byte| !keep(byte)).map_or(bytes.len(), |length| from + length)
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn word_kind(word: &[u8]) -> SyntaxKind {
    match word {
        b"_" => SyntaxKind::Underscore,
        [b'A'..=b'Z', ..] => SyntaxKind::UpperIdent,
        _ => SyntaxKind::Ident,
    }
}

pub(crate) fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |length| from + length)
}

/// No-break spaces and stray byte-order marks count as white space: they look like it.
fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}')
}

fn space_or_unknown(text: &str, at: usize) -> Lexeme {
    let rest = &text[at..];
    match rest.len() - rest.trim_start_matches(is_space).len() {
        0 => (SyntaxKind::Unknown, at + rest.chars().next().map_or(1, char::len_utf8), false),
        length => (SyntaxKind::Whitespace, at + length, false),
    }
}

/// The end of the `"…"` that opens at `at`.
fn string_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    at += 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// The end of the character literal that opens at `at`, if it is one.
fn char_end(bytes: &[u8], at: usize) -> Option<usize> {
    let close = match bytes.get(at + 1)? {
        b'\\' => (at + 3..at + 7).find(|&close| bytes.get(close) == Some(&b'\''))?,
        0xC0.. => skip_while(bytes, at + 2, |byte| byte & 0xC0 == 0x80),
        _ => at + 2,
    };
    (bytes.get(close) == Some(&b'\'')).then_some(close + 1)
}

/// The end of the comment that opens at `at`. `skip` steps over what may hide a `*)`.
fn comment_end(bytes: &[u8], mut at: usize, skip: impl Fn(usize) -> usize) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        match bytes.get(at..at + 2)? {
            b"(*" => depth += 1,
            b"*)" => depth -= 1,
            _ => {
                at = skip(at);
                continue;
            }
        }
        at += 2;
        if depth == 0 {
            return Some(at);
        }
    }
}

fn bracket_or_separator(byte: u8) -> Option<SyntaxKind> {
    Some(match byte {
        b'(' => SyntaxKind::LParen,
        b')' => SyntaxKind::RParen,
        b'[' => SyntaxKind::LBracket,
        b']' => SyntaxKind::RBracket,
        b'{' => SyntaxKind::LBrace,
        b'}' => SyntaxKind::RBrace,
        b',' => SyntaxKind::Comma,
        b';' => SyntaxKind::Semicolon,
        _ => return None,
    })
}
