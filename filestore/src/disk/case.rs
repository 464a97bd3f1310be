//! File systems that ignore letter case, as those of Windows and macOS do. There, a store that took
//! two spellings for two entries would overwrite or remove the one that it means to keep.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::spelling::fold;
use super::{Disk, Spellings, path_of};

/// Only such file systems are listed for this.
static LISTINGS: LazyLock<Arc<Spellings>> = LazyLock::new(Arc::default);

/// The names that a store adds, by their folder and their folded form.
#[derive(Default)]
pub struct NewNames(FxHashMap<(PathBuf, Vec<u8>), OsString>);

impl NewNames {
    pub fn add(&mut self, path: &Path) {
        if let Some((key, name)) = key(path).zip(path.file_name()) {
            self.0.entry(key).or_insert_with(|| name.to_owned());
        }
    }

    pub fn get(&self, path: &Path) -> Option<&OsString> {
        self.0.get(&key(path)?)
    }

    /// The name of the entry that `path` means, if that is spelt otherwise.
    pub fn respelling(&self, path: &Path) -> Option<OsString> {
        let (folder, name) = path.parent().zip(path.file_name())?;
        if let Some(new) = self.get(path) {
            return (new != name && ignores_case(folder)).then(|| new.clone());
        }
        if !exists(&folder.join(in_other_case(name)?)) || !exists(path) {
            return None;
        }
        let name = name.as_encoded_bytes();
        match listings().folded(folder).get(&fold(name))?.as_slice() {
            [only] if only != name => Some(path_of(only).as_os_str().to_owned()),
            _ => None,
        }
    }
}

fn key(path: &Path) -> Option<(PathBuf, Vec<u8>)> {
    Some((path.parent()?.to_owned(), fold(path.file_name()?.as_encoded_bytes())))
}

fn listings() -> Disk {
    Disk { spellings: LISTINGS.clone(), ..Disk::default() }
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// With one letter changed, in a way that every such file system ignores.
fn in_other_case(name: &OsStr) -> Option<String> {
    let name = name.to_str()?;
    let other = |letter: char| {
        let changed: String = match letter.is_lowercase() {
            true => letter.to_uppercase().collect(),
            false => letter.to_lowercase().collect(),
        };
        let is_simple = changed.len() == letter.len_utf8() && changed.chars().count() == 1;
        (is_simple && !changed.starts_with(letter)).then(|| name.replacen(letter, &changed, 1))
    };
    name.chars().filter(char::is_ascii).chain(name.chars()).find_map(other)
}

/// Judged by an entry of the folder, or else of the nearest one around it.
fn ignores_case(folder: &Path) -> bool {
    let judge = |folder: &Path| {
        listings().folded(folder).values().find_map(|names| {
            let other = in_other_case(path_of(&names[0]).as_os_str())?;
            Some(names.len() == 1 && exists(&folder.join(other)))
        })
    };
    folder.ancestors().find_map(judge).unwrap_or(cfg!(any(windows, target_os = "macos")))
}
