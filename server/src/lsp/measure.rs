//! Measures and validates the filestores that `(* filestore: PATH *)` comments name.
//!
//! The work runs beside the database, never in it, so a slow disk cannot delay a keystroke. An
//! outcome is shown for as long as the spec's [`Ingredients`] are the ones that it was made from.

mod progress;
mod runner;
mod view;

use std::path::PathBuf;
use std::sync::Arc;

use analysis::Item;
use analysis::hir::{Def, Spec};
use analysis::ingredients::{Ingredients, ingredients};
use filestore::Report;
use filestore::internal::{Footprint, root_of};
pub use runner::follow;
use rustc_hash::{FxHashMap, FxHashSet};
pub use view::{Costs, costs, hover_sections, replace_hints, warnings};

use super::snapshot::Snapshot;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Job {
    task: Task,
    spec: Item,
    root: PathBuf,
}

/// In the order that they are done: costs are quick, and validating reads everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Task {
    Measure,
    Validate,
}

pub struct Outcome {
    ingredients: Arc<Ingredients>,
    footprint: Footprint,
    finding: Finding,
}

enum Finding {
    Costs(Costs),
    Report(Report),
    NoFilestore,
}

pub type Outcomes = FxHashMap<Job, Arc<Outcome>>;

impl Job {
    /// Its outcome, unless the spec has changed since.
    fn outcome<'s>(&self, snapshot: &'s Snapshot) -> Option<&'s Arc<Outcome>> {
        let outcome = snapshot.measured.get(self).filter(|_| snapshot.settings.measure)?;
        (ingredients(&snapshot.db, self.spec) == Some(&outcome.ingredients)).then_some(outcome)
    }
}

/// What the open documents need, without the specs that have errors.
fn wanted_jobs(snapshot: &Snapshot) -> Vec<Job> {
    let db = &snapshot.db;
    let mut documents: Vec<_> =
        snapshot.documents.values().filter(|_| snapshot.settings.measure).collect();
    documents.sort_by_key(|document| std::cmp::Reverse(document.edit));
    let mut jobs = Vec::new();
    for &item in documents.iter().flat_map(|document| document.file.items(db)) {
        let Some((holder, root)) = root_of(db, item).filter(|(_, root)| root.is_absolute()) else {
            continue;
        };
        let measured = std::iter::once(item).chain(unskinned(snapshot, item));
        jobs.extend(measured.map(|spec| Job { task: Task::Measure, spec, root: root.clone() }));
        // Validating forces everything, so skins make no difference to it.
        jobs.push(Job { task: Task::Validate, spec: holder.item, root });
    }
    let mut seen = FxHashSet::default();
    jobs.retain(|job| seen.insert(job.clone()) && ingredients(db, job.spec).is_some());
    jobs.sort_by_key(|job| job.task);
    jobs
}

/// The `n` of a definition `n @ h`.
fn unskinned(snapshot: &Snapshot, item: Item) -> Option<Item> {
    let body = item.body(&snapshot.db);
    let Def::Spec(root) = body.def else { return None };
    matches!(body.specs[root], Spec::Apply { .. }).then_some(())?;
    item.target(&snapshot.db, body.operand_name(root)?)
}
