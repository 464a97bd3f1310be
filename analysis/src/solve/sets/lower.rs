//! Numbers types, and the shapes that `typeof` stands for, so that a goal is a list of numbers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::hir::Name;
use crate::layout::Layout;
use crate::skin::{Form, Type};
use crate::tree::{Described, Shape, Tree, bare_tree};
use crate::{Db, Dialect, Item};

pub type SetId = usize;

#[derive(Clone)]
pub enum Set {
    Unknown,
    Any,
    Predicate,
    All(Rc<[SetId]>),
    Either(Rc<[SetId]>),
    Atom(Rc<Atom>),
}

/// The nodes of one kind whose children are in `slots`.
pub struct Atom {
    pub kind: Kind,
    pub slots: Vec<SetId>,
    pub view: View,
}

#[derive(PartialEq)]
pub enum Kind {
    File,
    Link,
    Rec,
    Pads(Described),
    Binary(Described),
    /// A format, `text`, `any` or `absent`, with its data type if that matters.
    Word(&'static str, Option<Described>),
    /// A use of this definition, which OCaml Forest does not look into.
    Name(Item),
    List,
    Option,
    /// A field for each slot, with these names if they matter.
    Dir(Option<Vec<Name>>),
    Field(Name),
}

/// How an atom looks at a node. It matters only in the OCaml dialect.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    /// As a structural skin does.
    Direct,
    /// As `typeof` does at its root: through paths.
    Typeof,
    /// As `typeof` does below its root, where it sees bare names too.
    Outline,
}

impl Kind {
    /// Whether one node can be of both kinds, as far as the kinds alone say.
    pub fn agrees_with(&self, other: &Kind) -> bool {
        let is_directory = |kind: &Kind| matches!(kind, Kind::Dir(_) | Kind::Field(_));
        match (self, other) {
            (Kind::Word(a, None), Kind::Word(b, _)) | (Kind::Word(a, _), Kind::Word(b, None)) => {
                a == b
            }
            _ => self == other || is_directory(self) && is_directory(other),
        }
    }
}

#[derive(Clone)]
enum Entry {
    Type(Type),
    Outline(Tree),
    Lowered(Set),
}

/// Entries are lowered when they are first looked at, since types may be recursive.
pub struct Table<'db> {
    db: &'db Db,
    pub dialect: Dialect,
    entries: Vec<Entry>,
    types: FxHashMap<Type, SetId>,
    outlines: FxHashMap<u128, SetId>,
}

impl<'db> Table<'db> {
    pub fn new(db: &'db Db, dialect: Dialect) -> Table<'db> {
        let (types, outlines) = Default::default();
        Table { db, dialect, entries: Vec::new(), types, outlines }
    }

    pub fn of_type(&mut self, ty: Type) -> SetId {
        *self.types.entry(ty).or_insert_with(|| {
            self.entries.push(Entry::Type(ty));
            self.entries.len() - 1
        })
    }

    fn of_outline(&mut self, tree: &Tree) -> SetId {
        *self.outlines.entry(tree.outline).or_insert_with(|| {
            self.entries.push(Entry::Outline(tree.clone()));
            self.entries.len() - 1
        })
    }

    pub fn get(&mut self, id: SetId) -> Set {
        let set = match self.entries[id].clone() {
            Entry::Lowered(set) => return set,
            Entry::Type(ty) => self.lower_type(ty),
            Entry::Outline(tree) => self.lower_outline(&tree, View::Outline),
        };
        let set = set.unwrap_or(Set::Unknown);
        self.entries[id] = Entry::Lowered(set.clone());
        set
    }

    fn lower_type(&mut self, ty: Type) -> Option<Set> {
        let db = self.db;
        if ty.0.item.body(db).broken {
            return None;
        }
        let (kind, slots) = match ty.form(db) {
            Form::Unknown => return None,
            Form::Any => return Some(Set::Any),
            Form::Predicate => return Some(Set::Predicate),
            Form::Named(_, inner) => {
                let inner = self.of_type(inner);
                return Some(syntax::with_stack(|| self.get(inner)));
            }
            Form::All(parts) => return Some(Set::All(self.of_types(parts).into())),
            Form::Either(parts) => return Some(Set::Either(self.of_types(parts).into())),
            // A recursive use is a bare name there.
            Form::Rec if self.dialect.has_opaque_names() => return Some(Set::Either(Rc::new([]))),
            Form::Like(spec) => {
                let like = bare_tree(db, spec)?.shape.wrapped().filter(|like| !like.has_error)?;
                return self.lower_outline(like, View::Typeof);
            }
            Form::File => (Kind::File, Vec::new()),
            Form::Link => (Kind::Link, Vec::new()),
            Form::Rec => (Kind::Rec, Vec::new()),
            Form::Word(word) => (Kind::Word(word, None), Vec::new()),
            Form::Pads(described) => (Kind::Pads(known(&described)?), Vec::new()),
            Form::Binary(described) => (Kind::Binary(known(&described)?), Vec::new()),
            Form::List(inner) => (Kind::List, vec![inner]),
            Form::Option(inner) => (Kind::Option, vec![inner]),
            Form::Dir(slots) => (Kind::Dir(None), slots),
            Form::Field(name, inner) => (Kind::Field(name), vec![inner]),
        };
        Some(Set::Atom(Rc::new(Atom { kind, slots: self.of_types(slots), view: View::Direct })))
    }

    fn of_types(&mut self, types: Vec<Type>) -> Vec<SetId> {
        types.into_iter().map(|ty| self.of_type(ty)).collect()
    }

    fn lower_outline(&mut self, tree: &Tree, view: View) -> Option<Set> {
        let is_opaque = self.dialect.has_opaque_names();
        let is_name = |node: &&Tree| is_opaque && matches!(node.shape, Shape::Named { .. });
        let node = tree.chain().find(is_name).unwrap_or(tree.core());
        if node.origin.item.body(self.db).broken {
            return None;
        }
        let kind = match &node.shape {
            Shape::Named { def, .. } | Shape::Rec { def, .. } if is_opaque => Kind::Name(*def),
            Shape::Rec { .. } => Kind::Rec,
            Shape::File => Kind::File,
            Shape::Link => Kind::Link,
            Shape::Pads(described) => Kind::Pads(known(described)?),
            Shape::Binary(described) => Kind::Binary(known(described)?),
            Shape::List { .. } => Kind::List,
            Shape::Option(_) => Kind::Option,
            Shape::Dir(fields) => {
                Kind::Dir(Some(fields.iter().map(|it| it.name.clone()).collect()))
            }
            Shape::Formatted { format, data } => Kind::Word(format.word(), Some(data.clone())),
            leaf => Kind::Word(leaf.word()?, None),
        };
        let children = node.shape.children().filter(|_| !is_name(&node));
        let slots = children.map(|child| self.of_outline(child)).collect();
        Some(Set::Atom(Rc::new(Atom { kind, slots, view })))
    }
}

fn known(described: &Described) -> Option<Described> {
    let is_known = described.item.is_some() || Layout::builtin(&described.name).is_some();
    is_known.then(|| described.clone())
}
