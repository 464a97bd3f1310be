//! `iforest cost`

mod measured;

use std::io::{self, Write};
use std::path::PathBuf;

use analysis::cost::{Cost, definition_cost};
use analysis::text::count;
use filestore::internal::printable;
use serde_json::json;

use super::data::{Arguments, Store, attached_root};
use super::sources::Sources;
use super::{Exit, Failure, Outcome, draw};
use crate::cost_table::{self, Model};
use measured::Measured;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .forest or .ml file
    file: PathBuf,
    /// Specs in it
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    /// Measure against this filestore [default: the one in each spec's `(* filestore: PATH *)`
    /// comment; without either, the cost is a formula]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    #[command(flatten)]
    arguments: Arguments,
    /// What to compare [default: files]
    #[arg(long, value_enum)]
    model: Option<Model>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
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
}

struct Row<'a> {
    name: &'a str,
    formula: Cost,
    measured: Option<Measured>,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let sources = Sources::open(&args.file)?;
    if sources.report_errors() != Exit::Fine {
        return Ok(Exit::ErrorsFound);
    }
    let items: Vec<_> =
        args.names.iter().map(|name| sources.spec(name)).collect::<Result<_, _>>()?;
    let is_taken = |name: &&str| items.iter().any(|&item| has_parameter(&sources, item, name));
    if let Some(name) = args.arguments.names().find(|name| !is_taken(name)) {
        let name = printable(name.as_bytes());
        return Err(Failure::Unusable(format!("none of these specs has a parameter `{name}`")));
    }
    let model = args.model.unwrap_or(Model::Files);
    let mut rows = Vec::new();
    for (name, item) in args.names.iter().zip(items) {
        let measured =
            store(args, &sources, item)?.map(|store| Measured::of(store, model)).transpose()?;
        rows.push(Row {
            name,
            formula: definition_cost(&sources.db, item).unwrap_or_default(),
            measured,
        });
    }
    match args.format {
        Format::Human => print(&rows, model, out)?,
        Format::Json => {
            let costs: Vec<_> = rows.iter().map(|row| to_json(row, model)).collect();
            writeln!(out, "{:#}", json!({ "costs": costs }))?;
        }
    }
    out.flush()?;
    warn_of_errors(&rows);
    Ok(Exit::Fine)
}

fn has_parameter(sources: &Sources, item: analysis::Item, name: &str) -> bool {
    let body = item.body(&sources.db);
    body.parameters.iter().any(|&binder| body.binders[binder].name == name)
}

/// What to measure a spec against. A comment's folder may well be missing on this machine.
fn store(args: &Args, sources: &Sources, item: analysis::Item) -> Result<Option<Store>, Failure> {
    let name = item.name(&sources.db);
    let is_required = args.root.is_some() || args.model.is_some();
    let arguments = args.arguments.filtered(|name| has_parameter(sources, item, name));
    let root = args.root.clone().or_else(|| attached_root(sources, item));
    match root.map(|root| Store::open(sources, item, &arguments, &root)).transpose() {
        Ok(None) if is_required => Err(Failure::Unusable(format!(
            "--model needs a filestore: add --root DIR, or a `(* filestore: PATH *)` comment above `{name}`"
        ))),
        Err(why) if is_required => Err(Failure::Unusable(why)),
        Err(why) => {
            draw::note(&format!("warning: `{name}` is not measured: {why}"));
            Ok(None)
        }
        Ok(store) => Ok(store),
    }
}

/// A table for each filestore, then the formulas of the specs that have none.
fn print(rows: &[Row], model: Model, out: &mut dyn Write) -> io::Result<()> {
    let mut left: Vec<&Measured> = rows.iter().flat_map(|row| &row.measured).collect();
    let formulas: Vec<&Row> = rows.iter().filter(|row| row.measured.is_none()).collect();
    while let Some(&first) = left.first() {
        let together: Vec<_> =
            left.extract_if(.., |it| it.store.places.root == first.store.places.root).collect();
        let (columns, places) = (together.iter().map(|it| &it.column), &first.store.places);
        cost_table::print(
            &Vec::from_iter(columns),
            model,
            &places.root,
            &|it| places.path(it),
            out,
        )?;
        if !left.is_empty() || !formulas.is_empty() {
            writeln!(out)?;
        }
    }
    let width = formulas.iter().map(|row| row.name.len()).max().unwrap_or(0);
    for Row { name, formula, .. } in formulas {
        writeln!(out, "{name:width$}  {}", draw::plain(&formula.render(usize::MAX)))?;
    }
    Ok(())
}

fn to_json(Row { name, formula, measured }: &Row, model: Model) -> serde_json::Value {
    let (files, bytes) = (formula.files_text(usize::MAX), formula.bytes_text(usize::MAX));
    let mut entry = json!({ "name": name, "formula": files, "bytes_formula": bytes });
    measured.iter().for_each(|measured| measured.add_to(&mut entry, model));
    entry
}

/// What is missing costs nothing, which would otherwise pass for a saving.
fn warn_of_errors(rows: &[Row]) {
    let all = rows.iter().flat_map(|row| &row.measured).rev();
    let Some(worst) = all.max_by_key(|it| it.column.report.error_count()) else { return };
    let Some(first) = worst.column.report.groups.first().map(|group| &group.first[0]) else {
        return;
    };
    let (name, errors) =
        (&worst.store.name, count(worst.column.report.error_count() as u64, "error", "errors"));
    draw::note(&format!(
        "\nwarning: measuring `{name}` met {errors}; `iforest validate` has the details\n  {}: {}",
        worst.store.places.of(first),
        first.message
    ));
}
