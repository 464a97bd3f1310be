//! What compressed files and archives are to hold, and their bytes.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::Bound;
use std::path::{Path, PathBuf};

use analysis::hir::Wrapper;
use bytes::Bytes;
use flate2::write::DeflateEncoder;
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use tar::{EntryType, Header};

use crate::disk::{bytes_of, codec};

/// The start of 1980, before which a zip has no dates.
const MODIFIED: u64 = 315_532_800;

#[derive(Clone)]
pub enum Member {
    Directory,
    File(Bytes),
    Link(PathBuf),
}

/// Paths are full, and lead through archives as through folders.
#[derive(Default)]
pub struct Packed {
    /// The outermost first.
    wrappers: BTreeMap<PathBuf, Vec<Wrapper>>,
    /// A compressed file is a member too, with the bytes that it decompresses to.
    pub members: BTreeMap<PathBuf, Member>,
    /// The real files whose members have changed.
    pub stale: BTreeSet<PathBuf>,
}

impl Packed {
    /// The real file that is at `path` or holds it, if that is packed.
    pub fn holder<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        path.ancestors().filter(|it| self.wrappers.contains_key(*it)).last()
    }

    pub fn is_wrapped(&self, path: &Path) -> bool {
        self.wrappers.contains_key(path)
    }

    /// Whether it was not wrapped before, and can be.
    pub fn wrap(&mut self, path: &Path, wrappers: &[Wrapper]) -> bool {
        let is_free = matches!(self.members.get(path), None | Some(Member::File(_)));
        if !is_free || self.is_wrapped(path) || !self.make_room(path) {
            return false;
        }
        self.wrappers.insert(path.into(), wrappers.to_vec());
        self.members.remove(path);
        if wrappers.last().is_some_and(|it| it.is_archive()) {
            self.members.insert(path.into(), Member::Directory);
        }
        self.touch(path);
        true
    }

    /// Whether it is new.
    pub fn add(&mut self, path: &Path, member: Member) -> bool {
        let is_new = !self.members.contains_key(path) && self.make_room(path);
        if is_new {
            self.members.insert(path.into(), member);
            self.touch(path);
        }
        is_new
    }

    pub fn fill(&mut self, path: &Path, contents: Bytes) {
        if let Some(Member::File(bytes)) = self.members.get_mut(path) {
            *bytes = contents;
            self.touch(path);
        }
    }

    /// Adds the folders above a member, unless something else is in their place.
    fn make_room(&mut self, path: &Path) -> bool {
        let Some(holder) = self.holder(path) else { return true };
        path.ancestors().skip(1).take_while(|it| it.starts_with(holder)).all(|parent| {
            matches!(
                self.members.entry(parent.into()).or_insert(Member::Directory),
                Member::Directory
            )
        })
    }

    fn touch(&mut self, path: &Path) {
        self.stale.extend(self.holder(path).map(Path::to_owned));
    }

    /// Of a path that is wrapped.
    pub fn bytes(&self, path: &Path) -> io::Result<Bytes> {
        let plain = match self.members.get(path) {
            Some(Member::File(bytes)) => bytes.clone(),
            _ => Bytes::new(),
        };
        self.wrappers.get(path).into_iter().flatten().rev().try_fold(plain, |inner, &wrapper| {
            Ok(Bytes::from(match wrapper {
                Wrapper::Zip => zip(&self.members_of(path)?).map_err(io::Error::other)?,
                Wrapper::Tar => tar(&self.members_of(path)?)?,
                Wrapper::Gzip | Wrapper::Zstd => codec::encode(wrapper, &inner, None)?,
            }))
        })
    }

    /// By their paths in the archive. What is wrapped itself is one file there.
    fn members_of<'m>(&'m self, archive: &Path) -> io::Result<Vec<(&'m Path, Member)>> {
        let (mut found, mut nested) = (Vec::new(), None);
        for (path, member) in
            self.members.range::<Path, _>((Bound::Excluded(archive), Bound::Unbounded))
        {
            let Ok(name) = path.strip_prefix(archive) else { break };
            if nested.is_some_and(|nested| path.starts_with(nested)) {
                continue;
            }
            nested = Some(path).filter(|it| self.is_wrapped(it));
            let packed = nested.map(|it| self.bytes(it)).transpose()?;
            found.push((name, packed.map_or_else(|| member.clone(), Member::File)));
        }
        Ok(found)
    }
}

fn zip(members: &[(&Path, Member)]) -> Result<Vec<u8>, rawzip::Error> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    let modified = rawzip::time::UtcDateTime::from_unix(MODIFIED as i64);
    for (name, member) in members {
        let name = bytes_of(name);
        let (mode, bytes) = match member {
            Member::File(bytes) => (0o100_644, bytes.clone()),
            Member::Link(target) => (0o120_777, bytes_of(target)),
            Member::Directory => {
                let name = [&name[..], b"/"].concat();
                let folder = archive.new_dir(entry_path(&name));
                folder.last_modified(modified).unix_permissions(0o040_755).create()?;
                continue;
            }
        };
        let file =
            archive.new_file(entry_path(&name)).last_modified(modified).unix_permissions(mode);
        let (mut entry, config) = file.compression_method(CompressionMethod::DEFLATE).start()?;
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Default::default()));
        writer.write_all(&bytes)?;
        let (encoder, descriptor) = writer.finish()?;
        encoder.finish()?;
        entry.finish(descriptor)?;
    }
    archive.finish()
}

/// A name in UTF-8 is marked as that.
fn entry_path(name: &[u8]) -> EntryPath<'_> {
    str::from_utf8(name).map_or_else(|_| EntryPath::verbatim(name), EntryPath::from)
}

fn tar(members: &[(&Path, Member)]) -> io::Result<Vec<u8>> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, member) in members {
        let (kind, mode, bytes) = match member {
            Member::Directory => (EntryType::Directory, 0o755, &[][..]),
            Member::File(bytes) => (EntryType::Regular, 0o644, &bytes[..]),
            Member::Link(_) => (EntryType::Symlink, 0o777, &[][..]),
        };
        let mut header = Header::new_gnu();
        header.set_entry_type(kind);
        header.set_mode(mode);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(MODIFIED);
        header.set_size(bytes.len() as u64);
        match member {
            Member::Link(target) => archive.append_link(&mut header, name, target)?,
            _ => archive.append_data(&mut header, name, bytes)?,
        }
    }
    archive.into_inner()
}
