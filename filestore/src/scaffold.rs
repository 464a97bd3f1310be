//! Writes the smallest filestore that a spec describes.

mod builder;
mod candidates;
mod folder;

use std::path::Path;

use analysis::solve::{ModelKind, smallest_model};
use analysis::{Db, Item};

use crate::formats::Style;
use crate::{Report, Spec};
use builder::Builder;
use folder::Folder;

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

/// `path` must be new, or an empty folder.
pub fn scaffold(db: &Db, item: Item, path: &Path) -> Result<Scaffolded, Refusal> {
    let model = smallest_model(db, item).map_err(Refusal::Impossible)?;
    let unusable = |why: &str| Refusal::Unusable(format!("`{}` {why}", item.name(db)));
    let spec = Spec::located(db, item).ok_or_else(|| unusable("is not a spec"))?;
    if model[0].is_link {
        return Err(unusable("is itself a link, which would have to lead outside the folder"));
    }
    let is_file = matches!(model[0].kind, ModelKind::File(_));
    let mut folder = Folder::claim(path, is_file).map_err(Refusal::Unusable)?;

    let cursor = spec.cursor(&folder.root);
    let mut build = |style| Builder::new(db, &cursor, &mut folder, style).build(&model);
    let mut report = build(Style::EMPTY);
    // Empty contents are the smallest, but a path that is read from a file needs a word there.
    if !report.is_valid() && !builder::hits_a_limit(&report) {
        let filled = build(Style::FILLED);
        let is_better = filled.error_count() < report.error_count();
        report = if is_better { filled } else { build(Style::EMPTY) };
    }
    Ok(Scaffolded { folder, report })
}
