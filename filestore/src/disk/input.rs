//! The bytes of one file, whole or as a stream.

use std::io::{self, Read};
use std::path::Path;

use bytes::Bytes;

use super::{Disk, Stat, Trouble};

/// What a format reads. Each call starts at the first byte.
pub trait Input {
    fn size(&self) -> u64;

    fn all(&self) -> Result<Bytes, Trouble>;

    /// It is not buffered.
    fn stream(&self) -> Result<Box<dyn Read + '_>, Trouble>;

    /// The first `length` bytes, or all if there are fewer.
    fn head(&self, length: u64) -> Result<Bytes, Trouble> {
        let mut bytes = Vec::new();
        self.stream()?.take(length).read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }
}

impl Input for Bytes {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn all(&self) -> Result<Bytes, Trouble> {
        Ok(self.clone())
    }

    fn stream(&self) -> Result<Box<dyn Read + '_>, Trouble> {
        Ok(Box::new(&self[..]))
    }
}

/// A file that [`Disk::expect`] has just seen.
pub struct OnDisk<'d> {
    pub disk: &'d Disk,
    pub path: &'d Path,
    pub stat: &'d Stat,
}

impl Input for OnDisk<'_> {
    fn size(&self) -> u64 {
        self.stat.size
    }

    fn all(&self) -> Result<Bytes, Trouble> {
        self.disk.read(self.path, self.stat)
    }

    fn stream(&self) -> Result<Box<dyn Read + '_>, Trouble> {
        Ok(match self.disk.staged(self.path) {
            Some(bytes) => Box::new(io::Cursor::new(bytes)),
            None => Box::new(self.disk.open(self.path)?),
        })
    }
}
