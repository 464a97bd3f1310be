//! From one place to the next.

use std::path::{Component, Path};
use std::sync::Arc;

use super::Walk;
use crate::cursor::{Ground, Place};
use crate::disk::{Identity, path_of};
use crate::eval::Code;
use crate::fault::Outcome;
use crate::program::{Kind, NodeId};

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
        Ok(place.at_path(path, ground))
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
