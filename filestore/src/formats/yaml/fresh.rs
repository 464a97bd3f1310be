//! New YAML. A string is quoted wherever YAML 1.1 or 1.2 would read it as something else.

use syntax::with_stack;

use super::scalar;
use crate::formats::data::tree::{Form, Kind, Node};
use crate::formats::document::change::{Fresh, part_of};
use crate::formats::document::layout::Page;

/// What a value follows in a block, with the column of that entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Document,
    /// `key:`
    Value(usize),
    /// `-`
    Item(usize),
    /// `- &anchor`
    Anchored(usize),
}

pub struct Printer<'t> {
    page: Page<'t>,
    /// How far a mapping is indented under its key, and how far a list.
    mapping_step: usize,
    list_step: usize,
}

impl<'t> Printer<'t> {
    pub fn new(page: Page<'t>, root: Option<&Node>) -> Printer<'t> {
        let column = |at: usize| at - page.line_start(at);
        let (mut mapping, mut list, mut pending) = (None, None, Vec::from_iter(root));
        while let Some(node) = pending.pop().filter(|_| mapping.is_none() || list.is_none()) {
            let is_block = |it: &&Node| it.form() == Some(Form::Block);
            for inner in node.members().iter().map(|it| &it.value).filter(is_block) {
                let step =
                    if matches!(inner.kind, Kind::Array(..)) { &mut list } else { &mut mapping };
                *step =
                    step.or_else(|| column(inner.span.start).checked_sub(column(node.span.start)));
                pending.push(inner);
            }
            pending.extend(node.items().iter().filter(is_block));
        }
        let mapping_step = mapping.or(list).filter(|it| *it > 0).unwrap_or(2);
        Printer { page, mapping_step, list_step: list.unwrap_or(mapping_step) }
    }

    pub fn document(&self, fresh: &Fresh) -> String {
        self.after_indicator(fresh, Place::Document, None, "") + self.page.line_end
    }

    pub fn item(&self, fresh: &Fresh, column: usize, model: Option<&Node>) -> String {
        format!("-{}", self.after_indicator(fresh, Place::Item(column), model, ""))
    }

    pub fn member(&self, key: &str, fresh: &Fresh, column: usize, model: Option<&Node>) -> String {
        let value = self.after_indicator(fresh, Place::Value(column), model, "");
        format!("{}:{value}", self.key(key, false))
    }

    /// Whether it is written as a block of entries.
    pub fn needs_lines(&self, fresh: &Fresh, model: Option<&Node>) -> bool {
        fresh.has_parts()
            && model.is_none_or(|it| {
                it.resolved().form() != Some(Form::Brackets) || it.resolved().span.len() <= 2
            })
    }

    /// The text after a `-` or a `:`. `comment` ends its first line.
    pub fn after_indicator(
        &self,
        fresh: &Fresh,
        place: Place,
        model: Option<&Node>,
        comment: &str,
    ) -> String {
        let new_line = |column: usize| format!("{}{}", self.page.line_end, " ".repeat(column));
        let (space, outer) = match place {
            Place::Document => ("", 0),
            Place::Value(column) | Place::Item(column) | Place::Anchored(column) => (" ", column),
        };
        if !self.needs_lines(fresh, model) {
            let Fresh::String(text) = fresh else {
                return format!("{space}{}{comment}", self.flow(fresh, model));
            };
            let quote = self.first_byte(model);
            let wants_block =
                matches!(quote, Some(b'|' | b'>')) || text.contains('\n') && quote != Some(b'"');
            let block = scalar::block(text, quote == Some(b'>'), self.page.encoding);
            let Some((header, lines)) =
                block.filter(|_| wants_block && !comment.contains(['\n', '\r']))
            else {
                return format!("{space}{}{comment}", self.string(text, false, model));
            };
            let column = self
                .block_column(model)
                .filter(|it| *it > outer)
                .unwrap_or(outer + self.mapping_step);
            let line = |it: &&str| new_line(if it.is_empty() { 0 } else { column }) + it;
            return format!(
                "{space}{header}{comment}{}",
                lines.iter().map(line).collect::<String>()
            );
        }
        let column = match (place, fresh) {
            (Place::Document, _) => 0,
            (Place::Value(_), Fresh::Array(_)) => outer + self.list_step,
            (Place::Value(_), _) => outer + self.mapping_step,
            _ => outer + 2,
        };
        let entries: Vec<String> = with_stack(|| match fresh {
            Fresh::Array(items) => {
                items.iter().map(|it| self.item(it, column, part_of(model, ""))).collect()
            }
            Fresh::Object(members) => members
                .iter()
                .map(|(key, it)| self.member(key, it, column, part_of(model, key)))
                .collect(),
            _ => Vec::new(),
        });
        let entries = entries.join(&new_line(column));
        match place {
            Place::Document | Place::Item(_) if comment.is_empty() => format!("{space}{entries}"),
            Place::Document => format!("{}{}{entries}", comment.trim_start(), new_line(0)),
            _ => format!("{comment}{}{entries}", new_line(column)),
        }
    }

    pub fn flow(&self, fresh: &Fresh, model: Option<&Node>) -> String {
        with_stack(|| match fresh {
            Fresh::Null => "null".into(),
            Fresh::Word(word) => word.clone(),
            Fresh::String(text) => self.string(text, true, model),
            Fresh::Array(items) => {
                let items: Vec<_> =
                    items.iter().map(|it| self.flow(it, part_of(model, ""))).collect();
                format!("[{}]", items.join(", "))
            }
            Fresh::Object(members) => {
                let member =
                    |(key, it): &(String, Fresh)| self.flow_member(key, it, part_of(model, key));
                format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
            }
        })
    }

    pub fn flow_member(&self, key: &str, fresh: &Fresh, model: Option<&Node>) -> String {
        format!("{}: {}", self.key(key, true), self.flow(fresh, model))
    }

    /// A key is read as it is spelt, so `2` goes with the `0` and `1` that a map has.
    fn key(&self, key: &str, is_in_flow: bool) -> String {
        let is_count = key.parse::<u32>().is_ok_and(|it| it.to_string() == key);
        let is_plain = is_count || matches!(key, "y" | "n");
        if is_plain { key.into() } else { self.string(key, is_in_flow, None) }
    }

    fn first_byte(&self, model: Option<&Node>) -> Option<u8> {
        let model = model?.resolved();
        self.page
            .at(model.span.clone())
            .bytes()
            .next()
            .filter(|_| matches!(model.kind, Kind::String(_)))
    }

    /// How far the lines of a block scalar are indented.
    fn block_column(&self, model: Option<&Node>) -> Option<usize> {
        let written = self.page.at(model?.span.clone()).strip_prefix(['|', '>'])?;
        let line = written.split(['\n', '\r']).skip(1).find(|it| !it.trim().is_empty())?;
        Some(line.len() - line.trim_start_matches(' ').len())
    }

    fn string(&self, text: &str, is_in_flow: bool, model: Option<&Node>) -> String {
        let (encoding, quote) = (self.page.encoding, self.first_byte(model));
        // Where a date or a `yes` stood without quotes, its readers expect the same again.
        let follows_model = matches!(model.map(|it| &it.resolved().kind), Some(Kind::String(old))
            if scalar::old_meaning(old) == scalar::old_meaning(text));
        let is_safe = scalar::old_meaning(text).is_none() || follows_model;
        match quote {
            Some(b'"') => scalar::double_quoted(text, encoding),
            Some(b'\'') => scalar::single_quoted(text, encoding)
                .unwrap_or_else(|| scalar::double_quoted(text, encoding)),
            _ if is_safe && scalar::may_be_plain(text, is_in_flow, encoding) => text.into(),
            _ => scalar::double_quoted(text, encoding),
        }
    }
}
