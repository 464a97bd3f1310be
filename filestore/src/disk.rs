//! Every look at the disk. Nothing here writes, and only regular files are opened.

mod footprint;
mod info;
mod input;
mod overlay;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;

use crate::ErrorKind;
use crate::error::describe;
pub use footprint::Footprint;
pub use info::{Entry, Identity, Info, Stamp, Stat};
pub use input::{Input, OnDisk};
pub use overlay::{Overlay, STAGING_PREFIX, State, is_staging};

/// The largest file whose contents are held in memory.
const MAX_FILE_BYTES: u64 = 2 << 30;

/// Why an entry cannot be used.
#[derive(Debug)]
pub struct Trouble(pub ErrorKind, pub String);

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Trouble {
        unreadable(error)
    }
}

#[derive(Default)]
pub struct Disk {
    /// Where what was looked at is noted, if anybody asked.
    pub footprint: Option<footprint::Recorder>,
    overlay: Option<Arc<Overlay>>,
}

impl Disk {
    pub fn new(keeps_footprint: bool, overlay: Option<Arc<Overlay>>) -> Disk {
        Disk { footprint: keeps_footprint.then(footprint::Recorder::default), overlay }
    }

    /// The contents of a file that only the overlay has.
    pub fn staged(&self, path: &Path) -> Option<Bytes> {
        self.overlay.as_ref()?.file(path)
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.overlay.as_ref().map_or_else(|| fs::read_link(path), |it| it.read_link(path))
    }

    /// The overlay may change where the links on the way lead.
    fn open(&self, path: &Path) -> io::Result<File> {
        self.overlay.as_ref().map_or_else(|| open(path), |it| open(&it.resolve(path, true)?))
    }

    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        let stat = match &self.overlay {
            Some(overlay) => overlay.stat(path, follows),
            None => Stat::read(path, follows),
        };
        if let Some(footprint) = &self.footprint {
            footprint.note(path, follows, stat.as_ref().ok());
        }
        stat
    }

    /// The entry itself, even if it is a link.
    pub fn entry(&self, path: &Path) -> io::Result<Stat> {
        self.stat(path, false)
    }

    /// What the path leads to.
    pub fn target(&self, path: &Path) -> io::Result<Stat> {
        self.stat(path, true)
    }

    /// An entry that cannot be looked at may well exist.
    pub fn is_absent(&self, path: &Path) -> bool {
        self.entry(path).is_err_and(|error| means_absent(&error))
    }

    /// Checks that there is an entry of this sort. Links are followed unless one is expected.
    pub fn expect(&self, path: &Path, expected: Entry) -> Result<Stat, Trouble> {
        let trouble =
            |kind, found: &str| Trouble(kind, format!("expected {}, {found}", expected.noun()));
        let error = match self.stat(path, expected != Entry::Link) {
            Ok(stat) if stat.entry == expected => return Ok(stat),
            Ok(stat) => {
                return Err(trouble(ErrorKind::WrongKind, &format!("found {}", stat.entry.noun())));
            }
            Err(error) => error,
        };
        Err(match (self.entry(path).and_then(|_| self.link_target(path)), means_absent(&error)) {
            (Ok(target), true) => {
                let target = crate::text::printable_path(&target);
                trouble(
                    ErrorKind::Missing,
                    &format!("found a link to `{target}`, which does not exist"),
                )
            }
            _ if is_loop(&error) => trouble(ErrorKind::Cycle, "found a cycle of symbolic links"),
            (_, true) => {
                let name = path.file_name().unwrap_or_default().as_encoded_bytes();
                let cause = match crate::text::how_saved(name) {
                    "" if name.trim_ascii() != name => "; its name starts or ends with white space",
                    cause => cause,
                };
                trouble(ErrorKind::Missing, &format!("but it does not exist{cause}"))
            }
            _ => unreadable(error),
        })
    }

    /// The contents of a file that [`Self::expect`] has just seen.
    pub fn read(&self, path: &Path, stat: &Stat) -> Result<Bytes, Trouble> {
        let too_large = || {
            Trouble(
                ErrorKind::Limit,
                format!("it is too large to load: the limit is {} GiB", MAX_FILE_BYTES >> 30),
            )
        };
        if stat.size > MAX_FILE_BYTES {
            return Err(too_large());
        }
        if let Some(bytes) = self.staged(path) {
            return Ok(bytes);
        }
        let mut file = self.open(path).map_err(unreadable)?;
        // With a byte to spare, one read shows that the file ends where it should.
        let mut bytes = vec![0; stat.size as usize + 1];
        let length = file.read(&mut bytes).map_err(unreadable)?;
        bytes.truncate(length);
        if length as u64 != stat.size {
            file.take(MAX_FILE_BYTES + 1 - length as u64)
                .read_to_end(&mut bytes)
                .map_err(unreadable)?;
        }
        if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes.into()) }
    }

    /// Checks that a file can be read, where what it holds does not matter.
    pub fn probe(&self, path: &Path) -> Result<(), Trouble> {
        if self.staged(path).is_some() {
            return Ok(());
        }
        self.open(path).and_then(|mut file| file.read(&mut [0])).map(drop).map_err(unreadable)
    }

    pub fn read_link(&self, path: &Path) -> Result<Bytes, Trouble> {
        self.link_target(path).map(|target| bytes_of(&target)).map_err(unreadable)
    }

    /// The names in a directory that pass `test`, in byte order. Its `None` ends the listing.
    pub fn list(
        &self,
        path: &Path,
        test: impl Fn(&[u8]) -> Option<bool>,
    ) -> Result<Vec<Vec<u8>>, Trouble> {
        self.expect(path, Entry::Directory)?;
        let mut names = Vec::new();
        let all: Box<dyn Iterator<Item = _>> = match &self.overlay {
            Some(overlay) => Box::new(overlay.names(path).map_err(unreadable)?.into_iter().map(Ok)),
            None => Box::new(
                fs::read_dir(path).map_err(unreadable)?.map(|it| it.map(|it| it.file_name())),
            ),
        };
        for name in all {
            let name = name.map_err(unreadable)?.into_encoded_bytes();
            let Some(passes) = test(&name) else { break };
            names.extend((passes && !is_staging(&name)).then_some(name));
        }
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    /// `base/relative` without `.` and `..`, except for a `..` after a link, which leads elsewhere.
    pub fn join(&self, base: &Path, relative: &Path) -> PathBuf {
        let mut path =
            PathBuf::with_capacity(base.as_os_str().len() + relative.as_os_str().len() + 1);
        path.push(base);
        for component in relative.components() {
            let is_link =
                |path: &Path| self.entry(path).is_ok_and(|stat| stat.entry == Entry::Link);
            match component {
                Component::CurDir => {}
                Component::ParentDir if !path.ends_with("..") && !is_link(&path) => {
                    _ = path.pop();
                }
                _ => path.push(component),
            }
        }
        path
    }
}

fn means_absent(error: &io::Error) -> bool {
    use io::ErrorKind::*;
    matches!(error.kind(), NotFound | NotADirectory | InvalidFilename | InvalidInput)
}

fn unreadable(error: io::Error) -> Trouble {
    match error.kind() {
        io::ErrorKind::NotFound => {
            Trouble(ErrorKind::Missing, "it vanished while it was being read".into())
        }
        _ => Trouble(ErrorKind::Unreadable, format!("it cannot be read: {}", describe(&error))),
    }
}

pub fn bytes_of(path: &Path) -> Bytes {
    Bytes::copy_from_slice(path.as_os_str().as_encoded_bytes())
}

pub use system::path_of;
use system::{is_loop, open};

#[cfg(unix)]
mod system {
    use std::borrow::Cow;
    use std::fs::File;
    use std::io;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    pub fn path_of(bytes: &[u8]) -> Cow<'_, Path> {
        Path::new(std::ffi::OsStr::from_bytes(bytes)).into()
    }

    pub fn loop_error() -> io::Error {
        io::Error::from_raw_os_error(libc::ELOOP)
    }

    pub fn is_loop(error: &io::Error) -> bool {
        error.raw_os_error() == Some(libc::ELOOP)
    }

    /// Does not block if a FIFO has just taken the file's place.
    pub fn open(path: &Path) -> io::Result<File> {
        File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)
    }
}

#[cfg(not(unix))]
mod system {
    use std::borrow::Cow;
    use std::fs::File;
    use std::io;
    use std::path::{Path, PathBuf};

    pub fn path_of(bytes: &[u8]) -> Cow<'_, Path> {
        PathBuf::from(String::from_utf8_lossy(bytes).into_owned()).into()
    }

    const ERROR_CANT_RESOLVE_FILENAME: i32 = 1921;

    pub fn loop_error() -> io::Error {
        io::Error::from_raw_os_error(ERROR_CANT_RESOLVE_FILENAME)
    }

    pub fn is_loop(error: &io::Error) -> bool {
        error.raw_os_error() == Some(ERROR_CANT_RESOLVE_FILENAME)
    }

    pub fn open(path: &Path) -> io::Result<File> {
        File::open(path)
    }
}
