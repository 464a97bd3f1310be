//! Tar archives: members in a row, each after its header.
//!
//! A compressed one can only be read from its start. So the one pass that lists it keeps the small
//! members, and the first bytes of the large ones.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::atomic::Ordering::Relaxed;

use analysis::hir::Wrapper;
use bytes::Bytes;
use tar::EntryType;

use super::Archive;
use super::index::{Data, Index, Member};
use crate::ErrorKind;
use crate::disk::entries::Opened;
use crate::disk::mount::{cut_short, damaged, mistaken, recognise, sample};
use crate::disk::{Entry, Stat, Trouble};

const ARCHIVE: &str = "the tar archive";
const BLOCK: u64 = 512;
/// How much of a stream is kept in all. Unit tests reach a lower limit sooner.
const KEPT_BYTES: u64 = if cfg!(test) { 256 << 10 } else { 512 << 20 };
/// How much is kept of a member that is too large to keep.
const HEAD_BYTES: u64 = 4 << 10;
/// How often a stream may be read again, for the members that were not kept.
const MAX_PASSES: u64 = 32;
/// Of the headers before one member, with its long names and attributes.
const MAX_HEADER_BYTES: u64 = 4 << 20;

#[derive(Clone)]
pub struct Location {
    offset: u64,
    /// Its first bytes.
    head: Bytes,
}

/// What the `tar` crate reads from. It seeks only forwards, past the members.
struct Source<'s> {
    file: Opened,
    position: &'s Cell<u64>,
    /// The position that reading may not pass.
    bound: &'s Cell<u64>,
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position.get() > self.bound.get() {
            return Err(damaged(ARCHIVE, "a header is far too long").into());
        }
        let length = self.file.read(buffer)?;
        self.position.update(|position| position + length as u64);
        match length == 0 && !buffer.is_empty() {
            // Some writers leave out the zeros at the end, but then nothing tells that it is whole.
            true => Err(cut_short(ARCHIVE).into()),
            false => Ok(length),
        }
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(length @ 0..) = to else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        self.file.skip(length as u64)?;
        self.position.update(|position| position.saturating_add(length as u64));
        Ok(self.position.get())
    }
}

pub fn index(archive: &Archive, stat: &Stat) -> Result<Index, Trouble> {
    let open = || archive.outer.open(&archive.mount.path);
    let (start, file) = (sample(&mut open()?)?, open()?);
    let is_stream = matches!(file, Opened::Stream(_));
    let (position, bound) = (&Cell::new(0), &Cell::new(MAX_HEADER_BYTES));
    let mut reader = tar::Archive::new(Source { file, position, bound });
    let mut lister = Lister { index: Index::new(), room: if is_stream { KEPT_BYTES } else { 0 } };
    let mut end = 0;
    let listed = reader.entries_with_seek().and_then(|mut entries| {
        entries.try_for_each(|entry| {
            let entry = entry?;
            let size = entry.header().entry_size().unwrap_or(0).max(entry.size());
            end = entry.raw_file_position().saturating_add(size);
            bound.set(end.saturating_add(MAX_HEADER_BYTES));
            match archive.outer.halt.is_due() {
                true => Err(io::ErrorKind::TimedOut.into()),
                false => lister.add(entry),
            }
        })
    });
    let is_foreign = end == 0 && recognise(&start) != Some(Wrapper::Tar);
    match listed {
        Ok(()) => {}
        Err(_) if is_foreign => return Err(mistaken(Wrapper::Tar, &start)),
        Err(error) if error.raw_os_error().is_some() => return Err(error.into()),
        Err(error) => {
            let unreadable = || damaged(ARCHIVE, "a member's header cannot be read");
            return Err(Trouble::carried_by(&error).unwrap_or_else(unreadable));
        }
    }
    if is_stream {
        // The checksum of the compression comes last.
        reader.into_inner().file.drain()?;
    }
    let size = position.get().max(stat.size).max(BLOCK);
    let skippable = if is_stream { size.saturating_mul(MAX_PASSES) } else { u64::MAX };
    lister.index.skippable.store(skippable, Relaxed);
    Ok(lister.index)
}

struct Lister {
    index: Index,
    /// How many more bytes may be kept.
    room: u64,
}

impl Lister {
    fn add(&mut self, mut entry: tar::Entry<impl Read>) -> io::Result<()> {
        let kind = entry.header().entry_type();
        if kind == EntryType::XGlobalHeader || kind.as_byte() == b'V' {
            return Ok(());
        }
        let mut extensions = entry.pax_extensions()?.into_iter().flatten().flatten();
        let sparse_name = extensions.find(|it| it.key_bytes() == b"GNU.sparse.name");
        let sparse_name = sparse_name.map(|it| it.value_bytes().to_vec());
        let is_sparse = sparse_name.is_some() || kind == EntryType::GNUSparse;
        let path = sparse_name.unwrap_or_else(|| entry.path_bytes().into());
        let target = Bytes::from(entry.link_name_bytes().unwrap_or_default().into_owned());
        let special = |noun| Member::new(Entry::Special(noun), 0, Data::Held(Bytes::new()));
        let unreadable =
            |size, why: &str| Member::new(Entry::File, size, Data::Unreadable(why.into()));
        let member = match kind {
            _ if kind.is_dir() || path.ends_with(b"/") => Member::directory(),
            _ if is_sparse => unreadable(entry.size(), "it is sparse: pack it without `--sparse`"),
            EntryType::Symlink => Member::new(Entry::Link, target.len() as u64, Data::Held(target)),
            EntryType::Link => match self.index.get(&target) {
                Some(same) if same.entry != Entry::Directory => {
                    Member::new(same.entry, same.size, same.data.clone())
                }
                _ => unreadable(0, "it is a hard link to a file that the archive does not hold"),
            },
            EntryType::Fifo => special("a FIFO"),
            EntryType::Char | EntryType::Block => special("a device"),
            _ => self.file(&mut entry)?,
        };
        let (modified, mode) =
            (entry.header().mtime().ok(), entry.header().mode().unwrap_or(0o644));
        Ok(self.index.add(&path, member.stamped(modified, mode & 0o7777))?)
    }

    fn file(&mut self, entry: &mut tar::Entry<impl Read>) -> io::Result<Member> {
        let size = entry.size();
        // No member takes more than half of what is left, so there is room for the small ones.
        let kept = if size <= self.room / 2 { size } else { HEAD_BYTES.min(size).min(self.room) };
        self.room -= kept;
        let mut head = Vec::with_capacity(kept as usize);
        entry.take(kept).read_to_end(&mut head)?;
        let location = Location { offset: entry.raw_file_position(), head: head.into() };
        let data = if kept == size { Data::Held(location.head) } else { Data::Tar(location) };
        Ok(Member::new(Entry::File, size, data))
    }
}

pub fn open(archive: &Archive, index: &Index, at: &Location, size: u64) -> io::Result<Opened> {
    let (disk, path) = (archive.outer.clone(), archive.mount.path.clone());
    let (skippable, kept) = (index.skippable.clone(), at.head.len() as u64);
    let offset = at.offset + kept;
    let reopen = move || {
        let mut file = disk.open(&path)?;
        let spend = |left: u64| left.checked_sub(offset);
        if matches!(file, Opened::Stream(_))
            && skippable.try_update(Relaxed, Relaxed, spend).is_err()
        {
            let why = format!(
                "the compressed tar around it has been read {MAX_PASSES} times over to reach its large members: decompress it, or use a zip"
            );
            return Err(Trouble(ErrorKind::Limit, why).into());
        }
        file.skip(offset)?;
        Ok(file)
    };
    let rest = Rest { reopen, file: None }.take(size - kept);
    Ok(Opened::Stream(Box::new(Opened::Bytes(at.head.clone()).chain(rest))))
}

/// The archive from some offset on. It is opened only if it is read.
struct Rest<F> {
    reopen: F,
    file: Option<Opened>,
}

impl<F: Fn() -> io::Result<Opened>> Read for Rest<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let file = match &mut self.file {
            Some(file) => file,
            closed => closed.insert((self.reopen)()?),
        };
        match file.read(buffer)? {
            0 if !buffer.is_empty() => Err(cut_short(ARCHIVE).into()),
            length => Ok(length),
        }
    }
}
