//! The entries of a directory, name by name: features, absence and fences.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytes::Bytes;

use super::{Goal, NOT_UTF8, Prover};
use crate::compare::condition::Known;
use crate::compare::doubt::{Doubt, Frame, Move, Spelling, gather};
use crate::compare::facts::{Entries, Facts, Listing, Member};
use crate::compare::names;
use crate::compare::side::Side;
use crate::compare::symbol::{Digest, Scope, digest};
use crate::compare::term::{State, Target, Term, What};
use crate::disk::fold;

struct Pair<'e> {
    goal: &'e Goal,
    old: Entries<'e>,
    new: Entries<'e>,
}

impl Pair<'_> {
    fn goal(&self, member: &Member, [old, new]: [Vec<Term>; 2], states: &[State]) -> Goal {
        let (place, known) = (member.place(self.goal.place), self.goal.known.clone());
        Goal { old, new, place, known, states: states.to_vec() }
    }

    fn is_nocase(&self, class: &[u8]) -> bool {
        self.old.nocase.contains_key(class) || self.new.nocase.contains_key(class)
    }
}

fn step(member: &Member, spelling: Spelling) -> Move {
    Move::Name { name: member.name.clone(), is_example: !member.is_constant, spelling }
}

impl Prover<'_> {
    pub(super) fn entries(
        &mut self,
        goal: &Goal,
        state: State,
        old: &Facts,
        new: &Facts,
    ) -> Vec<Doubt> {
        let has_fence = new.has_fence();
        let (old, mut new) = (old.entries(self.old, goal.place), new.entries(self.new, goal.place));
        let held: Vec<_> =
            old.listings.iter().filter_map(|it| likeness(self.old, it, goal)).collect();
        new.listings
            .retain(|it| !likeness(self.new, it, goal).is_some_and(|it| held.contains(&it)));
        let is_about_all = has_fence || !new.listings.is_empty() || !new.nocase.is_empty();
        let pair = Pair { goal, old, new };
        let mut doubts = Vec::new();
        let is_directory = state.target == Target::Directory;
        let mut names: BTreeSet<Bytes> = pair.new.named.keys().cloned().collect();
        if is_about_all {
            names.extend(pair.old.named.keys().cloned());
            let spellings = pair.old.nocase.values().chain(pair.new.nocase.values());
            names.extend(spellings.map(|it| it.0.clone()));
        }
        let mut members: Vec<Member> = names.iter().cloned().map(Member::constant).collect();
        if is_about_all && is_directory {
            match self.other_members(&pair, &names) {
                Some(others) => members.extend(others),
                None => {
                    let change = " has patterns that are too large to compare";
                    doubts.push(Doubt::new(goal.new[0].site, change));
                }
            }
        }
        let mut classes = BTreeMap::<&[u8], Vec<&Member>>::new();
        for member in &members {
            let class = member.class.as_deref().filter(|it| pair.is_nocase(it));
            class.iter().for_each(|class| classes.entry(class).or_default().push(member));
            if member.is_constant {
                gather(&mut doubts, self.if_absent(&pair, member, state));
            }
            if is_directory {
                gather(&mut doubts, self.if_present(&pair, member));
            }
        }
        for (class, members) in classes {
            gather(&mut doubts, self.class(&pair, class, &members, state));
        }
        without_echoes(doubts)
    }

    /// One of each class of the names that are not `taken`.
    fn other_members(&mut self, pair: &Pair, taken: &BTreeSet<Bytes>) -> Option<Vec<Member>> {
        let classes: BTreeSet<_> = pair.old.nocase.keys().chain(pair.new.nocase.keys()).collect();
        let spellings: Vec<_> = classes.iter().map(|it| names::spellings(it)).collect();
        let own = pair.old.patterns().chain(pair.new.patterns()).map(str::to_owned);
        let patterns: BTreeSet<String> =
            own.chain(spellings.iter().flatten().flatten().cloned()).collect();
        let (patterns, steps) = (Vec::from_iter(patterns), self.steps);
        let samples = self.samples.entry(digest((&patterns, taken)));
        let samples =
            samples.or_insert_with(|| names::samples(&patterns, taken, steps).map(Rc::from));
        let loose =
            spellings.iter().map(|it| it[1].clone().map(|it| crate::pattern::compile(Ok(it))));
        let loose: Vec<_> = loose.map(Option::transpose).collect::<Result<_, _>>().ok()?;
        let mut members = Vec::new();
        for name in samples.as_deref()? {
            let member = |class| Member { name: name.clone(), is_constant: false, class };
            if name.is_ascii() {
                members.push(member(Some(fold(name))));
                continue;
            }
            // Of the names that this one stands for, some may be in a class and others in none.
            members.push(member(None));
            let near =
                classes.iter().zip(&loose).filter(|it| it.1.iter().any(|it| it.is_match(name)));
            members.extend(near.map(|it| member(Some(it.0.to_vec()))));
        }
        Some(members)
    }

    fn if_absent(&mut self, pair: &Pair, member: &Member, parent: State) -> Vec<Doubt> {
        let is_directory = parent.target == Target::Directory;
        let own = |it: &Entries| it.named.get(&member.name).cloned().unwrap_or_default();
        let goal = pair.goal(member, [own(&pair.old), own(&pair.new)], &[parent.below()]);
        let is_nocase = is_directory && !pair.old.class_terms(member.class.as_ref()).is_empty();
        let moved = respelt(&member.name).filter(|_| is_nocase);
        let step = step(member, moved.map_or(Spelling::Ignored, Spelling::MovedTo));
        self.entail(goal).into_iter().map(|it| it.after(&step)).collect()
    }

    fn if_present(&mut self, pair: &Pair, member: &Member) -> Vec<Doubt> {
        let terms = |it: &Entries| {
            [it.terms(member), it.class_terms(member.class.as_ref()).to_vec()].concat()
        };
        let goal = pair.goal(member, [terms(&pair.old), terms(&pair.new)], State::PRESENT);
        let (gates, is_named) = (pair.new.gates(member), member.is_constant);
        let is_sole = !pair.old.class_terms(member.class.as_ref()).is_empty();
        if goal.new.is_empty() && gates.is_empty() || is_sole && self.has_rival(pair, member) {
            return Vec::new();
        }
        let step = step(member, if is_sole { Spelling::Sole } else { Spelling::Ignored });
        let mut doubts = Vec::new();
        for known in self.admissions(pair, member) {
            let mut goal = Goal { known, ..goal.clone() };
            for gate in &gates {
                let holds = |way: &Vec<_>| way.iter().all(|it| goal.known.implies(self.new, it));
                if !gate.ways.iter().any(holds) {
                    goal.new.insert(
                        0,
                        Term::new(What::Stray { is_named }, Scope::default(), gate.site),
                    );
                }
            }
            gather(&mut doubts, self.entail(goal).into_iter().map(|it| it.after(&step)));
        }
        doubts
    }

    /// For each way in which the old spec lets the entry exist, what is known then.
    fn admissions(&self, pair: &Pair, member: &Member) -> Vec<Known> {
        let narrowest = pair.old.gates(member).into_iter().min_by_key(|gate| gate.ways.len());
        let ways = narrowest.map_or_else(|| vec![Vec::new()], |gate| gate.ways);
        let known = |way: Vec<_>| {
            let mut known = pair.goal.known.clone();
            way.iter().for_each(|condition| known.assume(self.old, condition));
            known
        };
        ways.into_iter().map(known).collect()
    }

    /// Whether the old spec requires an entry of the same class under another name.
    fn has_rival(&mut self, pair: &Pair, member: &Member) -> bool {
        pair.old.named.iter().any(|(name, terms)| {
            *name != member.name
                && member.class.as_ref() == Some(&fold(name))
                && !self.is_possible(terms, pair.goal.place.child(name), State::ABSENT)
        })
    }

    /// What `nocase` makes of no entry, and of two.
    fn class(
        &mut self,
        pair: &Pair,
        class: &[u8],
        members: &[&Member],
        parent: State,
    ) -> Vec<Doubt> {
        let is_directory = parent.target == Target::Directory;
        let Some((name, new)) = pair.new.nocase.get(class) else { return Vec::new() };
        let own = Member::constant(name.clone());
        let old = pair.old.class_terms(own.class.as_ref()).to_vec();
        let nobody = Member { name: Bytes::new(), ..own.clone() };
        let mut doubts = Vec::new();
        if !self.has_rival(pair, &nobody) {
            let goal = pair.goal(&own, [old.clone(), new.clone()], &[parent.below()]);
            let step = step(&own, Spelling::Sole);
            doubts.extend(self.entail(goal).into_iter().map(|it| it.after(&step)));
        }
        let frames =
            members.iter().filter(|_| old.is_empty() && is_directory).filter_map(|member| {
                let (old, place) = (pair.old.terms(member), member.place(pair.goal.place));
                let mut states = State::PRESENT.iter().copied();
                let state = states.find(|&state| self.is_possible(&old, place, state))?;
                let is_admitted = !self.admissions(pair, member).is_empty();
                is_admitted
                    .then(|| (*member, Frame { step: Move::Stay, state, place, old: old.into() }))
            });
        let frames: Vec<_> = frames.collect();
        if frames.len() > 1 || frames.iter().any(|it| !it.0.is_constant) {
            let change = " is now sought in any letter case, so no other entry may differ from it only in that";
            let mut doubt = Doubt::new(new[0].site, change);
            let (member, frame) = &frames[0];
            let other = frames.get(1).map(|it| it.0.name.clone()).or_else(|| respelt(&member.name));
            doubt.leads[0].frames.push(frame.clone());
            doubts.push(
                doubt.after(&step(member, other.map_or(Spelling::Ignored, Spelling::CopiedTo))),
            );
        }
        doubts
    }
}

/// That of a whole comprehension.
fn likeness(side: &Side, listing: &Listing, goal: &Goal) -> Option<Digest> {
    let Listing { search, term, is_at_base, .. } = listing;
    (*is_at_base && search.clause == 0).then(|| side.likeness(search.list, &term.scope, goal.place))
}

fn respelt(name: &[u8]) -> Option<Bytes> {
    let text = str::from_utf8(name).ok()?;
    [text.to_uppercase(), text.to_lowercase()].into_iter().find(|it| it != text).map(Bytes::from)
}

/// Of an entry that the old spec is silent on, the first doubt is all there is to say. And that a
/// pattern now matches other names is said once, for the plainest.
fn without_echoes(mut doubts: Vec<Doubt>) -> Vec<Doubt> {
    let is_odd = |it: &Doubt| it.words.1 == NOT_UTF8;
    if doubts.iter().any(|it| !is_odd(it) && it.path().1) {
        doubts.retain(|it| !is_odd(it));
    }
    let name = |it: &Doubt| match it.leads.first()?.frames.last()? {
        Frame { step: Move::Name { name, .. }, old, .. } if old.is_empty() => Some(name.clone()),
        _ => None,
    };
    let mut kept: Vec<Doubt> = Vec::new();
    for doubt in doubts {
        match kept.last_mut().filter(|it| name(&doubt).is_some() && name(it) == name(&doubt)) {
            Some(first) => first.absorb(doubt),
            None => kept.push(doubt),
        }
    }
    kept
}
