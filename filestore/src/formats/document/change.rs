//! What must change in a document, whatever its format.

use syntax::with_stack;

use crate::formats::data::tree::{Kind, Node};

pub enum Change {
    Keep,
    Replace(Fresh),
    /// All that an array or an object holds from now on, in order.
    Entries(Vec<Entry>),
}

pub enum Entry {
    /// The item or member with this index.
    Old(usize, Change),
    /// An item has no key.
    New(String, Fresh),
}

/// A value that has no text yet.
#[derive(Clone, Debug, PartialEq)]
pub enum Fresh {
    Null,
    /// A number or a truth value, spelt.
    Word(String),
    String(String),
    Array(Vec<Fresh>),
    Object(Vec<(String, Fresh)>),
}

impl Change {
    /// `entries` for a node that has `count` of them now.
    pub fn of(entries: Vec<Entry>, count: usize) -> Change {
        let is_kept = |it: &Entry| matches!(it, Entry::Old(_, Change::Keep));
        if is_in_place(&entries, count) && entries.iter().all(is_kept) {
            Change::Keep
        } else {
            Change::Entries(entries)
        }
    }
}

/// Whether nothing is added, removed or moved.
pub fn is_in_place(entries: &[Entry], count: usize) -> bool {
    entries.len() == count && entries.iter().enumerate().all(|(at, it)| it.origin() == Some(at))
}

impl Entry {
    pub fn origin(&self) -> Option<usize> {
        if let Entry::Old(index, _) = self { Some(*index) } else { None }
    }
}

impl Fresh {
    /// What a JSON, YAML or TOML node holds once it is changed, with its aliases expanded.
    pub fn of(node: &Node, change: &Change) -> Fresh {
        let node = node.resolved();
        let entries = match change {
            Change::Replace(fresh) => return fresh.clone(),
            Change::Entries(entries) => entries,
            Change::Keep => {
                let count = node.items().len() + node.own_members().len();
                &(0..count).map(|at| Entry::Old(at, Change::Keep)).collect()
            }
        };
        with_stack(|| match &node.kind {
            Kind::Array(items, _) => {
                Fresh::Array(Vec::from_iter(entries.iter().map(|it| match it {
                    Entry::Old(at, change) => Fresh::of(&items[*at], change),
                    Entry::New(_, fresh) => fresh.clone(),
                })))
            }
            Kind::Object(members, _) => {
                let own = entries.iter().filter_map(|it| match it {
                    Entry::Old(at, _) if !node.is_datum(*at) => None,
                    Entry::Old(at, change) => {
                        Some((members[*at].key.to_string(), Fresh::of(&members[*at].value, change)))
                    }
                    Entry::New(key, fresh) => Some((key.clone(), fresh.clone())),
                });
                let mut all: Vec<_> = own.collect();
                for member in &members[node.own_members().len()..] {
                    if !all.iter().any(|it| it.0 == member.key) {
                        all.push((member.key.to_string(), Fresh::of(&member.value, &Change::Keep)));
                    }
                }
                Fresh::Object(all)
            }
            Kind::Bool(truth) => Fresh::Word(truth.to_string()),
            Kind::Number(_, spelling) => Fresh::Word((*spelling).into()),
            Kind::String(text) | Kind::Text { text, .. } => Fresh::String(text.to_string()),
            _ => Fresh::Null,
        })
    }

    /// Whether it is an array or an object with something in it.
    pub fn has_parts(&self) -> bool {
        match self {
            Fresh::Array(items) => !items.is_empty(),
            Fresh::Object(members) => !members.is_empty(),
            _ => false,
        }
    }
}

/// The old entry whose style a new one takes: the one before it, or else the first.
pub fn models(entries: &[Entry], count: usize) -> impl Iterator<Item = (&Entry, Option<usize>)> {
    entries.iter().scan((count > 0).then_some(0), |model, entry| {
        *model = entry.origin().or(*model);
        Some((entry, *model))
    })
}

/// The part of a `model` whose style the part of a new value under `key` takes.
pub fn part_of<'n, 't>(model: Option<&'n Node<'t>>, key: &str) -> Option<&'n Node<'t>> {
    let model = model?.resolved();
    // A search through a long map, for each key of another, would take quadratic time.
    let member = model.members().iter().take(64).find(|it| it.key == key);
    member.map(|it| &it.value).or(model.items().first())
}
