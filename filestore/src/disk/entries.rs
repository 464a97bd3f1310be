//! The one interface behind which entries stand: real, staged, decompressed or archived.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use bytes::{Buf, Bytes};

use super::{Entry, Stat, system};

/// Paths are full. An error may carry a [`Trouble`](super::Trouble), which is then reported as it is.
pub trait Entries {
    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat>;

    /// The entries of a directory, in no order and perhaps twice.
    fn list(&self, path: &Path) -> io::Result<Listing>;

    fn link_target(&self, path: &Path) -> io::Result<PathBuf>;

    /// The bytes of what [`Self::stat`] has just shown to be a file.
    fn open(&self, path: &Path) -> io::Result<Opened>;

    /// Checks that a file can be read, where what it holds does not matter.
    fn probe(&self, path: &Path) -> io::Result<()> {
        self.open(path)?.read(&mut [0]).map(drop)
    }
}

pub type Listing = Box<dyn Iterator<Item = io::Result<Listed>>>;

#[derive(Clone, PartialEq, Eq)]
pub struct Listed {
    pub name: Vec<u8>,
    /// What it is itself, if the listing tells.
    pub entry: Option<Entry>,
}

/// A file's bytes, from the first.
pub enum Opened {
    File(File),
    Bytes(Bytes),
    Stream(Box<dyn Read>),
}

impl Opened {
    /// The first `length` bytes, or all if there are fewer.
    pub fn head(self, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(length).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// Moves on by `length` bytes, or to the end.
    pub fn skip(&mut self, length: u64) -> io::Result<()> {
        match self {
            Opened::File(file) => file.seek_relative(length.try_into().unwrap_or(i64::MAX)),
            Opened::Bytes(rest) => {
                rest.advance(length.min(rest.len() as u64) as usize);
                Ok(())
            }
            Opened::Stream(stream) => io::copy(&mut stream.take(length), &mut io::sink()).map(drop),
        }
    }

    /// Reads to the end, and says how many bytes that took.
    pub fn drain(self) -> io::Result<u64> {
        io::copy(&mut BufReader::with_capacity(64 << 10, self), &mut io::sink())
    }
}

impl Read for Opened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Opened::File(file) => file.read(buffer),
            Opened::Bytes(rest) => {
                rest.split_to(buffer.len().min(rest.len())).as_ref().read(buffer)
            }
            Opened::Stream(stream) => stream.read(buffer),
        }
    }
}

/// The file system.
pub struct Real;

impl Entries for Real {
    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        Stat::read(path, follows)
    }

    fn list(&self, path: &Path) -> io::Result<Listing> {
        let listed = |it: fs::DirEntry| Listed {
            entry: it.file_type().ok().map(Entry::of),
            name: it.file_name().into_encoded_bytes(),
        };
        Ok(Box::new(fs::read_dir(path)?.map(move |it| it.map(listed))))
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path)
    }

    fn open(&self, path: &Path) -> io::Result<Opened> {
        system::open(path).map(Opened::File)
    }
}
