//! Entries that meet the old spec, as far as that takes no expression.

use std::collections::BTreeMap;

use bytes::Bytes;
use syntax::with_stack;

use super::tree::Tree;
use crate::compare::condition::Known;
use crate::compare::doubt::{Frame, Move, Spelling};
use crate::compare::facts::{Entries, Facts, Member, Sort, Steps, View};
use crate::compare::prove::Prover;
use crate::compare::side::Side;
use crate::compare::symbol::{Place, Scope};
use crate::compare::term::{State, Target, Term};
use crate::contents::Detail;
use crate::disk::fold;
use crate::formats::{self, Choices, Style, Wish};
use crate::program::{Kind, NodeId};

/// How many entries and levels one model may have.
const MAX_ENTRIES: usize = 5_000;
const MAX_DEPTH: usize = 50;

pub struct Modeller<'m> {
    side: &'m Side<'m>,
    prover: Prover<'m>,
    steps: &'m Steps,
    entries: usize,
    depth: usize,
}

/// Whether a reader has no error to report, and whether it is sure of that.
pub fn reads(side: &Side, (id, scope): &(NodeId, Scope), bytes: &Bytes) -> (bool, bool) {
    let Kind::Contents(description) = side.kind(*id) else { return (true, true) };
    let env = scope.constants();
    let contents = formats::of(description).parse(side.context(&env), bytes, Detail::Errors);
    (contents.flaws.iter().all(|it| it.is_warning), !contents.is_unchecked)
}

/// Files that a reader is likely to accept, in each style.
pub fn samples(side: &Side, (id, scope): &(NodeId, Scope), first: Style) -> Vec<Bytes> {
    let styles = std::iter::successors(Some(first), |it| Some(it.next())).take(Style::COUNT);
    let (env, choices) = (scope.constants(), Choices::default());
    let sample = |style| {
        let wish = Wish::new(style, 1, &choices);
        match side.kind(*id) {
            Kind::Contents(it) => formats::of(it).sample(side.context(&env), &wish).ok(),
            _ => Some(wish.word().unwrap_or_default()),
        }
    };
    styles.filter_map(sample).map(Bytes::from).collect()
}

impl<'m> Modeller<'m> {
    pub fn new(sides: [&'m Side<'m>; 2], steps: &'m Steps) -> Modeller<'m> {
        Modeller {
            side: sides[0],
            prover: Prover::new(sides, steps, false),
            steps,
            entries: 0,
            depth: 0,
        }
    }

    /// With what guards may ask for, if that is possible too.
    pub fn facts(&self, terms: &[Term], place: Place, state: State) -> Facts {
        let known = &Known::default();
        let view = View { side: self.side, place, state, known, steps: self.steps };
        let (mut terms, mut facts) = (terms.to_vec(), view.facts(terms));
        let guarded = facts.branches.iter().filter(|it| matches!(it.sort, Sort::If(_)));
        for term in Vec::from_iter(guarded.map(|it| it.term.clone())) {
            terms.push(term);
            match view.facts(&terms) {
                more if more.failure.is_none() => facts = more,
                _ => _ = terms.pop(),
            }
        }
        facts
    }

    /// Down to `fullness` levels, what is optional is there.
    pub fn model(&mut self, terms: &[Term], place: Place, state: State, fullness: usize) -> Tree {
        self.entries = 0;
        self.in_state(terms, place, state, fullness)
    }

    fn entry(&mut self, terms: &[Term], place: Place, fullness: usize, is_barred: bool) -> Tree {
        let mut states = State::ALL.to_vec();
        states.rotate_left((fullness > 0 && !is_barred).into());
        let state = states.into_iter().find(|&it| self.prover.is_possible(terms, place, it));
        state.map_or(Tree::Absent, |state| self.in_state(terms, place, state, fullness))
    }

    fn in_state(&mut self, terms: &[Term], place: Place, state: State, fullness: usize) -> Tree {
        self.entries += 1;
        if self.entries > MAX_ENTRIES || self.depth == MAX_DEPTH || state == State::ABSENT {
            return Tree::Absent;
        }
        if state.target == Target::Cycle {
            return Tree::Cycle;
        }
        let facts = self.facts(terms, place, state);
        self.depth += 1;
        let target = with_stack(|| match state.target {
            Target::Nothing | Target::Cycle => Tree::Absent,
            Target::File => self.file(&facts, fullness),
            Target::Directory => self.directory(&facts.entries(self.side, place), place, fullness),
        });
        self.depth -= 1;
        if state.is_link { Tree::Link(Box::new(target)) } else { target }
    }

    fn file(&mut self, facts: &Facts, fullness: usize) -> Tree {
        let wrapped = facts.branches.iter().find_map(|it| match it.sort {
            Sort::Inside(wrapper) => Some((wrapper, it)),
            _ => None,
        });
        if let Some((wrapper, first)) = wrapped {
            let same = facts.branches.iter().filter(|it| it.key == first.key);
            let terms: Vec<Term> = same.map(|it| it.term.clone()).collect();
            let state = if wrapper.is_archive() { State::DIRECTORY } else { State::FILE };
            let inner = self.in_state(&terms, first.place, state, fullness);
            return Tree::Packed(wrapper, Box::new(inner));
        }
        let style = if fullness > 0 { Style::FILLED } else { Style::EMPTY };
        let all: Vec<Bytes> =
            facts.contents.iter().flat_map(|it| samples(self.side, it, style)).collect();
        let fits = |bytes: &&Bytes| facts.contents.iter().all(|it| reads(self.side, it, bytes).0);
        Tree::File(all.iter().find(fits).or(all.first()).cloned().unwrap_or_default())
    }

    fn directory(&mut self, entries: &Entries, place: Place, fullness: usize) -> Tree {
        let mut names: Vec<Bytes> = entries.named.keys().cloned().collect();
        for listing in entries.listings.iter().filter(|_| fullness > 0) {
            let path = listing.search.pattern.example(b"x").unwrap_or_default();
            let mut steps = path.split(|&byte| byte == b'/');
            let name = if listing.is_at_base { steps.next() } else { steps.next_back() };
            names.extend(
                name.filter(|it| !matches!(*it, b"" | b"." | b"..")).map(Bytes::copy_from_slice),
            );
        }
        names.extend(entries.nocase.values().map(|it| it.0.clone()));
        let mut tree = BTreeMap::<Bytes, Tree>::new();
        for member in names.into_iter().map(Member::constant) {
            let (mut terms, shared) =
                (entries.terms(&member), entries.class_terms(member.class.as_ref()));
            let is_taken = || {
                tree.iter()
                    .any(|(name, it)| *it != Tree::Absent && Some(fold(name)) == member.class)
            };
            if tree.get(&member.name).is_some_and(|it| *it != Tree::Absent)
                || !shared.is_empty() && is_taken()
            {
                continue;
            }
            let is_barred = entries.gates(&member).iter().any(|it| it.ways.is_empty());
            terms.extend_from_slice(shared);
            let entry =
                self.entry(&terms, member.place(place), fullness.saturating_sub(1), is_barred);
            tree.insert(member.name, entry);
        }
        tree.retain(|_, it| *it != Tree::Absent);
        Tree::Directory(tree)
    }

    /// Makes `tree` what the first frame says, and goes on down. Gives the names on the way.
    pub fn impose(
        &mut self,
        tree: &mut Tree,
        frames: &[&Frame],
        fullness: usize,
    ) -> Option<Vec<Bytes>> {
        let (frame, rest) = frames.split_first()?;
        if tree.state() != frame.state {
            let kept = (tree.state().target == frame.state.target).then(|| tree.target().clone());
            *tree = match kept {
                Some(target) if frame.state.is_link => Tree::Link(Box::new(target)),
                Some(target) => target,
                None => self.model(&frame.old, frame.place, frame.state, fullness),
            };
        }
        let Some(next) = rest.first() else { return Some(Vec::new()) };
        match (&next.step, tree.target()) {
            (Move::Stay, _) => with_stack(|| self.impose(tree, rest, fullness)),
            (Move::Inside, Tree::Packed(_, inner)) => {
                let frame =
                    Frame { state: State { is_link: false, ..next.state }, ..(*next).clone() };
                self.impose(inner, &[&[&frame], &rest[1..]].concat(), fullness)
            }
            (Move::Name { name, spelling, .. }, Tree::Directory(entries)) => {
                let is_twin = |other: &Bytes| fold(other) == fold(name);
                let mut entry = match spelling {
                    Spelling::Sole => {
                        entries.extract_if(.., |it, _| is_twin(it)).last().map(|it| it.1)
                    }
                    _ => entries.remove(name),
                }
                .unwrap_or(Tree::Absent);
                if let Spelling::MovedTo(other) = spelling {
                    entries.entry(other.clone()).or_insert(entry.clone());
                }
                let below = with_stack(|| self.impose(&mut entry, rest, fullness))?;
                if let Spelling::CopiedTo(other) = spelling {
                    entries.entry(other.clone()).or_insert(entry.clone());
                }
                entries.insert(name.clone(), entry);
                Some([vec![name.clone()], below].concat())
            }
            // Nothing is below what is no directory.
            (Move::Name { .. }, _) => Some(Vec::new()),
            _ => None,
        }
    }
}
