//! What loading costs, over any ordered monoid.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// An ordered monoid, with the cost of one entry.
///
/// Adding a delay never raises a cost if `x·z` is at most `x·y·z` for all `x`, `y` and `z`. Entries
/// are combined in the order of the spec, so `combine` must be associative but need not commute.
pub trait Cost: Send + Sized {
    /// Whether every file must be read and parsed, so that [`Entry::time`] is known. Otherwise only
    /// the files that an expression needs are.
    const IS_TIMED: bool = false;

    /// The cost of nothing.
    fn zero() -> Self;
    /// The cost of loading one entry.
    fn of(entry: &Entry) -> Self;
    /// Adds the cost of what is loaded next.
    fn combine(&mut self, later: Self);
    /// The partial order.
    fn is_at_most(&self, other: &Self) -> bool;
}

/// A file, link or directory that loading visits. A missing one is not visited.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// What the spec takes it for.
    pub kind: EntryKind,
    /// The full path.
    pub path: &'a Path,
    /// In bytes; 0 for a directory.
    pub size: u64,
    /// How long it took to read and parse; zero unless [`Cost::IS_TIMED`].
    pub time: Duration,
}

/// What a spec takes an entry for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryKind {
    /// A `file`, `pads` or `binary` node.
    File,
    /// A `link` node.
    Link,
    /// A `dir` node.
    Directory,
}

/// A cost, and whether it is the whole cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measured<C> {
    /// The cost.
    pub value: C,
    /// False for a lower bound: something depends on OCaml code that cannot be evaluated, or a
    /// limit was reached.
    pub is_exact: bool,
}

/// How many files are read. Links do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Files(pub u64);

/// The sizes of the files and links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub u64);

/// The time to read and parse, summed over all threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub Duration);

/// The full paths of the files and links, each with how often it is loaded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names(pub BTreeMap<PathBuf, u64>);

macro_rules! sum {
    ($name:ident, is_timed: $is_timed:literal, |$entry:ident| $amount:expr) => {
        impl Cost for $name {
            const IS_TIMED: bool = $is_timed;

            fn zero() -> Self {
                Self::default()
            }

            fn of($entry: &Entry) -> Self {
                Self($amount)
            }

            fn combine(&mut self, later: Self) {
                self.0 = self.0.saturating_add(later.0);
            }

            fn is_at_most(&self, other: &Self) -> bool {
                self <= other
            }
        }
    };
}

sum!(Files, is_timed: false, |entry| u64::from(entry.kind == EntryKind::File));
sum!(Bytes, is_timed: false, |entry| entry.size);
sum!(Time, is_timed: true, |entry| entry.time);

impl Cost for Names {
    fn zero() -> Self {
        Names::default()
    }

    fn of(entry: &Entry) -> Self {
        Names(
            (entry.kind != EntryKind::Directory)
                .then(|| (entry.path.to_owned(), 1))
                .into_iter()
                .collect(),
        )
    }

    fn combine(&mut self, mut later: Self) {
        if later.0.len() > self.0.len() {
            std::mem::swap(self, &mut later);
        }
        later.0.into_iter().for_each(|(path, count)| *self.0.entry(path).or_default() += count);
    }

    fn is_at_most(&self, other: &Self) -> bool {
        self.0.iter().all(|(path, count)| other.0.get(path) >= Some(count))
    }
}

/// Two costs from one traversal, ordered by both.
impl<A: Cost, B: Cost> Cost for (A, B) {
    const IS_TIMED: bool = A::IS_TIMED || B::IS_TIMED;

    fn zero() -> Self {
        (A::zero(), B::zero())
    }

    fn of(entry: &Entry) -> Self {
        (A::of(entry), B::of(entry))
    }

    fn combine(&mut self, later: Self) {
        self.0.combine(later.0);
        self.1.combine(later.1);
    }

    fn is_at_most(&self, other: &Self) -> bool {
        self.0.is_at_most(&other.0) && self.1.is_at_most(&other.1)
    }
}
