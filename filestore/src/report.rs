//! The outcome of validating.

use analysis::hir::Site;
use rustc_hash::FxHashMap;

use crate::cost::{Bytes, Cost, Entry, Files};
use crate::walk::sink::{Saved, Sink};
use crate::{Error, ErrorKind};

/// What is wrong with a filestore. Of the entries under a missing directory, only it is reported.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// In the order of their first errors.
    pub groups: Vec<ErrorGroup>,
    /// The warnings, grouped and ordered likewise.
    pub warnings: Vec<ErrorGroup>,
    /// How many files were checked.
    pub files: u64,
    /// The sizes of the files and links that were checked.
    pub bytes: u64,
    /// False if something was not checked: it depends on OCaml code that cannot be evaluated, or a
    /// limit was reached.
    pub is_complete: bool,
}

/// The errors of one kind against one part of the spec.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ErrorGroup {
    /// How many there are.
    pub count: usize,
    /// The first few, and at least one.
    pub first: Vec<Error>,
}

impl Report {
    /// How many errors there are in all.
    pub fn error_count(&self) -> usize {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// How many warnings there are in all.
    pub fn warning_count(&self) -> usize {
        self.warnings.iter().map(|group| group.count).sum()
    }

    /// Whether no error was found. Warnings do not count.
    pub fn is_valid(&self) -> bool {
        self.groups.is_empty()
    }
}

type Key = (Site, ErrorKind, bool);

fn key(error: &Error) -> Key {
    (error.site, error.kind, error.is_warning)
}

pub(crate) type Listener<'l> = &'l (dyn Fn(&Error) + Sync);

/// Gathers a [`Report`] in memory that does not grow with the number of errors.
#[derive(Clone)]
pub(crate) struct Reporter<'l> {
    examples: usize,
    /// Told of each error that is kept, in order. A fork has none.
    listener: Option<Listener<'l>>,
    kept: Vec<Error>,
    /// How many errors there are, and how many are kept.
    counts: FxHashMap<Key, (usize, usize)>,
    checked: (Files, Bytes),
    pub is_incomplete: bool,
}

impl<'l> Reporter<'l> {
    pub fn new(examples: usize, listener: Option<Listener<'l>>) -> Reporter<'l> {
        let (kept, counts) = Default::default();
        let (examples, checked) = (examples.max(1), Cost::zero());
        Reporter { examples, listener, kept, counts, checked, is_incomplete: false }
    }

    /// In the order in which they came.
    pub fn kept(&self) -> impl Iterator<Item = &Error> {
        self.kept.iter()
    }

    pub fn finish(self, is_complete: bool) -> Report {
        let (mut groups, mut indices) = (Vec::new(), FxHashMap::default());
        for error in self.kept {
            let key = key(&error);
            let index = *indices.entry(key).or_insert_with(|| {
                groups.push(ErrorGroup { count: self.counts[&key].0, first: Vec::new() });
                groups.len() - 1
            });
            groups[index].first.push(error);
        }
        let (warnings, groups) = groups.into_iter().partition(|group| group.first[0].is_warning);
        Report { groups, warnings, files: self.checked.0.0, bytes: self.checked.1.0, is_complete }
    }
}

impl Sink for Reporter<'_> {
    fn fork(&self) -> Self {
        Reporter::new(self.examples, None)
    }

    fn join(&mut self, fork: Self) {
        fork.kept.into_iter().for_each(|error| self.error(error));
        for (key, (count, kept)) in fork.counts {
            self.counts.entry(key).or_default().0 += count - kept;
        }
        self.checked.combine(fork.checked);
        self.is_incomplete |= fork.is_incomplete;
    }

    fn save(&self) -> Option<Saved> {
        let Reporter { examples, kept, counts, checked, is_incomplete, .. } = self.clone();
        let fork = Reporter { examples, listener: None, kept, counts, checked, is_incomplete };
        Some(Saved { fork: Box::new(fork), is_incomplete })
    }

    fn restore(&mut self, saved: &Saved) {
        saved.fork.downcast_ref::<Reporter>().into_iter().for_each(|it| self.join(it.clone()));
    }

    fn unknown(&mut self) {
        self.is_incomplete = true;
    }

    fn entry(&mut self, entry: &Entry) {
        self.checked.combine(Cost::of(entry));
    }

    fn error(&mut self, error: Error) {
        let (count, kept) = self.counts.entry(key(&error)).or_default();
        *count += 1;
        if *kept < self.examples {
            *kept += 1;
            self.listener.iter().for_each(|listener| listener(&error));
            self.kept.push(error);
        }
    }
}
