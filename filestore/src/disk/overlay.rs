//! The disk as it would be after a store.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::{fs, io};

use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::case::NewNames;
use super::entries::{Entries, Listed, Listing, Opened, Real};
use super::{Entry, MAX_LINKS, Stat, bytes_of, path_of, system};
use crate::lock::lock;

/// How the names of staging files start, before the process and an index. No listing shows them.
pub const STAGING_PREFIX: &str = ".iforest-staged-";

pub fn is_staging(name: &[u8]) -> bool {
    let rest = str::from_utf8(name).ok().and_then(|name| name.strip_prefix(STAGING_PREFIX));
    let numbers = rest.and_then(|rest| rest.split_once('-'));
    numbers
        .is_some_and(|(process, index)| process.parse::<u32>().and(index.parse::<usize>()).is_ok())
}

/// What a path holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// Nothing.
    Absent,
    /// A file with these bytes.
    File(Vec<u8>),
    /// A symbolic link with this target.
    Link(PathBuf),
    /// A directory. Its entries have changes of their own.
    Directory,
}

/// An entry with its contents or its target. `None` where one is removed.
type Staged = Option<(Entry, Bytes)>;

#[derive(Default)]
pub struct Overlay {
    /// By path, with links resolved.
    entries: Mutex<BTreeMap<PathBuf, Staged>>,
    /// Paths that listings show although they may not exist yet.
    expected: Mutex<Vec<PathBuf>>,
    /// Where directories lead, or each step in a deep tree would look at all those above it again.
    resolved: Mutex<FxHashMap<PathBuf, PathBuf>>,
    /// The files whose values the store has compared already, by their paths in the spec.
    unchanged: OnceLock<Arc<FxHashSet<Arc<Path>>>>,
    /// Goes up whenever a listing may have changed, other than by one of the `new_names`.
    generation: AtomicU64,
    new_names: Mutex<NewNames>,
    keeps_spelling: bool,
}

impl Overlay {
    /// Whether a path that was resolved before still leads through no link.
    pub(crate) fn is_resolved(path: &Path, follows: bool) -> bool {
        let overlay = Overlay { keeps_spelling: true, ..Overlay::default() };
        overlay.resolve(path, follows).is_ok_and(|real| real == path)
    }

    pub(crate) fn put(&self, real: &Path, state: &State) {
        let staged = match state {
            State::Absent => None,
            State::File(bytes) => Some((Entry::File, Bytes::copy_from_slice(bytes))),
            State::Link(target) => Some((Entry::Link, bytes_of(target))),
            State::Directory => Some((Entry::Directory, Bytes::new())),
        };
        let before = self.stat_resolved(real);
        if before.is_err() {
            lock(&self.new_names).add(real);
        }
        let is_plain = match before {
            Ok(stat) => stat.entry == Entry::File && matches!(state, State::File(_)),
            Err(_) => matches!(state, State::File(_) | State::Directory),
        };
        self.generation.fetch_add(u64::from(!is_plain), Relaxed);
        lock(&self.entries).insert(real.to_owned(), staged);
        lock(&self.resolved).clear();
    }

    /// Runs `work` with listings that also show the way to each of `paths`.
    pub(crate) fn listing_too<T>(&self, paths: Vec<PathBuf>, work: impl FnOnce() -> T) -> T {
        let change = u64::from(!paths.is_empty());
        *lock(&self.expected) = paths;
        self.generation.fetch_add(change, Relaxed);
        let result = work();
        lock(&self.expected).clear();
        self.generation.fetch_add(change, Relaxed);
        result
    }

    pub(crate) fn note_unchanged(&self, files: Arc<FxHashSet<Arc<Path>>>) {
        _ = self.unchanged.set(files);
    }

    pub(crate) fn is_unchanged(&self, path: &Path) -> bool {
        self.unchanged.get().is_some_and(|files| files.contains(path))
    }

    /// The name of a staged entry that differs from this path's at most in letter case or Unicode form.
    pub(super) fn new_spelling(&self, path: &Path) -> Option<OsString> {
        let real = self.resolve_directory(path.parent()?).ok()?.join(path.file_name()?);
        lock(&self.new_names).get(&real).cloned()
    }

    pub(super) fn generation(&self) -> u64 {
        self.generation.load(Relaxed)
    }

    /// `None` if the disk has the answer. It has none for what lies under a staged entry.
    fn get(&self, real: &Path) -> Option<Staged> {
        let entries = lock(&self.entries);
        let is_hidden =
            || !entries.is_empty() && real.ancestors().any(|it| entries.contains_key(it));
        entries.get(real).cloned().or_else(|| is_hidden().then_some(None))
    }

    /// Whether a change decides what is at this path.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        self.resolve(path, false).is_ok_and(|real| self.get(&real).is_some())
    }

    /// The contents of a staged file.
    pub(crate) fn file(&self, path: &Path) -> Option<Bytes> {
        let staged = self.get(&self.resolve(path, true).ok()?)??;
        (staged.0 == Entry::File).then_some(staged.1)
    }

    /// A full path without links, except for the last name unless that is followed. It need not exist.
    /// Where letter case is ignored, it is spelt as its entry is.
    pub(crate) fn resolve(&self, path: &Path, follows: bool) -> io::Result<PathBuf> {
        let names = |path: &Path| path.iter().rev().map(OsString::from).collect::<Vec<_>>();
        let (mut real, mut pending) = match path.parent().zip(path.file_name()) {
            Some((parent, name)) => (self.resolve_directory(parent)?, vec![name.into()]),
            None => (PathBuf::new(), names(path)),
        };
        let mut links = 0;
        while let Some(name) = pending.pop() {
            if name == ".." {
                if self.stat_resolved(&real)?.entry != Entry::Directory {
                    return Err(io::ErrorKind::NotADirectory.into());
                }
                real.pop();
            } else if name != "." {
                real.push(name);
                if !self.keeps_spelling
                    && let Some(name) = lock(&self.new_names).respelling(&real)
                {
                    real.set_file_name(name);
                }
                // A drive alone, `C:`, stands for its current directory.
                if (follows || !pending.is_empty())
                    && real.has_root()
                    && let Ok(target) = self.target(&real)
                {
                    links += 1;
                    if links > MAX_LINKS {
                        return Err(system::loop_error());
                    }
                    real.pop();
                    pending.extend(names(&target));
                }
            }
        }
        Ok(real)
    }

    fn resolve_directory(&self, path: &Path) -> io::Result<PathBuf> {
        if let Some(real) = lock(&self.resolved).get(path) {
            return Ok(real.clone());
        }
        let real = with_stack(|| self.resolve(path, true))?;
        lock(&self.resolved).insert(path.to_owned(), real.clone());
        Ok(real)
    }

    fn target(&self, real: &Path) -> io::Result<PathBuf> {
        match self.get(real) {
            None => fs::read_link(real),
            Some(Some((Entry::Link, target))) => Ok(path_of(&target).into_owned()),
            Some(_) => Err(io::ErrorKind::InvalidInput.into()),
        }
    }

    pub(crate) fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        self.stat_resolved(&self.resolve(path, follows)?)
    }

    fn stat_resolved(&self, real: &Path) -> io::Result<Stat> {
        match self.get(real) {
            None => Stat::read(real, false),
            Some(None) => Err(io::ErrorKind::NotFound.into()),
            Some(Some((entry, bytes))) => Ok(Stat::staged(real, entry, bytes.len() as u64)),
        }
    }
}

impl Entries for Overlay {
    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        Overlay::stat(self, path, follows)
    }

    fn list(&self, path: &Path) -> io::Result<Listing> {
        let real = self.resolve(path, true)?;
        let first = |inner: &Path, outer: &Path| {
            Some(inner.strip_prefix(outer).ok()?.iter().next()?.as_encoded_bytes().to_vec())
        };
        let expected = |inner: &PathBuf| {
            let name = first(inner, path)?;
            let is_new = || self.stat(&path.join(path_of(&name)), false).is_err();
            let entry = (inner.parent() != Some(path) && is_new()).then_some(Entry::Directory);
            Some(Listed { name, entry })
        };
        let expected: Vec<Listed> = lock(&self.expected).iter().filter_map(expected).collect();
        let mut all: Vec<Listed> = match self.get(&real) {
            None if expected.is_empty() || real.exists() => {
                Real.list(&real)?.collect::<io::Result<_>>()?
            }
            _ => Vec::new(),
        };
        let entries = lock(&self.entries);
        let below = entries.range(real.clone()..).take_while(|it| it.0.starts_with(&real));
        all.extend(below.filter_map(|it| Some(Listed { name: first(it.0, &real)?, entry: None })));
        all.retain_mut(|listed| match entries.get(&real.join(path_of(&listed.name))) {
            Some(Some((entry, _))) => {
                listed.entry = Some(*entry);
                true
            }
            removed => removed.is_none(),
        });
        Ok(Box::new(all.into_iter().chain(expected).map(Ok)))
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.target(&self.resolve(path, false)?)
    }

    /// A change may make the links on the way lead elsewhere.
    fn open(&self, path: &Path) -> io::Result<Opened> {
        match self.file(path) {
            Some(bytes) => Ok(Opened::Bytes(bytes)),
            None => Real.open(&self.resolve(path, true)?),
        }
    }
}
