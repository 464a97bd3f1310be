//! `iforest load`

use std::io::{self, IsTerminal, Write};

use analysis::text::count;
use filestore::internal::{self, json};

use super::{Exit, Failure, Outcome, Store, Target, progress};
use crate::cli::draw;

/// How many errors are repeated on standard error.
const SHOWN: usize = 5;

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
        internal::load(&store.cursor, &forced, control)
    })?;
    let loaded = loaded.map_err(|unknown| Failure::Unusable(unknown.to_string()))?;
    let document = json::Document {
        spec: &store.name,
        root: &store.places.root,
        forced: &forced,
        loaded: &loaded,
    };
    json::write(&document, out, io::stdout().is_terminal())?;
    out.flush()?;
    let errors = loaded.metadata.all_errors();
    for (all, noun) in [(&errors, "error"), (&loaded.metadata.all_warnings(), "warning")] {
        all.iter().take(SHOWN).for_each(|error| draw::note(&store.places.error(error)));
        if all.len() > SHOWN {
            let [one, many] = ["", "s"].map(|ending| format!("more {noun}{ending}"));
            let more = count((all.len() - SHOWN) as u64, &one, &many);
            draw::note(&format!("{more}; `.{noun}s` in the output has them all"));
        }
    }
    Ok(if errors.is_empty() { Exit::Fine } else { Exit::ErrorsFound })
}
