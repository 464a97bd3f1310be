//! The server's state: open documents, files from disk, and the database that holds both.
//!
//! The database knows a file by its real path. The client may know it by several.

mod data_files;
mod documents;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::diagnostics::Suspects;
use analysis::graph::reachable;
use analysis::{Database, File, FileKind, Status};
pub use data_files::{DataFile, DataFiles};
pub use documents::{Document, Documents};
use filestore::internal::links::Links;
use rustc_hash::{FxHashMap, FxHashSet};

use super::capabilities::Abilities;
use super::measure::Outcomes;
use super::scope::Scope;
use super::settings::Configuration;
use super::stamp::{Reading, Stamp};
use super::uri;

pub type Stamps = FxHashMap<PathBuf, Stamp>;

pub struct Workspace {
    pub db: Database,
    pub links: Arc<Links>,
    pub documents: Arc<Documents>,
    pub data_files: Arc<DataFiles>,
    /// Each closed file in the database, with how it stood when it was read.
    pub stamps: Arc<Stamps>,
    pub scope: Arc<Scope>,
    pub suspects: Arc<Suspects>,
    pub client: Abilities,
    pub configuration: Configuration,
    pub measured: Arc<Outcomes>,
    /// How often a document was opened or changed.
    pub edits: u64,
    /// How often anything was changed.
    pub revision: u64,
    /// How many requests need files from outside the scope to stay.
    pub surveys: usize,
}

impl Default for Workspace {
    fn default() -> Workspace {
        let links = Arc::new(Links::default());
        Workspace {
            db: Database::with_links(Arc::new(EditorLinks(links.clone()))),
            links,
            documents: Arc::default(),
            data_files: Arc::default(),
            stamps: Arc::default(),
            scope: Arc::default(),
            suspects: Arc::default(),
            client: Abilities::default(),
            configuration: Configuration::default(),
            measured: Arc::default(),
            edits: 0,
            revision: 0,
            surveys: 0,
        }
    }
}

/// The disk's links. A detached text leads nowhere, so it is never taken for a file's user.
struct EditorLinks(Arc<Links>);

impl analysis::Links for EditorLinks {
    fn import(&self, source: &Path, path: &str) -> PathBuf {
        if uri::is_detached(source) { source.join("import") } else { self.0.import(source, path) }
    }

    fn beside(&self, source: &Path, path: &str) -> PathBuf {
        self.0.beside(source, path)
    }
}

impl Workspace {
    pub fn reload(&mut self, path: &Path) {
        self.set_from_disk(path, Reading::of(path));
        self.load_imports();
    }

    /// An open document's text wins over the disk's.
    pub fn set_from_disk(&mut self, path: &Path, Reading { stamp, text }: Reading) {
        if self.is_open(path) {
            return;
        }
        match (text, FileKind::from_path(path)) {
            (Ok(text), Some(kind)) => self.db.set_file(path, kind, &text),
            (Ok(_), None) => self.db.set_absent(path, Status::Unreadable("it is no source".into())),
            (Err(status), _) => self.db.set_absent(path, status),
        };
        Arc::make_mut(&mut self.stamps).insert(path.to_owned(), stamp);
    }

    pub fn load_imports(&mut self) {
        self.db.load_imports(|path| {
            let Reading { stamp, text } = Reading::of(path);
            Arc::make_mut(&mut self.stamps).insert(path.to_owned(), stamp);
            text
        });
    }

    /// The closed files that are out of scope, and that nothing else imports.
    pub fn unneeded(&self) -> Vec<File> {
        let db = &self.db;
        let outside =
            self.stamps.keys().filter(|path| self.surveys == 0 && !self.scope.holds(path));
        let outside: FxHashSet<File> = outside.filter_map(|path| db.file(path)).collect();
        let is_imported = |file: &File| db.importers(*file).iter().any(|it| !outside.contains(it));
        let imports = |file: File| {
            file.index(db).imports.iter().flat_map(|it| &it.candidates).copied().collect()
        };
        let needed = reachable(outside.iter().copied().filter(is_imported), imports);
        outside.difference(&needed).copied().collect()
    }

    pub fn forget_unneeded(&mut self) {
        for file in self.unneeded() {
            let path = file.path(&self.db).clone();
            self.db.forget(&path);
            Arc::make_mut(&mut self.stamps).remove(&path);
        }
    }
}
