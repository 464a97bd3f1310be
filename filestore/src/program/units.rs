//! Settles what the names in expressions mean.

use std::sync::OnceLock;

use analysis::hir::{
    self, BinderId, Body, Def, Expr, ExprId, Facet, Literal, Name, Namespace, Part, Pat, PatId,
    RefId,
};
use analysis::names::{self, Scope, Target};
use analysis::{Db, Item, prelude};
use rustc_hash::FxHashSet;
use syntax::outline::ItemKind;

use super::Compiler;
use crate::eval::{
    Arguments, Check, Code, Helper, Meaning, Unit, Val, Variable, prelude as builtins,
};

/// Libraries that put other functions under the prelude's names.
const REPLACEMENTS: [&str; 7] =
    ["Async", "Base", "Batteries", "Containers", "Core", "Core_kernel", "StdLabels"];

impl Compiler<'_> {
    pub fn code(&mut self, item: Item, expr: ExprId) -> Code {
        Code { unit: self.unit(item), expr, site: self.site(item, Part::Expr(expr)) }
    }

    pub fn check(&mut self, item: Item, check: hir::Check) -> Check {
        let message = check.message.map(|message| self.code(item, message));
        Check { condition: self.code(item, check.condition), message, is_warning: check.is_warning }
    }

    /// Those that `item` gives where it names a definition.
    pub fn arguments(&mut self, item: Item, name: RefId) -> Arguments {
        let db = self.db;
        let parameters = item.target(db, name).into_iter().flat_map(|it| &it.body(db).parameters);
        let pairs = parameters.zip(&item.body(db).refs[name].arguments);
        Arguments(pairs.map(|(&binder, &expr)| (binder, self.code(item, expr))).collect())
    }

    pub fn variable(&mut self, item: Item, binder: BinderId) -> Variable {
        let unit = self.unit(item);
        let uses = |facet| self.unit_sources[unit].1.contains(&(binder, facet));
        let [value, metadata, attributes] =
            [Facet::Value, Facet::Metadata, Facet::Attributes].map(uses);
        Variable { binder, value, metadata, attributes }
    }

    fn unit(&mut self, item: Item) -> usize {
        *self.units.entry(item).or_insert_with(|| {
            let (index, body) =
                (self.program.expressions.units.len(), analysis::hir::body(self.db, item));
            let used = body.exprs.values().filter_map(|expr| match *expr {
                Expr::Local(binder, facet) => Some((binder, facet)),
                _ => None,
            });
            self.unit_sources.push((item, used.collect()));
            self.program.expressions.units.push(Unit {
                index,
                body: body.clone(),
                meanings: Vec::new(),
                direct: Vec::new(),
            });
            index
        })
    }

    /// Resolving a unit may add those of the helpers that it uses.
    pub fn resolve_units(&mut self) {
        let mut next = 0;
        while let Some(&(item, _)) = self.unit_sources.get(next) {
            let body = item.body(self.db);
            let meanings = body.exprs.values().map(|expr| self.meaning(item, body, expr)).collect();
            let unit = &mut self.program.expressions.units[next];
            unit.meanings = meanings;
            unit.direct = unit.find_direct();
            next += 1;
        }
        let files: FxHashSet<_> = self.units.keys().map(|item| item.file(self.db)).collect();
        self.program.expressions.may_shadow_prelude = self.program.expressions.dialect.has_host()
            && files.into_iter().any(|file| may_shadow_prelude(self.db, file));
    }

    fn meaning(&mut self, item: Item, body: &Body, expr: &Expr) -> Meaning {
        let constant = |value: Option<Val>| Meaning::Constant(value.unwrap_or(Val::Unknown));
        match expr {
            Expr::Missing | Expr::Opaque(_) => constant(None),
            Expr::Literal(literal) => Meaning::Constant(literal_value(literal)),
            Expr::Constructor(name, None) => {
                Meaning::Constant(Val::Variant(builtins::bare(name).into(), None))
            }
            Expr::Qualified(name) => constant(builtin(self.db, item, name)),
            Expr::Global(id) => {
                let name = &body.refs[*id].name;
                match &names::resolve(self.db, item)[*id] {
                    Target::Item(owner) => {
                        self.helper(*owner, name).map_or(constant(None), Meaning::Helper)
                    }
                    Target::Ambiguous(_) => constant(None),
                    Target::Unknown => constant(
                        opened(self.db, item, name).or_else(|| builtin(self.db, item, name)),
                    ),
                }
            }
            _ => Meaning::Open,
        }
    }

    fn helper(&mut self, owner: Item, name: &Name) -> Option<usize> {
        let body = owner.body(self.db);
        let Def::Helpers { bindings, .. } = &body.def else { return None };
        let (binding, binder) =
            bindings.iter().find_map(|it| Some((it, binder_in(body, it.pattern, name)?)))?;
        let unit = self.unit(owner);
        Some(*self.helpers.entry((owner, binder)).or_insert_with(|| {
            self.program.expressions.helpers.push(Helper {
                unit,
                binding: binding.clone(),
                binder,
                value: OnceLock::new(),
            });
            self.program.expressions.helpers.len() - 1
        }))
    }
}

fn literal_value(literal: &Literal) -> Val {
    match literal {
        Literal::Unit => Val::Unit,
        Literal::Bool(value) => Val::Bool(*value),
        Literal::Int(value) => Val::Int(*value),
        Literal::Float(bits) => Val::Float(f64::from_bits(*bits)),
        Literal::Char(value) => Val::Char(*value),
        Literal::String(bytes) => Val::string(bytes.to_vec()),
    }
}

fn binder_in(body: &Body, pattern: PatId, name: &Name) -> Option<BinderId> {
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match &body.pats[pattern] {
            Pat::Bind(binder) | Pat::Alias(_, binder) if body.binders[*binder].name == *name => {
                return Some(*binder);
            }
            Pat::Alias(inner, _) | Pat::Annotated(inner, _) | Pat::Constructor(_, Some(inner)) => {
                pending.push(*inner)
            }
            Pat::Tuple(parts) | Pat::List(parts) | Pat::Or(parts) => pending.extend(parts),
            Pat::Cons(head, tail) => pending.extend([head, tail]),
            Pat::Record(fields) => pending.extend(fields.iter().map(|field| field.1)),
            _ => {}
        }
    }
    None
}

/// A name of the prelude, unless the host defines a module of its own that hides it.
fn builtin(db: &Db, item: Item, name: &str) -> Option<Val> {
    let is_hidden = |(module, _): (&str, _)| {
        Scope::of(db, item).lookup(db, Namespace::Helper, &module.into()) != Target::Unknown
    };
    let is_qualified = name.starts_with(char::is_uppercase);
    let entry = prelude::lookup(name).filter(|entry| entry.is_in(item.dialect(db)))?;
    let value = match builtins::lookup(entry) {
        // `max_int` and `min_int`
        Some(Val::Int(limit)) if item.dialect(db).has_short_ints() => Some(Val::Int(limit >> 1)),
        value => value,
    };
    value.filter(|_| !(is_qualified && name.split_once('.').is_some_and(is_hidden)))
}

/// `length` after `open List`.
fn opened(db: &Db, item: Item, name: &str) -> Option<Val> {
    let index = item.file(db).index(db);
    let opens = index.imports.iter().rev().map(|import| import.item);
    let mut above = opens
        .filter(|&it| it.kind(db) == ItemKind::Open && index.position(it) < index.position(item));
    above.find_map(|open| builtin(db, item, &format!("{}.{name}", open.name(db))))
}

fn may_shadow_prelude(db: &Db, file: analysis::File) -> bool {
    let mut opens = file.index(db).imports.iter().map(|import| import.item.name(db));
    names::unseen_import(db, file).is_some()
        || opens.any(|module| REPLACEMENTS.contains(&module.split('.').next().unwrap_or_default()))
}
