//! The brackets of a block. The compilers read `[%%forest {| … |}]` and `{%%forest| … |}`; what only
//! looks like those is read here too, with a warning.

use crate::lexer::{forest, ocaml};
use crate::{Edit, Fix, Region, SyntaxError, SyntaxKind as K, TextRange, span};

const NAMES: [(&str, Region); 3] =
    [("forest", Region::ForestBlock), ("skin", Region::SkinBlock), ("pads", Region::PadsBlock)];

pub(super) struct Brackets {
    pub region: Region,
    pub range: TextRange,
    pub content: TextRange,
    pub closed: bool,
}

pub(super) struct Reader<'a> {
    pub text: &'a str,
    pub errors: &'a mut Vec<SyntaxError>,
    pub warnings: &'a mut Vec<SyntaxError>,
}

impl Reader<'_> {
    /// Reads the block that opens at `start`, if one does.
    pub fn block(&mut self, start: usize) -> Option<Brackets> {
        let text = self.text;
        let is_short = text[start..].starts_with("{%");
        (is_short || text[start..].starts_with("[%")).then_some(())?;
        let signs = span(start + 1, start + 2 + usize::from(text[start + 2..].starts_with('%')));
        let name = self.token(signs.end().into())?.1;
        let &(proper, region) = NAMES.iter().find(|it| is_slip(&text[name], it.0))?;
        let Some(tag) = self.tag(name.end().into(), is_short) else {
            if &text[name] == proper && !is_short {
                self.warn_of_payload(span(start, name.end().into()), proper);
            }
            return None;
        };
        let (inside, closer) = (usize::from(tag.end()) + 1, format!("|{}}}", &text[tag]));
        let (content_end, closed) = content_end(text, inside, &closer);
        let (content, mut end) = (span(inside, content_end), content_end);
        if closed {
            let closing = span(content_end, content_end + closer.len());
            end = if is_short { closing.end().into() } else { self.last_bracket(closing) };
            self.warn_of_opener(signs, name, proper);
            self.warn_of_content(span(start, inside), tag, content);
        } else {
            let bracket = if is_short { "" } else { "]" };
            let message = format!("this block is never closed: expected `{closer}{bracket}`");
            self.errors.push(SyntaxError::new(span(start, inside), message));
        }
        Some(Brackets { region, range: span(start, end), content, closed })
    }

    /// The first token from `at` on that is no space or comment.
    fn token(&self, mut at: usize) -> Option<(K, TextRange)> {
        while at < self.text.len() {
            let (kind, end, _) = ocaml::next(self.text, at);
            if !kind.is_trivia() {
                return Some((kind, span(at, end)));
            }
            at = end;
        }
        None
    }

    /// The `id` of the `{id|` after an extension's name.
    fn tag(&self, mut at: usize, is_short: bool) -> Option<TextRange> {
        let text = self.text;
        let brace = match is_short {
            true => text.len() - text[at..].trim_start_matches([' ', '\t']).len() - 1,
            false => loop {
                let (kind, token) = self.token(at)?;
                if !matches!(kind, K::Semicolon | K::LParen) {
                    break text[token].starts_with('{').then_some(token.start().into())?;
                }
                at = token.end().into();
            },
        };
        let tag = ocaml::quoted_string_tag(text.as_bytes(), brace)?;
        Some(span(brace + 1, brace + 1 + tag.len()))
    }

    /// The end of the `]` after `closing`, past any `)`, `;;` and attributes.
    fn last_bracket(&mut self, closing: TextRange) -> usize {
        let (mut at, mut depth) = (closing.end().into(), 0);
        while let Some((kind, token)) = self.token(at) {
            at = token.end().into();
            match kind {
                K::RBracket if depth == 0 => return at,
                K::RBracket => depth -= 1,
                K::LBracket if depth > 0 || self.text[at..].starts_with('@') => depth += 1,
                K::Semicolon | K::RParen => {}
                _ if depth > 0 => {}
                _ => break,
            }
        }
        let fix = Fix::replace("Add `]`", TextRange::empty(closing.end()), "]");
        let error = SyntaxError::new(closing, "expected `]` after this");
        self.errors.push(SyntaxError { fix: Some(fix), ..error });
        closing.end().into()
    }

    fn warn(&mut self, range: TextRange, message: String, fix: Option<Fix>) {
        self.warnings.push(SyntaxError { fix, ..SyntaxError::new(range, message) });
    }

    fn warn_of_opener(&mut self, signs: TextRange, name: TextRange, proper: &str) {
        if self.text[signs] != *"%%" {
            let message = format!("a block makes definitions, so it needs `%%` before `{proper}`");
            self.warn(signs, message, Some(Fix::replace("Change to `%%`", signs, "%%")));
        }
        if self.text[name] != *proper {
            let message = format!("OCaml Forest has no `{}` block", &self.text[name]);
            self.warn(
                name,
                message,
                Some(Fix::replace(format!("Change to `{proper}`"), name, proper)),
            );
        }
    }

    fn warn_of_content(&mut self, opener: TextRange, tag: TextRange, content: TextRange) {
        if !tag.is_empty() {
            let end = usize::from(content.end()) + 1;
            let tags = [tag, span(end, end + usize::from(tag.len()))];
            let edits = tags.map(|range| Edit { range, text: String::new() }).into();
            let fix = Fix { title: "Use `{| … |}`".into(), edits };
            let message = "OCaml Forest reads only `{| … |}`, with no word in the brackets";
            self.warn(tag, message.into(), (!self.text[content].contains("|}")).then_some(fix));
        }
        let text = &self.text[content];
        let may_be_empty = text.trim().is_empty() || text.trim_start().starts_with("(*");
        let is_blank = |token: &crate::lexer::Token| token.kind.is_trivia() && !token.unclosed;
        if may_be_empty && forest::lex(text, 0, Region::ForestBlock).0.iter().all(is_blank) {
            self.warn(opener, "OCaml Forest needs at least one definition in a block".into(), None);
        }
    }

    fn warn_of_payload(&mut self, opener: TextRange, name: &str) {
        let string = self.token(opener.end().into()).filter(|(kind, _)| *kind == K::String);
        let fix = string.and_then(|(_, range)| {
            self.text[range].strip_prefix('"')?.strip_suffix('"')?;
            let content = String::from_utf8(crate::literal::unquote(&self.text[range])).ok()?;
            let quoted = format!("{{| {content} |}}");
            (!content.contains("|}")).then(|| Fix::replace("Use `{| … |}`", range, quoted))
        });
        self.warn(opener, format!("OCaml Forest reads only `[%%{name} {{| … |}}]`"), fix);
    }
}

/// Whether `word` is `name`, up to case and one slip of the finger.
fn is_slip(word: &str, name: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let (word, name) = (word.as_bytes(), name.as_bytes());
    let same = word.iter().zip(name).take_while(|(a, b)| a == b).count();
    match (&word[same..], &name[same..]) {
        ([a, b, word @ ..], [c, d, name @ ..]) if (a, b) == (d, c) && word == name => true,
        // One other letter in a short name makes another word, such as `skip`.
        ([_, word @ ..], [_, name @ ..]) if word == name => same + name.len() > 3,
        (word, name) => word == name || word.get(1..) == Some(name) || name.get(1..) == Some(word),
    }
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

/// The end of another preprocessor's `{%name| … |}` at `start`, which is a string.
pub(super) fn foreign_string_end(text: &str, start: usize) -> Option<usize> {
    let rest = text[start..].strip_prefix("{%")?;
    let bar = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"%._ \t".contains(c))?;
    let content = rest[bar..].strip_prefix('|')?;
    let closer = format!("|{}}}", rest[..bar].split_whitespace().nth(1).unwrap_or_default());
    Some(
        content
            .find(&closer)
            .map_or(text.len(), |at| text.len() - content.len() + at + closer.len()),
    )
}
