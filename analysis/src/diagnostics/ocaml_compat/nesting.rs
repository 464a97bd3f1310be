//! Specs that OCaml Forest cannot compile inside one another.

use rustc_hash::FxHashMap;

use super::warning;
use crate::hir::{Name, Part};
use crate::problem::Problem;
use crate::tree::{Shape, Tree};
use crate::types::have_same_metadata;
use crate::unfolded::{Node, Unfolded};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, tree: &Unfolded, problems: &mut Vec<Problem>) {
    for node in &tree.nodes {
        match node.tree.shape {
            Shape::Url(_) => {
                let problem = warning(
                    node.site(),
                    "the code that OCaml Forest generates for `URL` does not compile",
                );
                problems.push(problem.help("download the data first, and describe the copy"));
            }
            Shape::Dir(_) if !node.is_top => problems.push(inner_directory(tree, node)),
            _ => {}
        }
        if node.tree.extra_delays > 0 {
            let message =
                "inside another delay, OCaml Forest cannot compile a delay directly in a delay";
            problems.push(
                warning(node.tree.delay.map_or(node.site(), |it| it.site()), message)
                    .help("keep one `<…>`"),
            );
        }
    }
    lists(db, item, tree, problems);
}

/// A directory's code is given the types of the whole definition.
fn inner_directory(tree: &Unfolded, node: &Node) -> Problem {
    let around = tree.above(node).find_map(|it| match it.tree.shape {
        Shape::Dir(_) => Some("another directory"),
        Shape::List { .. } => Some("a comprehension"),
        Shape::Option(_) => Some("an option"),
        _ => None,
    });
    let message =
        format!("OCaml Forest cannot compile a directory inside {}", around.unwrap_or("a delay"));
    warning(node.site(), message)
        .help("give the directory a definition of its own above, and use its name here")
}

/// The code that counts a list's cost names the type of its metadata `'x`, where `x` is its field or
/// definition. All lists that share a name must agree; and delayed ones share the definition's.
fn lists(db: &Db, item: Item, tree: &Unfolded, problems: &mut Vec<Problem>) {
    let own = item.name(db);
    let mut first: FxHashMap<(bool, &Name), &Node> = FxHashMap::default();
    for node in
        tree.nodes.iter().filter(|it| matches!(it.tree.shape, Shape::List { keyed: false, .. }))
    {
        let field = node.field.map(|it| it.0).filter(|_| !node.is_in_delay);
        let name = field.map_or(&own, |field| &field.name);
        let earlier = *first.entry((node.is_in_delay, name)).or_insert(node);
        if earlier.span == node.span && name.starts_with('_') {
            let site = field.map_or(item.site(Part::Name), |it| node.binder_site(it.binder));
            let message = format!(
                "OCaml Forest cannot compile a comprehension under `{name}`, a name that starts with `_`"
            );
            problems.push(warning(site, message).help("start the name with a letter"));
        } else if earlier.span == node.span || agree(db, earlier.tree, node.tree) {
        } else if earlier.span.contains(&node.span.start) {
            let problem =
                warning(node.site(), "OCaml Forest cannot compile a comprehension inside another");
            problems.push(
                problem.help(
                    "give the inner one a definition of its own above, and use its name here",
                ),
            );
        } else {
            let message = "OCaml Forest cannot compile two delayed comprehensions in one definition, unless their items have the same type of metadata";
            let problem = warning(node.site(), message).related(earlier.site(), "the other one");
            problems.push(
                problem.help("give one a definition of its own above, and use its name here"),
            );
        }
    }
}

/// Whether the items of two lists have one type of metadata, or may have.
fn agree<'t>(db: &Db, mut left: &'t Tree, mut right: &'t Tree) -> bool {
    loop {
        let (Some(next_left), Some(next_right)) =
            (left.shape.children().next(), right.shape.children().next())
        else {
            return true;
        };
        let (left_name, right_name);
        ((left, left_name), (right, right_name)) = (typed(next_left), typed(next_right));
        let is_unit = |it: &Tree| it.is_delayed() || matches!(it.shape, Shape::File | Shape::Link);
        match (&left.shape, &right.shape) {
            (Shape::Error, _) | (_, Shape::Error) => return true,
            _ if is_unit(left) || is_unit(right) => return is_unit(left) == is_unit(right),
            (Shape::Dir(_) | Shape::Rec { .. }, Shape::Dir(_) | Shape::Rec { .. }) => {
                return left_name == right_name;
            }
            (Shape::Pads(a), Shape::Pads(b)) => {
                return a.item.zip(b.item).is_none_or(|(a, b)| have_same_metadata(db, a, b));
            }
            (Shape::Option(_), Shape::Option(_)) => {}
            (Shape::List { keyed: a, .. }, Shape::List { keyed: b, .. }) if a == b => {}
            _ => return false,
        }
    }
}

/// The node that decides the type of `tree`'s metadata, and the last name on the way to it.
fn typed(tree: &Tree) -> (&Tree, Option<Item>) {
    let mut name = None;
    for node in tree.chain() {
        if let Shape::Named { def, .. } | Shape::Rec { def, .. } = node.shape {
            name = Some(def);
        }
        if node.is_delayed() {
            return (node, name);
        }
    }
    (tree.core(), name)
}
