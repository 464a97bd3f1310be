//! Asks for a look at the disk, and waits for it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;
use tokio::sync::watch;

/// Counts the looks that were asked for, and those that are done.
#[derive(Default)]
pub struct Scans {
    asked: watch::Sender<u64>,
    done: watch::Sender<u64>,
    wanted: Mutex<Wanted>,
}

/// Where the next look searches for new files. Each look sees the changes to known ones.
#[derive(Default)]
pub struct Wanted {
    pub everything: bool,
    pub folders: FxHashSet<PathBuf>,
}

impl Scans {
    pub fn look(&self) {
        self.asked.send_modify(|asked| *asked += 1);
    }

    pub fn walk_everything(&self) {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner).everything = true;
        self.look();
    }

    pub fn walk_folder(&self, folder: &Path) {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner).folders.insert(folder.into());
        self.look();
    }

    /// Waits until the index has all that was asked for.
    pub async fn finished(&self) {
        let asked = *self.asked.borrow();
        let _ = self.done.subscribe().wait_for(|&done| done >= asked).await;
    }

    pub fn subscribe(&self) -> watch::Receiver<u64> {
        self.asked.subscribe()
    }

    pub fn take_wanted(&self) -> Wanted {
        std::mem::take(&mut self.wanted.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn finish(&self, asked: u64) {
        self.done.send_replace(asked);
    }
}
