//! Errors inside single tokens, whatever the grammar made of them.

use crate::lexer::comments::may_hide_a_delimiter;
use crate::lexer::{Token, forest};
use crate::lines::{has_line_end, indented_run_end, last_word_below, line_start};
use crate::literal::{self, BadEscape};
use crate::{Edit, Fix, Region, SyntaxError, SyntaxKind as K, TextRange, TextSize, span};

pub(super) fn unclosed(text: &str, tokens: &[Token], region: Region) -> Option<SyntaxError> {
    let at = tokens.iter().position(|token| token.unclosed)?;
    let (before, token) = (&tokens[..at], &tokens[at]);
    let in_block = || cut_comment(text, before, token).filter(|_| region.is_hosted());
    if let Some(error) = in_block().or_else(|| early_dollar(text, before, token)) {
        return Some(error);
    }
    // Inside `$…$` a string that lacks its end has paired up with the next, on a later line.
    let in_quote = before.iter().rev().take_while(|it| it.kind != K::QuoteClose);
    let runs_on =
        |it: &&Token| it.kind == K::String && has_line_end(text, it.range.start(), it.range.end());
    let token =
        in_quote.filter(runs_on).last().filter(|_| token.kind == K::String).unwrap_or(token);
    let (length, noun, closer) = match token.kind {
        K::Comment => (2, "comment", "*)"),
        K::QuoteOpen => (1, "expression", "$"),
        _ => (1, "string", "\""),
    };
    let opening = TextRange::at(token.range.start(), length.into());
    Some(match last_line(text, &tokens[at..]) {
        Some(word) => SyntaxError::new(
            word,
            format!("expected `{closer}` after this: the {noun} is never closed"),
        ),
        None if token.kind == K::String && text[token.range].ends_with('”') => {
            SyntaxError::new(opening, "this string ends in a curly quote: expected `\"`")
        }
        None => {
            SyntaxError::new(opening, format!("this {noun} is never closed: expected `{closer}`"))
        }
    })
}

/// A comment on the line of `unclosed` that has ended inside a string.
fn cut_comment(text: &str, before: &[Token], unclosed: &Token) -> Option<SyntaxError> {
    let comment = before.iter().rfind(|it| it.kind == K::Comment)?.range;
    let is_cut = unclosed.kind != K::Comment
        && !has_line_end(text, comment.end(), unclosed.range.start())
        && may_hide_a_delimiter(&text[comment]);
    let end = usize::from(comment.end());
    let message = "OCaml Forest ends the comment here, although this stands in a string";
    is_cut.then(|| SyntaxError::new(span(end - 2, end), message))
}

/// A `$` that ends its line, where the expression goes on below it to `unclosed`.
fn early_dollar(text: &str, before: &[Token], unclosed: &Token) -> Option<SyntaxError> {
    let last = before.last().filter(|_| unclosed.kind == K::QuoteOpen)?.kind;
    let ends_expression =
        last.is_closer() || matches!(last, K::Ident | K::UpperIdent | K::String | K::Int);
    let close =
        before.iter().rposition(|it| it.kind == K::QuoteClose).filter(|_| ends_expression)?;
    let (range, next) =
        (before[close].range, before[close + 1..].iter().find(|it| !it.kind.is_trivia())?);
    let message = "this `$` comes too early: the lines below it end in another `$`";
    let fix = Some(Fix::replace("Remove this `$`", range, ""));
    let is_last = text[unclosed.range.end().into()..].starts_with(|c: char| !c.is_alphanumeric())
        || unclosed.range.end() == TextSize::of(text);
    (is_last && has_line_end(text, range.end(), next.range.start()))
        .then(|| SyntaxError { fix, ..SyntaxError::new(range, message) })
}

/// The last word of an unclosed comment or `$…$`, if the lines below its first are its own. Code
/// that it has only swallowed has a `$` of its own, or follows the code before a comment.
fn last_line(text: &str, tokens: &[Token]) -> Option<TextRange> {
    let opening = tokens[0].range;
    let range = match tokens[0].kind {
        K::Comment => {
            let before = &text[line_start(text, opening.start())..opening.start().into()];
            let start = usize::from(opening.start());
            let own = opening.intersect(span(start, indented_run_end(text, start)));
            own.filter(|_| before.trim().is_empty())?
        }
        K::QuoteOpen => {
            let close = tokens.iter().find(|token| token.kind == K::QuoteClose)?;
            let inside = TextRange::new(opening.end(), close.range.end());
            let is_spec = |it: &Token| {
                it.kind == K::Operator && text[it.range].contains('$') || &text[it.range] == "is"
            };
            let own = tokens[1..].iter().take_while(|token| token.kind != K::QuoteClose);
            Some(inside).filter(|_| !own.into_iter().any(is_spec))?
        }
        _ => return None,
    };
    last_word_below(text, range)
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
