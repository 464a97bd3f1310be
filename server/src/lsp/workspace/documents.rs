//! The open documents.
//!
//! Through links, one file can be open twice with two texts. The one that was edited last is the
//! file; the other is checked apart, as an old revision is, until it has the same text again.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{File, FileKind, Status};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;
use crate::lines::{Lines, Unit};
use crate::lsp::uri;
use crate::ownership::is_source;

/// By the path that the client gave.
pub type Documents = FxHashMap<PathBuf, Document>;

#[derive(Clone)]
pub struct Document {
    /// As the client spells it.
    pub uri: Url,
    /// The real path of its file.
    pub identity: PathBuf,
    pub version: i32,
    /// The workspace's count of edits when this was last opened or changed.
    pub edit: u64,
    /// Has this document's text.
    pub file: File,
    pub lines: Lines,
}

impl Workspace {
    pub fn document(&self, uri: &Url) -> Option<&Document> {
        self.documents.get(&uri::to_path(uri))
    }

    pub fn is_open(&self, identity: &Path) -> bool {
        !self.opened_as(identity).is_empty()
    }

    /// The folders of the open sources that no walk of the workspace finds.
    pub fn stray_folders(&self) -> FxHashSet<PathBuf> {
        let db = &self.db;
        let is_stray = |it: &&Document| {
            it.identity.is_absolute()
                && !self.scope.members.contains(&it.identity)
                && is_source(db, it.file)
        };
        let strays = self.documents.values().filter(is_stray);
        strays.filter_map(|it| Some(it.identity.parent()?.to_owned())).collect()
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        // The path alone: a revision's URI goes on with a query.
        let kind = FileKind::from_path(Path::new(item.uri.path()))
            .or_else(|| FileKind::from_language_id(&item.language_id));
        let Some(kind) = kind else { return self.open_data(item) };
        let key = uri::to_path(&item.uri);
        let identity = self.links.reach(&key);
        let others = self.opened_as(&identity).iter().any(|other| *other != key);
        let path = if others { uri::detached(&item.uri) } else { identity.clone() };
        let file = self.db.set_file(&path, kind, &item.text);
        if self.stamps.contains_key(&identity) {
            Arc::make_mut(&mut self.stamps).remove(&identity);
        }
        self.edits += 1;
        let (lines, edit) = (Lines::new(&item.text), self.edits);
        let document =
            Document { uri: item.uri, identity, version: item.version, edit, file, lines };
        Arc::make_mut(&mut self.documents).insert(key.clone(), document);
        if others {
            self.share_or_detach(&key);
        }
        self.load_imports();
    }

    pub fn change(
        &mut self,
        uri: &Url,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let (key, unit) = (uri::to_path(uri), self.client.unit);
        let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&key) else {
            return self.change_data(uri, version, changes);
        };
        apply(&mut document.lines, changes, unit);
        self.edits += 1;
        (document.version, document.edit) = (version, self.edits);
        self.make_current(&key);
    }

    /// Unsaved edits go with the document: the file is again what is on disk.
    pub fn close(&mut self, uri: &Url) {
        let Some(closed) = Arc::make_mut(&mut self.documents).remove(&uri::to_path(uri)) else {
            return;
        };
        let others = self.opened_as(&closed.identity).into_iter();
        let latest = others.max_by_key(|key| self.documents[key].edit);
        match latest {
            _ if *closed.file.path(&self.db) != closed.identity => self.drop_text(closed.file),
            Some(other) => self.make_current(&other),
            None => self.reload(&closed.identity),
        }
        let strays = self.stray_folders();
        if self.scope.neighbours.keys().any(|folder| !strays.contains(folder)) {
            Arc::make_mut(&mut self.scope).neighbours.retain(|folder, _| strays.contains(folder));
        }
        self.forget_unneeded();
    }

    fn opened_as(&self, identity: &Path) -> Vec<PathBuf> {
        let same = self.documents.iter().filter(|it| it.1.identity.as_os_str() == identity);
        same.map(|(key, _)| key.clone()).collect()
    }

    /// Gives the file this document's text.
    fn make_current(&mut self, key: &Path) {
        let Document { identity, file, lines, .. } = self.documents[key].clone();
        let current = self.db.set_file(&identity, file.kind(&self.db), &lines.text());
        self.move_to(key, current);
        for other in self.opened_as(&identity).iter().filter(|other| *other != key) {
            self.share_or_detach(other);
        }
        self.load_imports();
    }

    fn share_or_detach(&mut self, key: &Path) {
        let Document { uri, identity, file, lines, .. } = self.documents[key].clone();
        let text = lines.text();
        let file = match self.db.file(&identity) {
            Some(shared) if **shared.text(&self.db) == *text => shared,
            _ => self.db.set_file(&uri::detached(&uri), file.kind(&self.db), &text),
        };
        self.move_to(key, file);
    }

    fn move_to(&mut self, key: &Path, file: File) {
        let Some(document) = Arc::make_mut(&mut self.documents).get_mut(key) else { return };
        let old = std::mem::replace(&mut document.file, file);
        if old != file && uri::is_detached(old.path(&self.db)) {
            self.drop_text(old);
        }
    }

    fn drop_text(&mut self, file: File) {
        let path = file.path(&self.db).clone();
        self.db.set_absent(&path, Status::Wanted);
    }
}

pub(super) fn apply(lines: &mut Lines, changes: Vec<TextDocumentContentChangeEvent>, unit: Unit) {
    for change in changes {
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
}
