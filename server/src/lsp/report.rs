//! The diagnostics of the whole workspace.

use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;

use analysis::diagnostics::Suspects;
use analysis::graph::reachable;
use analysis::problem::Severity;
use analysis::{Cancelled, File};
use lsp_types::{Diagnostic, Url};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::features::diagnostics;
use super::measure::{self, DataReport};
use super::snapshot::Snapshot;
use super::uri;
use super::workspace::Document;
use crate::ownership::is_source;

/// One file's diagnostics.
#[derive(Clone, PartialEq)]
pub struct Entry {
    pub uri: Url,
    /// The document's version and the workspace's count of edits, if it is open.
    pub open: Option<(i32, u64)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Entry {
    pub fn version(&self) -> Option<i32> {
        self.open.map(|(version, _)| version)
    }

    /// `None` for OCaml without a block, which gets no output at all.
    pub fn of_document(snapshot: &Snapshot, document: &Document) -> Option<Entry> {
        let Document { uri, version, edit, file, .. } = document.clone();
        let diagnostics = diagnostics::of_file(snapshot, file);
        is_source(&snapshot.db, file).then_some(Entry {
            uri,
            open: Some((version, edit)),
            diagnostics,
        })
    }
}

/// Stands for some diagnostics, so that a client that has them need not get them again.
pub fn result_id(diagnostics: &[Diagnostic]) -> String {
    format!("{:x}", FxBuildHasher.hash_one(serde_json::to_vec(diagnostics).unwrap_or_default()))
}

#[derive(Clone, Default)]
pub struct Report {
    /// The workspace's revision that this describes.
    pub revision: u64,
    /// Each open file that is checked, and each closed one that has a diagnostic, by the path in its URI.
    pub entries: FxHashMap<PathBuf, Entry>,
    pub suspects: Suspects,
}

impl Report {
    pub fn of(snapshot: &Snapshot) -> Report {
        let files = reported(snapshot);
        let own = |&(file, least): &(File, Severity)| {
            let mut found = surviving(|| diagnostics::own(snapshot, file));
            found.retain(|it| it.severity <= least);
            (file, found)
        };
        let found: Vec<_> = files.iter().map(own).collect();
        let all = found.iter().flat_map(|(file, found)| found.iter().map(move |it| (*file, it)));
        let suspects = Suspects::among(all);
        let mut entries = FxHashMap::default();
        for (file, own) in found {
            let diagnostics = surviving(|| diagnostics::complete(snapshot, file, own, &suspects));
            let documents = snapshot.documents.iter().filter(|(_, it)| it.file == file);
            for (key, it) in documents.filter(|_| is_source(&snapshot.db, file)) {
                let (uri, open) = (it.uri.clone(), Some((it.version, it.edit)));
                entries.insert(key.clone(), Entry { uri, open, diagnostics: diagnostics.clone() });
            }
            if !diagnostics.is_empty()
                && snapshot.document(file).is_none()
                && let Some(uri) = snapshot.uri(file)
            {
                entries.insert(uri::to_path(&uri), Entry { uri, open: None, diagnostics });
            }
        }
        for (key, DataReport { uri, open, diagnostics }) in
            surviving(|| measure::data_reports(snapshot))
        {
            // A source that lies in a filestore keeps its own.
            entries.entry(key).or_insert(Entry { uri, open, diagnostics });
        }
        Report { revision: snapshot.revision, entries, suspects }
    }

    pub fn closed(&self) -> FxHashMap<&PathBuf, &Entry> {
        self.entries.iter().filter(|(_, entry)| entry.open.is_none()).collect()
    }
}

/// The files that get diagnostics, by path, each with the mildest that it gets. As in `check`, a file
/// that is only imported gets just its errors.
pub fn reported(snapshot: &Snapshot) -> Vec<(File, Severity)> {
    let (db, scope) = (&snapshot.db, &snapshot.scope);
    let open: FxHashSet<File> = snapshot.documents.values().map(|it| it.file).collect();
    let foreign = surviving(|| snapshot.foreign_files());
    let members = scope.members.iter().filter_map(|path| db.file(path));
    let users = reachable(open.iter().copied(), |file| db.importers(file).to_vec());
    let users = users.into_iter().filter(|it| open.contains(it) || scope.holds(it.path(db)));
    let own: FxHashSet<File> = members.chain(users).filter(|it| !foreign.contains(it)).collect();
    let imported = |file: File| match is_source(&snapshot.db, file) {
        true => file.index(db).imports.iter().filter_map(|it| it.target(db)).collect(),
        false => Vec::new(),
    };
    let least = |file| (file, if own.contains(&file) { Severity::Hint } else { Severity::Error });
    let mut files: Vec<_> =
        reachable(own.iter().copied(), imported).into_iter().map(least).collect();
    files.sort_by_key(|(file, _)| file.path(db).as_os_str());
    files
}

/// A bug that one file meets must not silence the others. The panic has been logged.
fn surviving<T: Default>(work: impl FnOnce() -> T) -> T {
    match catch_unwind(AssertUnwindSafe(work)) {
        Err(panic) if panic.is::<Cancelled>() => resume_unwind(panic),
        outcome => outcome.unwrap_or_default(),
    }
}
