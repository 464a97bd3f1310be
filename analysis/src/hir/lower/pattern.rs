//! Lowers patterns and type annotations.

use rustc_hash::FxHashMap;
use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind, literal, with_stack};

use super::expr::{literal_value, qualified_name};
use super::{Lower, text};
use crate::hir::{Annotation, Binder, BinderId, BinderKind, Facet, Name, Part, Pat, PatId};

/// The variables that one pattern has bound so far.
type Bound = FxHashMap<Name, BinderId>;

impl Lower {
    /// Also brings the pattern's variables into scope.
    pub(super) fn pattern(&mut self, node: Option<ast::Pat>) -> PatId {
        self.subpattern(node, &mut Bound::default())
    }

    fn subpattern(&mut self, node: Option<ast::Pat>, bound: &mut Bound) -> PatId {
        with_stack(|| {
            let pat = match &node {
                Some(ast::Pat::Paren(paren)) => return self.subpattern(paren.pattern(), bound),
                node => {
                    node.as_ref().and_then(|it| self.pat_kind(it, bound)).unwrap_or(Pat::Missing)
                }
            };
            let id = self.body.pats.alloc(pat);
            self.place(Part::Pat(id), node.as_ref());
            match node {
                Some(ast::Pat::Constructor(it)) => {
                    self.place(Part::PatLabel(id, 0), it.name().as_ref())
                }
                Some(ast::Pat::Record(it)) => {
                    for (index, field) in (0..).zip(it.fields()) {
                        self.place(Part::PatLabel(id, index), field.field().as_ref());
                    }
                }
                _ => {}
            }
            id
        })
    }

    fn subpatterns(
        &mut self,
        nodes: impl Iterator<Item = ast::Pat>,
        bound: &mut Bound,
    ) -> Vec<PatId> {
        nodes.map(|node| self.subpattern(Some(node), bound)).collect()
    }

    fn pat_kind(&mut self, node: &ast::Pat, bound: &mut Bound) -> Option<Pat> {
        Some(match node {
            ast::Pat::Wildcard(_) => Pat::Wildcard,
            ast::Pat::Name(it) => Pat::Bind(self.bind(&it.name()?, bound)),
            ast::Pat::Literal(it) => Pat::Literal(literal_value(it.syntax())?),
            ast::Pat::Range(it) => {
                let ends =
                    ast::tokens(it.syntax()).filter(|token| token.kind() == SyntaxKind::Char);
                let mut ends = ends.filter_map(|end| literal::unquote(end.text()).first().copied());
                Pat::Range(ends.next()?, ends.next()?)
            }
            ast::Pat::Constructor(it) => {
                let argument = it.argument().map(|inner| self.subpattern(Some(inner), bound));
                Pat::Constructor(qualified_name(it.syntax())?, argument)
            }
            ast::Pat::Annotated(it) => {
                Pat::Annotated(self.subpattern(it.pattern(), bound), annotation(it.annotation()))
            }
            ast::Pat::Tuple(it) => Pat::Tuple(self.subpatterns(it.parts(), bound)),
            ast::Pat::List(it) => Pat::List(self.subpatterns(it.elements(), bound)),
            ast::Pat::Or(it) => Pat::Or(self.subpatterns(it.choices(), bound)),
            ast::Pat::Cons(it) => {
                Pat::Cons(self.subpattern(it.head(), bound), self.subpattern(it.tail(), bound))
            }
            ast::Pat::Alias(it) => {
                Pat::Alias(self.subpattern(it.pattern(), bound), self.bind(&it.name()?, bound))
            }
            ast::Pat::Record(it) => {
                Pat::Record(it.fields().filter_map(|field| self.field_pat(&field, bound)).collect())
            }
            ast::Pat::Paren(_) => return None,
        })
    }

    /// `{ x }` stands for `{ x = x }`.
    fn field_pat(
        &mut self,
        node: &ast::RecordPatField,
        bound: &mut Bound,
    ) -> Option<(Name, PatId)> {
        let field = node.field()?;
        if let Some(inner) = node.pattern() {
            return Some((text(&field), self.subpattern(Some(inner), bound)));
        }
        let binder = self.bind(&field, bound);
        let id = self.body.pats.alloc(Pat::Bind(binder));
        self.place(Part::Pat(id), Some(&field));
        Some((text(&field), id))
    }

    fn bind(&mut self, name: &impl AstNode, bound: &mut Bound) -> BinderId {
        *bound.entry(text(name)).or_insert_with(|| {
            let id =
                self.body.binders.alloc(Binder { name: text(name), kind: BinderKind::Variable });
            self.place(Part::Binder(id), Some(name));
            self.reveal(id, &[Facet::Value]);
            id
        })
    }
}

pub(super) fn annotation(node: Option<ast::Annotation>) -> Annotation {
    let boxed = |node| Box::new(annotation(node));
    with_stack(|| match node {
        None => Annotation::Variable("_".into()),
        Some(ast::Annotation::Variable(it)) => Annotation::Variable(text(&it)),
        Some(ast::Annotation::Paren(it)) => annotation(it.annotation()),
        Some(ast::Annotation::Name(it)) => {
            let name = qualified_name(it.syntax()).unwrap_or_default();
            Annotation::Name(name, it.argument().map(Some).map(boxed))
        }
        Some(ast::Annotation::Tuple(it)) => {
            Annotation::Tuple(it.parts().map(Some).map(annotation).collect())
        }
        Some(ast::Annotation::Arrow(it)) => {
            Annotation::Arrow(boxed(it.parameter()), boxed(it.result()))
        }
    })
}
