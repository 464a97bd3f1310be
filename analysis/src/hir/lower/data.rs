//! Lowers descriptions of file contents: PADS and binary layouts.

use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind, literal, with_stack};

use super::Lower;
use crate::hir::{BinderId, BinderKind, Facet, Fixed, Namespace, Pads, PadsId, Part, Term, TermId};

impl Lower {
    pub(super) fn pads(&mut self, node: Option<ast::Pads>) -> PadsId {
        with_stack(|| {
            let pads = match &node {
                Some(ast::Pads::Paren(paren)) => return self.pads(paren.pads()),
                node => {
                    node.as_ref().and_then(|node| self.pads_kind(node)).unwrap_or(Pads::Missing)
                }
            };
            let id = self.body.pads.alloc(pads);
            self.place(Part::Pads(id), node.as_ref());
            id
        })
    }

    fn pads_kind(&mut self, node: &ast::Pads) -> Option<Pads> {
        Some(match node {
            ast::Pads::Int(_) => Pads::Int,
            ast::Pads::Float(_) => Pads::Float,
            ast::Pads::String(it) => Pads::String(self.pads(it.end())),
            ast::Pads::Fixed(it) => Pads::Fixed(self.fixed(it)?),
            ast::Pads::Name(it) => Pads::Name(self.reference(Namespace::Pads, &it.name()?)),
            ast::Pads::Tuple(it) => {
                Pads::Tuple(it.parts().map(|part| self.pads(Some(part))).collect())
            }
            ast::Pads::Record(it) => {
                Pads::Record(self.scoped(|this| it.entries().map(|e| this.entry(&e)).collect()))
            }
            ast::Pads::List(it) => Pads::List {
                item: self.guarding(|this| this.pads(it.item())),
                separator: self.pads(it.separator()),
                terminator: self.pads(it.terminator()),
            },
            ast::Pads::Checked(it) => self.scoped(|this| {
                let pads = this.pads(it.pads());
                let value = this.binder(it.name(), BinderKind::PadsValue(pads));
                this.reveal(value, &[Facet::Value, Facet::Metadata]);
                Pads::Checked { value, pads, condition: this.expr(it.condition()) }
            }),
            ast::Pads::Paren(_) => return None,
        })
    }

    fn entry(&mut self, entry: &ast::PadsEntry) -> (Option<BinderId>, PadsId) {
        let pads = self.pads(entry.pads());
        let binder = entry.name().map(|name| {
            let binder = self.binder(Some(name), BinderKind::PadsField(pads));
            self.reveal(binder, &[Facet::Value, Facet::Metadata]);
            binder
        });
        (binder, pads)
    }

    fn fixed(&mut self, node: &ast::FixedPads) -> Option<Fixed> {
        let Some(token) = ast::tokens(node.syntax()).next() else {
            return Some(Fixed::Regex(self.expr(node.regex())));
        };
        Some(match token.kind() {
            SyntaxKind::Int => Fixed::Int(literal::int(token.text())?),
            SyntaxKind::Keyword => Fixed::Eof,
            _ => Fixed::Text(literal::unquote(token.text()).into()),
        })
    }

    pub(super) fn variants(&mut self, node: &ast::PdatatypeDef) -> PadsId {
        let variant = |variant: ast::Variant| {
            let pads = self.guarding(|this| this.pads(variant.pads()));
            (self.binder(variant.name(), BinderKind::Variant(pads)), pads)
        };
        let variants = node.variants().map(variant).collect();
        self.body.pads.alloc(Pads::Variants(variants))
    }

    pub(super) fn term(&mut self, node: Option<ast::Term>) -> TermId {
        with_stack(|| {
            let term = match &node {
                None => Term::Missing,
                Some(ast::Term::Paren(paren)) => return self.term(paren.term()),
                Some(ast::Term::Name(it)) => it.name().map_or(Term::Missing, |name| {
                    Term::Name(self.reference(Namespace::Layout, &name))
                }),
                Some(ast::Term::Annotated(it)) => {
                    Term::Annotated { term: self.term(it.term()), ty: self.term(it.ty()) }
                }
            };
            let id = self.body.terms.alloc(term);
            self.place(Part::Term(id), node.as_ref());
            id
        })
    }

    pub(super) fn struct_fields(&mut self, node: &ast::StructDef) -> Vec<(BinderId, TermId)> {
        let field = |field: ast::StructField| {
            (self.binder(field.name(), BinderKind::StructField), self.term(field.term()))
        };
        node.fields().map(field).collect()
    }
}
