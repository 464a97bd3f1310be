//! `iforest skin`

use std::io::Write;
use std::path::PathBuf;

use analysis::FileKind;
use analysis::cost::{Costs, definition_cost};
use analysis::solve::load_only;

use crate::cli::sources::Sources;
use crate::cli::{Exit, Failure, Outcome, draw};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec in it
    name: String,
    /// The fields to load in full; `b.c` is the field `c` inside `b`
    #[arg(long, required = true, value_delimiter = ',', value_name = "FIELD,…")]
    need: Vec<String>,
    /// What to call the skin
    #[arg(long = "name", value_name = "SKIN", value_parser = super::definition_name)]
    skin: Option<String>,
    /// Print `name = …`, as in a .skin file, instead of a definition for FILE
    #[arg(long)]
    bare: bool,
}

/// How many characters of a cost formula are shown.
const COST_WIDTH: usize = 80;

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    if sources.report_errors() != Exit::Fine {
        return Ok(Exit::ErrorsFound);
    }
    let (db, file, spec) = (&sources.db, sources.main(), sources.spec(&args.name)?);
    let needs: Vec<&str> = args.need.iter().map(String::as_str).collect();
    let skin =
        load_only(db, file, spec, &needs, args.skin.as_deref()).map_err(Failure::Unusable)?;
    write!(out, "{}", skin.source(if args.bare { FileKind::Skin } else { file.kind(db) }))?;
    out.flush()?;

    skin.notes.iter().for_each(|note| draw::note(&format!("note: {note}")));
    let name = &args.name;
    let after = Costs::new(db).when_forced(&skin.tree).render(COST_WIDTH);
    draw::note(&match definition_cost(db, spec).filter(|_| skin.has_effect) {
        Some(before) => format!(
            "`{name} @ {}` loads {after}\n`{name}` loads {}",
            skin.name,
            before.render(COST_WIDTH)
        ),
        None => {
            format!("`{name}` needs no skin for this: it loads {after}, and no skin can load less")
        }
    });
    Ok(Exit::Fine)
}
