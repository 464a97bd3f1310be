//! Decides which entries share a comprehension: those that are alike in name and in contents.

use std::collections::{BTreeMap, BTreeSet};

use super::entries::{Entry, Folder, Kind};
use super::sniff::Content;
use super::survey::Node;
use crate::infer::naming::{extension, skeleton};

/// How many like entries are surely a collection.
const MIN_RUN: usize = 3;
/// How many fields the entries of one kind may take before they are folded into fewer.
const MAX_FIELDS: usize = 60;

pub type Group<'e, 'a> = Vec<&'e Entry<'a>>;

/// Each entry that is not left out is in one group. A group of one is a plain field.
pub fn groups<'e, 'a>(entries: &'e [Entry<'a>], folders: &[Folder]) -> Vec<Group<'e, 'a>> {
    let described = entries.iter().filter(|entry| entry.kind != Kind::LeftOut);
    let (plain, odd): (Group, Group) =
        described.partition(|it| it.is_utf8() && it.kind != Kind::Mixed);
    let place = Place { folders, entries: plain.len() + odd.len() };
    let mut groups = apart(odd);
    for kind in [Kind::File, Kind::Link, Kind::Folder] {
        let all: Group = plain.iter().copied().filter(|entry| entry.kind == kind).collect();
        let fine = if kind == Kind::Folder { place.of_folders(&all) } else { place.of_files(&all) };
        let coarse = || Vec::from_iter(by_key(&all, |it| extension(&it.template)).into_values());
        let few = |groups: &Vec<Group>| groups.len() <= MAX_FIELDS;
        let found = Some(fine).filter(few).or_else(|| Some(coarse()).filter(few));
        groups.extend(found.unwrap_or_else(|| vec![all]));
    }
    groups.iter_mut().for_each(|group| group.sort_by_key(|entry| &entry.template));
    groups
        .sort_by_key(|group| (group.len() > 1, group[0].kind == Kind::Folder, &group[0].template));
    groups
}

fn apart<'e, 'a>(group: Group<'e, 'a>) -> Vec<Group<'e, 'a>> {
    group.into_iter().map(|it| vec![it]).collect()
}

fn by_key<'e, 'a, K: Ord>(
    all: &[&'e Entry<'a>],
    key: impl Fn(&'e Entry<'a>) -> K,
) -> BTreeMap<K, Group<'e, 'a>> {
    let mut groups: BTreeMap<K, Group> = BTreeMap::new();
    all.iter().for_each(|entry| groups.entry(key(entry)).or_default().push(entry));
    groups
}

/// Puts each group with the first that shares at least half of what the two hold.
fn by_likeness<'e, 'a, T: Ord>(
    groups: Vec<Group<'e, 'a>>,
    traits: impl Fn(&Group<'e, 'a>) -> BTreeSet<T>,
) -> Vec<Group<'e, 'a>> {
    let mut sorts: Vec<(BTreeSet<T>, Group)> = Vec::new();
    for group in groups {
        let own = traits(&group);
        let is_alike = |(other, _): &&mut (BTreeSet<T>, Group)| {
            let shared = own.intersection(other).count();
            2 * shared >= own.len() + other.len() - shared
        };
        match sorts.iter_mut().take(MAX_FIELDS + 1).find(is_alike) {
            Some((_, sort)) => sort.extend(group),
            None => sorts.push((own, group)),
        }
    }
    sorts.into_iter().map(|(_, sort)| sort).collect()
}

struct Place<'p> {
    folders: &'p [Folder<'p>],
    /// How many entries are described.
    entries: usize,
}

impl Place<'_> {
    /// What most of several folders have under one name is a fixed part of them.
    fn is_fixed(&self, entry: &Entry) -> bool {
        self.folders.len() > 1 && 2 * entry.found.len() > self.folders.len()
    }

    /// The numbered runs, and then all the others.
    fn runs<'e, 'a>(&self, all: &[&'e Entry<'a>]) -> (Vec<Group<'e, 'a>>, Group<'e, 'a>) {
        let is_run = |run: &Group| {
            run.len() >= MIN_RUN
                || run.len() > 1 && run.iter().any(|it| 2 * it.found.len() <= self.folders.len())
        };
        let (runs, others): (Vec<Group>, Vec<Group>) =
            by_key(all, |it| skeleton(&it.template)).into_values().partition(is_run);
        (runs, others.concat())
    }

    /// The fixed parts each alone, and the others together if they are enough.
    fn gathered<'e, 'a>(&self, like: Group<'e, 'a>, is_sure: bool) -> Vec<Group<'e, 'a>> {
        let (fixed, free): (Group, Group) = like.into_iter().partition(|it| self.is_fixed(it));
        let least = if is_sure && free.len() == self.entries { 2 } else { MIN_RUN };
        let mut groups = apart(fixed);
        groups.extend(if free.len() >= least { vec![free] } else { apart(free) });
        groups
    }

    fn of_files<'e, 'a>(&self, all: &[&'e Entry<'a>]) -> Vec<Group<'e, 'a>> {
        let traits = |group: &Group| {
            let keys = group[0].data().map(|it| it.shape.keys()).unwrap_or_default();
            BTreeSet::from_iter(keys)
        };
        let format = |entry: &'e Entry<'a>| {
            let reading = entry.data().map(|it| it.reading);
            let is_broken = entry.files().all(|it| matches!(it.1, Content::Broken(_)));
            (
                extension(&entry.template),
                reading.map(|it| (it.format.word(), it.separator, it.has_header)),
                is_broken,
            )
        };
        let mut groups = Vec::new();
        for ((extension, reading, _), files) in by_key(all, format) {
            let (runs, others) = self.runs(&files);
            // Many short runs are one collection, whose names have numbers among other things.
            let is_whole = runs.len() > MIN_RUN && self.folders.len() == 1 && reading.is_none();
            if is_whole && extension.is_some() {
                groups.push(files);
                continue;
            }
            for run in runs {
                let sorts = by_likeness(apart(run.clone()), traits);
                // A run whose files have little in common is still one, unless it has a few sorts.
                let is_parted =
                    sorts.len() <= MIN_RUN && sorts.iter().all(|it| it.len() >= MIN_RUN);
                groups.extend(if is_parted { sorts } else { vec![run] });
            }
            for like in by_likeness(apart(others), traits) {
                let is_named =
                    extension.is_none() && like[0].kind == Kind::File && like.len() <= 4 * MIN_RUN;
                groups.extend(if is_named {
                    apart(like)
                } else {
                    self.gathered(like, reading.is_some())
                });
            }
        }
        groups
    }

    fn of_folders<'e, 'a>(&self, all: &[&'e Entry<'a>]) -> Vec<Group<'e, 'a>> {
        let (runs, others) = self.runs(all);
        let (fixed, free): (Group, Group) = others.into_iter().partition(|it| self.is_fixed(it));
        let is_fixed_run = |group: &Group| {
            group.len() > 1 && group[0].template.iter().any(|it| b"-_=".contains(it))
        };
        let mut groups = Vec::new();
        // `ses-test` and `ses-retest` are two of a kind; `anat` and `func` are not.
        for named in by_key(&fixed, |it| label(&it.template)).into_values() {
            for like in by_likeness(apart(named), |it| self.held(it, false)) {
                groups.extend(if is_fixed_run(&like) { vec![like] } else { apart(like) });
            }
        }
        let starts = runs.into_iter().chain(apart(free)).collect::<Vec<_>>();
        let coarse = by_likeness(starts.clone(), |it| self.held(it, true));
        let is_collection = coarse.len() == 1 && all.len() == self.entries && all.len() >= MIN_RUN;
        let sorts =
            if is_collection { coarse } else { by_likeness(starts, |it| self.held(it, false)) };
        for like in sorts {
            let has_one_label = by_key(&like, |it| label(&it.template)).len() == 1;
            let is_empty = self.held(&like, true).is_empty();
            let is_one =
                has_one_label || !is_empty && (like.len() >= MIN_RUN || like.len() == all.len());
            groups.extend(if is_one { vec![like] } else { apart(like) });
        }
        groups
    }

    /// What the folders hold: the names without their numbers, or of files only the extensions.
    fn held(&self, group: &Group, is_coarse: bool) -> BTreeSet<Vec<u8>> {
        let mut held = BTreeSet::new();
        for &(index, own, node) in group.iter().flat_map(|entry| &entry.found) {
            let Node::Folder(listing) = node else { continue };
            let values = self.folders[index].values.iter().copied().chain([own]).collect();
            let (folder, mut pending) = (Folder { listing, values }, vec![(listing, true)]);
            while let Some((listing, is_top)) = pending.pop() {
                for (name, node) in
                    listing.iter().filter(|it| !matches!(it.1, Node::Ignored | Node::Litter))
                {
                    if let (Node::Folder(inner), true, true) = (node, is_top, is_coarse) {
                        pending.push((inner, false));
                        continue;
                    }
                    held.insert(match extension(name).filter(|_| is_coarse) {
                        Some(extension) => extension.into(),
                        None => skeleton(&folder.template(name)).join(&b'/'),
                    });
                }
            }
        }
        held
    }
}

/// `ses` for `ses-test`, and `run` for `run7`.
pub fn label(name: &[u8]) -> &[u8] {
    name.split(|byte| byte.is_ascii_digit() || b"-_=".contains(byte)).next().unwrap_or(name)
}
