//! The system's notifications of changes in folders.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use notify::event::ModifyKind;
use notify::{
    Config, ErrorKind, Event, EventKind, EventKindMask, PathOp, RecommendedWatcher, Watcher,
};

use crate::error::describe;
use crate::lock::lock;

/// Saving a file takes several steps, which end with a silence this long.
const SILENCE: Duration = Duration::from_millis(2);
const LONGEST_BURST: Duration = Duration::from_millis(100);
/// Beyond this many changed paths, every entry is looked at.
const MAX_PATHS: usize = 10_000;

pub struct Notifier {
    watcher: RecommendedWatcher,
    inbox: Arc<(Mutex<Inbox>, Condvar)>,
    /// How many more folders the system will watch, where a test says so.
    #[cfg(test)]
    pub watches_left: usize,
}

#[derive(Default)]
struct Inbox {
    paths: BTreeSet<PathBuf>,
    is_incomplete: bool,
    events: u64,
}

#[derive(Default)]
pub struct News {
    pub paths: Vec<PathBuf>,
    /// Other paths may have changed too.
    pub is_incomplete: bool,
}

impl Notifier {
    pub fn new() -> Result<Notifier, String> {
        let inbox = Arc::<(Mutex<Inbox>, Condvar)>::default();
        let shared = inbox.clone();
        let receive = move |event: notify::Result<Event>| {
            let mut inbox = lock(&shared.0);
            match event {
                // Windows says this of a folder whenever something in it changes.
                Ok(Event { kind: EventKind::Modify(ModifyKind::Any), paths, .. })
                    if paths.iter().all(|path| path.is_dir()) => {}
                Ok(event) if !event.need_rescan() && inbox.paths.len() < MAX_PATHS => {
                    inbox.paths.extend(event.paths);
                }
                _ => inbox.is_incomplete = true,
            }
            inbox.events += 1;
            shared.1.notify_one();
        };
        // Without the events of reading, of which validating would cause a flood.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        Ok(Notifier {
            watcher: RecommendedWatcher::new(receive, config).map_err(|it| why(&it))?,
            inbox,
            #[cfg(test)]
            watches_left: usize::MAX,
        })
    }

    /// A folder that is missing or locked is passed over: the one around it tells when that changes.
    pub fn add(&mut self, folders: &[PathBuf]) -> Result<(), String> {
        #[cfg(test)]
        {
            let left = self.watches_left.checked_sub(folders.len());
            self.watches_left =
                left.ok_or_else(|| why(&notify::Error::new(ErrorKind::MaxFilesWatch)))?;
        }
        let folders = folders.iter().filter(|folder| folder.is_dir());
        let mut steps: Vec<_> = folders.map(PathOp::watch_non_recursive).collect();
        while !steps.is_empty() {
            let Err(failure) = self.watcher.update_paths(steps) else { break };
            match &failure.source.kind {
                ErrorKind::PathNotFound => {}
                ErrorKind::Io(error) if is_passing(error) => {}
                _ => return Err(why(&failure.source)),
            }
            steps = failure.remaining;
        }
        Ok(())
    }

    /// What has happened since the last call, or happens within `patience`.
    pub fn wait(&self, patience: Duration) -> News {
        let (inbox, bell) = &*self.inbox;
        let after = |inbox, time, events| {
            let woken = bell.wait_timeout_while(inbox, time, |it: &mut Inbox| it.events == events);
            woken.unwrap_or_else(PoisonError::into_inner).0
        };
        let (mut inbox, mut seen) = (after(lock(inbox), patience, 0), 0);
        let started = Instant::now();
        while inbox.events > seen && started.elapsed() < LONGEST_BURST {
            seen = inbox.events;
            inbox = after(inbox, SILENCE, seen);
        }
        let Inbox { paths, is_incomplete, .. } = std::mem::take(&mut *inbox);
        News { paths: paths.into_iter().collect(), is_incomplete }
    }
}

fn is_passing(error: &io::Error) -> bool {
    use io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
    matches!(error.kind(), NotFound | NotADirectory | PermissionDenied)
}

fn why(error: &notify::Error) -> String {
    match &error.kind {
        ErrorKind::MaxFilesWatch if cfg!(target_os = "linux") => {
            "the system has run out of watches (`sysctl fs.inotify.max_user_watches` sets how many there are)".into()
        }
        ErrorKind::MaxFilesWatch => "the system has run out of watches".into(),
        ErrorKind::Io(error) => format!("the system gives no notifications ({})", describe(error)),
        _ => format!("the system gives no notifications ({error})"),
    }
}
