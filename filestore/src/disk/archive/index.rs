//! The members of an archive, as a tree.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use analysis::text::grouped;
use bytes::Bytes;

use super::{tar, zip};
use crate::ErrorKind;
use crate::disk::{Entry, Trouble};
use crate::text::printable;

/// Folders count, also those that only a path implies.
const MAX_MEMBERS: usize = if cfg!(test) { 5_000 } else { 2_000_000 };
pub const MAX_PATH_BYTES: usize = 4_096;
/// How many flaws of one archive are reported.
const MAX_FLAWS: usize = 10;

pub type MemberId = usize;
pub const ROOT: MemberId = 0;

pub struct Index {
    pub(super) members: Vec<Member>,
    /// What is wrong with the archive, and yet leaves its other members readable.
    pub flaws: Vec<Trouble>,
    /// The whole archive, if it must be read out of order and came as a stream.
    pub(super) held: Option<Bytes>,
    /// How many more bytes may be passed over, to reach members in a stream again.
    pub(super) skippable: Arc<AtomicU64>,
}

pub struct Member {
    pub entry: Entry,
    pub size: u64,
    pub modified: Option<SystemTime>,
    pub permissions: u32,
    pub data: Data,
    pub parent: Option<MemberId>,
    pub children: BTreeMap<Box<[u8]>, MemberId>,
}

/// Where a file's bytes or a link's target are.
#[derive(Clone)]
pub enum Data {
    Held(Bytes),
    Zip(zip::Location),
    Tar(tar::Location),
    /// With the reason.
    Unreadable(String),
}

impl Member {
    pub fn new(entry: Entry, size: u64, data: Data) -> Member {
        let permissions = if entry == Entry::Directory { 0o755 } else { 0o644 };
        let children = BTreeMap::new();
        Member { entry, size, modified: None, permissions, data, parent: None, children }
    }

    pub fn directory() -> Member {
        Member::new(Entry::Directory, 0, Data::Held(Bytes::new()))
    }

    pub fn stamped(self, seconds: Option<u64>, permissions: u32) -> Member {
        let modified = seconds.and_then(|it| UNIX_EPOCH.checked_add(Duration::from_secs(it)));
        Member { modified, permissions, ..self }
    }
}

/// As `tar` and `unzip` do, this drops a `/` at the start.
fn names(path: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').filter(|name| !matches!(*name, b"" | b"."))
}

impl Index {
    pub(super) fn new() -> Index {
        let members = vec![Member::directory()];
        Index { members, flaws: Vec::new(), held: None, skippable: Arc::default() }
    }

    /// Follows no link.
    pub(super) fn get(&self, path: &[u8]) -> Option<&Member> {
        let child = |at: MemberId, name| self.members[at].children.get(name).copied();
        Some(&self.members[names(path).try_fold(ROOT, child)?])
    }

    /// Of two members with one path the later stays, as when they are unpacked.
    pub(super) fn add(&mut self, path: &[u8], member: Member) -> Result<(), Trouble> {
        if path.len() > MAX_PATH_BYTES {
            self.leave_out(&path[..64], "has too long a path");
            return Ok(());
        }
        if names(path).any(|name| name == b"..") {
            self.leave_out(path, "has a `..` in its path, which could lead out of the archive");
            return Ok(());
        }
        let (mut folders, mut at) = (names(path), ROOT);
        let Some(last) = folders.next_back() else { return Ok(()) };
        for name in folders {
            at = self.child(at, name)?;
            if self.members[at].entry != Entry::Directory {
                self.leave_out(path, "lies under a member that is no folder");
                return Ok(());
            }
        }
        let id = self.child(at, last)?;
        let old = &mut self.members[id];
        if member.entry != Entry::Directory && !old.children.is_empty() {
            self.leave_out(path, "has the name of a folder");
            return Ok(());
        }
        *old = Member { parent: Some(at), children: std::mem::take(&mut old.children), ..member };
        Ok(())
    }

    /// A new one is a folder.
    fn child(&mut self, parent: MemberId, name: &[u8]) -> Result<MemberId, Trouble> {
        if let Some(&known) = self.members[parent].children.get(name) {
            return Ok(known);
        }
        let id = self.members.len();
        if id > MAX_MEMBERS {
            let why = format!("it has more than {} members", grouped(MAX_MEMBERS as u64));
            return Err(Trouble(ErrorKind::Limit, why));
        }
        self.members.push(Member { parent: Some(parent), ..Member::directory() });
        self.members[parent].children.insert(name.into(), id);
        Ok(id)
    }

    fn leave_out(&mut self, path: &[u8], why: &str) {
        if self.flaws.len() < MAX_FLAWS {
            let why = format!("its member `{}` {why}, and is left out", printable(path));
            self.flaws.push(Trouble(ErrorKind::Name, why));
        }
    }
}
