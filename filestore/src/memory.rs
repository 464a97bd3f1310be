//! Results that one run of `validate` keeps for the next.
//!
//! A piece of [`Work`] is known by a digest of all that it is given. It holds until an entry that it
//! has looked at changes, or work that it has used becomes stale.

pub mod digest;
mod entries;
mod work;

use std::any::Any;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, Weak};

use analysis::hir::BinderId;
use rustc_hash::FxHashMap;

use crate::disk::{Aspect, Listed, Stat, Witness};
use crate::lock::lock;
use digest::{Digest, Digests};
pub use entries::{Change, Entries};
use entries::{Listing, Look};
pub use work::Work;

#[derive(Default)]
pub struct Memory {
    /// Work lives as long as that of the whole run uses it.
    known: Mutex<FxHashMap<Digest, Weak<Work>>>,
    pub entries: Mutex<Entries>,
    pub digests: Digests,
    /// The variables that each part of the program uses.
    pub variables: Mutex<FxHashMap<Digest, Arc<[BinderId]>>>,
    /// The number of the current run.
    pub run: AtomicU64,
    /// It has reached a limit for whole runs, so its results depend on their order.
    pub is_limited: AtomicBool,
}

/// What a piece of work has depended on so far.
pub struct Trace {
    pub memory: Arc<Memory>,
    uses: Mutex<Uses>,
    /// Of the run's allowance for items.
    pub spent: AtomicU64,
    pub granted: AtomicU64,
}

#[derive(Default)]
struct Uses {
    looks: Vec<Look>,
    listings: Vec<PathBuf>,
    works: Vec<Arc<Work>>,
}

impl Memory {
    pub fn recall(&self, key: Digest) -> Option<Arc<Work>> {
        lock(&self.known).get(&key)?.upgrade().filter(|work| !work.is_stale())
    }

    /// Forgets the work that no run uses any more.
    pub fn tidy(&self) {
        lock(&self.known).retain(|_, work| work.strong_count() > 0);
    }
}

impl Trace {
    pub fn new(memory: &Arc<Memory>) -> Arc<Trace> {
        let (uses, spent, granted) = Default::default();
        Arc::new(Trace { memory: memory.clone(), uses, spent, granted })
    }

    pub fn depend_on(&self, work: Arc<Work>) {
        lock(&self.uses).works.push(work);
    }

    /// Without a `key` it is never recalled, but a change to what it has seen is still noticed.
    pub fn finish(&self, key: Option<Digest>, outcome: Box<dyn Any + Send + Sync>) -> Arc<Work> {
        let Uses { looks, listings, works } = std::mem::take(&mut *lock(&self.uses));
        let work = Work::new(works, outcome, self.memory.run.load(Relaxed));
        if !looks.is_empty() || !listings.is_empty() {
            lock(&self.memory.entries).add(&work, looks, listings);
        }
        if let Some(key) = key {
            lock(&self.memory.known).insert(key, Arc::downgrade(&work));
        }
        work
    }
}

impl Witness for Trace {
    fn saw(&self, path: &Path, aspect: Aspect, stat: Result<&Stat, io::ErrorKind>) {
        lock(&self.uses).looks.push(Look::new(path, aspect, stat));
    }

    fn list(&self, path: &Path) -> Option<Arc<Vec<Listed>>> {
        let known = lock(&self.memory.entries).listing(path);
        let names = known.or_else(|| {
            let listing = Listing::read(path).ok()?;
            Some(lock(&self.memory.entries).keep_listing(path, listing))
        })?;
        lock(&self.uses).listings.push(path.to_owned());
        Some(names)
    }
}
