//! Turns a file's new text into the fewest changes of inputs.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};
use syntax::FileKind;
use syntax::outline::{ItemSpan, Outline, Structure, outline, rescan};

use super::{Database, File, Header, Index, Item, MAX_FILE_BYTES, Placement, Status};
use crate::paths::normalize;

/// A change to more items of a file is no typing, but a tool's work.
const MAX_TYPED_ITEMS: usize = 3;

impl Database {
    pub fn set_file(&mut self, path: &Path, kind: FileKind, text: &str) -> File {
        if text.len() > MAX_FILE_BYTES {
            return self.set_absent(path, Status::TooLarge);
        }
        let file = self.intern_file(path);
        if file.kind(self) != kind {
            file.set_kind(self).to(kind);
        } else if *file.status(self) == Status::Present && **file.text(self) == *text {
            return file;
        } else if let placement @ Placement { is_local: true, .. } = file.placement(self)
            && let Some(found) = rescan(file.text(self), &placement.ranges, text, kind)
        {
            let placement = Placement {
                ranges: found.ranges(&placement.ranges),
                is_local: true,
                ..Placement::default()
            };
            self.replace_items(
                file,
                text,
                found.replaced,
                &found.items,
                placement,
                Structure::default(),
            );
            return file;
        }
        self.update(file, Status::Present, text, outline(text, kind));
        file
    }

    /// Records that a file is gone or cannot be read.
    pub fn set_absent(&mut self, path: &Path, status: Status) -> File {
        let file = self.intern_file(path);
        if *file.status(self) != status {
            self.update(file, status, "", Outline::default());
        }
        file
    }

    /// Empties a file. It is asked for again if an import names it, now or later.
    pub fn forget(&mut self, path: &Path) {
        let file = self.set_absent(path, Status::Wanted);
        let importers = self.importers(file).to_vec();
        self.wanted.extend(importers.into_iter().map(|importer| (file, importer)));
    }

    /// Supplies each file that an import has named and that was never set, and their imports.
    pub fn load_imports(&mut self, mut read: impl FnMut(&Path) -> Result<String, Status>) {
        while let Some((file, importer)) = self.wanted.pop() {
            let imports = &importer.index(self).imports;
            if *file.status(self) == Status::Wanted
                && imports.iter().any(|it| it.candidates.contains(&file))
            {
                let path = file.path(self).clone();
                match read(&path) {
                    Ok(text) => self.set_file(&path, file.kind(self), &text),
                    Err(status) => self.set_absent(&path, status),
                };
            }
        }
    }

    pub(super) fn intern_file(&mut self, path: &Path) -> File {
        let path = normalize(path);
        if let Some(&file) = self.files.get(&path) {
            return file;
        }
        let kind = FileKind::from_path(&path).unwrap_or(FileKind::Forest);
        let (index, placement) = (Index::default(), Placement::default());
        let file = File::builder(path.clone(), kind, Status::Wanted, "".into(), index, placement)
            .durability(Durability::HIGH)
            .text_durability(Durability::LOW)
            .placement_durability(Durability::LOW)
            .new(self);
        Arc::make_mut(&mut self.files).insert(path, file);
        file
    }

    fn update(&mut self, file: File, status: Status, text: &str, outline: Outline) {
        if *file.status(self) != status {
            file.set_status(self).to(status);
        }
        let Outline { items, blocks, errors, warnings, structure, is_local } = outline;
        let placement = Placement {
            ranges: items.iter().map(|span| span.range).collect(),
            blocks,
            errors,
            warnings,
            is_local,
        };
        self.replace_items(file, text, 0..file.items(self).len(), &items, placement, structure);
    }

    fn replace_items(
        &mut self,
        file: File,
        text: &str,
        replaced: Range<usize>,
        spans: &[ItemSpan],
        placement: Placement,
        structure: Structure,
    ) {
        let old = file.items(self)[replaced.clone()].to_vec();
        let new = self.update_items(file, text, &old, spans);
        if let Some(new) = new.or((file.index(self).structure != structure).then_some(old)) {
            let mut items = file.items(self).to_vec();
            items.splice(replaced, new);
            let imports = items.iter().filter_map(|&item| self.import(file, item)).collect();
            self.set_items(file, items, imports, structure);
        }
        file.set_placement(self).to(placement);
        file.set_text(self).to(text.into());
    }

    /// Returns the items that stand for `old`, unless all that changed is the text inside some.
    fn update_items(
        &mut self,
        file: File,
        text: &str,
        old: &[Item],
        spans: &[ItemSpan],
    ) -> Option<Vec<Item>> {
        let same_header = |(item, span): &(&Item, &ItemSpan)| {
            let header = item.header(self);
            (header.kind, header.region, &header.names) == (span.kind, span.region, &span.names)
        };
        let front = old.iter().zip(spans).take_while(same_header).count();
        let back = old[front..].iter().rev().zip(spans[front..].iter().rev());
        let back = back.take_while(same_header).count();
        let is_same_list = front == old.len() && front == spans.len();

        let (gone, new) = (&old[front..old.len() - back], &spans[front..spans.len() - back]);
        let middle = self.rematch(file, text, gone, new);
        let items = [&old[..front], &middle, &old[old.len() - back..]].concat();
        let texts = items.iter().zip(spans).map(|(item, span)| (item, &text[span.range]));
        let changed = Vec::from_iter(texts.filter(|(item, text)| **item.text(self) != **text));
        let is_typed = !old.is_empty() && changed.len() + new.len() <= MAX_TYPED_ITEMS;
        for (item, text) in changed {
            let durability = if is_typed { Durability::LOW } else { Durability::HIGH };
            item.set_text(self).with_durability(durability).to(text.into());
        }
        (!is_same_list).then_some(items)
    }

    /// Finds an item for each span: the old one of that name, else a spare, else a new one.
    fn rematch(&mut self, file: File, text: &str, old: &[Item], spans: &[ItemSpan]) -> Vec<Item> {
        let mut by_header: FxHashMap<_, Vec<Item>> = FxHashMap::default();
        for &item in old.iter().rev() {
            let header = item.header(self);
            let key = (header.kind, header.region, header.names.clone());
            by_header.entry(key).or_default().push(item);
        }
        let mut take = |span: &ItemSpan| {
            by_header.get_mut(&(span.kind, span.region, span.names.clone()))?.pop()
        };
        let matches: Vec<Option<Item>> = spans.iter().map(&mut take).collect();
        for item in by_header.into_values().flatten() {
            item.set_text(self).to("".into());
            Arc::make_mut(&mut self.spare_items).push(item);
        }
        let mut make = |span: &ItemSpan| {
            let names = span.names.clone();
            let header = Header { file, kind: span.kind, region: span.region, names };
            let Some(item) = Arc::make_mut(&mut self.spare_items).pop() else {
                return Item::builder(header, text[span.range].into())
                    .durability(Durability::HIGH)
                    .new(self);
            };
            item.set_header(self).to(header);
            item
        };
        matches
            .into_iter()
            .zip(spans)
            .map(|(item, span)| item.unwrap_or_else(|| make(span)))
            .collect()
    }
}
