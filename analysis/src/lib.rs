//! What iForest sources mean. **Internal to iforest: no stable API.**
//!
//! This crate does no I/O and names no LSP type: it speaks in [`File`]s and byte ranges. Each
//! [`Item`] is lowered to a [`hir::Body`] without positions, and every query is keyed on an item,
//! so an edit re-checks that definition and its users and nothing else.

pub mod attach;
pub mod cost;
mod db;
pub mod dependencies;
pub mod diagnostics;
#[cfg(test)]
mod fixture;
mod graph;
pub mod hir;
pub mod ide;
pub mod ingredients;
pub mod layout;
pub mod names;
pub mod parallel;
pub mod paths;
pub mod pattern;
pub mod prelude;
pub mod printf;
pub mod reasoning;
pub mod recursion;
pub mod rep;
pub mod skin;
pub mod text;
pub mod tree;
pub mod types;

pub use db::{Database, Db, File, FileRange, Header, Import, Item, MAX_FILE_BYTES, Status};
pub use paths::normalize;
pub use salsa::{CancellationToken, Cancelled};
pub use syntax::{Dialect, FileKind, TextRange, TextSize};
