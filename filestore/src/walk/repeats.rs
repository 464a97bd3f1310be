//! Links that fan out lead a recursion to one directory exponentially often, with no cycle.

use std::sync::Mutex;

use analysis::Item;
use rustc_hash::FxHashSet;

use crate::disk::Identity;
use crate::lock::lock;

/// How often one run may recurse into an entry that it has been through already. Unit tests
/// reach a lower limit sooner.
pub const MAX_REPEATS: u64 = if cfg!(test) { 1_000 } else { 100_000 };

#[derive(Default)]
pub struct Repeats(Mutex<(FxHashSet<(Item, Identity)>, u64)>);

impl Repeats {
    /// Notes a visit. If it is a repeat, returns how many there have been.
    pub fn note(&self, def: Item, identity: Identity) -> Option<u64> {
        let (seen, count) = &mut *lock(&self.0);
        (!seen.insert((def, identity))).then(|| {
            *count += 1;
            *count
        })
    }
}
