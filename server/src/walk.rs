//! Finds the sources in a folder.

use std::path::{Path, PathBuf};

use analysis::FileKind;

/// Each source under `folder` in order of path, or what could not be listed. Hidden folders, what
/// `.gitignore` names, and OCaml's build folders are left out; links to folders are not followed.
pub fn sources(folder: &Path) -> impl Iterator<Item = Result<PathBuf, ignore::Error>> + use<> {
    let walk = ignore::WalkBuilder::new(folder)
        .require_git(false)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(|entry| {
            !matches!(entry.file_name().to_str(), Some("_build" | "_opam" | "node_modules"))
        })
        .build();
    walk.filter_map(|entry| match entry {
        Ok(entry) => {
            let is_source = FileKind::from_path(entry.path()).is_some() && entry.path().is_file();
            is_source.then(|| Ok(entry.into_path()))
        }
        Err(error) => error.is_io().then_some(Err(error)),
    })
}
