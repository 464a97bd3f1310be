//! Watching, bounding and stopping a run.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The default sets no bound.
#[derive(Clone, Default)]
pub struct Control {
    /// Set it to stop the run soon.
    pub cancel: Arc<AtomicBool>,
    /// Goes up by one for each entry that is looked at. It is never reset.
    pub progress: Arc<AtomicU64>,
    /// For each run. Each thread may look at one more.
    pub max_entries: Option<u64>,
    /// For each run.
    pub max_time: Option<Duration>,
    /// Whether to fill the footprint of the run's `Ending`.
    pub keeps_footprint: bool,
}

/// Why a run ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Cancelled,
    Entries,
    Time,
}

/// One run's use of its [`Control`].
pub(crate) struct Budget<'c> {
    pub control: &'c Control,
    deadline: Option<Instant>,
    entries: AtomicU64,
    stop: OnceLock<Stop>,
}

impl Control {
    pub(crate) fn start(&self) -> Budget<'_> {
        let deadline = self.max_time.and_then(|time| Instant::now().checked_add(time));
        Budget { control: self, deadline, entries: AtomicU64::new(0), stop: OnceLock::new() }
    }
}

/// Tells work that outlasts a look at the [`Budget`] when to stop.
#[derive(Clone, Default)]
pub(crate) struct Halt {
    cancel: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Halt {
    pub fn is_due(&self) -> bool {
        self.cancel.load(Relaxed) || self.deadline.is_some_and(|it| Instant::now() >= it)
    }
}

impl Budget<'_> {
    pub fn halt(&self) -> Halt {
        Halt { cancel: self.control.cancel.clone(), deadline: self.deadline }
    }

    /// Counts one entry.
    pub fn spend(&self) {
        self.control.progress.fetch_add(1, Relaxed);
        if self.control.max_entries.is_some_and(|max| self.entries.fetch_add(1, Relaxed) >= max) {
            self.stop.get_or_init(|| Stop::Entries);
        }
        self.is_spent();
    }

    /// Looks at the flag and the clock.
    pub fn is_spent(&self) -> bool {
        if self.control.cancel.load(Relaxed) {
            self.stop.get_or_init(|| Stop::Cancelled);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop.get_or_init(|| Stop::Time);
        }
        self.stop().is_some()
    }

    /// As of the last look.
    pub fn stop(&self) -> Option<Stop> {
        self.stop.get().copied()
    }
}
