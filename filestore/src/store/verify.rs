//! The paper's validator: loads the staged filestore, and compares.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::baseline::Baseline;
use super::planner::{Draft, Staged};
use super::stale::strays;
use super::{Refusal, RefusalKind, Request, archives, shape};
use crate::control::Control;
use crate::disk::Overlay;
use crate::value::compare::{is_parallel, parts, same, would_load_as};
use crate::{Children, Error, ErrorKind, Metadata, Value};

struct Checker<'c> {
    request: &'c Request,
    overlay: &'c Overlay,
    unchanged: &'c FxHashSet<Arc<Path>>,
    staged: &'c Staged,
    archives: &'c FxHashSet<PathBuf>,
    refusals: Vec<Refusal>,
}

pub fn load_back(request: &Request, draft: &Draft) -> Vec<Refusal> {
    let Request { cursor, baseline: then, .. } = request;
    let Draft { value: wanted, overlay, staged, forced, unchanged, archives, .. } = draft;
    let load = |overlay: Arc<Overlay>| {
        overlay.note_unchanged(unchanged.clone());
        cursor.load_over(Some(overlay), forced.as_ref(), &Control::default())
    };
    let (after, before) = (load(overlay.clone()), LazyCell::new(|| load(Arc::default())));
    let mut checker =
        Checker { request, overlay, unchanged, staged, archives, refusals: Vec::new() };
    checker.compare(wanted, &after.value, &after.metadata, &cursor.path(), "");
    if !checker.refusals.is_empty() || staged.is_empty() {
        return checker.refusals;
    }
    let now = || Baseline::of(cursor, &before.metadata);
    checker.refusals = strays(draft, then, &Baseline::of(cursor, &after.metadata), now);
    if checker.refusals.is_empty() && after.metadata.error_count > 0 {
        checker.new_errors(&before.metadata, &after.metadata);
    }
    checker.refusals
}

/// `by` is the path of the other value.
pub fn conflict(path: &Path, by: &str) -> Refusal {
    let why = format!("`{by}` changes the same entry, and the two disagree: change both alike");
    Refusal::new(RefusalKind::Conflict, path, why)
}

impl Checker<'_> {
    fn compare(&mut self, wanted: &Value, found: &Value, md: &Metadata, outer: &Path, trail: &str) {
        let path = md.info.as_ref().map(|info| &*info.path);
        let path = path.or(md.errors.first().map(|error| &*error.path)).unwrap_or(outer);
        let Request { cursor, text, baseline, .. } = self.request;
        let later = text.later(wanted);
        if (later.is_some() || matches!(found, Value::Unknown))
            && self.unchanged.contains(path)
            && baseline.origin(trail) == Some(path)
        {
            return;
        }
        if let Some(later) = later {
            return match shape::read(&cursor.program, text, later) {
                Ok(wanted) => self.compare(&wanted, found, md, outer, trail),
                Err(misfit) => self.refusals.push(misfit.refusal(RefusalKind::Shape, path, trail)),
            };
        }
        let (ours, theirs) = (parts(wanted), parts(found));
        let misfit = match md.children {
            _ if matches!(wanted, Value::Unknown) => return,
            Children::None => same(wanted, found).err(),
            _ if is_parallel(wanted, found) && ours.len() == theirs.len() => {
                for (((step, wanted), (_, found)), md) in
                    ours.iter().zip(theirs).zip(md.children.iter())
                {
                    let trail = step.map_or_else(|| trail.into(), |step| format!("{trail}{step}"));
                    with_stack(|| self.compare(wanted, found, md, path, &trail));
                }
                return;
            }
            _ => (wanted != found).then(|| would_load_as(wanted, found)),
        };
        let Some(misfit) = misfit else { return };
        let refusal = misfit.refusal(RefusalKind::RoundTrip, path, trail);
        if let Some(archived) = archives::refusal(self.archives, path) {
            return self.refusals.push(Refusal { value_path: refusal.value_path, ..archived });
        }
        self.refusals.push(match self.writer(path).filter(|by| *by != trail) {
            Some(by) => Refusal { value_path: refusal.value_path, ..conflict(path, by) },
            None => refusal,
        });
    }

    /// The path of the value that changes an entry.
    fn writer(&self, path: &Path) -> Option<&str> {
        let staged = |follows| self.staged.get(&self.overlay.resolve(path, follows).ok()?);
        Some(&staged(false).or_else(|| staged(true))?.1)
    }

    /// An error that was there before may have moved, so its position does not count.
    fn new_errors(&mut self, before: &Metadata, after: &Metadata) {
        let key =
            |error: &Error| (error.kind, error.site, error.path.clone(), error.message.clone());
        let (mut known, mut damaged) = (FxHashMap::<_, usize>::default(), FxHashSet::default());
        for error in before.all_errors() {
            *known.entry(key(error)).or_default() += 1;
            damaged.extend((error.kind == ErrorKind::Contents).then_some(&error.path));
        }
        for error in after.all_errors() {
            let hint = match damaged.contains(&error.path) {
                true => "; the file has text that does not fit its type: mend that by hand first",
                false => "",
            };
            match known.get_mut(&key(error)) {
                Some(count @ 1..) => *count -= 1,
                _ => self.refusals.push(Refusal {
                    kind: RefusalKind::Invalid,
                    path: error.path.clone(),
                    position: error.position,
                    value_path: self.writer(&error.path).map(Into::into),
                    message: format!("it would load with an error: {}{hint}", error.message),
                    spec: error.spec.clone(),
                }),
            }
        }
    }
}
