//! The graph along which staleness spreads.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, Weak};

use syntax::with_stack;

use crate::lock::lock;

pub struct Work {
    pub outcome: Box<dyn Any + Send + Sync>,
    /// The last run that has done or recalled it.
    pub run: AtomicU64,
    is_stale: AtomicBool,
    parts: Vec<Arc<Work>>,
    users: Mutex<Users>,
}

/// The work that depends on something.
#[derive(Default)]
pub struct Users(Vec<Weak<Work>>);

impl Work {
    pub fn new(parts: Vec<Arc<Work>>, outcome: Box<dyn Any + Send + Sync>, run: u64) -> Arc<Work> {
        let (is_stale, users) = Default::default();
        let work = Arc::new(Work { outcome, run: run.into(), is_stale, parts, users });
        work.parts.iter().for_each(|part| lock(&part.users).add(&work));
        work
    }

    pub fn is_stale(&self) -> bool {
        self.is_stale.load(Relaxed)
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        with_stack(|| self.parts.clear());
    }
}

impl Users {
    pub fn add(&mut self, work: &Arc<Work>) {
        if self.0.len() == self.0.capacity() {
            self.0.retain(|user| user.strong_count() > 0);
            self.0.reserve_exact(self.0.len().max(1));
        }
        self.0.push(Arc::downgrade(work));
    }

    pub fn are_gone(&self) -> bool {
        self.0.iter().all(|user| user.strong_count() == 0)
    }

    /// Makes them stale, and their users in turn.
    pub fn outdate(&mut self) {
        let mut pending = std::mem::take(&mut self.0);
        while let Some(user) = pending.pop() {
            if let Some(work) = user.upgrade() {
                work.is_stale.store(true, Relaxed);
                pending.append(&mut lock(&work.users).0);
            }
        }
    }
}
