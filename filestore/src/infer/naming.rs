//! The parts of file names, and the names of the fields and specs that stand for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, Kind};

/// How long a name grows before the rest is left off.
const MAX_LENGTH: usize = 24;

/// Words that could not be used in a skin or an expression, or that would hide what guards use.
const AVOIDED: &str = "and as asr assert begin binary class constraint dir do done downto else end \
    exception external f false for fun function functor get_kind if import in include inherit \
    initializer land lazy let lor lsl lsr lxor map match method mod module mutable new nonrec not \
    object of open or p pdatatype private ptype rec sig skin struct then this to true try type val \
    virtual when while with";

pub fn is_hidden(name: &[u8]) -> bool {
    name.starts_with(b".")
}

/// Only one that a glob can hold as it is, and that is more than a number.
pub fn extension(name: &[u8]) -> Option<&str> {
    let dot = name.iter().rposition(|&byte| byte == b'.').filter(|&dot| dot > 0)?;
    let tail = &name[dot + 1..];
    let is_plain =
        tail.iter().all(u8::is_ascii_alphanumeric) && tail.iter().any(u8::is_ascii_alphabetic);
    str::from_utf8(tail).ok().filter(|_| is_plain)
}

/// What stands before, between and after the numbers in a name.
pub fn skeleton(name: &[u8]) -> Vec<&[u8]> {
    let pieces: Vec<&[u8]> = name.split(u8::is_ascii_digit).collect();
    let is_kept = |&(index, piece): &(usize, &[u8])| {
        !piece.is_empty() || index == 0 || index + 1 == pieces.len()
    };
    pieces.iter().copied().enumerate().filter(is_kept).map(|(_, piece)| piece).collect()
}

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

fn is_usable(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && !syntax::is_reserved(name)
        && !AVOIDED.split_whitespace().any(|word| word == name)
        // It could be taken for another field's metadata.
        && !name.ends_with("_md")
        && !name.ends_with("_att")
}

fn with_noun(words: &str, noun: &str) -> String {
    match words.chars().next() {
        None if is_usable(noun) => noun.to_owned(),
        None => format!("unnamed_{noun}"),
        Some('0'..='9') => format!("{noun}_{}", words.replace("_md", "md").replace("_att", "att")),
        Some(_) => format!("{words}_{noun}"),
    }
}

/// Hands out names, each once.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    /// The last number tried after each name.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    pub fn taking(name: &str) -> Names {
        Names { taken: [name.to_owned()].into_iter().collect(), ..Names::default() }
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }
}
