//! Stores into one folder take turns, from their first look at it to their last write.

use std::fs::{self, File, TryLockError};
use std::io;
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
        let mut around: Vec<File> = top.ancestors().skip(1).flat_map(lockable).collect();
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
        around.extend(lockable(top).into_iter().filter(|it| it.lock().is_ok()));
        Turn { _locks: around }
    }
}

/// Windows cannot lock a directory, so there an empty file among the user's own stands for it.
fn lockable(folder: &Path) -> io::Result<File> {
    if !cfg!(windows) {
        return File::open(folder);
    }
    let name = folder.canonicalize()?.to_string_lossy().to_lowercase();
    let locks = std::env::temp_dir().join("iforest-locks");
    fs::create_dir_all(&locks)?;
    let path = locks.join(format!("{:016x}", xxhash_rust::xxh3::xxh3_64(name.as_bytes())));
    File::options().write(true).create(true).truncate(false).open(path)
}

pub fn nearest_directory(path: &Path) -> &Path {
    let is_directory = |it: &&Path| fs::symlink_metadata(it).is_ok_and(|it| it.is_dir());
    path.ancestors().find(is_directory).unwrap_or(path)
}
