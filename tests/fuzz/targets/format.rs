//! Formatting is idempotent, and keeps every definition and every character but white space.
#![no_main]

use syntax::FileKind::{Forest, Layout, Ocaml, Skin};
use syntax::format::format;
use syntax::outline::{ItemKind, outline};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for kind in [Forest, Skin, Layout, Ocaml] {
        let essence = |text: &str| {
            let items =
                outline(text, kind).items.into_iter().filter(|it| it.kind != ItemKind::Stray);
            let letters =
                text.replace(|c: char| c.is_whitespace() || "\u{FEFF}\u{200B}".contains(c), "");
            (items.map(|it| (it.kind, it.names)).collect::<Vec<_>>(), letters)
        };
        let once = format(text, kind);
        assert_eq!(essence(&once), essence(text));
        assert_eq!(format(&once, kind), once);
    }
});
