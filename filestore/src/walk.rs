//! The one traversal behind loading, measuring and validating.
//!
//! What a run finds goes to a [`Sink`], in the order of the spec however many threads work. Values
//! and metadata are built only where a [`Want`] asks for them.

mod allowance;
mod comprehension;
mod cursors;
mod guide;
mod leaf;
mod md;
mod parallel;
mod place;
mod repeats;
pub mod sink;
mod wrappers;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use analysis::hir::{Facet, Name, Site};
use analysis::text::grouped;
use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::cache::Cache;
use crate::control::{Budget, Control, Stop};
use crate::cost::{Cost, EntryKind};
use crate::cursor::{Ground, Pending, Place};
use crate::disk::{Disk, Entry, Footprint, Overlay, Trouble};
use crate::eval::{Env, Evaluator, Val, Variable};
use crate::fault::Fault;
use crate::program::{Field, Kind, NodeId, Program};
use crate::{Cursor, Error, ErrorKind, formats};
pub use cursors::Plan;
pub use guide::{Guide, guided};
use md::{Md, Parts};
use sink::Sink;

/// Names can double a spec with each line of its source.
const MAX_WEIGHT: u64 = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Reads only what an expression needs.
    Stat,
    /// Reads and parses every file that loading would, and keeps nothing.
    Time,
    /// Forces and checks everything, and keeps only what an expression needs.
    Validate,
    Load,
}

impl Mode {
    pub fn for_cost<C: Cost>() -> Mode {
        if C::IS_TIMED { Mode::Time } else { Mode::Stat }
    }
}

/// What is asked of a node.
#[derive(Clone, Copy, Default)]
struct Want<'p> {
    /// Load what is delayed too. The caller may still be shown a cursor for it.
    force: bool,
    value: bool,
    md: bool,
    /// An expression sees the metadata, and so that of PADS values too.
    pads_md: bool,
    /// Which cursors the caller wants to be shown the inside of.
    plan: Option<&'p Plan>,
    /// The items of this comprehension are to be cursors.
    stops_at_items: bool,
    /// Its guards hold for a name that does not exist yet.
    trusts_absent: bool,
}

#[derive(Default)]
pub struct Out {
    pub value: Val,
    pub md: Option<Box<Md>>,
    /// A comprehension in it may lack items.
    is_partial: bool,
}

/// How a run ended.
#[derive(Debug)]
pub struct Ending {
    /// False if host code, an error in the sources or a budget left something out.
    pub is_exact: bool,
    /// `None` if it ran to its end.
    pub stop: Option<Stop>,
    /// Empty unless [`Control::keeps_footprint`].
    pub footprint: Footprint,
}

struct Walk<'w> {
    program: &'w Arc<Program>,
    root: &'w Arc<Path>,
    mode: Mode,
    budget: &'w Budget<'w>,
    evaluator: Evaluator<'w>,
    disk: Disk,
    cache: Option<&'w Cache>,
    is_inexact: AtomicBool,
    allowance: allowance::Allowance,
    repeats: repeats::Repeats,
    /// The fields that this run has loaded for its cursors, by address.
    dependencies: Mutex<FxHashMap<usize, (Arc<Pending>, Env)>>,
}

/// Forces `cursor`.
pub fn run<S: Sink>(
    cursor: &Cursor,
    mode: Mode,
    plan: Option<&Plan>,
    control: &Control,
    sink: &mut S,
) -> (Out, Ending) {
    run_over(None, cursor, mode, plan, control, sink)
}

/// As [`run`], but sees the changes in `overlay` as if they were on the disk.
pub fn run_over<S: Sink>(
    overlay: Option<Arc<Overlay>>,
    cursor: &Cursor,
    mode: Mode,
    plan: Option<&Plan>,
    control: &Control,
    sink: &mut S,
) -> (Out, Ending) {
    with_walk(cursor, mode, control, overlay, |walk| {
        let force = mode == Mode::Validate || plan.is_some_and(Plan::is_everything);
        let want = Want {
            force,
            value: mode == Mode::Load,
            md: mode == Mode::Load,
            plan,
            ..Want::default()
        };
        let place = walk.with_dependencies(cursor.node, &cursor.place, force, sink);
        let out = walk.node(cursor.node, &place, want, sink);
        let footprint = walk.disk.footprint.as_ref().map(|it| it.take()).unwrap_or_default();
        let stop = walk.budget.stop();
        let is_exact = stop.is_none() && !walk.is_inexact.load(Ordering::Relaxed);
        (out, Ending { is_exact, stop, footprint })
    })
}

/// Where `cursor` leads, as far as that is known without reading a file.
pub fn destination(cursor: &Cursor) -> Arc<Path> {
    with_walk(cursor, Mode::Stat, &Control::default(), None, |walk| {
        walk.destination(cursor.node, &cursor.place).0
    })
}

fn with_walk<T>(
    cursor: &Cursor,
    mode: Mode,
    control: &Control,
    overlay: Option<Arc<Overlay>>,
    work: impl FnOnce(&Walk) -> T,
) -> T {
    let budget = &control.start();
    let is_stopped = || budget.is_spent();
    work(&Walk {
        program: &cursor.program,
        root: &cursor.root,
        mode,
        budget,
        evaluator: Evaluator::new(&cursor.program.expressions, &is_stopped),
        disk: Disk::new(control.keeps_footprint, overlay),
        cache: cursor.cache.as_deref(),
        is_inexact: AtomicBool::new(false),
        allowance: allowance::Allowance::default(),
        repeats: repeats::Repeats::default(),
        dependencies: Mutex::default(),
    })
}

impl<'p> Want<'p> {
    /// For the node that `variable` names.
    fn for_variable(self, variable: Variable, is_forced: bool) -> Want<'p> {
        let md = is_forced && variable.metadata;
        Want {
            force: self.force || is_forced,
            value: self.value || is_forced,
            md: self.md || md,
            pads_md: self.pads_md || md,
            ..self
        }
    }
}

impl Out {
    fn new(value: Val, want: Want) -> Out {
        Out { value, md: want.md.then(Box::default), is_partial: false }
    }

    /// `env` with this under the names of `variable`.
    fn bind(&self, variable: Variable, mut env: Env) -> Env {
        let known = |value: &dyn Fn() -> Option<Val>| {
            value().filter(|_| !self.is_partial).unwrap_or(Val::Unknown)
        };
        if variable.metadata {
            env = env.with(
                variable.binder,
                Facet::Metadata,
                known(&|| Some(self.md.as_ref()?.to_val(&self.value))),
            );
        }
        env.with(variable.binder, Facet::Value, known(&|| Some(self.value.clone())))
    }
}

impl Walk<'_> {
    /// Visits the child with this index, or leaves a cursor for it.
    fn child<S: Sink>(
        &self,
        index: usize,
        id: NodeId,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        sink.enter(index, id);
        let out = match self.program.nodes[id].is_delayed {
            true => self.delayed(id, place, want, sink),
            false => self.node(id, place, want, sink),
        };
        sink.leave();
        out
    }

    /// Visits a node, whatever its own flag.
    fn node<S: Sink>(&self, id: NodeId, place: &Place, want: Want, sink: &mut S) -> Out {
        if self.budget.stop().is_some() {
            return self.unknown(want, sink);
        }
        let started = want.md.then(Instant::now);
        let mut out = with_stack(|| self.visit(id, place, want, sink));
        if let (Some(md), Some(started)) = (&mut out.md, started) {
            md.time = started.elapsed();
        }
        out
    }

    fn visit<S: Sink>(&self, id: NodeId, place: &Place, want: Want, sink: &mut S) -> Out {
        let node = &self.program.nodes[id];
        let site = node.origin.site();
        match &node.kind {
            _ if node.weight[usize::from(want.force)] > MAX_WEIGHT => {
                let why = format!(
                    "the spec has more than {} nodes: delay parts of it",
                    grouped(MAX_WEIGHT)
                );
                let mut out = self.unknown(want, sink);
                self.report(self.error(site, &place.path, ErrorKind::Limit, why), &mut out, sink);
                out
            }
            Kind::Unknown => self.unknown(want, sink),
            Kind::Url(_) => Out::new(Val::Unknown, want),
            Kind::File => self.file(site, None, place, want, sink),
            Kind::Contents(it) => self.file(site, Some(formats::of(it)), place, want, sink),
            Kind::Link => self.link(site, place, want, sink),
            Kind::Option(inner) => self.option(*inner, place, want, sink),
            Kind::List { is_keyed, item, clauses } => {
                self.comprehension(*is_keyed, *item, clauses, place, want, sink)
            }
            Kind::Dir { names, fields } => self.directory(site, names, fields, place, want, sink),
            Kind::Path(code, inner) => self.path(*code, *inner, place, want, sink),
            Kind::Where { this, check, inner } => {
                self.predicate(*this, check, *inner, place, want, sink)
            }
            Kind::Rec(def) => self.recursion(site, *def, place, want, sink),
            Kind::Named { def, is_recursive, body, arguments } => {
                let level = is_recursive.then(|| (*def, *body, self.identity(place)));
                let mut inside = place.in_definition(level);
                let entered =
                    self.evaluator.enter(arguments, &place.env).map(|env| inside.env = env);
                let mut out = self.child(0, *body, &inside, want, sink);
                if let Err(failure) = entered {
                    self.report(self.failure(failure, &place.path, sink), &mut out, sink);
                }
                out
            }
        }
    }

    /// For a node that is left out, so that costs are lower bounds.
    fn unknown<S: Sink>(&self, want: Want, sink: &mut S) -> Out {
        self.note_unknown(sink);
        Out::new(Val::Unknown, want)
    }

    fn note_unknown<S: Sink>(&self, sink: &mut S) {
        self.is_inexact.store(true, Ordering::Relaxed);
        sink.unknown();
    }

    fn error(&self, site: Site, path: &Path, kind: ErrorKind, message: String) -> Error {
        let spec = self.program.locations.get(&site).cloned();
        Error {
            kind,
            is_warning: false,
            path: path.to_owned(),
            position: None,
            message,
            spec,
            site,
            excerpt: None,
        }
    }

    fn report<S: Sink>(&self, error: Error, out: &mut Out, sink: &mut S) {
        out.md.iter_mut().for_each(|md| md.errors.push(error.clone()));
        sink.error(error);
    }

    /// What is missing because its directory is goes into the metadata, but is not reported again.
    fn report_trouble<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        trouble: Trouble,
        out: &mut Out,
        sink: &mut S,
    ) {
        let error = self.error(site, &place.path, trouble.0, trouble.1);
        match place.ground {
            Ground::Lost => out.md.iter_mut().for_each(|md| md.errors.push(error.clone())),
            _ => self.report(error, out, sink),
        }
    }

    /// The error for an expression with no value, if that is one.
    fn fault<S: Sink>(
        &self,
        fault: &Fault,
        site: Site,
        path: &Path,
        sink: &mut S,
    ) -> Option<Error> {
        if matches!(fault, Fault::Unknown | Fault::Exhausted(_)) {
            self.note_unknown(sink);
        }
        fault.describe().map(|(kind, message)| self.error(site, path, kind, message))
    }

    fn option<S: Sink>(&self, inner: NodeId, place: &Place, want: Want, sink: &mut S) -> Out {
        let is_absent = place.ground == Ground::Nowhere || {
            self.budget.spend();
            self.disk.is_absent(&place.path)
        };
        let inner = (!is_absent).then(|| self.child(0, inner, place, want, sink));
        let is_partial = inner.as_ref().is_some_and(|inner| inner.is_partial);
        let (value, md) = inner.map(|inner| (inner.value, inner.md)).unzip();
        let mut out = Out { is_partial, ..Out::new(Val::option(value), want) };
        if let Some(own) = &mut out.md {
            own.info = md.as_ref().and_then(|md| md.as_ref()?.info.clone());
            own.parts = Parts::Option(md.flatten());
        }
        out
    }

    fn directory<S: Sink>(
        &self,
        site: Site,
        names: &Arc<[Name]>,
        fields: &[Field],
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let mut out = Out::new(Val::Unit, want);
        let mut inside = place.clone();
        match self.look(site, place, Entry::Directory, &mut out, sink) {
            Some(stat) => self.count(EntryKind::Directory, place, &stat, None, sink),
            None if place.ground == Ground::Firm => inside.ground = Ground::Lost,
            None => {}
        }
        let (mut values, mut mds) = (Vec::new(), Vec::new());
        for (index, (name, field)) in names.iter().zip(fields).enumerate() {
            let want = Want { plan: want.plan.and_then(|plan| plan.field(name)), ..want };
            let loaded = self.field(index, field, &mut inside, want, sink);
            out.is_partial |= loaded.is_partial;
            values.extend(want.value.then_some(loaded.value));
            mds.extend(loaded.md.filter(|_| want.md).map(|md| *md));
        }
        if want.value {
            out.value = Val::Record(names.clone(), values.into_iter().collect());
        }
        if let Some(md) = &mut out.md {
            md.parts = Parts::Fields(mds);
        }
        out
    }

    /// Visits a field, and adds it to `place` for the later ones.
    fn field<S: Sink>(
        &self,
        index: usize,
        field: &Field,
        place: &mut Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let (variable, is_needed) = (field.variable, field.variable.is_needed());
        // A cursor keeps what is loaded in full anyway, as the paper's environments do.
        let is_free = self.mode == Mode::Load && !self.program.nodes[field.node].has_cursor;
        let is_forced = field.is_forced || is_needed && (want.force || is_free);
        let out =
            self.child(index, field.node, place, want.for_variable(variable, is_forced), sink);
        if is_forced {
            place.env = out.bind(variable, place.env.clone());
        } else if is_needed && self.mode == Mode::Load {
            place.postpone(field);
        }
        out
    }
}
