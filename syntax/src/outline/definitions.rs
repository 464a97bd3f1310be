//! Finds where definitions begin. They have no terminator: the next starts at `name =` or at an
//! item keyword.

use std::cell::Cell;

use smol_str::SmolStr;

use super::{ItemKind, ItemSpan};
use crate::lexer::{self, Token};
use crate::lines::{indentation, indented_run_end};
use crate::{Format, Region, SyntaxKind as K, TextRange, TextSize, Wrapper, literal};

/// Cuts `text[start..]` into items, and says whether that [was local](super::Outline::is_local).
pub(super) fn split(text: &str, start: usize, region: Region) -> (Vec<ItemSpan>, bool) {
    let (all, looked_ahead) = lexer::forest::lex(text, start, region);
    let tokens: Vec<&Token> = all.iter().filter(|token| !token.kind.is_trivia()).collect();
    let scan = Scan { text, tokens: &tokens, region, is_local: Cell::new(!looked_ahead) };
    let span = |start, kind, name: Option<SmolStr>| ItemSpan {
        range: TextRange::new(start, TextSize::of(text)),
        kind,
        region,
        names: name.into_iter().collect(),
    };
    let mut items: Vec<ItemSpan> = Vec::new();
    // The places of the brackets that are open.
    let (mut at, mut open) = (0, Vec::new());
    // The indentation of the current item, if it starts a line.
    let mut margin = None;
    while at < tokens.len() {
        let prose = open.is_empty().then(|| scan.rest_of_comment(&all, at)).flatten();
        let header = prose.or_else(|| scan.header(at, &open));
        let length = header.as_ref().map_or(1, |header| header.length);
        let header =
            header.filter(|it| it.kind == ItemKind::Stray || !scan.is_body(at, it, margin));
        if let Some(header) = &header {
            let mut from = TextSize::new(start as u32);
            if let Some(previous) = items.last_mut() {
                let inner = margin.filter(|_| !open.is_empty());
                from = end_with_trailing_comments(text, &all, tokens[at - 1], inner);
                previous.range = TextRange::new(previous.range.start(), from);
            }
            items.push(span(from, header.kind, header.name.clone()));
            open.clear();
        } else if items.is_empty() {
            items.push(span(TextSize::new(start as u32), ItemKind::Stray, None));
        }
        if header.is_some() || at == 0 {
            margin = scan.starts_line(at).then(|| scan.indentation(at));
        }
        if tokens[at].kind.is_opener() {
            open.push(at);
        } else if tokens[at].kind.is_closer() {
            open.pop();
        }
        at += length;
    }
    if items.is_empty() && start < text.len() {
        items.push(span(TextSize::new(start as u32), ItemKind::Stray, None));
    }
    (items, scan.is_local.get())
}

/// The end of `last`, or of the comments after it on its line. An item with an open bracket also
/// keeps those that are indented beyond its `margin`.
fn end_with_trailing_comments(
    text: &str,
    all: &[Token],
    last: &Token,
    margin: Option<usize>,
) -> TextSize {
    let after = all.partition_point(|token| token.range.start() < last.range.end());
    let own = all[after..].iter().take_while(|token| match token.kind {
        K::Whitespace if text[token.range].contains(['\n', '\r']) => {
            margin.is_some_and(|margin| indentation(text, token.range.end()) > margin)
        }
        kind => kind.is_trivia(),
    });
    own.filter(|token| token.kind == K::Comment).last().unwrap_or(last).range.end()
}

/// The words that may go on with a definition that seems finished.
const CONTINUATIONS: [&str; 12] = [
    "option", "where", "is", "of", "Plist", "only", "with", "else", "warn", "list", "map", "unique",
];

/// How many tokens are searched for a `}`.
const MAX_LOOKAHEAD: usize = 2_000;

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

    fn indentation(&self, at: usize) -> usize {
        indentation(self.text, self.tokens[at].range.start())
    }

    /// Whether what looks like a header is an indented line of the item above, whose own first line
    /// is unfinished: it lacks an `=`, or the lines end in a `}` that nothing opens.
    fn is_body(&self, at: usize, header: &Header, margin: Option<usize>) -> bool {
        let is_outside = |at, margin| self.starts_line(at) && self.indentation(at) <= margin;
        let Some(margin) = margin.filter(|&it| self.starts_line(at) && !is_outside(at, it)) else {
            return false;
        };
        self.is_local.set(false);
        // A word with nothing after it may as well start a definition.
        if self.kind(at + 1) == K::Eof || self.is_word(at + 1) && is_outside(at + 1, margin) {
            return false;
        }
        let last = at + header.length - 1;
        if self.kind(last) != K::Equals && !matches!(self.kind(last + 1), K::Equals | K::LBrace) {
            return !matches!(header.kind, ItemKind::Import | ItemKind::Skin | ItemKind::Pads)
                || self.kind(at + 1) == K::Colon;
        }
        let mut depth = 0;
        for next in (at..self.tokens.len()).take(MAX_LOOKAHEAD) {
            depth +=
                i32::from(self.kind(next) == K::LBrace) - i32::from(self.kind(next) == K::RBrace);
            if depth < 0 || is_outside(next, margin) {
                break;
            }
        }
        depth < 0
    }

    /// The indented lines from `at` on, if they follow a comment and end in a `*)` that closes nothing.
    fn rest_of_comment(&self, all: &[Token], at: usize) -> Option<Header> {
        let start = self.tokens[at].range.start();
        self.text[..start.into()].trim_ascii_end().ends_with("*)").then_some(())?;
        let before = &all[..all.partition_point(|token| token.range.start() < start)];
        let comment = before.iter().rfind(|token| token.kind != K::Whitespace)?;
        (comment.kind == K::Comment && self.starts_line(at)).then_some(())?;
        let end = indented_run_end(self.text, comment.range.start().into());
        let length = self.tokens[at..].partition_point(|it| usize::from(it.range.end()) <= end);
        let is_closed_again = length > 1
            && (self.kind(at + length - 2), self.kind(at + length - 1)) == (K::Star, K::RParen);
        is_closed_again.then(|| {
            self.is_local.set(false);
            Header { kind: ItemKind::Stray, name: None, length }
        })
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

    /// Whether the word before `at` may be a keyword that awaits an operand, or a spec's name.
    fn may_be_operand(&self, at: usize) -> bool {
        let word = at.checked_sub(1).map_or("", |before| self.text(before));
        word == "nocase" || Format::named(word).is_some() || Wrapper::named(word).is_some()
    }

    /// Whether the word at `at` belongs to a directory's `let` or names a format's option. Those
    /// have an `=` too, and only a brace that is never closed makes them definitions.
    fn is_entry(&self, at: usize, open: &[usize]) -> bool {
        let Some(&brace) = open.last().filter(|&&brace| self.kind(brace) == K::LBrace) else {
            return false;
        };
        let before_brace = brace.checked_sub(1).map_or("", |before| self.text(before));
        let first = match before_brace {
            "with" if self.kind(at + 1) == K::Equals => at,
            "dir" | "directory" if self.text(at) == "let" && self.is_word(at + 1) => at,
            "dir" | "directory" if self.text(at - 1) == "let" => at - 1,
            _ => return false,
        };
        let before = &self.text[..self.tokens[first].range.start().into()];
        !before.ends_with(['\n', '\r']) || self.bracket_closes_after(first)
    }

    /// The end of the `(a, b)` that may start at `at`.
    fn past_parameters(&self, at: usize) -> usize {
        if self.kind(at) != K::LParen {
            return at;
        }
        let is_inside = |at: &usize| self.is_word(*at) || self.kind(*at) == K::Comma;
        let end = (at + 1..self.tokens.len()).find(|at| !is_inside(at));
        end.filter(|&end| self.kind(end) == K::RParen).map_or(at, |end| end + 1)
    }

    /// Whether what starts at `at` can only be a data type.
    fn starts_data(&self, at: usize) -> bool {
        self.region == Region::ForestFile
            && match self.kind(at) {
                K::LBrace | K::Bar | K::Underscore => true,
                K::LParen => {
                    matches!(self.kind(at + 2), K::Bar | K::RParen)
                        && self.kind(at + 1) == K::String
                }
                K::LBracket => self.kind(at + 2) == K::Colon,
                _ => matches!(self.text(at + 1), "of" | "list" | "unique"),
            }
    }

    fn header(&self, at: usize, open: &[usize]) -> Option<Header> {
        if !self.is_word(at) || self.is_entry(at, open) {
            return None;
        }
        let depth = open.len();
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
        let end = self.past_parameters(at + 1);
        if self.kind(end) == K::Equals {
            return Some(plain(end + 1 - at));
        }
        // A record's field may have any name.
        if depth > 0 && self.kind(at + 1 + usize::from(self.kind(at + 1) == K::String)) == K::Colon
        {
            return None;
        }
        if let Some(header) = self.keyword_header(at, depth) {
            return Some(header);
        }
        // No valid text has a word here, so it is a definition that lacks its `=`.
        let continues = CONTINUATIONS.contains(&self.text(at)) || self.may_be_operand(at);
        let stands_alone = depth == 0 && self.starts_line(at) && !self.awaits_operand(at);
        (stands_alone && !continues && self.kind(at + 1) != K::ColonColon).then(|| plain(1))
    }

    /// Whether a `}` soon closes a brace that is open at `at`.
    fn bracket_closes_after(&self, at: usize) -> bool {
        self.is_local.set(false);
        let mut depth = 0;
        self.tokens[at..].iter().take(MAX_LOOKAHEAD).any(|token| {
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
            "type" if depth == 0 || self.starts_line(at) && self.text(at + 1) != "is" => {
                ItemKind::Data
            }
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
        } else if end > name {
            end = self.past_parameters(end);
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
        // In `a = type b = file` the word is a spec's name, wherever the lines end.
        let may_be_name = kind == ItemKind::Data && end == name + 1 && !self.starts_data(end + 1);
        let is_keyword = is_free || leads_a_line && !may_be_name;
        if is_complete && is_keyword && !self.takes_next_definition(kind, end) {
            return Some(header(Some(self.text(name)), end - at));
        }
        let has_name = leads_a_line && self.is_word(name);
        let is_operand = self.may_be_operand(at) && !self.starts_line(at);
        (is_free && depth == 0 && !is_operand).then(|| match has_name {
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
            ItemKind::Skin | ItemKind::Data => {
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
            let starts_item = self.starts_line(at)
                && matches!(self.text(at), "skin" | "ptype" | "pdatatype")
                || self.starts_line(at) && self.text(at) == "type" && self.starts_data(at + 3);
            matches!(self.kind(at), K::Ident | K::Underscore)
                && self.text(at) != "let"
                && !starts_item
        };
        (name..self.tokens.len()).find(|&at| !is_parameter(at)).unwrap_or(self.tokens.len())
    }
}
