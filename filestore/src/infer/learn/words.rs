//! Names for fields, types and specs, from the names of files and keys.

use crate::infer::naming::{is_unsafe_in_comment, is_usable};

/// How long a name grows before words are left off.
const MAX_LENGTH: usize = 28;

/// Beside what no name may be, what a spec or a type had better not be called.
const TAKEN: &str = "any absent bool csv float gzip int json jsonl list nocase only string tar text \
    toml tsv unique xml yaml zip zstd";

/// `repetition_time` for `RepetitionTime` and for `Repetition time!`.
pub fn snake(name: &[u8]) -> String {
    let chars: Vec<char> = String::from_utf8_lossy(name).chars().collect();
    let mut text = String::new();
    for (at, &char) in chars.iter().enumerate() {
        let (before, after) = (at.checked_sub(1).map(|it| chars[it]), chars.get(at + 1));
        let ends_acronym = before.is_some_and(char::is_uppercase)
            && after.is_some_and(|it| it.is_lowercase())
            && chars.get(at + 2).is_some_and(|it| it.is_lowercase());
        if char.is_uppercase() && (before.is_some_and(char::is_lowercase) || ends_acronym) {
            text.push('_');
        }
        match plain(char) {
            Some(letters) => text += &letters,
            None if char.is_alphabetic() => {}
            None => text.push('_'),
        }
    }
    text.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// In small ASCII letters or digits, without its accent.
fn plain(char: char) -> Option<String> {
    let mut base = None;
    unicode_normalization::char::decompose_canonical(char, |part| _ = base.get_or_insert(part));
    match base? {
        'ß' => Some("ss".into()),
        base => base.is_ascii_alphanumeric().then(|| base.to_ascii_lowercase().into()),
    }
}

/// The last words, which in a long file name say what it is.
pub fn ending(name: &str) -> &str {
    let mut starts = [0].into_iter().chain(name.match_indices('_').map(|(at, _)| at + 1));
    let start = starts.find(|start| name.len() - start <= MAX_LENGTH);
    start.map_or_else(|| &name[..MAX_LENGTH], |start| &name[start..])
}

/// A name that can be used, with the help of `noun` if it takes that.
pub fn usable(name: &str, noun: &str) -> String {
    match name.chars().next() {
        _ if is_usable(name) => name.into(),
        None if is_usable(noun) => noun.into(),
        None => format!("unnamed_{noun}"),
        Some('0'..='9') => usable(&format!("{noun}_{name}"), noun),
        Some(_) => format!("{name}_{noun}"),
    }
}

pub fn definition(name: &str, noun: &str) -> String {
    match usable(name, if name.is_empty() && noun == "type" { "data" } else { noun }) {
        name if TAKEN.split_whitespace().any(|word| word == name) => format!("{name}_{noun}"),
        name => name,
    }
}

/// For a key. As is the custom, a keyword gets an underscore.
pub fn field(key: &str) -> String {
    let mut name = snake(key.as_bytes());
    name.truncate(2 * MAX_LENGTH);
    match name.starts_with(char::is_alphabetic) && !is_usable(&name) {
        true => name + "_",
        false => usable(&name, "field"),
    }
}

pub fn singular(name: &str) -> String {
    let is_singular = ["ss", "us", "is", "series", "news"].iter().any(|it| name.ends_with(it));
    let endings =
        [("ies", "y"), ("sses", "ss"), ("xes", "x"), ("ches", "ch"), ("shes", "sh"), ("s", "")];
    let mut singulars =
        endings.iter().filter_map(|(from, to)| Some(format!("{}{to}", name.strip_suffix(from)?)));
    singulars.next().filter(|it| !is_singular && it.len() > 2).unwrap_or_else(|| name.into())
}

pub fn plural(name: &str) -> String {
    match name.as_bytes() {
        [] | [.., b's'] => name.into(),
        [.., b'x'] | [.., b'c' | b's', b'h'] => format!("{name}es"),
        [.., before, b'y'] if !b"aeiou".contains(before) => {
            format!("{}ies", &name[..name.len() - 1])
        }
        _ => format!("{name}s"),
    }
}

/// For one value of the map called `name`.
pub fn item(name: &str) -> String {
    Some(singular(name)).filter(|it| it != name).unwrap_or_else(|| format!("{name}_entry"))
}

/// A line. Nothing in `text` can end it, or start something inside it.
pub fn comment(text: &str) -> String {
    format!("(* {}. *)\n", text.replace(is_unsafe_in_comment, "?"))
}
