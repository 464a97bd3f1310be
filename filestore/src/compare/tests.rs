//! Pairs of specs, and what is said of them.

mod brute_force;
mod cases;
mod random;

use std::path::Path;

use analysis::diagnostics::diagnostics;
use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::problem::Severity;
use analysis::{Database, FileKind};

use super::{Comparison, Settings, Version, compare};
use crate::Spec;

/// The specs `old` and `new` of one source.
struct Pair {
    db: Database,
    items: [analysis::Item; 2],
    specs: [Spec; 2],
}

impl Pair {
    /// Layouts follow a line `---`. The error is the source's first.
    fn new(source: &str) -> Result<Pair, String> {
        let (specs, layouts) = source.split_once("\n---").unwrap_or((source, ""));
        let mut db = Database::default();
        db.set_file(Path::new("/a.layout"), FileKind::Layout, layouts);
        let text = format!("import \"a.layout\"\n{specs}");
        let file = db.set_file(Path::new("/a.forest"), FileKind::Forest, &text);
        if let Some(error) = diagnostics(&db, file).iter().find(|it| it.severity == Severity::Error)
        {
            return Err(format!("{} in {source}", error.summary()));
        }
        let items =
            ["old", "new"].map(|it| find_definition(&db, file, Namespace::Spec, it).unwrap());
        let specs = items.map(|item| Spec::located(&db, item).unwrap());
        Ok(Pair { db, items, specs })
    }

    fn compare(&self, settings: Settings) -> Comparison {
        let version =
            |at: usize| Version { db: &self.db, item: self.items[at], spec: &self.specs[at] };
        compare(version(0), version(1), settings)
    }
}
