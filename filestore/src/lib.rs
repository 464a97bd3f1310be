//! Load, measure, validate and store filestores described in iForest.
//!
//! Open a [`Spec`], point it at a directory to get a [`Cursor`], and load that. Whatever the spec
//! delays comes back as further cursors. Loading is total: what is missing or wrong gets a default
//! value, and an [`Error`] in the [`Metadata`]. A changed value goes back through a [`store::Manifest`].
//!
//! ```
//! use filestore::{Spec, cost};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
//! let spec = Spec::open("examples/paper/store.forest", "d1")?;
//! let store = spec.cursor("examples/paper/store");
//! assert_eq!(store.cost::<cost::Files>().value, cost::Files(1));
//!
//! let loaded = store.load();
//! assert_eq!(loaded.metadata.error_count, 0);
//! for item in loaded.value.field("data").and_then(|data| data.as_list()).unwrap() {
//!     let file = item.as_cursor().unwrap();
//!     println!("{}: {:?}", file.path().display(), file.load().value.as_str());
//! }
//! assert!(store.validate().is_valid());
//! # Ok(())
//! # }
//! ```

#![warn(missing_docs)]

mod binary;
mod contents;
pub mod cost;
mod cursor;
mod disk;
mod error;
mod eval;
#[doc(hidden)]
pub mod internal;
mod metadata;
mod pads;
mod pattern;
mod program;
mod report;
mod spec;
pub mod store;
#[cfg(test)]
mod tests;
mod text;
mod value;
mod walk;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use cursor::{Cursor, Loaded};
pub use error::{Diagnostic, Error, ErrorKind, Location, OpenError, Position, UnknownField};
pub use metadata::{Children, ContentHash, FileInfo, FileKind, Metadata};
pub use report::{ErrorGroup, Report};
pub use spec::Spec;
pub use value::{Record, Value};

/// What these locks guard is never left half changed, so poison can be ignored.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
