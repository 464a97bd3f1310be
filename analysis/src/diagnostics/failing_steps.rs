//! Shows a `skin-mismatch` on the step of the skin that fails, which may be files away from its `@`.
//!
//! The editor asks for this on each keystroke in a skin, so it looks only at the nearest few
//! applications, and at the [`Suspects`] that an unhurried pass over all of them has found.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::outline::ItemKind;

use super::{Diagnostic, check};
use crate::hir::Namespace;
use crate::problem::Code;
use crate::{Database, File, FileRange, Item};

/// How many definitions with an `@`, out of how many definitions, are tried unsuspected.
const NEAREST_APPLICATIONS: usize = 32;
const NEAREST_ITEMS: usize = 2_000;
/// How many applications one step's error points at.
const MAX_SHOWN: usize = 4;

/// For each file, some of the specs in other files that each of its failing steps does not fit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Suspects(FxHashMap<File, Vec<Item>>);

impl Suspects {
    /// From the diagnostics of all files.
    pub fn among<'d>(all: impl Iterator<Item = (File, &'d Diagnostic)>) -> Suspects {
        let mut suspects = Suspects::default();
        let mut seen = FxHashMap::<FileRange, usize>::default();
        for (file, diagnostic) in all {
            let Some((step, site)) = failing_step(diagnostic).zip(diagnostic.site) else {
                continue;
            };
            let times = seen.entry(step).or_default();
            *times += 1;
            if step.file != file && *times <= MAX_SHOWN {
                suspects.0.entry(step.file).or_default().push(site.item);
            }
        }
        suspects
    }
}

/// An error on each step in `file` that fails somewhere. `own` are the file's diagnostics.
pub fn failing_steps(
    db: &Database,
    file: File,
    own: &[Diagnostic],
    suspects: &Suspects,
) -> Vec<Diagnostic> {
    let mut found: Vec<(File, Diagnostic)> =
        own.iter().filter(|it| failing_step(it).is_some()).map(|it| (file, it.clone())).collect();
    for item in applications_elsewhere(db, file, suspects) {
        let mismatches = check(db, item).iter().filter(|it| it.code == Code::SkinMismatch);
        found.extend(mismatches.map(|it| (item.file(db), it.locate(db))));
    }
    // A skin that is written out at its `@` is marked already.
    found.retain(|(home, mismatch)| {
        failing_step(mismatch).is_some_and(|step| {
            step.file == file && !(*home == file && mismatch.range.contains_range(step.range))
        })
    });
    let step = |(_, mismatch): &(File, Diagnostic)| mismatch.related[0].0.range;
    found.sort_by_key(|it| (step(it).start(), step(it).end(), it.0.path(db), it.1.range.start()));
    found.chunk_by(|a, b| step(a) == step(b)).map(on_step).collect()
}

fn failing_step(diagnostic: &Diagnostic) -> Option<FileRange> {
    (diagnostic.code == Code::SkinMismatch).then_some(diagnostic.related.first()?.0)
}

/// One error, in the words of the first application that fails at this step.
fn on_step(failures: &[(File, Diagnostic)]) -> Diagnostic {
    let mut error = failures[0].1.clone();
    error.range = error.related.remove(0).0.range;
    let applications = failures.iter().take(MAX_SHOWN).map(|(file, mismatch)| {
        (FileRange { file: *file, range: mismatch.range }, format!("here {}", mismatch.message))
    });
    error.related.splice(..0, applications);
    error.fixes.clear();
    error
}

fn applications_elsewhere(db: &Database, file: File, suspects: &Suspects) -> FxHashSet<Item> {
    if db.importers(file).is_empty() || file.index(db).names(Namespace::Skin).next().is_none() {
        return FxHashSet::default();
    }
    let (mut pending, mut seen) = (VecDeque::from([file]), FxHashSet::from_iter([file]));
    let dependents = std::iter::from_fn(|| {
        let next = pending.pop_front()?;
        let importers = db.importers(next).iter().take(NEAREST_APPLICATIONS);
        pending.extend(importers.filter(|it| seen.insert(**it)));
        Some(next)
    });
    let items = dependents.skip(1).flat_map(|file| file.items(db)).take(NEAREST_ITEMS);
    let applies = |item: &&Item| item.kind(db) == ItemKind::Spec && item.text(db).contains('@');
    let still_exists =
        |item: &&Item| item.file(db) != file && item.file(db).index(db).position(**item).is_some();
    let suspected = suspects.0.get(&file).into_iter().flatten().filter(still_exists);
    items.filter(applies).take(NEAREST_APPLICATIONS).chain(suspected).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::diagnostics;
    use crate::fixture::Fixture;

    /// The text of each failing step in the first file, and how many applications it points at.
    fn steps(fixture: &Fixture, suspects: &Suspects) -> Vec<(String, usize)> {
        let (db, file) = (&fixture.db, fixture.files[0]);
        let found = failing_steps(db, file, &diagnostics(db, file), suspects).into_iter();
        let applications =
            |it: &Diagnostic| it.related.iter().filter(|it| it.1.starts_with("here ")).count();
        found.map(|it| (file.text(db)[it.range].to_owned(), applications(&it))).collect()
    }

    #[test]
    fn a_step_is_marked_once_through_a_chain_of_files() {
        let fixture = Fixture::new(
            r#"
//- inner.skin
inner = xy(<>)
unused = zz(<>)
//- outer.skin
import "inner.skin"
outer = _; inner
//- a.forest
import "outer.skin"
base = dir { x is "x" :: file }
one = base @ outer
two = base @ (outer; _)
"#,
        );
        assert_eq!(steps(&fixture, &Suspects::default()), [("xy".into(), 2)]);
    }

    #[test]
    fn in_one_file_only_a_named_skin_is_marked_again() {
        let fixture = Fixture::new("skin h = [<>]\na = file @ h\nb = file @ {_}");
        assert_eq!(steps(&fixture, &Suspects::default()), [("[<>]".into(), 1)]);
    }

    #[test]
    fn a_far_application_is_found_once_it_is_suspected() {
        let fitting: String =
            (0..NEAREST_APPLICATIONS).map(|n| format!("s{n} = file @ _\n")).collect();
        let fixture = Fixture::new(&format!(
            "//- h.skin\nh = [<>]\n//- a.forest\nimport \"h.skin\"\n{fitting}far = file @ h"
        ));
        let all = diagnostics(&fixture.db, fixture.files[1]);
        let suspects = Suspects::among(all.iter().map(|it| (fixture.files[1], it)));
        assert_eq!(steps(&fixture, &suspects), [("[<>]".into(), 1)]);
    }
}
