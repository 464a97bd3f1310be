//! Hover for specs: types, documentation, delay tree and cost.

use analysis::cost::Costs;
use analysis::dependencies::field_dependencies;
use analysis::hir::{BinderId, BinderKind, Def, Part, Spec, SpecId};
use analysis::skinned;
use analysis::skinned::subtrees;
use analysis::text::list;
use analysis::tree::{Tree, render};
use analysis::{Db, Item, rep};

use super::{MAX_NODES, Sections};

/// A formula is cut at about this many characters.
const FORMULA_WIDTH: usize = 600;
const MAX_LEVELS: usize = 10;

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    let tree = &skinned::definition(db, item)?.tree;
    out.code("ocaml", rep::declarations(db, item, MAX_NODES)?);
    out.documentation(db, item.site(Part::Name));
    out.code("text", render::outline(&item.name(db), tree, MAX_NODES, MAX_LEVELS));
    if !tree.has_error {
        out.text(format!("Loads `{}`.", Costs::new(db).when_forced(tree).render(FORMULA_WIDTH)));
    }
    Some(())
}

pub(super) fn inner(db: &Db, item: Item, id: SpecId, out: &mut Sections) -> Option<()> {
    let body = item.body(db);
    let trees = subtrees(db, item);
    let is_root = body.def == Def::Spec(id);
    if is_root {
        definition(db, item, out)?;
    } else {
        let tree = trees.get(&id)?;
        out.code("ocaml", rep::render(db, tree, ["rep : ", "md  : "], MAX_NODES));
        tree_and_cost(db, "tree", tree, out);
    }
    if let Spec::Apply { spec, .. } = body.specs[id]
        && let Some(before) = trees.get(&spec).filter(|tree| !tree.has_error)
    {
        let mut costs = Costs::new(db);
        let cost = if is_root { costs.when_forced(before) } else { costs.of(before) };
        out.text(format!("Without the skin: `{}`.", cost.render(FORMULA_WIDTH)));
    }
    Some(())
}

pub(super) fn field(db: &Db, item: Item, binder: BinderId, out: &mut Sections) -> Option<()> {
    let body = item.body(db);
    let (name, BinderKind::Field(spec)) = (&body.binders[binder].name, body.binders[binder].kind)
    else {
        return None;
    };
    let tree = subtrees(db, item).remove(&spec)?;
    out.code(
        "ocaml",
        rep::render(db, &tree, [&format!("{name} : "), &format!("{name}_md : ")], MAX_NODES),
    );
    out.documentation(db, item.site(Part::Binder(binder)));
    tree_and_cost(db, name, &tree, out);

    let all = field_dependencies(body);
    let needs = all.iter().filter(|(field, _)| *field == binder).flat_map(|(_, needs)| needs);
    let users = all.iter().filter(|(_, needs)| needs.contains(&binder)).map(|(field, _)| field);
    for (lead, fields) in
        [("Depends on", needs.collect::<Vec<_>>()), ("Needed by", users.collect())]
    {
        if !fields.is_empty() {
            out.text(format!(
                "{lead} {}.",
                list(fields.iter().map(|&&it| &body.binders[it].name), "and")
            ));
        }
    }
    Some(())
}

fn tree_and_cost(db: &Db, name: &str, tree: &Tree, out: &mut Sections) {
    out.code("text", render::outline(name, tree, MAX_NODES, MAX_LEVELS));
    if tree.has_error {
        return;
    }
    let delayed = tree.chain().find(|node| node.is_delayed());
    let cost = Costs::new(db).when_forced(delayed.unwrap_or(tree)).render(FORMULA_WIDTH);
    out.text(match delayed {
        Some(_) => format!("Delayed. When forced, loads `{cost}`."),
        None => format!("Loads `{cost}`."),
    });
}
