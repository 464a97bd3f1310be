//! The fixes for a skin that does not fit, offered at the `@` and on the step that fails.

use analysis::hir::{Part, Site};
use analysis::recursion::recursion;
use analysis::skin::{Mismatch, SkinRef};
use analysis::skinned::definition;
use analysis::{Database, File, Item};
use rustc_hash::FxHashSet;
use syntax::ast::{self, AstNode};

use super::cursor::Cursor;
use super::{Assist, field_count, misspelt_field, ocaml_compat};
use crate::navigation::{Workspace, meetings};

/// The mismatches of the `@`s in `item`. Under mutual recursion they stand in several definitions.
fn mismatches(db: &Database, item: Item) -> impl Iterator<Item = (Site, &Mismatch)> {
    let cycle = recursion(db, item).into_iter().flat_map(|it| it.group.iter().copied());
    let definitions = std::iter::once(item).chain(cycle).filter_map(|it| definition(db, it));
    let all = definitions.flat_map(|it| &it.mismatches);
    all.filter(move |(at, _)| at.item == item).map(|(at, mismatch)| (at.site(), mismatch))
}

/// The fix for the application at `site`. Its edit is in the skin, wherever that is.
pub(super) fn mismatch_fixes(db: &Database, site: Site) -> Vec<Assist> {
    let own = mismatches(db, site.item).filter(|(at, _)| *at == site);
    own.take(1).filter_map(|(_, mismatch)| fix(db, mismatch, site.item.file(db))).collect()
}

/// The same fixes, for a cursor on the step that fails.
pub(super) fn fixes_at_step(cursor: &Cursor) -> Vec<Assist> {
    let Cursor { db, item, .. } = *cursor;
    if !cursor.element.ancestors().any(|node| ast::Skin::cast(node).is_some()) {
        return Vec::new();
    }
    let is_here = |step: Site| {
        let range = item.source_map(db).range(step.part).filter(|_| step.item == item);
        range.is_some_and(|range| range.contains_range(cursor.element.text_range()))
    };
    let appliers = Workspace::new(db).appliers(item);
    let mut seen = FxHashSet::default();
    let failed = appliers.iter().flat_map(|&applier| mismatches(db, applier));
    let here =
        failed.filter(|(_, it)| is_here(it.step.0) && seen.insert((it.step, it.node.outline)));
    let mut fixes: Vec<Assist> = here.filter_map(|(_, it)| fix(db, it, cursor.file())).collect();

    let risky = appliers.iter().filter_map(|&it| definition(db, it)).flat_map(|it| &it.risky_maps);
    let maps = risky.flat_map(|(at, _)| ocaml_compat::risky_maps(db, at.site()));
    let here = maps.filter(|map| is_here(map.ty().0));
    fixes.extend(here.filter_map(|map| ocaml_compat::keep_the_rest(db, map)));
    fixes
}

fn fix(db: &Database, mismatch: &Mismatch, asked_in: File) -> Option<Assist> {
    let step = mismatch.step.0;
    let mut fix = misspelt_field::fix(db, mismatch).or_else(|| field_count::fix(db, mismatch))?;
    if step.item.file(db) != asked_in {
        fix.title += &format!(" in {}", step.item.file(db).name(db));
    }
    // Where the step fits another spec as it is, the fix may only move the error.
    if let Part::Skin(id) = step.part {
        let meetings = meetings(db, SkinRef { item: step.item, id });
        if meetings.iter().any(|meeting| meeting.fits) {
            fix.is_preferred = false;
            fix.title += " (it fits elsewhere as it is)";
        }
    }
    Some(fix)
}
