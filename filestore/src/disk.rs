//! Every look at the disk. Nothing here writes, and only regular files are opened.

mod archive;
mod case;
pub mod codec;
mod compressed;
mod entries;
mod footprint;
mod info;
mod input;
mod mount;
mod names;
mod overlay;
mod search;
mod spelling;
mod system;
mod trouble;
mod witness;

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use analysis::Dialect;
use analysis::hir::Wrapper;
use bytes::Bytes;

use crate::control::{Budget, Halt};
use crate::{ContentHash, ErrorKind};
use archive::Archive;
use compressed::Decompressed;
pub use entries::Listed;
use entries::{Entries, Listing, Opened, Real};
pub use footprint::Footprint;
pub use info::{Entry, Identity, Info, Stamp, Stat};
pub use input::{Input, OnDisk};
pub use mount::Mount;
pub use names::Names;
pub use overlay::{Overlay, STAGING_PREFIX, State, is_staging};
pub use spelling::{Spellings, fold};
use system::is_loop;
pub use system::{is_possible_name, path_of};
pub use trouble::Trouble;
use trouble::means_absent;
pub use witness::{Aspect, Witness};

/// The largest file whose contents are held in memory.
const MAX_FILE_BYTES: u64 = 2 << 30;
/// How many links one path may lead through, as on Linux.
const MAX_LINKS: usize = 40;

/// One run's view of the [`Entries`], from inside some wrappers or none.
#[derive(Clone, Default)]
pub struct Disk {
    /// Where what was looked at is noted, if anybody asked.
    pub footprint: Option<Arc<footprint::Recorder>>,
    overlay: Option<Arc<Overlay>>,
    mount: Option<Arc<Mount>>,
    spellings: Arc<Spellings>,
    halt: Halt,
    witness: Option<Arc<dyn Witness>>,
    dialect: Dialect,
}

impl Disk {
    pub fn new(
        budget: &Budget,
        overlay: Option<Arc<Overlay>>,
        spellings: &Arc<Spellings>,
        dialect: Dialect,
    ) -> Disk {
        Disk {
            footprint: budget.control.keeps_footprint.then(Arc::default),
            spellings: if overlay.is_some() { Arc::default() } else { spellings.clone() },
            overlay,
            mount: None,
            halt: budget.halt(),
            witness: None,
            dialect,
        }
    }

    pub fn inside(&self, mount: &Option<Arc<Mount>>) -> Cow<'_, Disk> {
        match (&self.mount, mount) {
            (None, None) => Cow::Borrowed(self),
            _ => Cow::Owned(Disk { mount: mount.clone(), ..self.clone() }),
        }
    }

    fn entries<T>(&self, work: impl FnOnce(&dyn Entries) -> T) -> T {
        let outer = |mount: &Mount| self.inside(&mount.outer).into_owned();
        match (self.mount.as_deref(), &self.overlay) {
            (Some(mount), _) if mount.wrapper.is_archive() => {
                work(&Archive { outer: outer(mount), mount })
            }
            (Some(mount), _) => work(&Decompressed { outer: outer(mount), mount }),
            (None, Some(overlay)) => work(&**overlay),
            (None, None) => work(&Real),
        }
    }

    /// Lists the archive that this is the inside of, and gives the flaws that leave it readable.
    pub fn check_archive(&self) -> Result<Vec<Trouble>, Trouble> {
        let Some(mount) = self.mount.as_deref() else { return Ok(Vec::new()) };
        let outer = self.inside(&mount.outer).into_owned();
        Ok(Archive { outer, mount }.index()?.1.flaws.clone())
    }

    /// The compression that a file is read through, innermost first.
    fn compression(&self) -> impl Iterator<Item = &Mount> {
        self.mount.iter().flat_map(|it| it.layers()).take_while(|it| !it.wrapper.is_archive())
    }

    /// Whether a store has seen that this file holds its value, and leaves it as it is.
    pub fn is_unchanged(&self, path: &Path) -> bool {
        self.overlay.as_ref().is_some_and(|overlay| overlay.is_unchanged(path))
    }

    /// If so, a file's size is not that of its contents.
    pub fn is_compressed(&self) -> bool {
        self.compression().next().is_some()
    }

    fn open(&self, path: &Path) -> io::Result<Opened> {
        self.entries(|it| it.open(path))
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.entries(|it| it.link_target(path))
    }

    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        let stat = self.entries(|it| it.stat(path, follows));
        // A look inside a wrapper begins with one at its file.
        if let Some(footprint) = self.footprint.as_ref().filter(|_| self.mount.is_none()) {
            footprint.note(path, follows, stat.as_ref().ok());
        }
        let aspect = if follows { Aspect::Target } else { Aspect::Entry };
        self.tell(path, aspect, stat.as_ref().map_err(io::Error::kind));
        stat
    }

    /// A directory's stamp covers its listing, so that goes into the footprint.
    fn listing(&self, path: &Path) -> io::Result<Listing> {
        if self.footprint.is_some() {
            _ = self.target(path);
        }
        if let Some(witness) = self.witness() {
            match self.overlay.is_none().then(|| witness.list(path)).flatten() {
                Some(all) => {
                    return Ok(Box::new((0..all.len()).map(move |at| Ok(all[at].clone()))));
                }
                None => self.tell_times(path),
            }
        }
        self.entries(|it| it.list(path))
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

    /// Whether this is a link to nowhere that an `option` takes for nothing.
    pub fn is_overlooked(&self, path: &Path) -> bool {
        self.dialect.options_follow_links()
            && self.target(path).is_err()
            && self.entry(path).is_ok_and(|stat| stat.entry == Entry::Link)
    }

    /// Checks that there is an entry of this sort. Links are followed unless one is expected.
    pub fn expect(&self, path: &Path, expected: Entry) -> Result<Stat, Trouble> {
        self.expect_as(path, expected, expected.noun())
    }

    /// Checks that there is an entry of any sort.
    pub fn expect_any(&self, path: &Path) -> Result<Stat, Trouble> {
        self.entry(path).map_err(|error| self.explain(path, "a file or a directory", error))
    }

    fn expect_as(&self, path: &Path, expected: Entry, noun: &str) -> Result<Stat, Trouble> {
        match self.stat(path, expected != Entry::Link) {
            Ok(stat) if stat.entry == expected => Ok(stat),
            Ok(stat) => {
                let why = format!("expected {noun}, found {}", stat.entry.noun());
                Err(Trouble(ErrorKind::WrongKind, why))
            }
            Err(error) => Err(self.explain(path, noun, error)),
        }
    }

    /// Why `noun` cannot be looked at.
    fn explain(&self, path: &Path, noun: &str, error: io::Error) -> Trouble {
        let trouble = |kind, found: &str| Trouble(kind, format!("expected {noun}, {found}"));
        match (self.entry(path).and_then(|_| self.link_target(path)), means_absent(&error)) {
            (Ok(target), true) => {
                let target = crate::text::printable_path(&target);
                let found = format!("found a link to `{target}`, which does not exist");
                trouble(ErrorKind::Missing, &found)
            }
            _ if is_loop(&error) => trouble(ErrorKind::Cycle, "found a cycle of symbolic links"),
            (_, true) => {
                let name = path.file_name().unwrap_or_default().as_encoded_bytes();
                let cause = match crate::text::how_saved(name) {
                    "" if name.trim_ascii() != name => "; its name starts or ends with white space",
                    cause => cause,
                };
                let cause = self.near_miss(path).unwrap_or_else(|| cause.into());
                trouble(ErrorKind::Missing, &format!("but it does not exist{cause}"))
            }
            _ => error.into(),
        }
    }

    /// The contents of a file that [`Self::expect`] has just seen.
    pub fn read(&self, path: &Path, stat: &Stat) -> Result<Bytes, Trouble> {
        if stat.size > MAX_FILE_BYTES {
            return Err(too_large());
        }
        let (mut opened, mut bytes) = (self.open(path)?, Vec::new());
        match &mut opened {
            Opened::Bytes(bytes) => return Ok(std::mem::take(bytes)),
            Opened::File(file) => {
                // With a byte to spare, one read shows that the file ends where it should.
                bytes = vec![0; stat.size as usize + 1];
                let length = file.read(&mut bytes)?;
                bytes.truncate(length);
                if length as u64 == stat.size {
                    return Ok(bytes.into());
                }
            }
            Opened::Stream(_) => {}
        }
        read_rest(opened, bytes)
    }

    /// The hash of a file as it is stored, if `contents` are what was read of it.
    pub fn hash(&self, path: &Path, stat: &Stat, contents: &[u8]) -> Result<ContentHash, Trouble> {
        Ok(match self.compression().last() {
            Some(mount) => ContentHash::of(&self.inside(&mount.outer).read(path, stat)?),
            None => ContentHash::of(contents),
        })
    }

    /// As [`Self::hash`], if only the first `length` bytes of the contents were read.
    pub fn hash_start(
        &self,
        path: &Path,
        stat: &Stat,
        length: u64,
    ) -> Result<ContentHash, Trouble> {
        let (mut stored, mut length) = (Cow::Borrowed(self), length);
        for mount in self.compression() {
            // Room for a header, and for the whole of a block.
            let more = if mount.wrapper == Wrapper::Zstd { 130 << 10 } else { 2 << 10 };
            (stored, length) = (self.inside(&mount.outer), length + length / 4 + more);
        }
        let start = OnDisk { disk: &stored, path, stat }.head(ContentHash::start_length(length))?;
        Ok(ContentHash::of_start(&start, stat.size))
    }

    /// Checks that a file can be read, where what it holds does not matter.
    pub fn probe(&self, path: &Path) -> Result<(), Trouble> {
        Ok(self.entries(|it| it.probe(path))?)
    }

    pub fn read_link(&self, path: &Path) -> Result<Bytes, Trouble> {
        Ok(bytes_of(&self.link_target(path)?))
    }

    /// The names in a directory that pass `test`, in byte order. Its `None` ends the listing.
    pub fn list(
        &self,
        path: &Path,
        mut test: impl FnMut(&[u8]) -> Option<bool>,
    ) -> Result<Vec<Vec<u8>>, Trouble> {
        self.expect(path, Entry::Directory)?;
        let mut names = Vec::new();
        for listed in self.listing(path)? {
            let name = listed?.name;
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
                Component::RootDir if self.dialect.ignores_leading_slashes() => {}
                Component::ParentDir if !path.ends_with("..") && !is_link(&path) => {
                    _ = path.pop();
                }
                _ => path.push(component),
            }
        }
        path
    }
}

/// Whether so many bytes of a file may be held in memory.
pub fn check_size(bytes: usize) -> Result<(), Trouble> {
    if bytes as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(()) }
}

/// What a directory holds on the file system itself, in no order.
pub fn list_real(path: &Path) -> io::Result<Vec<Listed>> {
    Real.list(path)?.collect()
}

fn too_large() -> Trouble {
    let why = format!("it is too large to load: the limit is {} GiB", MAX_FILE_BYTES >> 30);
    Trouble(ErrorKind::Limit, why)
}

/// Adds all that `source` gives to `bytes`, up to the limit for a file.
fn read_rest(source: impl Read, mut bytes: Vec<u8>) -> Result<Bytes, Trouble> {
    source.take(MAX_FILE_BYTES + 1 - bytes.len() as u64).read_to_end(&mut bytes)?;
    bytes.shrink_to_fit();
    check_size(bytes.len()).map(|()| bytes.into())
}

pub fn bytes_of(path: &Path) -> Bytes {
    Bytes::copy_from_slice(&crate::text::path_bytes(path))
}
