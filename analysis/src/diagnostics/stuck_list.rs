//! PADS descriptions that repeat without reading anything.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::hir::{Def, Expr, ExprId, Fixed, Pads, PadsId, Part, Pat, RefId};
use crate::problem::{Code, Problem};
use crate::recursion::recursion;
use crate::text::list;
use crate::{Db, Item, pattern};

pub fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    for (id, pads) in body.pads.iter() {
        if let Pads::List { item: element, separator, terminator } = *pads
            && !matches!(body.pads[terminator], Pads::Fixed(Fixed::Int(0 | 1)))
            && reads_nothing(db, item, separator)
            && reads_nothing(db, item, element)
        {
            let message = "this list can never advance: its item and its separator read nothing";
            let problem = Problem::new(Code::StuckList, item.site(Part::Pads(id)), message);
            problems.push(problem.help("make one of them read at least one byte"));
        }
    }
    if let Some(&first) = recursion(db, item).and_then(|it| it.group.first()) {
        let own = left_recursion(db, first).iter().filter(|problem| problem.site.item == item);
        problems.extend(own.cloned());
    }
}

/// Whether a description is certain to leave the input as it is.
fn reads_nothing(db: &Db, item: Item, id: PadsId) -> bool {
    let all = &item.body(db).pads;
    let nothing = |id: PadsId| reads_nothing(db, item, id);
    with_stack(|| match &all[id] {
        Pads::Missing | Pads::Int | Pads::Float | Pads::Fixed(Fixed::Int(_)) => false,
        Pads::PaddedInt(_) | Pads::PaddedFloat(_) => false,
        Pads::Fixed(Fixed::Eof) => true,
        Pads::Fixed(Fixed::Text(text)) => text.is_empty(),
        Pads::Fixed(Fixed::Computed(regex)) => written_regex(db, item, *regex)
            .is_some_and(|it| it.properties().maximum_len() == Some(0)),
        Pads::String(end) => match &all[*end] {
            Pads::Fixed(Fixed::Int(length)) => *length == 0,
            Pads::Fixed(Fixed::Text(text)) => text.is_empty(),
            // It stops at the first match, and this one matches everywhere.
            Pads::Fixed(Fixed::Computed(regex)) => {
                written_regex(db, item, *regex).is_some_and(|it| {
                    it.properties().minimum_len() == Some(0)
                        && it.properties().look_set().is_empty()
                })
            }
            _ => false,
        },
        Pads::Name(name) => item.target(db, *name).is_some_and(|it| *defines_nothing(db, it)),
        Pads::Tuple(parts) => parts.iter().copied().all(nothing),
        Pads::Record(entries) => entries.iter().all(|entry| nothing(entry.1)),
        Pads::Variants(variants) => variants.iter().all(|variant| nothing(variant.1)),
        Pads::Checked { pads, .. } => nothing(*pads),
        Pads::List { terminator, .. } => all[*terminator] == Pads::Fixed(Fixed::Int(0)),
    })
}

#[salsa::tracked]
fn defines_nothing(db: &dyn salsa::Database, item: Item) -> bool {
    let body = item.body(db);
    let is_plain = !body.broken && recursion(db, item).is_none();
    matches!(body.def, Def::Pads(id) if is_plain && reads_nothing(db, item, id))
}

/// The regular expression of `RE "…"` or `REd ("…", …)`, or of a helper that is just that.
fn written_regex(db: &Db, item: Item, id: ExprId) -> Option<regex_syntax::hir::Hir> {
    let text = match item.body(db).exprs[id] {
        Expr::Global(name) => helper_regex(db, item.target(db, name)?).clone(),
        _ => regex_text(db, item, id),
    };
    regex_syntax::ParserBuilder::new().utf8(false).build().parse(&text?).ok()
}

/// A query, so that other edits to a helper reach no PADS type.
#[salsa::tracked]
fn helper_regex(db: &dyn salsa::Database, item: Item) -> Option<String> {
    let body = item.body(db);
    let Def::Helpers { bindings, .. } = &body.def else { return None };
    let [only] = &bindings[..] else { return None };
    matches!(body.pats[only.pattern], Pat::Bind(_)).then(|| regex_text(db, item, only.value))?
}

fn regex_text(db: &Db, item: Item, id: ExprId) -> Option<String> {
    let body = item.body(db);
    let Expr::Constructor(name, Some(argument)) = &body.exprs[id] else { return None };
    let source = match (&**name, &body.exprs[*argument]) {
        ("RE", _) => *argument,
        ("REd", Expr::Tuple(parts)) => *parts.first()?,
        _ => return None,
    };
    pattern::regex(body.string(source)?, item.dialect(db)).ok()
}

/// One error for each cycle of PADS types that can each begin with the next, in `first`'s group.
#[salsa::tracked]
fn left_recursion(db: &dyn salsa::Database, first: Item) -> Vec<Problem> {
    let group = recursion(db, first).map_or(&[][..], |it| &it.group[..]);
    let is_sound = |&item: &Item| crate::recursion::is_sound(db, item) && !item.body(db).broken;
    let mut graph: DiGraph<Item, RefId> = DiGraph::new();
    let nodes: FxHashMap<Item, NodeIndex> =
        group.iter().copied().filter(is_sound).map(|it| (it, graph.add_node(it))).collect();
    for node in graph.node_indices() {
        let (item, mut names) = (graph[node], Vec::new());
        if let Def::Pads(id) = item.body(db).def {
            leading_names(db, item, id, &mut names);
        }
        for name in names {
            if let Some(&target) = item.target(db, name).and_then(|it| nodes.get(&it)) {
                graph.add_edge(node, target, name);
            }
        }
    }
    let report = |mut cycle: Vec<NodeIndex>| {
        cycle.sort_unstable();
        let edges = cycle.iter().flat_map(|&to| graph.edges_connecting(cycle[0], to));
        let (item, name) = (graph[cycle[0]], *edges.map(|edge| edge.weight()).min()?);
        let mut message = format!("`{}` can begin with itself", item.name(db));
        if cycle.len() > 1 {
            let others = cycle[1..].iter().map(|&it| graph[it].name(db));
            message += &format!(", through {}", list(others, "and"));
        }
        let problem = Problem::new(Code::UnguardedRecursion, item.site(Part::Ref(name)), message);
        Some(problem.help("parsing would never end: read something first, or use `Plist`"))
    };
    kosaraju_scc(&graph).into_iter().filter_map(report).collect()
}

/// The names that are tried before anything has been read.
fn leading_names(db: &Db, item: Item, id: PadsId, names: &mut Vec<RefId>) {
    let mut in_turn = |parts: &mut dyn Iterator<Item = PadsId>| {
        for part in parts {
            with_stack(|| leading_names(db, item, part, names));
            if !reads_nothing(db, item, part) {
                break;
            }
        }
    };
    match &item.body(db).pads[id] {
        Pads::Name(name) => names.push(*name),
        Pads::Tuple(parts) => in_turn(&mut parts.iter().copied()),
        Pads::Record(entries) => in_turn(&mut entries.iter().map(|entry| entry.1)),
        Pads::Variants(all) => all.iter().for_each(|it| in_turn(&mut [it.1].into_iter())),
        Pads::List { .. } if reads_nothing(db, item, id) => {}
        Pads::Checked { pads, .. } | Pads::List { item: pads, .. } => {
            in_turn(&mut [*pads].into_iter())
        }
        _ => {}
    }
}
