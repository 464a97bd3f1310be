//! Comprehensions multiply, so a run's work is bounded by what the filestore gives cause for.

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::lock::lock;

/// How many items a run may visit with no data at all. Unit tests reach a lower limit sooner.
const FREE_ITEMS: u64 = if cfg!(test) { 10_000 } else { 1_000_000 };
/// A value that a guard drops costs about this much less than an item.
pub const ITEM: u64 = 20;

#[derive(Default)]
pub struct Allowance {
    spent: AtomicU64,
    granted: AtomicU64,
    /// Hashes of the paths that have had their grant.
    sources: Mutex<FxHashSet<u64>>,
    is_exceeded: AtomicBool,
}

impl Allowance {
    /// Allows an item for each byte of a file or name of a listing, once for each path and size.
    /// Says whether this was the first time.
    pub fn grant(&self, source: &Path, items: u64) -> bool {
        let is_new = lock(&self.sources).insert(FxBuildHasher.hash_one((source, items)));
        self.granted.fetch_add(if is_new { items } else { 0 }, Relaxed);
        is_new
    }

    /// Books what some work has taken before. False, with nothing booked, if that is too much now.
    pub fn repeat(&self, spent: u64, granted: u64) -> bool {
        let fits = self.spent.load(Relaxed).saturating_add(spent) <= self.limit(granted);
        if fits {
            self.granted.fetch_add(granted, Relaxed);
            self.spent.fetch_add(spent, Relaxed);
        }
        fits
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub fn could_afford(&self, cost: u64) -> bool {
        cost <= self.limit(0)
    }

    /// Another one, with as much granted, of which this much is spent.
    pub fn as_of(&self, spent: u64) -> Allowance {
        let granted = self.granted.load(Relaxed).into();
        Allowance { spent: spent.into(), granted, ..Allowance::default() }
    }

    /// Has the next to spend any go past the limit.
    pub fn use_up(&self) {
        self.spent.fetch_add(u64::MAX / 2, Relaxed);
    }

    pub fn is_exceeded(&self) -> bool {
        self.is_exceeded.load(Relaxed)
    }

    fn limit(&self, more: u64) -> u64 {
        (FREE_ITEMS + self.granted.load(Relaxed)).saturating_add(more).saturating_mul(ITEM + 1)
    }

    /// `Err(true)` for the first to go past the limit, which is the one to report it.
    pub fn spend(&self, cost: u64) -> Result<(), bool> {
        let limit = self.limit(0);
        if !self.is_exceeded.load(Relaxed) && self.spent.fetch_add(cost, Relaxed) <= limit {
            return Ok(());
        }
        Err(!self.is_exceeded.swap(true, Relaxed))
    }
}
