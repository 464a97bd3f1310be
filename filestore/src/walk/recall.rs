//! The steps of a walk whose results are kept for the next one, where there is a [`Trace`].

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use analysis::hir::{BinderId, Expr};

use super::sink::{Saved, Sink};
use super::{Walk, Want};
use crate::cursor::{Claims, Fence, Place};
use crate::eval::Code;
use crate::lock::lock;
use crate::memory::Trace;
use crate::memory::digest::{Digest, mix, of_bytes};

/// What is done with a part of the program.
#[derive(Clone, Copy)]
pub enum Step {
    Field,
    Let,
    Values,
    Items,
    Strays,
}

/// All that a step gives, and does on the side.
struct Kept<R> {
    result: R,
    saved: Option<Saved>,
    /// `None` if they are not known, or there is no fence.
    claims: Option<Arc<Claims>>,
    spent: u64,
    granted: u64,
}

impl<R: Clone> Kept<R> {
    fn apply(&self, granted: u64, place: &Place, trace: &Trace) -> R {
        match (&place.fence, &self.claims) {
            (Some(fence), Some(claims)) => fence.claim_all(claims),
            _ => place.give_up_names(),
        }
        trace.spent.fetch_add(self.spent, Relaxed);
        trace.granted.fetch_add(granted, Relaxed);
        self.result.clone()
    }
}

impl Walk<'_> {
    /// Stands for a step, its place, and the values of the variables that its `codes` use. `None`
    /// if nothing is kept here: inside an archive, all depends on one file.
    #[inline]
    pub(super) fn key<T>(
        &self,
        (step, part): (Step, &T),
        codes: impl FnOnce() -> Vec<Code>,
        place: &Place,
        want: Want,
    ) -> Option<Digest> {
        let memory = &place.trace.as_ref().filter(|_| place.mount.is_none())?.memory;
        let label = (std::ptr::from_ref(part).addr() as u128) << 8 | step as u128;
        let used =
            lock(&memory.variables).entry(label).or_insert_with(|| self.used_by(&codes())).clone();
        let flags = [want.force, want.value, want.md, want.pads_md, place.fence.is_some()];
        let flags = flags.iter().fold(place.ground as u128, |all, &it| all << 1 | u128::from(it));
        let mut key = mix(label << 8 | flags, of_bytes(place.path.as_os_str().as_encoded_bytes()));
        for binding in place.env.iter().filter(|it| used.contains(&it.binder)) {
            key = mix(key, memory.digests.of(&binding.value));
        }
        for level in place.all_levels() {
            let (device, node) = level.identity.unwrap_or_default();
            let path = of_bytes(level.path.as_os_str().as_encoded_bytes());
            let arguments = memory.digests.of_env(&level.arguments);
            let parts = [level.body as u128, device.into(), node.into(), path, arguments];
            key = parts.into_iter().fold(key, mix);
        }
        Some(key)
    }

    fn used_by(&self, codes: &[Code]) -> Arc<[BinderId]> {
        let mut used = Vec::new();
        for code in codes {
            let body = &self.program.expressions.units[code.unit].body;
            for expr in body.descendants(code.expr) {
                if let Expr::Local(binder, _) = body.exprs[expr]
                    && !used.contains(&binder)
                {
                    used.push(binder);
                }
            }
        }
        used.into()
    }

    /// As `work(place, sink)`, which is left out if an earlier run has a result for `key` that holds.
    #[inline]
    pub(super) fn recalled<R: Clone + Send + Sync + 'static, S: Sink>(
        &self,
        key: Option<Digest>,
        place: &Place,
        sink: &mut S,
        work: impl FnOnce(&Place, &mut S) -> R,
    ) -> R {
        let (Some(key), Some(trace)) = (key, &place.trace) else { return work(place, sink) };
        let memory = &trace.memory;
        if let Some(known) = memory.recall(key)
            && let Some(kept) = known.outcome.downcast_ref::<Kept<R>>()
            && let Some(saved) = &kept.saved
        {
            // A source is granted its items once in a run.
            let run = memory.run.load(Relaxed);
            let granted = if known.run.swap(run, Relaxed) == run { 0 } else { kept.granted };
            if self.allowance.repeat(kept.spent, granted) {
                trace.depend_on(known.clone());
                sink.restore(saved);
                if saved.is_incomplete {
                    self.note_unknown(sink);
                }
                return kept.apply(granted, place, trace);
            }
        }
        let (own, mut inside, mut fork) = (Trace::new(memory), place.clone(), sink.fork());
        inside.trace = Some(own.clone());
        inside.fence = place.fence.as_ref().map(|it| Fence::new(it.directory.clone(), None));
        let kept = Kept {
            result: work(&inside, &mut fork),
            saved: fork.save(),
            claims: inside.fence.and_then(|fence| fence.take_claims()).map(Claims::sealed),
            spent: own.spent.load(Relaxed),
            granted: own.granted.load(Relaxed),
        };
        sink.join(fork);
        let result = kept.apply(kept.granted, place, trace);
        let is_whole = self.budget.stop().is_none() && !memory.is_limited.load(Relaxed);
        trace.depend_on(own.finish(is_whole.then_some(key), Box::new(kept)));
        result
    }

    /// Allows an item for each byte or name that the entry at `place` has.
    pub(super) fn grant(&self, place: &Place, items: u64) {
        if let (true, Some(trace)) = (self.allowance.grant(&place.path, items), &place.trace) {
            trace.granted.fetch_add(items, Relaxed);
        }
    }

    /// `Err(true)` for the first to go past the allowance.
    pub(super) fn spend(&self, place: &Place, cost: u64) -> Result<(), bool> {
        place.trace.iter().for_each(|trace| _ = trace.spent.fetch_add(cost, Relaxed));
        self.allowance.spend(cost).inspect_err(|_| note_limit(place))
    }
}

pub fn note_limit(place: &Place) {
    place.trace.iter().for_each(|trace| trace.memory.is_limited.store(true, Relaxed));
}
