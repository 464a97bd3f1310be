//! Data types at run time: what every document format and the tables share.

mod check;
mod compile;
mod conform;
mod default;
mod finding;
mod hints;
mod sample;
pub mod tree;

pub use check::{Checker, Notation, UniqueDigest, unique_digest};
pub use conform::conform;
pub use finding::{Finding, locate};
pub use hints::Hints;
pub use sample::sample;
