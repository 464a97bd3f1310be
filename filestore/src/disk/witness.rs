//! Whoever keeps results between runs is told what each of them has looked at.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::entries::Listed;
use super::{Disk, Stat};

/// What about a path was of interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Aspect {
    /// The entry itself. Of a directory, only that it is there and who may use it.
    Entry,
    /// The same, for what it leads to.
    Target,
    /// The times and the size of a directory too, which change with its entries.
    Times,
}

pub trait Witness: Send + Sync {
    fn saw(&self, path: &Path, aspect: Aspect, stat: Result<&Stat, io::ErrorKind>);

    /// A directory's entries, which it may know already. `None` if the disk is to be asked.
    fn list(&self, path: &Path) -> Option<Arc<Vec<Listed>>>;
}

impl Disk {
    pub fn seen_by(self, witness: Option<Arc<dyn Witness>>) -> Disk {
        Disk { witness, ..self }
    }

    /// A look inside a wrapper begins with one at its file.
    pub(super) fn witness(&self) -> Option<&dyn Witness> {
        self.witness.as_deref().filter(|_| self.mount.is_none())
    }

    /// For what depends on a directory's times, or on its listing by way of them.
    pub(super) fn tell_times(&self, path: &Path) {
        if let Some(witness) = self.witness() {
            witness.saw(
                path,
                Aspect::Times,
                Stat::read(path, true).as_ref().map_err(io::Error::kind),
            );
        }
    }

    pub(super) fn tell(&self, path: &Path, aspect: Aspect, stat: Result<&Stat, io::ErrorKind>) {
        match (self.witness(), &self.overlay) {
            (None, _) => {}
            // It is the disk that will be looked at for changes.
            (Some(witness), Some(overlay)) if overlay.file(path).is_some() => {
                let real = Stat::read(path, aspect != Aspect::Entry);
                witness.saw(path, aspect, real.as_ref().map_err(io::Error::kind));
            }
            (Some(witness), _) => witness.saw(path, aspect, stat),
        }
    }
}
