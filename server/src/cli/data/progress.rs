//! Progress on a terminal, for work that takes a while.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use analysis::text::count;
use filestore::internal::Control;
use indicatif::ProgressBar;

const QUIET: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(80);
/// How many events may wait for a slow reader of the output.
const BACKLOG: usize = 256;

/// Runs `work` on another thread, and `show` on this one for each event that it sends. If `show`
/// fails, the work is cancelled.
pub fn watch<T: Send, E: Send>(
    activity: &str,
    work: impl FnOnce(&Control, SyncSender<E>) -> T + Send,
    mut show: impl FnMut(E) -> io::Result<()>,
) -> io::Result<T> {
    let (control, (sender, events)) = (&Control::default(), mpsc::sync_channel(BACKLOG));
    let (started, is_watched) = (Instant::now(), io::stderr().is_terminal());
    std::thread::scope(|scope| {
        // The clone keeps the channel open until the work is done.
        let worker = std::thread::Builder::new()
            .spawn_scoped(scope, move || work(control, sender.clone()))?;
        let mut spinner: Option<ProgressBar> = None;
        let shown = loop {
            let shown = match (events.recv_timeout(TICK), &spinner) {
                (Ok(event), Some(spinner)) => spinner.suspend(|| show(event)),
                (Ok(event), None) => show(event),
                (Err(RecvTimeoutError::Timeout), _) => Ok(()),
                (Err(RecvTimeoutError::Disconnected), _) => break Ok(()),
            };
            if shown.is_err() {
                control.cancel.store(true, Ordering::Relaxed);
                break shown;
            }
            if is_watched && started.elapsed() > QUIET {
                let entries = count(control.progress.load(Ordering::Relaxed), "entry", "entries");
                let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                spinner.set_message(format!("{activity}: {entries}"));
                spinner.tick();
            }
        };
        drop(events);
        spinner.iter().for_each(ProgressBar::finish_and_clear);
        let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        shown.map(|()| result)
    })
}

/// For work that has nothing to show until it is done.
pub fn wait<T: Send>(activity: &str, work: impl FnOnce(&Control) -> T + Send) -> io::Result<T> {
    watch(activity, |control, _| work(control), |()| Ok(()))
}
