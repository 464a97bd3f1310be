//! The things that names stand for.

use analysis::hir::{BinderId, BinderKind, Body, Data, Def, Name, Pads, Part, Pat, Site};
use analysis::tree::Tree;
use analysis::{Db, FileRange, Item};
use syntax::outline::ItemKind;
use syntax::{Region, SyntaxKind as K};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A top-level name. One host item may define several.
    Global(Item, Name),
    Local(Item, BinderId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Spec,
    Skin,
    PadsType,
    PadsDatatype,
    DataType,
    /// A data type with constructors.
    DataVariants,
    LayoutAlias,
    LayoutStruct,
    Helper,
    /// Of a directory, a record or a struct.
    Field,
    Constructor,
    Variable,
}

impl SymbolKind {
    pub fn of_item(db: &Db, item: Item) -> Option<SymbolKind> {
        Some(match item.kind(db) {
            ItemKind::Spec => SymbolKind::Spec,
            ItemKind::Skin => SymbolKind::Skin,
            ItemKind::Helper | ItemKind::Foreign => SymbolKind::Helper,
            ItemKind::Pads | ItemKind::Data | ItemKind::Layout => match item.body(db) {
                Body { def: Def::Struct { .. }, .. } => SymbolKind::LayoutStruct,
                Body { def: Def::Pads(root), pads, .. } => match pads[*root] {
                    Pads::Variants(_) => SymbolKind::PadsDatatype,
                    _ => SymbolKind::PadsType,
                },
                Body { def: Def::Data(root), data, .. } => match data[*root] {
                    Data::Variants(_) => SymbolKind::DataVariants,
                    _ => SymbolKind::DataType,
                },
                _ => SymbolKind::LayoutAlias,
            },
            ItemKind::Import | ItemKind::Open | ItemKind::Stray => return None,
        })
    }

    pub fn of_binder(kind: BinderKind) -> SymbolKind {
        match kind {
            BinderKind::Field(_)
            | BinderKind::PadsField(_)
            | BinderKind::DataField(_)
            | BinderKind::StructField => SymbolKind::Field,
            BinderKind::Variant(_) | BinderKind::DataVariant(_) => SymbolKind::Constructor,
            _ => SymbolKind::Variable,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            SymbolKind::Spec => "spec",
            SymbolKind::Skin => "skin",
            SymbolKind::PadsType | SymbolKind::PadsDatatype => "PADS type",
            SymbolKind::LayoutAlias | SymbolKind::LayoutStruct => "layout",
            SymbolKind::DataType | SymbolKind::DataVariants => "data type",
            SymbolKind::Helper => "helper",
            SymbolKind::Field => "field",
            SymbolKind::Constructor => "constructor",
            SymbolKind::Variable => "variable",
        }
    }
}

impl Symbol {
    /// What a binder declares: the one that a top-level `let` binds is a helper.
    pub fn of_binder(db: &Db, item: Item, binder: BinderId) -> Symbol {
        let body = item.body(db);
        match top_level_binders(body).any(|top| top == binder) {
            true => Symbol::Global(item, body.binders[binder].name.clone()),
            false => Symbol::Local(item, binder),
        }
    }

    /// The field with this index, of the directory that a skin sees at `tree`.
    pub fn of_field(tree: &Tree, index: usize) -> Option<Symbol> {
        Some(Symbol::Local(tree.seen().origin.item, super::fields_of(tree).get(index)?.binder))
    }

    pub fn item(&self) -> Item {
        match *self {
            Symbol::Global(item, _) | Symbol::Local(item, _) => item,
        }
    }

    pub fn site(&self) -> Site {
        match *self {
            Symbol::Global(item, _) => item.site(Part::Name),
            Symbol::Local(item, binder) => item.site(Part::Binder(binder)),
        }
    }

    pub fn name<'a>(&'a self, db: &'a Db) -> &'a Name {
        match self {
            Symbol::Global(_, name) => name,
            Symbol::Local(item, binder) => &item.body(db).binders[*binder].name,
        }
    }

    pub fn kind(&self, db: &Db) -> SymbolKind {
        match *self {
            Symbol::Global(item, _) => SymbolKind::of_item(db, item).unwrap_or(SymbolKind::Helper),
            Symbol::Local(item, id) => SymbolKind::of_binder(item.body(db).binders[id].kind),
        }
    }

    pub fn is_in_host(&self, db: &Db) -> bool {
        self.item().header(db).region == Region::Host
    }

    /// Its name where it is declared. For `this`, the spec that it stands for.
    pub fn locate(&self, db: &Db) -> FileRange {
        let item = self.item();
        let part = match self {
            Symbol::Global(_, name) if self.is_in_host(db) => return host_name(db, item, name),
            Symbol::Global(..) => Part::Name,
            Symbol::Local(_, binder) => match item.body(db).binders[*binder].kind {
                BinderKind::This(spec) => Part::Spec(spec),
                _ => Part::Binder(*binder),
            },
        };
        item.site(part).locate(db)
    }
}

fn top_level_binders(body: &Body) -> impl Iterator<Item = BinderId> {
    let bindings = match &body.def {
        Def::Helpers { bindings, .. } => &bindings[..],
        _ => &[],
    };
    bindings.iter().filter_map(|binding| match body.pats[binding.pattern] {
        Pat::Bind(binder) => Some(binder),
        _ => None,
    })
}

/// Host code may not be understood, so this goes by its words.
fn host_name(db: &Db, item: Item, name: &str) -> FileRange {
    let tokens = super::significant_tokens(&item.parse(db).root());
    let named = || tokens.windows(2).filter(|pair| pair[1].text() == name);
    let bound = named().find(|pair| matches!(pair[0].text(), "let" | "rec" | "and"));
    let word = bound.or(named().find(|pair| pair[0].kind() != K::Dot));
    let range = word.map(|pair| pair[1].text_range()).unwrap_or_default();
    FileRange { file: item.file(db), range: range + item.start(db) }
}
