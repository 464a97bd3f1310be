//! The entries of several like folders, taken together.
//!
//! Where a folder's own name recurs below it, as in `sub-01/sub-01_scan.txt`, a parameter stands
//! for it. A *template* is a name with two bytes in the place of each: NUL, and its index.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syntax::literal::quote;

use super::sniff::{Content, Data};
use super::survey::{Listing, Node};

/// Indices stay below those of the characters that names hold.
const MAX_PARAMETERS: usize = 8;
/// How far down a folder's name is looked for.
const REACH: usize = 3;

#[derive(Clone)]
pub struct Folder<'a> {
    pub listing: &'a Listing,
    /// What each parameter is here.
    pub values: Vec<&'a [u8]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Link,
    Folder,
    /// It differs between the folders.
    Mixed,
    LeftOut,
}

/// One template, across the folders.
pub struct Entry<'a> {
    pub template: Vec<u8>,
    /// The index of each folder that has it, with its name and what it is there.
    pub found: Vec<(usize, &'a [u8], &'a Node)>,
    pub kind: Kind,
}

impl Folder<'_> {
    pub fn template(&self, name: &[u8]) -> Vec<u8> {
        let (mut template, mut at) = (Vec::new(), 0);
        let is_edge =
            |byte: Option<&u8>| byte.is_none_or(|it| it.is_ascii() && !it.is_ascii_alphanumeric());
        while at < name.len() {
            let is_here = |&(_, value): &(usize, &&[u8])| {
                name[at..].starts_with(value)
                    && is_edge(name[..at].last())
                    && is_edge(name.get(at + value.len()))
            };
            match self.values.iter().enumerate().filter(is_here).max_by_key(|it| it.1.len()) {
                Some((index, value)) => {
                    template.extend([0, index as u8 + 1]);
                    at += value.len();
                }
                None => {
                    template.push(name[at]);
                    at += 1;
                }
            }
        }
        template
    }

    pub fn expand(&self, template: &[u8]) -> Vec<u8> {
        let piece = |piece| match piece {
            Piece::Text(text) => text,
            Piece::Parameter(index) => self.values[index],
        };
        pieces(template).into_iter().flat_map(piece).copied().collect()
    }

    /// The templates of the entries below, each with those of the folders on its way.
    fn gather(&self, listing: &Listing, way: &[u8], reach: usize, all: &mut BTreeSet<Vec<u8>>) {
        for (name, node) in listing {
            let path = [way, b"/", &self.template(name)].concat();
            if let (Node::Folder(inner), 2..) = (node, reach) {
                self.gather(inner, &path, reach - 1, all);
            }
            all.insert(path);
        }
    }
}

pub enum Piece<'t> {
    Text(&'t [u8]),
    Parameter(usize),
}

pub fn pieces(template: &[u8]) -> Vec<Piece<'_>> {
    let mut parts = template.split(|&byte| byte == 0);
    let mut pieces = Vec::from_iter(parts.next().map(Piece::Text));
    for (index, text) in parts.filter_map(<[u8]>::split_first) {
        pieces.extend([Piece::Parameter(usize::from(*index) - 1), Piece::Text(text)]);
    }
    pieces.retain(|piece| !matches!(piece, Piece::Text([])));
    pieces
}

/// The parameters in scope, and which of them have been used.
#[derive(Default)]
pub struct Scope {
    pub names: Vec<String>,
    pub used: BTreeSet<usize>,
}

impl Scope {
    /// An expression, without its `$`s.
    pub fn expression(&mut self, template: &[u8]) -> String {
        let written = pieces(template).into_iter().map(|piece| match piece {
            Piece::Text(text) => quote(text),
            Piece::Parameter(index) => {
                self.used.insert(index);
                self.names[index].clone()
            }
        });
        written.collect::<Vec<_>>().join(" ^ ")
    }

    /// A string if that will do, or else `$…$`.
    pub fn argument(&mut self, template: &[u8]) -> String {
        if template.contains(&0) {
            format!("${}$", self.expression(template))
        } else {
            quote(template)
        }
    }
}

/// In the order of their templates.
pub fn entries<'a>(folders: &[Folder<'a>]) -> Vec<Entry<'a>> {
    let mut all: BTreeMap<Vec<u8>, Vec<_>> = BTreeMap::new();
    for (index, folder) in folders.iter().enumerate() {
        for (name, node) in folder.listing {
            all.entry(folder.template(name)).or_default().push((index, &name[..], node));
        }
    }
    let kind = |node: &Node| match node {
        Node::File(..) => Kind::File,
        Node::Link => Kind::Link,
        Node::Folder(_) => Kind::Folder,
        Node::Unloadable(_) | Node::Ignored | Node::Litter => Kind::LeftOut,
    };
    let entry = |(template, found): (_, Vec<(usize, &'a [u8], &'a Node)>)| {
        let kinds = found.iter().map(|it| kind(it.2));
        let kind = kinds.reduce(|one, other| if one == other { one } else { Kind::Mixed });
        Entry { template, found, kind: kind.unwrap_or(Kind::LeftOut) }
    };
    all.into_iter().map(entry).collect()
}

/// The folders that these entries are. If their names recur inside them, each has one more value.
pub fn inside<'a>(members: &[&Entry<'a>], outer: &[Folder<'a>]) -> (Vec<Folder<'a>>, bool) {
    let all = |is_named: bool| {
        let found = members.iter().flat_map(|entry| &entry.found);
        Vec::from_iter(found.filter_map(|&(index, name, node)| {
            let Node::Folder(listing) = node else { return None };
            let values = outer[index].values.iter().copied().chain(is_named.then_some(name));
            Some(Folder { listing, values: values.collect() })
        }))
    };
    let variety = |folders: &[Folder]| {
        let mut paths = BTreeSet::new();
        folders.iter().for_each(|folder| folder.gather(folder.listing, b"", REACH, &mut paths));
        paths.len()
    };
    // It will stand in globs.
    let is_plain =
        |entry: &&Entry| entry.found.iter().all(|it| it.1.iter().all(|byte| is_literal(*byte)));
    let plain = all(false);
    if members.len() > 1 && outer[0].values.len() < MAX_PARAMETERS && members.iter().all(is_plain) {
        let named = all(true);
        if variety(&named) < variety(&plain) {
            return (named, true);
        }
    }
    (plain, false)
}

/// Whether a glob takes it as it is.
pub fn is_literal(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-. +=@%#()".contains(&byte)
}

impl<'a> Entry<'a> {
    pub fn files(&self) -> impl Iterator<Item = (&'a Path, &'a Content)> {
        self.found.iter().filter_map(|it| match it.2 {
            Node::File(path, content) => Some((&**path, content)),
            _ => None,
        })
    }

    /// That of the first file that has any.
    pub fn data(&self) -> Option<&'a Data> {
        self.files().find_map(|(_, content)| content.data())
    }

    /// `matches` takes any other name for an error.
    pub fn is_utf8(&self) -> bool {
        self.found.iter().all(|it| str::from_utf8(it.1).is_ok())
    }
}
