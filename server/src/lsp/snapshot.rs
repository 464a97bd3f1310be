//! The workspace at one moment, for a request to read on another thread, and the conversions
//! between its terms and the protocol's.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use analysis::{Database, File, FileRange, Status, TextRange, TextSize};
use lsp_types::{Location, Position, Range, TextEdit, Url};
use rustc_hash::FxHashMap;
use syntax::Edit;

use super::capabilities::Abilities;
use super::measure::Outcomes;
use super::settings::Settings;
use super::uri;
use super::workspace::{Document, Workspace};
use crate::lines::Lines;

/// While one lives, the next edit waits. So it is never held across an `await`.
pub struct Snapshot {
    pub db: Database,
    pub documents: Arc<FxHashMap<PathBuf, Document>>,
    pub client: Abilities,
    pub settings: Settings,
    pub measured: Arc<Outcomes>,
    lines: RefCell<FxHashMap<File, Lines>>,
}

impl Snapshot {
    pub fn of(workspace: &Workspace) -> Snapshot {
        Snapshot {
            db: workspace.db.clone(),
            documents: workspace.documents.clone(),
            client: workspace.client,
            settings: workspace.settings,
            measured: workspace.measured.clone(),
            lines: RefCell::default(),
        }
    }

    /// `None` for a file that is neither open nor read from disk.
    pub fn file(&self, uri: &Url) -> Option<File> {
        self.db.file(&uri::to_path(uri)).filter(|file| *file.status(&self.db) != Status::Wanted)
    }

    pub fn document(&self, file: File) -> Option<&Document> {
        self.documents.get(file.path(&self.db))
    }

    pub fn uri(&self, file: File) -> Option<Url> {
        self.document(file)
            .map(|open| open.uri.clone())
            .or_else(|| uri::from_path(file.path(&self.db)))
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
