//! Hover for specs: types, documentation, delay tree and cost.

use analysis::cost::Costs;
use analysis::dependencies::field_dependencies;
use analysis::hir::{BinderId, BinderKind, Def, Format, Part, RefId, Spec, SpecId};
use analysis::skinned;
use analysis::skinned::subtrees;
use analysis::text::list;
use analysis::tree::{Tree, render};
use analysis::{Db, Item, rep};

use super::{MAX_NODES, Sections};
use crate::words;

/// A formula is cut at about this many characters.
const FORMULA_WIDTH: usize = 600;
const MAX_LEVELS: usize = 10;

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    let tree = &skinned::definition(db, item)?.tree;
    out.parameters(db, item);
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
    meaning(db, item, id).into_iter().for_each(|text| out.text(text));
    if let Spec::Apply { spec, .. } = body.specs[id]
        && let Some(before) = trees.get(&spec).filter(|tree| !tree.has_error)
    {
        let mut costs = Costs::new(db);
        let cost = if is_root { costs.when_forced(before) } else { costs.of(before) };
        out.text(format!("Without the skin: `{}`.", cost.render(FORMULA_WIDTH)));
    }
    Some(())
}

fn meaning(db: &Db, item: Item, id: SpecId) -> Option<&'static str> {
    match &item.body(db).specs[id] {
        Spec::Formatted(formatted) => Some(words::format(formatted.format)),
        Spec::Wrapped { wrapper, .. } => Some(words::wrapper(*wrapper)),
        Spec::Name(name) => item.builtin(db, *name).map(words::builtin_spec),
        Spec::Path { nocase: true, .. } => Some(words::NOCASE),
        Spec::Dir(directory) if directory.is_closed => Some(words::ONLY),
        Spec::Where { check, .. } if check.is_warning => {
            Some("If the predicate fails, that is only a warning.")
        }
        _ => None,
    }
}

/// `text`, `any` or `absent` in a spec; or one of those or a format in a skin's type.
pub(super) fn builtin(
    db: &Db,
    item: Item,
    name: RefId,
    word: &str,
    out: &mut Sections,
) -> Option<()> {
    if let Some((id, _)) = item.body(db).specs.iter().find(|(_, it)| **it == Spec::Name(name)) {
        return inner(db, item, id, out);
    }
    let whatever = if Format::named(word).is_some() { ", whatever its data type" } else { "" };
    out.text(format!("Matches a `{word}` leaf{whatever}."));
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
