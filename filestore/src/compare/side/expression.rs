//! What an expression stands for: its text without its names, and the parts of values that it reads.
//!
//! Two expressions with one digest take the same steps on the same data. A field that an expression
//! never looks at is no part of it, so the other columns of a table may change.

use std::mem::discriminant;
use std::rc::Rc;

use analysis::hir::{Arm, BinderId, Binding, Expr, ExprId, Literal, Pat, PatId};
use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::Side;
use super::definitions::Definition;
use crate::compare::symbol::{Digest, Scope, Symbol, Trace};
use crate::eval::{Code, Function, Meaning, Unit, Val};

/// How many calls in one expression are followed into their functions.
const MAX_CALLS: usize = 64;

/// They have a value for any arguments that are no functions.
const TOTAL: [&str; 22] = [
    "=",
    "<>",
    "<",
    ">",
    "<=",
    ">=",
    "not",
    "fst",
    "snd",
    "String.length",
    "String.trim",
    "String.contains",
    "String.starts_with",
    "String.ends_with",
    "String.lowercase_ascii",
    "Filename.check_suffix",
    "Filename.extension",
    "Filename.basename",
    "List.mem",
    "List.length",
    "Set.mem",
    "get_kind",
];
/// They see the items of their second argument only through their first.
const MAPPING: [&str; 8] = [
    "List.map",
    "List.filter_map",
    "List.concat_map",
    "List.find_map",
    "List.for_all",
    "List.exists",
    "List.filter",
    "Option.map",
];
/// They see how many items there are, and nothing of them.
const COUNTING: [&str; 7] = [
    "List.length",
    "Option.is_some",
    "Option.is_none",
    "Map.cardinal",
    "Map.is_empty",
    "PathMap.cardinal",
    "PathMap.is_empty",
];

pub struct Reading {
    pub symbol: Symbol,
    /// It cannot fail.
    pub is_total: bool,
}

#[derive(Clone)]
enum Shape<'s> {
    /// The trace so far says all about it.
    Plain,
    /// Its parts have not been looked at.
    Data(Symbol),
    Function(Rc<(Frame<'s>, ExprId)>),
    Builtin(&'static str),
}

#[derive(Clone)]
struct Frame<'s> {
    unit: &'s Unit,
    scope: Scope,
    /// Each with the number that stands for its name.
    locals: FxHashMap<BinderId, (usize, Shape<'s>)>,
}

struct Tracer<'t, 's> {
    side: &'t Side<'s>,
    trace: Trace,
    names: usize,
    calls: usize,
    is_total: bool,
    is_constant: bool,
}

impl<'s> Side<'s> {
    pub fn read(&self, code: Code, scope: &Scope) -> Reading {
        match self.expr(code) {
            Expr::Literal(Literal::String(bytes)) => {
                return Reading { symbol: Symbol::string(bytes), is_total: true };
            }
            Expr::Local(binder, facet) if let Some(symbol) = scope.get(*binder, *facet) => {
                return Reading { symbol: symbol.clone(), is_total: true };
            }
            _ => {}
        }
        let mut tracer = Tracer::new(self);
        tracer.whole(&mut self.frame(code.unit, scope), code.expr);
        let own = tracer.trace.digest();
        let run = || self.evaluator.run(code, &scope.constants(), Ok).ok();
        match tracer.is_constant.then(run).flatten().filter(|it| !matches!(it, Val::Unknown)) {
            Some(value) => Reading { symbol: Symbol::constant(value, own), is_total: true },
            None => Reading { symbol: Symbol::Opaque(own), is_total: tracer.is_total },
        }
    }

    fn frame(&self, unit: usize, scope: &Scope) -> Frame<'s> {
        let unit = &self.program.expressions.units[unit];
        Frame { unit, scope: scope.clone(), locals: FxHashMap::default() }
    }

    fn helper(&self, index: usize) -> Digest {
        self.definition(Definition::Helper(index), || {
            let helper = &self.program.expressions.helpers[index];
            let (mut tracer, mut frame) =
                (Tracer::new(self), self.frame(helper.unit, &Scope::default()));
            tracer.whole(&mut frame, helper.binding.value);
            tracer.pattern(&mut frame, helper.binding.pattern, Shape::Plain);
            tracer.trace.add(frame.locals.get(&helper.binder).map(|it| it.0));
            tracer.trace.digest()
        })
    }
}

impl<'t, 's> Tracer<'t, 's> {
    fn new(side: &'t Side<'s>) -> Tracer<'t, 's> {
        let mut trace = Trace::default();
        trace.add((side.program.expressions.dialect, side.program.expressions.may_shadow_prelude));
        Tracer { side, trace, names: 0, calls: 0, is_total: true, is_constant: true }
    }

    fn whole(&mut self, frame: &mut Frame<'s>, id: ExprId) {
        let shape = self.expr(frame, id);
        self.observe(&shape);
    }

    /// Notes that any part of a value may matter.
    fn observe(&mut self, shape: &Shape) {
        match shape {
            Shape::Data(symbol) => self.trace.add(symbol.digest()),
            Shape::Function(_) | Shape::Builtin(_) => self.is_total = false,
            Shape::Plain => {}
        }
    }

    /// Notes a value, but not its parts.
    fn touch(&mut self, symbol: &Symbol) -> Shape<'s> {
        self.is_constant &= symbol.value().is_some();
        match symbol {
            Symbol::Record(_) => self.trace.add("record"),
            Symbol::Many(items, _) => self.trace.add(items),
            Symbol::Constant(_, own) | Symbol::Opaque(own) => {
                self.trace.add(own);
                return Shape::Plain;
            }
        }
        Shape::Data(symbol.clone())
    }

    fn expr(&mut self, frame: &mut Frame<'s>, id: ExprId) -> Shape<'s> {
        let (unit, expr) = (frame.unit, &frame.unit.body.exprs[id]);
        match (unit.meaning(id), expr) {
            (_, Expr::Literal(literal)) => self.literal(literal),
            (Meaning::Helper(index), _) => return self.helper(*index),
            (Meaning::Constant(Val::Unknown), _) => {
                // The name and the expression's place in it, since nothing more is known.
                self.trace.add((self.side.host, format!("{:?}", unit.body), id));
                (self.is_total, self.is_constant) = (false, false);
            }
            (Meaning::Constant(Val::Function(function)), _)
                if let Function::Builtin(builtin, _) = &**function =>
            {
                self.trace.add(builtin.name);
                return Shape::Builtin(builtin.name);
            }
            (_, Expr::Annotated(inner, _)) => return with_stack(|| self.expr(frame, *inner)),
            _ => return with_stack(|| self.compound(frame, id, expr)),
        }
        Shape::Plain
    }

    fn compound(&mut self, frame: &mut Frame<'s>, id: ExprId, expr: &'s Expr) -> Shape<'s> {
        self.trace.add((discriminant(expr), expr.children().len()));
        match expr {
            Expr::Local(binder, facet) => {
                if let Some((number, shape)) = frame.locals.get(binder) {
                    self.trace.add((number, facet));
                    return shape.clone();
                }
                let Some(symbol) = frame.scope.get(*binder, *facet) else {
                    // The parameter of a definition that is looked at apart from its uses.
                    let parameters = &frame.unit.body.parameters;
                    self.trace.add(("parameter", parameters.iter().position(|it| it == binder)));
                    self.is_constant = false;
                    return Shape::Plain;
                };
                return self.touch(symbol);
            }
            Expr::Field(record, label) => match self.expr(frame, *record) {
                Shape::Data(Symbol::Record(ref fields))
                    if let Some(field) = fields.iter().find(|it| it.0 == *label) =>
                {
                    return self.touch(&field.1);
                }
                other => {
                    self.observe(&other);
                    self.trace.add(label);
                }
            },
            Expr::Call(function, arguments) => return self.call(frame, *function, arguments),
            Expr::Fun(parameters, body) => {
                let function = Shape::Function(Rc::new((frame.clone(), id)));
                self.trace.add(parameters.len());
                parameters.iter().for_each(|it| self.pattern(frame, *it, Shape::Plain));
                self.whole(frame, *body);
                return function;
            }
            Expr::Function(arms) => self.arms(frame, arms),
            Expr::Match(subject, arms) => {
                self.whole(frame, *subject);
                self.arms(frame, arms);
            }
            Expr::Let { recursive, bindings, body } => {
                self.bindings(frame, *recursive, bindings);
                return self.expr(frame, *body);
            }
            _ => {
                match expr {
                    Expr::Global(name) => self.trace.add(&frame.unit.body.refs[*name].name),
                    Expr::Qualified(name) | Expr::Constructor(name, _) => self.trace.add(name),
                    _ => {}
                }
                expr.children().into_iter().for_each(|child| self.whole(frame, child));
            }
        }
        Shape::Plain
    }

    fn helper(&mut self, index: usize) -> Shape<'s> {
        self.trace.add(("helper", self.side.helper(index)));
        self.is_total = false;
        let helper = &self.side.program.expressions.helpers[index];
        let frame = self.side.frame(helper.unit, &Scope::default());
        match frame.unit.body.exprs[helper.binding.value] {
            Expr::Fun(..) => Shape::Function(Rc::new((frame, helper.binding.value))),
            _ => Shape::Plain,
        }
    }

    fn call(&mut self, frame: &mut Frame<'s>, function: ExprId, ids: &[ExprId]) -> Shape<'s> {
        let function = self.expr(frame, function);
        let arguments: Vec<Shape> = ids.iter().map(|it| self.expr(frame, *it)).collect();
        let Shape::Builtin(name) = function else { return self.apply(&function, arguments) };
        self.is_total &= TOTAL.contains(&name);
        let is_empty = |id: &ExprId| match &frame.unit.body.exprs[*id] {
            Expr::List(items) => items.is_empty(),
            Expr::Constructor(name, None) => name == "None",
            _ => false,
        };
        match (name, &arguments[..]) {
            ("=" | "<>", [_, _]) if ids.iter().any(is_empty) => return Shape::Plain,
            (_, [Shape::Data(Symbol::Many(..))]) if COUNTING.contains(&name) => {
                return Shape::Plain;
            }
            ("Option.to_list", [many]) => return many.clone(),
            ("Option.value", [_, Shape::Data(Symbol::Many(_, item))]) if is_empty(&ids[0]) => {
                return self.touch(item);
            }
            (_, [each, many @ Shape::Data(Symbol::Many(_, item))]) if MAPPING.contains(&name) => {
                let item = self.touch(item);
                let result = self.apply(each, vec![item]);
                self.observe(&result);
                return if name == "List.filter" { many.clone() } else { Shape::Plain };
            }
            _ => {}
        }
        arguments.iter().for_each(|it| self.observe(it));
        Shape::Plain
    }

    /// Follows a call that is given data, to see what of it is read.
    fn apply(&mut self, function: &Shape<'s>, arguments: Vec<Shape<'s>>) -> Shape<'s> {
        self.is_total = false;
        if let Shape::Function(closure) = function
            && let Expr::Fun(parameters, body) = &closure.0.unit.body.exprs[closure.1]
            && parameters.len() == arguments.len()
            && arguments.iter().any(|it| matches!(it, Shape::Data(_)))
            && self.calls < MAX_CALLS
        {
            self.calls += 1;
            self.trace.add("followed");
            let mut frame = closure.0.clone();
            let pairs = parameters.iter().zip(arguments);
            pairs.for_each(|(pattern, shape)| self.pattern(&mut frame, *pattern, shape));
            return self.expr(&mut frame, *body);
        }
        arguments.iter().for_each(|it| self.observe(it));
        Shape::Plain
    }

    fn bindings(&mut self, frame: &mut Frame<'s>, is_recursive: bool, bindings: &[Binding]) {
        self.trace.add(is_recursive);
        if is_recursive {
            bindings.iter().for_each(|it| self.pattern(frame, it.pattern, Shape::Plain));
            return bindings.iter().for_each(|it| self.whole(frame, it.value));
        }
        for binding in bindings {
            let shape = self.expr(frame, binding.value);
            self.pattern(frame, binding.pattern, shape);
        }
    }

    fn arms(&mut self, frame: &mut Frame<'s>, arms: &[Arm]) {
        self.is_total = false;
        for arm in arms {
            self.pattern(frame, arm.pattern, Shape::Plain);
            self.trace.add(arm.guard.is_some());
            arm.guard.into_iter().chain([arm.value]).for_each(|it| self.whole(frame, it));
        }
    }

    fn pattern(&mut self, frame: &mut Frame<'s>, id: PatId, shape: Shape<'s>) {
        let pattern = &frame.unit.body.pats[id];
        let parts = match pattern {
            Pat::Annotated(inner, _) => return with_stack(|| self.pattern(frame, *inner, shape)),
            Pat::Wildcard | Pat::Missing => return self.trace.add("_"),
            Pat::Bind(binder) => return self.bind(frame, *binder, shape),
            Pat::Alias(inner, binder) => {
                self.bind(frame, *binder, Shape::Plain);
                vec![*inner]
            }
            Pat::Literal(literal) => {
                self.literal(literal);
                Vec::new()
            }
            Pat::Range(low, high) => {
                self.trace.add((low, high));
                Vec::new()
            }
            Pat::Constructor(name, argument) => {
                self.trace.add(name);
                Vec::from_iter(*argument)
            }
            Pat::Tuple(parts) | Pat::List(parts) | Pat::Or(parts) => parts.clone(),
            Pat::Cons(head, tail) => vec![*head, *tail],
            Pat::Record(fields) => {
                fields.iter().for_each(|it| self.trace.add(&it.0));
                fields.iter().map(|it| it.1).collect()
            }
        };
        self.observe(&shape);
        self.is_total = false;
        self.trace.add((discriminant(pattern), parts.len()));
        parts.into_iter().for_each(|it| with_stack(|| self.pattern(frame, it, Shape::Plain)));
    }

    fn bind(&mut self, frame: &mut Frame<'s>, binder: BinderId, shape: Shape<'s>) {
        self.names += 1;
        // The branches of an or-pattern bind one name twice.
        let number = frame.locals.get(&binder).map_or(self.names, |it| it.0);
        self.trace.add(("bind", number));
        frame.locals.insert(binder, (number, shape));
    }

    fn literal(&mut self, literal: &Literal) {
        self.trace.add(("literal", format!("{literal:?}")));
    }
}
