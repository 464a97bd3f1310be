//! Spreads queries about many items over all cores.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Database;

/// Revalidating a long chain of definitions recurs inside salsa, where the stack cannot be grown.
pub const STACK_BYTES: usize = 32 << 20;
/// Work that is done sooner is not worth waking the pool for.
const BRIEF: Duration = Duration::from_millis(1);

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|index| format!("analysis-{index}"));
    builder.stack_size(STACK_BYTES).build().ok().filter(|pool| pool.current_num_threads() > 1)
});

/// What `visit` gives for each of `all`, in order. Not for use inside a query.
pub fn gather<I: Copy + Sync, T: Send>(
    db: &Database,
    all: &[I],
    visit: impl Fn(&Database, I) -> Vec<T> + Sync,
) -> Vec<T> {
    let (started, mut found) = (Instant::now(), Vec::new());
    for (done, &one) in all.iter().enumerate() {
        if started.elapsed() > BRIEF
            && let Some(pool) = POOL.as_ref()
        {
            let rest = all[done..].par_iter().map_with(db.clone(), |db, &it| visit(db, it));
            pool.install(|| found.par_extend(rest.flatten_iter()));
            break;
        }
        found.extend(visit(db, one));
    }
    found
}

#[cfg(test)]
mod tests {
    use crate::diagnostics::diagnostics;
    use crate::fixture::Fixture;

    #[test]
    fn a_long_file_has_its_errors_in_order_after_each_edit() {
        let text = |every: usize| -> String {
            let target = |n: usize| {
                if n.is_multiple_of(every) { format!("gone{n}") } else { format!("s{}", n - 1) }
            };
            (0..999).map(|n| format!("s{n} = {} option\n", target(n))).collect()
        };
        let Fixture { mut db, files, .. } = Fixture::new(&text(1));
        for every in [100, 7, 900] {
            let (path, kind) = (files[0].path(&db).clone(), files[0].kind(&db));
            db.set_file(&path, kind, &text(every));
            let found = diagnostics(&db, files[0]).into_iter().map(|it| it.message);
            let wanted = (0..999).step_by(every);
            assert!(found.eq(wanted.map(|n| format!("there is no spec named `gone{n}`"))));
        }
    }
}
