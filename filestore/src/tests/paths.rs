//! Globs that reach down, computed patterns, and names in another case.

use std::os::unix::fs::symlink;

use expect_test::expect;

use super::{Store, show};
use crate::Value;

/// The paths that a glob yields, in their order.
fn matched(store: &Store, glob: &str) -> String {
    let source = format!(r#"main = [<f :: file> | f <- matches GL "{glob}"]"#);
    let loaded = store.cursor(&source).load();
    assert_eq!(loaded.metadata.error_count, 0, "{glob}");
    show(&loaded.value).replace(&format!("<{}/", store.root.display()), "").replace('>', "")
}

#[test]
fn a_glob_with_a_slash_yields_paths_in_byte_order() {
    let names = ["a.txt", "a/b.txt", "a/b/c.txt", "a/.d.txt", "a-z/e.csv", ".git/f.txt", "{x/y"];
    let store = Store::new(&names.map(|name| (name, "")));
    symlink("..", store.root.join("a/up")).unwrap();
    let cases = [
        ("**/*.txt", "[a.txt; a/b.txt; a/b/c.txt]"),
        ("**/**/*.txt", "[a.txt; a/b.txt; a/b/c.txt]"),
        ("*/*.{txt,csv}", "[a-z/e.csv; a/b.txt]"),
        ("a/**", "[a; a/b]"),
        ("a/**/*", "[a/b; a/b.txt; a/b/c.txt; a/up]"),
        ("*/", "[a; a-z; {x]"),
        ("a/.*", "[a/.d.txt]"),
        (".git/**/*", "[.git/f.txt]"),
        ("a/*/a.txt", "[a/up/a.txt]"),
        ("{a/b,a-z,a/b}/*", "[a-z/e.csv; a/b/c.txt]"),
        ("./a/b/../*.txt", "[a/b.txt]"),
        ("a[/]b.txt", "[]"),
        ("{x/y", "[{x/y]"),
        ("nowhere/*", "[]"),
        ("a.txt/*", "[]"),
        ("**", "[a; a-z; a.txt; {x]"),
    ];
    for (glob, paths) in cases {
        assert_eq!(matched(&store, glob), paths, "{glob}");
    }
}

#[test]
fn a_map_over_such_a_glob_takes_a_file_in_a_new_folder() {
    let store = Store::new(&[("a/b.txt", "old")]);
    let cursor = store.cursor(r#"main = map [f :: file | f <- matches GL "**/*.txt"]"#);
    let mut loaded = cursor.load();
    let Value::Map(entries) = &mut loaded.value else { panic!() };
    entries.push((store.root.join("c/d/e.txt"), "new".into()));
    cursor.store(&loaded).unwrap();
    assert_eq!(store.read("c/d/e.txt"), b"new");
}

#[test]
fn a_pattern_may_be_computed() {
    let store = Store::new(&[("id", "s1"), ("s1_a", "1"), ("s2_a", "2"), ("s1/b", "3")]);
    let source = r#"main = dir { id is <"id" :: file>;
        own is [f :: file | f <- matches GL $id ^ "_*"$];
        deep is [f :: file | f <- matches GL $id ^ "/*"$];
        other is [f :: file | f <- matches RE $"s[^" ^ String.sub id 1 1 ^ "]_."$];
        bad is [f :: file | f <- matches RE $id ^ "("$] }"#;
    store.check(
        source,
        expect![[r#"
        {id = </id>; own = ["1"]; deep = ["3"]; other = ["2"]; bad = []}
        expression: : the expression failed: the pattern is not valid: unclosed group @5:46
    "#]],
    );
}

#[cfg(target_os = "linux")]
mod where_case_matters {
    use expect_test::expect;

    use super::Store;

    fn store() -> Store {
        let names = ["Tmp1.Tmp", "Data/A", "cafe\u{301}", "STRASSE", "Two", "TWO"];
        Store::new(&names.map(|name| (name, name)))
    }

    #[test]
    fn a_missing_entry_names_one_in_another_case_or_form() {
        let source = r#"main = dir { a is "tmp1.tmp" :: file; b is "data/a" :: file;
            c is "café" :: file; d is "two" :: file; e is "data/b" :: file }"#;
        expect![[r#"
            missing: /tmp1.tmp: expected a file, but it does not exist; `Tmp1.Tmp` does, and differs only in letter case
            missing: /data/a: expected a file, but it does not exist; `Data/A` does, and differs only in letter case
            missing: /café: expected a file, but it does not exist; `café` does, and differs only in the Unicode form of its accents
            missing: /two: expected a file, but it does not exist; beside it, `TWO` and `Two` differ only in letter case or Unicode form: keep one of them
            missing: /data/b: expected a file, but it does not exist
        "#]].assert_eq(&store().report(source));
    }

    #[test]
    fn nocase_finds_the_one_entry() {
        let source = r#"main = dir { a is nocase "tmp1.tmp" :: file; b is nocase "./data/a" :: file;
            c is nocase "CAFÉ" :: file; d is nocase "straße" :: file; e is nocase "Two" :: file;
            f is nocase "data/b" :: file; g is nocase "g" :: file option; h is <nocase "DATA" :: any> }"#;
        store().check(source, expect![[r#"
            {a = "Tmp1.Tmp"; b = "Data/A"; c = "café"; d = "STRASSE"; e = ""; f = ""; g = None; h = </Data>}
            name: /Two: `TWO` and `Two` differ only in letter case or Unicode form: keep one of them @2:83
            missing: /Data/b: expected a file, but it does not exist @3:37
        "#]]);
    }

    #[test]
    fn nocase_stores_under_the_name_that_is_there_and_sees_a_rename() {
        let (store, source) = (store(), r#"main = nocase "tmp1.tmp" :: file"#);
        assert_eq!(store.edit(source, &[("", "new".into())]), "");
        assert_eq!(store.read("Tmp1.Tmp"), b"new");
        let cursor = store.cursor(source);
        assert!(cursor.validate().is_valid());
        std::fs::rename(store.root.join("Tmp1.Tmp"), store.root.join("TMP1.TMP")).unwrap();
        assert_eq!(cursor.load().value.as_str(), Some("new"));
    }
}
