//! Names that differ only in letter case or Unicode form.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::text::list;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::{Disk, Stamp, Trouble, path_of};
use crate::ErrorKind;
use crate::lock::lock;
use crate::text::{printable, printable_path};

/// How many names are remembered in all.
const CAPACITY: usize = 500_000;

/// A directory younger than this could change again and keep its timestamp.
const SETTLING_TIME: Duration = Duration::from_millis(50);

/// The names of one directory, by their folded form.
type Folded = FxHashMap<Vec<u8>, Vec<Vec<u8>>>;

/// A directory is listed once until it changes, however many names are looked up there.
#[derive(Default)]
pub struct Spellings(Mutex<Known>);

#[derive(Default)]
struct Known {
    directories: FxHashMap<PathBuf, (Stamp, Arc<Folded>)>,
    names: usize,
    /// That of the overlay when they were listed.
    generation: u64,
}

pub fn fold(name: &[u8]) -> Vec<u8> {
    match str::from_utf8(name) {
        // By way of capitals, so that `ß` meets `ss`, and `ς` meets `σ`.
        Ok(text) if !text.is_ascii() => {
            let letters = text.nfd().flat_map(char::to_uppercase).flat_map(char::to_lowercase);
            letters.nfd().collect::<String>().into_bytes()
        }
        _ => name.to_ascii_lowercase(),
    }
}

impl Disk {
    /// As [`Self::join`], with each name as its directory spells it. One that is not there stays.
    pub fn join_nocase(&self, base: &Path, relative: &Path) -> Result<PathBuf, Trouble> {
        let mut path = base.to_owned();
        for component in relative.components() {
            let Component::Normal(name) = component else {
                path = self.join(&path, component.as_ref());
                continue;
            };
            let folded = self.folded(&path);
            match folded.get(&fold(name.as_encoded_bytes())).map_or(&[][..], Vec::as_slice) {
                [] => {
                    let staged =
                        self.overlay.as_ref().and_then(|it| it.new_spelling(&path.join(name)));
                    path.push(staged.as_deref().unwrap_or(name));
                }
                [only] => path.push(path_of(only)),
                several => {
                    let names = list(several.iter().map(|it| printable(it)), "and");
                    let why = "differ only in letter case or Unicode form: keep one of them";
                    return Err(Trouble(ErrorKind::Name, format!("{names} {why}")));
                }
            }
        }
        Ok(path)
    }

    /// A clause that names the entry which a missing path was probably meant for.
    pub(super) fn near_miss(&self, path: &Path) -> Option<String> {
        let base = path.ancestors().skip(1).find(|it| self.target(it).is_ok())?;
        let wanted = path.strip_prefix(base).ok()?;
        let found = match self.join_nocase(base, wanted) {
            Ok(found) => found,
            Err(Trouble(_, several)) => return Some(format!("; beside it, {several}")),
        };
        self.entry(&found).ok()?;
        let found = found.strip_prefix(base).ok().filter(|found| *found != wanted)?;
        let composed = |path: &Path| path.to_string_lossy().nfc().collect::<String>();
        let how = match composed(found) == composed(wanted) {
            true => "the Unicode form of its accents",
            false => "letter case",
        };
        Some(format!("; `{}` does, and differs only in {how}", printable_path(found)))
    }

    /// Empty for what cannot be listed.
    pub(super) fn folded(&self, directory: &Path) -> Arc<Folded> {
        self.tell_times(directory);
        let Ok(stat) = self.target(directory) else { return Arc::default() };
        let generation = self.overlay.as_ref().map_or(0, |it| it.generation());
        {
            let mut known = lock(&self.spellings.0);
            if known.generation != generation || known.names > CAPACITY {
                *known = Known { generation, ..Known::default() };
            }
            if let Some((stamp, folded)) = known.directories.get(directory)
                && *stamp == stat.stamp()
            {
                return folded.clone();
            }
        }
        let mut folded = Folded::default();
        let is_settled = !stat.changed.elapsed().is_ok_and(|age| age < SETTLING_TIME);
        // A witness may know an older listing than that of this stamp.
        let listed = self.clone().seen_by(None).list(directory, |_| Some(true));
        let Ok(names) = listed else { return Arc::default() };
        names.into_iter().for_each(|name| folded.entry(fold(&name)).or_default().push(name));
        let (folded, mut known) = (Arc::new(folded), lock(&self.spellings.0));
        if is_settled {
            known.names += 1 + folded.len().min(CAPACITY / 2);
            known.directories.insert(directory.to_owned(), (stat.stamp(), folded.clone()));
        }
        folded
    }
}
