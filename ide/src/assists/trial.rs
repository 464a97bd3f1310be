//! Tries edits on a copy of the definitions that they concern, to see what becomes of the trees.

use std::hash::{DefaultHasher, Hash, Hasher};

use analysis::diagnostics::check;
use analysis::hir::{Namespace, Part};
use analysis::names::resolve;
use analysis::problem::{Code, Problem};
use analysis::recursion::recursion;
use analysis::skinned::definition;
use analysis::tree::{Shape, Tree};
use analysis::{Database, Db, File, Item, TextRange, graph};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Database as _;
use syntax::outline::ItemKind;
use syntax::{Edit, format, with_stack};

use super::{in_order, replace};
use crate::navigation::Workspace;

/// An edit that concerns more definitions is not offered: editors ask at every move of the cursor.
const MAX_ITEMS: usize = 5_000;

pub(super) struct Trial<'db> {
    original: &'db Database,
    pub db: Database,
    /// The specs whose trees the edits can change.
    specs: Vec<Item>,
}

impl<'db> Trial<'db> {
    /// `edits` are in the file of `edited`. `None` if they make a skin stop fitting, or break
    /// the text.
    pub fn new(db: &'db Database, edited: Item, edits: &[Edit]) -> Option<Trial<'db>> {
        let specs = affected_specs(db, edited);
        let mut kept = reachable(db, specs.iter().copied().chain([edited]));
        (kept.len() <= MAX_ITEMS).then_some(())?;
        let files: FxHashSet<File> = kept.iter().map(|item| item.file(db)).collect();
        kept.extend(files.iter().flat_map(|file| &file.index(db).imports).map(|it| it.item));

        let mut copy = Database::default();
        for file in files {
            let edits = if file == edited.file(db) { edits } else { &[] };
            copy.set_file(file.path(db), file.kind(db), &excerpt(db, file, &kept, edits));
        }
        let trial = Trial { original: db, db: copy, specs };
        let is_sound = |&item: &Item| {
            db.unwind_if_revision_cancelled();
            trial.copy_of(item).is_some_and(|copy| faults(&trial.db, copy) <= faults(db, item))
        };
        let are_sound = trial.specs.iter().chain([&edited]).all(is_sound);
        are_sound.then_some(trial)
    }

    pub fn copy_of(&self, item: Item) -> Option<Item> {
        let file = self.db.file(item.file(self.original).path(self.original))?;
        let namespace = Namespace::of(item.kind(self.original))?;
        file.index(&self.db).definitions(namespace, &item.name(self.original)).first().copied()
    }

    pub fn keeps_trees(&self) -> bool {
        let mut before = Fingerprints::new(self.original);
        let mut after = Fingerprints::new(&self.db);
        let mut is_kept = |item| before.of(item) == self.copy_of(item).and_then(|it| after.of(it));
        self.specs.iter().all(|&item| is_kept(item))
    }
}

/// A standalone spec shows its users nothing but its tree. In a `.ml` file the skins applied to
/// it also see where its names and paths are.
fn affected_specs(db: &Database, edited: Item) -> Vec<Item> {
    let mut specs = FxHashSet::default();
    for &spec in Workspace::new(db).appliers(edited).iter() {
        if specs.insert(spec) {
            specs.extend(recursion(db, spec).into_iter().flat_map(|it| it.group.iter()));
        }
    }
    if edited.dialect(db).has_opaque_names() {
        let users = users_in_file(db, edited).into_iter();
        specs.extend(
            users.filter(|it| it.kind(db) == ItemKind::Spec && !it.body(db).skins.is_empty()),
        );
    }
    specs.into_iter().filter(|&spec| resolve(db, spec).duplicate_of.is_none()).collect()
}

/// The definitions of its own file that use `item`, directly or not.
fn users_in_file(db: &Db, item: Item) -> FxHashSet<Item> {
    let mut users: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    for &user in item.file(db).items(db).iter().filter(|&&it| is_spec_or_skin(db, it)) {
        used_by(db, user).for_each(|used| users.entry(used).or_default().push(user));
    }
    graph::reachable([item], |used| users.remove(&used).unwrap_or_default())
}

/// `items`, and all that their trees are made from. Of a PADS type or a layout only the name counts.
pub(super) fn reachable(db: &Db, items: impl IntoIterator<Item = Item>) -> FxHashSet<Item> {
    graph::reachable(items, |item| match is_spec_or_skin(db, item) {
        true => used_by(db, item).filter(|used| used.kind(db) != ItemKind::Helper).collect(),
        false => Vec::new(),
    })
}

fn is_spec_or_skin(db: &Db, item: Item) -> bool {
    matches!(item.kind(db), ItemKind::Spec | ItemKind::Skin)
}

fn used_by(db: &Db, item: Item) -> impl Iterator<Item = Item> {
    item.body(db).refs.iter().filter_map(move |(id, _)| item.target(db, id))
}

/// The file's text after `edits`, without the items that are neither kept nor edited.
fn excerpt(db: &Db, file: File, kept: &FxHashSet<Item>, edits: &[Edit]) -> String {
    let is_edited = |range: TextRange| edits.iter().any(|it| it.range.intersect(range).is_some());
    let items = file.items(db).iter().zip(&file.placement(db).ranges);
    let unwanted = items.filter(|&(item, &range)| {
        !kept.contains(item) && item.kind(db) != ItemKind::Foreign && !is_edited(range)
    });
    let all = unwanted.map(|(_, &range)| replace(range, "\n")).chain(edits.iter().cloned());
    format::apply(file.text(db), &in_order(all.collect()))
}

fn faults(db: &Db, item: Item) -> usize {
    let in_skins = definition(db, item).map_or(0, |it| it.mismatches.len() + it.risky_maps.len());
    let is_misplaced = |it: &&Problem| {
        matches!(it.site.part, Part::Ref(id) if it.code == Code::OcamlCompat
            && matches!(item.body(db).refs[id].namespace, Namespace::Spec | Namespace::Skin))
    };
    let is_ordered = item.dialect(db).names_follow_order();
    let in_order = if is_ordered { check(db, item).iter().filter(is_misplaced).count() } else { 0 };
    usize::from(item.body(db).broken) + in_skins + in_order
}

/// Hashes of delay trees that mean the same in every database, and leave out paths and names.
struct Fingerprints<'db> {
    db: &'db Db,
    known: FxHashMap<u128, u64>,
}

impl<'db> Fingerprints<'db> {
    fn new(db: &'db Db) -> Fingerprints<'db> {
        Fingerprints { db, known: FxHashMap::default() }
    }

    fn of(&mut self, item: Item) -> Option<u64> {
        Some(self.tree(&definition(self.db, item)?.tree))
    }

    fn tree(&mut self, tree: &Tree) -> u64 {
        if let Some(&known) = self.known.get(&tree.identity) {
            return known;
        }
        let (mut hasher, shape) = (DefaultHasher::new(), &tree.core().shape);
        let delays = tree.chain().filter(|node| node.delay.is_some()).count();
        let is_checked = tree.chain().any(|node| matches!(node.shape, Shape::Where(_)));
        (delays, is_checked, std::mem::discriminant(shape)).hash(&mut hasher);
        match shape {
            Shape::Pads(it) | Shape::Binary(it) => it.name.hash(&mut hasher),
            Shape::Formatted { format, data } => (format, &data.name).hash(&mut hasher),
            Shape::Rec { name, .. } => (name, tree.is_delayed()).hash(&mut hasher),
            Shape::Dir(fields) => fields.iter().for_each(|field| field.name.hash(&mut hasher)),
            _ => {}
        }
        shape.children().for_each(|child| with_stack(|| self.tree(child)).hash(&mut hasher));
        self.known.insert(tree.identity, hasher.finish());
        hasher.finish()
    }
}
