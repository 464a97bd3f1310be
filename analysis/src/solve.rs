//! What can be proved about skins and specs without any data.
//!
//! Nothing here raises a false alarm: where a part is unknown or broken, or the work passes a
//! budget, a check says nothing.

pub(crate) mod constraints;
pub mod load_only;
mod sets;
mod simplify;

pub use constraints::{ModelEntry, ModelKind, smallest_model};
pub use load_only::{LoadOnly, load_only};
pub(crate) use sets::Sets;
pub use simplify::simplified;
