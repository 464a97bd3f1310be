//! A spec definition's delay tree, with its skins applied.

use rustc_hash::FxHashMap;

use crate::hir::{SkinId, SpecId};
use crate::skin::{Application, Mismatch, Outcome};
use crate::tree::{Builder, Expanded, Origin, Skins, Tree};
use crate::{Db, Item};

#[derive(Debug, PartialEq, Eq)]
pub struct Definition {
    /// A [`crate::tree::Shape::Named`], as the definition's uses and its types see it.
    pub tree: Tree,
    start: Tree,
    /// With mutual recursion, these may stand in the other definitions.
    pub mismatches: Vec<(Origin, Mismatch)>,
    /// Applications in which OCaml Forest may abort, at a `map` over a field that does not fit.
    pub risky_maps: Vec<(Origin, Mismatch)>,
    /// Applications in which it does abort, each with the node that it meets.
    pub aborts: Vec<(Origin, Tree)>,
    /// It went past the limits of a tree by itself.
    pub too_large: bool,
}

/// `None` for an item that is not a spec, or is too broken to be one.
#[salsa::tracked(returns(as_ref))]
pub fn definition(db: &dyn salsa::Database, item: Item) -> Option<Definition> {
    let mut applier = Applier::default();
    let mut builder = Builder::new(db, item, &mut applier);
    let Expanded { tree, start, too_large } = builder.definition()?;
    let mismatches = if builder.too_large { Vec::new() } else { applier.mismatches };
    let Applier { risky_maps, aborts, .. } = applier;
    Some(Definition { tree, start, mismatches, risky_maps, aborts, too_large })
}

/// The tree of each spec inside a definition, as it stands there.
pub fn subtrees(db: &Db, item: Item) -> FxHashMap<SpecId, Tree> {
    Builder::new(db, item, &mut Applier::default()).subtrees()
}

#[derive(Default)]
struct Applier {
    mismatches: Vec<(Origin, Mismatch)>,
    risky_maps: Vec<(Origin, Mismatch)>,
    aborts: Vec<(Origin, Tree)>,
}

impl Skins for Applier {
    fn expanded(&self, db: &Db, def: Item) -> Option<Expanded> {
        let Definition { tree, start, too_large, .. } = definition(db, def)?;
        Some(Expanded { tree: tree.clone(), start: start.clone(), too_large: *too_large })
    }

    /// After a mismatch the operand stands for the result: it has the right shape at least.
    fn apply(
        &mut self,
        db: &Db,
        origin: Origin,
        skin: SkinId,
        operand: &Tree,
        steps: &mut usize,
    ) -> Option<Tree> {
        match (Application { origin, skin }).run(db, operand, steps) {
            Outcome::Applied { tree, risky_map, abort } => {
                self.aborts.extend(abort.map(|it| (origin, it)));
                self.risky_maps.extend(risky_map.map(|it| (origin, it)));
                Some(tree)
            }
            Outcome::Mismatch(mismatch) => {
                self.mismatches.push((origin, mismatch));
                Some(operand.clone())
            }
            Outcome::OutOfSteps => None,
        }
    }
}
