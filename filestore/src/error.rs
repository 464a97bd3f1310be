//! What can be wrong with a spec, and with a filestore.

use std::path::PathBuf;
use std::{fmt, io};

use analysis::hir::Site;

use crate::Position;
use crate::excerpt::Excerpt;
use crate::text::printable_path;

/// A way in which a filestore breaks its spec, or draws a warning from it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {message}", printable_path(path), position.map(|it| format!(":{it}")).unwrap_or_default())]
pub struct Error {
    /// What sort of error it is.
    pub kind: ErrorKind,
    /// Whether it comes from an `else warn`, and so leaves the filestore valid.
    pub is_warning: bool,
    /// The full path of the entry.
    pub path: PathBuf,
    /// Where in the file, for an error in text.
    pub position: Option<Position>,
    /// One line, with no control characters.
    pub message: String,
    /// The part of the spec that is broken.
    pub spec: Option<Location>,
    pub(crate) site: Site,
    pub(crate) excerpt: Option<Excerpt>,
}

impl Error {
    /// The line of a document or a table that the error is on, as text that is safe to print: what
    /// stands before the place, the text there, and what follows. A long line is cut.
    pub fn excerpt(&self) -> Option<[&str; 3]> {
        self.excerpt.as_ref().map(Excerpt::parts)
    }
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The entry does not exist, or is a dangling link.
    Missing,
    /// The entry is of another kind, such as a directory or a FIFO where a file belongs.
    WrongKind,
    /// The system refused to read it, or its compression or its archive is damaged.
    Unreadable,
    /// Symbolic links, or the spec's recursion, go round in a circle.
    Cycle,
    /// A name that `matches` found is not UTF-8, and the entry is loaded all the same; or `nocase`
    /// finds two entries; or a member of an archive has a name that it cannot have.
    Name,
    /// The file does not fit its PADS type or its layout.
    Contents,
    /// A condition does not hold.
    Predicate,
    /// An expression failed.
    Expression,
    /// A limit on steps, depth or size was reached.
    Limit,
    /// The entry should not be there: `only` does not allow it, or it is described as `absent`.
    Unexpected,
}

impl ErrorKind {
    /// A stable name in kebab case, such as `wrong-kind`.
    pub fn name(self) -> &'static str {
        match self {
            ErrorKind::Missing => "missing",
            ErrorKind::WrongKind => "wrong-kind",
            ErrorKind::Unreadable => "unreadable",
            ErrorKind::Cycle => "cycle",
            ErrorKind::Name => "name",
            ErrorKind::Contents => "contents",
            ErrorKind::Predicate => "predicate",
            ErrorKind::Expression => "expression",
            ErrorKind::Unexpected => "unexpected",
            ErrorKind::Limit => "limit",
        }
    }
}

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The source's full path.
    pub file: PathBuf,
    /// Where the part starts.
    pub position: Position,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", printable_path(&self.file), self.position)
    }
}

/// An error in a source, as `iforest check` reports it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{location}: error[{code}]: {message}")]
#[non_exhaustive]
pub struct Diagnostic {
    /// Where it is.
    pub location: Location,
    /// A stable name, such as `skin-mismatch`.
    pub code: &'static str,
    /// One line.
    pub message: String,
}

/// Why a spec cannot be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The source cannot be read, or is not one.
    #[error("cannot read {}: {reason}", printable_path(path))]
    Unreadable {
        /// As it was given.
        path: PathBuf,
        /// A phrase, such as "there is no such file".
        reason: String,
    },
    /// The source, or one that it imports, has errors.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
    /// No spec has that name. The message says what is there instead.
    #[error("{0}")]
    UnknownName(String),
    /// The spec has no such parameter, or the value does not have its type.
    #[error("{0}")]
    Argument(String),
}

/// A path given to [`Cursor::force`](crate::Cursor::force) that the spec does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot force `{path}`: there is no field `{field}`; {hint}")]
pub struct UnknownField {
    /// As it was given.
    pub path: String,
    /// The first name in it that is wrong.
    pub field: String,
    pub(crate) hint: String,
}

/// An I/O error as a phrase, without its number.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => {
            let text = error.to_string().to_lowercase();
            text.split(" (os error").next().unwrap_or_default().trim_end_matches('.').into()
        }
    }
}
