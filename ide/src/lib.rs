//! Editor features, in plain Rust terms. **Internal to iforest: no stable API.**
//!
//! Like `analysis`, this crate does no I/O and names no LSP type. Its features run outside queries,
//! so they may look at positions.
//!
//! The floors, top first. A module uses only those below it.
//!
//! 1. `completion`
//! 2. `assists`, `hover`, `hints`, `signature`
//! 3. `rename`, `tokens`, `picture`, `attach`, `moves`, `subjects`
//! 4. `navigation`
//! 5. `sites`, `words`, `edited`, `formatting`, `explain`

pub mod assists;
pub mod attach;
pub mod completion;
mod edited;
pub mod explain;
pub mod formatting;
mod hints;
mod hover;
#[cfg(test)]
mod incremental_tests;
pub mod moves;
pub mod navigation;
pub mod picture;
pub mod rename;
pub mod signature;
mod sites;
pub mod subjects;
#[cfg(test)]
mod tests;
pub mod tokens;
mod words;

pub use hints::{Hint, HintKind, hints};
pub use hover::{Hover, Section, hover, workspace_sections};
pub use sites::{documentation, item_at, node_of, sites_at};
