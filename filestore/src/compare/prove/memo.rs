//! The goals that have been met. One that is met inside its own proof is taken to hold, which is
//! sound since filestores and documents are finite.

use rustc_hash::FxHashMap;

use crate::compare::doubt::Doubt;
use crate::compare::symbol::Digest;

#[derive(Default)]
pub struct Memo {
    done: FxHashMap<Digest, Vec<Doubt>>,
    /// The keys of those, in order.
    log: Vec<Digest>,
    open: FxHashMap<Digest, Open>,
    /// How many open goals have each shape.
    shapes: FxHashMap<Digest, usize>,
}

struct Open {
    shape: Digest,
    log_length: usize,
    is_assumed: bool,
}

pub enum Recall {
    Done(Vec<Doubt>),
    Open,
    /// The caller is to work it out, and then call [`Memo::end`].
    New,
}

impl Memo {
    pub fn has_come_round(&self, shape: Digest) -> bool {
        self.shapes.get(&shape).is_some_and(|&count| count > 0)
    }

    pub fn begin(&mut self, key: Digest, shape: Digest) -> Recall {
        if let Some(doubts) = self.done.get(&key) {
            return Recall::Done(doubts.clone());
        }
        if let Some(open) = self.open.get_mut(&key) {
            open.is_assumed = true;
            return Recall::Open;
        }
        self.open.insert(key, Open { shape, log_length: self.log.len(), is_assumed: false });
        *self.shapes.entry(shape).or_default() += 1;
        Recall::New
    }

    pub fn end(&mut self, key: Digest, doubts: Vec<Doubt>) -> Vec<Doubt> {
        let Some(open) = self.open.remove(&key) else { return doubts };
        self.shapes.entry(open.shape).and_modify(|count| *count -= 1);
        if open.is_assumed && !doubts.is_empty() {
            // What was proved from the assumption falls with it.
            for key in self.log.split_off(open.log_length) {
                match self.done.get(&key).is_some_and(Vec::is_empty) {
                    true => drop(self.done.remove(&key)),
                    false => self.log.push(key),
                }
            }
        }
        self.done.insert(key, doubts.clone());
        self.log.push(key);
        doubts
    }
}
