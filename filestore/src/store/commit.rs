//! The only code that writes: everything is staged first, and then renamed into place.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::entries::state_of;
use super::stale::CHANGED;
use super::{Change, Manifest, Refusal, RefusalKind, State, StoreError};
use crate::disk::{Overlay, STAGING_PREFIX, is_staging};

/// Called before each step, so that a test can make it fail.
pub type Gate<'g> = &'g mut dyn FnMut() -> io::Result<()>;

/// A change, and the file or link that is ready to be renamed for it.
type Ready<'m> = (&'m Change, Option<PathBuf>);

pub fn apply(manifest: &Manifest, gate: Gate) -> Result<(), StoreError> {
    if !manifest.is_valid() {
        return Err(StoreError::Refused(manifest.refusals.clone()));
    }
    if manifest.changes.is_empty() {
        return Ok(());
    }
    // Two stores take turns, where the system can lock a directory.
    let lock = File::open(nearest_directory(&manifest.root));
    let _ = lock.as_ref().map(File::lock);
    let directories = directories(manifest);
    sweep(&directories);
    let outcome = stage(manifest, gate).and_then(|ready| commit(&still_to_do(ready)?, gate));
    sweep(&directories);
    // Not every system can sync a directory, and the files are whole either way.
    directories.iter().for_each(|path| drop(File::open(path).and_then(|it| it.sync_all())));
    outcome
}

fn nearest_directory(path: &Path) -> &Path {
    let is_directory = |it: &&Path| fs::symlink_metadata(it).is_ok_and(|it| it.is_dir());
    path.ancestors().find(is_directory).unwrap_or(path)
}

/// Where this store, or an earlier try at it, may have staged something.
fn directories(manifest: &Manifest) -> BTreeSet<&Path> {
    let top = nearest_directory(&manifest.root);
    let around = manifest.changes.iter().flat_map(|change| {
        let is_directory = change.before == State::Directory;
        change.path.ancestors().skip(usize::from(!is_directory))
    });
    around.filter(|path| path.starts_with(top)).collect()
}

/// Removes staging files. One that stays does no harm, since no listing shows it.
fn sweep(directories: &BTreeSet<&Path>) {
    let real = directories.iter().filter(|path| path.canonicalize().is_ok_and(|it| it == **path));
    let entries = real.flat_map(fs::read_dir).flatten().flatten();
    for entry in entries.filter(|entry| is_staging(entry.file_name().as_encoded_bytes())) {
        let _ = fs::remove_file(entry.path());
    }
}

fn failed(change: &Change, applied: usize) -> impl FnOnce(io::Error) -> StoreError {
    move |source| StoreError::Io { path: change.path.clone(), applied, source }
}

fn stage<'m>(manifest: &'m Manifest, gate: Gate) -> Result<Vec<Ready<'m>>, StoreError> {
    let mut ready = Vec::new();
    for (index, change) in manifest.changes.iter().enumerate() {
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
    let is_in_place =
        Overlay::default().resolve(&change.path, false).is_ok_and(|it| it == change.path);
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
            (Some(staging), ..) => fs::rename(staging, &change.path),
            (None, _, State::Directory) => fs::create_dir(&change.path),
            (None, State::Directory, _) => fs::remove_dir(&change.path),
            (None, ..) => fs::remove_file(&change.path),
        });
        done.map_err(failed(change, applied))?;
    }
    Ok(())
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
