//! A spec with everything that it uses, cut loose from the database.

mod compile;
mod contents;
mod units;

use std::sync::{Arc, OnceLock};

use analysis::hir::{BinderId, Binding, Body, ExprId, Name, Site};
use analysis::layout::Primitive;
use analysis::tree::Origin;
use analysis::{Dialect, Item};
use bytes::Bytes;
use regex_automata::meta::Regex;
use rustc_hash::FxHashMap;

use crate::Location;
use crate::eval::{Outcome, Val};
use crate::pattern::{LinePattern, Memo};
pub use compile::compile;

/// An index into [`Program::nodes`].
pub type NodeId = usize;
/// An index into [`Program::pads`].
pub type PadsId = usize;
/// An index into [`Program::layouts`].
pub type LayoutId = usize;

/// Items and sites serve here as labels only.
pub struct Program {
    pub name: String,
    pub dialect: Dialect,
    /// The host opens a library such as `Core`, whose `List.hd` is not the prelude's.
    pub may_shadow_prelude: bool,
    pub root: NodeId,
    pub nodes: Vec<Node>,
    pub pads: Vec<PadsNode>,
    pub layouts: Vec<Layout>,
    pub units: Vec<Unit>,
    pub helpers: Vec<Helper>,
    pub regexes: Memo<Regex>,
    pub line_patterns: Memo<LinePattern>,
    /// Empty in the editor, where text moves.
    pub locations: FxHashMap<Site, Location>,
}

pub struct Node {
    pub kind: Kind,
    pub origin: Origin,
    pub is_delayed: bool,
    /// Loading it may give a cursor somewhere.
    pub has_cursor: bool,
    /// How many nodes loading it visits if each comprehension has one item: with its delays, and
    /// without them.
    pub weight: [u64; 2],
}

pub enum Kind {
    /// Its source has an error.
    Unknown,
    File,
    Link,
    Contents(Format),
    Option(NodeId),
    List {
        is_keyed: bool,
        item: NodeId,
        clauses: Vec<Clause>,
    },
    Dir {
        names: Arc<[Name]>,
        fields: Vec<Field>,
    },
    Rec(Item),
    Path(Code, NodeId),
    Url(NodeId),
    Where {
        this: Variable,
        condition: Code,
        inner: NodeId,
    },
    Named {
        def: Item,
        is_recursive: bool,
        body: NodeId,
    },
}

#[derive(Clone, Copy)]
pub enum Format {
    /// `fingerprint` changes with the text of the type and of all that it uses.
    Pads {
        root: PadsId,
        fingerprint: u128,
    },
    Binary(LayoutId),
}

pub struct Field {
    pub variable: Variable,
    pub node: NodeId,
    /// A later field that is loaded with the directory needs it.
    pub is_forced: bool,
}

/// A local name, and which of `x`, `x_md` and `x_att` some expression uses.
#[derive(Clone, Copy)]
pub struct Variable {
    pub binder: BinderId,
    pub value: bool,
    pub metadata: bool,
    pub attributes: bool,
}

pub enum Clause {
    Guard(Code),
    Generator(Variable, Code),
    Matches { variable: Variable, regex: Outcome<Regex>, skips_hidden: bool, site: Site },
}

/// An expression.
#[derive(Clone, Copy)]
pub struct Code {
    pub unit: usize,
    pub expr: ExprId,
    pub site: Site,
}

/// A definition that holds expressions.
pub struct Unit {
    pub index: usize,
    pub body: Arc<Body>,
    /// By expression.
    meanings: Vec<Meaning>,
}

pub enum Meaning {
    /// It has to be evaluated.
    Open,
    Constant(Val),
    /// An index into [`Program::helpers`].
    Helper(usize),
}

/// A name that a top-level `let` binds. It is evaluated when it is first used.
pub struct Helper {
    pub unit: usize,
    pub binding: Binding,
    pub binder: BinderId,
    pub value: OnceLock<Val>,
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

pub struct Layout {
    pub size: u64,
    /// How many values it holds, itself included.
    pub weight: u64,
    pub kind: LayoutKind,
}

pub enum LayoutKind {
    Number(Primitive),
    Struct { names: Arc<[Name]>, fields: Vec<LayoutId> },
}

impl Program {
    /// A node and what it wraps, down to the first that is no wrapper.
    pub fn chain(&self, id: NodeId) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&self.nodes[id]), |node| Some(&self.nodes[node.kind.wrapped()?]))
    }
}

impl Unit {
    pub fn meaning(&self, expr: ExprId) -> &Meaning {
        &self.meanings[u32::from(expr.into_raw()) as usize]
    }
}

impl Variable {
    /// Whether an expression needs what the name stands for to be loaded.
    pub fn is_needed(self) -> bool {
        self.value || self.metadata
    }
}

impl Clause {
    pub fn code(&self) -> Option<Code> {
        match self {
            Clause::Guard(code) | Clause::Generator(_, code) => Some(*code),
            Clause::Matches { .. } => None,
        }
    }
}

impl Kind {
    /// What a path, `URL`, `where` or name wraps.
    pub fn wrapped(&self) -> Option<NodeId> {
        match *self {
            Kind::Path(_, inner) | Kind::Url(inner) | Kind::Where { inner, .. } => Some(inner),
            Kind::Named { body, .. } => Some(body),
            _ => None,
        }
    }

    /// Each child, and whether loading this node forces it.
    pub fn children(&self) -> impl Iterator<Item = (NodeId, bool)> {
        let (only, fields) = match self {
            Kind::Dir { fields, .. } => (None, &fields[..]),
            Kind::Option(child) | Kind::List { item: child, .. } => (Some(*child), &[][..]),
            other => (other.wrapped(), &[][..]),
        };
        let forces = matches!(self, Kind::Where { this, .. } if this.is_needed());
        let only = only.map(|child| (child, forces));
        only.into_iter().chain(fields.iter().map(|field| (field.node, field.is_forced)))
    }

    /// The expressions of this node itself.
    pub fn codes(&self) -> Vec<Code> {
        match self {
            Kind::Path(code, _) | Kind::Where { condition: code, .. } => vec![*code],
            Kind::List { clauses, .. } => clauses.iter().filter_map(Clause::code).collect(),
            _ => Vec::new(),
        }
    }
}
