//! What is said when a type is not the one that its place needs.

use super::Inference;
use crate::hir::{Expr, ExprId, Name, Part, RefId};
use crate::problem::{Code, Problem};
use crate::text::count;
use crate::types::print::SHORT;
use crate::types::table::{Clash, Con, Node, Ty};

/// The type that a place needs, and why.
#[derive(Clone, Copy)]
pub struct Want {
    pub ty: Ty,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    Path,
    Generator,
    Glob,
    NameRegex,
    Guard,
    Predicate,
    /// In a PADS description.
    Regex,
    /// What ends a PADS string or list.
    Extent,
    Width,
    /// Of an array.
    Length,
    /// After `else`.
    Message,
    /// For the parameter with this index of the definition with this name.
    Passed(RefId, usize),
    Condition,
    /// Of this function, constructor or operator.
    Argument(ExprId),
    Branch,
    Element,
    Annotated,
    Pattern,
}

impl Want {
    pub fn plain(ty: Ty) -> Want {
        Want { ty, role: Role::Plain }
    }
}

impl Inference<'_> {
    pub(super) fn expect(&mut self, part: Part, found: Ty, want: Want) {
        let Err(clash) = self.table.unify(want.ty, found) else { return };
        let mut problem =
            Problem::new(Code::TypeMismatch, self.site(part), self.message(found, want));
        problem.help = match clash {
            Clash::ContainsItself => Some("the type would have to contain itself".into()),
            Clash::Different if want.role == Role::Pattern => None,
            Clash::Different => self.advice(found, want),
        };
        self.report(problem);
        self.table.forget(found);
        self.table.forget(want.ty);
    }

    fn message(&mut self, found: Ty, want: Want) -> String {
        let callee = if let Role::Argument(id) = want.role { self.callee(id) } else { None };
        let mut printer = self.table.printer(SHORT);
        let wanted =
            if want.role == Role::Generator { String::new() } else { printer.quoted(want.ty) };
        let found = printer.quoted(found);
        let rule = match (want.role, callee) {
            (Role::Path, _) => "a path must be a `string`",
            (Role::Generator, _) => "a generator must be a list",
            (Role::Guard, _) => "a guard must be a `bool`",
            (Role::Predicate, _) => "a predicate must be a `bool`",
            (Role::Condition, _) => "a condition must be a `bool`",
            (Role::Regex, _) => "a `$…$` in a PADS type must be a regular expression",
            (Role::Extent, _) => "a `$…$` here must be an `int` or a regular expression",
            (Role::Width, _) => "a width must be an `int`",
            (Role::Length, _) => "an array's length must be an `int`",
            (Role::Message, _) => "a message must be a `string`",
            (Role::Glob | Role::NameRegex, _) => "a pattern must be a `string`",
            (Role::Passed(name, index), _) => {
                let target = self.item.target(self.db, name).map(|it| it.body(self.db));
                let parameter = target.map_or("", |it| &it.binders[it.parameters[index]].name);
                &format!("`{}` expects {wanted} for `{parameter}`", self.body.refs[name].name)
            }
            (Role::Branch, _) => &format!("the branches before this one have type {wanted}"),
            (Role::Element, _) => &format!("the elements before this one have type {wanted}"),
            (Role::Annotated, _) => &format!("the annotation says {wanted}"),
            (Role::Pattern, _) => {
                return format!("this pattern matches {found}, but the value has type {wanted}");
            }
            (_, Some(callee)) => &format!("`{callee}` expects {wanted} here"),
            _ => &format!("expected {wanted}"),
        };
        format!("{rule}, but this has type {found}")
    }

    /// The name of a function, constructor or operator, as it was written.
    fn callee(&self, id: ExprId) -> Option<Name> {
        Some(match &self.body.exprs[id] {
            Expr::Global(id) => self.body.refs[*id].name.trim_start_matches('~').into(),
            Expr::Local(binder, facet) => {
                format!("{}{}", self.body.binders[*binder].name, facet.suffix()).into()
            }
            Expr::Qualified(name) | Expr::Constructor(name, _) => name.clone(),
            Expr::And(..) => "&&".into(),
            Expr::Or(..) => "||".into(),
            _ => return None,
        })
    }

    fn advice(&mut self, found: Ty, want: Want) -> Option<String> {
        let operator = if let Role::Argument(id) = want.role { self.callee(id) } else { None };
        let wanted = self.table.con(want.ty)?;
        let Node::Apply(con, parts) = self.table.head(found) else { return None };
        let holds_wanted = parts.first().is_some_and(|&it| self.table.con(it) == Some(wanted));
        let advice = match (con, wanted, operator.as_deref()) {
            (Con::String, Con::Int, Some("+")) => "strings are joined with `^`",
            (Con::Float, Con::Int, Some(sign @ ("+" | "-" | "*" | "/"))) => {
                &format!("the operator for floats is `{sign}.`")
            }
            (Con::Int, Con::String, _) => "convert it with `string_of_int`",
            (Con::Float, Con::String, _) => "convert it with `string_of_float`",
            (Con::String, Con::Int, _) => "convert it with `int_of_string`",
            (Con::String, Con::Float, _) => "convert it with `float_of_string`",
            (Con::Int, Con::Float, _) => "convert it with `float_of_int`",
            (Con::Float, Con::Int, _) => "convert it with `int_of_float`",
            (Con::String, Con::Char, _) => "a character is written between single quotes",
            (Con::String, Con::PadsRegex | Con::Extent, _) => "put `RE` before it",
            (Con::String, Con::StrRegex, _) => "compile it with `Str.regexp`",
            (Con::String, Con::List, _) if want.role == Role::Generator => {
                "split it with `lines` or `words`"
            }
            (Con::List, Con::Set, _) => "convert it with `Set.of_list`",
            (Con::Set, Con::List, _) => "`Set.elements` lists its members",
            (Con::Map, Con::List, _) => "`Map.bindings` lists its entries",
            (Con::PathMap, Con::List, _) => "`PathMap.bindings` lists its entries",
            (Con::List, Con::String, _) if want.role == Role::Path && holds_wanted => {
                "for one entry for each name, write `[name :: … | name <- $…$]`"
            }
            (Con::Option, ..) if holds_wanted && con != wanted => {
                "it may be `None`: take it apart with `match`"
            }
            (Con::Arrow, ..) if con != wanted => "it is a function, so an argument may be missing",
            _ => return None,
        };
        Some(advice.into())
    }

    pub(super) fn too_many_arguments(&mut self, id: ExprId, ty: Ty, takes: usize, given: usize) {
        let name = self.callee(id).map_or("this".into(), |name| format!("`{name}`"));
        let ty = self.table.printer(SHORT).quoted(ty);
        let site = self.site(Part::Expr(id));
        self.report(match takes {
            0 => {
                let message = format!("{name} is given an argument, but has type {ty}");
                Problem::new(Code::TypeMismatch, site, message).help("only a function takes one")
            }
            _ => {
                let takes = count(takes as u128, "argument", "arguments");
                let message = format!("{name} takes {takes}, but is given {given}");
                Problem::new(Code::TypeMismatch, site, message).help(format!("it has type {ty}"))
            }
        });
    }
}
