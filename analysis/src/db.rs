//! The salsa database and its inputs.
//!
//! Items are inputs, not derived values: setting a file's text scans it and touches only the items
//! whose text changed. So an unchanged definition is never parsed again.
//!
//! All that queries read is durable, except the text of the items that have been typed in. So after
//! a keystroke salsa need not even confirm a result that does not depend on one of those.

mod index;
mod links;
mod namespace;
mod update;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use syntax::outline::{Block, ItemKind};
use syntax::{FileKind, Parse, Region, SyntaxError, TextRange, TextSize};

use crate::dialect::Dialect;
use crate::normalize;
pub use index::{Import, Index};
pub use links::Links;
pub use namespace::{Name, Namespace};

/// The largest source that is read.
pub const MAX_FILE_BYTES: usize = 64 << 20;

pub type Db = dyn salsa::Database;

/// A clone is a snapshot for another thread. A change cancels the snapshots' queries, and waits
/// until all are dropped.
#[salsa::db]
#[derive(Clone, Default)]
pub struct Database {
    storage: salsa::Storage<Self>,
    files: Arc<FxHashMap<PathBuf, File>>,
    links: Option<Arc<dyn Links>>,
    importers: Arc<FxHashMap<File, Vec<File>>>,
    /// Files that an import named, for the caller to supply, each with its importer.
    wanted: Vec<(File, File)>,
    /// salsa never frees an input, so removed items are used again.
    spare_items: Arc<Vec<Item>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::input(debug)]
pub struct File {
    /// Normalised. With [`Links`], the real path.
    pub path: PathBuf,
    #[returns(copy)]
    pub kind: FileKind,
    pub status: Status,
    /// Changes with every edit, so no query reads it.
    pub text: Arc<str>,
    /// Changes only when items come, go or are renamed.
    pub index: Index,
    /// Changes with every edit, so no query reads it.
    pub placement: Placement,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Named by an import, and not supplied yet.
    Wanted,
    Present,
    /// Why it cannot be read, as a phrase: "there is no such file".
    Unreadable(String),
    /// Larger than [`MAX_FILE_BYTES`].
    TooLarge,
}

/// Where a file's items and blocks are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// In step with [`Index::items`].
    pub ranges: Vec<TextRange>,
    pub blocks: Vec<Block>,
    pub errors: Vec<SyntaxError>,
    pub warnings: Vec<SyntaxError>,
    /// See [`syntax::outline::Outline::is_local`].
    is_local: bool,
}

/// One top-level definition, import or stretch of stray text.
#[salsa::input(debug)]
pub struct Item {
    pub header: Header,
    pub text: Box<str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub file: File,
    pub kind: ItemKind,
    pub region: Region,
    pub names: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileRange {
    pub file: File,
    pub range: TextRange,
}

impl Database {
    /// A database that tells `observer` of all that salsa does.
    pub fn with_observer(observer: impl Fn(salsa::Event) + Send + Sync + 'static) -> Self {
        Database { storage: salsa::Storage::new(Some(Box::new(observer))), ..Database::default() }
    }

    /// A database that calls `on_execute` with each query that it runs rather than recalls.
    pub fn observed(on_execute: impl Fn(salsa::DatabaseKeyIndex) + Send + Sync + 'static) -> Self {
        Database::with_observer(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                on_execute(database_key);
            }
        })
    }

    pub fn file(&self, path: &Path) -> Option<File> {
        self.files.get(&normalize(path)).copied()
    }

    /// Every file that was supplied or named by an import, in no order.
    pub fn files(&self) -> impl Iterator<Item = File> {
        self.files.values().copied()
    }

    /// Stops this snapshot's queries from another thread.
    pub fn cancellation(&self) -> salsa::CancellationToken {
        salsa::Database::cancellation_token(self)
    }

    /// Cancels the snapshots' queries and waits until the snapshots are dropped.
    pub fn cancel_snapshots(&mut self) {
        salsa::Database::trigger_cancellation(self);
    }
}

impl File {
    pub fn items(self, db: &Db) -> &[Item] {
        &self.index(db).items
    }

    /// The first item of each run. A query about a whole file asks one query for each run, so that
    /// after a keystroke it looks into the edited run alone.
    pub fn runs(self, db: &Db) -> &[Item] {
        &self.index(db).runs
    }

    /// The items whose text touches `range`.
    pub fn items_in(self, db: &Db, range: TextRange) -> &[Item] {
        let ranges = &self.placement(db).ranges;
        let first = ranges.partition_point(|item| item.end() < range.start());
        let end = ranges.partition_point(|item| item.start() <= range.end());
        &self.items(db)[first..end]
    }

    pub fn dialect(self, db: &Db) -> Dialect {
        self.kind(db).into()
    }

    /// The file's name, for messages.
    pub fn name(self, db: &Db) -> String {
        self.path(db).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

impl Item {
    pub fn file(self, db: &Db) -> File {
        self.header(db).file
    }

    pub fn kind(self, db: &Db) -> ItemKind {
        self.header(db).kind
    }

    pub fn dialect(self, db: &Db) -> Dialect {
        self.header(db).region.into()
    }

    /// Empty while a definition has no name yet.
    pub fn name(self, db: &Db) -> Name {
        self.header(db).names.first().cloned().unwrap_or_default()
    }

    /// The items of the [run](File::runs) that starts with this one.
    pub fn run(self, db: &Db) -> &[Item] {
        self.file(db).index(db).run(self)
    }

    /// Trees are not kept: parsing one definition costs less than remembering it.
    pub fn parse(self, db: &Db) -> Parse {
        let header = self.header(db);
        syntax::parse_item(self.text(db), header.kind, header.region)
    }

    /// Where the item's text starts in its file. Not for queries: it moves with every edit.
    pub fn start(self, db: &Db) -> TextSize {
        let file = self.file(db);
        let position = file.index(db).position(self);
        position.map_or(TextSize::new(0), |position| file.placement(db).ranges[position].start())
    }
}
