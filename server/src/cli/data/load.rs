//! `iforest load`

use std::io::{self, IsTerminal, Write};

use analysis::text::count;
use filestore::internal::json;

use super::{Exit, Failure, Outcome, Store, Target, progress};
use crate::cli::draw;

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    pub(super) target: Target,
    /// Load this field in full even if it is delayed; `.` is everything. May be repeated
    #[arg(long, value_name = "FIELD.PATH")]
    force: Vec<String>,
}

pub(super) fn run(args: &Args, store: &Store, out: &mut dyn Write) -> Outcome {
    let forced: Vec<&str> = args.force.iter().map(String::as_str).collect();
    let loaded = progress::wait(&format!("Loading {}", store.name), |control| {
        json::load(&store.cursor, &store.places.root, &forced, control)
    })?;
    let loaded = loaded.map_err(|unknown| Failure::Unusable(unknown.to_string()))?;
    loaded.write(out, io::stdout().is_terminal())?;
    out.flush()?;
    for (found, noun) in [(loaded.errors(), "error"), (loaded.warnings(), "warning")] {
        found.first.iter().for_each(|error| draw::note(&store.places.error(error)));
        if found.count > found.first.len() {
            let [one, many] = ["", "s"].map(|ending| format!("more {noun}{ending}"));
            let more = count((found.count - found.first.len()) as u64, &one, &many);
            draw::note(&format!("{more}; `.{noun}s` in the output has them all"));
        }
    }
    Ok(if loaded.errors().count == 0 { Exit::Fine } else { Exit::ErrorsFound })
}
