//! The workspace at one moment, for a request to read on another thread, and the conversions
//! between its terms and the protocol's.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::diagnostics::Suspects;
use analysis::graph::reachable;
use analysis::{Database, File, FileRange, Status, TextRange, TextSize};
use filestore::internal::links;
use lsp_types::{Location, Position, Range, TextEdit, Url};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Edit;

use super::capabilities::Abilities;
use super::measure::Outcomes;
use super::scope::Scope;
use super::settings::Settings;
use super::stamp::Stamp;
use super::uri;
use super::workspace::{DataFiles, Document, Documents, Stamps, Workspace};
use crate::lines::Lines;
use crate::ownership;

/// While one lives, the next edit waits. So it is never held across an `await`.
pub struct Snapshot {
    pub db: Database,
    pub documents: Arc<Documents>,
    pub data_files: Arc<DataFiles>,
    pub scope: Arc<Scope>,
    pub suspects: Arc<Suspects>,
    pub client: Abilities,
    pub settings: Settings,
    pub measured: Arc<Outcomes>,
    pub revision: u64,
    stamps: Arc<Stamps>,
    lines: RefCell<FxHashMap<File, Lines>>,
    /// The `edit` of the document that the request names, which decides between two with one file.
    asked: Cell<Option<u64>>,
    outdated: RefCell<Vec<PathBuf>>,
}

impl Snapshot {
    pub fn of(workspace: &Workspace) -> Snapshot {
        Snapshot {
            db: workspace.db.clone(),
            documents: workspace.documents.clone(),
            data_files: workspace.data_files.clone(),
            scope: workspace.scope.clone(),
            suspects: workspace.suspects.clone(),
            client: workspace.client,
            settings: workspace.configuration.settings(),
            measured: workspace.measured.clone(),
            revision: workspace.revision,
            stamps: workspace.stamps.clone(),
            lines: RefCell::default(),
            asked: Cell::default(),
            outdated: RefCell::default(),
        }
    }

    /// `None` for a file that is neither open nor read from disk.
    pub fn file(&self, uri: &Url) -> Option<File> {
        let path = uri::to_path(uri);
        if let Some(document) = self.documents.get(&path) {
            self.asked.set(self.asked.get().or(Some(document.edit)));
            return Some(document.file);
        }
        self.db
            .file(&links::identity(&path))
            .filter(|file| *file.status(&self.db) != Status::Wanted)
    }

    pub fn document(&self, file: File) -> Option<&Document> {
        let open = self.documents.values().filter(|document| document.file == file);
        open.max_by_key(|document| (Some(document.edit) == self.asked.get(), document.edit))
    }

    /// As the client spells the document, or the workspace folder that the file is in.
    pub fn uri(&self, file: File) -> Option<Url> {
        match self.document(file) {
            Some(open) => Some(open.uri.clone()),
            None => self.uri_of_path(file.path(&self.db)),
        }
    }

    pub fn uri_of_path(&self, real: &Path) -> Option<Url> {
        self.scope.uri_of(real)
    }

    /// The closed files that belong to other programs.
    pub fn foreign_files(&self) -> FxHashSet<File> {
        let open: FxHashSet<File> = self.documents.values().map(|it| it.file).collect();
        ownership::foreign(&self.db, |file| open.contains(&file))
    }

    /// Whether the file was there when it was last looked for.
    pub fn exists_on_disk(&self, file: File) -> bool {
        self.stamps.get(file.path(&self.db)).is_some_and(|stamp| stamp.exists())
    }

    /// Has the request start again, with this file as it is on disk now.
    pub fn mark_outdated(&self, path: &Path) {
        self.outdated.borrow_mut().push(path.to_owned());
    }

    /// Marks what `file` imports and has changed on disk, without waiting for the next look.
    pub fn mark_outdated_imports(&self, file: File) {
        let imports = |file: File| {
            file.index(&self.db).imports.iter().flat_map(|it| &it.candidates).copied().collect()
        };
        for path in reachable([file], imports).into_iter().map(|file| file.path(&self.db)) {
            if self.stamps.get(path).is_some_and(|stamp| *stamp != Stamp::of(path)) {
                self.mark_outdated(path);
            }
        }
    }

    pub fn outdated(&self) -> Vec<PathBuf> {
        self.outdated.take()
    }

    fn with_lines<T>(&self, file: File, use_lines: impl FnOnce(&Lines) -> T) -> T {
        let lines = || {
            self.document(file)
                .map_or_else(|| Lines::new(file.text(&self.db)), |it| it.lines.clone())
        };
        use_lines(self.lines.borrow_mut().entry(file).or_insert_with(lines))
    }

    pub fn offset(&self, file: File, at: Position) -> TextSize {
        let (line, column) = (at.line as usize, at.character as usize);
        let offset = self.with_lines(file, |lines| lines.offset(line, column, self.client.unit));
        // A document past the size limit has text here but none in the database.
        offset.min(TextSize::of(&**file.text(&self.db)))
    }

    pub fn text_range(&self, file: File, range: Range) -> TextRange {
        TextRange::empty(self.offset(file, range.start)).cover_offset(self.offset(file, range.end))
    }

    pub fn position(&self, file: File, offset: TextSize) -> Position {
        let (line, column) =
            self.with_lines(file, |lines| lines.position(offset, self.client.unit));
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, file: File, range: TextRange) -> Range {
        Range::new(self.position(file, range.start()), self.position(file, range.end()))
    }

    pub fn text_edit(&self, file: File, edit: &Edit) -> TextEdit {
        TextEdit::new(self.range(file, edit.range), edit.text.clone())
    }

    pub fn location(&self, place: FileRange) -> Option<Location> {
        Some(Location::new(self.uri(place.file)?, self.range(place.file, place.range)))
    }
}
