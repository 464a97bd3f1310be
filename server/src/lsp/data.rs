//! The features that look into a spec's filestore. They only read, and do nothing while measuring
//! is off.
//!
//! Each takes what it needs from a snapshot, lets that go, and only then reads the disk. So no edit
//! waits for one.

pub mod actions;
pub mod commands;
mod compare;
pub mod explorer;
pub mod hover;
pub mod lenses;
mod new_spec;
pub mod paths;

use std::path::PathBuf;

use analysis::graph::reachable;
use analysis::{File, Item};
use filestore::internal::{compile, root_of};
use ide::subjects::used_by;

use super::measure::Filestore;
use super::snapshot::Snapshot;

/// `file` and those that import it: it first, then the open ones.
fn users(snapshot: &Snapshot, file: File) -> Vec<File> {
    let db = &snapshot.db;
    let mut files = Vec::from_iter(reachable([file], |it| db.importers(it).to_vec()));
    files.sort_by_key(|&it| (it != file, snapshot.document(it).is_none(), it.path(db)));
    files
}

/// The definition whose comment gives `item` its filestore, and that folder.
fn root(snapshot: &Snapshot, item: Item) -> Option<(Item, PathBuf)> {
    let (holder, root) = root_of(&snapshot.db, item).filter(|_| snapshot.settings.measure)?;
    root.is_absolute().then_some((holder.item, root))
}

/// `item` if it has a filestore, or else the first spec with one that uses it. Either may be half typed.
fn filestore_around(snapshot: &Snapshot, item: Item) -> Option<(Item, Filestore)> {
    let db = &snapshot.db;
    let user = || {
        let files = users(snapshot, item.file(db)).into_iter();
        let items =
            files.filter(|it| it.text(db).contains("filestore")).flat_map(|it| it.items(db));
        let mut holders = items.copied().filter(|it| it.text(db).contains("filestore"));
        holders.find_map(|it| {
            Some((it, root(snapshot, it).filter(|_| used_by(db, it).contains(&item))?.1))
        })
    };
    let (spec, root) = root(snapshot, item).map(|it| (item, it.1)).or_else(user)?;
    Some((spec, Filestore::new(snapshot, compile(db, spec)?, root)))
}
