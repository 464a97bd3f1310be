//! PADS and binary files.

use expect_test::expect;

use super::*;

/// The outcome of each edit of a file with the PADS type `t`.
pub fn each(types: &str, text: &[u8], edits: &[(&str, &str)]) -> String {
    let cases: Vec<_> = edits.iter().map(std::slice::from_ref).collect();
    outcomes(&format!("{types}\nmain = \"f\" :: pads t"), &[("f", text)], &cases)
}

#[test]
fn a_number_keeps_its_column_and_its_spelling() {
    let types = r#"ptype t = { $RE " *"$; x : Pfloat; $RE "[^\n]*\n"$ }"#;
    for (old, value, new) in [
        ("   23.0000  | a", "131", "  131.0000  | a"),
        ("   23.0000  | a", "0.5", "    0.5000  | a"),
        ("   23.0000  | a", "0.123456", "  0.123456  | a"),
        ("58.3900    | a", "5", "5.0000     | a"),
        ("58.3900    | a", "-1000", "-1000.0000 | a"),
        ("58.3900  | a", "123456", "123456.0 | a"),
        ("1.0  | a", "0.123456789", "0.123456789 | a"),
        ("1.50E+03 a", "0.025", "2.50E-02 a"),
        ("23 a", "7", "7 a"),
        ("2. a", "7", "7. a"),
        ("1.0 a", "-0", "-0.0 a"),
        ("1.0 a", "1e300", "1e300 a"),
    ] {
        let outcome = each(types, format!("{old}\r\n").as_bytes(), &[("x", value)]);
        assert_eq!(outcome, format!("f = \"{new}\\r\\n\"\n"));
    }
    let literal = r#"ptype t = { a : Pint; "   "; b : Pint; ","; c : Pint }"#;
    assert_eq!(each(literal, b"1   2,007", &[("b", "200")]), "f = \"1   200,007\"\n");
    assert_eq!(each(literal, b"1   2,007", &[("c", "12")]), "f = \"1   2,012\"\n");
}

#[test]
fn what_would_not_load_back_is_refused() {
    let types = r#"ptype t = { a : Pstring(3); b : Pstring(","); c : [n : Pint | $n < 10$]; d : $RE "[a-z]*"$; ";"; e : Pfloat Plist(" ", 2) }"#;
    let edits = [
        ("a", r#""long""#),
        ("a", r#""x""#),
        ("b", r#""x,y""#),
        ("c", "10"),
        ("c", "1.5"),
        ("c", "99999999999999999999"),
        ("d", r#""aB""#),
        ("e", "[1]"),
        ("e[1]", r#"{"$float": "inf"}"#),
        ("", r#"{"a": "abc", "bb": ""}"#),
    ];
    expect![[r#"
        round-trip: /f: .a: `long` has 4 bytes, but its column has 3: shorten it
        --
        round-trip: /f: .a: `x` has 1 byte, but its column has 3: pad it
        --
        round-trip: /f: .b: `x,y` holds its own terminator, `,`
        --
        invalid: /f:1:6: it would load with an error: the condition does not hold for `10`
        --
        shape: /f: .c: expected an integer, found 1.5
        --
        round-trip: /f: .c: 99999999999999999999 cannot be written: `Pint` has 64 bits, and `Pfloat` is finite
        --
        round-trip: /f: .d: the string `aB` would load back as the string `a`
        --
        round-trip: /f: .e: expected exactly 2 items, found 1
        --
        round-trip: /f: .e[1]: inf cannot be written: `Pint` has 64 bits, and `Pfloat` is finite
        --
        shape: /f: there is no field `bb`; did you mean `b`?
    "#]].assert_eq(&each(types, b"abcd,1x;1 2", &edits));
}

#[test]
fn items_and_variants_come_and_go() {
    let types = r#"pdatatype row = Pair of { key : Pstring("="); $RE " *"$; n : Pint; $REd ("( #[a-z]*)?\r?\n", "\n")$ } | Note of Pstring("\r\n")
ptype t = row Plist("", EOF)"#;
    let [a, b, c] = [("a", 1), ("b", 2), ("c", 30)]
        .map(|(key, n)| format!(r#"{{"Pair": {{"n": {n}, "key": "{key}"}}}}"#));
    let lists = [
        format!("[{b}]"),
        format!("[{c}, {a}, {b}]"),
        format!("[{a}, {b}, {c}]"),
        format!("[{}]", b.replace('2', "5")),
    ];
    let mut edits: Vec<_> = lists.iter().map(|it| ("", it.as_str())).collect();
    edits.extend([
        ("", "[]"),
        ("[0]", r#"{"Note": "none"}"#),
        ("[0]", r#"{"Note": "x=1"}"#),
        ("[0]", r#"{"Not": ""}"#),
    ]);
    expect![[r#"
        f = "b=   2\r\n"
        --
        f = "c=30\r\na=  01 #one\r\nb=   2\r\n"
        --
        f = "a=  01 #one\r\nb=   2\r\nc=  30\r\n"
        --
        f = "b=   5\r\n"
        --
        f = ""
        --
        f = "none\r\nb=   2\r\n"
        --
        round-trip: /f: [0]: `Note` would load back as `Pair`
        --
        shape: /f: [0]: expected the constructor `Pair` or `Note` with its argument, found a record with `Not`
    "#]].assert_eq(&each(types, b"a=  01 #one\r\nb=   2\r\n", &edits));

    let types = r#"ptype t = Pint Plist($RE ", *"$, ";") Plist("\n", EOF)"#;
    let edits = [
        ("[0]", "[1, 3]"),
        ("[0]", "[1, 2, 3, 4]"),
        ("[0]", "[]"),
        ("[1]", "[7, 8]"),
        ("", "[[1, 2, 3], [], [9]]"),
    ];
    expect![[r#"
        f = "1, 3;\n;\n"
        --
        f = "1, 02,3, 4;\n;\n"
        --
        f = ";\n;\n"
        --
        f = "1, 02,3;\n7,8;\n"
        --
        f = "1, 02,3;\n;\n9;\n"
    "#]]
    .assert_eq(&each(types, b"1, 02,3;\n;\n", &edits));
}

#[test]
fn a_new_line_gets_an_end_even_where_the_type_can_do_without() {
    for end in [r"\n|\z", r"\n?"] {
        let types = format!(r#"ptype t = {{ n : Pint; $RE {end:?}$ }} Plist("", EOF)"#);
        let edits = [("", r#"[{"n": 1}, {"n": 3}, {"n": 2}]"#)];
        assert_eq!(each(&types, b"1\n2", &edits), "f = \"1\\n3\\n2\"\n");
    }
    let types = r#"ptype t = { n : Pint; $RE "\n|\\z"$ } Plist("", EOF)"#;
    let edits = [("", r#"[{"n": 1}, {"n": 2}, {"n": 3}]"#)];
    assert_eq!(each(types, b"1\n2", &edits), "f = \"1\\n2\\n3\\n\"\n");
}

#[test]
fn lists_in_ocaml_pads_end_in_their_own_way() {
    let source = r#"[%%pads {| ptype t = { a : Pint Plist(" ", 2); b : Pint Plist(",", "\n"); "\n" } |}] [%%forest {| main = "f" :: pads t option |}]"#;
    let cases: [&[_]; 3] = [&[("b", "[3, 4, 5]")], &[("b", "[4]")], &[("b", "[]")]];
    expect![[r#"
        f = "1 2 3,4,5\n"
        --
        f = "1 2 4\n"
        --
        f = "1 2 \n\n"
    "#]]
    .assert_eq(&outcomes(source, &[("f", b"1 2 3,4\n")], &cases));
    expect![[r#"
        f = "1 2 3,\n\n"
    "#]]
    .assert_eq(&outcomes(source, &[], &[&[("", r#"{"a": [1, 2], "b": [3]}"#)]]));
}

#[test]
fn latin1_stays_latin1() {
    let types = r#"ptype t = Pstring("\n") Plist("", EOF)"#;
    let edits = [("[1]", r#""über""#), ("[1]", r#"{"$latin1": "ü"}"#), ("[1]", r#""€""#)];
    expect![[r#"
        f = "caf\xE9\n\xFCber\n"
        --
        f = "caf\xE9\n\xFC\n"
        --
        round-trip: /f: the file is in Latin-1, which cannot hold `€`
    "#]]
    .assert_eq(&each(types, b"caf\xE9\nx\n", &edits));
    assert_eq!(each(types, "é\nx\n".as_bytes(), &edits[..1]), "f = \"é\\nüber\\n\"\n");
}

#[test]
fn an_error_that_no_change_touches_stays() {
    let types = r#"ptype t = { n : Pint; Pstring("\n") } Plist("", EOF)"#;
    expect![[r#"
        --
        f = "100 a\n*** b\n"
    "#]]
    .assert_eq(&each(types, b"1 a\n*** b\n", &[("[0].n", "1"), ("[0].n", "100")]));
}

#[test]
fn binary_numbers_keep_their_width_and_order() {
    let source = r#"import "h.layout" main = "f" :: binary H"#;
    let layout = b"struct H { a : U16Be, b : S8, c : F32Le }";
    let cases: [&[_]; 4] =
        [&[("a", "16706"), ("b", "-1")], &[("b", "128")], &[("c", "0.1")], &[("a", "-1")]];
    expect![[r#"
        f = "AB\xFFdefg"
        --
        round-trip: /f: .b: expected -128 to 127, found 128
        --
        round-trip: /f: .c: a float of 32 bits cannot hold 0.1: the nearest is 0.10000000149011612
        --
        round-trip: /f: .a: expected 0 to 65535, found -1
    "#]]
    .assert_eq(&outcomes(source, &[("f", b"abcdefg"), ("h.layout", layout)], &cases));
}

#[test]
fn moved_items_take_their_text_along_and_changed_ones_leave_it() {
    let types = r#"ptype t = { id : Pint; ","; v : Pfloat; $RE "[^\n]*"$ } Plist("\n", EOF)"#;
    let list = |items: &[(u8, f64)]| {
        let items = items.iter().map(|(id, v)| format!(r#"{{"id": {id}, "v": {v}}}"#));
        format!("[{}]", items.collect::<Vec<_>>().join(","))
    };
    let lists = [
        list(&[(2, 2.5), (3, 3.5), (4, 4.0)]),
        list(&[(3, 3.5), (2, 2.5), (1, 1.5)]),
        list(&[(3, 3.5), (1, 1.5)]),
        list(&[(2, 1.5), (3, 2.5), (4, 3.5)]),
    ];
    let edits: Vec<_> = lists.iter().map(|it| ("", it.as_str())).collect();
    expect![[r#"
        f = "2,2.500 # bern\n3,3.5e0 | 2024\n4,4.0\n"
        --
        f = "3,3.5e0 | 2024\n2,2.500 # bern\n1,1.50 # oslo\n"
        --
        f = "3,3.5e0 | 2024\n1,1.50 # oslo\n"
        --
        f = "2,1.50 # oslo\n3,2.500 # bern\n4,3.5e0 | 2024\n"
    "#]]
    .assert_eq(&each(types, b"1,1.50 # oslo\n2,2.500 # bern\n3,3.5e0 | 2024\n", &edits));

    let types = r#"ptype t = { n : Pint; $RE "[^\n]*"$ } Plist("\n", EOF)"#;
    let raised = each(types, b"1 a\n2 b\n3 c\n", &[("", r#"[{"n": 2}, {"n": 3}, {"n": 4}]"#)]);
    assert!(raised.contains("unclear whether the items have moved or changed"), "{raised}");
}

#[test]
fn text_that_does_not_fit_never_passes_to_another_item() {
    let types = r#"ptype t = { n : Pint; ","; v : Pint } Plist("\n", EOF)"#;
    let edits = [
        ("", r#"[{"n": 1, "v": 2}]"#),
        ("", r#"[{"n": 1, "v": 2}, {"n": 3, "v": 4}, {"n": 5, "v": 6}]"#),
        ("", r#"[{"n": 3, "v": 4}]"#),
    ];
    let moved = each(types, b"1,2\n3,4 # bern\n", &edits);
    let mended = each(r#"ptype t = { v : Pint; "\n" }"#, b"warm\n", &[("v", "4")]);
    expect![[r#"
        f = "1,2\n"
        --
        f = "1,2\n3,4 # bern\n5,6\n"
        --
        f = "3,4 # bern\n"
        invalid: /f:1:2: it would load with an error: expected `\n`, found `warm`; the file has text that does not fit its type: mend that by hand first
    "#]].assert_eq(&(moved + &mended));
}

#[test]
fn an_item_is_known_by_its_strings_and_arithmetic_moves_none() {
    let types = r#"ptype t = { k : Pstring("="); v : Pint; $RE "[^\n]*"$ } Plist("\n", EOF)"#;
    let edits = [
        ("", r#"[{"k": "a", "v": 7}, {"k": "b", "v": 0}, {"k": "c", "v": 0}]"#),
        ("", r#"[{"k": "x", "v": 0}, {"k": "y", "v": 0}, {"k": "c", "v": 5}, {"k": "b", "v": 5}]"#),
        ("", r#"[{"k": "a", "v": 3}]"#),
    ];
    expect![[r#"
        f = "a=7 #a\nb=0 #b\nc=0 #c\n"
        --
        f = "x=0\ny=0\nc=5 #c\nb=5 #b\n"
        --
        f = "a=3 #a\n"
    "#]]
    .assert_eq(&each(types, b"c=0 #c\nb=0 #b\na=1 #a\n", &edits));

    let types = r#"ptype t = { x : Pint; " "; y : Pint; $RE "[^\n]*"$ } Plist("\n", EOF)"#;
    for (old, new) in [([1, 2, 7], [2, 4, 14]), ([1, 2, 3], [3, 4, 5])] {
        let text = |[a, b, c]: [u8; 3]| format!("{a} {a}0 low\n{b} {b}0 mid\n{c} {c}0 high\n");
        let value = format!("[{}]", new.map(|n| format!(r#"{{"x": {n}, "y": {n}0}}"#)).join(","));
        assert_eq!(
            each(types, text(old).as_bytes(), &[("", &value)]),
            format!("f = {:?}\n", text(new))
        );
    }
}
