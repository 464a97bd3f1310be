//! Lowers skins and the types that they test.

use syntax::{ast, with_stack};

use super::{Lower, text};
use crate::hir::{Namespace, Part, Skin, SkinId, Test, TestId};

impl Lower {
    pub(super) fn skin(&mut self, node: Option<ast::Skin>) -> SkinId {
        with_stack(|| {
            let skin = match &node {
                Some(ast::Skin::Paren(paren)) => return self.skin(paren.skin()),
                node => {
                    node.as_ref().and_then(|node| self.skin_kind(node)).unwrap_or(Skin::Missing)
                }
            };
            let id = self.body.skins.alloc(skin);
            self.place(Part::Skin(id), node.as_ref());
            if let Some(ast::Skin::Field(field)) = node {
                self.place(Part::Selector(id), field.field().as_ref());
            }
            id
        })
    }

    fn skins(&mut self, nodes: impl Iterator<Item = ast::Skin>) -> Vec<SkinId> {
        nodes.map(|node| self.skin(Some(node))).collect()
    }

    fn child_skin(&mut self, node: Option<ast::Skin>) -> SkinId {
        self.guarding(|this| this.skin(node))
    }

    fn skin_kind(&mut self, node: &ast::Skin) -> Option<Skin> {
        Some(match node {
            ast::Skin::Delay(_) => Skin::Delay,
            ast::Skin::Undelay(_) => Skin::Undelay,
            ast::Skin::Flip(_) => Skin::Flip,
            ast::Skin::Keep(_) => Skin::Keep,
            ast::Skin::Name(it) => Skin::Name(self.reference(Namespace::Skin, &it.name()?)),
            ast::Skin::List(it) => Skin::List(self.child_skin(it.skin())),
            ast::Skin::Option(it) => Skin::Option(self.child_skin(it.skin())),
            ast::Skin::Map(it) => Skin::Map(self.child_skin(it.skin())),
            ast::Skin::Field(it) => Skin::Field(text(&it.field()?), self.child_skin(it.skin())),
            ast::Skin::Dir(it) => Skin::Dir(self.guarding(|this| this.skins(it.skins()))),
            ast::Skin::Sequence(it) => Skin::Sequence(self.skins(it.skins())),
            ast::Skin::Choice(it) => Skin::Choice(self.skins(it.skins())),
            ast::Skin::Test(it) => Skin::Tested(self.skin(it.skin()), self.test(it.ty())),
            ast::Skin::Paren(_) => return None,
        })
    }

    fn test(&mut self, node: Option<ast::Type>) -> TestId {
        with_stack(|| {
            let test = match &node {
                Some(ast::Type::Paren(paren)) => return self.test(paren.ty()),
                node => {
                    node.as_ref().and_then(|node| self.test_kind(node)).unwrap_or(Test::Missing)
                }
            };
            let id = self.body.tests.alloc(test);
            self.place(Part::Test(id), node.as_ref());
            id
        })
    }

    fn tests(&mut self, nodes: impl Iterator<Item = ast::Type>) -> Vec<TestId> {
        nodes.map(|node| self.test(Some(node))).collect()
    }

    fn test_kind(&mut self, node: &ast::Type) -> Option<Test> {
        Some(match node {
            ast::Type::Any(_) => Test::Any,
            ast::Type::File(_) => Test::File,
            ast::Type::Link(_) => Test::Link,
            ast::Type::Predicate(_) => Test::Predicate,
            ast::Type::Rec(_) => Test::Rec,
            ast::Type::Pads(it) => Test::Pads(self.reference(Namespace::Pads, &it.name()?)),
            ast::Type::Layout(it) => Test::Binary(self.reference(Namespace::Layout, &it.name()?)),
            ast::Type::Typeof(it) => Test::Typeof(self.reference(Namespace::Spec, &it.name()?)),
            ast::Type::List(it) => Test::List(self.test(it.ty())),
            ast::Type::Option(it) => Test::Option(self.test(it.ty())),
            ast::Type::Dir(it) => Test::Dir(self.tests(it.types())),
            ast::Type::And(it) => Test::All(self.tests(it.types())),
            ast::Type::Or(it) => Test::Either(self.tests(it.types())),
            ast::Type::Paren(_) => return None,
        })
    }
}
