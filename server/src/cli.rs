//! The command line. Each command has a file, with its arguments and its `run`.

mod check;
mod compare;
mod cost;
mod data;
mod describe;
mod draw;
mod explain;
mod fmt;
mod indent;
mod reason;
mod search;
mod sources;
mod tree;
mod types;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::units::UNCHECKED;

/// Tools for Incremental Forest (iForest): check specs and skins, see their types and costs, and
/// load the filestores that they describe.
#[derive(Parser)]
#[command(name = "iforest", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "Exit status: 0 fine, 1 errors found, 2 wrong usage or unreadable input.";

#[derive(Subcommand)]
enum Command {
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for editors that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
        /// End when the process with this id does
        #[arg(long = "clientProcessId", value_name = "ID")]
        editor: Option<u32>,
    },
    /// Report errors and warnings in files and folders
    Check(check::Args),
    /// Say what a diagnostic's code means, with an example
    Explain(explain::Args),
    /// Print a spec's delay tree
    Tree(tree::Args),
    /// Print the representation and metadata types that specs generate
    Types(types::Args),
    /// Show what specs cost to load
    Cost(cost::Args),
    /// Say whether every filestore of an old spec fits a new one
    Compare(compare::Args),
    #[command(flatten)]
    Data(data::Command),
    #[command(flatten)]
    Fmt(fmt::Command),
    #[command(flatten)]
    Reason(reason::Command),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Man { folder: PathBuf },
    #[command(hide = true)]
    Indent(indent::Args),
}

impl Command {
    /// Otherwise its output is data, of which every byte counts.
    fn has_colours(&self) -> bool {
        match self {
            Command::Check(args) => args.has_colours(),
            Command::Cost(args) => args.has_colours(),
            Command::Compare(args) => args.has_colours(),
            Command::Data(command) => command.has_colours(),
            _ => false,
        }
    }
}

/// How a command ended; the values are the exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Fine = 0,
    ErrorsFound = 1,
    Unusable = 2,
}

/// What stops a command early.
#[derive(Debug)]
enum Failure {
    /// Wrong usage or unreadable input, with what to tell the user.
    Unusable(String),
    /// Standard output could not be written.
    Output(io::Error),
}

type Outcome = Result<Exit, Failure>;

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

#[cfg(not(windows))]
pub fn main() -> ExitCode {
    execute(Cli::parse().command)
}

/// The shells of Windows expand no wildcards, and its main thread has an eighth of the usual stack.
#[cfg(windows)]
pub fn main() -> ExitCode {
    stacker::grow(8 << 20, || execute(Cli::parse_from(wild::args_os()).command))
}

fn execute(command: Command) -> ExitCode {
    // Where the output is no terminal, anstream drops colours, and other control bytes with them.
    let mut out = io::BufWriter::<Box<dyn Write>>::new(match command.has_colours() {
        true => Box::new(anstream::stdout()),
        false => Box::new(io::stdout()),
    });
    let outcome = run(command, &mut out).and_then(|exit| Ok(out.flush().map(|()| exit)?));
    let exit = outcome.unwrap_or_else(|failure| {
        match failure {
            Failure::Unusable(message) => draw::complain(&message),
            // The reader has seen all that it wants, as with `| head`.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            Failure::Output(error) => draw::complain(&format!("cannot write the output: {error}")),
        }
        Exit::Unusable
    });
    ExitCode::from(exit as u8)
}

fn run(command: Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Lsp { stdio: _, editor } => crate::lsp::serve(editor),
        Command::Check(args) => check::run(&args, out),
        Command::Explain(args) => explain::run(&args, out),
        Command::Tree(args) => tree::run(&args, out),
        Command::Types(args) => types::run(&args, out),
        Command::Cost(args) => cost::run(&args, out),
        Command::Compare(args) => compare::run(&args, out),
        Command::Data(command) => data::run(command, out),
        Command::Fmt(command) => fmt::run(command, out),
        Command::Reason(command) => reason::run(command, out),
        Command::Completions { shell } => describe::completions(&Cli::command(), shell, out),
        Command::Man { folder } => describe::man_pages(Cli::command(), &folder),
        Command::Indent(args) => indent::run(&args, out),
    }
}
