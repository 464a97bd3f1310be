//! What a spec asks of a filestore that only an expression can tell.

use std::rc::Rc;

use analysis::hir::{Expr, ExprId, Site};
use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::side::Side;
use super::symbol::{Digest, Scope, digest};
use crate::eval::{Check, Code, Val};

#[derive(Clone)]
pub enum Condition {
    /// The expression is true.
    Holds(Code, Scope),
    /// The expression has a value.
    Evaluates(Code, Scope),
    /// The expression of a warning comes to an end.
    Ends(Code, Scope),
    /// Anything else, with what to call it.
    Fact(Digest, Site, &'static str),
}

/// The conditions that hold.
#[derive(Clone, Default)]
pub struct Known {
    facts: Rc<FxHashSet<Digest>>,
    pub digest: Digest,
}

impl Known {
    pub fn add(&mut self, fact: Digest) {
        if !self.facts.contains(&fact) {
            Rc::make_mut(&mut self.facts).insert(fact);
            self.digest ^= fact;
        }
    }

    pub fn assume(&mut self, side: &Side, condition: &Condition) {
        let (code, scope) = match condition {
            Condition::Fact(fact, ..) => return self.add(*fact),
            Condition::Ends(code, scope) => return self.add(ends(side.digest(*code, scope))),
            Condition::Holds(code, scope) | Condition::Evaluates(code, scope) => (*code, scope),
        };
        let own = side.digest(code, scope);
        self.add(ends(own));
        self.add(evaluates(own));
        if let Condition::Holds(..) = condition {
            self.add(own);
            if let Expr::And(left, right) = *side.expr(code) {
                let part = |expr| Condition::Holds(part(code, expr), scope.clone());
                [left, right].iter().for_each(|it| with_stack(|| self.assume(side, &part(*it))));
            }
        }
    }

    pub fn implies(&self, side: &Side, condition: &Condition) -> bool {
        match condition {
            Condition::Fact(fact, ..) => self.facts.contains(fact),
            Condition::Holds(code, scope) => self.is_true(side, *code, scope),
            Condition::Evaluates(code, scope) => self.has_value(side, *code, scope),
            Condition::Ends(code, scope) => {
                !side.may_loop
                    || self.has_value(side, *code, scope)
                    || self.facts.contains(&ends(side.digest(*code, scope)))
            }
        }
    }

    fn has_value(&self, side: &Side, code: Code, scope: &Scope) -> bool {
        let reading = side.read(code, scope);
        reading.is_total || self.facts.contains(&evaluates(reading.symbol.digest()))
    }

    fn is_true(&self, side: &Side, code: Code, scope: &Scope) -> bool {
        let symbol = side.read(code, scope).symbol;
        let is_true = |expr| with_stack(|| self.is_true(side, part(code, expr), scope));
        match *side.expr(code) {
            _ if let Some(value) = symbol.value() => matches!(value, Val::Bool(true)),
            _ if self.facts.contains(&symbol.digest()) => true,
            Expr::And(left, right) => is_true(left) && is_true(right),
            Expr::Or(left, right) => {
                is_true(left) || self.has_value(side, part(code, left), scope) && is_true(right)
            }
            _ => false,
        }
    }
}

impl Condition {
    /// A warning never makes a filestore invalid, even if its expression fails.
    pub fn of(check: &Check, scope: Scope) -> Condition {
        let sort = if check.is_warning { Condition::Ends } else { Condition::Holds };
        sort(check.condition, scope)
    }

    pub fn site(&self) -> Site {
        match self {
            Condition::Holds(code, _)
            | Condition::Evaluates(code, _)
            | Condition::Ends(code, _) => code.site,
            Condition::Fact(_, site, _) => *site,
        }
    }

    /// What a subject does, now that the old spec does not imply this.
    pub fn change(&self) -> &'static str {
        match self {
            Condition::Holds(..) => {
                " must now meet a condition that is new, or that reads a changed value"
            }
            Condition::Evaluates(..) | Condition::Ends(..) => {
                " now depends on an expression that is new, or that reads a changed value"
            }
            Condition::Fact(_, _, change) => change,
        }
    }

    /// Whether it is false in every filestore.
    pub fn is_false(&self, side: &Side) -> bool {
        let Condition::Holds(code, scope) = self else { return false };
        matches!(side.read(*code, scope).symbol.value(), Some(Val::Bool(false)))
    }
}

pub fn part(whole: Code, expr: ExprId) -> Code {
    Code { expr, ..whole }
}

fn evaluates(expression: Digest) -> Digest {
    digest(("evaluates", expression))
}

fn ends(expression: Digest) -> Digest {
    digest(("ends", expression))
}
