//! What a cursor can do: load, validate and measure.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::control::Control;
use crate::cost::{Cost, Measured};
use crate::disk::Overlay;
use crate::report::{Listener, Reporter};
use crate::walk::sink::Total;
use crate::walk::{self, Ending, Mode, Plan};
use crate::{Cursor, Metadata, Report, UnknownField, Value};

/// The outcome of loading.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The representation.
    pub value: Value,
    /// The errors, and what the system knows about each entry.
    pub metadata: Metadata,
    /// False if something was left out or left unchecked: it depends on OCaml code that cannot be
    /// evaluated, or a limit was reached.
    pub is_complete: bool,
}

impl Cursor {
    /// The full path of the entry, or else of its directory if the name is not known until a
    /// delayed field is loaded.
    pub fn path(&self) -> PathBuf {
        walk::destination(self).to_path_buf()
    }

    /// Loads this node. The delayed nodes inside it become [`Value::Cursor`]s.
    pub fn load(&self) -> Loaded {
        self.load_with(None, &Control::default())
    }

    /// Loads this node as if the spec had no delays.
    pub fn load_all(&self) -> Loaded {
        self.load_with(Some(&Plan::everything()), &Control::default())
    }

    /// Loads this node, and forces the fields at `paths` in full.
    ///
    /// A path is field names joined by dots, such as `subs.header`. It passes through options and
    /// through every item of a comprehension.
    pub fn force(&self, paths: &[&str]) -> Result<Loaded, UnknownField> {
        load(self, paths, &Control::default())
    }

    /// Forces everything and checks it, while holding only what expressions need. Each
    /// [`ErrorGroup`](crate::ErrorGroup) keeps its first ten errors.
    pub fn validate(&self) -> Report {
        validate(self, &Control::default(), 10, None).0
    }

    /// What [`Self::load`] would cost.
    pub fn cost<C: Cost>(&self) -> Measured<C> {
        let mut total = Total(C::zero());
        let (_, ending) =
            walk::run(self, Mode::for_cost::<C>(), None, &Control::default(), &mut total);
        Measured { value: total.0, is_exact: ending.is_exact }
    }

    pub(crate) fn load_with(&self, plan: Option<&Plan>, control: &Control) -> Loaded {
        self.load_over(None, plan, control)
    }

    /// Loads as if the changes in `overlay` were on the disk.
    pub(crate) fn load_over(
        &self,
        overlay: Option<Arc<Overlay>>,
        plan: Option<&Plan>,
        control: &Control,
    ) -> Loaded {
        let (out, ending) = walk::run_over(overlay, self, Mode::Load, plan, control, &mut ());
        let (value, metadata) = out.md.unwrap_or_default().into_public(&out.value);
        Loaded { value, metadata, is_complete: ending.is_exact }
    }
}

/// Cursors are equal when they stand for one node of one opened spec, at one path.
impl PartialEq for Cursor {
    fn eq(&self, other: &Cursor) -> bool {
        Arc::ptr_eq(&self.program, &other.program)
            && self.node == other.node
            && self.path() == other.path()
    }
}

impl Eq for Cursor {}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Cursor").field(&self.path()).finish()
    }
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
