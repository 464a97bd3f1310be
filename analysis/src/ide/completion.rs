//! Completion by context.
