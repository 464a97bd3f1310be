//! Soundness: no pair that is said to fit has a counter-example among all small filestores.
//!
//! `PAIRS=2000 cargo test -p iforest-filestore --lib brute_force -- --nocapture` tries more pairs, and
//! prints how many have each verdict.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::Pair;
use super::random::{Choices, Dice, Grammar, pair};
use crate::compare::{Settings, Verdict};

const PAIRS: usize = 30;
const DEFINITIONS: &str = r#"type number_or_x = Number of int | Word of ("x")"#;

/// Gives how many pairs are `unknown`, and how many there are. Pairs of equal specs are left out.
fn survey(name: &str, grammar: Grammar, filestores: &[PathBuf]) -> [usize; 2] {
    let wanted = std::env::var("PAIRS").map_or(PAIRS, |it| it.parse().unwrap());
    let (mut dice, mut counts) = (Dice(2016), [0; 3]);
    while counts.iter().sum::<usize>() < wanted {
        let source = pair(&mut dice, grammar);
        let (old, new) = source.split_once('\n').unwrap();
        let is_same = old.replace("old", "new") == new.trim_end();
        let Some(pair) =
            (!is_same).then(|| Pair::new(&(source.clone() + DEFINITIONS)).ok()).flatten()
        else {
            continue;
        };
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("old");
        let found = pair.compare(Settings { scratch: Some(&path), ..Settings::default() });
        counts[found.verdict as usize] += 1;
        let is_valid = |at: usize, path: &Path| pair.specs[at].cursor(path).validate().is_valid();
        match (found.verdict, found.witness) {
            (Verdict::Fits, _) => {
                let witness = filestores.iter().find(|it| is_valid(0, it) && !is_valid(1, it));
                assert!(
                    witness.is_none(),
                    "{witness:?} {:?} breaks\n{source}",
                    witness.map(fs::read_to_string)
                );
            }
            (_, Some(witness)) => {
                let folder = tempfile::tempdir().unwrap();
                witness
                    .write(&folder.path().join("witness"), pair.specs.each_ref())
                    .expect(&source);
            }
            _ => println!("unknown, as {}:\n{source}", found.reasons[0].message),
        }
    }
    println!(
        "{name}: {counts:?} fit, break and are unknown, against {} filestores",
        filestores.len()
    );
    [counts[Verdict::Unknown as usize], wanted]
}

/// A folder for each way to give each name one of its entries.
fn folders(root: &Path, names: &[(&str, &[&str])]) -> Vec<PathBuf> {
    let count: usize = names.iter().map(|it| it.1.len()).product();
    let make = |index: usize| {
        let (folder, mut rest) = (root.join(index.to_string()), index);
        fs::create_dir(&folder).unwrap();
        for (name, entries) in names {
            write(&folder.join(name), entries[rest % entries.len()]);
            rest /= entries.len();
        }
        folder
    };
    (0..count).map(make).collect()
}

/// `-` is no entry, `>x` a link, and `/a=…` a folder with an entry. Anything else is a file's text.
fn write(path: &Path, entry: &str) {
    match entry.split_at_checked(1) {
        Some(("-", _)) => {}
        Some((">", target)) => symlink(target, path).unwrap(),
        Some(("!", _)) => fs::write(path, b"\xFF\xFE\0\xD8\0").unwrap(),
        Some(("/", inside)) => {
            fs::create_dir(path).unwrap();
            inside.split_once('=').into_iter().for_each(|(name, it)| write(&path.join(name), it));
        }
        _ => fs::write(path, entry).unwrap(),
    }
}

fn files(root: &Path, texts: impl IntoIterator<Item = String>) -> Vec<PathBuf> {
    let write = |(index, text): (usize, String)| {
        let path = root.join(index.to_string());
        fs::write(&path, text).unwrap();
        path
    };
    texts.into_iter().enumerate().map(write).collect()
}

/// Each template with each value for its `@`.
fn filled(templates: &[&str], values: &[String]) -> Vec<String> {
    templates.iter().flat_map(|it| values.iter().map(|value| it.replace('@', value))).collect()
}

fn strings(all: &[&str]) -> Vec<String> {
    all.iter().map(|it| it.to_string()).collect()
}

#[test]
fn without_expressions_few_pairs_are_unknown() {
    let surveys = [names_kinds_and_links(), json_documents(), xml_documents(), tables()];
    let [unknown, all] = [0, 1].map(|at| surveys.iter().map(|it| it[at]).sum::<usize>());
    assert!(unknown * 20 < all, "{unknown} of {all}");
}

fn names_kinds_and_links() -> [usize; 2] {
    let root = tempfile::tempdir().unwrap();
    let a =
        ["-", "", "!", "/", "/a=", "/a=!", "/a=/", "/b=", "/a=/a=", "/a=>a", ">b", ">.", ">none"];
    let names: [(&str, &[&str]); 4] = [
        ("a", &a),
        ("b", &["-", "", "/", "/a=", ">a"]),
        ("A", &["-", "", "/"]),
        (".h", &["-", "/"]),
    ];
    survey("folders", Choices::folder, &folders(root.path(), &names))
}

#[test]
fn folders_with_expressions() {
    let root = tempfile::tempdir().unwrap();
    let entries = ["-", "", "a", "b", "a\n", "a\r\n", "\u{FEFF}", "c\n", "/"];
    let names: [(&str, &[&str]); 3] = [("a", &entries), ("b", &entries), ("c", &["-", "", "/"])];
    survey("expressions", Choices::conditions, &folders(root.path(), &names));
}

fn json_documents() -> [usize; 2] {
    let root = tempfile::tempdir().unwrap();
    let scalars = strings(&["1", "0.5", r#""x""#, r#""1""#, r#""y""#, "true", "null", "[]", "{}"]);
    let around = [
        "@",
        "[@]",
        "[@, @]",
        r#"{"a": @}"#,
        r#"{"a": @, "b": 1}"#,
        r#"{"a": 1, "b": @}"#,
        r#"{"a": @, "c": @}"#,
    ];
    let mut all = filled(&around, &filled(&around, &scalars));
    all.extend(filled(&[r#"{"a": @, "b": @, "b": @}"#, r#"{"b": @}"#], &scalars));
    survey("JSON", Choices::json, &files(root.path(), all))
}

fn xml_documents() -> [usize; 2] {
    let root = tempfile::tempdir().unwrap();
    let texts = strings(&["1", "0.5", "x", " x ", "y", "true", "", " "]);
    let around = [
        "@",
        "<a>@</a>",
        "<a>@</a><a>@</a>",
        "<a>@</a><b>1</b>",
        "<a>1</a><b>@</b>",
        "<b>@</b><c>@</c>",
    ];
    let mut all = filled(&["<r>@</r>"], &filled(&around, &filled(&around, &texts)));
    all.extend(filled(
        &[r#"<r a="@"/>"#, r#"<r a="@" b="@"/>"#, r#"<r xmlns:xsi="u" a="1" xsi:b="@"/>"#],
        &texts,
    ));
    survey("XML", Choices::xml, &files(root.path(), all))
}

fn tables() -> [usize; 2] {
    let root = tempfile::tempdir().unwrap();
    let cells = strings(&["1", "0.5", "x", "y", "true", "", " "]);
    let tables = [
        "a\n@\n",
        "a\n@\n@\n",
        "a,b\n@,1\n",
        "a,b\n1,@\n",
        "a,b\n@,@\n@,@\n",
        "a;b\n@;1,5\n",
        "a,c\n@,x\n",
        "a,b\n@\n",
        "A, b\n@, 1\n",
        "a,b,b\n@,1,1\n",
        "a,c\n@,1\na,b\n",
        "@,1\n",
        "@;1\n",
        "@\n1,1\n",
    ];
    let titled = ["@", "a,x\n@", "0.5\n@", "x,y\nx,y\n@", "a;b\n@", "\u{FEFF}@"];
    let all = filled(&titled, &filled(&tables, &cells));
    survey("tables", Choices::table, &files(root.path(), all))
}
