//! Validation that follows a filestore, and checks again only what depends on a changed entry.
//!
//! The system's notifications make it quick. They miss some changes, such as those made through a
//! link or on another machine, so every entry is also looked at now and then.

mod notifier;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::control::Control;
use crate::disk::Overlay;
use crate::lock::lock;
use crate::memory::{Change, Memory, Trace, Work};
use crate::report::{Listener, Reporter};
use crate::walk::sink::Sink;
use crate::walk::{self, Ending, Mode};
use crate::{ContentHash, Cursor, Report};
use notifier::{News, Notifier};

/// The pause between two looks at every entry is at least this long, and this many times as long as
/// the last look: with notifications, and without them.
const WATCHING: (Duration, u32) = (Duration::from_secs(2), 30);
const POLLING: (Duration, u32) = (Duration::from_millis(300), 10);

/// A spec at a folder, with what validating it has found so far.
pub struct Watch {
    cursor: Cursor,
    examples: usize,
    overlay: Option<Arc<Overlay>>,
    /// The files that it has.
    unsaved: Vec<(PathBuf, ContentHash)>,
    memory: Arc<Memory>,
    /// That of the last run which came to its end, and of a later one which did not.
    works: [Option<Arc<Work>>; 2],
    /// Or why there is none.
    notifier: Result<Notifier, String>,
    next_look: Instant,
    /// What has been found since the last run.
    unchecked: Change,
}

impl Watch {
    /// Each group of a report keeps its first `examples` errors.
    pub fn new(cursor: &Cursor, examples: usize) -> Watch {
        Watch::with(cursor, examples, Notifier::new())
    }

    /// One that takes no notifications.
    pub fn polling(cursor: &Cursor, examples: usize) -> Watch {
        Watch::with(cursor, examples, Err("as asked".into()))
    }

    fn with(cursor: &Cursor, examples: usize, notifier: Result<Notifier, String>) -> Watch {
        let (overlay, unsaved, memory, works) = Default::default();
        let (cursor, next_look) = (cursor.clone(), Instant::now());
        Watch {
            cursor,
            examples,
            overlay,
            unsaved,
            memory,
            works,
            notifier,
            next_look,
            unchecked: Change::None,
        }
    }

    /// Why it has to poll, if it does.
    pub fn why_polling(&self) -> Option<&str> {
        self.notifier.as_ref().err().map(String::as_str)
    }

    /// From now on the `unsaved` files, which `overlay` has, stand for those on the disk.
    pub(crate) fn set_overlay(
        &mut self,
        overlay: Option<Arc<Overlay>>,
        unsaved: &[(PathBuf, ContentHash)],
    ) {
        let gone = self.unsaved.iter().filter(|file| !unsaved.contains(file));
        for (path, _) in gone.chain(unsaved.iter().filter(|file| !self.unsaved.contains(file))) {
            lock(&self.memory.entries).outdate_file(path);
        }
        (self.overlay, self.unsaved) = (overlay, unsaved.to_vec());
    }

    /// What a fresh run would report, given the changes that [`Self::wait`] has found. `listener` is
    /// told of the errors that the report keeps, in order.
    pub fn validate(&mut self, control: &Control, listener: Option<Listener>) -> (Report, Ending) {
        let (reporter, ending) = self.run_into(control, &Reporter::new(self.examples, None));
        listener.iter().for_each(|listener| reporter.kept().for_each(listener));
        (reporter.finish(ending.is_exact), ending)
    }

    /// Gives a fork of `model`, which must be of one sort in all runs.
    pub(crate) fn run_into<S: Sink>(&mut self, control: &Control, model: &S) -> (S, Ending) {
        let is_limited = |watch: &Watch| watch.memory.is_limited.load(Relaxed);
        if self.works.iter().any(Option::is_some) && !is_limited(self) {
            let outcome = self.run(control, model.fork());
            if !is_limited(self) {
                return outcome;
            }
        }
        // What a limit cuts off depends on all the work before it.
        (self.memory, self.works) = Default::default();
        self.run(control, model.fork())
    }

    fn run<S: Sink>(&mut self, control: &Control, mut sink: S) -> (S, Ending) {
        self.unchecked = Change::None;
        self.memory.run.fetch_add(1, Relaxed);
        self.memory.digests.start_run();
        let (trace, mut cursor) = (Trace::new(&self.memory), self.cursor.clone());
        cursor.place.trace = Some(trace.clone());
        let overlay = self.overlay.clone();
        let (_, ending) =
            walk::run_over(overlay, &cursor, Mode::Validate, None, control, &mut sink);
        let work = Some(trace.finish(None, Box::new(())));
        match ending.stop {
            None => self.works = [work, None],
            Some(_) => self.works[1] = work,
        }
        (sink, ending)
    }

    /// Returns as soon as something that the last run has looked at changes, or after `patience`.
    pub fn wait(&mut self, patience: Duration) -> Change {
        let deadline = Instant::now() + patience;
        let mut change = self.watch_new_folders().max(self.unchecked);
        while change == Change::None {
            let pause = deadline.min(self.next_look).saturating_duration_since(Instant::now());
            change = self.listen(pause);
            if change == Change::None && Instant::now() >= self.next_look {
                change = self.look_at_all();
            }
            if Instant::now() >= deadline {
                break;
            }
        }
        self.unchecked = change;
        change
    }

    /// Takes in the notifications that have come, without waiting.
    pub fn hear(&mut self) -> Change {
        self.unchecked = self.listen(Duration::ZERO).max(self.unchecked);
        self.unchecked
    }

    fn listen(&mut self, patience: Duration) -> Change {
        let Ok(notifier) = &self.notifier else {
            std::thread::sleep(patience);
            return Change::None;
        };
        let News { paths, is_incomplete } = notifier.wait(patience);
        if is_incomplete { self.look_at_all() } else { self.notice(&paths) }
    }

    /// Looks at once at paths that may have changed.
    pub fn notice(&mut self, paths: &[PathBuf]) -> Change {
        let entries = &mut lock(&self.memory.entries);
        paths.iter().map(|path| entries.check_path(path)).max().unwrap_or(Change::None)
    }

    /// Looks at once at every entry.
    pub fn look_at_all(&mut self) -> Change {
        let started = Instant::now();
        let change = lock(&self.memory.entries).check_all();
        self.memory.tidy();
        self.plan_next_look(started);
        change
    }

    fn plan_next_look(&mut self, last: Instant) {
        let (least, factor) = if self.notifier.is_ok() { WATCHING } else { POLLING };
        self.next_look = Instant::now() + (last.elapsed() * factor).max(least);
    }

    /// What changed in them before they were watched is found by looking.
    fn watch_new_folders(&mut self) -> Change {
        let mut folders = lock(&self.memory.entries).take_new_folders();
        let root = &*self.cursor.place.path;
        // Far above the filestore much happens, and little of it matters.
        folders.retain(|it| {
            !root.parent().and_then(|up| up.parent()).is_some_and(|up| up.starts_with(it))
        });
        let Ok(notifier) = &mut self.notifier else { return Change::None };
        if let Err(why) = notifier.add(&folders) {
            self.notifier = Err(why);
            return self.look_at_all();
        }
        folders.dedup_by(|inner, outer| inner.starts_with(outer));
        if folders.iter().any(|folder| root.starts_with(folder)) {
            return self.look_at_all();
        }
        let entries = &mut lock(&self.memory.entries);
        folders.iter().map(|folder| entries.check_tree(folder)).max().unwrap_or(Change::None)
    }
}
