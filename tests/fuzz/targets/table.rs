//! Any bytes are read as a table or as text, validated as they are loaded, and stored back. The
//! first byte picks the spec.
#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use filestore::{Cursor, Spec};

const SPECS: [&str; 7] = [
    "csv { id : string unique; height : float; note : string option }",
    "csv { id : string; height : float; n : int option } with { strict = true }",
    "csv { id : string option; ok : bool option } only",
    "csv { a : string; b : float option } with { header = false; missing = [\"NA\"] }",
    "csv { id : string } with { separator = \" \" }",
    "tsv { id : (\"a\" | \"b\"); height : float option }",
    "text",
];

static FILE: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::temp_dir().join(format!("iforest-fuzz-{}", std::process::id())));

static CURSORS: LazyLock<[Cursor; 7]> = LazyLock::new(|| {
    let name = FILE.file_name().unwrap();
    SPECS.map(|spec| {
        let spec = Spec::from_source("/source.forest", &format!("top = {name:?} :: {spec}"), "top");
        spec.unwrap().cursor(std::env::temp_dir())
    })
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, bytes)) = input.split_first() else { return };
    let cursor = &CURSORS[usize::from(*choice) % SPECS.len()];
    std::fs::write(&*FILE, bytes).unwrap();
    let mut loaded = cursor.load();
    assert_eq!(cursor.validate().error_count(), loaded.metadata.all_errors().len());
    assert!(cursor.manifest(&loaded).changes().is_empty());
    if let Some(rows) = loaded.value.as_list_mut() {
        rows.reverse();
        rows.extend(rows.first().cloned());
        // A manifest is proved by loading it back, so all that can go wrong is a panic.
        drop(cursor.manifest(&loaded));
    }
    std::fs::remove_file(&*FILE).unwrap();
});
