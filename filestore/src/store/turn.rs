//! Stores into one folder take turns, from their first look at it to their last write.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

/// How long to wait for the folders around the filestore, which other programs may lock for
/// reasons of their own.
const PATIENCE: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(10);

/// Locks, held until it is dropped. It holds none where the system cannot lock a directory.
#[derive(Debug)]
pub struct Turn {
    _locks: Vec<File>,
}

impl Turn {
    /// Waits for every store into `root`, into a folder around it, or into one inside it. `root`
    /// has no links.
    pub fn take(root: &Path) -> Turn {
        let top = nearest_directory(root);
        let mut around: Vec<File> = top.ancestors().skip(1).flat_map(File::open).collect();
        // From the outside in, so that no two stores wait for each other.
        around.reverse();
        let deadline = Instant::now() + PATIENCE;
        for folder in &around {
            while matches!(folder.try_lock_shared(), Err(TryLockError::WouldBlock))
                && Instant::now() < deadline
            {
                std::thread::sleep(PAUSE);
            }
        }
        around.extend(File::open(top).into_iter().filter(|it| it.lock().is_ok()));
        Turn { _locks: around }
    }
}

pub fn nearest_directory(path: &Path) -> &Path {
    let is_directory = |it: &&Path| fs::symlink_metadata(it).is_ok_and(|it| it.is_dir());
    path.ancestors().find(is_directory).unwrap_or(path)
}
