//! The threads that share a run's work.

use std::sync::{LazyLock, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// How many parts of a file are worked on at once, at most.
const MAX_PARTS: usize = 16;

/// A pool of its own, so that a slow disk holds up no other work of the process.
pub static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|index| format!("filestore-{index}"));
    builder.stack_size(8 << 20).build().ok().filter(|pool| pool.current_num_threads() > 1)
});

/// One file at a time is spread over the threads, which bounds the memory that parts take. Where
/// there are several, the threads have enough to do.
static TURN: Mutex<()> = Mutex::new(());

/// As `while fill(part) { work(part); take(part) }`, with `work` on other threads. So `fill` runs
/// ahead of `take`. Parts are used again, with their buffers.
pub fn in_order<P: Default + Send>(
    mut fill: impl FnMut(&mut P) -> bool,
    work: impl Fn(&mut P) + Sync,
    mut take: impl FnMut(&mut P),
) {
    let (mut parts, mut has_more) = (Vec::new(), true);
    let mut refill = |parts: &mut Vec<P>, count: usize| {
        parts.resize_with(if has_more { count } else { 0 }, P::default);
        let filled = parts.iter_mut().map(&mut fill).take_while(|&is_filled| is_filled).count();
        has_more = filled == count;
        parts.truncate(filled);
    };
    refill(&mut parts, 2);
    while !parts.is_empty() {
        let turn = (parts.len() > 1).then(|| POOL.as_ref().zip(TURN.try_lock().ok())).flatten();
        let Some((pool, _turn)) = turn else {
            for part in &mut parts {
                work(part);
                take(part);
            }
            refill(&mut parts, 2);
            continue;
        };
        let (mut done, work) = (Vec::new(), &work);
        while !parts.is_empty() || !done.is_empty() {
            pool.in_place_scope_fifo(|scope| {
                parts.iter_mut().for_each(|part| scope.spawn_fifo(move |_| work(part)));
                done.iter_mut().for_each(&mut take);
                refill(&mut done, (4 * pool.current_num_threads()).min(MAX_PARTS));
            });
            std::mem::swap(&mut parts, &mut done);
        }
    }
}
