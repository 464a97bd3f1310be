//! Writes a starting spec for a folder.

mod learn;
mod names_only;
mod naming;
pub mod parts;

use std::io;
use std::path::Path;

use analysis::FileKind;

/// What to describe, and how.
pub struct Request<'r> {
    /// As the spec's `filestore:` comment will have it.
    pub folder: &'r Path,
    /// That of the first definition.
    pub name: &'r str,
    /// How many levels of folders to look into.
    pub depth: u8,
    /// No file is read, and no entry is skipped.
    pub is_names_only: bool,
}

/// A formatted `.forest` file that the folder fits.
pub fn infer(request: &Request) -> io::Result<String> {
    let &Request { folder, name, depth, is_names_only } = request;
    let definitions = match is_names_only {
        true => names_only::write(name, &names_only::list(folder, depth)?),
        false => learn::write(name, folder, depth)?,
    };
    Ok(finished(&definitions, folder))
}

/// It says where its filestore is, if a comment can hold that.
fn finished(definitions: &str, folder: &Path) -> String {
    let is_safe = |it: &&str| !it.contains(naming::is_unsafe_in_comment) && it.trim() == *it;
    let comment = folder.to_str().filter(is_safe).map(|it| format!("(* filestore: {it} *)\n"));
    syntax::format::format(&(comment.unwrap_or_default() + definitions), FileKind::Forest)
}
