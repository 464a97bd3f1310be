//! Tables in real files, through the public API.

mod lane;
mod laws;
mod reading;
mod storing;

use crate::tests::printing::assert_prints_as_loaded;
use crate::tests::{Store, show};
use crate::{Cursor, Error};

const STATIONS: &str = "csv { id : string unique; height : float; note : string option }";

/// A file `t`, and the spec that describes it.
struct Table {
    store: Store,
    cursor: Cursor,
}

impl Table {
    /// After `spec` may come the types that it uses.
    fn new(spec: &str) -> Table {
        let store = Store::new(&[]);
        Table { cursor: store.cursor(&format!("main = \"t\" :: {spec}")), store }
    }

    fn bytes(&self) -> Vec<u8> {
        std::fs::read(self.store.root.join("t")).unwrap()
    }

    /// The value and its errors and warnings, which must be those that validating finds without building it.
    fn read(&self, bytes: impl AsRef<[u8]>) -> (String, Vec<String>) {
        self.store.write("t", bytes);
        let (loaded, report) = (self.cursor.load(), self.cursor.validate());
        assert_prints_as_loaded(&self.cursor, &[]);
        let errors = loaded.metadata.all_errors();
        assert_eq!(report.error_count(), errors.len());
        assert!(report.groups.iter().flat_map(|it| &it.first).all(|it| errors.contains(&it)));
        let shown = |error: &Error| format!("{}: {}", error.position.unwrap(), error.message);
        let warnings = loaded.metadata.all_warnings();
        assert_eq!(report.warning_count(), warnings.len());
        let warnings = warnings.into_iter().map(|it| format!("warning: {}", shown(it)));
        (show(&loaded.value), errors.into_iter().map(shown).chain(warnings).collect())
    }

    /// Each text, with its errors or else its value.
    fn outcomes(&self, texts: &[&str]) -> String {
        let outcome = |text: &&str| {
            let (value, errors) = self.read(text);
            let lines = if errors.is_empty() { vec![value] } else { errors };
            format!("{text:?}\n  {}\n", lines.join("\n  "))
        };
        texts.iter().map(outcome).collect()
    }
}
