//! The only code that writes: everything is staged first, and then renamed into place.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::entries::state_of;
use super::stale::CHANGED;
use super::turn::nearest_directory;
use super::{Change, Intent, Refusal, RefusalKind, State, StoreError, access, spare};
use crate::ContentHash;
use crate::disk::{Overlay, STAGING_PREFIX, is_staging};

/// Called before each step, so that a test can make it fail.
pub type Gate<'g> = &'g mut dyn FnMut() -> io::Result<()>;

/// A change, and the file or link that is ready to be renamed for it.
type Ready<'m> = (&'m Change, Option<PathBuf>);

/// The caller has its turn, if there are changes.
pub fn apply(intent: &Intent, gate: Gate) -> Result<(), StoreError> {
    if !intent.refusals.is_empty() {
        return Err(StoreError::Refused(intent.refusals.clone()));
    }
    let directories = directories(intent);
    sweep(&directories);
    let refusals = access::forbidden(&intent.changes);
    if !refusals.is_empty() {
        return Err(StoreError::Refused(refusals));
    }
    let mut spares = BTreeSet::new();
    let outcome = stage(intent, gate).and_then(|ready| {
        keep_spares(intent, &mut spares, gate)?;
        // Not every system can sync a directory, and the files are whole either way.
        spares
            .iter()
            .filter_map(|it| it.parent())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .for_each(sync);
        commit(&still_to_do(ready)?, gate)
    });
    sweep(&directories);
    directories.iter().copied().for_each(sync);
    match &outcome {
        Ok(()) => spares.extend(intent.spares.iter().cloned()),
        Err(StoreError::Io { applied: 1.., .. }) => spares.clear(),
        Err(_) => spares.retain(|it| !intent.spares.contains(it)),
    }
    spares.iter().for_each(|path| drop(fs::remove_file(path)));
    outcome
}

fn sync(directory: &Path) {
    let _ = File::open(directory).and_then(|it| it.sync_all());
}

/// Copies the files that are overwritten although a second try would need them.
fn keep_spares(
    intent: &Intent,
    made: &mut BTreeSet<PathBuf>,
    gate: Gate,
) -> Result<(), StoreError> {
    for change in intent.changes.iter().filter(|it| intent.needed.contains(&it.path)) {
        let (State::File(bytes), State::File(_)) = (&change.before, &change.after) else {
            continue;
        };
        let path = spare::path_for(&change.path, ContentHash::of(bytes));
        if state_of(&path).ok().as_ref() != Some(&change.before) {
            let _ = fs::remove_file(&path);
            made.insert(path.clone());
            write(&path, bytes, &change.path, gate).map_err(failed(change, 0))?;
        }
    }
    Ok(())
}

/// Where this store, or an earlier try at it, may have staged something.
fn directories(intent: &Intent) -> BTreeSet<&Path> {
    let top = nearest_directory(&intent.root);
    let around = intent.changes.iter().flat_map(|change| {
        let is_directory = change.before == State::Directory;
        change.path.ancestors().skip(usize::from(!is_directory))
    });
    around.filter(|path| path.starts_with(top)).collect()
}

/// Removes staging files. One that stays does no harm, since no listing shows it.
fn sweep(directories: &BTreeSet<&Path>) {
    let real = directories.iter().filter(|path| Overlay::is_resolved(path, true));
    let entries = real.flat_map(fs::read_dir).flatten().flatten();
    let is_left_over = |name: &[u8]| is_staging(name) && !spare::is_spare(name);
    for entry in entries.filter(|entry| is_left_over(entry.file_name().as_encoded_bytes())) {
        let _ = fs::remove_file(entry.path());
    }
}

fn failed(change: &Change, applied: usize) -> impl FnOnce(io::Error) -> StoreError {
    move |source| StoreError::Io { path: change.path.clone(), applied, source }
}

fn stage<'m>(intent: &'m Intent, gate: Gate) -> Result<Vec<Ready<'m>>, StoreError> {
    let mut ready = Vec::new();
    for (index, change) in intent.changes.iter().enumerate() {
        check(change).map_err(|refusal| StoreError::Refused(vec![refusal]))?;
        let directory = nearest_directory(change.path.parent().unwrap_or(&change.path));
        let staging = directory.join(format!("{STAGING_PREFIX}{}-{index}", std::process::id()));
        let written = match &change.after {
            State::File(bytes) => {
                let replaced = change.renamed_from.as_ref().unwrap_or(&change.path);
                Some(write(&staging, bytes, replaced, gate))
            }
            State::Link(target) => Some(gate().and_then(|()| symlink(target, &staging))),
            State::Directory | State::Absent => None,
        };
        ready.push((change, written.transpose().map_err(failed(change, 0))?.map(|()| staging)));
    }
    Ok(ready)
}

fn write(staging: &Path, bytes: &[u8], replaced: &Path, gate: Gate) -> io::Result<()> {
    gate()?;
    let old = fs::metadata(replaced).ok();
    let mut options = File::options();
    #[cfg(unix)]
    if old.is_some() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let mut file = options.write(true).create_new(true).open(staging)?;
    gate()?;
    file.write_all(bytes)?;
    if let Some(old) = old {
        keep_owner(&file, &old);
        file.set_permissions(old.permissions())?;
    }
    gate()?;
    file.sync_all()
}

/// Whether the change is still to be made. Its entry must hold what it did, or what it will.
fn check(change: &Change) -> Result<bool, Refusal> {
    let is_in_place = Overlay::is_resolved(&change.path, false);
    match state_of(&change.path)? {
        now if is_in_place && now == change.after => Ok(false),
        now if is_in_place && now == change.before => Ok(true),
        _ => Err(Refusal::new(RefusalKind::Stale, &change.path, CHANGED)),
    }
}

/// Staging takes a while, so every entry is looked at once more. Directories are made before their
/// entries, and removed after them.
fn still_to_do(ready: Vec<Ready>) -> Result<Vec<Ready>, StoreError> {
    let (mut writes, mut removals) = (Vec::new(), Vec::new());
    for step in ready {
        if check(step.0).map_err(|refusal| StoreError::Refused(vec![refusal]))? {
            if step.0.after == State::Absent { &mut removals } else { &mut writes }.push(step);
        }
    }
    writes.extend(removals.into_iter().rev());
    Ok(writes)
}

fn commit(ready: &[Ready], gate: Gate) -> Result<(), StoreError> {
    for (applied, (change, staging)) in ready.iter().enumerate() {
        let done = gate().and_then(|()| match (staging, &change.before, &change.after) {
            (Some(staging), ..) => patiently(|| fs::rename(staging, &change.path)),
            (None, _, State::Directory) => fs::create_dir(&change.path),
            (None, State::Directory, _) => remove_directory(&change.path),
            // There, a link to a directory is a directory.
            (None, State::Link(_), _) if cfg!(windows) => {
                fs::remove_file(&change.path).or_else(|_| fs::remove_dir(&change.path))
            }
            (None, ..) => patiently(|| fs::remove_file(&change.path)),
        });
        done.map_err(failed(change, applied))?;
    }
    Ok(())
}

/// On Windows, virus scanners and indexers hold a file for a moment.
fn patiently(step: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for attempt in (0..10).filter(|_| cfg!(windows)) {
        match step() {
            Err(error)
                if error.kind() == ErrorKind::PermissionDenied || access::is_in_use(&error) =>
            {
                std::thread::sleep(Duration::from_millis(1 << attempt));
            }
            outcome => return outcome,
        }
    }
    step()
}

/// It is empty but for spare copies.
fn remove_directory(path: &Path) -> io::Result<()> {
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| is_staging(entry.file_name().as_encoded_bytes())) {
        fs::remove_file(entry.path())?;
    }
    fs::remove_dir(path)
}

#[cfg(unix)]
use std::os::unix::fs::symlink;

/// Only the superuser can give a file away, but its group can often be kept.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn symlink(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "links can be stored only on Unix"))
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}
