//! Skin types as sets of finite trees: emptiness and inclusion.
//!
//! Both come down to one question: is some tree in all of these sets and in none of those? The
//! search settles the unions at the root, then asks the same question of each child. A question met
//! again further down has no answer that the outer one lacks, since trees are finite.
//!
//! [`crate::skin::Matcher`] says what a type means, and the tests hold this module to it.

mod directory;
mod lower;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashSet;
use syntax::with_stack;

use crate::skin::Type;
use crate::{Db, Dialect};
use lower::{Atom, Kind, Set, SetId, Table, View};

/// How much work one [`Sets`] may do.
const MAX_STEPS: usize = 100_000;

/// A set, and whether the tree must be in it or out of it.
type Literal = (SetId, bool);

/// Every answer is `None` where a type is partly unknown, or once the budget is spent.
pub(crate) struct Sets<'db> {
    pub db: &'db Db,
    table: Table<'db>,
    /// Whether a node may be a name that only a lone `_` fits.
    has_bare_names: bool,
    steps: usize,
    inhabited: FxHashSet<Vec<Literal>>,
    /// Goals that are empty if the open goals before them in `line` are.
    empty: FxHashSet<Vec<Literal>>,
    line: Vec<Vec<Literal>>,
}

/// What is known of one node part way through the search.
#[derive(Clone, Default)]
struct Node {
    taken: FxHashSet<Literal>,
    has_predicate: Option<bool>,
    inside: Vec<Rc<Atom>>,
    outside: Vec<Rc<Atom>>,
    /// One literal of each must hold.
    choices: Vec<(Rc<[SetId]>, bool)>,
}

impl<'db> Sets<'db> {
    pub fn new(db: &'db Db, dialect: Dialect) -> Sets<'db> {
        Sets {
            db,
            table: Table::new(db, dialect),
            has_bare_names: dialect.has_opaque_names(),
            steps: MAX_STEPS,
            inhabited: FxHashSet::default(),
            empty: FxHashSet::default(),
            line: Vec::new(),
        }
    }

    /// Takes `_ && _` for `_` in the OCaml dialect too, as a reader of a printed type does.
    pub fn for_reading(db: &'db Db, dialect: Dialect) -> Sets<'db> {
        Sets { has_bare_names: false, ..Sets::new(db, dialect) }
    }

    /// Whether no tree has all these types.
    pub fn is_empty(&mut self, all: &[Type]) -> Option<bool> {
        self.is_subset(all, &[])
    }

    /// Whether each tree that has `all` these types has `any` of those.
    pub fn is_subset(&mut self, all: &[Type], any: &[Type]) -> Option<bool> {
        self.spend(1)?;
        let signed = all.iter().map(|&ty| (ty, true)).chain(any.iter().map(|&ty| (ty, false)));
        let goal = signed.map(|(ty, is_in)| (self.table.of_type(ty), is_in)).collect();
        self.is_inhabited(goal).map(|is_inhabited| !is_inhabited)
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.saturating_sub(steps);
        (self.steps > 0).then_some(())
    }

    fn is_inhabited(&mut self, mut goal: Vec<Literal>) -> Option<bool> {
        self.spend(1 + goal.len())?;
        goal.sort_unstable();
        goal.dedup();
        if goal.is_empty() || self.inhabited.contains(&goal) {
            return Some(true);
        }
        if self.empty.contains(&goal) {
            return Some(false);
        }
        let place = self.line.len();
        self.empty.insert(goal.clone());
        self.line.push(goal.clone());
        let answer = match self.has_bare_names && self.fits_a_bare_name(&goal) {
            true => Some(true),
            false => self.search(Node::default(), goal.clone()),
        };
        if answer != Some(false) {
            for assumed in self.line.drain(place..) {
                self.empty.remove(&assumed);
            }
        }
        self.inhabited.extend((answer == Some(true)).then_some(goal));
        answer
    }

    fn fits_a_bare_name(&mut self, goal: &[Literal]) -> bool {
        let sets: Vec<_> = goal.iter().map(|&(id, is_in)| (self.table.get(id), is_in)).collect();
        let name_in = |set: &Set| match set {
            Set::Atom(atom)
                if atom.view == View::Outline
                    && let Kind::Name(name) = atom.kind =>
            {
                Some(name)
            }
            _ => None,
        };
        let name = sets.iter().filter(|(_, is_in)| *is_in).find_map(|(set, _)| name_in(set));
        sets.iter().all(|(set, is_in)| match set {
            Set::Unknown => false,
            Set::Any => *is_in,
            other => *is_in == (name.is_some() && name_in(other) == name),
        })
    }

    /// Whether `node` can be completed so that `literals` hold too.
    fn search(&mut self, mut node: Node, literals: Vec<Literal>) -> Option<bool> {
        if !self.take(&mut node, literals)? || !with_stack(|| self.has_shape(&node))? {
            return Some(false);
        }
        let Some((options, is_in)) = node.choices.pop() else { return Some(true) };
        for &option in options.iter() {
            self.spend(node.taken.len())?;
            if with_stack(|| self.search(node.clone(), vec![(option, is_in)]))? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Adds what follows from the literals with no choice. `false` if that is a contradiction.
    fn take(&mut self, node: &mut Node, mut literals: Vec<Literal>) -> Option<bool> {
        while let Some((id, is_in)) = literals.pop() {
            self.spend(1)?;
            let set = self.table.get(id);
            if node.taken.contains(&(id, !is_in)) {
                return Some(false);
            }
            if !node.taken.insert((id, is_in)) {
                continue;
            }
            match (set, is_in) {
                (Set::Unknown, _) => return None,
                (Set::Any, true) => {}
                (Set::Any, false) => return Some(false),
                (Set::All(parts), true) | (Set::Either(parts), false) => {
                    literals.extend(parts.iter().map(|&part| (part, is_in)));
                }
                (Set::All(parts) | Set::Either(parts), _) => node.choices.push((parts, is_in)),
                (Set::Predicate, _) if node.has_predicate == Some(!is_in) => return Some(false),
                (Set::Predicate, _) => node.has_predicate = Some(is_in),
                (Set::Atom(atom), true) => node.inside.push(atom),
                (Set::Atom(atom), false) => node.outside.push(atom),
            }
        }
        Some(true)
    }

    /// Whether the node's atoms can all hold, its open choices aside.
    fn has_shape(&mut self, node: &Node) -> Option<bool> {
        // There is always a PADS type that nobody has named.
        let is_exact = |atom: &&Rc<Atom>| matches!(atom.kind, Kind::Word(_, Some(_)));
        let Some(first) = node.inside.iter().find(is_exact).or(node.inside.first()) else {
            return Some(true);
        };
        if !node.inside.iter().all(|atom| atom.kind.agrees_with(&first.kind)) {
            return Some(false);
        }
        let is_seen = |view| node.inside.iter().any(|atom| atom.view == view);
        // In OCaml Forest a path can hide a node from all but `typeof`, and a name hides from that.
        let can_hide = |atom: &Atom| match atom.view {
            _ if self.table.dialect.sees_through_wrappers() => false,
            View::Direct => !is_seen(View::Direct),
            View::Typeof => matches!(atom.kind, Kind::Name(_)) && !is_seen(View::Typeof),
            View::Outline => false,
        };
        let outside = node.outside.iter().map(|atom| &**atom);
        let outside: Vec<&Atom> =
            outside.filter(|atom| atom.kind.agrees_with(&first.kind) && !can_hide(atom)).collect();
        match first.kind {
            Kind::Dir(_) | Kind::Field(_) => self.has_directory(&node.inside, &outside),
            Kind::List | Kind::Option => {
                let inside = node.inside.iter().map(|atom| (atom.slots[0], true));
                self.is_inhabited(
                    inside.chain(outside.iter().map(|it| (it.slots[0], false))).collect(),
                )
            }
            // And a data type.
            Kind::Word(_, None) => Some(outside.iter().all(|atom| atom.kind != first.kind)),
            _ => Some(outside.is_empty()),
        }
    }
}
