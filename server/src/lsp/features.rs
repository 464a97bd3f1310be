//! One function for each request: from a snapshot to the protocol's answer.

pub mod diagnostics;
pub mod hints;
pub mod hover;
