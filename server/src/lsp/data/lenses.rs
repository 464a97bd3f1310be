//! The commands above a spec that has a filestore.

use analysis::hir::Part;
use analysis::text::count;
use analysis::{File, Item};
use lsp_types::{CodeLens, Command};
use serde_json::json;
use syntax::outline::ItemKind;

use super::commands::{COMPARE, EXPLORE, VALIDATE};
use super::{root, users};
use crate::lsp::measure;
use crate::lsp::snapshot::Snapshot;

pub fn lenses(snapshot: &Snapshot, file: File, (): ()) -> Option<Vec<CodeLens>> {
    let (db, uri) = (&snapshot.db, snapshot.uri(file)?);
    let mut lenses = Vec::new();
    for &item in file.items(db).iter().filter(|it| it.kind(db) == ItemKind::Spec) {
        let Some((holder, folder)) = root(snapshot, item) else { continue };
        let mut commands = vec![(EXPLORE, "Explore".to_owned())];
        // Skins change nothing of what is valid, so only the first of a file's family has the rest.
        if holder == item
            || holder.file(db) != file
                && family(snapshot, holder).into_iter().find(|it| it.file(db) == file) == Some(item)
        {
            let verdict = measure::verdict(snapshot, holder, &folder).map(|it| format!(" ({it})"));
            commands.insert(0, (VALIDATE, format!("Validate{}", verdict.unwrap_or_default())));
            let skins = family(snapshot, holder).len() as u64 - 1;
            let compared =
                if skins == 0 { "its fields".into() } else { count(skins, "skin", "skins") };
            commands.push((COMPARE, format!("Compare the costs of {compared}")));
        }
        let range = snapshot.range(file, item.site(Part::Name).locate(db).range);
        let arguments =
            vec![json!({ "textDocument": { "uri": uri }, "name": item.name(db).as_str() })];
        lenses.extend(commands.into_iter().map(|(name, title)| CodeLens {
            range,
            command: Some(Command::new(title, name.into(), Some(arguments.clone()))),
            data: None,
        }));
    }
    Some(lenses)
}

/// A definition that names a filestore, and then those that inherit it, as `n @ h` does.
pub(super) fn family(snapshot: &Snapshot, holder: Item) -> Vec<Item> {
    let db = &snapshot.db;
    let items =
        users(snapshot, holder.file(db)).into_iter().flat_map(|file| file.items(db)).copied();
    let heirs =
        items.filter(|&it| it != holder && root(snapshot, it).is_some_and(|it| it.0 == holder));
    std::iter::once(holder).chain(heirs).collect()
}
