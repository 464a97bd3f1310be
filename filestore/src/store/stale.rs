//! Finds what has changed, on disk or by the store itself, under a value that is to be written.

use std::path::{Path, PathBuf};

use super::planner::{Indexes, Planned, Planner};
use super::verify::conflict;
use super::{Refusal, RefusalKind, State};
use crate::ContentHash;
use crate::disk::{Disk, Overlay};
use crate::text::printable_path;

pub const CHANGED: &str = "it has changed on disk since it was loaded: load it again";
pub const REMOVED: &str = "it has been removed since it was loaded: load again";
pub const NOT_LOADED: &str =
    "it exists but was not loaded, so what it holds would be lost: load or force it first";

pub fn check_fresh(path: &Path, loaded: Option<&ContentHash>, now: Option<&[u8]>) -> Planned {
    let why = match (loaded, now.map(ContentHash::of)) {
        (then, now) if then == now.as_ref() => return Ok(()),
        (None, _) => NOT_LOADED,
        (_, None) => REMOVED,
        _ => CHANGED,
    };
    Err(Refusal::new(RefusalKind::Stale, path, why))
}

impl Planner<'_> {
    /// A value goes back to where it came from, unless the change itself moves it.
    pub(super) fn check_origin(&self, path: &Path) -> Planned {
        let Some(origin) = self.baseline.origins.get(&self.trail).filter(|it| *it != path) else {
            return Ok(());
        };
        let why = match self.indexes {
            Indexes { is_edited: true, is_hidden: false } => return Ok(()),
            Indexes { is_edited: true, .. } => {
                "to move it, force the delayed fields that paths depend on"
            }
            _ => "the spec, or what the path depends on, has changed since: load again",
        };
        let origin = printable_path(origin.strip_prefix(self.baseline.root()).unwrap_or(origin));
        let why = format!("this value was loaded from `{origin}`; {why}");
        Err(Refusal::new(RefusalKind::Stale, path, why))
    }

    /// An entry that has gone may have shifted the items of a list onto their neighbours' files.
    pub(super) fn vanished(&self) -> Vec<Refusal> {
        let is_gone = |path: &&PathBuf| {
            !path.ancestors().any(|it| self.vacated.contains(it)) && Disk::default().is_absent(path)
        };
        let present = self.baseline.present.iter().filter(|_| !self.staged.is_empty());
        let mut gone: Vec<_> = present.filter(is_gone).collect();
        gone.sort();
        gone.into_iter().map(|path| Refusal::new(RefusalKind::Stale, path, REMOVED)).collect()
    }

    /// The files that were planned behind a link that a later part of the value changes.
    pub(super) fn redirected(&self) -> Vec<Refusal> {
        let refusal = |(path, real, trail): &(PathBuf, PathBuf, String)| {
            self.overlay.resolve(path, true).ok().filter(|now| now != real)?;
            Some(conflict(path, self.changed_link()?).at(trail))
        };
        self.written.iter().filter_map(refusal).collect()
    }

    /// The path of a value that changes a link, if that is why `path` leads to `real`.
    pub(super) fn redirector(&self, path: &Path, real: &Path) -> Option<&str> {
        Overlay::default().resolve(path, true).ok().filter(|on_disk| on_disk != real)?;
        self.changed_link()
    }

    fn changed_link(&self) -> Option<&str> {
        let mut links = self.staged.values().filter(|it| matches!(it.0.after, State::Link(_)));
        Some(&links.next()?.1)
    }
}
