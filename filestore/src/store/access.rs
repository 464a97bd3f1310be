//! Tries beforehand whether each folder allows its changes, so that a store does not stop halfway.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::turn::nearest_directory;
use super::{Change, Refusal, RefusalKind, State};
use crate::disk::STAGING_PREFIX;

/// One refusal for each folder that does not, and for each file that Windows holds back.
pub fn forbidden(changes: &[Change]) -> Vec<Refusal> {
    let (mut probes, mut refusals) = (FxHashMap::default(), FxHashMap::default());
    for change in changes {
        let verb = if change.after == State::Absent { "removed" } else { "written" };
        if let Some(why) = hindrance(change) {
            let why = format!("it cannot be {verb}: {why}");
            refusals.insert(&*change.path, Refusal::new(RefusalKind::Blocked, &change.path, why));
        }
        let folder = nearest_directory(change.path.parent().unwrap_or(&change.path));
        let why = match probes.entry(folder).or_insert_with(|| probe(folder)) {
            Err(ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => "is read-only",
            Ok(own) if is_protected(&change.path, folder, own) => "lets only its owner do that",
            _ => continue,
        };
        let why = format!("it cannot be {verb}: its folder {why}");
        refusals
            .entry(folder)
            .or_insert_with(|| Refusal::new(RefusalKind::Blocked, &change.path, why));
    }
    let mut refusals: Vec<_> = refusals.into_values().collect();
    refusals.sort_by(|a, b| a.path.cmp(&b.path));
    refusals
}

/// Makes a staging file and removes it again. Permissions alone do not tell whether that works.
fn probe(folder: &Path) -> Result<Metadata, ErrorKind> {
    let path = folder.join(format!("{STAGING_PREFIX}{}-0", std::process::id()));
    let made = File::create_new(&path).and_then(|file| file.metadata());
    made.and_then(|own| fs::remove_file(&path).map(|()| own)).map_err(|error| error.kind())
}

/// Whether the sticky bit keeps the owner of `own` from replacing an entry.
#[cfg(unix)]
fn is_protected(entry: &Path, folder: &Path, own: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    const STICKY: u32 = 0o1000;
    let (Ok(entry), Ok(folder)) = (entry.symlink_metadata(), folder.metadata()) else {
        return false;
    };
    folder.mode() & STICKY != 0 && ![0, folder.uid(), entry.uid()].contains(&own.uid())
}

#[cfg(not(unix))]
fn is_protected(_: &Path, _: &Path, _: &Metadata) -> bool {
    false
}

pub fn is_in_use(error: &io::Error) -> bool {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && error.raw_os_error() == Some(ERROR_SHARING_VIOLATION)
}

/// What keeps a file from being replaced or removed, whatever its folder allows.
#[cfg(windows)]
fn hindrance(change: &Change) -> Option<&'static str> {
    use std::os::windows::fs::OpenOptionsExt;

    const DELETE: u32 = 0x0001_0000;
    let metadata = change.path.symlink_metadata().ok().filter(Metadata::is_file)?;
    match File::options().access_mode(DELETE).open(&change.path) {
        _ if metadata.permissions().readonly() => Some("it is read-only"),
        Err(error) if is_in_use(&error) => Some("another program has it open"),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Some("access is denied"),
        _ => None,
    }
}

#[cfg(not(windows))]
fn hindrance(_: &Change) -> Option<&'static str> {
    None
}
