//! Changes YAML in place. What is new is laid out and quoted like its neighbours.

use std::ops::Range;

use syntax::with_stack;

use super::fresh::{Place, Printer};
use super::scan::{past_indicator, past_property, past_trivia};
use crate::formats::data::tree::{Form, Kind, Node};
use crate::formats::document::brackets::Brackets;
use crate::formats::document::change::{Change, Entry, Fresh, models};
use crate::formats::document::layout::{BLANKS, LINE_ENDS, Page};

struct Writer<'t> {
    page: Page<'t>,
    printer: Printer<'t>,
}

/// An item or a member, or the document.
struct Old<'n, 't> {
    start: usize,
    /// After the `-` or the `:`. A key may have none.
    indicator: Option<usize>,
    /// After the key, if there is one.
    key_end: usize,
    node: &'n Node<'t>,
}

pub fn edit(page: Page, root: &Node, change: &Change) -> String {
    let writer = Writer { page, printer: Printer::new(page, Some(root)) };
    if root.span.is_empty() {
        // There are only comments and markers, and the value goes after them.
        let at =
            if root.span.start == 0 { page.text.len() } else { page.next_line(root.span.start) };
        let is_open = at > 0 && !page.text[..at].ends_with(LINE_ENDS);
        let line_end = if is_open { page.line_end } else { "" };
        let text = line_end.to_owned() + &writer.printer.document(&Fresh::of(root, change));
        return page.spliced(0..page.text.len(), [(at..at, text)]);
    }
    let start = if root.form() == Some(Form::Block) { 0 } else { root.span.start };
    let old = Old { start, indicator: Some(start), key_end: start, node: root };
    let range = start..page.end_of_line(root.span.end);
    page.spliced(0..page.text.len(), [(range, writer.entry(&old, change, Place::Document))])
}

impl Writer<'_> {
    fn olds<'n, 't>(&self, node: &'n Node<'t>) -> Vec<Old<'n, 't>> {
        let (text, is_block) = (self.page.text, node.form() == Some(Form::Block));
        let mut at = node.span.start + usize::from(!is_block);
        let items = node.items().iter().map(|item| {
            let start = past_trivia(
                text,
                past_indicator(text, at, b',').filter(|_| !is_block).unwrap_or(at),
            );
            at = item.span.end;
            Old {
                start,
                indicator: Some(start + usize::from(is_block)),
                key_end: start,
                node: item,
            }
        });
        let members = node.own_members().iter().map(|it| Old {
            start: it.key_span.start,
            indicator: past_indicator(text, it.key_span.end, b':')
                .filter(|at| *at <= it.value.span.start),
            key_end: it.key_span.end,
            node: &it.value,
        });
        items.chain(members).collect()
    }

    /// After the node's anchor and tag, if it has them.
    fn head_end(&self, old: &Old) -> usize {
        let next =
            |at: &usize| past_property(self.page.text, *at).filter(|it| *it <= old.node.span.start);
        std::iter::successors(old.indicator, next).last().unwrap_or(old.key_end)
    }

    /// An entry up to `end`. Its anchor and its tag stay, but for a tag such as `!!int` that would
    /// be untrue of the `fresh` value.
    fn head(&self, old: &Old, end: usize, fresh: &Fresh) -> String {
        let (page, text) = (self.page, self.page.text);
        let is_untrue = |tag: &str| match fresh {
            Fresh::String(_) => !matches!(tag, "!!str" | "!!binary" | "!!timestamp"),
            Fresh::Word(word) if word.ends_with('e') => tag != "!!bool",
            Fresh::Word(word) => tag != "!!float" && (tag != "!!int" || word.contains('.')),
            Fresh::Array(_) => tag != "!!seq",
            Fresh::Object(_) => tag != "!!map",
            Fresh::Null => tag != "!!null",
        };
        let starts = std::iter::successors(old.indicator, |at| past_property(text, *at));
        let mut properties =
            starts.map_while(|at| Some((at, past_property(text, at).filter(|it| *it <= end)?)));
        let untrue = properties.find_map(|(from, to)| {
            let start = past_trivia(text, from);
            let tag = Some(page.at(start..to)).filter(|it| it.starts_with("!!") && is_untrue(it));
            tag.map(|_| (text[..start].trim_end_matches(BLANKS).len().max(from)..to, String::new()))
        });
        page.spliced(old.start..end, untrue)
    }

    /// An entry of a block, to the end of its last line.
    fn entry(&self, old: &Old, change: &Change, place: Place) -> String {
        let (page, node) = (self.page, old.node);
        let whole = old.start..page.end_of_line(node.span.end);
        let is_empty = node.items().is_empty() && node.members().is_empty();
        match (change, node.form()) {
            (Change::Keep, _) => page.at(whole).into(),
            (Change::Entries(entries), Some(Form::Block)) => {
                let (range, text) = with_stack(|| self.block(old, entries));
                if !entries.is_empty() {
                    return page.spliced(whole, [(range, text)]);
                }
                let empty = if matches!(node.kind, Kind::Array(..)) { "[]" } else { "{}" };
                let head = if place == Place::Document { range.start } else { self.head_end(old) };
                let space = if place == Place::Document { "" } else { " " };
                let left = format!("{}{text}", page.at(head..range.start));
                let left = if place == Place::Document && !left.is_empty() {
                    format!("{}{left}", page.line_end)
                } else {
                    left
                };
                format!("{}{space}{empty}{}", page.at(old.start..head), left.trim_end())
            }
            // What is empty for want of a block gets one, unless it gains only scalars.
            (Change::Entries(entries), _)
                if !is_empty
                    || matches!(node.kind, Kind::Array(..))
                        && entries
                            .iter()
                            .all(|it| matches!(it, Entry::New(_, it) if !it.has_parts())) =>
            {
                page.spliced(whole, [(node.span.clone(), self.flow(node, change))])
            }
            _ => self.replace(old, &Fresh::of(node, change), place),
        }
    }

    fn replace(&self, old: &Old, fresh: &Fresh, place: Place) -> String {
        let (page, node) = (self.page, old.node);
        let is_block = node.form() == Some(Form::Block);
        let head_end = if place == Place::Document { node.span.start } else { self.head_end(old) };
        let mut head = self.head(old, head_end, fresh);
        let between = page.at(head_end..node.span.start);
        let comment = match page.at(node.span.clone()) {
            _ if is_block => "",
            written if written.starts_with(['|', '>']) => {
                let header = page.at(node.span.start..page.end_of_line(node.span.start));
                header.find(BLANKS).map_or("", |at| &header[at..])
            }
            _ => page.at(node.span.end..page.end_of_line(node.span.end)),
        };
        if let (None, Place::Value(column)) = (old.indicator, place) {
            head += &format!("{comment}{}{}:", page.line_end, " ".repeat(column));
            return head + &self.printer.after_indicator(fresh, place, None, "");
        }
        let model = Some(node).filter(|it| it.span.len() > 2 || it.form().is_none());
        if place == Place::Document {
            let text = self.printer.after_indicator(fresh, place, model, comment);
            let is_apart = self.printer.needs_lines(fresh, model)
                && node.span.start > page.line_start(node.span.start)
                && !is_block;
            let line_end = if is_apart { page.line_end } else { "" };
            return head + line_end + &text;
        }
        if !is_block && !node.span.is_empty() && !self.printer.needs_lines(fresh, model) {
            let text = self.printer.after_indicator(fresh, place, model, comment);
            return head + between + text.trim_start_matches(' ');
        }
        // An anchor on the line of a `-` would become that of the first key.
        let has_properties = Some(head_end) != old.indicator;
        let place = if let (Place::Item(column), true) = (place, has_properties) {
            Place::Anchored(column)
        } else {
            place
        };
        head + &self.printer.after_indicator(
            fresh,
            place,
            model,
            &format!("{}{comment}", between.trim_end()),
        )
    }

    /// The range that a block's entries take with their comments, and its new text.
    fn block(&self, block: &Old, entries: &[Entry]) -> (Range<usize>, String) {
        let (page, olds) = (self.page, self.olds(block.node));
        let is_list = matches!(block.node.kind, Kind::Array(..));
        let column = page.at(page.line_start(olds[0].start)..olds[0].start).chars().count();
        let place = if is_list { Place::Item(column) } else { Place::Value(column) };
        let mut floor = self.head_end(block).min(olds[0].start);
        // An item takes the comments above it along. Those above a key may be about anything.
        let range = |old: &Old| {
            let above = |floor| page.with_comments(old.start, floor, |it| it.starts_with('#'));
            let start = if is_list { above(floor) } else { old.start };
            floor = page.end_of_line(old.node.span.end);
            if page.indentation(start) == page.indentation(old.start) {
                start..floor
            } else {
                old.start..floor
            }
        };
        let ranges: Vec<_> = olds.iter().map(range).collect();
        let piece = |(entry, model): (&Entry, Option<usize>)| {
            let at = model.unwrap_or(0);
            let text = match entry {
                Entry::Old(_, change) => {
                    page.at(ranges[at].start..olds[at].start).to_owned()
                        + &self.entry(&olds[at], change, place)
                }
                Entry::New(_, fresh) if is_list => {
                    self.printer.item(fresh, column, Some(olds[at].node))
                }
                Entry::New(key, fresh) => self.printer.member(key, fresh, column, None),
            };
            (entry.origin(), text)
        };
        let pieces = models(entries, olds.len()).map(piece).collect();
        let is_spaced = ranges.len() > 1
            && ranges
                .windows(2)
                .all(|it| page.at(it[0].end..it[1].start).matches(page.line_end).count() > 1);
        let separator = page.line_end.repeat(1 + usize::from(is_spaced)) + &" ".repeat(column);
        (ranges[0].start..floor, page.arranged(&ranges, pieces, &separator))
    }

    /// The text for a node that is in a flow collection, or is one.
    fn flow(&self, node: &Node, change: &Change) -> String {
        let (page, olds) = (self.page, self.olds(node));
        let entries = match change {
            Change::Keep => return page.at(node.span.clone()).into(),
            Change::Entries(entries) if node.form() == Some(Form::Brackets) && !olds.is_empty() => {
                entries
            }
            _ => {
                let text = self.printer.flow(&Fresh::of(node, change), Some(node));
                let inside = page.at(node.span.start + 1..node.span.end.saturating_sub(1));
                let has_comments =
                    node.form() == Some(Form::Brackets) && olds.is_empty() && inside.contains('#');
                return match text
                    .split_at_checked(1)
                    .filter(|_| has_comments && matches!(change, Change::Entries(_)))
                {
                    Some((open, rest)) => format!("{open}{inside} {rest}"),
                    None => text,
                };
            }
        };
        let is_list = matches!(node.kind, Kind::Array(..));
        let piece = |(entry, model): (&Entry, Option<usize>)| {
            let old = &olds[model.unwrap_or(0)];
            let text = match entry {
                Entry::Old(_, change) => {
                    let head = match change {
                        Change::Replace(fresh) => self.head(old, old.node.span.start, fresh),
                        _ => page.at(old.start..old.node.span.start).into(),
                    };
                    let glue = match (change, old.indicator) {
                        (Change::Keep, _) => "",
                        (_, None) => ": ",
                        _ if head.is_empty() || head.ends_with(char::is_whitespace) => "",
                        _ => " ",
                    };
                    format!("{head}{glue}{}", with_stack(|| self.flow(old.node, change)))
                }
                Entry::New(_, fresh) if is_list => self.printer.flow(fresh, Some(old.node)),
                Entry::New(key, fresh) => self.printer.flow_member(key, fresh, None),
            };
            (entry.origin(), text)
        };
        let ranges: Vec<_> = olds.iter().map(|it| it.start..it.node.span.end).collect();
        Brackets {
            page,
            span: node.span.clone(),
            entries: &ranges,
            space: " ",
            drops_comments: is_list,
        }
        .with(models(entries, olds.len()).map(piece).collect())
    }
}
