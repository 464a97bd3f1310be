//! Writes the smallest filestore that a spec describes.

mod builder;
mod candidates;
mod changes;
mod contents;
pub mod folder;
mod growth;
pub mod packed;
mod survey;
#[cfg(test)]
mod tests;

use std::path::Path;

use analysis::solve::{ModelEntry, ModelKind, smallest_model};
use analysis::{Db, Item};

use crate::formats::Style;
use crate::{Cursor, Error, Report, Spec};
use builder::{Builder, hits_a_limit};
use folder::Folder;
use growth::{Extra, proposals};
use survey::Survey;

/// How many entries may be written in all for the trials with more than the smallest tree. A trial
/// counts as at least [`TRIAL_ENTRIES`].
const MAX_TRIED_ENTRIES: usize = 2_000;
const TRIAL_ENTRIES: usize = 25;

pub struct Scaffolded {
    pub folder: Folder,
    /// What validation still finds.
    pub report: Report,
}

/// Why nothing was written.
pub enum Refusal {
    /// No filestore matches the spec, or the smallest is too large.
    Impossible(String),
    /// The folder, or this sort of spec, cannot be used.
    Unusable(String),
}

/// `spec` is `item` with its arguments. `path` must be new, or an empty folder.
pub fn scaffold(db: &Db, item: Item, spec: &Spec, path: &Path) -> Result<Scaffolded, Refusal> {
    let model = &smallest_model(db, item).map_err(Refusal::Impossible)?;
    if model[0].is_link {
        let why = "is itself a link, which would have to lead outside the folder";
        return Err(Refusal::Unusable(format!("`{}` {why}", item.name(db))));
    }
    let is_file = matches!(model[0].kind, ModelKind::File(_));
    let folder = Folder::claim(path, is_file).map_err(Refusal::Unusable)?;
    let cursor = spec.cursor(&folder.root);
    let mut attempts = Attempts { db, cursor, model, folder, work: contents::MAX_WORK, last: None };

    let mut best = attempts.build(Plan { style: Style::EMPTY, extras: Vec::new() });
    // Empty contents are the smallest, but a path that is read from a file needs a word there.
    if !best.report.is_valid() && !hits_a_limit(&best.report) {
        let filled = attempts.build(Plan { style: Style::FILLED, extras: Vec::new() });
        let is_better = filled.report.error_count() < best.report.error_count();
        best = attempts.grow(if is_better { filled } else { best });
    }
    if attempts.last.as_ref() != Some(&best.plan) {
        attempts.work = contents::MAX_WORK;
        best = attempts.build(best.plan);
    }
    Ok(Scaffolded { folder: attempts.folder, report: best.report })
}

#[derive(Clone, PartialEq)]
struct Plan {
    style: Style,
    extras: Vec<Extra>,
}

struct Attempt {
    plan: Plan,
    report: Report,
    survey: Survey,
}

struct Attempts<'a> {
    db: &'a Db,
    cursor: Cursor,
    model: &'a [ModelEntry],
    folder: Folder,
    /// What is left for the search for contents.
    work: usize,
    /// What the folder holds now.
    last: Option<Plan>,
}

impl Attempts<'_> {
    fn build(&mut self, plan: Plan) -> Attempt {
        let Attempts { cursor, folder, work, .. } = self;
        let builder = Builder::new(self.db, cursor, folder, plan.style, work);
        let (report, survey) = builder.build(self.model, plan.extras.clone());
        self.last = Some(plan.clone());
        Attempt { plan, report, survey }
    }

    /// Adds entries for one error after another. A new entry may bring errors of its own, so the
    /// attempt with the fewest need not be the last.
    fn grow(&mut self, mut current: Attempt) -> Attempt {
        let (mut best, mut room) = (None::<Attempt>, MAX_TRIED_ENTRIES);
        let mut tried: Vec<Error> = Vec::new();
        loop {
            let is_new = |error: &&Error| !tried.iter().any(|it| is_same(it, error));
            let Some(error) = errors(&current.report).find(is_new).filter(|_| room > 0).cloned()
            else {
                break;
            };
            for extra in proposals(&self.cursor.program, &current.survey, &error) {
                let extras = [&current.plan.extras[..], &[extra]].concat();
                let next = self.build(Plan { extras, ..current.plan });
                room = room.saturating_sub(self.folder.size().max(TRIAL_ENTRIES));
                if hits_a_limit(&next.report) {
                    room = 0;
                } else if !errors(&next.report).any(|it| is_same(it, &error)) {
                    let before = std::mem::replace(&mut current, next);
                    best =
                        best.into_iter().chain([before]).min_by_key(|it| it.report.error_count());
                    break;
                }
                if room == 0 {
                    break;
                }
            }
            tried.push(error);
        }
        best.filter(|it| it.report.error_count() <= current.report.error_count()).unwrap_or(current)
    }
}

fn errors(report: &Report) -> impl Iterator<Item = &Error> {
    report.groups.iter().flat_map(|group| &group.first)
}

fn is_same(one: &Error, other: &Error) -> bool {
    one.site == other.site && one.path == other.path
}
