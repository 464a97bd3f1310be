//! The `iforest/…` requests, which the editor packages use.

use std::path::PathBuf;

use analysis::hir::{Namespace, Part};
use analysis::{File, Item, TextRange, rep};
use filestore::internal::generate;
use ide::attach::attach_filestore as attachment;
use ide::picture::{Row, picture};
use lsp_types::{Position, TextDocumentIdentifier, WorkspaceEdit};
use serde_json::{Value, json};
use syntax::outline::ItemKind;

use super::workspace_edit;
use crate::language::Language;
use crate::lsp::measure::{self, Costs};
use crate::lsp::snapshot::Snapshot;

/// A cost beside a bar is cut at about this many characters.
const COST_WIDTH: usize = 48;
/// How many nodes of each type are shown.
const MAX_NODES: usize = 5_000;

#[derive(Clone, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    pub text_document: TextDocumentIdentifier,
    position: Option<Position>,
    pub name: Option<String>,
    path: Option<PathBuf>,
    language: Option<Language>,
}

/// The spec with that name; else the one at the position or nearest above it; else the first.
pub fn chosen_spec(snapshot: &Snapshot, file: File, params: &Params) -> Option<Item> {
    let db = &snapshot.db;
    if let Some(name) = &params.name {
        return analysis::names::find_definition(db, file, Namespace::Spec, name).ok();
    }
    let offset =
        params.position.map(|position| snapshot.offset(file, position)).unwrap_or_default();
    let here = ide::item_at(db, file, offset);
    let above = file.items_in(db, TextRange::up_to(offset)).iter().rev();
    let mut candidates = here.into_iter().chain(above.chain(file.items(db)).copied());
    candidates.find(|item| item.kind(db) == ItemKind::Spec)
}

pub fn delay_tree(snapshot: &Snapshot, file: File, params: Params) -> Option<Value> {
    let db = &snapshot.db;
    let item = chosen_spec(snapshot, file, &params)?;
    let picture = picture(db, item)?;
    let measured = measure::costs(snapshot, item);
    let root = node(snapshot, &picture.rows, measured, 0);
    Some(json!({
        "name": item.name(db).as_str(),
        "location": snapshot.location(item.site(Part::Name).locate(db)),
        "cost": root["cost"],
        "measured": measured.is_some(),
        "isCut": picture.is_cut,
        "root": root,
    }))
}

fn node(snapshot: &Snapshot, rows: &[Row], measured: Option<&Costs>, index: usize) -> Value {
    let row = &rows[index];
    let (cost, share) = match measured {
        Some(costs) => (costs.at_path(&row.path).to_string(), costs.share(&row.path)),
        None => (row.cost.render(COST_WIDTH), row.share),
    };
    json!({
        "id": index,
        "label": row.label.as_str(),
        "summary": row.summary,
        "delayed": row.is_delayed,
        "forced": row.is_forced,
        "cost": cost,
        "share": share,
        "location": snapshot.location(row.site.locate(&snapshot.db)),
        "dependsOn": row.depends_on,
        "children": row.children.iter().map(|&child| node(snapshot, rows, measured, child)).collect::<Vec<_>>(),
    })
}

pub fn types(snapshot: &Snapshot, file: File, params: Params) -> Option<Value> {
    let db = &snapshot.db;
    let of = |item| rep::declarations(db, item, MAX_NODES).map(|rendered| rendered.text + "\n");
    let here = params.position.and_then(|at| ide::item_at(db, file, snapshot.offset(file, at)));
    if let Some(language) = params.language.and_then(Language::of_modules) {
        let has_types =
            |item: &Item| matches!(item.kind(db), ItemKind::Spec | ItemKind::Pads | ItemKind::Data);
        let items = here.filter(has_types).map_or(file.items(db).to_vec(), |item| vec![item]);
        let module = || generate::module(db, file, &items, language).unwrap_or_else(|why| why);
        return items.iter().any(has_types).then(|| json!({ "text": module() }));
    }
    let all = || file.items(db).iter().copied().filter_map(of).collect::<Vec<_>>().join("\n");
    let text = here.and_then(of).unwrap_or_else(all);
    (!text.is_empty()).then(|| json!({ "text": text }))
}

pub fn attach_filestore(snapshot: &Snapshot, file: File, params: Params) -> Option<WorkspaceEdit> {
    let item = chosen_spec(snapshot, file, &params)?;
    // The comment counts from the source's real folder.
    let path = params.path?;
    let within = snapshot.scope.folders.iter().find_map(|folder| folder.resolve(&path));
    let edit = attachment(&snapshot.db, item, &within.unwrap_or(path))?;
    let file = item.file(&snapshot.db);
    workspace_edit::build(snapshot, &[(file, edit)]).ok()
}
