//! Writes the specs of folders.

use rustc_hash::FxHashMap;

use super::entries::{self, Entry, Folder, Kind, Piece, Scope};
use super::groups::{groups, label};
use super::leaves::Leaves;
use super::selector::selector;
use super::survey::{Listing, Node};
use super::words::{self, comment};
use crate::infer::naming::{Names, extension};

/// The longest directory that is written in place, instead of getting a definition.
const MAX_INLINE: usize = 44;
/// How many entries of one folder a comment says are left out.
const MAX_COMMENTS: usize = 5;

struct Writer<'a> {
    leaves: Leaves<'a>,
    names: Names,
    /// Each after those that it uses.
    definitions: Vec<String>,
    /// The name of each list of parameters and body.
    known: FxHashMap<String, String>,
    scope: Scope,
}

/// The definition of `name`, and all that it uses. `noun` is what the root folder is called.
pub fn write(name: &str, noun: &str, roots: &[Listing], leaves: Leaves) -> String {
    let (definitions, known, scope) = Default::default();
    let mut writer = Writer { leaves, names: Names::taking(name), definitions, known, scope };
    let folders = roots.iter().map(|listing| Folder { listing, values: Vec::new() });
    let body = writer.directory(&Vec::from_iter(folders), noun);
    let mut text = format!("{name} = {body}\n");
    text.extend(writer.definitions.into_iter().rev());
    writer.leaves.fill(&text)
}

impl Writer<'_> {
    fn directory(&mut self, folders: &[Folder], noun: &str) -> String {
        let entries = entries::entries(folders);
        let mut groups = groups(&entries, folders);
        // A table has the first claim to its name, before the document that describes it.
        let is_table =
            |group: &Vec<&Entry>| group[0].data().is_some_and(|it| it.reading.format.is_list());
        let order = Vec::from_iter(groups.iter().map(|group| group[0].template.clone()));
        groups.sort_by_key(|group| !is_table(group));
        let mut names = Names::default();
        self.scope.names.iter().for_each(|parameter| _ = names.fresh(parameter));
        let mut fields: FxHashMap<&[u8], String> = FxHashMap::default();
        for members in &groups {
            let field = self.field(members, &entries, folders, &mut names, noun);
            fields.insert(&members[0].template, field);
        }
        let fields = Vec::from_iter(order.iter().filter_map(|first| fields.remove(&first[..])));
        // Without the fence, a misspelt name would only drop out of a pattern or an option.
        let is_closed = (folders.len() > 1 || groups.iter().any(|group| group.len() > 1))
            && !fields.is_empty()
            && entries.iter().all(|it| {
                it.kind != Kind::LeftOut || it.found.iter().all(|it| matches!(it.2, Node::Litter))
            });
        let only = if is_closed { " only" } else { "" };
        match (&fields[..], left_out(&entries, fields.is_empty())) {
            ([], comments) if comments.is_empty() => "dir {}".into(),
            ([field], comments) if comments.is_empty() && !field.contains('\n') => {
                format!("dir {{ {field} }}{only}")
            }
            (_, comments) => format!("dir {{\n{comments}{}\n}}{only}", fields.join(";\n")),
        }
    }

    /// `outer` is what the folder around it is called.
    fn field(
        &mut self,
        members: &[&Entry],
        all: &[Entry],
        folders: &[Folder],
        names: &mut Names,
        outer: &str,
    ) -> String {
        let first = members[0];
        let selector =
            (members.len() > 1).then(|| selector(members, all, folders, &mut self.scope));
        let (name, noun) = match &selector {
            Some(selector) => collection_names(first, &selector.affixes, outer),
            None => entry_names(first, outer),
        };
        let longer = extension(&first.template).map(|it| format!("{name}_{}", it.to_lowercase()));
        let longer = longer.filter(|_| names.has(&name)).map(|it| words::usable(&it, "file"));
        let name = names.fresh(&longer.unwrap_or(name));
        let (spec, remark) = match first.kind {
            Kind::File => self.leaves.spec(members, &noun),
            Kind::Folder => (self.folders(members, folders, &noun), String::new()),
            Kind::Link => ("link".into(), String::new()),
            Kind::Mixed | Kind::LeftOut => ("any".into(), String::new()),
        };
        let option = |is_optional| if is_optional { " option" } else { "" };
        match selector {
            Some(it) => format!(
                "{remark}{name} is [{} :: {spec}{} | {}]",
                it.path,
                option(it.may_be_absent),
                it.clauses
            ),
            None => {
                let path = self.scope.argument(&first.template);
                format!(
                    "{remark}{name} is {path} :: {spec}{}",
                    option(first.found.len() < folders.len())
                )
            }
        }
    }

    /// One spec for all these folders: written out if it is short, or else a name.
    fn folders(&mut self, members: &[&Entry], outer: &[Folder], noun: &str) -> String {
        let (folders, is_named) = entries::inside(members, outer);
        let (own, used_before) = (self.scope.names.len(), std::mem::take(&mut self.scope.used));
        if is_named {
            let mut names = Names::default();
            self.scope.names.iter().for_each(|name| _ = names.fresh(name));
            self.scope.names.push(names.fresh(&words::usable(&format!("{noun}_id"), "folder")));
        }
        let body = syntax::with_stack(|| self.directory(&folders, noun));
        let used = std::mem::replace(&mut self.scope.used, used_before);
        self.scope.used.extend(used.iter().filter(|&&index| index < own));
        let list = |name_of_own: Option<&str>| {
            let name = |&index: &usize| {
                name_of_own.filter(|_| index == own).unwrap_or(&self.scope.names[index])
            };
            let names = Vec::from_iter(used.iter().map(name)).join(", ");
            if names.is_empty() { names } else { format!("({names})") }
        };
        let (parameters, arguments) = (list(None), list(Some("f")));
        self.scope.names.truncate(own);
        if body.len() <= MAX_INLINE && !body.contains(['\n', '\0']) && !used.contains(&own) {
            return body;
        }
        let define = |definition: &String| {
            let name = self.names.fresh(&words::definition(noun, "folder"));
            self.definitions.push(format!("\n{name}{definition}\n"));
            name
        };
        self.known.entry(format!("{parameters} = {body}")).or_insert_with_key(define).clone()
            + &arguments
    }
}

/// The words of a template, without its parameters and extensions.
fn stem(template: &[u8], is_file: bool) -> String {
    let text = entries::pieces(template).into_iter().flat_map(|piece| match piece {
        Piece::Text(text) => text,
        Piece::Parameter(_) => b" ",
    });
    let mut text: Vec<u8> = text.copied().collect();
    for _ in 0..if text.ends_with(b".gz") || text.ends_with(b".zst") { 2 } else { 1 } {
        let padded = [b" ", &text[..]].concat();
        let length = extension(&padded).filter(|_| is_file).map_or(0, |it| it.len() + 1);
        text.truncate(text.len() - length);
    }
    words::ending(&words::snake(&text)).into()
}

fn noun_of(kind: Kind) -> &'static str {
    match kind {
        Kind::File => "file",
        Kind::Link => "link",
        Kind::Folder => "folder",
        Kind::Mixed | Kind::LeftOut => "entry",
    }
}

/// For a table, what one of its rows is.
fn type_noun(entry: &Entry, name: &str) -> String {
    if entry.data().is_some_and(|it| it.reading.format.is_list()) {
        words::singular(name)
    } else {
        name.into()
    }
}

/// What to call the field of one entry, and its type or spec.
fn entry_names(entry: &Entry, outer: &str) -> (String, String) {
    let mut stem = stem(&entry.template, entry.kind != Kind::Folder);
    let is_nameless = !stem.starts_with(char::is_alphabetic);
    let noun = type_noun(entry, if is_nameless { outer } else { &stem });
    if let Some(extension) = extension(&entry.template).filter(|_| stem.is_empty()) {
        stem = words::snake(extension.as_bytes());
    }
    (words::usable(&stem, noun_of(entry.kind)), noun)
}

/// The same for a comprehension, from what its names end or else start with.
fn collection_names(
    first: &Entry,
    (prefix, suffix): &(Vec<u8>, Vec<u8>),
    outer: &str,
) -> (String, String) {
    let is_word = |it: &String| it.len() > 1 && it.starts_with(char::is_alphabetic);
    let last_word = |stem: String| stem.rsplit('_').next().unwrap_or_default().to_owned();
    let start = if prefix.starts_with(&[0]) { prefix } else { label(prefix) };
    let candidates =
        [last_word(stem(suffix, first.kind != Kind::Folder)), last_word(stem(start, false))];
    let nouns = words::plural(noun_of(first.kind));
    match candidates.into_iter().find(is_word) {
        Some(word) if first.kind == Kind::Folder && words::plural(&word) == word => {
            (words::usable(&format!("{word}_{nouns}"), &nouns), word)
        }
        Some(word) => (words::usable(&words::plural(&word), &nouns), type_noun(first, &word)),
        None => {
            let extension = extension(&[b" ", &suffix[..]].concat())
                .map(|it| format!("{}_", it.to_lowercase()));
            let name = words::usable(&format!("{}{nouns}", extension.unwrap_or_default()), &nouns);
            let noun =
                Some(words::singular(outer)).filter(|it| it != outer || first.kind == Kind::File);
            (name, noun.unwrap_or_else(|| "folder".into()))
        }
    }
}

/// A line for each entry that cannot be described. Ignored ones are worth one only if they are all.
fn left_out(entries: &[Entry], is_empty: bool) -> String {
    let mut lines =
        entries.iter().filter(|entry| entry.kind == Kind::LeftOut).filter_map(|entry| {
            entry.found.iter().find_map(|(_, name, node)| match node {
                Node::Unloadable(why) => {
                    Some(comment(&format!("Left out: {}, {why}", String::from_utf8_lossy(name))))
                }
                _ => None,
            })
        });
    let mut text: String = lines.by_ref().take(MAX_COMMENTS).collect();
    text.extend(
        Some(lines.count())
            .filter(|&more| more > 0)
            .map(|more| comment(&format!("Left out: {more} more"))),
    );
    let is_ignored = |entry: &Entry| entry.found.iter().any(|it| matches!(it.2, Node::Ignored));
    if is_empty && entries.iter().any(is_ignored) {
        text += &comment("All that is here is ignored");
    }
    text
}
