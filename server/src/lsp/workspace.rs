//! The server's state: open documents, files from disk, and the database that holds both.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, File, FileKind, Status};
use filestore::internal::source;
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};
use rustc_hash::FxHashMap;

use super::capabilities::Abilities;
use super::disk::Stamp;
use super::measure::Outcomes;
use super::settings::Settings;
use super::uri;
use crate::lines::Lines;

#[derive(Clone)]
pub struct Document {
    /// As the client spells it.
    pub uri: Url,
    pub version: i32,
    /// The workspace's count of edits when this was last opened or changed.
    pub edit: u64,
    pub file: File,
    pub lines: Lines,
}

#[derive(Default)]
pub struct Workspace {
    pub db: Database,
    pub documents: Arc<FxHashMap<PathBuf, Document>>,
    /// Each file that was read from disk, with how it stood then.
    pub stamps: FxHashMap<PathBuf, Stamp>,
    pub folders: Vec<PathBuf>,
    pub client: Abilities,
    pub settings: Settings,
    pub measured: Arc<Outcomes>,
    /// How often a document was opened or changed.
    pub edits: u64,
}

impl Workspace {
    pub fn document(&self, uri: &Url) -> Option<&Document> {
        self.documents.get(&uri::to_path(uri))
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let path = uri::to_path(&item.uri);
        let kind =
            FileKind::from_path(&path).or_else(|| FileKind::from_language_id(&item.language_id));
        let Some(kind) = kind else { return };
        let file = self.db.set_file(&path, kind, &item.text);
        self.edits += 1;
        let (lines, edit) = (Lines::new(&item.text), self.edits);
        self.stamps.remove(&path);
        let document = Document { uri: item.uri, version: item.version, edit, file, lines };
        Arc::make_mut(&mut self.documents).insert(path, document);
        self.load_imports();
    }

    pub fn change(
        &mut self,
        uri: &Url,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let (path, unit) = (uri::to_path(uri), self.client.unit);
        let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&path) else { return };
        for change in changes {
            let lines = &mut document.lines;
            match change.range {
                Some(range) => {
                    let ends = [range.start, range.end];
                    let ends =
                        ends.map(|at| lines.offset(at.line as usize, at.character as usize, unit));
                    lines.replace(ends, &change.text);
                }
                None => *lines = Lines::new(&change.text),
            }
        }
        self.edits += 1;
        (document.version, document.edit) = (version, self.edits);
        let kind = document.file.kind(&self.db);
        self.db.set_file(&path, kind, &document.lines.text());
        self.load_imports();
    }

    /// Unsaved edits go with the document: the file is again what is on disk.
    pub fn close(&mut self, uri: &Url) {
        let path = uri::to_path(uri);
        if Arc::make_mut(&mut self.documents).remove(&path).is_some() {
            self.reload(&path);
        }
    }

    /// The files of a removed folder are forgotten, unless an import needs them.
    pub fn change_folders(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(added.into_iter().filter(|folder| folder.is_absolute()));
        let is_in =
            |path: &Path, folders: &[PathBuf]| folders.iter().any(|it| path.starts_with(it));
        for (path, _) in
            self.stamps.extract_if(|path, _| is_in(path, removed) && !is_in(path, &self.folders))
        {
            self.db.forget(&path);
        }
        self.load_imports();
    }

    pub fn reload(&mut self, path: &Path) {
        let (stamp, contents) = read(path);
        self.set_from_disk(path, stamp, contents);
        self.load_imports();
    }

    /// An open document's text wins over the disk's.
    pub fn set_from_disk(&mut self, path: &Path, stamp: Stamp, contents: Result<String, Status>) {
        if self.documents.contains_key(path) {
            return;
        }
        self.stamps.insert(path.to_owned(), stamp);
        match (contents, FileKind::from_path(path)) {
            (Ok(text), Some(kind)) => self.db.set_file(path, kind, &text),
            (Ok(_), None) => self.db.set_absent(path, Status::Unreadable("it is no source".into())),
            (Err(status), _) => self.db.set_absent(path, status),
        };
    }

    pub fn load_imports(&mut self) {
        self.db.load_imports(|path| {
            let (stamp, contents) = read(path);
            self.stamps.insert(path.to_owned(), stamp);
            contents
        });
    }
}

/// The stamp is taken first, so that a change during the read is noticed later.
pub fn read(path: &Path) -> (Stamp, Result<String, Status>) {
    if path.is_relative() {
        let reason = "this document is not saved in a folder yet";
        return (Stamp::default(), Err(Status::Unreadable(reason.into())));
    }
    (Stamp::of(path), source::read_text(path))
}
