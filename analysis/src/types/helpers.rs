//! The type schemes of top-level helpers, and of a definition's parameters as one tuple. A scheme
//! is a query of its own, so an edit that leaves it the same reaches no user of the definition.

use rustc_hash::FxHashMap;
use syntax::outline::ItemKind;
use syntax::with_stack;

use super::infer::Inference;
use super::table::{Arguments, Con, Node, Table, Ty, UNKNOWN};
use crate::hir::{Def, Name, Part};
use crate::problem::{Code, Problem};
use crate::recursion::{Chain, recursion};
use crate::text::grouped;
use crate::{Db, Item};

/// How many distinct parts a helper's type may have.
const MAX_PARTS: usize = 10_000;

/// A type outside any table, with all its variables generic. Equal types give equal schemes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    /// Each refers to earlier ones by index, and the last is the whole type.
    parts: Vec<SchemePart>,
    /// The host may have given a name that it rests on another meaning.
    pub is_doubtful: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum SchemePart {
    Unknown,
    Variable,
    Apply(Con, Vec<usize>),
}

impl Scheme {
    pub fn instantiate(&self, table: &mut Table) -> Ty {
        let mut made: Vec<Ty> = Vec::new();
        for part in &self.parts {
            made.push(match part {
                _ if !table.spend() => return UNKNOWN,
                SchemePart::Unknown => UNKNOWN,
                SchemePart::Variable => table.fresh(),
                SchemePart::Apply(con, parts) => {
                    table.apply(*con, parts.iter().map(|&it| made[it]))
                }
            });
        }
        made.pop().unwrap_or(UNKNOWN)
    }
}

#[derive(Default)]
struct Export {
    parts: Vec<SchemePart>,
    by_type: FxHashMap<Ty, usize>,
    by_part: FxHashMap<SchemePart, usize>,
}

impl Export {
    /// `None` once there are too many parts.
    fn add(&mut self, table: &mut Table, ty: Ty) -> Option<usize> {
        let ty = table.find(ty);
        if let Some(&index) = self.by_type.get(&ty) {
            return Some(index);
        }
        let part = match table.node(ty) {
            Node::Variable { .. } => SchemePart::Variable,
            Node::Apply(con, parts) => SchemePart::Apply(con, self.add_all(table, parts)?),
            _ => SchemePart::Unknown,
        };
        let next = self.parts.len();
        let index = match part {
            SchemePart::Variable => next,
            _ => *self.by_part.entry(part.clone()).or_insert(next),
        };
        self.parts.extend((index == next).then_some(part));
        self.by_type.insert(ty, index);
        (self.parts.len() <= MAX_PARTS).then_some(index)
    }

    fn add_all(&mut self, table: &mut Table, types: Arguments) -> Option<Vec<usize>> {
        with_stack(|| types.into_iter().map(|ty| self.add(table, ty)).collect())
    }
}

/// The definitions that are inferred with `item`, itself included. Empty if it is on too long a
/// chain.
pub fn group(db: &Db, item: Item) -> Vec<Item> {
    let has_scheme =
        |it: &Item| it.kind(db) == ItemKind::Helper || !it.body(db).parameters.is_empty();
    match recursion(db, item) {
        Some(it) if it.chain != Chain::Short => Vec::new(),
        Some(it) if !it.group.is_empty() => it.group.iter().copied().filter(has_scheme).collect(),
        _ => vec![item],
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Inferred {
    /// Empty after a type error, which would only echo in the helpers' users.
    schemes: Vec<(Item, Name, Scheme)>,
    problems: Vec<Problem>,
}

#[salsa::tracked]
fn infer_helpers(db: &dyn salsa::Database, first: Item) -> Inferred {
    let mut inference = Inference::run(db, first, false);
    let mut inferred = Inferred { schemes: Vec::new(), problems: inference.problems };
    if inference.mistakes > 0 {
        return inferred;
    }
    for ((item, name), ty) in inference.helpers.into_iter().filter(|it| !it.0.0.body(db).broken) {
        let mut export = Export::default();
        if export.add(&mut inference.table, ty).is_some() {
            let scheme = Scheme { parts: export.parts, is_doubtful: inference.is_doubtful };
            inferred.schemes.push((item, name, scheme));
        } else {
            let limit = grouped(MAX_PARTS as u128);
            let message = format!("the type of `{name}` is too large: it has over {limit} parts");
            inferred.problems.push(Problem::new(Code::Limit, item.site(Part::Name), message));
        }
    }
    inferred
}

fn inferred(db: &Db, item: Item) -> Option<&Inferred> {
    Some(infer_helpers(db, *group(db, item).first()?))
}

#[salsa::tracked]
fn schemes(db: &dyn salsa::Database, item: Item) -> Vec<(Name, Scheme)> {
    let body = item.body(db);
    let is_understood = matches!(body.def, Def::Helpers { .. }) || !body.parameters.is_empty();
    let all = is_understood.then(|| inferred(db, item)).flatten().into_iter();
    let own = all.flat_map(|it| &it.schemes).filter(|it| it.0 == item);
    own.map(|(_, name, scheme)| (name.clone(), scheme.clone())).collect()
}

/// `None` for a helper that is broken, ill-typed or outside the subset.
pub fn scheme<'db>(db: &'db Db, item: Item, name: &str) -> Option<&'db Scheme> {
    schemes(db, item).iter().find(|it| it.0 == name).map(|it| &it.1)
}

/// A fresh instance of the types of a definition's parameters.
pub fn parameter_types(table: &mut Table, item: Item) -> Arguments {
    let db = table.db;
    let all = with_stack(|| scheme(db, item, &item.name(db))).map(|it| it.instantiate(table));
    match all.map(|all| table.node(all)) {
        Some(Node::Apply(Con::Tuple, types)) => types,
        _ => item.body(db).parameters.iter().map(|_| UNKNOWN).collect(),
    }
}

pub fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let all = inferred(db, item).into_iter().flat_map(|it| &it.problems);
    problems.extend(all.filter(|problem| problem.site.item == item).cloned());
}
