//! The progress of measuring, in the editor's status bar.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use analysis::text::count;
use lsp_types::notification::Progress as ProgressNotification;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::*;

use super::Task;
use crate::lsp::server::Server;

/// Nothing is shown before the first report, so quick work does not flicker.
pub(super) struct Progress<'s> {
    server: &'s Server,
    is_possible: bool,
    token: Option<ProgressToken>,
}

impl<'s> Progress<'s> {
    pub fn new(server: &'s Server) -> Progress<'s> {
        let is_possible = server.workspace().client.shows_progress;
        Progress { server, is_possible, token: None }
    }

    pub async fn report(&mut self, task: Task, spec: &str, entries: u64) {
        let verb = if task == Task::Measure { "measuring" } else { "validating" };
        let message = Some(format!("{verb} {spec}: {}", count(entries, "entry", "entries")));
        if self.token.is_some() {
            self.send(WorkDoneProgress::Report(WorkDoneProgressReport {
                message,
                ..Default::default()
            }))
            .await;
        } else if std::mem::take(&mut self.is_possible) {
            self.token = self.create_token().await;
            let begin =
                WorkDoneProgressBegin { title: "Filestore".into(), message, ..Default::default() };
            self.send(WorkDoneProgress::Begin(begin)).await;
        }
    }

    pub async fn end(self) {
        self.send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    }

    async fn create_token(&self) -> Option<ProgressToken> {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let token = ProgressToken::String(format!(
            "iforest/filestore/{}",
            NEXT.fetch_add(1, Ordering::Relaxed)
        ));
        let (client, params) =
            (self.server.client.clone(), WorkDoneProgressCreateParams { token: token.clone() });
        // A task of its own: tower-lsp panics if a request is dropped before its answer comes.
        let asking =
            tokio::spawn(
                async move { client.send_request::<WorkDoneProgressCreate>(params).await },
            );
        matches!(tokio::time::timeout(Duration::from_secs(2), asking).await, Ok(Ok(Ok(()))))
            .then_some(token)
    }

    async fn send(&self, progress: WorkDoneProgress) {
        if let Some(token) = self.token.clone() {
            let params = ProgressParams { token, value: ProgressParamsValue::WorkDone(progress) };
            self.server.client.send_notification::<ProgressNotification>(params).await;
        }
    }
}
