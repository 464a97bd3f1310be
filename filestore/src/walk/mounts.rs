//! `gzip`, `zstd`, `zip` and `tar`.

use analysis::hir::{Site, Wrapper};

use super::sink::Sink;
use super::{Out, Walk, Want};
use crate::cursor::{Ground, Place};
use crate::disk::{Mount, Trouble};
use crate::program::{Kind, NodeId};

/// The place inside the file at `place`. Nothing is read yet.
pub fn inside(wrapper: Wrapper, place: &Place) -> Result<Place, Trouble> {
    let mut inside = place.unfenced();
    inside.mount = Some(Mount::new(wrapper, place.path.clone(), place.mount.clone())?);
    Ok(inside)
}

impl Walk<'_> {
    pub(super) fn wrapped<S: Sink>(
        &self,
        site: Site,
        wrapper: Wrapper,
        inner: NodeId,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let entered = inside(wrapper, place).and_then(|inside| {
            // What is wrong with a compressed file shows where it is read.
            let is_listed =
                wrapper.is_archive() && !place.is_nowhere() && !self.is_none(inner, place);
            let flaws = if is_listed { self.disk(&inside).check_archive()? } else { Vec::new() };
            Ok((inside, flaws))
        });
        let (inside, troubles) =
            entered.unwrap_or_else(|trouble| (place.unfenced().on(Ground::Nowhere), vec![trouble]));
        let mut own = Out::new(Default::default(), want);
        for trouble in troubles {
            self.report_trouble(site, place, trouble, &mut own, sink);
        }
        let mut out = self.child(0, inner, &inside, want, sink);
        out.is_stand_in |= inside.is_nowhere();
        if let (Some(md), Some(own)) = (&mut out.md, own.md) {
            md.prepend(own.errors);
        }
        out
    }

    /// Whether a node is an option of the path itself, and that does not exist.
    fn is_none(&self, id: NodeId, place: &Place) -> bool {
        let mut here = self.program.chain(id).take_while(|it| !matches!(it.kind, Kind::Path(..)));
        here.any(|node| matches!(node.kind, Kind::Option(_)))
            && self.disk(place).is_absent(&place.path)
    }
}
