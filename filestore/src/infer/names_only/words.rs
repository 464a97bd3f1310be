//! The names of the fields and specs that stand for entries.

use super::{Entry, Kind};
use crate::infer::naming::{extension, is_usable, skeleton};

/// How long a name grows before the rest is left off.
const MAX_LENGTH: usize = 24;

/// `read_me` for `Read me!`.
fn words(name: &[u8]) -> String {
    let words = name.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut text = String::from_utf8_lossy(&words.collect::<Vec<_>>().join(&b'_')).to_lowercase();
    text.truncate(MAX_LENGTH);
    text.trim_end_matches('_').to_owned()
}

/// What the names of a group have in common, in words.
fn common(members: &[&Entry]) -> String {
    let first = members[0].name;
    if members.len() == 1 {
        return words(first);
    }
    let parts = skeleton(first);
    if members.iter().all(|it| skeleton(it.name) == parts) {
        return words(&parts.join(&b'_'));
    }
    let shared = extension(first)
        .filter(|_| members.iter().all(|it| extension(it.name) == extension(first)));
    words(shared.unwrap_or_default().as_bytes())
}

pub fn of_field(members: &[&Entry]) -> String {
    let noun = match members[0].kind {
        Some(Kind::Folder) => "folder",
        Some(Kind::Link) => "link",
        _ => "file",
    };
    match (common(members), members.len()) {
        (common, 1) if is_usable(&common) => common,
        (common, 1) => with_noun(&common, noun),
        (common, _) => with_noun(&common, &format!("{noun}s")),
    }
}

pub fn of_spec(members: &[&Entry]) -> String {
    Some(common(members))
        .filter(|name| is_usable(name))
        .unwrap_or_else(|| with_noun(&common(members), "folder"))
}

fn with_noun(words: &str, noun: &str) -> String {
    match words.chars().next() {
        None if is_usable(noun) => noun.to_owned(),
        None => format!("unnamed_{noun}"),
        Some('0'..='9') => format!("{noun}_{}", words.replace("_md", "md").replace("_att", "att")),
        Some(_) => format!("{words}_{noun}"),
    }
}
