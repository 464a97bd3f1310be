//! The sources that a command was given, and what they import.

mod revision;

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use analysis::diagnostics::{self, Diagnostic};
use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::problem::Severity;
use analysis::{Database, File, FileKind, Item, Status};
use filestore::internal::links::{self, Links};
use filestore::internal::source;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exit, Failure, draw};

pub(super) struct Sources {
    pub db: Database,
    /// The files that were asked for, once each.
    pub files: Vec<File>,
    /// Those files' paths as the user spelt them.
    spellings: FxHashMap<File, PathBuf>,
    /// The Git revision that they are from, if they are not from the disk.
    pub revision: Option<String>,
}

/// A file's kind, by its extension.
pub(super) fn kind_of(path: &Path) -> Result<FileKind, String> {
    FileKind::from_path(path).ok_or_else(|| match std::fs::metadata(path) {
        Ok(_) => format!("{} is not a .forest, .skin, .layout or .ml file", path.display()),
        Err(error) => format!("cannot read {}: {}", path.display(), source::describe(&error)),
    })
}

/// With `/` on every system, as annotations for GitHub need it.
pub fn spelt(path: &Path) -> String {
    path.display().to_string().replace(std::path::MAIN_SEPARATOR, "/")
}

impl Sources {
    /// Reads files and their imports. Also returns a message for each file that cannot be read.
    pub fn read(paths: &[PathBuf]) -> (Sources, Vec<String>) {
        let (db, links) = Links::database();
        let (files, spellings, revision) = Default::default();
        let mut sources = Sources { db, files, spellings, revision };
        let complaints = paths.iter().filter_map(|path| sources.add(path, &links).err()).collect();
        links.load_imports(&mut sources.db);
        (sources, complaints)
    }

    /// Reads one file, which becomes [`Self::main`], and its imports.
    pub fn open(path: &Path) -> Result<Sources, Failure> {
        let (sources, mut complaints) = Sources::read(&[path.to_owned()]);
        complaints.pop().map_or(Ok(sources), |message| Err(Failure::Unusable(message)))
    }

    fn add(&mut self, path: &Path, links: &Links) -> Result<(), String> {
        let kind = kind_of(path)?;
        let unreadable = |reason: String| format!("cannot read {}: {reason}", path.display());
        let absolute = std::path::absolute(path).map_err(|it| unreadable(source::describe(&it)))?;
        let absolute = links.reach(&absolute);
        let file = match source::read_text(path) {
            Ok(text) => self.db.set_file(&absolute, kind, &text),
            Err(Status::Unreadable(reason)) => return Err(unreadable(reason)),
            Err(status) => self.db.set_absent(&absolute, status),
        };
        if let Entry::Vacant(spelling) = self.spellings.entry(file) {
            spelling.insert(path.to_owned());
            self.files.push(file);
        }
        Ok(())
    }

    pub fn file(&self, path: &Path) -> Option<File> {
        self.db.file(&links::identity(&std::path::absolute(path).ok()?))
    }

    pub fn main(&self) -> File {
        self.files[0]
    }

    /// The spec with this name in the main file or its imports.
    pub fn spec(&self, name: &str) -> Result<Item, Failure> {
        find_definition(&self.db, self.main(), Namespace::Spec, name).map_err(Failure::Unusable)
    }

    /// A file's path as the user gave it, or else from the current folder.
    pub fn display(&self, file: File) -> String {
        let path = self.spellings.get(&file).cloned().unwrap_or_else(|| {
            let (path, here) = (file.path(&self.db), std::env::current_dir().unwrap_or_default());
            path.strip_prefix(links::real(&here)).unwrap_or(path).to_owned()
        });
        let at = self.revision.as_ref().map(|it| format!("{it}:"));
        at.unwrap_or_default() + &spelt(&path)
    }

    /// All diagnostics of the files that were asked for, then the errors of those they import.
    pub fn diagnostics(&self) -> Vec<(File, Vec<Diagnostic>)> {
        let mut files = self.files.clone();
        let mut seen: FxHashSet<File> = files.iter().copied().collect();
        let mut next = 0;
        while let Some(&file) = files.get(next) {
            let imports = file.index(&self.db).imports.iter();
            files
                .extend(imports.filter_map(|it| it.target(&self.db)).filter(|it| seen.insert(*it)));
            next += 1;
        }
        diagnostics::prepare(&self.db, &files);
        let of_file = |file| {
            let mut found = diagnostics::diagnostics(&self.db, file);
            found.retain(|it| it.severity == Severity::Error || self.spellings.contains_key(&file));
            (file, found)
        };
        files.into_iter().map(of_file).collect()
    }

    /// Draws the errors on standard error, for a command whose output is something else.
    pub fn report_errors(&self) -> Exit {
        let mut exit = Exit::Fine;
        let mut drawing = draw::Drawing::new(self);
        for (file, found) in self.diagnostics() {
            for error in found.iter().filter(|it| it.severity == Severity::Error) {
                draw::note(&format!("{}\n", drawing.diagnostic(file, error)));
                exit = Exit::ErrorsFound;
            }
        }
        exit
    }
}
