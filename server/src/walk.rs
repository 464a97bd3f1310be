//! Finds the sources in a folder.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use analysis::FileKind;
use ignore::{DirEntry, WalkBuilder};

/// Folders of generated and vendored files.
const NEVER_ENTERED: [&str; 4] = [".git", "_build", "_opam", "node_modules"];

/// By default, what `iforest check` finds: hidden entries and what `.gitignore` names are left out,
/// and links to folders are not followed.
#[derive(Clone, Default)]
pub struct Walk {
    /// Leaves none of those out.
    pub is_wide: bool,
    /// Finds only the files that lie directly in these folders.
    pub only_in: Option<Arc<[PathBuf]>>,
    /// How many entries are looked at.
    pub budget: Option<usize>,
}

#[derive(Default)]
pub struct Found {
    /// In order of path.
    pub sources: Vec<PathBuf>,
    /// What could not be listed.
    pub errors: Vec<ignore::Error>,
    /// The budget ran out.
    pub is_cut: bool,
}

impl Walk {
    pub fn sources(&self, folder: &Path) -> Found {
        let (mut found, mut left) = (Found::default(), self.budget.unwrap_or(usize::MAX));
        let pending = Arc::new(Mutex::new(vec![folder.to_owned()]));
        let next = || pending.lock().unwrap_or_else(PoisonError::into_inner).pop();
        while let Some(folder) = next().filter(|_| !found.is_cut) {
            for entry in self.entries(&folder, pending.clone()) {
                found.is_cut = left == 0;
                left = left.saturating_sub(1);
                match entry {
                    _ if found.is_cut => break,
                    Ok(entry) if is_source(entry.path()) => found.sources.push(entry.into_path()),
                    Err(error) if error.is_io() => found.errors.push(error),
                    _ => {}
                }
            }
        }
        found.sources.sort();
        found
    }

    /// Rules from outside a repository never reach into it. The library sees to that only when the
    /// walk starts in one, so any other walk puts off the repositories that it meets.
    fn entries(&self, folder: &Path, put_off: Arc<Mutex<Vec<PathBuf>>>) -> ignore::Walk {
        let real = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let repository = repository(&real);
        let is_below_top = repository.is_some_and(|top| top != real);
        let mut above = repository.into_iter().flat_map(|top| top.ancestors().skip(1));
        let sees_foreign_rules = is_below_top && above.any(|it| it.join(".ignore").exists());
        let puts_off = repository.is_none() && !self.is_wide;
        let only_in = self.only_in.clone();
        let mut builder = WalkBuilder::new(folder);
        builder.parents(is_below_top).require_git(repository.is_some()).ignore(!sees_foreign_rules);
        if self.is_wide {
            builder.standard_filters(false).follow_links(true);
        }
        builder.filter_entry(move |entry| {
            if !only_in.as_ref().is_none_or(|folders| leads_into(entry, folders)) {
                return false;
            }
            if !is_folder(entry) {
                return true;
            }
            if NEVER_ENTERED.iter().any(|name| entry.file_name() == *name) {
                return false;
            }
            let is_later = puts_off && is_repository(entry.path());
            if is_later {
                put_off.lock().unwrap_or_else(PoisonError::into_inner).push(entry.path().into());
            }
            !is_later
        });
        builder.build()
    }
}

/// The top folder of the repository that holds `path`.
pub fn repository(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| is_repository(folder))
}

fn is_repository(folder: &Path) -> bool {
    [".git", ".jj"].iter().any(|name| folder.join(name).exists())
}

fn is_source(path: &Path) -> bool {
    FileKind::from_path(path).is_some() && path.is_file()
}

fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
}

fn leads_into(entry: &DirEntry, folders: &[PathBuf]) -> bool {
    folders.iter().any(|folder| match is_folder(entry) {
        true => folder.starts_with(entry.path()),
        false => entry.path().parent() == Some(folder),
    })
}
