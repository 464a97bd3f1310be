//! Walks over things that lead to each other.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// `starts`, and all that `next` leads to from them.
pub fn reachable<T: Copy + Eq + Hash>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> Vec<T>,
) -> FxHashSet<T> {
    let mut pending = Vec::from_iter(starts);
    let mut found = FxHashSet::default();
    while let Some(one) = pending.pop() {
        if found.insert(one) {
            pending.extend(next(one));
        }
    }
    found
}
