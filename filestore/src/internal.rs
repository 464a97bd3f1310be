//! What the `iforest` binary shares with this crate. **Not part of the stable API.**
//!
//! [`compile`] and [`root_of`] ask the database and read no file. Everything else needs no database.

mod descend;
pub mod json;
mod root;

use std::path::Path;
use std::sync::Arc;

use analysis::hir::Site;
use analysis::{Db, Item};

pub use crate::cache::Cache;
use crate::contents::Detail;
pub use crate::contents::Span;
pub use crate::control::{Control, Stop};
pub use crate::disk::Footprint;
pub use crate::disk::codec::decompressed;
use crate::eval::{Env, Evaluator};
use crate::formats::{self, Context};
pub use crate::load::{load, validate};
pub use crate::measure::{FieldCost, Measurement, measure};
pub use crate::memory::Change;
use crate::program::Kind;
pub use crate::source::links;
pub use crate::store::document::{manifest, manifest_in_turn};
pub use crate::text::{printable, printable_path};
pub use crate::walk::Ending;
pub use crate::watch::Watch;
use crate::{Cursor, Error, Spec, Value};
pub use descend::descend;
pub use root::root_of;

/// Writing a module in Rust or Python for a source.
pub mod generate {
    pub use crate::generate::{Language, module};
}

/// Whether the filestores of one spec fit another.
pub mod compare {
    pub use crate::compare::{
        Comparison, MAX_STEPS, MAX_TIME, Reason, Settings, Verdict, Version, Witness, compare,
    };
}

/// Writing a spec for a folder.
pub mod infer {
    pub use crate::infer::{Request, infer, parts};
}

/// An editor's questions about a filestore.
pub mod inspect {
    pub use crate::inspect::{
        Buffer, Delay, Evaluated, Faults, FileFaults, Inspector, Mark, Matches, Page, Quote, Row,
        RowKind, Sample, Strays, Tally, file_holding,
    };
}

/// Writing a folder for a spec.
pub mod scaffold {
    pub use crate::scaffold::{Refusal, Scaffolded, scaffold};
}

/// Reading sources.
pub mod source {
    pub use crate::error::describe;
    pub use crate::source::{read, read_text};
}

/// A spec for the editor: it reads no positions, so [`Error::spec`] is `None`, and [`site_of`] says
/// where an error belongs. What is missing from its text is unknown. `None` if `item` is no spec.
pub fn compile(db: &Db, item: Item) -> Option<Spec> {
    Spec::unlocated(db, item)
}

/// As [`compile`], with [`Error::spec`] filled in from the text as it is now.
pub fn compile_located(db: &Db, item: Item) -> Option<Spec> {
    Spec::located(db, item)
}

/// `cursor`, which measures and validates without reading again what `cache` holds.
pub fn cached(cursor: &Cursor, cache: &Arc<Cache>) -> Cursor {
    Cursor { cache: Some(cache.clone()), ..cursor.clone() }
}

/// The full path at which a cursor's spec starts, before any path of its own.
pub fn base(cursor: &Cursor) -> &Path {
    &cursor.place.path
}

/// The spec node, PADS node or expression that an error is against.
pub fn site_of(error: &Error) -> Site {
    error.site
}

/// Through a cursor for a file with a format: what `old` becomes when the value of `other` is stored
/// over it, and whether that loads as the value. `None` if the store is refused.
pub fn store_over(cursor: &Cursor, old: &[u8], other: &[u8]) -> Option<(Vec<u8>, bool)> {
    let program = &*cursor.program;
    let Kind::Contents(description) = &program.chain(cursor.node).last()?.kind else { return None };
    let evaluator = &Evaluator::new(&program.expressions, &|| false);
    let (context, format) =
        (Context { program, evaluator, env: &Env::default() }, formats::of(description));
    let read = |bytes: &[u8]| {
        Value::of(&format.parse(context, &bytes.to_vec().into(), Detail::Value).value)
    };
    let mut value = read(other);
    let written = format.write(context, Some(&old.to_vec().into()), &mut value).ok()?.bytes;
    let loads_back = read(&written) == value;
    Some((written, loads_back))
}

/// What `bytes` would load as through a cursor for a `pads` or `binary` file, and where each value
/// lies in them.
pub fn spans(cursor: &Cursor, bytes: &[u8]) -> Option<(Value, Span)> {
    let program = &*cursor.program;
    let Kind::Contents(description) = &program.chain(cursor.node).last()?.kind else { return None };
    let evaluator = &Evaluator::new(&program.expressions, &|| false);
    let context = Context { program, evaluator, env: &Env::default() };
    let contents = formats::of(description).parse(context, &bytes.to_vec().into(), Detail::Spans);
    Some((Value::of(&contents.value), contents.span?))
}
