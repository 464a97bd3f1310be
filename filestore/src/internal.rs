//! What the `iforest` binary shares with this crate. **Not part of the stable API.**

pub mod source;
