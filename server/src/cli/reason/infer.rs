//! `iforest infer`

use std::io::{self, Write};
use std::path::PathBuf;

use filestore::internal::infer::{Request, infer};
use filestore::internal::source::describe;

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
    /// Describe only names and kinds, hidden and ignored entries too, and read no file
    #[arg(long)]
    names_only: bool,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let unreadable = |error: io::Error| {
        let why = if args.dir.is_file() { "it is not a folder".into() } else { describe(&error) };
        Failure::Unusable(format!("cannot list {}: {why}", args.dir.display()))
    };
    let Args { dir, name, depth, names_only } = args;
    let request = Request { folder: dir, name, depth: *depth, is_names_only: *names_only };
    write!(out, "{}", infer(&request).map_err(unreadable)?)?;
    Ok(Exit::Fine)
}
