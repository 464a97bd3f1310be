//! What the disk held when a value was loaded. The metadata need not follow when items are
//! added to the value or taken from it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::value::Step;
use crate::{Children, ContentHash, Cursor, ErrorKind, FileKind, Metadata};

/// The errors that leave an entry with its default value.
pub const FAULTS: [ErrorKind; 5] = [
    ErrorKind::Missing,
    ErrorKind::WrongKind,
    ErrorKind::Unreadable,
    ErrorKind::Cycle,
    ErrorKind::Limit,
];

#[derive(Default)]
pub struct Baseline {
    /// Where the filestore was then, and where it is now.
    roots: (PathBuf, PathBuf),
    pub files: FxHashMap<Arc<Path>, ContentHash>,
    pub links: FxHashMap<Arc<Path>, ContentHash>,
    /// The path of each entry, by its path in the value.
    pub origins: FxHashMap<Box<str>, Arc<Path>>,
    /// How many items each list had, by its path in the value.
    pub lengths: FxHashMap<String, usize>,
    /// The entries that were there, but for `files`.
    pub others: FxHashSet<Arc<Path>>,
    /// The entries that could not be loaded.
    pub faulty: FxHashSet<PathBuf>,
    /// The first release loaded the value.
    pub is_old: bool,
}

impl Baseline {
    pub fn new(then: &Path, now: &Path) -> Baseline {
        Baseline { roots: (then.to_owned(), now.to_owned()), ..Baseline::default() }
    }

    pub fn of(cursor: &Cursor, metadata: &Metadata) -> Baseline {
        let mut baseline = Baseline::new(&cursor.root, &cursor.root);
        let mut pending = vec![(String::new(), metadata)];
        while let Some((trail, metadata)) = pending.pop() {
            if let Some(info) = &metadata.info {
                baseline.add(&trail, &info.path, info.kind == FileKind::Link, metadata.hash);
            }
            let faults = metadata.errors.iter().filter(|error| FAULTS.contains(&error.kind));
            for fault in faults {
                baseline.faulty.insert(fault.path.clone());
                baseline.origins.entry(trail[..].into()).or_insert_with(|| (*fault.path).into());
            }
            let mut push = |step: Step, child| pending.push((format!("{trail}{step}"), child));
            match &metadata.children {
                Children::List(all) => {
                    baseline.lengths.insert(trail.clone(), all.len());
                    all.iter().enumerate().for_each(|(at, it)| push(Step::Index(at), it))
                }
                Children::Map(all) => all.iter().for_each(|(key, it)| push(Step::Key(key), it)),
                Children::Fields(all) => {
                    all.iter().for_each(|(name, it)| push(Step::Field(name), it))
                }
                Children::Option(Some(inner)) => pending.push((trail, inner)),
                Children::Option(None) | Children::None => {}
            }
        }
        baseline
    }

    pub fn add(&mut self, trail: &str, path: &Path, is_link: bool, hash: Option<ContentHash>) {
        let is_there = self.roots.0.as_os_str() == self.roots.1.as_os_str() && path.is_absolute();
        let path: Arc<Path> = if is_there { path.into() } else { self.moved(path).into() };
        let hashes = if is_link { &mut self.links } else { &mut self.files };
        hashes.extend(hash.map(|hash| (path.clone(), hash)));
        self.origins.insert(trail.into(), path.clone());
        self.others.extend((is_link || hash.is_none()).then_some(path));
    }

    pub fn was_present(&self, path: &Path) -> bool {
        self.files.contains_key(path) || self.others.contains(path)
    }

    /// Whether an entry at or below `top` was there.
    pub fn has_seen_inside(&self, top: &Path) -> bool {
        self.others.iter().chain(self.files.keys()).any(|it| it.starts_with(top))
    }

    /// The path of the entry that was loaded at this path in the value.
    pub fn origin(&self, trail: &str) -> Option<&Path> {
        self.origins.get(trail).map(|it| &**it)
    }

    pub fn root(&self) -> &Path {
        &self.roots.1
    }

    /// Where a path of that time is now. A relative one starts at the root.
    pub fn moved(&self, path: &Path) -> PathBuf {
        let inside = path.strip_prefix(&self.roots.0).unwrap_or(path);
        self.roots.1.join(inside).components().collect()
    }
}
