//! The persistent map behind `Map`, `PathMap` and `Set`.
//!
//! It is an AVL tree of our own because comparing two keys is metered, and may fail.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::compare::order;
use super::{Meter, Val};
use crate::fault::Outcome;

/// In a set, every value is `()`.
#[derive(Clone, Default)]
pub struct Map(Arc<Version>);

#[derive(Default)]
struct Version {
    root: Tree,
    len: usize,
    lookups: AtomicUsize,
    /// The entries whose keys are strings, once there have been enough lookups to pay for it.
    index: OnceLock<FxHashMap<Bytes, Val>>,
}

type Tree = Option<Arc<Node>>;

struct Node {
    key: Val,
    value: Val,
    /// The smaller keys, and the larger.
    sides: [Tree; 2],
    height: u8,
}

impl Map {
    /// The pairs may come in any order. Of two with one key, the later stays.
    pub fn of_strings(pairs: impl IntoIterator<Item = (Bytes, Val)>) -> Map {
        let pairs = last_of_each(pairs.into_iter().collect());
        Map::of_sorted(pairs.into_iter().map(|(key, value)| (Val::Str(key), value)).collect())
    }

    /// The keys must be distinct, and in order.
    pub fn of_sorted(pairs: Vec<(Val, Val)>) -> Map {
        let len = pairs.len();
        Map::new(build(&mut pairs.into_iter(), len), len)
    }

    /// As [`Self::of_strings`], for keys of any type.
    pub(super) fn of_pairs(meter: &mut Meter, pairs: Vec<(Val, Val)>) -> Outcome<Map> {
        meter.allocate(pairs.len().saturating_mul(size_of::<Node>()))?;
        if let Ok(keys) = pairs.iter().map(|it| it.0.as_str().cloned()).collect::<Outcome<Vec<_>>>()
        {
            meter.scan(keys.iter().map(Bytes::len).sum())?;
            return Ok(Map::of_strings(keys.into_iter().zip(pairs.into_iter().map(|it| it.1))));
        }
        let (mut root, mut len) = (None, 0);
        for (key, value) in &pairs {
            root = insert(meter, &root, key, value, &mut len)?;
        }
        Ok(Map::new(root, len))
    }

    fn new(root: Tree, len: usize) -> Map {
        Map(Arc::new(Version { root, len, lookups: AtomicUsize::new(0), index: OnceLock::new() }))
    }

    /// The same for a map and its clones, while one of them lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub fn len(&self) -> usize {
        self.0.len
    }

    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    /// In the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (&Val, &Val)> {
        let (mut above, mut next) = (Vec::new(), self.0.root.as_deref());
        std::iter::from_fn(move || {
            above.extend(std::iter::successors(next, |node| node.sides[0].as_deref()));
            let node = above.pop()?;
            next = node.sides[1].as_deref();
            Some((&node.key, &node.value))
        })
    }

    pub(super) fn get(&self, meter: &mut Meter, key: &Val) -> Outcome<Option<&Val>> {
        if let Val::Str(key) = key {
            meter.scan(key.len())?;
            if let Some(index) = self.index() {
                return Ok(index.get(key));
            }
        }
        let mut tree = &self.0.root;
        while let Some(node) = tree {
            match side_of(meter, key, node)? {
                Some(side) => tree = &node.sides[side],
                None => return Ok(Some(&node.value)),
            }
        }
        Ok(None)
    }

    /// A foreign key looks into one set for each of a million rows.
    fn index(&self) -> Option<&FxHashMap<Bytes, Val>> {
        let Version { len, lookups, index, .. } = &*self.0;
        let entry = |(key, value): (&Val, &Val)| Some((key.as_str().ok()?.clone(), value.clone()));
        (index.get().is_some() || lookups.fetch_add(1, Relaxed) > 64 + len / 2)
            .then(|| index.get_or_init(|| self.iter().filter_map(entry).collect()))
    }

    pub(super) fn with(&self, meter: &mut Meter, key: &Val, value: &Val) -> Outcome<Map> {
        self.pay_for_change(meter, key)?;
        let mut len = self.len();
        Ok(Map::new(insert(meter, &self.0.root, key, value, &mut len)?, len))
    }

    pub(super) fn without(&self, meter: &mut Meter, key: &Val) -> Outcome<Map> {
        self.pay_for_change(meter, key)?;
        let mut len = self.len();
        Ok(Map::new(remove(meter, &self.0.root, key, &mut len)?, len))
    }

    /// A change copies the nodes above its key, but the old ones are seldom kept.
    fn pay_for_change(&self, meter: &mut Meter, key: &Val) -> Outcome<()> {
        meter.scan(key.as_str().map_or(0, Bytes::len))?;
        meter.step(usize::from(height(&self.0.root)) / 4)?;
        meter.allocate(2 * size_of::<Node>())
    }
}

impl Drop for Version {
    fn drop(&mut self) {
        // Maps may nest to any depth.
        with_stack(|| drop((self.root.take(), self.index.take())));
    }
}

fn last_of_each(mut pairs: Vec<(Bytes, Val)>) -> Vec<(Bytes, Val)> {
    pairs.reverse();
    pairs.sort_by(|a, b| a.0.cmp(&b.0));
    pairs.dedup_by(|a, b| a.0 == b.0);
    pairs
}

/// `None` if the node has this key.
fn side_of(meter: &mut Meter, key: &Val, node: &Node) -> Outcome<Option<usize>> {
    let order = match (key, &node.key) {
        (Val::Str(a), Val::Str(b)) => a.cmp(b),
        (Val::Int(a), Val::Int(b)) => a.cmp(b),
        (a, b) => order(meter, a, b)?,
    };
    Ok((order != Ordering::Equal).then_some(usize::from(order == Ordering::Greater)))
}

fn height(tree: &Tree) -> u8 {
    tree.as_ref().map_or(0, |node| node.height)
}

fn node(key: Val, value: Val, sides: [Tree; 2]) -> Tree {
    let height = 1 + height(&sides[0]).max(height(&sides[1]));
    Some(Arc::new(Node { key, value, sides, height }))
}

impl Node {
    /// Its entry over `this` on `side`, and `other` on the other side.
    fn over(&self, side: usize, this: Tree, other: Tree) -> Tree {
        let sides = if side == 0 { [this, other] } else { [other, this] };
        node(self.key.clone(), self.value.clone(), sides)
    }

    /// As [`Self::over`], for trees whose heights may differ by two.
    fn balanced(&self, side: usize, this: Tree, other: Tree) -> Tree {
        if height(&other) > height(&this) + 1 {
            return self.balanced(1 - side, other, this);
        }
        let Some(high) = this.as_ref().filter(|it| it.height > height(&other) + 1) else {
            return self.over(side, this, other);
        };
        let (outer, inner) = (high.sides[side].clone(), &high.sides[1 - side]);
        match inner {
            Some(inner) if inner.height > height(&outer) => inner.over(
                side,
                high.over(side, outer, inner.sides[side].clone()),
                self.over(side, inner.sides[1 - side].clone(), other),
            ),
            _ => high.over(side, outer, self.over(side, inner.clone(), other)),
        }
    }
}

fn build(pairs: &mut impl Iterator<Item = (Val, Val)>, len: usize) -> Tree {
    let rest = len.checked_sub(1)?;
    let smaller = build(pairs, rest / 2);
    let (key, value) = pairs.next()?;
    node(key, value, [smaller, build(pairs, rest - rest / 2)])
}

fn insert(
    meter: &mut Meter,
    tree: &Tree,
    key: &Val,
    value: &Val,
    len: &mut usize,
) -> Outcome<Tree> {
    let Some(top) = tree else {
        // The first key meets no other, and must be fit to compare all the same.
        order(meter, key, key)?;
        *len += 1;
        return Ok(node(key.clone(), value.clone(), [None, None]));
    };
    Ok(match side_of(meter, key, top)? {
        None => node(key.clone(), value.clone(), top.sides.clone()),
        Some(side) => {
            let changed = insert(meter, &top.sides[side], key, value, len)?;
            top.balanced(side, changed, top.sides[1 - side].clone())
        }
    })
}

fn remove(meter: &mut Meter, tree: &Tree, key: &Val, len: &mut usize) -> Outcome<Tree> {
    let Some(top) = tree else { return Ok(None) };
    if let Some(side) = side_of(meter, key, top)? {
        let changed = remove(meter, &top.sides[side], key, len)?;
        return Ok(top.balanced(side, changed, top.sides[1 - side].clone()));
    }
    *len -= 1;
    let Some(larger) = &top.sides[1] else { return Ok(top.sides[0].clone()) };
    let (next, rest) = split_first(larger);
    Ok(next.balanced(1, rest, top.sides[0].clone()))
}

/// The node with the smallest key, and the tree without it.
fn split_first(top: &Node) -> (&Node, Tree) {
    let Some(smaller) = &top.sides[0] else { return (top, top.sides[1].clone()) };
    let (first, rest) = split_first(smaller);
    (first, top.balanced(0, rest, top.sides[1].clone()))
}
