//! Fixes and refactorings.
