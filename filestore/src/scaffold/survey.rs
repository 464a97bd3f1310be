//! Validates, and notes how the walk came to each entry: only it knows the variables there.

use std::path::Path;
use std::sync::Arc;

use analysis::hir::Site;
use rustc_hash::FxHashMap;

use super::contents::{Demand, Reader};
use crate::control::Control;
use crate::cost::Entry;
use crate::cursor::Place;
use crate::program::{Clause, Kind, NodeId, Program};
use crate::report::Reporter;
use crate::walk::sink::Sink;
use crate::walk::{self, Mode};
use crate::{Cursor, Error, Report};

#[derive(Clone)]
pub struct Visit {
    pub node: NodeId,
    pub place: Place,
}

#[derive(Default)]
pub struct Survey {
    /// Of the nodes that may find their entry missing.
    pub visits: FxHashMap<(Site, Arc<Path>), Visit>,
    /// For each file, the node that says most about its contents.
    pub readers: FxHashMap<Arc<Path>, Reader>,
    /// The options and the `matches`, where more entries could stand. In the order of the spec.
    pub openings: Vec<Visit>,
}

struct Surveyor<'s> {
    program: &'s Program,
    reporter: Reporter<'s>,
    survey: Survey,
    /// The conditions right around the current node.
    demands: Vec<Demand>,
}

/// Each group of the report keeps `examples` errors.
pub fn survey(cursor: &Cursor, examples: usize) -> (Report, Survey) {
    let mut surveyor = Surveyor::new(&cursor.program, Reporter::new(examples, None));
    let (_, ending) = walk::run(cursor, Mode::Validate, None, &Control::default(), &mut surveyor);
    (surveyor.reporter.finish(ending.is_exact), surveyor.survey)
}

impl<'s> Surveyor<'s> {
    fn new(program: &'s Program, reporter: Reporter<'s>) -> Surveyor<'s> {
        Surveyor { program, reporter, survey: Survey::default(), demands: Vec::new() }
    }

    fn add_reader(&mut self, path: Arc<Path>, reader: Reader) {
        let says = |it: &Reader| (it.format(self.program).is_some(), it.demands.len());
        if self.survey.readers.get(&path).is_none_or(|known| says(known) < says(&reader)) {
            self.survey.readers.insert(path, reader);
        }
    }
}

impl Sink for Surveyor<'_> {
    fn fork(&self) -> Self {
        Surveyor::new(self.program, self.reporter.fork())
    }

    fn join(&mut self, fork: Self) {
        self.reporter.join(fork.reporter);
        self.survey.visits.extend(fork.survey.visits);
        self.survey.openings.extend(fork.survey.openings);
        fork.survey.readers.into_iter().for_each(|(path, it)| self.add_reader(path, it));
    }

    fn entry(&mut self, entry: &Entry) {
        self.reporter.entry(entry);
    }

    fn error(&mut self, error: Error) {
        self.reporter.error(error);
    }

    fn visit(&mut self, id: NodeId, place: &Place) {
        let (node, env) = (&self.program.nodes[id], place.env.clone());
        let visit = || Visit { node: id, place: place.unfenced() };
        match &node.kind {
            _ if place.is_nowhere() => return,
            Kind::Path(..) | Kind::Named { .. } | Kind::Rec(..) => return,
            &Kind::Where { this, check, .. } => {
                let is_of_value = !check.is_warning && !this.metadata && !this.attributes;
                let demand = Demand { this: this.binder, code: check.condition, env, options: 0 };
                return self.demands.extend(is_of_value.then_some(demand));
            }
            Kind::Option(_) => {
                self.demands.iter_mut().for_each(|demand| demand.options += 1);
                return self.survey.openings.push(visit());
            }
            Kind::List { clauses, .. } => {
                let lists = matches!(clauses.first(), Some(Clause::Matches { .. }));
                self.survey.openings.extend(lists.then(visit));
                self.demands.clear();
            }
            Kind::File | Kind::Contents(_) => {
                let demands = std::mem::take(&mut self.demands);
                self.add_reader(place.path.clone(), Reader { node: id, env, demands });
            }
            Kind::Wrapped(..) => {}
            _ => self.demands.clear(),
        }
        self.survey.visits.insert((node.origin.site(), place.path.clone()), visit());
    }

    fn leave(&mut self) {
        self.demands.clear();
    }
}
