//! Changes JSON in place. What is new is laid out like its neighbours.

use std::fmt::Write;

use syntax::with_stack;

use crate::formats::data::tree::{Kind, Node};
use crate::formats::document::brackets::Brackets;
use crate::formats::document::change::{Change, Entry, Fresh, models, part_of};
use crate::formats::document::layout::{BLANKS, LINE_ENDS, Page};

/// How a document is laid out.
#[derive(Clone, Copy)]
pub struct Style<'t> {
    /// One level of indentation, or `None` for all on one line.
    indent: Option<&'t str>,
    colon: &'t str,
    /// After a comma, within a line.
    space: &'t str,
    /// What is not ASCII is written as `\u` escapes.
    is_escaped: bool,
}

impl<'t> Style<'t> {
    pub const INDENTED: Style<'static> = Style { indent: Some("  "), ..Style::ONE_LINE };
    pub const ONE_LINE: Style<'static> =
        Style { indent: None, colon: ": ", space: " ", is_escaped: false };

    pub fn of(page: Page<'t>, root: &Node) -> Style<'t> {
        let mut firsts = std::iter::successors(Some(root), |it| it.items().first());
        let colon = firsts.find_map(|it| it.members().first());
        let colon = colon.map(|it| page.at(it.key_span.end..it.value.span.start));
        let colon = colon.filter(|it| !it.contains(LINE_ENDS) && it.len() <= 3).unwrap_or(": ");
        let lines = page.at(root.span.clone()).split(LINE_ENDS).skip(1);
        let mut indents = lines.map(|it| &it[..it.len() - it.trim_start_matches(BLANKS).len()]);
        let is_multiline = page.at(root.span.clone()).contains(LINE_ENDS);
        Style {
            indent: is_multiline.then(|| indents.find(|it| !it.is_empty()).unwrap_or("")),
            colon,
            space: if colon.ends_with(' ') { " " } else { "" },
            is_escaped: page.text.is_ascii() && has_unicode_escape(page.text),
        }
    }
}

fn has_unicode_escape(text: &str) -> bool {
    let code = |at: usize| u16::from_str_radix(text.get(at + 2..at + 6)?, 16).ok();
    text.match_indices("\\u").any(|(at, _)| code(at).is_some_and(|it| it > 0xA0))
}

pub struct Writer<'t> {
    pub page: Page<'t>,
    pub style: Style<'t>,
}

impl Writer<'_> {
    /// The whole page, with `root` changed.
    pub fn document(&self, root: &Node, change: &Change) -> String {
        let text = self.node(root, change, Some(""));
        self.page.spliced(0..self.page.text.len(), [(root.span.clone(), text)])
    }

    /// `indent` is that of the line that the node's entry starts, if it starts one.
    fn node(&self, node: &Node, change: &Change, indent: Option<&str>) -> String {
        let is_empty = node.items().is_empty() && node.members().is_empty();
        match change {
            Change::Keep => self.page.at(node.span.clone()).into(),
            Change::Entries(entries) if !is_empty => with_stack(|| self.entries(node, entries)),
            _ => self.fresh(&Fresh::of(node, change), indent, Some(node).filter(|_| !is_empty)),
        }
    }

    fn entries(&self, node: &Node, entries: &[Entry]) -> String {
        let members = node.members().iter().map(|it| (it.key_span.start, &it.value));
        let olds: Vec<_> =
            members.chain(node.items().iter().map(|it| (it.span.start, it))).collect();
        let is_object = matches!(node.kind, Kind::Object(..));
        let piece = |(entry, model): (&Entry, Option<usize>)| {
            let (start, old) = olds[model.unwrap_or(0)];
            let indent = self.page.indentation(start).filter(|_| start > node.span.start + 1);
            let text = match entry {
                Entry::Old(_, change) => {
                    self.page.at(start..old.span.start).to_owned() + &self.node(old, change, indent)
                }
                Entry::New(key, fresh) if is_object => {
                    let model = Some(old).filter(|it| it.form().is_some());
                    self.string(key) + self.style.colon + &self.fresh(fresh, indent, model)
                }
                Entry::New(_, fresh) => self.fresh(fresh, indent, Some(old)),
            };
            (entry.origin(), text)
        };
        let ranges: Vec<_> = olds.iter().map(|(start, it)| *start..it.span.end).collect();
        let (page, span, space) = (self.page, node.span.clone(), self.style.space);
        Brackets { page, span, entries: &ranges, space, drops_comments: true }
            .with(models(entries, olds.len()).map(piece).collect())
    }

    /// It stays on one line if there is no `indent`, or if its `model` does.
    pub fn fresh(&self, fresh: &Fresh, indent: Option<&str>, model: Option<&Node>) -> String {
        let is_flat = |it: &Node| {
            it.span.len() > 2
                && it.form().is_some()
                && !self.page.at(it.span.clone()).contains(LINE_ENDS)
        };
        let outer = indent.filter(|_| !model.is_some_and(is_flat));
        let inner = outer.zip(self.style.indent).map(|(outer, step)| format!("{outer}{step}"));
        let part =
            |key: &str, it| with_stack(|| self.fresh(it, inner.as_deref(), part_of(model, key)));
        let ([open, close], parts): (_, Vec<String>) = match fresh {
            Fresh::Null => return "null".into(),
            Fresh::Word(word) => return word.clone(),
            Fresh::String(text) => return self.string(text),
            Fresh::Array(items) => (['[', ']'], items.iter().map(|it| part("", it)).collect()),
            Fresh::Object(members) => {
                let member = |(key, it)| self.string(key) + self.style.colon + &part(key, it);
                (
                    ['{', '}'],
                    members.iter().map(|(key, it)| (key.as_str(), it)).map(member).collect(),
                )
            }
        };
        let end = self.page.line_end;
        match outer.zip(inner).filter(|_| !parts.is_empty()) {
            Some((outer, inner)) => {
                format!(
                    "{open}{end}{inner}{}{end}{outer}{close}",
                    parts.join(&format!(",{end}{inner}"))
                )
            }
            None => format!("{open}{}{close}", parts.join(&format!(",{}", self.style.space))),
        }
    }

    fn string(&self, text: &str) -> String {
        let mut out = String::with_capacity(text.len() + 2);
        for char in serde_json::Value::from(text).to_string().chars() {
            let is_plain =
                char.is_ascii() || !self.style.is_escaped && self.page.encoding.holds(char);
            if is_plain && !char.is_control() {
                out.push(char);
            } else {
                char.encode_utf16(&mut [0; 2])
                    .iter()
                    .for_each(|unit| _ = write!(out, "\\u{unit:04x}"));
            }
        }
        out
    }
}
