//! The specs of files. Files that hold the same keys share one type, wherever they are.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::Entry;
use super::sniff::{Content, Data};
use super::types::Types;
use super::words::comment;
use crate::text::printable_path;

/// Stands before the index of a leaf in a spec's text, and after it. No string holds it unescaped.
const MARK: char = '\0';

pub struct Leaves<'a> {
    root: &'a Path,
    /// The files that what was learnt for them turned out not to fit, and why.
    misfits: &'a FxHashMap<PathBuf, String>,
    /// What each sort of file holds, and what to call that.
    sorts: Vec<(Data, String)>,
    by_keys: FxHashMap<Vec<String>, Vec<usize>>,
}

impl<'a> Leaves<'a> {
    pub fn new(root: &'a Path, misfits: &'a FxHashMap<PathBuf, String>) -> Leaves<'a> {
        Leaves { root, misfits, sorts: Vec::new(), by_keys: FxHashMap::default() }
    }

    /// One spec for all these files, and a comment if it says less than their names promise.
    pub fn spec(&mut self, members: &[&Entry], noun: &str) -> (String, String) {
        let files = || members.iter().flat_map(|entry| entry.files());
        let trouble = files().find_map(|(path, content)| match content {
            Content::Broken(why) => Some((path, why)),
            _ => Some((path, self.misfits.get(path)?)),
        });
        if let Some((path, why)) = trouble {
            let path = printable_path(path.strip_prefix(self.root).unwrap_or(path));
            return ("file".into(), comment(&format!("Left unchecked because of {path}:{why}")));
        }
        let mut all = files().map(|(_, content)| content.data());
        let merged = all.next().flatten().cloned().and_then(|first| {
            all.try_fold(first, |mut merged, data| {
                merged.shape.merge(&data.filter(|it| it.reading == merged.reading)?.shape);
                Some(merged)
            })
        });
        let is_text = || files().all(|(_, content)| !matches!(content, Content::Opaque));
        let spec = match merged {
            Some(data) => format!("{MARK}{}{MARK}", self.sort(data, noun)),
            None if is_text() => "text".into(),
            None => "file".into(),
        };
        (spec, String::new())
    }

    fn sort(&mut self, data: Data, noun: &str) -> usize {
        let keys = data.shape.keys();
        // One key, or columns without names, may be the same by chance.
        let is_telling = keys.len() > 1 && data.reading.has_header;
        let known = self.by_keys.entry(keys).or_default();
        let is_like = |&&at: &&usize| {
            let own = &self.sorts[at].0;
            own.reading == data.reading && own.shape.items.is_some() == data.shape.items.is_some()
        };
        if let Some(&at) = known.iter().find(is_like).filter(|_| is_telling) {
            let (own, name) = &mut self.sorts[at];
            own.shape.merge(&data.shape);
            let words: FxHashSet<&str> = noun.split('_').collect();
            let shared =
                Vec::from_iter(name.split('_').filter(|word| words.contains(word))).join("_");
            if !shared.is_empty() {
                *name = shared;
            }
            return at;
        }
        known.push(self.sorts.len());
        self.sorts.push((data, noun.into()));
        self.sorts.len() - 1
    }

    /// Puts the leaves into `text`, now that all their files are known, and their types after it.
    pub fn fill(self, text: &str) -> String {
        let mut types = Types::default();
        let specs = Vec::from_iter(self.sorts.iter().map(|(data, noun)| types.spec(data, noun)));
        let part = |(at, part): (usize, &'_ str)| match part.parse::<usize>() {
            Ok(index) if at % 2 == 1 => specs[index].clone(),
            _ => part.to_owned(),
        };
        text.split(MARK).enumerate().map(part).chain(types.definitions).collect()
    }
}
