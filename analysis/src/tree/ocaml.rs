//! What OCaml Forest does to a definition's delays once its skins have run.

use syntax::with_stack;

use super::{Shape, Tree};
use crate::{Db, Item};

/// Merges the delays around each `::`, then drops a delay that is left at the root.
pub(super) fn finish(tree: &Tree) -> Tree {
    merge_around_paths(tree).with_delay(None)
}

/// A delay before a path moves behind it. Nothing merges inside a node that stays delayed, which
/// is how `<<file>>` comes about. Names are opaque, so this walks one definition's text only.
fn merge_around_paths(tree: &Tree) -> Tree {
    with_stack(|| match (&tree.shape, tree.delay) {
        (Shape::Path(_), Some(delay)) => {
            tree.with_delay(None).map(|inner| merge_around_paths(&inner.with_delay(Some(delay))))
        }
        (_, Some(_)) => tree.with_delays(tree.delay, 0),
        (Shape::Named { .. }, _) => tree.clone(),
        _ => tree.map(merge_around_paths),
    })
}

/// What `user` gets for `def @ h`. A block is compiled from its end, so only a definition above in
/// the same block is still as it was written.
pub(super) fn copy(db: &Db, user: Item, def: Item, start: Tree) -> Tree {
    let index = user.file(db).index(db);
    let above = index.position(user).and_then(|at| Some(index.structure.block_of(at)?.start..at));
    match above.zip(index.position(def)).is_some_and(|(above, at)| above.contains(&at)) {
        true => start,
        false => merge_around_paths(&start),
    }
}
