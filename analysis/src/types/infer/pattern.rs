//! Patterns, and the variables that they bind.

use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::{Inference, Role, Want};
use crate::hir::{BinderId, Part, Pat, PatId};
use crate::problem::{Code, Problem};
use crate::types::table::{Con, Ty, UNKNOWN};

type Bound = FxHashSet<BinderId>;

impl Inference<'_> {
    /// Checks a whole pattern against the type of what it matches, and returns its variables.
    pub(super) fn pattern(&mut self, id: PatId, ty: Ty) -> Bound {
        let (mut bound, mistakes) = (Bound::default(), self.mistakes);
        self.subpattern(id, ty, &mut bound);
        if self.mistakes > mistakes {
            bound.iter().for_each(|&binder| self.bind(binder, UNKNOWN));
        }
        bound
    }

    fn subpattern(&mut self, id: PatId, ty: Ty, bound: &mut Bound) {
        let found = with_stack(|| self.pattern_type(id, ty, bound));
        self.note(Part::Pat(id), found);
        self.expect(Part::Pat(id), found, Want { ty, role: Role::Pattern });
    }

    fn pattern_type(&mut self, id: PatId, ty: Ty, bound: &mut Bound) -> Ty {
        match &self.body.pats[id] {
            Pat::Missing | Pat::Wildcard => ty,
            Pat::Bind(binder) => self.variable(id, *binder, ty, bound),
            Pat::Literal(literal) => self.literal(literal),
            Pat::Range(..) => self.table.simple(Con::Char),
            Pat::Constructor(name, argument) => {
                let parts = (Part::PatLabel(id, 0), Part::Pat(id));
                let (whole, inner) = self.constructor(parts, name, argument.is_some(), ty);
                argument.iter().for_each(|&argument| self.subpattern(argument, inner, bound));
                whole
            }
            Pat::Tuple(parts) => {
                let types = self.parts(ty, Con::Tuple, parts.len());
                parts.iter().zip(&types).for_each(|(&part, &ty)| self.subpattern(part, ty, bound));
                self.table.apply(Con::Tuple, types)
            }
            Pat::List(elements) => {
                let types = self.parts(ty, Con::List, 1);
                elements.iter().for_each(|&element| self.subpattern(element, types[0], bound));
                self.table.apply(Con::List, types)
            }
            Pat::Cons(head, tail) => {
                let types = self.parts(ty, Con::List, 1);
                self.subpattern(*head, types[0], bound);
                let list = self.table.apply(Con::List, types);
                self.subpattern(*tail, list, bound);
                list
            }
            Pat::Or(choices) => self.choices(choices, ty, bound),
            Pat::Alias(inner, binder) => {
                self.subpattern(*inner, ty, bound);
                self.variable(id, *binder, ty, bound)
            }
            Pat::Record(fields) => {
                let (mut record, mistakes) = (ty, self.mistakes);
                for (index, (name, inner)) in (0..).zip(fields) {
                    let field =
                        self.field((Part::PatLabel(id, index), Part::Pat(*inner)), name, record);
                    self.subpattern(*inner, field, bound);
                    if self.mistakes > mistakes {
                        record = UNKNOWN;
                    }
                }
                ty
            }
            Pat::Annotated(inner, annotation) => {
                let annotated = self.annotation(Part::Pat(id), annotation);
                self.subpattern(*inner, annotated, bound);
                annotated
            }
        }
    }

    /// On the other side of a `|`, a variable keeps the type that it had.
    fn variable(&mut self, id: PatId, binder: BinderId, ty: Ty, bound: &mut Bound) -> Ty {
        if bound.insert(binder) {
            return *self.variables.entry((self.item, binder)).or_insert(ty);
        }
        self.bound_twice(id, binder);
        ty
    }

    fn bound_twice(&mut self, id: PatId, binder: BinderId) {
        let message = format!("this pattern binds `{}` twice", self.body.binders[binder].name);
        let problem = Problem::new(Code::DuplicateName, self.site(Part::Pat(id)), message);
        self.report(problem.help("give each part its own name, and compare them after `when`"));
    }

    fn choices(&mut self, choices: &[PatId], ty: Ty, bound: &mut Bound) -> Ty {
        let (mut all, mistakes) = (Bound::default(), self.mistakes);
        let mut each = Vec::new();
        for &choice in choices {
            let mut own = Bound::default();
            self.subpattern(choice, if self.mistakes > mistakes { UNKNOWN } else { ty }, &mut own);
            all.extend(&own);
            each.push((choice, own));
        }
        if let Some((choice, own)) = each.iter().find(|(_, own)| own.len() < all.len())
            && let Some(&missing) = all.difference(own).min()
        {
            let name = &self.body.binders[missing].name;
            let message =
                format!("`{name}` must be bound on every side of the `|`, but is not here");
            self.report(Problem::new(Code::UnknownName, self.site(Part::Pat(*choice)), message));
        }
        if let Some((&twice, &first)) = all.intersection(bound).min().zip(choices.first()) {
            self.bound_twice(first, twice);
        }
        bound.extend(all);
        ty
    }
}
