//! Load, measure, validate and store filestores described in iForest.
//!
//! Open a [`Spec`], point it at a directory to get a [`Cursor`], and load that. Whatever the spec
//! delays comes back as further cursors. Loading is total: what is missing or wrong gets a default
//! value, and an [`Error`] in the [`Metadata`]. A changed value goes back through a [`store::Manifest`].
//! For structs and enums instead of dynamic values, see [`typed`].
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

// The floors, from the top. A module uses only those that come after it.
//
// - `internal`: a facade for the binary
// - `typed`: what generated Rust stands on
// - `generate`: modules in Rust and Python
// - `compare`
// - `scaffold`, `infer`, `inspect`
// - `store`, `measure`, `spec`
// - `watch`: validation that follows changes
// - `load`, `report`: what a cursor can do
// - `walk`: the one traversal
// - `compile`: delay trees to a program
// - `formats`: each format's reader, writer and sample, behind one trait
// - `print`: the JSON of `load`
// - `value`, `cursor`
// - `program`: a compiled spec, as data; `cache`, `contents`: what was read
// - `memory`: what one run keeps for the next
// - `eval`: expressions
// - `disk`, `source`, `decode`
// - `metadata`, `record`, `pattern`, `fault`, `error`, `excerpt`, `position`, `cost`, `control`, `text`,
//   `pool`, `spool`, `lock`

#![warn(missing_docs)]

mod cache;
#[allow(missing_docs)]
mod compare;
mod compile;
mod contents;
#[allow(missing_docs)]
mod control;
pub mod cost;
mod cursor;
mod decode;
mod disk;
mod error;
mod eval;
mod excerpt;
mod fault;
mod formats;
#[allow(missing_docs)]
mod generate;
#[allow(missing_docs)]
mod infer;
#[allow(missing_docs)]
mod inspect;
#[doc(hidden)]
pub mod internal;
mod load;
mod lock;
#[allow(missing_docs)]
mod measure;
mod memory;
mod metadata;
mod pattern;
mod pool;
mod position;
mod print;
mod program;
mod record;
mod report;
#[allow(missing_docs)]
mod scaffold;
mod source;
mod spec;
mod spool;
pub mod store;
#[cfg(test)]
mod tests;
mod text;
pub mod typed;
mod value;
mod walk;
mod watch;

pub use cursor::Cursor;
pub use error::{Diagnostic, Error, ErrorKind, Location, OpenError, UnknownField};
pub use load::Loaded;
pub use metadata::{Children, ContentHash, FileInfo, FileKind, Metadata};
pub use position::Position;
pub use record::Record;
pub use report::{ErrorGroup, Report};
pub use spec::Spec;
pub use value::Value;
