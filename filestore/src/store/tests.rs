//! Stores into real temporary directories.

mod contents;
mod faults;
mod histories;
mod moves;
mod renames;
mod saved;
mod structure;
mod theorems;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Manifest, State, entries};
use crate::internal::{json, printable};
use crate::tests::Store;
use crate::{Cursor, Loaded, Value};

type Snapshot = BTreeMap<PathBuf, State>;

/// Every entry under the root, by its relative path.
fn snapshot(root: &Path) -> Snapshot {
    let (mut all, mut pending) = (Snapshot::new(), vec![root.to_owned()]);
    while let Some(directory) = pending.pop() {
        for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
            let state = entries::state_of(&path).unwrap();
            pending.extend((state == State::Directory).then(|| path.clone()));
            all.insert(path.strip_prefix(root).unwrap().into(), state);
        }
    }
    all
}

fn json(text: &str) -> Value {
    super::json::parse(text.as_bytes()).unwrap()
}

/// What `iforest load` would print.
fn document(cursor: &Cursor, loaded: &Loaded) -> Vec<u8> {
    let (document, mut text) =
        (json::Document { spec: "main", root: &cursor.root, forced: &[], loaded }, Vec::new());
    json::write(&document, &mut text, false).unwrap();
    text
}

fn through_json(cursor: &Cursor, loaded: &Loaded) -> Manifest {
    crate::internal::manifest(cursor, document(cursor, loaded)).unwrap()
}

/// Loads, and puts JSON at each path.
fn edited(cursor: &Cursor, edits: &[(&str, &str)]) -> Loaded {
    let mut loaded = cursor.load();
    edits.iter().for_each(|(path, text)| assert!(loaded.value.set(path, json(text)).unwrap() > 0));
    loaded
}

/// Stores, and tells the refusals, or else what has changed on the disk.
fn outcome(store: &Store, cursor: &Cursor, loaded: &Loaded) -> String {
    let before = snapshot(&store.root);
    let manifest = cursor.manifest(loaded);
    assert_eq!(snapshot(&store.root), before);
    assert_eq!(manifest.apply().is_ok(), manifest.is_valid());
    let after = snapshot(&store.root);
    let refusals = manifest.refusals().iter().map(|it| format!("{}: {it}\n", it.kind.name()));
    let removed =
        before.keys().filter(|it| !after.contains_key(*it)).map(|it| (it, &State::Absent));
    let changed = after.iter().filter(|(path, state)| before.get(*path) != Some(state));
    let changes = changed.chain(removed).map(|(path, state)| match state {
        State::File(bytes) => format!("{} = \"{}\"\n", path.display(), printable(bytes)),
        other => format!("{}: {other:?}\n", path.display()),
    });
    assert!(manifest.is_valid() || before == after);
    assert!(!manifest.is_valid() || cursor.manifest(loaded).changes().is_empty());
    refusals.chain(changes).collect::<String>().replace(store.root.to_str().unwrap(), "")
}

/// The outcome of each list of edits, on a fresh copy of `files`.
fn outcomes(source: &str, files: &[(&str, &[u8])], cases: &[&[(&str, &str)]]) -> String {
    let case = |edits: &&[(&str, &str)]| {
        let store = Store::new(&[]);
        files.iter().for_each(|(name, bytes)| store.write(name, bytes));
        let cursor = store.cursor(source);
        outcome(&store, &cursor, &edited(&cursor, edits))
    };
    cases.iter().map(case).collect::<Vec<_>>().join("--\n")
}
