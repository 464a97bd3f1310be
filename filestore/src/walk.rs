//! The one traversal behind loading, measuring and validating.
//!
//! What a run finds goes to a [`Sink`], in the order of the spec however many threads work. Values
//! and metadata are built only where a [`Want`] asks for them.

mod allowance;
mod comprehension;
mod cursors;
mod definition;
mod directory;
mod guide;
mod leaf;
mod md;
mod mounts;
mod parallel;
mod place;
mod printed;
mod recall;
mod repeats;
mod runaway;
pub mod scout;
pub mod sink;
mod values;
mod variables;
mod wrappers;

use std::borrow::Cow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use analysis::hir::Site;
use analysis::text::grouped;
use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::cache::Cache;
use crate::control::{Budget, Control, Stop};
use crate::cost::Cost;
use crate::cursor::{Ground, Pending, Place};
use crate::disk::{Disk, Footprint, Overlay, Trouble};
use crate::eval::{Env, Evaluator, Val, Variable};
use crate::fault::Fault;
use crate::program::{Kind, NodeId, Program};
use crate::spool::Spool;
use crate::{Cursor, Error, ErrorKind, formats};
pub use cursors::Plan;
use directory::Directory;
pub use guide::{Guide, guided};
use md::{Md, Parts};
pub use printed::{Findings, Printed};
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
    /// This comprehension gives only the places of its items; with `md`, as cursors.
    stops_at_items: bool,
    /// Its guards hold for a name that does not exist yet.
    trusts_absent: bool,
    /// Only the output sees the value and the metadata, so they may be printed at once.
    spool: Option<&'p Spool>,
    /// Inside comprehensions: the outermost, and the product of their generators' sizes.
    nest: Option<(&'p runaway::Outermost<'p>, u64)>,
}

#[derive(Clone, Default)]
pub struct Out {
    pub value: Val,
    pub md: Option<Box<Md>>,
    /// A comprehension in it may lack items.
    is_partial: bool,
    /// The value stands in for a file or an archive that could not be read, which has been said.
    is_stand_in: bool,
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
    /// It only finds out whether the allowance is enough.
    is_counting: bool,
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
    run_for(Want { plan, ..Want::default() }, overlay, cursor, mode, control, sink)
}

/// Loads `cursor` as JSON.
pub fn print(
    cursor: &Cursor,
    plan: Option<&Plan>,
    control: &Control,
    spool: &Spool,
) -> (Printed, Ending) {
    let want = Want { plan, spool: Some(spool), ..Want::default() };
    let (out, ending) = run_for(want, None, cursor, Mode::Load, control, &mut ());
    let mut printed = Printed::default();
    printed.add(spool, None, out);
    (printed, ending)
}

fn run_for<S: Sink>(
    want: Want,
    overlay: Option<Arc<Overlay>>,
    cursor: &Cursor,
    mode: Mode,
    control: &Control,
    sink: &mut S,
) -> (Out, Ending) {
    with_walk(cursor, mode, control, overlay, |walk| {
        let force = mode == Mode::Validate || want.plan.is_some_and(Plan::is_everything);
        let want = Want { force, value: mode == Mode::Load, md: mode == Mode::Load, ..want };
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
        walk.destination(cursor.node, &cursor.place).0.path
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
        disk: Disk::new(
            budget,
            overlay,
            &cursor.program.spellings,
            cursor.program.expressions.dialect,
        ),
        cache: cursor.cache.as_deref(),
        is_inexact: AtomicBool::new(false),
        allowance: allowance::Allowance::default(),
        is_counting: false,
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
            spool: self.spool.filter(|_| !is_forced),
            ..self
        }
    }
}

impl Out {
    fn new(value: Val, want: Want) -> Out {
        Out { value, md: want.md.then(Box::default), ..Out::default() }
    }

    /// Takes over the errors of a step that was done for this node.
    fn add_errors(&mut self, step: Option<Box<Md>>) {
        if let Some((md, step)) = self.md.as_mut().zip(step) {
            md.errors.extend(step.errors);
        }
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
        sink.visit(id, place);
        match &node.kind {
            _ if node.weight[usize::from(want.force)] > MAX_WEIGHT => {
                let why = format!(
                    "the spec has more than {} nodes: delay parts of it",
                    grouped(MAX_WEIGHT)
                );
                place.give_up_names();
                let mut out = self.unknown(want, sink);
                self.report(self.error(site, &place.path, ErrorKind::Limit, why), &mut out, sink);
                out
            }
            Kind::Unknown => {
                place.give_up_names();
                self.unknown(want, sink)
            }
            Kind::Any => self.any(site, place, want, sink),
            Kind::Absent => self.absent(site, place, want, sink),
            Kind::Wrapped(wrapper, inner) => {
                self.wrapped(site, *wrapper, *inner, place, want, sink)
            }
            Kind::Url(_) => Out::new(Val::Unknown, want),
            Kind::File => self.file(node, None, place, want, sink),
            Kind::Contents(it) => self.file(node, Some(formats::of(it)), place, want, sink),
            Kind::Link => self.link(site, place, want, sink),
            Kind::Option(inner) => self.option(*inner, place, want, sink),
            Kind::List { is_keyed, item, clauses } => {
                self.comprehension(*is_keyed, *item, clauses, place, want, sink)
            }
            Kind::Dir { names, fields, is_closed } => {
                let directory = Directory { site, names, fields, is_closed: *is_closed };
                self.directory(directory, place, want, sink)
            }
            Kind::Path(code, inner) => self.path(*code, *inner, place, want, sink),
            Kind::Where { this, check, inner } => {
                self.predicate(*this, check, *inner, place, want, sink)
            }
            Kind::Rec(def, arguments) => self.recursion(site, *def, arguments, place, want, sink),
            Kind::Named { def, is_recursive, body, arguments } => {
                let recursion = is_recursive.then_some(*def);
                self.definition(recursion, *body, arguments.as_ref(), place, want, sink)
            }
        }
    }

    /// The entries as they are seen from a place.
    fn disk(&self, place: &Place) -> Cow<'_, Disk> {
        let disk = self.disk.inside(&place.mount);
        let Some(trace) = &place.trace else { return disk };
        Cow::Owned(disk.into_owned().seen_by(Some(trace.clone())))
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
        if trouble.0 == ErrorKind::Limit && self.budget.is_spent() {
            return self.note_unknown(sink);
        }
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
            let disk = self.disk(place);
            disk.is_absent(&place.path) || disk.is_overlooked(&place.path)
        };
        let inner = (!is_absent).then(|| self.child(0, inner, place, want, sink));
        let is_partial = inner.as_ref().is_some_and(|inner| inner.is_partial);
        let is_stand_in = inner.as_ref().is_some_and(|inner| inner.is_stand_in);
        let (value, md) = inner.map(|inner| (inner.value, inner.md)).unzip();
        let mut out = Out { is_partial, is_stand_in, ..Out::new(Val::option(value), want) };
        if let Some(own) = &mut out.md {
            own.info = md.as_ref().and_then(|md| md.as_ref()?.info.clone());
            own.parts = Parts::Option(md.flatten());
        }
        out
    }
}
