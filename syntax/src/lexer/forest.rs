//! Tokens of specs, skins, PADS and layouts. A `$…$` is one token here.

use super::comments::{Readings, past_string};
use super::{
    Lexeme, Token, bracket_or_separator, char_end, comment_end, is_word_byte, line_end, skip_while,
    space_or_unknown, string_end, tokenize, word_kind,
};
use crate::lines::{indentation, indented_run_end, line_start};
use crate::{Region, SyntaxKind as K, TextSize};

/// Lexes `text[start..]`, and says whether some token rests on text beyond its end.
///
/// An unclosed `"` or `$` pairs up with the next one and turns the rest of the text inside out.
/// Only when the plain reading ends that way is the text read again, guessing where the closer is
/// missing; so no guess is ever made about valid code.
pub(crate) fn lex(text: &str, start: usize, region: Region) -> (Vec<Token>, bool) {
    let plain = Lexer { text, guess: false, strings_hide: false };
    let hiding = Lexer { strings_hide: true, ..plain };
    let readings = Readings::new(text);
    let next = |at, guess| {
        let token = Lexer { guess, ..plain }.next(at);
        // To OCaml Forest, a comment has no strings.
        if region.is_hosted() {
            return token;
        }
        // A guessed `$…$` has stepped over strings, and paid no heed to comments.
        let hiding = |at| if guess && token.0 == K::RawQuote { token } else { hiding.next(at) };
        readings.choose(at, token, |at| plain.next(at), hiding)
    };
    let read = |guess| tokenize(start, text.len(), |at| next(at, guess));
    let tokens = read(false);
    let is_guess = tokens.last().is_some_and(|token| token.unclosed);
    (if is_guess { read(true) } else { tokens }, is_guess || readings.looked_ahead.get())
}

#[derive(Clone, Copy)]
struct Lexer<'t> {
    text: &'t str,
    guess: bool,
    /// A `(*` or `*)` in a string in a comment counts for nothing.
    strings_hide: bool,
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
            [b'(', b'*', ..] => self.closed(K::Comment, at, self.comment_end(at)),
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
            None if self.guess && kind == K::RawQuote => (kind, self.likely_quote_end(at), true),
            None if self.guess => (kind, indented_run_end(self.text, at), true),
            None => (kind, self.text.len(), true),
        }
    }

    fn comment_end(&self, at: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        comment_end(bytes, at, |at| if self.strings_hide { past_string(bytes, at) } else { at + 1 })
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
                [b'$', ..] if self.guess && self.opens_another(open, at) => return None,
                [b'$', ..] => return Some(at + 1),
                [b'"', ..] => self.string_end(at),
                [b'(', b'*', ..] if !self.guess => self.comment_end(at),
                [b'\'', ..] => char_end(bytes, at).or(Some(at + 1)),
                _ => Some(at + 1),
            };
            at = skipped.or(self.guess.then_some(at + 1))?;
        }
    }

    /// Whether the `$` at `at` rather opens an expression than closes the one at `open`.
    fn opens_another(&self, open: usize, at: usize) -> bool {
        let ends_the_line = line_end(self.text.as_bytes(), open) == at + 1;
        !ends_the_line && expects_quote(&self.text[open + 1..at])
    }

    /// Where an unclosed `$…$` ends: before a line that is indented less, or that is not OCaml.
    fn likely_quote_end(&self, open: usize) -> usize {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let size = |at| TextSize::new(at as u32);
        let margin = indentation(text, size(open));
        // The lines of an expression that leads its own stand right below its `$`.
        let leads = margin > 0 && line_start(text, size(open)) + margin == open;
        let mut end = line_end(bytes, open);
        loop {
            let next = text.len() - text[end..].trim_ascii_start().len();
            let line = &text[next..line_end(bytes, next)];
            let is_inside = indentation(text, size(next)) + usize::from(leads) > margin;
            if line.is_empty() || !is_inside || goes_on_with_a_spec(line) {
                return end;
            }
            end = next + line.len();
        }
    }
}

/// Whether `line` is a message for the condition above it, or has a `$` of its own.
fn goes_on_with_a_spec(line: &str) -> bool {
    line.starts_with("else warn ")
        || line.starts_with("else \"")
        || line.split('"').step_by(2).any(|code| code.contains('$'))
}

/// Whether `text` ends as the text before an opening `$` does, and as no expression can.
fn expects_quote(text: &str) -> bool {
    let last_word = text.split_whitespace().next_back().unwrap_or_default();
    matches!(last_word, "is" | "where" | "else" | "warn" | "nocase" | "GL")
        || last_word.ends_with(|c| "=-,([{<|:;*".contains(c))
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
