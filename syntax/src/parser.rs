//! The machinery under the grammar: a token cursor, a tree builder and error recovery.

mod blame;
mod token_errors;

pub(crate) use blame::Break;
use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::lexer::{self, Token};
use crate::lines::{has_line_end, indentation, last_word_below};
use crate::{ErrorKind, Fix, MAX_NESTING, Parse, Region, SyntaxError};
use crate::{SyntaxKind as K, TextRange, TextSize};

pub(crate) struct Parser<'t> {
    text: &'t str,
    pub region: Region,
    tokens: Vec<Token>,
    /// Indices into `tokens` of all but trivia.
    significant: Vec<usize>,
    /// Index into `significant`.
    position: usize,
    /// How many of `tokens` are in the tree.
    emitted: usize,
    /// Finished elements that have no parent yet, each with its height.
    stack: Vec<(NodeOrToken<GreenNode, GreenToken>, usize)>,
    depth: usize,
    too_deep: Option<TextRange>,
    errors: Vec<SyntaxError>,
    /// After an error, further ones are its echoes until the grammar finds its feet.
    recovering: bool,
    /// The position at which the last entry of a `{ … }` began.
    entry: Option<usize>,
}

/// Where a node starts. One mark can be finished repeatedly, to nest to the left.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, region: Region) -> Parser<'t> {
        let tokens = match region {
            Region::Host => lexer::ocaml::lex(text, 0),
            _ => open_quotes(text, lexer::forest::lex(text, 0, region).0),
        };
        let significant = (0..tokens.len()).filter(|&i| !tokens[i].kind.is_trivia()).collect();
        Parser {
            text,
            region,
            tokens,
            significant,
            position: 0,
            emitted: 0,
            stack: Vec::new(),
            depth: 0,
            too_deep: None,
            errors: Vec::new(),
            recovering: false,
            entry: None,
        }
    }

    fn token(&self, ahead: usize) -> Option<&Token> {
        let index = self.significant.get(self.position + ahead).filter(|_| self.too_deep.is_none());
        index.map(|&index| &self.tokens[index])
    }

    pub fn nth(&self, ahead: usize) -> K {
        self.token(ahead).map_or(K::Eof, |token| token.kind)
    }

    pub fn nth_text(&self, ahead: usize) -> &'t str {
        self.token(ahead).map_or("", |token| &self.text[token.range])
    }

    pub fn kind(&self) -> K {
        self.nth(0)
    }

    pub fn text(&self) -> &'t str {
        self.nth_text(0)
    }

    pub fn at(&self, kind: K) -> bool {
        self.kind() == kind
    }

    /// The kinds and texts of the tokens from here on.
    pub fn upcoming(&self) -> impl Iterator<Item = (K, &'t str)> {
        (0..).map(|n| (self.nth(n), self.nth_text(n))).take_while(|(kind, _)| *kind != K::Eof)
    }

    fn previous_range(&self) -> TextRange {
        let previous = self.position.checked_sub(1).map(|position| self.significant[position]);
        previous.map_or(TextRange::default(), |index| self.tokens[index].range)
    }

    /// Whether the current token follows the one before it with nothing between them.
    pub fn is_attached(&self) -> bool {
        self.previous_range().end() == self.range().start()
    }

    /// The current token, or at the end of the item its last.
    pub fn range(&self) -> TextRange {
        self.token(0).map_or_else(|| self.previous_range(), |token| token.range)
    }

    fn emit_until(&mut self, end: usize) {
        for token in &self.tokens[self.emitted..end] {
            self.stack
                .push((GreenToken::new(token.kind.into(), &self.text[token.range]).into(), 0));
        }
        self.emitted = end;
    }

    pub fn bump(&mut self) {
        self.bump_as(self.kind());
    }

    pub fn bump_as(&mut self, kind: K) {
        if self.token(0).is_some() {
            let index = self.significant[self.position];
            self.tokens[index].kind = kind;
            self.emit_until(index + 1);
            self.position += 1;
        }
    }

    pub fn keyword(&mut self) {
        self.bump_as(K::Keyword);
    }

    pub fn eat(&mut self, kind: K) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub fn eat_keyword(&mut self, word: &str) -> bool {
        let found = self.text() == word;
        if found {
            self.keyword();
        }
        found
    }

    pub fn expect(&mut self, kind: K, what: &str) {
        if !self.eat(kind) {
            self.expected_sign(what);
        }
    }

    pub fn expect_keyword(&mut self, word: &str) {
        if !self.eat_keyword(word) {
            self.expected_sign(&format!("`{word}`"));
        }
    }

    /// A keyword that ends the first part of what began at the place `start`. If it is missing, that
    /// part has swallowed the next, so the line before the first that `starts_next` is at fault.
    pub fn expect_part_end(&mut self, word: &str, start: usize, starts_next: fn(&Break) -> bool) {
        if self.eat_keyword(word) {
            return;
        }
        let token = |position: usize| Some(&self.tokens[*self.significant.get(position)?]);
        let fault = (start..self.position).filter(|_| !self.recovering).find_map(|position| {
            let found =
                Break::between(self.text, token(start)?, token(position)?, token(position + 1)?);
            starts_next(&found?).then(|| token(position))?
        });
        match fault {
            Some(last) => self.report(last.range, format!("expected `{word}` after this"), None),
            None => self.expected_sign(&format!("`{word}`")),
        }
    }

    /// The place of the current token, for [`Self::expect_part_end`].
    pub fn place(&self) -> usize {
        self.position
    }

    /// Starts a node at the current token; trivia before it stay outside.
    pub fn mark(&mut self) -> Mark {
        if self.token(0).is_some() {
            self.emit_until(self.significant[self.position]);
        }
        Mark(self.stack.len())
    }

    pub fn finish(&mut self, mark: Mark, kind: K) {
        let start = mark.0.min(self.stack.len());
        let height = 1 + self.stack[start..].iter().map(|(_, height)| *height).max().unwrap_or(0);
        if height > MAX_NESTING {
            self.too_deep = self.too_deep.or(Some(self.previous_range()));
        } else if self.too_deep.is_none() {
            let children = self.stack.drain(start..).map(|(child, _)| child);
            let node = GreenNode::new(kind.into(), children);
            self.stack.push((node.into(), height));
        }
    }

    /// Wraps the current token in a node.
    pub fn leaf(&mut self, kind: K) {
        let mark = self.mark();
        self.bump();
        self.finish(mark, kind);
    }

    /// Runs a rule that may recur. Past the nesting limit the rest of the item is skipped.
    pub fn nested(&mut self, rule: impl FnOnce(&mut Parser<'t>)) {
        if self.depth == MAX_NESTING {
            self.too_deep = self.too_deep.or(Some(self.range()));
            return;
        }
        self.depth += 1;
        crate::with_stack(|| rule(self));
        self.depth -= 1;
    }

    pub fn report(&mut self, range: TextRange, message: impl Into<String>, fix: Option<Fix>) {
        if !std::mem::replace(&mut self.recovering, true) {
            self.errors.push(SyntaxError { fix, ..SyntaxError::new(range, message) });
        }
    }

    pub fn error(&mut self, message: impl Into<String>) {
        self.report(self.range(), message, None);
    }

    /// Reports the current token, and offers `text` in its place.
    pub fn error_replacing(&mut self, message: impl Into<String>, text: &str) {
        let title = match text {
            "" => format!("Remove `{}`", self.text()),
            _ => format!("Replace with `{text}`"),
        };
        self.report(self.range(), message, Some(Fix::replace(title, self.range(), text)));
    }

    /// Reports that `what` is missing. If the current token starts a line that is not indented
    /// further or goes on with a clause, the line above is the unfinished one.
    pub fn expected(&mut self, what: &str) {
        let indentation = |range: TextRange| indentation(self.text, range.start());
        let is_clause = matches!(self.text(), "else" | "where" | "with");
        let is_outside = indentation(self.range()) <= indentation(self.previous_range());
        match self.ends_a_line() && (is_clause || is_outside) {
            true => self.expected_sign(what),
            false => self.unexpected(what),
        }
    }

    /// Reports a missing sign, keyword or name, which would stand on the line of what it follows.
    pub fn expected_sign(&mut self, what: &str) {
        match self.ends_a_line() {
            true => self.report(self.previous_range(), format!("expected {what} after this"), None),
            false => self.unexpected(what),
        }
    }

    /// Whether a line ends before the current token, and may have been left unfinished.
    fn ends_a_line(&self) -> bool {
        let (previous, current) = (self.previous_range(), self.range());
        self.position > 0
            && self.entry != Some(self.position)
            && !matches!(self.kind(), K::Eof | K::Unknown)
            && has_line_end(self.text, previous.end(), current.start())
    }

    /// The last word of an indented comment that ends the item, below its last line of code.
    pub fn comment_below(&self) -> Option<TextRange> {
        let last = self.tokens.iter().rfind(|token| token.kind != K::Whitespace)?;
        let first = &self.tokens[*self.significant.first()?];
        let indentation = |token: &Token| indentation(self.text, token.range.start());
        (self.at(K::Eof) && last.kind == K::Comment && indentation(last) > indentation(first))
            .then_some(())?;
        last_word_below(self.text, self.previous_range().cover(last.range))
    }

    /// Marks the start of an entry. What is wrong with its first token is its own fault.
    pub fn begin_entry(&mut self) {
        self.entry = Some(self.position);
    }

    /// Reports the current token, which stands where `what` should.
    pub fn unexpected(&mut self, what: &str) {
        let text = self.text();
        self.error(match self.kind() {
            K::Eof => format!("expected {what} after this"),
            K::QuoteClose => format!("expected {what} before the closing `$`"),
            K::String => format!("expected {what}, found a string"),
            K::QuoteOpen => format!("expected {what}, found `$…$`"),
            K::Unknown if !text.bytes().all(|byte| byte.is_ascii_graphic()) => {
                let code = text.chars().next().map_or(0, u32::from);
                format!("expected {what}, found the character U+{code:04X}")
            }
            _ => format!("expected {what}, found `{text}`"),
        });
    }

    /// Reports that `text` is missing after the previous token, and offers to add it.
    pub fn missing(&mut self, text: &str, message: &str) {
        let previous = self.previous_range();
        let fix = Fix::replace(format!("Add `{text}`"), TextRange::empty(previous.end()), text);
        self.report(previous, message, Some(fix));
    }

    /// Marks a place where the grammar is sure of itself again.
    pub fn recovered(&mut self) {
        self.recovering = false;
    }

    /// Runs `rule` and drops its errors. Returns whether it had none.
    pub fn quietly(&mut self, rule: impl FnOnce(&mut Parser<'t>)) -> bool {
        let (count, was_recovering) = (self.errors.len(), self.recovering);
        self.recovering = false;
        rule(self);
        let clean = self.errors.len() == count;
        self.errors.truncate(count);
        self.recovering = was_recovering;
        clean
    }

    /// Skips tokens into an error node until `stop` holds outside any bracket or `$…$`.
    pub fn skip_until(&mut self, stop: impl Fn(&Parser<'t>) -> bool) {
        let (mut depth, mut quoted, mut mark) = (0_usize, false, None);
        while !self.at(K::Eof) && (quoted || !self.at(K::QuoteClose)) {
            if depth == 0 && !quoted && stop(self) {
                break;
            }
            match self.kind() {
                K::QuoteOpen | K::QuoteClose => quoted = !quoted,
                kind if !quoted && kind.is_opener() => depth += 1,
                kind if !quoted && kind.is_closer() => depth = depth.saturating_sub(1),
                _ => {}
            }
            mark = mark.or_else(|| Some(self.mark()));
            self.bump();
        }
        if let Some(mark) = mark {
            self.finish(mark, K::Error);
        }
    }

    pub fn finish_item(mut self) -> Parse {
        let errors = self.final_errors();
        if self.too_deep.is_some() {
            // One token for all of it: nothing may walk a tree this deep.
            self.stack = vec![(GreenToken::new(K::Unknown.into(), self.text).into(), 0)];
        } else {
            self.emit_until(self.tokens.len());
        }
        let children = self.stack.into_iter().map(|(child, _)| child);
        Parse { green: GreenNode::new(K::Item.into(), children), errors }
    }

    /// One mistake gives one error: a fault in the tokens or the brackets explains all after it.
    fn final_errors(&mut self) -> Vec<SyntaxError> {
        if self.region == Region::Host {
            return Vec::new();
        }
        if let Some(range) = self.too_deep {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            return vec![SyntaxError {
                kind: ErrorKind::TooDeep,
                ..SyntaxError::new(range, message)
            }];
        }
        if let Some(error) = token_errors::unclosed(self.text, &self.tokens, self.region) {
            return vec![error];
        }
        let mut errors = std::mem::take(&mut self.errors);
        if !is_balanced(self.tokens.iter().map(|token| token.kind)) {
            errors.truncate(1);
            let earlier =
                |it: &SyntaxError| blame::earlier_fault(self.text, &self.tokens, it.range.start());
            if let Some(error) = errors.first().and_then(earlier) {
                errors = vec![error];
            }
        }
        errors.extend(token_errors::typeset_symbols(self.text, &self.tokens));
        let is_host_code = self.region.is_hosted();
        errors.extend(token_errors::bad_literals(self.text, &self.tokens, is_host_code));
        errors.sort_by_key(|error| error.range.start());
        errors
    }
}

pub(crate) fn is_balanced(kinds: impl Iterator<Item = K>) -> bool {
    let mut open = Vec::new();
    for kind in kinds {
        match kind {
            K::LParen => open.push(K::RParen),
            K::LBracket => open.push(K::RBracket),
            K::LBrace => open.push(K::RBrace),
            _ if kind.is_closer() && open.pop() != Some(kind) => return false,
            _ => {}
        }
    }
    open.is_empty()
}

/// Replaces each `$…$` token by its two `$` and the OCaml tokens between them.
fn open_quotes(text: &str, coarse: Vec<Token>) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(coarse.len());
    for token in coarse {
        if token.kind != K::RawQuote {
            tokens.push(token);
            continue;
        }
        let open = TextRange::at(token.range.start(), 1.into());
        let inner_end = token.range.end() - TextSize::new(u32::from(!token.unclosed));
        tokens.push(Token { kind: K::QuoteOpen, range: open, unclosed: token.unclosed });
        tokens.extend(lexer::ocaml::lex(&text[..inner_end.into()], open.end().into()));
        let close = TextRange::new(inner_end, token.range.end());
        tokens.push(Token { kind: K::QuoteClose, range: close, unclosed: false });
    }
    tokens
}
