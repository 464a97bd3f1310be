//! Makes the edits in a copy of the sources, and checks that each name and each delay still means
//! what it did. So capture is judged by the real rules of scope, not by a second copy of them.

use std::path::PathBuf;

use analysis::diagnostics::Diagnostic;
use analysis::hir::{BinderId, Part};
use analysis::skinned::definition;
use analysis::text::list;
use analysis::tree::Tree;
use analysis::{Db, File, FileRange, Item};
use rustc_hash::FxHashSet;
use syntax::Edit;

use super::{Rename, describe, place, place_of};
use crate::edited::Edited;
use crate::navigation::{Mention, Symbol, SymbolKind, Workspace, mentions};

pub(super) fn check(rename: &Rename, edits: &[(File, Edit)]) -> Result<(), String> {
    let db = rename.db;
    let edited = Edited::new(db, rename.files.iter().copied(), edits);
    let (copy, after) = (&edited.db, Workspace::new(&edited.db));
    let mut pairs = Vec::new();
    for file in &rename.files {
        let (old, new) = (file.items(db), edited.files[file].items(copy));
        if old.len() != new.len() {
            return Err(misread(rename, &file.name(db)));
        }
        pairs.extend(old.iter().copied().zip(new.iter().copied()));
    }
    for &(old, new) in &pairs {
        salsa::Database::unwind_if_revision_cancelled(db);
        if new.text(copy).contains(&*rename.new) || old.text(db).contains(&*rename.old) {
            compare_names(rename, &after, old, new)?;
        }
    }
    if rename.symbol.kind(db) != SymbolKind::Field {
        return Ok(());
    }
    pairs.into_iter().try_for_each(|(old, new)| compare_delays(rename, copy, old, new))?;
    // Records with the same fields are one type, and a `typeof` may wait for a spec to be applied to.
    let dependents = rename.workspace.dependents(rename.symbol.item().file(db));
    for &file in rename.files.iter().filter(|file| dependents.contains(file)) {
        if let Some(Diagnostic { range, message, .. }) = edited.new_fault(file) {
            let at = place(copy, FileRange { file: edited.files[&file], range });
            return Err(format!("it would break the code at {at}: {message}"));
        }
    }
    Ok(())
}

fn misread(rename: &Rename, at: &str) -> String {
    format!("`{}` would not be read as this name at {at}; choose another name", rename.new)
}

/// A symbol, in terms that hold in both databases.
fn key<'db>(db: &'db Db, symbol: &Symbol) -> (&'db PathBuf, Option<usize>, Option<BinderId>) {
    let file = symbol.item().file(db);
    let binder = if let Symbol::Local(_, binder) = symbol { Some(*binder) } else { None };
    (file.path(db), file.index(db).position(symbol.item()), binder)
}

fn compare_names(rename: &Rename, after: &Workspace, old: Item, new: Item) -> Result<(), String> {
    let (db, copy) = (rename.db, after.db);
    let (were, are) = (mentions(db, old), mentions(copy, new));
    if were.len() != are.len() || new.body(copy).broken && !old.body(db).broken {
        return Err(misread(rename, &place(db, old.site(Part::Name).locate(db))));
    }
    for (was, is) in were.iter().zip(&are) {
        if !is.text(copy).starts_with(&*rename.new)
            && !rename.new.starts_with(is.text(copy))
            && !was.text(db).starts_with(&*rename.old)
        {
            continue;
        }
        let (meant, means) = (rename.workspace.meanings(was), after.meanings(is));
        let before: FxHashSet<_> = meant.iter().map(|it| key(db, it)).collect();
        let is_settled = matches!(meant[..], [Symbol::Global(..), _, ..]);
        let stranger = means.iter().find(|it| !before.contains(&key(copy, it)));
        if stranger.is_some() || means.len() != meant.len() && !is_settled {
            let change = Change { was, is, meant: &meant, means: &means, stranger };
            return Err(change.explain(rename, copy));
        }
    }
    Ok(())
}

/// A name whose meaning the rename would change.
struct Change<'a> {
    was: &'a Mention,
    is: &'a Mention,
    meant: &'a [Symbol],
    means: &'a [Symbol],
    /// What it would mean, and did not.
    stranger: Option<&'a Symbol>,
}

impl Change<'_> {
    fn explain(&self, rename: &Rename, copy: &Db) -> String {
        let db = rename.db;
        let (word, at) = (self.is.text(copy), place_of(db, self.was));
        let noun = rename.symbol.kind(db).noun();
        match (self.stranger, self.means) {
            (_, [Symbol::Global(..), _, ..]) => {
                let files = self.means.iter().map(|it| it.item().file(copy).name(copy));
                format!(
                    "`{word}` at {at} would be ambiguous: {} would each define it",
                    list(files, "and")
                )
            }
            _ if self.was.is_declaration() => {
                format!("the pattern at {at} would bind `{word}` twice")
            }
            (None, _) => format!("`{word}` at {at} would no longer be known to mean this {noun}"),
            (Some(other), _) if self.meant.contains(&rename.symbol) => {
                format!("`{word}` at {at} would be captured by {}", describe(copy, other))
            }
            (Some(_), _) => {
                let now = match self.meant.first() {
                    Some(symbol) => format!(", which means {}", describe(db, symbol)),
                    None if analysis::prelude::lookup(word).is_some() => {
                        ", which is the prelude's".into()
                    }
                    None => String::new(),
                };
                format!("the renamed {noun} would capture `{word}` at {at}{now}")
            }
        }
    }
}

/// `typeof` compares the names of fields, so a rename can change what a skin fits.
fn compare_delays(rename: &Rename, copy: &Db, old: Item, new: Item) -> Result<(), String> {
    let db = rename.db;
    if old.body(db).skins.is_empty() {
        return Ok(());
    }
    let (Some(was), Some(is)) = (definition(db, old), definition(copy, new)) else { return Ok(()) };
    if is.mismatches.len() <= was.mismatches.len() && has_same_delays(&was.tree, &is.tree) {
        return Ok(());
    }
    let (name, at) = (old.name(db), place(db, old.site(Part::Name).locate(db)));
    Err(format!(
        "the skin in `{name}` at {at} tests the names of fields, and would fit differently"
    ))
}

fn has_same_delays(was: &Tree, is: &Tree) -> bool {
    let (mut pending, mut seen) = (vec![(was, is)], FxHashSet::default());
    while let Some((was, is)) = pending.pop() {
        if was.is_delayed() != is.is_delayed() {
            return false;
        }
        if seen.insert((was.identity, is.identity)) {
            pending.extend(was.shape.children().zip(is.shape.children()));
        }
    }
    true
}
