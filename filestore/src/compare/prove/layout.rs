//! Binary layouts. Any bytes are a number, so a layout only fixes sizes and magic bytes.

use std::collections::BTreeMap;

use analysis::hir::{Facet, Site};
use analysis::text::{count, grouped};
use syntax::with_stack;

use super::Prover;
use crate::compare::doubt::Doubt;
use crate::compare::facts::Steps;
use crate::compare::side::{Detail, Side};
use crate::compare::symbol::{Digest, Place, Scope, Symbol, digest};
use crate::program::layout::{LayoutId, LayoutKind, Length};

/// The largest file that is tried as a witness.
const MAX_TRIED_BYTES: u64 = 1 << 24;

/// A stretch of a known size, and what follows it.
#[derive(Default)]
struct Run {
    size: u64,
    magic: BTreeMap<u64, u8>,
    then: Then,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Then {
    #[default]
    End,
    /// Any bytes, unread.
    Rest,
    /// Any bytes, as many as a multiple of this.
    Items(u64),
    /// An array whose size depends on the file, and then the next run.
    Array(Digest),
}

struct Flattener<'f> {
    side: &'f Side<'f>,
    steps: &'f Steps,
    done: Vec<Run>,
    run: Run,
}

impl Flattener<'_> {
    fn add(&mut self, id: LayoutId, scope: &Scope) {
        let (layouts, run) = (&self.side.program.layouts, &mut self.run);
        let layout = &layouts[id];
        match &layout.kind {
            _ if !self.steps.spend(1) => {}
            _ if layout.is_plain => run.size = run.size.saturating_add(layout.size.unwrap_or(0)),
            LayoutKind::Number(_) => {}
            LayoutKind::Magic(bytes) => {
                run.magic.extend(
                    bytes.iter().zip(0..).map(|(byte, at)| (run.size.saturating_add(at), *byte)),
                );
                run.size = run.size.saturating_add(bytes.len() as u64);
            }
            LayoutKind::Struct { fields, .. } => {
                let mut scope = Scope::default();
                for &(variable, field) in fields {
                    let start = (self.done.len(), self.run.size);
                    with_stack(|| self.add(field, &scope));
                    if variable.value {
                        let value =
                            digest((start, self.side.layout_in(field, &scope, Detail::Exact)));
                        scope = scope.with(variable.binder, Facet::Value, Symbol::Opaque(value));
                    }
                }
            }
            &LayoutKind::Array { item, length: Length::Fixed(count @ ..1_000) } => {
                (0..count).for_each(|_| with_stack(|| self.add(item, scope)));
            }
            &LayoutKind::Array { item, length } => {
                let size = layouts[item].size.filter(|&it| it > 0 && layouts[item].is_plain);
                run.then = match (length, size) {
                    (Length::ToEnd, Some(size)) => return run.then = Then::Items(size),
                    (Length::Computed(code), Some(size)) => {
                        Then::Array(digest((size, self.side.digest(code, scope))))
                    }
                    _ => Then::Array(self.side.layout_in(id, scope, Detail::Acceptance)),
                };
                self.done.push(std::mem::take(run));
            }
        }
    }
}

impl Run {
    fn size(&self) -> String {
        let bytes = count(self.size, "byte", "bytes");
        match self.then {
            Then::End if self.size == 0 => "nothing".into(),
            Then::End => bytes,
            Then::Rest | Then::Items(1) if self.size == 0 => "any bytes".into(),
            Then::Rest | Then::Items(1) => format!("at least {bytes}"),
            Then::Items(size) => format!("{bytes} and then items of {}", grouped(size)),
            Then::Array(_) => format!("{bytes} and then an array"),
        }
    }

    /// Whether `new` has room for all the sizes that this allows.
    fn fits_size(&self, new: &Run) -> bool {
        let spare = self.size.checked_sub(new.size);
        match (self.then, new.then) {
            (_, Then::Rest | Then::Items(1)) => spare.is_some(),
            (Then::End, Then::Items(size)) => spare.is_some_and(|it| it % size == 0),
            (Then::Items(own), Then::Items(size)) => {
                spare.is_some_and(|it| it % size == 0 && own % size == 0)
            }
            (was, now) => was == now && spare == Some(0),
        }
    }

    /// Files that have this run, of the sizes that another may not allow.
    fn files(&self) -> Vec<Vec<u8>> {
        let step = match self.then {
            Then::Items(size) => size,
            _ => 1,
        };
        let sizes = [0, 1, 2, 3].map(|more| self.size.saturating_add(step.saturating_mul(more)));
        let sizes = sizes.into_iter().filter(|&it| it <= MAX_TRIED_BYTES);
        let file = |size, fill| (0..size).map(|at| *self.magic.get(&at).unwrap_or(&fill)).collect();
        sizes.flat_map(|size| [file(size, 0), file(size, 1)]).collect()
    }
}

impl Prover<'_> {
    fn runs(&self, side: &Side, root: LayoutId) -> Vec<Run> {
        let mut flattener =
            Flattener { side, steps: self.steps, done: Vec::new(), run: Run::default() };
        flattener.add(root, &Scope::default());
        let Flattener { mut done, mut run, .. } = flattener;
        if side.program.layouts[root].has_rest {
            run.then = Then::Rest;
        }
        done.push(run);
        done
    }

    pub(super) fn takes_any_bytes(&self, new: LayoutId) -> bool {
        matches!(
            self.runs(self.new, new)[..],
            [Run { size: 0, then: Then::Rest | Then::Items(1), .. }]
        )
    }

    pub(super) fn layouts(
        &self,
        old: LayoutId,
        new: LayoutId,
        site: Site,
        place: Place,
    ) -> Vec<Doubt> {
        let (olds, news) = (self.runs(self.old, old), self.runs(self.new, new));
        let mut changes = Vec::new();
        for (index, (was, now)) in olds.iter().zip(&news).enumerate() {
            let after = if index == 0 { "" } else { " after an array" };
            if let Some((at, _)) =
                now.magic.iter().find(|(at, byte)| was.magic.get(at) != Some(byte))
            {
                changes.push(format!(
                    " must now have other magic bytes, from byte {}{after}",
                    grouped(*at)
                ));
            }
            if !was.fits_size(now) {
                changes.push(match (was.size(), now.size()) {
                    (was, now) if was == now => {
                        " has an array whose length or items have changed".into()
                    }
                    (was, now) => format!(" had {was}{after}, and must now have {now}"),
                });
                break;
            }
            if place.is_wrapped && was.then == Then::Rest && now.then != Then::Rest {
                changes.push(" is now read to its end, so it must be undamaged".into());
            }
        }
        let doubt = |change| {
            let mut doubt = Doubt::new(site, change);
            doubt.contents().for_each(|it| it.files = olds[0].files());
            doubt
        };
        changes.into_iter().map(doubt).collect()
    }
}
