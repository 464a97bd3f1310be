//! Follows a spec and a value together, and stages what differs from the disk in an overlay.
//!
//! Expressions are evaluated by the loader, over that overlay, so they see the new values of the
//! fields before them, as in the paper's store function.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::hir::Name;
use analysis::text::count;
use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::baseline::Baseline;
use super::entries::Codec;
use super::renames::Renames;
use super::{Change, Manifest, Refusal, RefusalKind, shape, verify};
use crate::cursor::Place;
use crate::disk::Overlay;
use crate::program::{Clause, Field, Kind, NodeId, Program};
use crate::text::printable_path;
use crate::value::Step;
use crate::value::compare::parts;
use crate::walk::{self, Guide, Plan};
use crate::{Cursor, Record, Value, formats};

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
    pub renames: Renames,
    /// The path of the current value.
    pub trail: String,
    /// The fields on that path.
    fields: Vec<Name>,
    /// The delayed nodes that the value goes into.
    forced: Option<Plan>,
    refusals: Vec<Refusal>,
}

pub fn plan(cursor: &Cursor, value: &Value, baseline: &Baseline) -> Manifest {
    let root = Overlay::default().resolve(&cursor.root, true);
    let root = root.unwrap_or_else(|_| cursor.root.to_path_buf());
    let mut value = match shape::conform(cursor, value, baseline) {
        Ok(value) => value,
        Err(misfit) => {
            let refusals = vec![misfit.refusal(RefusalKind::Shape, &cursor.path(), "")];
            return Manifest { root, changes: Vec::new(), refusals };
        }
    };
    let mut draft = draft(cursor, &mut value, baseline, &root, Renames::default());
    // Only now is it known which files the value has left behind.
    if let Some(renames) = draft.renames.for_next_draft(baseline) {
        draft = self::draft(cursor, &mut value, baseline, &root, renames);
    }
    if draft.refusals.is_empty() {
        draft.refusals = verify::load_back(cursor, &value, baseline, &draft);
    }
    let changes = draft.staged.into_values().map(|it| it.0).filter(|it| it.before != it.after);
    Manifest { root, changes: changes.collect(), refusals: draft.refusals }
}

/// What one pass of the [`Planner`] found.
pub struct Draft {
    pub overlay: Arc<Overlay>,
    pub staged: Staged,
    pub forced: Option<Plan>,
    pub is_retry: bool,
    renames: Renames,
    refusals: Vec<Refusal>,
}

fn draft(
    cursor: &Cursor,
    value: &mut Value,
    baseline: &Baseline,
    root: &Path,
    renames: Renames,
) -> Draft {
    let overlay = Arc::new(Overlay::default());
    walk::guided(cursor, &overlay, |guide| {
        let (staged, written, is_retry, trail, fields, forced, refusals) = Default::default();
        let mut planner = Planner {
            program: &cursor.program,
            guide,
            baseline,
            overlay: &overlay,
            root,
            staged,
            written,
            is_retry,
            renames,
            trail,
            fields,
            forced,
            refusals,
        };
        planner.node(cursor.node, &guide.forcing(cursor.node, &cursor.place), value);
        if planner.refusals.is_empty() {
            planner.refusals = planner.redirected();
        }
        let Planner { staged, forced, is_retry, renames, refusals, .. } = planner;
        Draft { overlay: overlay.clone(), staged, forced, is_retry, renames, refusals }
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
        let (path, context) = (&place.path, self.guide.context(place));
        match (&self.program.nodes[id].kind, value) {
            (_, Value::Unknown) => {}
            (Kind::File, value) => self.file(Codec { format: None, context }, path, value)?,
            (Kind::Contents(it), value) => {
                self.file(Codec { format: Some(formats::of(it)), context }, path, value)?
            }
            (Kind::Link, Value::String(target)) => self.link(path, target)?,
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
                self.items(*item, clauses, place, value)?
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

    fn is_listing(&self, id: NodeId) -> bool {
        self.program.chain(id).last().is_some_and(|node| matches!(node.kind, Kind::List { .. }))
    }

    fn record(&mut self, fields: &[Field], place: &Place, values: &mut Record<Value>) -> Planned {
        self.directory(&place.path)?;
        let mut place = place.clone();
        for (field, (name, value)) in fields.iter().zip(values.iter_mut()) {
            let refused = self.refusals.len();
            self.fields.push(Name::new(name));
            self.part(Step::Field(name), field.node, &place, value);
            self.fields.pop();
            if field.variable.is_needed() {
                // What depends on a refused field would only be refused in its wake.
                if self.refusals.len() > refused {
                    break;
                }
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

/// The first key of `map` that `other` lacks.
fn first_extra(map: &[(PathBuf, Value)], other: &[(PathBuf, Value)]) -> Option<String> {
    let known: FxHashSet<_> = other.iter().map(|it| &it.0).collect();
    map.iter().find(|it| !known.contains(&it.0)).map(|it| printable_path(&it.0))
}
