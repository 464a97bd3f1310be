//! The functions that every expression may use. `prelude.tsv` has a line for each: its name, its
//! type and its documentation. The type checker, the evaluator and the manual all go by it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: &'static str,
    pub signature: &'static str,
    pub documentation: &'static str,
}

pub fn entries() -> impl Iterator<Item = Entry> {
    include_str!("prelude.tsv").lines().filter_map(|line| {
        let mut columns = line.split('\t');
        Some(Entry {
            name: columns.next()?,
            signature: columns.next()?,
            documentation: columns.next()?,
        })
    })
}

/// Finds `lines`, `List.map` or `+`. The prefixes `Stdlib.` and `Forest.` are allowed.
pub fn lookup(name: &str) -> Option<Entry> {
    static BY_NAME: LazyLock<FxHashMap<&str, Entry>> =
        LazyLock::new(|| entries().map(|entry| (entry.name, entry)).collect());
    let bare = name.strip_prefix("Stdlib.").or(name.strip_prefix("Forest."));
    BY_NAME.get(bare.unwrap_or(name)).copied()
}
