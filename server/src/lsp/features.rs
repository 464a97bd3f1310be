//! One function for each request: from a snapshot to the protocol's answer.

pub mod diagnostics;
pub mod extensions;
pub mod hints;
pub mod hover;
