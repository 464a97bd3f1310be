//! Rename, which is whole or refused.

use std::path::{Path, PathBuf};

use analysis::File;
use filestore::internal::printable_path;
use ide::rename;
use lsp_types::{MessageType, Position, PrepareRenameResponse, Url, WorkspaceEdit};
use syntax::Edit;
use tower_lsp::jsonrpc::Result;

use super::workspace_edit;
use crate::lsp::server::{Server, refusal};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::stamp::Reading;
use crate::lsp::survey;

pub fn prepare(
    snapshot: &Snapshot,
    file: File,
    at: Position,
) -> Option<Result<PrepareRenameResponse>> {
    let prepared = rename::prepare(&snapshot.db, file, snapshot.offset(file, at)).transpose()?;
    Some(prepared.map_err(refusal).map(|it| PrepareRenameResponse::RangeWithPlaceholder {
        range: snapshot.range(file, it.range),
        placeholder: it.name,
    }))
}

/// A first try says which files are concerned, so that the disk can be searched for their users.
pub async fn rename(
    server: &Server,
    uri: Url,
    at: Position,
    name: String,
) -> Result<Option<WorkspaceEdit>> {
    let (mut survey, first) = (None, (uri.clone(), name.clone()));
    let search = async {
        server.scans.walk_everything();
        server.scans.finished().await;
        let concerned = server.read(move |it| shared_files(it, it.file(&first.0)?, at, &first.1));
        if let Ok(Some(paths)) = concerned.await {
            survey = Some(survey::around(server, paths).await);
        }
    };
    let answer = move |snapshot: &Snapshot, file| {
        Some(edits(snapshot, file, at, &name)?.and_then(|edits| checked(snapshot, &edits)))
    };
    let edit = server.read_file(uri, search, answer).await?.transpose().map_err(refusal)?;
    if let Some(gap) = survey.as_ref().and_then(|it| it.gap.as_ref()) {
        return Err(refusal(format!("the rename might miss a use, because {gap}")));
    }
    for folder in survey.iter().flat_map(|it| &it.guessed) {
        let message = format!(
            "No open folder or repository holds this file, so the rename looked for uses under {}.",
            printable_path(folder)
        );
        server.client.show_message(MessageType::INFO, message).await;
    }
    Ok(edit)
}

/// The files that the rename edits, unless the name cannot be used outside its definition.
fn shared_files(snapshot: &Snapshot, file: File, at: Position, name: &str) -> Option<Vec<PathBuf>> {
    let prepared = rename::prepare(&snapshot.db, file, snapshot.offset(file, at)).ok()??;
    (!prepared.is_local).then_some(())?;
    let edits = edits(snapshot, file, at, name)?.ok()?;
    let mut paths: Vec<PathBuf> = edits.iter().map(|it| it.0.path(&snapshot.db).clone()).collect();
    paths.dedup();
    paths.retain(|path| path.is_absolute());
    (!paths.is_empty()).then_some(paths)
}

type Edits = std::result::Result<Vec<(File, Edit)>, String>;

/// `None` with nothing of ours at the cursor, where another server may have the answer.
fn edits(snapshot: &Snapshot, file: File, at: Position, name: &str) -> Option<Edits> {
    drop(prepare(snapshot, file, at)?);
    let read = |interface: &Path| Reading::of(interface).text.ok();
    Some(rename::rename_beside(&snapshot.db, file, snapshot.offset(file, at), name, &read))
}

fn checked(
    snapshot: &Snapshot,
    edits: &[(File, Edit)],
) -> std::result::Result<WorkspaceEdit, String> {
    for edits in edits.chunk_by(|a, b| a.0 == b.0) {
        if let Some(other) = workspace_edit::hard_link_of(snapshot, edits[0].0) {
            let [one, other] = [edits[0].0, other].map(|it| printable_path(it.path(&snapshot.db)));
            return Err(format!(
                "{one} and {other} are hard links to one file, and saving it may part them; make \
                 one a symbolic link or a copy"
            ));
        }
    }
    workspace_edit::build(snapshot, edits)
}
