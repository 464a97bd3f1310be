//! From an offset to what stands there, and from a part of a definition back to its syntax.

use std::cell::RefCell;

use analysis::hir::{Part, Site};
use analysis::{Db, File, Item, TextRange, TextSize};
use rustc_hash::FxHashMap;
use syntax::ast::{self, AstNode};
use syntax::{Region, SyntaxNode};

/// The iForest item at an offset. Host OCaml is left to OCaml's own tools.
pub fn item_at(db: &Db, file: File, offset: TextSize) -> Option<Item> {
    let touching = file.items_in(db, TextRange::empty(offset)).iter().copied();
    let mut own = touching.filter(|item| item.header(db).region != Region::Host);
    let (first, next) = (own.next()?, own.next());
    // Between two items the cursor belongs to the first, unless a word of the second starts there.
    Some(next.filter(|next| next.text(db).starts_with(char::is_alphabetic)).unwrap_or(first))
}

/// The parts at an offset, innermost first, with their ranges in the file.
pub fn sites_at(db: &Db, file: File, offset: TextSize) -> Vec<(Site, TextRange)> {
    let Some(item) = item_at(db, file, offset) else { return Vec::new() };
    let start = item.start(db);
    let parts = item.source_map(db).parts_at(offset - start).into_iter();
    parts.map(|(part, range)| (item.site(part), range + start)).collect()
}

/// The outermost syntax node with a part's range, in a fresh tree of its item.
pub fn node_of(db: &Db, site: Site) -> Option<SyntaxNode> {
    Parses::new(db).node(site)
}

/// The comment above a definition, or above the field or variant that a binder names.
pub fn documentation(db: &Db, site: Site) -> Option<String> {
    ast::documentation(&Parses::new(db).declaration(site)?)
}

/// Syntax trees that are kept for one request, which may ask about many parts of a large item.
pub(crate) struct Parses<'db> {
    pub db: &'db Db,
    roots: RefCell<FxHashMap<Item, SyntaxNode>>,
}

impl<'db> Parses<'db> {
    pub fn new(db: &'db Db) -> Parses<'db> {
        Parses { db, roots: RefCell::default() }
    }

    pub fn root(&self, item: Item) -> SyntaxNode {
        self.roots.borrow_mut().entry(item).or_insert_with(|| item.parse(self.db).root()).clone()
    }

    pub fn node(&self, site: Site) -> Option<SyntaxNode> {
        let range = site.item.source_map(self.db).range(site.part).filter(|it| !it.is_empty())?;
        let covering = self.root(site.item).covering_element(range);
        let exact = covering.ancestors().take_while(|node| node.text_range() == range);
        exact.filter(|node| node.parent().is_some()).last()
    }

    /// The field or variant that a binder names; for any other part, the definition.
    pub fn declaration(&self, site: Site) -> Option<SyntaxNode> {
        match site.part {
            Part::Binder(_) => self.node(site)?.parent(),
            _ => Some(ast::child::<ast::Definition>(&self.root(site.item))?.syntax().clone()),
        }
    }
}
