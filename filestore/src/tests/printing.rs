//! JSON that is written while walking is that of the loaded value, byte for byte.

use proptest::prelude::*;

use super::*;
use crate::internal::{Control, json};

/// Without the times, which differ between two loads.
fn timeless(json: Vec<u8>) -> String {
    let text = String::from_utf8(json).unwrap();
    let is_of_number = |char: char| char.is_ascii_digit() || " .e+-".contains(char);
    text.split("_time\":").map(|part| part.trim_start_matches(is_of_number)).collect()
}

/// Also that `validate`, which reads long files in parts, counts the same errors.
pub fn assert_prints_as_loaded(cursor: &Cursor, forced: &[&str]) {
    let (loaded, root) = (&cursor.force(forced).unwrap(), &*cursor.root);
    let output = json::load(cursor, root, forced, &Control::default()).unwrap();
    for is_indented in [false, true] {
        let (mut whole, mut streamed) = (Vec::new(), Vec::new());
        let document = json::Document { spec: "main", root, forced, loaded };
        json::write(&document, &mut whole, is_indented).unwrap();
        output.write(&mut streamed, is_indented).unwrap();
        assert_eq!(timeless(streamed), timeless(whole));
    }
    let errors = loaded.metadata.all_errors();
    assert_eq!(output.errors().count, errors.len());
    assert!(output.errors().first.iter().eq(errors.into_iter().take(5)));
}

#[test]
fn every_sort_of_node_prints_as_it_loads() {
    let store = Store::new(&[
        ("index", "c\na\nb\na\nnone\n"),
        ("a", "1\n2\nx\n"),
        ("b", "tab\t\"quote\" \\ \u{7F}\u{85}é\u{1}"),
        ("c", ""),
        ("null", "null"),
        ("t.csv", &format!("n\n{}", "1\nx\n-1\n".repeat(30))),
        ("t.jsonl", &"{\"$int\": 9007199254740993}\n[\n".repeat(9)),
    ]);
    store.write("d", b"caf\xE9");
    for spec in [
        r#"map [f :: file | f <- matches GL "?"]"#,
        r#"map [f :: <file> | f <- matches GL "?", $f <> "b"$]"#,
        r#"dir { i is "index" :: file; all is map [f :: file option | f <- $lines i$] } only"#,
        r#"map [file | n <- $[1; 2]$]"#,
        r#"[[f :: file | f <- $[a; b]$] | a <- matches GL "[ab]", b <- matches GL "[cd]"]"#,
        r#"dir { n is "null" :: json (int option) option; m is "null" :: <json (int option)> option }"#,
        r#"dir { t is "t.csv" :: csv { n : [n : int | $n > 0$ else warn "low"] } where $false$ }"#,
        r#""t.csv" :: csv { n : int } where $List.length this < 5$"#,
        r#""t.jsonl" :: jsonl (int map) option"#,
        r#""t.csv" :: gzip (csv { n : int })"#,
    ] {
        let cursor = store.cursor(&format!("main = {spec}"));
        [&[][..], &["."]].iter().for_each(|forced| assert_prints_as_loaded(&cursor, forced));
    }
}

const PADS: [&str; 11] = [
    r#"ptype t = { $RE "[a-c]*"$; ","; both : { Pint; ","; Pfloat }; nothing : ""; rest : Pstring("\n") } Plist("", EOF)"#,
    r#"ptype t = { name : $RE "[^,]*"$; ","; x : Pfloat(2); rest : $RE ".*"$ } Plist("\n", EOF)"#,
    "ptype row = { a : Pstring(\",\"); n : Pint; \",\"; x : Pfloat }\nptype t = { \"head\\n\"; rows : row Plist(\"\\n\", EOF) }",
    "ptype t = { a : Pstring(\",\"); n : [n : Pint | $n > 1$ else warn \"low\"]; Pstring(\"\\n\") } Plist(\"\", EOF)",
    "ptype line = Pstring(\"\\n\")\nptype t = { first : line; pairs : { a : line; b : line; c : line } Plist(\"\", EOF) }",
    "ptype t = { $RE \"\\\\s*\"$; cells : $RE \"[^,\\r\\n]*\"$ Plist(\",\", \"\\n\") } Plist(\"\", $RE \"\\\\s*\\\\z\"$)",
    "pdatatype item = Block of { \"a,\"; lines : Pstring(\"\\n\") Plist(\"\", \"end\\n\") } | Line of Pstring(\"\\n\")\nptype t = item Plist(\"\", EOF)",
    "pdatatype item = Far of $RE \"b(?s:.*)end\\n\"$ | Line of Pstring(\"\\n\")\nptype t = item Plist(\"\", EOF)",
    "ptype row(h) = [s : Pstring(\"\\n\") | $s <> h$]\nptype t = { head : Pstring(\"\\n\"); rows : row(head) Plist(\"\", EOF) }",
    "ptype t = { head : Pstring(\"\\n\"); rows : { a : Pstring(2); n : Pint(1); rest : Pstring(\"\\n\") } Plist(\"\", EOF) }",
    "ptype t = { a : Pstring(\",\"); n : [n : Pint | $1 / n >= 0$]; rest : $RE \".*\"$ } Plist(\"\\n\", EOF)",
];

fn lines() -> impl Strategy<Value = String> {
    let usual = prop::sample::select(&["a,1,2.5\n", "c,20,3\n", "c,3,.5\n"][..]);
    let odd = [
        "\n",
        "b,x,1\n",
        "a,0,1\r\n",
        "end\n",
        "head\n",
        "a,1\n",
        "a,-0,1e2\n",
        "a,07,-0.\n",
        "é,2,2 x\n",
        "a,1,1",
    ];
    let line = prop_oneof![8 => usual, 1 => prop::sample::select(odd.to_vec())];
    let starts = prop::sample::select(&["head\n", "head\n", "\u{FEFF}head\n", "\u{FEFF}x", ""][..]);
    let ends = prop::sample::select(&["", "", "\n\n", "c,3,4", " \n\u{1A}"][..]);
    (starts, prop::collection::vec(line, 40..200), ends)
        .prop_map(|(start, lines, end)| [start, &lines.concat(), end].concat())
}

fn assert_reads_as_whole(store: &Store, types: &str) {
    let cursor = store.cursor(&format!("{types}\nmain = \"f\" :: pads t"));
    assert_prints_as_loaded(&cursor, &[]);
    let (loaded, report) = (cursor.load(), cursor.validate());
    assert_eq!(report.error_count(), loaded.metadata.error_count);
    assert_eq!(report.warning_count(), loaded.metadata.warning_count);
    assert_eq!(report.is_complete, loaded.is_complete);
}

#[test]
fn errors_past_the_limit_are_counted_across_the_parts_of_a_file() {
    let store = Store::new(&[("f", &format!("head\n{}", "a,x,1\n".repeat(1_200)))]);
    assert_reads_as_whole(&store, PADS[0]);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_long_pads_file_reads_in_parts_as_it_does_whole(text in lines()) {
        let store = Store::new(&[("f", &text)]);
        PADS.iter().for_each(|types| assert_reads_as_whole(&store, types));
    }
}
