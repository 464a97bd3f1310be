//! Searches the disk for every user of some files, before an edit that must reach them all.
//!
//! It looks further than the index does: past its limit, into ignored, hidden and linked folders,
//! and around files outside the workspace. What it finds stays in the database while it lives.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::FileKind;
use analysis::text::grouped;
use filestore::internal::links::Links;
use filestore::internal::{printable_path, source};
use rustc_hash::FxHashSet;

use super::disk::{MAX_SOURCES, surroundings};
use super::scope::Scope;
use super::server::{Cause, Server};
use super::stamp::Reading;
use crate::walk::{Found, Walk};

/// How many entries of a folder that the user did not open are looked at.
const MAX_ENTRIES: usize = 200_000;
/// The same for the folders above it, which are less likely to hold a user.
const MAX_ENTRIES_ABOVE: usize = 20_000;

pub struct Survey<'s> {
    server: &'s Server,
    /// Why a user may have been missed.
    pub gap: Option<String>,
    /// The folders that were searched for want of a workspace or a repository.
    pub guessed: Vec<PathBuf>,
}

impl Drop for Survey<'_> {
    fn drop(&mut self) {
        let is_crowded = {
            let mut workspace = self.server.workspace();
            workspace.surveys -= 1;
            !workspace.unneeded().is_empty()
        };
        if is_crowded {
            self.server.change(Cause::Other, |workspace| workspace.forget_unneeded());
        }
    }
}

/// `paths` are real, and may be folders.
pub async fn around(server: &Server, paths: Vec<PathBuf>) -> Survey<'_> {
    server.workspace().surveys += 1;
    let mut survey = Survey { server, gap: None, guessed: Vec::new() };
    server.scans.look();
    server.scans.finished().await;
    let mut search = {
        let workspace = server.workspace();
        let open = workspace.documents.values().map(|it| &it.identity);
        Search {
            links: workspace.links.clone(),
            scope: workspace.scope.clone(),
            known: workspace.stamps.keys().chain(open).cloned().collect(),
            signs: paths.iter().map(|path| Sign::of(path)).collect(),
            ..Search::default()
        }
    };
    let searching = tokio::task::spawn_blocking(move || {
        search.run(&paths);
        search
    });
    let Ok(search) = searching.await else {
        survey.gap = Some("the search for its uses failed".into());
        return survey;
    };
    (survey.gap, survey.guessed) = (search.gap, search.guessed);
    if !search.users.is_empty() || search.has_new_links {
        server.change(Cause::Other, |workspace| {
            workspace.db.relink();
            search.users.into_iter().for_each(|(path, it)| workspace.set_from_disk(&path, it));
            workspace.load_imports();
        });
    }
    survey
}

/// A word that each user of a file holds.
#[derive(PartialEq, Eq, Hash)]
struct Sign {
    is_ocaml: bool,
    word: String,
}

impl Sign {
    fn of(path: &Path) -> Sign {
        if !is_ocaml(path) {
            return Sign { is_ocaml: false, word: "import".into() };
        }
        let mut module = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        module.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        Sign { is_ocaml: true, word: module }
    }
}

#[derive(Default)]
struct Search {
    links: Arc<Links>,
    scope: Arc<Scope>,
    known: FxHashSet<PathBuf>,
    signs: FxHashSet<Sign>,
    users: Vec<(PathBuf, Reading)>,
    has_new_links: bool,
    gap: Option<String>,
    guessed: Vec<PathBuf>,
}

impl Search {
    fn run(&mut self, paths: &[PathBuf]) {
        let scope = self.scope.clone();
        scope.folders.iter().for_each(|folder| self.search_all(&folder.real, None));
        let outside = paths.iter().filter(|it| it.is_absolute() && !scope.is_in_folders(it));
        let mut roots: Vec<&Path> =
            outside.filter_map(|it| it.parent()).map(surroundings).collect();
        roots.sort();
        roots.dedup_by(|inner, outer| inner.starts_with(outer));
        for root in roots {
            self.search_all(root, Some(MAX_ENTRIES));
            if crate::walk::repository(root).is_none() {
                let widest = self.climb(root);
                self.guessed.push(widest.to_owned());
            }
        }
        self.has_new_links = self.links.refresh();
    }

    /// All that `check` would find must be seen. The rest, where data may lie, as far as a budget goes.
    fn search_all(&mut self, folder: &Path, budget: Option<usize>) {
        let Found { sources, errors, is_cut } = Walk { budget, ..Walk::default() }.sources(folder);
        let is_gone =
            |it: &ignore::Error| it.io_error().is_some_and(|it| it.kind() == ErrorKind::NotFound);
        if let Some(error) = errors.iter().find(|error| !is_gone(error)) {
            self.miss(format!(
                "iforest cannot list {error}; if no source is there, name it in .gitignore"
            ));
        }
        if is_cut {
            let folder = printable_path(folder);
            self.miss(format!(
                "{folder} is too large to search; open the project's folder in the editor"
            ));
        }
        for path in sources.iter().filter(|path| self.could_use(path)).collect::<Vec<_>>() {
            match std::fs::File::open(path) {
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    let (path, why) = (printable_path(path), source::describe(&error));
                    self.miss(format!("iforest cannot read {path}: {why}"));
                }
                _ => {}
            }
        }
        self.read(sources);
        let wide = Walk { is_wide: true, only_in: None, budget: Some(MAX_ENTRIES) };
        self.read(wide.sources(folder).sources);
    }

    /// Nothing marks where this project ends, so each small folder above is searched as well. Returns
    /// the last.
    fn climb<'p>(&mut self, start: &'p Path) -> &'p Path {
        let (mut widest, home) = (start, std::env::home_dir());
        let walk = Walk { budget: Some(MAX_ENTRIES_ABOVE), ..Walk::default() };
        while let Some(above) = widest.parent().filter(|above| above.parent().is_some())
            && home.as_deref() != Some(widest)
            && let Found { sources, is_cut: false, .. } = walk.sources(above)
        {
            self.read(sources);
            widest = above;
        }
        widest
    }

    fn could_use(&self, path: &Path) -> bool {
        self.signs.iter().any(|sign| sign.is_ocaml == is_ocaml(path))
    }

    fn read(&mut self, paths: Vec<PathBuf>) {
        for path in paths {
            let Some(path) = self.could_use(&path).then(|| self.links.reach(&path)) else {
                continue;
            };
            if !self.known.insert(path.clone()) {
                continue;
            }
            let reading = Reading::of(&path);
            let Ok(text) = &reading.text else { continue };
            if !self
                .signs
                .iter()
                .any(|it| it.is_ocaml == is_ocaml(&path) && text.contains(&it.word))
            {
                continue;
            }
            if self.users.len() == MAX_SOURCES {
                let limit = grouped(MAX_SOURCES as u64);
                return self.miss(format!("over {limit} files outside the index may use it"));
            }
            self.users.push((path, reading));
        }
    }

    fn miss(&mut self, reason: String) {
        self.gap.get_or_insert(reason);
    }
}

fn is_ocaml(path: &Path) -> bool {
    FileKind::from_path(path).is_some_and(FileKind::is_hosted)
}
