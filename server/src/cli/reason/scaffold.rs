//! `iforest scaffold`

use std::io::Write;
use std::path::PathBuf;

use analysis::text::count;
use filestore::internal::scaffold::{Refusal, Scaffolded, scaffold};
use filestore::internal::{compile_located, printable_path, site_of};
use filestore::{Error, ErrorKind};

use crate::cli::data::Arguments;
use crate::cli::sources::Sources;
use crate::cli::{Exit, Failure, Outcome, UNCHECKED, draw};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec in it
    name: String,
    /// A new or empty folder, or a new file if the spec describes one
    dir: PathBuf,
    #[command(flatten)]
    arguments: Arguments,
}

/// How many entries are listed.
const MAX_LISTED: usize = 50;

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    if sources.report_errors() != Exit::Fine {
        return Ok(Exit::ErrorsFound);
    }
    let item = sources.spec(&args.name)?;
    let spec =
        compile_located(&sources.db, item).ok_or_else(|| format!("`{}` is not a spec", args.name));
    let spec = spec.and_then(|it| args.arguments.give_to(it)).map_err(Failure::Unusable)?;
    let made = match scaffold(&sources.db, item, &spec, &args.dir) {
        Ok(made) => made,
        Err(Refusal::Unusable(why)) => return Err(Failure::Unusable(why)),
        Err(Refusal::Impossible(why)) => {
            draw::complain(&why);
            return Ok(Exit::ErrorsFound);
        }
    };
    let written = made.folder.listing();
    for line in written.iter().take(MAX_LISTED) {
        writeln!(out, "{}", draw::plain(line))?;
    }
    if written.len() > MAX_LISTED {
        writeln!(out, "…")?;
    }
    writeln!(out, "Wrote {}.", count(written.len() as u64, "entry", "entries"))?;
    out.flush()?;
    Ok(conclude(&sources, &made))
}

/// Says what was not satisfied.
fn conclude(sources: &Sources, made: &Scaffolded) -> Exit {
    let Scaffolded { folder, report } = made;
    folder.failures.iter().take(MAX_LISTED).for_each(|failure| draw::complain(failure));
    for group in &report.groups {
        let others = Some(group.count - 1).filter(|&others| others > 0);
        let others =
            others.map(|others| format!(" (and {others} more like it)")).unwrap_or_default();
        draw::complain(&(unsatisfied(sources, made, &group.first[0]) + &others));
    }
    if !report.is_complete {
        draw::note(&format!("note: some of it was neither written nor checked: {UNCHECKED}"));
    }
    if report.is_valid() { Exit::Fine } else { Exit::ErrorsFound }
}

fn unsatisfied(sources: &Sources, made: &Scaffolded, error: &Error) -> String {
    let file = sources.display(site_of(error).item.file(&sources.db));
    let place = error.spec.as_ref().map_or(file.clone(), |at| format!("{file}:{}", at.position));
    let what = match error.kind {
        ErrorKind::Predicate => "the condition",
        ErrorKind::Expression => "the expression",
        ErrorKind::Contents => "the contents",
        _ => "the path",
    };
    let path = match made.folder.shown(&error.path) {
        Some(inside) => printable_path(&inside),
        None => format!("{}, which is outside the folder", printable_path(&error.path)),
    };
    format!("could not satisfy {what} at {place}: {path}: {}", error.message)
}
