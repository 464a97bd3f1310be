//! How a file stood on disk, to tell later whether it has changed.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

use analysis::Status;
use filestore::internal::source;

/// The default if the file was not there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp(Option<(u64, Option<SystemTime>, Inode)>);

/// What changes even when a tool keeps a file's size and date.
type Inode = (u64, i64, i64);

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        let metadata = path.is_absolute().then(|| std::fs::metadata(path).ok()).flatten();
        Stamp(metadata.map(|it| (it.len(), it.modified().ok(), inode(&it))))
    }

    pub fn exists(self) -> bool {
        self.0.is_some()
    }
}

#[cfg(unix)]
fn inode(metadata: &Metadata) -> Inode {
    use std::os::unix::fs::MetadataExt;
    (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn inode(metadata: &Metadata) -> Inode {
    (metadata.permissions().readonly().into(), 0, 0)
}

/// A source as it was read from disk.
pub struct Reading {
    pub stamp: Stamp,
    pub text: Result<String, Status>,
}

impl Reading {
    /// The stamp is taken first, so that a change during the read is noticed later.
    pub fn of(path: &Path) -> Reading {
        let unsaved = || Status::Unreadable("this document is not saved in a folder yet".into());
        let stamp = Stamp::of(path);
        Reading {
            stamp,
            text: if path.is_relative() { Err(unsaved()) } else { source::read_text(path) },
        }
    }
}
