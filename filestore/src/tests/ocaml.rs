//! Loading in a `.ml` file, which follows the compiled program.

use expect_test::{Expect, expect};

use super::Store;
use crate::Value;

fn check(files: &[(&str, &str)], specs: &[&str], expect: Expect) {
    let store = Store::new(files);
    let loaded = |spec| store.cursor(&format!("[%%forest {{| main = {spec} |}}]")).load();
    expect.assert_eq(&specs.iter().map(|spec| store.show(&loaded(spec))).collect::<String>());
}

fn check_pads(cases: &[(&str, &str)], expect: Expect) {
    let shown = cases.iter().map(|(pads, text)| {
        let store = Store::new(&[("f", text)]);
        let source =
            format!(r#"[%%pads {{| ptype t = {pads} |}}] [%%forest {{| main = "f" :: pads t |}}]"#);
        store.show(&store.cursor(&source).load())
    });
    expect.assert_eq(&shown.collect::<String>());
}

#[test]
fn expressions_see_no_last_newline_but_the_value_keeps_it() {
    check(
        &[("a", "b\n"), ("b", "B\n\n")],
        &[
            r#"directory { a is "a" :: file; b is $a$ :: file where $this = "B\n"$ }"#,
            r#"directory { a is <[f :: file option | f <- $["a"]$]>; b is $Option.get (List.hd a)$ :: file }"#,
        ],
        expect![[r#"
            {a = "b\n"; b = "B\n\n"}
            {a = <>; b = "B\n\n"}
        "#]],
    );
}

#[test]
fn guards_reverse_lists_and_see_loaded_items() {
    check(
        &[("a", "b"), ("b", "c"), ("c", "C")],
        &[
            r#"[f :: file | f <- $["a"; "b"; "c"]$, $f_att.size > 0$]"#,
            r#"[f :: file | f <- $["a"; "b"; "c"]$, $f_att.size > 0$, $f_att.size < 2$]"#,
            r#"[f :: file | f <- matches GL "*", $f = "c"$]"#,
            r#"[f :: file | f <- $["a"; "z"]$, $f_md.num_errors = 0$]"#,
        ],
        expect![[r#"
            ["C"; "c"; "b"]
            ["b"; "c"; "C"]
            ["C"]
            ["c"]
        "#]],
    );
}

#[test]
fn paths_kinds_and_ints() {
    check(
        &[("4", "x"), ("ascii", "ab"), ("other", "é")],
        &[
            r#""/4" :: file"#,
            r#"$string_of_int (max_int / 1000000000000000000)$ :: file"#,
            r#"[f :: file | f <- matches GL "*", $get_kind f_att = AsciiK$]"#,
            r#"[path :: file | path <- $["4"]$]"#,
        ],
        expect![[r#"
            "x"
            "x"
            ["ab"]
            ["x"]
            expression: : the compiled program would load what follows from the value of `path`: rename it @1:37
        "#]],
    );
}

#[test]
fn a_link_to_nowhere_is_none_and_survives_a_store() {
    let store = Store::new(&[]);
    std::os::unix::fs::symlink("nowhere", store.root.join("f")).unwrap();
    let source = r#"[%%forest {| main = "f" :: link option |}]"#;
    store.check(
        source,
        expect![[r#"
        None
    "#]],
    );
    assert_eq!(store.edit(source, &[]), "");
    assert!(store.root.join("f").is_symlink());
}

#[test]
fn pads_reads_line_by_line() {
    check_pads(
        &[
            (r#"$RE "[^,]*"$ * Pstring(2) * Pint"#, "ab\nc\n1"),
            (r#"Pint * $RE "\n+"$ * Pint"#, "1\n\n2"),
            (r#"Pfloat * $RE ".*"$"#, "1e3"),
            ("Pfloat", "1.5E+03"),
            ("Pint", "4611686018427387904"),
            (r#"Pint Plist("\n", 2)"#, "1\n2"),
        ],
        expect![[r#"
            ("ab\n", "c\n", 1)
            (1, "\n", 0)
            contents: /f:2:1: expected an integer, found a blank line @1:42
            (1.0, "e3")
            1500.0
            0
            contents: /f:1:1: expected an integer that fits in 63 bits, found `4611686018427387904` @1:22
            [1; 2]
            contents: /f:2:2: expected a separator after the last item too: `\n`, found the end of the file @1:22
        "#]],
    );
}

#[test]
fn a_pads_file_has_lines_that_end_alike() {
    let list = r#"Pint Plist("\r\n", EOF)"#;
    check_pads(
        &[(list, ""), (list, "1\n2\r\n3\n")],
        expect![[r#"
        []
        contents: /f: the file is empty, and OCaml PADS fails on that with any type @1:77
        [1; 2; 3]
    "#]],
    );
    let store = Store::new(&[("f", "1\n2\r\n3\n")]);
    let source =
        format!(r#"[%%pads {{| ptype t = {list} |}}] [%%forest {{| main = "f" :: pads t |}}]"#);
    let numbers = |all: &[i128]| Value::List(all.iter().map(|&it| Value::Int(it)).collect());
    assert_eq!(store.edit(&source, &[("", numbers(&[1, 20, 3]))]), "");
    assert!(store.edit(&source, &[("", numbers(&[1, 20, 3, 4]))]).contains("mixes LF and CRLF"));
    assert_eq!(store.read("f"), b"1\n20\r\n3\n");
}
