//! Spreads queries about many items over all cores.

use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Database;

/// Revalidating a long chain of definitions recurs inside salsa, where the stack cannot be grown.
pub const STACK_BYTES: usize = 32 << 20;
/// Fewer items are not worth waking the pool for.
const FEW: usize = 500;
const STRETCH: usize = 64;

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|index| format!("analysis-{index}"));
    builder.stack_size(STACK_BYTES).build().ok().filter(|pool| pool.current_num_threads() > 1)
});

/// What `visit` adds to a list for each index below `count`, in order. Not for use inside a query.
pub fn gather<T: Send>(
    db: &Database,
    count: usize,
    visit: impl Fn(&Database, usize, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let stretch = |db: &Database, start: usize, length: usize| {
        let mut found = Vec::new();
        (start..count).take(length).for_each(|index| visit(db, index, &mut found));
        found
    };
    let Some(pool) = (count >= FEW).then(|| POOL.as_ref()).flatten() else {
        return stretch(db, 0, count);
    };
    let starts = (0..count).into_par_iter().step_by(STRETCH);
    let stretches = starts.map_with(db.clone(), |db, start| stretch(db, start, STRETCH));
    pool.install(|| stretches.flatten_iter().collect())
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
            (0..2 * super::FEW - 1).map(|n| format!("s{n} = {} option\n", target(n))).collect()
        };
        let Fixture { mut db, files, .. } = Fixture::new(&text(1));
        for every in [100, 7, 900] {
            let (path, kind) = (files[0].path(&db).clone(), files[0].kind(&db));
            db.set_file(&path, kind, &text(every));
            let found = diagnostics(&db, files[0]).into_iter().map(|it| it.message);
            let wanted = (0..2 * super::FEW - 1).step_by(every);
            assert!(found.eq(wanted.map(|n| format!("there is no spec named `gone{n}`"))));
        }
    }
}
