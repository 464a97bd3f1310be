//! A spec for the names and kinds in a folder, without a look into its files.
//!
//! One spec may stand for several sibling folders at once, so each step works on a set of folders:
//! a name that some of them lack becomes an option.

mod group;
mod listing;
mod select;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeMap;

pub use listing::list;
use rustc_hash::FxHashMap;
use syntax::literal::quote;

use super::naming::{Names, is_unsafe_in_comment};

/// A folder's entries, by name.
pub type Listing = BTreeMap<Vec<u8>, Node>;

#[derive(Clone, Debug)]
pub enum Node {
    File,
    Link,
    Folder(Listing),
    /// What no spec can load, with why: "a FIFO".
    Unloadable(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    Link,
    Folder,
}

/// One name, across the folders that are described together.
struct Entry<'a> {
    name: &'a [u8],
    nodes: Vec<&'a Node>,
    /// `None` if it is left out.
    kind: Option<Kind>,
    is_optional: bool,
}

/// The longest directory that is written in place, instead of getting a definition.
const MAX_INLINE: usize = 44;
/// How many entries of one folder a comment says are left out.
const MAX_COMMENTS: usize = 5;

/// The definition of `name`, and all that it uses.
pub fn write(name: &str, root: &Listing) -> String {
    let mut writer =
        Writer { names: Names::taking(name), definitions: Vec::new(), known: FxHashMap::default() };
    let mut text = format!("{name} = {}\n", writer.directory(&[root]));
    text.extend(writer.definitions.into_iter().rev());
    text
}

struct Writer {
    names: Names,
    /// Each after those that it uses.
    definitions: Vec<String>,
    /// The name of each body.
    known: FxHashMap<String, String>,
}

impl Writer {
    fn directory(&mut self, folders: &[&Listing]) -> String {
        let entries = entries(folders);
        let mut groups: Vec<_> = [Kind::File, Kind::Link, Kind::Folder]
            .into_iter()
            .flat_map(|kind| group::groups(&entries, kind))
            .collect();
        groups.sort_by_key(|members| (members.len() > 1, members[0].name));
        let mut names = Names::default();
        let fields: Vec<String> =
            groups.iter().map(|members| self.field(members, &entries, &mut names)).collect();
        match (&fields[..], comments(&entries)) {
            ([], comments) if comments.is_empty() => "dir {}".into(),
            ([only], comments) if comments.is_empty() => format!("dir {{ {only} }}"),
            (_, comments) => format!("dir {{\n{comments}{}\n}}", fields.join(";\n")),
        }
    }

    fn field(&mut self, members: &[&Entry], all: &[Entry], names: &mut Names) -> String {
        let name = names.fresh(&words::of_field(members));
        let spec = match members[0].kind {
            Some(Kind::Folder) => self.folders(members),
            Some(Kind::Link) => "link".into(),
            _ => "file".into(),
        };
        let optional = |is_optional| if is_optional { " option" } else { "" };
        match members {
            [only] => {
                format!("{name} is {} :: {spec}{}", quote(only.name), optional(only.is_optional))
            }
            _ => {
                let selector = select::selector(members, all);
                format!(
                    "{name} is [f :: {spec}{} | {}]",
                    optional(selector.may_be_absent),
                    selector.clauses
                )
            }
        }
    }

    /// One spec for all these folders: written out if it is short, or else a name.
    fn folders(&mut self, members: &[&Entry]) -> String {
        let listings: Vec<&Listing> = members.iter().flat_map(|entry| entry.listings()).collect();
        let body = syntax::with_stack(|| self.directory(&listings));
        if body.len() <= MAX_INLINE && !body.contains('\n') {
            return body;
        }
        let define = |body: &String| {
            let name = self.names.fresh(&words::of_spec(members));
            self.definitions.push(format!("\n{name} = {body}\n"));
            name
        };
        self.known.entry(body).or_insert_with_key(define).clone()
    }
}

impl<'a> Entry<'a> {
    fn listings(&self) -> impl Iterator<Item = &'a Listing> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Folder(listing) => Some(listing),
            _ => None,
        })
    }
}

impl Node {
    fn kind(&self) -> Option<Kind> {
        match self {
            Node::File => Some(Kind::File),
            Node::Link => Some(Kind::Link),
            Node::Folder(_) => Some(Kind::Folder),
            Node::Unloadable(_) => None,
        }
    }
}

/// In the order of their names.
fn entries<'a>(folders: &[&'a Listing]) -> Vec<Entry<'a>> {
    let mut by_name: BTreeMap<&[u8], Vec<&Node>> = BTreeMap::new();
    for (name, node) in folders.iter().copied().flatten() {
        by_name.entry(name).or_default().push(node);
    }
    let entry = |(name, nodes): (&'a [u8], Vec<&'a Node>)| {
        let kind = nodes[0].kind().filter(|&kind| nodes.iter().all(|it| it.kind() == Some(kind)));
        Entry { name, kind, is_optional: nodes.len() < folders.len(), nodes }
    };
    by_name.into_iter().map(entry).collect()
}

/// A line for each entry that is left out.
fn comments(entries: &[Entry]) -> String {
    let comment = |entry: &Entry| {
        let why = entry.nodes.iter().find_map(|node| match node {
            Node::Unloadable(why) => Some(why.as_str()),
            _ => None,
        });
        let text = format!(
            "{}, {}",
            String::from_utf8_lossy(entry.name),
            why.unwrap_or("whose kind differs between folders")
        );

        format!("(* Left out: {}. *)\n", text.replace(is_unsafe_in_comment, "?"))
    };
    let mut left_out = entries.iter().filter(|entry| entry.kind.is_none());
    let mut text: String = left_out.by_ref().take(MAX_COMMENTS).map(comment).collect();
    text.extend(
        Some(left_out.count())
            .filter(|&more| more > 0)
            .map(|more| format!("(* Left out: {more} more. *)\n")),
    );
    text
}
