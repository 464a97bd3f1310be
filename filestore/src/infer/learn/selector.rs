//! The path, generator and guards that yield exactly one group of entries.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use syntax::literal::quote;

use super::entries::{Entry, Folder, Kind, Scope, is_literal};
use super::survey::Node;
use crate::infer::naming::skeleton;

/// So many folders that all have the same few names are taken to need each of them.
const MIN_WITNESSES: usize = 3;
const MAX_LISTED: usize = 12;
/// More exceptions are kept out by their kind, where that does it.
const MAX_NAMED: usize = 2;

pub struct Selector {
    /// What stands before `::`. The clauses bind `f`.
    pub path: String,
    pub clauses: String,
    /// It yields names whether or not they exist, and some folder lacks one.
    pub may_be_absent: bool,
    /// What the names start and end with.
    pub affixes: (Vec<u8>, Vec<u8>),
}

enum Pattern<'p> {
    Glob(&'p [u8], &'p [u8]),
    Numbered(Vec<&'p [u8]>),
}

pub fn selector(
    members: &[&Entry],
    all: &[Entry],
    folders: &[Folder],
    scope: &mut Scope,
) -> Selector {
    let (prefix, suffix) = affixes(members);
    let affixes = (prefix.to_vec(), suffix.to_vec());
    let is_everywhere = members.iter().all(|entry| entry.found.len() == folders.len());
    let middles =
        members.iter().map(|it| &it.template[prefix.len()..it.template.len() - suffix.len()]);
    let has_dates =
        members.iter().any(|it| it.template.windows(4).any(|it| it.iter().all(u8::is_ascii_digit)));
    if is_everywhere && folders.len() >= MIN_WITNESSES && members.len() <= MAX_LISTED && !has_dates
    {
        if members[0].kind == Kind::Folder {
            return listed(members, folders, scope, affixes);
        }
        let middles =
            middles.map(|it| if it.is_empty() { quote(it) } else { scope.expression(it) });
        let clauses = format!("f <- $[{}]$", middles.collect::<Vec<_>>().join("; "));
        let parts = [scope.expression(prefix), "f".into(), scope.expression(suffix)];
        let parts = Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty()));
        let path = if parts.len() == 1 { "f".into() } else { format!("${}$", parts.join(" ^ ")) };
        return Selector { path, clauses, may_be_absent: false, affixes };
    }

    let parts = skeleton(&members[0].template);
    let is_numbered =
        members.iter().all(|it| skeleton(&it.template) == parts && !it.template.contains(&0));
    // A number that all the names happen to start with, such as this year, is no part of the rule.
    let general = &prefix[..prefix.iter().position(u8::is_ascii_digit).unwrap_or(prefix.len())];
    let patterns = [Pattern::Glob(general, suffix), Pattern::Glob(prefix, suffix)];
    let patterns = patterns.into_iter().chain(is_numbered.then_some(Pattern::Numbered(parts)));
    let own: FxHashSet<&[u8]> = members.iter().map(|it| &it.template[..]).collect();
    let choices = patterns.map(|pattern| {
        let others =
            all.iter().filter(|it| !own.contains(&it.template[..]) && pattern.meets(it, folders));
        let others: Vec<&Entry> = others.collect();
        (pattern, others)
    });
    let Some((pattern, mut others)) = choices.min_by_key(|(_, others)| others.len()) else {
        return listed(members, folders, scope, affixes);
    };
    let kind = members[0].kind;
    let by_kind = others.iter().filter(|it| is_other_kind(it, kind)).count() > MAX_NAMED;
    others.retain(|it| !(by_kind && is_other_kind(it, kind)));
    // A guard on a template would keep out a member that has the same name in another folder.
    let names: BTreeSet<(usize, &[u8])> =
        members.iter().flat_map(|it| &it.found).map(|it| (it.0, it.1)).collect();
    let hits_member = |other: &&Entry| {
        let has_parameters = !folders[0].values.is_empty();
        has_parameters
            && (0..folders.len())
                .any(|at| names.contains(&(at, &folders[at].expand(&other.template)[..])))
    };
    if others.len() >= members.len() || others.iter().any(hits_member) {
        return listed(members, folders, scope, affixes);
    }
    let mut clauses = format!("f <- matches {}", pattern.source(scope));
    clauses += match kind {
        _ if !by_kind => "",
        Kind::Folder => ", $get_kind f_att = DirectoryK$",
        Kind::Link => ", $get_kind f_att = SymK$",
        _ => ", $List.mem (get_kind f_att) [AsciiK; BinaryK]$",
    };
    match others[..] {
        [] => {}
        [only] => clauses += &format!(", $f <> {}$", scope.expression(&only.template)),
        _ => clauses += &format!(", $not (List.mem f {})$", list(&others, scope)),
    }
    Selector { path: "f".into(), clauses, may_be_absent: false, affixes }
}

fn listed(
    members: &[&Entry],
    folders: &[Folder],
    scope: &mut Scope,
    affixes: (Vec<u8>, Vec<u8>),
) -> Selector {
    let may_be_absent = members.iter().any(|entry| entry.found.len() < folders.len());
    Selector {
        path: "f".into(),
        clauses: format!("f <- ${}$", list(members, scope)),
        may_be_absent,
        affixes,
    }
}

fn list(entries: &[&Entry], scope: &mut Scope) -> String {
    let names: Vec<String> =
        entries.iter().map(|entry| scope.expression(&entry.template)).collect();
    format!("[{}]", names.join("; "))
}

/// The whole words that all the names start with, and end with.
fn affixes<'e>(members: &[&'e Entry]) -> (&'e [u8], &'e [u8]) {
    let first = &members[0].template[..];
    let templates = || members.iter().map(|entry| &entry.template[..]);
    let is_plain = |byte: &u8| is_literal(*byte) || *byte <= 8;
    let shared =
        |other: &[u8]| first.iter().zip(other).take_while(|(a, b)| a == b && is_plain(a)).count();
    let mut start = templates().map(shared).min().unwrap_or(0);
    let is_cut = |template: &[u8], at: usize| match (
        at.checked_sub(1).map(|it| template[it]),
        template.get(at),
    ) {
        (Some(0), _) => false,
        (Some(before), Some(after))
            if before.is_ascii_alphanumeric() && after.is_ascii_alphanumeric() =>
        {
            before.is_ascii_digit() != after.is_ascii_digit() && !is_hexadecimal(template, at)
        }
        _ => true,
    };
    while !templates().all(|template| is_cut(template, start)) {
        start -= 1;
    }
    let shared = |other: &[u8]| {
        let pairs = first[start..].iter().rev().zip(other[start..].iter().rev());
        pairs.take_while(|(a, b)| a == b && is_plain(a)).count()
    };
    let mut length = templates().map(shared).min().unwrap_or(0);
    let starts_word = |length: usize| !first[first.len() - length].is_ascii_alphanumeric();
    while length > 0
        && !(starts_word(length) && templates().all(|it| is_cut(it, it.len() - length)))
    {
        length -= 1;
    }
    (&first[..start], &first[first.len() - length..])
}

/// Digests have letters and digits in any order.
fn is_hexadecimal(template: &[u8], at: usize) -> bool {
    template[at..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count() > 16
}

impl Pattern<'_> {
    /// Whether it matches the entry in some folder.
    fn meets(&self, entry: &Entry, folders: &[Folder]) -> bool {
        entry.found.iter().any(|&(at, name, _)| match self {
            Pattern::Glob(prefix, suffix) => {
                let rest = name.strip_prefix(&folders[at].expand(prefix)[..]);
                rest.is_some_and(|rest| rest.ends_with(&folders[at].expand(suffix)))
            }
            Pattern::Numbered(parts) => skeleton(name) == *parts,
        })
    }

    fn source(&self, scope: &mut Scope) -> String {
        match self {
            Pattern::Glob(prefix, suffix) => {
                format!("GL {}", scope.argument(&[prefix, &b"*"[..], suffix].concat()))
            }
            Pattern::Numbered(parts) => {
                let parts =
                    parts.iter().map(|part| regex_syntax::escape(&String::from_utf8_lossy(part)));
                format!("RE {}", quote(parts.collect::<Vec<_>>().join("[0-9]+").as_bytes()))
            }
        }
    }
}

/// Whether a guard on the kind keeps the entry out. What is left out may be of any kind.
fn is_other_kind(entry: &Entry, wanted: Kind) -> bool {
    entry.found.iter().all(|it| match it.2 {
        Node::File(..) => wanted != Kind::File,
        Node::Link => wanted != Kind::Link,
        Node::Folder(_) => wanted != Kind::Folder,
        Node::Unloadable(_) | Node::Ignored | Node::Litter => false,
    })
}
