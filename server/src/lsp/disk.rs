//! Indexes the workspace's folders in the background, and follows changes on disk.
//!
//! It polls, because many clients do not watch files and none watches imports outside its folders.
//! A client's notifications only make it look sooner.

mod look;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use analysis::FileKind;
use analysis::text::grouped;
use filestore::internal::links;
use look::{Look, Looker};
pub use look::{MAX_SOURCES, surroundings};
use lsp_types::{MessageType, Url};

use super::server::{Cause, Server};
use super::uri;

const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
/// Each pause is this many times as long as the work before it.
const IDLE_FACTOR: u32 = 100;

pub async fn follow(server: Arc<Server>) {
    let mut asked = server.scans.subscribe();
    let (mut looker, mut next_walk, mut has_warned) = (Looker::default(), Instant::now(), false);
    loop {
        let serving = *asked.borrow_and_update();
        let mut wanted = server.scans.take_wanted();
        wanted.everything |= Instant::now() >= next_walk;
        let look = Look::new(&server.workspace(), wanted);
        let looking = tokio::task::spawn_blocking(move || {
            let seen = looker.look(look);
            (looker, seen)
        });
        let seen;
        (looker, seen) = looking.await.unwrap_or_default();
        let (walked, polled, is_cut) = (seen.walked, seen.polled, seen.is_cut);
        if seen.is_news() || !server.workspace().unneeded().is_empty() {
            server.change(Cause::Other, |workspace| seen.apply(workspace));
        }
        server.scans.finish(serving);
        if is_cut && !std::mem::replace(&mut has_warned, true) {
            let message = format!(
                "iforest follows only {} of this workspace's sources, so errors and references \
                 in the others are not shown. Open a smaller folder, or name some in .gitignore.",
                grouped(MAX_SOURCES as u64)
            );
            server.client.show_message(MessageType::WARNING, message).await;
        }
        let pause = |work: Duration| (work * IDLE_FACTOR).max(SHORTEST_PAUSE);
        next_walk = walked.map_or(next_walk, |work| Instant::now() + pause(work));
        let _ = tokio::time::timeout(pause(polled), asked.changed()).await;
    }
}

/// The client says that these have changed on disk, or that it has closed them. Only a folder or an
/// ignore file makes the whole workspace worth another walk.
pub fn notice(server: &Server, uris: impl Iterator<Item = Url>) {
    let mut changed: Vec<PathBuf> = Vec::new();
    for path in uris.map(|uri| uri::to_path(&uri)).filter(|path| path.is_absolute()) {
        if FileKind::from_path(&path).is_none() {
            if path.ends_with(".gitignore") || path.ends_with(".ignore") || path.is_dir() {
                server.scans.walk_everything();
            } else if !path.exists() {
                server.scans.look();
            }
            continue;
        }
        let (identity, workspace) = (links::identity(&path), server.workspace());
        if workspace.is_open(&identity) {
            continue;
        }
        let entry = links::entry(&path);
        let is_new = !workspace.scope.members.contains(&identity) || entry != identity;
        if let Some(folder) = entry.parent().filter(|_| is_new) {
            server.scans.walk_folder(folder);
        }
        changed.extend(workspace.stamps.contains_key(&identity).then_some(identity));
    }
    if !changed.is_empty() {
        server.change(Cause::Other, |it| changed.iter().for_each(|path| it.reload(path)));
    }
}
