//! Tells our sources from other files with the same extensions.

use analysis::diagnostics::diagnostics;
use analysis::graph::reachable;
use analysis::problem::Severity;
use analysis::{Database, File, FileKind, Status};
use rustc_hash::FxHashSet;

/// False for OCaml without a block.
pub fn is_source(db: &Database, file: File) -> bool {
    !file.kind(db).is_hosted() || !file.placement(db).blocks.is_empty()
}

pub fn is_shared_extension(kind: FileKind) -> bool {
    matches!(kind, FileKind::Skin | FileKind::Layout)
}

/// The files that have an error, and that no chain of imports connects with a source of ours. A file
/// that the user pointed at, by naming or opening it, is ours.
pub fn foreign(db: &Database, is_pointed_at: impl Fn(File) -> bool) -> FxHashSet<File> {
    let is_present = |file: &File| *file.status(db) == Status::Present;
    let known = db.files().filter(|file| *file.status(db) != Status::Wanted);
    let (doubtful, sure): (Vec<File>, Vec<File>) =
        known.partition(|&file| is_shared_extension(file.kind(db)) && !is_pointed_at(file));
    let mut foreign = FxHashSet::from_iter(doubtful);
    let claim = |foreign: &mut FxHashSet<File>, ours: Vec<File>| {
        let linked = |file: File| {
            let imported = file.index(db).imports.iter().flat_map(|it| &it.candidates);
            imported.chain(db.importers(file)).copied().filter(|it| foreign.contains(it)).collect()
        };
        let ours = reachable(ours, linked);
        foreign.retain(|file| !ours.contains(file));
    };
    claim(&mut foreign, sure.into_iter().filter(is_present).collect());
    let has_no_error =
        |file: &File| diagnostics(db, *file).iter().all(|it| it.severity != Severity::Error);
    let clean = foreign.iter().copied().filter(is_present).filter(has_no_error).collect();
    claim(&mut foreign, clean);
    foreign
}
