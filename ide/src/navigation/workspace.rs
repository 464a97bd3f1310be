//! Who uses what, across files.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use analysis::graph::reachable;
use analysis::hir::Namespace;
use analysis::{Database, File, Item, Status};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::outline::ItemKind;

/// The files of a database, with what one request has found out about them. No query can know
/// which files there are, so this lives outside salsa; what it joins is cached there.
pub struct Workspace<'db> {
    pub db: &'db Database,
    importers: OnceCell<FxHashMap<File, Vec<File>>>,
    appliers: RefCell<FxHashMap<Item, Rc<[Item]>>>,
}

impl<'db> Workspace<'db> {
    pub fn new(db: &'db Database) -> Workspace<'db> {
        Workspace { db, importers: OnceCell::new(), appliers: RefCell::default() }
    }

    /// The files that could be read, by path.
    pub fn files(&self) -> Vec<File> {
        let db = self.db;
        let mut files: Vec<File> =
            db.files().filter(|file| *file.status(db) == Status::Present).collect();
        files.sort_by_cached_key(|file| file.path(db));
        files
    }

    /// The other files that import or open `file`, in no order.
    fn importers(&self, file: File) -> &[File] {
        let all = self.importers.get_or_init(|| {
            let mut all: FxHashMap<File, Vec<File>> = FxHashMap::default();
            for importer in self.db.files() {
                let imports = importer.index(self.db).imports.iter();
                let targets = imports.filter_map(|import| import.target(self.db));
                for target in targets.filter(|&target| target != importer) {
                    all.entry(target).or_default().push(importer);
                }
            }
            all
        });
        all.get(&file).map_or(&[], Vec::as_slice)
    }

    /// `file`, and each file that reaches it through any number of imports.
    pub fn dependents(&self, file: File) -> FxHashSet<File> {
        reachable([file], |file| self.importers(file).to_vec())
    }

    /// Every file that imports connect with `file`, in either direction. By path.
    pub fn connected(&self, file: File) -> Vec<File> {
        let neighbours = |file: File| {
            let imports = file.index(self.db).imports.iter().filter_map(|it| it.target(self.db));
            imports.chain(self.importers(file).iter().copied()).collect()
        };
        let mut files = Vec::from_iter(reachable([file], neighbours));
        files.sort_by_cached_key(|file| file.path(self.db));
        files
    }

    /// The specs whose applications can reach the steps in `item`, by path and position.
    pub fn appliers(&self, item: Item) -> Rc<[Item]> {
        let db = self.db;
        let find = || {
            let users = reachable([item], |skin| self.skin_users(skin));
            let mut specs: Vec<Item> =
                users.into_iter().filter(|user| user.kind(db) == ItemKind::Spec).collect();
            specs.sort_by_cached_key(|&spec| {
                (spec.file(db).path(db), spec.file(db).index(db).position(spec))
            });
            specs.into()
        };
        self.appliers.borrow_mut().entry(item).or_insert_with(find).clone()
    }

    fn skin_users(&self, skin: Item) -> Vec<Item> {
        if skin.kind(self.db) != ItemKind::Skin {
            return Vec::new();
        }
        let own = skin.file(self.db);
        let files = self.importers(own).iter().copied().chain([own]);
        let users = files.filter_map(|file| file_skin_users(self.db, file).get(&skin));
        users.flatten().copied().collect()
    }
}

/// For each skin, the file's items that name it.
#[salsa::tracked]
fn file_skin_users(db: &dyn salsa::Database, file: File) -> FxHashMap<Item, Vec<Item>> {
    let mut users: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    // Most specs apply no skin, and need not be parsed for this.
    let may_use = |item: &&Item| match item.kind(db) {
        ItemKind::Spec => item.text(db).contains('@'),
        kind => kind == ItemKind::Skin,
    };
    for &item in file.items(db).iter().filter(may_use) {
        let names = item.body(db).refs.iter().filter(|(_, it)| it.namespace == Namespace::Skin);
        for skin in names.filter_map(|(id, _)| item.target(db, id)) {
            users.entry(skin).or_default().push(item);
        }
    }
    users
}
