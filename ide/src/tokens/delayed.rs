//! Which words of a spec stand for delayed nodes.

use analysis::hir::{Def, Part, Spec};
use analysis::skinned::{definition, subtrees};
use analysis::tree::Tree;
use analysis::{Db, Item, TextSize};
use rustc_hash::FxHashSet;

/// Where the words start that stand for delayed nodes, from the start of the item.
pub(super) fn starts(db: &Db, item: Item) -> FxHashSet<TextSize> {
    let ranges = delayed_parts(db, item).iter().filter_map(|&part| item.source_map(db).range(part));
    ranges.map(|range| range.start()).collect()
}

/// The delayed nodes of a spec as its own skins leave them: their fields' names, and their first
/// words. A definition's name counts if its root is delayed.
#[salsa::tracked]
fn delayed_parts(db: &dyn salsa::Database, item: Item) -> Vec<Part> {
    let body = item.body(db);
    let Def::Spec(root) = body.def else { return Vec::new() };
    let may_delay = |spec: &Spec| matches!(spec, Spec::Delay(_) | Spec::Apply { .. });
    let has_delay = definition(db, item).is_some_and(|it| it.tree.has_delay);
    if !has_delay && !body.specs.values().any(may_delay) {
        return Vec::new();
    }
    let trees = subtrees(db, item);
    let is_delayed = |tree: &Tree| tree.chain().any(Tree::is_delayed);
    let mut parts = Vec::new();
    let mut pending = Vec::from_iter(trees.get(&root).map(|tree| (root, tree, false)));
    parts.extend(pending.iter().filter(|(_, tree, _)| is_delayed(tree)).map(|_| Part::Name));
    while let Some((id, tree, above)) = pending.pop() {
        let delayed = above || tree.is_delayed();
        let mut children = tree.shape.children();
        match &body.specs[id] {
            Spec::Delay(inner) | Spec::Apply { spec: inner, .. } => {
                pending.push((*inner, tree, above));
            }
            Spec::Path { spec, .. }
            | Spec::Where { spec, .. }
            | Spec::Wrapped { spec, .. }
            | Spec::Url(spec) => {
                pending.extend(children.next().map(|child| (*spec, child, delayed)));
            }
            // These start with their child's text, or with a bracket.
            Spec::Option(spec) | Spec::Comprehension { spec, .. } => {
                pending.extend(children.next().map(|child| (*spec, child, false)));
            }
            Spec::Dir(directory) => {
                parts.extend(delayed.then_some(Part::Spec(id)));
                for (&(binder, spec), child) in directory.fields.iter().zip(children) {
                    parts.extend(is_delayed(child).then_some(Part::Binder(binder)));
                    pending.push((spec, child, false));
                }
            }
            spec => {
                if above || is_delayed(tree) {
                    parts.push(Part::Spec(id));
                    parts.extend(match spec {
                        Spec::Pads(name) | Spec::Binary(name) => Some(Part::Ref(*name)),
                        Spec::Formatted(it) => Some(Part::Data(it.data)),
                        _ => None,
                    });
                }
            }
        }
    }
    parts
}
