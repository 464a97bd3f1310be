//! A spec with everything that it uses, cut loose from the database.

mod compiler;
pub mod data;
pub mod document;
pub mod layout;
pub mod pads;
pub mod table;
mod units;

use std::sync::Arc;

use analysis::Item;
use analysis::hir::{BinderId, Name, Site, Wrapper};
use analysis::tree::Origin;
use rustc_hash::FxHashMap;

use crate::Location;
use crate::disk::Spellings;
use crate::eval::{Arguments, Check, Code, Expressions, Variable};
use crate::fault::Outcome;
use crate::pattern::{LinePattern, Memo, PathPattern};
pub use compiler::Compiler;
use data::DataNode;
use document::{Document, Json, JsonLines, Toml, Xml, Yaml};
use layout::{Layout, LayoutType};
use pads::{PadsNode, PadsType};
use table::{TableType, TextType};

/// An index into [`Program::nodes`].
pub type NodeId = usize;
/// Items and sites serve here as labels only.
pub struct Program {
    pub name: String,
    pub root: NodeId,
    pub parameters: Vec<Parameter>,
    pub nodes: Vec<Node>,
    pub pads: Vec<PadsNode>,
    pub layouts: Vec<Layout>,
    pub data: Vec<DataNode>,
    pub expressions: Expressions,
    pub line_patterns: Memo<LinePattern>,
    pub path_patterns: Memo<PathPattern>,
    pub spellings: Arc<Spellings>,
    /// Empty in the editor, where text moves.
    pub locations: FxHashMap<Site, Location>,
}

/// One of the spec itself, which its caller gives.
pub struct Parameter {
    pub name: Name,
    pub binder: BinderId,
    /// As it is printed, such as `string list`.
    pub ty: String,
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
    /// For a file, the expressions in its description that use variables of the spec.
    pub inputs: Vec<Code>,
}

pub enum Kind {
    /// Its source has an error.
    Unknown,
    File,
    Link,
    Any,
    Absent,
    Contents(Description),
    Option(NodeId),
    List {
        is_keyed: bool,
        item: NodeId,
        clauses: Vec<Clause>,
    },
    Dir {
        names: Arc<[Name]>,
        fields: Vec<Field>,
        /// It has `only`.
        is_closed: bool,
    },
    Rec(Item, Arguments),
    Path(PathCode, NodeId),
    Wrapped(Wrapper, NodeId),
    Url(NodeId),
    Where {
        this: Variable,
        check: Check,
        inner: NodeId,
    },
    Named {
        def: Item,
        is_recursive: bool,
        body: NodeId,
        /// `None` for the spec itself, whose caller gives them.
        arguments: Option<Arguments>,
    },
}

/// What a file holds. Each sort has its reader and writer in `formats`.
pub enum Description {
    Pads(PadsType),
    Binary(LayoutType),
    Json(Document<Json>),
    JsonLines(JsonLines),
    Yaml(Document<Yaml>),
    Toml(Document<Toml>),
    Xml(Document<Xml>),
    Table(TableType),
    Text(TextType),
}

#[derive(Clone, Copy)]
pub struct PathCode {
    pub code: Code,
    pub is_nocase: bool,
}

/// A `let` in a directory.
pub struct Let {
    pub variable: Variable,
    pub code: Code,
    /// The fields and `let`s that its value needs.
    pub needs: Vec<BinderId>,
}

pub struct Field {
    /// Those that stand just before it, and are used.
    pub lets: Vec<Let>,
    pub variable: Variable,
    pub node: NodeId,
    /// A later field that is loaded with the directory needs it.
    pub is_forced: bool,
    /// Its name, if that is the generated code's `path` and a field follows.
    pub hides_path: Option<Site>,
}

pub enum Clause {
    Guard(Code),
    Generator {
        variable: Variable,
        code: Code,
        is_reversed: bool,
    },
    /// Before a guard that makes the variable stand for its loaded item.
    Reload(Variable),
    /// After a generator whose variable is the generated code's `path`.
    HiddenPath(Site),
    Matches {
        variable: Variable,
        pattern: Pattern,
        site: Site,
    },
}

pub enum Pattern {
    Known(Outcome<Arc<PathPattern>>),
    Computed { code: Code, is_glob: bool },
}

impl Program {
    pub fn path_pattern(&self, source: &[u8], is_glob: bool) -> Outcome<Arc<PathPattern>> {
        let translate = if is_glob { PathPattern::glob } else { PathPattern::regex };
        let key = [&[u8::from(is_glob)], source].concat();
        self.path_patterns.get_or_make(&key, || translate(source, self.expressions.dialect))
    }

    /// A node and what it wraps, down to the first that is no wrapper.
    pub fn chain(&self, id: NodeId) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&self.nodes[id]), |node| Some(&self.nodes[node.kind.wrapped()?]))
    }
}

impl Clause {
    pub fn code(&self) -> Option<Code> {
        match self {
            Clause::Guard(code) | Clause::Generator { code, .. } => Some(*code),
            Clause::Matches { pattern: Pattern::Computed { code, .. }, .. } => Some(*code),
            Clause::Matches { .. } | Clause::Reload(_) | Clause::HiddenPath(_) => None,
        }
    }
}

impl Kind {
    /// What a path, `URL`, `gzip`, `where` or name wraps.
    pub fn wrapped(&self) -> Option<NodeId> {
        match *self {
            Kind::Path(_, inner) | Kind::Url(inner) | Kind::Where { inner, .. } => Some(inner),
            Kind::Named { body, .. } | Kind::Wrapped(_, body) => Some(body),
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
            Kind::Path(path, _) => vec![path.code],
            Kind::Where { check, .. } => {
                [check.condition].into_iter().chain(check.message).collect()
            }
            Kind::Named { arguments: Some(arguments), .. } | Kind::Rec(_, arguments) => {
                arguments.0.iter().map(|it| it.1).collect()
            }
            Kind::List { clauses, .. } => clauses.iter().filter_map(Clause::code).collect(),
            _ => Vec::new(),
        }
    }
}
