//! What the disk held when a value was loaded. The metadata need not follow when items are
//! added to the value or taken from it.

use std::path::{Path, PathBuf};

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
    pub files: FxHashMap<PathBuf, ContentHash>,
    pub links: FxHashMap<PathBuf, ContentHash>,
    /// The path of each entry, by its path in the value.
    pub origins: FxHashMap<String, PathBuf>,
    /// How many items each list had, by its path in the value.
    pub lengths: FxHashMap<String, usize>,
    /// Every entry that was there.
    pub present: FxHashSet<PathBuf>,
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
                baseline.origins.entry(trail.clone()).or_insert_with(|| fault.path.clone());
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
        let path = self.moved(path);
        let hashes = if is_link { &mut self.links } else { &mut self.files };
        hashes.extend(hash.map(|hash| (path.clone(), hash)));
        self.origins.insert(trail.to_owned(), path.clone());
        self.present.insert(path);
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
