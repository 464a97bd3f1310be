//! Whether a tree has a type.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::{Form, SkinRef, Type};
use crate::hir::Namespace;
use crate::names::{Spot, recorded};
use crate::tree::{Described, Shape, Tree, bare_tree};
use crate::{Db, Item};

/// Matches types against trees, remembering its answers, within a budget of steps.
pub struct Matcher<'db> {
    pub db: &'db Db,
    /// At zero, answers mean nothing.
    pub steps: usize,
    known: FxHashMap<(Type, u128), bool>,
    /// The spec that applies the skin, where that decides what the names of skins mean.
    pub(super) user: Option<Item>,
    /// The first node that was met at which OCaml Forest aborts.
    pub(super) abort: Option<Tree>,
}

impl<'db> Matcher<'db> {
    pub fn new(db: &'db Db, steps: usize) -> Matcher<'db> {
        Matcher { db, steps, known: FxHashMap::default(), user: None, abort: None }
    }

    /// The skin that stands for `written` at this application: the last of its name above it.
    pub(super) fn latest(&self, written: Item) -> Option<SkinRef> {
        let (db, name) = (self.db, written.name(self.db));
        let latest =
            self.user.and_then(|user| recorded(db, Spot::of(db, user), Namespace::Skin, &name));
        SkinRef::root(db, latest.unwrap_or(written))
    }

    /// OCaml Forest looks up a name whose type it tests, and fails on one that it does not have or
    /// that is recursive.
    pub(super) fn look_up(&mut self, name: &Tree) {
        let db = self.db;
        let fails = match &name.shape {
            Shape::Named { def, body, .. } => {
                self.user.is_some_and(|it| it.file(db) != def.file(db)) || body.free.contains(def)
            }
            Shape::Rec { def, .. } => name.origin.item == *def,
            _ => false,
        };
        if fails && is_bare_name(name) {
            self.abort.get_or_insert_with(|| name.clone());
        }
    }

    /// Takes a step from the budget, if there is one.
    pub(super) fn step(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        if self.steps.is_multiple_of(4096) {
            self.db.unwind_if_revision_cancelled();
        }
        self.steps > 0
    }

    pub fn has_type(&mut self, tree: &Tree, ty: Type) -> bool {
        if let Some(&known) = self.known.get(&(ty, tree.identity)) {
            return known;
        }
        let answer = self.step() && with_stack(|| self.has_form(tree, ty.form(self.db)));
        self.known.insert((ty, tree.identity), answer);
        answer
    }

    fn has_form(&mut self, tree: &Tree, form: Form) -> bool {
        let seen = tree.seen();
        match (form, &seen.shape) {
            (Form::Unknown | Form::Any, _) | (_, Shape::Error) => true,
            (Form::Named(_, inner), _) if self.user.is_none() => self.has_type(tree, inner),
            (Form::Named(skin, _), _) => {
                self.latest(skin).is_none_or(|it| self.has_type(tree, it.ty()))
            }
            (Form::Rec, _) if is_bare_name(tree) => false,
            _ if is_bare_name(tree) => {
                self.look_up(tree);
                false
            }
            // OCaml Forest tests every part, and any of them may make it abort.
            (Form::Either(parts), _) if self.user.is_some() => {
                parts.into_iter().filter(|&part| self.has_type(tree, part)).count() > 0
            }
            (Form::All(parts), _) => parts.into_iter().all(|part| self.has_type(tree, part)),
            (Form::Either(parts), _) => parts.into_iter().any(|part| self.has_type(tree, part)),
            (Form::Predicate, _) => std::iter::successors(Some(tree), |node| node.seen_through())
                .any(|node| matches!(node.shape, Shape::Where(_))),
            _ if is_bare_name(seen) => {
                self.look_up(seen);
                false
            }
            (Form::Like(spec), _) => {
                let like = bare_tree(self.db, spec).and_then(|named| named.shape.wrapped());
                like.is_none_or(|like| {
                    like.has_error || tree.has_error || like.outline == tree.outline
                })
            }
            (Form::File, Shape::File) | (Form::Link, Shape::Link) => true,
            (Form::Rec, Shape::Rec { .. }) => true,
            (Form::Word(word), leaf) => leaf.word() == Some(word),
            (Form::Pads(wanted), Shape::Pads(found))
            | (Form::Binary(wanted), Shape::Binary(found)) => is_same(&wanted, found),
            (Form::List(inner), Shape::List { item: child, .. })
            | (Form::Option(inner), Shape::Option(child)) => self.has_type(child, inner),
            (Form::Dir(slots), Shape::Dir(fields)) => {
                slots.len() == fields.len()
                    && fields
                        .iter()
                        .zip(slots)
                        .all(|(field, slot)| self.has_type(&field.tree, slot))
            }
            (Form::Field(name, inner), Shape::Dir(fields)) => fields
                .iter()
                .find(|field| field.name == name)
                .is_some_and(|field| self.has_type(&field.tree, inner)),
            _ => false,
        }
    }
}

/// A name with no `::` before it, to which OCaml Forest gives no type but a lone `_`.
pub(super) fn is_bare_name(tree: &Tree) -> bool {
    tree.dialect.has_opaque_names() && matches!(tree.shape, Shape::Named { .. } | Shape::Rec { .. })
}

fn is_same(wanted: &Described, found: &Described) -> bool {
    wanted.name == found.name && wanted.item.zip(found.item).is_none_or(|(a, b)| a == b)
}
