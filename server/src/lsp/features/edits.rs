//! Formatting and code actions.

use analysis::File;
use ide::assists::{self, Assist, AssistKind};
use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::diagnostics;
use super::workspace_edit::{self, Basis};
use crate::lsp::server::{Server, refusal};
use crate::lsp::snapshot::Snapshot;

/// For a client that knows code actions only as commands. Its arguments are the edit and its [`Basis`].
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

pub fn code_actions(
    snapshot: &Snapshot,
    file: File,
    (range, only): (Range, Option<Vec<CodeActionKind>>),
) -> Option<CodeActionResponse> {
    snapshot.mark_outdated_imports(file);
    let range = snapshot.text_range(file, range);
    let mut found = assists::assists(&snapshot.db, file, range);
    found.extend(assists::load_only_assist(&snapshot.db, file, range.start()).map(
        |(title, edits)| {
            let edits = edits.into_iter().map(|edit| (file, edit)).collect();
            Assist { title, kind: AssistKind::Rewrite, is_preferred: false, edits, resolves: None }
        },
    ));
    let wanted = found.into_iter().filter(|assist| is_wanted(&only, assist.kind));
    Some(wanted.filter_map(|assist| action(snapshot, file, assist)).collect())
}

pub fn is_wanted(only: &Option<Vec<CodeActionKind>>, kind: AssistKind) -> bool {
    let covers = |it: &CodeActionKind| {
        format!("{}.", action_kind(kind).as_str()).starts_with(&format!("{}.", it.as_str()))
    };
    only.as_ref().is_none_or(|only| only.iter().any(covers))
}

pub fn action_kind(kind: AssistKind) -> CodeActionKind {
    match kind {
        AssistKind::QuickFix => CodeActionKind::QUICKFIX,
        AssistKind::Rewrite => CodeActionKind::REFACTOR_REWRITE,
        AssistKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        AssistKind::Inline => CodeActionKind::REFACTOR_INLINE,
    }
}

/// `None` for one that cannot be applied safely.
pub fn action(snapshot: &Snapshot, file: File, assist: Assist) -> Option<CodeActionOrCommand> {
    let edit = workspace_edit::build(snapshot, &assist.edits).ok()?;
    if !snapshot.client.action_literals {
        let arguments = vec![json!(edit), json!(Basis::of(snapshot, &assist.edits))];
        return Some(Command::new(assist.title, APPLY_EDIT.into(), Some(arguments)).into());
    }
    Some(CodeActionOrCommand::CodeAction(CodeAction {
        title: assist.title,
        kind: Some(action_kind(assist.kind)),
        diagnostics: assist.resolves.map(|it| vec![diagnostics::convert(snapshot, file, &it)]),
        edit: Some(edit),
        is_preferred: assist.is_preferred.then_some(true),
        ..CodeAction::default()
    }))
}

/// Runs [`APPLY_EDIT`].
pub async fn apply(server: &Server, arguments: Vec<Value>) -> Result<()> {
    let mut arguments = arguments.into_iter();
    let edit = arguments.next().and_then(|edit| serde_json::from_value(edit).ok());
    let edit = edit.ok_or_else(|| Error::invalid_params("expected an edit"))?;
    if let Some(basis) = arguments.next().and_then(|it| serde_json::from_value::<Basis>(it).ok())
        && !server.read(move |snapshot| basis.still_holds(snapshot)).await?
    {
        return Err(refusal("a file has changed since this was offered; ask again".into()));
    }
    // A task of its own: tower-lsp panics if a request is dropped before its answer comes.
    let client = server.client.clone();
    match tokio::spawn(async move { client.apply_edit(edit).await }).await {
        Ok(Ok(ApplyWorkspaceEditResponse { applied: false, failure_reason, .. })) => {
            Err(refusal(failure_reason.unwrap_or("the editor did not apply the edit".into())))
        }
        Ok(answer) => answer.map(drop),
        Err(_) => Err(Error::internal_error()),
    }
}
