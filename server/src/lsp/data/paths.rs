//! Paths and globs complete from the filestore, and lead to its files.

use std::collections::BTreeMap;
use std::path::PathBuf;

use analysis::File;
use analysis::text::count;
use filestore::internal::inspect::file_holding;
use filestore::internal::printable;
use ide::subjects::{PathSlot, path_at, path_slot};
use lsp_types::*;

use super::filestore_around;
use crate::lsp::server::Server;
use crate::lsp::snapshot::Snapshot;

/// How many names are looked at, and how many are offered. Typing on narrows both.
const MAX_NAMES: usize = 2_000;
const MAX_OFFERS: usize = 200;
const MAX_TARGETS: usize = 50;

/// `None` unless the cursor is in a path or a glob of a spec that has a filestore.
pub async fn complete(
    server: &Server,
    at: TextDocumentPositionParams,
) -> Option<CompletionResponse> {
    let ask = move |snapshot: &Snapshot, file: File| {
        let slot = path_slot(&snapshot.db, file, snapshot.offset(file, at.position))?;
        let (_, filestore) = filestore_around(snapshot, slot.origin.item)?;
        Some((snapshot.range(file, slot.range), slot, filestore))
    };
    let (range, slot, filestore) =
        server.read_file(at.text_document.uri, async {}, ask).await.ok()??;
    let items = filestore.glance(move |inspector| {
        let is_offered = |name: &[u8]| {
            // A hidden name is offered once its dot is typed.
            name.starts_with(b".") <= slot.typed.starts_with(b".") && holds_in_order(name, &slot)
        };
        offers(&slot, inspector.names(slot.origin, &slot.folder, is_offered, MAX_NAMES), range)
    });
    Some(CompletionList { is_incomplete: true, items: items.await.unwrap_or_default() }.into())
}

/// Whether [`complete`] may have something to offer here.
pub fn is_at(snapshot: &Snapshot, file: File, at: Position) -> bool {
    path_slot(&snapshot.db, file, snapshot.offset(file, at)).is_some()
}

/// As loosely as any editor filters.
fn holds_in_order(name: &[u8], slot: &PathSlot) -> bool {
    let mut rest = name.iter();
    let mut wanted = slot.typed.iter().filter(|it| !(slot.is_glob && b"*?".contains(it)));
    wanted.all(|byte| rest.any(|it| it.eq_ignore_ascii_case(byte)))
}

fn offers(slot: &PathSlot, mut names: Vec<(Vec<u8>, bool)>, range: Range) -> Vec<CompletionItem> {
    // A glob keeps what is typed before its star.
    let stem = slot.typed.split(|&it| it == b'*').next().unwrap_or_default();
    let mut extensions = BTreeMap::<&[u8], u64>::new();
    for (name, _) in names.iter().filter(|(_, is_folder)| slot.is_glob && !is_folder) {
        let dot = name
            .iter()
            .rposition(|&it| it == b'.')
            .filter(|&it| it >= stem.len().max(1) && name.starts_with(stem));
        dot.into_iter().for_each(|dot| *extensions.entry(&name[dot..]).or_default() += 1);
    }
    let is_counted =
        names.len() < MAX_NAMES && slot.typed[stem.len()..].iter().all(|it| *it == b'*');
    let glob = |(extension, files): (&[u8], u64)| {
        let text = format!("{}*{}", slot.spelling(stem), slot.spelling(extension));
        (
            text.clone(),
            text,
            CompletionItemKind::VALUE,
            is_counted.then(|| count(files, "file", "files")),
        )
    };
    let globs = Vec::from_iter(extensions.into_iter().map(glob));
    names.sort_by_key(|(name, _)| !name.starts_with(&slot.typed));
    let names = names.iter().map(|(name, is_folder)| {
        let kind = if *is_folder { CompletionItemKind::FOLDER } else { CompletionItemKind::FILE };
        (printable(name), slot.spelling(name), kind, None)
    });
    let item =
        |(rank, (label, text, kind, detail)): (usize, (String, String, _, _))| CompletionItem {
            filter_text: (label != text).then(|| text.clone()),
            label,
            kind: Some(kind),
            detail,
            sort_text: Some(format!("{rank:04}")),
            text_edit: Some(TextEdit::new(range, text).into()),
            ..CompletionItem::default()
        };
    globs.into_iter().chain(names).take(MAX_OFFERS).enumerate().map(item).collect()
}

/// The entries that the path or the pattern at the cursor names, unless a name there has a definition.
pub async fn definition(
    server: &Server,
    at: TextDocumentPositionParams,
) -> Option<GotoDefinitionResponse> {
    let ask = move |snapshot: &Snapshot, file: File| {
        let (db, offset) = (&snapshot.db, snapshot.offset(file, at.position));
        let (origin, expr, range, is_pattern) = path_at(db, file, offset)?;
        ide::navigation::definition(db, file, offset).is_none().then_some(())?;
        let (_, filestore) = filestore_around(snapshot, origin.item)?;
        Some((origin, is_pattern.then_some(expr), snapshot.range(file, range), filestore))
    };
    let (origin, pattern, range, filestore) =
        server.read_file(at.text_document.uri, async {}, ask).await.ok()??;
    let client = server.workspace().client;
    let paths = filestore.glance(move |inspector| {
        let found = match pattern {
            Some(expr) => inspector.matches(origin, expr, MAX_TARGETS).unwrap_or_default().first,
            None => inspector.destinations(origin),
        };
        let openable = |path: PathBuf| match file_holding(&path) {
            Some(file) => Some(file.to_owned()),
            None => (client.opens_folders && path.is_dir()).then_some(path),
        };
        let mut paths = Vec::from_iter(found.into_iter().filter_map(openable));
        paths.dedup();
        paths
    });
    let (paths, scope) = (paths.await?, server.workspace().scope.clone());
    let uris = paths.iter().filter_map(|path| scope.uri_of(path));
    let link = |target_uri| LocationLink {
        origin_selection_range: Some(range),
        target_uri,
        target_range: Range::default(),
        target_selection_range: Range::default(),
    };
    (!paths.is_empty()).then(|| match client.definition_links {
        true => Vec::from_iter(uris.map(link)).into(),
        false => Vec::from_iter(uris.map(|uri| Location::new(uri, Range::default()))).into(),
    })
}
