//! Changes TOML in place. A table's lines may lie anywhere in the file, so changes are gathered as
//! splices. All but those of a value take whole lines.

use std::ops::Range;

use syntax::with_stack;

use super::inline::{Inline, Text};
use crate::formats::data::tree::{Form, Kind, Member, Node};
use crate::formats::document::change::{Change, Entry, Fresh, is_in_place, models, part_of};
use crate::formats::document::layout::{LINE_ENDS, Page, slots};
use crate::value::Misfit;

type Splices = Vec<(Range<usize>, String)>;

struct Writer<'t> {
    page: Page<'t>,
    inline: Inline<'t>,
    /// Where every header of the file starts, in order.
    headers: Vec<usize>,
}

/// Where a table stands.
#[derive(Clone, Default)]
struct Site {
    /// Its keys from the root, each with a dot after it.
    path: String,
    /// The same from the nearest table that has a header.
    prefix: String,
}

pub fn edit(page: Page, root: &Node, change: &Change) -> Text {
    // With a line end after the last line too, every line is alike.
    let is_open = !page.text.is_empty() && !page.text.ends_with(LINE_ENDS);
    let text = [page.text, if is_open { page.line_end } else { "" }].concat();
    let page = Page { text: &text, ..page };
    let mut writer = Writer { page, inline: Inline(page), headers: Vec::new() };
    visit(root, &mut |it| writer.headers.extend(has_header(it).then_some(it.span.start)));
    writer.headers.sort_unstable();
    let entries = match change {
        Change::Keep => return Ok(text),
        Change::Entries(entries) => entries,
        Change::Replace(Fresh::Object(members)) => {
            &members.iter().map(|(key, it)| Entry::New(key.clone(), it.clone())).collect()
        }
        Change::Replace(_) => {
            return Err(Misfit::new(
                "a TOML file is a table, so its type must be a record or a map",
            ));
        }
    };
    let mut splices = Splices::new();
    writer.table(root, entries, &Site::default(), &mut splices)?;
    let out = writer.apply(0..text.len(), splices);
    let out = if text.starts_with(LINE_ENDS) { &out } else { out.trim_start_matches(LINE_ENDS) };
    Ok(out.strip_suffix(page.line_end).filter(|_| is_open).unwrap_or(out).into())
}

fn has_header(node: &Node) -> bool {
    matches!(node.kind, Kind::Object(_, Form::Block)) && !node.span.is_empty()
}

fn is_inline(node: &Node) -> bool {
    matches!(node.form(), None | Some(Form::Brackets))
}

/// Meets a node, and all the tables and the values of pairs below it.
fn visit<'n, 't>(node: &'n Node<'t>, meet: &mut dyn FnMut(&'n Node<'t>)) {
    meet(node);
    if !is_inline(node) {
        let parts = node.items().iter().chain(node.members().iter().map(|it| &it.value));
        with_stack(|| parts.for_each(|it| visit(it, meet)));
    }
}

/// The end of the last pair that stands under a table's own header.
fn last_pair(table: &Node) -> Option<usize> {
    let end = |Member { value, .. }: &Member| match value.form() {
        Some(Form::Dotted) => with_stack(|| last_pair(value)),
        _ => is_inline(value).then_some(value.span.end),
    };
    table.members().iter().filter_map(end).max()
}

impl Writer<'_> {
    fn apply(&self, range: Range<usize>, mut splices: Splices) -> String {
        // At one place, pairs come before headers, which would otherwise take them in.
        splices.sort_by_key(|(range, text)| {
            (range.start, !range.is_empty(), self.starts_section(text))
        });
        self.page.spliced(range, splices)
    }

    fn starts_section(&self, text: &str) -> bool {
        text.starts_with(self.page.line_end)
    }

    /// After the last line of a table, or of anything below it.
    fn end(&self, node: &Node) -> usize {
        let mut end = None;
        visit(node, &mut |it| {
            end = end.max((is_inline(it) || has_header(it)).then_some(it.span.end))
        });
        end.map_or(self.page.text.len(), |at| self.page.next_line(at))
    }

    /// The start of a header's line, or of the comments directly above it.
    fn start(&self, header: usize) -> usize {
        let is_comment =
            |it: &str| it.starts_with('#') && !it.ends_with("\"\"\"") && !it.ends_with("'''");
        self.page.line_start(self.page.with_comments(header, 0, is_comment))
    }

    /// The start of the blank lines before `at`.
    fn with_blank_lines(&self, mut at: usize) -> usize {
        while let Some(line) =
            self.page.line_above(at).filter(|it| self.page.at(it.clone()).trim().is_empty())
        {
            at = line.start;
        }
        at
    }

    fn table(
        &self,
        table: &Node,
        entries: &[Entry],
        site: &Site,
        splices: &mut Splices,
    ) -> Text<()> {
        let members = table.members();
        let (mut is_kept, mut added) = (vec![false; members.len()], Vec::new());
        for (entry, model) in models(entries, members.len()) {
            let (at, change) = match entry {
                Entry::Old(at, change) => (*at, change),
                Entry::New(key, fresh) => {
                    added.push((key.as_str(), fresh.clone(), model.map(|at| &members[at].value)));
                    continue;
                }
            };
            let Member { key, value, .. } = &members[at];
            is_kept[at] = true;
            let key_dot = self.inline.key(key) + ".";
            let prefix = if value.form() == Some(Form::Dotted) {
                site.prefix.clone() + &key_dot
            } else {
                String::new()
            };
            let inner = Site { path: site.path.clone() + &key_dot, prefix };
            let is_table = |it: &Entry| {
                matches!(
                    it,
                    Entry::Old(_, Change::Keep | Change::Entries(_))
                        | Entry::Old(_, Change::Replace(Fresh::Object(_)))
                        | Entry::New(_, Fresh::Object(_))
                )
            };
            match (change, &value.kind) {
                (Change::Keep, _) => {}
                _ if is_inline(value) => {
                    splices.push((value.span.clone(), self.inline.node(value, change)?))
                }
                (Change::Entries(entries), Kind::Object(_, form))
                    if *form == Form::Block || entries.iter().any(|it| it.origin().is_some()) =>
                {
                    with_stack(|| self.table(value, entries, &inner, splices))?;
                }
                (Change::Entries(entries), Kind::Array(..))
                    if !entries.is_empty() && entries.iter().all(is_table) =>
                {
                    with_stack(|| self.tables(value, entries, &inner, splices))?;
                }
                _ => {
                    is_kept[at] = false;
                    added.push((key, Fresh::of(value, change), Some(value)));
                }
            }
        }
        members.iter().zip(is_kept).filter(|it| !it.1).for_each(|it| self.remove(it.0, splices));
        self.add(table, &added, site, splices)
    }

    fn remove(&self, Member { key_span, value, .. }: &Member, splices: &mut Splices) {
        let page = self.page;
        if is_inline(value) {
            return splices.push((
                page.line_start(key_span.start)..page.next_line(value.span.end),
                String::new(),
            ));
        }
        for table in
            if value.items().is_empty() { std::slice::from_ref(value) } else { value.items() }
        {
            if has_header(table) {
                let start = self.with_blank_lines(page.line_start(table.span.start));
                splices.push((
                    start..page.next_line(last_pair(table).unwrap_or(table.span.end)),
                    String::new(),
                ));
            }
            with_stack(|| table.members().iter().for_each(|it| self.remove(it, splices)));
        }
    }

    fn add(
        &self,
        table: &Node,
        added: &[(&str, Fresh, Option<&Node>)],
        site: &Site,
        splices: &mut Splices,
    ) -> Text<()> {
        if added.is_empty() {
            return Ok(());
        }
        let (page, last) = (self.page, last_pair(table));
        let line = last.map(|at| page.at(page.line_start(at)..at)).filter(|it| it.contains('='));
        let indent = line.map_or("", |it| &it[..it.len() - it.trim_start().len()]);
        let (mut pairs, mut sections) = (String::new(), String::new());
        for (key, fresh, model) in added {
            let has_inline_model = model.is_some_and(|it| {
                matches!(it.kind, Kind::Object(_, Form::Brackets | Form::Dotted))
            });
            if is_section(fresh) && !has_inline_model && table.form() != Some(Form::Dotted) {
                self.section(
                    &format!("{}{}", site.path, self.inline.key(key)),
                    fresh,
                    *model,
                    &mut sections,
                )?;
            } else {
                let model = model.filter(|it| it.form().is_some());
                pairs += &format!(
                    "{indent}{}{}{}",
                    site.prefix,
                    self.inline.pair(key, fresh, model)?,
                    page.line_end
                );
            }
        }
        let end = self.end(table);
        let at = match (last, table.form()) {
            _ if pairs.is_empty() => end,
            (Some(at), _) => page.next_line(at),
            _ if has_header(table) => page.next_line(table.span.end),
            (_, Some(Form::Block)) => match self.headers.first() {
                Some(&first) => {
                    pairs += page.line_end;
                    self.start(first)
                }
                None => end,
            },
            _ => {
                pairs =
                    format!("{0}[{1}]{0}{pairs}", page.line_end, site.path.trim_end_matches('.'));
                end
            }
        };
        splices.extend([(at..at, pairs), (end..end, sections)]);
        Ok(())
    }

    /// Writes a new table, or a new array of them. Each header has a blank line before it.
    fn section(
        &self,
        path: &str,
        fresh: &Fresh,
        model: Option<&Node>,
        out: &mut String,
    ) -> Text<()> {
        match fresh {
            Fresh::Array(items) => items.iter().try_for_each(|it| {
                self.body(&format!("[[{path}]]"), path, it, part_of(model, ""), out)
            }),
            _ => self.body(&format!("[{path}]"), path, fresh, model, out),
        }
    }

    fn body(
        &self,
        header: &str,
        path: &str,
        fresh: &Fresh,
        model: Option<&Node>,
        out: &mut String,
    ) -> Text<()> {
        let (end, Fresh::Object(members)) = (self.page.line_end, fresh) else { return Ok(()) };
        let is_pair = |(key, it): &&(String, Fresh)| {
            !is_section(it) || part_of(model, key).is_some_and(is_inline)
        };
        let (pairs, sections): (Vec<_>, Vec<_>) = members.iter().partition(is_pair);
        if header.starts_with("[[") || !pairs.is_empty() || sections.is_empty() {
            out.extend([end, header, end]);
        }
        for (key, fresh) in pairs {
            out.extend([&self.inline.pair(key, fresh, part_of(model, key))?, end]);
        }
        sections.into_iter().try_for_each(|(key, fresh)| {
            with_stack(|| {
                self.section(
                    &format!("{path}.{}", self.inline.key(key)),
                    fresh,
                    part_of(model, key),
                    out,
                )
            })
        })
    }

    /// Changes an array of tables.
    fn tables(
        &self,
        array: &Node,
        entries: &[Entry],
        site: &Site,
        splices: &mut Splices,
    ) -> Text<()> {
        let items = array.items();
        let change_item = |at: usize, change: &Change, splices: &mut Splices| match change {
            Change::Entries(entries) => self.table(&items[at], entries, site, splices),
            Change::Replace(Fresh::Object(members)) => {
                let entries: Vec<_> =
                    members.iter().map(|(key, it)| Entry::New(key.clone(), it.clone())).collect();
                self.table(&items[at], &entries, site, splices)
            }
            _ => Ok(()),
        };
        if is_in_place(entries, items.len()) {
            return entries.iter().try_for_each(|entry| match entry {
                Entry::Old(at, change) => change_item(*at, change, splices),
                Entry::New(..) => Ok(()),
            });
        }
        let ranges: Vec<_> =
            items.iter().map(|it| self.start(it.span.start)..self.end(it)).collect();
        for (item, range) in items.iter().zip(&ranges) {
            let before = |at: usize| self.headers.partition_point(|it| *it < at);
            let mut own = 0;
            visit(item, &mut |it| own += usize::from(has_header(it)));
            if before(range.end) - before(range.start) != own {
                let why = "another table stands between the parts of an item, so items cannot be added, removed or moved";
                return Err(Misfit::new(format!(
                    "`[[{}]]`: {why}",
                    site.path.trim_end_matches('.')
                )));
            }
        }
        let piece = |(entry, model): (&Entry, Option<usize>)| {
            let mut inner = Splices::new();
            let text = match entry {
                Entry::Old(at, change) => change_item(*at, change, &mut inner)
                    .map(|()| self.apply(ranges[*at].clone(), inner))?,
                Entry::New(_, fresh) => {
                    let (path, mut out) = (site.path.trim_end_matches('.'), String::new());
                    self.body(
                        &format!("[[{path}]]"),
                        path,
                        fresh,
                        model.map(|at| &items[at]),
                        &mut out,
                    )?;
                    out.trim_start_matches(LINE_ENDS).into()
                }
            };
            Ok((entry.origin(), text))
        };
        let pieces = models(entries, items.len()).map(piece).collect::<Text<Vec<_>>>()?;
        let is_tight = ranges.len() > 1 && ranges.windows(2).all(|it| it[0].end == it[1].start);
        for (range, texts) in ranges.into_iter().zip(slots(items.len(), pieces)) {
            let start =
                if texts.is_empty() { self.with_blank_lines(range.start) } else { range.start };
            splices.push((
                start..range.end,
                texts.join(if is_tight { "" } else { self.page.line_end }),
            ));
        }
        Ok(())
    }
}

/// Whether it can be written with headers.
fn is_section(fresh: &Fresh) -> bool {
    match fresh {
        Fresh::Array(items) => {
            !items.is_empty() && items.iter().all(|it| matches!(it, Fresh::Object(_)))
        }
        other => matches!(other, Fresh::Object(_)),
    }
}
