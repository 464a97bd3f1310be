//! `iforest types`

use std::io::Write;
use std::path::PathBuf;

use analysis::generated::signatures;
use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::rep::declarations;
use filestore::internal::generate;
use syntax::outline::ItemKind;

use super::sources::Sources;
use super::{Exit, Failure, Outcome, draw, tree};
use crate::language::Language;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// A spec, data type or PADS type in it [default: all of them]
    name: Option<String>,
    /// In a .ml file, also print the functions that the compiler generates
    #[arg(long, conflicts_with = "language")]
    signatures: bool,
    /// What to write the types in
    #[arg(long, value_enum, default_value_t)]
    language: Language,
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
    if let Some(language) = args.language.of_modules() {
        if exit == Exit::Fine {
            if items.iter().all(|item| item.kind(db) != ItemKind::Spec) {
                draw::note("note: the module is for no spec, so it has nothing to load");
            }
            let module = generate::module(db, sources.main(), &items, language);
            out.write_all(module.map_err(Failure::Unusable)?.as_bytes())?;
        }
        return Ok(exit);
    }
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
