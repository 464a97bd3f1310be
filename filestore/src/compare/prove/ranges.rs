//! Conditions that only compare a number or a string with constants. They are the same between two
//! of those constants, so a few values decide whether one follows from others.

use analysis::hir::{BinderId, Expr, ExprId, Facet, Name};
use serde_json::Value;
use syntax::with_stack;

use super::data::Alternative;
use crate::compare::condition::{Condition, part};
use crate::compare::side::Side;
use crate::compare::symbol::Scope;
use crate::eval::{Code, Function, Meaning, Val};
use crate::program::data::Data;

struct Test<'t> {
    side: &'t Side<'t>,
    code: Code,
    scope: &'t Scope,
    subject: BinderId,
}

/// The values that `was` allows and `condition` does not. `None` if that cannot be told.
pub fn counter_examples(
    [old, new]: [&Side; 2],
    was: &Alternative,
    now: &Alternative,
    condition: &(Condition, Option<BinderId>),
    word: Option<&Name>,
) -> Option<Vec<Value>> {
    let wanted = Test::of(new, condition)?;
    let mut given: Vec<Test> = was.conditions.iter().filter_map(|it| Test::of(old, it)).collect();
    let mut constants = Vec::new();
    let values = match (was.data, now.data, word) {
        (Data::OneOf(_), Data::OneOf(_) | Data::String, Some(it)) => {
            vec![Val::string(it.to_string())]
        }
        (Data::Bool, Data::Bool, _) => vec![Val::Bool(false), Val::Bool(true)],
        (Data::Int, Data::Int, _)
        | (Data::Float, Data::Float, _)
        | (Data::String, Data::String, _) => {
            wanted.compares(wanted.code.expr, &mut constants).then_some(())?;
            given.retain(|it| it.compares(it.code.expr, &mut constants));
            around(was.data, &constants)?
        }
        _ => return None,
    };
    let mut found = Vec::new();
    for value in values.iter().filter(|value| given.iter().all(|it| it.holds(value) != Some(false)))
    {
        if !wanted.holds(value)? {
            found.push(match value {
                Val::Int(int) => Value::from(*int),
                Val::Float(float) if float.is_finite() => Value::from(*float),
                Val::Float(float) => Value::from(float.to_string()),
                Val::Bool(truth) => Value::from(*truth),
                other => Value::from(String::from_utf8_lossy(other.as_str().ok()?)),
            });
        }
    }
    // Conditions that were left out may be all that is missing for a proof.
    let is_exact = given.len()
        == was.conditions.iter().filter(|it| matches!(it.0, Condition::Holds(..))).count();
    Some(found).filter(|it| is_exact || it.is_empty())
}

/// Each constant, and a value from each stretch between them, the roundest first.
fn around(data: &Data, constants: &[Val]) -> Option<Vec<Val>> {
    let mut values = Vec::new();
    match data {
        Data::Int => {
            let ints: Vec<i64> =
                constants.iter().map(|it| it.as_int().ok()).collect::<Option<_>>()?;
            let near = ints.iter().flat_map(|it| [*it, it.saturating_add(1), it.saturating_sub(1)]);
            values.extend(near.chain([0]).map(Val::Int));
        }
        Data::Float => {
            let floats: Vec<f64> =
                constants.iter().map(|it| it.as_float().ok()).collect::<Option<_>>()?;
            let all = || floats.iter().flat_map(|it| [*it, -it]);
            let near = all().flat_map(|it| [it, it + 1.0, it - 1.0]);
            let nearest = all().flat_map(|it| [it.next_up(), it.next_down()]);
            values.extend(near.chain(nearest).chain([0.0, f64::NAN]).map(Val::Float));
        }
        _ => {
            let lengths = constants.iter().map(|it| Some(it.as_str().ok()?.len()));
            let longest = lengths.collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or(0);
            values.extend(constants.iter().cloned().chain([Val::string(vec![b'x'; longest + 1])]));
        }
    }
    Some(values)
}

impl<'t> Test<'t> {
    fn of(side: &'t Side<'t>, condition: &'t (Condition, Option<BinderId>)) -> Option<Test<'t>> {
        let (Condition::Holds(code, scope), Some(subject)) = condition else { return None };
        Some(Test { side, code: *code, scope, subject: *subject })
    }

    fn holds(&self, value: &Val) -> Option<bool> {
        let env = self.scope.constants().with(self.subject, Facet::Value, value.clone());
        let body = &self.side.program.expressions.units[self.code.unit].body;
        let is_open = |id| matches!(body.exprs[id], Expr::Local(binder, facet) if matches!(env.get(binder, facet), Some(Val::Unknown)));
        let is_closed = !body.descendants(self.code.expr).any(is_open);
        is_closed.then(|| self.side.evaluator.run(self.code, &env, |it| it.as_bool()).ok())?
    }

    /// A call of the prelude.
    fn call(&self, id: ExprId) -> Option<(&'static str, &'t [ExprId])> {
        let Expr::Call(function, arguments) = self.side.expr(part(self.code, id)) else {
            return None;
        };
        let unit = &self.side.program.expressions.units[self.code.unit];
        let Meaning::Constant(Val::Function(function)) = unit.meaning(*function) else {
            return None;
        };
        let Function::Builtin(builtin, _) = &**function else { return None };
        Some((builtin.name, arguments))
    }

    fn is_subject(&self, id: ExprId) -> bool {
        let id = if let Some(("Float.abs", &[inner])) = self.call(id) { inner } else { id };
        *self.side.expr(part(self.code, id)) == Expr::Local(self.subject, Facet::Value)
    }

    fn constant(&self, id: ExprId) -> Option<Val> {
        self.side.read(part(self.code, id), self.scope).symbol.value().cloned()
    }

    /// Whether the expression does nothing with the value but compare it. Adds what with.
    fn compares(&self, id: ExprId, constants: &mut Vec<Val>) -> bool {
        if let Expr::And(left, right) | Expr::Or(left, right) = *self.side.expr(part(self.code, id))
        {
            return with_stack(|| {
                self.compares(left, constants) && self.compares(right, constants)
            });
        }
        let other = |a, b| if self.is_subject(a) { self.constant(b) } else { None };
        let found = match self.call(id) {
            _ if self.constant(id).is_some() => return true,
            Some(("not", &[inner])) => return with_stack(|| self.compares(inner, constants)),
            Some(("List.mem", &[a, b])) => {
                other(a, b).and_then(|it| Some(it.as_list().ok()?.iter().cloned().collect()))
            }
            Some((name @ ("=" | "<>" | "<" | ">" | "<=" | ">="), &[a, b])) => {
                let is_ordered = |it: &Val| matches!(name, "=" | "<>") || it.as_str().is_err();
                other(a, b).or_else(|| other(b, a)).filter(is_ordered).map(|it| vec![it])
            }
            _ => None,
        };
        found.map(|found: Vec<Val>| constants.extend(found)).is_some()
    }
}
