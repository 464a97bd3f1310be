//! `iforest scaffold`

mod builder;
mod folder;

use std::io::Write;
use std::path::PathBuf;

use analysis::solve::contents::Style;
use analysis::solve::{ModelKind, smallest_model};
use analysis::text::count;
use builder::Builder;
use filestore::internal::{compile_located, printable_path, site_of};
use filestore::{Error, ErrorKind, Report};
use folder::Folder;

use crate::cli::sources::Sources;
use crate::cli::{Exit, Failure, Outcome, UNCHECKED, draw};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec in it
    name: String,
    /// A new or empty folder
    dir: PathBuf,
}

/// How many entries are listed.
const MAX_LISTED: usize = 50;

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    if sources.report_errors() != Exit::Fine {
        return Ok(Exit::ErrorsFound);
    }
    let (db, item) = (&sources.db, sources.spec(&args.name)?);
    let model = match smallest_model(db, item) {
        Ok(model) => model,
        Err(refusal) => {
            draw::complain(&refusal);
            return Ok(Exit::ErrorsFound);
        }
    };
    let unusable = |why: &str| Failure::Unusable(format!("`{}` {why}", args.name));
    let spec = compile_located(db, item).ok_or_else(|| unusable("is not a spec"))?;
    if model[0].is_link {
        return Err(unusable("is itself a link, which would have to lead outside the folder"));
    }
    let is_file = matches!(model[0].kind, ModelKind::File(_));
    let mut folder = Folder::claim(&args.dir, is_file).map_err(Failure::Unusable)?;

    let build = |folder: &mut Folder, style| Builder::new(db, &spec, folder, style).build(&model);
    let mut report = build(&mut folder, Style::EMPTY);
    // Empty contents are the smallest, but a path that is read from a file needs a word there.
    if !report.is_valid() && !builder::hits_a_limit(&report) {
        let filled = build(&mut folder, Style::FILLED);
        report = if filled.error_count() < report.error_count() {
            filled
        } else {
            build(&mut folder, Style::EMPTY)
        };
    }

    let written = folder.listing();
    for line in written.iter().take(MAX_LISTED) {
        writeln!(out, "{}", draw::plain(line))?;
    }
    if written.len() > MAX_LISTED {
        writeln!(out, "…")?;
    }
    writeln!(out, "Wrote {}.", count(written.len() as u64, "entry", "entries"))?;
    out.flush()?;
    Ok(conclude(&sources, &folder, &report))
}

/// Says what was not satisfied.
fn conclude(sources: &Sources, folder: &Folder, report: &Report) -> Exit {
    folder.failures.iter().take(MAX_LISTED).for_each(|failure| draw::complain(failure));
    for group in &report.groups {
        let others = Some(group.count - 1).filter(|&others| others > 0);
        let others =
            others.map(|others| format!(" (and {others} more like it)")).unwrap_or_default();
        draw::complain(&(unsatisfied(sources, folder, &group.first[0]) + &others));
    }
    if !report.is_complete {
        draw::note(&format!("note: some of it was neither written nor checked: {UNCHECKED}"));
    }
    if report.is_valid() { Exit::Fine } else { Exit::ErrorsFound }
}

fn unsatisfied(sources: &Sources, folder: &Folder, error: &Error) -> String {
    let file = sources.display(site_of(error).item.file(&sources.db));
    let place = error.spec.as_ref().map_or(file.clone(), |at| format!("{file}:{}", at.position));
    let what = match error.kind {
        ErrorKind::Predicate => "the condition",
        ErrorKind::Expression => "the expression",
        ErrorKind::Contents => "the contents",
        _ => "the path",
    };
    let path = match folder.shown(&error.path) {
        Some(inside) => printable_path(&inside),
        None => format!("{}, which is outside the folder", printable_path(&error.path)),
    };
    format!("could not satisfy {what} at {place}: {path}: {}", error.message)
}
