//! What OCaml Forest does to a definition's delays once its skins have run.

use syntax::with_stack;

use super::{Shape, Tree};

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
        (Shape::Named { .. }, _) | (_, Some(_)) => tree.clone(),
        _ => tree.map(merge_around_paths),
    })
}
