//! Files that were read and parsed before.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::contents::{Contents, Detail};
use crate::disk::{Stamp, Stat};
use crate::lock::lock;

/// A file younger than this could change again and keep its timestamp.
const SETTLING_TIME: Duration = Duration::from_millis(50);

/// Shared between runs and threads. An entry is used only while its file's size and times, and the
/// text of its PADS type, are the same.
pub struct Cache {
    capacity: usize,
    state: Mutex<State>,
}

/// The path, and the fingerprint of the format.
type Key = (Arc<Path>, u128);

/// When `recent` fills half of the capacity it replaces `old`, so what stays unused goes.
#[derive(Default)]
struct State {
    recent: FxHashMap<Key, Cached>,
    old: FxHashMap<Key, Cached>,
    recent_bytes: usize,
    hits: u64,
}

struct Cached {
    stamp: Stamp,
    detail: Detail,
    bytes: usize,
    contents: Arc<Contents>,
}

impl Cache {
    /// A cache that holds about this many bytes at most.
    pub fn new(capacity: usize) -> Cache {
        Cache { capacity, state: Mutex::default() }
    }

    /// How many reads it has saved.
    pub fn hits(&self) -> u64 {
        lock(&self.state).hits
    }

    pub(crate) fn get(&self, key: &Key, stat: &Stat, detail: Detail) -> Option<Arc<Contents>> {
        let mut state = lock(&self.state);
        if let Some(cached) = state.old.remove(key) {
            self.keep(&mut state, key.clone(), cached);
        }
        let cached =
            state.recent.get(key).filter(|it| it.stamp == stat.stamp() && it.detail >= detail);
        let contents = cached?.contents.clone();
        state.hits += 1;
        Some(contents)
    }

    pub(crate) fn put(&self, key: Key, stat: &Stat, detail: Detail, contents: &Arc<Contents>) {
        let held =
            if detail == Detail::Errors { 0 } else { stat.size as usize + contents.values * 128 };
        let bytes = 384 + key.0.as_os_str().len() + held + contents.flaws.len() * 256;
        let is_settled = !stat.modified.elapsed().is_ok_and(|age| age < SETTLING_TIME);
        if is_settled && bytes <= self.capacity / 2 {
            let cached = Cached { stamp: stat.stamp(), detail, bytes, contents: contents.clone() };
            self.keep(&mut lock(&self.state), key, cached);
        }
    }

    fn keep(&self, state: &mut State, key: Key, cached: Cached) {
        if state.recent_bytes + cached.bytes > self.capacity / 2 {
            state.old = std::mem::take(&mut state.recent);
            state.recent_bytes = 0;
        }
        state.old.remove(&key);
        state.recent_bytes += cached.bytes;
        state.recent_bytes -= state.recent.insert(key, cached).map_or(0, |replaced| replaced.bytes);
    }
}
