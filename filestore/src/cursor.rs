//! A spec at a path.

mod fence;
mod place;

use std::path::Path;
use std::sync::Arc;

use crate::cache::Cache;
use crate::program::{NodeId, Program};
pub use fence::{Claims, Fence};
pub use place::{Ground, Origin, Pending, Place};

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
    /// Files that earlier runs have read.
    pub(crate) cache: Option<Arc<Cache>>,
}
