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

mod baseline;
mod commit;
pub(crate) mod document;
mod entries;
mod error;
mod json;
mod planner;
mod renames;
mod shape;
mod stale;
#[cfg(all(test, unix))]
mod tests;
mod verify;

use std::path::PathBuf;

pub use crate::disk::State;
pub use crate::value::PathError;
use crate::{Cursor, Loaded};
use baseline::Baseline;
pub use error::{Refusal, RefusalKind, StoreError};

/// What storing a value would do, and what speaks against it.
#[derive(Clone, Debug)]
#[must_use = "nothing is written until the manifest is applied"]
pub struct Manifest {
    /// The filestore, with links resolved.
    root: PathBuf,
    changes: Vec<Change>,
    refusals: Vec<Refusal>,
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
    /// For a new file, the one whose value it takes over, and so its permissions.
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
        planner::plan(self, &loaded.value, &Baseline::of(self, &loaded.metadata))
    }

    /// Makes a [`Self::manifest`] and applies it. Load again before changing the same files again.
    pub fn store(&self, loaded: &Loaded) -> Result<(), StoreError> {
        self.manifest(loaded).apply()
    }
}

impl Manifest {
    /// In the order of their paths. If there are refusals, some may be left out.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Why the value cannot be stored.
    pub fn refusals(&self) -> &[Refusal] {
        &self.refusals
    }

    /// Whether there is no refusal.
    pub fn is_valid(&self) -> bool {
        self.refusals.is_empty()
    }

    /// Stages every file, checks that none has changed meanwhile, and renames each into place.
    /// Whatever happens, each file is wholly old or wholly new, and storing the same value again
    /// finishes the job.
    pub fn apply(&self) -> Result<(), StoreError> {
        commit::apply(self, &mut || Ok(()))
    }
}
