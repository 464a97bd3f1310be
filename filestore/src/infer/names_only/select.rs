//! The generator and guards that yield exactly one group of a folder's entries.

use rustc_hash::FxHashSet;
use syntax::literal::quote;

use super::{Entry, Kind, Node};
use crate::infer::naming::{extension, is_hidden, skeleton};

pub struct Selector {
    /// They bind `f`.
    pub clauses: String,
    /// It yields names whether or not they exist, and some folder lacks one.
    pub may_be_absent: bool,
}

enum Pattern<'a> {
    Extension(&'a str),
    Numbered(Vec<&'a [u8]>),
    Visible,
    Hidden,
}

impl Pattern<'_> {
    fn matches(&self, name: &[u8]) -> bool {
        match self {
            Pattern::Extension(wanted) => !is_hidden(name) && extension(name) == Some(wanted),
            Pattern::Numbered(parts) => skeleton(name) == *parts,
            Pattern::Visible => !is_hidden(name),
            Pattern::Hidden => is_hidden(name),
        }
    }

    fn source(&self) -> String {
        match self {
            Pattern::Extension(extension) => format!("GL \"*.{extension}\""),
            Pattern::Numbered(parts) => {
                let parts =
                    parts.iter().map(|part| regex_syntax::escape(&String::from_utf8_lossy(part)));
                format!("RE {}", quote(parts.collect::<Vec<_>>().join("[0-9]+").as_bytes()))
            }
            Pattern::Visible => "GL \"*\"".into(),
            Pattern::Hidden => "GL \".*\"".into(),
        }
    }
}

/// The pattern with the fewest exceptions, or a plain list if that is shorter.
pub fn selector(members: &[&Entry], all: &[Entry]) -> Selector {
    let first = members[0].name;
    let patterns = extension(first).map(Pattern::Extension).into_iter().chain([
        Pattern::Numbered(skeleton(first)),
        Pattern::Visible,
        Pattern::Hidden,
    ]);
    let covers = |pattern: &Pattern| {
        members.iter().all(|it| pattern.matches(it.name) && str::from_utf8(it.name).is_ok())
    };
    let names: FxHashSet<&[u8]> = members.iter().map(|member| member.name).collect();
    let choices = patterns.filter(covers).map(|pattern| {
        let others = all.iter().filter(|it| pattern.matches(it.name) && !names.contains(it.name));
        let (by_kind, by_name): (Vec<_>, Vec<_>) =
            others.partition(|it| is_other_kind(it, members[0].kind));
        (pattern, !by_kind.is_empty(), by_name)
    });
    let best = choices.min_by_key(|(_, by_kind, by_name)| (by_name.len(), *by_kind));
    let Some((pattern, by_kind, by_name)) =
        best.filter(|(_, _, by_name)| by_name.len() < members.len())
    else {
        let may_be_absent = members.iter().any(|member| member.is_optional);
        return Selector { clauses: format!("f <- ${}$", list(members)), may_be_absent };
    };
    let mut clauses = format!("f <- matches {}", pattern.source());
    if by_kind {
        clauses += match members[0].kind {
            Some(Kind::Folder) => ", $get_kind f_att = DirectoryK$",
            Some(Kind::Link) => ", $get_kind f_att = SymK$",
            _ => ", $List.mem (get_kind f_att) [AsciiK; BinaryK]$",
        };
    }
    match by_name[..] {
        [] => {}
        [only] => clauses += &format!(", $f <> {}$", quote(only.name)),
        _ => clauses += &format!(", $not (List.mem f {})$", list(&by_name)),
    }
    Selector { clauses, may_be_absent: false }
}

/// Whether a guard on the kind keeps the entry out. What is unloadable may be of any kind.
fn is_other_kind(entry: &Entry, wanted: Option<Kind>) -> bool {
    entry.nodes.iter().all(|node| !matches!(node, Node::Unloadable(_)) && node.kind() != wanted)
}

fn list(entries: &[&Entry]) -> String {
    let names: Vec<String> = entries.iter().map(|entry| quote(entry.name)).collect();
    format!("[{}]", names.join("; "))
}
