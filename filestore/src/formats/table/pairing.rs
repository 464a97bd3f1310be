//! Tells which old row each new one stands for. A row takes along the cells that its type does not
//! name, so a wrong answer would put them beside another row's values.

use rustc_hash::FxHashMap;

use crate::formats::origins::{has_moves, origins};
use crate::value::Value;
use crate::value::compare::{likeness, parts};

/// `key` is the index of a `unique` field.
pub fn pair(old: &[Value], new: &[Value], key: Option<usize>) -> Vec<Option<usize>> {
    let is_single = old.first().is_some_and(|row| parts(row).len() == 1);
    if let Some(key) = key {
        return fill_in(old, new, by_field(old, new, key));
    }
    if old.len() != new.len() || has_moves(old, new) {
        return origins(old, new);
    }
    if is_single {
        let found = by_field(old, new, 0);
        let changed = || (0..old.len()).filter(|&at| old[at] != new[at]);
        let (all, moved) = (changed().count(), changed().filter(|&at| found[at].is_some()).count());
        // Arithmetic can make a number equal its neighbour's, so all of those must have moved.
        let is_text = parts(&old[0])[0].1.as_bytes().is_some();
        if moved == all || is_text && 2 * moved > all {
            return fill_in(old, new, found);
        }
    }
    (0..new.len()).map(Some).collect()
}

/// For each new row, the old one with the same value in this field, if no other row has it.
fn by_field(old: &[Value], new: &[Value], field: usize) -> Vec<Option<usize>> {
    let mark = |row: &Value| format!("{:?}", parts(row).get(field).map(|it| it.1));
    let mut places = FxHashMap::<String, [(usize, usize); 2]>::default();
    for (side, rows) in [old, new].into_iter().enumerate() {
        for (at, row) in rows.iter().enumerate() {
            let (count, place) = &mut places.entry(mark(row)).or_default()[side];
            (*count, *place) = (*count + 1, at);
        }
    }
    let mut found = vec![None; new.len()];
    for [(olds, from), (news, to)] in places.into_values() {
        if olds == 1 && news == 1 {
            found[to] = Some(from);
        }
    }
    found
}

/// A row whose key was changed, or is no key, is known by being equal or by where it stands.
fn fill_in(old: &[Value], new: &[Value], mut found: Vec<Option<usize>>) -> Vec<Option<usize>> {
    let mut is_taken = vec![false; old.len()];
    found.iter().flatten().for_each(|&from| is_taken[from] = true);
    let mut equal = FxHashMap::<String, Vec<usize>>::default();
    for from in (0..old.len()).rev().filter(|&from| !is_taken[from]) {
        equal.entry(format!("{:?}", old[from])).or_default().push(from);
    }
    for (to, origin) in found.iter_mut().enumerate().filter(|it| it.1.is_none()) {
        *origin = equal.get_mut(&format!("{:?}", new[to])).and_then(Vec::pop);
        origin.iter().for_each(|&from| is_taken[from] = true);
    }
    let mut next = 0;
    for (to, origin) in found.iter_mut().enumerate() {
        let is_akin = || old.len() == new.len() && next == to || likeness(&old[next], &new[to]) > 0;
        if origin.is_none() && is_taken.get(next) == Some(&false) && is_akin() {
            (*origin, is_taken[next]) = (Some(next), true);
        }
        next = origin.map_or(next, |from| from + 1);
    }
    found
}
