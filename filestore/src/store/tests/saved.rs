//! PADS files and JSON as people save them, columns, and comments between items.

use expect_test::expect;

use super::contents::each;
use super::*;
use crate::internal;

const ROWS: &str = r#"ptype t = { n : Pint; ","; name : Pstring("\n") } Plist("", EOF)"#;

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_file_keeps_its_mark_its_line_ends_and_its_ending() {
    let rows = r#"[{"n": 2, "name": "b"}, {"n": 3, "name": "é"}]"#;
    for (old, new) in [
        ("\u{FEFF}1,a\r\n2,b\r\n", "\u{FEFF}2,b\r\n3,é\r\n"),
        ("1,a\r\n2,b", "2,b\r\n3,é"),
        ("1,a\n2,b\n\n \n", "2,b\n3,é\n\n \n"),
        ("1,a\r\n2,b\r\n\x1A", "2,b\r\n3,é\r\n\x1A"),
    ] {
        let outcome = each(ROWS, old.as_bytes(), &[("", rows)]);
        assert_eq!(outcome, format!("f = \"{}\"\n", printable(new.as_bytes())));
    }
    let outcome = each(ROWS, &utf16("1,a\r\n2,b\r\n"), &[("", rows)]);
    assert_eq!(outcome, format!("f = \"{}\"\n", printable(&utf16("2,b\r\n3,é\r\n"))));
}

#[test]
fn a_number_never_leaves_its_columns() {
    let types = "ptype t = { a : Pint(4); x : Pfloat(6); y : Pfloat(6) }";
    let edits = [
        ("a", "-123"),
        ("a", "12345"),
        ("x", "4.628571428571"),
        ("x", "12345"),
        ("x", "123456"),
        ("x", "0.00000012"),
        ("x", "-0.5"),
        ("y", "3"),
    ];
    expect![[r#"
        f = "-123  1.50002.50"
        --
        round-trip: /f: .a: 12345 does not fit in 4 columns
        --
        f = "  124.6286002.50"
        --
        f = "  1212345.002.50"
        --
        round-trip: /f: .x: 123456.0 does not fit in 6 columns
        --
        f = "  121.2e-7002.50"
        --
        f = "  12 -0.50002.50"
        --
        f = "  12  1.50003.00"
    "#]]
    .assert_eq(&each(types, b"  12  1.50002.50", &edits));

    let store = Store::new(&[("f", "  12  1.50002.50")]);
    let cursor = store.cursor(&format!("{types}\nmain = \"f\" :: pads t"));
    let manifest = cursor.manifest(&edited(&cursor, &[("x", "0.123456")]));
    expect!["0.123456 is rounded to 0.1235, to fit in 6 columns"]
        .assert_eq(&manifest.notes()[0].message);
}

#[test]
fn widths_and_counts_follow_the_new_value() {
    let types = r#"ptype cells(w, n) = Pint($w$) Plist("", $n$)
ptype t = { w : Pint(1); n : Pint(2); cells : cells(w, n) }"#;
    let longer = r#"{"w": 2, "n": 3, "cells": [7, 8, 9]}"#;
    expect![[r#"
        f = "3 2  7  8"
        --
        round-trip: /f: .cells: expected exactly 3 items, found 2
        --
        f = "2 3 7 8 9"
    "#]]
    .assert_eq(&each(types, b"2 2 7 8", &[("w", "3"), ("n", "3"), ("", longer)]));
}

#[test]
fn comments_between_items_stay_with_their_items() {
    let types = r#"ptype t = Pint Plist($REd (" *(#[^\n]*)?\n(#[^\n]*\n)*", "\n")$, EOF)"#;
    let lists =
        ["[1, 20]", "[20, 300]", "[300, 1, 20]", "[1, 7, 20, 300]", "[1, 21, 300]", "[1, 7]"];
    let edits = lists.map(|it| ("", it));
    expect![[r#"
        f = "1 # one\n20 # two\n"
        --
        f = "20 # two\n# big\n300 # three\n"
        --
        round-trip: /f: the type allows no comment before the first item, so an item that has one above it cannot come first
        --
        f = "1 # one\n7\n20 # two\n# big\n300 # three\n"
        --
        f = "1 # one\n21 # two\n# big\n300 # three\n"
        --
        round-trip: /f: it is unclear which item [1] has become, and so where its comment belongs: store one change at a time
    "#]].assert_eq(&each(types, b"1 # one\n20 # two\n# big\n300 # three\n", &edits));
}

#[test]
fn a_bad_row_stays_while_the_others_change() {
    let edits = [("[2].n", "30"), ("[0].name", r#""z""#), ("[1].n", "2")];
    expect![[r#"
        f = "1,a\n?,b\n30,c\n"
        --
        f = "1,z\n?,b\n3,c\n"
        --
        invalid: /f:2:2: it would load with an error: expected `,`, found `?,b`; the file has text that does not fit its type: mend that by hand first
    "#]].assert_eq(&each(ROWS, b"1,a\n?,b\n3,c\n", &edits));
}

/// Stores `rep` over `text`, in a document that has the members of the first release or of this.
fn stored(types: &str, text: &str, rep: &str, is_old: bool) -> String {
    let store = Store::new(&[("f", text)]);
    let cursor = store.cursor(&format!("{types}\nmain = \"f\" :: pads t"));
    let mut document: serde_json::Value =
        serde_json::from_slice(&document(&cursor, &cursor.load())).unwrap();
    document["rep"] = serde_json::from_str(rep).unwrap();
    if is_old {
        document.as_object_mut().unwrap().remove("warnings").unwrap();
    }
    internal::manifest(&cursor, document.to_string().into_bytes()).unwrap().apply().unwrap();
    String::from_utf8(store.read("f")).unwrap()
}

#[test]
fn a_value_of_the_first_release_is_stored_as_it_was_read() {
    let (lines, text) = (r#"ptype t = Pstring("\n") Plist("", EOF)"#, "\u{FEFF}a\r\nb\r\n");
    for is_old in [true, false] {
        assert_eq!(stored(lines, text, r#"["\ufeffa\r", "b\r"]"#, is_old), text);
        assert_eq!(stored(lines, text, r#"["a", "c"]"#, is_old), "\u{FEFF}a\r\nc\r\n");
    }
    assert_eq!(stored(lines, text, r#"["\ufeffa\r", "c\r"]"#, true), "\u{FEFF}a\r\nc\r\n");

    // Its lists ended at their first bad item.
    let (numbers, text) = (r#"ptype t = Pint Plist("\n", EOF)"#, "1\n?\n3\n");
    assert_eq!(stored(numbers, text, "[1]", true), text);
    assert_eq!(stored(numbers, text, "[5]", true), "5\n?\n3\n");
    assert_eq!(stored(numbers, text, "[1]", false), "1\n");
}

#[test]
fn json_is_read_as_windows_saves_it() {
    let store = Store::new(&[("f", "old")]);
    let cursor = store.cursor(r#"main = "f" :: file"#);
    let text = String::from_utf8(document(&cursor, &edited(&cursor, &[("", r#""é""#)]))).unwrap();
    let text = text.replace(",\"", ",\r\n  \"");
    let big_endian = text.encode_utf16().flat_map(u16::to_be_bytes);
    let ansi = text.chars().map(|it| it as u8).collect();
    for saved in [
        utf16(&text),
        [0xFE, 0xFF].into_iter().chain(big_endian).collect(),
        format!("\u{FEFF}{text}").into_bytes(),
        ansi,
    ] {
        let manifest = internal::manifest(&cursor, saved).unwrap();
        assert_eq!(manifest.changes()[0].after, State::File("é".into()));
    }
}

#[test]
fn only_well_formed_json_is_stored() {
    let store = Store::new(&[("f", "1,2,3,4,5,6,77,8")]);
    let cursor = store.cursor(r#"ptype t = Pfloat Plist(",", EOF) main = "f" :: pads t"#);
    let text = String::from_utf8(document(&cursor, &cursor.load())).unwrap();
    let with = |old: &str, new: &str| {
        assert!(text.contains(old), "{old} in {text}");
        internal::manifest(&cursor, text.replacen(old, new, 1))
    };
    for number in ["77", "7.7e1", "770E-1", "0.77e+2"] {
        assert!(with(",77.0,", &format!(",{number},")).unwrap().changes().is_empty(), "{number}");
    }
    for word in ["077", "+77", "77.", ".77e2", "-.5", "77e", "7.e1", "-", "NaN"] {
        let why = with(",77.0,", &format!(",{word},")).expect_err(word);
        assert!(why.contains(&format!(": expected a JSON value, found `{word},")), "{why}");
    }
    // Also where storing has no use for the value.
    for (old, new) in [
        (r#""complete":true"#, r#""complete":tru"#),
        (r#""warnings":[]"#, r#""warnings":[,}"#),
        (r#""num_errors":0"#, r#""num_errors":"#),
        (r#""error_msg":[]"#, r#""error_msg":["\q"]"#),
    ] {
        let why = with(old, new).expect_err(new);
        assert!(why.starts_with("1:") && why.contains(": expected a "), "{why}");
    }
}
