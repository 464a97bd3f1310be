//! What a traversal tells its caller.

use std::any::Any;

use crate::Error;
use crate::cost::{Cost, Entry};
use crate::cursor::Place;
use crate::program::NodeId;

pub trait Sink: Send {
    /// An empty sink, for work that another thread does at the current node.
    fn fork(&self) -> Self;
    /// Adds what a fork gathered, as if it had come now.
    fn join(&mut self, fork: Self);

    fn entry(&mut self, _: &Entry) {}
    fn error(&mut self, _: Error) {}
    /// The walk has come to a node, whatever it will find there.
    fn visit(&mut self, _: NodeId, _: &Place) {}
    /// Something at the current node is left out.
    fn unknown(&mut self) {}
    /// The current node's child with this index becomes the current node.
    fn enter(&mut self, _index: usize, _: NodeId) {}
    fn leave(&mut self) {}

    /// A copy of a fork, if later runs can make do with one.
    fn save(&self) -> Option<Saved> {
        None
    }
    /// As [`Self::join`], for such a copy.
    fn restore(&mut self, _: &Saved) {}
}

pub struct Saved {
    pub fork: Box<dyn Any + Send + Sync>,
    /// It has been told that something is unknown.
    pub is_incomplete: bool,
}

impl Sink for () {
    fn fork(&self) {}
    fn join(&mut self, (): ()) {}
}

/// The cost of all entries, combined in the order of the spec.
pub struct Total<C>(pub C);

impl<C: Cost> Sink for Total<C> {
    fn fork(&self) -> Self {
        Total(C::zero())
    }

    fn join(&mut self, fork: Self) {
        self.0.combine(fork.0);
    }

    fn entry(&mut self, entry: &Entry) {
        self.0.combine(C::of(entry));
    }
}
