//! Directories, options, comprehensions, links and cursors.

use std::os::unix::fs::{PermissionsExt, symlink};

use expect_test::expect;

use super::*;

const INDEXED: &str =
    r#"main = dir { i is "i" :: file; data is ["d" :: f :: file | f <- $lines i$] }"#;

#[test]
fn items_change_together_with_their_index() {
    let files: [(&str, &[u8]); 4] =
        [("i", b"a\nb"), ("d/a", b"A"), ("d/b", b"B"), ("d/other", b"O")];
    let cases: [&[_]; 7] = [
        &[("i", r#""a\nnew/c\nb""#), ("data", r#"["A", "", "b"]"#)],
        &[("i", r#""b""#), ("data", r#"["B"]"#)],
        &[("i", r#""a""#)],
        &[("data", r#"["A"]"#)],
        &[("i", r#""a\nother""#)],
        &[("i", r#""a\n../../out""#)],
        &[("i", r#""a\na/b""#)],
    ];
    expect![[r#"
        d/b = "b"
        d/new: Directory
        d/new/c = ""
        i = "a\nnew/c\nb"
        --
        i = "b"
        --
        round-trip: : .data: the list has 2 items, but the spec names 1; change the items and their index together
        --
        round-trip: : .data: the list has 1 item, but the spec names 2; change the items and their index together
        --
        stale: /d/other: .data[1]: it exists but was not loaded, so what it holds would be lost: load or force it first
        --
        outside: /out: .data[1]: it lies outside the filestore
        --
        blocked: /d/a/b: .data[1]: `/d/a` is a file, not a directory
    "#]].assert_eq(
        &outcomes(INDEXED, &files, &cases).replace(std::env::temp_dir().to_str().unwrap(), ""),
    );
}

#[test]
fn a_map_can_add_to_what_matches_but_nothing_is_deleted() {
    let cases: [&[_]; 3] = [
        &[("", r#"{"b.txt": "B", "a.txt": "A"}"#)],
        &[("", r#"{"a.txt": "A", "b.png": ""}"#)],
        &[("", "{}")],
    ];
    let source = r#"main = map [f :: file | f <- matches GL "*.txt"]"#;
    expect![[r#"
        b.txt = "B"
        --
        round-trip: : the map has `/b.png`, which the spec does not name; `matches` follows the directory: load again if that has changed, add items through a `map`, and delete files yourself
        --
        round-trip: : the map lacks `/a.txt`, which the spec names; `matches` follows the directory: load again if that has changed, add items through a `map`, and delete files yourself
    "#]].assert_eq(&outcomes(source, &[("a.txt", b"A")], &cases));
}

#[test]
fn a_map_can_fill_a_directory_that_was_missing() {
    let source = r#"main = "d" :: map [f :: file | f <- matches GL "*"]"#;
    let outcomes = outcomes(source, &[], &[&[], &[("", r#"{"d/a": ""}"#)]]);
    assert_eq!(outcomes, "--\nd: Directory\nd/a = \"\"\n");
}

#[test]
fn none_removes_only_what_was_loaded() {
    let source = r#"ptype t = Pint Plist("\n", EOF)
main = dir { a is "a" :: dir { x is "x" :: pads t } option; b is "b" :: [f :: file | f <- matches GL "*.txt"] option; c is "c" :: <file> option }"#;
    let cases: [&[_]; 2] = [&[("a", r#"{"x": [1, 2]}"#)], &[("b", "[]")]];
    expect![[r#"
        a: Directory
        a/x = "1\n2\n"
        --
        b: Directory
    "#]]
    .assert_eq(&outcomes(source, &[], &cases));
    let files: [(&str, &[u8]); 4] = [("a/x", b"1"), ("b/1.txt", b""), ("b/keep", b"!"), ("c", b"")];
    let cases: [&[_]; 3] = [&[("a", "null")], &[("b", "null")], &[("c", "null")]];
    expect![[r#"
        a: Absent
        a/x: Absent
        --
        stale: /b/keep: .b: it exists but was not loaded, so what it holds would be lost: load or force it first
        --
        stale: /c: .c: it exists but was not loaded, so what it holds would be lost: load or force it first
    "#]].assert_eq(&outcomes(source, &files, &cases));
}

#[test]
fn two_nodes_for_one_file_must_agree() {
    let source = "ptype t = Pint\nmain = dir { a is \"f\" :: pads t; b is \"./f\" :: file }";
    let cases: [&[_]; 4] = [
        &[("a", "2")],
        &[("b", r#""2""#)],
        &[("a", "2"), ("b", r#""3""#)],
        &[("a", "2"), ("b", r#""02""#)],
    ];
    expect![[r#"
        conflict: /f: .b: `.a` changes the same entry, and the two disagree: change both alike
        --
        conflict: /f: .a: `.b` changes the same entry, and the two disagree: change both alike
        --
        conflict: /f: .a: `.b` changes the same entry, and the two disagree: change both alike
        --
        f = "02"
    "#]]
    .assert_eq(&outcomes(source, &[("f", b"1")], &cases));
}

#[test]
fn nothing_is_put_into_a_directory_that_is_removed() {
    let (new, old) =
        (r#"new is "d/new" :: file option"#, r#"d is "d" :: dir { x is "x" :: file } option"#);
    for source in
        [format!("main = dir {{ {new}; {old} }}"), format!("main = dir {{ {old}; {new} }}")]
    {
        let outcome = outcomes(&source, &[("d/x", b"")], &[&[("new", r#""""#), ("d", "null")]]);
        assert!(outcome.starts_with("conflict: "), "{outcome}");
    }
}

#[test]
fn conditions_see_the_new_values_and_old_errors_do_not_count() {
    let source = r#"main = dir {
  a is "a" :: file;
  gone is "gone" :: file;
  b is "b" :: file where $this <> a$;
  d is "d" :: (file where $this_att.size < 3 && this_att.kind = AsciiK$) option }"#;
    let cases: [&[_]; 6] = [
        &[],
        &[("a", r#""x""#)],
        &[("a", r#""B""#)],
        &[("gone", r#""x""#)],
        &[("d", r#""ok""#)],
        &[("d", r#""long""#)],
    ];
    expect![[r#"
        --
        a = "x"
        --
        invalid: /b: it would load with an error: the `where` condition does not hold
        --
        gone = "x"
        --
        d = "ok"
        --
        invalid: /d: .d: it would load with an error: the `where` condition does not hold
    "#]]
    .assert_eq(&outcomes(source, &[("a", b"A"), ("b", b"B")], &cases));
}

#[test]
fn recursion_can_grow() {
    let source = r#"main = dir { v is "v" :: file; next is "next" :: main option }"#;
    let deeper = r#"{"v": "1", "next": {"v": "2", "next": {"v": "3", "next": null}}}"#;
    expect![[r#"
        next: Directory
        next/next: Directory
        next/next/next: Directory
        next/next/next/v = "3"
        next/next/v = "2"
        next/v = "1"
    "#]]
    .assert_eq(&outcomes(source, &[("v", b"0")], &[&[("next", deeper)]]));
}

#[test]
fn links_are_written_through_but_never_out_of_the_filestore() {
    let (store, outside) = (Store::new(&[("real", "old")]), Store::new(&[("secret", "old")]));
    fs::set_permissions(store.root.join("real"), fs::Permissions::from_mode(0o751)).unwrap();
    symlink("real", store.root.join("in")).unwrap();
    symlink("real", store.root.join("l")).unwrap();
    symlink(&outside.root, store.root.join("out")).unwrap();
    let cursor = store.cursor(&format!(
        r#"main = dir {{ a is "in" :: file; b is "out/secret" :: file option; c is "{}/new" :: file option; l is "l" :: link }}"#,
        outside.root.display()
    ));
    let edits = [
        ("a", r#""new""#),
        ("l", r#""elsewhere""#),
        ("b", r#""new""#),
        ("b", "null"),
        ("c", r#""new""#),
    ];
    let all = edits.map(|edit| outcome(&store, &cursor, &edited(&cursor, &[edit]))).concat();
    expect![[r#"
        real = "new"
        l: Link("elsewhere")
        outside: /out/secret: .b: it leads outside the filestore, to `OUTSIDE/secret`
        outside: /out/secret: .b: it leads outside the filestore, to `OUTSIDE/secret`
        outside: OUTSIDE/new: .c: it lies outside the filestore
    "#]]
    .assert_eq(&all.replace(outside.root.to_str().unwrap(), "OUTSIDE"));
    assert_eq!(snapshot(&outside.root), [("secret".into(), State::File("old".into()))].into());
    assert_eq!(fs::metadata(store.root.join("real")).unwrap().permissions().mode() & 0o7777, 0o751);
}

#[test]
fn what_changed_since_loading_is_not_overwritten() {
    let store = Store::new(&[("i", "a\nb"), ("d/a", "A"), ("d/b", "B")]);
    let cursor = store.cursor(INDEXED);
    let loaded = edited(&cursor, &[("data[]", r#""new""#)]);
    let manifest = cursor.manifest(&loaded);
    store.write("d/b", "theirs");
    assert!(matches!(manifest.apply(), Err(crate::store::StoreError::Refused(_))));
    let mut all = outcome(&store, &cursor, &loaded);
    fs::remove_file(store.root.join("d/b")).unwrap();
    all += &outcome(&store, &cursor, &loaded);
    store.write("d/b", "new");
    expect![[r#"
        stale: /d/b: .data[1]: it has changed on disk since it was loaded: load it again
        stale: /d/b: .data[1]: it has been removed since it was loaded: load again
        d/a = "new"
    "#]]
    .assert_eq(&(all + &outcome(&store, &cursor, &loaded)));
}

#[test]
fn a_cursor_may_write_anywhere_in_its_filestore() {
    let store = Store::new(&[("i", "../up"), ("up", "old"), ("d/x", "")]);
    let root = store
        .cursor(r#"main = dir { i is <"i" :: file>; d is "d" :: <[f :: file | f <- $lines i$]> }"#);
    let cursor = root.load().value.field("d").unwrap().as_cursor().unwrap().clone();
    assert_eq!(
        outcome(&store, &cursor, &edited(&cursor, &[("[0]", r#""new""#)])),
        "up = \"new\"\n"
    );
}

#[test]
fn a_wrong_path_says_where_it_ends() {
    let mut value = json(r#"{"items": [{"depth": 1}]}"#);
    let errors =
        ["item", "items[1]", "items[].depth.x"].map(|it| value.set(it, 0).unwrap_err().to_string());
    expect![[r#"
        cannot follow `item`: there is no field `item`; did you mean `items`?
        cannot follow `items[1]`: a list of 1 has no `[1]`
        cannot follow `items[].depth.x`: 1 has no `x`"#]]
    .assert_eq(&errors.join("\n"));
}

#[test]
fn an_unchanged_file_is_checked_against_what_has_changed() {
    let source = r#"ptype keys(all) = [key : Pstring(",") | $List.mem key all$ else "no such key"] Plist("", EOF)
main = dir { i is "i" :: file; uses is [f :: pads keys($words i$) | f <- matches GL "u*"] }"#;
    let files =
        ["u1", "u2", "u3", "u4"].map(|name| (name, if name == "u3" { "a,b,a,b,a," } else { "a," }));
    let store = Store::new(&[&files[..], &[("i", "a b")]].concat());
    let cursor = store.cursor(source);
    let dropped = through_json(&cursor, &edited(&cursor, &[("i", r#""a""#)]));
    let refused: Vec<_> = dropped.refusals().iter().map(|it| it.position.unwrap().column).collect();
    assert_eq!(refused, [3, 7]);
    let added =
        through_json(&cursor, &edited(&cursor, &[("i", r#""a b c""#), ("uses[3][0]", r#""c""#)]));
    assert_eq!((added.refusals(), added.changes().len()), (&[][..], 2));
}

#[test]
fn an_unchanged_value_conflicts_with_a_change_to_its_file() {
    let source = r#"ptype all = Pint Plist(" ", EOF)
main = dir { numbers is "link" :: pads all; text is "f" :: file }"#;
    let store = Store::new(&[("f", "1 2 3 4 5 6 7 8 9")]);
    std::os::unix::fs::symlink("f", store.root.join("link")).unwrap();
    let cursor = store.cursor(source);
    let manifest = through_json(&cursor, &edited(&cursor, &[("text", r#""1""#)]));
    assert_eq!(manifest.refusals()[0].kind.name(), "conflict");
}

#[test]
fn a_mistake_in_a_long_value_is_located() {
    let store = Store::new(&[("f", "1 2 3 4 5 6 7 8 9")]);
    let cursor =
        store.cursor("ptype all = Pint Plist(\" \", EOF)\nmain = dir { f is \"f\" :: pads all }");
    let text = String::from_utf8(document(&cursor, &cursor.load())).unwrap();
    let manifest = |new: &str| crate::internal::manifest(&cursor, text.replace(",5,", new));
    let column = text.find(",5,").unwrap() + 2;
    for (new, found) in [(",five,", "five"), (",],", "]"), (",{\"$int\":1},", "after `$int`")] {
        let why = manifest(new).unwrap_err();
        assert!(why.starts_with(&format!("1:{column}: ")) && why.contains(found), "{why}");
    }
    let refusal = manifest(",\"5\",").unwrap().refusals()[0].clone();
    assert_eq!((refusal.kind.name(), refusal.value_path.unwrap()), ("shape", ".f[4]".into()));
}

#[test]
fn nocase_finds_a_file_that_the_same_store_creates() {
    let source =
        r#"main = dir { a is nocase "New" :: file option; b is nocase "NEW" :: file option }"#;
    let outcome = outcomes(source, &[], &[&[("a", r#""x""#), ("b", r#""x""#)]]);
    assert_eq!(outcome, "New = \"x\"\n");
}
