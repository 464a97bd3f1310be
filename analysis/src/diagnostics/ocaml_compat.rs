//! What is read here in a `.ml` file, but what OCaml Forest or OCaml PADS rejects or gets wrong.
//! The compiler reports most of it inside code that the user never sees.

mod clauses;
mod host_syntax;
mod labels;
mod literals;
mod nesting;
mod order;
mod pads;
mod pads_labels;
mod skins;
mod surroundings;
mod syntax;
#[cfg(test)]
mod tests;
mod twice;
mod variables;

use ::syntax::Fix;
use ::syntax::outline::ItemKind;
use rustc_hash::FxHashSet;
pub(super) use syntax::in_syntax;

use crate::hir::{Def, Namespace, Part, Site, Test};
use crate::problem::{Code, Problem, Severity};
use crate::unfolded::Unfolded;
use crate::{Db, File, Item, TextRange, graph};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let is_compiled = item.dialect(db).is_compiled_by_ocaml_forest();
    if !is_compiled || !matches!(item.kind(db), ItemKind::Spec | ItemKind::Pads) {
        return;
    }
    surroundings::of_block(db, item, problems);
    twice::check(db, item, problems);
    labels::check(db, item, problems);
    if item.kind(db) == ItemKind::Pads {
        order::of_pads(db, item, problems);
        pads::check(db, item, problems);
        return pads_labels::check(db, item, problems);
    }
    skins::check(db, item, problems);
    problems.extend(in_tree(db, item).iter().filter_map(|it| in_own_text(db, item, it)));
}

/// With `e = d @ h`, these may stand in the text of `d`.
#[salsa::tracked]
fn in_tree(db: &dyn salsa::Database, item: Item) -> Vec<Problem> {
    let mut problems = Vec::new();
    let Some(tree) = Unfolded::of(db, item) else { return problems };
    if tree.nodes[0].item().body(db).broken {
        return problems;
    }
    order::of_spec(db, item, &tree, &mut problems);
    surroundings::of_spec(db, item, &tree, &mut problems);
    nesting::check(db, item, &tree, &mut problems);
    variables::check(db, &tree, &mut problems);
    clauses::check(db, &tree, &mut problems);
    problems.extend(labels::of_directory(db, item, &tree));
    problems.extend(crate::types::cursor_misuses(db, &tree));
    problems
}

/// A problem in copied text is the copy's only if the original does not have it.
fn in_own_text(db: &Db, item: Item, problem: &Problem) -> Option<Problem> {
    let (source, Def::Spec(root)) = (problem.site.item, &item.body(db).def) else { return None };
    if source == item {
        return Some(problem.clone());
    }
    in_tree(db, source).iter().all(|it| it.site != problem.site).then(|| {
        let mut problem = Problem { replacement: None, ..problem.clone() };
        let place = std::mem::replace(&mut problem.site, item.site(Part::Spec(*root)));
        problem.related.insert(
            0,
            (place, format!("`{}` is a copy of `{}`, with this", item.name(db), source.name(db))),
        );
        problem
    })
}

fn warning(site: Site, message: impl Into<String>) -> Problem {
    Problem::new(Code::OcamlCompat, site, message)
}

fn block_items(db: &Db, item: Item) -> &[Item] {
    let index = item.file(db).index(db);
    let block = index.position(item).and_then(|position| index.structure.block_of(position));
    &index.items[block.unwrap_or_default()]
}

fn first_of_block(db: &Db, item: Item) -> Option<Item> {
    block_items(db, item).first().copied()
}

/// Makes warnings of the errors that the compiler lets pass: it reads a skin only when that is
/// applied, compares the names of PADS types as words, and leaves patterns to the running program.
pub(super) fn excuse(db: &Db, item: Item, problems: &mut [Problem]) {
    if !item.dialect(db).is_compiled_by_ocaml_forest() {
        return;
    }
    for problem in problems.iter_mut().filter(|it| it.severity == Severity::Error) {
        let is_tested = matches!(problem.site.part, Part::Ref(id)
            if item.body(db).tests.values().any(|it| *it == Test::Pads(id)));
        let is_unused =
            item.kind(db) == ItemKind::Skin && !applied_skins(db, item.file(db)).contains(&item);
        if is_tested || is_unused || problem.code == Code::BadPattern {
            problem.severity = Severity::Warning;
        }
    }
}

#[salsa::tracked]
fn applied_skins(db: &dyn salsa::Database, file: File) -> FxHashSet<Item> {
    let specs = file.items(db).iter().copied().filter(|item| item.kind(db) == ItemKind::Spec);
    graph::reachable(specs, |item| {
        let skins = item.body(db).refs.iter().filter(|(_, it)| it.namespace == Namespace::Skin);
        skins.filter_map(|(id, _)| item.target(db, id)).collect::<Vec<_>>()
    })
}

/// The fix of a problem that a line above its block mends.
pub(super) fn add_line(db: &Db, problem: &Problem) -> Option<Fix> {
    let (line, at) = (problem.line_above.as_ref()?, problem.site.locate(db));
    let (text, blocks) = (at.file.text(db), &at.file.placement(db).blocks);
    let start = blocks.iter().find(|block| block.range.contains_range(at.range))?.range.start();
    let before = &text[..start.into()];
    let margin = &before[before.trim_end_matches([' ', '\t']).len()..];
    let inserted = format!("{line}{}{margin}", ::syntax::format::line_end(text));
    Some(Fix::replace(format!("Add `{line}`"), TextRange::empty(start), inserted))
}
