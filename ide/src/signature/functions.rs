//! Calls inside `$…$`: of helpers, the prelude, local functions and constructors.

use std::cell::OnceCell;

use analysis::hir::{Body, Def, Expr, ExprId, Facet, Name, Part, Pat, PatId};
use analysis::types::{Type, Types};
use analysis::{Item, prelude, printf};
use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind as K, SyntaxNode, literal};

use super::{Cursor, Signature};
use crate::sites::documentation;

/// How many nodes of a function's type are shown.
const MAX_NODES: usize = 120;

pub(super) struct Functions<'a> {
    cursor: &'a Cursor<'a>,
    types: OnceCell<Types<'a>>,
}

/// What is called.
struct Function {
    /// Its parameters' types, then its result's.
    types: Vec<String>,
    /// What its definition calls the first parameters.
    names: Vec<Name>,
    documentation: Option<String>,
}

impl<'a> Functions<'a> {
    pub fn new(cursor: &'a Cursor<'a>) -> Functions<'a> {
        Functions { cursor, types: OnceCell::new() }
    }

    /// `node` is a call, or a function that has no argument yet.
    pub fn signature(&self, node: &SyntaxNode) -> Option<Signature> {
        let (head, arguments) = call(node)?;
        (head.range().end() < self.cursor.offset).then_some(())?;
        let part = self.part(&head)?;
        let Function { mut types, names, documentation } = self.function(part)?;
        if let Some(taken) = format_arguments(&head, &arguments) {
            types.splice(1.., taken.into_iter().chain(["string"]).map(String::from));
        }
        // A call without its arguments spoils the type of the function that it stands in.
        if types.len() <= names.len() {
            types = vec!["_".into(); names.len() + 1];
        }
        let result = types.pop()?;
        let here = self.types().part(part).map(|it| split_arrows(&printed(it))).unwrap_or_default();
        let parameter = |(index, ty): (usize, &String)| {
            let instance = here.get(index).filter(|it| ty.contains('\'') && !it.contains('\''));
            let text = match names.get(index) {
                _ if names.is_empty() => ty.clone(),
                name => format!("({} : {ty})", name.map_or("_", Name::as_str)),
            };
            (text, instance.filter(|it| *it != "_").map(|it| format!("Here: `{it}`.")))
        };
        let name = match head {
            ast::Expr::Paren(_) => "(…)".into(),
            _ => head.syntax().to_string().split_whitespace().collect::<Vec<_>>().join(" "),
        };
        let (opening, separator, closing) = match names.is_empty() {
            true => (format!("{name} : "), " -> ", format!(" -> {result}")),
            false => (format!("{name} "), " ", format!(" : {result}")),
        };
        let (parameters, active) =
            (types.iter().enumerate().map(parameter), self.active(&arguments));
        let signature = Signature::new([&opening, separator, &closing], parameters, active);
        Some(signature.documented(documentation))
    }

    fn types(&self) -> &Types<'a> {
        self.types.get_or_init(|| Types::of(self.cursor.db, self.cursor.item))
    }

    /// A labelled argument is for the first parameter, wherever it stands.
    fn active(&self, arguments: &[ast::Expr]) -> usize {
        let is_labelled = |it: &&ast::Expr| matches!(it, ast::Expr::Labelled(_));
        let offset = self.cursor.offset;
        if arguments.iter().filter(is_labelled).any(|it| it.range().contains_inclusive(offset)) {
            return 0;
        }
        arguments.iter().filter(|it| is_labelled(it) || it.range().end() < offset).count()
    }

    fn part(&self, head: &ast::Expr) -> Option<Part> {
        let mut head = head.clone();
        while let ast::Expr::Paren(paren) = &head {
            head = paren.expr()?;
        }
        let mut parts = self.cursor.item.source_map(self.cursor.db).iter();
        let found = parts.find(|&(part, range)| match (part, &head) {
            (Part::Label(_), ast::Expr::Constructor(_)) => head.range().contains_range(range),
            (Part::Expr(_), _) => range == head.range(),
            _ => false,
        });
        Some(found?.0)
    }

    fn function(&self, part: Part) -> Option<Function> {
        let (Cursor { db, item, .. }, types) = (self.cursor, self.types());
        let plain = |ty: &str, documentation: Option<&str>| Function {
            types: split_arrows(ty),
            names: Vec::new(),
            documentation: documentation.map(Into::into),
        };
        let Part::Expr(id) = part else {
            let member = types.member(part)?;
            let written = member.site.and_then(|site| documentation(*db, site));
            return Some(plain(&member.ty, written.as_deref().or(member.documentation)));
        };
        let body = item.body(*db);
        let built_in = match &body.exprs[id] {
            Expr::Global(name) if let Some(helper) = item.target(*db, *name) => {
                return self.helper(helper, &body.refs[*name].name);
            }
            Expr::Global(name) => prelude::lookup(&body.refs[*name].name),
            Expr::Qualified(name) => prelude::lookup(name),
            Expr::Local(binder, Facet::Value) => {
                let ty = types.binder(*binder, Facet::Value)?;
                let is_bound = |pattern: PatId| body.pats[pattern] == Pat::Bind(*binder);
                let names = parameter_names(body, bound_value(body, is_bound));
                return Some(Function { names, ..plain(&printed(ty), None) });
            }
            _ => None,
        };
        // With no type here, the host has given the name another meaning.
        let here = types.part(part)?;
        Some(match built_in {
            Some(entry) => plain(entry.signature, Some(entry.documentation)),
            None => plain(&printed(here), None),
        })
    }

    fn helper(&self, helper: Item, name: &Name) -> Option<Function> {
        let (db, body) = (self.cursor.db, helper.body(self.cursor.db));
        let is_bound = |pattern: PatId| matches!(body.pats[pattern], Pat::Bind(it) if body.binders[it].name == *name);
        let ty = match self.types().helper(helper, name) {
            Some(ty) => printed(ty),
            // A helper with a mistake has no type for its users, but has one for itself.
            None => {
                let (binder, _) = body.binders.iter().find(|(_, it)| it.name == *name)?;
                printed(Types::of(db, helper).binder(binder, Facet::Value)?)
            }
        };
        Some(Function {
            types: split_arrows(&ty),
            names: parameter_names(body, bound_value(body, is_bound)),
            documentation: documentation(db, helper.site(Part::Name)),
        })
    }
}

/// The function and its arguments.
fn call(node: &SyntaxNode) -> Option<(ast::Expr, Vec<ast::Expr>)> {
    let is_in_call =
        node.parent().is_some_and(|it| matches!(it.kind(), K::CallExpr | K::LabelledExpr));
    match ast::Expr::cast(node.clone())? {
        ast::Expr::Call(call) => Some((call.parts().next()?, call.parts().skip(1).collect())),
        head @ (ast::Expr::Name(_)
        | ast::Expr::Constructor(_)
        | ast::Expr::Operator(_)
        | ast::Expr::Paren(_)) => (!is_in_call).then_some((head, Vec::new())),
        _ => None,
    }
}

/// The types that the format of a `Printf.sprintf` asks for.
fn format_arguments(head: &ast::Expr, arguments: &[ast::Expr]) -> Option<Vec<&'static str>> {
    head.syntax().to_string().ends_with("Printf.sprintf").then_some(())?;
    let format = literal::unquote(ast::token(arguments.first()?.syntax(), K::String)?.text());
    let pieces = printf::parse(&format).ok()?;
    Some(printf::conversions(&pieces).map(|it| it.takes).collect())
}

/// The value of the first `let` whose pattern `is_bound` accepts.
fn bound_value(body: &Body, is_bound: impl Fn(PatId) -> bool) -> Option<ExprId> {
    let top = match &body.def {
        Def::Helpers { bindings, .. } => &bindings[..],
        _ => &[],
    };
    let local = body.exprs.values().flat_map(|expr| match expr {
        Expr::Let { bindings, .. } => &bindings[..],
        _ => &[],
    });
    top.iter().chain(local).find(|it| is_bound(it.pattern)).map(|it| it.value)
}

fn parameter_names(body: &Body, function: Option<ExprId>) -> Vec<Name> {
    let Some(Expr::Fun(parameters, _)) = function.map(|id| &body.exprs[id]) else {
        return Vec::new();
    };
    let name = |&pattern: &PatId| {
        let inner = if let Pat::Annotated(inner, _) = body.pats[pattern] { inner } else { pattern };
        match body.pats[inner] {
            Pat::Bind(binder) | Pat::Alias(_, binder) => body.binders[binder].name.clone(),
            _ => "_".into(),
        }
    };
    parameters.iter().map(name).collect()
}

fn printed(ty: Type) -> String {
    ty.line_of(MAX_NODES)
}

/// The parts of a printed type between its outermost arrows.
fn split_arrows(ty: &str) -> Vec<String> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in ty.char_indices() {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        if depth == 0 && ty[at..].starts_with("->") {
            parts.push(ty[start..at].trim().to_owned());
            start = at + 2;
        }
    }
    parts.push(ty[start..].trim().to_owned());
    parts
}
