//! `iforest validate`

use std::io::{self, Write};

use analysis::text::count;
use filestore::internal::{self, json};
use filestore::{Error, ErrorGroup, ErrorKind, Report};
use serde_json::json;

use super::{Exit, Outcome, Places, Store, Target, progress};
use crate::cli::UNCHECKED;
use crate::units;

const EXAMPLES: usize = 5;

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    pub(super) target: Target,
    /// List every error, not only the first five of each sort
    #[arg(long)]
    all: bool,
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Keep running, and check again what depends on each change
    #[arg(long)]
    pub(super) watch: bool,
    /// With --watch: look for changes instead of being told of them, as a network folder needs
    #[arg(long, requires = "watch")]
    pub(super) poll: bool,
}

impl Args {
    /// How many errors of a group are listed.
    pub(super) fn examples(&self) -> usize {
        if self.all { usize::MAX } else { EXAMPLES }
    }

    pub(super) fn has_colours(&self) -> bool {
        matches!(self.format, Format::Human)
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub(super) fn run(args: &Args, store: &Store, out: &mut dyn Write) -> Outcome {
    let report = progress::watch(
        &format!("Validating {}", store.name),
        |control, errors| {
            // Sending fails only after the output has, which is reported.
            let listener = |error: &Error| drop(errors.send(error.clone()));
            internal::validate(&store.cursor, control, args.examples(), Some(&listener)).0
        },
        |error| match args.format {
            Format::Human => {
                writeln!(out, "{}", store.places.error(&error)).and_then(|()| out.flush())
            }
            Format::Json => Ok(()),
        },
    )?;
    match args.format {
        Format::Human => summarise(store, &report, out)?,
        Format::Json => writeln!(out, "{:#}", to_json(store, &report))?,
    }
    let passes = report.is_valid() && (report.warnings.is_empty() || !args.deny_warnings);
    Ok(if passes { Exit::Fine } else { Exit::ErrorsFound })
}

/// Those of errors, then those of warnings.
fn groups(report: &Report) -> impl Iterator<Item = &ErrorGroup> {
    report.groups.iter().chain(&report.warnings)
}

pub(super) fn summarise(store: &Store, report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if groups(report).next().is_some() {
        writeln!(out)?;
    }
    for group in groups(report).filter(|group| group.count > group.first.len()) {
        let (more, first) = ((group.count - group.first.len()) as u64, &group.first[0]);
        let (kind, noun) = (first.kind.name(), json::severity(first));
        let [one, many] = ["", "s"].map(|ending| format!("more `{kind}` {noun}{ending}"));
        let spec = first.spec.as_ref().map_or("the spec".into(), Places::source);
        writeln!(out, "{} against {spec}; --all lists them", count(more, &one, &many))?;
    }
    if !report.is_complete {
        let is_limited = groups(report).any(|group| group.first[0].kind == ErrorKind::Limit);
        let why = match report.is_valid() || is_limited {
            true => UNCHECKED,
            false => "it depends on a file with an error, or on code that iforest cannot run",
        };
        writeln!(out, "Some of it was not checked: {why}.")?;
    }
    let errors = match report.error_count() {
        0 => "no errors".into(),
        errors => count(errors as u64, "error", "errors"),
    };
    let warnings = match report.warning_count() {
        0 => String::new(),
        warnings => format!(", {}", count(warnings as u64, "warning", "warnings")),
    };
    let (root, files) =
        (store.places.path(&store.places.root), count(report.files, "file", "files"));
    writeln!(
        out,
        "Checked {root} against {}: {files}, {}, {errors}{warnings}",
        store.name,
        units::bytes(report.bytes)
    )
}

pub(super) fn to_json(store: &Store, report: &Report) -> serde_json::Value {
    let group = |group: &ErrorGroup| {
        let errors: Vec<_> = group.first.iter().map(json::error).collect();
        json!({ "count": group.count, "severity": json::severity(&group.first[0]), "errors": errors })
    };
    json!({
        "spec": store.name,
        "root": json::path(&store.places.root),
        "valid": report.is_valid(),
        "complete": report.is_complete,
        "files": report.files,
        "bytes": report.bytes,
        "num_errors": report.error_count(),
        "num_warnings": report.warning_count(),
        "groups": groups(report).map(group).collect::<Vec<_>>(),
    })
}
