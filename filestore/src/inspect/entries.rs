//! The names that a path or a pattern could have, has, lacks or leaves out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::hir::ExprId;
use analysis::pattern::is_clutter;
use analysis::tree::Origin;
use rustc_hash::FxHashSet;

use super::{Inspector, file_holding, seek, values};
use crate::disk::{Entry, path_of};
use crate::program::{Clause, Kind, Pattern};
use crate::walk::scout::{Scout, Spot};

/// How many of a node's places give it their names.
const PLACES: usize = 50;

/// What a pattern finds.
#[derive(Debug, Default)]
pub struct Matches {
    pub count: usize,
    /// How many folders it is tried in, and the first.
    pub folders: usize,
    pub folder: PathBuf,
    /// The first few, in full.
    pub first: Vec<PathBuf>,
    pub is_exact: bool,
}

/// One of the folders that a directory spec stands for, and the names in it that no field has.
#[derive(Debug)]
pub struct Strays {
    pub folder: PathBuf,
    pub names: Vec<Vec<u8>>,
}

impl Inspector {
    /// The first `limit` names that pass `test` in `folder`, from where the path or the
    /// comprehension at `origin` starts; each with whether it is a folder. `folder` is empty or ends
    /// in `/`, and may be a glob.
    pub fn names(
        &self,
        origin: Origin,
        folder: &[u8],
        test: impl Fn(&[u8]) -> bool,
        limit: usize,
    ) -> Vec<(Vec<u8>, bool)> {
        self.at(origin, PLACES, |scout, spots| {
            let (mut found, mut seen) = (BTreeMap::new(), FxHashSet::default());
            for spot in spots.iter().filter(|it| seen.insert(it.place.path.clone())) {
                let disk = scout.disk(&spot.place);
                for folder in folders(scout, spot, folder).into_iter().take(PLACES) {
                    let passes = |name: &[u8]| (!scout.budget().is_spent()).then(|| test(name));
                    for name in
                        disk.list(&folder, passes).unwrap_or_default().into_iter().take(limit)
                    {
                        let path = folder.join(path_of(&name));
                        let is_folder =
                            || disk.target(&path).is_ok_and(|it| it.entry == Entry::Directory);
                        found.entry(name).or_insert_with(is_folder);
                    }
                }
            }
            found.into_iter().take(limit).collect()
        })
    }

    /// For the pattern `expr` of the comprehension at `origin`, before any guard.
    pub fn matches(&self, origin: Origin, expr: ExprId, kept: usize) -> Option<Matches> {
        self.at(origin, usize::MAX, |scout, spots| {
            let mut all =
                Matches { folder: spots.first()?.place.path.to_path_buf(), ..Matches::default() };
            let mut seen = FxHashSet::default();
            for spot in spots.iter().take_while(|_| !scout.budget().is_spent()) {
                let Kind::List { clauses, .. } = scout.kind(spot) else { continue };
                let clause = clauses.iter().find(|it| values::holds(it, expr))?;
                let Clause::Matches { pattern, .. } = clause else { return None };
                all.folders += 1;
                for place in values::scopes(scout, spot, expr) {
                    let pattern = match *pattern {
                        Pattern::Known(ref known) => known.clone(),
                        Pattern::Computed { code, is_glob } => (scout.evaluate(code, &place))
                            .and_then(|it| scout.program().path_pattern(it.as_str()?, is_glob)),
                    };
                    let found =
                        scout.disk(&place).search(&place.path, &*pattern.ok()?, scout.budget());
                    for path in found.paths.iter().map(|name| place.path.join(path_of(name))) {
                        all.first.extend(
                            (seen.len() < kept && !seen.contains(&path)).then(|| path.clone()),
                        );
                        seen.insert(path);
                    }
                }
            }
            Some(Matches { count: seen.len(), is_exact: !scout.budget().is_spent(), ..all })
        })
    }

    /// What the path at `origin` leads to on disk: for a member of an archive, the archive.
    pub fn destinations(&self, origin: Origin) -> Vec<PathBuf> {
        self.at(origin, PLACES, |scout, spots| {
            let places = spots.iter().filter_map(|spot| Some(scout.enter(spot)?.place));
            let there = places.filter(|it| scout.disk(it).target(&it.path).is_ok());
            let on_disk = |path: &Path| file_holding(path).unwrap_or(path).to_owned();
            there.map(|place| on_disk(&place.path)).collect()
        })
    }

    /// If the node at `origin` must exist, and at one of its first `limit` places does not: the path
    /// spec that names it, and the first such entry.
    pub fn missing(&self, origin: Origin, limit: usize) -> Option<(Origin, PathBuf)> {
        self.at(origin, limit, |scout, spots| {
            spots.iter().find_map(|spot| {
                let chain = seek::chain(scout, spot);
                let is_end = |it: &&Spot| {
                    let kind = scout.kind(it);
                    kind.wrapped().is_none() && !matches!(kind, Kind::Rec(..))
                        || matches!(kind, Kind::Wrapped(..))
                };
                let is_absent = |it: &&Spot| scout.disk(&it.place).is_absent(&it.place.path);
                let end = chain.iter().filter(is_end).find(is_absent)?;
                let is_required = match scout.kind(end) {
                    Kind::Option(_) | Kind::Absent | Kind::Unknown => false,
                    Kind::Wrapped(_, inner) => {
                        !matches!(scout.program().nodes[*inner].kind, Kind::Option(_))
                    }
                    _ => true,
                };
                Some((end.named_by.filter(|_| is_required)?, end.place.path.to_path_buf()))
            })
        })
    }

    /// The first `limit` plain files that the node at `origin` stands for.
    pub fn files(&self, origin: Origin, limit: usize) -> Vec<PathBuf> {
        self.at(origin, limit, |scout, spots| {
            let is_plain =
                |it: &&Spot| it.place.mount.is_none() && seek::is(scout, it, Entry::File);
            spots.iter().filter(is_plain).map(|it| it.place.path.to_path_buf()).collect()
        })
    }

    /// For the first `limit` folders of the directory at `origin`, if all its fields' names are known.
    pub fn strays(&self, origin: Origin, limit: usize) -> Vec<Strays> {
        self.at(origin, limit, |scout, spots| {
            let of_folder = |spot: &Spot| {
                let (folder, claimed) = (spot.place.path.to_path_buf(), claimed(scout, spot)?);
                let is_stray = |name: &[u8]| Some(!claimed.contains(name) && !is_clutter(name));
                Some(Strays {
                    names: scout.disk(&spot.place).list(&folder, is_stray).ok()?,
                    folder,
                })
            };
            spots.iter().filter(|it| it.place.mount.is_none()).filter_map(of_folder).collect()
        })
    }
}

/// The folders that the start of a path or a glob stands for.
fn folders(scout: Scout, spot: &Spot, start: &[u8]) -> Vec<PathBuf> {
    let (disk, base) = (scout.disk(&spot.place), &spot.place.path);
    let relative = match scout.kind(spot) {
        Kind::List { .. } if !start.is_empty() => {
            let pattern = scout.program().path_pattern(start, true);
            let names = pattern.map(|it| disk.search(base, &it, scout.budget()).paths);
            let mut found: Vec<_> = names.iter().flat_map(|it| it.iter()).map(Vec::from).collect();
            // `**/` also stands for no folder, which a search does not give.
            found.extend((start == b"**/").then(Vec::new));
            found.sort_by_key(Vec::len);
            found
        }
        _ => vec![start.to_vec()],
    };
    relative.iter().map(|it| disk.join(base, &path_of(it))).collect()
}

/// The first parts of the paths that a directory's fields name. `None` if some are unknown.
fn claimed(scout: Scout, directory: &Spot) -> Option<FxHashSet<Vec<u8>>> {
    let (mut names, mut pending) = (FxHashSet::default(), vec![directory.clone()]);
    while let Some(spot) = pending.pop() {
        let Ok(below) = spot.place.path.strip_prefix(&directory.place.path) else { continue };
        if let Some(first) = below.iter().next() {
            names.insert(first.as_encoded_bytes().to_vec());
            continue;
        }
        match scout.kind(&spot) {
            _ if scout.budget().is_spent() => return None,
            Kind::Dir { fields, .. } => pending.extend(scout.fields(fields, &spot.place).0),
            Kind::List { item, clauses, .. } => {
                let (items, is_whole) = scout.items(*item, clauses, &spot.place);
                pending.extend(is_whole.then_some(items)?);
            }
            Kind::Path(..) | Kind::Named { .. } | Kind::Rec(..) | Kind::Unknown => {
                pending.push(scout.enter(&spot)?)
            }
            _ => pending.extend(scout.enter(&spot)),
        }
    }
    Some(names)
}
