//! `iforest tree`

use std::io::Write;
use std::path::PathBuf;

use analysis::skinned::definition;
use analysis::text::{Rendered, grouped};
use analysis::tree::render;

use super::sources::Sources;
use super::{Exit, Outcome, draw};

/// How many nodes of one tree or type are printed.
pub(super) const MAX_NODES: usize = 20_000;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec in it
    name: String,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One field a line
    Human,
    /// All on one line
    Line,
    /// A Graphviz graph
    Dot,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    let exit = sources.report_errors();
    let Some(definition) = definition(&sources.db, sources.spec(&args.name)?) else {
        return Ok(exit);
    };
    if exit != Exit::Fine && (definition.tree.has_error || !definition.mismatches.is_empty()) {
        return Ok(exit);
    }
    let rendered = match args.format {
        Format::Human => render::outline(&args.name, &definition.tree, MAX_NODES, usize::MAX),
        Format::Line => render::line(&definition.tree, MAX_NODES),
        Format::Dot => Rendered { text: render::dot(&args.name, &definition.tree), is_cut: false },
    };
    print(&rendered, out)?;
    Ok(exit)
}

pub(super) fn print(rendered: &Rendered, out: &mut dyn Write) -> std::io::Result<()> {
    if rendered.is_cut {
        draw::note(&format!("note: cut short at `…`, after {} nodes", grouped(MAX_NODES as u64)));
    }
    writeln!(out, "{}", rendered.text)
}
