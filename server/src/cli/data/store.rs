//! `iforest store`

use std::borrow::Cow;
use std::io::{self, IsTerminal, Read, Write};
use std::time::Duration;

use analysis::text::count;
use anstyle::{AnsiColor, Style};
use filestore::internal::{self, printable, printable_path};
use filestore::store::{Change, Note, Refusal, State, StoreError};
use similar::TextDiff;

use super::{Exit, Failure, Outcome, Places, Store, Target};
use crate::cli::draw;

/// How many refusals are listed.
const SHOWN: usize = 20;
/// After this, a file's diff is right but may not be the shortest.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    pub(super) target: Target,
    /// Print the changes as a unified diff, and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub(super) fn run(args: &Args, store: &Store, out: &mut dyn Write) -> Outcome {
    let plan = if args.dry_run { internal::manifest } else { internal::manifest_in_turn };
    let manifest = plan(&store.cursor, input()?)
        .map_err(|why| Failure::Unusable(format!("cannot use the standard input: {why}")))?;
    // Changes have their links resolved.
    let places = &store.places.resolved();
    if !manifest.is_valid() {
        return Ok(refuse(&store.places, manifest.refusals()));
    }
    let (changes, root) = (manifest.changes(), places.path(&places.root));
    if args.dry_run {
        changes.iter().try_for_each(|change| diff(places, change, out))?;
        out.flush()?;
        warn(&store.places, manifest.notes());
        draw::note(&format!("Would store {} in {root}: {}", store.name, summary(changes)));
        return Ok(Exit::Fine);
    }
    match manifest.apply() {
        Ok(()) => {
            warn(&store.places, manifest.notes());
            writeln!(out, "Stored {} in {root}: {}", store.name, summary(changes))?
        }
        Err(StoreError::Refused(refusals)) => return Ok(refuse(places, &refusals)),
        Err(error @ StoreError::Io { applied, .. }) => {
            let all = count(changes.len() as u64, "change", "changes");
            return Err(Failure::Unusable(format!(
                "{error}; {applied} of {all} made, and every file is whole: store the same JSON again to finish"
            )));
        }
        Err(error) => return Err(Failure::Unusable(error.to_string())),
    }
    Ok(Exit::Fine)
}

fn input() -> Result<Vec<u8>, Failure> {
    if io::stdin().is_terminal() {
        let why = "`store` reads the JSON that `iforest load` prints: pipe it in, or add `< FILE`";
        return Err(Failure::Unusable(why.into()));
    }
    let mut text = Vec::new();
    let read = io::stdin().read_to_end(&mut text);
    read.map_err(|error| Failure::Unusable(format!("cannot read the standard input: {error}")))?;
    Ok(text)
}

fn refuse(places: &Places, refusals: &[Refusal]) -> Exit {
    refusals.iter().take(SHOWN).for_each(|refusal| draw::note(&places.refusal(refusal)));
    let listed = if refusals.len() > SHOWN {
        format!(", of which {SHOWN} are listed")
    } else {
        String::new()
    };
    draw::note(&format!(
        "Nothing was written: {}{listed}",
        count(refusals.len() as u64, "error", "errors")
    ));
    Exit::ErrorsFound
}

fn warn(places: &Places, notes: &[Note]) {
    let style = AnsiColor::BrightYellow.on_default().bold();
    for Note { path, value_path, message, .. } in notes.iter().take(SHOWN) {
        let path = places.path(path);
        draw::note(&format!("{style}warning{style:#}: {path}: {message}\n  at .rep{value_path}"));
    }
    if notes.len() > SHOWN {
        let more = count((notes.len() - SHOWN) as u64, "more warning is", "more warnings are");
        draw::note(&format!("{more} not listed"));
    }
}

/// `2 changed, 1 removed`
fn summary(changes: &[Change]) -> String {
    let verb = |change: &Change| match (&change.before, &change.after) {
        (State::Absent, _) => "created",
        (_, State::Absent) => "removed",
        _ => "changed",
    };
    let parts = ["changed", "created", "removed"].into_iter().filter_map(|wanted| {
        let number = changes.iter().filter(|change| verb(change) == wanted).count();
        (number > 0).then(|| format!("{} {wanted}", count(number as u64, "entry", "entries")))
    });
    if changes.is_empty() { "no changes".into() } else { parts.collect::<Vec<_>>().join(", ") }
}

/// `None` for a binary file. What is not UTF-8 is shown as Latin-1.
fn text(state: &State) -> Option<Cow<'_, str>> {
    Some(match state {
        State::File(bytes) if bytes.contains(&0) => return None,
        State::File(bytes) => str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::from),
        State::Link(target) => format!("link to {}\n", printable_path(target)).into(),
        _ => "".into(),
    })
}

fn diff(places: &Places, change: &Change, out: &mut dyn Write) -> io::Result<()> {
    let [from, to] = [&change.before, &change.after].map(|state| match state {
        State::Absent => "/dev/null".into(),
        State::Directory => places.path(&change.path) + "/",
        _ => places.path(&change.path),
    });
    let [before, after] = [&change.before, &change.after].map(|state| match state {
        State::File(bytes) if let Some(plain) = internal::decompressed(bytes) => {
            Cow::Owned(State::File(plain))
        }
        _ => Cow::Borrowed(state),
    });
    let (Some(old), Some(new)) = (text(&before), text(&after)) else {
        return writeln!(out, "Binary files {from} and {to} differ");
    };
    let bold = Style::new().bold();
    writeln!(out, "{bold}--- {from}{bold:#}\n{bold}+++ {to}{bold:#}")?;
    let lines = TextDiff::configure().timeout(PATIENCE).diff_lines(&*old, &*new);
    for line in lines.unified_diff().to_string().split_terminator('\n') {
        let style = match line.as_bytes() {
            [b'-', ..] => AnsiColor::Red.on_default(),
            [b'+', ..] => AnsiColor::Green.on_default(),
            [b'@', ..] => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        let (line, end) = line.strip_suffix('\r').map_or((line, ""), |line| (line, "\r"));
        let cells: Vec<_> = line.split('\t').map(|it| printable(it.as_bytes())).collect();
        writeln!(out, "{style}{}{style:#}{end}", cells.join("\t"))?;
    }
    Ok(())
}
