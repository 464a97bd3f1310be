//! Why a value is not stored.

use std::io;
use std::path::{Path, PathBuf};

use crate::error::describe;
use crate::text::printable_path;
use crate::value::Misfit;
use crate::{Location, Position};

/// A reason not to store a value. Nothing has been written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{}{}: {}{message}",
    printable_path(path),
    position.map(|it| format!(":{it}")).unwrap_or_default(),
    value_path.as_ref().filter(|it| !it.is_empty()).map(|it| format!("{it}: ")).unwrap_or_default(),
)]
#[non_exhaustive]
pub struct Refusal {
    /// What sort of reason it is.
    pub kind: RefusalKind,
    /// The full path of the entry, or else of a directory around it.
    pub path: PathBuf,
    /// Where in the text that would be written.
    pub position: Option<Position>,
    /// Where in the value, such as `.gws[3].alpha_bf`. It is empty for the whole value.
    pub value_path: Option<String>,
    /// One line, with no control characters.
    pub message: String,
    /// The part of the spec that would be broken.
    pub spec: Option<Location>,
}

/// What sort of [`Refusal`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RefusalKind {
    /// The value does not have the spec's type.
    Shape,
    /// The value would not load back the same.
    RoundTrip,
    /// Loading would give an error that it does not give now.
    Invalid,
    /// Two nodes name one entry, and disagree.
    Conflict,
    /// The entry has changed since it was loaded, or was never loaded.
    Stale,
    /// The write would land outside the filestore.
    Outside,
    /// The entry cannot be read, its folder is read-only, or something of another kind is in its way.
    Blocked,
    /// It is unclear which loaded item a new one stands for, and so whose text it should keep.
    Ambiguous,
}

impl RefusalKind {
    /// A stable name in kebab case, such as `round-trip`.
    pub fn name(self) -> &'static str {
        match self {
            RefusalKind::Shape => "shape",
            RefusalKind::RoundTrip => "round-trip",
            RefusalKind::Invalid => "invalid",
            RefusalKind::Conflict => "conflict",
            RefusalKind::Stale => "stale",
            RefusalKind::Outside => "outside",
            RefusalKind::Blocked => "blocked",
            RefusalKind::Ambiguous => "ambiguous",
        }
    }
}

/// Something to know about a value that is stored, such as that a number is rounded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The full path of the file.
    pub path: PathBuf,
    /// Where in the value, as in a [`Refusal`].
    pub value_path: String,
    /// One line, with no control characters.
    pub message: String,
}

/// Why a manifest was not applied in full.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Nothing was written.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Refused(Vec<Refusal>),
    /// The system failed. Storing the same value again finishes the job.
    #[error("cannot write {}: {}", printable_path(path), describe(source))]
    #[non_exhaustive]
    Io {
        /// The entry that was being changed.
        path: PathBuf,
        /// How many changes had been made.
        applied: usize,
        /// What the system said.
        source: io::Error,
    },
}

impl Refusal {
    pub(super) fn new(kind: RefusalKind, path: &Path, message: impl Into<String>) -> Refusal {
        let (path, message) = (path.to_owned(), message.into());
        Refusal { kind, path, position: None, value_path: None, message, spec: None }
    }

    pub(super) fn at(self, value_path: impl Into<String>) -> Refusal {
        Refusal { value_path: Some(value_path.into()), ..self }
    }
}

impl Misfit {
    /// `outer` is the path of the value that was looked at.
    pub(super) fn refusal(self, kind: RefusalKind, path: &Path, outer: &str) -> Refusal {
        let at = format!("{outer}{}", self.path());
        Refusal::new(kind, path, self.message).at(at)
    }
}
