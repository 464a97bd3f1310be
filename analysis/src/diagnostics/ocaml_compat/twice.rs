//! A generated type whose name its module has already.

use syntax::outline::ItemKind;

use super::warning;
use crate::hir::{Name, Namespace, Part};
use crate::names::type_definitions;
use crate::problem::Problem;
use crate::{Db, Item, generated};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let (index, name) = (item.file(db).index(db), item.name(db));
    let module = |item: Item| index.place(item).map(|place| place.module);
    // Two of one kind are a `duplicate-name`, and of two definitions the later one reports.
    let clashes = |other: &Item| {
        module(*other) == module(item)
            && (other.kind(db) == ItemKind::Foreign
                || other.kind(db) != item.kind(db) && index.position(*other) < index.position(item))
    };
    let mut types = generated::type_suffixes(item.kind(db)).iter().map(|it| format!("{name}{it}"));
    let other = |ty: String| Some((type_definitions(index, &ty).into_iter().find(clashes)?, ty));
    if let Some((other, ty)) = types.find_map(other) {
        let message =
            format!("`{name}` makes the type `{ty}`, but this module has another of that name");
        let problem = warning(item.site(Part::Name), message)
            .related(other.site(Part::Name), "the other one");
        problems.push(problem.help("rename one of them"));
    }
    if index.structure.forest_block_from(0).map(|block| block.start) == index.position(item) {
        let modules = index.definitions(Namespace::Helper, &Name::new_static("CursorMonad"));
        for (what, all) in
            [("type `cursor`", index.host_types("cursor")), ("module `CursorMonad`", modules)]
        {
            let Some(other) = all.iter().copied().find(clashes) else { continue };
            let message =
                format!("the first forest block makes the {what}, but this module has its own");
            let problem =
                warning(item.site(Part::Name), message).related(other.site(Part::Name), "this one");
            problems.push(problem.help("rename yours"));
        }
    }
}
