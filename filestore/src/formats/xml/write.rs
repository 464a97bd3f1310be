//! Changes XML in place. A new key is an attribute or an element as it is elsewhere in the file.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::markup::{Tags, is_name, name_at, text_runs};
use crate::formats::data::tree::{Member, Node, TEXT_KEY};
use crate::formats::document::change::{Change, Entry, Fresh};
use crate::formats::document::layout::{BLANKS, Page, slots};
use crate::text::quoted;
use crate::value::Misfit;

type Text<T = String> = Result<T, Misfit>;

struct Writer<'n> {
    page: Page<'n>,
    /// By an element's name and a key: the key in full, and whether it is an attribute's.
    habits: FxHashMap<(&'n str, &'n str), (&'n str, bool)>,
    quote: char,
    /// One level of indentation, or `None` for all on one line.
    step: Option<&'n str>,
}

pub fn edit(page: Page, root: &Node, change: &Change) -> Text {
    let mut writer = Writer { page, habits: FxHashMap::default(), quote: '"', step: None };
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        let name = name_at(page.text, node.span.start + 1);
        for Member { key, value, .. } in node.members().iter().filter(|it| it.key != TEXT_KEY) {
            for known_as in [key, local(key)] {
                writer.habits.entry((name, known_as)).or_insert((key, !value.is_element()));
            }
            if value.is_element() {
                pending.push(value);
            } else if page.text[..value.span.start].ends_with('\'') {
                writer.quote = '\'';
            }
        }
    }
    let first = root.members().iter().find(|it| it.value.is_element());
    writer.step = first.map_or(Some("  "), |it| page.indentation(it.value.span.start));
    Ok(page.spliced(0..page.text.len(), [(root.span.clone(), writer.element(root, change)?)]))
}

pub fn create(page: Page, name: &str, fresh: &Fresh) -> Text {
    let writer = Writer { page, habits: FxHashMap::default(), quote: '"', step: Some("  ") };
    let (end, root) = (page.line_end, writer.fresh(name, fresh, Some(""))?);
    Ok(format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>{end}{root}{end}"))
}

fn local(name: &str) -> &str {
    name.split_once(':').map_or(name, |it| it.1)
}

fn scalar(fresh: &Fresh) -> Option<&str> {
    match fresh {
        Fresh::Null => Some(""),
        Fresh::Word(text) | Fresh::String(text) => Some(text),
        Fresh::Array(_) | Fresh::Object(_) => None,
    }
}

/// A new value as members of an element. A list under a key repeats the key.
fn members_of(fresh: &Fresh) -> Vec<(&str, &Fresh)> {
    match fresh {
        Fresh::Array(items) => items.iter().map(|it| ("item", it)).collect(),
        Fresh::Object(members) => Vec::from_iter(members.iter().flat_map(|(key, value)| {
            let all =
                if let Fresh::Array(items) = value { items } else { std::slice::from_ref(value) };
            all.iter().map(|it| (key.as_str(), it))
        })),
        scalar => vec![(TEXT_KEY, scalar)],
    }
}

impl Writer<'_> {
    fn element(&self, node: &Node, change: &Change) -> Text {
        let members = node.members();
        match change {
            Change::Keep => Ok(self.page.at(node.span.clone()).into()),
            Change::Entries(entries) => with_stack(|| self.entries(node, entries)),
            // The attributes that the new value does not name are not its to remove.
            Change::Replace(fresh) => {
                let news = members_of(fresh);
                let is_named = |key: &str| news.iter().any(|it| it.0 == key || it.0 == local(key));
                let stays = |at: &usize| {
                    let Member { key, value, .. } = &members[*at];
                    !value.is_element() && !is_named(key) && key != "xsi:nil" && key != TEXT_KEY
                };
                let kept = (0..members.len()).filter(stays).map(|at| Entry::Old(at, Change::Keep));
                let added = news.iter().map(|(key, it)| Entry::New((*key).into(), (*it).clone()));
                self.entries(node, &kept.chain(added).collect::<Vec<_>>())
            }
        }
    }

    fn entries(&self, node: &Node, entries: &[Entry]) -> Text {
        let (page, members) = (self.page, node.members());
        let (name, tags) =
            (name_at(page.text, node.span.start + 1), Tags::of(page.text, node.span.clone()));
        let has_children = members.iter().any(|it| it.value.is_element());
        let is_leaf =
            !has_children && (members.len() > 1 || !node.lone_text().is_some_and(Node::is_blank));
        let is_list = |key: &str| {
            entries
                .iter()
                .filter(|it| matches!(it, Entry::New(own, _) if own == key))
                .nth(1)
                .is_some()
        };
        let (mut attributes, mut added) = (FxHashMap::default(), String::new());
        let (mut children, mut text) = (Vec::new(), None);
        for entry in entries {
            match entry {
                Entry::Old(at, _) if members[*at].value.is_element() => children.push(entry),
                Entry::Old(at, change) if *at + 1 == members.len() => {
                    text = text.or(Some(change_of(change)))
                }
                Entry::Old(at, change) => _ = attributes.insert(*at, change),
                Entry::New(key, fresh) if key == TEXT_KEY => text = Some(Some(fresh)),
                Entry::New(key, fresh) => {
                    match self.habit(name, key, fresh, is_leaf && !is_list(key)) {
                        (key, true) if !is_list(key) => added += &self.attribute(key, fresh)?,
                        _ => children.push(entry),
                    }
                }
            }
        }

        let mut splices = Vec::new();
        for (at, Member { key_span, value, .. }) in
            members.iter().enumerate().take(members.len() - 1)
        {
            match attributes.get(&at) {
                _ if value.is_element() => break,
                Some(Change::Keep) => {}
                Some(change) => {
                    let new = change_of(change)
                        .and_then(scalar)
                        .ok_or_else(|| Misfit::new("an attribute can hold only text"))?;
                    let quote = page.at(value.span.end..value.span.end + 1).chars().next();
                    splices.push((value.span.clone(), self.escaped(new, quote)));
                }
                None => splices.push((
                    page.text[..key_span.start].trim_end().len()..value.span.end + 1,
                    String::new(),
                )),
            }
        }
        splices.push((tags.attributes_end..tags.attributes_end, added));

        let mut content = self.children(node, name, &tags.content, &children)?;
        let is_blank = members.last().is_some_and(|it| it.value.is_blank());
        match text {
            Some(Some(new)) => content = self.with_text(&content, new)?,
            None if !is_blank => content = self.with_text(&content, &Fresh::Null)?,
            _ => {}
        }
        splices.push(match tags.is_self_closing && !content.is_empty() {
            true => (tags.attributes_end..node.span.end, format!(">{content}</{name}>")),
            false => (tags.content, content),
        });
        Ok(page.spliced(node.span.clone(), splices))
    }

    /// How a new key of an element is spelt, and whether as an attribute.
    fn habit<'k>(
        &'k self,
        element: &'k str,
        key: &'k str,
        fresh: &Fresh,
        prefers_attribute: bool,
    ) -> (&'k str, bool) {
        let (key, is_attribute) =
            self.habits.get(&(element, key)).copied().unwrap_or((key, prefers_attribute));
        (key, is_attribute && scalar(fresh).is_some())
    }

    /// The content of an element, with `entries` for its children.
    fn children(
        &self,
        node: &Node,
        name: &str,
        content: &Range<usize>,
        entries: &[&Entry],
    ) -> Text {
        let (page, members) = (self.page, node.members());
        let first =
            members.iter().position(|it| it.value.is_element()).unwrap_or(members.len() - 1);
        let olds = &members[first..members.len() - 1];
        let is_kept = |(at, it): (usize, &&Entry)| matches!(it, Entry::Old(own, Change::Keep) if *own == first + at);
        if entries.len() == olds.len() && entries.iter().enumerate().all(is_kept) {
            return Ok(page.at(content.clone()).into());
        }
        if olds.iter().any(|it| !content.contains(&it.value.span.start)) {
            return Err(Misfit::new(format!(
                "some children of `<{name}>` come from an entity, which is not changed"
            )));
        }
        let is_mixed = !members[members.len() - 1].value.is_blank();
        let outer = page.indentation(node.span.start);
        let indent = match olds.last() {
            _ if is_mixed => None,
            Some(last) => page.indentation(last.value.span.start).map(String::from),
            None => outer.zip(self.step).map(|(outer, step)| format!("{outer}{step}")),
        };
        let ranges = self.ranges(olds, content, is_mixed);
        let piece = |entry: &&Entry| match entry {
            Entry::Old(at, change) => {
                let (old, range) = (&members[*at].value, ranges[at - first].clone());
                Ok((
                    Some(at - first),
                    page.spliced(range, [(old.span.clone(), self.element(old, change)?)]),
                ))
            }
            Entry::New(key, fresh) => Ok((
                None,
                self.fresh(self.habit(name, key, fresh, false).0, fresh, indent.as_deref())?,
            )),
        };
        let pieces = entries.iter().map(piece).collect::<Text<Vec<_>>>()?;
        let separator =
            indent.as_ref().map_or(String::new(), |it| format!("{}{it}", page.line_end));
        let (Some(start), Some(end)) =
            (ranges.first().map(|it| it.start), ranges.last().map(|it| it.end))
        else {
            let (old, texts) =
                (page.at(content.clone()), pieces.into_iter().map(|it| separator.clone() + &it.1));
            return Ok(match outer.filter(|_| indent.is_some()) {
                Some(outer) => format!(
                    "{}{}{}{outer}",
                    old.trim_end(),
                    texts.collect::<String>(),
                    page.line_end
                ),
                None => old.to_owned() + &texts.collect::<String>(),
            });
        };
        if is_mixed {
            let texts = slots(olds.len(), pieces).into_iter().map(|it| it.concat());
            return Ok(page.spliced(content.clone(), ranges.into_iter().zip(texts)));
        }
        let arranged = page.arranged(&ranges, pieces, &separator);
        let before = page.at(content.start..start);
        let before = if arranged.is_empty() { before.trim_end() } else { before };
        Ok([before, &arranged, page.at(end..content.end)].concat())
    }

    /// Each child with the comment after it on its line, and if its name repeats, those above it.
    fn ranges(
        &self,
        children: &[Member],
        content: &Range<usize>,
        is_mixed: bool,
    ) -> Vec<Range<usize>> {
        let (page, mut floor) = (self.page, content.start);
        let is_comment = |it: &str| it.starts_with("<!--") && it.find("-->") == Some(it.len() - 3);
        let range = |(at, Member { key, value, .. }): (usize, &Member)| {
            let mut range = value.span.clone();
            if !is_mixed && page.indentation(range.start).is_some() {
                let mut neighbours =
                    [at.wrapping_sub(1), at + 1].into_iter().filter_map(|at| children.get(at));
                if neighbours.any(|it| it.key == *key) {
                    range.start = page.with_comments(range.start, floor, is_comment);
                }
                let end = page.end_of_line(range.end).min(content.end);
                if is_comment(page.at(range.end..end).trim_matches(BLANKS)) {
                    range.end = end;
                }
            }
            floor = range.end;
            range
        };
        children.iter().enumerate().map(range).collect()
    }

    /// `content` with other text of its own. Its children and comments stay.
    fn with_text(&self, content: &str, new: &Fresh) -> Text {
        let text = scalar(new).ok_or_else(|| Misfit::new("`#text` can hold only text"))?;
        let runs = text_runs(content);
        let main =
            runs.iter().find(|it| !content[(*it).clone()].trim().is_empty()).or(runs.first());
        let Some(main) = main else { return Ok(self.escaped(text, None) + content) };
        let old = &content[main.clone()];
        let fits_cdata = !text.contains("]]>")
            && text.chars().all(|it| {
                self.page.encoding.holds(it) && (!it.is_control() || matches!(it, '\n' | '\t'))
            });
        let written = match new {
            // The spaces around a number are layout.
            Fresh::Word(word) if !old.trim().is_empty() => {
                let start = old.len() - old.trim_start().len();
                format!("{}{word}{}", &old[..start], &old[old.trim_end().len()..])
            }
            _ if old.starts_with("<![CDATA[") && fits_cdata => {
                format!("<![CDATA[{}]]>", text.replace('\n', self.page.line_end))
            }
            _ => self.escaped(text, None),
        };
        let is_layout = |run: &Range<usize>| {
            matches!(new, Fresh::Word(_)) && content[run.clone()].trim().is_empty()
        };
        let parts = runs.iter().filter(|it| *it == main || !is_layout(it));
        let parts =
            parts.map(|it| (it.clone(), if it == main { written.clone() } else { String::new() }));
        Ok(Page { text: content, ..self.page }.spliced(0..content.len(), parts))
    }

    /// A new element. It stays on one line if there is no `indent`.
    fn fresh(&self, name: &str, fresh: &Fresh, indent: Option<&str>) -> Text {
        let members = members_of(fresh);
        let text = members.iter().find(|it| it.0 == TEXT_KEY).and_then(|it| scalar(it.1));
        let outer = indent.filter(|_| text.is_none_or(str::is_empty));
        let inner = outer.zip(self.step).map(|(outer, step)| format!("{outer}{step}"));
        let (mut open, mut content) =
            (format!("<{}", checked(name)?), self.escaped(text.unwrap_or_default(), None));
        let new_line = |indent: Option<&str>| {
            indent.map(|it| format!("{}{it}", self.page.line_end)).unwrap_or_default()
        };
        for (at, (key, value)) in members.iter().enumerate().filter(|it| it.1.0 != TEXT_KEY) {
            let mut neighbours =
                [at.wrapping_sub(1), at + 1].into_iter().filter_map(|at| members.get(at));
            let is_repeated = matches!(fresh, Fresh::Array(_)) || neighbours.any(|it| it.0 == *key);
            match self.habit(name, key, value, text.is_some()) {
                (key, true) if !is_repeated => open += &self.attribute(key, value)?,
                (key, _) => {
                    content += &new_line(inner.as_deref());
                    content += &with_stack(|| self.fresh(key, value, inner.as_deref()))?;
                }
            }
        }
        Ok(match content.is_empty() {
            true => open + "/>",
            false => {
                format!("{open}>{content}{}</{name}>", new_line(outer.filter(|_| inner.is_some())))
            }
        })
    }

    fn attribute(&self, key: &str, fresh: &Fresh) -> Text {
        let (quote, text) = (self.quote, scalar(fresh).unwrap_or_default());
        Ok(format!(" {}={quote}{}{quote}", checked(key)?, self.escaped(text, Some(quote))))
    }

    /// As text, or as an attribute's value between `quote`s.
    fn escaped(&self, text: &str, quote: Option<char>) -> String {
        let mut out = String::with_capacity(text.len());
        for char in text.chars() {
            let _ = match char {
                '&' => out.write_str("&amp;"),
                '<' => out.write_str("&lt;"),
                '>' => out.write_str("&gt;"),
                '"' if quote == Some('"') => out.write_str("&quot;"),
                '\'' if quote == Some('\'') => out.write_str("&apos;"),
                '\n' if quote.is_none() => out.write_str(self.page.line_end),
                '\t' if quote.is_none() => out.write_char(char),
                _ if !char.is_control() && self.page.encoding.holds(char) => out.write_char(char),
                _ => write!(out, "&#{};", u32::from(char)),
            };
        }
        out
    }
}

fn change_of(change: &Change) -> Option<&Fresh> {
    if let Change::Replace(fresh) = change { Some(fresh) } else { None }
}

fn checked(name: &str) -> Text<&str> {
    Some(name).filter(|it| is_name(it)).ok_or_else(|| {
        Misfit::new(format!(
            "{} cannot be the name of an element or an attribute",
            quoted(name.as_bytes())
        ))
    })
}
