//! Gives a source one path, however many symbolic links lead to it.
//!
//! A path written in a source counts from the folder that the source really lies in. Only where
//! nothing is there does it count from the links that led to the source, which is how a folder of
//! links to scattered files still works.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use analysis::{Database, FileKind, normalize};
use rustc_hash::FxHashMap;

use super::read_text;

/// How many other paths of one file are remembered. A cycle of links gives it endless ones.
const MAX_SPELLINGS: usize = 4;
/// No system opens a longer path.
const MAX_PATH_BYTES: usize = 1 << 15;

/// What is known about the links among some sources.
#[derive(Default)]
pub struct Links(Mutex<Known>);

#[derive(Default)]
struct Known {
    spellings: FxHashMap<PathBuf, Vec<PathBuf>>,
    /// By source and the path written in it. Kept, so that typing never waits for the disk twice.
    imports: FxHashMap<(PathBuf, String), PathBuf>,
}

impl Links {
    /// A database whose imports follow links, and what it asks about them.
    pub fn database() -> (Database, Arc<Links>) {
        let links = Arc::new(Links::default());
        (Database::with_links(links.clone()), links)
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The [`identity`] of a source that was reached by this path.
    pub fn reach(&self, path: &Path) -> PathBuf {
        let (identity, spelling) = (identity(path), normalize(path));
        if identity != spelling {
            let mut known = self.known();
            let spellings = known.spellings.entry(identity.clone()).or_default();
            if spellings.len() < MAX_SPELLINGS && !spellings.contains(&spelling) {
                spellings.push(spelling);
            }
        }
        identity
    }

    /// Looks at the disk again. True if an import now means another file, and so the database needs
    /// [`Database::relink`].
    pub fn refresh(&self) -> bool {
        let spellings = || self.known().spellings.values().map(Vec::len).sum::<usize>();
        let mut has_changed = false;
        loop {
            let (before, imports) = (spellings(), self.known().imports.clone());
            for ((source, path), old) in imports {
                has_changed |= self.look_up(&source, &path) != old;
            }
            if spellings() == before {
                return has_changed;
            }
        }
    }

    /// Reads all that the files of `db` import.
    pub fn load_imports(&self, db: &mut Database) {
        db.load_imports(read_text);
        while self.refresh() {
            db.relink();
            db.load_imports(read_text);
        }
    }

    fn look_up(&self, source: &Path, path: &str) -> PathBuf {
        let found = self.reach(&analysis::Links::beside(self, source, path));
        self.through_links(source, path).iter().for_each(|other| drop(self.reach(other)));
        self.known().imports.insert((source.to_owned(), path.to_owned()), found.clone());
        found
    }

    /// Where `path` leads from each link to `source`.
    fn through_links(&self, source: &Path, path: &str) -> Vec<PathBuf> {
        let known = self.known();
        let spellings = known.spellings.get(source).into_iter().flatten();
        spellings.map(|spelling| normalize(&folder_of(spelling).join(path))).collect()
    }
}

impl analysis::Links for Links {
    fn import(&self, source: &Path, path: &str) -> PathBuf {
        let known = self.known().imports.get(&(source.to_owned(), path.to_owned())).cloned();
        known.unwrap_or_else(|| self.look_up(source, path))
    }

    fn beside(&self, source: &Path, path: &str) -> PathBuf {
        let (own, mut others) = (folder_of(source).join(path), self.through_links(source, path));
        let mut below = Path::new(path).components().skip_while(|it| !is_name(it));
        others.extend(below.any(|it| it == Component::ParentDir).then(|| normalize(&own)));
        if others.is_empty() || own.is_relative() || own.exists() {
            return own;
        }
        others.into_iter().find(|other| other.exists()).unwrap_or(own)
    }
}

/// The one path of a source, which need not exist. A link to a file of another extension is a source
/// of its own, since the extension says how it is read.
pub fn identity(path: &Path) -> PathBuf {
    let real = real(path);
    if FileKind::from_path(&real) == FileKind::from_path(path) { real } else { entry(path) }
}

/// The real path of the entry itself, even if it is a link.
pub fn entry(path: &Path) -> PathBuf {
    match path.parent().zip(path.file_name()) {
        Some((folder, name)) => real(folder).join(name),
        None => real(path),
    }
}

/// `path` without links, as far as it exists. A relative one stands for nothing on disk.
pub fn real(path: &Path) -> PathBuf {
    let is_on_disk = path.is_absolute() && path.as_os_str().len() <= MAX_PATH_BYTES;
    let resolved = path
        .ancestors()
        .take_while(|_| is_on_disk)
        .find_map(|start| Some(canonical(start).ok()?.join(path.strip_prefix(start).ok()?)));
    normalize(resolved.as_deref().unwrap_or(path))
}

/// As [`Path::canonicalize`], in the form that other paths have.
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().map(plain)
}

/// Windows answers `\\?\C:\…`, in which `..` and `/` have no meaning.
fn plain(path: PathBuf) -> PathBuf {
    match path.to_str().and_then(|text| text.strip_prefix(r"\\?\")) {
        Some(share) if let Some(share) = share.strip_prefix(r"UNC\") => {
            format!(r"\\{share}").into()
        }
        Some(drive) => drive.into(),
        None => path,
    }
}

fn folder_of(source: &Path) -> &Path {
    source.parent().unwrap_or(Path::new(""))
}

fn is_name(component: &Component) -> bool {
    matches!(component, Component::Normal(_))
}
