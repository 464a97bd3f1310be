//! Remembers how the members of a cycle expanded, so that sharing survives mutual recursion.
//!
//! A member's tree depends on which names are open around it, but only on those that it meets. An
//! earlier tree serves again if the names that it left as `rec` are open, and those that it
//! expanded are not.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Tree;
use crate::Item;

/// How many trees of one definition are kept.
const KEPT: usize = 64;

#[derive(Default)]
pub(super) struct Expansions {
    known: FxHashMap<Item, Vec<Expansion>>,
    /// The members that the current expansion has expanded so far.
    inside: FxHashSet<Item>,
}

struct Expansion {
    trees: (Tree, Tree),
    inside: FxHashSet<Item>,
}

impl Expansions {
    pub fn recall(&mut self, def: Item, open: &[Item]) -> Option<(Tree, Tree)> {
        let known = self.known.get(&def)?.iter().rfind(|it| {
            it.trees.0.free.iter().all(|name| open.contains(name))
                && !open.iter().any(|name| it.inside.contains(name))
        })?;
        self.inside.extend(&known.inside);
        Some(known.trees.clone())
    }

    /// Returns what [`Self::end`] needs of the enclosing expansion.
    pub fn begin(&mut self) -> FxHashSet<Item> {
        std::mem::take(&mut self.inside)
    }

    pub fn end(&mut self, def: Item, outer: FxHashSet<Item>, trees: Option<(Tree, Tree)>) {
        self.inside.insert(def);
        let known = self.known.entry(def).or_default();
        known.drain(..known.len().saturating_sub(KEPT));
        known.extend(trees.map(|trees| Expansion { trees, inside: self.inside.clone() }));
        self.inside.extend(outer);
    }
}
