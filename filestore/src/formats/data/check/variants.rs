//! Variants: the first that fits, or else the errors of the one that got furthest.

use std::cmp::Reverse;

use analysis::hir::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::wording::{self, Way};
use super::{Checker, Found, Halt, Progress};
use crate::error::ErrorKind;
use crate::eval::{Block, Val};
use crate::formats::data::Finding;
use crate::formats::data::tree::Kind;
use crate::program::data::DataId;

/// How far a type has got into a value. A word of a `("a" | "b")` counts most, since that is how
/// documents say which variant they mean.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    pub tags: usize,
    pub keys: usize,
    pub values: usize,
}

/// A node, by its address, and whether it is the node itself that is meant or a key that it lacks.
type Place = (usize, bool);

/// What is known while a choice among variants is open.
#[derive(Default)]
pub(super) struct Choices {
    depth: usize,
    /// The choices made further in. Without them, recursive variants would take exponential time.
    made: FxHashMap<(DataId, Place), Choice>,
    /// The types that have failed on a node, while variants are compared.
    failed: Vec<(Place, DataId)>,
    /// Where every variant fails, all that was expected there.
    shared: FxHashMap<Place, Vec<DataId>>,
    /// Where the errors about those lie. They are no one variant's.
    shared_offsets: FxHashSet<usize>,
}

#[derive(Clone, Copy)]
enum Choice {
    Fits(usize),
    NoneFits,
    Closest(usize),
}

/// A state to go back to.
#[derive(Clone, Copy)]
struct Mark {
    findings: usize,
    failures: usize,
    values: usize,
    uniques: usize,
    score: Score,
}

fn place(found: Found) -> Place {
    (std::ptr::from_ref(found.node().resolved()).addr(), matches!(found, Found::Nothing(_)))
}

impl Choices {
    pub fn is_open(&self) -> bool {
        self.depth > 0
    }

    /// Notes that `id` fails on `found`, and gives all the types that were expected there.
    pub fn expected(&mut self, id: DataId, found: Found) -> Vec<DataId> {
        let all = self.shared.get(&place(found)).cloned().unwrap_or_else(|| vec![id]);
        self.shared_offsets.extend((all.len() > 1).then(|| wording::place(found).start));
        if self.is_open() {
            self.failed.extend(all.iter().map(|&id| (place(found), id)));
        }
        all
    }
}

impl Checker<'_> {
    pub(super) fn variants(
        &mut self,
        id: DataId,
        name: &Name,
        variants: &[(Name, DataId)],
        found: Found,
        way: &Way,
        keep: bool,
    ) -> Progress {
        if matches!(found.node().kind, Kind::Broken) {
            self.failures += 1;
            return Ok(self.default(id));
        }
        self.choices.depth += 1;
        let chosen = self.choose(id, name, variants, found, way, keep);
        self.choices.depth -= 1;
        if !self.choices.is_open() {
            self.uniques.commit();
            self.choices = Choices::default();
        }
        let (index, argument) = chosen?;
        Ok(match keep {
            true => Val::Variant(variants[index].0.clone(), Some(Block::of([argument]))),
            false => Val::Unit,
        })
    }

    fn choose(
        &mut self,
        id: DataId,
        name: &Name,
        variants: &[(Name, DataId)],
        found: Found,
        way: &Way,
        keep: bool,
    ) -> Progress<(usize, Val)> {
        // With arguments, one node may fit one use of the type and not another.
        let is_worth_noting = self.choices.depth > 1
            && self.env.iter().next().is_none()
            && !matches!(found, Found::Repeated([_, _, ..]))
            && found.node().resolved().form().is_some();
        let key = is_worth_noting.then(|| (id, place(found)));
        let known = key.and_then(|key| self.choices.made.get(&key).copied());
        let untried = match known {
            None => 0,
            Some(Choice::Fits(index)) => index,
            Some(Choice::NoneFits | Choice::Closest(_)) => variants.len(),
        };
        let note = |this: &mut Self, choice| this.choices.made.extend(key.map(|key| (key, choice)));

        let (mark, was_trying) = (self.mark(), self.is_trying);
        for (index, (_, inner)) in variants.iter().enumerate().skip(untried) {
            self.is_trying = true;
            let value = self.check(*inner, found, way, keep);
            self.is_trying = was_trying;
            match value {
                Err(Halt::Mismatch) => self.roll_back(mark),
                value => {
                    note(self, Choice::Fits(index));
                    return Ok((index, value?));
                }
            }
        }
        if was_trying {
            if known.is_none() {
                note(self, Choice::NoneFits);
            }
            return Err(Halt::Mismatch);
        }

        let index = match known {
            Some(Choice::Closest(index)) => index,
            _ => self.closest(variants, found, way)?,
        };
        note(self, Choice::Closest(index));
        let value = self.check(variants[index].1, found, way, keep)?;
        if self.score != mark.score && variants.len() > 1 {
            let is_particular = |it: &&mut Finding| {
                // A condition that fails has been reached, and speaks for itself.
                it.kind != ErrorKind::Predicate
                    && !it.is_warning
                    && !it.message.ends_with(" comes closest)")
                    && !self.choices.shared_offsets.contains(&it.span.start)
            };
            for finding in self.findings[mark.findings..].iter_mut().filter(is_particular) {
                let closest = &variants[index].0;
                finding.message +=
                    &format!(" (no variant of `{name}` fits, and `{closest}` comes closest)");
            }
        }
        Ok((index, value))
    }

    fn closest(&mut self, variants: &[(Name, DataId)], found: Found, way: &Way) -> Progress<usize> {
        let (mark, start) = (self.mark(), self.choices.failed.len());
        let mut best = None;
        // For each node: how many variants fail on it, the last of those, and what they expect.
        let mut failed = FxHashMap::<Place, (usize, Option<usize>, Vec<DataId>)>::default();
        for (index, (_, inner)) in variants.iter().enumerate() {
            self.choices.failed.truncate(start);
            self.check(*inner, found, way, false)?;
            best = best.max(Some((self.score, Reverse(self.failures), Reverse(index))));
            self.roll_back(mark);
            for (place, id) in self.choices.failed.drain(start..) {
                let (count, last, expected) = failed.entry(place).or_default();
                *count += usize::from(last.replace(index) != Some(index));
                expected.extend(Some(id).filter(|id| !expected.contains(id)));
            }
        }
        let shared = failed.into_iter().filter(|(_, it)| it.0 == variants.len());
        self.choices.shared.extend(shared.map(|(place, it)| (place, it.2)));
        best.map(|(_, _, Reverse(index))| index).ok_or(Halt::Abandon)
    }

    fn mark(&self) -> Mark {
        let Checker { failures, values, score, .. } = *self;
        Mark {
            findings: self.findings.len(),
            failures,
            values,
            uniques: self.uniques.mark(),
            score,
        }
    }

    fn roll_back(&mut self, mark: Mark) {
        self.findings.truncate(mark.findings);
        self.uniques.roll_back(mark.uniques);
        (self.failures, self.values, self.score) = (mark.failures, mark.values, mark.score);
    }
}
