//! The names that the fields of a closed directory have claimed.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::disk::Names;
use crate::lock::lock;
use crate::memory::digest::{Digest, of_bytes};

pub struct Fence {
    pub directory: Arc<Path>,
    /// `None` once a field's names are not known.
    claims: Mutex<Option<Claims>>,
    /// That of a spec around this one, for the same directory.
    outer: Option<Arc<Fence>>,
}

/// A name may be there more than once.
#[derive(Default)]
pub struct Claims {
    own: Names,
    /// Those of work that is kept between runs.
    parts: Vec<Arc<Claims>>,
    /// Of all the names, in any order; once it is sealed.
    pub digest: Digest,
}

impl Fence {
    pub fn new(directory: Arc<Path>, outer: Option<Arc<Fence>>) -> Arc<Fence> {
        Arc::new(Fence { directory, claims: Mutex::new(Some(Claims::default())), outer })
    }

    pub fn claim(&self, name: &OsStr) {
        let name = name.as_encoded_bytes();
        self.change(|claims| {
            if claims.own.iter().next_back() != Some(name) {
                claims.own.push(name);
            }
        });
    }

    pub fn claim_all(&self, part: &Arc<Claims>) {
        self.change(|claims| claims.parts.push(part.clone()));
    }

    pub fn give_up(&self) {
        self.all().for_each(|fence| *lock(&fence.claims) = None);
    }

    pub fn take_claims(&self) -> Option<Claims> {
        lock(&self.claims).take()
    }

    fn change(&self, change: impl Fn(&mut Claims)) {
        self.all().for_each(|fence| lock(&fence.claims).iter_mut().for_each(&change));
    }

    fn all(&self) -> impl Iterator<Item = &Fence> {
        std::iter::successors(Some(self), |fence| fence.outer.as_deref())
    }
}

impl Claims {
    pub fn sealed(self) -> Arc<Claims> {
        let all = self.own.iter().map(of_bytes).chain(self.parts.iter().map(|part| part.digest));
        Arc::new(Claims { digest: all.fold(0, Digest::wrapping_add), ..self })
    }

    /// Each with a flag for the caller, which is not set.
    pub fn names(&self) -> FxHashMap<&[u8], bool> {
        let (mut names, mut pending) = (FxHashMap::default(), vec![self]);
        while let Some(claims) = pending.pop() {
            names.extend(claims.own.iter().map(|name| (name, false)));
            pending.extend(claims.parts.iter().map(|part| &**part));
        }
        names
    }
}
