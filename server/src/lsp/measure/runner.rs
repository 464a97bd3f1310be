//! The background task that keeps the outcomes up to date.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use analysis::ingredients::{Ingredients, ingredients};
use filestore::Cursor;
use filestore::internal::{self, Cache, Control};
use rustc_hash::FxHashSet;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::progress::Progress;
use super::{Costs, Finding, Job, Outcome, Task, wanted_jobs};
use crate::lsp::server::{Cause, Changes, Server};

/// Each job's budget. Past it, a cost is a lower bound.
const MAX_ENTRIES: u64 = 200_000;
const MAX_TIME: Duration = Duration::from_secs(10);

const CACHE_BYTES: usize = 128 << 20;

/// Typing must pause this long before anything is measured.
const SETTLE: Duration = Duration::from_millis(60);
const SHORTEST_PAUSE: Duration = Duration::from_millis(700);
/// The pause between two looks at the filestores is this many times as long as the last look.
const IDLE_FACTOR: u32 = 30;
/// How often a running job checks that it is still wanted, and reports its progress.
const TICK: Duration = Duration::from_millis(100);

pub async fn follow(server: Arc<Server>, mut changes: Changes) {
    let cache = Arc::new(Cache::new(CACHE_BYTES));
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
            catch_up(&server, &cache, &mut outdated).await;
        }
    }
}

async fn changed_on_disk(server: &Server) -> Vec<Job> {
    let outcomes = server.workspace().measured.clone();
    if outcomes.is_empty() {
        return Vec::new();
    }
    let look = move || {
        let changed = outcomes.iter().filter(|(_, outcome)| outcome.footprint.has_changed());
        changed.map(|(job, _)| job.clone()).collect()
    };
    spawn_blocking(look).await.unwrap_or_default()
}

/// Runs the jobs whose outcomes are missing or outdated, until an edit gives it something newer to do.
async fn catch_up(server: &Server, cache: &Arc<Cache>, outdated: &mut FxHashSet<Job>) {
    let with_outcomes = server.read(|snapshot| {
        let jobs = wanted_jobs(snapshot).into_iter();
        jobs.map(|job| (job.outcome(snapshot).is_some(), job)).collect::<Vec<_>>()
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
        if let Some(outcome) = run(server, cache, job, &mut progress).await {
            outdated.remove(job);
            server.change(Cause::Other, |workspace| {
                Arc::make_mut(&mut workspace.measured).insert(job.clone(), Arc::new(outcome));
            });
        }
        if server.workspace().edits != edits {
            break;
        }
    }
    progress.end().await;
}

/// `None` if the spec changed meanwhile, or measuring was turned off.
async fn run(
    server: &Server,
    cache: &Arc<Cache>,
    job: &Job,
    progress: &mut Progress<'_>,
) -> Option<Outcome> {
    let (task, item) = (job.task, job.spec);
    let compiled = server.read(move |it| {
        Some((internal::compile(&it.db, item)?, ingredients(&it.db, item)?.clone()))
    });
    let (spec, made_from) = compiled.await.ok()??;
    let control = Control {
        max_entries: Some(MAX_ENTRIES),
        max_time: Some(MAX_TIME),
        keeps_footprint: true,
        ..Control::default()
    };
    let mut work = spawn_blocking({
        let (cursor, control, made_from) =
            (internal::cached(&spec.cursor(&job.root), cache), control.clone(), made_from.clone());
        move || perform(task, &cursor, &control, made_from)
    });
    loop {
        if let Ok(done) = timeout(TICK, &mut work).await {
            return done.ok();
        }
        let made_from = made_from.clone();
        let is_wanted = server.read(move |it| {
            it.settings.measure
                && !it.documents.is_empty()
                && ingredients(&it.db, item) == Some(&made_from)
        });
        if is_wanted.await != Ok(true) {
            control.cancel.store(true, Ordering::Relaxed);
            return None;
        }
        progress.report(task, spec.name(), control.progress.load(Ordering::Relaxed)).await;
    }
}

fn perform(
    task: Task,
    cursor: &Cursor,
    control: &Control,
    ingredients: Arc<Ingredients>,
) -> Outcome {
    let (finding, ending) = match task {
        Task::Measure => {
            let (costs, ending) = Costs::measure(cursor, control);
            (Finding::Costs(costs), ending)
        }
        Task::Validate => {
            let (report, ending) = internal::validate(cursor, control, 3, None);
            (Finding::Report(report), ending)
        }
    };
    let finding = match std::fs::symlink_metadata(internal::base(cursor)) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Finding::NoFilestore,
        _ => finding,
    };
    Outcome { ingredients, footprint: ending.footprint, finding }
}
