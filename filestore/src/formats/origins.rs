//! Tells which old item of a list each new one stands for.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use similar::algorithms::{Capture, myers};

use crate::Value;
use crate::value::compare::{likeness, parts};

/// After this, items are paired by their likeness alone.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whether a list of the same length was rearranged rather than changed in place. An item is known
/// by its strings. Arithmetic can make numbers equal their neighbours', so those count only if most
/// of the changed items moved, and not all changed by the same amounts.
pub fn has_moves(old: &[Value], new: &[Value]) -> bool {
    let changed = || (0..old.len()).filter(|&at| old[at] != new[at]);
    if old.len() != new.len() || changed().nth(1).is_none() {
        return false;
    }
    let is_moved = |origins: &[Option<usize>], at: usize| {
        origins[at].is_some_and(|from| from != at) && scalars(&new[at]).nth(1).is_some()
    };
    let (named, same) =
        (unique_matches(old, new, name), unique_matches(old, new, |it| Some(key(it))));
    let amounts = |at: usize| {
        let both = scalars(&old[at]).zip(scalars(&new[at]));
        Vec::from_iter(both.map(|(old, new)| Some(format!("{:.9e}", number(new)? - number(old)?))))
    };
    let first = changed().next().map(amounts);
    changed().any(|at| is_moved(&named, at))
        || 2 * changed().filter(|&at| is_moved(&same, at)).count() > changed().count()
            && changed().any(|at| Some(amounts(at)) != first)
}

/// What has happened to a list that keeps its length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Kept,
    Moved,
    /// Arithmetic would explain it as well as a move, as from `1 2 3` to `2 3 4`.
    Unclear,
}

/// A closer look than [`has_moves`], for items that have comments, and what that says.
pub fn order(old: &[Value], new: &[Value]) -> (Order, bool) {
    let changed: Vec<_> = (0..old.len().min(new.len())).filter(|&at| old[at] != new[at]).collect();
    if changed.len() < 2 {
        return (Order::Kept, false);
    }
    let mut left = FxHashMap::<String, usize>::default();
    changed.iter().for_each(|&at| *left.entry(key(&old[at])).or_default() += 1);
    let has_twins = left.len() < changed.len();
    let mut reappears = |at: &&usize| {
        left.get_mut(&key(&new[**at])).filter(|it| **it > 0).map(|it| *it -= 1).is_some()
    };
    let (moved, has_moves) = (changed.iter().filter(&mut reappears).count(), has_moves(old, new));
    let is_uniform = |change: fn(f64, f64) -> f64| {
        let changes = |&at: &usize| {
            let both = scalars(&old[at]).zip(scalars(&new[at]));
            Vec::from_iter(
                both.map(|(a, b)| Some(format!("{:.9e}", change(number(a)?, number(b)?)))),
            )
        };
        let first = changes(&changed[0]);
        !first.contains(&None) && changed.iter().all(|at| changes(at) == first)
    };
    let order = match 2 * moved {
        twice if twice < changed.len() && !has_moves => Order::Kept,
        _ if has_twins && !has_moves => Order::Unclear,
        _ if moved == changed.len() => Order::Moved,
        _ if is_uniform(|old, new| new - old) || is_uniform(|old, new| new / old) => Order::Unclear,
        twice if twice > changed.len() || has_moves => Order::Moved,
        _ => Order::Unclear,
    };
    (order, has_moves)
}

/// The old items whose fate [`origins`] has only guessed, each with the item that could as well
/// have had it, or `None` for a new one.
pub fn doubts(
    old: &[Value],
    new: &[Value],
    origins: &[Option<usize>],
) -> Vec<(usize, Option<usize>)> {
    let mut stays = vec![false; old.len()];
    origins.iter().flatten().for_each(|&from| stays[from] = true);
    let beside = |at: usize, length: usize| {
        [at.wrapping_sub(1), at + 1].into_iter().filter(move |&it| it < length)
    };
    let mut doubts = Vec::new();
    for (to, from) in origins.iter().enumerate().filter_map(|(to, from)| Some((to, (*from)?))) {
        let is_replaced = old[from] != new[to] && likeness(&old[from], &new[to]) == 0;
        let dropped = beside(from, old.len()).filter(|&it| !stays[it]);
        let rivals = dropped.filter(|&it| is_replaced || old[it] == old[from]);
        doubts.extend(rivals.map(|rival| (from, Some(rival))));
        if is_replaced && beside(to, new.len()).any(|it| origins[it].is_none()) {
            doubts.push((from, None));
        }
    }
    doubts
}

/// For each new item, the old one with the same mark, if no other item has it.
fn unique_matches(
    old: &[Value],
    new: &[Value],
    mark: fn(&Value) -> Option<String>,
) -> Vec<Option<usize>> {
    let mut places = FxHashMap::<String, [Vec<usize>; 2]>::default();
    for (side, items) in [old, new].into_iter().enumerate() {
        for (at, mark) in items.iter().enumerate().filter_map(|(at, it)| Some((at, mark(it)?))) {
            places.entry(mark).or_default()[side].push(at);
        }
    }
    let mut origins = vec![None; new.len()];
    for [olds, news] in places.values() {
        if let ([from], [to]) = (&olds[..], &news[..]) {
            origins[*to] = Some(*from);
        }
    }
    origins
}

/// For each new item, the old one that it is a copy or a change of.
pub fn origins(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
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

    let named = unique_matches(old, new, name);
    for to in gaps.iter().flat_map(|gap| gap.1.clone()) {
        if let (None, Some(from)) = (origins[to], named[to]) {
            (origins[to], is_moved[from]) = (Some(from), true);
        }
    }

    for (olds, news) in gaps {
        let (olds, before): (Vec<_>, Vec<_>) =
            olds.filter(|&it| !is_moved[it]).map(|it| (it, &old[it])).unzip();
        let (news, after): (Vec<_>, Vec<_>) =
            news.filter(|&it| origins[it].is_none()).map(|it| (it, &new[it])).unzip();
        for (to, from) in news.into_iter().zip(pair(&before, &after)) {
            // Several values that all differ make another item, which gets nobody's comment.
            let is_akin = |from: &usize| {
                likeness(&old[*from], &new[to]) > 0 || scalars(&new[to]).nth(1).is_none()
            };
            origins[to] = from.map(|from| olds[from]).filter(is_akin);
        }
    }
    origins
}

/// A value and all that is in it, in a fixed order.
fn descendants(value: &Value) -> impl Iterator<Item = &Value> {
    let mut pending = vec![value];
    std::iter::from_fn(move || {
        pending.pop().inspect(|value| pending.extend(parts(value).into_iter().map(|it| it.1)))
    })
}

pub fn scalars(value: &Value) -> impl Iterator<Item = &Value> {
    descendants(value).filter(|it| number(it).is_some() || it.as_bytes().is_some())
}

fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Int(number) => Some(number as f64),
        Value::Float(number) => Some(number),
        _ => None,
    }
}

/// Equal for equal values, which cannot be hashed themselves.
fn key(value: &Value) -> String {
    let mark = |value: &Value| match (value, parts(value).len()) {
        (Value::Variant(name, _), _) => format!("{name} "),
        (_, 0) => format!("{value:?} "),
        (_, length) => format!("{length} "),
    };
    descendants(value).map(mark).collect()
}

/// A value's strings, if it has any.
fn name(value: &Value) -> Option<String> {
    let strings = scalars(value).filter(|it| it.as_bytes().is_some_and(|text| !text.is_empty()));
    Some(strings.map(key).collect::<String>()).filter(|name| !name.is_empty())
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
