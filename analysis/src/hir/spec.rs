//! Specs.

use syntax::Wrapper;

use super::{BinderId, Body, Check, ExprId, Formatted, Name, RefId, SkinId, SpecId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spec {
    Missing,
    File,
    Link,
    Pads(RefId),
    Binary(RefId),
    /// A definition, or else `text`, `any` or `absent`.
    Name(RefId),
    Url(SpecId),
    Path {
        path: ExprId,
        spec: SpecId,
        nocase: bool,
    },
    Where {
        spec: SpecId,
        this: BinderId,
        check: Check,
    },
    Option(SpecId),
    Delay(SpecId),
    Apply {
        spec: SpecId,
        skin: SkinId,
    },
    Dir(Directory),
    Formatted(Formatted),
    Wrapped {
        wrapper: Wrapper,
        spec: SpecId,
    },
    /// With `keyed`, `map [ … ]`.
    Comprehension {
        keyed: bool,
        spec: SpecId,
        clauses: Vec<Clause>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Directory {
    pub fields: Vec<(BinderId, SpecId)>,
    pub lets: Vec<Let>,
    /// `only`
    pub is_closed: bool,
}

/// A directory's `let`. It is evaluated only for the expressions that use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Let {
    pub binder: BinderId,
    pub value: ExprId,
    /// How many fields stand before it.
    pub position: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Clause {
    /// `label` is the source with single spaces and no comments: what a cost formula counts.
    Generator {
        variable: BinderId,
        source: Source,
        label: Name,
    },
    Guard(ExprId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    List(ExprId),
    /// The expression is the pattern: a string literal, or one that is computed.
    Glob(ExprId),
    Regex(ExprId),
}

impl Body {
    /// The `n` of a spec `n`, `<n>` or `n @ h`.
    pub fn operand_name(&self, mut spec: SpecId) -> Option<RefId> {
        loop {
            match self.specs[spec] {
                Spec::Apply { spec: inner, .. } | Spec::Delay(inner) => spec = inner,
                Spec::Name(name) => return Some(name),
                _ => return None,
            }
        }
    }

    /// The expressions of this node itself, not of the specs inside it.
    pub fn spec_exprs(&self, spec: SpecId) -> Vec<ExprId> {
        match &self.specs[spec] {
            Spec::Path { path, .. } => vec![*path],
            Spec::Where { check, .. } => check.exprs().collect(),
            Spec::Comprehension { clauses, .. } => clauses.iter().map(Clause::expr).collect(),
            Spec::Dir(directory) => directory.lets.iter().map(|it| it.value).collect(),
            Spec::Name(name) | Spec::Pads(name) => self.refs[*name].arguments.clone(),
            Spec::Formatted(formatted) => self.data_exprs(formatted.data),
            _ => Vec::new(),
        }
    }
}

impl Clause {
    pub fn variable(&self) -> Option<BinderId> {
        if let Clause::Generator { variable, .. } = *self { Some(variable) } else { None }
    }

    pub fn expr(&self) -> ExprId {
        match *self {
            Clause::Generator {
                source: Source::List(e) | Source::Glob(e) | Source::Regex(e),
                ..
            }
            | Clause::Guard(e) => e,
        }
    }
}

impl Spec {
    /// The specs directly inside it.
    pub fn children(&self) -> Vec<SpecId> {
        match *self {
            Spec::Dir(ref directory) => directory.fields.iter().map(|field| field.1).collect(),
            Spec::Option(spec) | Spec::Comprehension { spec, .. } => vec![spec],
            _ => self.wrapped().into_iter().collect(),
        }
    }

    /// What it stands around without being a node of the delay tree.
    pub fn wrapped(&self) -> Option<SpecId> {
        match *self {
            Spec::Url(spec)
            | Spec::Delay(spec)
            | Spec::Path { spec, .. }
            | Spec::Where { spec, .. }
            | Spec::Apply { spec, .. }
            | Spec::Wrapped { spec, .. } => Some(spec),
            _ => None,
        }
    }
}

impl Directory {
    /// The names of its fields and `let`s, in the order of the text.
    pub fn binders(&self) -> Vec<BinderId> {
        let fields = self.fields.iter().map(|field| field.0);
        let mut all: Vec<BinderId> = fields.chain(self.lets.iter().map(|it| it.binder)).collect();
        all.sort();
        all
    }
}
