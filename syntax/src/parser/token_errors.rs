//! Errors inside single tokens, whatever the grammar made of them.

use crate::lexer::{Token, forest};
use crate::literal::{self, BadEscape};
use crate::{Edit, Fix, SyntaxError, SyntaxKind as K, span};

pub(super) fn unclosed(text: &str, tokens: &[Token]) -> Option<SyntaxError> {
    let token = tokens.iter().find(|token| token.unclosed)?;
    let start = usize::from(token.range.start());
    let (length, message) = match token.kind {
        K::Comment => (2, "this comment is never closed: expected `*)`"),
        K::QuoteOpen => (1, "this expression is never closed: expected `$`"),
        _ if text[token.range].ends_with('”') => {
            (1, "this string ends in a curly quote: expected `\"`")
        }
        _ => (1, "this string is never closed: expected `\"`"),
    };
    Some(SyntaxError::new(span(start, start + length), message))
}

/// One error for all of an item's typeset symbols, since they come from one paste.
pub(super) fn typeset_symbols(text: &str, tokens: &[Token]) -> Option<SyntaxError> {
    let ascii = |token: &Token| {
        let text = forest::ascii_form(token.kind, &text[token.range])?;
        Some(Edit { range: token.range, text })
    };
    let edits: Vec<Edit> = tokens.iter().filter_map(ascii).collect();
    let first = edits.first()?;
    let message = format!("`{}` is the typeset form: write `{}`", &text[first.range], first.text);
    let error = SyntaxError::new(first.range, message);
    Some(SyntaxError { fix: Some(Fix { title: "Use the ASCII form".into(), edits }), ..error })
}

/// With `trust_quotes`, literals in `$…$` are the host's, which knows more forms (`1L`).
pub(super) fn bad_literals(text: &str, tokens: &[Token], trust_quotes: bool) -> Vec<SyntaxError> {
    let mut errors = Vec::new();
    let mut quoted = false;
    for token in tokens {
        let source = &text[token.range];
        let start = usize::from(token.range.start());
        let mut report = |range, message: &str| errors.push(SyntaxError::new(range, message));
        match token.kind {
            K::QuoteOpen | K::QuoteClose => quoted = !quoted,
            _ if quoted && trust_quotes => {}
            K::Int if source.ends_with(['l', 'L', 'n']) => {
                report(token.range, "there is only `int`, which has 64 bits: drop the letter");
            }
            K::Int if literal::int(source).is_none() => {
                report(token.range, "this is not a whole number that fits in 64 bits");
            }
            K::Float if literal::float(source).is_none() => {
                report(token.range, "this is not a valid number");
            }
            K::String | K::Char => {
                let mut in_range = true;
                let bytes = literal::unquote_checked(source, |escape| {
                    if let BadEscape::OutOfRange(at) = escape {
                        in_range = false;
                        let range = span(start + at.start, start + at.end);
                        report(range, "this escape names no character");
                    }
                });
                if token.kind == K::Char && bytes.len() != 1 && in_range {
                    report(token.range, "a character is one byte: use a string here");
                }
            }
            _ => {}
        }
    }
    errors
}
