//! What can be proved about skins and specs without any data.
//!
//! Nothing here raises a false alarm: where a part is unknown or broken, or the work passes a
//! budget, a check says nothing.

mod constraints;
pub mod contents;
mod dead_branch;
mod impossible_skin;
pub mod infer;
mod load_only;
mod no_effect;
mod sets;
mod simplify;
mod unsatisfiable;
mod workspace;

pub use constraints::{ModelEntry, ModelKind, smallest_model};
pub use load_only::{LoadOnly, load_only, load_only_assist};
pub(crate) use simplify::simplified;
use syntax::outline::ItemKind;
pub use workspace::workspace_sections;

use crate::diagnostics::{Problem, Severity};
use crate::hir::{Skin, SkinId};
use crate::recursion::{is_sound, recursion};
use crate::{Db, Item};
use sets::Sets;

pub(crate) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let kind = item.kind(db);
    if !matches!(kind, ItemKind::Spec | ItemKind::Skin) || !is_sound(db, item) {
        return;
    }
    // Without these, some tree fits each step, and there is no choice to make.
    let combines =
        |skin: &Skin| matches!(skin, Skin::Sequence(_) | Skin::Tested(..) | Skin::Choice(_));
    if item.body(db).skins.values().any(combines)
        || kind == ItemKind::Skin && !group(db, item).is_empty()
    {
        let mut sets = Sets::new(db, item.dialect(db));
        impossible_skin::check(&mut sets, item, problems);
        dead_branch::check(&mut sets, item, problems);
    }
    if kind == ItemKind::Spec {
        no_effect::check(db, item, problems);
        // A definition with an error may not mean what it says.
        if problems.iter().all(|it| it.severity != Severity::Error) {
            unsatisfiable::check(db, item, problems);
        }
    }
}

/// The definitions that use each other, this one included; none if it is not recursive.
fn group(db: &Db, item: Item) -> &[Item] {
    recursion(db, item).map_or(&[], |it| &it.group)
}

/// The steps directly inside a step.
fn inner_steps(skin: &Skin) -> &[SkinId] {
    match skin {
        Skin::Missing | Skin::Delay | Skin::Undelay | Skin::Flip | Skin::Keep | Skin::Name(_) => {
            &[]
        }
        Skin::List(inner) | Skin::Option(inner) | Skin::Map(inner) => std::slice::from_ref(inner),
        Skin::Field(_, inner) | Skin::Tested(inner, _) => std::slice::from_ref(inner),
        Skin::Dir(steps) | Skin::Sequence(steps) | Skin::Choice(steps) => steps,
    }
}
