//! Finds the places where a filestore has a spec node.

use analysis::Item;
use analysis::tree::Origin;
use rustc_hash::FxHashSet;

use crate::disk::Entry;
use crate::program::{Kind, Node, Program};
use crate::walk::scout::{Scout, Spot};

/// The first `limit`, in the order of the spec, delayed ones too. The entry itself may be missing,
/// but not a directory on the way.
pub fn spots(scout: Scout, root: Spot, origins: &[Origin], limit: usize) -> Vec<Spot> {
    let program = scout.program();
    // A definition has the origin of its body.
    let is_wanted = |node: &Node| {
        origins.contains(&node.origin)
            && !matches!(node.kind, Kind::Named { def, .. } if def == node.origin.item)
    };
    let leads_there = leads_to(program, is_wanted);
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    while let Some(spot) = pending.pop().filter(|_| found.len() < limit) {
        if scout.budget().is_spent() {
            break;
        }
        let node = &program.nodes[spot.node];
        let goes_on = matches!(node.kind, Kind::Rec(..)) && leads_there[spot.node]
            || node.kind.children().any(|(child, _)| leads_there[child]);
        if goes_on {
            pending.extend(below(scout, &spot).into_iter().rev().filter(|it| leads_there[it.node]));
        }
        found.extend(is_wanted(node).then_some(spot));
    }
    found
}

/// By node, whether it or one below it is wanted.
fn leads_to(program: &Program, is_wanted: impl Fn(&Node) -> bool) -> Vec<bool> {
    let mut leads = vec![false; program.nodes.len()];
    let mut definitions = FxHashSet::<Item>::default();
    // Children come before their parents, but a recursion before its definition.
    for _ in 0..2 {
        for (id, node) in program.nodes.iter().enumerate() {
            leads[id] = is_wanted(node)
                || node.kind.children().any(|(child, _)| leads[child])
                || matches!(node.kind, Kind::Rec(def, _) if definitions.contains(&def));
            if let (Kind::Named { def, .. }, true) = (&node.kind, leads[id]) {
                definitions.insert(*def);
            }
        }
    }
    leads
}

fn below(scout: Scout, spot: &Spot) -> Vec<Spot> {
    match scout.kind(spot) {
        Kind::Dir { fields, .. } if is(scout, spot, Entry::Directory) => {
            scout.fields(fields, &spot.place).0
        }
        Kind::List { item, clauses, .. } => scout.items(*item, clauses, &spot.place).0,
        _ => scout.enter(spot).into_iter().collect(),
    }
}

pub fn is(scout: Scout, spot: &Spot, entry: Entry) -> bool {
    scout.budget().spend();
    scout.disk(&spot.place).target(&spot.place.path).is_ok_and(|stat| stat.entry == entry)
}

/// A node and all that it stands for at one entry: down to a directory, a comprehension or a leaf,
/// or to where that ends, as at an option that is not there.
pub fn chain(scout: Scout, spot: &Spot) -> Vec<Spot> {
    let next = |spot: &Spot| scout.enter(spot).filter(|_| !scout.budget().is_spent());
    std::iter::successors(Some(spot.clone()), next).collect()
}

/// The last of the [`chain`].
pub fn core(scout: Scout, spot: &Spot) -> Spot {
    chain(scout, spot).pop().unwrap_or_else(|| spot.clone())
}
