//! TOML's values: scalars, arrays and inline tables.

use std::fmt::Write;
use std::ops::Range;

use syntax::with_stack;
use toml_edit::Datetime;

use crate::formats::data::tree::{Form, Kind, Member, Node};
use crate::formats::document::brackets::Brackets;
use crate::formats::document::change::{Change, Entry, Fresh, models, part_of};
use crate::formats::document::layout::{LINE_ENDS, Page};
use crate::value::Misfit;

pub type Text<T = String> = Result<T, Misfit>;

#[derive(Clone, Copy)]
pub struct Inline<'t>(pub Page<'t>);

/// A value in an inline table, under a key that may be dotted.
struct Pair<'n, 't> {
    /// From the start of the whole key.
    range: Range<usize>,
    value: &'n Node<'t>,
}

impl Inline<'_> {
    pub fn node(&self, node: &Node, change: &Change) -> Text {
        let page = self.0;
        with_stack(|| match change {
            Change::Keep => Ok(page.at(node.span.clone()).into()),
            Change::Entries(entries) if !node.items().is_empty() => self.array(node, entries),
            Change::Entries(entries) if !node.members().is_empty() => self.table(node, entries),
            Change::Entries(_) => {
                let text = self.fresh(&Fresh::of(node, change), None)?;
                let inside = page.at(node.span.start + 1..node.span.end - 1);
                Ok(if inside.contains('#') {
                    format!("{}{inside}{}", &text[..1], &text[1..])
                } else {
                    text
                })
            }
            Change::Replace(fresh) => self.fresh(fresh, Some(node)),
        })
    }

    fn array(&self, node: &Node, entries: &[Entry]) -> Text {
        let items = node.items();
        let piece = |(entry, model): (&Entry, Option<usize>)| {
            let text = match entry {
                Entry::Old(at, change) => self.node(&items[*at], change),
                Entry::New(_, fresh) => self.fresh(fresh, model.map(|at| &items[at])),
            };
            Ok((entry.origin(), text?))
        };
        let pieces = models(entries, items.len()).map(piece).collect::<Text<_>>()?;
        let ranges: Vec<_> = items.iter().map(|it| it.span.clone()).collect();
        let (page, span) = (self.0, node.span.clone());
        Ok(Brackets { page, span, entries: &ranges, space: " ", drops_comments: true }.with(pieces))
    }

    fn table(&self, node: &Node, entries: &[Entry]) -> Text {
        let (page, mut pairs) = (self.0, Vec::new());
        let mut pending: Vec<&Member> = node.members().iter().collect();
        while let Some(Member { value, .. }) = pending.pop() {
            match value.form() {
                Some(Form::Dotted) => pending.extend(value.members()),
                _ => pairs.push(Pair { range: value.span.clone(), value }),
            }
        }
        pairs.sort_by_key(|it| it.range.start);
        let mut at = node.span.start + 1;
        for pair in &mut pairs {
            pair.range.start = key_start(page.text, at);
            at = pair.range.end;
        }
        let mut pieces = Vec::new();
        self.pairs(node, entries, "", &pairs, &mut pieces)?;
        pieces.sort_by_key(|it| it.0.unwrap_or(usize::MAX));
        let ranges: Vec<_> = pairs.iter().map(|it| it.range.clone()).collect();
        let span = node.span.clone();
        Ok(Brackets { page, span, entries: &ranges, space: " ", drops_comments: false }
            .with(pieces))
    }

    /// Adds the pairs of a table, whose keys start with `prefix`.
    fn pairs(
        &self,
        table: &Node,
        entries: &[Entry],
        prefix: &str,
        pairs: &[Pair],
        pieces: &mut Vec<(Option<usize>, String)>,
    ) -> Text<()> {
        for entry in entries {
            let (Member { key, value, .. }, change) = match entry {
                Entry::Old(at, change) => (&table.members()[*at], change),
                Entry::New(key, fresh) => {
                    pieces.push((None, format!("{prefix}{}", self.pair(key, fresh, None)?)));
                    continue;
                }
            };
            let kept: Vec<_> =
                (0..value.members().len()).map(|at| Entry::Old(at, Change::Keep)).collect();
            let inner = match change {
                _ if value.form() != Some(Form::Dotted) => {
                    let at = pairs.partition_point(|it| it.value.span.start < value.span.start);
                    let head = self.0.at(pairs[at].range.start..value.span.start);
                    pieces.push((Some(at), head.to_owned() + &self.node(value, change)?));
                    continue;
                }
                Change::Keep => &kept,
                Change::Entries(entries) if !entries.is_empty() => entries,
                _ => {
                    pieces.push((
                        None,
                        format!("{prefix}{}", self.pair(key, &Fresh::of(value, change), None)?),
                    ));
                    continue;
                }
            };
            with_stack(|| {
                self.pairs(value, inner, &format!("{prefix}{}.", self.key(key)), pairs, pieces)
            })?;
        }
        Ok(())
    }

    pub fn pair(&self, key: &str, fresh: &Fresh, model: Option<&Node>) -> Text {
        Ok(format!("{} = {}", self.key(key), self.fresh(fresh, model)?))
    }

    pub fn fresh(&self, fresh: &Fresh, model: Option<&Node>) -> Text {
        let all =
            |parts: &mut dyn Iterator<Item = Text>| with_stack(|| parts.collect::<Text<Vec<_>>>());
        Ok(match fresh {
            Fresh::Null => {
                return Err(Misfit::new("TOML has no `null`"));
            }
            Fresh::Word(word) => word.clone(),
            Fresh::String(text) => self.string(text, model),
            Fresh::Array(items) => {
                format!(
                    "[{}]",
                    all(&mut items.iter().map(|it| self.fresh(it, part_of(model, ""))))?.join(", ")
                )
            }
            Fresh::Object(members) if members.is_empty() => "{}".into(),
            Fresh::Object(members) => {
                let mut pairs =
                    members.iter().map(|(key, it)| self.pair(key, it, part_of(model, key)));
                format!("{{ {} }}", all(&mut pairs)?.join(", "))
            }
        })
    }

    pub fn key(&self, key: &str) -> String {
        let is_bare = !key.is_empty()
            && key.bytes().all(|it| it.is_ascii_alphanumeric() || b"_-".contains(&it));
        if is_bare { key.into() } else { self.string(key, None) }
    }

    /// In the quotes of its `model`, if they can hold it. Where a date stood, a date has none.
    fn string(&self, text: &str, model: Option<&Node>) -> String {
        let Page { encoding, line_end, .. } = self.0;
        let old = model
            .filter(|it| matches!(it.kind, Kind::String(_)))
            .map_or("\"", |it| self.0.at(it.span.clone()));
        if !old.starts_with(['"', '\'']) && text.parse::<Datetime>().is_ok() {
            return text.into();
        }
        let is_multiline = old.starts_with("\"\"\"") || old.starts_with("'''");
        let is_raw =
            |it: char| !it.is_control() && encoding.holds(it) || is_multiline && it == '\n';
        let is_literal = old.starts_with('\'') && text.chars().all(|it| is_raw(it) && it != '\'');
        let quotes = if is_literal { "'" } else { "\"" }.repeat(if is_multiline { 3 } else { 1 });
        let mut out = quotes.clone();
        // A line end just after the opening quotes is no part of the string.
        if is_multiline && (old[3..].starts_with(LINE_ENDS) || text.starts_with('\n')) {
            out += line_end;
        }
        for char in text.chars() {
            let _ = match char {
                '\n' if is_multiline => out.write_str(line_end),
                '"' | '\\' if !is_literal => write!(out, "\\{char}"),
                '\n' => out.write_str("\\n"),
                '\r' => out.write_str("\\r"),
                '\t' => out.write_str("\\t"),
                _ if is_raw(char) => out.write_char(char),
                ..='\u{FFFF}' => write!(out, "\\u{:04X}", u32::from(char)),
                _ => write!(out, "\\U{:08X}", u32::from(char)),
            };
        }
        out + &quotes
    }
}

/// Past the spaces, comments and comma before a key of an inline table.
fn key_start(text: &str, at: usize) -> usize {
    let mut is_in_comment = false;
    let is_trivia = |byte: &u8| {
        is_in_comment = *byte == b'#' || is_in_comment && !b"\n\r".contains(byte);
        is_in_comment || b" \t\n\r,".contains(byte)
    };
    at + text.bytes().skip(at).take_while(is_trivia).count()
}
