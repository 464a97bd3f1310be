//! A source and all that it imports, moved into one folder.

use std::path::Path;

use analysis::hir::Part;
use analysis::{Db, File, FileKind, Import};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::outline::ItemKind;

/// Longer names are cut, to leave room for a number and an extension.
const MAX_STEM: usize = 200;

pub struct Source {
    /// Safe as a file's name on any system, and in a comment.
    pub name: String,
    /// Its imports use the new names.
    pub text: String,
}

/// `main` is the first.
pub fn sources(db: &Db, main: File) -> Vec<Source> {
    let mut taken = FxHashSet::default();
    let mut names =
        FxHashMap::from_iter([(main, claim(&main.name(db), main.kind(db), &mut taken))]);
    let mut files = vec![main];
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        for import in &file.index(db).imports {
            let Some(target) = import.target(db).filter(|it| !names.contains_key(it)) else {
                continue;
            };
            names.insert(target, claim(&wanted(db, import, target), target.kind(db), &mut taken));
            files.push(target);
        }
        next += 1;
    }
    let source = |file| Source { name: names[&file].clone(), text: relinked(db, file, &names) };
    files.into_iter().map(source).collect()
}

/// An `open` cannot be pointed elsewhere, so its file is called after the module.
fn wanted(db: &Db, import: &Import, target: File) -> String {
    match import.item.kind(db) {
        ItemKind::Open => format!("{}.ml", import.item.name(db).split('.').next().unwrap_or("")),
        _ => target.name(db),
    }
}

fn claim(wanted: &str, kind: FileKind, taken: &mut FxHashSet<String>) -> String {
    let extension = match kind {
        FileKind::Forest => "forest",
        FileKind::Skin => "skin",
        FileKind::Layout => "layout",
        FileKind::Ocaml => "ml",
    };
    let stem = Path::new(wanted).file_stem().unwrap_or_default().to_string_lossy();
    let safe = |it: char| if it.is_ascii_alphanumeric() || "-'".contains(it) { it } else { '_' };
    let stem: String = stem.chars().take(MAX_STEM).map(safe).collect();
    let (mut name, mut number) = (format!("{stem}_.{extension}"), 1);
    if !stem.is_empty() {
        name.remove(stem.len());
    }
    while !taken.insert(name.to_ascii_lowercase()) {
        number += 1;
        name = format!("{stem}-{number}.{extension}");
    }
    name
}

fn relinked(db: &Db, file: File, names: &FxHashMap<File, String>) -> String {
    let mut text = file.text(db).to_string();
    let imports = file.index(db).imports.iter().rev();
    for import in imports.filter(|it| it.item.kind(db) == ItemKind::Import) {
        if let Some(target) = import.target(db) {
            let range =
                std::ops::Range::<usize>::from(import.item.site(Part::Name).locate(db).range);
            text.replace_range(range, &format!("\"{}\"", names[&target]));
        }
    }
    text
}
