//! The costs of a spec and of its skins, side by side.

use std::path::Path;

use analysis::hir::Def;
use analysis::ingredients::ingredients;
use analysis::paths::nearby;
use filestore::internal::{compile, printable_path};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::commands::{Chosen, with_chosen};
use super::lenses::family;
use crate::cost_table::{self, Column, Model};
use crate::lsp::features::extensions::Params;
use crate::lsp::measure::{self, Filestore};
use crate::lsp::server::Server;
use crate::lsp::snapshot::Snapshot;

/// More would not fit beside each other.
const MAX_SPECS: usize = 12;

pub async fn compare(server: &Server, params: Params) -> Result<Value> {
    let take = |snapshot: &Snapshot, Chosen { holder, root, .. }| {
        let db = &snapshot.db;
        let body = holder.body(db);
        let operand = if let Def::Spec(spec) = body.def { body.operand_name(spec) } else { None };
        let bare = operand.and_then(|name| holder.target(db, name));
        let all = Vec::from_iter(bare.into_iter().chain(family(snapshot, holder)));
        let sound = all.iter().filter(|&&it| ingredients(db, it).is_some()).take(MAX_SPECS);
        let compiled =
            sound.filter_map(|&it| Some(Filestore::new(snapshot, compile(db, it)?, root.clone())));
        let filestores: Vec<Filestore> = compiled.collect();
        let home = holder.file(db).path(db).parent()?.to_owned();
        Some((holder.name(db), all.len() - filestores.len(), filestores, home, root))
    };
    let (name, left_out, filestores, home, root) = with_chosen(server, params, take).await?;
    let mut columns = Vec::new();
    for filestore in filestores {
        let name = filestore.spec.name().to_owned();
        let measuring = filestore.inspect(measure::budget(measure::MAX_TIME), move |it| {
            Column::measure(&name, it.cursor(), Model::Files, it.control())
        });
        columns.push(measuring.await.ok_or_else(Error::internal_error)?);
    }
    let (shown, mut table) = (|path: &Path| printable_path(&nearby(&home, path)), Vec::new());
    cost_table::print(&Vec::from_iter(&columns), Model::Files, &root, &shown, &mut table)
        .map_err(|_| Error::internal_error())?;
    let mut text = anstream::adapter::strip_str(&String::from_utf8_lossy(&table)).to_string();
    if columns.iter().any(|it| !it.report.is_valid()) {
        text += "\nThe filestore has errors, and what is missing costs nothing.\n";
    }
    if left_out > 0 {
        text += &format!("\nLeft out, for errors or for room: {left_out}.\n");
    }
    Ok(json!({ "name": name.as_str(), "text": text }))
}
