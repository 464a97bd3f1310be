//! `iforest compare`

mod print;

use std::io::Write;
use std::path::{Path, PathBuf};

use analysis::Item;
use filestore::Spec;
use filestore::internal::compare::{Settings, Verdict, Version, compare};
use filestore::internal::{self, printable_path};

use super::data::{Arguments, attached_root};
use super::sources::Sources;
use super::{Exit, Failure, Outcome, draw};

#[derive(clap::Args)]
#[command(
    override_usage = "iforest compare [OPTIONS] OLD_FILE OLD_NAME NEW_FILE NEW_NAME\n       \
                            iforest compare [OPTIONS] --against REV FILE NAME"
)]
pub(super) struct Args {
    /// A .forest or .ml file
    old_file: PathBuf,
    /// The spec in it that the data fits now
    old_name: String,
    /// [default with --against: OLD_FILE]
    #[arg(required_unless_present = "against", requires = "new_name")]
    new_file: Option<PathBuf>,
    /// The spec that the data is to fit [default with --against: OLD_NAME]
    new_name: Option<String>,
    /// Take the old spec and its imports from this Git revision
    #[arg(long, value_name = "REV")]
    against: Option<String>,
    /// Write a counter-example into this new or empty folder
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    /// Take it as given that both specs find the same header in each table, as where none has a title
    #[arg(long)]
    same_headers: bool,
    #[command(flatten)]
    arguments: Arguments,
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Human,
    Json,
    /// Annotations for GitHub Actions
    Github,
}

impl Args {
    pub(super) fn has_colours(&self) -> bool {
        self.format == Format::Human
    }
}

/// One of the two specs.
struct Opened<'s> {
    sources: &'s Sources,
    item: Item,
    spec: Spec,
}

impl<'s> Opened<'s> {
    fn new(sources: &'s Sources, name: &str, arguments: &Arguments) -> Result<Opened<'s>, Failure> {
        let item = sources.spec(name)?;
        let spec = internal::compile_located(&sources.db, item);
        let spec = spec.ok_or_else(|| Failure::Unusable(format!("`{name}` is not a spec")))?;
        let own = arguments.filtered(|name| spec.parameters().any(|it| it == name));
        Ok(Opened { sources, item, spec: own.give_some(spec).map_err(Failure::Unusable)? })
    }

    fn version(&self) -> Version<'_> {
        Version { db: &self.sources.db, item: self.item, spec: &self.spec }
    }
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    args.witness.iter().try_for_each(|path| check_free(path))?;
    let old = match &args.against {
        Some(revision) => Sources::open_at(revision, &args.old_file)?,
        None => Sources::open(&args.old_file)?,
    };
    let new_file = args.new_file.as_ref().unwrap_or(&args.old_file);
    let is_one_file = args.against.is_none() && *new_file == args.old_file;
    let new = (!is_one_file).then(|| Sources::open(new_file)).transpose()?;
    if old.report_errors().max(new.as_ref().map_or(Exit::Fine, Sources::report_errors))
        != Exit::Fine
    {
        return Ok(Exit::ErrorsFound);
    }
    let new_name = args.new_name.as_ref().unwrap_or(&args.old_name);
    let new = Opened::new(new.as_ref().unwrap_or(&old), new_name, &args.arguments)?;
    let old = Opened::new(&old, &args.old_name, &args.arguments)?;
    let is_known =
        |name: &&str| old.spec.parameters().chain(new.spec.parameters()).any(|it| it == *name);
    if let Some(name) = args.arguments.names().find(|name| !is_known(name)) {
        return Err(Failure::Unusable(format!("neither spec has a parameter `{name}`")));
    }

    let (example, scratch) = (attached_root(old.sources, old.item), tempfile::tempdir().ok());
    let scratch_path = scratch.as_ref().map(|it| it.path().join("old"));
    let (example, same_headers) = (example.as_deref(), args.same_headers);
    let settings = Settings { same_headers, example, scratch: scratch_path.as_deref() };
    let comparison = compare(old.version(), new.version(), settings);
    let written = comparison.witness.as_ref().zip(args.witness.as_deref());
    let written = written.map(|(it, path)| it.write(path, [&old.spec, &new.spec]).map(|()| path));
    let witness = written.clone().and_then(Result::ok);
    let report =
        print::Report { old: &old, new: &new, comparison: &comparison, witness, same_headers };
    match args.format {
        Format::Human => report.human(out)?,
        Format::Json => writeln!(out, "{:#}", report.json())?,
        Format::Github => report.github(out)?,
    }
    if let Some(Err(why)) = written {
        out.flush()?;
        draw::complain(&why);
        return Ok(Exit::Unusable);
    }
    Ok(if comparison.verdict == Verdict::Fits { Exit::Fine } else { Exit::ErrorsFound })
}

/// Before the work, and whatever its verdict is.
fn check_free(path: &Path) -> Result<(), Failure> {
    let is_empty = || std::fs::read_dir(path).is_ok_and(|mut it| it.next().is_none());
    if std::fs::symlink_metadata(path).is_err() || is_empty() {
        return Ok(());
    }
    let shown = printable_path(path);
    Err(Failure::Unusable(format!("{shown} is in use: give --witness a new or empty folder")))
}
