//! Expands a spec definition into its delay tree.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::expansions::Expansions;
use super::rebinding::Rebinding;
use super::{Described, Field, Origin, Shape, Tree, ocaml};
use crate::hir::{BinderId, Body, Data, Def, Formatted, RefId, SkinId, Spec, SpecId};
use crate::recursion::{is_sound, recursion};
use crate::{Db, Dialect, Item};

/// How deep a tree may be, with its names expanded.
pub const MAX_HEIGHT: usize = 10_000;
/// How many steps expanding one definition may take, skins included.
pub const MAX_STEPS: usize = 1_000_000;

/// Names that all use each other expand to exponentially many trees; this stops them early.
const STEPS_PER_EXPANSION: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expanded {
    /// A [`Shape::Named`], as the definition's uses and its types see it.
    pub tree: Tree,
    /// What `n @ h` starts from. It differs from the tree's body only in the OCaml dialect.
    pub start: Tree,
    /// It went past [`MAX_HEIGHT`] or [`MAX_STEPS`] by itself.
    pub too_large: bool,
}

/// What becomes of `@` while a definition is expanded.
pub(crate) trait Skins {
    /// Another definition, expanded in the same way.
    fn expanded(&self, db: &Db, def: Item) -> Option<Expanded>;

    /// The result of the application at `origin`; `None` if `steps` ran out.
    fn apply(
        &mut self,
        db: &Db,
        origin: Origin,
        skin: SkinId,
        operand: &Tree,
        steps: &mut usize,
    ) -> Option<Tree>;
}

struct NoSkins;

impl Skins for NoSkins {
    fn expanded(&self, db: &Db, def: Item) -> Option<Expanded> {
        bare_definition(db, def).cloned()
    }

    fn apply(
        &mut self,
        _: &Db,
        _: Origin,
        _: SkinId,
        operand: &Tree,
        _: &mut usize,
    ) -> Option<Tree> {
        Some(operand.clone())
    }
}

#[salsa::tracked(returns(as_ref))]
fn bare_definition(db: &dyn salsa::Database, item: Item) -> Option<Expanded> {
    Builder::new(db, item, &mut NoSkins).definition()
}

/// The tree with no skin applied. A skin never changes a shape, so this serves `typeof`, which
/// then need not wait for skins that may in turn need it.
pub fn bare_tree(db: &Db, item: Item) -> Option<&Tree> {
    Some(&bare_definition(db, item)?.tree)
}

pub(crate) struct Builder<'db> {
    db: &'db Db,
    item: Item,
    dialect: Dialect,
    skins: &'db mut dyn Skins,
    /// The definitions being expanded, outermost first.
    open: Vec<Item>,
    expansions: Expansions,
    steps: usize,
    pub too_large: bool,
    recorded: Option<FxHashMap<SpecId, Tree>>,
}

/// Where a spec stands: at a definition's root, `n @ h` expands `n` in place.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Root,
    RootOperand,
    Inside,
}

impl<'db> Builder<'db> {
    pub fn new(db: &'db Db, item: Item, skins: &'db mut dyn Skins) -> Builder<'db> {
        Builder {
            db,
            item,
            dialect: item.dialect(db),
            skins,
            open: Vec::new(),
            expansions: Expansions::default(),
            steps: MAX_STEPS,
            too_large: false,
            recorded: None,
        }
    }

    /// The tree of each spec inside the definition, as it stands there.
    pub fn subtrees(mut self) -> FxHashMap<SpecId, Tree> {
        self.recorded = Some(FxHashMap::default());
        let by_root = self.definition().is_some_and(|it| it.tree.delay.is_some());
        let mut trees = self.recorded.unwrap_or_default();
        let mut rebinding = Rebinding::new(self.db, self.item, self.item, by_root);
        trees.values_mut().for_each(|tree| *tree = rebinding.apply(tree));
        trees
    }

    /// `None` for an item that is not a spec, or is too broken to be one.
    pub fn definition(&mut self) -> Option<Expanded> {
        // A cycle that is too large is one mistake, and only its first member need find it.
        let first = recursion(self.db, self.item).and_then(|it| it.group.first().copied());
        let is_hopeless = first.is_some_and(|first| {
            first != self.item && self.skins.expanded(self.db, first).is_some_and(|it| it.too_large)
        });
        self.too_large = is_hopeless;
        let (mut tree, mut start) = self.expand(self.item)?;
        if self.too_large {
            start = Tree::new(Shape::Error, None, tree.origin, self.dialect);
            tree = self.named(self.item, &start, tree.origin);
        }
        Some(Expanded { tree, start, too_large: self.too_large && !is_hopeless })
    }

    /// A definition's tree, and what `n @ h` starts from.
    fn expand(&mut self, item: Item) -> Option<(Tree, Tree)> {
        let body = item.body(self.db);
        let Def::Spec(spec) = body.def else { return None };
        let origin = Origin { item, spec };
        let mut start = Tree::new(Shape::Error, None, origin, self.dialect);
        if is_sound(self.db, item) {
            self.open.push(item);
            start = self.spec(body, origin, Place::Root);
            self.open.pop();
        }
        let finished = match self.dialect.drops_root_delays() {
            true => ocaml::finish(&start),
            false => Rebinding::new(self.db, item, item, start.delay.is_some()).apply(&start),
        };
        Some((self.named(item, &finished, origin), start))
    }

    fn expand_in_cycle(&mut self, def: Item) -> Option<(Tree, Tree)> {
        if let Some(known) = self.expansions.recall(def, &self.open) {
            return Some(known);
        }
        self.steps = self.steps.saturating_sub(STEPS_PER_EXPANSION);
        let outer = self.expansions.begin();
        let trees = self.expand(def);
        self.expansions.end(def, outer, trees.clone());
        trees
    }

    fn named(&self, def: Item, body: &Tree, origin: Origin) -> Tree {
        let name = def.name(self.db);
        self.wrap(body, origin, |body| Shape::Named { def, name, original: body.pattern, body })
    }

    /// Standalone, a wrapper takes over the flag of what it wraps.
    fn wrap(&self, inner: &Tree, origin: Origin, shape: impl FnOnce(Tree) -> Shape) -> Tree {
        match self.dialect.sees_through_wrappers() {
            true => Tree::new(shape(inner.with_delay(None)), inner.delay, origin, self.dialect),
            false => Tree::new(shape(inner.clone()), None, origin, self.dialect),
        }
    }

    fn spec(&mut self, body: &Body, origin: Origin, place: Place) -> Tree {
        self.steps = self.steps.saturating_sub(1);
        self.too_large |= self.steps == 0;
        let tree =
            (!self.too_large).then(|| with_stack(|| self.node(body, origin, place))).flatten();
        let tree = tree.unwrap_or_else(|| Tree::new(Shape::Error, None, origin, self.dialect));
        self.too_large |= tree.height > MAX_HEIGHT;
        if let Some(recorded) = self.recorded.as_mut().filter(|_| self.open.len() == 1) {
            recorded.insert(origin.spec, tree.clone());
        }
        tree
    }

    fn node(&mut self, body: &Body, origin: Origin, place: Place) -> Option<Tree> {
        let child =
            |this: &mut Self, spec, place| this.spec(body, Origin { spec, ..origin }, place);
        let wrapper = |this: &mut Self, spec, shape: &dyn Fn(Tree) -> Shape| {
            let inner = child(this, spec, Place::Inside);
            Some(this.wrap(&inner, origin, shape))
        };
        let described = |id: RefId| Described {
            name: body.refs[id].name.clone(),
            item: origin.item.target(self.db, id),
        };
        let shape = match body.specs[origin.spec] {
            Spec::Missing => return None,
            Spec::File => Shape::File,
            Spec::Link => Shape::Link,
            Spec::Pads(id) => Shape::Pads(described(id)),
            Spec::Binary(id) => Shape::Binary(described(id)),
            Spec::Formatted(Formatted { format, data, .. }) => Shape::Formatted {
                format,
                data: match body.data[data] {
                    Data::Name(id) => described(id),
                    _ => Described { name: body.data_text(data).into(), item: None },
                },
            },
            Spec::Option(spec) => Shape::Option(child(self, spec, Place::Inside)),
            Spec::Comprehension { keyed, spec, .. } => {
                Shape::List { keyed, item: child(self, spec, Place::Inside) }
            }
            Spec::Dir(ref directory) => {
                let field = |&(binder, spec): &(BinderId, SpecId)| Field {
                    name: body.binders[binder].name.clone(),
                    binder,
                    tree: child(self, spec, Place::Inside),
                };
                Shape::Dir(directory.fields.iter().map(field).collect())
            }
            Spec::Path { spec, .. } => return wrapper(self, spec, &Shape::Path),
            Spec::Where { spec, .. } => return wrapper(self, spec, &Shape::Where),
            Spec::Url(spec) => return wrapper(self, spec, &Shape::Url),
            Spec::Wrapped { wrapper: kind, spec } => {
                return wrapper(self, spec, &|inner| Shape::Wrapped(kind, inner));
            }
            Spec::Name(id) => match origin.item.builtin(self.db, id) {
                Some("text") => Shape::Text,
                Some("any") => Shape::Any,
                Some(_) => Shape::Absent,
                None => return self.name(origin.item.target(self.db, id)?, origin, place),
            },
            Spec::Delay(spec) => {
                let place =
                    if self.dialect.sees_through_wrappers() { place } else { Place::Inside };
                return Some(child(self, spec, place).inside_delay(origin));
            }
            Spec::Apply { spec, skin } => {
                let place = if place == Place::Inside { place } else { Place::RootOperand };
                let operand = child(self, spec, place);
                let skinned = self.skins.apply(self.db, origin, skin, &operand, &mut self.steps);
                self.too_large |= skinned.is_none();
                return Some(
                    skinned.map_or(operand.clone(), |it| self.rebind_skinned_name(&operand, it)),
                );
            }
        };
        Some(Tree::new(shape, None, origin, self.dialect))
    }

    fn name(&mut self, def: Item, origin: Origin, place: Place) -> Option<Tree> {
        let db = self.db;
        if self.open.contains(&def) {
            let shape = Shape::Rec { def, name: def.name(db) };
            return Some(Tree::new(shape, None, origin, self.dialect));
        }
        // Within a cycle, a name's tree depends on which names are open around it.
        let (tree, start) = if recursion(db, self.item).is_some_and(|it| it.group.contains(&def)) {
            self.expand_in_cycle(def)?
        } else {
            let known = self.skins.expanded(db, def)?;
            (known.tree, known.start)
        };
        let is_opaque = !self.dialect.skins_cross_files() && def.file(db) != origin.item.file(db);
        // Only the name's own node can bind its parameters.
        let is_inlined = || !is_opaque && def.body(db).parameters.is_empty();
        Some(match place == Place::RootOperand && is_inlined() {
            true if self.dialect.drops_root_delays() => {
                let start = ocaml::copy(db, origin.item, def, start);
                Rebinding::new(db, def, origin.item, false).apply(&start)
            }
            true => Rebinding::new(db, def, origin.item, false).apply(&start),
            false => Tree::new(tree.shape.clone(), tree.delay, origin, self.dialect),
        })
    }

    /// `rec` points at the node as skinned, so in `n @ h` it follows a change to the root's flag.
    fn rebind_skinned_name(&self, operand: &Tree, skinned: Tree) -> Tree {
        let is_changed = operand.delay.is_some() != skinned.delay.is_some();
        match skinned.shape {
            Shape::Named { def, .. } if is_changed && self.dialect.sees_through_wrappers() => {
                let mut rebinding = Rebinding::new(self.db, def, def, skinned.delay.is_some());
                skinned.map(|body| rebinding.apply(body))
            }
            _ => skinned,
        }
    }
}
