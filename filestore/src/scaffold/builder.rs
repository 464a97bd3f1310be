//! Writes the solver's model, then mends what validation finds: only the loader knows the paths
//! that are computed, and whether contents and conditions hold.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use analysis::Db;
use analysis::hir::{Def, Part, Site};
use analysis::solve::{ModelEntry, ModelKind};
use analysis::tree::Origin;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::candidates;
use super::folder::Folder;
use crate::control::Control;
use crate::eval::{Env, Evaluator};
use crate::formats::{self, Choices, Context, Style, Wish};
use crate::load::validate;
use crate::program::{Kind, Program};
use crate::source::links::canonical;
use crate::{Cursor, Error, ErrorKind, Report};

/// In a recursive spec each new entry may call for another, so mending has limits.
const MAX_ROUNDS: usize = 60;
const MAX_ROUNDS_PER_NODE: usize = 3;
const MAX_ADDED: usize = 10_000;

/// A file that was written.
struct Written {
    origin: Origin,
    style: Style,
    seed: usize,
    /// How many other contents were tried.
    retries: usize,
}

pub struct Builder<'a> {
    db: &'a Db,
    cursor: &'a Cursor,
    /// What each part of the spec compiled to.
    kinds: FxHashMap<Origin, &'a Kind>,
    folder: &'a mut Folder,
    style: Style,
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
    ) -> Builder<'a> {
        let (files, choices, rounds) = Default::default();
        let kinds = cursor.program.nodes.iter().rev().map(|it| (it.origin, &it.kind)).collect();
        Builder { db, cursor, kinds, folder, style, files, choices, rounds }
    }

    /// Replaces any earlier attempt, and says what is still wrong.
    pub fn build(mut self, model: &[ModelEntry]) -> Report {
        self.folder.clear();
        model.iter().for_each(|entry| self.entry(entry));
        let limit = self.folder.size() + MAX_ADDED;
        let check = || validate(self.cursor, &Control::default(), MAX_ADDED, None).0;
        for _ in 0..MAX_ROUNDS {
            let report = check();
            if self.folder.size() > limit || hits_a_limit(&report) || !self.mend(&report) {
                return report;
            }
        }
        check()
    }

    fn entry(&mut self, entry: &ModelEntry) {
        let mut path = self.folder.root.clone();
        path.extend(entry.path.iter().map(|name| os_string(name)));
        if entry.is_link {
            // Hidden, so that no `GL "*"` beside it finds it.
            let target = match (entry.kind, entry.path.last()) {
                (ModelKind::Any, _) | (_, None) => OsString::from("."),
                (_, Some(name)) => os_string(&[b".", &name[..], b".target"].concat()),
            };
            self.folder.link(&path, Path::new(&target));
            path.set_file_name(target);
        }
        match entry.kind {
            ModelKind::Any if entry.is_link => false,
            ModelKind::Any | ModelKind::Directory => self.folder.directory(&path),
            ModelKind::File(origin) => self.file(&path, origin),
        };
    }

    fn file(&mut self, path: &Path, origin: Origin) -> bool {
        let Some(path) = self.folder.empty_file(path).then(|| canonical(path).ok()).flatten()
        else {
            return false;
        };
        let written = Written { origin, style: self.style, seed: self.files.len() + 1, retries: 0 };
        self.folder.fill(&path, self.contents(&written));
        self.files.insert(path, written);
        true
    }

    fn contents(&self, file: &Written) -> Result<Vec<u8>, String> {
        let wish = Wish::new(file.style, file.seed, &self.choices);
        let Some(Kind::Contents(description)) = self.kinds.get(&file.origin) else {
            return Ok(wish.word().unwrap_or_default());
        };
        let program: &Program = &self.cursor.program;
        let evaluator = &Evaluator::new(&program.expressions, &|| false);
        let cx = Context { program, evaluator, env: &Env::default() };
        formats::of(description).sample(cx, &wish).map_err(|misfit| misfit.message)
    }

    fn has_format(&self, file: &Written) -> bool {
        matches!(self.kinds.get(&file.origin), Some(Kind::Contents(_)))
    }

    /// Whether anything was changed.
    fn mend(&mut self, report: &Report) -> bool {
        let (mut is_changed, mut retried) = (false, FxHashSet::default());
        for group in &report.groups {
            let site = group.first[0].site;
            let is_in_pads = matches!(site.item.body(self.db).def, Def::Pads(_));
            let kind = group.first[0].kind;
            let earlier = *self.rounds.entry((site, kind)).and_modify(|it| *it += 1).or_default();
            match kind {
                ErrorKind::Predicate if is_in_pads => is_changed |= self.offer(site, earlier),
                ErrorKind::Missing if earlier < MAX_ROUNDS_PER_NODE => {
                    group.first.iter().for_each(|it| is_changed |= self.add(it))
                }
                ErrorKind::Predicate | ErrorKind::Contents => {
                    let fresh = group.first.iter().filter(|error| retried.insert(&error.path));
                    fresh.for_each(|error| is_changed |= self.retry(error));
                }
                _ => {}
            }
        }
        is_changed
    }

    fn add(&mut self, error: &Error) -> bool {
        let Site { item, part: Part::Spec(spec) } = error.site else {
            // The folder that a `matches` lists.
            return self.folder.directory(&error.path);
        };
        let origin = Origin { item, spec };
        match self.kinds.get(&origin) {
            Some(Kind::File | Kind::Contents(_)) => self.file(&error.path, origin),
            Some(Kind::Link) => self.folder.link(&error.path, Path::new(".")),
            _ => self.folder.directory(&error.path),
        }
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

        for (path, file) in self.files.iter().filter(|_| is_changed) {
            if self.has_format(file) {
                self.folder.fill(path, self.contents(file));
            }
        }
        is_changed
    }

    /// Gives a file other contents, or after the last its first again.
    fn retry(&mut self, error: &Error) -> bool {
        let Ok(path) = canonical(&error.path) else { return false };
        let Some(file) = self.files.get_mut(&path) else { return false };
        file.retries += 1;
        let candidate = match (self.kinds.get(&file.origin), error.kind) {
            (Some(Kind::Contents(_)), _) if file.retries <= Style::COUNT => {
                file.style = file.style.next();
                None
            }
            (Some(Kind::File), ErrorKind::Predicate) => {
                let all = candidates(self.db, error.site);
                if file.retries > all.len() + 1 {
                    return false;
                }
                all.into_iter().nth(file.retries - 1)
            }
            _ => return false,
        };
        let contents = candidate.map_or_else(|| self.contents(&self.files[&path]), Ok);
        self.folder.fill(&path, contents);
        true
    }
}

/// Each further round would take as long to reach it again.
pub fn hits_a_limit(report: &Report) -> bool {
    report.groups.iter().any(|group| group.first[0].kind == ErrorKind::Limit)
}

#[cfg(unix)]
fn os_string(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

#[cfg(not(unix))]
fn os_string(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}
