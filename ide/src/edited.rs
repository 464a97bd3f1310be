//! A copy of some sources with edits made, to see what the edits would do.

use analysis::diagnostics::{Diagnostic, diagnostics};
use analysis::problem::{Code, Severity};
use analysis::{Database, File};
use rustc_hash::FxHashMap;
use syntax::{Edit, format};

pub(super) struct Edited<'db> {
    original: &'db Database,
    pub db: Database,
    /// Each file's copy.
    pub files: FxHashMap<File, File>,
}

impl<'db> Edited<'db> {
    /// `files` must hold all that they import. `edits` are by file and position.
    pub fn new(
        db: &'db Database,
        files: impl IntoIterator<Item = File>,
        edits: &[(File, Edit)],
    ) -> Edited<'db> {
        let mut by_file = FxHashMap::<File, Vec<Edit>>::default();
        edits.iter().for_each(|(file, edit)| by_file.entry(*file).or_default().push(edit.clone()));
        let mut copy = db.empty_copy();
        let edited = |file: File| {
            let text = format::apply(file.text(db), by_file.get(&file).map_or(&[], Vec::as_slice));
            (file, copy.set_file(file.path(db), file.kind(db), &text))
        };
        let files = files.into_iter().map(edited).collect();
        Edited { original: db, db: copy, files }
    }

    /// An error, or a skin that nothing fits, of a sort that the copy of `file` has more of.
    pub fn new_fault(&self, file: File) -> Option<Diagnostic> {
        let faults = |db, file| {
            let mut all = diagnostics(db, file);
            all.retain(|it| it.severity == Severity::Error || it.code == Code::ImpossibleSkin);
            all
        };
        let (before, after) =
            (faults(self.original, file), faults(&self.db, *self.files.get(&file)?));
        let count = |all: &[Diagnostic], code| all.iter().filter(|it| it.code == code).count();
        let code = Code::ALL.iter().find(|&&code| count(&after, code) > count(&before, code))?;
        let is_new = |it: &Diagnostic| before.iter().all(|old| old.message != it.message);
        after.into_iter().filter(|it| it.code == *code).min_by_key(|it| !is_new(it))
    }
}
