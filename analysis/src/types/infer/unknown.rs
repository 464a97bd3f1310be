//! Why a name in an expression means nothing, and what was probably meant.

use rustc_hash::FxHashMap;

use super::{Inference, Role};
use crate::hir::{
    BinderId, BinderKind, Body, Clause, Data, Def, ExprId, Facet, Name, Namespace, Pads, Part,
    RefId, Spec, Term,
};
use crate::names::{Scope, Target};
use crate::prelude;
use crate::problem::{Code, Problem};
use crate::text::{closest, list};
use crate::types::table::{Ty, UNKNOWN};

/// Where a binder of an enclosing construct stands, seen from an expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Earlier,
    Own,
    Later,
}

impl Inference<'_> {
    pub(super) fn unknown_variable(&mut self, id: RefId) -> Ty {
        if self.dialect.has_host() {
            return UNKNOWN;
        }
        let name = &self.body.refs[id].name;
        let noun = if name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            "value"
        } else {
            "operator"
        };
        let message = format!("there is no {noun} named `{name}`");
        let plain = Problem::new(Code::UnknownName, self.site(Part::Ref(id)), message);
        let problem = match self.explains() {
            true => {
                let around = self.binders_around();
                let is_excused = self.excuses_unknown_names();
                self.misplaced(name, &around, plain.clone())
                    .or_else(|| (!is_excused).then(|| self.misspelt(name, &around, plain)))
            }
            false => Some(plain).filter(|_| !self.excuses_unknown_names()),
        };
        problem.into_iter().for_each(|problem| self.report(problem));
        UNKNOWN
    }

    /// The name exists, but not here.
    pub(super) fn misplaced(
        &self,
        name: &str,
        around: &[(BinderId, Order)],
        plain: Problem,
    ) -> Option<Problem> {
        let say = |message: String| Problem { message, ..plain.clone() };
        let binders = &self.body.binders;
        let find = |facet: Facet| {
            let stem = name.strip_suffix(facet.suffix())?;
            around.iter().find(|(binder, _)| binders[*binder].name == stem).copied()
        };
        if let Some((binder, order)) = find(Facet::Value).or_else(|| find(Facet::Metadata)) {
            let own = &binders[binder].name;
            let problem = match (binders[binder].kind, order) {
                (BinderKind::Generator, Order::Earlier) => {
                    let problem = say(format!("a generator's variable has no `{name}`"));
                    return Some(problem.help(format!("a guard can use `{own}_att`")));
                }
                (BinderKind::Generator, _) => say(format!("`{own}` is used before its generator"))
                    .help("a clause sees only the generators to its left"),
                (_, Order::Earlier) => {
                    say(format!("`{own}` is only a value, so it has no `{name}`"))
                }
                (BinderKind::Let(_), Order::Own) => {
                    say(format!("`{own}` cannot use its own value"))
                        .help("for recursion, write a helper with `let rec`")
                }
                (BinderKind::Let(_), _) => say(format!("`{own}` is used before its `let`"))
                    .help(format!("an entry sees only those before it: move `{own}` up")),
                (kind, Order::Own) => say(format!("the field `{own}` cannot use its own value"))
                    .help(match kind {
                        BinderKind::PadsField(_) | BinderKind::DataField(_) => {
                            "to check it, write `[x : … | $…$]`"
                        }
                        BinderKind::StructField => "a length can use only the fields before it",
                        _ => "a `where` can check it, under the name `this`",
                    }),
                _ => say(format!("`{own}` is a later field, so it is not loaded yet"))
                    .help(format!("a field sees only those before it: move `{own}` up")),
            };
            return Some(problem.related(self.site(Part::Binder(binder)), "defined here"));
        }
        if let Some((binder, _)) = find(Facet::Attributes) {
            let own = &binders[binder].name;
            return Some(match binders[binder].kind {
                BinderKind::Generator => say(format!(
                    "`{name}` can be used only in a guard, after the generator of `{own}`"
                )),
                BinderKind::Field(_) | BinderKind::PadsField(_) => {
                    say(format!("a field has no `{name}`"))
                        .help(format!("its attributes are in `{own}_md.info`"))
                }
                _ => say(format!("`{own}` is only a value, so it has no `{name}`")),
            });
        }
        if matches!(name, "this" | "this_md" | "this_att") {
            let problem = say(format!("`{name}` can be used only in a `where`"));
            return Some(problem.help(match self.body.def {
                Def::Pads(_) | Def::Data(_) => "in `[x : … | $…$]`, the value is `x`",
                Def::Helpers { .. } => "pass it to the helper as an argument",
                _ => "it is the value that `spec where $…$` checks",
            }));
        }
        let is_own =
            matches!(self.body.def, Def::Helpers { .. }) && self.item.name(self.db) == name;
        is_own.then(|| {
            say(format!("`{name}` uses itself, but is not recursive"))
                .help(format!("write `let rec {name}`"))
        })
    }

    pub(super) fn misspelt(
        &self,
        name: &Name,
        around: &[(BinderId, Order)],
        problem: Problem,
    ) -> Problem {
        let (db, scope) = (self.db, Scope::of(self.db, self.item));
        if let Some((binder, _)) = self.body.binders.iter().find(|(_, it)| it.name == *name) {
            let problem = problem.related(self.site(Part::Binder(binder)), "defined here");
            return problem.help(format!("this `{name}` is not in scope here"));
        }
        let mut locals = Vec::new();
        for &(binder, _) in around.iter().filter(|(_, order)| *order == Order::Earlier) {
            let binder = &self.body.binders[binder];
            let facets: &[Facet] = match binder.kind {
                BinderKind::This(_) => &[Facet::Value, Facet::Metadata, Facet::Attributes],
                BinderKind::Generator if self.root.is_some_and(|it| it.role == Role::Guard) => {
                    &[Facet::Value, Facet::Attributes]
                }
                BinderKind::Field(_) | BinderKind::PadsField(_) | BinderKind::PadsValue(_) => {
                    &[Facet::Value, Facet::Metadata]
                }
                _ => &[Facet::Value],
            };
            locals.extend(facets.iter().map(|it| format!("{}{}", binder.name, it.suffix())));
        }
        let variables = self.body.binders.values().filter(|it| it.kind == BinderKind::Variable);
        let helper = scope.similar(db, Namespace::Helper, name);
        let names = locals.iter().map(String::as_str).chain(variables.map(|it| &*it.name));
        let names = names.chain(helper.as_deref()).chain(prelude::entries().map(|it| it.name));
        let is_member = |it: &&str| it.split_once('.').is_some_and(|(_, member)| member == name);
        let members: Vec<&str> = prelude::entries().map(|it| it.name).filter(is_member).collect();
        if scope.lookup(db, Namespace::Spec, name) != Target::Unknown {
            problem
                .help(format!("`{name}` is a spec; to use its value, load it in an earlier field"))
        } else if let Some(advice) = prelude::instead_of(name) {
            problem.help(advice)
        } else if let Some(near) = closest(name, names) {
            problem.suggest("value", Some(near))
        } else if members.is_empty() {
            problem
        } else {
            problem.help(format!("the prelude has {}", list(members, "and")))
        }
    }

    pub(super) fn unknown_member(&mut self, id: ExprId, name: &str) -> Ty {
        if self.dialect.has_host() {
            return UNKNOWN;
        }
        let (module, member) = name.rsplit_once('.').unwrap_or_default();
        let all = || prelude::entries().filter(|it| it.name.starts_with(char::is_uppercase));
        let all = || all().filter_map(|it| it.name.split_once('.'));
        let mut modules: Vec<&str> = all().map(|it| it.0).collect();
        modules.dedup();
        let site = self.site(Part::Expr(id));
        let problem = if let Some(advice) = prelude::instead_of(name) {
            Problem::new(Code::UnknownName, site, format!("the prelude has no `{name}`"))
                .help(advice)
        } else if modules.contains(&module) || module == "Stdlib" {
            let near = closest(member, all().filter(|it| it.0 == module).map(|it| it.1));
            let message = format!("the prelude's `{module}` has no `{member}`");
            let problem = Problem::new(Code::UnknownName, site, message);
            problem.suggest("function", near.map(|near| format!("{module}.{near}")))
        } else {
            let message = format!("there is no module named `{module}`");
            let problem = Problem::new(Code::UnknownName, site, message);
            match closest(module, &modules) {
                Some(near) => problem.suggest("function", Some(format!("{near}.{member}"))),
                None => problem.help(format!("the prelude has {}", list(modules, "and"))),
            }
        };
        self.report(problem);
        UNKNOWN
    }

    /// The binders of the constructs around the expression being read, innermost first.
    pub(super) fn binders_around(&self) -> Vec<(BinderId, Order)> {
        let Some(root) = self.root else { return Vec::new() };
        let (parents, body) = (parents(self.body), self.body);
        let mut around = Vec::new();
        let (mut inside, mut at) = (Part::Expr(root.expr), Some(root.holder));
        while let Some(part) = at {
            let mut order = Order::Earlier;
            for (binder, child) in children(body, part) {
                let own = if child == inside { Order::Own } else { order };
                around.extend(binder.map(|binder| (binder, own)));
                order = if own == Order::Earlier { own } else { Order::Later };
            }
            (inside, at) = (part, parents.get(&part).copied());
        }
        around.extend(body.parameters.iter().map(|&binder| (binder, Order::Earlier)));
        around.retain(|&(binder, order)| {
            order == Order::Earlier
                || !matches!(
                    body.binders[binder].kind,
                    BinderKind::This(_) | BinderKind::PadsValue(_) | BinderKind::DataValue(_)
                )
        });
        around
    }
}

fn parents(body: &Body) -> FxHashMap<Part, Part> {
    let specs = body.specs.iter().map(|it| Part::Spec(it.0));
    let parts = specs
        .chain(body.pads.iter().map(|it| Part::Pads(it.0)))
        .chain(body.data.iter().map(|it| Part::Data(it.0)))
        .chain(body.terms.iter().map(|it| Part::Term(it.0)))
        .chain([Part::Name]);
    parts.flat_map(|part| children(body, part).into_iter().map(move |it| (it.1, part))).collect()
}

/// What a spec or description holds, in the order of loading, each with the name that it gets.
fn children(body: &Body, part: Part) -> Vec<(Option<BinderId>, Part)> {
    let clause = |clause: &Clause| match clause {
        Clause::Generator { variable, .. } => (Some(*variable), Part::Expr(clause.expr())),
        Clause::Guard(guard) => (None, Part::Expr(*guard)),
    };
    let unnamed = |parts: &[_]| parts.iter().map(|&it| (None, Part::Pads(it))).collect();
    match part {
        Part::Spec(id) => match &body.specs[id] {
            Spec::Dir(directory) => {
                let fields = directory.fields.iter().map(|it| (Some(it.0), Part::Spec(it.1)));
                let lets = directory.lets.iter().map(|it| (Some(it.binder), Part::Expr(it.value)));
                let mut entries: Vec<_> = fields.chain(lets).collect();
                entries.sort();
                entries
            }
            Spec::Formatted(formatted) => vec![(None, Part::Data(formatted.data))],
            Spec::Comprehension { spec, clauses, .. } => {
                clauses.iter().map(clause).chain([(None, Part::Spec(*spec))]).collect()
            }
            Spec::Where { spec, this, .. } => vec![(Some(*this), Part::Spec(*spec))],
            other => other.children().into_iter().map(|it| (None, Part::Spec(it))).collect(),
        },
        Part::Data(id) => match &body.data[id] {
            Data::Record { fields, .. } => {
                fields.iter().map(|it| (Some(it.binder), Part::Data(it.data))).collect()
            }
            Data::Checked { value, data, .. } => vec![(Some(*value), Part::Data(*data))],
            other => other.children().into_iter().map(|it| (None, Part::Data(it))).collect(),
        },
        Part::Name if let Def::Struct { fields, .. } = &body.def => {
            fields.iter().map(|it| (Some(it.0), Part::Term(it.1))).collect()
        }
        Part::Term(id) => match body.terms[id] {
            Term::Array { item: inner, .. } | Term::Annotated { term: inner, .. } => {
                vec![(None, Part::Term(inner))]
            }
            _ => Vec::new(),
        },
        Part::Pads(id) => match &body.pads[id] {
            Pads::Record(entries) => entries.iter().map(|it| (it.0, Part::Pads(it.1))).collect(),
            Pads::Variants(all) => all.iter().map(|it| (None, Part::Pads(it.1))).collect(),
            Pads::Checked { value, pads, .. } => vec![(Some(*value), Part::Pads(*pads))],
            Pads::String(end) | Pads::PaddedInt(end) | Pads::PaddedFloat(end) => unnamed(&[*end]),
            Pads::Tuple(parts) => unnamed(parts),
            Pads::List { item, separator, terminator } => {
                unnamed(&[*item, *separator, *terminator])
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
