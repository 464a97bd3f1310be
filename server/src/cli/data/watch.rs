//! `iforest validate --watch`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use filestore::internal::{Change, Watch};
use filestore::{Error, Report};

use super::validate::{self, Args};
use super::{Exit, Failure, Outcome, Store, progress};
use crate::cli::draw;
use crate::cli::sources::Sources;

/// How often the sources are looked at.
const TICK: Duration = Duration::from_millis(300);
/// While a folder keeps changing, there is about one verdict in this time.
const BUSY: Duration = Duration::from_secs(1);

/// The sources, with their times and sizes.
struct Stamps(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

/// A report, and the errors that it lists in the order of the spec.
type Verdict = (Report, Vec<Error>);

/// It ends only if it cannot start or cannot print.
pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let mut is_first = true;
    loop {
        let sources = Stamps::of(args);
        match args.target.with(|store| follow(args, store, &sources, out)) {
            Err(Failure::Unusable(message)) if !is_first => draw::complain(&message),
            outcome => _ = outcome?,
        }
        is_first = false;
        while !sources.have_changed() {
            std::thread::sleep(TICK);
        }
    }
}

/// Returns when the sources change.
fn follow(args: &Args, store: &Store, sources: &Stamps, out: &mut dyn Write) -> Outcome {
    let start = if args.poll { Watch::polling } else { Watch::new };
    let mut watch = start(&store.cursor, args.examples());
    let (mut shown, mut took) = check(store, &mut watch)?;
    show(args, store, &shown, out)?;
    draw::note(&format!("Took {}. Watching for changes; Ctrl-C stops.", time(took)));
    let mut has_warned = args.poll;
    while !sources.have_changed() {
        let change = watch.wait(TICK);
        if let Some(why) = watch.why_polling().filter(|_| !has_warned) {
            draw::warn(&format!("polling for changes, which is slower: {why}"));
            has_warned = true;
        }
        if change == Change::None {
            continue;
        }
        let (started, mut verdict);
        (started, (verdict, took)) = (Instant::now(), check(store, &mut watch)?);
        // A file that is still being written would give a verdict for each of its parts.
        let mut is_certain = change == Change::Certain;
        while started.elapsed() < BUSY && watch.hear() == Change::Certain {
            std::thread::sleep((4 * took).clamp(BUSY / 50, BUSY));
            watch.hear();
            (is_certain, (verdict, took)) = (true, check(store, &mut watch)?);
        }
        if is_certain || !is_same(&verdict, &shown) {
            shown = verdict;
            show(args, store, &shown, out)?;
            draw::note(&format!("Checked again in {}.", time(took)));
        }
    }
    Ok(Exit::Fine)
}

fn check(store: &Store, watch: &mut Watch) -> io::Result<(Verdict, Duration)> {
    let (started, errors) = (Instant::now(), Mutex::new(Vec::new()));
    let listener = |error: &Error| errors.lock().iter_mut().for_each(|all| all.push(error.clone()));
    let report = progress::wait(&format!("Validating {}", store.name), |control| {
        watch.validate(control, Some(&listener)).0
    })?;
    Ok(((report, errors.into_inner().unwrap_or_default()), started.elapsed()))
}

fn is_same(verdict: &Verdict, other: &Verdict) -> bool {
    let totals = |it: &Report| (it.files, it.bytes, it.error_count(), it.warning_count());
    verdict.1 == other.1 && totals(&verdict.0) == totals(&other.0)
}

fn show(
    args: &Args,
    store: &Store,
    (report, errors): &Verdict,
    out: &mut dyn Write,
) -> io::Result<()> {
    if !args.has_colours() {
        writeln!(out, "{}", validate::to_json(store, report))?;
        return out.flush();
    }
    if io::stdout().is_terminal() {
        writeln!(out)?;
    }
    errors.iter().try_for_each(|error| writeln!(out, "{}", store.places.error(error)))?;
    validate::summarise(store, report, out)?;
    out.flush()
}

fn time(took: Duration) -> String {
    match took.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.1} s"),
    }
}

impl Stamps {
    fn of(args: &Args) -> Stamps {
        let mut paths = vec![args.target.file.clone()];
        if let Ok(sources) = Sources::open(&args.target.file) {
            paths.extend(sources.db.files().map(|file| file.path(&sources.db).clone()));
        }
        Stamps(paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect())
    }

    fn have_changed(&self) -> bool {
        self.0.iter().any(|(path, then)| stamp(path) != *then)
    }
}

fn stamp(path: &std::path::Path) -> Option<(SystemTime, u64)> {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
