//! Strings inside comments.
//!
//! Read plainly, a comment ends at its first free `*)`, so `(* "(a*)" *)` ends inside its string;
//! and `(* 5" *) a = "x" :: file` must go on meaning what it says. So a string hides a `(*` or `*)`
//! only where the plain reading is certainly malformed.

use std::cell::Cell;

use super::{Lexeme, line_end, string_end};
use crate::SyntaxKind as K;
use crate::lines::indented_run_end;

/// How many bytes may be read again for one text, beyond a multiple of its length.
const MAX_REREAD: usize = 32 << 20;

/// Chooses between the two readings of the tokens in one text.
pub(super) struct Readings<'t> {
    text: &'t str,
    budget: Cell<usize>,
    /// The last token that was no space or comment.
    last: Cell<(K, &'t str)>,
    /// Some choice rested on text beyond its token.
    pub looked_ahead: Cell<bool>,
}

impl<'t> Readings<'t> {
    pub fn new(text: &'t str) -> Readings<'t> {
        let budget = Cell::new(MAX_REREAD.saturating_add(text.len().saturating_mul(4)));
        Readings { text, budget, last: Cell::new((K::Eof, "")), looked_ahead: Cell::new(false) }
    }

    /// `token`, which is at `at`, or its other reading. Tokens must come in the order of the text.
    pub fn choose(
        &self,
        at: usize,
        token: Lexeme,
        plain: impl Fn(usize) -> Lexeme,
        hiding: impl Fn(usize) -> Lexeme,
    ) -> Lexeme {
        if at == 0 {
            self.last.set((K::Eof, ""));
        }
        let token = self.reread(at, token, plain, hiding).unwrap_or(token);
        if !token.0.is_trivia() {
            self.last.set((token.0, &self.text[at..token.1]));
        }
        token
    }

    fn reread(
        &self,
        at: usize,
        token: Lexeme,
        plain: impl Fn(usize) -> Lexeme,
        hiding: impl Fn(usize) -> Lexeme,
    ) -> Option<Lexeme> {
        let source = &self.text[at..token.1];
        let is_doubtful = match token.0 {
            K::Comment => may_hide_a_delimiter(source),
            K::RawQuote => source.contains("(*") && source.contains('"'),
            _ => false,
        };
        is_doubtful.then_some(())?;
        self.looked_ahead.set(true);
        (self.budget.get() > 0).then_some(())?;
        let other = self.paid(at, hiding(at));
        let other = match other {
            (_, _, false) => other,
            // A comment that is still being typed has run into a regex further down.
            (K::Comment, ..) => Some((K::Comment, indented_run_end(self.text, at), true))
                .filter(|guess| guess.1 < token.1 && !token.2)?,
            _ => return None,
        };
        (other != token && self.is_malformed(at, plain)).then_some(other)
    }

    fn paid(&self, at: usize, token: Lexeme) -> Lexeme {
        self.budget.set(self.budget.get().saturating_sub(token.1 - at));
        token
    }

    /// Whether the plain reading from `at` meets what no valid text has. A line that ends in step
    /// settles it; once a string has run past a line's end, all that follows may be inside out.
    fn is_malformed(&self, mut at: usize, plain: impl Fn(usize) -> Lexeme) -> bool {
        let (mut is_in_step, mut last) = (true, self.last.get());
        while at < self.text.len() {
            let (kind, end, unclosed) = self.paid(at, plain(at));
            let ends_line = line_end(&self.text.as_bytes()[..end], at) < end;
            match kind {
                _ if unclosed => return true,
                K::Unknown => return true,
                K::Star if self.text[end..].starts_with(')') => return true,
                K::String if !may_precede_a_string(last) => return true,
                K::Whitespace if ends_line && is_in_step => return false,
                K::String | K::RawQuote => is_in_step &= !ends_line,
                _ => {}
            }
            if !kind.is_trivia() {
                last = (kind, &self.text[at..end]);
            }
            at = end;
        }
        false
    }
}

fn may_precede_a_string((kind, text): (K, &str)) -> bool {
    let ends_a_spec = kind.is_closer() || matches!(text, "file" | "link" | "option");
    !ends_a_spec && !matches!(kind, K::Eof | K::String | K::RawQuote)
}

/// Steps over a string that ends on its line, or else over one character. A lone `"` is prose.
pub(super) fn past_string(bytes: &[u8], at: usize) -> usize {
    match bytes[at..] {
        [b'"', ..] => string_on_line(bytes, at).unwrap_or(at + 1),
        [b'\'', b'"', b'\'', ..] => at + 3,
        [b'\\', b'"' | b'\\', ..] => at + 2,
        _ => at + 1,
    }
}

fn string_on_line(bytes: &[u8], at: usize) -> Option<usize> {
    string_end(bytes, at).filter(|&end| line_end(&bytes[..end], at) == end)
}

/// Whether a string in the comment holds a `(*` or `*)`, or may go on past the comment's end.
pub(crate) fn may_hide_a_delimiter(comment: &str) -> bool {
    let (bytes, mut at) = (comment.as_bytes(), 0);
    while let Some(next) = memchr::memchr3(b'"', b'\'', b'\\', &bytes[at..]) {
        let (start, end) = (at + next, past_string(bytes, at + next));
        let has_delimiter = |it: &str| it.contains("(*") || it.contains("*)");
        if bytes[start] == b'"' && (end == start + 1 || has_delimiter(&comment[start..end])) {
            return true;
        }
        at = end;
    }
    false
}
