//! Any bytes are read as a document, and any document's value is stored over any other or refused.
//! The input is a digit that picks the format, a file, a NUL and a second file.
#![no_main]

use std::sync::LazyLock;

use filestore::internal::store_over;
use filestore::{Cursor, Spec};

const TYPES: &str = r##"
type v = B of bool | I of int | F of float | S of string | R of { a : v; b : v option } | L of v list | M of v map | N of int option
type e = R of { a : e; b : e option; t "#text" : string } | I of int | S of string | M of e list map
"##;

static CURSORS: LazyLock<[Cursor; 5]> = LazyLock::new(|| {
    ["json v", "jsonl v", "yaml v", "toml v", "xml e"].map(|spec| {
        let source = format!("{TYPES}whole = {spec}");
        Spec::from_source("/source.forest", &source, "whole").unwrap().cursor("/data")
    })
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((format, files)) = input.split_first() else { return };
    let cursor = &CURSORS[usize::from(format.wrapping_sub(b'0')) % CURSORS.len()];
    let mut files = files.splitn(2, |&byte| byte == 0);
    let (old, other) = (files.next().unwrap_or_default(), files.next().unwrap_or_default());
    if let Some((new, loads_back)) = store_over(cursor, old, other) {
        assert!(loads_back);
        assert_eq!(store_over(cursor, &new, other), Some((new, true)));
    }
});
