//! Opening a spec.

mod arguments;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::diagnostics::diagnostics;
use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::problem::Severity;
use analysis::{Database, Db, File, FileKind, FileRange, Item, Status};
use rustc_hash::FxHashMap;

use crate::compile::compile;
use crate::cursor::Place;
use crate::error::describe;
use crate::eval::Env;
use crate::program::Program;
use crate::source::links::Links;
use crate::{Cursor, Diagnostic, Location, OpenError, Position, source};

/// A checked spec, with everything that it uses. It is cheap to clone, and does not look at its
/// sources again.
#[derive(Clone)]
pub struct Spec {
    program: Arc<Program>,
    arguments: Env,
}

impl Spec {
    /// Opens the spec called `name` in a `.forest` or `.ml` file, or in one that it imports.
    pub fn open(file: impl AsRef<Path>, name: &str) -> Result<Spec, OpenError> {
        let file = file.as_ref();
        Spec::from_source(file, &read(file)?, name)
    }

    /// As [`Self::open`], as if `file` held `text`. The file need not exist: its extension gives
    /// the dialect, and imports are relative to it.
    pub fn from_source(file: impl AsRef<Path>, text: &str, name: &str) -> Result<Spec, OpenError> {
        let (db, file) = checked(file.as_ref(), text)?;
        let item =
            find_definition(&db, file, Namespace::Spec, name).map_err(OpenError::UnknownName)?;
        Spec::located(&db, item)
            .ok_or_else(|| OpenError::UnknownName(format!("`{name}` is not a spec")))
    }

    /// The definition's name.
    pub fn name(&self) -> &str {
        &self.program.name
    }

    /// A cursor for the filestore at `root`, which need not exist. Nothing is loaded yet.
    pub fn cursor(&self, root: impl AsRef<Path>) -> Cursor {
        let place = Place::at(root.as_ref()).with_env(self.arguments.clone());
        Cursor {
            program: self.program.clone(),
            node: self.program.root,
            root: place.path.clone(),
            place,
            cache: None,
        }
    }

    pub(crate) fn unlocated(db: &Db, item: Item) -> Option<Spec> {
        Some(Spec { program: Arc::new(compile(db, item)?.0), arguments: Env::default() })
    }

    pub(crate) fn located(db: &Db, item: Item) -> Option<Spec> {
        let (mut program, sites) = compile(db, item)?;
        let mut locator = Locator { db, line_starts: FxHashMap::default() };
        program.locations =
            sites.into_iter().map(|site| (site, locator.locate(site.locate(db)))).collect();
        Some(Spec { program: Arc::new(program), arguments: Env::default() })
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Spec").field(&self.name()).finish()
    }
}

pub fn read(path: &Path) -> Result<String, OpenError> {
    source::read_text(path).map_err(|status| match status {
        Status::Unreadable(reason) => unreadable(path, reason),
        _ => unreadable(path, "it is too large"),
    })
}

/// A source and its imports, if they have no error.
pub fn checked(path: &Path, text: &str) -> Result<(Database, File), OpenError> {
    let kind = FileKind::from_path(path)
        .ok_or_else(|| unreadable(path, "it is not a .forest or .ml file"))?;
    let absolute = std::path::absolute(path).map_err(|it| unreadable(path, describe(&it)))?;
    let (mut db, links) = Links::database();
    let file = db.set_file(&links.reach(&absolute), kind, text);
    links.load_imports(&mut db);
    let errors = errors(&db);
    if !errors.is_empty() {
        return Err(OpenError::Invalid(errors));
    }
    Ok((db, file))
}

fn unreadable(path: &Path, reason: impl Into<String>) -> OpenError {
    OpenError::Unreadable { path: PathBuf::from(path), reason: reason.into() }
}

/// Of every source in the database, by path.
fn errors(db: &Database) -> Vec<Diagnostic> {
    let mut files: Vec<File> = db.files().collect();
    files.sort_by_key(|file| file.path(db));
    let mut locator = Locator { db, line_starts: FxHashMap::default() };
    let all = files
        .into_iter()
        .flat_map(|file| diagnostics(db, file).into_iter().map(move |it| (file, it)));
    let errors =
        all.filter(|(_, it)| it.severity == Severity::Error).map(|(file, it)| Diagnostic {
            location: locator.locate(FileRange { file, range: it.range }),
            code: it.code.name(),
            message: it.summary(),
        });
    errors.collect()
}

struct Locator<'db> {
    db: &'db Db,
    line_starts: FxHashMap<File, Vec<usize>>,
}

impl Locator<'_> {
    fn locate(&mut self, FileRange { file, range }: FileRange) -> Location {
        let (text, offset) = (file.text(self.db), usize::from(range.start()));
        let starts = self.line_starts.entry(file).or_insert_with(|| {
            let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
            let ends = ends.filter(|&at| !text[at..].starts_with("\r\n"));
            std::iter::once(0).chain(ends.map(|at| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let column = 1 + text.get(starts[line - 1]..offset).map_or(0, |it| it.chars().count());
        Location { file: file.path(self.db).clone(), position: Position { line, column } }
    }
}
