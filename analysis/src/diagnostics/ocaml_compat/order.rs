//! A spec or PADS type that OCaml does not have at the place of its use.

use syntax::outline::ItemKind;

use super::warning;
use crate::hir::{Def, Name, Namespace, Pads, Part, Site, Spec};
use crate::names::Spot;
use crate::problem::Problem;
use crate::recursion::recursion;
use crate::tree::Shape;
use crate::unfolded::Unfolded;
use crate::{Db, Item, generated};

pub(super) fn of_spec(db: &Db, item: Item, tree: &Unfolded, problems: &mut Vec<Problem>) {
    for node in &tree.nodes {
        let (Spec::Name(id) | Spec::Pads(id)) = *node.tree.origin.get(db) else { continue };
        let (site, reference) = (node.item().site(Part::Ref(id)), &node.item().body(db).refs[id]);
        let is_in_dir = || tree.above(node).any(|it| matches!(it.tree.shape, Shape::Dir(_)));
        problems.extend(match node.used() {
            Some((name, Some(def))) if def == item && !is_in_dir() => {
                let message =
                    format!("OCaml cannot give `{name}` a type: it recurs outside a directory");
                Some(warning(site, message).help("put it in a `directory { … }` with one field"))
            }
            Some((_, Some(def))) if def == item => None,
            Some((_, Some(def))) => misplaced(db, item, site, def),
            _ => half_written(db, item, site, reference.namespace, &reference.name),
        });
    }
}

pub(super) fn of_pads(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    let Def::Pads(root) = body.def else { return };
    let in_tuples = body.pads.values().flat_map(|pads| match pads {
        Pads::Tuple(parts) => &parts[..],
        _ => &[],
    });
    let looked_up: rustc_hash::FxHashSet<_> = in_tuples.copied().chain([root]).collect();
    for (part, pads) in body.pads.iter() {
        let Pads::Name(id) = *pads else { continue };
        let (site, name) = (item.site(Part::Ref(id)), &body.refs[id].name);
        let own = item.file(db).index(db).definitions(Namespace::Pads, name);
        let is_known = item.target(db, id).is_some()
            || Spot::of(db, item).is_handwritten(db, Namespace::Pads, name);
        problems.extend(match item.target(db, id) {
            _ if looked_up.contains(&part) && own.is_empty() && is_known => {
                let message =
                    format!("OCaml PADS takes `{name}` here only if this file describes it");
                let help =
                    "a type from elsewhere can be a record's field, a list's item or a variant";
                Some(warning(site, message).help(help))
            }
            Some(def) if def == item => {
                let message =
                    format!("OCaml PADS has no recursive types, so `{name}` cannot use itself");
                Some(warning(site, message).help("for a repetition, use `Plist`"))
            }
            Some(def) => misplaced(db, item, site, def),
            None => half_written(db, item, site, Namespace::Pads, name),
        });
    }
}

fn misplaced(db: &Db, user: Item, site: Site, def: Item) -> Option<Problem> {
    let (name, spot) = (def.name(db), Spot::of(db, user));
    let found = spot.definition(db, Namespace::of(def.kind(db))?, &name);
    let index = spot.file.index(db);
    let is_beside = || index.structure.block_of(spot.position).zip(index.position(def));
    let problem = if index.position(def) > Some(spot.position) {
        if !found.is_unbound() && !is_beside().is_some_and(|(block, at)| block.contains(&at)) {
            return None;
        }
        let problem = before_definition(db, site, def);
        match recursion(db, user).is_some_and(|it| it.group.contains(&def)) {
            true if def.kind(db) == ItemKind::Pads => {
                problem.help("OCaml PADS has no recursive types")
            }
            true => problem.help("a spec may use itself, but two specs cannot use each other"),
            false => problem.help(format!("move `{name}` above `{}`", user.name(db))),
        }
    } else if found.is_unbound() {
        let message =
            format!("`{name}` is defined in another module, so OCaml does not see it here");
        warning(site, message)
            .related(def.site(Part::Name), "defined here")
            .help("`open` that module first")
    } else {
        let other = Spot::of_block(db, user).type_name(db, &format!("{name}_rep")).item();
        let other = other.filter(|other| other.kind(db) != def.kind(db))?;
        let module =
            |item: Item| Some((item.file(db), item.file(db).index(db).place(item)?.module));
        // Two in one module are reported where they are defined.
        (module(other) != module(def)).then_some(())?;
        let message = format!("another `{name}_rep` hides the type of `{name}` here");
        warning(site, message)
            .related(other.site(Part::Name), "this makes it")
            .help("rename one of them")
    };
    Some(problem)
}

pub(super) fn before_definition(db: &Db, site: Site, def: Item) -> Problem {
    let message =
        format!("`{}` is used before its definition, which OCaml does not allow", def.name(db));
    warning(site, message).related(def.site(Part::Name), "defined here")
}

/// The host may write what the compilers would generate, but then all that the use calls for.
fn half_written(
    db: &Db,
    user: Item,
    site: Site,
    namespace: Namespace,
    name: &Name,
) -> Option<Problem> {
    let spot = Spot::of(db, user);
    spot.is_handwritten(db, namespace, name).then_some(())?;
    let values: &[&str] = match (namespace, user.kind(db)) {
        (Namespace::Spec, _) => &["_load", "_manifest", "_cost"],
        (_, ItemKind::Spec) => &["_parse", "_manifest"],
        _ => &["_parse_state", "_to_buffer", "_manifest"],
    };
    let named = |suffix: &&str| format!("{name}{suffix}");
    let types = generated::type_suffixes(user.kind(db)).iter().map(named);
    let mut missing: Vec<String> = types.filter(|it| spot.type_name(db, it).is_unbound()).collect();
    missing.extend(values.iter().map(named).filter(|it| spot.value(db, it).is_unbound()));
    let message = format!(
        "to stand for a {}, `{name}` also needs {}",
        namespace.noun(),
        crate::text::list(&missing, "and")
    );
    (!missing.is_empty()).then(|| warning(site, message))
}
