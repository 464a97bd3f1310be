//! A program while it is being built.

use std::hash::Hash;

use analysis::dependencies::Forcing;
use analysis::hir::{BinderId, Facet, Part, Site};
use analysis::{Db, Item};
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::DataId;
use super::layout::LayoutId;
use super::pads::PadsId;
use super::{NodeId, Program};
use crate::eval::Expressions;
use crate::pattern::Memo;

pub struct Compiler<'db> {
    pub db: &'db Db,
    pub program: Program,
    /// Every place that an error may point at.
    pub sites: Vec<Site>,
    pub forcing: Forcing<'db>,
    pub nodes: FxHashMap<u128, NodeId>,
    pub pads: FxHashMap<Item, PadsId>,
    pub data: FxHashMap<Item, DataId>,
    fingerprints: FxHashMap<Item, u128>,
    pub layouts: FxHashMap<Item, Option<LayoutId>>,
    pub units: FxHashMap<Item, usize>,
    /// By unit: its item, and the local names that it uses.
    pub unit_sources: Vec<(Item, FxHashSet<(BinderId, Facet)>)>,
    pub helpers: FxHashMap<(Item, BinderId), usize>,
}

impl<'db> Compiler<'db> {
    pub fn new(db: &'db Db, item: Item) -> Compiler<'db> {
        let expressions = Expressions {
            dialect: item.dialect(db),
            may_shadow_prelude: false,
            units: Vec::new(),
            helpers: Vec::new(),
            regexes: Memo::default(),
        };
        let program = Program {
            name: item.name(db).into(),
            root: 0,
            parameters: Vec::new(),
            nodes: Vec::new(),
            pads: Vec::new(),
            layouts: Vec::new(),
            data: Vec::new(),
            expressions,
            line_patterns: Memo::default(),
            path_patterns: Memo::default(),
            spellings: Default::default(),
            locations: FxHashMap::default(),
        };
        Compiler {
            db,
            program,
            sites: Vec::new(),
            forcing: Forcing::new(db),
            nodes: FxHashMap::default(),
            pads: FxHashMap::default(),
            data: FxHashMap::default(),
            fingerprints: FxHashMap::default(),
            layouts: FxHashMap::default(),
            units: FxHashMap::default(),
            unit_sources: Vec::new(),
            helpers: FxHashMap::default(),
        }
    }

    pub fn fingerprint(&mut self, item: Item) -> u128 {
        *self.fingerprints.entry(item).or_insert_with(|| fingerprint(self.db, item))
    }

    pub fn site(&mut self, item: Item, part: Part) -> Site {
        self.sites.push(item.site(part));
        item.site(part)
    }
}

/// A hash of a definition and of all that it uses, down to what each name means.
fn fingerprint(db: &Db, root: Item) -> u128 {
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    let (mut pending, mut seen) = (vec![root], FxHashSet::from_iter([root]));
    while let Some(item) = pending.pop() {
        (item, item.text(db), item.dialect(db)).hash(&mut hasher);
        for import in &item.file(db).index(db).imports {
            import.item.name(db).hash(&mut hasher);
        }
        for (id, _) in item.body(db).refs.iter() {
            let target = item.target(db, id);
            target.hash(&mut hasher);
            pending.extend(target.filter(|&target| seen.insert(target)));
        }
    }
    hasher.digest128()
}
