//! Expressions with their names resolved, cut loose from the database.

use std::sync::{Arc, OnceLock};

use analysis::Dialect;
use analysis::hir::{BinderId, BinderKind, Binding, Body, Expr, ExprId, Site};
use regex_automata::meta::Regex;
use rustc_hash::FxHashSet;

use super::Val;
use crate::pattern::Memo;

/// All the expressions of one spec.
pub struct Expressions {
    pub dialect: Dialect,
    /// The host opens a library such as `Core`, whose `List.hd` is not the prelude's.
    pub may_shadow_prelude: bool,
    pub units: Vec<Unit>,
    pub helpers: Vec<Helper>,
    pub regexes: Memo<Regex>,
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
    pub meanings: Vec<Meaning>,
    /// By expression: whether it needs no frames.
    pub direct: Vec<bool>,
}

pub enum Meaning {
    /// It has to be evaluated.
    Open,
    Constant(Val),
    /// An index into [`Expressions::helpers`].
    Helper(usize),
}

/// A name that a top-level `let` binds. It is evaluated when it is first used.
pub struct Helper {
    pub unit: usize,
    pub binding: Binding,
    pub binder: BinderId,
    pub value: OnceLock<Val>,
}

/// A local name, and which of `x`, `x_md` and `x_att` some expression uses.
#[derive(Clone, Copy)]
pub struct Variable {
    pub binder: BinderId,
    pub value: bool,
    pub metadata: bool,
    pub attributes: bool,
}

impl Unit {
    /// The fields and `let`s of directories that an expression uses, itself or through a `let`.
    pub fn needs(&self, expr: ExprId) -> Vec<BinderId> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![expr]);
        while let Some(next) = pending.pop() {
            for expr in self.body.descendants(next) {
                let Expr::Local(binder, _) = self.body.exprs[expr] else { continue };
                match self.body.binders[binder].kind {
                    BinderKind::Field(_) => _ = found.insert(binder),
                    BinderKind::Let(value) if found.insert(binder) => pending.push(value),
                    _ => {}
                }
            }
        }
        found.into_iter().collect()
    }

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
