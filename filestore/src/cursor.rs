//! A spec at a path.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cost::{Cost, Measured};
use crate::internal::{self, Control};
use crate::program::{NodeId, Program};
use crate::walk::sink::Total;
use crate::walk::{self, Mode, Place, Plan};
use crate::{Metadata, Report, UnknownField, Value};

/// A part of a filestore that is not loaded yet. It holds its spec, its path and the values of the
/// earlier fields that were loaded with it. It does not cache: each call looks at the disk anew,
/// and first loads any delayed field that it depends on.
#[derive(Clone)]
pub struct Cursor {
    pub(crate) program: Arc<Program>,
    pub(crate) node: NodeId,
    pub(crate) place: Place,
    /// The filestore, outside which nothing is stored.
    pub(crate) root: Arc<Path>,
}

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
        internal::load(self, paths, &Control::default())
    }

    /// Forces everything and checks it, while holding only what expressions need. Each
    /// [`ErrorGroup`](crate::ErrorGroup) keeps its first ten errors.
    pub fn validate(&self) -> Report {
        internal::validate(self, &Control::default(), 10, None).0
    }

    /// What [`Self::load`] would cost.
    pub fn cost<C: Cost>(&self) -> Measured<C> {
        let mut total = Total(C::zero());
        let (_, ending) =
            walk::run(self, Mode::for_cost::<C>(), None, &Control::default(), &mut total);
        Measured { value: total.0, is_exact: ending.is_exact }
    }

    pub(crate) fn load_with(&self, plan: Option<&Plan>, control: &Control) -> Loaded {
        let (out, ending) = walk::run(self, Mode::Load, plan, control, &mut ());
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
