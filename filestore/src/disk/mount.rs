//! A compressed file or an archive that a path has entered.

use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex};

use analysis::hir::Wrapper;

use super::archive::Index;
use super::{Stamp, Trouble};
use crate::ErrorKind;
use crate::text::{printable_path, quoted};

/// An archive can hold itself.
const MAX_DEPTH: usize = 16;

type Listed = Result<Arc<Index>, Trouble>;

pub struct Mount {
    pub wrapper: Wrapper,
    /// That of the file, and of what it holds.
    pub path: Arc<Path>,
    pub outer: Option<Arc<Mount>>,
    /// An archive's members, for as long as the file has this stamp.
    pub(super) index: Mutex<Option<(Stamp, Listed)>>,
}

impl Mount {
    /// Reads nothing yet.
    pub fn new(
        wrapper: Wrapper,
        path: Arc<Path>,
        outer: Option<Arc<Mount>>,
    ) -> Result<Arc<Mount>, Trouble> {
        if outer.as_ref().is_some_and(|outer| outer.layers().count() >= MAX_DEPTH) {
            let why = format!("archives and compression may nest only {MAX_DEPTH} deep");
            return Err(Trouble(ErrorKind::Limit, why));
        }
        Ok(Arc::new(Mount { wrapper, path, outer, index: Mutex::default() }))
    }

    /// This one, and those around it.
    pub fn layers(&self) -> impl Iterator<Item = &Mount> {
        std::iter::successors(Some(self), |mount| mount.outer.as_deref())
    }

    pub(super) fn outside(&self) -> Trouble {
        let name = printable_path(self.path.file_name().unwrap_or_default().as_ref());
        let why = format!("a path inside `{name}` cannot lead out of it");
        Trouble(ErrorKind::Unreadable, why)
    }
}

pub fn noun(wrapper: Wrapper) -> &'static str {
    match wrapper {
        Wrapper::Gzip => "a gzip file",
        Wrapper::Zstd => "a zstd file",
        Wrapper::Zip => "a zip archive",
        Wrapper::Tar => "a tar archive",
    }
}

/// How many bytes tell what a file is.
const SAMPLE_BYTES: u64 = 512;

pub(super) fn sample(source: &mut impl Read) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(SAMPLE_BYTES).read_to_end(&mut start).map(|_| start)
}

/// What the first bytes of a file say that it is.
pub(super) fn recognise(start: &[u8]) -> Option<Wrapper> {
    match start {
        [0x1F, 0x8B, ..] => Some(Wrapper::Gzip),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Wrapper::Zstd),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Wrapper::Zip),
        _ => (start.get(257..262) == Some(b"ustar")).then_some(Wrapper::Tar),
    }
}

/// For a file that starts with these bytes, and is not what `wrapper` says.
pub(super) fn mistaken(wrapper: Wrapper, start: &[u8]) -> Trouble {
    let found = match (recognise(start), start) {
        (Some(other), _) => noun(other).into(),
        (_, []) => "an empty file".into(),
        (_, [b'B', b'Z', b'h', ..]) => "a bzip2 file".into(),
        (_, [0xFD, b'7', b'z', b'X', b'Z', ..]) => "an xz file".into(),
        (_, [b'7', b'z', 0xBC, 0xAF, ..]) => "a 7z archive".into(),
        _ if start.starts_with(b"version https://git-lfs") => {
            "a Git LFS pointer: fetch the file with `git lfs pull`".into()
        }
        _ => format!("a file that starts with {}", quoted(start)),
    };
    Trouble(ErrorKind::WrongKind, format!("expected {}, found {found}", noun(wrapper)))
}

pub(super) fn cut_short(what: &str) -> Trouble {
    Trouble(ErrorKind::Unreadable, format!("{what} is cut short: copy or download it again"))
}

pub(super) fn damaged(what: &str, how: &str) -> Trouble {
    Trouble(ErrorKind::Unreadable, format!("{what} is damaged: {how}"))
}
