//! A spec for a folder and for what its files hold.
//!
//! `survey` reads each file once, and keeps only its `shape`. Then `writer` goes down the folders,
//! taking like ones together: `groups` finds the entries that belong in one comprehension,
//! `selector` the pattern for them, and `leaves` and `types` what their files have in common.

mod entries;
mod groups;
mod leaves;
mod selector;
mod shape;
mod sniff;
pub(super) mod survey;
mod table;
#[cfg(test)]
mod tests;
mod types;
mod words;
mod writer;

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::load::validate;
use crate::source::links::canonical;
use crate::spec::Spec;
use entries::{Entry, Kind};
use leaves::Leaves;
use survey::{Listing, Node, Survey};

/// The definition of `name`, and all that it uses.
pub fn write(name: &str, folder: &Path, depth: u8) -> io::Result<String> {
    let (root, control) = (canonical(folder)?, Control::default());
    let listing =
        Survey { budget: &control.start(), only: None, reads: true }.list(&root, depth)?;
    Ok(of_folders(name, &[root], &[listing], &control))
}

/// One spec for like folders, each with its listing.
pub fn of_folders(
    name: &str,
    roots: &[PathBuf],
    listings: &[Listing],
    control: &Control,
) -> String {
    let noun = words::snake(roots[0].file_name().unwrap_or_default().as_encoded_bytes());
    tried(name, roots, &roots[0], control, |leaves| {
        writer::write(name, words::ending(&noun), listings, leaves)
    })
}

/// One spec for like files, whose type is named after `noun`.
pub fn of_files(
    name: &str,
    noun: &str,
    paths: &[PathBuf],
    control: &Control,
) -> io::Result<String> {
    let halt = control.start().halt();
    let node = |path: &PathBuf| Ok(Node::File(path.clone(), sniff::file(path, &halt)?));
    let nodes: Vec<Node> = paths.iter().map(node).collect::<io::Result<_>>()?;
    let found = nodes.iter().map(|node| (0, &b""[..], node)).collect();
    let entry = Entry { template: Vec::new(), found, kind: Kind::File };
    let is_list = entry.data().is_some_and(|it| it.reading.format.is_list());
    let noun = words::snake(noun.as_bytes());
    let noun = if is_list || paths.len() > 1 { words::singular(&noun) } else { noun };
    Ok(tried(name, paths, paths[0].parent().unwrap_or(&paths[0]), control, |mut leaves| {
        let (spec, remark) = leaves.spec(&[&entry], &noun);
        leaves.fill(&format!("{remark}{name} = {spec}\n"))
    }))
}

/// What to call a folder's spec.
pub fn name_for(folder: &Path) -> String {
    let noun = words::snake(folder.file_name().unwrap_or_default().as_encoded_bytes());
    words::definition(words::ending(&noun), "folder")
}

/// Whether a file's name promises a format.
pub fn may_have_format(path: &Path) -> bool {
    sniff::is_promising(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// A shape does not tell all: a key may be there twice, or a number be ambiguous. So the spec is
/// tried on `roots`, and the files that do not fit it are given up, until none is left.
fn tried(
    name: &str,
    roots: &[PathBuf],
    base: &Path,
    control: &Control,
    write: impl Fn(Leaves) -> String,
) -> String {
    let mut misfits = FxHashMap::default();
    loop {
        let text = write(Leaves::new(base, &misfits));
        let Ok(spec) = Spec::from_source(base.join("inferred.forest"), &text, name) else {
            return text;
        };
        let (known, budget) = (misfits.len(), control.start());
        let roots = roots.iter().take_while(|_| !budget.is_spent());
        let groups =
            roots.flat_map(|root| validate(&spec.cursor(root), control, 10, None).0.groups);
        for error in groups.flat_map(|group| group.first) {
            let position = error.position.map_or("1:1".into(), |it| it.to_string());
            misfits.entry(error.path).or_insert(format!("{position}: {}", error.message));
        }
        if misfits.len() == known {
            return text;
        }
    }
}
