//! The facts of comprehensions.

use std::sync::Arc;

use analysis::hir::{BinderId, Expr, Facet};
use syntax::with_stack;

use super::{Claim, Demand, Facts, Gatherer, Listing, Sort, View};
use crate::compare::condition::Condition;
use crate::compare::side::{Side, follow};
use crate::compare::symbol::{Scope, Symbol, digest};
use crate::compare::term::{Reach, Search, State, Target, Term, What};
use crate::eval::{Code, Val};
use crate::pattern::{PathPattern, Step};
use crate::program::{Clause, Kind, NodeId, Pattern};

/// A constant list up to this length is gone through item by item.
const MAX_UNROLLED: usize = 1_000;

pub(super) fn parts<'s>(side: &Side<'s>, list: NodeId) -> (NodeId, &'s [Clause]) {
    match side.kind(list) {
        Kind::List { item, clauses, .. } => (*item, clauses),
        _ => (list, &[]),
    }
}

impl Search {
    /// The scope of its guards and of its item.
    pub(super) fn scope(&self, side: &Side, item: &Symbol, outer: &Scope) -> Scope {
        match parts(side, self.list).1[self.clause] {
            Clause::Matches { variable, .. } => {
                side.with_item(variable, item.clone(), outer, self.base.0)
            }
            _ => outer.clone(),
        }
    }
}

impl Gatherer<'_> {
    pub(super) fn clauses(&mut self, list: NodeId, next: usize, term: &Term) {
        let View { side, place, state, .. } = self.view;
        let ((item, clauses), scope) = (parts(side, list), &term.scope);
        let rest = |scope| term.with(What::Clauses { list, next: next + 1 }, scope);
        let Some(clause) = clauses.get(next) else {
            self.utf8_names(clauses, scope);
            return self.node(item, term);
        };
        let source = side.source(clause, scope);
        let variable = match clause {
            Clause::Guard(code) => {
                if self.guard(*code, rest(scope.clone())) {
                    self.claim_rest(list, next, scope);
                }
                return;
            }
            Clause::Reload(_) | Clause::HiddenPath(_) => return,
            Clause::Generator { variable, code, .. } => {
                if let Some(Val::List(items)) = side.read(*code, scope).symbol.value()
                    && items.iter().nth(MAX_UNROLLED).is_none()
                {
                    for (index, value) in items.iter().enumerate() {
                        let value = Symbol::constant(value.clone(), digest((source, index)));
                        self.go_on(&rest(side.with_item(*variable, value, scope, place)));
                    }
                    return;
                }
                self.condition(Condition::Evaluates(*code, scope.clone()));
                variable
            }
            Clause::Matches { variable, pattern, site } => {
                if !self.expect(state.target == Target::Directory, *site, Demand::Directory) {
                    return;
                }
                let pattern = self.constant(pattern, scope);
                let search = pattern.clone().map(|pattern| Search {
                    list,
                    clause: next,
                    pattern,
                    base: (place, state),
                    is_blind: false,
                    is_utf8: true,
                });
                if let Some(search) =
                    search.and_then(|it| self.if_direct(it, variable.binder, term))
                {
                    let steps = search.pattern.starts();
                    let listing = Listing { search, steps, is_at_base: true, term: term.clone() };
                    self.facts.claims.push(Claim::Listing(Box::new(listing.clone())));
                    return self.facts.listings.push(listing);
                }
                if pattern.is_none() {
                    let change = " is now searched with a pattern that is computed in another way";
                    self.condition(Condition::Fact(place.read(source), *site, change));
                }
                variable
            }
        };
        self.claim_rest(list, next, scope);
        let (value, inner) = place.generate(source);
        let key = value.digest();
        self.branch(key, inner, Sort::Each, rest(side.with_item(*variable, value, scope, place)));
    }

    fn go_on(&mut self, term: &Term) {
        if self.view.steps.spend(1) {
            with_stack(|| self.term(term));
        }
    }

    /// Whether it is left open if `rest` applies.
    fn guard(&mut self, code: Code, rest: Term) -> bool {
        let View { side, place, known, .. } = self.view;
        let holds = Condition::Holds(code, rest.scope.clone());
        if holds.is_false(side) {
            return false;
        }
        if known.implies(side, &holds) {
            self.go_on(&rest);
            return false;
        }
        self.condition(Condition::Evaluates(code, rest.scope.clone()));
        self.branch(side.digest(code, &rest.scope), place, Sort::If(holds), rest);
        true
    }

    fn claim_rest(&mut self, list: NodeId, next: usize, scope: &Scope) {
        let View { side, place, .. } = self.view;
        let (item, clauses) = parts(side, list);
        let (clauses, scope, inner) = side.clauses(&clauses[next..], scope, place);
        self.facts.claims.push(Claim::Unknown(digest((clauses, side.claims(item, &scope, inner)))));
    }

    /// It is an error if a name that leads to an item is not UTF-8.
    fn utf8_names(&mut self, clauses: &[Clause], scope: &Scope) {
        for clause in clauses {
            if let Clause::Matches { variable, site, .. } = clause
                && let Some(name) = scope.get(variable.binder, Facet::Value)
            {
                let (fact, change) =
                    (digest(("UTF-8", name.digest())), " must now have UTF-8 names");
                self.condition(Condition::Fact(fact, *site, change));
            }
        }
    }

    fn constant(&self, pattern: &Pattern, scope: &Scope) -> Option<Arc<PathPattern>> {
        let side = self.view.side;
        match *pattern {
            Pattern::Known(ref known) => known.clone().ok(),
            Pattern::Computed { code, is_glob } => {
                let source = side.read(code, scope).symbol;
                side.program.path_pattern(source.value()?.as_str().ok()?, is_glob).ok()
            }
        }
    }

    /// The search, if its comprehension is about the entries that it finds, each for itself.
    fn if_direct(&self, search: Search, variable: BinderId, term: &Term) -> Option<Search> {
        let (before, after) = parts(self.view.side, search.list).1.split_at(search.clause);
        let is_plain = !before.iter().any(|it| matches!(it, Clause::Matches { .. }))
            && after[1..].iter().all(|it| matches!(it, Clause::Guard(_)))
            && !search.pattern.steps.iter().any(|it| matches!(it, Step::Fixed(_)));
        let own = digest(follow(search.base.0, &Symbol::unseen(), false));
        let facts = is_plain.then(|| self.item(&search, &Symbol::unseen(), term))?;
        let is_direct = facts.failure.is_none()
            && !facts.branches.is_empty()
            && facts.branches.iter().all(|it| it.key == own)
            && facts.children.is_empty()
            && facts.listings.is_empty()
            && !facts.has_fence();
        let side = self.view.side;
        let exprs = side.site(search.list).item.body(side.db).exprs.values();
        let uses = exprs.filter(|it| matches!(it, Expr::Local(binder, _) if *binder == variable));
        let is_blind = after.len() == 1 && facts.conditions.is_empty() && uses.count() == 1;
        let base = if is_blind { (search.base.0.anywhere(), search.base.1) } else { search.base };
        is_direct.then_some(Search { is_blind, base, ..search })
    }

    /// The facts of one item, which are about the directory where the search starts.
    fn item(&self, search: &Search, item: &Symbol, term: &Term) -> Facts {
        let (side, (place, state)) = (self.view.side, search.base);
        let what = What::Node(parts(side, search.list).0);
        let term = term.with(what, search.scope(side, item, &term.scope));
        // What is known would let guards inside the item differ from one entry to the next.
        View { place, state, known: &Default::default(), ..self.view }.facts(&[term])
    }

    pub(super) fn reached(&mut self, search: &Search, reach: &Reach, term: &Term) {
        let View { place, state, .. } = self.view;
        if state == State::ABSENT {
            return;
        }
        let plain = reach.if_plain.iter().filter(|_| state == State::DIRECTORY);
        let all = search.pattern.with_skips(reach.steps.iter().chain(plain).copied());
        let is_directory = state.target == Target::Directory;
        let end = |at: &usize| match search.pattern.steps[*at] {
            Step::End { is_folder } => Some(is_directory || !is_folder),
            _ => None,
        };
        if all.iter().any(|at| end(at) == Some(true)) {
            let path = || match search.is_blind {
                true => Symbol::unseen(),
                false => Symbol::Opaque(place.read(("path from", search.base.0))),
            };
            self.matched(search, search.clause + 1, &reach.name.clone().unwrap_or_else(path), term);
        }
        let steps: Vec<usize> = all.into_iter().filter(|at| end(at).is_none()).collect();
        if is_directory && !steps.is_empty() {
            let (search, term) = (search.clone(), term.clone());
            self.facts.listings.push(Listing { search, steps, is_at_base: false, term });
        }
    }

    pub(super) fn matched(&mut self, search: &Search, next: usize, item: &Symbol, term: &Term) {
        let View { side, known, .. } = self.view;
        let clauses = parts(side, search.list).1;
        let scope = search.scope(side, item, &term.scope);
        for (index, code) in clauses.iter().enumerate().skip(next) {
            let Some(code) = code.code() else { continue };
            let holds = Condition::Holds(code, scope.clone());
            if holds.is_false(side) {
                return;
            }
            if !known.implies(side, &holds) {
                let (search, item) = (search.clone(), item.clone());
                let rest = What::Matched { search, next: index + 1, item };
                let (key, rest) = (side.digest(code, &scope), term.with(rest, term.scope.clone()));
                self.condition(Condition::Evaluates(code, scope));
                return self.branch(key, self.view.place, Sort::If(holds), rest);
            }
        }
        if let Clause::Matches { site, .. } = clauses[search.clause] {
            self.expect(search.is_utf8, site, Demand::Utf8);
        }
        let facts = self.item(search, item, term);
        facts.failure.into_iter().for_each(|(site, demand)| self.fail(site, demand));
        self.facts.conditions.extend(facts.conditions);
        let own = facts.children.iter().map(|it| &it.term);
        own.chain(facts.branches.iter().map(|it| &it.term)).for_each(|it| self.go_on(it));
    }
}
