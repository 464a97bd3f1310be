//! One function for each request: from a snapshot to the protocol's answer.

pub mod completion;
pub mod diagnostics;
pub mod edits;
pub mod extensions;
pub mod hints;
pub mod hover;
pub mod navigation;
pub mod structure;
pub mod tokens;
