//! The files that the `PATH…` of `check` and `fmt` stands for.

use std::path::{Path, PathBuf};

use analysis::text::count;
use analysis::{File, FileKind};
use filestore::internal::source;
use rustc_hash::FxHashSet;

use super::sources::Sources;
use super::{Exit, draw};
use crate::ownership;
use crate::walk::Walk;

/// How many of other programs' files are named.
const MAX_NAMED: usize = 20;

pub(super) struct Search {
    pub paths: Vec<PathBuf>,
    /// `Unusable` if a folder could not be listed, which has been reported.
    pub exit: Exit,
    /// Those that were found in a folder, and have an extension that other programs use too.
    doubtful: FxHashSet<PathBuf>,
    foreign: Vec<PathBuf>,
    /// The folders that were searched, unless a file was named as well.
    folders: Vec<PathBuf>,
}

impl Search {
    /// The files among `given` and the sources under the folders among them; with none given, under
    /// the current folder.
    pub fn of(given: &[PathBuf]) -> Search {
        let here = [PathBuf::from(".")];
        let given = if given.is_empty() { &here } else { given };
        let mut search = Search {
            paths: Vec::new(),
            exit: Exit::Fine,
            doubtful: FxHashSet::default(),
            foreign: Vec::new(),
            folders: if given.iter().all(|it| it.is_dir()) { given.into() } else { Vec::new() },
        };
        for path in given {
            if path.is_dir() { search.walk(path) } else { search.paths.push(path.clone()) }
        }
        for named in given.iter().map(|it| short(it)) {
            search.doubtful.remove(named);
            search.foreign.retain(|it| it != named);
        }
        search
    }

    fn walk(&mut self, folder: &Path) {
        let found = Walk::default().sources(folder);
        for error in found.errors {
            draw::complain(&format!("cannot list {error}"));
            self.exit = Exit::Unusable;
        }
        for path in found.sources.iter().map(|it| short(it).to_owned()) {
            if FileKind::from_path(&path).is_some_and(ownership::is_shared_extension) {
                let is_no_text = source::read(&path).is_err() && std::fs::File::open(&path).is_ok();
                if is_no_text {
                    self.foreign.push(path);
                    continue;
                }
                self.doubtful.insert(path.clone());
            }
            self.paths.push(path);
        }
    }

    /// The paths that [`Self::leave_out_foreign`] needs to have been read.
    pub fn evidence(&self) -> Vec<PathBuf> {
        let can_import =
            |path: &&PathBuf| !FileKind::from_path(path).is_some_and(FileKind::is_hosted);
        let paths = self.paths.iter().filter(|_| !self.doubtful.is_empty());
        paths.filter(can_import).cloned().collect()
    }

    /// Takes other programs' files out of the search and out of `sources`, and names them.
    pub fn leave_out_foreign(&mut self, sources: &mut Sources) {
        if !self.doubtful.is_empty() {
            let sure = self.paths.iter().filter(|path| !self.doubtful.contains(*path));
            let sure: FxHashSet<File> = sure.filter_map(|path| sources.file(path)).collect();
            let foreign = ownership::foreign(&sources.db, |file| sure.contains(&file));
            let is_foreign =
                |path: &mut PathBuf| sources.file(path).is_some_and(|it| foreign.contains(&it));
            self.foreign.extend(self.paths.extract_if(.., is_foreign));
            sources.files.retain(|file| !foreign.contains(file));
        }
        self.foreign.sort();
        self.foreign.dedup();
        if !self.foreign.is_empty() {
            draw::note(&format!(
                "note: left alone as another program's (to include a file, name it): {}",
                listed(&self.foreign)
            ));
        }
    }

    /// The warning for a search that has found nothing to work on. `None` if a file was named.
    pub fn nothing_found(&self) -> Option<String> {
        let place = match &self.folders[..] {
            [] => return None,
            [only] if only == Path::new(".") => "the current folder".into(),
            folders => listed(folders),
        };
        Some(format!(
            "found no iForest source in {place}; hidden entries and what .gitignore names are left out"
        ))
    }
}

fn short(path: &Path) -> &Path {
    path.strip_prefix(".").unwrap_or(path)
}

fn listed(paths: &[PathBuf]) -> String {
    let one_line = |path: &PathBuf| draw::plain(&super::sources::spelt(path)).replace('\n', "\\n");
    let more = paths.len().saturating_sub(MAX_NAMED) as u64;
    let more = (more > 0).then(|| format!("and {}", count(more, "other", "others")));
    paths.iter().take(MAX_NAMED).map(one_line).chain(more).collect::<Vec<_>>().join(", ")
}
