//! `iforest/explore`: one page of one node of the loaded value.

use analysis::text::{count, grouped};
use filestore::internal::compile;
use filestore::internal::inspect::{Delay, Page, Row, RowKind, Tally};
use filestore::internal::printable;
use lsp_types::{Location, Position, Range};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::commands::{Chosen, with_chosen};
use crate::lsp::features::extensions;
use crate::lsp::measure::{self, Amount, Fault, Filestore};
use crate::lsp::scope::Scope;
use crate::lsp::server::{Server, refusal};
use crate::lsp::snapshot::Snapshot;

const PAGE: usize = 100;
/// A longer way is no client's.
const MAX_DEPTH: usize = 10_000;

#[derive(Clone, serde::Deserialize)]
pub struct Params {
    #[serde(flatten)]
    spec: extensions::Params,
    /// The index of each child on the way from the root.
    #[serde(default)]
    node: Vec<usize>,
    #[serde(default)]
    start: usize,
}

pub async fn explore(server: &Server, Params { spec, node, start }: Params) -> Result<Value> {
    let take = |snapshot: &Snapshot, Chosen { item, root, .. }| {
        let source = snapshot.uri(item.file(&snapshot.db))?;
        Some((Filestore::new(snapshot, compile(&snapshot.db, item)?, root), source))
    };
    let (filestore, source) = with_chosen(server, spec, take).await?;
    let (scope, unit) = {
        let workspace = server.workspace();
        (workspace.scope.clone(), workspace.client.unit)
    };
    let name = filestore.spec.name().to_owned();
    let exploring = filestore.inspect(measure::budget(measure::MAX_TIME), move |inspector| {
        let range = start..start.saturating_add(PAGE);
        let Page { node: own, children, total, is_cut } =
            inspector.explore(&node, range).filter(|_| node.len() < MAX_DEPTH)?;
        let tally = own.tally.clone().filter(|_| start == 0).unwrap_or_default();
        let located = measure::locate(inspector, &Vec::from_iter(&tally.faults), unit);
        let faults =
            tally.faults.iter().zip(located).map(|(error, at)| fault(error, at, &own, &scope));
        let mut faults: Vec<Value> = faults.collect();
        let more = (tally.fault_count - faults.len()) as u64;
        faults.extend((more > 0).then(
            || json!({ "message": format!("and {} more", grouped(more)), "isWarning": false }),
        ));
        let next = Some(start.saturating_add(children.len())).filter(|&next| next < total);
        let rest = match next {
            Some(next) => Some(format!("{} more", grouped((total - next) as u64))),
            None => is_cut.then(|| "the rest is past what the editor reads".into()),
        };
        let child = |(at, child)| row(child, &[&node[..], &[start + at]].concat(), false, &scope);
        Some(json!({
            "textDocument": { "uri": source },
            "name": name,
            "row": row(&own, &node, true, &scope),
            "faults": faults,
            "children": Vec::from_iter(children.iter().enumerate().map(child)),
            "next": next,
            "rest": rest,
        }))
    });
    let page = exploring.await.ok_or_else(Error::internal_error)?;
    page.ok_or_else(|| refusal("the filestore no longer has this node".into()))
}

fn row(row: &Row, node: &[usize], is_open: bool, scope: &Scope) -> Value {
    let tally = row.tally.clone().unwrap_or_default();
    let Tally { files, bytes, is_lower_bound, errors, warnings, .. } = tally;
    let cost = Amount { files, bytes, is_lower_bound }.to_string();
    let state = match row.delay {
        Delay::Cursor if !is_open => Some(format!("cursor: {cost}")),
        Delay::Cursor => Some(format!("loaded: {cost}")),
        Delay::Forced => Some(format!("cursor, loaded for what needs it: {cost}")),
        Delay::None => matches!(row.kind, RowKind::Directory | RowKind::List).then(|| cost.clone()),
    };
    let counted = |number: usize, one, many| (number > 0).then(|| count(number as u64, one, many));
    let faults = [counted(errors, "error", "errors"), counted(warnings, "warning", "warnings")];
    let parts =
        faults.into_iter().chain([state, Some(row.summary.clone()).filter(|it| !it.is_empty())]);
    let at = Position::new(row.line.map_or(0, |line| line as u32 - 1), 0);
    let uri = row.path.as_ref().and_then(|path| scope.uri_of(path));
    json!({
        "node": node,
        "label": row.label,
        "description": Vec::from_iter(parts.flatten()).join(" · "),
        "kind": match row.kind {
            RowKind::Directory => "directory",
            RowKind::List => "list",
            RowKind::File => "file",
            RowKind::Nothing => "nothing",
            RowKind::Value => "value",
        },
        "isCursor": row.delay == Delay::Cursor && !is_open,
        "cost": row.tally.is_some().then_some(cost),
        "errors": errors,
        "warnings": warnings,
        "hasChildren": row.has_children || tally.fault_count > 0,
        "location": uri.map(|uri| Location::new(uri, Range::new(at, at))),
        "isFolder": row.path.as_ref().is_some_and(|path| path.is_dir()),
    })
}

fn fault(error: &filestore::Error, at: Option<Fault>, row: &Row, scope: &Scope) -> Value {
    let is_own = row.path.as_ref().is_some_and(|it| *it == error.path) || row.kind == RowKind::File;
    let name =
        error.path.file_name().filter(|_| !is_own).map(|it| printable(it.as_encoded_bytes()));
    let place = name.into_iter().chain(error.position.map(|it| it.to_string()));
    let lead = Some(Vec::from_iter(place).join(":")).filter(|it| !it.is_empty());
    json!({
        "message": Vec::from_iter(lead.into_iter().chain([error.message.clone()])).join(": "),
        "isWarning": error.is_warning,
        "location": at.and_then(|it| Some(Location::new(scope.uri_of(&it.file)?, it.range))),
    })
}

/// A page as lines, for a client that has no tree to show it in.
pub(super) fn as_text(page: &Value) -> String {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let line = |row: &Value| format!("{}  {}", text(&row["label"]), text(&row["description"]));
    let all = |key: &str| page[key].as_array().into_iter().flatten();
    let below = all("faults").map(|it| text(&it["message"])).chain(all("children").map(line));
    let below = below.chain(page["rest"].as_str().map(String::from));
    below.fold(line(&page["row"]), |text, line| format!("{text}\n  {line}"))
}
