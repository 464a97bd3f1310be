//! Which files on disk the server keeps in view.

use std::path::{Path, PathBuf};

use filestore::internal::links;
use lsp_types::Url;
use rustc_hash::{FxHashMap, FxHashSet};

use super::uri;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    /// As the client has it.
    pub spelt: PathBuf,
    pub real: PathBuf,
}

impl Folder {
    /// `None` for one that is not on this disk.
    pub fn of(uri: &Url) -> Option<Folder> {
        let spelt = Some(uri::to_path(uri)).filter(|path| path.is_absolute())?;
        Some(Folder { real: links::real(&spelt), spelt })
    }

    /// A path inside, from the real folder.
    pub fn resolve(&self, spelt: &Path) -> Option<PathBuf> {
        Some(self.real.join(spelt.strip_prefix(&self.spelt).ok()?))
    }

    /// The client's spelling of a real path inside.
    pub fn respell(&self, real: &Path) -> Option<PathBuf> {
        Some(self.spelt.join(real.strip_prefix(&self.real).ok()?))
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Scope {
    pub folders: Vec<Folder>,
    /// They have been walked at least once.
    pub is_walked: bool,
    /// The sources that a walk of the folders finds.
    pub members: FxHashSet<PathBuf>,
    /// For the folder of each open document that is no member, the sources around it.
    pub neighbours: FxHashMap<PathBuf, FxHashSet<PathBuf>>,
}

impl Scope {
    pub fn is_in_folders(&self, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(&folder.real))
    }

    /// As the client spells the workspace folder that the path is in.
    pub fn uri_of(&self, real: &Path) -> Option<Url> {
        let spelt = self.folders.iter().find_map(|folder| folder.respell(real));
        uri::from_path(spelt.as_deref().unwrap_or(real))
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.members.contains(path) || self.neighbours.values().any(|it| it.contains(path))
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.members.iter().chain(self.neighbours.values().flatten())
    }
}
