//! Files and folders that the client is about to rename.

use ide::moves::{Move, edits_for_moves};
use lsp_types::*;

use super::edits;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::uri;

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
    WorkspaceFileOperationsServerCapabilities { will_rename, ..Default::default() }
}

pub fn will_rename(snapshot: &Snapshot, renames: &[FileRename]) -> Option<WorkspaceEdit> {
    let path = |uri: &str| Some(uri::to_path(&Url::parse(uri).ok()?)).filter(|it| it.is_absolute());
    let convert = |it: &FileRename| Some(Move { from: path(&it.old_uri)?, to: path(&it.new_uri)? });
    let moves: Vec<Move> = renames.iter().filter_map(convert).collect();
    let edits = edits_for_moves(&snapshot.db, &moves);
    (!edits.is_empty()).then(|| edits::workspace_edit(snapshot, &edits))
}
