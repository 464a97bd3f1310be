//! Finds what has changed, on disk or by the store itself, under a value that is to be written.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use super::baseline::Baseline;
use super::planner::{Draft, Planned, Planner};
use super::verify::conflict;
use super::{Change, Refusal, RefusalKind, State};
use crate::ContentHash;
use crate::disk::Overlay;
use crate::text::printable_path;

pub const CHANGED: &str = "it has changed on disk since it was loaded: load it again";
pub const REMOVED: &str = "it has been removed since it was loaded: load again";
pub const NOT_LOADED: &str =
    "it exists but was not loaded, so what it holds would be lost: load or force it first";

pub fn check_fresh(path: &Path, loaded: Option<&ContentHash>, now: Option<&[u8]>) -> Planned {
    let why = match (loaded, now) {
        (None, None) => return Ok(()),
        (Some(then), Some(now)) if then.is_of(now) => return Ok(()),
        (None, _) => NOT_LOADED,
        (_, None) => REMOVED,
        _ => CHANGED,
    };
    Err(Refusal::new(RefusalKind::Stale, path, why))
}

/// The changes that would go to another entry than the one that their value came from, although the
/// edit is not the cause: loading gives another already. `now` loads as things are, `after` as staged.
pub fn strays(
    draft: &Draft,
    then: &Baseline,
    after: &Baseline,
    now: impl FnOnce() -> Baseline,
) -> Vec<Refusal> {
    let now = LazyCell::new(now);
    let stray = |(change, trail): &(Change, String)| {
        let ends = trail.match_indices(['.', '[']).map(|it| it.0).chain([trail.len()]);
        let mut is_adrift = false;
        let origin = ends.map(|end| &trail[..end]).find_map(|part| {
            is_adrift |= draft.adrift.contains(part);
            let origin = then.origin(part).filter(|it| after.origin(part) != Some(it))?;
            let (now, after) = (now.origin(part), after.origin(part));
            // A path that follows from the value alone is moved by the edit, or by an earlier try.
            let is_edited = !is_adrift && (draft.is_retry || now != after);
            (now != Some(origin) && !is_edited).then_some(origin)
        })?;
        let origin = printable_path(origin.strip_prefix(then.root()).unwrap_or(origin));
        let why = format!(
            "this value was loaded from `{origin}`; the spec, or what the path depends on, has changed since: load again"
        );
        Some(Refusal::new(RefusalKind::Stale, &change.path, why).at(trail))
    };
    draft.staged.values().filter_map(stray).collect()
}

impl Planner<'_> {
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
