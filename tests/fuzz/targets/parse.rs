//! Any standalone source parses, prints back unchanged, and can be checked.
#![no_main]

mod sources;

use syntax::FileKind::{Forest, Layout, Skin};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for kind in [Forest, Skin, Layout] {
        assert_eq!(sources::check(text, kind), text);
    }
});
