//! One look at the disk, taken off the thread that handles messages.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use analysis::FileKind;
use filestore::internal::links::Links;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lsp::scans::Wanted;
use crate::lsp::scope::Scope;
use crate::lsp::stamp::{Reading, Stamp};
use crate::lsp::workspace::{Stamps, Workspace};
use crate::walk::{self, Walk};

/// How many sources are indexed, so that opening a home folder stays cheap.
pub const MAX_SOURCES: usize = 20_000;
/// How many entries around a document outside the workspace are looked at.
const NEIGHBOURHOOD_ENTRIES: usize = 20_000;
/// With news from more folders than this, walking all is the quicker way.
const MAX_SINGLE_FOLDERS: usize = 100;

/// Where the users of a source outside the workspace are expected: in its repository, or else in its
/// own folder.
pub fn surroundings(folder: &Path) -> &Path {
    walk::repository(folder).unwrap_or(folder)
}

pub struct Look {
    wanted: Wanted,
    links: Arc<Links>,
    scope: Arc<Scope>,
    stamps: Arc<Stamps>,
    open: FxHashSet<PathBuf>,
    stray_folders: FxHashSet<PathBuf>,
}

impl Look {
    pub fn new(workspace: &Workspace, mut wanted: Wanted) -> Look {
        wanted.everything |= wanted.folders.len() > MAX_SINGLE_FOLDERS;
        Look {
            wanted,
            links: workspace.links.clone(),
            scope: workspace.scope.clone(),
            stamps: workspace.stamps.clone(),
            open: workspace.documents.values().map(|it| it.identity.clone()).collect(),
            stray_folders: workspace.stray_folders(),
        }
    }
}

#[derive(Default)]
pub struct Seen {
    /// If it has changed.
    scope: Option<Scope>,
    read: Vec<(PathBuf, Reading)>,
    has_new_links: bool,
    /// There are more sources than are indexed.
    pub is_cut: bool,
    /// How long it took to walk everything, and to look at the known files.
    pub walked: Option<Duration>,
    pub polled: Duration,
}

impl Seen {
    pub fn is_news(&self) -> bool {
        self.scope.is_some() || !self.read.is_empty() || self.has_new_links
    }

    pub fn apply(self, workspace: &mut Workspace) {
        if let Some(scope) = self.scope {
            // The client may have changed its folders, or closed a document, meanwhile.
            workspace.scope = Arc::new(Scope { folders: workspace.scope.folders.clone(), ..scope });
            let strays = workspace.stray_folders();
            Arc::make_mut(&mut workspace.scope).neighbours.retain(|it, _| strays.contains(it));
        }
        if self.has_new_links {
            workspace.db.relink();
        }
        self.read.into_iter().for_each(|(path, reading)| workspace.set_from_disk(&path, reading));
        workspace.load_imports();
        workspace.forget_unneeded();
    }
}

#[derive(Default)]
pub struct Looker {
    /// Whether each `.ml` file had a block when it stood so.
    has_block: FxHashMap<PathBuf, (Stamp, bool)>,
}

impl Looker {
    pub fn look(&mut self, look: Look) -> Seen {
        let (mut seen, started) = (Seen::default(), Instant::now());
        let scope = self.walk(&look, &mut seen.is_cut);
        seen.walked = look.wanted.everything.then(|| started.elapsed());

        let started = Instant::now();
        seen.has_new_links = look.links.refresh();
        let changed = look.stamps.iter().filter(|(path, stamp)| Stamp::of(path) != **stamp);
        let mut paths: FxHashSet<&PathBuf> = changed.map(|(path, _)| path).collect();
        let is_new =
            |path: &&PathBuf| !look.stamps.contains_key(*path) && !look.open.contains(*path);
        paths.extend(scope.as_ref().unwrap_or(&look.scope).paths().filter(is_new));
        seen.polled = started.elapsed();

        let mut paths = Vec::from_iter(paths);
        paths.sort();
        seen.read = paths.into_iter().map(|path| (path.clone(), Reading::of(path))).collect();
        seen.scope = scope.filter(|scope| *scope != *look.scope);
        seen
    }

    /// `None` if there is nowhere to search.
    fn walk(&mut self, look: &Look, is_cut: &mut bool) -> Option<Scope> {
        let Wanted { everything, folders } = &look.wanted;
        let is_due = |folder: &&PathBuf| {
            *everything || folders.contains(*folder) || !look.scope.neighbours.contains_key(*folder)
        };
        let due: Vec<&PathBuf> = look.stray_folders.iter().filter(is_due).collect();
        if !everything && folders.is_empty() && due.is_empty() {
            return None;
        }
        let mut scope = Scope::clone(&look.scope);
        if *everything || !folders.is_empty() {
            let only_in = (!everything).then(|| folders.iter().cloned().collect());
            let walk = Walk { only_in, ..Walk::default() };
            let found = scope.folders.iter().flat_map(|folder| walk.sources(&folder.real).sources);
            let found = found.collect();
            scope.members.retain(|_| !everything);
            scope.is_walked |= everything;
            *is_cut = self.add(&look.links, found, &mut scope.members);
        }
        for folder in due {
            let is_member = |it: &&PathBuf| scope.members.contains(*it);
            let mut documents = look.open.iter().filter(|it| it.parent() == Some(folder));
            if !documents.all(|it| is_member(&it)) {
                let mut neighbours = FxHashSet::default();
                self.add(&look.links, neighbourhood(&scope, folder), &mut neighbours);
                scope.neighbours.insert(folder.clone(), neighbours);
            }
        }
        Some(scope)
    }

    /// Adds the paths that matter, and says whether some found no room. An OCaml file without a block
    /// matters little, and only beside one that has a block.
    fn add(&mut self, links: &Links, found: Vec<PathBuf>, index: &mut FxHashSet<PathBuf>) -> bool {
        let is_ocaml = |path: &Path| FileKind::from_path(path).is_some_and(FileKind::is_hosted);
        let (sources, plain): (Vec<PathBuf>, Vec<PathBuf>) =
            found.into_iter().partition(|path| !is_ocaml(path) || self.has_block(path));
        let with_blocks: FxHashSet<&Path> =
            sources.iter().filter(|path| is_ocaml(path)).filter_map(|path| path.parent()).collect();
        let beside =
            plain.iter().filter(|it| it.parent().is_some_and(|it| with_blocks.contains(it)));
        for path in sources.iter().chain(beside) {
            if index.len() == MAX_SOURCES {
                break;
            }
            index.insert(links.reach(path));
        }
        sources.len() > MAX_SOURCES
    }

    fn has_block(&mut self, path: &Path) -> bool {
        let stamp = Stamp::of(path);
        if let Some(&(_, known)) = self.has_block.get(path).filter(|(seen, _)| *seen == stamp) {
            return known;
        }
        let has_block = Reading::of(path).text.is_ok_and(|text| {
            text.contains("[%%")
                && !syntax::outline::outline(&text, FileKind::Ocaml).blocks.is_empty()
        });
        self.has_block.insert(path.to_owned(), (stamp, has_block));
        has_block
    }
}

/// The sources in a folder, ignored or not, and outside the workspace those of its surroundings.
fn neighbourhood(scope: &Scope, folder: &Path) -> Vec<PathBuf> {
    let budget = Some(NEIGHBOURHOOD_ENTRIES);
    let beside = Walk { is_wide: true, only_in: Some([folder.to_owned()].into()), budget };
    let mut found = beside.sources(folder).sources;
    if !scope.is_in_folders(folder) {
        found.extend(Walk { budget, ..Walk::default() }.sources(surroundings(folder)).sources);
    }
    found
}
