//! Indexes the workspace's folders in the background, and follows changes on disk.
//!
//! It polls, because many clients do not watch files and none watches imports outside its folders.
//! A client's notifications only make it look sooner.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use analysis::FileKind;
use rustc_hash::{FxHashMap, FxHashSet};
use tokio::sync::watch;

use super::server::{Cause, Server};
use super::workspace;
use crate::walk;

/// How many sources are indexed, so that opening a home folder stays cheap.
const MAX_SOURCES: usize = 20_000;
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
/// Each pause is this many times as long as the work before it.
const IDLE_FACTOR: u32 = 100;

/// How a file stood on disk; the default if it was not there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp(Option<(u64, Option<SystemTime>, bool)>);

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        let metadata = std::fs::metadata(path).ok().filter(|_| path.is_absolute());
        Stamp(metadata.map(|it| (it.len(), it.modified().ok(), it.permissions().readonly())))
    }
}

/// Counts the walks of the folders that were asked for, and those that are done.
#[derive(Default)]
pub struct Scans {
    asked: watch::Sender<u64>,
    done: watch::Sender<u64>,
}

impl Scans {
    pub fn ask(&self) {
        self.asked.send_modify(|asked| *asked += 1);
    }

    /// Waits until the index has all that was asked for.
    pub async fn finished(&self) {
        let asked = *self.asked.borrow();
        let _ = self.done.subscribe().wait_for(|&done| done >= asked).await;
    }
}

pub async fn follow(server: Arc<Server>) {
    let mut asked = server.scans.asked.subscribe();
    let mut walker = Walker::default();
    let mut next_walk = Instant::now();
    loop {
        let serving = *asked.borrow_and_update();
        let is_asked = serving > *server.scans.done.borrow();
        let (known, open, folders) = {
            let workspace = server.workspace();
            let folders =
                (is_asked || Instant::now() >= next_walk).then(|| workspace.folders.clone());
            (followed(&workspace), workspace.documents.clone(), folders)
        };
        let scanning = tokio::task::spawn_blocking(move || {
            let started = Instant::now();
            let new = folders.map(|folders| walker.sources(&folders));
            let walked = new.is_some().then(|| started.elapsed());
            let mut paths = new.unwrap_or_default();
            paths.retain(|path| !known.contains_key(path) && !open.contains_key(path));
            paths.extend(
                known.into_iter().filter(|(path, stamp)| Stamp::of(path) != *stamp).map(|it| it.0),
            );
            let polled = started.elapsed() - walked.unwrap_or_default();
            let read: Vec<_> =
                paths.into_iter().map(|path| (workspace::read(&path), path)).collect();
            (walker, read, walked, polled)
        });
        let (returned, read, walked, polled) = scanning.await.unwrap_or_default();
        walker = returned;
        if !read.is_empty() {
            server.change(Cause::Other, |workspace| {
                for ((stamp, contents), path) in read {
                    workspace.set_from_disk(&path, stamp, contents);
                }
                workspace.load_imports();
            });
        }
        server.scans.done.send_replace(serving);
        let pause = |work: Duration| (work * IDLE_FACTOR).max(SHORTEST_PAUSE);
        next_walk = walked.map_or(next_walk, |work| Instant::now() + pause(work));
        let _ = tokio::time::timeout(pause(polled), asked.changed()).await;
    }
}

/// The files from disk that matter: those that exist, and those that an import still names.
fn followed(workspace: &workspace::Workspace) -> FxHashMap<PathBuf, Stamp> {
    let db = &workspace.db;
    let imports = db.files().flat_map(|file| &file.index(db).imports);
    let imported: FxHashSet<&PathBuf> =
        imports.flat_map(|it| &it.candidates).map(|it| it.path(db)).collect();
    let stamps = workspace
        .stamps
        .iter()
        .filter(|(path, stamp)| stamp.0.is_some() || imported.contains(path));
    stamps.map(|(path, stamp)| (path.clone(), *stamp)).collect()
}

#[derive(Default)]
struct Walker {
    /// Whether each `.ml` file had a block when it stood so.
    has_block: FxHashMap<PathBuf, (Stamp, bool)>,
}

impl Walker {
    /// An OCaml file can only matter beside one that has a block, so other folders' are left out.
    fn sources(&mut self, folders: &[PathBuf]) -> Vec<PathBuf> {
        let found = folders.iter().flat_map(|folder| walk::sources(folder)).filter_map(Result::ok);
        let mut found: Vec<PathBuf> = found.take(MAX_SOURCES).collect();
        let is_ocaml = |path: &Path| FileKind::from_path(path) == Some(FileKind::Ocaml);
        let with_block = found.iter().filter(|path| is_ocaml(path) && self.has_block(path));
        let folders: FxHashSet<PathBuf> =
            with_block.filter_map(|path| Some(path.parent()?.into())).collect();
        found
            .retain(|path| !is_ocaml(path) || path.parent().is_some_and(|it| folders.contains(it)));
        found
    }

    fn has_block(&mut self, path: &Path) -> bool {
        let stamp = Stamp::of(path);
        if let Some(&(_, known)) = self.has_block.get(path).filter(|(seen, _)| *seen == stamp) {
            return known;
        }
        let has_block = workspace::read(path).1.is_ok_and(|text| {
            text.contains("[%%")
                && !syntax::outline::outline(&text, FileKind::Ocaml).blocks.is_empty()
        });
        self.has_block.insert(path.to_owned(), (stamp, has_block));
        has_block
    }
}
