//! What a run looked at, so that a change to any of it can be noticed.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::{Stamp, Stat};
use crate::lock::lock;

/// By path and by whether links were followed. A directory's stamp covers its listing.
type Looks = FxHashMap<(PathBuf, bool), Option<Stamp>>;

#[derive(Default)]
pub struct Recorder(Mutex<Looks>);

/// Every path that a run looked at, missing ones included, and what it saw.
#[derive(Clone, Debug, Default)]
pub struct Footprint(Looks);

impl Recorder {
    /// The first look counts, so a change in the middle of a run shows as one after it.
    pub fn note(&self, path: &Path, follows: bool, stat: Option<&Stat>) {
        lock(&self.0).entry((path.to_owned(), follows)).or_insert(stat.map(Stat::stamp));
    }

    pub fn take(&self) -> Footprint {
        Footprint(std::mem::take(&mut lock(&self.0)))
    }
}

impl Footprint {
    /// Takes one `stat` for each path, and reads nothing.
    pub fn has_changed(&self) -> bool {
        let now = |path: &Path, follows| Stat::read(path, follows).ok().map(|stat| stat.stamp());
        self.0.iter().any(|((path, follows), then)| now(path, *follows) != *then)
    }

    /// Adds what a later run looked at, so that a path that both saw is checked once.
    pub fn merge(&mut self, later: Footprint) {
        later.0.into_iter().for_each(|(look, stamp)| _ = self.0.entry(look).or_insert(stamp));
    }

    /// How many `stat`s [`Self::has_changed`] takes at most.
    pub fn size(&self) -> usize {
        self.0.len()
    }
}
