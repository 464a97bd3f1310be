//! Where a node is visited: its path, its environment and the recursion around it.

use std::path::Component;

use super::*;
use crate::disk::{Identity, path_of};
use crate::eval::Outcome;

#[derive(Clone)]
pub struct Place {
    pub path: Arc<Path>,
    pub(super) env: Env,
    pub(super) ground: Ground,
    level: Option<Arc<Level>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    Firm,
    /// Inside a directory that was reported as missing or wrong.
    Lost,
    /// There is no path, so nodes have their defaults and the disk is left alone.
    Nowhere,
}

/// One entry into a recursive definition.
pub(super) struct Level {
    def: Item,
    pub body: NodeId,
    pub path: Arc<Path>,
    /// `None` if the path leads nowhere.
    pub identity: Option<Identity>,
    outer: Option<Arc<Level>>,
}

impl Place {
    pub fn at(root: &Path) -> Place {
        let root = std::path::absolute(root).unwrap_or_else(|_| root.to_owned());
        let path = Disk::default().join(Path::new(""), &root).into();
        Place { path, env: Env::default(), ground: Ground::Firm, level: None }
    }

    pub(super) fn on(&self, ground: Ground) -> Place {
        Place { ground, ..self.clone() }
    }

    pub(super) fn with_env(&self, env: Env) -> Place {
        Place { path: self.path.clone(), env, ground: self.ground, level: self.level.clone() }
    }

    /// For a definition's body, which sees no variable from outside.
    pub(super) fn in_definition(
        &self,
        recursion: Option<(Item, NodeId, Option<Identity>)>,
    ) -> Place {
        let mut place = self.with_env(Env::default());
        if let Some((def, body, identity)) = recursion {
            let (path, outer) = (self.path.clone(), self.level.clone());
            place.level = Some(Arc::new(Level { def, body, path, identity, outer }));
        }
        place
    }

    /// The entries into `def` around this place, nearest first.
    pub(super) fn levels(&self, def: Item) -> impl Iterator<Item = &Level> {
        let all = std::iter::successors(self.level.as_deref(), |level| level.outer.as_deref());
        all.filter(move |level| level.def == def)
    }
}

impl Walk<'_> {
    /// The place that the path expression `code` leads to.
    pub(super) fn step(&self, code: Code, place: &Place) -> Outcome<Place> {
        if place.ground == Ground::Nowhere {
            return Ok(place.clone());
        }
        let name = self.evaluator.run(code, &place.env, |value| value.as_str().cloned())?;
        let relative = path_of(&name);
        let stays_inside = || {
            relative.components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
        };
        let ground = if place.ground == Ground::Lost && stays_inside() {
            Ground::Lost
        } else {
            Ground::Firm
        };
        let path = self.disk.join(&place.path, &relative).into();
        Ok(Place { path, env: place.env.clone(), ground, level: place.level.clone() })
    }

    /// Where the paths at the top of a node lead, up to the first that has no value; and whether
    /// it has any.
    pub(super) fn destination(&self, id: NodeId, place: &Place) -> (Arc<Path>, bool) {
        self.follow_paths(id, place, |_, place| place)
    }

    /// As [`Self::destination`], but loads the fields that the paths need.
    pub(super) fn resolved_destination(&self, id: NodeId, place: &Place) -> (Arc<Path>, bool) {
        self.follow_paths(id, place, |code, place| self.with_fields_for(&[code], &place, &mut ()))
    }

    fn follow_paths(
        &self,
        id: NodeId,
        place: &Place,
        prepare: impl Fn(Code, Place) -> Place,
    ) -> (Arc<Path>, bool) {
        let (mut place, mut has_path) = (place.clone(), false);
        for node in self.program.chain(id) {
            match node.kind {
                Kind::Named { .. } => place = place.in_definition(None),
                Kind::Path(code, _) => {
                    place = prepare(code, place);
                    let Ok(next) = self.step(code, &place) else { break };
                    (place, has_path) = (next, true);
                }
                _ => {}
            }
        }
        (place.path, has_path)
    }

    pub(super) fn identity(&self, place: &Place) -> Option<Identity> {
        if place.ground == Ground::Nowhere {
            return None;
        }
        self.budget.spend();
        self.disk.target(&place.path).ok().map(|stat| stat.identity)
    }
}
