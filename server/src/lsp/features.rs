//! One function for each request: from a snapshot to the protocol's answer.

pub mod calls;
pub mod completion;
pub mod diagnostics;
pub mod edits;
pub mod explain;
pub mod extensions;
pub mod hints;
pub mod hover;
pub mod moves;
pub mod navigation;
pub mod rename;
pub mod signature;
pub mod structure;
pub mod tokens;
pub mod typing;
pub mod workspace_edit;
