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
    pub fn grant(&self, source: &Path, items: u64) {
        if lock(&self.sources).insert(FxBuildHasher.hash_one((source, items))) {
            self.granted.fetch_add(items, Relaxed);
        }
    }

    /// `Err(true)` for the first to go past the limit, which is the one to report it.
    pub fn spend(&self, cost: u64) -> Result<(), bool> {
        let limit = (FREE_ITEMS + self.granted.load(Relaxed)).saturating_mul(ITEM + 1);
        if !self.is_exceeded.load(Relaxed) && self.spent.fetch_add(cost, Relaxed) <= limit {
            return Ok(());
        }
        Err(!self.is_exceeded.swap(true, Relaxed))
    }
}
