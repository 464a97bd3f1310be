//! Writes the solver's model, then mends what validation finds: only the loader knows the paths
//! that are computed, and whether contents and conditions hold.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::Db;
use analysis::hir::{Def, Site};
use analysis::solve::{ModelEntry, ModelKind};
use analysis::tree::Origin;
use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::candidates;
use super::contents::Reader;
use super::folder::Folder;
use super::growth::Extra;
use super::survey::{Survey, Visit, survey};
use crate::cursor::Place;
use crate::disk::path_of;
use crate::eval::Env;
use crate::formats::{Choices, Style, Wish};
use crate::program::{Description, Kind, NodeId, Program};
use crate::{Cursor, Error, ErrorKind, Report};

/// In a recursive spec each new entry may call for another, so mending has limits.
const MAX_ROUNDS: usize = 60;
const MAX_ROUNDS_PER_NODE: usize = 3;
const MAX_ADDED: usize = 10_000;
/// How often a file follows the files that it depends on, which may still be changing.
const MAX_REFITS: usize = 6;

/// A file that was written.
struct Written {
    reader: Reader,
    style: Style,
    seed: usize,
    /// What it holds instead of a sample.
    candidate: Option<Bytes>,
    bytes: Option<Bytes>,
    refits: usize,
    /// How many other styles or candidates were tried.
    retries: usize,
}

pub struct Builder<'a> {
    db: &'a Db,
    cursor: &'a Cursor,
    program: &'a Program,
    folder: &'a mut Folder,
    style: Style,
    /// What is left for the search for contents.
    work: &'a mut usize,
    /// By canonical path, since a link may give a file a second one.
    files: BTreeMap<PathBuf, Written>,
    choices: Choices,
    /// In how many rounds each part of the spec has failed in each way.
    rounds: FxHashMap<(Site, ErrorKind), usize>,
}

impl<'a> Builder<'a> {
    pub fn new(
        db: &'a Db,
        cursor: &'a Cursor,
        folder: &'a mut Folder,
        style: Style,
        work: &'a mut usize,
    ) -> Builder<'a> {
        let (files, choices, rounds) = Default::default();
        Builder {
            db,
            cursor,
            program: &cursor.program,
            folder,
            style,
            work,
            files,
            choices,
            rounds,
        }
    }

    /// Replaces any earlier attempt, and says what is still wrong.
    pub fn build(mut self, model: &[ModelEntry], mut extras: Vec<Extra>) -> (Report, Survey) {
        self.folder.clear();
        let nodes = self.program.nodes.iter().enumerate().rev().map(|(id, it)| (it.origin, id));
        let nodes = nodes.collect();
        model.iter().for_each(|entry| self.entry(entry, &nodes));
        let limit = self.folder.size() + MAX_ADDED;
        for _ in 0..MAX_ROUNDS {
            let (report, survey) = self.check();
            let is_over = self.folder.size() > limit || hits_a_limit(&report);
            if is_over || !(self.add_extras(&mut extras, &survey) || self.mend(&report, &survey)) {
                return (report, survey);
            }
        }
        self.check()
    }

    fn check(&mut self) -> (Report, Survey) {
        self.folder.flush();
        survey(self.cursor, MAX_ADDED)
    }

    fn entry(&mut self, entry: &ModelEntry, nodes: &FxHashMap<Origin, NodeId>) {
        let mut path = self.folder.root.clone();
        path.extend(entry.path.iter().map(|name| path_of(name)));
        if entry.is_link {
            // Hidden, so that no `GL "*"` beside it finds it.
            let target = match (entry.kind, entry.path.last()) {
                (ModelKind::Any, _) | (_, None) => PathBuf::from("."),
                (_, Some(name)) => path_of(&[b".", &name[..], b".target"].concat()).to_path_buf(),
            };
            self.folder.link(&path, &target);
            path.set_file_name(target);
        }
        match entry.kind {
            ModelKind::Any if entry.is_link => false,
            ModelKind::Any | ModelKind::Directory => self.folder.directory(&path),
            ModelKind::File(origin) => match nodes.get(&origin) {
                Some(&node) => self.make(&path, node, None, false),
                None => self.folder.empty_file(&path),
            },
        };
    }

    /// Makes what `node` wants to find at `path`. With `is_item`, the node's first path leads there.
    fn make(
        &mut self,
        path: &Path,
        mut node: NodeId,
        at: Option<&Place>,
        mut is_item: bool,
    ) -> bool {
        let layers =
            at.and_then(|place| place.mount.as_ref()).into_iter().flat_map(|it| it.layers());
        let mut wrappers =
            Vec::from_iter(layers.filter(|it| *it.path == *path).map(|it| it.wrapper));
        wrappers.reverse();
        loop {
            node = match self.program.nodes[node].kind {
                Kind::Path(_, inner) if std::mem::take(&mut is_item) => inner,
                Kind::Option(inner)
                | Kind::Where { inner, .. }
                | Kind::Named { body: inner, .. } => inner,
                Kind::Wrapped(wrapper, inner) => {
                    wrappers.push(wrapper);
                    inner
                }
                _ => break,
            };
        }
        let is_wrapped = !wrappers.is_empty() && self.folder.wrap(path, &wrappers);
        if is_wrapped {
            self.files.remove(&self.folder.canonical(path));
        }
        let is_made = match self.program.nodes[node].kind {
            Kind::File | Kind::Contents(_) => {
                let env = at.map_or_else(Env::default, |place| place.env.clone());
                self.file(path, Reader { node, env, demands: Vec::new() })
            }
            Kind::Link => self.folder.link(path, Path::new(".")),
            Kind::Any if wrappers.last().is_some_and(|it| !it.is_archive()) => {
                self.folder.empty_file(path)
            }
            _ => self.folder.directory(path),
        };
        is_wrapped || is_made
    }

    fn file(&mut self, path: &Path, reader: Reader) -> bool {
        if !self.folder.empty_file(path) {
            return false;
        }
        let (style, seed, path) = (self.style, self.files.len() + 1, self.folder.canonical(path));
        let (candidate, bytes, refits, retries) = Default::default();
        self.files.insert(
            path.clone(),
            Written { reader, style, seed, candidate, bytes, refits, retries },
        );
        self.fill(&path);
        true
    }

    /// Whether the file's contents have changed.
    fn fill(&mut self, path: &Path) -> bool {
        let Some(file) = self.files.get_mut(path) else { return false };
        let wish = Wish::new(file.style, file.seed, &self.choices);
        let sample = || file.reader.contents(self.program, &wish, self.work);
        let contents = file.candidate.clone().map_or_else(sample, Ok);
        let before = std::mem::replace(&mut file.bytes, contents.clone().ok());
        if before.is_none() || before != file.bytes {
            self.folder.fill(path, contents);
        }
        before != file.bytes
    }

    /// Makes those whose place the walk has reached. Whether anything was made.
    fn add_extras(&mut self, extras: &mut Vec<Extra>, survey: &Survey) -> bool {
        let (program, mut is_changed) = (self.program, false);
        extras.retain(|extra| {
            let Some(visit) = survey.openings.iter().find(|it| extra.is_at(it)) else {
                return true;
            };
            let Visit { node, place } = visit;
            match &program.nodes[*node].kind {
                Kind::List { item, clauses, .. } => {
                    for name in extra.names(program, clauses, visit) {
                        is_changed |=
                            self.make(&place.path.join(path_of(&name)), *item, None, true);
                    }
                }
                _ => is_changed |= self.make(&place.path, *node, Some(place), false),
            }
            false
        });
        is_changed
    }

    /// Whether anything was changed.
    fn mend(&mut self, report: &Report, survey: &Survey) -> bool {
        let errors = || report.groups.iter().flat_map(|group| &group.first);
        let mut seen = FxHashSet::default();
        let paths = errors().map(|error| &*error.path).filter(|path| seen.insert(*path));
        if paths.filter(|path| self.refit(path, survey)).count() > 0 {
            return true;
        }
        let (mut is_changed, mut retried) = (false, FxHashSet::default());
        for group in &report.groups {
            let site = group.first[0].site;
            let is_in_pads = matches!(site.item.body(self.db).def, Def::Pads(_));
            let kind = group.first[0].kind;
            let earlier = *self.rounds.entry((site, kind)).and_modify(|it| *it += 1).or_default();
            match kind {
                ErrorKind::Predicate if is_in_pads => is_changed |= self.offer(site, earlier),
                ErrorKind::Missing if earlier < MAX_ROUNDS_PER_NODE => {
                    group.first.iter().for_each(|it| is_changed |= self.add(it, survey))
                }
                // A `file` has come first to a path that is also unwrapped.
                ErrorKind::WrongKind if earlier == 0 => {
                    group.first.iter().for_each(|it| is_changed |= self.add(it, survey))
                }
                ErrorKind::Predicate | ErrorKind::Contents | ErrorKind::Expression => {
                    let fresh = group.first.iter().filter(|error| retried.insert(&error.path));
                    fresh.for_each(|error| is_changed |= self.retry(error));
                }
                _ => {}
            }
        }
        is_changed
    }

    fn add(&mut self, error: &Error, survey: &Survey) -> bool {
        match survey.visits.get(&(error.site, error.path.as_path().into())) {
            Some(Visit { node, place }) => self.make(&error.path, *node, Some(place), false),
            // The folder that a `matches` lists.
            None => self.folder.directory(&error.path),
        }
    }

    /// Writes a file again, for the variables and the conditions that the walk has there.
    fn refit(&mut self, path: &Path, survey: &Survey) -> bool {
        let (reader, path) = (survey.readers.get(path), self.folder.canonical(path));
        let file = self.files.get_mut(&path).filter(|file| file.refits < MAX_REFITS);
        let Some((file, reader)) = file.zip(reader) else { return false };
        (file.reader, file.refits) = (reader.clone(), file.refits + 1);
        self.fill(&path)
    }

    /// Gives a PADS condition this candidate, or after the last its default again.
    fn offer(&mut self, condition: Site, index: usize) -> bool {
        let is_changed = match candidates(self.db, condition).into_iter().nth(index) {
            Some(candidate) => {
                self.choices.insert(condition, candidate);
                true
            }
            None => self.choices.remove(&condition).is_some(),
        };
        let is_pads = |file: &Written| {
            matches!(
                self.program.nodes[file.reader.node].kind,
                Kind::Contents(Description::Pads(_))
            )
        };
        let files = self.files.iter().filter(|(_, file)| is_changed && is_pads(file));
        for path in Vec::from_iter(files.map(|it| it.0.clone())) {
            self.fill(&path);
        }
        is_changed
    }

    /// Gives a file other contents, or after the last its first again.
    fn retry(&mut self, error: &Error) -> bool {
        let path = self.folder.canonical(&error.path);
        let Some(file) = self.files.get_mut(&path) else { return false };
        file.retries += 1;
        match (&self.program.nodes[file.reader.node].kind, error.kind) {
            (Kind::File | Kind::Contents(Description::Text(_)), ErrorKind::Predicate) => {
                let all = candidates(self.db, error.site);
                if file.retries > all.len() + 1 {
                    return false;
                }
                file.candidate = all.into_iter().nth(file.retries - 1).map(Bytes::from);
            }
            (Kind::Contents(_), _) if file.retries <= Style::COUNT => {
                file.style = file.style.next()
            }
            _ => return false,
        }
        self.fill(&path);
        true
    }
}

/// Each further round would take as long to reach it again.
pub fn hits_a_limit(report: &Report) -> bool {
    report.groups.iter().any(|group| group.first[0].kind == ErrorKind::Limit)
}
