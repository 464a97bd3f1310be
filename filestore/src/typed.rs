//! What generated modules are made of.
//!
//! [`build`], or `iforest types FILE --language rust`, turns a spec into a module with a type for
//! each rep, and a module with `cursor`, `load` and `store` for each spec. A delayed node is a
//! [`Cursor`] there, so a program that does not load it before it looks inside does not compile.
//!
//! ```ignore
//! mod swat {
//!     include!(concat!(env!("OUT_DIR"), "/swat.rs"));
//! }
//!
//! let mut model = swat::swat_icb::load("trial")?;
//! model.rep.gws.iter_mut().for_each(|it| it.alpha_bf.value = 0.048);
//! swat::swat_icb::store("trial", &model)?;
//! ```

mod build;
mod convert;
#[doc(hidden)]
pub mod generated;

use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use analysis::text::count;
/// A string of bytes in any encoding. It prints as text, compares with `&str`, and derefs to a `Vec<u8>`.
pub use bstr::BString;

use crate::cost::{Cost, Measured};
use crate::store::{Manifest, StoreError};
use crate::{Error, FileInfo, Value};
pub use build::build;
pub use convert::{MdData, Rep};

/// How many errors a [`LoadError`] prints.
const SHOWN: usize = 5;

/// A part of a filestore that is not loaded yet, whose rep is an `R` and whose metadata is an `M`.
/// It does not cache: each call looks at the disk anew.
pub struct Cursor<R, M> {
    untyped: crate::Cursor,
    types: PhantomData<fn() -> (R, M)>,
}

/// What a [`Cursor`] has loaded.
#[derive(Clone, Debug)]
pub struct Loaded<R, M> {
    /// The representation. Change it, and [store](Cursor::store) the whole.
    pub rep: R,
    md: OnceLock<M>,
    /// Without its value.
    untyped: crate::Loaded,
}

/// The metadata of one node, with that of its children as a `T`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Md<T = ()> {
    /// Those of this node and of all below it, in the order of the spec.
    pub errors: Vec<Error>,
    /// Likewise.
    pub warnings: Vec<Error>,
    /// `None` for a cursor, and for an entry that is missing or of the wrong kind.
    pub info: Option<FileInfo>,
    /// How long the node took to load.
    pub load_time: Duration,
    /// The metadata of the nodes below.
    pub data: T,
}

/// The rep of a `URL`, which is never fetched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unknown;

/// Why a [`Cursor`] gave no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The filestore breaks its spec.
    #[error("{}", first(.0))]
    Invalid(Vec<Error>),
    /// A part was left out, since it depends on OCaml code that cannot be evaluated.
    #[error("a part of the value depends on OCaml code that cannot be evaluated")]
    Incomplete,
}

fn first(errors: &[Error]) -> String {
    let more = errors.len().saturating_sub(SHOWN) as u64;
    let more = (more > 0).then(|| count(more, "more error", "more errors"));
    errors.iter().take(SHOWN).map(ToString::to_string).chain(more).collect::<Vec<_>>().join("\n")
}

impl<R, M> Cursor<R, M> {
    fn new(untyped: crate::Cursor) -> Cursor<R, M> {
        Cursor { untyped, types: PhantomData }
    }

    /// As [`crate::Cursor::path`].
    pub fn path(&self) -> PathBuf {
        self.untyped.path()
    }

    /// What [`Self::load`] would cost.
    pub fn cost<C: Cost>(&self) -> Measured<C> {
        self.untyped.cost()
    }

    /// The same node with dynamic values, which can also be validated, or loaded without its delays.
    pub fn untyped(&self) -> &crate::Cursor {
        &self.untyped
    }
}

impl<R: Rep, M> Cursor<R, M> {
    /// Loads this node, down to the cursors inside it. It fails if that has an error or is incomplete.
    pub fn load(&self) -> Result<Loaded<R, M>, LoadError> {
        let untyped = self.untyped.load();
        match untyped.metadata.error_count == 0 && untyped.is_complete {
            true => Loaded::new(untyped),
            false => Err(LoadError::of(&untyped)),
        }
    }

    /// As [`Self::load`], but what is missing or wrong gets a default, and an error in the metadata.
    /// It fails only if a part has no value at all, as when a limit is reached.
    pub fn load_lenient(&self) -> Result<Loaded<R, M>, LoadError> {
        Loaded::new(self.untyped.load())
    }

    /// Plans to store what this cursor has loaded, and touches nothing. The cursors in the value
    /// are left alone.
    pub fn manifest(&self, loaded: &Loaded<R, M>) -> Manifest {
        self.untyped.manifest(&loaded.to_untyped())
    }

    /// Makes a [`Self::manifest`] and applies it. Load again before changing the same files again.
    pub fn store(&self, loaded: &Loaded<R, M>) -> Result<(), StoreError> {
        self.untyped.store(&loaded.to_untyped())
    }
}

impl<R: Rep, M> Loaded<R, M> {
    fn new(mut untyped: crate::Loaded) -> Result<Loaded<R, M>, LoadError> {
        match R::from_value(std::mem::replace(&mut untyped.value, Value::Unknown)) {
            Some(rep) => Ok(Loaded { rep, md: OnceLock::new(), untyped }),
            None => Err(LoadError::of(&untyped)),
        }
    }

    fn to_untyped(&self) -> crate::Loaded {
        crate::Loaded { value: self.rep.to_value(), ..self.untyped.clone() }
    }
}

impl<R, M: MdData> Loaded<R, M> {
    /// The metadata, as it was loaded.
    pub fn md(&self) -> &M {
        self.md.get_or_init(|| M::from_metadata(&self.untyped.metadata))
    }

    /// As [`crate::Loaded::is_complete`].
    pub fn is_complete(&self) -> bool {
        self.untyped.is_complete
    }
}

impl LoadError {
    fn of(loaded: &crate::Loaded) -> LoadError {
        match loaded.metadata.all_errors() {
            none if none.is_empty() => LoadError::Incomplete,
            errors => LoadError::Invalid(errors.into_iter().cloned().collect()),
        }
    }
}

impl<R, M> Clone for Cursor<R, M> {
    fn clone(&self) -> Cursor<R, M> {
        Cursor::new(self.untyped.clone())
    }
}

impl<R, M> PartialEq for Cursor<R, M> {
    fn eq(&self, other: &Cursor<R, M>) -> bool {
        self.untyped == other.untyped
    }
}

impl<R, M> Eq for Cursor<R, M> {}

impl<R, M> fmt::Debug for Cursor<R, M> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.untyped.fmt(f)
    }
}
