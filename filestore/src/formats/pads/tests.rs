use expect_test::{Expect, expect};
use proptest::prelude::*;

use crate::internal::{self, Span};
use crate::tests::{Store, seeded};
use crate::{ErrorKind, Value};

/// Reads each input as the type `t`. Validation, which builds no values, must agree.
fn check_in(source: &str, inputs: &[&str], expect: Expect) {
    let store = Store::new(&[]);
    let cursor = store.cursor(source);
    let shown = inputs.iter().map(|input| {
        store.write("f", input);
        let loaded = cursor.load();
        assert_eq!(cursor.validate().error_count(), loaded.metadata.error_count);
        store.show(&loaded).replace("contents: /f:", "  ")
    });
    expect.assert_eq(&shown.collect::<String>());
}

fn check(types: &str, inputs: &[&str], expect: Expect) {
    check_in(&format!("{types}\nmain = \"f\" :: pads t"), inputs, expect);
}

#[test]
fn numbers() {
    check(
        r#"ptype t = Pint * " " * Pfloat"#,
        &["-12 1.5e-3", "0 -.5", "7 2.", "1 3e", "x", "99999999999999999999 1"],
        expect![[r#"
            (-12, 0.0015)
            (0, -0.5)
            (7, 2.0)
            (1, 3.0)
              1:4: expected the end of the file, found `e` @1:11
            (0, 0.0)
              1:1: expected an integer, found `x` @1:11
            (0, 1.0)
              1:1: expected an integer that fits in 64 bits, found `99999999999999999999 1` @1:11
        "#]],
    );
}

#[test]
fn a_plus_sign_is_read_unless_ocaml_pads_would_not() {
    check(
        r#"ptype t = Pint * " " * Pfloat"#,
        &["+12 +.5e+1", "+ 1"],
        expect![[r#"
            (12, 5.0)
            (0, 1.0)
              1:1: expected an integer, found `+ 1` @1:11
        "#]],
    );
    check_in(
        r#"[%%pads {| ptype t = Pint |}] [%%forest {| main = "f" :: pads t |}]"#,
        &["+1"],
        expect![[r#"
            0
              1:1: expected an integer, found `+1` @1:22
        "#]],
    );
}

#[test]
fn crlf_is_named_where_ocaml_pads_expects_lf() {
    check_in(
        r#"[%%pads {| ptype t = Pint Plist("\n", EOF) |}] [%%forest {| main = "f" :: pads t |}]"#,
        &["1\r\n2\r\n"],
        expect![[r#"
            [1]
              1:2: expected `\n` or the end of the file, found CRLF; `$RE "\r?\n"$` matches both line ends @1:22
        "#]],
    );
}

#[test]
fn files_read_as_people_save_them() {
    let clean = "name\né,1\nb,2\n";
    let (crlf, mark) = (clean.replace('\n', "\r\n"), "\u{FEFF}");
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("{mark}{crlf}").encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let texts = [
        clean.into(),
        crlf.clone(),
        format!("{mark}{clean}"),
        clean.trim_end().into(),
        crlf.trim_end().into(),
        format!("{crlf}\r\n  \r\n"),
        format!("{crlf}\x1A"),
        clean.replacen('\n', "\r\n", 2),
    ];
    let files = texts.map(String::into_bytes).into_iter();
    let files: Vec<_> = files.chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]).collect();
    for rows in [
        r#"(Pstring(",") * Pint) Plist("\n", EOF)"#,
        r#"(Pstring(",") * Pint * "\n") Plist("", EOF)"#,
        r#"($RE "[^,]*"$ * "," * Pint) Plist($RE " *\n"$, EOF)"#,
    ] {
        let store = Store::new(&[]);
        let cursor =
            store.cursor(&format!("ptype t = \"name\\n\" * {rows}\nmain = \"f\" :: pads t"));
        for file in &files {
            store.write("f", file);
            assert_eq!(store.show(&cursor.load()), "[(\"é\", 1); (\"b\", 2)]\n", "{rows} {file:?}");
            assert!(cursor.validate().is_valid());
        }
    }
}

#[test]
fn what_is_not_read_is_named_as_the_cause() {
    check(
        r#"ptype t = Pint Plist("\n", EOF)"#,
        &["1\r2\r", "1\0\n\x002\0", "1\n\n2\n"],
        expect![[r#"
        [1]
          1:2: expected `\n` or the end of the file, found `\r2\r`; lines end in CR alone: save the text with LF or CRLF @1:11
        [1; 0]
          1:2: expected `\n` or the end of the file, found `\u{0}`; the text looks like UTF-16: save it as UTF-8 @1:11
          2:1: expected an integer, found `\u{0}2\u{0}`; the text looks like UTF-16: save it as UTF-8 @1:11
        [1; 0; 2]
          2:1: expected an integer, found a blank line @1:11
    "#]],
    );
}

#[test]
fn one_bad_cell_hides_no_other() {
    let row = r#"ptype row = { a : Pint; ","; b : Pstring(","); c : Pint }"#;
    let inputs = ["1,a,2\n?,b,?\n3,c\n4,d,5 6\n7,e,8\n"];
    check(
        &format!("{row}\nptype t = row Plist(\"\\n\", EOF)"),
        &inputs,
        expect![[r#"
        [{a = 1; b = "a"; c = 2}; {a = 0; b = "b"; c = 0}; {a = 3; b = ""; c = 0}; {a = 4; b = "d"; c = 5}; {a = 7; b = "e"; c = 8}]
          2:1: expected an integer, found `?,b,?` @1:19
          2:5: expected an integer, found `?` @1:52
          3:3: expected text that ends with `,`, found `c` @1:34
          4:6: expected `\n` or the end of the file, found ` 6` @2:11
    "#]],
    );
    check(
        &format!("{row}\nptype t = (row * \"\\n\") Plist(\"\", EOF)"),
        &inputs,
        expect![[r#"
        [{a = 1; b = "a"; c = 2}; {a = 0; b = "b"; c = 0}; {a = 3; b = ""; c = 0}; {a = 4; b = "d"; c = 5}; {a = 7; b = "e"; c = 8}]
          2:1: expected an integer, found `?,b,?` @1:19
          2:5: expected an integer, found `?` @1:52
          3:3: expected text that ends with `,`, found `c` @1:34
          4:6: expected `\n`, found ` 6` @2:18
    "#]],
    );
    check(
        r#"ptype t = Pint Plist(" ", "\n") Plist("", EOF)"#,
        &["1 x 3\ny 5\n6\n"],
        expect![[r#"
        [[1; 0; 3]; [0; 5]; [6]]
          1:3: expected an integer, found `x 3` @1:11
          2:1: expected an integer, found `y 5` @1:11
    "#]],
    );
}

#[test]
fn numbers_in_columns() {
    check(
        r#"ptype t = (Pint(3) * Pfloat(5) Plist("", "\n")) Plist("", EOF)"#,
        &["  1-10.5-3.25\n2    7  1.e2 \r\n", "1 2  x.5     \n  3  1\n  4\t 1.5\n"],
        expect![[r#"
            [(1, [-10.5; -3.25]); (2, [7.0; 100.0])]
            [(0, [0.0; 0.0]); (3, [0.0]); (4, [0.0])]
              1:1: expected an integer in 3 columns, found `1 2` @1:12
              1:4: expected a number in 5 columns, found `  x.5` @1:22
              1:9: expected a number in 5 columns, found only spaces @1:22
              2:4: expected a number in 5 columns before the line ends, found `  1` @1:22
              3:4: expected a number in 5 columns, found `\t 1.5`; a tab is no padding @1:22
        "#]],
    );
}

#[test]
fn parameters_and_messages() {
    let source = r#"ptype cell(most) = [n : Pint | $n <= most$ else $"more than " ^ string_of_int most$]
ptype row(most) = [all : cell(most) Plist(" ", "\n") | $List.length all > 1$ else warn "a lone cell"]
ptype t(most) = row(most) Plist("", EOF)
main = dir { most is "most" :: file; f is "f" :: pads t($int_of_string most$) }"#;
    let store = Store::new(&[("most", "5"), ("f", "1 6\n2\n7 3\n")]);
    expect![[r#"
        predicate: /f:1:3: more than 5
        predicate: /f:3:1: more than 5
        warning predicate: /f:2:1: a lone cell
    "#]]
    .assert_eq(&store.report(source));
}

#[test]
fn a_datatype_is_blamed_where_it_got_furthest() {
    check(
        r#"pdatatype v = Point of "point " * Pint * " " * Pint | Line of "line " * Pint | End of "end"
ptype t = v Plist("\n", EOF)"#,
        &["point 1 ?\nline x\nother\nline 2\n"],
        expect![[r#"
            [End (); End (); End (); Line 2]
              1:9: expected an integer, found `?` (no variant of `v` fits, and `Point` gets furthest) @1:48
              2:6: expected an integer, found `x` (no variant of `v` fits, and `Line` gets furthest) @1:73
              3:1: expected `end`, found `other` (no variant of `v` fits, and `End` is the last) @1:87
        "#]],
    );
}

#[test]
fn strings_stay_on_their_line() {
    let record = r#"ptype t = { a : Pstring(2); b : Pstring(","); c : Pstring($RE "\r?\n"$); $RE "\r?\n"$; rest : Pstring(EOF) }"#;
    check(
        record,
        &["abcd,ef\r\ng\nh", "a\r\nb,c\n", "éé\nb,c\n"],
        expect![[r#"
        {a = "ab"; b = "cd"; c = "ef"; rest = "g\nh"}
        {a = "a"; b = ""; c = ""; rest = "b,c\n"}
          1:1: expected 2 more bytes on this line, found `a` @1:17
        {a = "é"; b = ""; c = "é"; rest = "b,c\n"}
          1:2: expected text that ends with `,`, found `é` @1:33
    "#]],
    );
}

#[test]
fn literals_vanish_and_regexes_do_not() {
    check(
        "ptype comma = ','\nptype t = 1 * comma * $REd (\"[a-z]+\", \"z\")$ * { \";\" } * Pint * EOF",
        &["1,ab;2", "1,;2"],
        expect![[r#"
            ("ab", (), 2)
            ("z", (), 2)
              1:3: expected a match of `[a-z]+`, found `;2` @2:23
        "#]],
    );
}

#[test]
fn lists_end_at_a_count_a_literal_a_regex_or_the_end() {
    check(
        r#"ptype t = Pint Plist(",", EOF)"#,
        &["", "1,2", "1,2,", "1,,3", "1,x,3", "1;2"],
        expect![[r#"
            []
            [1; 2]
            [1; 2]
            [1; 0; 3]
              1:3: expected an integer, found `,3` @1:11
            [1; 0; 3]
              1:3: expected an integer, found `x,3` @1:11
            [1]
              1:2: expected `,` or the end of the file, found `;2` @1:11
        "#]],
    );
    check(
        r#"ptype t = Pint Plist("\n", 2)"#,
        &["1\n2", "1\n2\n", "1\n", "1", "1\n2\n3"],
        expect![[r#"
            [1; 2]
            [1; 2]
            [1]
              2:1: expected an integer, found the end of the file @1:11
            [1]
              1:2: expected 1 more item, after `\n`, found the end of the file @1:11
            [1; 2]
              2:2: expected the end of the file, found the end of the line @1:11
        "#]],
    );
    check(
        r#"ptype t = Pint Plist($RE " +"$, ";") Plist("", $RE "\n+"$)"#,
        &["1  2;;3;\n\n", "1 2"],
        expect![[r#"
            [[1; 2]; []; [3]]
            [[1; 2]]
              1:4: expected a match of ` +` or `;`, found the end of the file @1:11
        "#]],
    );
    check(
        r#"ptype t = $RE "[a-z]*"$ Plist(",", 3)"#,
        &["a,,", ",,c"],
        expect![[r#"
        ["a"; ""; ""]
        [""; ""; "c"]
    "#]],
    );
    check(
        r#"ptype t = Pstring(0) Plist("", EOF)"#,
        &["a"],
        expect![[r#"
        []
          1:1: expected an item or the end of the file, found `a` @1:11
    "#]],
    );
}

#[test]
fn ocaml_pads_treats_the_ends_of_lists_differently() {
    check_in(
        r#"[%%pads {| ptype t = { a : Pint Plist(" ", 2); b : Pint Plist(",", "\n"); "\n" } |}] [%%forest {| main = "f" :: pads t |}]"#,
        &["1 2 3,4\n"],
        expect![[r#"
            {a = [1; 2]; b = [3; 4]}
        "#]],
    );
}

#[test]
fn a_datatype_takes_its_first_variant_without_errors_or_else_its_last() {
    check(
        r#"pdatatype v = Small of [n : Pint | $n < 10$] * "\n" | Real of Pfloat * "\n" | Named of "n=" * Pstring("\n")
ptype t = v Plist("", EOF)"#,
        &["1\n10\n1.5\nn=x\n", "1\n?\n2\n!\n"],
        expect![[r#"
            [Small 1; Real 10.0; Real 1.5; Named "x"]
            [Small 1; Named "?"; Small 2; Named "!"]
              2:1: expected `n=`, found `?` (no variant of `v` fits, and `Named` is the last) @1:88
              4:1: expected `n=`, found `!` (no variant of `v` fits, and `Named` is the last) @1:88
        "#]],
    );
}

#[test]
fn expressions_see_earlier_fields() {
    check(
        r#"ptype t = { quote : Pstring(1); text : Pstring($RE quote$); Pstring(1); size : [n : Pint | $n = String.length text && text_md.pads_num_errors = 0$] }"#,
        &["'ab'2", "/a'b/3", "'ab'3", "(a"],
        expect![[r#"
            {quote = "'"; text = "ab"; size = 2}
            {quote = "/"; text = "a'b"; size = 3}
            {quote = "'"; text = "ab"; size = 3}
            predicate: /f:1:5: the condition does not hold for `3` @1:93
            ?
            expression: /f:1:2: the expression failed: the pattern is not valid: unclosed group @1:49
            (incomplete)
        "#]],
    );
}

#[test]
fn hopeless_types_end_in_an_error() {
    let store = Store::new(&[("f", &"a".repeat(60))]);
    for types in [
        r#"pdatatype t = A of $RE (String.make 0 'x')$ * t"#,
        r#"pdatatype t = A of "a" * t * "b" | B of "a" * t * "c" | C of "a""#,
    ] {
        let report = store.cursor(&format!("{types}\nmain = \"f\" :: pads t")).validate();
        assert_eq!(report.groups[0].first[0].kind, ErrorKind::Limit);
    }
    store.write("f", "x\n".repeat(5_000));
    let cursor = store
        .cursor("ptype t = (Pint * Pstring(\"\\n\")) Plist(\"\", EOF)\nmain = \"f\" :: pads t");
    assert_eq!(cursor.validate().error_count(), super::read::MAX_FLAWS + 1);
}

/// Each value's span holds its text, inside its parent's and after its neighbour's.
fn check_spans(value: &Value, span: &Span, text: &[u8]) {
    let parts: Vec<&Value> = match value {
        Value::Tuple(parts) | Value::List(parts) => parts.iter().collect(),
        Value::Record(fields) => fields.iter().map(|field| field.1).collect(),
        Value::Variant(_, argument) => vec![argument],
        _ => Vec::new(),
    };
    let own = String::from_utf8_lossy(&text[span.bytes.clone()]);
    match value {
        Value::String(bytes) => assert_eq!(*bytes, own.as_bytes()),
        Value::Int(number) if span.failures == 0 => assert_eq!(own.parse(), Ok(*number)),
        Value::Float(number) if span.failures == 0 => assert_eq!(own.parse(), Ok(*number)),
        _ => {}
    }
    assert_eq!(parts.len(), span.parts.len());
    let mut at = span.bytes.start;
    for (value, part) in parts.into_iter().zip(&span.parts) {
        assert!(at <= part.bytes.start && part.bytes.end <= span.bytes.end);
        at = part.bytes.end;
        check_spans(value, part, text);
    }
}

#[test]
fn spans_cover_their_values_in_any_text() {
    let cursor = Store::new(&[]).cursor(
        r#"pdatatype cell = N of [n : Pint | $n > 0$] * " " | F of Pfloat * Pstring(1) | S of Pstring(" ")
ptype row = { key : $RE "[a-b]*"$; cells : cell Plist(",", "\n") }
ptype t = row Plist("", EOF)
main = pads t"#,
    );
    proptest!(seeded(300), |(text in prop::collection::vec(prop::sample::select(&b"ab01 ,.-\n"[..]), 0..24))| {
        let (value, span) = internal::spans(&cursor, &text).unwrap();
        // The last line is given the end that it lacks.
        check_spans(&value, &span, &[&text[..], b"\n"].concat());
    });
}
