//! Formatting, renaming and code actions.

use std::path::Path;

use analysis::File;
use ide::assists::{self, Assist, AssistKind};
use ide::rename;
use lsp_types::*;
use syntax::Edit;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use super::diagnostics;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::workspace;

/// For a client that knows code actions only as commands. Its one argument is the edit.
pub const APPLY_EDIT: &str = "iforest.applyEdit";

pub const ACTION_KINDS: [CodeActionKind; 4] = [
    CodeActionKind::QUICKFIX,
    CodeActionKind::REFACTOR_REWRITE,
    CodeActionKind::REFACTOR_EXTRACT,
    CodeActionKind::REFACTOR_INLINE,
];

/// There is one style, so the client's tab size and the like are not consulted.
pub fn format(snapshot: &Snapshot, file: File, (): ()) -> Option<Vec<TextEdit>> {
    let edits = syntax::format::edits(file.text(&snapshot.db), file.kind(&snapshot.db));
    Some(edits.iter().map(|edit| snapshot.text_edit(file, edit)).collect())
}

pub fn format_range(snapshot: &Snapshot, file: File, range: Range) -> Option<Vec<TextEdit>> {
    let edits = ide::formatting::format_lines(&snapshot.db, file, snapshot.text_range(file, range));
    Some(edits.iter().map(|edit| snapshot.text_edit(file, edit)).collect())
}

fn refusal(reason: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: reason.into(), data: None }
}

pub fn prepare_rename(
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

pub fn rename(
    snapshot: &Snapshot,
    file: File,
    (at, name): (Position, String),
) -> Option<Result<WorkspaceEdit>> {
    // With nothing of ours at the cursor, another server may have the answer.
    drop(prepare_rename(snapshot, file, at)?);
    let read = |interface: &Path| workspace::read(interface).1.ok();
    let edits = rename::rename_beside(&snapshot.db, file, snapshot.offset(file, at), &name, &read);
    Some(edits.map_err(refusal).map(|edits| workspace_edit(snapshot, &edits)))
}

pub fn code_actions(
    snapshot: &Snapshot,
    file: File,
    (range, only): (Range, Option<Vec<CodeActionKind>>),
) -> Option<CodeActionResponse> {
    let range = snapshot.text_range(file, range);
    let mut found = assists::assists(&snapshot.db, file, range);
    found.extend(assists::load_only_assist(&snapshot.db, file, range.start()).map(
        |(title, edits)| {
            let edits = edits.into_iter().map(|edit| (file, edit)).collect();
            Assist { title, kind: AssistKind::Rewrite, is_preferred: false, edits, resolves: None }
        },
    ));
    let is_wanted = |kind: &CodeActionKind| {
        let covers = |it: &CodeActionKind| {
            format!("{}.", kind.as_str()).starts_with(&format!("{}.", it.as_str()))
        };
        only.as_ref().is_none_or(|only| only.iter().any(covers))
    };
    let wanted = found.into_iter().filter(|assist| is_wanted(&action_kind(assist.kind)));
    Some(wanted.map(|assist| action(snapshot, file, assist)).collect())
}

fn action_kind(kind: AssistKind) -> CodeActionKind {
    match kind {
        AssistKind::QuickFix => CodeActionKind::QUICKFIX,
        AssistKind::Rewrite => CodeActionKind::REFACTOR_REWRITE,
        AssistKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        AssistKind::Inline => CodeActionKind::REFACTOR_INLINE,
    }
}

fn action(snapshot: &Snapshot, file: File, assist: Assist) -> CodeActionOrCommand {
    let edit = workspace_edit(snapshot, &assist.edits);
    if !snapshot.client.action_literals {
        return Command::new(assist.title, APPLY_EDIT.into(), Some(vec![serde_json::json!(edit)]))
            .into();
    }
    CodeActionOrCommand::CodeAction(CodeAction {
        title: assist.title,
        kind: Some(action_kind(assist.kind)),
        diagnostics: assist.resolves.map(|it| vec![diagnostics::convert(snapshot, file, &it)]),
        edit: Some(edit),
        is_preferred: assist.is_preferred.then_some(true),
        ..CodeAction::default()
    })
}

/// With versions where the client takes them, so that it refuses an edit that has gone stale.
pub fn workspace_edit(snapshot: &Snapshot, edits: &[(File, Edit)]) -> WorkspaceEdit {
    let mut edits: Vec<&(File, Edit)> = edits.iter().collect();
    edits.sort_by_key(|(file, _)| file.path(&snapshot.db));
    let by_file = edits.chunk_by(|a, b| a.0 == b.0).filter_map(|edits| {
        let file = edits[0].0;
        let edits: Vec<TextEdit> =
            edits.iter().map(|(_, edit)| snapshot.text_edit(file, edit)).collect();
        Some((snapshot.uri(file)?, snapshot.document(file).map(|document| document.version), edits))
    });
    if !snapshot.client.versioned_edits {
        return WorkspaceEdit::new(by_file.map(|(uri, _, edits)| (uri, edits)).collect());
    }
    let documents = by_file.map(|(uri, version, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(documents.collect())),
        ..WorkspaceEdit::default()
    }
}
