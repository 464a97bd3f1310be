//! Routes the protocol's methods to the workspace and the features.

use std::sync::Arc;
use std::time::Duration;

use analysis::File;
use lsp_types::*;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::capabilities::{self, Abilities};
use super::data::{self, commands, explorer};
use super::features::{
    calls, completion, edits, explain, extensions, hints, hover, moves, navigation, rename,
    signature, structure, tokens, typing,
};
use super::greeting::Greeting;
use super::publish::Publisher;
use super::scope::{Folder, Scope};
use super::server::{Cause, Server};
use super::settings::Configuration;
use super::snapshot::Snapshot;
use super::{configure, disk, editor_process, measure, refresh, uri};

/// How long a request that is useful without the whole index waits for it.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Backend {
    pub server: Arc<Server>,
    publisher: Arc<Publisher>,
}

pub fn service() -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend { server: Server::new(client), publisher: Arc::default() })
        .custom_method("iforest/delayTree", Backend::delay_tree)
        .custom_method("iforest/types", Backend::types)
        .custom_method("iforest/attachFilestore", Backend::attach_filestore)
        .custom_method("iforest/explain", Backend::explain)
        .custom_method("iforest/explore", Backend::explore)
        .custom_method("iforest/validate", Backend::validate)
        .custom_method("iforest/compareCosts", Backend::compare_costs)
        .custom_method("iforest/inferSpec", Backend::infer_spec)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .finish()
}

impl Backend {
    async fn index_or_patience(&self) {
        let _ = tokio::time::timeout(PATIENCE, self.server.scans.finished()).await;
    }

    /// Answers when the workspace is indexed, or after [`PATIENCE`] with what is known by then.
    async fn ask<P: Clone + Send + 'static, T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: fn(&Snapshot, File, P) -> Option<T>,
        params: P,
    ) -> Result<Option<T>> {
        let answer = move |snapshot: &Snapshot, file| feature(snapshot, file, params.clone());
        self.server.read_file(document.uri, self.index_or_patience(), answer).await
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

    async fn explore(&self, params: explorer::Params) -> Result<Value> {
        explorer::explore(&self.server, params).await
    }

    async fn validate(&self, params: commands::ValidateParams) -> Result<Value> {
        commands::validate(&self.server, params).await
    }

    async fn compare_costs(&self, params: extensions::Params) -> Result<Value> {
        commands::compare(&self.server, params).await
    }

    async fn infer_spec(&self, params: commands::FolderParams) -> Result<Value> {
        commands::new_spec(&self.server, params).await
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        measure::cancel(&params.token);
    }

    async fn attach_filestore(&self, params: extensions::Params) -> Result<Option<WorkspaceEdit>> {
        self.ask(params.text_document.clone(), extensions::attach_filestore, params).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let (server, greeting) = (&self.server, Greeting::of(params));
        let client = Abilities::of(greeting.capabilities());
        let mut workspace = server.workspace();
        workspace.client = client;
        workspace.configuration = Configuration::new(greeting.options());
        workspace.scope = Arc::new(Scope { folders: greeting.folders(), ..Scope::default() });
        greeting.process_id().into_iter().for_each(editor_process::watch);

        server.scans.walk_everything();
        tokio::spawn(disk::follow(server.clone()));
        tokio::spawn(refresh::ask_for_refreshes(server.clone(), server.changes.subscribe()));
        tokio::spawn(measure::follow(server.clone(), server.changes.subscribe()));
        tokio::spawn(self.publisher.clone().follow(server.clone(), server.changes.subscribe()));
        let info =
            ServerInfo { name: "iforest".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult {
            capabilities: capabilities::of_server(client),
            server_info: Some(info),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        configure::start(&self.server);
        let registrations = capabilities::registrations(self.server.workspace().client);
        if !registrations.is_empty() {
            let _ = self.server.client.register_capability(registrations).await;
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.server.change(Cause::Edit, |workspace| workspace.open(params.text_document));
        let workspace = self.server.workspace();
        if workspace.stray_folders().iter().any(|it| !workspace.scope.neighbours.contains_key(it)) {
            self.server.scans.look();
        }
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.server.change(Cause::Edit, |workspace| {
            workspace.change(&uri, version, params.content_changes)
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let uri = params.text_document.uri;
        if self.server.workspace().document(&uri).is_some() {
            self.server.change(Cause::Other, |workspace| workspace.close(&uri));
            disk::notice(&self.server, [uri].into_iter());
        } else if self.server.workspace().has_data_file(&uri) {
            self.server.change(Cause::Other, |workspace| workspace.close_data(&uri));
        }
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        configure::notice(&self.server, &params.settings);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        disk::notice(&self.server, params.changes.into_iter().map(|change| change.uri));
    }

    async fn did_rename_files(&self, _: RenameFilesParams) {
        self.server.scans.walk_everything();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let WorkspaceFoldersChangeEvent { added, removed } = params.event;
        self.server.change(Cause::Other, |workspace| {
            let folders = &mut Arc::make_mut(&mut workspace.scope).folders;
            folders.retain(|folder| removed.iter().all(|it| uri::to_path(&it.uri) != folder.spelt));
            folders.extend(added.iter().filter_map(|it| Folder::of(&it.uri)));
        });
        self.server.scans.walk_everything();
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        self.index_or_patience().await;
        self.publisher.pull_document(&self.server, params).await
    }

    async fn workspace_diagnostic(
        &self,
        params: WorkspaceDiagnosticParams,
    ) -> Result<WorkspaceDiagnosticReportResult> {
        Ok(self.publisher.pull_workspace(&self.server, params).await.into())
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let of_spec = self.ask(at.text_document.clone(), hover::hover, at.position);
        let (of_spec, values) = tokio::join!(of_spec, data::hover::values(&self.server, at));
        Ok(data::hover::join(&self.server, values, of_spec?))
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(params.text_document, hints::hints, params.range).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        let name =
            self.ask_workspace(at.text_document.clone(), navigation::definition, at.position);
        let (name, entries) = tokio::join!(name, data::paths::definition(&self.server, at));
        Ok(name?.or(entries))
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

    async fn on_type_formatting(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        let at = params.text_document_position;
        self.ask(at.text_document, typing::indent, (at.position, params.ch)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, signature::help, at.position).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        let ask = |snapshot: &Snapshot, file, at| {
            let is_path = data::paths::is_at(snapshot, file, at);
            Some((completion::complete(snapshot, file, at), is_path))
        };
        let found = self.ask(at.text_document.clone(), ask, at.position).await?;
        let Some((words, is_path)) = found else { return Ok(None) };
        if is_path && let Some(names) = data::paths::complete(&self.server, at).await {
            return Ok(Some(names));
        }
        words.answer();
        Ok(None)
    }

    async fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.ask_workspace(at.text_document, rename::prepare, at.position).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let at = params.text_document_position;
        rename::rename(&self.server, at.text_document.uri, at.position, params.new_name).await
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        moves::will_rename(&self.server, &params.files).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let explanations = explain::actions(self.server.workspace().client, &params.context);
        let asked = (params.range, params.context.only.clone());
        let actions = self.ask(params.text_document.clone(), edits::code_actions, asked);
        let (actions, of_data) = tokio::join!(actions, data::actions::offer(&self.server, &params));
        Ok(actions?.map(|actions| [of_data.unwrap_or_default(), actions, explanations].concat()))
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        data::actions::resolve(&self.server, action).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.ask(params.text_document, data::lenses::lenses, ()).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        match params.command.as_str() {
            explain::COMMAND => {
                let message = explain::message(&params.arguments)?;
                self.server.client.show_message(MessageType::INFO, &message).await;
                Ok(Some(message.into()))
            }
            edits::APPLY_EDIT => edits::apply(&self.server, params.arguments).await.map(|()| None),
            name if commands::ALL.contains(&name) => {
                commands::execute(&self.server, params).await.map(Some)
            }
            other => Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
    }
}
