//! Tokens of specs, skins, PADS and layouts. A `$…$` is one token here.

use super::{
    Lexeme, Token, bracket_or_separator, char_end, comment_end, is_word_byte, line_end, skip_while,
    space_or_unknown, string_end, tokenize, word_kind,
};
use crate::SyntaxKind as K;

/// Lexes `text[start..]`, and says whether it had to guess.
///
/// An unclosed `"` or `$` pairs up with the next one and turns the rest of the text inside out.
/// Only when the plain reading ends that way is the text read again, guessing where the closer is
/// missing; so no guess is ever made about valid code.
pub(crate) fn lex(text: &str, start: usize) -> (Vec<Token>, bool) {
    let read = |guess| tokenize(start, text.len(), |at| Lexer { text, guess }.next(at));
    let tokens = read(false);
    let is_guess = tokens.last().is_some_and(|token| token.unclosed);
    (if is_guess { read(true) } else { tokens }, is_guess)
}

struct Lexer<'t> {
    text: &'t str,
    guess: bool,
}

impl Lexer<'_> {
    fn next(&self, at: usize) -> Lexeme {
        let bytes = self.text.as_bytes();
        let sized = |kind, length| (kind, at + length, false);
        match bytes[at..] {
            [b' ' | b'\n' | b'\r' | b'\t', ..] => {
                (K::Whitespace, skip_while(bytes, at, |byte| byte.is_ascii_whitespace()), false)
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let end = skip_while(bytes, at, is_word_byte);
                (word_kind(&bytes[at..end]), end, false)
            }
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
                (K::Int, skip_while(bytes, at + 1, is_word_byte), false)
            }
            [b'(', b'*', ..] => {
                self.closed(K::Comment, at, comment_end(bytes, at, |inside| inside + 1))
            }
            [b'"', ..] => match self.string_end(at) {
                None if self.guess => (K::String, line_end(bytes, at), true),
                end => self.closed(K::String, at, end),
            },
            [b'$', ..] => self.closed(K::RawQuote, at, self.quote_end(at)),
            [b'\'', ..] => {
                char_end(bytes, at).map_or(sized(K::Unknown, 1), |e| (K::Char, e, false))
            }
            [b':', b':', ..] => sized(K::ColonColon, 2),
            [b'<', b'-', ..] => sized(K::LeftArrow, 2),
            [b'|', b'|', ..] => sized(K::BarBar, 2),
            [b'.', b'.', ..] => sized(K::DotDot, 2),
            [b'&', b'&', ..] => sized(K::AndAnd, 2),
            [b':', ..] => sized(K::Colon, 1),
            [b'<', ..] => sized(K::Less, 1),
            [b'>', ..] => sized(K::Greater, 1),
            [b'|', ..] => sized(K::Bar, 1),
            [b'=', ..] => sized(K::Equals, 1),
            [b'@', ..] => sized(K::At, 1),
            [b'+', ..] => sized(K::Plus, 1),
            [b'*', ..] => sized(K::Star, 1),
            [b'~', ..] => sized(K::Tilde, 1),
            _ => match bracket_or_separator(bytes[at]) {
                Some(kind) => sized(kind, 1),
                None => typeset(self.text, at).unwrap_or_else(|| space_or_unknown(self.text, at)),
            },
        }
    }

    fn closed(&self, kind: K, at: usize, end: Option<usize>) -> Lexeme {
        match end {
            Some(end) => (kind, end, false),
            None if self.guess => (kind, indented_run_end(self.text.as_bytes(), at), true),
            None => (kind, self.text.len(), true),
        }
    }

    fn string_end(&self, at: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let end = string_end(bytes, at)?;
        (!self.guess || line_end(&bytes[..end], at) == end).then_some(end)
    }

    /// A `$` inside a string, a character or a comment does not close the expression.
    fn quote_end(&self, open: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let mut at = open + 1;
        loop {
            let skipped = match bytes[at..] {
                [] => return None,
                [b'$', ..] if self.guess && expects_quote(&self.text[open + 1..at]) => return None,
                [b'$', ..] => return Some(at + 1),
                [b'"', ..] => self.string_end(at),
                [b'(', b'*', ..] if !self.guess => comment_end(bytes, at, |inside| inside + 1),
                [b'\'', ..] => char_end(bytes, at).or(Some(at + 1)),
                _ => Some(at + 1),
            };
            at = skipped.or(self.guess.then_some(at + 1))?;
        }
    }
}

/// Whether `text` ends as the text before an opening `$` does, and as no expression can.
fn expects_quote(text: &str) -> bool {
    let last_word = text.split_whitespace().next_back().unwrap_or_default();
    matches!(last_word, "is" | "where" | "warn" | "nocase" | "GL")
        || last_word.ends_with(|c| "=-,([{<|:;*".contains(c))
}

/// The end of the line that holds `at`, with the lines after it that are indented further.
fn indented_run_end(bytes: &[u8], at: usize) -> usize {
    let is_blank = |byte| byte == b' ' || byte == b'\t';
    let line_start = memchr::memrchr2(b'\n', b'\r', &bytes[..at]).map_or(0, |end| end + 1);
    let indent = skip_while(bytes, line_start, is_blank) - line_start;
    let mut end = line_end(bytes, at);
    loop {
        let next = skip_while(bytes, end, |byte| byte.is_ascii_whitespace());
        let next_indent = bytes[..next].iter().rev().take_while(|&&byte| is_blank(byte)).count();
        if next == bytes.len() || next_indent <= indent {
            return end;
        }
        end = line_end(bytes, next);
    }
}

/// Symbols as the paper prints them get the kind of their ASCII form, so that parsing goes on.
pub(super) fn typeset(text: &str, at: usize) -> Option<Lexeme> {
    let symbol = text[at..].chars().next()?;
    let after = at + symbol.len_utf8();
    let kind = match symbol {
        '⟨' | '\u{2329}' | '\u{3008}' => K::Less,
        '⟩' | '\u{232A}' | '\u{3009}' => K::Greater,
        '∈' | '←' => K::LeftArrow,
        '∼' => K::Tilde,
        '“' | '”' | '„' | '‘' | '’' => {
            let single = matches!(symbol, '‘' | '’');
            let closers = if single { ['’', '‘', '\''] } else { ['”', '“', '"'] };
            let (index, closer) = text[after..]
                .char_indices()
                .take_while(|&(_, c)| c != '\n' && c != '\r')
                .find(|(_, c)| closers.contains(c))?;
            return Some((K::String, after + index + closer.len_utf8(), false));
        }
        _ => return None,
    };
    Some((kind, after, false))
}

/// The ASCII form of a token that [`typeset`] made.
pub(crate) fn ascii_form(kind: K, text: &str) -> Option<String> {
    if text.as_bytes().first()?.is_ascii() {
        return None;
    }
    Some(match kind {
        K::Less => "<".into(),
        K::Greater => ">".into(),
        K::LeftArrow => "<-".into(),
        K::Tilde => "~".into(),
        K::String => {
            let mut inner = text.chars();
            inner.next();
            inner.next_back();
            format!("\"{}\"", inner.as_str())
        }
        _ => return None,
    })
}
