//! Files and folders that the client is about to rename.

use filestore::internal::links;
use ide::moves::{Move, edits_for_moves};
use lsp_types::*;
use tower_lsp::jsonrpc::Result;

use super::workspace_edit;
use crate::lsp::server::Server;
use crate::lsp::{survey, uri};

pub fn options() -> WorkspaceFileOperationsServerCapabilities {
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".into()),
        pattern: FileOperationPattern {
            glob: glob.into(),
            matches: Some(kind),
            options: Some(FileOperationPatternOptions { ignore_case: Some(true) }),
        },
    };
    let filters = vec![
        filter("**/*.{forest,skin,layout,ml}", FileOperationPatternKind::File),
        filter("**", FileOperationPatternKind::Folder),
    ];
    let will_rename = Some(FileOperationRegistrationOptions { filters });
    let did_rename = will_rename.clone();
    WorkspaceFileOperationsServerCapabilities { will_rename, did_rename, ..Default::default() }
}

/// The move goes ahead whatever the answer, so what cannot follow it is told in a message.
pub async fn will_rename(server: &Server, renames: &[FileRename]) -> Result<Option<WorkspaceEdit>> {
    let path = |uri: &str| {
        let path = uri::to_path(&Url::parse(uri).ok()?);
        path.is_absolute().then(|| links::entry(&path))
    };
    let convert = |it: &FileRename| Some(Move { from: path(&it.old_uri)?, to: path(&it.new_uri)? });
    let moves: Vec<Move> = renames.iter().filter_map(convert).collect();
    server.scans.walk_everything();
    let survey = survey::around(server, moves.iter().map(|it| it.from.clone()).collect()).await;
    let edit = server.read(move |snapshot| {
        let edits = edits_for_moves(&snapshot.db, &moves);
        (!edits.is_empty()).then(|| workspace_edit::build(snapshot, &edits)).transpose()
    });
    let edit = edit.await?;
    let warning = match (&edit, &survey.gap) {
        (Err(reason), _) => Some(format!("No import was updated: {reason}.")),
        (_, gap) => gap.as_ref().map(|gap| format!("An import may not have been updated: {gap}.")),
    };
    if let Some(warning) = warning {
        server.client.show_message(MessageType::WARNING, warning).await;
    }
    Ok(edit.ok().flatten())
}
