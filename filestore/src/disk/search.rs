//! Finds the paths that a pattern matches.

use std::io;
use std::path::{Path, PathBuf};

use super::trouble::means_absent;
use super::{Disk, Entry, Listed, Names, Trouble, is_staging, path_of};
use crate::control::Budget;
use crate::pattern::{PathPattern, Step};

#[derive(Default)]
pub struct Found {
    /// From the directory that was searched, in byte order.
    pub paths: Names,
    /// The directories that could not be listed.
    pub troubles: Vec<(PathBuf, Trouble)>,
}

struct Search<'s> {
    disk: &'s Disk,
    base: &'s Path,
    pattern: &'s PathPattern,
    budget: &'s Budget<'s>,
    /// Directories to list, each with the steps that its entries may take.
    pending: Vec<(Vec<u8>, Vec<usize>)>,
    found: Found,
}

impl Disk {
    /// Lists each directory on the way once. It stops early when the budget is spent.
    pub fn search(&self, base: &Path, pattern: &PathPattern, budget: &Budget) -> Found {
        if let Err(trouble) = self.expect(base, Entry::Directory) {
            budget.spend();
            return Found { paths: Names::default(), troubles: vec![(base.to_owned(), trouble)] };
        }
        let pending = vec![(Vec::new(), pattern.starts())];
        let mut search =
            Search { disk: self, base, pattern, budget, pending, found: Found::default() };
        while let Some((directory, steps)) = search.pending.pop() {
            budget.spend();
            match search.visit(&directory, &steps) {
                Err(error) if directory.is_empty() || !means_absent(&error) => {
                    search.found.troubles.push((search.full(&directory), error.into()));
                }
                _ if budget.stop().is_some() => break,
                _ => {}
            }
        }
        let mut found = search.found;
        found.paths.sort();
        found.troubles.sort_by(|a, b| a.0.cmp(&b.0));
        found
    }
}

impl Search<'_> {
    fn full(&self, relative: &[u8]) -> PathBuf {
        self.disk.join(self.base, &path_of(relative))
    }

    fn visit(&mut self, directory: &[u8], steps: &[usize]) -> io::Result<()> {
        let all = &self.pattern.steps;
        for &at in steps {
            if let Step::Fixed(name) = all[at] {
                self.reach(below(directory, name.as_bytes()), Some(Entry::Directory), vec![at + 1]);
            }
        }
        if !steps.iter().any(|&at| matches!(all[at], Step::Name(_) | Step::Folders)) {
            return Ok(());
        }
        for listed in self.disk.listing(&self.full(directory))? {
            let Listed { name, entry } = listed?;
            if self.budget.is_spent() {
                break;
            }
            let is_plain_folder = || {
                let look =
                    || Some(self.disk.entry(&self.full(&below(directory, &name))).ok()?.entry);
                !name.starts_with(b".") && entry.or_else(look) == Some(Entry::Directory)
            };
            let next = steps.iter().filter_map(|&at| match &all[at] {
                Step::Name(test) => test.passes(&name).then_some(at + 1),
                Step::Folders => is_plain_folder().then_some(at),
                _ => None,
            });
            let next: Vec<usize> = next.collect();
            if !next.is_empty() && !is_staging(&name) {
                self.reach(below(directory, &name), entry, next);
            }
        }
        Ok(())
    }

    fn reach(&mut self, path: Vec<u8>, entry: Option<Entry>, steps: Vec<usize>) {
        let steps = self.pattern.with_skips(steps);
        let is_folder = std::cell::LazyCell::new(|| match entry {
            None | Some(Entry::Link) => {
                self.disk.target(&self.full(&path)).is_ok_and(|it| it.entry == Entry::Directory)
            }
            Some(entry) => entry == Entry::Directory,
        });
        let (mut is_match, mut goes_on) = (false, false);
        for &at in &steps {
            match self.pattern.steps[at] {
                Step::End { is_folder: needs_folder } => is_match |= !needs_folder || *is_folder,
                _ => goes_on |= *is_folder,
            }
        }
        self.pending.extend(goes_on.then(|| (path.clone(), steps)));
        if is_match {
            self.found.paths.push(&path);
        }
    }
}

fn below(directory: &[u8], name: &[u8]) -> Vec<u8> {
    let separator = if directory.is_empty() || directory == b"/" { "" } else { "/" };
    [directory, separator.as_bytes(), name].concat()
}
