//! The blocks of any OCaml text are found in order, and can be checked.
#![no_main]

mod sources;

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(text.starts_with(&sources::check(text, syntax::FileKind::Ocaml)));
});
