//! Expressions. The wanted type is passed inwards, so that an error lands on the smallest part.

use syntax::with_stack;

use super::{Inference, Role, Want};
use crate::hir::{Arm, Binding, Expr, ExprId, Literal, Part, PatId};
use crate::types::table::{Arguments, Con, Node, Ty, UNKNOWN};

impl Inference<'_> {
    pub(super) fn check(&mut self, id: ExprId, want: Want) {
        let found = with_stack(|| self.expr(id, want));
        self.note(Part::Expr(id), found);
        self.expect(Part::Expr(id), found, want);
    }

    fn infer(&mut self, id: ExprId) -> Ty {
        let ty = self.table.fresh();
        self.check(id, Want::plain(ty));
        ty
    }

    fn check_bool(&mut self, id: ExprId, role: Role) -> Ty {
        let ty = self.table.simple(Con::Bool);
        self.check(id, Want { ty, role });
        ty
    }

    fn expr(&mut self, id: ExprId, want: Want) -> Ty {
        match &self.body.exprs[id] {
            Expr::Missing => UNKNOWN,
            Expr::Opaque(mentions) => {
                self.hosted.is_opaque = true;
                for &mention in mentions {
                    self.infer(mention);
                }
                self.hosted.is_opaque = false;
                UNKNOWN
            }
            Expr::Literal(literal) => self.literal(literal),
            Expr::Local(binder, facet) => self.local(*binder, *facet),
            Expr::Global(reference) => self.global(*reference),
            Expr::Qualified(name) => self.qualified(id, name),
            Expr::Constructor(name, argument) => {
                let parts = (Part::Label(id), Part::Expr(id));
                let (ty, inner) = self.constructor(parts, name, argument.is_some(), want.ty);
                if let Some(argument) = *argument {
                    self.check(argument, Want { ty: inner, role: Role::Argument(id) });
                    self.regex_constructor(ty, argument);
                }
                ty
            }
            Expr::Tuple(parts) => {
                let types = self.parts(want.ty, Con::Tuple, parts.len());
                parts.iter().zip(&types).for_each(|(&part, &ty)| self.check(part, Want::plain(ty)));
                self.table.apply(Con::Tuple, types)
            }
            Expr::List(elements) => {
                let types = self.parts(want.ty, Con::List, 1);
                let mut want = Want::plain(types[0]);
                elements.iter().for_each(|&it| self.alternative(it, &mut want, Role::Element));
                self.table.apply(Con::List, types)
            }
            Expr::Field(record, name) => {
                let record = self.infer(*record);
                self.field((Part::Label(id), Part::Expr(id)), name, record)
            }
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::And(left, right) | Expr::Or(left, right) => {
                self.check_bool(*left, Role::Argument(id));
                self.check_bool(*right, Role::Argument(id))
            }
            Expr::Fun(parameters, body) => self.function(parameters, *body, want.ty),
            Expr::Function(arms) => {
                let types = self.parts(want.ty, Con::Arrow, 2);
                let result = self.arms(arms, types[0], Want::plain(types[1]));
                self.table.apply(Con::Arrow, [types[0], result])
            }
            Expr::Let { recursive, bindings, body } => {
                self.bindings(*recursive, bindings);
                self.check(*body, want);
                want.ty
            }
            Expr::If { condition, then, otherwise } => {
                self.check_bool(*condition, Role::Condition);
                let mut want = want;
                self.alternative(*then, &mut want, Role::Branch);
                self.alternative(*otherwise, &mut want, Role::Branch);
                want.ty
            }
            Expr::Match(subject, arms) => {
                let subject = self.infer(*subject);
                self.arms(arms, subject, want)
            }
            Expr::Annotated(inner, annotation) => {
                let ty = self.annotation(Part::Expr(id), annotation);
                self.check(*inner, Want { ty, role: Role::Annotated });
                ty
            }
        }
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Ty {
        self.table.simple(match literal {
            Literal::Unit => Con::Unit,
            Literal::Bool(_) => Con::Bool,
            Literal::Int(_) => Con::Int,
            Literal::Float(_) => Con::Float,
            Literal::Char(_) => Con::Char,
            Literal::String(_) => Con::String,
        })
    }

    /// The arguments of `ty` if it is a `con`, or else fresh variables.
    pub(super) fn parts(&mut self, ty: Ty, con: Con, count: usize) -> Arguments {
        match self.table.head(ty) {
            Node::Apply(found, parts) if found == con && parts.len() == count => parts,
            Node::Unknown => Arguments::from_elem(UNKNOWN, count),
            _ => (0..count).map(|_| self.table.fresh()).collect(),
        }
    }

    /// One of several expressions that need one type. After a mistake the others are let off.
    fn alternative(&mut self, id: ExprId, want: &mut Want, role: Role) {
        let (mistakes, is_open) = (self.mistakes, self.table.con(want.ty).is_none());
        self.check(id, *want);
        if self.mistakes > mistakes {
            want.ty = UNKNOWN;
        } else if is_open {
            want.role = role;
        }
    }

    fn arms(&mut self, arms: &[Arm], mut subject: Ty, mut want: Want) -> Ty {
        for arm in arms {
            let mistakes = self.mistakes;
            self.pattern(arm.pattern, subject);
            if self.mistakes > mistakes {
                subject = UNKNOWN;
            }
            if let Some(guard) = arm.guard {
                self.check_bool(guard, Role::Condition);
            }
            self.alternative(arm.value, &mut want, Role::Branch);
        }
        want.ty
    }

    fn function(&mut self, parameters: &[PatId], body: ExprId, mut result: Ty) -> Ty {
        let mut types = Vec::new();
        for &parameter in parameters {
            let parts = self.parts(result, Con::Arrow, 2);
            self.pattern(parameter, parts[0]);
            types.push(parts[0]);
            result = parts[1];
        }
        self.check(body, Want::plain(result));
        types.into_iter().rfold(result, |result, ty| self.table.apply(Con::Arrow, [ty, result]))
    }

    fn call(&mut self, function: ExprId, arguments: &[ExprId]) -> Ty {
        let mut whole = self.infer(function);
        if self.table.con(whole).is_some() {
            whole = self.sprintf(function, arguments).unwrap_or(whole);
            self.regex_call(function, arguments);
        }
        let mut ty = whole;
        for (index, &argument) in arguments.iter().enumerate() {
            let parts = self.parts(ty, Con::Arrow, 2);
            let arrow = self.table.apply(Con::Arrow, parts.clone());
            if self.table.unify(ty, arrow).is_err() {
                self.too_many_arguments(function, whole, index, arguments.len());
                ty = UNKNOWN;
            }
            if self.table.find(ty) == UNKNOWN {
                self.unknown_argument(argument);
                continue;
            }
            let mistakes = self.mistakes;
            self.check(argument, Want { ty: parts[0], role: Role::Argument(function) });
            ty = if self.mistakes > mistakes {
                self.table.forget(parts[1]);
                UNKNOWN
            } else {
                parts[1]
            };
        }
        ty
    }

    /// An unknown function says nothing of a value's type, and may pass anything to a function.
    fn unknown_argument(&mut self, argument: ExprId) {
        let ty = self.infer(argument);
        if !self.dialect.has_host() || self.table.con(ty) == Some(Con::Arrow) {
            self.table.forget(ty);
        }
    }

    fn bindings(&mut self, recursive: bool, bindings: &[Binding]) {
        let first_pending = self.pending.len();
        self.table.level += 1;
        let types: Vec<Ty> = bindings.iter().map(|_| self.table.fresh()).collect();
        let mut binders = Vec::new();
        let mistakes = self.mistakes;
        for is_value in [!recursive, recursive] {
            for (binding, &ty) in bindings.iter().zip(&types) {
                match is_value {
                    true => self.check(binding.value, Want::plain(ty)),
                    false => binders.extend(self.pattern(binding.pattern, ty)),
                }
            }
        }
        self.settle_let(first_pending);
        for binder in binders {
            if self.mistakes > mistakes {
                self.bind(binder, UNKNOWN);
            } else if self.table.generalize(self.variables[&(self.item, binder)]) {
                self.polymorphic.insert((self.item, binder));
            }
        }
    }
}
