//! Tells which old item of a list each new one stands for. That decides whose comments and unknown
//! keys it gets.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::origins::{has_moves, origins, scalars};
use crate::value::{Misfit, Value};

/// For each new item, the old one that it is a copy or a change of. An item that takes the place of
/// another is that one changed, however little they share.
pub fn pairs(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
    if old.len() == new.len() && !has_moves(old, new) && !has_known_moves(old, new) {
        return (0..old.len()).map(Some).collect();
    }
    origins(old, new)
}

/// Whether items that are all different are found elsewhere. Arithmetic can make a number equal its
/// neighbour's, so numbers count only if they are the same as before, in another order.
fn has_known_moves(old: &[Value], new: &[Value]) -> bool {
    let changed: Vec<usize> = (0..old.len()).filter(|&at| old[at] != new[at]).collect();
    if changed.len() < 2 {
        return false;
    }
    let mark = |value: &Value| format!("{value:?}");
    let places: FxHashMap<String, usize> = old.iter().map(mark).zip(0..).collect();
    let origin =
        |&at: &usize| places.get(&mark(&new[at])).filter(|from| old[**from] != new[**from]);
    let moved: FxHashSet<usize> = changed.iter().filter_map(origin).copied().collect();
    let has_string = |&from: &usize| scalars(&old[from]).any(|it| it.as_bytes().is_some());
    places.len() == old.len() && (moved.len() == changed.len() || moved.iter().any(has_string))
}

/// Refuses to drop one of two neighbours that have the same value but hold different things.
pub fn check_drops(
    old: &[Value],
    origins: &[Option<usize>],
    hold_the_same: impl Fn(usize, usize) -> bool,
) -> Result<(), Misfit> {
    let mut is_kept = vec![false; old.len()];
    origins.iter().flatten().for_each(|&from| is_kept[from] = true);
    let is_unclear = |&at: &usize| {
        is_kept[at - 1] != is_kept[at] && old[at - 1] == old[at] && !hold_the_same(at - 1, at)
    };
    match (1..old.len()).find(is_unclear) {
        Some(at) => Err(Misfit::new(format!(
            "items [{}] and [{at}] differ only in what the type leaves out, so it is unclear which to remove; add a field that tells them apart",
            at - 1
        ))),
        None => Ok(()),
    }
}
