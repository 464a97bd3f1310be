//! A field or a generator's variable whose name the generated code uses for something else.

use rustc_hash::FxHashMap;

use super::warning;
use crate::hir::{Name, Site};
use crate::problem::Problem;
use crate::tree::Shape;
use crate::types::is_string;
use crate::unfolded::{Node, Unfolded};
use crate::{Db, generated};

/// A directory's code reads these after its last field, or else between its fields.
const AFTER_FIELDS: [&str; 4] = ["m", "errlist", "no_time", "failwith"];
const BETWEEN_FIELDS: [&str; 3] = ["r", "rep", "md"];

pub(super) fn check(db: &Db, tree: &Unfolded, problems: &mut Vec<Problem>) {
    for node in &tree.nodes {
        if let Shape::Dir(_) = node.tree.shape {
            directory(db, tree, node, problems);
        }
        for (variable, name) in node.generators(db) {
            let needs_time =
                |it: &Node| matches!(it.tree.shape, Shape::Option(_) | Shape::List { .. });
            let is_taken = match &**name {
                "rep" | "md" => true,
                "no_time" => tree.within(node)[1..].iter().any(needs_time),
                _ => tree.within(node).iter().any(|inner| calls(inner, name)),
            };
            problems.extend(is_taken.then(|| taken(node.binder_site(variable), name, "variable")));
        }
    }
}

pub(super) fn taken(site: Site, name: &str, noun: &str) -> Problem {
    let message =
        format!("the generated code uses the name `{name}` itself, and this {noun} would hide it");
    warning(site, message).help(format!("rename the {noun}"))
}

/// `x` and `x_md` in one record.
pub(super) fn beside_metadata(site: Site, name: &str, other: Site) -> Problem {
    let message =
        format!("`{name}` is also the name of the metadata of `{}`", name.trim_end_matches("_md"));
    warning(site, message).related(other, "this one").help("rename one of them")
}

/// The generated code binds `x_manifest` for a field `x`.
pub(super) fn hides_definition(site: Site, name: &str, later: Site) -> Problem {
    let message = format!(
        "in the generated code, the field `{name}` hides the definition `{name}` from the fields after it"
    );
    warning(site, message).related(later, "used here").help("rename the field")
}

fn directory(db: &Db, tree: &Unfolded, dir: &Node, problems: &mut Vec<Problem>) {
    let fields: Vec<_> =
        tree.children(dir).filter_map(|node| Some((node.field?.0, node))).collect();
    let by_name: FxHashMap<&str, _> = fields.iter().map(|(it, _)| (&*it.name, it.binder)).collect();
    let (mut last_uses, mut last_map) = (FxHashMap::<&Name, &Node>::default(), None);
    for node in tree.within(dir).iter().filter(|node| !node.is_in_delay) {
        last_uses.extend(node.used().map(|(name, _)| (name, node)));
        last_map = matches!(node.tree.shape, Shape::List { keyed: true, .. })
            .then_some(node.span.start)
            .or(last_map);
    }
    for &(field, node) in &fields {
        let (name, site) = (&*field.name, dir.binder_site(field.binder));
        let later = &tree.nodes[node.span.end..dir.span.end];
        let is_taken = AFTER_FIELDS.contains(&name)
            || BETWEEN_FIELDS.contains(&name) && !later.is_empty()
            || generated::PATH_VARIABLES.contains(&name)
                && is_string(db, &field.tree) == Some(false)
            || name == "snd" && last_map >= Some(node.span.start)
            || is_generated(name) && later.iter().any(|it| calls(it, name))
            || name
                .strip_suffix("_manifest")
                .and_then(|it| by_name.get(it))
                .is_some_and(|it| *it < field.binder);
        if is_taken {
            problems.push(taken(site, name, "field"));
        } else if let Some(&other) = name.strip_suffix("_md").and_then(|it| by_name.get(it)) {
            problems.push(beside_metadata(site, name, dir.binder_site(other)));
        } else if let Some(used) =
            last_uses.get(&field.name).filter(|it| it.span.start >= node.span.end)
        {
            problems.push(hides_definition(site, name, used.site()));
        }
    }
}

const CALLED: [&str; 5] = ["_load", "_newRec", "_parse", "_cost", "_manifest"];

fn is_generated(name: &str) -> bool {
    CALLED.iter().any(|suffix| name.ends_with(suffix))
}

/// Whether the code for `node` calls a generated function of this name.
fn calls(node: &Node, function: &str) -> bool {
    let suffixes: &[&str] = match node.tree.shape {
        Shape::Pads(_) => &["_parse", "_manifest"],
        _ if node.tree.is_delayed() => &["_load", "_newRec"],
        _ => &["_load", "_cost", "_manifest"],
    };
    let suffix = node.used().and_then(|(name, _)| function.strip_prefix(&**name));
    suffix.is_some_and(|suffix| suffixes.contains(&suffix))
}
