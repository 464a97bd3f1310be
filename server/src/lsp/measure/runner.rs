//! The background task that keeps the outcomes up to date.

use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use analysis::Item;
use analysis::ingredients::ingredients;
use analysis::text::count;
use filestore::internal::inspect::Inspector;
use filestore::internal::{self, Control, Ending, Stop};
use lsp_types::ProgressToken;
use rustc_hash::FxHashSet;
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tower_lsp::jsonrpc::{Error, Result};

use super::progress::Progress;
use super::{
    Checked, Costs, Filestore, Finding, Job, MAX_TIME, Outcome, SharedWatch, Task, budget,
    wanted_jobs,
};
use crate::lines::Unit;
use crate::lsp::server::{Cause, Changes, Server, refusal};

/// Typing must pause this long before anything is measured.
const SETTLE: Duration = Duration::from_millis(60);
const SHORTEST_PAUSE: Duration = Duration::from_millis(700);
/// The pause between two looks at the filestores is this many times as long as the last look.
const IDLE_FACTOR: u32 = 30;
/// How often a running job checks that it is still wanted, and reports its progress.
const TICK: Duration = Duration::from_millis(100);

pub async fn follow(server: Arc<Server>, mut changes: Changes) {
    let (mut outdated, mut next_look) = (FxHashSet::default(), Instant::now());
    loop {
        let pause = next_look.saturating_duration_since(Instant::now());
        let is_changed = timeout(pause, changes.changed()).await.is_ok();
        while is_changed && timeout(SETTLE, changes.changed()).await.is_ok() {}
        if Instant::now() >= next_look {
            let started = Instant::now();
            outdated.extend(changed_on_disk(&server).await);
            next_look = Instant::now() + (started.elapsed() * IDLE_FACTOR).max(SHORTEST_PAUSE);
        }
        if is_changed || !outdated.is_empty() {
            catch_up(&server, &mut outdated).await;
        }
    }
}

async fn changed_on_disk(server: &Server) -> Vec<Job> {
    let outcomes = server.workspace().measured.clone();
    if outcomes.is_empty() {
        return Vec::new();
    }
    let look = move || {
        let changed = outcomes.iter().filter(|(_, outcome)| outcome.has_changed_on_disk());
        changed.map(|(job, _)| job.clone()).collect()
    };
    spawn_blocking(look).await.unwrap_or_default()
}

/// Runs the jobs whose outcomes are missing or outdated, until an edit gives it something newer to do.
async fn catch_up(server: &Server, outdated: &mut FxHashSet<Job>) {
    let with_outcomes = server.read(|snapshot| {
        let jobs = wanted_jobs(snapshot).into_iter();
        jobs.map(|job| (job.is_done(snapshot), job)).collect::<Vec<_>>()
    });
    let Ok(jobs) = with_outcomes.await else { return };
    let wanted: FxHashSet<&Job> = jobs.iter().map(|(_, job)| job).collect();
    outdated.retain(|job| wanted.contains(job));
    if server.workspace().measured.keys().any(|job| !wanted.contains(job)) {
        server.change(Cause::Other, |workspace| {
            Arc::make_mut(&mut workspace.measured).retain(|job, _| wanted.contains(job));
        });
    }

    let edits = server.workspace().edits;
    let mut progress = Progress::new(server);
    for (is_done, job) in &jobs {
        if *is_done && !outdated.contains(job) {
            continue;
        }
        if run(server, job, budget(MAX_TIME), &mut progress).await.is_some() {
            outdated.remove(job);
        }
        if server.workspace().edits != edits {
            break;
        }
    }
    progress.end().await;
}

/// Validates with no budget, for a user who has asked for that and can cancel it.
pub async fn validate_in_full(
    server: &Server,
    spec: Item,
    root: PathBuf,
    token: Option<ProgressToken>,
) -> Result<Arc<Outcome>> {
    let (job, control) = (Job { task: Task::Validate, spec, root }, Control::default());
    let mut progress = Progress::cancellable(server, token, &control.cancel);
    progress.report("validating".into()).await;
    let outcome = run(server, &job, control, &mut progress).await;
    progress.end().await;
    match outcome {
        Some(it) if it.checked().is_some_and(|it| it.stop.is_some()) => {
            Err(Error::request_cancelled())
        }
        Some(outcome) => Ok(outcome),
        None => Err(refusal("the spec was changed or closed before the end".into())),
    }
}

/// Keeps the outcome, unless it was cancelled. `None` if the spec changed meanwhile, or measuring was
/// turned off.
async fn run(
    server: &Server,
    job: &Job,
    control: Control,
    progress: &mut Progress,
) -> Option<Arc<Outcome>> {
    let (task, item, unit) = (job.task, job.spec, server.workspace().client.unit);
    // A user who asks for a run without a budget expects everything to be read.
    let is_afresh = control.max_time.is_none();
    let compiled = server.read({
        let job = job.clone();
        move |it| {
            let (spec, root) = (internal::compile(&it.db, item)?, job.root.clone());
            Some((
                Filestore { spec, root, open: job.open_files(it) },
                ingredients(&it.db, item)?.clone(),
                job.outcome(it)
                    .filter(|_| !is_afresh)
                    .map(|last| last.watch.clone())
                    .unwrap_or_default(),
            ))
        }
    });
    let (filestore, made_from, watch) = compiled.await.ok()??;
    let (name, open) = (filestore.spec.name().to_owned(), filestore.open.clone());
    let (entries, control) =
        (control.progress.clone(), Control { keeps_footprint: task == Task::Measure, ..control });
    let shared = watch.clone();
    let mut work = pin!(filestore.inspect(control, move |it| perform(task, it, &shared, unit)));
    let (finding, Ending { footprint, stop, .. }) = loop {
        if let Ok(done) = timeout(TICK, &mut work).await {
            break done?;
        }
        let made_from = made_from.clone();
        let is_wanted = server.read(move |it| {
            it.settings.measure
                && !it.documents.is_empty()
                && ingredients(&it.db, item) == Some(&made_from)
        });
        (is_wanted.await == Ok(true)).then_some(())?;
        let verb = if task == Task::Measure { "measuring" } else { "validating" };
        let entries = count(entries.load(Ordering::Relaxed), "entry", "entries");
        progress.report(format!("{verb} {name}: {entries}")).await;
    };
    let outcome = Arc::new(Outcome { ingredients: made_from, footprint, watch, open, finding });
    if stop != Some(Stop::Cancelled) {
        server.change(Cause::Other, |workspace| {
            Arc::make_mut(&mut workspace.measured).insert(job.clone(), outcome.clone());
        });
    }
    Some(outcome)
}

fn perform(
    task: Task,
    inspector: &Inspector,
    watch: &SharedWatch,
    unit: Unit,
) -> (Finding, Ending) {
    let (finding, ending) = match task {
        Task::Measure => {
            let (costs, ending) = Costs::measure(inspector.cursor(), inspector.control());
            (Finding::Costs(costs), ending)
        }
        Task::Validate => {
            let mut watch = watch.lock();
            let watch = watch.get_or_insert_with(|| inspector.watch());
            let (checked, ending) = Checked::of(inspector, watch, unit);
            (Finding::Checked(checked), ending)
        }
    };
    match std::fs::symlink_metadata(internal::base(inspector.cursor())) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            (Finding::NoFilestore, ending)
        }
        _ => (finding, ending),
    }
}
