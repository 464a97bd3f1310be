//! A field or constructor that the generated code takes for another of the same name. Where OCaml
//! does not know a type yet, a label means the nearest block's first record or variant that has it.

use rustc_hash::FxHashMap;
use syntax::outline::ItemKind;

use super::warning;
use crate::hir::{BinderKind, Expr, Fixed, Name, Pads, Part, Site};
use crate::names::Spot;
use crate::problem::Problem;
use crate::tree::Shape;
use crate::types::nearest_label;
use crate::unfolded::{Node, Unfolded};
use crate::{Db, Item};

/// The labels of the libraries that generated code uses without knowing their type.
const FRAGILE: [&str; 13] = [
    "info",
    "data",
    "errors",
    "storeFunc",
    "num_errors",
    "error_msg",
    "None",
    "Some",
    "RE",
    "REd",
    "pads_data",
    "pads_str",
    "pads_man_errors",
];

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let file = item.file(db);
    let message = |label: &str, user: Item| {
        let noun = if label.starts_with(char::is_uppercase) { "constructor" } else { "field" };
        format!(
            "the generated code for `{}` would take this {noun} `{label}` for the library's own",
            user.name(db)
        )
    };
    // A label of the file's own blocks is reported once, where it can be renamed.
    for (id, binder) in item.body(db).binders.iter() {
        let is_label = matches!(
            binder.kind,
            BinderKind::Field(_) | BinderKind::PadsField(_) | BinderKind::Variant(_)
        );
        if is_label && FRAGILE.contains(&&*binder.name) {
            let suffers = |user: &&Item| hidden(db, **user).contains(&(&binder.name, item));
            let Some(&user) = file.items(db).iter().find(suffers) else { continue };
            problems.push(
                warning(item.site(Part::Binder(id)), message(&binder.name, user)).help("rename it"),
            );
        }
    }
    for &(label, owner) in hidden(db, item) {
        if owner.file(db) != file || owner.kind(db) == ItemKind::Foreign {
            let message = format!(
                "the generated code for `{}` needs the library's `{label}`, which another hides here",
                item.name(db)
            );
            let problem = warning(item.site(Part::Name), message)
                .related(owner.site(Part::Name), "this has it");
            let module = if item.kind(db) == ItemKind::Pads { "Pads" } else { "Forest" };
            problems.push(match label {
                "None" | "Some" => problem.help("rename that"),
                _ => problem.line_above(format!("open {module}")),
            });
        }
    }
}

/// The labels that the code for `item` needs and does not get, each with what hides it.
#[salsa::tracked]
fn hidden(db: &dyn salsa::Database, item: Item) -> Vec<(&'static str, Item)> {
    let mut needed: Vec<&str> = match item.kind(db) {
        ItemKind::Spec => {
            Unfolded::of(db, item).iter().flat_map(|it| &it.nodes).flat_map(of_node).collect()
        }
        ItemKind::Pads => of_pads(db, item),
        _ => Vec::new(),
    };
    needed.sort_unstable();
    needed.dedup();
    let owner = |label| Some((label, nearest_label(db, Spot::of_block(db, item), label).item()?));
    needed.into_iter().filter_map(owner).collect()
}

fn of_node(node: &Node) -> Vec<&'static str> {
    let mut labels = match node.tree.shape {
        Shape::Option(_) => vec!["None", "Some"],
        Shape::List { .. } => vec!["errors", "storeFunc", "num_errors", "error_msg"],
        _ => Vec::new(),
    };
    let reads_data = matches!(node.tree.shape, Shape::Option(_) | Shape::List { keyed: true, .. });
    labels.extend((reads_data && !node.is_top).then_some("data"));
    labels.extend((node.parent.is_some() && !node.is_name()).then_some("info"));
    labels
}

fn of_pads(db: &Db, item: Item) -> Vec<&'static str> {
    let body = item.body(db);
    let mut labels = Vec::new();
    for (id, pads) in body.pads.iter() {
        let is_inner = body.def != crate::hir::Def::Pads(id);
        let is_compound = matches!(pads, Pads::List { .. } | Pads::Record(_) | Pads::Tuple(_));
        labels.extend((is_inner && is_compound).then_some("pads_data"));
        if let Pads::List { .. } = pads {
            labels.extend(["pads_str", "pads_man_errors"]);
        }
    }
    for id in super::pads::with_defaults(body) {
        if let Pads::Fixed(Fixed::Computed(regex)) = body.pads[id]
            && let Expr::Constructor(name, _) = &body.exprs[regex]
        {
            labels.extend(["RE", "REd"].into_iter().filter(|it| it == name));
        }
    }
    labels
}

/// The code for a directory under a path or `where` finds its record by its first field.
pub(super) fn of_directory(db: &Db, item: Item, tree: &Unfolded) -> Option<Problem> {
    let is_wrapped_dir =
        |it: &&Node| it.is_top && it.parent.is_some() && matches!(it.tree.shape, Shape::Dir(_));
    let dir = tree.nodes.iter().find(is_wrapped_dir)?;
    let field = tree.children(dir).next()?.field?.0;
    let &(owner, other) = first_fields(db, super::first_of_block(db, item)?).get(&field.name)?;
    let (name, owner_name) = (&field.name, owner.name(db));
    let message = format!(
        "under a path or `where`, OCaml takes a directory that starts with `{name}` for `{owner_name}`, which has that field too"
    );
    let problem = warning(dir.binder_site(field.binder), message).related(other, "the other field");
    (owner != item).then(|| problem.help(format!("start a new block before `{}`", item.name(db))))
}

/// For each field in the block that starts with `first`, the first definition that has it.
#[salsa::tracked]
fn first_fields(db: &dyn salsa::Database, first: Item) -> FxHashMap<Name, (Item, Site)> {
    let mut fields = FxHashMap::default();
    for &item in super::block_items(db, first) {
        for node in Unfolded::of(db, item).iter().flat_map(|it| &it.nodes) {
            let Some((field, _)) = node.field else { continue };
            fields.entry(field.name.clone()).or_insert((item, node.binder_site(field.binder)));
        }
    }
    fields
}
