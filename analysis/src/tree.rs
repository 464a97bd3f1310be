//! Delay trees: a spec's shape, with a delay flag on each node.
//!
//! Paths, `URL`, `gzip`, `where` and names stay in the tree as *wrappers*, so that a loader can walk it. In
//! the OCaml dialect each wrapper is a node with its own flag. In the standalone dialect a chain of
//! wrappers and the node under them are one node, and its flag sits on the outermost.
//!
//! Trees are DAGs. Every walk must remember what it has seen by [`Tree::identity`], or have a
//! budget.

mod build;
mod expansions;
mod ocaml;
mod rebinding;
pub mod render;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use crate::hir::{BinderId, ExprId, Format, Name, Part, Site, Spec, SpecId, Wrapper};
use crate::{Db, Dialect, Item};
pub(crate) use build::{Builder, Expanded, Skins};
pub use build::{MAX_HEIGHT, MAX_STEPS, bare_tree};

#[derive(Clone)]
pub struct Tree(Arc<Node>);

pub struct Node {
    pub shape: Shape,
    /// The `<…>` or `@` that delayed this node.
    pub delay: Option<Origin>,
    /// How many more delays stand directly inside that one, where they [stack](Dialect::stacks_delays).
    pub extra_delays: u16,
    /// It is a `rec` whose target is delayed at its root, and so loads as a cursor too.
    pub by_root: bool,
    pub origin: Origin,
    pub dialect: Dialect,
    /// A hash of everything, which stands for the tree in comparisons and memo tables.
    pub identity: u128,
    /// A hash of the shape and flags, but not of who set them.
    pub pattern: u128,
    /// A hash of what `typeof` compares.
    pub outline: u128,
    pub height: usize,
    /// Part of it is unknown, because of an error that is reported elsewhere.
    pub has_error: bool,
    /// It, or a node below it, has its flag set.
    pub has_delay: bool,
    /// The definitions that its `rec` leaves point at and that it does not enclose.
    pub free: Box<[Item]>,
}

/// The spec that a node was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub item: Item,
    pub spec: SpecId,
}

#[derive(Clone)]
pub enum Shape {
    Error,
    File,
    Link,
    Pads(Described),
    Binary(Described),
    /// `data` has the text of a type that has no name.
    Formatted {
        format: Format,
        data: Described,
    },
    Text,
    Any,
    Absent,
    Option(Tree),
    /// A comprehension; with `keyed`, `map [ … ]`.
    List {
        keyed: bool,
        item: Tree,
    },
    Dir(Arc<[Field]>),
    /// Points at the nearest enclosing [`Shape::Named`] of `def`, and stands for its `body`.
    Rec {
        def: Item,
        name: Name,
    },
    Path(Tree),
    Url(Tree),
    Where(Tree),
    Wrapped(Wrapper, Tree),
    /// A definition, or a use of one. Its `body` sees no variable from outside. `original` is the
    /// body's [`Node::pattern`] before any skin changed it here.
    Named {
        def: Item,
        name: Name,
        body: Tree,
        original: u128,
    },
}

/// A PADS type, a data type or a layout. `item` is `None` when the name is unknown, or a primitive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Described {
    pub name: Name,
    pub item: Option<Item>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Name,
    /// In the body of the directory's origin.
    pub binder: BinderId,
    pub tree: Tree,
}

impl Origin {
    pub fn site(self) -> Site {
        self.item.site(Part::Spec(self.spec))
    }

    pub fn get(self, db: &Db) -> &Spec {
        &self.item.body(db).specs[self.spec]
    }
}

impl Shape {
    /// The word that matches this leaf in a skin's type, unless a PADS type has that name.
    pub fn word(&self) -> Option<&'static str> {
        match self {
            Shape::Formatted { format, .. } => Some(format.word()),
            Shape::Text => Some("text"),
            Shape::Any => Some("any"),
            Shape::Absent => Some("absent"),
            _ => None,
        }
    }

    /// What a path, `URL`, `gzip`, `where` or name wraps.
    pub fn wrapped(&self) -> Option<&Tree> {
        match self {
            Shape::Path(inner) | Shape::Url(inner) | Shape::Where(inner) => Some(inner),
            Shape::Named { body, .. } | Shape::Wrapped(_, body) => Some(body),
            _ => None,
        }
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Tree> {
        let (only, fields) = match self {
            Shape::Dir(fields) => (None, &fields[..]),
            Shape::Option(child) | Shape::List { item: child, .. } => (Some(child), &[][..]),
            other => (other.wrapped(), &[][..]),
        };
        only.into_iter().chain(fields.iter().map(|field| &field.tree))
    }

    /// The same shape over other children; `None` as soon as `change` gives that.
    fn try_map(&self, mut change: impl FnMut(usize, &Tree) -> Option<Tree>) -> Option<Shape> {
        let mut shape = self.clone();
        match &mut shape {
            Shape::Option(child) | Shape::List { item: child, .. } => *child = change(0, child)?,
            Shape::Path(child) | Shape::Url(child) | Shape::Where(child) => {
                *child = change(0, child)?
            }
            Shape::Named { body, .. } | Shape::Wrapped(_, body) => *body = change(0, body)?,
            Shape::Dir(fields) => {
                let changed = fields.iter().enumerate().map(|(index, field)| {
                    Some(Field { tree: change(index, &field.tree)?, ..field.clone() })
                });
                *fields = changed.collect::<Option<_>>()?;
            }
            _ => {}
        }
        Some(shape)
    }
}

impl Tree {
    fn new(shape: Shape, delay: Option<Origin>, origin: Origin, dialect: Dialect) -> Tree {
        Tree::of_parts(shape, (delay, 0), false, origin, dialect)
    }

    fn of_parts(
        shape: Shape,
        (delay, extra_delays): (Option<Origin>, u16),
        by_root: bool,
        origin: Origin,
        dialect: Dialect,
    ) -> Tree {
        let mut free: Vec<Item> = Vec::new();
        for &def in shape.children().flat_map(|child| &child.free) {
            free.extend((!free.contains(&def)).then_some(def));
        }
        match shape {
            Shape::Rec { def, .. } => free.push(def),
            Shape::Named { def, .. } => free.retain(|&other| other != def),
            _ => {}
        }
        let label = label_hash(&shape);
        let over = |part: fn(&Tree) -> u128, own: &dyn Fn(&mut Digest)| {
            let mut digest = Digest::of(label);
            own(&mut digest);
            shape.children().for_each(|child| digest.write_u128(part(child)));
            digest.value()
        };
        let (keyed, def) = match shape {
            Shape::Rec { def, .. } | Shape::Named { def, .. } => (false, Some(def)),
            Shape::List { keyed, .. } => (keyed, None),
            _ => (false, None),
        };
        let pattern = over(|it| it.pattern, &|to| {
            (delay.is_some(), extra_delays, by_root, keyed, def).hash(to)
        });
        let identity = over(|it| it.identity, &|to| {
            (pattern, delay, origin, dialect).hash(to);
            match &shape {
                Shape::Named { name, original, .. } => (name, original).hash(to),
                Shape::Rec { name, .. } => name.hash(to),
                Shape::Dir(fields) => fields.iter().for_each(|field| field.binder.hash(to)),
                _ => {}
            }
        });
        let outline = match (def, shape.wrapped()) {
            (Some(def), _) if dialect.has_opaque_names() => Digest::of(def).value(),
            (_, Some(inner)) => inner.outline,
            _ => over(|it| it.outline, &|_| {}),
        };
        let height = 1 + shape.children().map(|child| child.height).max().unwrap_or(0);
        let has_error = matches!(shape, Shape::Error) || shape.children().any(|it| it.has_error);
        let has_delay = delay.is_some() || shape.children().any(|it| it.has_delay);
        let free = free.into();
        Tree(Arc::new(Node {
            shape,
            delay,
            extra_delays,
            by_root,
            origin,
            dialect,
            identity,
            pattern,
            outline,
            height,
            has_error,
            has_delay,
            free,
        }))
    }

    /// This node with another flag. A node that was delayed already keeps its cause.
    pub fn with_delay(&self, delay: Option<Origin>) -> Tree {
        match delay.is_some() == self.delay.is_some() {
            true => self.clone(),
            false => self.with_delays(delay, 0),
        }
    }

    fn with_delays(&self, delay: Option<Origin>, extra: u16) -> Tree {
        Tree::of_parts(self.shape.clone(), (delay, extra), self.by_root, self.origin, self.dialect)
    }

    /// This node inside `<…>`.
    fn inside_delay(&self, delay: Origin) -> Tree {
        match self.delay.is_some() && self.dialect.stacks_delays() {
            true => self.with_delays(self.delay, self.extra_delays.saturating_add(1)),
            false => self.with_delay(Some(delay)),
        }
    }

    /// This node without its outermost delay.
    pub fn undelayed(&self) -> Tree {
        match self.extra_delays.checked_sub(1) {
            Some(extra) => self.with_delays(self.delay, extra),
            None => self.with_delay(None),
        }
    }

    fn with_shape(&self, shape: Shape) -> Tree {
        Tree::of_parts(
            shape,
            (self.delay, self.extra_delays),
            self.by_root,
            self.origin,
            self.dialect,
        )
    }

    /// This node over other children; `None` as soon as `change` gives that.
    pub fn try_map(&self, change: impl FnMut(usize, &Tree) -> Option<Tree>) -> Option<Tree> {
        let shape = self.shape.try_map(change)?;
        let is_same = shape.children().eq(self.shape.children());
        Some(if is_same { self.clone() } else { self.with_shape(shape) })
    }

    pub fn map(&self, mut change: impl FnMut(&Tree) -> Tree) -> Tree {
        self.try_map(|_, child| Some(change(child))).unwrap_or_else(|| self.clone())
    }

    /// Whether loading stops here with a cursor.
    pub fn is_delayed(&self) -> bool {
        self.delay.is_some() || self.by_root
    }

    /// This node and what it wraps, down to the first that is no wrapper.
    pub fn chain(&self) -> impl Iterator<Item = &Tree> {
        std::iter::successors(Some(self), |tree| tree.shape.wrapped())
    }

    /// The node under all wrappers.
    pub fn core(&self) -> &Tree {
        self.chain().last().unwrap_or(self)
    }

    /// What a skin or a type sees through this node: standalone, every wrapper is transparent; in
    /// OCaml Forest, only `where`.
    pub fn seen_through(&self) -> Option<&Tree> {
        let is_transparent =
            self.dialect.sees_through_wrappers() || matches!(self.shape, Shape::Where(_));
        self.shape.wrapped().filter(|_| is_transparent)
    }

    /// The node that a structural skin meets here.
    pub fn seen(&self) -> &Tree {
        std::iter::successors(Some(self), |tree| tree.seen_through()).last().unwrap_or(self)
    }

    /// For a name or `rec`, each of the definition's parameters with its argument, which is an
    /// expression of this node's origin. A definition's own root has none.
    pub fn arguments(&self, db: &Db) -> Vec<(BinderId, ExprId)> {
        let user = self.origin.item;
        match (&self.shape, self.origin.get(db)) {
            (Shape::Named { def, .. } | Shape::Rec { def, .. }, &Spec::Name(name))
                if !user.body(db).refs[name].arguments.is_empty()
                    && user.target(db, name) == Some(*def) =>
            {
                let arguments = user.body(db).refs[name].arguments.iter().copied();
                def.body(db).parameters.iter().copied().zip(arguments).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether this is a name that no skin has changed below its own flag.
    pub fn is_unchanged_name(&self) -> bool {
        matches!(&self.shape, Shape::Named { body, original, .. } if body.pattern == *original)
    }
}

/// What a node is, apart from its children and from anything that `typeof` ignores.
fn label_hash(shape: &Shape) -> u128 {
    let mut digest = Digest::of(std::mem::discriminant(shape));
    match shape {
        Shape::Pads(described) | Shape::Binary(described) => described.hash(&mut digest),
        Shape::Formatted { format, data } => (format, data).hash(&mut digest),
        Shape::Wrapped(wrapper, _) => wrapper.hash(&mut digest),
        Shape::Dir(fields) => fields.iter().for_each(|field| field.name.hash(&mut digest)),
        _ => {}
    }
    digest.value()
}

/// A 128-bit hash: wide enough to stand for equality.
struct Digest(smallvec::SmallVec<[u8; 128]>);

impl Digest {
    fn of(value: impl Hash) -> Digest {
        let mut digest = Digest(smallvec::SmallVec::new());
        value.hash(&mut digest);
        digest
    }

    fn value(&self) -> u128 {
        xxh3_128(&self.0)
    }
}

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.value() as u64
    }
}

impl std::ops::Deref for Tree {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        self.identity == other.identity
    }
}

impl Eq for Tree {}

impl std::fmt::Debug for Tree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&render::line(self, 200).text)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // Dropping recurs once for each level, on whichever thread lets go last.
        if self.height.is_multiple_of(128) {
            syntax::with_stack(|| self.shape = Shape::Error);
        }
    }
}
