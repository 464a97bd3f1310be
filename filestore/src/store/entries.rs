//! Decides what happens to one link or directory, and stages each change.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::planner::{Planned, Planner};
use super::stale::{NOT_LOADED, REMOVED, check_fresh};
use super::verify::conflict;
use super::{Change, Refusal, RefusalKind, State};
use crate::ContentHash;
use crate::disk::{Disk, Entry, bytes_of, is_possible_name, is_staging, path_of};
use crate::error::describe;
use crate::text::printable_path;

pub fn blocked(path: &Path, why: impl Into<String>) -> Refusal {
    Refusal::new(RefusalKind::Blocked, path, why)
}

fn unreadable(path: &Path, error: &io::Error) -> Refusal {
    blocked(path, format!("it cannot be read: {}", describe(error)))
}

/// What the disk itself holds at a path. A link is not followed.
pub fn state_of(path: &Path) -> Result<State, Refusal> {
    let disk = Disk::default();
    let stat = match disk.entry(path) {
        Ok(stat) => stat,
        Err(_) if disk.is_absent(path) => return Ok(State::Absent),
        Err(error) => return Err(unreadable(path, &error)),
    };
    match stat.entry {
        Entry::File => disk
            .read(path, &stat)
            .map(|it| State::File(it.into()))
            .map_err(|it| blocked(path, it.1)),
        Entry::Link => fs::read_link(path).map(State::Link).map_err(|it| unreadable(path, &it)),
        Entry::Directory => Ok(State::Directory),
        Entry::Special(noun) => Err(blocked(path, format!("{noun} is in the way"))),
    }
}

impl Planner<'_> {
    pub(super) fn resolve(&self, path: &Path, follows: bool) -> Result<PathBuf, Refusal> {
        self.overlay.resolve(path, follows).map_err(|error| unreadable(path, &error))
    }

    pub(super) fn link(&mut self, path: &Path, target: &[u8]) -> Planned {
        let loaded = self.baseline.links.get(path);
        if loaded.is_none() && target.is_empty() && self.baseline.faulty.contains(path) {
            return Ok(());
        }
        if target.is_empty() || target.contains(&0) {
            let why = "the target of a link cannot be empty, or hold a NUL";
            return Err(Refusal::new(RefusalKind::RoundTrip, path, why));
        }
        let real = self.resolve(path, false)?;
        let before = state_of(&real)?;
        let now = match &before {
            State::Link(now) if bytes_of(now) == target => {
                self.is_retry |= loaded.is_some_and(|then| *then != ContentHash::of(target));
                return Ok(());
            }
            State::Link(now) => Some(bytes_of(now)),
            State::Absent => None,
            _ => {
                return Err(blocked(
                    path,
                    "expected a symbolic link, but something else is in the way",
                ));
            }
        };
        check_fresh(path, loaded, now.as_deref())?;
        self.stage(path, Change::new(real, before, State::Link(path_of(target).into_owned())))
    }

    /// Creates a directory, unless it was missing when it was loaded too.
    pub(super) fn directory(&mut self, path: &Path) -> Planned {
        if self.baseline.faulty.contains(path) { Ok(()) } else { self.make_directory(path) }
    }

    pub(super) fn make_directory(&mut self, path: &Path) -> Planned {
        if self.overlay.stat(path, false).is_ok() {
            return Ok(());
        }
        if self.baseline.was_present(path) && !self.overlay.covers(path) {
            return Err(Refusal::new(RefusalKind::Stale, path, REMOVED));
        }
        let real = self.resolve(path, false)?;
        let before = state_of(&real)?;
        self.stage(path, Change::new(real, before, State::Directory))
    }

    /// Removes an entry and all below it, as long as all of that was loaded and has not changed.
    pub(super) fn remove(&mut self, top: &Path) -> Planned {
        if Disk::default().is_absent(top) {
            self.is_retry |= self.baseline.was_present(top);
            return Ok(());
        }
        let mut pending = vec![(top.to_owned(), self.resolve(top, false)?)];
        while let Some((path, real)) = pending.pop() {
            let (before, baseline) = (state_of(&real)?, self.baseline);
            match (&before, baseline.links.get(&*path)) {
                (State::Absent, _) => continue,
                (State::File(bytes), _) => {
                    check_fresh(&path, baseline.files.get(&*path), Some(bytes))?
                }
                (State::Link(target), Some(hash)) => {
                    check_fresh(&path, Some(hash), Some(&bytes_of(target)))?
                }
                (State::Directory, _) if path != top => {}
                _ if baseline.was_present(&path) => {}
                (State::Directory, _) if baseline.has_seen_inside(top) => {}
                _ => return Err(Refusal::new(RefusalKind::Stale, &path, NOT_LOADED)),
            }
            if before == State::Directory {
                let names = Disk::default()
                    .list(&real, |_| Some(true))
                    .map_err(|it| blocked(&path, it.1))?;
                pending.extend(
                    names.iter().map(|it| (path.join(path_of(it)), real.join(path_of(it)))),
                );
            }
            self.stage(&path, Change::new(real, before, State::Absent))?;
        }
        Ok(())
    }

    /// `path` is as the spec spells it.
    pub(super) fn stage(&mut self, path: &Path, change: Change) -> Planned {
        if !change.path.starts_with(self.root) {
            let why = match change.path == path {
                true => "it lies outside the filestore".into(),
                false => {
                    format!("it leads outside the filestore, to `{}`", printable_path(&change.path))
                }
            };
            return Err(Refusal::new(RefusalKind::Outside, path, why));
        }
        let name = change.path.file_name().unwrap_or_default().as_encoded_bytes();
        if is_staging(name)
            || name.contains(&0)
            || name.len() > 255
            || !is_possible_name(&change.path)
        {
            return Err(blocked(path, "no entry can have this name"));
        }
        if let Some(by) = self.rival(&change) {
            return Err(conflict(path, by));
        }
        if let Some(parent) = change.path.parent().filter(|_| change.after != State::Absent) {
            self.make_parent(path, parent)?;
        }
        self.overlay.put(&change.path, &change.after);
        self.staged.insert(change.path.clone(), (change, self.trail.clone()));
        Ok(())
    }

    /// The path of a value whose change, to the same entry or below it, cannot go with this one.
    fn rival(&self, change: &Change) -> Option<&str> {
        let later = self.staged.range(change.path.clone()..).map(|it| it.1);
        let mut near = later.take_while(|it| it.0.path.starts_with(&change.path));
        let clashes = |earlier: &State| match (earlier, &change.after) {
            (State::File(_), State::File(_)) => false,
            (earlier, after) => earlier != after,
        };
        near.find(|it| clashes(&it.0.after)).map(|it| it.1.as_str())
    }

    fn make_parent(&mut self, path: &Path, parent: &Path) -> Planned {
        match self.overlay.stat(parent, false).map(|stat| stat.entry) {
            Ok(Entry::Directory) => Ok(()),
            Ok(other) => {
                let why =
                    format!("`{}` is {}, not a directory", printable_path(parent), other.noun());
                Err(blocked(path, why))
            }
            Err(_) => {
                let change = Change::new(parent.into(), state_of(parent)?, State::Directory);
                syntax::with_stack(|| self.stage(path, change))
            }
        }
    }
}
