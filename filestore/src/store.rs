//! Writing changed values back.
//!
//! Load through any [`Cursor`], change the value, and ask the same cursor for a [`Manifest`]. It
//! lists the changes, and every reason to refuse them, without touching the disk.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let folder = folder.path();
//! std::fs::write(folder.join("depth.txt"), "  1.50 m\n")?;
//! let source = r#"ptype depth = { $RE " *"$; metres : Pfloat; " m\n" }
//!                 well = dir { depth is "depth.txt" :: pads depth }"#;
//! let well = filestore::Spec::from_source("well.forest", source, "well")?.cursor(folder);
//!
//! let mut loaded = well.load();
//! loaded.value.set("depth.metres", 12.0)?;
//! let manifest = well.manifest(&loaded);
//! assert_eq!((manifest.changes().len(), manifest.refusals().len()), (1, 0));
//! manifest.apply()?;
//! assert_eq!(std::fs::read_to_string(folder.join("depth.txt"))?, " 12.00 m\n");
//! # Ok(())
//! # }
//! ```

// A refusal is rare, and costs a look at the disk anyway.
#![allow(clippy::result_large_err)]

mod access;
mod archives;
mod baseline;
mod commit;
pub(crate) mod document;
mod entries;
mod error;
mod files;
mod items;
pub(crate) mod json;
mod planner;
mod released;
mod renames;
mod shape;
mod spare;
mod stale;
#[cfg(all(test, unix))]
mod tests;
mod turn;
mod verify;

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

pub use crate::disk::State;
pub use crate::value::PathError;
use crate::{Cursor, Loaded, Value};
use baseline::Baseline;
pub use error::{Note, Refusal, RefusalKind, StoreError};
use turn::Turn;

/// What storing a value would do, and what speaks against it.
#[derive(Clone)]
#[must_use = "nothing is written until the manifest is applied"]
pub struct Manifest {
    intent: Intent,
    basis: Basis,
}

/// What makes sure that no other store comes between planning and writing.
#[derive(Clone)]
enum Basis {
    /// None can.
    Exclusive { _turn: Arc<Turn> },
    /// The plan is made again when it is this store's turn.
    Replanned(Arc<Request>),
}

/// A value to store, and what the disk held when it was loaded.
struct Request {
    cursor: Cursor,
    value: Value,
    /// It holds the parts of the value that are not read yet.
    text: Arc<json::Text>,
    baseline: Baseline,
}

/// The outcome of planning.
#[derive(Clone, Debug, Default)]
struct Intent {
    /// The filestore, with links resolved.
    root: PathBuf,
    changes: Vec<Change>,
    refusals: Vec<Refusal>,
    notes: Vec<Note>,
    /// The files that get a spare copy before they are overwritten.
    needed: BTreeSet<PathBuf>,
    /// The spare copies that an earlier try has left.
    spares: BTreeSet<PathBuf>,
}

/// One entry that is written, created or removed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The full path, with links resolved.
    pub path: PathBuf,
    /// What is there now.
    pub before: State,
    /// What will be there.
    pub after: State,
    /// The file whose text it takes over, and so its permissions.
    renamed_from: Option<PathBuf>,
}

impl Change {
    fn new(path: PathBuf, before: State, after: State) -> Change {
        Change { path, before, after, renamed_from: None }
    }
}

impl Cursor {
    /// Plans to store `loaded.value` here. The metadata must be as this cursor loaded it: it tells
    /// which files have changed on disk since. Cursors in the value are left alone.
    pub fn manifest(&self, loaded: &Loaded) -> Manifest {
        self.request(loaded).manifest()
    }

    /// Makes a [`Self::manifest`] and applies it. Load again before changing the same files again.
    pub fn store(&self, loaded: &Loaded) -> Result<(), StoreError> {
        self.request(loaded).manifest_in_turn().apply()
    }

    fn request(&self, loaded: &Loaded) -> Request {
        let baseline = Baseline::of(self, &loaded.metadata);
        Request {
            cursor: self.clone(),
            value: loaded.value.clone(),
            text: Arc::default(),
            baseline,
        }
    }
}

impl Request {
    fn plan(&self) -> Intent {
        planner::plan(self)
    }

    fn manifest(self) -> Manifest {
        Manifest { intent: self.plan(), basis: Basis::Replanned(Arc::new(self)) }
    }

    fn manifest_in_turn(self) -> Manifest {
        let _turn = Arc::new(Turn::take(&planner::real_root(&self.cursor)));
        Manifest { intent: self.plan(), basis: Basis::Exclusive { _turn } }
    }
}

impl fmt::Debug for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Manifest").field(&self.intent).finish()
    }
}

impl Manifest {
    /// In the order of their paths. If there are refusals, some may be left out.
    pub fn changes(&self) -> &[Change] {
        &self.intent.changes
    }

    /// Why the value cannot be stored.
    pub fn refusals(&self) -> &[Refusal] {
        &self.intent.refusals
    }

    /// Where what is written differs from the value, or may surprise.
    pub fn notes(&self) -> &[Note] {
        &self.intent.notes
    }

    /// Whether there is no refusal.
    pub fn is_valid(&self) -> bool {
        self.intent.refusals.is_empty()
    }

    /// Waits for other stores into the filestore, checks that the plan still holds, stages every
    /// file, and renames each into place. Whatever happens, each file is wholly old or wholly new,
    /// and storing the same value again finishes the job.
    pub fn apply(&self) -> Result<(), StoreError> {
        let gate = &mut || Ok(());
        let request = match &self.basis {
            Basis::Replanned(it) if self.is_valid() && !self.changes().is_empty() => it,
            _ => return commit::apply(&self.intent, gate),
        };
        let _turn = Turn::take(&self.intent.root);
        let mut now = request.plan();
        let is_planned = |change: &&Change| {
            let found = self.changes().binary_search_by(|it| it.path.cmp(&change.path));
            found.is_ok_and(|at| self.changes()[at].after == change.after)
        };
        if now.refusals.is_empty() {
            let unplanned = now.changes.iter().filter(|it| !is_planned(it));
            let stale = |it: &Change| Refusal::new(RefusalKind::Stale, &it.path, stale::CHANGED);
            now.refusals = unplanned.map(stale).collect();
        }
        commit::apply(&now, gate)
    }
}
