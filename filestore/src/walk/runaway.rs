//! Comprehensions that multiply would read files for seconds before they reach the allowance. So
//! when their sizes look that way, their items are first only counted.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Mode, Walk, Want};
use crate::cursor::Place;
use crate::eval::Evaluator;
use crate::program::{Clause, Kind, NodeId};

/// An item with more nodes is not looked through to see whether counting can skip it.
const MAX_NODES: u64 = 1_000;

/// A comprehension that no other is around.
pub struct Outermost<'o> {
    pub item: NodeId,
    pub clauses: &'o [Clause],
    pub place: &'o Place,
    /// Whether it is forced, and its value is needed.
    pub want: Want<'o>,
    /// How much of the allowance was gone before it.
    pub spent: u64,
    pub counted: AtomicBool,
}

impl Walk<'_> {
    /// Uses up the allowance at once if the outermost comprehension is going to. That is found out
    /// only if `cost`, an estimate for the whole, is too much.
    pub(super) fn foresee(&self, outermost: &Outermost, cost: u64) {
        if self.is_counting || self.allowance.could_afford(cost) {
            return;
        }
        // Other threads go on meanwhile, so that none waits for work that it has stolen.
        if outermost.counted.swap(true, Relaxed) {
            return;
        }
        let counter = Walk {
            mode: Mode::Stat,
            evaluator: Evaluator::new(self.evaluator.expressions, self.evaluator.is_stopped),
            disk: self.disk.clone(),
            is_inexact: false.into(),
            allowance: self.allowance.as_of(outermost.spent),
            is_counting: true,
            repeats: Default::default(),
            dependencies: Default::default(),
            ..*self
        };
        let Outermost { item, clauses, place, want, .. } = *outermost;
        counter.comprehension(false, item, clauses, &place.unfenced(), want, &mut ());
        if counter.allowance.is_exceeded() {
            self.allowance.use_up();
        }
    }

    /// Whether visiting a node can neither spend any of the allowance nor add to it.
    pub(super) fn is_inert(&self, id: NodeId) -> bool {
        let nodes = &self.program.nodes;
        let mut pending = vec![id];
        while let Some(id) = pending.pop().filter(|_| nodes[id].weight[1] <= MAX_NODES) {
            match &nodes[id].kind {
                Kind::List { .. } | Kind::Rec(..) => return false,
                Kind::Where { this, .. } if this.is_needed() => return false,
                Kind::Dir { fields, .. } if fields.iter().any(|it| it.variable.is_needed()) => {
                    return false;
                }
                kind => pending.extend(kind.children().map(|child| child.0)),
            }
        }
        nodes[id].weight[1] <= MAX_NODES
    }
}
