//! A new file whose value comes from a file that is left behind starts as a copy of that one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use rustc_hash::FxHashSet;

use super::baseline::Baseline;
use super::entries::{Codec, state_of};
use super::planner::Planner;
use super::stale::CHANGED;
use super::{Refusal, RefusalKind, State};
use crate::disk::Overlay;
use crate::value::compare::likeness;
use crate::{ContentHash, Value};

/// How many files are read in all, beside the one at each new file's place in the value.
const MAX_SEARCHED: usize = 20_000;

#[derive(Default)]
pub struct Renames {
    /// The files that the value names.
    kept: FxHashSet<PathBuf>,
    has_new_file: bool,
    /// Those that were loaded, that it no longer names, and that no new file has taken over yet.
    left: BTreeSet<PathBuf>,
    searched: usize,
}

impl Renames {
    pub fn keep(&mut self, path: &Path) {
        self.kept.insert(path.to_owned());
    }

    /// `None` if no file can have been renamed.
    pub fn for_next_draft(&self, baseline: &Baseline) -> Option<Renames> {
        let left = baseline.files.keys().filter(|it| self.has_new_file && !self.kept.contains(*it));
        Some(Renames { left: left.cloned().collect(), ..Renames::default() })
            .filter(|it| !it.left.is_empty())
    }
}

/// A file's real path and its bytes.
type Former = (PathBuf, Bytes);

impl Planner<'_> {
    /// The file left behind that is most like `value`, if more than half of the two is the same.
    pub(super) fn former_file(
        &mut self,
        codec: Codec,
        value: &Value,
    ) -> Result<Option<Former>, Refusal> {
        self.renames.has_new_file = true;
        let Renames { left, searched, .. } = &self.renames;
        let in_place = self.baseline.origins.get(&self.trail).filter(|it| left.contains(*it));
        let others = left
            .iter()
            .filter(|it| Some(*it) != in_place)
            .take(MAX_SEARCHED.saturating_sub(*searched));
        let (whole, mut read) = (likeness(value, value), 0);
        let (mut best, mut most) = (None, whole / 2);
        for path in in_place.into_iter().chain(others) {
            read += usize::from(Some(path) != in_place);
            let Some((real, bytes)) = read_file(path) else { continue };
            if self.baseline.files.get(path) != Some(&ContentHash::of(&bytes)) {
                match Some(path) == in_place {
                    true => return Err(Refusal::new(RefusalKind::Stale, path, CHANGED)),
                    false => continue,
                }
            }
            let shared = likeness(&codec.parse(&bytes), value);
            if shared > most {
                (best, most) = (Some((path.clone(), (real, bytes))), shared);
            }
            if most == whole {
                break;
            }
        }
        self.renames.searched += read;
        Ok(best.map(|(path, former)| {
            self.renames.left.remove(&path);
            former
        }))
    }
}

fn read_file(path: &Path) -> Option<Former> {
    let real = Overlay::default().resolve(path, true).ok()?;
    let State::File(bytes) = state_of(&real).ok()? else { return None };
    Some((real, bytes.into()))
}
