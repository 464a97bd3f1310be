use std::fmt::Write;

use expect_test::{Expect, expect};

use super::Pair;
use crate::compare::{Settings, Verdict};

/// Each case is `OLD => NEW`, and the definitions are for all. A witness must hold on the disk.
fn check(definitions: &str, cases: &[&str], expected: Expect) {
    let mut text = String::new();
    for case in cases {
        let (old, new) = case.split_once("=>").unwrap();
        let pair = Pair::new(&format!("old = {old}\nnew = {new}\n{definitions}")).unwrap();
        let scratch = tempfile::tempdir().unwrap();
        let found = pair.compare(Settings {
            scratch: Some(&scratch.path().join("old")),
            ..Settings::default()
        });
        if let Some(witness) = &found.witness {
            witness.write(&scratch.path().join("witness"), pair.specs.each_ref()).expect(case);
        }
        writeln!(text, "{}: {case}", found.verdict.name()).unwrap();
        for reason in &found.reasons {
            let mark = if reason.verdict == Verdict::Breaks { '-' } else { '?' };
            writeln!(text, "  {mark} {}", reason.message).unwrap();
        }
    }
    expected.assert_eq(&text);
}

#[test]
fn paths_options_and_fences() {
    let cases = [
        r#"dir { a is "a" :: file } => dir { other is <"./a" :: file> }"#,
        r#"dir { a is "a" :: file } => dir { a is "a" :: dir {}; b is "b" :: text; c is "c" :: absent }"#,
        r#"dir { a is "a" :: file } => dir { a is "a" :: file; b is "b" :: file option }"#,
        r#"dir { a is "a" :: file } only => dir { a is "a" :: any; b is "b" :: file option }"#,
        r#"dir { a is "a" :: file } only => dir { a is "a" :: file; b is ".b" :: file option }"#,
        r#"dir { a is "a" :: file } => dir { a is "a" :: file } only"#,
        r#"dir { a is "a" :: file; b is "b" :: any } only => dir { a is "a" :: file } only"#,
        r#""a/b" :: file => dir { a is "a" :: dir { b is "b" :: any } }"#,
        r#""a" :: file => "a/b" :: absent"#,
        r#""a/b" :: file option => "a" :: dir { b is "b" :: file option } option"#,
        r#"dir { a is "a" :: link; b is "a" :: file } => "a" :: file"#,
        r#""a" :: link => "a" :: file"#,
        r#"dir { a is "a" :: file; b is "a" :: dir {} } => "c" :: file"#,
        r#"[f :: any | f <- matches GL "a/a"] => "a/a" :: any option"#,
        r#""../a" :: text => "../a" :: file"#,
    ];
    check(
        "",
        &cases,
        expect![[r#"
            fits: dir { a is "a" :: file } => dir { other is <"./a" :: file> }
            breaks: dir { a is "a" :: file } => dir { a is "a" :: dir {}; b is "b" :: text; c is "c" :: absent }
              - `a` could be a file, and must now be a directory
              - `b` is now required
              - `c` is no longer allowed
            breaks: dir { a is "a" :: file } => dir { a is "a" :: file; b is "b" :: file option }
              - `b` could be anything, and must now be a file
            fits: dir { a is "a" :: file } only => dir { a is "a" :: any; b is "b" :: file option }
            breaks: dir { a is "a" :: file } only => dir { a is "a" :: file; b is ".b" :: file option }
              - `.b` could be anything, and must now be a file
            breaks: dir { a is "a" :: file } => dir { a is "a" :: file } only
              - other entries are no longer allowed in the folder
            breaks: dir { a is "a" :: file; b is "b" :: any } only => dir { a is "a" :: file } only
              - `b` is no longer allowed
            fits: "a/b" :: file => dir { a is "a" :: dir { b is "b" :: any } }
            fits: "a" :: file => "a/b" :: absent
            breaks: "a/b" :: file option => "a" :: dir { b is "b" :: file option } option
              - `a` could be a file, and must now be a directory
            fits: dir { a is "a" :: link; b is "a" :: file } => "a" :: file
            breaks: "a" :: link => "a" :: file
              - `a` could be a link to a directory, and must now be a file
            fits: dir { a is "a" :: file; b is "a" :: dir {} } => "c" :: file
            breaks: [f :: any | f <- matches GL "a/a"] => "a/a" :: any option
              - `a/a` is now sought where links may form a cycle
            fits: "../a" :: text => "../a" :: file
        "#]],
    );
}

#[test]
fn letter_case() {
    let cases = [
        r#"nocase "a" :: text => nocase "A" :: file"#,
        r#"nocase "a" :: file => "a" :: file"#,
        r#""a" :: file => nocase "a" :: file"#,
        r#"dir { a is "a" :: file } only => dir { a is nocase "A" :: file } only"#,
        r#"dir { a is nocase "a.md" :: file } only => dir { a is [f :: file | f <- matches RE "(?i)a.md"] } only"#,
        r#"dir { a is nocase "ss" :: file } only => dir { a is [f :: file | f <- matches RE "[sS]+"] } only"#,
    ];
    check(
        "",
        &cases,
        expect![[r#"
        fits: nocase "a" :: text => nocase "A" :: file
        breaks: nocase "a" :: file => "a" :: file
          - `a` is now required
        breaks: "a" :: file => nocase "a" :: file
          - a path such as `A` could be anything, and must now be a file
          - `a` is now sought in any letter case, so no other entry may differ from it only in that
        fits: dir { a is "a" :: file } only => dir { a is nocase "A" :: file } only
        fits: dir { a is nocase "a.md" :: file } only => dir { a is [f :: file | f <- matches RE "(?i)a.md"] } only
        unknown: dir { a is nocase "ss" :: file } only => dir { a is [f :: file | f <- matches RE "[sS]+"] } only
          ? other entries are no longer allowed in the folder
    "#]],
    );
}

#[test]
fn patterns() {
    let cases = [
        r#"[f :: file | f <- matches GL "*.log"] => [g :: file | g <- matches RE "[0-9]+[.]log"]"#,
        r#"[f :: file | f <- matches RE "[0-9]+[.]log"] => [f :: file | f <- matches GL "*.log"]"#,
        r#"[f :: file | f <- matches GL "*.log"] => [f :: file | f <- matches RE ".*[.]log"]"#,
        r#"[f :: file | f <- matches GL "*.log"] => "a.log" :: file option"#,
        r#"[f :: file | f <- matches GL "*.{a,b}"] => dir { a is [f :: file | f <- matches GL "*.a"]; b is [f :: any | f <- matches GL "*.b"] }"#,
        r#"dir { a is [f :: any | f <- matches GL "*.{a,b}"] } only => dir { a is [f :: any | f <- matches GL "*.a"] } only"#,
        r#"[f :: text | f <- matches GL "**/*.txt"] => [f :: file | f <- matches GL "doc/**/*.txt"]"#,
        r#"[f :: text | f <- matches GL "**/*.txt"] => [f :: file | f <- matches GL "**/a*.txt"]"#,
        r#"[f :: text | f <- matches GL "*.txt"] => [f :: file | f <- matches GL "**/*.txt"]"#,
        r#"[f :: file | f <- matches GL "*"] => [f :: file | f <- matches GL "*", $f <> "a"$]"#,
        r#"[f :: file | f <- matches GL "*", $f <> "a"$] => [f :: file | f <- matches GL "*"]"#,
        r#"[f :: file | f <- $["a"; "b"]$] => "b" :: file"#,
    ];
    check(
        "",
        &cases,
        expect![[r#"
            fits: [f :: file | f <- matches GL "*.log"] => [g :: file | g <- matches RE "[0-9]+[.]log"]
            breaks: [f :: file | f <- matches RE "[0-9]+[.]log"] => [f :: file | f <- matches GL "*.log"]
              - a path such as `x.log` could be anything, and must now be a file
            breaks: [f :: file | f <- matches GL "*.log"] => [f :: file | f <- matches RE ".*[.]log"]
              - a path such as `.log` could be anything, and must now be a file
            fits: [f :: file | f <- matches GL "*.log"] => "a.log" :: file option
            fits: [f :: file | f <- matches GL "*.{a,b}"] => dir { a is [f :: file | f <- matches GL "*.a"]; b is [f :: any | f <- matches GL "*.b"] }
            breaks: dir { a is [f :: any | f <- matches GL "*.{a,b}"] } only => dir { a is [f :: any | f <- matches GL "*.a"] } only
              - other entries are no longer allowed in the folder
            breaks: [f :: text | f <- matches GL "**/*.txt"] => [f :: file | f <- matches GL "doc/**/*.txt"]
              - a path such as `doc/x/x.txt` could be anything, and must now be a file
            fits: [f :: text | f <- matches GL "**/*.txt"] => [f :: file | f <- matches GL "**/a*.txt"]
            breaks: [f :: text | f <- matches GL "*.txt"] => [f :: file | f <- matches GL "**/*.txt"]
              - a path such as `x/x.txt` could be anything, and must now be a file
            fits: [f :: file | f <- matches GL "*"] => [f :: file | f <- matches GL "*", $f <> "a"$]
            breaks: [f :: file | f <- matches GL "*", $f <> "a"$] => [f :: file | f <- matches GL "*"]
              - a path such as `x` could be a directory, and must now be a file
            fits: [f :: file | f <- $["a"; "b"]$] => "b" :: file
        "#]],
    );
}

#[test]
fn recursion() {
    let definitions = r#"
        texts = dir { a is "a" :: text; more is [f :: texts | f <- matches GL "d*"] }
        files = dir { a is "a" :: file; more is [f :: files | f <- matches GL "d*"] }
        even = dir { a is "a" :: text; more is [f :: odd | f <- matches GL "d*"] }
        odd = dir { a is "a" :: file; more is [f :: even | f <- matches GL "d*"] }
        chain = "s" :: chain option
        deep(n) = dir { a is "a" :: text where $n >= 0$; more is "d" :: deep($n + 1$) option }
        wide(n) = dir { a is "a" :: file where $n >= 0$; more is "d" :: wide($n + 1$) option }
        type tree = { size : int; parts : tree list }
        type loose = { size : float; parts : loose list option }"#;
    let cases = [
        "texts => files",
        "texts => even",
        "even => texts",
        "dir {} => chain",
        "deep(0) => wide(0)",
        "json tree => json loose",
        "json loose => json tree",
    ];
    check(
        definitions,
        &cases,
        expect![[r#"
        fits: texts => files
        fits: texts => even
        breaks: even => texts
          - a path such as `d/a` was any file and is now text
        breaks: dir {} => chain
          - `s` is now gone through in a recursion, which a link can make endless
        fits: deep(0) => wide(0)
        fits: json tree => json loose
        breaks: json loose => json tree
          - `size` in the file was any number and is now a whole number
          - `parts` in the file is now required
    "#]],
    );
}

#[test]
fn wrappers() {
    let cases = [
        r#""a" :: gzip text => "a" :: file"#,
        r#""a" :: gzip text => "a" :: gzip file"#,
        r#""a" :: gzip text => "a" :: zstd text"#,
        r#""a" :: gzip text option => "a" :: gzip (file option)"#,
        r#"zip ("a" :: json int) => zip ("a" :: json float)"#,
        r#""a" :: gzip (tar ("b" :: file)) => "a" :: gzip (tar (dir { b is "b" :: file } only))"#,
        r#""a" :: zip ("b" :: json float) => "a" :: zip ("b" :: json int)"#,
    ];
    check(
        "",
        &cases,
        expect![[r#"
            fits: "a" :: gzip text => "a" :: file
            fits: "a" :: gzip text => "a" :: gzip file
            breaks: "a" :: gzip text => "a" :: zstd text
              - `a` must now be a zstd file
            fits: "a" :: gzip text option => "a" :: gzip (file option)
            fits: zip ("a" :: json int) => zip ("a" :: json float)
            breaks: "a" :: gzip (tar ("b" :: file)) => "a" :: gzip (tar (dir { b is "b" :: file } only))
              - other entries are no longer allowed in `a`
            breaks: "a" :: zip ("b" :: json float) => "a" :: zip ("b" :: json int)
              - `a/b` was any number and is now a whole number
        "#]],
    );
}

#[test]
fn documents() {
    let definitions = r#"
        type either = Number of int | Word of string
        type more = Text of string | Flag of bool | Real of float
        type code(high) = [n : int | $n >= 0 && n <= high$]"#;
    let cases = [
        r#"json { a : int; b : string } => json { x "a" : float option }"#,
        r#"json { a : float; k : ("a" | "b") list; c : int option } => json { a : int; k : ("a" | "c") list; c : int; d : int }"#,
        r#"json { a : int } => json { a : int; b : int option }"#,
        r#"json { a : int } => json { a : int; b : _ option }"#,
        r#"json { a : int } only => json { a : int; b : int option } only"#,
        r#"yaml { a : int } => yaml { a : int } only"#,
        r#"toml { a : int } only => toml (float map)"#,
        "json either => json more",
        "json more => json either",
        "yaml _ => yaml (_ option)",
        "json (int unique list) => json (float unique list)",
        "jsonl { a : int } => jsonl { a : int unique }",
        "json code(4) => json code(5)",
        "json code(5) => json code(4)",
        "json int => json int with { strict = true }",
        "json int => text",
        "json int => yaml int",
        "xml { a : int; b : int option } => xml { a : string; b : float option }",
        "xml { a : int list } => xml { a : _ }",
    ];
    check(
        definitions,
        &cases,
        expect![[r#"
            fits: json { a : int; b : string } => json { x "a" : float option }
            breaks: json { a : float; k : ("a" | "b") list; c : int option } => json { a : int; k : ("a" | "c") list; c : int; d : int }
              - `a` in the file was any number and is now a whole number
              - `k[]` in the file may no longer be `b`
              - `c` in the file is now required
              - `d` in the file is now required
            breaks: json { a : int } => json { a : int; b : int option }
              - `b` in the file could be anything, and must now be a whole number
            breaks: json { a : int } => json { a : int; b : _ option }
              - `b` in the file was ignored, and may now stand only once
            fits: json { a : int } only => json { a : int; b : int option } only
            breaks: yaml { a : int } => yaml { a : int } only
              - other keys are no longer allowed in the file
            fits: toml { a : int } only => toml (float map)
            fits: json either => json more
            breaks: json more => json either
              - the file could be true or false and is now a whole number or any text
              - the file could be any number and is now a whole number or any text
            breaks: yaml _ => yaml (_ option)
              - the file could hold several documents, and must now hold one
            breaks: json (int unique list) => json (float unique list)
              - `[]` in the file must now be unique
            breaks: jsonl { a : int } => jsonl { a : int unique }
              - `a` in the file must now be unique
            fits: json code(4) => json code(5)
            breaks: json code(5) => json code(4)
              - the file must now meet a condition that rules out 5
            breaks: json int => json int with { strict = true }
              - the file must now be saved as `strict` asks
            fits: json int => text
            unknown: json int => yaml int
              ? the file was JSON and is now YAML
            fits: xml { a : int; b : int option } => xml { a : string; b : float option }
            breaks: xml { a : int list } => xml { a : _ }
              - `a` in the file is now required
        "#]],
    );
}

#[test]
fn tables() {
    let cases = [
        "csv { n : int; s : int } => csv { s : string; n : float }",
        "csv { n : float } => csv { n : int }",
        "csv { n : int } => csv { n : int option }",
        "csv { n : int; m : int } => csv { n : int }",
        "csv { n : int; m : int } => csv { n : int; m : int option }",
        "csv { n : int; m : int } with { strict = true } => csv { n : int option } with { strict = true }",
        "csv { n : int } => csv { n : int; note : string option }",
        "csv { n : int } => csv { n : int } only",
        r#"csv { n : int option } with { missing = ["n/a"] } => csv { n : int option }"#,
        r#"csv { n : int unique; m : int option } => csv { n : int unique; m : int option } with { missing = ["n/a"] }"#,
        r#"csv { n : int; m : int } => csv { n : int; m : int } with { separator = "," }"#,
        "tsv { n : int } with { header = false } => tsv { m : float } with { header = false }",
    ];
    check(
        "",
        &cases,
        expect![[r#"
            fits: csv { n : int; s : int } => csv { s : string; n : float }
            breaks: csv { n : float } => csv { n : int }
              - `n` in the file was any number and is now a whole number
            fits: csv { n : int } => csv { n : int option }
            breaks: csv { n : int; m : int } => csv { n : int }
              - the file is now searched for its header in another way, so another line may be taken for it
            breaks: csv { n : int; m : int } => csv { n : int; m : int option }
              - the file is now searched for its header in another way, so another line may be taken for it
            fits: csv { n : int; m : int } with { strict = true } => csv { n : int option } with { strict = true }
            breaks: csv { n : int } => csv { n : int; note : string option }
              - `note` in the file was ignored, and may now stand only once
            breaks: csv { n : int } => csv { n : int } only
              - other columns are no longer allowed in the file
            breaks: csv { n : int option } with { missing = ["n/a"] } => csv { n : int option }
              - `n` in the file may no longer be `n/a` for no value
            fits: csv { n : int unique; m : int option } => csv { n : int unique; m : int option } with { missing = ["n/a"] }
            breaks: csv { n : int; m : int } => csv { n : int; m : int } with { separator = "," }
              - the file must now have `,` between its cells
            fits: tsv { n : int } with { header = false } => tsv { m : float } with { header = false }
        "#]],
    );
}

#[test]
fn layouts_and_pads() {
    let definitions = r#"
        ptype row = { a : Pint; ","; b : [n : Pint | $n > a$] }
        ptype renamed = { x : Pint; ","; y : [m : Pint | $m > x$] }
        ptype other = { a : Pint; ";"; b : Pint }
---
        struct Two { magic : "AB", a : U16Le, b : U16Le }
        struct One { magic : "AB", a : F32Be }
        struct Start { magic : "A", .. }
        struct Other { magic : "AC", a : U32Le }
        struct Words { all : U16Le[..] }
        struct Counted { n : U8, items : U16Le[n] }
        struct Signed { count : U8, values : S16Be[count], .. }"#;
    let cases = [
        "pads row => pads renamed",
        "pads row => pads other",
        "binary Two => binary One",
        "binary Two => binary Start",
        "binary Two => binary Words",
        "binary Start => binary Two",
        "binary Two => binary Other",
        "binary Counted => binary Signed",
        "binary Signed => binary Counted",
    ];
    check(
        definitions,
        &cases,
        expect![[r#"
            fits: pads row => pads renamed
            breaks: pads row => pads other
              - the file has a changed PADS type, or one that reads a changed value
            fits: binary Two => binary One
            fits: binary Two => binary Start
            fits: binary Two => binary Words
            breaks: binary Start => binary Two
              - the file must now have other magic bytes, from byte 1
              - the file had at least 1 byte, and must now have 6 bytes
            breaks: binary Two => binary Other
              - the file must now have other magic bytes, from byte 1
            fits: binary Counted => binary Signed
            breaks: binary Signed => binary Counted
              - the file had any bytes after an array, and must now have nothing
        "#]],
    );
}

#[test]
fn expressions() {
    let cases = [
        r#"dir { i is "i" :: text; d is [f :: text | f <- $lines i$] } => dir { j is "i" :: text; e is [g :: file | g <- $lines j$] }"#,
        r#"dir { i is "i" :: file; d is [f :: file | f <- $lines i$] } => dir { i is "j" :: file; d is [f :: file | f <- $lines i$] }"#,
        r#""t" :: file => "t" :: file where $String.length this mod 977 <> 976$"#,
        r#""t" :: file => "t" :: file where $md5 this <> "0"$"#,
        r#""t" :: file => "t" :: file where $this <> ""$ else warn "it is empty""#,
        r#""t" :: file where $this <> "" && this <> "x"$ => "t" :: (file where $this <> "x"$ else "no")"#,
        r#""t" :: text where $this = "x\n"$ => "t" :: file where $this = "x\n"$"#,
        r#""t" :: json { a : int; b : int } where $this.a > 0$ => "t" :: json { a : int; b : float } where $this.a > 0$"#,
        r#""t" :: json { a : int; b : int } where $this.a > 0$ => "t" :: json { a "b" : int } where $this.a > 0$"#,
        r#""t" :: jsonl { a : int; b : int } where $List.sort_uniq compare this = this$ => "t" :: jsonl { a : int } where $List.sort_uniq compare this = this$"#,
        r#"dir { a is "a" :: file; b is "b" :: dir { a is "a" :: file; c is "c" :: file where $this = a$ } } => dir { a is "a" :: file; b is "b" :: dir { c is "c" :: file where $this = a$ } }"#,
        r#"dir { i is "i" :: text } => dir { i is "i" :: text; let n = $int_of_string i$; c is any where $n = n$ else warn "" }"#,
    ];
    check(
        "",
        &cases,
        expect![[r#"
            fits: dir { i is "i" :: text; d is [f :: text | f <- $lines i$] } => dir { j is "i" :: text; e is [g :: file | g <- $lines j$] }
            breaks: dir { i is "i" :: file; d is [f :: file | f <- $lines i$] } => dir { i is "j" :: file; d is [f :: file | f <- $lines i$] }
              ? the folder now depends on an expression that is new, or that reads a changed value
              - `j` is now required
            breaks: "t" :: file => "t" :: file where $String.length this mod 977 <> 976$
              - `t` must now meet a condition that is new, or that reads a changed value
            unknown: "t" :: file => "t" :: file where $md5 this <> "0"$
              ? `t` must now meet a condition that is new, or that reads a changed value
            fits: "t" :: file => "t" :: file where $this <> ""$ else warn "it is empty"
            fits: "t" :: file where $this <> "" && this <> "x"$ => "t" :: (file where $this <> "x"$ else "no")
            unknown: "t" :: text where $this = "x\n"$ => "t" :: file where $this = "x\n"$
              ? `t` must now meet a condition that is new, or that reads a changed value
            fits: "t" :: json { a : int; b : int } where $this.a > 0$ => "t" :: json { a : int; b : float } where $this.a > 0$
            breaks: "t" :: json { a : int; b : int } where $this.a > 0$ => "t" :: json { a "b" : int } where $this.a > 0$
              - `t` must now meet a condition that is new, or that reads a changed value
            unknown: "t" :: jsonl { a : int; b : int } where $List.sort_uniq compare this = this$ => "t" :: jsonl { a : int } where $List.sort_uniq compare this = this$
              ? `t` must now meet a condition that is new, or that reads a changed value
            breaks: dir { a is "a" :: file; b is "b" :: dir { a is "a" :: file; c is "c" :: file where $this = a$ } } => dir { a is "a" :: file; b is "b" :: dir { c is "c" :: file where $this = a$ } }
              - `b/c` must now meet a condition that is new, or that reads a changed value
            breaks: dir { i is "i" :: text } => dir { i is "i" :: text; let n = $int_of_string i$; c is any where $n = n$ else warn "" }
              - the folder now depends on an expression that is new, or that reads a changed value
        "#]],
    );
}

#[test]
fn the_rep_type_is_compared_by_its_structure() {
    let changes = |source| Pair::new(source).unwrap().compare(Settings::default()).rep_changes;
    let same =
        r#"type t = { n : int }  old = "a" :: json t  new = "b" :: yaml { n "N" : int unique }"#;
    assert_eq!(changes(same), [""; 0]);
    let other = r#"
        old = dir { a is "a" :: file; t is "t" :: csv { n : int }; b is "b" :: file }
        new = dir { c is "a" :: file; t is "t" :: csv { n : float }; b is <"b" :: file> }"#;
    expect![[r#"
        [
            "`a` is gone",
            "`c` is new",
            "`t[].n` was an `int` and is now a `float`",
            "`b` was a `string` and is now a cursor",
        ]
    "#]]
    .assert_debug_eq(&changes(other));
}

/// Written out, each of these has 2^40 files.
#[test]
fn shared_parts_are_compared_once() {
    let chain = |name: &str, leaf: &str| {
        let level = |at| {
            format!(
                "{name}{} = dir {{ a is \"a\" :: {name}{at}; b is \"b\" :: {name}{at} option }}\n",
                at + 1
            )
        };
        format!("{name}0 = {leaf}\n{}", String::from_iter((0..40).map(level)))
    };
    let source = format!("old = a40 new = b40 {}{}", chain("a", "text"), chain("b", "file"));
    let found = Pair::new(&source).unwrap().compare(Settings::default());
    assert_eq!((found.verdict, found.is_cut), (Verdict::Fits, false));
}

#[test]
fn the_steps_depend_on_the_difference() {
    let steps = |fields: usize| {
        let part = |name: &str| {
            let field = |at| {
                format!(
                    "f{at} is \"{at}\" :: json {{ n : int }}; g{at} is [f :: file | f <- matches GL \"*.{at}\"];"
                )
            };
            format!("{name} = dir {{ {} }} only\n", String::from_iter((0..fields).map(field)))
        };
        let whole = |name, leaf| {
            format!("{name} = dir {{ big is \"big\" :: {name}_part; x is \"x\" :: {leaf} }}\n")
        };
        let source =
            [part("old_part"), part("new_part"), whole("old", "text"), whole("new", "file")];
        let found = Pair::new(&source.concat()).unwrap().compare(Settings::default());
        assert_eq!(found.verdict, Verdict::Fits);
        found.steps
    };
    assert_eq!(steps(2), steps(200));
}
