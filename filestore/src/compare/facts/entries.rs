//! What the facts of a directory say of each of its entries.

use std::collections::BTreeMap;

use analysis::hir::Site;
use analysis::pattern::is_clutter;
use bytes::Bytes;
use rustc_hash::FxHashSet;

use super::comprehension::parts;
use super::{Claim, Facts, Listing};
use crate::compare::condition::Condition;
use crate::compare::side::{Side, follow};
use crate::compare::symbol::{Place, Symbol, digest};
use crate::compare::term::{Reach, Search, Term, What};
use crate::disk::{fold, is_staging};
use crate::pattern::Step;

/// A name in a directory.
#[derive(Clone)]
pub struct Member {
    pub name: Bytes,
    /// Otherwise it stands for all the names that no pattern tells apart from it.
    pub is_constant: bool,
    /// The folded name by which `nocase` finds it.
    pub class: Option<Vec<u8>>,
}

impl Member {
    pub fn constant(name: Bytes) -> Member {
        Member { class: Some(fold(&name)), name, is_constant: true }
    }

    fn symbol(&self, directory: Place) -> Symbol {
        match self.is_constant {
            true => Symbol::string(&self.name),
            false => Symbol::Opaque(directory.read("any name")),
        }
    }

    pub fn place(&self, directory: Place) -> Place {
        follow(directory, &self.symbol(directory), false)
    }
}

pub struct Entries<'e> {
    side: &'e Side<'e>,
    place: Place,
    pub listings: Vec<&'e Listing>,
    pub named: BTreeMap<Bytes, Vec<Term>>,
    /// By folded name, with one spelling.
    pub nocase: BTreeMap<Vec<u8>, (Bytes, Vec<Term>)>,
    fences: Vec<Fence<'e>>,
}

struct Fence<'e> {
    site: Site,
    names: FxHashSet<&'e [u8]>,
    classes: FxHashSet<Vec<u8>>,
    others: Vec<&'e Claim>,
}

/// An `only` that lets an entry pass if all the conditions of one of the ways hold.
pub struct Gate {
    pub site: Site,
    pub ways: Vec<Vec<Condition>>,
}

impl Facts {
    pub fn entries<'e>(&'e self, side: &'e Side<'e>, place: Place) -> Entries<'e> {
        let (mut named, mut nocase) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
        for child in &self.children {
            let terms = match child.is_nocase {
                true => {
                    &mut nocase.entry(fold(&child.name)).or_insert((child.name.clone(), vec![])).1
                }
                false => named.entry(child.name.clone()).or_default(),
            };
            terms.push(child.term.clone());
        }
        let fences = self.fences.iter().map(|(site, claims)| {
            let (names, classes, others) = Default::default();
            let mut fence = Fence { site: *site, names, classes, others };
            for claim in &self.claims[claims.clone()] {
                match claim {
                    Claim::Name { name, is_nocase: true } => _ = fence.classes.insert(fold(name)),
                    Claim::Name { name, .. } => _ = fence.names.insert(name),
                    other => fence.others.push(other),
                }
            }
            fence
        });
        let listings = self.listings.iter().collect();
        Entries { side, place, listings, named, nocase, fences: fences.collect() }
    }
}

impl Entries<'_> {
    /// Of its own name, and of the patterns that match it.
    pub fn terms(&self, member: &Member) -> Vec<Term> {
        let own = self.named.get(&member.name).filter(|_| member.is_constant);
        let reached = self.listings.iter().filter_map(|it| self.reach(it, member));
        own.into_iter().flatten().cloned().chain(reached).collect()
    }

    /// Those that apply if it is the one entry of its class.
    pub fn class_terms(&self, class: Option<&Vec<u8>>) -> &[Term] {
        class.and_then(|it| self.nocase.get(it)).map_or(&[], |it| &it.1)
    }

    fn reach(&self, listing: &Listing, member: &Member) -> Option<Term> {
        let Listing { search, steps, is_at_base, term } = listing;
        let name = (*is_at_base && !search.is_blind).then(|| member.symbol(self.place));
        let mut reach = Reach { steps: Vec::new(), if_plain: Vec::new(), name };
        for &at in steps.iter().filter(|_| !is_staging(&member.name)) {
            match &search.pattern.steps[at] {
                Step::Name(test) if test.passes(&member.name) => reach.steps.push(at + 1),
                Step::Folders if !member.name.starts_with(b".") => reach.if_plain.push(at),
                _ => {}
            }
        }
        let is_reached = !(reach.steps.is_empty() && reach.if_plain.is_empty());
        let is_utf8 = search.is_utf8 && str::from_utf8(&member.name).is_ok();
        let what = What::Reached(Search { is_utf8, ..search.clone() }, reach);
        is_reached.then(|| Term::new(what, term.scope.clone(), term.site))
    }

    /// The fences that do not plainly allow it.
    pub fn gates(&self, member: &Member) -> Vec<Gate> {
        let is_named = |fence: &&Fence| {
            member.is_constant && fence.names.contains(&member.name[..])
                || member.class.as_ref().is_some_and(|it| fence.classes.contains(it))
        };
        let fences = self.fences.iter().filter(|it| !is_clutter(&member.name) && !is_named(it));
        let gates = fences.map(|fence| {
            let ways = fence.others.iter().filter_map(|claim| self.way(claim, fence.site, member));
            Gate { site: fence.site, ways: ways.collect() }
        });
        gates.filter(|gate| !gate.ways.iter().any(Vec::is_empty)).collect()
    }

    fn way(&self, claim: &Claim, site: Site, member: &Member) -> Option<Vec<Condition>> {
        let (side, name) = (self.side, member.symbol(self.place));
        let unknown = |claim| {
            Some(vec![Condition::Fact(self.place.read(("claims", claim, name.digest())), site, "")])
        };
        let listing = match claim {
            Claim::Name { .. } => return None,
            Claim::Unknown(claim) => return unknown(*claim),
            Claim::Listing(listing) => &**listing,
        };
        let Listing { search, term, .. } = listing;
        let clauses = &parts(side, search.list).1[search.clause..];
        self.reach(listing, member)?;
        if !matches!(search.pattern.steps[..], [Step::Name(_), Step::End { is_folder: false }]) {
            // It takes a match somewhere below.
            return unknown(digest(side.clauses(clauses, &term.scope, self.place).0));
        }
        let scope = search.scope(side, &name, &term.scope);
        let guards = clauses[1..].iter().filter_map(|it| it.code());
        let guards: Vec<_> = guards.map(|code| Condition::Holds(code, scope.clone())).collect();
        Some(guards).filter(|all| !all.iter().any(|it| it.is_false(side)))
    }

    /// The regular expressions that tell names apart.
    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        let claimed = self.fences.iter().flat_map(|it| &it.others).filter_map(|it| match it {
            Claim::Listing(listing) => Some(&**listing),
            _ => None,
        });
        let listings = self.listings.iter().copied().chain(claimed);
        let steps = listings.flat_map(|it| it.steps.iter().map(|&at| &it.search.pattern.steps[at]));
        steps
            .filter_map(|step| if let Step::Name(test) = step { Some(&*test.source) } else { None })
    }
}
