//! Cycles and long chains among definitions.
//!
//! Queries that follow names ask here first, so none of them ever meets itself or runs out of
//! stack.

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeFiltered;
use rustc_hash::FxHashMap;

use crate::names::resolve;
use crate::{Db, File, Item};

/// How many definitions may each be built on the next.
pub const MAX_CHAIN: usize = 1_000;
/// A definition that reaches fewer uses needs no look at its whole file.
const FEW_USES: usize = 32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recursion {
    /// The definitions that use each other, this one included, by path and name. Empty if it is
    /// not recursive.
    pub group: Arc<[Item]>,
    /// Likewise, for uses that nothing guards.
    pub unguarded: Arc<[Item]>,
    pub chain: Chain,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chain {
    #[default]
    Short,
    /// This definition takes a chain past [`MAX_CHAIN`].
    CrossesLimit,
    /// It is built on one that does.
    PastLimit,
}

impl Recursion {
    /// Whether the definition can be expanded. Helpers need no guard, so they look at `chain` alone.
    pub fn is_sound(&self) -> bool {
        self.unguarded.is_empty() && self.chain == Chain::Short
    }
}

/// `None` for the usual definition, which is neither recursive nor on too long a chain.
pub fn recursion(db: &Db, item: Item) -> Option<&Recursion> {
    if resolve(db, item).uses.is_empty() { None } else { item_recursion(db, item).as_deref() }
}

pub fn is_sound(db: &Db, item: Item) -> bool {
    recursion(db, item).is_none_or(Recursion::is_sound)
}

#[salsa::tracked]
fn item_recursion(db: &dyn salsa::Database, item: Item) -> Option<Box<Recursion>> {
    if ends_soon(db, item, &mut { FEW_USES }) {
        return None;
    }
    file_recursion(db, item.file(db)).get(&item).cloned().map(Box::new)
}

/// Whether following every use from `item` ends within `steps`, which no cycle does.
fn ends_soon(db: &Db, item: Item, steps: &mut usize) -> bool {
    resolve(db, item).uses.iter().all(|&(used, _)| {
        *steps = steps.saturating_sub(1);
        *steps > 0 && ends_soon(db, used, steps)
    })
}

#[salsa::tracked]
fn file_recursion(db: &dyn salsa::Database, file: File) -> FxHashMap<Item, Recursion> {
    let graph = reachable_uses(db, file);
    let mut found: FxHashMap<Item, Recursion> = FxHashMap::default();
    let members = |component: &[NodeIndex]| -> Arc<[Item]> {
        let mut items: Vec<Item> = component.iter().map(|&node| graph[node]).collect();
        items.sort_by_cached_key(|item| (item.file(db).path(db), item.name(db)));
        items.into()
    };

    let mut heights = vec![0; graph.node_count()];
    // Components come after those that they use.
    for component in kosaraju_scc(&graph) {
        let used = component.iter().flat_map(|&node| graph.neighbors(node));
        let below = used.map(|node| heights[node.index()]).max().unwrap_or(0);
        let height = below + component.len();
        let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        component.iter().for_each(|node| heights[node.index()] = height);
        if !is_cycle && height <= MAX_CHAIN {
            continue;
        }
        let all = members(&component);
        for &item in all.iter() {
            let chain = match height > MAX_CHAIN {
                false => Chain::Short,
                true if below <= MAX_CHAIN && item == all[0] => Chain::CrossesLimit,
                true => Chain::PastLimit,
            };
            let group = if is_cycle { all.clone() } else { Arc::default() };
            found.insert(item, Recursion { group, chain, ..Recursion::default() });
        }
    }

    if !found.is_empty() {
        for component in kosaraju_scc(&EdgeFiltered::from_fn(&graph, |edge| !*edge.weight())) {
            let mut loops = graph.edges_connecting(component[0], component[0]);
            if component.len() > 1 || loops.any(|edge| !*edge.weight()) {
                let cycle = members(&component);
                cycle.iter().for_each(|&it| found.entry(it).or_default().unguarded = cycle.clone());
            }
        }
    }
    found
}

/// The file's definitions and all that they reach. An edge's weight says whether it is guarded.
fn reachable_uses(db: &Db, file: File) -> DiGraph<Item, bool> {
    let mut graph = DiGraph::new();
    let mut nodes: FxHashMap<Item, NodeIndex> =
        file.items(db).iter().map(|&item| (item, graph.add_node(item))).collect();
    let mut own = file.runs(db).iter().flat_map(|&first| run_uses(db, first));
    let mut next = 0;
    while next < graph.node_count() {
        let user = NodeIndex::new(next);
        for &(item, guarded) in own.next().unwrap_or_else(|| &resolve(db, graph[user]).uses) {
            let used = *nodes.entry(item).or_insert_with(|| graph.add_node(item));
            graph.add_edge(user, used, guarded);
        }
        next += 1;
    }
    graph
}

#[salsa::tracked]
fn run_uses(db: &dyn salsa::Database, first: Item) -> Vec<Box<[(Item, bool)]>> {
    first.run(db).iter().map(|&item| resolve(db, item).uses.clone()).collect()
}

/// The definitions that use each other, this one included; none if it is not recursive.
pub fn group(db: &Db, item: Item) -> &[Item] {
    recursion(db, item).map_or(&[], |it| &it.group)
}
