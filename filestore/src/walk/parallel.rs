//! Spreads a comprehension's items over threads, and gathers the results in order.

use std::ops::Range;

use rayon::prelude::*;

use super::sink::Sink;
use crate::pool::POOL;

/// How many items are under way before their results are passed on.
const BATCH: usize = 4_096;
/// Fewer items are not worth waking the pool for.
const FEW: usize = 4;

/// As a loop of `visit` over `indices`, where `append` joins the results of two stretches.
pub fn for_each<R: Default + Send, S: Sink>(
    indices: Range<usize>,
    results: &mut R,
    sink: &mut S,
    append: impl Fn(&mut R, R),
    visit: impl Fn(usize, &mut R, &mut S) + Sync,
) {
    let Some(pool) = (indices.len() >= FEW).then(|| POOL.as_ref()).flatten() else {
        return indices.for_each(|index| visit(index, results, sink));
    };
    for batch in chunks(indices, BATCH) {
        let stretch = (batch.len() / (8 * pool.current_num_threads())).clamp(1, 64);
        let mut work: Vec<_> =
            chunks(batch, stretch).map(|it| (it, R::default(), sink.fork())).collect();
        pool.install(|| {
            work.par_iter_mut().for_each(|(indices, results, sink)| {
                indices.for_each(|index| visit(index, results, sink));
            });
        });
        for (_, later, fork) in work {
            append(results, later);
            sink.join(fork);
        }
    }
}

fn chunks(all: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    all.clone().step_by(size).map(move |start| start..all.end.min(start + size))
}
