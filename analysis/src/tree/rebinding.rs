//! Points the free `rec` leaves of one definition at another, or at the same one anew.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::{Shape, Tree};
use crate::{Db, Item};

pub(super) struct Rebinding {
    from: Item,
    to: Shape,
    by_root: bool,
    done: FxHashMap<(u128, bool), Tree>,
}

impl Rebinding {
    /// `by_root` says whether the new target is delayed at its root.
    pub fn new(db: &Db, from: Item, to: Item, by_root: bool) -> Rebinding {
        let to = Shape::Rec { def: to, name: to.name(db) };
        Rebinding { from, to, by_root, done: FxHashMap::default() }
    }

    pub fn apply(&mut self, tree: &Tree) -> Tree {
        self.visit(tree, true)
    }

    /// Like a flag, `by_root` sits on the outermost wrapper, so that a node is delayed only once.
    fn visit(&mut self, tree: &Tree, is_outermost: bool) -> Tree {
        if !tree.free.contains(&self.from) {
            return tree.clone();
        }
        if let Some(done) = self.done.get(&(tree.identity, is_outermost)) {
            return done.clone();
        }
        let is_wrapper = tree.shape.wrapped().is_some();
        let mut result = match tree.shape {
            Shape::Rec { .. } => tree.with_shape(self.to.clone()),
            _ => with_stack(|| tree.map(|child| self.visit(child, !is_wrapper))),
        };
        let by_root =
            self.by_root && is_outermost && matches!(tree.core().shape, Shape::Rec { .. });
        if by_root != tree.by_root {
            result = Tree::of_parts(
                result.shape.clone(),
                (tree.delay, tree.extra_delays),
                by_root,
                tree.origin,
                tree.dialect,
            );
        }
        self.done.insert((tree.identity, is_outermost), result.clone());
        result
    }
}
