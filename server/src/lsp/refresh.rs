//! Tells the client what a change has made out of date.

use std::sync::Arc;
use std::time::Duration;

use lsp_types::notification::Notification;
use serde_json::{Value, json};

use super::measure;
use super::server::{Changes, Server};

/// Typing must pause this long before the client is asked to refresh its other documents.
const SETTLE: Duration = Duration::from_millis(120);

/// Sent after edits and measurements, to a client that shows more than the protocol has.
enum DidAnalyze {}

impl Notification for DidAnalyze {
    type Params = Value;
    const METHOD: &'static str = "iforest/didAnalyze";
}

/// A client asks again about a document that it edits, but not about those that depend on it.
pub async fn ask_for_refreshes(server: Arc<Server>, mut changes: Changes) {
    let mut seen = 0;
    while changes.changed().await.is_ok() {
        while let Ok(Ok(())) = tokio::time::timeout(SETTLE, changes.changed()).await {}
        let others = *changes.borrow_and_update();
        let (can, open, filestores) = {
            let workspace = server.workspace();
            let roots = measure::roots(&workspace.measured).into_iter();
            let filestores = Vec::from_iter(roots.filter_map(|it| workspace.scope.uri_of(it)));
            (workspace.client, workspace.documents.len(), filestores)
        };
        if can.wants_did_analyze {
            server
                .client
                .send_notification::<DidAnalyze>(json!({ "filestores": filestores }))
                .await;
        }
        if std::mem::replace(&mut seen, others) == others && open < 2 {
            continue;
        }
        // Each is a task of its own, so that an unanswered one holds nothing up.
        let [first, second, third, fourth] = [(); 4].map(|()| server.client.clone());
        if can.pulls_diagnostics {
            tokio::spawn(async move { first.workspace_diagnostic_refresh().await });
        }
        if can.refreshes_hints {
            tokio::spawn(async move { second.inlay_hint_refresh().await });
        }
        if can.refreshes_lenses {
            tokio::spawn(async move { fourth.code_lens_refresh().await });
        }
        if can.refreshes_tokens {
            tokio::spawn(async move { third.semantic_tokens_refresh().await });
        }
    }
}
