//! The loader's steps one at a time, for storing, which follows a value instead of the disk.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Mode, Walk, Want, with_walk};
use crate::control::Control;
use crate::cursor::Place;
use crate::disk::Overlay;
use crate::formats::Context;
use crate::program::{Clause, Field, Kind, NodeId};
use crate::{Cursor, Value};

#[derive(Clone, Copy)]
pub struct Guide<'g>(&'g Walk<'g>);

/// Everything that the guide loads comes from `overlay`, as it is at that moment.
pub fn guided<T>(cursor: &Cursor, overlay: &Arc<Overlay>, work: impl FnOnce(Guide) -> T) -> T {
    with_walk(cursor, Mode::Load, &Control::default(), Some(overlay.clone()), |walk| {
        work(Guide(walk))
    })
}

impl<'g> Guide<'g> {
    pub fn context<'p>(self, place: &'p Place) -> Context<'p>
    where
        'g: 'p,
    {
        self.0.context(place)
    }

    /// `place`, with the delayed fields loaded that a node needs.
    pub fn forcing(self, id: NodeId, place: &Place) -> Place {
        self.0.with_dependencies(id, place, false, &mut ())
    }

    /// Adds a field to `place` for the later ones.
    pub fn bind(self, field: &Field, place: &mut Place) {
        self.0.field(0, field, place, Want::default(), &mut ());
    }

    /// A list or a map with a cursor for each item of a comprehension.
    pub fn items(
        self,
        is_keyed: bool,
        item: NodeId,
        clauses: &[Clause],
        place: &Place,
        trusts_absent: bool,
    ) -> Value {
        let want =
            Want { value: true, md: true, stops_at_items: true, trusts_absent, ..Want::default() };
        let out = self.0.comprehension(is_keyed, item, clauses, place, want, &mut ());
        out.md.unwrap_or_default().into_public(&out.value).0
    }

    /// What a path, a name or a recursion leads to. `None` where loading gives a default instead.
    /// A path that does not exist ends a recursion only if it is among the `missing`, and not new.
    pub fn enter(
        self,
        kind: &Kind,
        place: &Place,
        missing: &FxHashSet<PathBuf>,
    ) -> Option<(NodeId, Place)> {
        match *kind {
            Kind::Path(code, inner) => Some((inner, self.0.step(code, place).ok()?)),
            Kind::Named { def, is_recursive, body, .. } => {
                let level = is_recursive.then(|| (def, body, self.0.identity(place)));
                Some((body, place.in_definition(level)))
            }
            Kind::Rec(def) => {
                let (body, identity) = (place.body_of(def)?, self.0.identity(place));
                let is_end = place.levels(def).any(|level| level.identity == identity)
                    && (identity.is_some() || missing.contains(&*place.path));
                (!is_end).then(|| (body, place.in_definition(Some((def, body, identity)))))
            }
            _ => None,
        }
    }
}
