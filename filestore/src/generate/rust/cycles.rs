//! What Rust needs where a type holds itself: a struct for an alias, and a `Box` for a size.

use rustc_hash::FxHashSet;
use syntax::with_stack;

use crate::generate::schema::{Body, Constructor, Id, Schema, Type};

/// Longer tuples have neither `Debug` nor `PartialEq`.
const MAX_TUPLE: usize = 12;

pub struct Cycles {
    /// Equal for definitions that hold each other in place.
    group: Vec<usize>,
    is_struct: Vec<bool>,
}

/// Whether what it holds is a part of its own size.
pub fn is_in_place(constructor: Constructor) -> bool {
    matches!(constructor, Constructor::Tuple | Constructor::Option | Constructor::Md)
}

impl Cycles {
    pub fn of(schema: &Schema) -> Cycles {
        let bodies = || schema.definitions.iter().map(|it| &it.body);
        let is_alias = |body: &Body| match body {
            Body::Alias(Type::Applied(Constructor::Tuple, parts)) => parts.len() <= MAX_TUPLE,
            Body::Alias(_) | Body::Words(_) => true,
            _ => false,
        };
        let expanded = |body: &Body| if is_alias(body) { body.uses(|_| true) } else { Vec::new() };
        let expansions: Vec<_> = bodies().map(expanded).collect();
        let aliases = groups(&expansions);
        let is_struct = bodies().enumerate().map(|(id, body)| {
            !is_alias(body) || expansions[id].iter().any(|&used| aliases[used] == aliases[id])
        });
        let held: Vec<_> = bodies().map(|body| body.uses(is_in_place)).collect();
        Cycles { group: groups(&held), is_struct: is_struct.collect() }
    }

    /// Whether it is a type of its own, as a struct or an enum is.
    pub fn is_struct(&self, id: Id) -> bool {
        self.is_struct[id]
    }

    pub fn needs_box(&self, holder: Id, held: Id) -> bool {
        self.is_struct[held] && self.group[holder] == self.group[held]
    }
}

/// For each node of a graph, a number that it shares with those that it lies on a cycle with.
fn groups(edges: &[Vec<Id>]) -> Vec<usize> {
    fn visit(edges: &[Vec<Id>], id: Id, seen: &mut FxHashSet<Id>, finished: &mut Vec<Id>) {
        if seen.insert(id) {
            edges[id].iter().for_each(|&next| with_stack(|| visit(edges, next, seen, finished)));
            finished.push(id);
        }
    }
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    let mut reversed = vec![Vec::new(); edges.len()];
    for id in 0..edges.len() {
        visit(edges, id, &mut seen, &mut order);
        edges[id].iter().for_each(|&next| reversed[next].push(id));
    }
    let (mut seen, mut group) = (FxHashSet::default(), vec![0; edges.len()]);
    for &first in order.iter().rev() {
        let mut members = Vec::new();
        visit(&reversed, first, &mut seen, &mut members);
        members.into_iter().for_each(|id| group[id] = first);
    }
    group
}
