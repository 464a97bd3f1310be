//! What the generated code needs of the OCaml around a block.

use syntax::outline::{ItemKind, Module, Role};

use super::warning;
use crate::hir::{Def, Expr, Fixed, Name, Namespace, Pads, Part};
use crate::names::{Provider, Spot};
use crate::problem::Problem;
use crate::tree::Shape;
use crate::types::is_literal;
use crate::unfolded::Unfolded;
use crate::{Db, File, Item};

/// Forest's cost monoids, each with its type of costs.
const MONOIDS: [(&str, &str); 5] = [
    ("CostUnitMon", "unit"),
    ("CostTallyMon", "int"),
    ("CostSizeMon", "int"),
    ("CostTimeMon", "Time.Span.t"),
    ("CostNameMon", "(string * int) list"),
];

/// A block's needs are reported at its first definition.
pub(super) fn of_block(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let (file, spot) = (item.file(db), Spot::of(db, item));
    let structure = &file.index(db).structure;
    let Some(block) = structure.block_of(spot.position).filter(|it| it.start == spot.position)
    else {
        return;
    };
    let site = item.site(Part::Name);
    let first = structure.forest_block_from(0).map(|block| block.start);
    if item.kind(db) == ItemKind::Pads {
        let lacks_labels = || spot.value(db, ".pads_data").is_unbound();
        if spot.type_name(db, "filepath").is_unbound()
            || lacks_labels() && file.items(db)[block].iter().any(|&it| needs_pads(db, it))
        {
            let problem = warning(site, "the code of a PADS block needs `open Pads` above it");
            problems.push(problem.line_above("open Pads"));
        }
    } else if first == Some(spot.position) {
        problems.extend(cost_monoid(db, item));
    } else if let Some(first) = first.filter(|&first| !spot.sees(db, first))
        && ["return", "CursorMonad"].iter().any(|name| {
            let found = spot.value(db, name);
            found.is_unbound()
                || found.is_certain && found.provider == Some(Provider::Library("Forest".into()))
        })
    {
        let message = "OCaml Forest sets up its cursors once, in the module of the first forest block, and this block is outside it";
        let problem = warning(site, message)
            .related(file.items(db)[first].site(Part::Name), "the first block");
        problems.push(problem.help("put a forest block at the top of the file, above both"));
    }
}

fn cost_monoid(db: &Db, first: Item) -> Option<Problem> {
    let (site, spot) = (first.site(Part::Name), Spot::of(db, first));
    let found = Spot::before(spot.file, spot.position).value(db, "CostMon");
    if found.is_unbound() {
        let problem =
            warning(site, "OCaml Forest needs a module `CostMon` above the first forest block");
        let problem = problem.help(
            "`CostUnitMon` counts nothing; `CostTallyMon` counts files, and `CostSizeMon` bytes",
        );
        return Some(problem.line_above("module CostMon = Forest.CostUnitMon"));
    }
    let alias = found.item().filter(|it| it.file(db) == spot.file)?;
    let path = alias_path(db, alias)?;
    let name = path.strip_prefix("Forest.");
    let is_monoid = |name: &str| MONOIDS.iter().any(|it| it.0 == name);
    let above = Spot::before(spot.file, spot.file.index(db).position(alias)?);
    let problem = match name {
        Some(name) if !is_monoid(name) => {
            warning(site, format!("`CostMon` is `{path}`, which does not exist"))
                .help(format!("Forest has {}", crate::text::list(MONOIDS.map(|it| it.0), "and")))
        }
        None if is_monoid(path) && above.value(db, path).is_unbound() => {
            warning(site, format!("`CostMon` is `{path}`, which is not in scope there"))
                .help(format!("write `Forest.{path}`"))
        }
        _ => return None,
    };
    Some(problem.related(alias.site(Part::Name), "defined here"))
}

fn alias_path(db: &Db, alias: Item) -> Option<&str> {
    match &alias.file(db).index(db).place(alias)?.role {
        Role::Module(Module::Outside(path)) => Some(path),
        _ => None,
    }
}

/// The monoid that a file's specs are compiled with, and its type of costs.
fn monoid(db: &Db, file: File) -> Option<(&'static str, &'static str)> {
    let first = file.index(db).structure.forest_block_from(0)?.start;
    let found = Spot::before(file, first).value(db, "CostMon");
    let path = alias_path(db, found.item().filter(|_| found.is_certain)?)?;
    MONOIDS.into_iter().find(|it| it.0 == path.strip_prefix("Forest.").unwrap_or(path))
}

/// Whether its code names a field or constructor of `Pads` where OCaml does not know the type yet.
fn needs_pads(db: &Db, item: Item) -> bool {
    let body = item.body(db);
    let Def::Pads(root) = body.def else { return false };
    let ends: Vec<_> = body
        .pads
        .values()
        .filter_map(|it| if let Pads::String(end) = it { Some(*end) } else { None })
        .collect();
    body.pads.iter().any(|(id, pads)| match pads {
        Pads::Record(_) | Pads::List { .. } => true,
        Pads::Tuple(parts) if id == root => {
            let is_literal = |&part: &_| is_literal(db, item, part);
            parts.len() > 2 && (is_literal(&parts[0]) || parts[1..].iter().all(is_literal))
        }
        Pads::Tuple(_) => true,
        Pads::Fixed(Fixed::Computed(regex)) if !ends.contains(&id) => {
            matches!(&body.exprs[*regex], Expr::Constructor(name, _) if !name.contains('.'))
        }
        _ => false,
    })
}

pub(super) fn of_spec(db: &Db, item: Item, tree: &Unfolded, problems: &mut Vec<Problem>) {
    let (spot, site) = (Spot::of_block(db, item), item.site(Part::Name));
    for node in tree.nodes.iter().filter(|node| node.is_name()) {
        let Some((name, Some(def))) =
            node.used().filter(|it| it.1.is_some_and(|def| def.file(db) != spot.file))
        else {
            continue;
        };
        if let Some((ours, theirs)) = monoid(db, spot.file).zip(monoid(db, def.file(db)))
            && ours.1 != theirs.1
        {
            let message = format!(
                "`{name}` counts its costs with `{}`, but this file with `{}`",
                theirs.0, ours.0
            );
            problems.push(warning(node.site(), message).help("give both files the same `CostMon`"));
        }
    }

    let has = |wanted: fn(&Shape) -> bool| tree.nodes.iter().any(|node| wanted(&node.tree.shape));
    let has_list = has(|shape| matches!(shape, Shape::List { keyed: false, .. }));
    for (name, _) in [("manifest", true), ("forest_md", has_list)].into_iter().filter(|it| it.1) {
        let Some(other) = spot.type_name(db, name).item() else { continue };
        let message = format!(
            "the code for `{}` needs Forest's type `{name}`, which is hidden here",
            item.name(db)
        );
        problems.push(
            warning(site, message).related(other.site(Part::Name), "by this").help("rename that"),
        );
    }
    let is_own = !tree.nodes[0].is_name();
    let calls = [
        ("List", "fold_left", has(|it| matches!(it, Shape::List { .. }))),
        ("Filename", "temp_file", is_own),
        ("Sys", "remove", is_own),
        ("Unix", "mkdir", is_own),
    ];
    for (module, function, _) in calls.into_iter().filter(|it| it.2) {
        let Some(own) = spot.value(db, module).item().filter(|&own| lacks(db, own, function))
        else {
            continue;
        };
        let message = format!(
            "the code for `{}` calls `{module}.{function}`, which your `{module}` does not have",
            item.name(db)
        );
        let problem = warning(site, message).related(own.site(Part::Name), "this module");
        problems.push(problem.help(format!("start it with `include {module}`")));
    }
}

/// Whether `module` is a plain `struct` that does not define `name`.
fn lacks(db: &Db, module: Item, name: &'static str) -> bool {
    let index = module.file(db).index(db);
    let Some(&Role::Module(Module::Own(own))) = index.place(module).map(|it| &it.role) else {
        return false;
    };
    let items = index.structure.modules[own].clone();
    let mut definitions = index.definitions(Namespace::Helper, &Name::new_static(name)).iter();
    !index.structure.places[items.clone()].iter().any(|it| matches!(it.role, Role::Include(_)))
        && !definitions.any(|&it| index.position(it).is_some_and(|at| items.contains(&at)))
}
