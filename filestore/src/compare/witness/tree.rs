//! A small filestore in memory.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use analysis::hir::Wrapper;
use bytes::Bytes;
use syntax::with_stack;

use crate::compare::term::{State, Target};
use crate::disk::{bytes_of, codec, path_of};
use crate::scaffold::packed::{Member, Packed};

/// A larger filestore on the disk is not read.
const MAX_ENTRIES: usize = 500;
const MAX_BYTES: u64 = 4 << 20;

#[derive(Clone, PartialEq)]
pub enum Tree {
    Absent,
    File(Bytes),
    Directory(BTreeMap<Bytes, Tree>),
    /// A link to a hidden entry beside it, which is this.
    Link(Box<Tree>),
    /// A link to its own directory.
    Loop,
    /// A link to itself.
    Cycle,
    Packed(Wrapper, Box<Tree>),
}

impl Tree {
    /// `None` if it is large, or has anything but files and directories.
    pub fn read(path: &Path) -> Option<Tree> {
        Tree::read_within(&path.canonicalize().ok()?, &mut (MAX_ENTRIES, MAX_BYTES))
    }

    fn read_within(path: &Path, room: &mut (usize, u64)) -> Option<Tree> {
        let metadata = fs::symlink_metadata(path).ok()?;
        room.0 = room.0.checked_sub(1)?;
        if metadata.is_file() {
            room.1 = room.1.checked_sub(metadata.len())?;
            return Some(Tree::File(fs::read(path).ok()?.into()));
        }
        let entries = metadata.is_dir().then(|| fs::read_dir(path).ok())??.map(|entry| {
            let entry = entry.ok()?;
            let tree = with_stack(|| Tree::read_within(&entry.path(), room))?;
            Some((bytes_of(entry.file_name().as_ref()), tree))
        });
        entries.collect::<Option<_>>().map(Tree::Directory)
    }

    pub fn state(&self) -> State {
        match self {
            Tree::Absent => State::ABSENT,
            Tree::File(_) | Tree::Packed(..) => State::FILE,
            Tree::Directory(_) => State::DIRECTORY,
            Tree::Link(target) => State { is_link: true, ..target.state() },
            Tree::Cycle => State { target: Target::Cycle, is_link: true },
            Tree::Loop => State { target: Target::Directory, is_link: true },
        }
    }

    /// What it leads to, if it is a link.
    pub fn target(&mut self) -> &mut Tree {
        if let Tree::Link(target) = self { target } else { self }
    }

    /// What it holds, under all links and wrappers.
    pub fn core(&mut self) -> &mut Tree {
        if let Tree::Link(inner) | Tree::Packed(_, inner) = self { inner.core() } else { self }
    }

    /// A path leads through archives as through folders.
    pub fn at(&mut self, path: &[Bytes]) -> Option<&mut Tree> {
        path.iter().try_fold(self, |tree, name| match tree.core() {
            Tree::Directory(entries) => entries.get_mut(name),
            _ => None,
        })
    }

    /// A copy that has `entry` at a path that exists.
    pub fn with(&self, path: &[Bytes], change: impl FnOnce(&mut Tree)) -> Tree {
        let mut copy = self.clone();
        copy.at(path).map(change);
        copy
    }

    /// The paths of all that is in it, itself first.
    pub fn paths(&self) -> Vec<Vec<Bytes>> {
        match self {
            Tree::Absent => Vec::new(),
            Tree::Link(inner) | Tree::Packed(_, inner) => inner.paths(),
            Tree::Directory(entries) => {
                let below = entries.iter().flat_map(|(name, tree)| {
                    let paths = with_stack(|| tree.paths()).into_iter();
                    paths.map(|path| [vec![name.clone()], path].concat())
                });
                std::iter::once(Vec::new()).chain(below).collect()
            }
            Tree::File(_) | Tree::Loop | Tree::Cycle => vec![Vec::new()],
        }
    }

    /// As it would be on the disk at `path`, each directory before its entries.
    pub fn members(&self, path: &Path) -> Vec<(PathBuf, Member)> {
        let own = |member| vec![(path.to_owned(), member)];
        with_stack(|| match self {
            Tree::Absent => Vec::new(),
            Tree::File(_) | Tree::Packed(..) => own(Member::File(self.bytes())),
            Tree::Cycle => own(Member::Link(path.file_name().unwrap_or_default().into())),
            Tree::Loop => own(Member::Link(".".into())),
            Tree::Link(target) => {
                let name = path.file_name().unwrap_or_default().as_encoded_bytes();
                let hidden = path_of(&[b".", name, b".target"].concat()).into_owned();
                [own(Member::Link(hidden.clone())), target.members(&path.with_file_name(hidden))]
                    .concat()
            }
            Tree::Directory(entries) => {
                let below =
                    entries.iter().flat_map(|(name, it)| it.members(&path.join(path_of(name))));
                own(Member::Directory).into_iter().chain(below).collect()
            }
        })
    }

    fn bytes(&self) -> Bytes {
        match self {
            Tree::File(bytes) => bytes.clone(),
            Tree::Link(target) => target.bytes(),
            Tree::Packed(wrapper, inner) if wrapper.is_archive() => {
                let (mut packed, root) = (Packed::default(), Path::new("archive"));
                packed.wrap(root, &[*wrapper]);
                inner.members(root).into_iter().for_each(|(path, it)| _ = packed.add(&path, it));
                packed.bytes(root).unwrap_or_default()
            }
            Tree::Packed(wrapper, inner) => {
                codec::encode(*wrapper, &inner.bytes(), None).unwrap_or_default().into()
            }
            _ => Bytes::new(),
        }
    }
}
