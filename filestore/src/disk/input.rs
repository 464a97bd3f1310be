//! The bytes of one file, whole or as a stream.

use std::io::Read;
use std::path::Path;

use bytes::Bytes;
use xxhash_rust::xxh3::Xxh3Default;

use super::{Disk, Stat, Trouble};
use crate::ContentHash;

/// What a format reads. Each call starts at the first byte.
pub trait Input {
    fn size(&self) -> u64;

    /// False for a compressed file, whose size is that on the disk.
    fn is_size_exact(&self) -> bool {
        true
    }

    fn all(&self) -> Result<Bytes, Trouble>;

    /// It is not buffered.
    fn stream(&self) -> Result<Box<dyn Read + '_>, Trouble>;

    /// The first `length` bytes, or all if there are fewer.
    fn head(&self, length: u64) -> Result<Bytes, Trouble> {
        super::read_rest(self.stream()?.take(length), Vec::new())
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

impl OnDisk<'_> {
    /// Of the file as it is stored, which is not held in memory for it.
    pub fn hash(&self) -> Result<ContentHash, Trouble> {
        let stored = self.disk.compression().last().map(|mount| self.disk.inside(&mount.outer));
        let mut source = stored.as_deref().unwrap_or(self.disk).open(self.path)?;
        let mut buffer = vec![0; self.stat.size.clamp(1 << 10, 128 << 10) as usize];
        let mut hasher = Xxh3Default::new();
        loop {
            match source.read(&mut buffer)? {
                0 => return Ok(ContentHash(hasher.digest128())),
                length => hasher.update(&buffer[..length]),
            }
        }
    }
}

impl Input for OnDisk<'_> {
    fn size(&self) -> u64 {
        self.stat.size
    }

    fn is_size_exact(&self) -> bool {
        !self.disk.is_compressed()
    }

    fn all(&self) -> Result<Bytes, Trouble> {
        self.disk.read(self.path, self.stat)
    }

    fn stream(&self) -> Result<Box<dyn Read + '_>, Trouble> {
        Ok(Box::new(self.disk.open(self.path)?))
    }
}
