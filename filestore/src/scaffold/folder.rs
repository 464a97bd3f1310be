//! The only code of `scaffold` that writes. It refuses every path outside its folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use analysis::hir::Wrapper;
use bytes::Bytes;

use super::packed::{Member, Packed};
use crate::error::describe;
use crate::source::links::canonical;
use crate::text::printable_path;

pub struct Folder {
    /// Absolute, with no link in it. For a spec that is one file, that file.
    pub root: PathBuf,
    spelling: PathBuf,
    /// In the order they were made.
    made: Vec<PathBuf>,
    packed: Packed,
    /// What could not be written, each with why.
    pub failures: Vec<String>,
}

impl Folder {
    /// Takes a new or empty folder; with `is_file`, a new path.
    pub fn claim(path: &Path, is_file: bool) -> Result<Folder, String> {
        let shown = printable_path(path);
        let cannot = |error: io::Error| format!("cannot write {shown}: {}", describe(&error));
        let exists = fs::symlink_metadata(path).is_ok();
        let root = match (is_file, path.file_name()) {
            (true, Some(name)) if !exists => {
                let parent = std::path::absolute(path).map_err(cannot)?.with_file_name("");
                canonical(&parent).map_err(cannot)?.join(name)
            }
            (true, _) => {
                return Err(format!(
                    "the spec describes one file, and {shown} exists: give a new path"
                ));
            }
            _ if exists && !path.is_dir() => {
                return Err(format!("{shown} is not a folder: give a new or empty one"));
            }
            _ => {
                fs::create_dir_all(path).map_err(cannot)?;
                if fs::read_dir(path).map_err(cannot)?.next().is_some() {
                    return Err(format!("{shown} is not empty: give a new or empty folder"));
                }
                canonical(path).map_err(cannot)?
            }
        };
        let (made, packed, failures) = Default::default();
        Ok(Folder { root, spelling: path.to_owned(), made, packed, failures })
    }

    /// The path from the root, if it is inside. The only links there are those made here, which
    /// lead to their own folder or into it.
    fn relative<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let relative = path.strip_prefix(&self.root).ok()?;
        relative.components().all(|it| matches!(it, Component::Normal(_))).then_some(relative)
    }

    /// The path as the user would spell it, if it is inside.
    pub fn shown(&self, path: &Path) -> Option<PathBuf> {
        Some(self.spelling.components().chain(self.relative(path)?.components()).collect())
    }

    pub fn size(&self) -> usize {
        self.made.len() + self.packed.members.len()
    }

    /// Without links, if it is on the disk.
    pub fn canonical(&self, path: &Path) -> PathBuf {
        canonical(path).unwrap_or_else(|_| path.to_owned())
    }

    /// Whether a new entry was made.
    fn make(&mut self, path: &Path, member: Member) -> bool {
        let Some(relative) = self.relative(path) else { return false };
        if self.packed.holder(path).is_some() {
            return self.packed.add(path, member);
        }
        if fs::symlink_metadata(path).is_ok() {
            return false;
        }
        if let Some(parent) = path.parent().filter(|_| relative.parent().is_some()) {
            syntax::with_stack(|| self.directory(parent));
        }
        let made = match member {
            Member::Directory => fs::create_dir(path),
            Member::File(_) => File::create_new(path).map(drop),
            Member::Link(target) => symlink(&target, path),
        };
        let is_made = self.note(path, made);
        self.made.extend(is_made.then(|| path.to_owned()));
        is_made
    }

    fn note(&mut self, path: &Path, result: io::Result<()>) -> bool {
        let Err(error) = result else { return true };
        let shown = printable_path(&self.shown(path).unwrap_or_default());
        let failure = format!("cannot write {shown}: {}", describe(&error));
        self.failures.extend((!self.failures.contains(&failure)).then_some(failure));
        false
    }

    pub fn directory(&mut self, path: &Path) -> bool {
        self.make(path, Member::Directory)
    }

    pub fn empty_file(&mut self, path: &Path) -> bool {
        self.make(path, Member::File(Bytes::new()))
    }

    /// A link to `target`, which is `.` or a name beside it.
    pub fn link(&mut self, path: &Path, target: &Path) -> bool {
        self.make(path, Member::Link(target.into()))
    }

    /// Makes a compressed file or an archive, with the outermost wrapper first. From then on its
    /// path, and those below, stand for what it holds; [`Self::flush`] writes that.
    pub fn wrap(&mut self, path: &Path, wrappers: &[Wrapper]) -> bool {
        let has_place =
            self.packed.holder(path).is_some() || self.empty_file(path) || path.is_file();
        has_place && self.relative(path).is_some() && self.packed.wrap(path, wrappers)
    }

    pub fn flush(&mut self) {
        for path in std::mem::take(&mut self.packed.stale) {
            self.write(&path, self.packed.bytes(&path));
        }
    }

    /// Replaces the contents of a file that [`Self::empty_file`] made.
    pub fn fill(&mut self, path: &Path, contents: Result<Bytes, String>) {
        match (self.packed.holder(path), contents.map_err(io::Error::other)) {
            (Some(_), Ok(bytes)) => self.packed.fill(path, bytes),
            (Some(_), Err(error)) => _ = self.note(path, Err(error)),
            (None, contents) => self.write(path, contents),
        }
    }

    fn write(&mut self, path: &Path, contents: io::Result<Bytes>) {
        let write = |mut file: File| match contents? {
            zeros if zeros.iter().all(|&byte| byte == 0) => file.set_len(zeros.len() as u64),
            bytes => file.write_all(&bytes),
        };
        if self.relative(path).is_some() {
            self.note(path, File::options().write(true).truncate(true).open(path).and_then(write));
        }
    }

    /// Removes what was made here, and nothing else.
    pub fn clear(&mut self) {
        self.failures.clear();
        self.packed = Packed::default();
        while let Some(path) = self.made.pop() {
            self.note(&path, fs::remove_file(&path).or_else(|_| fs::remove_dir(&path)));
        }
    }

    /// A line for each entry, by path.
    pub fn listing(&self) -> Vec<String> {
        let line = |path: &PathBuf| {
            let shown = printable_path(&self.shown(path).unwrap_or_default());
            match (self.packed.members.get(path), &fs::read_link(path)) {
                (_, Ok(target)) | (Some(Member::Link(target)), _) => {
                    format!("{shown} -> {}", printable_path(target))
                }
                (Some(Member::Directory), _) if !self.packed.is_wrapped(path) => shown + "/",
                _ if path.is_dir() => shown + "/",
                _ => shown,
            }
        };
        let mut made: Vec<&PathBuf> = self.made.iter().chain(self.packed.members.keys()).collect();
        made.sort();
        made.dedup();
        made.into_iter().map(line).collect()
    }
}

#[cfg(unix)]
use std::os::unix::fs::symlink;

#[cfg(not(unix))]
fn symlink(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
