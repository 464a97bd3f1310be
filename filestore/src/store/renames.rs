//! Tells which loaded file each file of the value is, so that its text follows it to a new name.
//!
//! There are two witnesses: the metadata says which file stood at that place in the value, and the
//! path says which one has that name. Where they disagree, a value that is exactly as it was loaded
//! decides. Otherwise the store is refused, unless each choice would write the same.

mod loaded;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::text::list;
use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::state_of;
use super::planner::Planner;
use super::stale::{CHANGED, NOT_LOADED};
use super::{Refusal, RefusalKind, State};
use crate::Value;
use crate::cursor::Place;
use crate::program::NodeId;
use crate::text::printable_path;
pub use loaded::Source;
use loaded::{LoadedFiles, Then};

/// How many files are compared to see whether a choice among them matters.
const MAX_CHOICES: usize = 8;

/// The files that a value names.
#[derive(Default)]
pub struct Renames {
    /// Those that stay as they were loaded.
    pub settled: FxHashSet<Arc<Path>>,
    pub slots: Vec<Slot>,
}

/// A file of the value that is new or changed, or that has another path than its metadata.
pub struct Slot {
    pub id: NodeId,
    pub place: Place,
    pub trail: String,
    pub value: Value,
    pub list: Within,
    /// It holds the value, and has changed since the load: an earlier try has written it.
    pub is_done: bool,
    /// Its value is as the first release read files.
    pub is_released: bool,
}

/// The innermost comprehension around a part of the value.
#[derive(Clone, Copy, Default)]
pub struct Within {
    /// The length of its path in the value.
    pub trail: usize,
    /// It, or one around it, has gained or lost items, so the metadata may be out of step.
    pub is_resized: bool,
}

#[derive(Default)]
pub struct Moves {
    /// The file that each path takes its text from, if that is another.
    pub sources: FxHashMap<PathBuf, Source>,
    /// The files that a second try would have to read as they are now, by their real paths.
    pub needed: BTreeSet<PathBuf>,
    /// The spare copies that an earlier try has left.
    pub spares: BTreeSet<PathBuf>,
    pub refusals: Vec<Refusal>,
}

/// What the values say about a slot whose two witnesses disagree.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// It has the value of the file that the metadata names.
    is_renamed: bool,
    /// It has the value of the file at its path.
    is_reordered: bool,
}

/// Files by their paths in the value, so that those of one list are neighbours.
type ByTrail<'j> = BTreeMap<&'j str, &'j Path>;

struct Judge<'j> {
    planner: &'j Planner<'j>,
    files: LoadedFiles<'j>,
    /// The loaded files that no slot has been found to be, with their paths in the value.
    free: FxHashMap<&'j Path, &'j str>,
    /// Those files by their paths in the value, and some that are free no more.
    by_trail: ByTrail<'j>,
    /// The loaded files that seem to keep their name and get another value, as `free`. Each may as
    /// well have been renamed, and a new file have taken its name.
    rewritten: FxHashMap<&'j Path, &'j str>,
    rewritten_files: LoadedFiles<'j>,
    /// The paths of the slots.
    named: FxHashSet<&'j Path>,
    /// The files that have been refused as stale.
    stale: FxHashSet<PathBuf>,
    moves: Moves,
}

impl Slot {
    fn path(&self) -> &Path {
        &self.place.path
    }

    fn list(&self) -> &str {
        &self.trail[..self.list.trail]
    }

    /// Whether the file at `trail` is the same part of an item of the same list.
    fn is_like(&self, trail: &str) -> bool {
        fn fields(trail: &str) -> Option<&str> {
            Some(trail.rsplit_once(']')?.1)
        }
        trail.strip_prefix(self.list()).is_some_and(|it| it.starts_with('['))
            && fields(trail) == fields(&self.trail)
    }
}

/// The first few free files of `all` that are like the slot, or else unlike it. Those that are not
/// free are dropped on the way, so that many slots take linear time.
fn first_free<'j>(
    all: &mut ByTrail<'j>,
    free: &FxHashMap<&Path, &str>,
    slot: &Slot,
    is_like: bool,
) -> Vec<&'j Path> {
    let (start, mut taken) =
        (if is_like { format!("{}[", slot.list()) } else { String::new() }, Vec::new());
    let near = all.range::<str, _>((Bound::Included(&*start), Bound::Unbounded));
    let near = near.take_while(|it| it.0.starts_with(&start)).filter(|(trail, path)| {
        let is_free = free.contains_key(*path);
        taken.extend((!is_free).then_some(**trail));
        is_free && slot.is_like(trail) == is_like
    });
    let found = near.map(|it| *it.1).take(MAX_CHOICES).collect();
    taken.into_iter().for_each(|trail| _ = all.remove(trail));
    found
}

pub fn find_moves(planner: &Planner) -> Moves {
    let (Renames { settled, slots }, baseline) = (&planner.renames, planner.baseline);
    if slots.is_empty() {
        return Moves::default();
    }
    let unsettled = baseline.origins.iter().filter(|it| !settled.contains(it.1));
    let loaded = unsettled.filter(|it| baseline.files.contains_key(it.1));
    let free: FxHashMap<_, _> = loaded.map(|(at, path)| (&**path, &**at)).collect();
    let mut judge = Judge {
        planner,
        files: LoadedFiles::new(planner),
        by_trail: free.iter().map(|(path, trail)| (*trail, *path)).collect(),
        free,
        rewritten: FxHashMap::default(),
        rewritten_files: LoadedFiles::new(planner),
        named: slots.iter().map(Slot::path).collect(),
        stale: FxHashSet::default(),
        moves: Moves::default(),
    };
    let (old, new): (Vec<_>, Vec<_>) =
        slots.iter().partition(|slot| baseline.files.contains_key(slot.path()));
    judge.under_old_names(&old, &new);
    let unmatched: Vec<_> = new.into_iter().filter(|slot| !judge.by_value(slot)).collect();
    let unmatched: Vec<_> = unmatched.into_iter().filter(|slot| !judge.by_place(slot)).collect();
    unmatched.into_iter().for_each(|slot| judge.as_new(slot));
    Moves { spares: judge.files.spares, ..judge.moves }
}

impl<'j> Judge<'j> {
    /// The loaded file at the slot's place in the metadata, if it has another path.
    fn origin(&self, slot: &Slot) -> Option<&'j Path> {
        let baseline = self.planner.baseline;
        let origin = baseline.origin(&slot.trail)?;
        (origin != slot.path() && baseline.files.contains_key(origin)).then_some(origin)
    }

    fn evidence(&mut self, slot: &Slot) -> Evidence {
        let Some(origin) = self.origin(slot) else { return Evidence::default() };
        let [is_renamed, is_reordered] = [origin, slot.path()].map(|path| {
            self.moves.needed.extend(self.files.source(path).map(|it| it.real));
            self.files.held(path, slot)
        });
        // What a file held is unknown once it has changed, unless this very store is done.
        if self.planner.codec_of(slot).has_remarks()
            && !self.planner.staged.is_empty()
            && matches!(self.files.then(origin), Then::Changed)
        {
            self.refuse_stale(slot, origin, CHANGED);
        }
        Evidence { is_renamed, is_reordered }
    }

    /// Slots at paths that were loaded. Those that give no evidence go with the others of their list.
    fn under_old_names(&mut self, old: &[&'j Slot], new: &[&'j Slot]) {
        let mut lists = FxHashMap::<&str, Evidence>::default();
        let own: Vec<_> = old.iter().map(|slot| self.evidence(slot)).collect();
        for (slot, own) in old.iter().zip(&own).filter(|it| it.1.is_renamed != it.1.is_reordered) {
            let all = lists.entry(slot.list()).or_default();
            all.is_renamed |= own.is_renamed;
            all.is_reordered |= own.is_reordered;
        }
        // The files whose values have gone on, unchanged, to the next name of a chain.
        let mut passed_on = FxHashSet::default();
        for slot in old.iter().chain(new) {
            passed_on.extend(self.origin(slot).filter(|origin| self.files.held(origin, slot)));
        }
        let mut stayers = Vec::new();
        for (slot, own) in old.iter().zip(own) {
            let (path, is_resized) = (slot.path(), slot.list.is_resized);
            let all = lists.get(slot.list()).copied().unwrap_or_default();
            let is_renamed = match (own.is_renamed, own.is_reordered) {
                (false, true) => Some(false),
                (true, false) => (!is_resized || passed_on.contains(path)).then_some(true),
                _ if all.is_renamed => (!all.is_reordered && !is_resized).then_some(true),
                _ => (all.is_reordered || is_resized).then_some(false),
            };
            match (self.origin(slot), is_renamed) {
                (Some(origin), Some(true)) => self.take(slot, origin),
                (Some(origin), None) => self.choose(slot, &[Some(path), Some(origin)]),
                _ => {
                    let was = self.free.remove_entry(path);
                    self.rewritten
                        .extend(was.filter(|_| !new.is_empty() && !self.files.held(path, slot)));
                    stayers.push(slot);
                }
            }
        }
        // An edit that gives a file the very value of one that is dropped may be a rename onto it.
        for slot in stayers {
            let mut dropped = self.matches(slot, true);
            dropped.retain(|it| !self.named.contains(it));
            if !dropped.is_empty() && !self.files.held(slot.path(), slot) {
                self.moves.needed.extend(self.files.source(slot.path()).map(|it| it.real));
                let choices = [slot.path()].into_iter().chain(dropped).map(Some);
                self.choose(slot, &choices.collect::<Vec<_>>());
            }
        }
    }

    /// The free files that held exactly the slot's value: in its own list, or elsewhere.
    fn matches(&mut self, slot: &Slot, is_like: bool) -> Vec<&'j Path> {
        if self.free.len() == usize::from(self.free.contains_key(slot.path())) {
            return Vec::new();
        }
        // A file elsewhere may be of another type, and then has errors.
        let all = self.files.holding(slot, !is_like, &self.free);
        all.map_or_else(Vec::new, |all| first_free(all, &self.free, slot, is_like))
    }

    /// A slot at a new path that holds what a free file did. False if there is none.
    fn by_value(&mut self, slot: &Slot) -> bool {
        let origin = self.origin(slot).filter(|it| self.free.contains_key(it));
        let origin = origin.filter(|_| !slot.list.is_resized);
        if let Some(origin) = origin.filter(|origin| self.files.held(origin, slot)) {
            self.take(slot, origin);
            return true;
        }
        let mut matches = self.matches(slot, true);
        if matches.is_empty() && origin.is_none() {
            matches = self.matches(slot, false);
        }
        if !matches.is_empty() {
            self.choose(slot, &matches.iter().copied().chain(origin).map(Some).collect::<Vec<_>>());
        }
        !matches.is_empty()
    }

    /// A slot at a new path, for which the metadata names a free file. False if it names none.
    fn by_place(&mut self, slot: &Slot) -> bool {
        let origin = self.origin(slot).filter(|it| self.free.contains_key(it));
        origin.filter(|_| !slot.list.is_resized).map(|origin| self.take(slot, origin)).is_some()
    }

    /// Where the metadata is out of step, a new item may also be one that seems to be dropped.
    fn as_new(&mut self, slot: &Slot) {
        let holders = self.rewritten_files.holding(slot, false, &self.rewritten);
        let mut rivals =
            holders.map_or_else(Vec::new, |it| first_free(it, &self.rewritten, slot, true));
        match self.planner.baseline.origin(&slot.trail).filter(|_| !slot.list.is_resized) {
            Some(origin) if rivals.is_empty() && self.rewritten.contains_key(origin) => {
                rivals.push(origin)
            }
            Some(_) => {}
            None => rivals.extend(first_free(&mut self.by_trail, &self.free, slot, true)),
        }
        let choices: Vec<_> = [None].into_iter().chain(rivals.into_iter().map(Some)).collect();
        self.choose(slot, &choices);
    }

    /// Takes the first choice if it makes no difference. `None` stands for a new file.
    fn choose(&mut self, slot: &Slot, choices: &[Option<&Path>]) {
        let codec = self.planner.codec_of(slot);
        if choices.len() > 1 && codec.has_remarks() && !slot.is_done {
            let mut outcomes = FxHashSet::default();
            for choice in choices {
                match choice.map(|path| (path, self.files.then(path))) {
                    Some((path, Then::Changed)) => return self.refuse_stale(slot, path, CHANGED),
                    Some((_, Then::Gone)) => {}
                    Some((_, Then::Known(it))) => {
                        outcomes.insert(codec.remarks(Some(&it.bytes), &slot.value));
                    }
                    None => _ = outcomes.insert(codec.remarks(None, &slot.value)),
                }
            }
            if outcomes.len() > 1 {
                return self.refuse_choice(slot, choices);
            }
        }
        choices[0].into_iter().for_each(|path| self.take(slot, path));
    }

    fn take(&mut self, slot: &Slot, path: &Path) {
        self.free.remove(path);
        if path == slot.path() || slot.is_done && self.planner.is_retry {
            return;
        }
        match self.files.then(path) {
            Then::Known(source) if slot.is_done => self.check_existing(slot, &source),
            Then::Known(source) => {
                self.moves.needed.insert(source.real.clone());
                self.moves.sources.insert(slot.path().to_owned(), source);
            }
            Then::Changed => self.refuse_stale(slot, path, CHANGED),
            Then::Gone => {}
        }
    }

    /// The new name is taken by a file with the same value, such as one left by an earlier rename.
    fn check_existing(&mut self, slot: &Slot, source: &Source) {
        let codec = self.planner.codec_of(slot);
        let remarks = |bytes: &Bytes| codec.remarks(Some(bytes), &slot.value);
        if let Ok(State::File(there)) = state_of(slot.path())
            && remarks(&there.into()) != remarks(&source.bytes)
        {
            self.refuse_stale(slot, slot.path(), NOT_LOADED);
        }
    }

    fn refuse_stale(&mut self, slot: &Slot, path: &Path, why: &str) {
        if self.stale.insert(path.to_owned()) {
            self.moves.refusals.push(Refusal::new(RefusalKind::Stale, path, why).at(&slot.trail));
        }
    }

    fn refuse_choice(&mut self, slot: &Slot, choices: &[Option<&Path>]) {
        let root = self.planner.baseline.root();
        let names =
            choices.iter().flatten().map(|it| printable_path(it.strip_prefix(root).unwrap_or(it)));
        let why = format!(
            "it is unclear whether this item {}was {}, and so which comments are its own; store one change at a time, or change `md` in step with the items",
            if choices[0].is_none() { "is new or " } else { "" },
            list(names, "or"),
        );
        let refusal = Refusal::new(RefusalKind::Ambiguous, slot.path(), why);
        self.moves.refusals.push(refusal.at(&slot.trail));
    }
}
