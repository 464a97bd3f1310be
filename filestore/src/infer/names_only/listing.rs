//! Reads the names and kinds in a folder.

use std::fs::{self, DirEntry};
use std::io;
use std::path::Path;

use rayon::prelude::*;

use super::{Listing, Node};
use crate::error::describe;

/// Looks `depth` levels down.
pub fn list(folder: &Path, depth: u8) -> io::Result<Listing> {
    let entries: Vec<DirEntry> = fs::read_dir(folder)?.collect::<io::Result<_>>()?;
    let named = entries.par_iter().map(|entry| {
        let unreadable =
            |error| Node::Unloadable(format!("which cannot be read: {}", describe(&error)));
        (entry.file_name().into_encoded_bytes(), node(entry, depth).unwrap_or_else(unreadable))
    });
    Ok(named.collect())
}

/// Links are not followed, and only regular files are opened.
fn node(entry: &DirEntry, depth: u8) -> io::Result<Node> {
    let kind = entry.file_type()?;
    Ok(match () {
        _ if kind.is_symlink() => Node::Link,
        _ if kind.is_file() => fs::File::open(entry.path()).map(|_| Node::File)?,
        _ if !kind.is_dir() => Node::Unloadable("a FIFO, socket or device".into()),
        _ if depth == 1 => Node::Unloadable("a folder below `--depth`".into()),
        _ => Node::Folder(list(&entry.path(), depth - 1)?),
    })
}
