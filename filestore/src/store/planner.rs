//! Follows a spec and a value together, and stages what differs from the disk in an overlay.
//!
//! Expressions are evaluated by the loader, over that overlay, so they see the new values of the
//! fields before them, as in the paper's store function.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::dependencies::mentions;
use analysis::hir::{BinderId, Expr, Facet, Name};
use analysis::text::count;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::baseline::Baseline;
use super::renames::{Moves, Renames, Source, Within, find_moves};
use super::{Change, Intent, Note, Refusal, RefusalKind, shape, verify};
use crate::cursor::Place;
use crate::disk::Overlay;
use crate::eval::Code;
use crate::program::{Clause, Field, Kind, NodeId, Program};
use crate::text::printable_path;
use crate::value::Step;
use crate::value::compare::parts;
use crate::walk::{self, Guide, Plan};
use crate::{Cursor, Record, Value};

pub type Planned = Result<(), Refusal>;

/// A change, and the path of the value that asked for it.
pub type Staged = BTreeMap<PathBuf, (Change, String)>;

pub struct Planner<'p> {
    pub program: &'p Program,
    pub guide: Guide<'p>,
    pub baseline: &'p Baseline,
    pub overlay: &'p Overlay,
    /// With links resolved.
    pub root: &'p Path,
    pub staged: Staged,
    /// Each file that is staged: its path in the spec, where that led, and its path in the value.
    pub written: Vec<(PathBuf, PathBuf, String)>,
    /// An entry holds its new value already, as after a store that was interrupted.
    pub is_retry: bool,
    pub notes: Vec<Note>,
    pub renames: Renames,
    /// The files that take their text from another. The first pass knows of none.
    pub sources: &'p FxHashMap<PathBuf, Source>,
    pub list: Within,
    /// The fields that the value leaves to the disk, in whole or in part.
    unloaded: FxHashSet<BinderId>,
    adrift: FxHashSet<String>,
    /// The path of the current value.
    pub trail: String,
    /// The fields on that path.
    pub fields: Vec<Name>,
    /// The delayed nodes that the value goes into.
    pub forced: Option<Plan>,
    /// The archives that the value goes into.
    pub archives: FxHashSet<PathBuf>,
    refusals: Vec<Refusal>,
}

/// The filestore, with links resolved.
pub fn real_root(cursor: &Cursor) -> PathBuf {
    Overlay::default().resolve(&cursor.root, true).unwrap_or_else(|_| cursor.root.to_path_buf())
}

pub fn plan(cursor: &Cursor, given: &Value, baseline: &Baseline) -> Intent {
    let root = real_root(cursor);
    let value = match shape::conform(cursor, given, baseline) {
        Ok(value) => value,
        Err(misfit) => {
            let refusals = vec![misfit.refusal(RefusalKind::Shape, &cursor.path(), "")];
            return Intent { root, refusals, ..Intent::default() };
        }
    };
    // Only after one pass is it known which files the value names, and which it has left behind.
    let mut draft = draft(cursor, value, baseline, &root, None);
    let mut moves = std::mem::take(&mut draft.moves);
    if !moves.sources.is_empty()
        && let Ok(value) = shape::conform(cursor, given, baseline)
    {
        draft = self::draft(cursor, value, baseline, &root, Some(&moves.sources));
    }
    let mut refusals = std::mem::take(&mut draft.refusals);
    if refusals.is_empty() {
        refusals.append(&mut moves.refusals);
    }
    if refusals.is_empty() {
        refusals = verify::load_back(cursor, baseline, &draft);
    }
    let changes = draft.staged.into_values().map(|it| it.0).filter(|it| it.before != it.after);
    let changes = changes.collect();
    Intent {
        root,
        changes,
        refusals,
        notes: draft.notes,
        needed: moves.needed,
        spares: moves.spares,
    }
}

/// What one pass of the [`Planner`] found.
pub struct Draft {
    /// As it will load, which may be rounded.
    pub value: Value,
    pub overlay: Arc<Overlay>,
    pub staged: Staged,
    pub forced: Option<Plan>,
    pub is_retry: bool,
    /// The parts of the value whose paths depend on more than the value.
    pub adrift: FxHashSet<String>,
    pub archives: FxHashSet<PathBuf>,
    moves: Moves,
    notes: Vec<Note>,
    refusals: Vec<Refusal>,
}

fn draft(
    cursor: &Cursor,
    mut value: Value,
    baseline: &Baseline,
    root: &Path,
    sources: Option<&FxHashMap<PathBuf, Source>>,
) -> Draft {
    let (overlay, none) = (Arc::new(Overlay::default()), FxHashMap::default());
    walk::guided(cursor, &overlay, |guide| {
        let (staged, written, is_retry, notes, renames, list) = Default::default();
        let (unloaded, adrift, trail, fields, forced, refusals) = Default::default();
        let mut planner = Planner {
            program: &cursor.program,
            guide,
            baseline,
            overlay: &overlay,
            root,
            staged,
            written,
            is_retry,
            notes,
            renames,
            sources: sources.unwrap_or(&none),
            list,
            unloaded,
            adrift,
            trail,
            fields,
            forced,
            archives: FxHashSet::default(),
            refusals,
        };
        planner.node(cursor.node, &guide.forcing(cursor.node, &cursor.place), &mut value);
        if planner.refusals.is_empty() {
            planner.refusals = planner.redirected();
        }
        let moves = if sources.is_none() { find_moves(&planner) } else { Moves::default() };
        let Planner { staged, forced, is_retry, adrift, archives, notes, refusals, .. } = planner;
        let overlay = overlay.clone();
        Draft { value, overlay, staged, forced, is_retry, adrift, archives, moves, notes, refusals }
    })
}

impl Planner<'_> {
    fn child(&mut self, id: NodeId, place: &Place, value: &mut Value) {
        if !self.program.nodes[id].is_delayed || matches!(value, Value::Unknown) {
            return self.node(id, place, value);
        }
        self.forced.get_or_insert_default().reach(&self.fields);
        self.node(id, &self.guide.forcing(id, place), value);
    }

    fn part(&mut self, step: Step, id: NodeId, place: &Place, value: &mut Value) {
        let length = self.trail.len();
        let _ = write!(self.trail, "{step}");
        self.child(id, place, value);
        self.trail.truncate(length);
    }

    /// A node that has no path is left alone. Loading back shows whether its value is the default.
    fn node(&mut self, id: NodeId, place: &Place, value: &mut Value) {
        if !place.is_nowhere()
            && let Err(mut refusal) = with_stack(|| self.visit(id, place, value))
        {
            refusal.value_path.get_or_insert_with(|| self.trail.clone());
            self.refusals.push(refusal);
        }
    }

    fn visit(&mut self, id: NodeId, place: &Place, value: &mut Value) -> Planned {
        let (path, kind) = (&place.path, &self.program.nodes[id].kind);
        if self.looks_beyond_value(kind) {
            self.adrift.insert(self.trail.clone());
        }
        match (kind, value) {
            (_, Value::Unknown) => {}
            (Kind::File | Kind::Contents(_), value) => self.file(id, place, value)?,
            (Kind::Link, Value::String(target)) => self.link(path, target)?,
            (Kind::Option(_), Value::Option(None)) if self.guide.overlooks(place) => {}
            (Kind::Option(_), Value::Option(None)) => self.remove(path)?,
            (Kind::Option(inner), Value::Option(Some(value))) => {
                if matches!(**value, Value::List(_) | Value::Map(_)) && self.is_listing(*inner) {
                    self.directory(path)?;
                }
                self.child(*inner, place, value);
            }
            (Kind::Dir { fields, .. }, Value::Record(values)) => {
                self.record(fields, place, values)?
            }
            (Kind::List { item, clauses, .. }, value) => {
                let (outer, length) = (self.list, self.baseline.lengths.get(&self.trail));
                let is_resized = matches!(value, Value::List(it) if length != Some(&it.len()));
                self.list =
                    Within { trail: self.trail.len(), is_resized: outer.is_resized || is_resized };
                let planned = self.items(*item, clauses, place, value);
                self.list = outer;
                planned?
            }
            (Kind::Wrapped(wrapper, inner), value) if wrapper.is_archive() => {
                self.archive(*inner, place, value);
            }
            (Kind::Where { inner, .. }, value) => self.child(*inner, place, value),
            (kind, value) => {
                if let Some((inner, place)) = self.guide.enter(kind, place, &self.baseline.faulty) {
                    self.child(inner, &place, value);
                }
            }
        }
        Ok(())
    }

    /// Whether the paths under a node follow a listing, attributes, or a field that is not loaded.
    fn looks_beyond_value(&self, kind: &Kind) -> bool {
        let is_listed =
            |clauses: &[Clause]| clauses.iter().any(|it| matches!(it, Clause::Matches { .. }));
        let looks_beyond = |code: Code| {
            let body = &self.program.expressions.units[code.unit].body;
            let is_about_disk = |expr| {
                matches!(body.exprs[expr], Expr::Local(_, Facet::Attributes | Facet::Metadata))
            };
            mentions(body, code.expr).any(|it| self.unloaded.contains(&it.binder))
                || body.descendants(code.expr).any(is_about_disk)
        };
        match kind {
            // A key is the item's path.
            Kind::Where { .. } | Kind::List { is_keyed: true, .. } => false,
            Kind::List { clauses, .. } if is_listed(clauses) => true,
            _ => kind.codes().into_iter().any(looks_beyond),
        }
    }

    fn is_listing(&self, id: NodeId) -> bool {
        self.program.chain(id).last().is_some_and(|node| matches!(node.kind, Kind::List { .. }))
    }

    fn record(&mut self, fields: &[Field], place: &Place, values: &mut Record<Value>) -> Planned {
        self.directory(&place.path)?;
        let mut place = place.clone();
        for (field, (name, value)) in fields.iter().zip(values.iter_mut()) {
            let refused = self.refusals.len();
            self.guide.bind_lets(field, &mut place);
            self.fields.push(Name::new(name));
            self.part(Step::Field(name), field.node, &place, value);
            self.fields.pop();
            if field.variable.is_needed() {
                // What depends on a refused field would only be refused in its wake.
                if self.refusals.len() > refused {
                    break;
                }
                self.unloaded.extend(has_unknown(value).then_some(field.variable.binder));
                self.guide.bind(field, &mut place);
            }
        }
        Ok(())
    }

    fn items(
        &mut self,
        item: NodeId,
        clauses: &[Clause],
        place: &Place,
        value: &mut Value,
    ) -> Planned {
        let is_listed = clauses.iter().any(|it| matches!(it, Clause::Matches { .. }));
        match (is_listed, parts(value).len()) {
            (true, 0) => self.directory(&place.path)?,
            (true, _) => self.make_directory(&place.path)?,
            (false, _) => {}
        }
        let keys: Option<Vec<_>> = match value {
            Value::Map(entries) => Some(entries.iter().map(|it| it.0.clone()).collect()),
            _ => None,
        };
        let is_keyed = keys.is_some();
        let slots = self.overlay.listing_too(keys.unwrap_or_default(), || {
            let slots =
                |trusts_absent| self.guide.items(is_keyed, item, clauses, place, trusts_absent);
            let fits = |slots: &Value| parts(slots).len() == parts(value).len();
            // A new entry has no attributes yet. Loading back shows whether its guards hold.
            let plain = slots(false);
            if fits(&plain) { plain } else { Some(slots(true)).filter(fits).unwrap_or(plain) }
        });
        let refuse = |what: String| {
            let hint = match is_listed {
                true => {
                    "`matches` follows the directory: load again if that has changed, add items through a `map`, and delete files yourself"
                }
                false => "change the items and their index together",
            };
            Err(Refusal::new(RefusalKind::RoundTrip, &place.path, format!("{what}; {hint}")))
        };
        match (value, slots) {
            (Value::List(values), Value::List(slots)) => {
                if values.len() != slots.len() {
                    let given = count(values.len() as u64, "item", "items");
                    return refuse(format!(
                        "the list has {given}, but the spec names {}",
                        slots.len()
                    ));
                }
                for (index, (value, slot)) in values.iter_mut().zip(&slots).enumerate() {
                    self.slot(Step::Index(index), slot, value);
                }
            }
            (Value::Map(values), Value::Map(slots)) => {
                if let Some(key) = first_extra(values, &slots) {
                    return refuse(format!("the map has `{key}`, which the spec does not name"));
                }
                if let Some(key) = first_extra(&slots, values) {
                    return refuse(format!("the map lacks `{key}`, which the spec names"));
                }
                for ((key, value), (_, slot)) in values.iter_mut().zip(&slots) {
                    self.slot(Step::Key(key), slot, value);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn slot(&mut self, step: Step, slot: &Value, value: &mut Value) {
        if let Some(cursor) = slot.as_cursor() {
            self.part(step, cursor.node, &cursor.place, value);
        }
    }
}

fn has_unknown(value: &Value) -> bool {
    matches!(value, Value::Unknown)
        || with_stack(|| parts(value).into_iter().any(|it| has_unknown(it.1)))
}

/// The first key of `map` that `other` lacks.
fn first_extra(map: &[(PathBuf, Value)], other: &[(PathBuf, Value)]) -> Option<String> {
    let known: FxHashSet<_> = other.iter().map(|it| &it.0).collect();
    map.iter().find(|it| !known.contains(&it.0)).map(|it| printable_path(&it.0))
}
