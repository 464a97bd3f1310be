//! Lowers binary layouts.

use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind, literal, with_stack};

use super::Lower;
use crate::hir::{BinderKind, Def, Facet, Length, Namespace, Part, Term, TermId};

impl Lower {
    pub(super) fn term(&mut self, node: Option<ast::Term>) -> TermId {
        with_stack(|| {
            let term = match &node {
                Some(ast::Term::Paren(paren)) => return self.term(paren.term()),
                node => node.as_ref().and_then(|it| self.term_kind(it)).unwrap_or(Term::Missing),
            };
            let id = self.body.terms.alloc(term);
            self.place(Part::Term(id), node.as_ref());
            id
        })
    }

    fn term_kind(&mut self, node: &ast::Term) -> Option<Term> {
        Some(match node {
            ast::Term::Name(it) => Term::Name(self.reference(Namespace::Layout, &it.name()?)),
            ast::Term::Annotated(it) => {
                Term::Annotated { term: self.term(it.term()), ty: self.term(it.ty()) }
            }
            ast::Term::Magic(it) => {
                let token = ast::token(it.syntax(), SyntaxKind::String)?;
                Term::Magic(literal::unquote(token.text()).into())
            }
            ast::Term::Array(it) => {
                Term::Array { item: self.term(it.item()), length: self.length(it) }
            }
            ast::Term::Paren(_) => return None,
        })
    }

    fn length(&mut self, node: &ast::ArrayTerm) -> Length {
        let number = ast::token(node.syntax(), SyntaxKind::Int);
        match number.and_then(|it| u64::try_from(literal::int(it.text())?).ok()) {
            Some(number) => Length::Fixed(number),
            None if ast::token(node.syntax(), SyntaxKind::DotDot).is_some() => Length::ToEnd,
            None => Length::Computed(self.expr(node.length())),
        }
    }

    pub(super) fn structure(&mut self, node: &ast::StructDef) -> Def {
        let field = |field: ast::StructField| {
            let binder = self.binder(field.name(), BinderKind::StructField);
            let term = self.term(field.term());
            self.reveal(binder, &[Facet::Value]);
            (binder, term)
        };
        Def::Struct { fields: node.fields().map(field).collect(), has_rest: node.rest().is_some() }
    }
}
