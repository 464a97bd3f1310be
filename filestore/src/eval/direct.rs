//! Small expressions that call only the prelude's plain functions, as most conditions do. They are
//! evaluated on the stack, without the machine's frames.

use analysis::hir::{Expr, ExprId};

use super::matching::bare;
use super::prelude::{Builtin, Effect};
use super::{Block, Env, Function, Meaning, Meter, Unit, Val};
use crate::fault::{Fault, Outcome};

const MAX_DEPTH: u8 = 16;
const MAX_ARGUMENTS: usize = 3;
/// About what the machine takes for one operation.
const STEPS: usize = 3;

type Compute = fn(&mut Meter, &[Val]) -> Outcome<Val>;

impl Unit {
    /// For each expression, whether it is that small. The meanings have to be settled.
    pub fn find_direct(&self) -> Vec<bool> {
        let mut depths: Vec<Option<u8>> = Vec::new();
        for (id, expr) in self.body.exprs.iter() {
            let depth_of = |id: &ExprId| *depths.get(u32::from(id.into_raw()) as usize)?;
            let above = |parts: &[ExprId]| {
                let deepest =
                    parts.iter().try_fold(0, |deepest, it| Some(depth_of(it)?.max(deepest)));
                deepest.filter(|&depth| depth < MAX_DEPTH).map(|depth| depth + 1)
            };
            depths.push(match (expr, self.meaning(id)) {
                (_, Meaning::Constant(_)) | (Expr::Local(..), _) => Some(0),
                (Expr::Field(part, _) | Expr::Constructor(_, Some(part)), _) => above(&[*part]),
                (Expr::And(left, right) | Expr::Or(left, right), _) => above(&[*left, *right]),
                (Expr::If { condition, then, otherwise }, _) => {
                    above(&[*condition, *then, *otherwise])
                }
                (Expr::Call(function, parts), _) => {
                    self.plain(*function, parts.len()).and(above(parts))
                }
                _ => None,
            });
        }
        depths.iter().map(Option::is_some).collect()
    }

    #[inline]
    pub(super) fn is_direct(&self, id: ExprId) -> bool {
        self.direct[u32::from(id.into_raw()) as usize]
    }

    /// A function of the prelude that calls no other, and takes just so many arguments.
    #[inline]
    fn plain(&self, id: ExprId, arity: usize) -> Option<(&'static str, Compute)> {
        let Meaning::Constant(Val::Function(function)) = self.meaning(id) else { return None };
        match **function {
            Function::Builtin(
                Builtin { name, arity: own, effect: Effect::Value(compute) },
                ref given,
            ) if own == arity && arity <= MAX_ARGUMENTS && given.is_empty() => {
                Some((name, compute))
            }
            _ => None,
        }
    }

    pub(super) fn evaluate(&self, meter: &mut Meter, id: ExprId, env: &Env) -> Outcome<Val> {
        let expr = match (&self.body.exprs[id], self.meaning(id)) {
            (_, Meaning::Constant(value)) => return Ok(value.clone()),
            (Expr::Local(binder, facet), _) => return Ok(env.value(*binder, *facet)),
            (expr, _) => expr,
        };
        meter.step(STEPS)?;
        let mut part = |id: &ExprId| self.evaluate(meter, *id, env);
        match expr {
            Expr::Field(record, name) => part(record)?.field(name),
            Expr::And(left, right) => {
                if part(left)?.as_bool()? {
                    part(right)
                } else {
                    Ok(Val::Bool(false))
                }
            }
            Expr::Or(left, right) => {
                if part(left)?.as_bool()? {
                    Ok(Val::Bool(true))
                } else {
                    part(right)
                }
            }
            Expr::If { condition, then, otherwise } => {
                let branch = if part(condition)?.as_bool()? { then } else { otherwise };
                part(branch)
            }
            Expr::Constructor(name, Some(argument)) => {
                let argument = Block::of([part(argument)?]);
                meter.allocate_values(1).map(|()| Val::Variant(bare(name).into(), Some(argument)))
            }
            Expr::Call(function, parts)
                if let Some((name, compute)) = self.plain(*function, parts.len()) =>
            {
                let outcome = match &parts[..] {
                    [a] => {
                        let all = [part(a)?];
                        compute(meter, &all)
                    }
                    [a, b] => {
                        let all = [part(a)?, part(b)?];
                        compute(meter, &all)
                    }
                    [a, b, c] => {
                        let all = [part(a)?, part(b)?, part(c)?];
                        compute(meter, &all)
                    }
                    _ => Ok(Val::Unknown),
                };
                outcome.or_else(|fault| recover(meter, name, fault))
            }
            _ => Ok(Val::Unknown),
        }
    }
}

/// What a fault in the prelude's function `name` means for its caller.
pub(super) fn recover(meter: &Meter, name: &str, fault: Fault) -> Outcome<Val> {
    match fault {
        Fault::Unknown if !(meter.evaluator.is_stopped)() => Ok(Val::Unknown),
        Fault::Failed(why) if name != "failwith" => Err(Fault::Failed(format!("`{name}`: {why}"))),
        fault => Err(fault),
    }
}
