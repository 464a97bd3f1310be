//! PADS types, compiled.

use std::sync::{Arc, OnceLock};

use analysis::hir::{Name, Site};
use bytes::Bytes;

use crate::eval::{Code, Variable};
use crate::pattern::LinePattern;

/// An index into the program's `pads`.
pub type PadsId = usize;

/// The type of a whole file.
#[derive(Clone, Copy)]
pub struct PadsType {
    pub root: PadsId,
    /// Changes with the text of the type and of all that it uses.
    pub fingerprint: u128,
}

pub struct PadsNode {
    pub kind: Pads,
    pub site: Site,
}

pub enum Pads {
    Unknown,
    Int,
    Float,
    /// Text that must be there. A regex gives what it matched, and the others `()`.
    Token(Delimiter),
    /// `Pstring(n)`
    Width(usize),
    Until(Delimiter),
    Name(PadsId),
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
        condition: Code,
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
    /// `known` is there if the expression is the same for every file.
    Regex {
        code: Code,
        known: Option<OnceLock<PadsRegex>>,
    },
    Eof,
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
