//! The loader's steps one at a time, for storing, which follows a value instead of the disk.

use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;
use rustc_hash::FxHashSet;

use super::{Mode, Out, Walk, Want, mounts, with_walk};
use crate::contents::Detail;
use crate::control::Control;
use crate::cursor::Place;
use crate::disk::{Entry, OnDisk, Overlay};
use crate::formats::{Context, Format};
use crate::program::{Clause, Field, Kind, NodeId};
use crate::{ContentHash, Cursor, Value};

#[derive(Clone, Copy)]
pub struct Guide<'g>(pub(super) &'g Walk<'g>);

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

    /// The value and the hash of a file whose format leaves a rest unread, without reading that.
    pub fn start_of(self, format: &dyn Format, place: &Place) -> Option<(Value, ContentHash)> {
        let (disk, path, cx) = (&self.0.disk(place), &*place.path, self.0.context(place));
        // An empty file tells whether there is a rest, and takes no look at the disk.
        format.extent(cx, &Bytes::new()).ok()??;
        let input = OnDisk { disk, path, stat: &disk.expect(path, Entry::File).ok()? };
        let contents = format.read(cx, &input, Detail::Value).ok().filter(|it| !it.is_unchecked)?;
        let hash = disk.hash_start(path, input.stat, format.extent(cx, &input).ok()??).ok()?;
        Some((Value::of(&contents.value), hash))
    }

    /// Whether an `option` loads as `None` although there is an entry, which must then stay.
    pub fn overlooks(self, place: &Place) -> bool {
        self.0.disk(place).is_overlooked(&place.path)
    }

    /// Adds the `let`s before a field to `place`.
    pub fn bind_lets(self, field: &Field, place: &mut Place) {
        self.0.lets(field, place, &mut Out::default(), &mut ());
    }

    /// Adds a field to `place` for the later ones.
    pub fn bind(self, field: &Field, place: &mut Place) {
        self.0.field(0, field, place, Want::default(), &mut ());
    }

    /// The place of each item of a comprehension, with its key in a `map`.
    pub fn items(
        self,
        is_keyed: bool,
        item: NodeId,
        clauses: &[Clause],
        place: &Place,
        trusts_absent: bool,
    ) -> Vec<(Bytes, Place)> {
        self.0.item_places(is_keyed, item, clauses, place, trusts_absent)
    }

    /// What a path, a wrapper, a name or a recursion leads to. `None` where loading gives a default instead.
    /// A path that does not exist ends a recursion only if it is among the `missing`, and not new.
    pub fn enter(
        self,
        kind: &Kind,
        place: &Place,
        missing: &FxHashSet<PathBuf>,
    ) -> Option<(NodeId, Place)> {
        let walk = self.0;
        match *kind {
            Kind::Path(path, inner) => Some((inner, walk.step(path, place).ok()?)),
            Kind::Wrapped(wrapper, inner) => Some((inner, mounts::inside(wrapper, place).ok()?)),
            Kind::Named { def, is_recursive, body, ref arguments } => {
                let inside = walk.enter(arguments.as_ref(), place).0;
                Some(match is_recursive {
                    true => (body, inside.on_level(def, body, walk.identity(place))),
                    false => (body, inside),
                })
            }
            Kind::Rec(def, ref arguments) => {
                let (body, identity) = (place.body_of(def)?, walk.identity(place));
                let (inside, failure) = walk.enter(Some(arguments), place);
                let site = walk.program.nodes[body].origin.site();
                let is_end = walk.end_of_recursion(site, def, identity, &inside).is_some()
                    && (identity.is_some() || missing.contains(&*place.path));
                (!is_end && failure.is_none()).then(|| (body, inside.on_level(def, body, identity)))
            }
            _ => None,
        }
    }
}
