//! Tells which old item of a list each new one stands for.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use similar::algorithms::{Capture, myers};

use super::*;

/// After this, items are paired by their likeness alone.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whether a list of the same length was rearranged rather than changed in place. One scalar can
/// become its neighbour's by chance, as when each gets 1 added; several at once hardly do.
pub(super) fn has_moves(old: &[Value], new: &[Value]) -> bool {
    let changed = || old.iter().zip(new).filter(|(old, new)| old != new);
    if old.len() != new.len() || changed().nth(1).is_none() {
        return false;
    }
    let mut counts = FxHashMap::<String, [usize; 2]>::default();
    for (side, items) in [old, new].into_iter().enumerate() {
        items.iter().for_each(|item| counts.entry(key(item)).or_default()[side] += 1);
    }
    changed().any(|(old, new)| {
        counts[&key(new)] == [1, 1] && likeness(new, new) >= likeness(old, new) + 2
    })
}

/// For each new item, the old one that it is a copy or a change of.
pub(super) fn origins(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
    let (mut edits, deadline) = (Capture::new(), Some(Instant::now() + PATIENCE));
    let Ok(()) = myers::diff_deadline(&mut edits, old, 0..old.len(), new, 0..new.len(), deadline);
    let kept = edits.into_ops().into_iter().filter(|it| it.tag() == similar::DiffTag::Equal);
    let kept = kept.map(|it| (it.old_range(), it.new_range()));
    // Between the runs that stay lie the items that were moved, changed, added or dropped.
    let (mut origins, mut gaps, mut done) = (vec![None; new.len()], Vec::new(), (0, 0));
    for (olds, news) in kept.chain([(old.len()..old.len(), new.len()..new.len())]) {
        gaps.push((done.0..olds.start, done.1..news.start));
        done = (olds.end, news.end);
        olds.zip(news).for_each(|(from, to)| origins[to] = Some(from));
    }

    let mut spare = FxHashMap::<String, Vec<usize>>::default();
    for from in gaps.iter().flat_map(|gap| gap.0.clone()).rev() {
        spare.entry(key(&old[from])).or_default().push(from);
    }
    let mut is_moved = vec![false; old.len()];
    for to in gaps.iter().flat_map(|gap| gap.1.clone()) {
        origins[to] = spare.get_mut(&key(&new[to])).and_then(Vec::pop);
        origins[to].iter().for_each(|&from| is_moved[from] = true);
    }

    for (olds, news) in gaps {
        let (olds, before): (Vec<_>, Vec<_>) =
            olds.filter(|&it| !is_moved[it]).map(|it| (it, &old[it])).unzip();
        let (news, after): (Vec<_>, Vec<_>) =
            news.filter(|&it| origins[it].is_none()).map(|it| (it, &new[it])).unzip();
        for (to, from) in news.into_iter().zip(pair(&before, &after)) {
            origins[to] = from.map(|from| olds[from]);
        }
    }
    origins
}

/// Equal for equal values, which cannot be hashed themselves.
fn key(value: &Value) -> String {
    let mut text = String::new();
    let mut pending = vec![value];
    while let Some(value) = pending.pop() {
        let inner = parts(value);
        text += &match value {
            Value::Variant(name, _) => format!("{name} "),
            _ if inner.is_empty() => format!("{value:?} "),
            _ => format!("{} ", inner.len()),
        };
        pending.extend(inner.into_iter().map(|it| it.1));
    }
    text
}

/// Pairs items in order. The longer side skips an item if its next one is more alike.
fn pair(old: &[&Value], new: &[&Value]) -> Vec<Option<usize>> {
    let (mut origins, mut next) = (Vec::new(), 0);
    for (index, value) in new.iter().enumerate() {
        let left = new.len() - index;
        while old.len() - next > left && likeness(old[next + 1], value) > likeness(old[next], value)
        {
            next += 1;
        }
        let is_added = next == old.len()
            || left > old.len() - next
                && likeness(old[next], new[index + 1]) > likeness(old[next], value);
        origins.push((!is_added).then_some(next));
        next += usize::from(!is_added);
    }
    origins
}

/// How many scalars two values share.
fn likeness(a: &Value, b: &Value) -> usize {
    if !is_parallel(a, b) {
        return usize::from(a == b);
    }
    with_stack(|| parts(a).into_iter().zip(parts(b)).map(|(a, b)| likeness(a.1, b.1)).sum())
}
