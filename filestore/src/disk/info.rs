//! What the system knows about an entry.

use std::fs::{self, FileType, Metadata};
use std::io;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::{SystemTime, UNIX_EPOCH};

use analysis::Dialect;

use super::{Aspect, Disk, is_possible_name};
use crate::{FileInfo, FileKind};

/// How much of a file decides whether it is text.
const SAMPLE_BYTES: usize = 1024;
/// How much of it `file -i` looks at.
const STRICT_SAMPLE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entry {
    File,
    Directory,
    Link,
    /// With the noun for it.
    Special(&'static str),
}

/// The same for all paths that lead to one entry.
pub type Identity = (u64, u64);

#[derive(Clone, Copy)]
pub struct Stat {
    pub entry: Entry,
    pub size: u64,
    pub identity: Identity,
    pub modified: SystemTime,
    pub accessed: SystemTime,
    pub changed: SystemTime,
    pub owner: u32,
    pub group: u32,
    pub permissions: u32,
}

/// What changes when an entry does.
pub type Stamp = (Entry, u64, Identity, SystemTime, SystemTime);

/// A `file_info`. Telling text from binary takes a read, so it waits until it is asked for.
pub struct Info {
    pub path: Arc<Path>,
    pub stat: Stat,
    kind: OnceLock<FileKind>,
    /// Where to read it, if its kind is not known yet.
    disk: Option<Disk>,
}

impl Entry {
    pub(super) fn of(file_type: FileType) -> Entry {
        match file_type {
            it if it.is_file() => Entry::File,
            it if it.is_dir() => Entry::Directory,
            it if it.is_symlink() => Entry::Link,
            _ => Entry::Special("a device"),
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Entry::File => "a file",
            Entry::Directory => "a directory",
            Entry::Link => "a symbolic link",
            Entry::Special(noun) => noun,
        }
    }
}

impl Stat {
    /// For the attributes of a path that does not exist.
    pub const ABSENT: Stat = Stat {
        entry: Entry::Special("nothing"),
        size: 0,
        identity: (0, 0),
        modified: UNIX_EPOCH,
        accessed: UNIX_EPOCH,
        changed: UNIX_EPOCH,
        owner: 0,
        group: 0,
        permissions: 0,
    };

    pub fn read(path: &Path, follows: bool) -> io::Result<Stat> {
        if !is_possible_name(path) {
            return Err(io::ErrorKind::InvalidFilename.into());
        }
        let metadata = if follows { fs::metadata(path) } else { fs::symlink_metadata(path) }?;
        let entry = Entry::of(metadata.file_type());
        let [modified, accessed] =
            [metadata.modified(), metadata.accessed()].map(|it| it.unwrap_or(UNIX_EPOCH));
        let portable = Stat { entry, size: metadata.len(), modified, accessed, ..Stat::ABSENT };
        Ok(portable.completed(path, &metadata))
    }

    #[cfg(unix)]
    fn completed(self, _: &Path, metadata: &Metadata) -> Stat {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        let since =
            std::time::Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
        Stat {
            entry: match metadata.file_type() {
                it if it.is_fifo() => Entry::Special("a FIFO"),
                it if it.is_socket() => Entry::Special("a socket"),
                _ => self.entry,
            },
            identity: (metadata.dev(), metadata.ino()),
            changed: UNIX_EPOCH.checked_add(since).unwrap_or(UNIX_EPOCH),
            owner: metadata.uid(),
            group: metadata.gid(),
            permissions: metadata.mode() & 0o7777,
            ..self
        }
    }

    #[cfg(not(unix))]
    fn completed(self, path: &Path, metadata: &Metadata) -> Stat {
        let real = metadata.is_dir().then(|| path.canonicalize().ok()).flatten();
        let hash = xxhash_rust::xxh3::xxh3_128(
            real.as_deref().unwrap_or(path).as_os_str().as_encoded_bytes(),
        );
        let permissions = match metadata.permissions().readonly() {
            // On a directory, the mark only says that it has an icon of its own.
            _ if metadata.is_dir() => 0o777,
            true => 0o444,
            false => 0o666,
        };
        Stat {
            identity: ((hash >> 64) as u64, hash as u64),
            changed: self.modified,
            permissions,
            ..self
        }
    }

    /// What a store would leave at a path that has no links.
    pub fn staged(path: &Path, entry: Entry, size: u64) -> Stat {
        let now = SystemTime::now();
        let base = Stat::read(path, false).unwrap_or_else(|_| {
            let around = path.ancestors().find_map(|it| Stat::read(it, false).ok());
            let hash = xxhash_rust::xxh3::xxh3_64(path.as_os_str().as_encoded_bytes());
            let permissions = if entry == Entry::File { 0o644 } else { 0o755 };
            Stat { identity: (u64::MAX, hash), permissions, ..around.unwrap_or(Stat::ABSENT) }
        });
        Stat { entry, size, modified: now, accessed: now, changed: now, ..base }
    }

    pub fn stamp(&self) -> Stamp {
        (self.entry, self.size, self.identity, self.modified, self.changed)
    }
}

impl Disk {
    /// `contents` saves a read, where they are at hand.
    pub fn info(&self, path: Arc<Path>, stat: Stat, contents: Option<&[u8]>) -> Arc<Info> {
        let kind = contents.map(|it| kind_of_contents(it, self.dialect));
        let kind = kind.map_or_else(OnceLock::new, OnceLock::from);
        let is_unread = stat.entry == Entry::File && contents.is_none();
        let disk = is_unread.then(|| self.clone().seen_by(None));
        if stat.entry == Entry::Directory {
            self.tell(&path, Aspect::Times, Ok(&stat));
        }
        Arc::new(Info { path, stat, kind, disk })
    }
}

impl Info {
    pub fn kind(&self) -> FileKind {
        *self.kind.get_or_init(|| match self.stat.entry {
            Entry::Directory => FileKind::Directory,
            Entry::Link => FileKind::Link,
            Entry::Special(_) => FileKind::Unknown,
            Entry::File => {
                let read = |disk: &Disk| {
                    let sample =
                        disk.open(&self.path).ok()?.head(sample_bytes(disk.dialect) as u64);
                    Some(kind_of_contents(&sample.ok()?, disk.dialect))
                };
                self.disk.as_ref().and_then(read).unwrap_or(FileKind::Unknown)
            }
        })
    }

    pub fn to_public(&self) -> FileInfo {
        let Stat { size, owner, group, permissions, accessed, modified, changed, .. } = self.stat;
        let (path, kind) = (self.path.to_path_buf(), self.kind());
        FileInfo { path, owner, group, size, permissions, kind, accessed, modified, changed }
    }
}

fn sample_bytes(dialect: Dialect) -> usize {
    if dialect.has_strict_ascii() { STRICT_SAMPLE_BYTES } else { SAMPLE_BYTES }
}

/// Text, in any encoding of single bytes or in UTF-8, has no control character but those of layout.
fn kind_of_contents(bytes: &[u8], dialect: Dialect) -> FileKind {
    let mut sample = bytes.iter().take(sample_bytes(dialect));
    let is_text = match dialect.has_strict_ascii() {
        true => bytes.len() > 1 && sample.all(|byte| matches!(byte, 7..=13 | 27 | b' '..=b'~')),
        false => sample.all(|byte| matches!(byte, 7..=13 | 26 | 27 | b' '..)),
    };
    if is_text { FileKind::Text } else { FileKind::Binary }
}
