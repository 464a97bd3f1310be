//! Finds the blocks of a `.ml` file, and the top-level OCaml items that their expressions may use.

use smol_str::SmolStr;

use super::{Block, ItemKind, ItemSpan, Outline, definitions};
use crate::lexer::{Token, ocaml};
use crate::{Fix, Region, SyntaxError, SyntaxKind as K, TextRange, span};

pub(super) fn outline(text: &str) -> Outline {
    let mut scan =
        Scan { text, outline: Outline::default(), item: Vec::new(), depth: 0, modules: Vec::new() };
    let mut at = 0;
    while at < text.len() {
        if let Some(end) = scan.block(at) {
            at = end;
            continue;
        }
        let (kind, end, unclosed) = ocaml::next(text, at);
        if !kind.is_trivia() {
            scan.token(Token { kind, range: span(at, end), unclosed });
        }
        at = end;
    }
    scan.end_item();
    scan.outline
}

struct Scan<'t> {
    text: &'t str,
    outline: Outline,
    /// The tokens of the top-level item being read.
    item: Vec<Token>,
    depth: usize,
    /// For each `struct` around a block that is still open, the index of its first item.
    modules: Vec<usize>,
}

impl Scan<'_> {
    /// Reads the block that opens at `start`, if one does, and returns its end.
    fn block(&mut self, start: usize) -> Option<usize> {
        let text = self.text;
        if !text[start..].starts_with("[%%") {
            return None;
        }
        let name = skip_trivia(text, start + 3);
        let name_end = (name < text.len()).then(|| ocaml::next(text, name).1)?;
        let region = match &text[name..name_end] {
            "forest" => Region::ForestBlock,
            "skin" => Region::SkinBlock,
            "pads" => Region::PadsBlock,
            _ => return None,
        };
        let open = skip_trivia(text, name_end);
        text[open..].starts_with('{').then_some(())?;
        let tag = ocaml::quoted_string_tag(text.as_bytes(), open)?;
        let closer = format!("|{}}}", String::from_utf8_lossy(tag));
        let inside = open + closer.len();
        let (content_end, closed) = content_end(text, inside, &closer);
        let mut end = content_end;
        if closed {
            end += closer.len();
            let bracket = skip_trivia(text, end);
            if text[bracket..].starts_with(']') {
                end = bracket + 1;
            } else {
                let mut error = SyntaxError::new(span(content_end, end), "expected `]` after this");
                error.fix = Some(Fix::replace("Add `]`", span(end, end), "]"));
                self.outline.errors.push(error);
            }
        } else {
            let message = format!("this block is never closed: expected `{closer}]`");
            self.outline.errors.push(SyntaxError::new(span(start, inside), message));
        }
        self.enter_modules();
        self.outline.items.extend(definitions::split(&text[..content_end], inside, region).0);
        let content = span(inside, content_end);
        self.outline.blocks.push(Block { region, range: span(start, end), content, closed });
        Some(end)
    }

    /// A block inside a module sees that module's items, so they are read again as top-level ones.
    fn enter_modules(&mut self) {
        let tokens = std::mem::take(&mut self.item);
        let mut unclosed = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            match self.nesting(token) {
                1 => unclosed.push(index),
                -1 => drop(unclosed.pop()),
                _ => {}
            }
        }
        self.depth = 0;
        for (index, token) in tokens.into_iter().enumerate() {
            if unclosed.binary_search(&index).is_err() {
                self.token(token);
            } else if &self.text[token.range] == "struct" {
                self.end_item();
                self.modules.push(self.outline.items.len());
            } else {
                self.item.push(token);
            }
        }
        self.end_item();
    }

    /// After its `end`, what a module defined may or may not shadow the names outside it.
    fn leave_module(&mut self, end: Token) {
        self.end_item();
        let Some(first) = self.modules.pop() else { return };
        let inside =
            self.outline.items[first..].iter().filter(|item| item.kind == ItemKind::Helper);
        let names = inside.flat_map(|item| item.names.iter().cloned()).collect();
        self.outline.items.push(ItemSpan {
            range: end.range,
            kind: ItemKind::Foreign,
            region: Region::Host,
            names,
        });
    }

    fn nesting(&self, token: &Token) -> isize {
        match &self.text[token.range] {
            "begin" | "struct" | "sig" | "object" => 1,
            "end" => -1,
            _ => isize::from(token.kind.is_opener()) - isize::from(token.kind.is_closer()),
        }
    }

    fn token(&mut self, token: Token) {
        let word = &self.text[token.range];
        if self.depth == 0 && word == "end" {
            return self.leave_module(token);
        }
        if self.depth == 0 && self.starts_item(word) {
            self.end_item();
        }
        self.depth = self.depth.saturating_add_signed(self.nesting(&token));
        self.item.push(token);
        if self.depth == 0 && self.text[..token.range.end().into()].ends_with(";;") {
            self.item.truncate(self.item.len().saturating_sub(2));
            self.end_item();
        }
    }

    fn starts_item(&self, word: &str) -> bool {
        let Some(last) = self.item.last() else { return true };
        let before = &self.text[last.range];
        let has_no_expressions =
            matches!(&self.text[self.item[0].range], "type" | "exception" | "external");
        match word {
            "let" if has_no_expressions => true,
            // A `let` cannot be an argument, so one after a finished expression is top-level.
            "let" => match last.kind {
                K::Ident => !BEFORE_EXPRESSION.contains(&before),
                K::UpperIdent | K::Int | K::Float | K::String | K::Char | K::TypeVariable => true,
                kind => kind.is_closer(),
            },
            "open" | "include" | "module" | "type" | "exception" | "external" | "class" => {
                !matches!(before, "let" | "module" | "with" | "and" | "|" | ":" | "class")
            }
            _ => false,
        }
    }

    fn end_item(&mut self) {
        let tokens = std::mem::take(&mut self.item);
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return };
        let words: Vec<(K, &str)> = tokens.iter().map(|t| (t.kind, &self.text[t.range])).collect();
        let of_kind = |wanted: fn(K) -> bool| {
            words[1..].iter().filter(move |(kind, _)| wanted(*kind)).map(|(_, word)| *word)
        };
        let (kind, names) = match words[0].1 {
            "let" => (ItemKind::Helper, bound_names(&words)),
            "open" | "include" => {
                let path = words[1..].iter().skip_while(|(_, word)| *word == "!");
                let path = path.take_while(|(kind, _)| matches!(kind, K::UpperIdent | K::Dot));
                (ItemKind::Open, vec![path.map(|(_, word)| *word).collect()])
            }
            "module" | "external" => {
                let mut names = of_kind(|kind| matches!(kind, K::Ident | K::UpperIdent));
                let name = names.find(|word| !matches!(*word, "rec" | "type"));
                (ItemKind::Foreign, name.map(SmolStr::from).into_iter().collect())
            }
            "type" | "exception" => (ItemKind::Foreign, constructors_and_fields(&words)),
            _ => return,
        };
        let range = TextRange::new(first.range.start(), last.range.end());
        self.outline.items.push(ItemSpan { range, kind, region: Region::Host, names });
    }
}

const BEFORE_EXPRESSION: &[&str] = &[
    "in", "then", "else", "do", "if", "match", "try", "when", "while", "to", "downto", "lazy",
    "assert", "mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or",
];

fn skip_trivia(text: &str, mut at: usize) -> usize {
    while at < text.len() {
        let (kind, end, _) = ocaml::next(text, at);
        if !kind.is_trivia() {
            break;
        }
        at = end;
    }
    at
}

/// Where a block's content ends, and whether at its own closer rather than at the next block.
fn content_end(text: &str, inside: usize, closer: &str) -> (usize, bool) {
    let rest = &text[inside..];
    let close = rest.find(closer);
    let content = &rest[..close.unwrap_or(rest.len())];
    let next_block = content.match_indices("[%%").map(|(at, _)| at).find(|&at| {
        let before = &content[..at];
        before.ends_with(['\n', '\r'])
            && content[at..].lines().next().is_some_and(|line| line.contains("{|"))
            && before.matches("(*").count() <= before.matches("*)").count()
    });
    (inside + next_block.unwrap_or(content.len()), next_block.is_none() && close.is_some())
}

/// The names that a top-level `let … and …` binds.
fn bound_names(words: &[(K, &str)]) -> Vec<SmolStr> {
    let mut names = Vec::new();
    let mut open_lets = 0_usize;
    for (at, (_, word)) in words.iter().enumerate() {
        match *word {
            "let" => open_lets += 1,
            // `let … in …` at the top is an expression, and binds nothing.
            "in" if open_lets <= 1 => return Vec::new(),
            "in" => open_lets -= 1,
            _ => {}
        }
        if open_lets == 1 && matches!(*word, "let" | "and") {
            let rest = &words[at + 1..];
            let rest = rest.strip_prefix(&[(K::Ident, "rec")]).unwrap_or(rest);
            let left = rest.iter().take_while(|(kind, _)| *kind != K::Equals);
            let variables =
                left.filter(|(kind, _)| *kind == K::Ident).map(|(_, name)| (*name).into());
            match rest {
                [(K::Ident, name), (next, _), ..] if !matches!(next, K::Comma | K::ColonColon) => {
                    names.push((*name).into());
                }
                [(K::LParen, _), (K::Operator | K::Equals, name), (K::RParen, _), ..] => {
                    names.push((*name).into());
                }
                _ => names.extend(variables),
            }
        }
    }
    names
}

/// A type's constructors, and its record fields with a leading dot.
fn constructors_and_fields(words: &[(K, &str)]) -> Vec<SmolStr> {
    let next_kinds = words.iter().skip(1).map(|(kind, _)| *kind).chain([K::Eof]);
    let names =
        words.iter().zip(next_kinds).filter_map(|(&(kind, word), next)| match (kind, next) {
            (K::UpperIdent, next) if next != K::Dot => Some(word.into()),
            (K::Ident, K::Colon) => Some(format!(".{word}").into()),
            _ => None,
        });
    names.collect()
}
