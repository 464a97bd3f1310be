//! What the `iforest` binary shares with this crate. **Not part of the stable API.**
//!
//! [`compile`] and [`root_of`] ask the database and do no I/O. Everything else needs no database.

pub(crate) mod control;
pub mod json;
mod measure;
mod root;
pub mod source;

use std::path::Path;

use analysis::hir::Site;
use analysis::{Db, Item};

pub use crate::contents::Span;
use crate::contents::{self, Detail};
pub use crate::disk::{Cache, Footprint};
use crate::eval::Evaluator;
use crate::program::Kind;
use crate::report::{Listener, Reporter};
pub use crate::store::document::manifest;
pub use crate::text::{printable, printable_path};
pub use crate::walk::Ending;
use crate::walk::{self, Mode, Plan};
use crate::{Cursor, Error, Loaded, Report, Spec, UnknownField, Value};
pub use control::{Control, Stop};
pub use measure::{FieldCost, Measurement, measure};
pub use root::root_of;

/// A spec for the editor: it reads no positions, so [`Error::spec`] is `None`, and [`site_of`] says
/// where an error belongs. What has errors is unknown. `None` if `item` is no spec.
pub fn compile(db: &Db, item: Item) -> Option<Spec> {
    Spec::unlocated(db, item)
}

/// As [`compile`], with [`Error::spec`] filled in from the text as it is now.
pub fn compile_located(db: &Db, item: Item) -> Option<Spec> {
    Spec::located(db, item)
}

/// The full path at which a cursor's spec starts, before any path of its own.
pub fn base(cursor: &Cursor) -> &Path {
    &cursor.place.path
}

/// The spec node, PADS node or expression that an error is against.
pub fn site_of(error: &Error) -> Site {
    error.site
}

/// Each group keeps its first `examples` errors, and `listener` is told of those in order, as soon
/// as all before them are known.
pub fn validate(
    cursor: &Cursor,
    control: &Control,
    examples: usize,
    listener: Option<Listener>,
) -> (Report, Ending) {
    let mut reporter = Reporter::new(examples, listener);
    let (_, ending) = walk::run(cursor, Mode::Validate, None, control, &mut reporter);
    (reporter.finish(ending.is_exact), ending)
}

/// [`Cursor::force`], under `control`.
pub fn load(cursor: &Cursor, paths: &[&str], control: &Control) -> Result<Loaded, UnknownField> {
    let mut plan = Plan::default();
    paths.iter().try_for_each(|path| plan.add(cursor, path))?;
    Ok(cursor.load_with(Some(&plan).filter(|_| !paths.is_empty()), control))
}

/// What `bytes` would load as through a cursor for a `pads` or `binary` file, and where each value
/// lies in them.
pub fn spans(cursor: &Cursor, bytes: &[u8]) -> Option<(Value, Span)> {
    let Kind::Contents(format) = cursor.program.chain(cursor.node).last()?.kind else {
        return None;
    };
    let evaluator = Evaluator::new(&cursor.program, &|| false);
    let contents = contents::read(&evaluator, format, &bytes.to_vec().into(), Detail::Spans);
    Some((Value::of(&contents.value), contents.span?))
}
