//! Spreads a comprehension's items over threads, and gathers the results in order.

use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::sink::Sink;

/// How many items are under way before their results are passed on.
const BATCH: usize = 4_096;
/// Fewer items are not worth waking the pool for.
const FEW: usize = 4;

/// A pool of its own, so that a slow disk holds up no other work of the process.
static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|index| format!("filestore-{index}"));
    builder.stack_size(8 << 20).build().ok().filter(|pool| pool.current_num_threads() > 1)
});

/// As a loop of `visit` over `values`, where `append` joins the results of two stretches.
pub fn for_each<T: Sync, R: Default + Send, S: Sink>(
    values: &[T],
    results: &mut R,
    sink: &mut S,
    append: fn(&mut R, R),
    visit: impl Fn(&T, &mut R, &mut S) + Sync,
) {
    let Some(pool) = (values.len() >= FEW).then(|| POOL.as_ref()).flatten() else {
        return values.iter().for_each(|value| visit(value, results, sink));
    };
    for batch in values.chunks(BATCH) {
        let stretch = (batch.len() / (8 * pool.current_num_threads())).clamp(1, 64);
        let mut work: Vec<_> =
            batch.chunks(stretch).map(|it| (it, R::default(), sink.fork())).collect();
        pool.install(|| {
            work.par_iter_mut().for_each(|(values, results, sink)| {
                values.iter().for_each(|value| visit(value, results, sink));
            });
        });
        for (_, later, fork) in work {
            append(results, later);
            sink.join(fork);
        }
    }
}
