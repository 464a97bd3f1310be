//! The progress of work on a filestore, in the editor's status bar.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use lsp_types::notification::Progress as ProgressNotification;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::*;
use tower_lsp::Client;

use crate::lsp::server::Server;

/// The flag of each piece of work that the user may cancel.
static CANCELLABLE: Mutex<Vec<(ProgressToken, Weak<AtomicBool>)>> = Mutex::new(Vec::new());

/// Nothing is shown before the first report, so quick work does not flicker. It ends when it is dropped.
pub struct Progress {
    client: Client,
    may_create: bool,
    token: Option<ProgressToken>,
    has_begun: bool,
    cancel: Option<Weak<AtomicBool>>,
}

/// For `window/workDoneProgress/cancel`.
pub fn cancel(token: &ProgressToken) {
    let all = CANCELLABLE.lock().unwrap_or_else(PoisonError::into_inner);
    let flags = all.iter().filter(|it| it.0 == *token).filter_map(|it| it.1.upgrade());
    flags.for_each(|flag| flag.store(true, Ordering::Relaxed));
}

impl Progress {
    pub fn new(server: &Server) -> Progress {
        let (client, may_create) =
            (server.client.clone(), server.workspace().client.shows_progress);
        Progress { client, may_create, token: None, has_begun: false, cancel: None }
    }

    /// For a request, which may bring its own token. Cancelling sets the flag.
    pub fn cancellable(
        server: &Server,
        token: Option<ProgressToken>,
        flag: &Arc<AtomicBool>,
    ) -> Progress {
        let mut progress = Progress::new(server);
        (progress.token, progress.cancel) = (token, Some(Arc::downgrade(flag)));
        progress
    }

    pub async fn report(&mut self, message: String) {
        if self.token.is_none() && std::mem::take(&mut self.may_create) {
            self.token = self.create_token().await;
        }
        let Some(token) = self.token.clone() else { return };
        let (message, cancellable) = (Some(message), self.cancel.is_some().then_some(true));
        let progress = if std::mem::replace(&mut self.has_begun, true) {
            WorkDoneProgress::Report(WorkDoneProgressReport {
                message,
                cancellable,
                percentage: None,
            })
        } else {
            let mut all = CANCELLABLE.lock().unwrap_or_else(PoisonError::into_inner);
            all.retain(|it| it.1.strong_count() > 0);
            all.extend(self.cancel.clone().map(|flag| (token.clone(), flag)));
            let title = "Filestore".into();
            WorkDoneProgress::Begin(WorkDoneProgressBegin {
                title,
                message,
                cancellable,
                percentage: None,
            })
        };
        send(self.client.clone(), token, progress).await;
    }

    /// A client forgets a request's token with its answer, so the end must come first.
    pub async fn end(mut self) {
        if let Some(ending) = self.ending() {
            ending.await;
        }
    }

    fn ending(&mut self) -> Option<impl Future<Output = ()> + use<>> {
        let token = self.token.take().filter(|_| self.has_begun)?;
        Some(send(
            self.client.clone(),
            token,
            WorkDoneProgress::End(WorkDoneProgressEnd::default()),
        ))
    }

    async fn create_token(&self) -> Option<ProgressToken> {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let token = ProgressToken::String(format!(
            "iforest/filestore/{}",
            NEXT.fetch_add(1, Ordering::Relaxed)
        ));
        let (client, params) =
            (self.client.clone(), WorkDoneProgressCreateParams { token: token.clone() });
        // A task of its own: tower-lsp panics if a request is dropped before its answer comes.
        let asking =
            tokio::spawn(
                async move { client.send_request::<WorkDoneProgressCreate>(params).await },
            );
        matches!(tokio::time::timeout(Duration::from_secs(2), asking).await, Ok(Ok(Ok(()))))
            .then_some(token)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.ending().map(tokio::spawn);
    }
}

async fn send(client: Client, token: ProgressToken, progress: WorkDoneProgress) {
    let params = ProgressParams { token, value: ProgressParamsValue::WorkDone(progress) };
    client.send_notification::<ProgressNotification>(params).await;
}
