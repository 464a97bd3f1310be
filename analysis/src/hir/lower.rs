//! Syntax trees to bodies. This file has the items and the scopes of local names.

mod data;
mod expr;
mod layout;
mod pads;
mod pattern;
mod skin;
mod spec;

use rustc_hash::FxHashMap;
use syntax::ast::{self, AstNode};
use syntax::{Parse, SyntaxKind, TextRange};

use super::{
    Binder, BinderId, BinderKind, Body, Check, Def, Facet, Name, Namespace, Part, Ref, RefId,
    SourceMap,
};
use crate::Dialect;

pub(super) fn lower(parse: &Parse, dialect: Dialect) -> (Body, SourceMap) {
    let mut lower = Lower { dialect, ..Lower::default() };
    if let Some(definition) = parse.definition() {
        lower.places.push((Part::Whole, definition.range()));
        lower.places.extend(name_range(&definition).map(|range| (Part::Name, range)));
        lower.parameters(&definition);
        lower.body.def = lower.definition(&definition);
    }
    let mut body = lower.body;
    body.broken = !parse.errors.is_empty();
    body.specs.shrink_to_fit();
    body.skins.shrink_to_fit();
    body.exprs.shrink_to_fit();
    body.binders.shrink_to_fit();
    body.refs.shrink_to_fit();
    (body, SourceMap::new(lower.places))
}

fn name_range(definition: &ast::Definition) -> Option<TextRange> {
    match definition {
        ast::Definition::Import(import) => {
            Some(ast::token(import.syntax(), SyntaxKind::String)?.text_range())
        }
        ast::Definition::Let(_) | ast::Definition::OpaqueLet(_) => {
            Some(definition.syntax().descendants().find_map(ast::Name::cast)?.range())
        }
        _ => Some(ast::child::<ast::Name>(definition.syntax())?.range()),
    }
}

#[derive(Default)]
struct Lower {
    dialect: Dialect,
    body: Body,
    places: Vec<(Part, TextRange)>,
    /// For each visible name, what it means: innermost last.
    scope: FxHashMap<Name, Vec<(BinderId, Facet)>>,
    /// The names in `scope`, in the order they came.
    trail: Vec<Name>,
    /// The generator variables in scope, whose `_att` only a guard sees.
    generators: Vec<BinderId>,
    guarded: bool,
}

fn text(node: &impl AstNode) -> Name {
    node.syntax().first_token().map(|token| token.text().into()).unwrap_or_default()
}

impl Lower {
    fn definition(&mut self, definition: &ast::Definition) -> Def {
        match definition {
            ast::Definition::Import(_) | ast::Definition::OpaqueLet(_) => Def::None,
            ast::Definition::Spec(def) => Def::Spec(self.spec(def.spec())),
            ast::Definition::Skin(def) => Def::Skin(self.skin(def.skin())),
            ast::Definition::Let(def) => self.helpers(def),
            ast::Definition::Ptype(def) => Def::Pads(self.pads(def.pads())),
            ast::Definition::Pdatatype(def) => Def::Pads(self.variants(def)),
            ast::Definition::Type(def) => Def::Data(self.data_definition(def)),
            ast::Definition::Alias(def) => Def::Alias(self.term(def.term())),
            ast::Definition::Struct(def) => self.structure(def),
        }
    }

    fn parameters(&mut self, definition: &ast::Definition) {
        let list = ast::child::<ast::Parameters>(definition.syntax());
        for name in list.iter().flat_map(ast::Parameters::names) {
            let binder = self.binder(Some(name), BinderKind::Parameter);
            self.reveal(binder, &[Facet::Value]);
            self.body.parameters.push(binder);
        }
    }

    fn check(&mut self, condition: Option<ast::Expr>, otherwise: Option<ast::Else>) -> Check {
        Check {
            condition: self.expr(condition),
            message: otherwise.as_ref().map(|it| self.expr(it.message())),
            is_warning: otherwise.is_some_and(|it| ast::has_keyword(it.syntax(), "warn")),
        }
    }

    /// A use of a name, with the arguments after it.
    fn applied(
        &mut self,
        namespace: Namespace,
        name: &ast::NameRef,
        arguments: Option<ast::Arguments>,
    ) -> RefId {
        let id = self.reference(namespace, name);
        let values = arguments.iter().flat_map(ast::Arguments::values);
        self.body.refs[id].arguments = values.map(|value| self.expr(Some(value))).collect();
        id
    }

    fn place(&mut self, part: Part, node: Option<&impl AstNode>) {
        self.places.extend(node.map(|node| (part, node.range())));
    }

    fn reference(&mut self, namespace: Namespace, name: &ast::NameRef) -> RefId {
        self.reference_at(namespace, text(name), name.range())
    }

    fn reference_at(&mut self, namespace: Namespace, name: Name, range: TextRange) -> RefId {
        let id = self.body.refs.alloc(Ref {
            namespace,
            name,
            guarded: self.guarded,
            arguments: Vec::new(),
        });
        self.places.push((Part::Ref(id), range));
        id
    }

    fn binder(&mut self, name: Option<ast::Name>, kind: BinderKind) -> BinderId {
        let binder = Binder { name: name.as_ref().map(text).unwrap_or_default(), kind };
        let id = self.body.binders.alloc(binder);
        self.place(Part::Binder(id), name.as_ref());
        id
    }

    /// Makes a binder's names visible until the enclosing [`Self::scoped`] ends.
    fn reveal(&mut self, binder: BinderId, facets: &[Facet]) {
        for &facet in facets {
            let name =
                smol_str::format_smolstr!("{}{}", self.body.binders[binder].name, facet.suffix());
            self.scope.entry(name.clone()).or_default().push((binder, facet));
            self.trail.push(name);
        }
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (names, generators) = (self.trail.len(), self.generators.len());
        let result = inside(self);
        for name in self.trail.drain(names..) {
            self.scope.get_mut(&name).and_then(Vec::pop);
        }
        self.generators.truncate(generators);
        result
    }

    fn guarding<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.guarded, true);
        let result = inside(self);
        self.guarded = before;
        result
    }
}
