//! PADS types, compiled.

use std::sync::{Arc, OnceLock};

use analysis::hir::{Name, Site};
use bytes::Bytes;

use crate::eval::{Arguments, Check};
use crate::eval::{Code, Variable};
use crate::pattern::LinePattern;

/// An index into the program's `pads`.
pub type PadsId = usize;

/// The type of a whole file.
#[derive(Clone)]
pub struct PadsType {
    pub root: PadsId,
    pub arguments: Arguments,
    /// Changes with the text of the type and of all that it uses.
    pub fingerprint: u128,
    /// Files read as people save them: a byte-order mark and the CR of a CRLF are no part of any
    /// value, and reading goes on after what does not fit.
    pub is_forgiving: bool,
    /// The same type without that, as the first release read it.
    pub unforgiving: Option<Box<PadsType>>,
}

pub struct PadsNode {
    pub kind: Pads,
    pub site: Site,
}

pub enum Pads {
    Unknown,
    Int,
    Float,
    /// `Pint(n)` or `Pfloat(n)`
    Column {
        is_float: bool,
        width: Width,
    },
    /// Text that must be there. A regex gives what it matched, and the others `()`.
    Token(Delimiter),
    /// `Pstring(n)`
    Width(usize),
    Until(Delimiter),
    Name(PadsId),
    /// A name that has parameters.
    Call {
        target: PadsId,
        arguments: Arguments,
    },
    /// A record, with the names of its kept parts, or a tuple.
    Sequence {
        names: Option<Arc<[Name]>>,
        parts: Vec<Part>,
    },
    Variants {
        name: Name,
        variants: Vec<(Name, PadsId)>,
    },
    List {
        item: PadsId,
        separator: Delimiter,
        end: ListEnd,
    },
    Checked {
        variable: Variable,
        inner: PadsId,
        check: Check,
    },
}

pub struct Part {
    pub pads: PadsId,
    pub is_kept: bool,
    /// Only if an expression uses it.
    pub variable: Option<Variable>,
}

pub enum Delimiter {
    Text(Bytes),
    Computed(Computed),
    Eof,
}

pub enum Width {
    Fixed(usize),
    Computed(Computed),
}

/// A `$…$`. Only its value tells whether it is a regular expression, or a width or count.
pub struct Computed {
    pub code: Code,
    /// It is there if the value is the same for every file.
    pub known: Option<OnceLock<Extent>>,
}

#[derive(Clone)]
pub enum Extent {
    Size(usize),
    Match(PadsRegex),
}

#[derive(Clone)]
pub struct PadsRegex {
    pub pattern: Arc<LinePattern>,
    pub default: Bytes,
}

pub enum ListEnd {
    Count(usize),
    At(Delimiter),
}
