//! From one place to the next.

use std::path::{Component, PathBuf};

use super::{Walk, mounts};
use crate::cursor::{Ground, Place};
use crate::disk::{Identity, Trouble, path_of};
use crate::eval::Code;
use crate::fault::Fault;
use crate::program::{Kind, NodeId, PathCode};

/// Why a path leads to no place.
pub enum Astray {
    Fault(Fault),
    /// `nocase` has found several entries for this path.
    Ambiguous(PathBuf, Trouble),
}

impl Walk<'_> {
    /// The place that a path expression leads to.
    pub(super) fn step(&self, path: PathCode, place: &Place) -> Result<Place, Astray> {
        if place.ground == Ground::Nowhere {
            return Ok(place.clone());
        }
        let name = self.evaluator.run(path.code, &place.env, |value| value.as_str().cloned());
        let (name, disk) = (name.map_err(Astray::Fault)?, self.disk(place));
        let relative = path_of(&name);
        let stays_inside = || {
            relative.components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
        };
        let ground = if place.ground == Ground::Lost && stays_inside() {
            Ground::Lost
        } else {
            Ground::Firm
        };
        let as_written = || disk.join(&place.path, &relative);
        let path = match path.is_nocase {
            true => (disk.join_nocase(&place.path, &relative))
                .map_err(|trouble| Astray::Ambiguous(as_written(), trouble))?,
            false => as_written(),
        };
        let mut next = place.at_path(path.into(), ground);
        if let Some(fence) = &place.fence {
            match next.path.strip_prefix(&fence.directory).map(|below| below.iter().next()) {
                Ok(Some(first)) => fence.claim(first),
                Ok(None) => next.fence = Some(fence.clone()),
                Err(_) => {}
            }
        }
        Ok(next)
    }

    /// Where the paths at the top of a node lead, up to the first that has no value; and whether
    /// it has any.
    pub(super) fn destination(&self, id: NodeId, place: &Place) -> (Place, bool) {
        self.follow_paths(id, place, |_, place| place)
    }

    /// As [`Self::destination`], but loads the fields that the paths need.
    pub(super) fn resolved_destination(&self, id: NodeId, place: &Place) -> (Place, bool) {
        self.follow_paths(id, place, |codes, place| self.with_fields_for(codes, &place, &mut ()))
    }

    fn follow_paths(
        &self,
        id: NodeId,
        place: &Place,
        prepare: impl Fn(&[Code], Place) -> Place,
    ) -> (Place, bool) {
        let is_path = |kind: &Kind| matches!(kind, Kind::Path(..));
        let kinds = || self.program.chain(id).map(|node| &node.kind);
        // What comes after the last path does not matter, and a wrapper there is not entered.
        let length = kinds().enumerate().filter(|it| is_path(it.1)).last().map_or(0, |it| it.0 + 1);
        let (mut place, mut has_path) = (place.unfenced(), false);
        for kind in kinds().take(length) {
            let next = match kind {
                Kind::Named { arguments, .. } => {
                    Some(self.enter(arguments.as_ref(), &prepare(&kind.codes(), place.clone())).0)
                }
                Kind::Path(path, _) => self.step(*path, &prepare(&[path.code], place.clone())).ok(),
                Kind::Wrapped(wrapper, _) => mounts::inside(*wrapper, &place).ok(),
                _ => continue,
            };
            let Some(next) = next else { break };
            (place, has_path) = (next, has_path || is_path(kind));
        }
        (place, has_path)
    }

    pub(super) fn identity(&self, place: &Place) -> Option<Identity> {
        if place.ground == Ground::Nowhere {
            return None;
        }
        self.budget.spend();
        self.disk(place).target(&place.path).ok().map(|stat| stat.identity)
    }
}
