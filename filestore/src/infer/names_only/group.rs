//! Decides which entries of a folder share a comprehension.

use std::collections::{BTreeMap, BTreeSet};

use super::{Entry, Kind};
use crate::infer::naming::{extension, is_hidden, skeleton};

/// How many files make a run. Two folders do, if their contents are alike.
const MIN_RUN: usize = 3;
/// How many numbered runs one extension may have before it is taken as a whole.
const MAX_RUNS: usize = 3;
/// How many fields the entries of one kind may take before they are all folded into one.
const MAX_FIELDS: usize = 60;

type Group<'e, 'a> = Vec<&'e Entry<'a>>;

/// Each entry of this kind is in one group. A group of one is a plain field.
pub fn groups<'e, 'a>(entries: &'e [Entry<'a>], kind: Kind) -> Vec<Group<'e, 'a>> {
    let of_kind = entries.iter().filter(|entry| entry.kind == Some(kind));
    // `matches` takes a name that is not UTF-8 for an error.
    let (plain, odd): (Group, Group) =
        of_kind.partition(|entry| str::from_utf8(entry.name).is_ok());
    let (hidden, visible): (Group, Group) =
        plain.into_iter().partition(|entry| is_hidden(entry.name));
    let mut groups = at_least(MIN_RUN, odd);
    for all in [hidden, visible] {
        let found = if kind == Kind::Folder { of_folders(&all) } else { Some(of_files(&all)) };
        groups.extend(found.filter(|found| found.len() <= MAX_FIELDS).unwrap_or_else(|| vec![all]));
    }
    groups
}

/// One group if there are enough of them, or else one each.
fn at_least<'e, 'a>(minimum: usize, group: Group<'e, 'a>) -> Vec<Group<'e, 'a>> {
    if group.len() >= minimum {
        vec![group]
    } else {
        group.into_iter().map(|it| vec![it]).collect()
    }
}

fn by_key<'e, 'a, K: Ord>(
    all: &[&'e Entry<'a>],
    key: impl Fn(&'a [u8]) -> K,
) -> BTreeMap<K, Group<'e, 'a>> {
    let mut groups: BTreeMap<K, Group> = BTreeMap::new();
    all.iter().for_each(|entry| groups.entry(key(entry.name)).or_default().push(entry));
    groups
}

/// By extension, unless that holds only a few numbered runs and one or two other names.
fn of_files<'e, 'a>(all: &[&'e Entry<'a>]) -> Vec<Group<'e, 'a>> {
    let split = |(extension, files): (Option<&str>, Group<'e, 'a>)| {
        let runs = by_key(&files, skeleton).into_values();
        let parts: Vec<Group> = runs.flat_map(|run| at_least(MIN_RUN, run)).collect();
        let others = parts.iter().filter(|part| part.len() == 1).count();
        let is_whole =
            extension.is_some() && (others >= MIN_RUN || parts.len() - others > MAX_RUNS);
        if is_whole { vec![files] } else { parts }
    };
    by_key(all, extension).into_iter().flat_map(split).collect()
}

/// Numbered runs first, then whatever is alike inside. `None` if there are too many sorts.
fn of_folders<'e, 'a>(all: &[&'e Entry<'a>]) -> Option<Vec<Group<'e, 'a>>> {
    let (runs, others): (Vec<Group>, Vec<Group>) =
        by_key(all, skeleton).into_values().partition(|run| run.len() >= MIN_RUN);
    let mut sorts: Vec<(BTreeSet<Trait>, Group)> = Vec::new();
    for group in runs.into_iter().chain(others.into_iter().flatten().map(|entry| vec![entry])) {
        let traits = traits(&group);
        match sorts.iter().position(|(known, _)| are_alike(known, &traits)) {
            Some(index) => sorts[index].1.extend(group),
            None if sorts.len() < MAX_FIELDS => sorts.push((traits, group)),
            None => return None,
        }
    }
    // Two folders that happen to be alike keep their names, unless they are all there is.
    let minimum = |sort: &Group| {
        if sort.len() == all.len() || by_key(sort, skeleton).len() == 1 { 2 } else { MIN_RUN }
    };
    let groups = sorts.into_iter().flat_map(|(_, mut sort)| {
        sort.sort_by_key(|entry| entry.name);
        at_least(minimum(&sort), sort)
    });
    Some(groups.collect())
}

/// A sort of thing that a folder holds: a file's extension, or else a name without its numbers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Trait<'a> {
    Extension(&'a str),
    Name(Vec<&'a [u8]>),
}

fn traits<'a>(folders: &[&Entry<'a>]) -> BTreeSet<Trait<'a>> {
    let names =
        folders.iter().flat_map(|entry| entry.listings()).flat_map(|listing| listing.keys());
    names
        .map(|name| extension(name).map_or_else(|| Trait::Name(skeleton(name)), Trait::Extension))
        .collect()
}

/// Whether they share at least half of what they hold. Empty folders say nothing.
fn are_alike(a: &BTreeSet<Trait>, b: &BTreeSet<Trait>) -> bool {
    let shared = a.intersection(b).count();
    shared > 0 && 2 * shared >= a.len() + b.len() - shared
}
