//! `iforest check`

use std::io::Write;
use std::path::PathBuf;

use analysis::diagnostics::Diagnostic;
use analysis::problem::Severity;
use analysis::text::count;
use analysis::{File, FileRange};
use serde_json::{Map, Value, json};

use super::draw::{self, Drawing};
use super::search::Search;
use super::sources::Sources;
use super::{Exit, Outcome};
use crate::ownership::is_source;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files, or folders to search, honouring .gitignore [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

impl Args {
    pub(super) fn has_colours(&self) -> bool {
        matches!(self.format, Format::Human)
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
    /// Annotations for GitHub Actions
    Github,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let mut search = Search::of(&args.paths);
    let (mut sources, complaints) = Sources::read(&search.paths);
    complaints.iter().for_each(|complaint| draw::complain(complaint));
    search.leave_out_foreign(&mut sources);
    let is_idle =
        complaints.is_empty() && !sources.files.iter().any(|&it| is_source(&sources.db, it));
    let nothing_found = search.nothing_found().filter(|_| is_idle);
    nothing_found.iter().for_each(|warning| draw::warn(warning));
    let listing = search.exit;
    let by_file = sources.diagnostics();
    let all = || by_file.iter().flat_map(|(file, found)| found.iter().map(|it| (*file, it)));
    let total = |severity| all().filter(|(_, it)| it.severity == severity).count() as u64;
    let (errors, warnings) = (total(Severity::Error), total(Severity::Warning));

    let mut drawing = Drawing::new(&sources);
    match args.format {
        Format::Human => {
            all().try_for_each(|(file, it)| writeln!(out, "{}\n", drawing.diagnostic(file, it)))?;
            if complaints.is_empty() || !sources.files.is_empty() {
                writeln!(out, "{}", summary(sources.files.len(), errors, warnings))?;
            }
        }
        Format::Json => {
            let entries: Vec<Value> =
                all().map(|(file, it)| entry(&mut drawing, file, it)).collect();
            writeln!(out, "{:#}", json!({ "diagnostics": entries }))?;
        }
        Format::Github => {
            all().try_for_each(|(file, it)| {
                writeln!(out, "{}", annotation(&mut drawing, file, it))
            })?;
        }
    }
    // The process is about to end, and freeing a large database takes a quarter of its time.
    std::mem::forget(sources);
    Ok(if !complaints.is_empty() {
        Exit::Unusable
    } else if errors > 0 || args.deny_warnings && (warnings > 0 || nothing_found.is_some()) {
        listing.max(Exit::ErrorsFound)
    } else {
        listing
    })
}

fn summary(files: usize, errors: u64, warnings: u64) -> String {
    let found = match (errors, warnings) {
        (0, 0) => "no problems".into(),
        (_, 0) => count(errors, "error", "errors"),
        (0, _) => count(warnings, "warning", "warnings"),
        _ => format!(
            "{}, {}",
            count(errors, "error", "errors"),
            count(warnings, "warning", "warnings")
        ),
    };
    format!("Checked {}: {found}.", count(files as u64, "file", "files"))
}

fn entry(drawing: &mut Drawing, file: File, diagnostic: &Diagnostic) -> Value {
    let mut place = |place, rest: Value| {
        let place = drawing.place_json(place);
        let fields =
            [place, rest].into_iter().filter_map(|it| serde_json::from_value::<Map<_, _>>(it).ok());
        Value::Object(fields.flatten().collect())
    };
    let related =
        diagnostic.related.iter().map(|(at, message)| place(*at, json!({ "message": message })));
    let rest = json!({
        "severity": diagnostic.severity.name(),
        "code": diagnostic.code.name(),
        "message": diagnostic.summary(),
        "help": diagnostic.help,
        "related": related.collect::<Vec<_>>(),
    });
    place(FileRange { file, range: diagnostic.range }, rest)
}

fn annotation(drawing: &mut Drawing, file: File, diagnostic: &Diagnostic) -> String {
    let level =
        if diagnostic.severity == Severity::Hint { "notice" } else { diagnostic.severity.name() };
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
    let place = FileRange { file, range: diagnostic.range };
    drawing.annotation(level, place, diagnostic.code.name(), &(diagnostic.summary() + &help))
}
