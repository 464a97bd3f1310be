//! The loop that evaluates an expression. What is left to do lies in frames, never on the stack.

use std::sync::Arc;

use analysis::hir::{Arm, Binding, Expr, ExprId, Facet, Pat};

use super::direct::recover;
use super::matching::{bare, bind};
use super::prelude::{Builtin, Effect};
use super::task::{Request, Task};
use super::val::Closure;
use super::{Block, Code, Env, Expressions, Function, Meaning, Meter, Unit, Val};
use crate::fault::{Fault, Outcome};

/// How many calls and operations may wait on each other.
const MAX_FRAMES: usize = 1_000_000;

pub fn run(mut meter: Meter<'_>, code: Code, env: &Env) -> Outcome<Val> {
    let expressions = meter.evaluator.expressions;
    let unit = &expressions.units[code.unit];
    if unit.is_direct(code.expr) {
        return unit.evaluate(&mut meter, code.expr, env);
    }
    let scope = Scope { unit, env: env.clone() };
    let mut machine = Machine { expressions, meter, frames: Vec::new() };
    let mut next = Next::Eval(scope, code.expr);
    loop {
        machine.meter.step(1)?;
        next = match next {
            _ if machine.frames.len() > MAX_FRAMES => return Err(Fault::Exhausted("stack")),
            Next::Eval(scope, expr) => machine.eval(scope, expr)?,
            Next::Apply(function, arguments) => machine.apply(function, arguments)?,
            Next::Return(value) => match machine.frames.pop() {
                Some(frame) => machine.resume(frame, value)?,
                None => return Ok(value),
            },
        };
    }
}

struct Machine<'p> {
    expressions: &'p Expressions,
    meter: Meter<'p>,
    frames: Vec<Frame<'p>>,
}

#[derive(Clone)]
struct Scope<'p> {
    unit: &'p Unit,
    env: Env,
}

enum Next<'p> {
    Eval(Scope<'p>, ExprId),
    Apply(Val, Vec<Val>),
    Return(Val),
}

/// What to do with the next value.
enum Frame<'p> {
    /// It is the next operand of this tuple, list or call.
    Operand(Scope<'p>, &'p Expr, Vec<Val>),
    /// It is what this expression looks at first.
    Subject(Scope<'p>, &'p Expr),
    /// It says whether the first of `arms` is taken.
    Guard {
        scope: Scope<'p>,
        bound: Env,
        arms: &'p [Arm],
        subject: Val,
    },
    /// It is the value of the first binding.
    Let(Scope<'p>, &'p [Binding], ExprId),
    /// It is the value of this helper's `let`.
    Define(usize),
    /// It is a function, and takes these arguments.
    Apply(Vec<Val>),
    Task(Box<Task>),
}

impl<'p> Scope<'p> {
    fn expr(&self, id: ExprId) -> &'p Expr {
        &self.unit.body.exprs[id]
    }

    /// The value of an expression that takes no work.
    fn atom(&self, expressions: &Expressions, id: ExprId) -> Option<Val> {
        match (self.expr(id), self.unit.meaning(id)) {
            (_, Meaning::Constant(value)) => Some(value.clone()),
            (_, Meaning::Helper(index)) => expressions.helpers[*index].value.get().cloned(),
            (Expr::Local(binder, facet), _) => Some(self.env.value(*binder, *facet)),
            (Expr::Field(record, name), _) => match self.expr(*record) {
                Expr::Local(binder, facet) => self.env.get(*binder, *facet)?.field(name).ok(),
                _ => None,
            },
            (Expr::Fun(..) | Expr::Function(_), _) => Some(self.closure(id, None)),
            _ => None,
        }
    }

    fn closure(&self, expr: ExprId, group: Option<ExprId>) -> Val {
        let (unit, env) = (self.unit.index, self.env.clone());
        Val::Function(Arc::new(Function::Closure(Closure { unit, expr, env, given: 0, group })))
    }

    /// With the functions of a local `let rec` bound.
    fn with_group(&self, group: ExprId) -> Scope<'p> {
        let Expr::Let { bindings, .. } = self.expr(group) else { return self.clone() };
        let mut env = self.env.clone();
        for binding in bindings {
            let mut value = binding.value;
            while let Expr::Annotated(inner, _) = self.expr(value) {
                value = *inner;
            }
            if let Pat::Bind(binder) = self.unit.body.pats[binding.pattern]
                && matches!(self.expr(value), Expr::Fun(..) | Expr::Function(_))
            {
                env = env.with(binder, Facet::Value, self.closure(value, Some(group)));
            }
        }
        Scope { unit: self.unit, env }
    }
}

fn no_match() -> Fault {
    Fault::Failed("no case matches the value".into())
}

impl<'p> Machine<'p> {
    fn eval(&mut self, scope: Scope<'p>, id: ExprId) -> Outcome<Next<'p>> {
        if let Some(value) = self.at_once(&scope, id)? {
            return Ok(Next::Return(value));
        }
        if let Meaning::Helper(index) = *scope.unit.meaning(id) {
            let helper = &self.expressions.helpers[index];
            self.frames.push(Frame::Define(index));
            let scope = Scope { unit: &self.expressions.units[helper.unit], env: Env::default() };
            return Ok(Next::Eval(scope, helper.binding.value));
        }
        let expr = scope.expr(id);
        match expr {
            Expr::Tuple(parts) | Expr::List(parts) | Expr::Call(_, parts) => {
                self.operands(scope, expr, Vec::with_capacity(parts.len() + 1))
            }
            Expr::Constructor(_, Some(subject))
            | Expr::Field(subject, _)
            | Expr::And(subject, _)
            | Expr::Or(subject, _)
            | Expr::If { condition: subject, .. }
            | Expr::Match(subject, _) => {
                self.frames.push(Frame::Subject(scope.clone(), expr));
                Ok(Next::Eval(scope, *subject))
            }
            Expr::Let { recursive, bindings, body } => {
                // The bindings are then evaluated as usual, which covers those that are no functions.
                let scope = if *recursive { scope.with_group(id) } else { scope };
                Ok(self.bindings(scope, bindings, *body))
            }
            Expr::Annotated(inner, _) => Ok(Next::Eval(scope, *inner)),
            _ => Ok(Next::Return(Val::Unknown)),
        }
    }

    /// The value of an expression that needs no frames.
    #[inline]
    fn at_once(&mut self, scope: &Scope, id: ExprId) -> Outcome<Option<Val>> {
        match scope.unit.is_direct(id) {
            true => scope.unit.evaluate(&mut self.meter, id, &scope.env).map(Some),
            false => Ok(scope.atom(self.expressions, id)),
        }
    }

    /// Evaluates the operands that `done` lacks. A call's function is its last operand.
    fn operands(
        &mut self,
        scope: Scope<'p>,
        expr: &'p Expr,
        mut done: Vec<Val>,
    ) -> Outcome<Next<'p>> {
        let (parts, function) = match expr {
            Expr::Call(function, arguments) => (arguments, Some(function)),
            Expr::Tuple(parts) | Expr::List(parts) => (parts, None),
            _ => return Ok(Next::Return(Val::Unknown)),
        };
        for &operand in parts.iter().chain(function).skip(done.len()) {
            let Some(value) = self.at_once(&scope, operand)? else {
                self.frames.push(Frame::Operand(scope.clone(), expr, done));
                return Ok(Next::Eval(scope, operand));
            };
            done.push(value);
        }
        if function.is_some() {
            return Ok(Next::Apply(done.pop().unwrap_or_default(), done));
        }
        self.meter.allocate_values(done.len())?;
        Ok(Next::Return(match expr {
            Expr::Tuple(_) => Val::Tuple(done.into_iter().collect()),
            _ => Val::list(done),
        }))
    }

    fn bindings(&mut self, scope: Scope<'p>, bindings: &'p [Binding], body: ExprId) -> Next<'p> {
        let Some(first) = bindings.first() else { return Next::Eval(scope, body) };
        self.frames.push(Frame::Let(scope.clone(), bindings, body));
        Next::Eval(scope, first.value)
    }

    fn resume(&mut self, frame: Frame<'p>, value: Val) -> Outcome<Next<'p>> {
        match frame {
            Frame::Operand(scope, expr, mut done) => {
                done.push(value);
                self.operands(scope, expr, done)
            }
            Frame::Subject(scope, expr) => self.decide(scope, expr, value),
            Frame::Guard { scope, bound, arms, subject } => match value.as_bool()? {
                true => Ok(Next::Eval(Scope { env: bound, ..scope }, arms[0].value)),
                false => self.choose(scope, &arms[1..], subject),
            },
            Frame::Let(scope, bindings, body) => {
                let env = bind(&scope.unit.body, bindings[0].pattern, &value, &scope.env)?;
                let scope = Scope { env: env.ok_or_else(no_match)?, ..scope };
                Ok(self.bindings(scope, &bindings[1..], body))
            }
            Frame::Define(index) => {
                let helper = &self.expressions.helpers[index];
                let body = &self.expressions.units[helper.unit].body;
                let env = bind(body, helper.binding.pattern, &value, &Env::default())?;
                let env = env.ok_or_else(no_match)?;
                let value = env.get(helper.binder, Facet::Value).ok_or(Fault::Unknown)?;
                Ok(Next::Return(helper.value.get_or_init(|| value.clone()).clone()))
            }
            Frame::Apply(arguments) => Ok(Next::Apply(value, arguments)),
            Frame::Task(task) => self.advance(task, Some(value)),
        }
    }

    fn decide(&mut self, scope: Scope<'p>, expr: &'p Expr, subject: Val) -> Outcome<Next<'p>> {
        Ok(match expr {
            Expr::Constructor(name, _) => {
                self.meter.allocate_values(1)?;
                Next::Return(Val::Variant(bare(name).into(), Some(Block::of([subject]))))
            }
            Expr::Field(_, name) => Next::Return(subject.field(name)?),
            Expr::And(_, right) if subject.as_bool()? => Next::Eval(scope, *right),
            Expr::Or(_, right) if !subject.as_bool()? => Next::Eval(scope, *right),
            Expr::If { then, otherwise, .. } => {
                Next::Eval(scope, if subject.as_bool()? { *then } else { *otherwise })
            }
            Expr::Match(_, arms) => return self.choose(scope, arms, subject),
            _ => Next::Return(subject),
        })
    }

    fn choose(&mut self, scope: Scope<'p>, arms: &'p [Arm], subject: Val) -> Outcome<Next<'p>> {
        for (index, arm) in arms.iter().enumerate() {
            self.meter.step(1)?;
            let Some(env) = bind(&scope.unit.body, arm.pattern, &subject, &scope.env)? else {
                continue;
            };
            let inner = Scope { unit: scope.unit, env };
            let Some(guard) = arm.guard else { return Ok(Next::Eval(inner, arm.value)) };
            let bound = inner.env.clone();
            self.frames.push(Frame::Guard { scope, bound, arms: &arms[index..], subject });
            return Ok(Next::Eval(inner, guard));
        }
        Err(no_match())
    }

    fn apply(&mut self, function: Val, arguments: Vec<Val>) -> Outcome<Next<'p>> {
        match &function {
            Val::Function(function) => match &**function {
                Function::Closure(closure) => self.enter(closure, arguments),
                Function::Builtin(builtin, given) => self.call(*builtin, given, arguments),
            },
            Val::Unknown => Ok(Next::Return(Val::Unknown)),
            _ => function.mismatch("a function"),
        }
    }

    /// Leaves the arguments past the first `wanted` for the function's result.
    fn defer_surplus(&mut self, arguments: &mut Vec<Val>, wanted: usize) {
        if arguments.len() > wanted {
            self.frames.push(Frame::Apply(arguments.split_off(wanted)));
        }
    }

    fn enter(&mut self, closure: &Closure, mut arguments: Vec<Val>) -> Outcome<Next<'p>> {
        let mut scope =
            Scope { unit: &self.expressions.units[closure.unit], env: closure.env.clone() };
        if let Some(group) = closure.group {
            scope = scope.with_group(group);
        }
        let (parameters, body) = match scope.expr(closure.expr) {
            Expr::Fun(parameters, body) => (&parameters[closure.given..], *body),
            Expr::Function(arms) => {
                self.defer_surplus(&mut arguments, 1);
                return self.choose(scope, arms, arguments.pop().unwrap_or_default());
            }
            _ => return Ok(Next::Return(Val::Unknown)),
        };
        self.defer_surplus(&mut arguments, parameters.len());
        self.meter.step(arguments.len())?;
        for (&parameter, argument) in parameters.iter().zip(&arguments) {
            let env = bind(&scope.unit.body, parameter, argument, &scope.env)?;
            scope.env = env.ok_or_else(no_match)?;
        }
        if arguments.len() == parameters.len() {
            return Ok(Next::Eval(scope, body));
        }
        let given = closure.given + arguments.len();
        let partial = Closure { env: scope.env, given, group: None, ..*closure };
        Ok(Next::Return(Val::Function(Arc::new(Function::Closure(partial)))))
    }

    fn call(&mut self, builtin: Builtin, given: &[Val], mut all: Vec<Val>) -> Outcome<Next<'p>> {
        all.splice(..0, given.iter().cloned());
        if all.len() < builtin.arity {
            return Ok(Next::Return(builtin.with(all)));
        }
        self.defer_surplus(&mut all, builtin.arity);
        let next = match builtin.effect {
            Effect::Value(compute) => compute(&mut self.meter, &all).map(Next::Return),
            Effect::Task(start) => {
                start(&mut self.meter, &all).and_then(|task| self.advance(Box::new(task), None))
            }
        };
        next.or_else(|fault| recover(&self.meter, builtin.name, fault).map(Next::Return))
    }

    fn advance(&mut self, mut task: Box<Task>, result: Option<Val>) -> Outcome<Next<'p>> {
        Ok(match task.advance(&mut self.meter, result)? {
            Request::Done(value) => Next::Return(value),
            Request::Call(arguments) => {
                let function = task.function.clone();
                self.frames.push(Frame::Task(task));
                Next::Apply(function, arguments)
            }
        })
    }
}
