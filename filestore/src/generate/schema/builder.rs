//! A schema while it is being built.

use analysis::hir::{BinderId, Name, Part, Site};
use analysis::{Db, Item};
use rustc_hash::FxHashMap;
use syntax::SyntaxNode;
use syntax::ast::{self, AstNode};

use super::{Body, Definition, Id, Member, Naming, Scalar, Type};

/// Skins and mutual recursion can double the types with each line of a source.
pub const MAX_DEFINITIONS: usize = 20_000;
/// A type that takes more names to write gets a name of its own.
const MAX_SIZE: usize = 8;

pub struct Builder<'db> {
    pub db: &'db Db,
    pub drafts: Vec<Draft>,
    /// PADS types, data types and structs.
    pub described: FxHashMap<Item, Id>,
    /// By definition, the pattern of its body, and what its free `rec` leaves point at.
    pub uses: FxHashMap<(Item, u128, Vec<Id>), (Id, Id)>,
    /// The specs around the current node, with their rep and md.
    pub open: Vec<(Item, (Id, Id))>,
    /// Specs that are used, and whose own types may not have been built.
    pub used: Vec<Item>,
    parses: FxHashMap<Item, SyntaxNode>,
}

pub struct Draft {
    /// Where it comes from. Drafts of one place become one definition if they are equal.
    pub site: Site,
    pub definition: Definition,
}

/// Where a type stands, which names it if it needs a name.
#[derive(Clone)]
pub struct Hint(pub Id, pub Name);

impl Hint {
    /// For what an alias holds.
    pub fn item(id: Id) -> Hint {
        Hint(id, Name::new_static("item"))
    }

    pub fn naming(&self) -> Naming {
        Naming::Within(self.0, self.1.clone())
    }
}

impl<'db> Builder<'db> {
    pub fn new(db: &'db Db) -> Builder<'db> {
        let (drafts, described, uses, open, used, parses) = Default::default();
        Builder { db, drafts, described, uses, open, used, parses }
    }

    /// `None` if there are too many.
    pub fn finish(mut self) -> Option<Vec<Draft>> {
        while let Some(item) = self.used.pop() {
            self.spec(item);
        }
        (!self.is_full()).then_some(self.drafts)
    }

    pub fn is_full(&self) -> bool {
        self.drafts.len() > MAX_DEFINITIONS
    }

    /// Takes a place for a definition before its body is known, since that may name it.
    pub fn reserve(&mut self, site: Site, naming: Naming, is_metadata: bool) -> Id {
        let body = Body::Alias(Type::Scalar(Scalar::Unknown));
        let doc = if site.part == Part::Name && !is_metadata { self.doc(site) } else { None };
        self.drafts.push(Draft { site, definition: Definition { naming, doc, is_metadata, body } });
        self.drafts.len() - 1
    }

    pub fn fill(&mut self, id: Id, body: Body) {
        self.drafts[id].definition.body = body;
    }

    pub fn own_name(&self, item: Item) -> Naming {
        Naming::Own(item.name(self.db), item.kind(self.db))
    }

    /// `ty`, or a name for it if it is large.
    pub fn small(&mut self, ty: Type, site: Site, hint: &Hint, is_metadata: bool) -> Type {
        if ty.size() <= MAX_SIZE {
            return ty;
        }
        let step = if is_metadata { format!("{}_md", hint.1).into() } else { hint.1.clone() };
        let id = self.reserve(site, Naming::Within(hint.0, step), is_metadata);
        self.fill(id, Body::Alias(ty));
        Type::Named(id)
    }

    /// A field or a constructor of the definition `outer`.
    pub fn member(
        &mut self,
        outer: Id,
        item: Item,
        binder: BinderId,
        ty: impl FnOnce(&mut Self, &Hint) -> Type,
    ) -> Member {
        let name = item.body(self.db).binders[binder].name.clone();
        let ty = ty(self, &Hint(outer, name.clone()));
        Member { name, doc: self.doc(item.site(Part::Binder(binder))), ty }
    }

    /// The comment above a definition, a field or a constructor.
    pub fn doc(&mut self, site: Site) -> Option<String> {
        // Its lines may end in CR alone.
        let comment = self.comment(site)?;
        Some(comment.split(['\r', '\n']).map(str::trim).collect::<Vec<_>>().join("\n"))
    }

    fn comment(&mut self, Site { item, part }: Site) -> Option<String> {
        let db = self.db;
        item.text(db).contains("(*").then_some(())?;
        let root = self.parses.entry(item).or_insert_with(|| item.parse(db).root());
        if part == Part::Name {
            return ast::documentation(ast::child::<ast::Definition>(root)?.syntax());
        }
        let range = item.source_map(db).range(part).filter(|it| !it.is_empty())?;
        let mut around = root.covering_element(range).ancestors();
        ast::documentation(&around.find(|node| node.text_range() != range)?)
    }
}
