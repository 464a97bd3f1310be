//! `iforest infer`

use std::fs::{self, DirEntry};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use analysis::solve::infer::{Listing, Node, infer};
use filestore::internal::source::describe;
use rayon::prelude::*;

use crate::cli::{Exit, Failure, Outcome};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// The folder to describe
    dir: PathBuf,
    /// What to call the spec
    #[arg(long, default_value = "root", value_parser = super::definition_name)]
    name: String,
    /// How many levels of folders to look into
    #[arg(long, default_value_t = 32, value_parser = clap::value_parser!(u8).range(1..=200))]
    depth: u8,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let unreadable = |error: io::Error| {
        let why = if args.dir.is_file() { "it is not a folder".into() } else { describe(&error) };
        Failure::Unusable(format!("cannot list {}: {why}", args.dir.display()))
    };
    let listing = list(&args.dir, args.depth).map_err(unreadable)?;
    write!(out, "{}", infer(&args.name, args.dir.to_str(), &listing))?;
    Ok(Exit::Fine)
}

fn list(folder: &Path, depth: u8) -> io::Result<Listing> {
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
