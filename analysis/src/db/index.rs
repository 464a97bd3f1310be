//! A file's table of contents.

use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;
use syntax::outline::{Place, Role, Structure};

use super::{Db, File, Item, Name, Namespace};

/// How many items a run has, on average.
const RUN_LENGTH: u32 = 32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Index {
    /// In the order of the text.
    pub items: Vec<Item>,
    pub imports: Vec<Import>,
    pub structure: Structure,
    pub(super) runs: Vec<Item>,
    host_types: FxHashMap<Name, Vec<Item>>,
    positions: FxHashMap<Item, usize>,
    definitions: FxHashMap<(Namespace, Name), Vec<Item>>,
}

/// An `import "path"`, or a host `open M`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub item: Item,
    /// The files it may mean: none for a path that cannot be imported, `m.ml` and `M.ml` for a module.
    pub candidates: Vec<File>,
}

impl Index {
    pub(super) fn new(
        db: &Db,
        items: Vec<Item>,
        imports: Vec<Import>,
        structure: Structure,
    ) -> Index {
        let positions =
            items.iter().enumerate().map(|(position, &item)| (item, position)).collect();
        let mut definitions: FxHashMap<_, Vec<Item>> = FxHashMap::default();
        for &item in &items {
            let header = item.header(db);
            let Some(namespace) = Namespace::of(header.kind) else { continue };
            for name in &header.names {
                let entry = definitions.entry((namespace, name.clone()));
                entry.or_insert_with(|| Vec::with_capacity(1)).push(item);
            }
        }
        let mut host_types: FxHashMap<Name, Vec<Item>> = FxHashMap::default();
        for (&item, place) in items.iter().zip(&structure.places) {
            if let Role::Types(names) = &place.role {
                names
                    .iter()
                    .for_each(|name| host_types.entry(name.clone()).or_default().push(item));
            }
        }
        let later = items.iter().skip(1).filter(|it| starts_run(it));
        let runs = items.first().into_iter().chain(later).copied().collect();
        Index { items, imports, structure, runs, host_types, positions, definitions }
    }

    pub(super) fn run(&self, first: Item) -> &[Item] {
        let Some(start) = self.position(first) else { return &[] };
        let length = self.items[start + 1..].iter().take_while(|it| !starts_run(it)).count();
        &self.items[start..=start + length]
    }

    /// Where an item of a `.ml` file stands among its modules.
    pub fn place(&self, item: Item) -> Option<&Place> {
        self.structure.places.get(self.position(item)?)
    }

    /// The host's `type` items that define `name`.
    pub fn host_types(&self, name: &str) -> &[Item] {
        self.host_types.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn position(&self, item: Item) -> Option<usize> {
        self.positions.get(&item).copied()
    }

    /// Every name in `namespace`, in no order.
    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = &Name> {
        self.definitions.keys().filter(move |(own, _)| *own == namespace).map(|(_, name)| name)
    }

    /// The items that define `name`, in the order of the text.
    pub fn definitions(&self, namespace: Namespace, name: &Name) -> &[Item] {
        self.definitions.get(&(namespace, name.clone())).map_or(&[], Vec::as_slice)
    }
}

/// It goes by the item and not by its position, so a new definition leaves the other runs as they are.
fn starts_run(item: &Item) -> bool {
    item.as_id().index().is_multiple_of(RUN_LENGTH)
}

impl Import {
    /// The imported file, if it could be read.
    pub fn target(&self, db: &Db) -> Option<File> {
        self.candidates.iter().copied().find(|file| *file.status(db) == super::Status::Present)
    }
}
