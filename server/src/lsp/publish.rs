//! Tells the client what a change has made out of date.

use std::sync::Arc;
use std::time::Duration;

use lsp_types::notification::Notification;
use lsp_types::{Diagnostic, Url};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::features::diagnostics;
use super::server::{Changes, Server};
use super::workspace::Document;

/// Typing must pause this long before the client is asked to refresh its other documents.
const SETTLE: Duration = Duration::from_millis(120);

/// Pushes the open documents' diagnostics, for a client that does not pull them.
pub async fn push_diagnostics(server: Arc<Server>, mut changes: Changes) {
    let mut sent: FxHashMap<Url, (u64, Vec<Diagnostic>)> = FxHashMap::default();
    loop {
        changes.mark_unchanged();
        let mut open: Vec<Document> = server.workspace().documents.values().cloned().collect();
        // The document being typed in goes first.
        open.sort_by_key(|document| std::cmp::Reverse(document.edit));
        let closed = sent.extract_if(|uri, _| open.iter().all(|document| document.uri != *uri));
        for (uri, _) in closed.collect::<Vec<_>>() {
            server.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
        for Document { uri, version, edit, file, .. } in open {
            if changes.has_changed().unwrap_or(true) {
                break;
            }
            let reading = server.try_read(move |it| {
                let is_plain_ocaml =
                    file.kind(&it.db).is_hosted() && file.placement(&it.db).blocks.is_empty();
                (is_plain_ocaml, diagnostics::of_file(it, file))
            });
            let Ok(answer) = reading.await else { continue };
            let Some((is_plain_ocaml, found)) = answer else {
                changes.mark_changed();
                break;
            };
            let is_news = match sent.get(&uri) {
                Some((known_edit, known)) => {
                    *known != found || *known_edit != edit && !is_plain_ocaml
                }
                None => !is_plain_ocaml,
            };
            if is_news {
                sent.insert(uri.clone(), (edit, found.clone()));
                server.client.publish_diagnostics(uri, found, Some(version)).await;
            }
        }
        if changes.changed().await.is_err() {
            return;
        }
    }
}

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
        let (can, open) = {
            let workspace = server.workspace();
            (workspace.client, workspace.documents.len())
        };
        if can.wants_did_analyze {
            server.client.send_notification::<DidAnalyze>(json!({})).await;
        }
        if std::mem::replace(&mut seen, others) == others && open < 2 {
            continue;
        }
        // Each is a task of its own, so that an unanswered one holds nothing up.
        let [first, second, third] = [(); 3].map(|()| server.client.clone());
        if can.pulls_diagnostics && can.refreshes_diagnostics {
            tokio::spawn(async move { first.workspace_diagnostic_refresh().await });
        }
        if can.refreshes_hints {
            tokio::spawn(async move { second.inlay_hint_refresh().await });
        }
        if can.refreshes_tokens {
            tokio::spawn(async move { third.semantic_tokens_refresh().await });
        }
    }
}
