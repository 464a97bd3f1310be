//! What a name in a block means. Where the compiler finds nothing, the file's own definition stands
//! in, so that trees and types are still known; `ocaml-compat` says what is wrong.

use syntax::Region;

use super::ordered::Spot;
use crate::hir::{Body, Def, Name, Namespace, RefId, Spec};
use crate::{Db, File, Item, generated};

pub(super) fn lookup(
    db: &Db,
    file: File,
    user: Option<Item>,
    namespace: Namespace,
    name: &Name,
) -> Option<Item> {
    let spot = user.map_or(Spot::end_of(file), |user| Spot::of(db, user));
    let index = file.index(db);
    let own = index.definitions(namespace, name);
    let below = || own.iter().copied().find(|&item| index.position(item) >= Some(spot.position));
    match namespace {
        Namespace::Helper => {
            let is_hidden =
                user.is_some_and(|it| generated::variables(it.kind(db)).contains(&&**name));
            let helper = spot.value(db, name).item().filter(|_| !is_hidden);
            helper.filter(|helper| helper.header(db).region == Region::Host)
        }
        Namespace::Skin => recorded(db, spot, namespace, name).or_else(below),
        _ => {
            // The types of one block are declared together.
            let block = index.structure.block_of(spot.position).unwrap_or_default();
            let is_beside =
                |item: &Item| index.position(*item).is_some_and(|it| block.contains(&it));
            let nearest = || spot.definition(db, namespace, name).item();
            let beside = own.iter().copied().find(is_beside);
            beside.or_else(nearest).or_else(below).or(own.last().copied())
        }
    }
}

/// The compiler keeps one table of skins and one of specs for a whole file, whatever its modules,
/// and looks into them when a skin is applied. This is their entry at the next forest block.
pub fn recorded(db: &Db, spot: Spot, namespace: Namespace, name: &Name) -> Option<Item> {
    let index = spot.file.index(db);
    let start = index.structure.block_of(spot.position).map_or(spot.position, |block| block.start);
    let end = index.structure.forest_block_from(start).map_or(usize::MAX, |block| block.end);
    let own = index.definitions(namespace, name);
    own[..own.partition_point(|&item| index.position(item) < Some(end))].last().copied()
}

/// The `n` of a definition `n @ h`, whose text the compiler copies.
pub fn copied_name(body: &Body) -> Option<RefId> {
    let Def::Spec(root) = body.def else { return None };
    let operand = |&spec: &_| match body.specs[spec] {
        Spec::Apply { spec, .. } => Some(spec),
        _ => None,
    };
    match body.specs[std::iter::successors(operand(&root), operand).last()?] {
        Spec::Name(name) => Some(name),
        _ => None,
    }
}
