//! A spec with its folder, and how it is read without holding anything else up.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use filestore::Spec;
use filestore::internal::inspect::{Buffer, Inspector};
use filestore::internal::{self, Cache, Control, links};
use tokio::sync::{Semaphore, oneshot};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::workspace::DataFile;

/// The budget of a run that nobody has asked for by name. Past it, a cost is a lower bound.
const MAX_ENTRIES: u64 = 200_000;
pub const MAX_TIME: Duration = Duration::from_secs(10);

static CACHE: LazyLock<Arc<Cache>> = LazyLock::new(|| Arc::new(Cache::new(128 << 20)));
/// The threads are not those that answer requests, since a disk may hang.
static THREADS: Semaphore = Semaphore::const_new(8);

pub struct Filestore {
    pub spec: Spec,
    pub root: PathBuf,
    /// The files in it that the client has open.
    pub open: Vec<DataFile>,
}

pub fn budget(time: Duration) -> Control {
    Control { max_entries: Some(MAX_ENTRIES), max_time: Some(time), ..Control::default() }
}

/// By path.
pub fn open_files(snapshot: &Snapshot, root: &Path) -> Vec<DataFile> {
    let real = LazyLock::new(|| links::real(root));
    let is_inside = |path: &Path| path.starts_with(root) || path.starts_with(&*real);
    let inside =
        snapshot.data_files.iter().filter(|it| is_inside(it.0) || is_inside(&it.1.identity));
    let mut files: Vec<DataFile> = inside.map(|it| it.1.clone()).collect();
    files.sort_by(|a, b| a.uri.cmp(&b.uri));
    files
}

impl Filestore {
    pub fn new(snapshot: &Snapshot, spec: Spec, root: PathBuf) -> Filestore {
        Filestore { spec, open: open_files(snapshot, &root), root }
    }

    /// See [`read_apart`].
    pub async fn inspect<T: Send + 'static>(
        self,
        control: Control,
        work: impl FnOnce(&Inspector) -> T + Send + 'static,
    ) -> Option<T> {
        let read = move |control| {
            let buffer = |file: &DataFile| Buffer {
                path: file.identity.clone(),
                text: file.lines.text(),
                is_edited: file.is_edited,
            };
            let cursor = internal::cached(&self.spec.cursor(&self.root), &CACHE);
            work(&Inspector::new(cursor, control, &Vec::from_iter(self.open.iter().map(buffer))))
        };
        read_apart(control, read).await
    }

    /// For an answer that somebody waits for, and can do without.
    pub async fn glance<T: Send + 'static>(
        self,
        work: impl FnOnce(&Inspector) -> T + Send + 'static,
    ) -> Option<T> {
        const TIME: Duration = Duration::from_secs(2);
        tokio::time::timeout(TIME + TIME / 2, self.inspect(budget(TIME), work)).await.ok()?
    }
}

/// Works on a thread of its own. Dropping the future cancels `control`. `None` after a panic, which
/// has been logged.
pub async fn read_apart<T: Send + 'static>(
    control: Control,
    work: impl FnOnce(Control) -> T + Send + 'static,
) -> Option<T> {
    let _stop_if_dropped = StopOnDrop(control.cancel.clone());
    let (permit, (sender, answer)) = (THREADS.acquire().await, oneshot::channel());
    let read =
        move || drop((sender.send(catch_unwind(AssertUnwindSafe(|| work(control)))), permit));
    std::thread::Builder::new().stack_size(analysis::parallel::STACK_BYTES).spawn(read).ok()?;
    answer.await.ok()?.ok()
}

struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
