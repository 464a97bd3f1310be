//! A definition's tree as OCaml Forest makes code of it: skins applied, and names as leaves.

use std::ops::Range;

use syntax::with_stack;

use crate::hir::{BinderId, Clause, ExprId, Name, Part, Site, Spec};
use crate::skinned::definition;
use crate::tree::{Field, Shape, Tree};
use crate::{Db, Item};

/// The nodes, each before those below it. For `e = d @ h` they come from the text of `d`.
pub struct Unfolded<'db> {
    pub nodes: Vec<Node<'db>>,
}

pub struct Node<'db> {
    pub tree: &'db Tree,
    pub parent: Option<usize>,
    /// This node and those below it.
    pub span: Range<usize>,
    /// The innermost field that holds it, with the index of that field's own node.
    pub field: Option<(&'db Field, usize)>,
    /// It or a node above it is delayed.
    pub is_in_delay: bool,
    /// It is not delayed, and only paths and `where` stand above it.
    pub is_top: bool,
}

impl<'db> Unfolded<'db> {
    pub fn of(db: &'db Db, item: Item) -> Option<Unfolded<'db>> {
        let mut unfolded = Unfolded { nodes: Vec::new() };
        unfolded.add(definition(db, item)?.tree.shape.wrapped()?, None, None);
        Some(unfolded)
    }

    fn add(&mut self, tree: &'db Tree, parent: Option<usize>, field: Option<&'db Field>) {
        let (index, above) = (self.nodes.len(), parent.map(|parent| &self.nodes[parent]));
        let is_open =
            |it: &Node| it.is_top && matches!(it.tree.shape, Shape::Path(_) | Shape::Where(_));
        self.nodes.push(Node {
            tree,
            parent,
            span: index..index,
            field: field.map(|field| (field, index)).or(above.and_then(|it| it.field)),
            is_in_delay: tree.is_delayed() || above.is_some_and(|it| it.is_in_delay),
            is_top: !tree.is_delayed() && above.is_none_or(is_open),
        });
        with_stack(|| match &tree.shape {
            Shape::Named { .. } => {}
            Shape::Dir(fields) => {
                fields.iter().for_each(|it| self.add(&it.tree, Some(index), Some(it)))
            }
            shape => shape.children().for_each(|child| self.add(child, Some(index), None)),
        });
        self.nodes[index].span.end = self.nodes.len();
    }

    /// The nodes above `node`, nearest first.
    pub fn above(&self, node: &Node) -> impl Iterator<Item = &Node<'db>> {
        let get = |index: Option<usize>| index.map(|index| &self.nodes[index]);
        std::iter::successors(get(node.parent), move |it| get(it.parent))
    }

    /// `node` and the nodes below it.
    pub fn within(&self, node: &Node) -> &[Node<'db>] {
        &self.nodes[node.span.clone()]
    }

    /// The nodes directly below `node`.
    pub fn children(&self, node: &Node) -> impl Iterator<Item = &Node<'db>> {
        let end = node.span.end;
        let get = move |index: usize| (index < end).then(|| &self.nodes[index]);
        std::iter::successors(get(node.span.start + 1), move |it| get(it.span.end))
    }

    /// Whether an expression in or below `node` mentions `variable`.
    pub fn uses(&self, db: &Db, node: &Node, variable: BinderId) -> bool {
        self.within(node).iter().any(|inner| {
            let body = inner.item().body(db);
            let mut exprs = inner.exprs(db).into_iter().flat_map(|root| body.descendants(root));
            exprs.any(
                |it| matches!(body.exprs[it], crate::hir::Expr::Local(own, _) if own == variable),
            )
        })
    }
}

impl<'db> Node<'db> {
    /// The definition whose text it comes from.
    pub fn item(&self) -> Item {
        self.tree.origin.item
    }

    pub fn site(&self) -> Site {
        self.tree.origin.site()
    }

    pub fn binder_site(&self, binder: BinderId) -> Site {
        self.item().site(Part::Binder(binder))
    }

    pub fn exprs(&self, db: &Db) -> Vec<ExprId> {
        self.item().body(db).spec_exprs(self.tree.origin.spec)
    }

    /// Empty unless it is a comprehension.
    pub fn clauses(&self, db: &'db Db) -> &'db [Clause] {
        match self.tree.origin.get(db) {
            Spec::Comprehension { clauses, .. } => clauses,
            _ => &[],
        }
    }

    pub fn generators(
        &self,
        db: &'db Db,
    ) -> impl Iterator<Item = (BinderId, &'db Name)> + use<'db> {
        let body = self.item().body(db);
        self.clauses(db).iter().filter_map(|clause| match *clause {
            Clause::Generator { variable, .. } => Some((variable, &body.binders[variable].name)),
            Clause::Guard(_) => None,
        })
    }

    /// The spec or PADS type that this leaf names, and its definition if that is known.
    pub fn used(&self) -> Option<(&'db Name, Option<Item>)> {
        match &self.tree.shape {
            Shape::Named { name, def, .. } | Shape::Rec { name, def } => Some((name, Some(*def))),
            Shape::Pads(described) => Some((&described.name, described.item)),
            _ => None,
        }
    }

    pub fn is_name(&self) -> bool {
        matches!(self.tree.shape, Shape::Named { .. } | Shape::Rec { .. } | Shape::Error)
    }
}
