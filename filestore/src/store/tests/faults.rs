//! A failure or a sudden end at each step of applying a manifest.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::*;
use crate::disk::is_staging;
use crate::store::{StoreError, commit};

const SOURCE: &str = r#"main = dir {
  i is "i" :: file;
  data is ["d" :: f :: file | f <- $lines i$];
  all is "all" :: map [f :: file | f <- matches RE ".*"];
  old is "old" :: dir { x is "x" :: file; y is "y" :: file } option;
  l is "l" :: link option
}"#;

fn prepared() -> (Store, Cursor, Loaded) {
    let store =
        Store::new(&[("i", "a"), ("d/a", "A"), ("all/a", "1"), ("old/x", "X"), ("old/y", "Y")]);
    let cursor = store.cursor(SOURCE);
    let edits = [
        ("i", r#""a\nnew/b\nempty""#),
        ("data", r#"["a", "b", ""]"#),
        ("all", r#"{"all/a": "2", "all/b": "3"}"#),
        ("old", "null"),
        ("l", r#""i""#),
    ];
    let loaded = edited(&cursor, &edits);
    (store, cursor, loaded)
}

/// Stops at the step with this number. False if there are not that many.
fn interrupt(step: usize, is_killed: bool, finished: &Snapshot) -> bool {
    let (store, cursor, loaded) = prepared();
    let (before, manifest, mut steps) = (snapshot(&store.root), cursor.manifest(&loaded), 0..);
    let mut gate = || match steps.next() == Some(step) {
        true if is_killed => resume_unwind(Box::new(())),
        true => Err(io::ErrorKind::StorageFull.into()),
        false => Ok(()),
    };
    let result = catch_unwind(AssertUnwindSafe(|| commit::apply(&manifest.intent, &mut gate)));
    let now = snapshot(&store.root);
    match result {
        Ok(Ok(())) => return false,
        Ok(Err(StoreError::Io { applied, .. })) => assert_eq!(applied == 0, now == before),
        other => assert!(is_killed && other.is_err()),
    }
    for path in now.keys().chain(before.keys()) {
        let is_left_over = is_killed && is_staging(path.file_name().unwrap().as_encoded_bytes());
        assert!(is_left_over || [before.get(path), finished.get(path)].contains(&now.get(path)));
    }
    assert!(!crate::tests::show(&cursor.load().value).contains("staged"));
    cursor.store(&loaded).unwrap();
    assert_eq!(snapshot(&store.root), *finished, "after step {step}");
    true
}

#[test]
fn every_file_is_old_or_new_and_storing_again_finishes() {
    let (store, cursor, loaded) = prepared();
    cursor.store(&loaded).unwrap();
    let finished = snapshot(&store.root);
    for is_killed in [false, true] {
        // Three steps for each of six files and one for the link, and then eleven changes.
        assert_eq!((0..).take_while(|&step| interrupt(step, is_killed, &finished)).count(), 30);
    }
}
