//! Expressions and patterns, with their local names resolved.

use la_arena::Idx;

use super::{BinderId, Body, Bytes, Name, RefId};

pub type ExprId = Idx<Expr>;
pub type PatId = Idx<Pat>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Missing,
    /// Host code outside the subset, with the names that it mentions.
    Opaque(Vec<ExprId>),
    Literal(Literal),
    Local(BinderId, Facet),
    /// A helper, or else a name of the prelude. Operators are called through this too.
    Global(RefId),
    /// `List.map`, as one name.
    Qualified(Name),
    /// The name keeps its qualifier, if it has one.
    Constructor(Name, Option<ExprId>),
    Tuple(Vec<ExprId>),
    List(Vec<ExprId>),
    Field(ExprId, Name),
    Call(ExprId, Vec<ExprId>),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Fun(Vec<PatId>, ExprId),
    Function(Vec<Arm>),
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
        body: ExprId,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Match(ExprId, Vec<Arm>),
    Annotated(ExprId, Annotation),
}

/// Which of a binder's names is used: `x`, `x_md` or `x_att`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Facet {
    Value,
    Metadata,
    Attributes,
}

impl Facet {
    pub fn suffix(self) -> &'static str {
        match self {
            Facet::Value => "",
            Facet::Metadata => "_md",
            Facet::Attributes => "_att",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    Unit,
    Bool(bool),
    Int(i64),
    /// The bits of an `f64`, so that bodies can be compared.
    Float(u64),
    Char(u8),
    String(Bytes),
}

/// `let f x = e` is lowered as `let f = fun x -> e`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub pattern: PatId,
    pub value: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub pattern: PatId,
    pub guard: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pat {
    Missing,
    Wildcard,
    /// Within one pattern a name has one binder, however often it stands there.
    Bind(BinderId),
    Literal(Literal),
    Range(u8, u8),
    Constructor(Name, Option<PatId>),
    Tuple(Vec<PatId>),
    List(Vec<PatId>),
    Cons(PatId, PatId),
    Or(Vec<PatId>),
    Alias(PatId, BinderId),
    Record(Vec<(Name, PatId)>),
    Annotated(PatId, Annotation),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Annotation {
    /// `'a`, or `_`.
    Variable(Name),
    /// `int`, or `t list`; the name keeps its qualifier.
    Name(Name, Option<Box<Annotation>>),
    Tuple(Vec<Annotation>),
    Arrow(Box<Annotation>, Box<Annotation>),
}

impl Expr {
    /// In the order of the text.
    pub fn children(&self) -> Vec<ExprId> {
        let of_arms = |arms: &[Arm]| -> Vec<ExprId> {
            arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.value])).collect()
        };
        match self {
            Expr::Missing | Expr::Literal(_) | Expr::Local(..) => Vec::new(),
            Expr::Global(_) | Expr::Qualified(_) => Vec::new(),
            Expr::Opaque(parts) | Expr::Tuple(parts) | Expr::List(parts) => parts.clone(),
            Expr::Constructor(_, argument) => argument.iter().copied().collect(),
            Expr::Field(inner, _) | Expr::Fun(_, inner) | Expr::Annotated(inner, _) => vec![*inner],
            Expr::Call(function, arguments) => [&[*function], &arguments[..]].concat(),
            Expr::And(left, right) | Expr::Or(left, right) => vec![*left, *right],
            Expr::Function(arms) => of_arms(arms),
            Expr::Let { bindings, body, .. } => {
                bindings.iter().map(|binding| binding.value).chain([*body]).collect()
            }
            Expr::If { condition, then, otherwise } => vec![*condition, *then, *otherwise],
            Expr::Match(subject, arms) => [vec![*subject], of_arms(arms)].concat(),
        }
    }
}

impl Body {
    /// `root` and every expression inside it, in the order of the text.
    pub fn descendants(&self, root: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.exprs[next].children().into_iter().rev());
            Some(next)
        })
    }

    /// The bytes of `expr`, if it is a string literal.
    pub fn string(&self, expr: ExprId) -> Option<&Bytes> {
        match &self.exprs[expr] {
            Expr::Literal(Literal::String(bytes)) => Some(bytes),
            _ => None,
        }
    }
}
