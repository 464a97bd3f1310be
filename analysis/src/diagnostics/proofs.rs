//! Runs the lints that rest on a proof, which share their work and yield to errors.

use syntax::outline::ItemKind;

use super::{dead_branch, impossible_skin, no_effect, unsatisfiable};
use crate::hir::Skin;
use crate::problem::{Problem, Severity};
use crate::recursion::{group, is_sound};
use crate::solve::Sets;
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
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
