//! What kept work has seen of the disk, and whether that is still so.

use std::collections::BTreeMap;
use std::io;
use std::ops::{RangeBounds, RangeInclusive};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use super::work::{Users, Work};
use crate::disk::{Aspect, Entry, Listed, Stamp, Stat, list_real, path_of};

/// An entry younger than this could change again and keep its timestamp.
const SETTLING_TIME: Duration = Duration::from_millis(50);
/// The same, on a file system that counts whole seconds.
const COARSE_SETTLING_TIME: Duration = Duration::from_secs(2);

/// Whether the last verdict is out of date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// Nothing that it depends on has changed.
    None,
    /// An entry was read so soon after it was written that its times prove nothing.
    Possible,
    /// An entry is not as it was.
    Certain,
}

/// Paths are bytes here, in whose order a folder's contents lie together.
type Name = Box<[u8]>;
type State = Result<Stamp, io::ErrorKind>;

#[derive(Default)]
pub struct Entries {
    seen: BTreeMap<(Name, Aspect), Seen>,
    listings: BTreeMap<Name, Listing>,
    /// Those on the way to what was seen, as they were when they were handed out to be watched.
    folders: BTreeMap<Name, Option<State>>,
    new_folders: Vec<PathBuf>,
}

pub struct Look {
    key: (Name, Aspect),
    seen: Seen,
}

struct Seen {
    state: State,
    is_settled: bool,
    users: Users,
}

pub struct Listing {
    /// In byte order.
    names: Arc<Vec<Listed>>,
    /// `None` if it does not vouch for the names.
    stamp: Option<Stamp>,
    users: Users,
}

fn name_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn state(aspect: Aspect, stat: Result<&Stat, io::ErrorKind>) -> State {
    stat.map(|stat| match stat.entry {
        Entry::Directory if aspect != Aspect::Times => {
            let access = u64::from(stat.owner ^ stat.group.rotate_left(16)) << 32;
            (
                stat.entry,
                access | u64::from(stat.permissions),
                stat.identity,
                UNIX_EPOCH,
                UNIX_EPOCH,
            )
        }
        _ => stat.stamp(),
    })
}

fn state_now(name: &[u8], aspect: Aspect) -> State {
    let stat = Stat::read(&path_of(name), aspect != Aspect::Entry);
    state(aspect, stat.as_ref().map_err(io::Error::kind))
}

fn is_settled(&(.., changed): &Stamp) -> bool {
    let is_coarse = changed.duration_since(UNIX_EPOCH).is_ok_and(|it| it.subsec_nanos() == 0);
    let time = if is_coarse { COARSE_SETTLING_TIME } else { SETTLING_TIME };
    !changed.elapsed().is_ok_and(|age| age < time)
}

/// The bounds of the names below a folder.
fn below(folder: &[u8]) -> [Name; 2] {
    let separator = MAIN_SEPARATOR as u8;
    let folder = folder.strip_suffix(&[separator]).unwrap_or(folder);
    [separator, separator + 1].map(|last| [folder, &[last]].concat().into())
}

fn looks_at(name: &[u8]) -> impl RangeBounds<(Name, Aspect)> + use<> {
    (name.into(), Aspect::Entry)..=(name.into(), Aspect::Times)
}

impl Look {
    pub fn new(path: &Path, aspect: Aspect, stat: Result<&Stat, io::ErrorKind>) -> Look {
        let state = state(aspect, stat);
        let is_settled = state.as_ref().ok().is_none_or(is_settled);
        let seen = Seen { state, is_settled, users: Users::default() };
        Look { key: (name_of(path).into(), aspect), seen }
    }
}

impl Listing {
    pub fn read(path: &Path) -> io::Result<Listing> {
        let stamp = Some(Stat::read(path, true)?.stamp()).filter(is_settled);
        let mut names = list_real(path)?;
        names.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        Ok(Listing { names: names.into(), stamp, users: Users::default() })
    }

    /// Brings one name up to date, which spares reading a long listing again.
    fn mend(&mut self, path: &Path) -> Change {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        let place = self.names.binary_search_by(|it| it.name[..].cmp(name));
        let listed = |entry| Listed { name: name.into(), entry: Some(entry) };
        match (place, Stat::read(path, false).map(|stat| stat.entry)) {
            (Ok(at), Ok(entry)) if self.names[at].entry == Some(entry) => return Change::None,
            (Err(_), Err(_)) => return Change::None,
            (Ok(at), Ok(entry)) => Arc::make_mut(&mut self.names)[at] = listed(entry),
            (Ok(at), Err(_)) => drop(Arc::make_mut(&mut self.names).remove(at)),
            (Err(at), Ok(entry)) => Arc::make_mut(&mut self.names).insert(at, listed(entry)),
        }
        self.stamp = None;
        outdate(&mut self.users, Change::Certain)
    }
}

fn outdate(users: &mut Users, change: Change) -> Change {
    let change = if users.are_gone() { Change::None } else { change };
    users.outdate();
    change
}

impl Entries {
    pub(super) fn add(&mut self, work: &Arc<Work>, looks: Vec<Look>, listings: Vec<PathBuf>) {
        for Look { key, seen } in looks {
            path_of(&key.0).parent().into_iter().for_each(|folder| self.add_folder(folder));
            let (state, is_settled) = (seen.state, seen.is_settled);
            let known = self.seen.entry(key).or_insert(seen);
            // If it changed between two looks, one of them is wrong whatever comes next.
            known.is_settled &= is_settled && known.state == state;
            known.users.add(work);
        }
        for path in listings {
            self.listings.get_mut(name_of(&path)).into_iter().for_each(|it| it.users.add(work));
        }
    }

    fn add_folder(&mut self, folder: &Path) {
        for folder in folder.ancestors() {
            if self.folders.contains_key(name_of(folder)) {
                break;
            }
            self.folders.insert(name_of(folder).into(), None);
            self.new_folders.push(folder.to_owned());
        }
    }

    pub(super) fn listing(&self, path: &Path) -> Option<Arc<Vec<Listed>>> {
        Some(self.listings.get(name_of(path))?.names.clone())
    }

    pub(super) fn keep_listing(&mut self, path: &Path, listing: Listing) -> Arc<Vec<Listed>> {
        self.add_folder(path);
        self.listings.entry(name_of(path).into()).or_insert(listing).names.clone()
    }

    /// The folders in which changes matter, and that have not been handed out yet; outermost first.
    pub fn take_new_folders(&mut self) -> Vec<PathBuf> {
        let mut folders = std::mem::take(&mut self.new_folders);
        folders.sort_unstable();
        folders.dedup();
        for name in folders.iter().map(|it| name_of(it)) {
            self.folders.insert(name.into(), Some(state_now(name, Aspect::Target)));
        }
        folders
    }

    /// Looks again at all that was seen.
    pub fn check_all(&mut self) -> Change {
        self.renew_folders(.., |name, then| *then != state_now(name, Aspect::Target));
        self.check_seen(..).max(self.check_listings(..))
    }

    /// Looks again at a folder and at all below it.
    pub fn check_tree(&mut self, folder: &Path) -> Change {
        let name = name_of(folder);
        let [first, last] = below(name);
        let own = self.check_seen(looks_at(name)).max(self.check_listings(only(name)));
        let inner = self.check_seen((first.clone(), Aspect::Entry)..(last.clone(), Aspect::Entry));
        own.max(inner).max(self.check_listings(first..last))
    }

    /// Looks again at what a change to one path can have touched.
    pub fn check_path(&mut self, path: &Path) -> Change {
        let (name, parent) = (name_of(path), name_of(path.parent().unwrap_or(path)));
        let own = if self.folders.contains_key(name) {
            // It may be another folder now, even with the same identity.
            let [first, last] = below(name);
            self.renew_folders(only(name), |_, _| true);
            self.renew_folders(first..last, |_, _| true);
            self.check_tree(path)
        } else {
            self.check_seen(looks_at(name))
        };
        let listing = self.listings.get_mut(parent).filter(|_| parent != name);
        let listed = listing.map_or(Change::None, |listing| listing.mend(path));
        own.max(listed).max(self.check_seen(looks_at(parent)))
    }

    /// For a file whose contents have changed where the disk does not show it, by whatever path it
    /// was reached.
    pub fn outdate_file(&mut self, path: &Path) {
        let identity = Stat::read(path, true).ok().map(|stat| stat.identity);
        let parent = path.parent().filter(|_| identity.is_none()).map(name_of);
        self.seen.retain(|(name, _), seen| {
            let is_touched = **name == *name_of(path)
                || Some(&**name) == parent
                || seen.state.is_ok_and(|stamp| Some(stamp.2) == identity);
            is_touched.then(|| seen.users.outdate()).is_none()
        });
        // It is listed for as long as an editor has it.
        let listing = parent.and_then(|parent| self.listings.get_mut(parent));
        listing.into_iter().for_each(|listing| listing.users.outdate());
    }

    /// Has those that may be `is_other` than they were watched anew.
    fn renew_folders(
        &mut self,
        range: impl RangeBounds<Name>,
        is_other: fn(&[u8], &State) -> bool,
    ) {
        for (name, state) in self.folders.range_mut(range) {
            let renewed = state.take_if(|then| is_other(name, then));
            self.new_folders.extend(renewed.map(|_| path_of(name).into_owned()));
        }
    }

    fn check_seen(&mut self, range: impl RangeBounds<(Name, Aspect)>) -> Change {
        let mut worst = Change::None;
        let is_void = |(name, aspect): &(Name, Aspect), seen: &mut Seen| {
            let change = match () {
                _ if seen.users.are_gone() => Change::None,
                _ if seen.state != state_now(name, *aspect) => Change::Certain,
                _ if !seen.is_settled => Change::Possible,
                _ => return false,
            };
            worst = worst.max(outdate(&mut seen.users, change));
            true
        };
        self.seen.extract_if(range, is_void).for_each(drop);
        worst
    }

    fn check_listings(&mut self, range: impl RangeBounds<Name>) -> Change {
        let mut worst = Change::None;
        let is_void = |name: &Name, listing: &mut Listing| {
            if listing.users.are_gone() {
                return true;
            }
            if listing.stamp.is_some_and(|then| Ok(then) == state_now(name, Aspect::Times)) {
                return false;
            }
            match Listing::read(&path_of(name)) {
                Ok(now) if now.names == listing.names => listing.stamp = now.stamp,
                now => {
                    worst = worst.max(outdate(&mut listing.users, Change::Certain));
                    return now.map(|now| *listing = now).is_err();
                }
            }
            false
        };
        self.listings.extract_if(range, is_void).for_each(drop);
        worst
    }
}

fn only(name: &[u8]) -> RangeInclusive<Name> {
    name.into()..=name.into()
}
