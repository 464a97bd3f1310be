//! Specs that an editor asks for. Each keeps to a budget, and fails with `TimedOut` past it.

use std::io;
use std::path::{Path, PathBuf};

use analysis::FileKind;

pub use super::learn::may_have_format;
use super::learn::survey::{Node, Survey};
use super::{finished, learn};
use crate::control::Control;
use crate::source::links::canonical;

/// The name of the first definition, where a part is asked for. No other definition gets it.
pub const PART: &str = "inferred__";
const DEPTH: u8 = 32;

/// A source that will be saved as `source`, for `folder`.
pub fn folder(folder: &Path, source: &Path, control: &Control) -> io::Result<String> {
    let root = canonical(folder)?;
    let mut listing =
        Survey { budget: &control.start(), only: None, reads: true }.list(&root, DEPTH)?;
    let home = source.parent().unwrap_or(source);
    if let Some(own) = source.file_name().filter(|_| home == folder) {
        listing.insert(own.as_encoded_bytes().to_vec(), Node::Ignored);
    }
    let name = learn::name_for(&root);
    let definitions = learn::of_folders(&name, &[root], &[listing], control);
    Ok(finished(&definitions, &analysis::paths::nearby(home, folder)))
}

/// [`PART`] as one spec for all these files.
pub fn files(paths: &[PathBuf], noun: &str, control: &Control) -> io::Result<String> {
    paths.first().ok_or(io::ErrorKind::NotFound)?;
    learn::of_files(PART, noun, paths, control).map(formatted)
}

/// [`PART`] as a directory with just the named entries of these like folders. The names are in byte
/// order. Without `reads`, each file is a `file`.
pub fn entries(
    folders: &[(PathBuf, Vec<Vec<u8>>)],
    reads: bool,
    control: &Control,
) -> io::Result<String> {
    folders.first().ok_or(io::ErrorKind::NotFound)?;
    let budget = &control.start();
    let list = |(folder, names): &(PathBuf, Vec<_>)| {
        Survey { budget, only: Some(names), reads }.list(folder, DEPTH)
    };
    let listings: Vec<_> = folders.iter().map(list).collect::<io::Result<_>>()?;
    let roots = Vec::from_iter(folders.iter().map(|it| it.0.clone()));
    Ok(formatted(learn::of_folders(PART, &roots, &listings, control)))
}

fn formatted(text: String) -> String {
    syntax::format::format(&text, FileKind::Forest)
}
