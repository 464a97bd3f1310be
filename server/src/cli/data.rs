//! Commands that read or write a filestore.

mod arguments;
mod load;
mod places;
pub(super) mod progress;
mod store;
mod validate;
mod watch;

use std::io::Write;
use std::path::{Path, PathBuf};

use analysis::Item;
use filestore::Cursor;
use filestore::internal::{self, printable, printable_path, source};

use super::sources::Sources;
use super::{Exit, Failure, Outcome};
pub(super) use arguments::Arguments;
pub(super) use places::Places;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Check a folder against a spec, with every delay forced
    Validate(validate::Args),
    /// Load a folder and print its representation and metadata as JSON
    Load(load::Args),
    /// Write the changes in the JSON that `load` printed back to a folder
    Store(store::Args),
}

impl Command {
    pub(super) fn has_colours(&self) -> bool {
        match self {
            Command::Validate(args) => args.has_colours(),
            Command::Load(_) => false,
            Command::Store(_) => true,
        }
    }
}

pub(super) fn run(command: Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Validate(args) if args.watch => watch::run(&args, out),
        Command::Validate(args) => args.target.with(|store| validate::run(&args, store, out)),
        Command::Load(args) => args.target.with(|store| load::run(&args, store, out)),
        Command::Store(args) => args.target.with(|store| store::run(&args, store, out)),
    }
}

/// The `FILE NAME DIR` of a command.
#[derive(clap::Args)]
struct Target {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec in it
    name: String,
    /// The filestore [default: the one in the spec's `(* filestore: PATH *)` comment]
    dir: Option<PathBuf>,
    #[command(flatten)]
    arguments: Arguments,
    /// Start at a cursor in the value instead, such as '["data", 0]'. Repeat it to go further
    #[arg(long, value_name = "JSON")]
    at: Vec<String>,
}

impl Target {
    /// Runs `command`, unless the sources have errors.
    fn with(&self, command: impl FnOnce(&Store) -> Outcome) -> Outcome {
        let sources = Sources::open(&self.file)?;
        if sources.report_errors() != Exit::Fine {
            return Ok(Exit::ErrorsFound);
        }
        let item = sources.spec(&self.name)?;
        let Some(root) = self.dir.clone().or_else(|| attached_root(&sources, item)) else {
            return Err(Failure::Unusable(format!(
                "`{}` has no `(* filestore: PATH *)` comment: name the folder after it",
                self.name
            )));
        };
        let mut store =
            Store::open(&sources, item, &self.arguments, &root).map_err(Failure::Unusable)?;
        for way in &self.at {
            store.cursor = internal::descend(&store.cursor, way).map_err(|why| {
                Failure::Unusable(format!("--at {}: {why}", printable(way.as_bytes())))
            })?;
        }
        command(&store)
    }
}

/// A spec at a folder that exists.
pub(super) struct Store {
    pub name: String,
    pub cursor: Cursor,
    pub places: Places,
}

impl Store {
    pub fn open(
        sources: &Sources,
        item: Item,
        arguments: &Arguments,
        root: &Path,
    ) -> Result<Store, String> {
        std::fs::symlink_metadata(root).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => {
                format!("there is no filestore at {}", printable_path(root))
            }
            _ => format!("cannot read {}: {}", printable_path(root), source::describe(&error)),
        })?;
        let name = item.name(&sources.db).to_string();
        let spec = internal::compile_located(&sources.db, item)
            .ok_or(format!("`{name}` is not a spec"))?;
        let cursor = arguments.give_to(spec)?.cursor(root);
        Ok(Store { name, places: Places::new(root, internal::base(&cursor)), cursor })
    }
}

/// The folder in a spec's comment, from the current folder if it lies there.
pub(super) fn attached_root(sources: &Sources, item: Item) -> Option<PathBuf> {
    internal::root_of(&sources.db, item).map(|(_, root)| places::from_here(&root))
}
