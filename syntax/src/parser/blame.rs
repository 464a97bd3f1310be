//! Where a bracket is missing. The grammar notices that only when it can go no further, often many
//! lines later; the indentation says which line is unfinished.

use crate::lexer::Token;
use crate::lines::{has_line_end, indentation, indented_run_end};
use crate::{Fix, SyntaxError, SyntaxKind as K, TextRange, TextSize};

const BRACKETS: [(K, K, [&str; 2]); 3] = [
    (K::LParen, K::RParen, ["(", ")"]),
    (K::LBracket, K::RBracket, ["[", "]"]),
    (K::LBrace, K::RBrace, ["{", "}"]),
];

/// A line end between two tokens of a construct.
pub(crate) struct Break {
    /// The next line is indented no further than the construct's first.
    pub is_outside: bool,
    /// An operand ends the line and another starts the next, with no sign to join them.
    pub is_unjoined: bool,
}

impl Break {
    pub(super) fn between(text: &str, first: &Token, last: &Token, next: &Token) -> Option<Break> {
        let is_operand = |kind| matches!(kind, K::Ident | K::UpperIdent | K::String | K::Int);
        let margin = |token: &Token| indentation(text, token.range.start());
        has_line_end(text, last.range.end(), next.range.start()).then(|| Break {
            is_outside: margin(next) <= margin(first),
            is_unjoined: (is_operand(last.kind) || last.kind.is_closer())
                && (is_operand(next.kind) || next.kind.is_opener()),
        })
    }
}

/// For an item whose brackets do not match: an error to stand for the grammar's `first`, if an
/// earlier line is at fault.
pub(super) fn earlier_fault(text: &str, all: &[Token], first: TextSize) -> Option<SyntaxError> {
    let tokens: Vec<&Token> = all.iter().filter(|token| !token.kind.is_trivia()).collect();
    let error = early_comment_end(text, all).or_else(|| Lines::new(text, &tokens).fault(first))?;
    let end = error.range.end();
    (end <= first && has_line_end(text, end, first)).then_some(error)
}

/// A `*)` that closes nothing, in the lines that go on from a comment.
fn early_comment_end(text: &str, all: &[Token]) -> Option<SyntaxError> {
    let stray = all.windows(2).position(|it| it[0].kind == K::Star && it[1].kind == K::RParen)?;
    let comment = all[..stray].iter().rfind(|token| token.kind == K::Comment)?.range;
    let goes_on = indented_run_end(text, comment.start().into()) > all[stray].range.start().into();
    let range = TextRange::new(comment.end() - TextSize::of("*)"), comment.end());
    let message = "the comment ends here, but its text goes on to another `*)`";
    let fix = Some(Fix::replace("Remove this `*)`", range, ""));
    goes_on.then(|| SyntaxError { fix, ..SyntaxError::new(range, message) })
}

struct Lines<'t> {
    text: &'t str,
    tokens: &'t [&'t Token],
    /// For each of [`BRACKETS`], how many more open than close.
    excess: [isize; 3],
}

struct Line {
    indentation: usize,
    /// The index of its first token.
    first: usize,
}

fn bracket(kind: K) -> Option<usize> {
    BRACKETS.iter().position(|&(opener, closer, _)| kind == opener || kind == closer)
}

fn excess(tokens: &[&Token]) -> [isize; 3] {
    let mut excess = [0; 3];
    for (which, token) in tokens.iter().filter_map(|it| Some((bracket(it.kind)?, it))) {
        excess[which] += if token.kind.is_opener() { 1 } else { -1 };
    }
    excess
}

impl<'t> Lines<'t> {
    fn new(text: &'t str, tokens: &'t [&'t Token]) -> Lines<'t> {
        Lines { text, tokens, excess: excess(tokens) }
    }

    fn fault(&self, first_error: TextSize) -> Option<SyntaxError> {
        // Each open bracket, with the indentation of its line.
        let (mut lines, mut open) = (Vec::<Line>::new(), Vec::<(usize, usize)>::new());
        for (at, token) in self.tokens.iter().enumerate() {
            let start = token.range.start();
            let starts_line =
                at == 0 || has_line_end(self.text, self.tokens[at - 1].range.end(), start);
            if starts_line {
                lines.push(Line { indentation: indentation(self.text, start), first: at });
            }
            let (here, which) = (lines.last()?.indentation, bracket(token.kind));
            let closed = which.filter(|_| token.kind.is_closer());
            if let Some(&(top, margin)) = open.last().filter(|_| starts_line) {
                let may_stand_at_margin =
                    closed == Some(top) || matches!(token.kind, K::Semicolon | K::Comma);
                let has_ended = here < margin + usize::from(!may_stand_at_margin);
                let has_ended = has_ended || top == 0 && self.ends_a_condition(&lines, at);
                if has_ended && self.excess[top] > 0 && start <= first_error {
                    return Some(self.missing(at - 1, BRACKETS[top].2[1], ""));
                }
            }
            match closed {
                Some(which) if self.excess[which] < 0 => match open.pop() {
                    Some((top, margin)) if top == which && (!starts_line || here <= margin) => {}
                    _ if first_error >= start => return None,
                    _ if starts_line => return self.unopened(&lines, which, here),
                    // It ends the last line of what it should enclose.
                    None if first_error < self.tokens[lines.last()?.first].range.start() => {
                        return self.unopened(&lines, which, here.checked_sub(1)?);
                    }
                    _ => return None,
                },
                Some(_) => _ = open.pop(),
                None => open.extend(which.map(|which| (which, here))),
            }
        }
        None
    }

    /// Whether the line that starts at `at` is rather a branch than a part of the condition above it.
    fn ends_a_condition(&self, lines: &[Line], at: usize) -> bool {
        let above = &self.tokens[lines[lines.len() - 2].first..at];
        let has = |word| above.iter().any(|token| &self.text[token.range] == word);
        let end = Break::between(self.text, above[0], self.tokens[at - 1], self.tokens[at]);
        has("if") && !has("then") && end.is_some_and(|end| end.is_unjoined)
            || has("match") && self.tokens[at].kind == K::Bar
    }

    /// Blames the last line above that stands at `margin`, for the closer in the last of `lines`.
    fn unopened(&self, lines: &[Line], which: usize, margin: usize) -> Option<SyntaxError> {
        let head = lines[..lines.len() - 1].iter().rposition(|it| it.indentation <= margin)?;
        let own = lines[head].first..lines[head + 1].first;
        let (_, closer, [opening, closing]) = BRACKETS[which];
        if excess(&self.tokens[own.clone()])[which] > 0 {
            return None;
        }
        let early = self.tokens[own.clone()].iter().rev().take_while(|it| it.kind.is_closer());
        Some(match early.filter(|it| it.kind == closer).last() {
            Some(early) => {
                let message = format!(
                    "this `{closing}` comes too early: the lines below it end in another `{closing}`"
                );
                SyntaxError::new(early.range, message)
            }
            None => {
                let reason = format!(": the lines below it end in `{closing}`");
                SyntaxError { fix: None, ..self.missing(own.end - 1, opening, &reason) }
            }
        })
    }

    fn missing(&self, after: usize, sign: &str, reason: &str) -> SyntaxError {
        let range = self.tokens[after].range;
        let fix = Some(Fix::replace(format!("Add `{sign}`"), TextRange::empty(range.end()), sign));
        SyntaxError {
            fix,
            ..SyntaxError::new(range, format!("expected `{sign}` after this{reason}"))
        }
    }
}
