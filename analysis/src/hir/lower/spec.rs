//! Lowers specs.

use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind, SyntaxNode, with_stack};

use super::{Lower, text};
use crate::hir::{
    Binder, BinderKind, Clause, Directory, Expr, Facet, Let, Literal, Name, Namespace, Part,
    Source, Spec, SpecId, Wrapper,
};

impl Lower {
    pub(super) fn spec(&mut self, node: Option<ast::Spec>) -> SpecId {
        with_stack(|| {
            let spec = match &node {
                None => Spec::Missing,
                Some(ast::Spec::Paren(paren)) => return self.spec(paren.spec()),
                Some(node) => self.spec_kind(node).unwrap_or(Spec::Missing),
            };
            let id = self.body.specs.alloc(spec);
            self.place(Part::Spec(id), node.as_ref());
            if let Some(ast::Spec::Format(formatted)) = &node {
                self.place_settings(id, formatted);
            }
            let at = node.and_then(|node| ast::token(node.syntax(), SyntaxKind::At));
            self.places.extend(at.map(|at| (Part::At(id), at.text_range())));
            id
        })
    }

    fn spec_kind(&mut self, node: &ast::Spec) -> Option<Spec> {
        Some(match node {
            ast::Spec::File(_) => Spec::File,
            ast::Spec::Link(_) => Spec::Link,
            ast::Spec::Pads(it) => {
                Spec::Pads(self.applied(Namespace::Pads, &it.name()?, it.arguments()))
            }
            ast::Spec::Binary(it) => Spec::Binary(self.reference(Namespace::Layout, &it.name()?)),
            ast::Spec::Name(it) => {
                Spec::Name(self.applied(Namespace::Spec, &it.name()?, it.arguments()))
            }
            ast::Spec::Url(it) => Spec::Url(self.spec(it.spec())),
            ast::Spec::Path(it) => Spec::Path {
                path: self.expr(it.path()),
                spec: self.spec(it.spec()),
                nocase: ast::has_keyword(it.syntax(), "nocase"),
            },
            ast::Spec::Format(it) => Spec::Formatted(self.formatted(it)?),
            ast::Spec::Wrapper(it) => {
                Spec::Wrapped { wrapper: Wrapper::named(&text(it))?, spec: self.spec(it.spec()) }
            }
            ast::Spec::Option(it) => Spec::Option(self.guarding(|this| this.spec(it.spec()))),
            ast::Spec::Delay(it) => Spec::Delay(self.spec(it.spec())),
            ast::Spec::Apply(it) => {
                Spec::Apply { spec: self.spec(it.spec()), skin: self.skin(it.skin()) }
            }
            ast::Spec::Where(it) => self.scoped(|this| this.predicate(it)),
            ast::Spec::Dir(it) => self.scoped(|this| this.guarding(|this| this.directory(it))),
            ast::Spec::Comprehension(it) => {
                self.scoped(|this| this.guarding(|this| this.comprehension(it)))
            }
            ast::Spec::Paren(_) => return None,
        })
    }

    fn predicate(&mut self, node: &ast::WhereSpec) -> Spec {
        let spec = self.spec(node.spec());
        let this =
            self.body.binders.alloc(Binder { name: "this".into(), kind: BinderKind::This(spec) });
        self.reveal(this, &[Facet::Value, Facet::Metadata, Facet::Attributes]);
        Spec::Where { spec, this, check: self.check(node.condition(), node.otherwise()) }
    }

    fn directory(&mut self, node: &ast::DirSpec) -> Spec {
        let (mut fields, mut lets) = (Vec::new(), Vec::new());
        for entry in node.entries() {
            match entry {
                ast::Entry::Field(field) => {
                    let spec = self.spec(field.spec());
                    let binder = self.binder(field.name(), BinderKind::Field(spec));
                    self.reveal(binder, &[Facet::Value, Facet::Metadata]);
                    fields.push((binder, spec));
                }
                ast::Entry::Let(entry) => {
                    let value = self.expr(entry.value());
                    let binder = self.binder(entry.name(), BinderKind::Let(value));
                    self.reveal(binder, &[Facet::Value]);
                    lets.push(Let { binder, value, position: fields.len() });
                }
            }
        }
        Spec::Dir(Directory { fields, lets, is_closed: ast::has_keyword(node.syntax(), "only") })
    }

    fn comprehension(&mut self, node: &ast::ComprehensionSpec) -> Spec {
        let clauses = node.clauses().map(|clause| self.clause(&clause)).collect();
        let keyed = ast::has_keyword(node.syntax(), "map");
        Spec::Comprehension { keyed, spec: self.spec(node.spec()), clauses }
    }

    fn clause(&mut self, node: &ast::Clause) -> Clause {
        match node {
            ast::Clause::Guard(guard) => self.scoped(|this| {
                for variable in this.generators.clone() {
                    this.reveal(variable, &[Facet::Attributes]);
                    if this.dialect.guards_see_loaded_items() {
                        this.reveal(variable, &[Facet::Metadata]);
                    }
                }
                Clause::Guard(this.expr(guard.condition()))
            }),
            ast::Clause::Generator(generator) => {
                let (source, label) = match generator.matches() {
                    Some(matches) => (self.matches(&matches), label(matches.syntax())),
                    None => {
                        let label = generator.list().map(|list| label(list.syntax()));
                        (Source::List(self.expr(generator.list())), label.unwrap_or_default())
                    }
                };
                let variable = self.binder(generator.name(), BinderKind::Generator);
                self.reveal(variable, &[Facet::Value]);
                self.generators.push(variable);
                Clause::Generator { variable, source, label }
            }
        }
    }

    fn matches(&mut self, node: &ast::Matches) -> Source {
        let pattern = match ast::token(node.syntax(), SyntaxKind::String) {
            Some(token) => {
                let bytes = syntax::literal::unquote(token.text()).into();
                self.expr_at(Expr::Literal(Literal::String(bytes)), token.text_range())
            }
            None => self.expr(node.pattern()),
        };
        match ast::has_keyword(node.syntax(), "GL") {
            true => Source::Glob(pattern),
            false => Source::Regex(pattern),
        }
    }
}

/// The node's tokens after its first (a `$` or `matches`), with one space wherever trivia stood.
fn label(node: &SyntaxNode) -> Name {
    let mut label = String::new();
    let mut spaced = false;
    for token in node.descendants_with_tokens().filter_map(|element| element.into_token()).skip(1) {
        if token.kind().is_trivia() {
            spaced = !label.is_empty();
        } else if !matches!(token.kind(), SyntaxKind::QuoteOpen | SyntaxKind::QuoteClose) {
            label.extend(std::mem::take(&mut spaced).then_some(' '));
            label.extend(token.text().chars().map(|c| if c.is_control() { ' ' } else { c }));
        }
    }
    label.into()
}
