//! Finds where definitions begin. They have no terminator: the next starts at `name =` or at an
//! item keyword.

use std::cell::Cell;

use smol_str::SmolStr;

use super::{ItemKind, ItemSpan};
use crate::lexer::{self, Token};
use crate::{Region, SyntaxKind as K, TextRange, TextSize, literal};

/// Cuts `text[start..]` into items, and says whether that [was local](super::Outline::is_local).
pub(super) fn split(text: &str, start: usize, region: Region) -> (Vec<ItemSpan>, bool) {
    let (all, is_guess) = lexer::forest::lex(text, start);
    let tokens: Vec<&Token> = all.iter().filter(|token| !token.kind.is_trivia()).collect();
    let scan = Scan { text, tokens: &tokens, region, is_local: Cell::new(!is_guess) };
    let span = |start, kind, name: Option<SmolStr>| ItemSpan {
        range: TextRange::new(start, TextSize::of(text)),
        kind,
        region,
        names: name.into_iter().collect(),
    };
    let mut items: Vec<ItemSpan> = Vec::new();
    let (mut at, mut depth) = (0, 0_usize);
    while at < tokens.len() {
        let header = scan.header(at, depth);
        if let Some(header) = &header {
            let mut from = TextSize::new(start as u32);
            if let Some(previous) = items.last_mut() {
                from = end_with_trailing_comments(text, &all, tokens[at - 1]);
                previous.range = TextRange::new(previous.range.start(), from);
            }
            items.push(span(from, header.kind, header.name.clone()));
            depth = 0;
        } else if items.is_empty() {
            items.push(span(TextSize::new(start as u32), ItemKind::Stray, None));
        }
        depth += usize::from(tokens[at].kind.is_opener());
        depth = depth.saturating_sub(usize::from(tokens[at].kind.is_closer()));
        at += header.map_or(1, |header| header.length);
    }
    if items.is_empty() && start < text.len() {
        items.push(span(TextSize::new(start as u32), ItemKind::Stray, None));
    }
    (items, scan.is_local.get())
}

fn end_with_trailing_comments(text: &str, all: &[Token], last: &Token) -> TextSize {
    let after = all.partition_point(|token| token.range.start() < last.range.end());
    let on_this_line = all[after..].iter().take_while(|token| match token.kind {
        K::Whitespace => !text[token.range].contains(['\n', '\r']),
        kind => kind == K::Comment,
    });
    on_this_line.filter(|token| token.kind == K::Comment).last().unwrap_or(last).range.end()
}

struct Header {
    kind: ItemKind,
    name: Option<SmolStr>,
    /// In tokens.
    length: usize,
}

struct Scan<'t> {
    text: &'t str,
    tokens: &'t [&'t Token],
    region: Region,
    is_local: Cell<bool>,
}

impl Scan<'_> {
    fn kind(&self, at: usize) -> K {
        self.tokens.get(at).map_or(K::Eof, |token| token.kind)
    }

    fn text(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| &self.text[token.range])
    }

    fn is_word(&self, at: usize) -> bool {
        matches!(self.kind(at), K::Ident | K::UpperIdent)
    }

    fn starts_line(&self, at: usize) -> bool {
        let (Some(before), Some(token)) = (at.checked_sub(1), self.tokens.get(at)) else {
            return true;
        };
        let gap = TextRange::new(self.tokens[before].range.end(), token.range.start());
        self.text[gap].bytes().any(|byte| byte == b'\n' || byte == b'\r')
    }

    /// Whether the token before `at` leaves a spec, skin or type unfinished.
    fn awaits_operand(&self, at: usize) -> bool {
        let Some(before) = at.checked_sub(1) else { return false };
        match self.kind(before) {
            K::Ident | K::UpperIdent => {
                let word = self.text(before);
                matches!(word, "is" | "pads" | "binary" | "typeof" | "of" | "URL" | "where")
            }
            K::Less => before == 0 || self.kind(before - 1) != K::Greater,
            K::Semicolon => self.region != Region::LayoutFile,
            K::Greater | K::Tilde | K::Underscore | K::Int | K::String | K::Char | K::RawQuote => {
                false
            }
            kind => !kind.is_closer(),
        }
    }

    fn header(&self, at: usize, depth: usize) -> Option<Header> {
        if !self.is_word(at) {
            return None;
        }
        let plain = |length| {
            let kind = match self.region {
                Region::SkinFile | Region::SkinBlock => ItemKind::Skin,
                Region::LayoutFile => ItemKind::Layout,
                Region::PadsBlock => ItemKind::Pads,
                _ => ItemKind::Spec,
            };
            Header { kind, name: Some(self.text(at).into()), length }
        };
        if self.kind(at + 1) == K::Equals {
            // Inside a directory, `x = file` is a field with the wrong sign.
            let is_field = depth > 0
                && matches!(self.kind(at - 1), K::LBrace | K::Semicolon | K::Comma)
                && self.bracket_closes_after(at);
            return (!is_field).then(|| plain(2));
        }
        if let Some(header) = self.keyword_header(at, depth) {
            return Some(header);
        }
        // No valid text has a word here, so it is a definition that lacks its `=`.
        let continues = matches!(self.text(at), "option" | "where" | "is" | "of" | "Plist");
        let stands_alone = depth == 0 && self.starts_line(at) && !self.awaits_operand(at);
        (stands_alone && !continues && self.kind(at + 1) != K::ColonColon).then(|| plain(1))
    }

    /// Whether a `}` soon closes a brace that is open at `at`.
    fn bracket_closes_after(&self, at: usize) -> bool {
        self.is_local.set(false);
        let mut depth = 0;
        self.tokens[at..].iter().take(2_000).any(|token| {
            depth += i32::from(token.kind == K::LBrace) - i32::from(token.kind == K::RBrace);
            depth < 0
        })
    }

    fn keyword_header(&self, at: usize, depth: usize) -> Option<Header> {
        let kind = match self.text(at) {
            "import" => ItemKind::Import,
            "skin" => ItemKind::Skin,
            "let" => ItemKind::Helper,
            "ptype" | "pdatatype" => ItemKind::Pads,
            "struct" if self.region == Region::LayoutFile => ItemKind::Layout,
            _ => return None,
        };
        if kind == ItemKind::Import && self.kind(at + 1) == K::String {
            let path = String::from_utf8_lossy(&literal::unquote(self.text(at + 1))).into();
            return Some(Header { kind, name: Some(path), length: 2 });
        }
        let mut name = at + 1;
        let mut end = name + usize::from(self.is_word(name));
        if kind == ItemKind::Helper {
            name += usize::from(self.text(name) == "rec" && self.is_word(name + 1));
            end = self.parameters_end(name);
        }
        let is_complete = end > name
            && self.kind(end) == if kind == ItemKind::Layout { K::LBrace } else { K::Equals };
        let leads_a_line = self.starts_line(at) && !self.starts_line(at + 1);
        let is_free = !self.awaits_operand(at);
        let header =
            |name: Option<&str>, length| Header { kind, name: name.map(Into::into), length };
        if !is_complete || (at + 1..end).any(|word| self.starts_line(word)) {
            self.is_local.set(false);
        }
        if is_complete && (is_free || leads_a_line) && !self.takes_next_definition(kind, end) {
            return Some(header(Some(self.text(name)), end - at));
        }
        let has_name = leads_a_line && self.is_word(name);
        (is_free && depth == 0).then(|| match has_name {
            true => header(Some(self.text(name)), name + 1 - at),
            false => header(None, 1),
        })
    }

    /// Whether the `name =` that ends at `equals` starts a line and a spec. Then the keyword above
    /// it is still being typed, and must not take it.
    fn takes_next_definition(&self, kind: ItemKind, equals: usize) -> bool {
        let body = equals + 1;
        let is_path = self.kind(body + 1) == K::ColonColon;
        let starts_spec = match kind {
            ItemKind::Helper => self.kind(body) != K::RawQuote || is_path,
            ItemKind::Skin => {
                let is_keyword =
                    crate::is_reserved(self.text(body)) && self.kind(body + 1) != K::LParen;
                is_path
                    || is_keyword
                    || matches!(self.kind(body + 1), K::At | K::LBrace) && self.is_word(body)
            }
            _ => false,
        };
        starts_spec && self.starts_line(equals - 1)
    }

    /// The end of a helper's name and parameters.
    fn parameters_end(&self, name: usize) -> usize {
        let is_parameter = |at: usize| {
            let starts_item =
                self.starts_line(at) && matches!(self.text(at), "skin" | "ptype" | "pdatatype");
            matches!(self.kind(at), K::Ident | K::Underscore)
                && self.text(at) != "let"
                && !starts_item
        };
        (name..self.tokens.len()).find(|&at| !is_parameter(at)).unwrap_or(self.tokens.len())
    }
}
