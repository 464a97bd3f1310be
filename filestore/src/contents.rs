//! What a reader makes of a file's bytes.

use std::ops::Range;

use analysis::hir::Site;

use crate::eval::Val;
use crate::excerpt::Excerpt;
use crate::{ErrorKind, Position};

/// How much a reader keeps. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Errors,
    Value,
    Spans,
}

#[derive(Default)]
pub struct Contents {
    pub value: Val,
    /// How many values `value` is made of.
    pub values: usize,
    pub span: Option<Span>,
    pub flaws: Vec<Flaw>,
    /// Something in it could not be checked, for want of host code or of time.
    pub is_unchecked: bool,
}

/// An error or a warning in a file's contents.
pub struct Flaw {
    pub kind: ErrorKind,
    pub offset: usize,
    pub position: Option<Position>,
    pub message: String,
    /// `None` for the spec node that reads the file.
    pub site: Option<Site>,
    pub is_warning: bool,
    pub excerpt: Option<Excerpt>,
    /// Because of it the value is no more than a stand-in, as after a syntax error.
    pub spoils_value: bool,
}

impl Flaw {
    /// An error in the file as a whole.
    pub fn new(kind: ErrorKind, message: String) -> Flaw {
        Flaw {
            kind,
            offset: 0,
            position: None,
            message,
            site: None,
            is_warning: false,
            excerpt: None,
            spoils_value: false,
        }
    }
}

/// Where a value lies in its file. The tree has the shape of the value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The value's own bytes: for a `Pstring`, without its terminator.
    pub bytes: Range<usize>,
    /// For an item of a list, all that was read for it, literals and terminators included.
    pub as_item: Range<usize>,
    /// The index of the PADS node or layout that read it.
    pub node: usize,
    /// The indices of the file's errors that arose in it.
    pub flaws: Range<usize>,
    /// How often it failed to match, counting failures that only echo an error on their line.
    pub failures: usize,
    /// One for each field, element or constructor argument.
    pub parts: Vec<Span>,
}
