//! Lowers PADS descriptions.

use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind, literal, with_stack};

use super::Lower;
use crate::hir::{BinderId, BinderKind, Facet, Fixed, Namespace, Pads, PadsId, Part};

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
            ast::Pads::Int(it) => {
                it.width().map_or(Pads::Int, |it| Pads::PaddedInt(self.pads(Some(it))))
            }
            ast::Pads::Float(it) => {
                it.width().map_or(Pads::Float, |it| Pads::PaddedFloat(self.pads(Some(it))))
            }
            ast::Pads::String(it) => Pads::String(self.pads(it.end())),
            ast::Pads::Fixed(it) => Pads::Fixed(self.fixed(it)?),
            ast::Pads::Name(it) => {
                Pads::Name(self.applied(Namespace::Pads, &it.name()?, it.arguments()))
            }
            ast::Pads::Tuple(it) => {
                Pads::Tuple(self.parts(it).into_iter().map(|part| self.pads(Some(part))).collect())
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
                Pads::Checked { value, pads, check: this.check(it.condition(), it.otherwise()) }
            }),
            ast::Pads::Paren(_) => return None,
        })
    }

    fn parts(&self, tuple: &ast::TuplePads) -> Vec<ast::Pads> {
        let mut parts: Vec<ast::Pads> = tuple.parts().collect();
        while self.dialect.flattens_last_tuple() {
            let inner: Vec<ast::Pads> = match parts.last() {
                Some(ast::Pads::Paren(paren)) if paren.pads().is_some() => {
                    paren.pads().into_iter().collect()
                }
                Some(ast::Pads::Tuple(last)) => last.parts().collect(),
                _ => break,
            };
            parts.pop();
            parts.extend(inner);
        }
        parts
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
            return Some(Fixed::Computed(self.expr(node.expr())));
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
}
