//! Entailment: whatever the old terms accept of an entry, the new ones accept.
//!
//! It goes through the states that the entry can be in, and then through its names or its contents.
//! What it cannot show becomes a [`Doubt`], so a gap in its reasoning never ends in `fits`.

mod contents;
mod data;
mod directory;
mod layout;
mod memo;
mod ranges;
mod table;

use std::collections::BTreeSet;
use std::rc::Rc;

use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::condition::Known;
use super::doubt::{Doubt, Frame, Move, gather};
use super::facts::{Branch, Demand, Facts, Member, Sort, Steps, View};
use super::side::Side;
use super::symbol::{Digest, Place, Scope, digest};
use super::term::{State, Target, Term, What};
use crate::eval::Val;
use crate::program::Kind;
use crate::text::printable;
use memo::{Memo, Recall};

/// A recursion under `**` can bring ever more terms to bear on one entry.
const MAX_TERMS_OF_A_SHAPE: usize = 4;
/// How far down it is asked whether an entry is possible.
const MAX_PONDERED: usize = 200;

const NOT_UTF8: &str = " is now matched by a pattern, so its name must be UTF-8";

pub struct Prover<'p> {
    old: &'p Side<'p>,
    new: &'p Side<'p>,
    steps: &'p Steps,
    /// The user vouches that both specs find the same header in each table.
    trusts_headers: bool,
    memo: Memo,
    possible: FxHashMap<Digest, bool>,
    /// The shapes of the terms whose possibility is being looked at, each with its key.
    pondered: FxHashMap<Digest, Digest>,
    /// How often an entry was taken to be impossible for needing itself.
    circles: usize,
    samples: FxHashMap<Digest, Option<Rc<[Bytes]>>>,
}

#[derive(Clone)]
pub struct Goal {
    pub old: Vec<Term>,
    pub new: Vec<Term>,
    pub place: Place,
    pub known: Known,
    pub states: Vec<State>,
}

impl<'p> Prover<'p> {
    pub fn new([old, new]: [&'p Side<'p>; 2], steps: &'p Steps, trusts_headers: bool) -> Self {
        let (memo, possible, pondered, circles, samples) = Default::default();
        Prover { old, new, steps, trusts_headers, memo, possible, pondered, circles, samples }
    }

    fn view<'v>(&self, side: &'v Side<'v>, place: Place, state: State, known: &'v Known) -> View<'v>
    where
        'p: 'v,
    {
        View { side, place, state, known, steps: self.steps }
    }

    /// Once the steps are spent, the result means nothing.
    pub fn entail(&mut self, mut goal: Goal) -> Vec<Doubt> {
        let likeness = |side: &Side, term: &Term| match term.what {
            What::Node(id) if term.entered.is_empty() => {
                Some(side.likeness(id, &term.scope, goal.place))
            }
            _ => None,
        };
        let held: Vec<_> = goal.old.iter().filter_map(|it| likeness(self.old, it)).collect();
        goal.new.retain(|term| !likeness(self.new, term).is_some_and(|it| held.contains(&it)));
        if goal.new.is_empty() || !self.steps.spend(1) || self.old.is_stopped() {
            return Vec::new();
        }
        thin_out(&mut goal.old, false);
        if !thin_out(&mut goal.new, true) {
            return vec![Doubt::new(goal.new[0].site, " is described too often to be compared")];
        }
        let shapes =
            [&goal.old, &goal.new].map(|all| BTreeSet::from_iter(all.iter().map(Term::shape)));
        let shape = digest((shapes, &goal.states));
        self.forget_surroundings(&mut goal, shape);
        let whole = |term: &Term| (term.shape(), term.surroundings());
        let all = [&goal.old, &goal.new].map(|all| BTreeSet::from_iter(all.iter().map(whole)));
        let key = digest((shape, all, goal.place, goal.known.digest));
        match self.memo.begin(key, shape) {
            Recall::Done(doubts) => doubts,
            // Only an old spec that goes round as well rules out a cycle of links.
            Recall::Open if goal.old.is_empty() && self.new.is_recursive() => vec![endless(&goal)],
            Recall::Open => Vec::new(),
            Recall::New => {
                let doubts = with_stack(|| self.in_each_state(&goal));
                self.memo.end(key, doubts)
            }
        }
    }

    /// Makes a goal the same wherever it is met, if that loses nothing, or if it has come round.
    fn forget_surroundings(&self, goal: &mut Goal, shape: Digest) {
        let is_closed = |side: &Side, term: &Term| {
            let What::Node(mut id) = term.what else {
                return matches!(term.what, What::Stray { .. });
            };
            while let Kind::Option(inner) = side.kind(id) {
                id = *inner;
            }
            side.callee(id).is_some_and(|it| it.1.is_some_and(|arguments| arguments.0.is_empty()))
        };
        let all_closed = goal.old.iter().all(|it| is_closed(self.old, it))
            && goal.new.iter().all(|it| is_closed(self.new, it));
        // What follows a guard needs to know that it holds. The round closes at the next entry.
        let is_guarded = |it: &Term| matches!(it.what, What::Matched { .. } | What::Clauses { .. });
        if !all_closed && (!self.memo.has_come_round(shape) || goal.new.iter().any(is_guarded)) {
            if goal.known.digest == 0 && goal.old.iter().chain(&goal.new).all(Term::is_placeless) {
                goal.place = goal.place.anywhere();
            }
            return;
        }
        let is_bare = |it: &Term| {
            it.is_placeless()
                && it.scope.constants().iter().all(|it| matches!(it.value, Val::Unknown))
        };
        let mut seen = Vec::new();
        for term in goal.old.iter_mut().chain(&mut goal.new) {
            *term = match all_closed {
                true => term.with(term.what.clone(), Scope::default()),
                false if is_bare(term) => continue,
                false => term.generalised(&mut seen),
            };
        }
        (goal.place, goal.known) = (goal.place.anywhere(), Known::default());
    }

    fn in_each_state(&mut self, goal: &Goal) -> Vec<Doubt> {
        let (mut all, mut failed) = (Vec::new(), Vec::new());
        let old: Rc<[Term]> = goal.old.as_slice().into();
        for &state in &goal.states {
            let mut doubts = self.in_state(goal, state, &mut failed);
            if doubts.is_empty() || !self.is_possible(&goal.old, goal.place, state) {
                continue;
            }
            for doubt in &mut doubts {
                let frame =
                    || Frame { step: Move::Stay, state, place: goal.place, old: old.clone() };
                doubt.leads.iter_mut().for_each(|lead| lead.frames.push(frame()));
                doubt.old = doubt.old.or(old.first().map(|it| it.site));
            }
            gather(&mut all, doubts);
        }
        // Of an entry that the old spec is silent on, one thing is said and not all.
        let is_silent = goal.old.is_empty() && goal.states.len() > 1;
        let others = all.split_off(all.len().min(if is_silent { 1 } else { usize::MAX }));
        others.into_iter().for_each(|other| all[0].absorb(other));
        all
    }

    /// `failed` has the doubts of the states that the new spec has ruled out so far.
    fn in_state(&mut self, goal: &Goal, state: State, failed: &mut Vec<Doubt>) -> Vec<Doubt> {
        let Goal { place, .. } = *goal;
        let old = self.view(self.old, place, state, &goal.known).facts(&goal.old);
        if old.failure.is_some() {
            return Vec::new();
        }
        let new = self.view(self.new, place, state, &goal.known).facts_beyond(&goal.new, &old.held);
        if let Some((site, demand)) = new.failure {
            if !self.is_possible(&goal.old, place, state) {
                return Vec::new();
            }
            // One reason does for all the states that are wrong in the same way.
            let earlier =
                failed.iter().find(|it| it.new == site && state != State::ABSENT).cloned();
            let doubt =
                earlier.unwrap_or_else(|| mismatch(site, demand, state, goal.old.is_empty()));
            failed.extend((state != State::ABSENT).then(|| doubt.clone()));
            return vec![doubt];
        }
        let mut goal = Goal { states: vec![state], ..goal.clone() };
        old.conditions.iter().for_each(|it| goal.known.assume(self.old, it));
        let mut doubts = Vec::new();
        for condition in new.conditions.iter().filter(|it| !goal.known.implies(self.new, it)) {
            let mut doubt = Doubt::new(condition.site(), condition.change());
            // The one condition that the old spec has and the new one lacks is likely what it was.
            let mut asked = Known::default();
            new.conditions.iter().for_each(|it| asked.assume(self.new, it));
            let mut gone = old.conditions.iter().filter(|it| !asked.implies(self.old, it));
            doubt.below = self.new.subject_of(condition.site()).map(printable);
            doubt.old = gone.next().filter(|_| gone.next().is_none()).map(|it| it.site());
            gather(&mut doubts, [doubt]);
        }
        let has_conditions_in_doubt = !doubts.is_empty();
        gather(&mut doubts, self.contents(&old, &new, place));
        gather(&mut doubts, self.entries(&goal, state, &old, &new));
        for branch in &new.branches {
            gather(&mut doubts, self.branch(&goal, &old, branch, has_conditions_in_doubt));
        }
        doubts
    }

    fn branch(
        &mut self,
        goal: &Goal,
        old: &Facts,
        branch: &Branch,
        is_doubted: bool,
    ) -> Vec<Doubt> {
        let same = old.branches.iter().filter(|it| it.key == branch.key);
        let (new, place) = (vec![branch.term.clone()], branch.place);
        let mut inner =
            Goal { old: same.map(|it| it.term.clone()).collect(), new, place, ..goal.clone() };
        let is_new = inner.old.is_empty();
        let step = match &branch.sort {
            Sort::If(guard) => {
                inner.known.assume(self.new, guard);
                inner.old.clone_from(&goal.old);
                Move::Stay
            }
            // What is wrong with its items would only repeat that the generator is in doubt.
            Sort::Each if is_new && is_doubted => return Vec::new(),
            Sort::Each if is_new => {
                inner.old.clone_from(&goal.old);
                Move::Stay
            }
            Sort::Each => Move::Stay,
            Sort::Computed if is_new => {
                let change = " now has a path computed in a new way, or from a changed value";
                return vec![Doubt::new(branch.term.site, change)];
            }
            Sort::Computed => {
                inner.states = [State::ALL, &[State::UNREACHABLE]].concat();
                Move::Computed
            }
            Sort::Inside(wrapper) if is_new => {
                let change = format!(" must now be a {} file", wrapper.word());
                return vec![Doubt::new(branch.term.site, change)];
            }
            Sort::Inside(wrapper) => {
                inner.states =
                    if wrapper.is_archive() { vec![State::DIRECTORY] } else { inner.states };
                Move::Inside
            }
        };
        self.entail(inner).into_iter().map(|it| it.after(&step)).collect()
    }

    /// False only if no entry in this state meets the old terms.
    pub fn is_possible(&mut self, terms: &[Term], place: Place, state: State) -> bool {
        let terms = &mut terms.to_vec();
        thin_out(terms, false);
        let shape = digest((Vec::from_iter(terms.iter().map(Term::shape)), state));
        let key = digest((shape, Vec::from_iter(terms.iter().map(Term::surroundings))));
        if let Some(&known) = self.possible.get(&key) {
            return known;
        }
        // An entry that needs another just like it never ends, and a cycle of links is an error.
        if let Some(&open) = self.pondered.get(&shape) {
            self.circles += usize::from(open == key);
            return open != key;
        }
        if self.pondered.len() > MAX_PONDERED {
            return true;
        }
        self.pondered.insert(shape, key);
        let circles = self.circles;
        let facts = self.view(self.old, place, state, &Known::default()).facts(terms);
        let answer = facts.failure.is_none() && with_stack(|| self.has_room(&facts, place, state));
        self.pondered.remove(&shape);
        if answer || circles == self.circles || self.pondered.is_empty() {
            self.possible.insert(key, answer);
        }
        answer
    }

    fn has_room(&mut self, facts: &Facts, place: Place, state: State) -> bool {
        let entries = facts.entries(self.old, place);
        let has_state = |this: &mut Self, terms: &[Term], member: &Member| {
            let is_barred = state.target != Target::Directory
                || entries.gates(member).iter().any(|gate| gate.ways.is_empty());
            let states = if is_barred { &[state.below()] } else { State::ALL };
            states.iter().any(|&state| this.is_possible(terms, member.place(place), state))
        };
        let mut members = entries.named.keys().cloned().map(Member::constant);
        let mut classes = entries.nocase.values();
        let mut archives = facts.branches.iter().filter_map(|branch| match branch.sort {
            Sort::Inside(wrapper) if wrapper.is_archive() => Some((branch, State::DIRECTORY)),
            Sort::Inside(_) => Some((branch, state)),
            _ => None,
        });
        members.all(|member| has_state(self, &entries.terms(&member), &member))
            && classes.all(|(name, terms)| {
                let is_directory = state.target == Target::Directory;
                let states = if is_directory { State::ALL } else { &[state.below()] };
                states.iter().any(|&state| self.is_possible(terms, place.child(name), state))
            })
            && archives.all(|(it, state)| {
                self.is_possible(std::slice::from_ref(&it.term), it.place, state)
            })
    }
}

/// Drops repeated terms, and unless they are needed, those of a shape that has too many. Says
/// whether no shape has.
fn thin_out(terms: &mut Vec<Term>, is_needed: bool) -> bool {
    let (mut seen, mut counts) = (FxHashSet::default(), FxHashMap::<Digest, usize>::default());
    let mut is_within = true;
    terms.retain(|term| {
        let shape = term.shape();
        seen.insert((shape, term.surroundings())) && {
            let count = counts.entry(shape).or_default();
            *count += usize::from(matches!(term.what, What::Reached(..)));
            is_within &= *count <= MAX_TERMS_OF_A_SHAPE;
            is_needed || *count <= MAX_TERMS_OF_A_SHAPE
        }
    });
    is_within
}

fn endless(goal: &Goal) -> Doubt {
    Doubt::new(
        goal.new[0].site,
        " is now gone through in a recursion, which a link can make endless",
    )
}

fn mismatch(site: analysis::hir::Site, demand: Demand, state: State, was_free: bool) -> Doubt {
    let was = if was_free { "anything" } else { state.noun() };
    let must = |noun: &str| format!(" could be {was}, and must now be {noun}");
    let change = match demand {
        Demand::Condition => " now has a condition that never holds".into(),
        _ if state == State::ABSENT => " is now required".into(),
        _ if state == State::UNREACHABLE => " is now sought where links may form a cycle".into(),
        Demand::Any | Demand::Absent | Demand::Fence { is_named: true } => {
            " is no longer allowed".into()
        }
        Demand::Link => must("a link"),
        Demand::File => must("a file"),
        Demand::Directory => must("a directory"),
        Demand::Utf8 => NOT_UTF8.into(),
        Demand::Fence { is_named: false } => {
            let words = ("other entries are no longer allowed in ".into(), String::new());
            return Doubt { words, is_about_parent: true, ..Doubt::new(site, "") };
        }
    };
    Doubt::new(site, change)
}
