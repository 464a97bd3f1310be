//! `iforest types`

use std::io::Write;
use std::path::PathBuf;

use analysis::generated::signatures;
use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::rep::declarations;

use super::sources::Sources;
use super::{Exit, Outcome, draw, tree};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec, data type or PADS type in it [default: all of them]
    name: Option<String>,
    /// In a .ml file, also print the functions that the compiler generates
    #[arg(long)]
    signatures: bool,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    let (db, exit) = (&sources.db, sources.report_errors());
    let items = match &args.name {
        None => sources.main().items(db).to_vec(),
        Some(name) => {
            let find = |namespace| find_definition(db, sources.main(), namespace, name).ok();
            let as_type = |failure| find(Namespace::Pads).or(find(Namespace::Data)).ok_or(failure);
            vec![sources.spec(name).or_else(as_type)?]
        }
    };
    let all =
        items.into_iter().filter_map(|item| Some((item, declarations(db, item, tree::MAX_NODES)?)));
    let mut all = all.peekable();
    if all.peek().is_none() && exit == Exit::Fine && !sources.main().kind(db).is_hosted() {
        draw::note("note: this file has no spec and no PADS type, so it generates no types");
    }
    let has_functions = sources.main().dialect(db).generates_host_names();
    if args.signatures && !has_functions {
        draw::note("note: only the blocks of a .ml file generate functions");
    }
    for (index, (item, rendered)) in all.enumerate() {
        out.write_all(if index == 0 { b"" } else { b"\n" })?;
        tree::print(&rendered, out)?;
        if args.signatures
            && has_functions
            && let Some(lines) = signatures(item.kind(db), &item.name(db))
        {
            writeln!(out, "{lines}")?;
        }
    }
    Ok(exit)
}
