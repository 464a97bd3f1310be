//! Lists a folder, and reads each file that may have a format.

use std::collections::BTreeMap;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;

use super::sniff::{self, Content};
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

pub fn survey(root: &Path, depth: u8) -> io::Result<Listing> {
    list(root, depth, None)
}

fn list(folder: &Path, depth: u8, outer: Option<&Rules>) -> io::Result<Listing> {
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
        let node = || syntax::with_stack(|| node(entry, depth, &rules)).unwrap_or_else(unreadable);
        (!name.starts_with(b".")).then(|| (name, node()))
    });
    Ok(named.collect())
}

/// Links are not followed, and only regular files are opened.
fn node(entry: &DirEntry, depth: u8, rules: &Rules) -> io::Result<Node> {
    let (kind, path) = (entry.file_type()?, entry.path());
    Ok(match () {
        _ if LITTER.iter().any(|name| entry.file_name() == *name) => Node::Litter,
        _ if rules.ignores(&path, kind.is_dir()) => Node::Ignored,
        _ if kind.is_symlink() => Node::Link,
        _ if kind.is_file() => {
            let content = sniff::file(&path)?;
            Node::File(path, content)
        }
        _ if !kind.is_dir() => Node::Unloadable("a FIFO, socket or device".into()),
        _ if depth == 1 => Node::Unloadable("a folder below `--depth`".into()),
        _ => Node::Folder(list(&path, depth - 1, Some(rules))?),
    })
}
