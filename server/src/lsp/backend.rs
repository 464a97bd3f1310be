//! Routes the protocol's methods to the workspace and the features.

use std::sync::Arc;
use std::time::Duration;

use analysis::File;
use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::capabilities::{self, Abilities};
use super::features::{
    calls, completion, diagnostics, edits, explain, extensions, hints, hover, moves, navigation,
    signature, structure, tokens,
};
use super::server::{Cause, Server};
use super::snapshot::Snapshot;
use super::{disk, measure, publish, uri};

/// How long a request that is useful without the whole index waits for it.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Backend {
    pub server: Arc<Server>,
}

pub fn service() -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend { server: Server::new(client) })
        .custom_method("iforest/delayTree", Backend::delay_tree)
        .custom_method("iforest/types", Backend::types)
        .custom_method("iforest/attachFilestore", Backend::attach_filestore)
        .custom_method("iforest/explain", Backend::explain)
        .finish()
}

impl Backend {
    /// Answers when the workspace is indexed, or after [`PATIENCE`] with what is known by then.
    async fn ask<P: Clone + Send + 'static, T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: fn(&Snapshot, File, P) -> Option<T>,
        params: P,
    ) -> Result<Option<T>> {
        let answer = move |snapshot: &Snapshot, file| feature(snapshot, file, params.clone());
        let indexed =
            async { drop(tokio::time::timeout(PATIENCE, self.server.scans.finished()).await) };
        self.server.read_file(document.uri, indexed, answer).await
    }

    /// Answers once the workspace is indexed, since a partial answer would be a wrong one.
    async fn ask_workspace<P: Clone + Send + 'static, T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: fn(&Snapshot, File, P) -> Option<T>,
        params: P,
    ) -> Result<Option<T>> {
        let answer = move |snapshot: &Snapshot, file| feature(snapshot, file, params.clone());
        self.server.read_file(document.uri, self.server.scans.finished(), answer).await
    }

    async fn delay_tree(&self, params: extensions::Params) -> Result<Option<Value>> {
        self.ask(params.text_document.clone(), extensions::delay_tree, params).await
    }

    async fn types(&self, params: extensions::Params) -> Result<Option<Value>> {
        self.ask(params.text_document.clone(), extensions::types, params).await
    }

    async fn explain(&self, params: explain::Params) -> Result<Option<Value>> {
        Ok(explain::page(&params))
    }

    async fn attach_filestore(&self, params: extensions::Params) -> Result<Option<WorkspaceEdit>> {
        self.ask(params.text_document.clone(), extensions::attach_filestore, params).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = Abilities::of(&params);
        let mut workspace = self.server.workspace();
        workspace.client = client;
        workspace.settings.update(&params.initialization_options.unwrap_or_default());
        let folders =
            params.workspace_folders.map(|all| all.into_iter().map(|folder| folder.uri).collect());
        let folders: Vec<Url> = folders.unwrap_or_else(|| params.root_uri.into_iter().collect());
        workspace.folders =
            folders.iter().map(uri::to_path).filter(|path| path.is_absolute()).collect();

        self.server.scans.ask();
        tokio::spawn(disk::follow(self.server.clone()));
        tokio::spawn(publish::ask_for_refreshes(
            self.server.clone(),
            self.server.changes.subscribe(),
        ));
        tokio::spawn(measure::follow(self.server.clone(), self.server.changes.subscribe()));
        if !client.pulls_diagnostics {
            tokio::spawn(publish::push_diagnostics(
                self.server.clone(),
                self.server.changes.subscribe(),
            ));
        }
        let info =
            ServerInfo { name: "iforest".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult {
            capabilities: capabilities::of_server(client),
            server_info: Some(info),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.server.workspace().client.watches_files {
            let watcher = Registration {
                id: "sources".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(
                    json!({ "watchers": [{ "globPattern": "**/*.{forest,skin,layout,ml}" }] }),
                ),
            };
            // If it is refused, polling still finds the changes.
            let _ = self.server.client.register_capability(vec![watcher]).await;
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.server.change(Cause::Edit, |workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.server.change(Cause::Edit, |workspace| {
            workspace.change(&uri, version, params.content_changes)
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.server.change(Cause::Other, |workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.server.change(Cause::Other, |workspace| workspace.settings.update(&params.settings));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.server.change(Cause::Other, |workspace| {
            for path in params.changes.iter().map(|change| uri::to_path(&change.uri)) {
                if workspace.stamps.contains_key(&path) {
                    workspace.reload(&path);
                }
            }
        });
        // Whether a new file belongs in the index is for the walk to say.
        self.server.scans.ask();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| {
            folders.iter().map(|it| uri::to_path(&it.uri)).collect::<Vec<_>>()
        };
        let (added, removed) = (paths(&params.event.added), paths(&params.event.removed));
        self.server.change(Cause::Other, |workspace| workspace.change_folders(added, &removed));
        self.server.scans.ask();
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let uri = params.text_document.uri;
        self.server.read(move |snapshot| diagnostics::report(snapshot, &uri)).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, hover::hover, at.position).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(params.text_document, hints::hints, params.range).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.ask_workspace(at.text_document, navigation::definition, at.position).await
    }

    async fn goto_type_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.ask_workspace(at.text_document, navigation::type_definition, at.position).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, calls::prepare, at.position).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        let document = TextDocumentIdentifier::new(params.item.uri.clone());
        self.ask_workspace(document, calls::incoming, params.item).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        let document = TextDocumentIdentifier::new(params.item.uri.clone());
        self.ask_workspace(document, calls::outgoing, params.item).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let at = params.text_document_position;
        self.ask_workspace(at.text_document, navigation::references, (at.position, params.context))
            .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, navigation::highlights, at.position).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.ask(params.text_document, navigation::links, ()).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(params.text_document, structure::document_symbols, ()).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.server.scans.finished().await;
        self.server
            .read(move |snapshot| Some(structure::workspace_symbols(snapshot, &params.query)))
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(params.text_document, structure::folds, ()).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.ask(params.text_document, structure::selections, params.positions).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        Ok(self.ask(params.text_document, tokens::tokens, None).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        Ok(self
            .ask(params.text_document, tokens::tokens, Some(params.range))
            .await?
            .map(Into::into))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.ask(params.text_document, edits::format, ()).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.ask(params.text_document, edits::format_range, params.range).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, signature::help, at.position).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        self.ask(at.text_document, completion::complete, at.position).await
    }

    async fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.ask_workspace(at.text_document, edits::prepare_rename, at.position).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // Edits worked out from an outdated copy of a closed file would damage it.
        self.server.scans.ask();
        let at = params.text_document_position;
        self.ask_workspace(at.text_document, edits::rename, (at.position, params.new_name))
            .await?
            .transpose()
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.server.scans.ask();
        self.server.scans.finished().await;
        self.server.read(move |snapshot| moves::will_rename(snapshot, &params.files)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let explanations = explain::actions(self.server.workspace().client, &params.context);
        let asked = (params.range, params.context.only);
        let actions = self.ask(params.text_document, edits::code_actions, asked).await?;
        Ok(actions.map(|actions| [actions, explanations].concat()))
    }

    async fn execute_command(&self, mut params: ExecuteCommandParams) -> Result<Option<Value>> {
        if params.command == explain::COMMAND {
            let message = explain::message(&params.arguments)?;
            self.server.client.show_message(MessageType::INFO, &message).await;
            return Ok(Some(message.into()));
        }
        let edit = params.arguments.pop().filter(|_| params.command == edits::APPLY_EDIT);
        let edit = edit.and_then(|edit| serde_json::from_value(edit).ok());
        let edit =
            edit.ok_or_else(|| Error::invalid_params("expected `iforest.applyEdit` with an edit"))?;
        self.server.client.apply_edit(edit).await.map(|_| None)
    }
}
