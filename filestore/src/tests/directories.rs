//! `only`, `any`, `absent`, and the messages and warnings of `where`.

use expect_test::expect;

use super::{Store, cost};
use crate::Value;

fn store(names: &[&str]) -> Store {
    Store::new(&names.iter().map(|name| (*name, "x")).collect::<Vec<_>>())
}

#[test]
fn a_stray_entry_is_named_with_its_near_miss() {
    let names = ["REDAME", "LICENSE.txt", "a.log", "b.log", "data/x", "junk/y", "sub/z", "common"];
    let litter = [".DS_Store", "Thumbs.db", "desktop.ini", "__MACOSX/x"];
    let source = r#"shared = dir { c is "common" :: file }
        main = dir { r is "README" :: file option; l is "LICENSE" :: file option;
          logs is <[f :: file | f <- matches GL "*.log", $f <> "b.log"$]>;
          x is "./data/x" :: file; s is "." :: shared; deep is [f :: any | f <- matches GL "sub/*"] } only"#;
    expect![[r#"
        unexpected: /LICENSE.txt: found a file that does not belong in this directory; did you mean `LICENSE`?
        unexpected: /REDAME: found a file that does not belong in this directory; did you mean `README`?
        unexpected: /b.log: found a file that does not belong in this directory
        unexpected: /junk: found a directory that does not belong in this directory
    "#]].assert_eq(&store(&[&names[..], &litter].concat()).report(source));
}

#[test]
fn a_fence_inside_another_on_one_directory_tells_both() {
    let source = r#"main = dir { a is "a" :: file; inner is dir { b is "b" :: file } only } only"#;
    expect![[r#"
        unexpected: /a: found a file that does not belong in this directory
        unexpected: /c: found a file that does not belong in this directory
        unexpected: /c: found a file that does not belong in this directory
    "#]]
    .assert_eq(&store(&["a", "b", "c"]).report(source));
}

#[test]
fn loading_checks_the_fence_only_where_it_knows_all_the_names() {
    let store = Store::new(&[("index", "a"), ("a", "1"), ("stray", "")]);
    let errors = |fields: &str| {
        let cursor = store.cursor(&format!("main = dir {{ {fields} }} only"));
        assert_eq!(cursor.validate().error_count(), 1, "{fields}");
        let loaded = cursor.load();
        assert!(loaded.is_complete);
        (loaded.metadata.error_count, cost(&cursor).0)
    };
    assert_eq!(errors(r#"i is <"index" :: file>; a is <"a" :: file>"#), (1, 0));
    assert_eq!(errors(r#"i is "index" :: file; a is [<f :: file> | f <- $[i]$]"#), (1, 1));
    assert_eq!(errors(r#"i is "index" :: file; a is <i :: file>"#), (1, 1));
    assert_eq!(errors(r#"i is <"index" :: file>; a is <i :: file>"#), (0, 0));
    assert_eq!(
        errors(r#"i is <"index" :: file>; a is <[f :: file | f <- matches GL "a"]>"#),
        (0, 0)
    );
}

#[test]
fn a_name_that_fails_does_not_make_its_entry_a_stray() {
    let source = r#"main = dir { a is $List.hd []$ :: file; sub is "sub" :: dir { } only } only"#;
    expect![[r#"
        expression: : the expression failed: `List.hd`: the list is empty
        missing: /sub: expected a directory, but it does not exist
    "#]]
    .assert_eq(&store(&["a"]).report(source));
}

#[test]
fn a_store_that_would_leave_a_stray_is_refused() {
    let store = Store::new(&[("index", "a"), ("a", "1")]);
    let source = r#"main = dir { name is "index" :: file; data is name :: file } only"#;
    expect![[r#"
        /a: it would load with an error: found a file that does not belong in this directory
    "#]]
    .assert_eq(&store.edit(source, &[("name", "b".into())]));
    assert_eq!(store.edit(source, &[("data", "2".into())]), "");
}

#[test]
fn any_and_absent_read_nothing() {
    let store = store(&["file", "folder/x"]);
    let source = r#"main = dir { a is "file" :: any; b is "folder" :: any; c is "no" :: any;
        d is "no" :: absent; e is "folder" :: absent; f is "no" :: any option; g is "file" :: any option }"#;
    store.check(
        source,
        expect![[r#"
        {a = (); b = (); c = (); d = (); e = (); f = None; g = Some ()}
        missing: /no: expected a file or a directory, but it does not exist @1:69
        unexpected: /folder: found a directory where there must be nothing @2:47
    "#]],
    );
    assert_eq!(cost(&store.cursor(source)), (0, 0, true));
    assert_eq!(store.edit(source, &[]), "");
    expect![[r#"
        : .f: an entry that exists would load back as `null`
    "#]]
    .assert_eq(&store.edit(source, &[("f", Some(Value::Unit).into())]));
}

#[test]
fn a_warning_is_no_error() {
    let store = store(&["a", "b"]);
    let source = r#"main = dir {
        a is "a" :: file where $this = ""$ else warn $"holds " ^ this ^ "\027"$;
        b is "b" :: file where $a_md.num_errors = 0$ where $false$ else warn "one
              two" where $List.hd []$ else warn "unused" where $false$ else warn $List.hd []$ }"#;
    expect![[r#"
        warning predicate: /a: holds x\u{1b}
        warning predicate: /b: one two
        warning expression: /b: the expression failed: `List.hd`: the list is empty
        warning predicate: /b: the condition does not hold, and has no message: the expression failed: `List.hd`: the list is empty
    "#]].assert_eq(&store.report(source));
    let (report, metadata) =
        (store.cursor(source).validate(), store.cursor(source).load().metadata);
    assert!(report.is_valid() && report.warning_count() == 4);
    assert_eq!(
        (metadata.error_count, metadata.warning_count, metadata.all_warnings().len()),
        (0, 4, 4)
    );
}

#[test]
fn a_store_may_add_a_warning_but_no_error() {
    let store = store(&["a"]);
    let source =
        r#"main = "a" :: file where $this <> ""$ else "empty" where $this <> "y"$ else warn "y""#;
    assert_eq!(store.edit(source, &[("", "y".into())]), "");
    expect![[r#"
        /a: it would load with an error: empty
    "#]]
    .assert_eq(&store.edit(source, &[("", "".into())]));
}
