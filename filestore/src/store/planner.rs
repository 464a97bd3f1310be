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
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::baseline::Baseline;
use super::json::Text;
use super::renames::{Moves, Renames, Source, Within, find_moves};
use super::{Change, Intent, Note, Refusal, RefusalKind, Request, shape, verify};
use crate::cursor::Place;
use crate::disk::Overlay;
use crate::eval::Code;
use crate::program::{Clause, Field, Kind, NodeId, Program};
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
    pub text: &'p Text,
    pub overlay: &'p Overlay,
    /// With links resolved.
    pub root: &'p Path,
    pub staged: Staged,
    /// Each file that is staged: its path in the spec, where that led, and its path in the value.
    pub written: Vec<(PathBuf, PathBuf, String)>,
    /// An entry holds its new value already, as after a store that was interrupted.
    pub is_retry: bool,
    /// A part of the value has not been compared with the disk, so only loading back can tell.
    pub is_unproven: bool,
    /// A staged change to a link, or a removal, may make a path lead elsewhere than on the disk.
    pub has_detours: bool,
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

pub fn plan(request: &Request) -> Intent {
    let (cursor, root) = (&request.cursor, real_root(&request.cursor));
    let value = match shape::conform(request) {
        Ok(value) => value,
        Err(misfit) => {
            let refusals = vec![misfit.refusal(RefusalKind::Shape, &cursor.path(), "")];
            return Intent { root, refusals, ..Intent::default() };
        }
    };
    // Only after one pass is it known which files the value names, and which it has left behind.
    let mut draft = draft(request, value, &root, None);
    let mut moves = std::mem::take(&mut draft.moves);
    if !moves.sources.is_empty()
        && let Ok(value) = shape::conform(request)
    {
        draft = self::draft(request, value, &root, Some(&moves.sources));
    }
    let mut refusals = std::mem::take(&mut draft.refusals);
    if refusals.is_empty() {
        refusals.append(&mut moves.refusals);
    }
    if refusals.is_empty() && (draft.is_unproven || !draft.staged.is_empty()) {
        refusals = verify::load_back(request, &draft);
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
    /// The files that hold their value, as loaded and as staged.
    pub unchanged: Arc<FxHashSet<Arc<Path>>>,
    is_unproven: bool,
    moves: Moves,
    notes: Vec<Note>,
    refusals: Vec<Refusal>,
}

fn draft(
    Request { cursor, text, baseline, .. }: &Request,
    mut value: Value,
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
            text,
            overlay: &overlay,
            root,
            staged,
            written,
            is_retry,
            is_unproven: false,
            has_detours: false,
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
        Draft {
            value,
            overlay: overlay.clone(),
            unchanged: Arc::new(planner.take_unchanged()),
            staged: planner.staged,
            forced: planner.forced,
            is_retry: planner.is_retry,
            is_unproven: planner.is_unproven,
            adrift: planner.adrift,
            archives: planner.archives,
            moves,
            notes: planner.notes,
            refusals: planner.refusals,
        }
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

    pub(super) fn part(&mut self, step: Step, id: NodeId, place: &Place, value: &mut Value) {
        let length = self.trail.len();
        let _ = write!(self.trail, "{step}");
        self.child(id, place, value);
        self.trail.truncate(length);
    }

    /// A node that has no path is left alone. Loading back shows whether its value is the default.
    fn node(&mut self, id: NodeId, place: &Place, value: &mut Value) {
        self.is_unproven |= place.is_nowhere();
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
            (Kind::Link, Value::String(target)) => {
                self.is_unproven |= self.baseline.faulty.contains(&**path);
                self.detour(|planner| planner.link(path, target))?
            }
            (Kind::Option(_), Value::Option(None)) if self.guide.overlooks(place) => {}
            (Kind::Option(_), Value::Option(None)) => {
                self.detour(|planner| planner.remove(path))?
            }
            (Kind::Option(inner), Value::Option(Some(value))) => {
                if matches!(**value, Value::List(_) | Value::Map(_)) && self.is_listing(*inner) {
                    self.directory(path)?;
                }
                self.is_unproven = self.is_unproven
                    || self.overlay.stat(path, false).is_err()
                    || self.guide.overlooks(place);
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
                self.is_unproven = true;
                self.archive(*inner, place, value);
            }
            (Kind::Where { inner, .. }, value) => self.child(*inner, place, value),
            (kind, value) => match self.guide.enter(kind, place, &self.baseline.faulty) {
                Some((inner, place)) => self.child(inner, &place, value),
                None => self.is_unproven = true,
            },
        }
        Ok(())
    }

    fn detour(&mut self, work: impl FnOnce(&mut Self) -> Planned) -> Planned {
        let before = self.staged.len();
        let planned = work(self);
        self.has_detours |= self.staged.len() > before;
        planned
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
}

fn has_unknown(value: &Value) -> bool {
    matches!(value, Value::Unknown)
        || with_stack(|| parts(value).into_iter().any(|it| has_unknown(it.1)))
}
