//! What iForest sources mean. **Internal to iforest: no stable API.**
//!
//! This crate does no I/O and names no LSP type: it speaks in [`File`]s and byte ranges. Each
//! [`Item`] is lowered to a [`hir::Body`] without positions, and every query is keyed on an item,
//! so an edit re-checks that definition and its users and nothing else.
//!
//! The floors, top first. A module uses only those below it.
//!
//! 1. `ingredients`, `fixture`
//! 2. `diagnostics`: every error and lint, one file each
//! 3. `solve`: skin types as sets, feature-tree constraints, skin synthesis
//! 4. `rep`, `cost`
//! 5. `types`, `dependencies`
//! 6. `unfolded`, then `skinned`: delay trees with their skins applied
//! 7. `skin`, `foundations`
//! 8. `layout`
//! 9. `tree`
//! 10. `recursion`
//! 11. `names`, `problem`
//! 12. `hir`, `parallel`
//! 13. `db`, `pattern`
//! 14. `dialect`, `text`, `printed`, `prelude`, `library`, `generated`, `printf`, `paths`, `graph`

pub mod cost;
mod db;
pub mod dependencies;
pub mod diagnostics;
pub mod dialect;
pub mod fixture;
pub mod foundations;
pub mod generated;
pub mod graph;
pub mod hir;
pub mod ingredients;
pub mod layout;
mod library;
pub mod names;
pub mod parallel;
pub mod paths;
pub mod pattern;
pub mod prelude;
pub mod printed;
pub mod printf;
pub mod problem;
pub mod recursion;
pub mod rep;
pub mod skin;
pub mod skinned;
pub mod solve;
pub mod text;
pub mod tree;
pub mod types;
pub mod unfolded;

pub use db::{Database, Db, File, FileRange, Header, Import, Item, Links, MAX_FILE_BYTES, Status};
pub use dialect::Dialect;
pub use paths::normalize;
pub use salsa::{CancellationToken, Cancelled};
pub use syntax::{FileKind, TextRange, TextSize};
