//! Writes a spec for a folder.

use std::path::{Path, PathBuf};

use filestore::internal::infer::parts;
use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::actions::cannot_infer;
use super::commands::permission;
use crate::lsp::features::edits;
use crate::lsp::measure;
use crate::lsp::server::{Server, refusal};
use crate::lsp::uri;

#[derive(serde::Deserialize)]
#[serde(untagged)]
pub enum FolderParams {
    Named { uri: Url },
    Bare(Url),
}

/// The `text` of a new source, and the `uri` that it is written for. No file is made.
pub async fn new_spec(server: &Server, params: FolderParams) -> Result<Value> {
    let (uri, text) = infer(server, params).await?;
    Ok(json!({ "uri": uri, "text": text }))
}

/// Has the client make the file.
pub async fn create(server: &Server, params: FolderParams) -> Result<Value> {
    let (uri, text) = infer(server, params).await?;
    let creation = CreateFile { uri: uri.clone(), options: None, annotation_id: None };
    let filling = TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri: uri.clone(), version: None },
        edits: vec![OneOf::Left(TextEdit::new(Range::default(), text.clone()))],
    };
    let steps = vec![
        DocumentChangeOperation::Op(ResourceOp::Create(creation)),
        DocumentChangeOperation::Edit(filling),
    ];
    let edit = WorkspaceEdit {
        document_changes: Some(DocumentChanges::Operations(steps)),
        ..WorkspaceEdit::default()
    };
    edits::apply(server, vec![json!(edit)]).await?;
    Ok(json!({ "uri": uri, "text": text }))
}

async fn infer(server: &Server, params: FolderParams) -> Result<(Url, String)> {
    permission(server).await?;
    let (FolderParams::Named { uri } | FolderParams::Bare(uri)) = params;
    let folder = uri::to_path(&uri);
    let (is_top, open) = {
        let workspace = server.workspace();
        let is_top = workspace.scope.folders.iter().any(|it| it.spelt == folder);
        (is_top, Vec::from_iter(workspace.documents.keys().cloned()))
    };
    let inferring = measure::read_apart(measure::budget(measure::MAX_TIME), move |control| {
        if folder.is_relative() || !folder.is_dir() {
            return Err(refusal("this is not a folder on disk".into()));
        }
        let source = free_name(&folder, is_top, &open);
        Ok((parts::folder(&folder, &source, &control).map_err(cannot_infer)?, source))
    });
    let (text, source) =
        inferring.await.ok_or_else(tower_lsp::jsonrpc::Error::internal_error)??;
    Ok((uri::from_path(&source).unwrap_or(uri), text))
}

/// Beside the folder, unless that would be outside the workspace.
fn free_name(folder: &Path, is_top: bool, open: &[PathBuf]) -> PathBuf {
    let home = folder.parent().filter(|_| !is_top).unwrap_or(folder);
    let stem = folder.file_name().map_or("root".into(), |it| it.to_string_lossy());
    let numbered = (2_usize..).map(|number| format!("{stem}-{number}"));
    let mut paths =
        std::iter::once(stem.to_string()).chain(numbered).map(|it| home.join(it + ".forest"));
    paths.find(|it| it.symlink_metadata().is_err() && !open.contains(it)).unwrap_or_default()
}
