//! Files that are cut and spliced at random are read, and stored over, without a panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::laws::{JSON, JSONL, TOML, XML, YAML};
use super::{ANY, Subject};
use crate::Value;
use crate::contents::Detail;
use crate::tests::seeded;

const ELEMENT: &str = "type element = I of int | S of string | M of element list map\n";
const PIECES: [&str; 32] = [
    "",
    "\n",
    "\r",
    " ",
    "  ",
    "\t",
    "é",
    "#",
    ",",
    ":",
    ": ",
    "- ",
    "? ",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "'",
    "&a ",
    "*a",
    "!!str ",
    "|",
    ">+",
    "---\n",
    "<<: ",
    ".",
    "=",
    "<a>",
    "<a/>",
    "<!-- c -->",
    "&amp;",
];

fn mangled(files: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    let splices =
        prop::collection::vec((any::<Index>(), 0..12_usize, select(PIECES.to_vec())), 0..3);
    (select(files.to_vec()), splices).prop_map(|(file, splices)| {
        splices.into_iter().fold(file.to_owned(), |mut text, (at, length, piece)| {
            let start = text.floor_char_boundary(at.index(text.len()));
            text.replace_range(
                start..text.floor_char_boundary(start + length.saturating_sub(5)),
                piece,
            );
            text
        })
    })
}

#[test]
fn a_store_over_any_file_is_exact_or_refused() {
    let formats = [
        ("json any_value", &JSON[..]),
        ("jsonl any_value", &[JSONL]),
        ("yaml any_value", &YAML),
        ("toml any_value", &TOML),
        ("xml element", &XML),
    ];
    for (spec, files) in formats {
        let subject = Subject::new(&format!("{ANY}{ELEMENT}main = {spec}"));
        let read = |bytes: &[u8]| Value::of(&subject.contents(bytes, Detail::Value).value);
        proptest!(seeded(std::env::var("N").map_or(200, |it| it.parse().unwrap())), |(old in mangled(files), other in mangled(files))| {
            let value = read(other.as_bytes());
            if let Ok(new) = subject.write(Some(old.as_bytes()), &value) {
                prop_assert_eq!(&read(&new), &value);
                prop_assert_eq!(subject.write(Some(&new), &value), Ok(new));
            }
        });
    }
}
