//! The whole expressions in a spec, a type or a layout, and what each one's place asks of it.

use rustc_hash::FxHashMap;

use super::{Inference, Role, Want};
use crate::hir::{
    BinderId, Body, Check, Clause, Data, Expr, ExprId, Fixed, Length, Pads, PadsId, Part, RefId,
    Site, Source, Spec, Term,
};
use crate::problem::{Code, Problem};
use crate::types::helpers::{group, parameter_types};
use crate::types::table::{Arguments, Con, Node, Ty, UNKNOWN};
use crate::{Db, Item};

#[derive(Clone, Copy)]
pub struct Root {
    pub expr: ExprId,
    pub role: Role,
    /// The spec, description or term that holds it.
    pub holder: Part,
    /// The variable of a generator or a `let`.
    pub binder: Option<BinderId>,
}

impl Inference<'_> {
    /// Definitions that use each other see one type for each parameter.
    pub(super) fn parameter_group(&mut self) {
        let members = group(self.db, self.item);
        for &item in &members {
            self.enter(item);
            let types: Arguments =
                self.body.parameters.iter().map(|_| self.table.fresh()).collect();
            self.body.parameters.iter().zip(&types).for_each(|(&it, &ty)| self.bind(it, ty));
            let all = self.table.apply(Con::Tuple, types);
            self.helpers.insert((item, item.name(self.db)), all);
        }
        for item in members {
            self.enter(item);
            if !self.body.broken || self.record.is_some() {
                self.roots();
            }
        }
    }

    pub(super) fn roots(&mut self) {
        self.allow_for_size();
        if self.is_in_block() {
            self.find_early_fields();
        }
        let mut roots = Roots::of(self.body, self.dialect.has_extensions());
        // Expressions are numbered so that a variable is bound before its uses.
        roots.sort_unstable_by_key(|root| root.expr);
        for root in roots {
            let is_literal = self.body.string(root.expr).is_some();
            match root.role {
                Role::Glob | Role::NameRegex if is_literal => self.name_pattern(root),
                Role::Path if is_literal && self.record.is_none() => {}
                _ => self.whole_expression(root),
            }
        }
    }

    /// The problems of one expression, with these specs' values as cursors.
    pub fn with_cursors(
        db: &Db,
        item: Item,
        expr: ExprId,
        cursors: FxHashMap<Site, bool>,
    ) -> Vec<Problem> {
        let mut this = Inference::new(db, item, None);
        this.table.cursors = cursors;
        this.allow_for_size();
        let mut roots = Roots::of(this.body, false);
        // A generator passes its cursors on to whatever uses its variable.
        let variable = roots.iter().find(|root| root.expr == expr).and_then(|root| root.binder);
        let is_use =
            |it| matches!(this.body.exprs[it], Expr::Local(own, _) if Some(own) == variable);
        roots.retain(|root| match root.expr < expr {
            true => root.binder.is_some(),
            false => root.expr == expr || this.body.descendants(root.expr).any(is_use),
        });
        roots.sort_unstable_by_key(|root| root.expr);
        for root in roots {
            if root.expr <= expr {
                this.problems.clear();
            }
            match root.role {
                Role::Glob | Role::NameRegex => this.name_pattern(root),
                _ => this.whole_expression(root),
            }
        }
        this.problems.retain(|it| it.code != Code::BadPattern);
        this.problems
    }

    fn whole_expression(&mut self, root: Root) {
        let (known, mistakes) = (self.problems.len(), self.mistakes);
        (self.root, self.is_doubtful) = (Some(root), false);
        self.type_variables.clear();
        let (ty, bound) = self.wanted(root);
        self.check(root.expr, Want { ty, role: root.role });
        self.settle_all();
        if let Some(binder) = root.binder {
            self.bind(binder, if self.mistakes > mistakes { UNKNOWN } else { bound });
            self.doubtful_generators.extend(self.is_doubtful.then_some(binder));
        }
        if self.is_doubtful {
            let found = self.problems.split_off(known);
            self.problems.extend(found.into_iter().filter(|it| it.code == Code::BadPattern));
        }
        self.finish_hosted(known);
    }

    /// The type that the expression must have, and the one that its variable then gets.
    fn wanted(&mut self, root: Root) -> (Ty, Ty) {
        let ty = match root.role {
            Role::Generator => {
                let element = self.table.fresh();
                return (self.table.apply(Con::List, [element]), element);
            }
            Role::Plain => self.table.fresh(),
            Role::Passed(name, index) => self.parameter(name, index),
            Role::Path | Role::Glob | Role::NameRegex | Role::Message => {
                self.table.simple(Con::String)
            }
            Role::Regex => self.table.simple(Con::PadsRegex),
            Role::Extent => self.table.simple(Con::Extent),
            Role::Width | Role::Length => self.table.simple(Con::Int),
            _ => self.table.simple(Con::Bool),
        };
        (ty, ty)
    }

    fn parameter(&mut self, name: RefId, index: usize) -> Ty {
        let Some(target) = self.item.target(self.db, name) else { return UNKNOWN };
        // With the wrong number of arguments there is no telling which is meant for what.
        if target.body(self.db).parameters.len() != self.body.refs[name].arguments.len() {
            return UNKNOWN;
        }
        let own = self.helpers.get(&(target, target.name(self.db))).map(|&it| self.table.node(it));
        let types = self.parameters.entry((self.item, name)).or_insert_with(|| match own {
            Some(Node::Apply(_, types)) => types,
            _ => parameter_types(&mut self.table, target),
        });
        types[index]
    }
}

struct Roots<'b> {
    body: &'b Body,
    all: Vec<Root>,
}

impl Roots<'_> {
    fn of(body: &Body, computes_counts: bool) -> Vec<Root> {
        let mut roots = Roots { body, all: Vec::new() };
        body.specs.iter().for_each(|(id, spec)| roots.spec(Part::Spec(id), spec));
        roots.pads(computes_counts);
        for (id, data) in body.data.iter() {
            match *data {
                Data::Name(name) => roots.arguments(Part::Data(id), name),
                Data::Unique { ref among, .. } => {
                    among.iter().for_each(|&it| roots.add(Part::Data(id), it, Role::Plain, None));
                }
                Data::Checked { check, .. } => roots.check(Part::Data(id), check),
                _ => {}
            }
        }
        for (id, term) in body.terms.iter() {
            if let Term::Array { length: Length::Computed(length), .. } = *term {
                roots.add(Part::Term(id), length, Role::Length, None);
            }
        }
        roots.all
    }

    fn add(&mut self, holder: Part, expr: ExprId, role: Role, binder: Option<BinderId>) {
        self.all.push(Root { expr, role, holder, binder });
    }

    fn check(&mut self, holder: Part, check: Check) {
        self.add(holder, check.condition, Role::Predicate, None);
        check.message.into_iter().for_each(|it| self.add(holder, it, Role::Message, None));
    }

    fn arguments(&mut self, holder: Part, name: RefId) {
        for (index, &argument) in self.body.refs[name].arguments.iter().enumerate() {
            self.add(holder, argument, Role::Passed(name, index), None);
        }
    }

    fn spec(&mut self, holder: Part, spec: &Spec) {
        match *spec {
            Spec::Path { path, .. } => self.add(holder, path, Role::Path, None),
            Spec::Where { check, .. } => self.check(holder, check),
            Spec::Name(name) | Spec::Pads(name) => self.arguments(holder, name),
            Spec::Dir(ref directory) => {
                for it in &directory.lets {
                    self.add(holder, it.value, Role::Plain, Some(it.binder));
                }
            }
            Spec::Comprehension { ref clauses, .. } => {
                clauses.iter().for_each(|clause| self.clause(holder, clause));
            }
            _ => {}
        }
    }

    fn clause(&mut self, holder: Part, clause: &Clause) {
        let Clause::Generator { variable, source, .. } = clause else {
            return self.add(holder, clause.expr(), Role::Guard, None);
        };
        let role = match source {
            Source::List(_) => Role::Generator,
            Source::Glob(_) => Role::Glob,
            Source::Regex(_) => Role::NameRegex,
        };
        self.add(holder, clause.expr(), role, Some(*variable));
    }

    fn pads(&mut self, computes_counts: bool) {
        let role = |pads: &Pads| match *pads {
            Pads::PaddedInt(width) | Pads::PaddedFloat(width) => Some((width, Role::Width)),
            Pads::String(end) | Pads::List { terminator: end, .. }
                if computes_counts && !builds_regex(self.body, end) =>
            {
                Some((end, Role::Extent))
            }
            _ => None,
        };
        let roles: FxHashMap<PadsId, Role> = self.body.pads.values().filter_map(role).collect();
        for (id, pads) in self.body.pads.iter() {
            let holder = Part::Pads(id);
            match *pads {
                Pads::Fixed(Fixed::Computed(expr)) => {
                    self.add(holder, expr, roles.get(&id).copied().unwrap_or(Role::Regex), None);
                }
                Pads::Name(name) => self.arguments(holder, name),
                Pads::Checked { check, .. } => self.check(holder, check),
                _ => {}
            }
        }
    }
}

/// Where `RE` or `REd` is written a regex is wanted, which tells it from a datatype's own `RE`.
fn builds_regex(body: &Body, end: PadsId) -> bool {
    let Pads::Fixed(Fixed::Computed(root)) = body.pads[end] else { return false };
    body.descendants(root).any(|it| {
        matches!(&body.exprs[it], Expr::Constructor(name, _) if matches!(&**name, "RE" | "REd"))
    })
}
