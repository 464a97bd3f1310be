//! Fixes and refactorings. Each has a file of its own, with its tests.

mod add_import;
mod extract_spec;
mod field_count;
pub mod from_data;
mod inline_skin;
mod load_only;
mod misspelt_field;
mod move_delays;
mod name_fields;
mod ocaml_compat;
mod toggle_delay;
mod useless_delay;

mod applications;
mod cursor;
#[cfg(test)]
mod generated_tests;
mod grouping;
mod lines;
#[cfg(test)]
mod tests;
mod trial;

pub use add_import::{Borrowed, import_edit};
use analysis::diagnostics::{Diagnostic, diagnostics, unused};
use analysis::problem::Code;
use analysis::{Database, File, TextRange, TextSize};
use cursor::Cursor;
pub use load_only::load_only_assist;
use syntax::Edit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assist {
    pub title: String,
    pub kind: AssistKind,
    /// An editor may apply it without asking which.
    pub is_preferred: bool,
    /// Each file's edits are in order, and do not overlap.
    pub edits: Vec<(File, Edit)>,
    /// The diagnostic that it mends, in the file that was asked about.
    pub resolves: Option<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssistKind {
    QuickFix,
    Rewrite,
    Extract,
    Inline,
}

/// Past this many diagnostics in a selection, the rest get only the fixes that they carry.
const MAX_WORKED_FIXES: usize = 20;

/// What can be done at `range`: fixes first, then refactorings.
pub fn assists(db: &Database, file: File, range: TextRange) -> Vec<Assist> {
    let text = file.text(db);
    let clamp = |at: TextSize| TextSize::new(text.floor_char_boundary(at.into()) as u32);
    let range = TextRange::new(clamp(range.start()), clamp(range.end()));

    let mut all = Vec::new();
    let here = diagnostics(db, file).into_iter().chain(unused(db, file));
    let here = here.filter(|it| it.range.intersect(range).is_some());
    for (index, diagnostic) in here.enumerate() {
        let mut fixes = carried_fixes(file, &diagnostic);
        if index < MAX_WORKED_FIXES {
            fixes.extend(worked_fixes(db, file, &diagnostic));
        }
        let is_only = fixes.len() == 1;
        all.extend(fixes.into_iter().map(|fix| Assist {
            is_preferred: fix.is_preferred && is_only,
            resolves: Some(diagnostic.clone()),
            ..fix
        }));
    }
    if let Some(cursor) = Cursor::new(db, file, range) {
        all.extend(applications::fixes_at_step(&cursor));
        let refactorings = [
            toggle_delay::assist,
            name_fields::assist,
            extract_spec::assist,
            inline_skin::assist,
            move_delays::assist,
        ];
        all.extend(refactorings.into_iter().filter_map(|assist| assist(&cursor)));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    all.retain(|assist| {
        let edits = assist.edits.iter().map(|(file, it)| (*file, it.range, it.text.clone()));
        seen.insert(edits.collect::<Vec<_>>())
    });
    all
}

fn carried_fixes(file: File, diagnostic: &Diagnostic) -> Vec<Assist> {
    diagnostic.fixes.iter().map(|fix| Assist::fix(&fix.title, file, fix.edits.clone())).collect()
}

/// The fixes that are too costly to work out for every diagnostic.
fn worked_fixes(db: &Database, file: File, diagnostic: &Diagnostic) -> Vec<Assist> {
    match (diagnostic.code, diagnostic.site) {
        (Code::UnknownName, Some(site)) => add_import::fixes(db, site),
        (Code::SkinMismatch, Some(site)) => applications::mismatch_fixes(db, site),
        (Code::UselessDelay, Some(site)) => useless_delay::fix(db, site).into_iter().collect(),
        (Code::OcamlCompat | Code::OcamlPitfall, Some(site)) => {
            ocaml_compat::fixes(db, site, diagnostic)
        }
        (Code::OcamlCompat, None) if diagnostic.fixes.is_empty() => {
            ocaml_compat::syntax_fix(db, file, diagnostic.range).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

impl Assist {
    /// An assist that edits one file.
    pub fn new(kind: AssistKind, title: impl Into<String>, file: File, edits: Vec<Edit>) -> Assist {
        let edits = in_order(edits).into_iter().map(|edit| (file, edit)).collect();
        Assist { title: title.into(), kind, is_preferred: false, edits, resolves: None }
    }

    fn fix(title: impl Into<String>, file: File, edits: Vec<Edit>) -> Assist {
        Assist { is_preferred: true, ..Assist::new(AssistKind::QuickFix, title, file, edits) }
    }
}

/// Sorts edits, and joins those that touch. Insertions at one place keep their order.
fn in_order(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    edits.dedup_by(|next, edit| {
        let touches = edit.range.end() == next.range.start();
        if touches {
            edit.range = edit.range.cover(next.range);
            edit.text += &next.text;
        }
        touches
    });
    edits
}

fn insert(at: TextSize, text: impl Into<String>) -> Edit {
    replace(TextRange::empty(at), text)
}

fn replace(range: TextRange, text: impl Into<String>) -> Edit {
    Edit { range, text: text.into() }
}

fn shifted(edits: Vec<Edit>, by: TextSize) -> Vec<Edit> {
    edits.into_iter().map(|edit| Edit { range: edit.range + by, ..edit }).collect()
}
