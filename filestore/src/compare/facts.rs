//! What some terms come to, once it is known what their entry is. This is `resolve`: a path becomes
//! one step at a time, and everything about one name is brought together.

mod comprehension;
mod entries;

use std::cell::Cell;
use std::ops::Range;

use analysis::hir::{Site, Wrapper};
use bytes::Bytes;
use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::condition::{Condition, Known};
use super::side::Side;
use super::symbol::{Digest, Place, Scope, digest};
use super::term::{Search, State, Target, Term, What};
use crate::eval::Arguments;
use crate::program::{Clause, Field, Kind, NodeId, PathCode};
pub use entries::{Entries, Member};

#[derive(Default)]
pub struct Facts {
    /// Why the entry cannot be in this state.
    pub failure: Option<(Site, Demand)>,
    pub conditions: Vec<Condition>,
    /// The nodes that read the file.
    pub contents: Vec<(NodeId, Scope)>,
    pub children: Vec<Child>,
    pub listings: Vec<Listing>,
    pub branches: Vec<Branch>,
    /// Each `only`, with its own stretch of the claims.
    fences: Vec<(Site, Range<usize>)>,
    claims: Vec<Claim>,
    /// The fingerprints of the nodes that are wholly taken into account.
    pub held: FxHashSet<Digest>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Any,
    Absent,
    Link,
    File,
    Directory,
    Fence { is_named: bool },
    Utf8,
    Condition,
}

pub struct Child {
    pub name: Bytes,
    pub is_nocase: bool,
    pub term: Term,
}

/// A search that goes through this directory.
#[derive(Clone)]
pub struct Listing {
    pub search: Search,
    pub steps: Vec<usize>,
    pub is_at_base: bool,
    pub term: Term,
}

/// A term that can only be compared with those of the same key.
pub struct Branch {
    pub key: Digest,
    pub place: Place,
    pub sort: Sort,
    pub term: Term,
}

#[derive(Clone)]
pub enum Sort {
    /// For the entry at a path that is no constant.
    Computed,
    /// For this entry, and each item of a generator.
    Each,
    /// For this entry, if a guard holds.
    If(Condition),
    Inside(Wrapper),
}

enum Claim {
    Name {
        name: Bytes,
        is_nocase: bool,
    },
    Listing(Box<Listing>),
    /// Names that only an expression knows.
    Unknown(Digest),
}

/// Counts the steps of a comparison.
pub struct Steps(Cell<usize>);

impl Steps {
    pub fn new(steps: usize) -> Steps {
        Steps(Cell::new(steps))
    }

    /// Whether they could be afforded.
    pub fn spend(&self, steps: usize) -> bool {
        self.0.update(|left| left.saturating_sub(steps));
        !self.is_spent()
    }

    pub fn left(&self) -> usize {
        self.0.get()
    }

    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }
}

/// An entry in one state, as one of the specs sees it.
#[derive(Clone, Copy)]
pub struct View<'v> {
    pub side: &'v Side<'v>,
    pub place: Place,
    pub state: State,
    pub known: &'v Known,
    pub steps: &'v Steps,
}

struct Gatherer<'v> {
    view: View<'v>,
    /// What need not be looked at.
    skipped: &'v FxHashSet<Digest>,
    facts: Facts,
    /// The definitions that have been entered here since the last `only` began.
    seen: FxHashSet<(NodeId, Digest)>,
}

impl View<'_> {
    pub fn facts(self, terms: &[Term]) -> Facts {
        self.facts_beyond(terms, &FxHashSet::default())
    }

    /// Without the terms that are similar to one of `held`.
    pub fn facts_beyond(self, terms: &[Term], held: &FxHashSet<Digest>) -> Facts {
        let (facts, seen) = Default::default();
        let mut gatherer = Gatherer { view: self, skipped: held, facts, seen };
        terms.iter().for_each(|term| gatherer.term(term));
        gatherer.facts
    }
}

impl Facts {
    pub fn has_fence(&self) -> bool {
        !self.fences.is_empty()
    }
}

impl Gatherer<'_> {
    fn fail(&mut self, site: Site, demand: Demand) {
        self.facts.failure.get_or_insert((site, demand));
    }

    fn expect(&mut self, holds: bool, site: Site, demand: Demand) -> bool {
        if !holds {
            self.fail(site, demand);
        }
        holds
    }

    fn condition(&mut self, condition: Condition) {
        let is_false = condition.is_false(self.view.side);
        self.expect(!is_false, condition.site(), Demand::Condition);
        self.facts.conditions.push(condition);
    }

    fn branch(&mut self, key: Digest, place: Place, sort: Sort, term: Term) {
        self.facts.branches.push(Branch { key, place, sort, term });
    }

    fn term(&mut self, term: &Term) {
        let View { side, place, state, .. } = self.view;
        match &term.what {
            What::Node(id) => {
                // A recursion that has been here before fails where a fresh start would not.
                let likeness =
                    term.entered.is_empty().then(|| side.likeness(*id, &term.scope, place));
                self.facts.held.extend(likeness);
                if !likeness.is_some_and(|it| self.skipped.contains(&it)) {
                    self.node(*id, term);
                }
            }
            What::Below { names, is_nocase, inner } => self.below(names, *is_nocase, *inner, term),
            What::Clauses { list, next } => self.clauses(*list, *next, term),
            What::Reached(search, reach) => self.reached(search, reach, term),
            What::Matched { search, next, item } => self.matched(search, *next, item, term),
            &What::Stray { is_named } => {
                self.expect(state == State::ABSENT, term.site, Demand::Fence { is_named });
            }
        }
    }

    /// `term` gives only the surroundings.
    fn node(&mut self, id: NodeId, term: &Term) {
        if self.facts.failure.is_none() && self.view.steps.spend(1) {
            with_stack(|| self.visit(id, term));
        }
    }

    fn visit(&mut self, id: NodeId, term: &Term) {
        let View { side, place, state, .. } = self.view;
        let (site, scope) = (side.site(id), &term.scope);
        match side.kind(id) {
            Kind::Url(_) | Kind::Unknown => {}
            Kind::Any => _ = self.expect(State::PRESENT.contains(&state), site, Demand::Any),
            Kind::Absent => _ = self.expect(state == State::ABSENT, site, Demand::Absent),
            Kind::Link => _ = self.expect(state.is_link, site, Demand::Link),
            Kind::File | Kind::Contents(_) => {
                self.expect(state.target == Target::File, site, Demand::File);
                self.facts.contents.push((id, scope.clone()));
            }
            Kind::Option(_) if state == State::ABSENT => {}
            Kind::Option(inner) => self.node(*inner, term),
            Kind::Where { this, check, inner } => {
                self.node(*inner, term);
                self.condition(Condition::of(check, side.with_node(*this, *inner, scope, place)));
            }
            Kind::Path(path, inner) => self.path(id, *path, *inner, term),
            Kind::Wrapped(wrapper, inner) => self.wrapped(id, *wrapper, *inner, term),
            Kind::List { clauses, .. }
                if clauses
                    .iter()
                    .any(|it| matches!(it, Clause::Reload(_) | Clause::HiddenPath(_))) =>
            {
                self.opaque(id, term, " has a comprehension that depends on the generated code");
            }
            Kind::List { .. } => self.clauses(id, 0, &Term { site, ..term.clone() }),
            Kind::Dir { fields, is_closed, .. } => {
                if self.expect(state.target == Target::Directory, site, Demand::Directory) {
                    self.directory(fields, is_closed.then_some(site), term);
                }
            }
            Kind::Named { .. } | Kind::Rec(..) => {
                if let Some((body, arguments)) = side.callee(id) {
                    self.definition(id, body, arguments, term);
                }
            }
        }
    }

    fn directory(&mut self, fields: &[Field], fence: Option<Site>, term: &Term) {
        let View { side, place, .. } = self.view;
        let (mut term, start) = (term.clone(), self.facts.claims.len());
        if fence.is_some() {
            self.seen.clear();
        }
        for field in fields {
            let scope = side.with_lets(field, &term.scope, |_| {});
            for it in &field.lets {
                self.condition(Condition::Evaluates(it.code, scope.clone()));
            }
            field.hides_path.into_iter().for_each(|site| self.fail(site, Demand::Condition));
            term.scope = scope;
            self.node(field.node, &term);
            term.scope = side.with_node(field.variable, field.node, &term.scope, place);
        }
        self.facts.fences.extend(fence.map(|site| (site, start..self.facts.claims.len())));
    }

    fn definition(&mut self, id: NodeId, body: NodeId, arguments: Option<&Arguments>, term: &Term) {
        let side = self.view.side;
        let (def, is_recursive) = match *side.kind(id) {
            Kind::Named { def, is_recursive, .. } => (def, is_recursive),
            Kind::Rec(def, _) if term.entered.contains(&def) => {
                return self.opaque(id, term, " now starts a recursion again that may not end");
            }
            Kind::Rec(def, _) => (def, true),
            _ => return,
        };
        for (_, code) in arguments.iter().flat_map(|it| &it.0) {
            self.condition(Condition::Evaluates(*code, term.scope.clone()));
        }
        let mut inside = term.with(What::Node(body), side.enter(arguments, &term.scope));
        inside.entered.extend(is_recursive.then_some(def));
        if self.seen.insert((body, digest((inside.scope.digest(), &inside.entered)))) {
            self.node(body, &inside);
        }
    }

    /// For a node that only one just like it implies.
    fn opaque(&mut self, id: NodeId, term: &Term, change: &'static str) {
        let View { side, place, .. } = self.view;
        let own = place.read(side.likeness(id, &term.scope, place));
        self.facts.claims.push(Claim::Unknown(own));
        self.condition(Condition::Fact(own, side.site(id), change));
    }

    fn path(&mut self, id: NodeId, path: PathCode, inner: NodeId, term: &Term) {
        let View { side, place, .. } = self.view;
        let term = Term { site: side.site(id), ..term.clone() };
        if let Some(names) = side.names(path, &term.scope) {
            return self.below(&names, path.is_nocase, inner, &term);
        }
        let below = side.step(path, &term.scope, place);
        self.facts.claims.push(Claim::Unknown(side.claims(id, &term.scope, place)));
        self.branch(digest(below), below, Sort::Computed, self.step_down(What::Node(inner), &term));
    }

    fn below(&mut self, names: &[Bytes], is_nocase: bool, inner: NodeId, term: &Term) {
        let what = match names {
            [] => return self.node(inner, term),
            [_] => What::Node(inner),
            [_, rest @ ..] => What::Below { names: rest.into(), is_nocase, inner },
        };
        let (name, term) = (names[0].clone(), self.step_down(what, term));
        self.facts.claims.push(Claim::Name { name: name.clone(), is_nocase });
        self.facts.children.push(Child { name, is_nocase, term });
    }

    fn step_down(&self, what: What, term: &Term) -> Term {
        match self.view.state.target {
            Target::Directory => Term::new(what, term.scope.clone(), term.site),
            _ => term.with(what, term.scope.clone()),
        }
    }

    fn wrapped(&mut self, id: NodeId, wrapper: Wrapper, inner: NodeId, term: &Term) {
        let View { side, place, state, .. } = self.view;
        let (site, inside) = (side.site(id), place.inside(wrapper));
        let inner_term = Term { site, ..term.with(What::Node(inner), term.scope.clone()) };
        let is_optional = || {
            let mut here = side.program.chain(inner).map(|it| &it.kind);
            let last = here.find(|it| matches!(it, Kind::Path(..) | Kind::Option(_)));
            matches!(last, Some(Kind::Option(_)))
        };
        let is_seen_through = !wrapper.is_archive() || state == State::ABSENT && is_optional();
        match state.target {
            Target::File => self.branch(digest(wrapper), inside, Sort::Inside(wrapper), inner_term),
            _ if !is_seen_through => self.fail(site, Demand::File),
            _ => {
                let facts = View { place: inside, ..self.view }.facts(&[inner_term]);
                let is_plain = facts.children.is_empty()
                    && facts.listings.is_empty()
                    && facts.branches.is_empty()
                    && !facts.has_fence();
                match facts.failure {
                    Some((site, demand)) => self.fail(site, demand),
                    None if is_plain => self.facts.conditions.extend(facts.conditions),
                    None => self.opaque(id, term, " now has entries sought in a compressed file"),
                }
            }
        }
    }
}
