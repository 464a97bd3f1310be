//! Which file an import means, and which files import a file.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use salsa::Setter;
use syntax::FileKind;
use syntax::outline::{ItemKind, Structure};

use super::{Database, File, Import, Index, Item};
use crate::paths::normalize;

/// What the disk knows about paths: links give one file several. A database without it takes paths
/// as they are spelt.
pub trait Links: Send + Sync + RefUnwindSafe {
    /// The one path of the source that `path` means, where it is written in `source`.
    fn import(&self, source: &Path, path: &str) -> PathBuf;

    /// Where `path` leads from `source`, with the links in `path` itself left as they are.
    fn beside(&self, source: &Path, path: &str) -> PathBuf;
}

impl Database {
    pub fn with_links(links: Arc<dyn Links>) -> Database {
        Database { links: Some(links), ..Database::default() }
    }

    /// An empty database in which paths mean what they mean in this one.
    pub fn empty_copy(&self) -> Database {
        Database { links: self.links.clone(), ..Database::default() }
    }

    /// Where a path that is written in `file` leads.
    pub fn path_beside(&self, file: File, path: &str) -> PathBuf {
        let source = file.path(self);
        normalize(&match &self.links {
            Some(links) => links.beside(source, path),
            None => source.parent().unwrap_or(Path::new("")).join(path),
        })
    }

    /// The files with an import or an `open` that may mean `file`, once for each.
    pub fn importers(&self, file: File) -> &[File] {
        self.importers.get(&file).map_or(&[], Vec::as_slice)
    }

    /// Works out again what each import means, after links have changed.
    pub fn relink(&mut self) {
        for file in self.files().collect::<Vec<_>>() {
            let old = file.index(self).imports.clone();
            let new: Vec<Import> = old.iter().filter_map(|it| self.import(file, it.item)).collect();
            if new != old {
                let structure = file.index(self).structure.clone();
                self.set_items(file, file.items(self).to_vec(), new, structure);
            }
        }
    }

    pub(super) fn set_items(
        &mut self,
        file: File,
        items: Vec<Item>,
        imports: Vec<Import>,
        structure: Structure,
    ) {
        let named = |imports: &[Import]| -> Vec<File> {
            imports.iter().flat_map(|import| &import.candidates).copied().collect()
        };
        let (old, new) = (named(&file.index(self).imports), named(&imports));
        let index = Index::new(self, items, imports, structure);
        file.set_index(self).to(index);
        if old != new {
            let importers = Arc::make_mut(&mut self.importers);
            old.iter().for_each(|it| importers.entry(*it).or_default().retain(|it| *it != file));
            new.iter().for_each(|it| importers.entry(*it).or_default().push(file));
        }
    }

    pub(super) fn import(&mut self, file: File, item: Item) -> Option<Import> {
        let name = item.name(self);
        let paths: Vec<String> = match item.kind(self) {
            ItemKind::Import => match FileKind::from_path(Path::new(&name)) {
                None | Some(FileKind::Ocaml) => Vec::new(),
                Some(_) => vec![name.to_string()],
            },
            ItemKind::Open if name.is_empty() => Vec::new(),
            ItemKind::Open => {
                let name = name.split('.').next().unwrap_or_default();
                let small = name[..1].to_ascii_lowercase() + &name[1..];
                vec![format!("{small}.ml"), format!("{name}.ml")]
            }
            _ => return None,
        };
        let mut candidate = |path: &String| {
            let path = match &self.links {
                Some(links) => links.import(file.path(self), path),
                None => self.path_beside(file, path),
            };
            self.intern_file(&path)
        };
        let candidates: Vec<File> = paths.iter().map(&mut candidate).collect();
        self.wanted.extend(candidates.iter().map(|&candidate| (candidate, file)));
        Some(Import { item, candidates })
    }
}
