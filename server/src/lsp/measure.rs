//! Measures and validates the filestores that `(* filestore: PATH *)` comments name.
//!
//! The work runs beside the database, never in it, so a slow disk cannot delay a keystroke. An
//! outcome is shown for as long as the spec's [`Ingredients`] are the ones that it was made from.

mod faults;
mod progress;
mod reading;
mod runner;
mod view;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use analysis::Item;
use analysis::hir::{Def, Spec};
use analysis::ingredients::{Ingredients, ingredients};
use faults::Checked;
pub use faults::{DataReport, Fault, data_reports, locate, verdict, warnings};
use filestore::internal::{Change, Footprint, Watch, root_of};
pub use progress::cancel;
pub use reading::{Filestore, MAX_TIME, budget, read_apart};
pub use runner::{follow, validate_in_full};
use rustc_hash::{FxHashMap, FxHashSet};
pub use view::{Amount, Costs, costs, hover_sections, replace_hints};

use super::snapshot::Snapshot;
use super::workspace::DataFile;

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
    /// What measuring has looked at.
    footprint: Footprint,
    watch: SharedWatch,
    /// The data files that were taken from the client, not from the disk.
    open: Vec<DataFile>,
    finding: Finding,
}

/// What validating has looked at and found, which each outcome hands on to the next.
#[derive(Clone, Default)]
struct SharedWatch(Arc<Mutex<Option<Watch>>>);

impl SharedWatch {
    fn lock(&self) -> MutexGuard<'_, Option<Watch>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

enum Finding {
    Costs(Costs),
    Checked(Checked),
    NoFilestore,
}

pub type Outcomes = FxHashMap<Job, Arc<Outcome>>;

impl Outcome {
    /// Takes a `stat` for each entry.
    fn has_changed_on_disk(&self) -> bool {
        self.footprint.has_changed()
            || self.watch.lock().as_mut().is_some_and(|watch| watch.look_at_all() != Change::None)
    }

    pub fn checked(&self) -> Option<&Checked> {
        if let Finding::Checked(checked) = &self.finding { Some(checked) } else { None }
    }
}

/// The folders that are being validated.
pub fn roots(outcomes: &Outcomes) -> Vec<&PathBuf> {
    let mut roots = Vec::from_iter(outcomes.keys().map(|job| &job.root));
    roots.sort();
    roots.dedup();
    roots
}

impl Job {
    /// Whether it has an outcome, and no data file that it saw has been typed in since.
    fn is_done(&self, snapshot: &Snapshot) -> bool {
        let edits = |files: &[DataFile]| Vec::from_iter(files.iter().map(|it| it.edit));
        self.outcome(snapshot)
            .is_some_and(|it| edits(&it.open) == edits(&self.open_files(snapshot)))
    }

    /// Costs are those of the files as they are saved.
    fn open_files(&self, snapshot: &Snapshot) -> Vec<DataFile> {
        match self.task {
            Task::Measure => Vec::new(),
            Task::Validate => reading::open_files(snapshot, &self.root),
        }
    }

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
