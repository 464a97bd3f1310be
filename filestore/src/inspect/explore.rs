//! The loaded value as a tree that is opened one node at a time.
//!
//! Nothing is kept between two questions: a node is named by the indices on the way to it. A row
//! tells what loading it would find, so a delayed one has a cost and no more until it is opened.

use std::ops::Range;
use std::path::{Path, PathBuf};

use analysis::text::{count, grouped};
use bytes::Bytes;

use super::contents::{self, GLANCE, Read, WHOLE};
use super::{Inspector, file_holding, seek, show};
use crate::Error;
use crate::control::Control;
use crate::cost::{self, EntryKind};
use crate::eval::Val;
use crate::program::{Kind, NodeId};
use crate::text::printable_path;
use crate::walk::scout::{Scout, Spot, scouting};
use crate::walk::sink::Sink;

/// How many of a node's own errors are listed.
const MAX_FAULTS: usize = 100;
/// Costs and errors get this part of the time, since rows are of use without them.
const TALLY_SHARE: u32 = 5;

#[derive(Debug)]
pub struct Page {
    /// The node itself, loaded.
    pub node: Row,
    pub children: Vec<Row>,
    /// How many children it has on all pages.
    pub total: usize,
    /// It has more than that, past a limit.
    pub is_cut: bool,
}

#[derive(Debug)]
pub struct Row {
    pub label: String,
    pub summary: String,
    pub kind: RowKind,
    pub delay: Delay,
    /// What is on disk for it, and the line there, from 1.
    pub path: Option<PathBuf>,
    pub line: Option<usize>,
    pub has_children: bool,
    /// `None` for a part of a file.
    pub tally: Option<Tally>,
    /// The summary is of a file that has errors.
    is_faulty: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Directory,
    List,
    File,
    /// An option that is not there, or what is unknown.
    Nothing,
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    None,
    Cursor,
    /// A cursor that a later field or a condition has loaded anyway.
    Forced,
}

/// What loading a node takes and finds.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub files: u64,
    pub bytes: u64,
    pub is_lower_bound: bool,
    pub errors: usize,
    pub warnings: usize,
    /// The first that are the node's own, and no child's, and how many of those there are.
    pub faults: Vec<Error>,
    pub fault_count: usize,
    /// How many more levels down an error is still the node's own.
    levels: isize,
}

enum Node {
    Spec { chain: Vec<Spot>, is_forced: bool },
    Value { value: Val, file: Option<PathBuf>, line: Option<usize> },
}

#[derive(Default)]
struct Children {
    nodes: Vec<(String, Node)>,
    total: usize,
    is_cut: bool,
}

impl Inspector {
    /// Opens the node at `way`, and gives its children in `range`. `None` if there is no such node.
    pub fn explore(&self, way: &[usize], range: Range<usize>) -> Option<Page> {
        let (mut page, node, children) = self.scout(|scout| {
            let mut named = (scout.program().name.clone(), Node::of(scout, &self.root(), false));
            for &index in way {
                named = named.1.children(scout, index..index.saturating_add(1)).nodes.pop()?;
            }
            let (label, node) = named;
            let Children { nodes, total, is_cut } = node.children(scout, range);
            let rows = nodes.iter().map(|(label, child)| child.row(scout, label, false)).collect();
            let page = Page { node: node.row(scout, &label, true), children: rows, total, is_cut };
            Some((page, node, nodes))
        })?;
        let max_time = self.control.max_time.map(|time| time / TALLY_SHARE);
        let control = Control { max_time, ..self.control.clone() };
        scouting(&self.cursor, &control, &self.overlay, |scout| {
            for (row, (_, child)) in page.children.iter_mut().zip(&children) {
                row.tally = child.tally(scout, false);
            }
        });
        page.node.tally =
            scouting(&self.cursor, &control, &self.overlay, |it| node.tally(it, true));
        Some(page)
    }
}

/// A line for each of the first fields or items of a node that is no file.
pub(super) fn outline(scout: Scout, spot: &Spot) -> Option<String> {
    let node = Node::Spec { chain: vec![spot.clone()], is_forced: false };
    let shown =
        if matches!(scout.kind(spot), Kind::Dir { .. }) { 2 * show::ROWS } else { show::ROWS };
    let Children { nodes, total, .. } = node.children(scout, 0..shown);
    if nodes.is_empty() {
        return Some(node.row(scout, "", true).summary).filter(|it| !it.is_empty());
    }
    let rows = Vec::from_iter(nodes.iter().map(|(label, child)| child.row(scout, label, true)));
    let width = rows.iter().map(|row| row.label.chars().count()).max().unwrap_or(0);
    let line = |Row { label, summary, is_faulty, .. }: &Row| {
        let remark = if *is_faulty { "(has errors) " } else { "" };
        show::cut(format!("{label:width$}  {remark}{summary}").trim_end(), show::WIDTH)
    };
    let more = (total > shown).then(|| format!("… {} more", grouped((total - shown) as u64)));
    Some(Vec::from_iter(rows.iter().map(line).chain(more)).join("\n"))
}

impl Node {
    fn of(scout: Scout, spot: &Spot, is_forced: bool) -> Node {
        Node::Spec { chain: seek::chain(scout, spot), is_forced }
    }

    fn children(&self, scout: Scout, range: Range<usize>) -> Children {
        let core = match self {
            Node::Spec { chain, .. } => &chain[chain.len() - 1],
            Node::Value { value, file, .. } => return parts(value, file, false, range),
        };
        match scout.kind(core) {
            Kind::Dir { names, fields, .. } => {
                let all = names.iter().zip(fields).zip(scout.fields(fields, &core.place).0);
                paged(all, range, |_, ((name, field), spot)| {
                    (name.to_string(), Node::of(scout, &spot, field.is_forced))
                })
            }
            Kind::List { item, clauses, .. } => {
                let (items, _) = scout.items(*item, clauses, &core.place);
                let is_cut = scout.budget().is_spent();
                let item = |index, spot: Spot| {
                    let chain = seek::chain(scout, &spot);
                    let label = name_from(&core.place.path, &chain[chain.len() - 1].place.path);
                    (
                        label.unwrap_or_else(|| format!("[{index}]")),
                        Node::Spec { chain, is_forced: false },
                    )
                };
                Children { is_cut, ..paged(items.into_iter(), range, item) }
            }
            kind => match contents::read(scout, core, WHOLE) {
                Some(Ok(Read { value, is_cut, .. })) => {
                    let file = file_holding(&core.place.path).map(Path::to_owned);
                    let is_whole_file = core.place.mount.is_none() && !matches!(kind, Kind::Link);
                    Children { is_cut, ..parts(&value, &file, is_whole_file, range) }
                }
                _ => Children::default(),
            },
        }
    }

    fn row(&self, scout: Scout, label: &str, is_open: bool) -> Row {
        let mut row = Row {
            label: label.into(),
            summary: String::new(),
            kind: RowKind::Value,
            delay: Delay::None,
            path: None,
            line: None,
            has_children: false,
            tally: None,
            is_faulty: false,
        };
        let (chain, is_forced) = match self {
            Node::Spec { chain, is_forced } => (chain, *is_forced),
            Node::Value { value, file, line } => {
                let summary = show::summary(value, false);
                return Row {
                    summary,
                    path: file.clone(),
                    line: *line,
                    has_children: has_parts(value),
                    ..row
                };
            }
        };
        let (core, forces) = (&chain[chain.len() - 1], |it: &Spot| forces(scout.kind(it)));
        row.delay = match chain.iter().position(|it| is_delayed(scout, it)) {
            None => Delay::None,
            Some(at) if is_forced || chain[..at].iter().any(forces) => Delay::Forced,
            Some(_) => Delay::Cursor,
        };
        let path = &*core.place.path;
        let is_there = !scout.disk(&core.place).is_absent(path);
        row.path = is_there.then(|| file_holding(path).unwrap_or(path).to_owned());
        row.kind = match scout.kind(core) {
            Kind::Dir { .. } => RowKind::Directory,
            Kind::List { .. } => RowKind::List,
            Kind::File | Kind::Link | Kind::Contents(_) | Kind::Any => RowKind::File,
            _ => RowKind::Nothing,
        };
        (row.summary, row.has_children) = match scout.kind(core) {
            _ if row.delay == Delay::Cursor && !is_open => (String::new(), true),
            Kind::Dir { .. } if !is_there => ("missing".into(), false),
            Kind::Dir { names, .. } => {
                (count(names.len() as u64, "field", "fields"), !names.is_empty())
            }
            Kind::List { item, clauses, .. } => {
                let items = scout.items(*item, clauses, &core.place).0.len();
                let bound = if scout.budget().is_spent() { "≥ " } else { "" };
                (
                    format!("{bound}{}", count(items as u64, "item", "items")),
                    items > 0 || !bound.is_empty(),
                )
            }
            Kind::Option(_) => ("None".into(), false),
            Kind::Any | Kind::Absent => ("()".into(), false),
            _ => match contents::read(scout, core, GLANCE) {
                Some(Ok(it)) => {
                    row.is_faulty = it.has_errors;
                    (show::summary(&it.value, it.is_cut), has_parts(&it.value))
                }
                Some(Err(_)) if !is_there => ("missing".into(), false),
                Some(Err(why)) => (why, true),
                None => ("unknown".into(), false),
            },
        };
        row
    }

    fn tally(&self, scout: Scout, is_open: bool) -> Option<Tally> {
        let Node::Spec { chain, is_forced } = self else { return None };
        let mut tally = Tally::default();
        // A walk stops at each delay in the chain, unless a condition forces it.
        let reach =
            chain.iter().position(|it| forces(scout.kind(it))).map_or(chain.len(), |it| it + 1);
        for (at, spot) in chain.iter().enumerate().take(reach) {
            let is_whole = match is_delayed(scout, spot) {
                true if !is_open && !is_forced => {
                    let mut cost = Tally::default();
                    let is_whole = scout.cost(spot, &mut cost);
                    tally.join(Tally { files: cost.files, bytes: cost.bytes, ..Tally::default() });
                    is_whole && !cost.is_lower_bound
                }
                false if at > 0 => continue,
                _ => {
                    tally.levels = (chain.len() - 1 - at) as isize;
                    scout.check(spot, &mut tally)
                }
            };
            tally.is_lower_bound |= !is_whole;
        }
        Some(tally)
    }
}

fn is_delayed(scout: Scout, spot: &Spot) -> bool {
    // Loading a definition by its name forces its root.
    spot.node != scout.program().root && scout.program().nodes[spot.node].is_delayed
}

fn forces(kind: &Kind) -> bool {
    matches!(kind, Kind::Where { this, .. } if this.is_needed())
}

/// An item's own path, from its comprehension's.
fn name_from(folder: &Path, path: &Path) -> Option<String> {
    let route = analysis::paths::nearby(folder, path);
    (path != folder).then(|| show::cut(&printable_path(&route), show::WIDTH))
}

fn paged<T>(
    all: impl Iterator<Item = T>,
    range: Range<usize>,
    named: impl Fn(usize, T) -> (String, Node),
) -> Children {
    let mut children = Children::default();
    for (index, item) in all.enumerate() {
        children.nodes.extend(range.contains(&index).then(|| named(index, item)));
        children.total += 1;
    }
    children
}

fn has_parts(value: &Val) -> bool {
    match show::bare(value) {
        Val::List(items) => items.iter().next().is_some(),
        Val::Str(bytes) => show::lines(bytes).is_some_and(|mut lines| lines.nth(1).is_some()),
        Val::Variant(_, Some(inner)) => syntax::with_stack(|| has_parts(&inner[0])),
        Val::Record(_, parts) | Val::Tuple(parts) => !parts.is_empty(),
        Val::Map(map) => !map.is_empty(),
        _ => false,
    }
}

/// With `is_whole_file`, the lines of a string are those of `file`.
fn parts(
    value: &Val,
    file: &Option<PathBuf>,
    is_whole_file: bool,
    range: Range<usize>,
) -> Children {
    let node = |value: &Val| Node::Value { value: value.clone(), file: file.clone(), line: None };
    let numbered = |index, value| (format!("[{index}]"), node(value));
    match value {
        Val::List(items) => paged(items.iter(), range, numbered),
        Val::Tuple(parts) => paged(parts.iter(), range, numbered),
        Val::Record(names, values) => {
            paged(names.iter().zip(values.iter()), range, |_, it| (it.0.to_string(), node(it.1)))
        }
        Val::Map(map) => {
            paged(map.iter(), range, |_, it| (show::line(it.0, show::WIDTH), node(it.1)))
        }
        Val::Variant(_, Some(inner)) => syntax::with_stack(|| parts(&inner[0], file, false, range)),
        Val::Str(bytes) => paged(show::lines(bytes).into_iter().flatten(), range, |index, text| {
            let (value, line) = (Val::Str(Bytes::copy_from_slice(text)), index + 1);
            (
                line.to_string(),
                Node::Value { value, file: file.clone(), line: is_whole_file.then_some(line) },
            )
        }),
        _ => Children::default(),
    }
}

impl Sink for Tally {
    fn fork(&self) -> Tally {
        Tally { levels: self.levels, ..Tally::default() }
    }

    fn join(&mut self, fork: Tally) {
        self.files += fork.files;
        self.bytes = self.bytes.saturating_add(fork.bytes);
        self.is_lower_bound |= fork.is_lower_bound;
        self.errors += fork.errors;
        self.warnings += fork.warnings;
        self.fault_count += fork.fault_count;
        self.faults.extend(fork.faults.into_iter().take(MAX_FAULTS - self.faults.len()));
    }

    fn entry(&mut self, entry: &cost::Entry) {
        self.files += u64::from(entry.kind == EntryKind::File);
        self.bytes = self.bytes.saturating_add(entry.size);
    }

    fn error(&mut self, error: Error) {
        *(if error.is_warning { &mut self.warnings } else { &mut self.errors }) += 1;
        if self.levels >= 0 {
            self.fault_count += 1;
            self.faults.extend((self.faults.len() < MAX_FAULTS).then_some(error));
        }
    }

    fn unknown(&mut self) {
        self.is_lower_bound = true;
    }

    fn enter(&mut self, _: usize, _: NodeId) {
        self.levels -= 1;
    }

    fn leave(&mut self) {
        self.levels += 1;
    }
}
