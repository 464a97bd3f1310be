//! One of the two specs, and what its expressions and descriptions stand for.

mod definitions;
mod expression;
mod fingerprint;
mod values;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use analysis::hir::{Def, Expr, Facet, Format, Literal, Options, Site};
use analysis::{Database, Item};
use rustc_hash::FxHashMap;

use super::symbol::{Digest, Place, Scope, digest};
use crate::eval::{Arguments, Code, Env, Evaluator};
use crate::formats::Context;
use crate::program::data::DataId;
use crate::program::document::DocumentType;
use crate::program::{Description, Kind, NodeId, Program};
use definitions::Definitions;
pub use expression::Reading;
pub use fingerprint::Detail;
pub use values::{Source, follow};

pub struct Side<'s> {
    pub db: &'s Database,
    pub program: &'s Program,
    pub evaluator: Evaluator<'s>,
    /// Of the recursive definitions. Skins give one several bodies, which accept the same.
    bodies: FxHashMap<Item, NodeId>,
    /// Stands for all the host code that cannot be evaluated.
    host: Digest,
    /// Some function is recursive, so an expression may never end.
    pub may_loop: bool,
    /// A table has the same rows, whichever columns are sought in it.
    pub has_same_headers: bool,
    definitions: RefCell<Definitions>,
    likenesses: RefCell<FxHashMap<(NodeId, Digest, Place), Digest>>,
    /// How many more parts of the value at hand are told apart.
    fuel: Cell<usize>,
}

/// A description that has a data type.
pub struct Typed {
    pub format: Format,
    pub data: DataId,
    pub options: Options,
}

impl Typed {
    pub fn of(description: &Description) -> Option<Typed> {
        let document = |format, it: &DocumentType| {
            let options = Options { strict: it.is_strict, ..Options::default() };
            Some(Typed { format, data: it.data, options })
        };
        match description {
            Description::Json(it) => document(Format::Json, &it.1),
            Description::JsonLines(it) => document(Format::Jsonl, &it.0),
            Description::Yaml(it) => document(Format::Yaml, &it.1),
            Description::Toml(it) => document(Format::Toml, &it.1),
            Description::Xml(it) => document(Format::Xml, &it.1),
            Description::Table(it) => {
                Some(Typed { format: it.format, data: it.data, options: it.options.clone() })
            }
            Description::Pads(_) | Description::Binary(_) | Description::Text(_) => None,
        }
    }

    /// The separator of a table's cells, and whether it may be another.
    pub fn separator(&self) -> (u8, bool) {
        let is_csv = self.format == Format::Csv;
        let own = self.options.separator.unwrap_or(if is_csv { b',' } else { b'\t' });
        (own, is_csv && self.options.separator.is_none() && !self.options.strict)
    }
}

impl<'s> Side<'s> {
    pub fn new(
        db: &'s Database,
        program: &'s Program,
        has_same_headers: bool,
        is_stopped: &'s (dyn Fn() -> bool + Sync),
    ) -> Side<'s> {
        let bodies = program.nodes.iter().filter_map(|node| match node.kind {
            Kind::Named { def, body, is_recursive: true, .. } => Some((def, body)),
            _ => None,
        });
        let may_loop = program.expressions.units.iter().any(|unit| {
            matches!(unit.body.def, Def::Helpers { recursive: true, .. })
                || unit
                    .body
                    .exprs
                    .values()
                    .any(|it| matches!(it, Expr::Let { recursive: true, .. }))
        });
        let files = db.files().filter(|file| file.kind(db).is_hosted());
        let host = digest(BTreeSet::from_iter(files.map(|file| file.text(db))));
        Side {
            db,
            program,
            evaluator: Evaluator::new(&program.expressions, is_stopped),
            bodies: bodies.collect(),
            host,
            may_loop,
            has_same_headers,
            definitions: RefCell::default(),
            likenesses: RefCell::default(),
            fuel: Cell::new(0),
        }
    }

    /// From then on digests mean nothing, and nor does a proof that uses them.
    pub fn is_stopped(&self) -> bool {
        (self.evaluator.is_stopped)()
    }

    pub fn is_recursive(&self) -> bool {
        !self.bodies.is_empty()
    }

    /// The path that a `where` with this condition is about, if it is written out.
    pub fn subject_of(&self, condition: Site) -> Option<&'s [u8]> {
        let inner = self.program.nodes.iter().find_map(|node| match &node.kind {
            Kind::Where { check, inner, .. } if check.condition.site == condition => Some(*inner),
            _ => None,
        });
        let path = self.program.chain(inner?).find_map(|node| match node.kind {
            Kind::Path(path, _) => Some(path.code),
            _ => None,
        });
        match self.expr(path?) {
            Expr::Literal(Literal::String(path)) => Some(&**path).filter(|it| *it != b"."),
            _ => None,
        }
    }

    pub fn kind(&self, id: NodeId) -> &'s Kind {
        &self.program.nodes[id].kind
    }

    pub fn site(&self, id: NodeId) -> Site {
        self.program.nodes[id].origin.site()
    }

    /// The body and the arguments of a name, or of a recursion. The spec itself has no arguments.
    pub fn callee(&self, id: NodeId) -> Option<(NodeId, Option<&'s Arguments>)> {
        match self.kind(id) {
            Kind::Named { body, arguments, .. } => Some((*body, arguments.as_ref())),
            Kind::Rec(def, arguments) => Some((*self.bodies.get(def)?, Some(arguments))),
            _ => None,
        }
    }

    /// The scope of a definition's body.
    pub fn enter(&self, arguments: Option<&Arguments>, scope: &Scope) -> Scope {
        let Some(arguments) = arguments else { return scope.clone() };
        arguments.0.iter().fold(Scope::default(), |inner, &(binder, code)| {
            inner.with(binder, Facet::Value, self.read(code, scope).symbol)
        })
    }

    pub fn digest(&self, code: Code, scope: &Scope) -> Digest {
        self.read(code, scope).symbol.digest()
    }

    pub fn expr(&self, code: Code) -> &'s Expr {
        &self.program.expressions.units[code.unit].body.exprs[code.expr]
    }

    pub fn context<'c>(&'c self, env: &'c Env) -> Context<'c> {
        Context { program: self.program, evaluator: &self.evaluator, env }
    }
}
