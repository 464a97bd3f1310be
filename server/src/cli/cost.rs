//! `iforest cost`

use std::io::Write;
use std::path::PathBuf;

use analysis::cost::definition_cost;
use serde_json::json;

use super::sources::Sources;
use super::{Exit, Outcome, draw};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// Specs in it
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    if sources.report_errors() != Exit::Fine {
        return Ok(Exit::ErrorsFound);
    }
    let mut costs = Vec::new();
    for name in &args.names {
        costs.push((name, definition_cost(&sources.db, sources.spec(name)?).unwrap_or_default()));
    }
    match args.format {
        Format::Human => {
            let width = args.names.iter().map(String::len).max().unwrap_or(0);
            for (name, cost) in costs {
                writeln!(out, "{name:width$}  {}", draw::plain(&cost.render(usize::MAX)))?;
            }
        }
        Format::Json => {
            let entry = |(name, cost): (_, analysis::cost::Cost)| {
                let (files, bytes) = (cost.files_text(usize::MAX), cost.bytes_text(usize::MAX));
                json!({ "name": name, "formula": files, "bytes_formula": bytes })
            };
            writeln!(
                out,
                "{:#}",
                json!({ "costs": costs.into_iter().map(entry).collect::<Vec<_>>() })
            )?;
        }
    }
    Ok(Exit::Fine)
}
