//! What the targets for source text share.

use analysis::{Database, Status, TextRange, TextSize, diagnostics};
use syntax::FileKind;

/// Analyses a text, and returns it as its items' trees print it.
pub fn check(text: &str, kind: FileKind) -> String {
    let mut db = Database::default();
    let file = db.set_file("/source".as_ref(), kind, text);
    db.load_imports(|_| Err(Status::Unreadable("there is no such file".into())));
    for diagnostic in diagnostics::diagnostics(&db, file) {
        assert!(text.get(std::ops::Range::<usize>::from(diagnostic.range)).is_some());
    }
    ide::hints(&db, file, TextRange::up_to(TextSize::of(text)));
    let mut printed = String::new();
    for item in file.items(&db) {
        let host = &text[printed.len()..item.start(&db).into()];
        printed = format!("{printed}{host}{}", item.parse(&db).root());
    }
    printed
}
