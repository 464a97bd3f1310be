//! The names that the fields of a closed directory have claimed.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use crate::lock::lock;

pub struct Fence {
    pub directory: Arc<Path>,
    /// `None` once a field's names are not known.
    names: Mutex<Option<FxHashSet<Vec<u8>>>>,
    /// That of a spec around this one, for the same directory.
    outer: Option<Arc<Fence>>,
}

impl Fence {
    pub fn new(directory: Arc<Path>, outer: Option<Arc<Fence>>) -> Arc<Fence> {
        Arc::new(Fence { directory, names: Mutex::new(Some(FxHashSet::default())), outer })
    }

    pub fn claim(&self, name: &OsStr) {
        for fence in self.all() {
            lock(&fence.names)
                .iter_mut()
                .for_each(|it| _ = it.insert(name.as_encoded_bytes().into()));
        }
    }

    pub fn give_up(&self) {
        self.all().for_each(|fence| *lock(&fence.names) = None);
    }

    pub fn take_names(&self) -> Option<FxHashSet<Vec<u8>>> {
        lock(&self.names).take()
    }

    fn all(&self) -> impl Iterator<Item = &Fence> {
        std::iter::successors(Some(self), |fence| fence.outer.as_deref())
    }
}
