//! The loaded files as they were then, read again on demand.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use rustc_hash::FxHashMap;

use super::{ByTrail, Slot};
use crate::disk::Overlay;
use crate::program::NodeId;
use crate::store::entries::state_of;
use crate::store::planner::Planner;
use crate::store::{State, spare};
use crate::{ContentHash, Value};

/// A file whose text goes to another path.
#[derive(Clone)]
pub struct Source {
    /// Where the bytes are, with links resolved.
    pub real: PathBuf,
    pub bytes: Bytes,
}

#[derive(Clone)]
pub enum Then {
    Known(Source),
    Changed,
    Gone,
}

/// Files by the hash of their value: all, and under `true` those that were read without an error.
type ByValue<'f> = FxHashMap<(ContentHash, bool), ByTrail<'f>>;

pub struct LoadedFiles<'f> {
    planner: &'f Planner<'f>,
    files: FxHashMap<PathBuf, Then>,
    /// For each node of the spec, since it decides the values.
    values: FxHashMap<NodeId, ByValue<'f>>,
    /// The spare copies that were read in place of their files.
    pub spares: BTreeSet<PathBuf>,
}

impl<'f> LoadedFiles<'f> {
    pub fn new(planner: &'f Planner<'f>) -> LoadedFiles<'f> {
        let (files, values, spares) = Default::default();
        LoadedFiles { planner, files, values, spares }
    }

    pub fn then(&mut self, path: &Path) -> Then {
        if !self.files.contains_key(path) {
            let then = self.read(path).unwrap_or(Then::Gone);
            self.files.insert(path.to_owned(), then);
        }
        self.files[path].clone()
    }

    pub fn source(&mut self, path: &Path) -> Option<Source> {
        if let Then::Known(source) = self.then(path) { Some(source) } else { None }
    }

    fn read(&mut self, path: &Path) -> Option<Then> {
        let hash = *self.planner.baseline.files.get(path)?;
        let real = Overlay::default().resolve(path, true).ok()?;
        let is_there = state_of(&real).is_ok_and(|it| it != State::Absent);
        let spare = spare::path_for(&real, hash);
        let known = [real, spare.clone()].into_iter().find_map(|real| match state_of(&real) {
            Ok(State::File(bytes)) if hash.is_of(&bytes) => {
                Some(Source { real, bytes: bytes.into() })
            }
            _ => None,
        });
        self.spares.extend(spare.exists().then_some(spare));
        known.map(Then::Known).or(is_there.then_some(Then::Changed))
    }

    /// Whether the file at `path` held exactly the slot's value.
    pub fn held(&mut self, path: &Path, slot: &Slot) -> bool {
        let codec = self.planner.codec_of(slot);
        self.source(path).is_some_and(|it| codec.parse(&it.bytes) == slot.value)
    }

    /// Those that held exactly the slot's value. `among` may only shrink from call to call.
    pub fn holding(
        &mut self,
        slot: &Slot,
        must_be_valid: bool,
        among: &FxHashMap<&'f Path, &'f str>,
    ) -> Option<&mut ByTrail<'f>> {
        let hash = |value: &Value| ContentHash::of(format!("{value:?}").as_bytes());
        if !self.values.contains_key(&slot.id) {
            let (codec, mut all) = (self.planner.codec_of(slot), ByValue::default());
            for (&path, &trail) in among {
                if let Some((value, is_valid)) = self.source(path).map(|it| codec.read(&it.bytes)) {
                    let hash = hash(&value);
                    for key in [(hash, false), (hash, is_valid)] {
                        all.entry(key).or_default().insert(trail, path);
                    }
                }
            }
            self.values.insert(slot.id, all);
        }
        self.values.get_mut(&slot.id)?.get_mut(&(hash(&slot.value), must_be_valid))
    }
}
