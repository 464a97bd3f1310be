//! Routes the protocol's methods to the workspace and the features.

use std::future::ready;
use std::sync::Arc;

use analysis::File;
use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::capabilities::{self, Abilities};
use super::features::extensions;
use super::server::{Cause, Server};
use super::snapshot::Snapshot;
use super::{disk, features, publish, uri};

pub struct Backend {
    pub server: Arc<Server>,
}

pub fn service() -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend { server: Server::new(client) })
        .custom_method("iforest/delayTree", Backend::delay_tree)
        .custom_method("iforest/types", Backend::types)
        .custom_method("iforest/attachFilestore", Backend::attach_filestore)
        .finish()
}

impl Backend {
    /// Answers at once, whether or not the workspace is indexed yet.
    async fn ask<P: Clone + Send + 'static, T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        feature: fn(&Snapshot, File, P) -> Option<T>,
        params: P,
    ) -> Result<Option<T>> {
        let answer = move |snapshot: &Snapshot, file| feature(snapshot, file, params.clone());
        self.server.read_file(document.uri, ready(()), answer).await
    }

    async fn delay_tree(&self, params: extensions::Params) -> Result<Option<Value>> {
        self.ask(params.text_document.clone(), extensions::delay_tree, params).await
    }

    async fn types(&self, params: extensions::Params) -> Result<Option<Value>> {
        self.ask(params.text_document.clone(), extensions::types, params).await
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
        tokio::spawn(publish::ask_for_refreshes(self.server.clone()));
        if !client.pulls_diagnostics {
            tokio::spawn(publish::push_diagnostics(self.server.clone()));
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
        self.server.read(move |snapshot| features::diagnostics::report(snapshot, &uri)).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.ask(at.text_document, features::hover::hover, at.position).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(params.text_document, features::hints::hints, params.range).await
    }
}
