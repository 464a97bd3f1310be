//! Lists a folder, and reads each file that may have a format.

use std::collections::BTreeMap;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;

use super::sniff::{self, Content};
use crate::control::Budget;
use crate::error::describe;

/// What systems leave in folders. `only` overlooks these too.
const LITTER: [&str; 3] = ["Thumbs.db", "desktop.ini", "__MACOSX"];

/// A folder's entries by name, but for the hidden ones.
pub type Listing = BTreeMap<Vec<u8>, Node>;

pub enum Node {
    File(PathBuf, Content),
    Link,
    Folder(Listing),
    /// What no spec can load, with why: "a FIFO".
    Unloadable(String),
    Ignored,
    Litter,
}

/// The ignore files from the innermost folder outwards. Those above the root do not count: data
/// is often kept out of the repository around it.
struct Rules<'r> {
    own: Gitignore,
    outer: Option<&'r Rules<'r>>,
}

impl Rules<'_> {
    fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        match self.own.matched(path, is_folder) {
            Match::None => self.outer.is_some_and(|outer| outer.ignores(path, is_folder)),
            verdict => verdict.is_ignore(),
        }
    }
}

pub struct Survey<'s> {
    pub budget: &'s Budget<'s>,
    /// The entries of the root to look at, ignored or not. The others count as ignored.
    pub only: Option<&'s [Vec<u8>]>,
    /// If not, what each file holds is left unknown.
    pub reads: bool,
}

impl Survey<'_> {
    /// An error if the budget does not reach to the end.
    pub fn list(&self, root: &Path, depth: u8) -> io::Result<Listing> {
        let listing = list(self, root, depth, None)?;
        if self.budget.is_spent() { Err(io::ErrorKind::TimedOut.into()) } else { Ok(listing) }
    }
}

fn list(survey: &Survey, folder: &Path, depth: u8, outer: Option<&Rules>) -> io::Result<Listing> {
    let entries: Vec<DirEntry> = fs::read_dir(folder)?.collect::<io::Result<_>>()?;
    let mut builder = GitignoreBuilder::new(folder);
    for path in [".gitignore", ".ignore"].map(|name| folder.join(name)) {
        // A bad line leaves the others in force, as in Git.
        _ = path.is_file().then(|| builder.add(path));
    }
    let rules = Rules { own: builder.build().unwrap_or_else(|_| Gitignore::empty()), outer };
    let named = entries.par_iter().filter_map(|entry| {
        let name = entry.file_name().into_encoded_bytes();
        let unreadable =
            |error| Node::Unloadable(format!("which cannot be read: {}", describe(&error)));
        let node =
            || syntax::with_stack(|| node(survey, entry, depth, &rules)).unwrap_or_else(unreadable);
        (!name.starts_with(b".")).then(|| (name, node()))
    });
    Ok(named.collect())
}

/// Links are not followed, and only regular files are opened.
fn node(survey: &Survey, entry: &DirEntry, depth: u8, rules: &Rules) -> io::Result<Node> {
    let (kind, path) = (entry.file_type()?, entry.path());
    let chosen = survey.only.filter(|_| rules.outer.is_none());
    let is_ignored = || match chosen {
        Some(names) => names.binary_search(&entry.file_name().into_encoded_bytes()).is_err(),
        None => rules.ignores(&path, kind.is_dir()),
    };
    survey.budget.spend();
    Ok(match () {
        _ if LITTER.iter().any(|name| entry.file_name() == *name) => Node::Litter,
        _ if survey.budget.stop().is_some() || is_ignored() => Node::Ignored,
        _ if kind.is_symlink() => Node::Link,
        _ if kind.is_file() && !survey.reads => Node::File(path, Content::Opaque),
        _ if kind.is_file() => {
            let content = sniff::file(&path, &survey.budget.halt())?;
            Node::File(path, content)
        }
        _ if !kind.is_dir() => Node::Unloadable("a FIFO, socket or device".into()),
        _ if depth == 1 => Node::Unloadable("a folder below `--depth`".into()),
        _ => Node::Folder(list(survey, &path, depth - 1, Some(rules))?),
    })
}
