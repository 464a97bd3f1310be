//! A compressed file, seen as the file that it decompresses to.

use std::io;
use std::path::{Path, PathBuf};

use super::codec::{Bounded, decoder};
use super::entries::{Entries, Listing, Opened};
use super::{Disk, Mount, Stat};

pub struct Decompressed<'d> {
    pub outer: Disk,
    pub mount: &'d Mount,
}

impl Decompressed<'_> {
    /// It holds one entry, under the path of the file itself.
    fn only(&self, path: &Path) -> io::Result<()> {
        match path.strip_prefix(&self.mount.path) {
            Ok(below) if below.as_os_str().is_empty() => Ok(()),
            Ok(_) => Err(io::ErrorKind::NotADirectory.into()),
            Err(_) => Err(self.mount.outside().into()),
        }
    }
}

impl Entries for Decompressed<'_> {
    /// The size is that on the disk, since the other is known only at the end of the stream.
    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        self.only(path).and_then(|()| self.outer.stat(path, follows))
    }

    fn list(&self, _: &Path) -> io::Result<Listing> {
        Err(io::ErrorKind::NotADirectory.into())
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.only(path).and_then(|()| self.outer.entries(|it| it.link_target(path)))
    }

    fn open(&self, path: &Path) -> io::Result<Opened> {
        let size = self.stat(path, true)?.size;
        let stream = decoder(self.mount.wrapper, self.outer.open(path)?)?;
        Ok(Opened::Stream(Box::new(Bounded::new(stream, size, &self.outer.halt))))
    }

    /// Only its end shows that a stream is whole.
    fn probe(&self, path: &Path) -> io::Result<()> {
        self.open(path)?.drain().map(drop)
    }
}
