//! The open documents that are no sources. One that lies in a filestore is checked as it is typed.

use std::path::PathBuf;
use std::sync::Arc;

use filestore::internal::links;
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};
use rustc_hash::FxHashMap;

use super::Workspace;
use super::documents::apply;
use crate::lines::Lines;
use crate::lsp::uri;

/// A larger document is checked as it is on disk.
const MAX_BYTES: usize = 16 << 20;

/// By the path that the client gave.
pub type DataFiles = FxHashMap<PathBuf, DataFile>;

#[derive(Clone)]
pub struct DataFile {
    pub uri: Url,
    /// The real path of its file.
    pub identity: PathBuf,
    pub version: i32,
    /// The workspace's count of edits when this was last opened or changed.
    pub edit: u64,
    pub is_edited: bool,
    pub lines: Lines,
}

impl Workspace {
    pub(super) fn open_data(&mut self, item: TextDocumentItem) {
        let key = uri::to_path(&item.uri);
        if key.is_absolute() && item.text.len() <= MAX_BYTES {
            self.edits += 1;
            let (identity, lines) = (links::identity(&key), Lines::new(&item.text));
            let TextDocumentItem { uri, version, .. } = item;
            let file =
                DataFile { uri, identity, version, edit: self.edits, is_edited: false, lines };
            Arc::make_mut(&mut self.data_files).insert(key, file);
        }
    }

    pub(super) fn change_data(
        &mut self,
        uri: &Url,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        if let Some(file) = Arc::make_mut(&mut self.data_files).get_mut(&uri::to_path(uri)) {
            apply(&mut file.lines, changes, self.client.unit);
            self.edits += 1;
            (file.version, file.edit, file.is_edited) = (version, self.edits, true);
        }
    }

    pub fn has_data_file(&self, uri: &Url) -> bool {
        self.data_files.contains_key(&uri::to_path(uri))
    }

    pub fn close_data(&mut self, uri: &Url) {
        Arc::make_mut(&mut self.data_files).remove(&uri::to_path(uri));
    }
}
