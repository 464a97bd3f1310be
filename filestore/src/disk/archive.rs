//! An archive, seen as the directory of its members. Nothing is unpacked.

mod index;
mod tar;
mod zip;

use std::hash::BuildHasher;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use analysis::hir::Wrapper;
use rustc_hash::FxBuildHasher;

use super::entries::{Entries, Listed, Listing, Opened};
use super::mount::noun;
use super::{Disk, Entry, MAX_LINKS, Mount, Stat, Trouble, path_of, system};
use crate::ErrorKind;
use crate::lock::lock;
pub use index::Index;
use index::{Data, Member, MemberId, ROOT};

pub struct Archive<'d> {
    pub outer: Disk,
    pub mount: &'d Mount,
}

impl Archive<'_> {
    /// The file's own attributes, and its members. They are read again when the file has changed.
    pub fn index(&self) -> Result<(Stat, Arc<Index>), Trouble> {
        let Mount { wrapper, path, index, .. } = self.mount;
        let stat = self.outer.expect_as(path, Entry::File, noun(*wrapper))?;
        let mut known = lock(index);
        if let Some((_, index)) = known.as_ref().filter(|it| it.0 == stat.stamp()) {
            return Ok((stat, index.clone()?));
        }
        let read = match wrapper {
            Wrapper::Zip => zip::index(self, &stat),
            _ => tar::index(self, &stat),
        };
        let read = read.map(Arc::new);
        *known = (!self.outer.halt.is_due()).then(|| (stat.stamp(), read.clone()));
        Ok((stat, read?))
    }

    fn with_member<T>(
        &self,
        path: &Path,
        follows: bool,
        work: impl FnOnce(&Stat, &Index, MemberId) -> io::Result<T>,
    ) -> io::Result<T> {
        let inside = path.strip_prefix(&self.mount.path).map_err(|_| self.mount.outside())?;
        let (stat, index) = self.index().map_err(|trouble| match trouble.0 {
            ErrorKind::Missing => io::ErrorKind::NotFound.into(),
            _ => io::Error::from(trouble),
        })?;
        work(&stat, &index, self.find(&index, inside, follows)?)
    }

    /// Links are followed among the members, and never onto the disk.
    fn find(&self, index: &Index, inside: &Path, follows: bool) -> io::Result<MemberId> {
        let names = |path: &Path| -> io::Result<Vec<Vec<u8>>> {
            let name = |component: Component| match component {
                Component::RootDir | Component::Prefix(_) => Err(self.mount.outside().into()),
                other => Ok(other.as_os_str().as_encoded_bytes().to_vec()),
            };
            path.components().rev().map(name).collect()
        };
        let (mut at, mut pending, mut links) = (ROOT, names(inside)?, 0);
        while let Some(name) = pending.pop() {
            let here = &index.members[at];
            at = match &name[..] {
                _ if here.entry != Entry::Directory => {
                    return Err(io::ErrorKind::NotADirectory.into());
                }
                b"." => at,
                b".." => here.parent.ok_or_else(|| self.mount.outside())?,
                name => *here.children.get(name).ok_or(io::ErrorKind::NotFound)?,
            };
            let member = &index.members[at];
            if member.entry == Entry::Link && (follows || !pending.is_empty()) {
                links += 1;
                if links > MAX_LINKS {
                    return Err(system::loop_error());
                }
                pending.extend(names(&self.target(index, member)?)?);
                at = member.parent.unwrap_or(ROOT);
            }
        }
        Ok(at)
    }

    fn target(&self, index: &Index, link: &Member) -> io::Result<PathBuf> {
        Ok(path_of(&self.bytes(index, link)?.head(index::MAX_PATH_BYTES as u64)?).into_owned())
    }

    fn bytes(&self, index: &Index, member: &Member) -> io::Result<Opened> {
        match &member.data {
            Data::Held(bytes) => Ok(Opened::Bytes(bytes.clone())),
            Data::Zip(location) => zip::open(self, index, location, member.size),
            Data::Tar(location) => tar::open(self, index, location, member.size),
            Data::Unreadable(why) => Err(Trouble(ErrorKind::Unreadable, why.clone()).into()),
        }
    }
}

impl Entries for Archive<'_> {
    fn stat(&self, path: &Path, follows: bool) -> io::Result<Stat> {
        self.with_member(path, follows, |file, index, id| {
            let Member { entry, size, modified, permissions, .. } = index.members[id];
            let (identity, modified) = (
                (FxBuildHasher.hash_one(file.identity), id as u64),
                modified.unwrap_or(file.modified),
            );
            Ok(Stat { entry, size, identity, modified, permissions, ..*file })
        })
    }

    fn list(&self, path: &Path) -> io::Result<Listing> {
        self.with_member(path, true, |_, index, id| {
            let listed = index.members[id].children.iter().map(|(name, &child)| {
                Ok(Listed { name: name.to_vec(), entry: Some(index.members[child].entry) })
            });
            Ok(Box::new(listed.collect::<Vec<_>>().into_iter()) as Listing)
        })
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.with_member(path, false, |_, index, id| match &index.members[id] {
            link if link.entry == Entry::Link => self.target(index, link),
            _ => Err(io::ErrorKind::InvalidInput.into()),
        })
    }

    fn open(&self, path: &Path) -> io::Result<Opened> {
        self.with_member(path, true, |_, index, id| self.bytes(index, &index.members[id]))
    }

    /// A zip has a checksum for each member. Listing a tar has shown all that can be shown.
    fn probe(&self, path: &Path) -> io::Result<()> {
        self.with_member(path, true, |_, index, id| match &index.members[id] {
            Member { data: Data::Tar(_), .. } => Ok(()),
            member => {
                if let Data::Zip(location) = &member.data {
                    location.check_size(member.size)?;
                }
                self.bytes(index, member)?.drain().map(drop)
            }
        })
    }
}
