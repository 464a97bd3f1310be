//! Digests of definitions that may use each other in circles, each worked out once.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::{Detail, Side};
use crate::compare::symbol::{Digest, digest};
use crate::program::NodeId;
use crate::program::data::DataId;
use crate::program::layout::LayoutId;
use crate::program::pads::PadsId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Definition {
    Spec(NodeId, Detail),
    Claims(NodeId),
    Data(DataId, Detail),
    Pads(PadsId, Detail),
    Layout(LayoutId, Detail),
    Helper(usize),
}

/// As in Tarjan's algorithm, a definition stays open until its whole circle has been seen.
#[derive(Default)]
pub struct Definitions {
    closed: FxHashMap<Definition, Digest>,
    /// Each with its own digest, once it has one.
    open: Vec<(Definition, Digest)>,
    positions: FxHashMap<Definition, usize>,
    /// For each one that is being worked out: its position, and the first that it reaches.
    working: Vec<(usize, usize)>,
}

impl Definitions {
    fn reach(&mut self, position: usize) -> Digest {
        let Some((own, first)) = self.working.last_mut() else { return 0 };
        *first = position.min(*first);
        digest(("in the circle", position as isize - *own as isize))
    }

    fn finish(&mut self, own: Digest) -> Digest {
        let Some((position, first)) = self.working.pop() else { return own };
        self.open[position].1 = own;
        if first < position {
            self.reach(first);
            return self.reach(position);
        }
        let circle = self.open.split_off(position);
        circle.iter().for_each(|it| _ = self.positions.remove(&it.0));
        let whole = digest(Vec::from_iter(circle.iter().map(|it| it.1)));
        let members = circle.iter().enumerate().map(|(at, it)| (it.0, digest((whole, at))));
        self.closed.extend(members);
        self.closed[&circle[0].0]
    }
}

impl Side<'_> {
    /// `work` gives the digest of the body, whatever the arguments are.
    pub(super) fn definition(&self, it: Definition, work: impl FnOnce() -> Digest) -> Digest {
        {
            let mut all = self.definitions.borrow_mut();
            if let Some(&known) = all.closed.get(&it) {
                return known;
            }
            if let Some(&position) = all.positions.get(&it) {
                return all.reach(position);
            }
            let position = all.open.len();
            all.open.push((it, 0));
            all.positions.insert(it, position);
            all.working.push((position, position));
        }
        let own = with_stack(work);
        self.definitions.borrow_mut().finish(own)
    }
}
