//! What the handlers and the background tasks share, and how they read and change it.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use analysis::{CancellationToken, Cancelled, File};
use lsp_types::Url;
use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use super::scans::Scans;
use super::snapshot::Snapshot;
use super::workspace::Workspace;

pub struct Server {
    pub client: Client,
    /// Locked only on the thread that handles messages.
    workspace: Mutex<Workspace>,
    /// Marked after each change. It counts those that the client did not make itself.
    pub changes: watch::Sender<u64>,
    pub scans: Scans,
}

/// A task subscribes before it is spawned, or it would miss the changes until it first runs.
pub type Changes = watch::Receiver<u64>;

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// The client edited a document, and knows to ask about it again.
    Edit,
    Other,
}

impl Server {
    pub fn new(client: Client) -> Arc<Server> {
        let (workspace, changes) = (Mutex::default(), watch::Sender::new(0));
        Arc::new(Server { client, workspace, changes, scans: Scans::default() })
    }

    pub fn workspace(&self) -> MutexGuard<'_, Workspace> {
        self.workspace.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn change(&self, cause: Cause, apply: impl FnOnce(&mut Workspace)) {
        let mut workspace = self.workspace();
        workspace.revision += 1;
        apply(&mut workspace);
        drop(workspace);
        self.changes.send_modify(|others| *others += u64::from(cause == Cause::Other));
    }

    /// Answers from a snapshot, on another thread. `None` if it was interrupted, or found that a
    /// file had changed on disk, which has then been read again.
    pub async fn try_read<T: Send + 'static>(
        &self,
        answer: impl FnOnce(&Snapshot) -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let snapshot = Snapshot::of(&self.workspace());
        let _stop_if_dropped = StopOnDrop(snapshot.db.cancellation());
        let reading = move || {
            catch_unwind(AssertUnwindSafe(move || (answer(&snapshot), snapshot.outdated())))
        };
        match tokio::task::spawn_blocking(reading).await {
            Ok(Ok((answer, outdated))) if outdated.is_empty() => Ok(Some(answer)),
            Ok(Ok((_, outdated))) => {
                self.change(Cause::Other, |it| outdated.iter().for_each(|path| it.reload(path)));
                Ok(None)
            }
            // Also when it waited for a reader that was cancelled or panicked.
            Ok(Err(panic)) if panic.is::<Cancelled>() => Ok(None),
            Ok(Err(panic)) => Err(panic_error(&*panic)),
            Err(_) => Err(Error::internal_error()),
        }
    }

    /// Answers from the first snapshot that no change overtakes.
    pub async fn read<T: Send + 'static>(
        &self,
        answer: impl Fn(&Snapshot) -> T + Clone + Send + 'static,
    ) -> Result<T> {
        loop {
            if let Some(answer) = self.try_read(answer.clone()).await? {
                return Ok(answer);
            }
        }
    }

    /// Answers a request about places in a document, once `ready` is. If that document changes first
    /// the places mean nothing, and the answer is `ContentModified`.
    pub async fn read_file<T: Send + 'static>(
        &self,
        uri: Url,
        ready: impl Future<Output = ()>,
        answer: impl Fn(&Snapshot, File) -> Option<T> + Clone + Send + 'static,
    ) -> Result<Option<T>> {
        let edit = || self.workspace().document(&uri).map(|document| document.edit);
        let asked_at = edit();
        ready.await;
        while edit() == asked_at {
            let (uri, answer) = (uri.clone(), answer.clone());
            if let Some(answer) = self.try_read(move |it| answer(it, it.file(&uri)?)).await? {
                return Ok(answer);
            }
        }
        Err(Error::content_modified())
    }
}

/// tower-lsp cancels a request by dropping its future.
struct StopOnDrop(CancellationToken);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// The request was understood, and this is why it is not done.
pub fn refusal(reason: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: reason.into(), data: None }
}

pub fn panic_error(panic: &(dyn Any + Send)) -> Error {
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    let message = format!("iforest has a bug: {}", message.unwrap_or("it panicked"));
    Error { code: ErrorCode::InternalError, message: message.into(), data: None }
}

#[cfg(test)]
mod tests {
    use lsp_types::TextDocumentItem;

    use super::*;
    use crate::lsp::backend;

    fn open(server: &Server, name: &str) -> Url {
        let uri = Url::parse(&format!("untitled:{name}")).unwrap();
        let item = TextDocumentItem::new(uri.clone(), "forest".into(), 1, "a = file".into());
        server.change(Cause::Edit, |workspace| workspace.open(item));
        uri
    }

    #[tokio::test]
    async fn a_panic_fails_one_request_only() {
        let (service, _socket) = backend::service();
        let server = &service.inner().server;
        let error = server.read(|_| panic!("on purpose")).await.unwrap_err();
        assert_eq!(
            (error.code, &*error.message),
            (ErrorCode::InternalError, "iforest has a bug: on purpose")
        );
        let uri = open(server, "a");
        let items = server.read_file(uri, async {}, |it, file| Some(file.items(&it.db).len()));
        assert_eq!(items.await, Ok(Some(1)));
    }

    #[tokio::test]
    async fn only_a_change_to_its_own_document_spoils_a_request() {
        let (service, _socket) = backend::service();
        let server = &service.inner().server;
        let uri = open(server, "a");
        let while_opening = |name| {
            server.read_file(uri.clone(), async move { drop(open(server, name)) }, |_, _| Some(()))
        };
        assert_eq!(while_opening("b").await, Ok(Some(())));
        assert_eq!(while_opening("a").await, Err(Error::content_modified()));
    }
}
