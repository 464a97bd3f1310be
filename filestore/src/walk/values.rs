//! What a generator yields.

use std::ops::Range;

use bytes::Bytes;

use crate::disk::Names;
use crate::eval::Val;
use crate::memory::digest::{Digest, Digests, mix, of_bytes};

/// How many values a group has on average.
const GROUP: u128 = if cfg!(test) { 3 } else { 128 };

pub enum Values {
    Computed(Vec<Val>),
    Listed(Names),
}

/// Neighbouring values, whose items are kept as one so that a run need not visit each. Where a
/// group ends depends only on its last value, so a new value disturbs no other group.
pub struct Group {
    pub indices: Range<usize>,
    pub digest: Digest,
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Values::Computed(values) => values.len(),
            Values::Listed(names) => names.len(),
        }
    }

    pub fn get(&self, index: usize) -> Val {
        match self {
            Values::Computed(values) => values[index].clone(),
            Values::Listed(names) => Val::Str(Bytes::copy_from_slice(names.get(index))),
        }
    }

    pub fn digest(&self, index: usize, digests: &Digests) -> Digest {
        match self {
            Values::Computed(values) => digests.of(&values[index]),
            Values::Listed(names) => of_bytes(names.get(index)),
        }
    }

    pub fn groups(&self, digests: &Digests) -> Vec<Group> {
        let (mut groups, mut start, mut digest) = (Vec::new(), 0, 0);
        for end in 1..=self.len() {
            let own = self.digest(end - 1, digests);
            digest = mix(digest, own);
            if own.is_multiple_of(GROUP) || end == self.len() || end - start == 8 * GROUP as usize {
                groups.push(Group { indices: start..end, digest });
                (start, digest) = (end, 0);
            }
        }
        groups
    }
}
