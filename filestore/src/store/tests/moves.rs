//! Paths that differ from those that were loaded.

use std::os::unix::fs::{PermissionsExt, symlink};

use expect_test::expect;

use super::*;

#[test]
fn a_value_does_not_follow_a_path_that_has_changed_behind_its_back() {
    let store = Store::new(&[("i", "a\nb"), ("a", "A"), ("b", "B"), ("n", "1")]);
    let indexed = store.cursor(
        r#"main = dir { n is "n" :: file; i is "i" :: <file>; data is [f :: file | f <- $lines i$, $n <> ""$] }"#,
    );
    let (same, other) = (indexed.load(), edited(&indexed, &[("n", r#""2""#)]));
    store.write("i", "b\na");
    let mut all = outcome(&store, &indexed, &same) + &outcome(&store, &indexed, &other);

    let mode = |name: &str, mode| {
        fs::set_permissions(store.root.join(name), fs::Permissions::from_mode(mode))
    };
    let guarded =
        store.cursor(r#"main = [f :: file | f <- $["a"; "b"]$, $f_att.permissions = 0o700$]"#);
    mode("a", 0o700).unwrap();
    let loaded = guarded.load();
    mode("a", 0o600).and(mode("b", 0o700)).unwrap();
    all += &outcome(&store, &guarded, &loaded);

    let by = |name: &str| store.cursor(&format!(r#"main = dir {{ x is "{name}" :: file }}"#));
    all += &outcome(&store, &by("new"), &by("a").load());
    expect![[r#"
        stale: /a: .data[1]: this value was loaded from `b`; the spec, or what the path depends on, has changed since: load again
        stale: /b: .data[0]: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
        stale: /a: .data[1]: this value was loaded from `b`; the spec, or what the path depends on, has changed since: load again
        stale: /b: .data[0]: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
        stale: /b: [0]: it exists but was not loaded, so what it holds would be lost: load or force it first
        stale: /new: .x: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
    "#]].assert_eq(&all);
}

#[test]
fn an_edit_of_one_index_does_not_excuse_files_that_have_traded_places() {
    let store = Store::new(&[("i", "a"), ("a", "A"), ("p", "P"), ("q", "Q")]);
    let enable = |on: &str, off: &str| {
        for (name, mode) in [(on, 0o700), (off, 0o600)] {
            fs::set_permissions(store.root.join(name), fs::Permissions::from_mode(mode)).unwrap();
        }
    };
    let cursor = store.cursor(
        r#"main = dir {
  i is "i" :: file;
  d is [f :: file | f <- $lines i$];
  on is [f :: file | f <- $["p"; "q"]$, $f_att.permissions = 0o700$];
  off is [f :: file | f <- $["p"; "q"]$, $f_att.permissions = 0o600$] }"#,
    );
    enable("p", "q");
    let loaded = edited(&cursor, &[("i", r#""a\n""#)]);
    enable("q", "p");
    expect![[r#"
        stale: /p: .off[0]: this value was loaded from `q`; the spec, or what the path depends on, has changed since: load again
        stale: /q: .on[0]: this value was loaded from `p`; the spec, or what the path depends on, has changed since: load again
    "#]].assert_eq(&outcome(&store, &cursor, &loaded));
}

#[test]
fn nothing_is_removed_or_created_in_an_item_that_has_moved_behind_its_back() {
    let store = Store::new(&[("i", "a\nb"), ("a/lock", ""), ("b/lock", "")]);
    let cursor = store.cursor(
        r#"item = dir { lock is "lock" :: file option; note is "note" :: file option }
main = dir { i is "i" :: <file>; d is [f :: item | f <- $lines i$] }"#,
    );
    let edits = [("d[0].lock", "null"), ("d[0].note", r#""a""#)].map(|it| edited(&cursor, &[it]));
    store.write("i", "b\na");
    expect![[r#"
        stale: /b/lock: .d[0].lock: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
        stale: /b/note: .d[0].note: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
    "#]].assert_eq(&edits.map(|it| outcome(&store, &cursor, &it)).concat());
}

#[test]
fn what_the_edit_itself_moves_is_stored() {
    let hidden = r#"main = dir { j is "j" :: <file>; i is "i" :: file; d is [f :: file | f <- $lines i$, $j = ""$] }"#;
    let files: [(&str, &[u8]); 4] = [("j", b""), ("i", b"a\nb"), ("a", b"A"), ("b", b"B")];
    let outcome = outcomes(hidden, &files, &[&[("i", r#""b""#), ("d", r#"["new"]"#)]]);
    assert_eq!(outcome, "b = \"new\"\ni = \"b\"\n");

    let listed = r#"main = dir { m is map [f :: file | f <- matches GL "*"]; l is [f :: file | f <- matches GL "*"] }"#;
    let edits = [("m", r#"{"a": "A", "b": "C"}"#), ("l", r#"["A", "C"]"#)];
    assert_eq!(outcomes(listed, &[("b", b"B")], &[&edits]), "a = \"A\"\nb = \"C\"\n");
}

const LABELLED: &str = r#"ptype t = { a : Pint; ","; b : Pint; ","; c : Pint; $RE "[^\n]*"$ }
main = dir { i is "i" :: file; d is [f :: pads t | f <- $lines i$] }"#;

#[test]
fn a_renamed_item_keeps_its_text_and_a_new_one_takes_nobodys() {
    let files: [(&str, &[u8]); 3] = [("i", b"x\ny"), ("x", b"01,1,1 | X"), ("y", b"02,2,2 | Y")];
    let item = |a, rest| format!(r#"{{"a": {a}, "b": {rest}, "c": {rest}}}"#);
    let lists = [
        format!("[{}]", item(2, 2)),
        format!("[{}]", item(9, 2)),
        format!("[{}]", item(9, 9)),
        format!("[{0}, {0}, {1}]", item(1, 1), item(2, 2)),
    ];
    let indexes = [r#""z""#, r#""z""#, r#""z""#, r#""z\nx\ny""#];
    let cases = [0, 1, 2, 3].map(|at| [("i", indexes[at]), ("d", &*lists[at])]);
    expect![[r#"
        i = "z"
        z = "02,2,2 | Y"
        --
        ambiguous: /z: .d[0]: it is unclear whether this item is new or was `x` or `y`, and so which comments are its own; store one change at a time, or change `md` in step with the items
        --
        ambiguous: /z: .d[0]: it is unclear whether this item is new or was `x` or `y`, and so which comments are its own; store one change at a time, or change `md` in step with the items
        --
        i = "z\nx\ny"
        z = "1,1,1"
    "#]]
    .assert_eq(&outcomes(LABELLED, &files, &cases.each_ref().map(|it| &it[..])));
}

#[test]
fn a_rename_keeps_permissions_and_loses_no_change() {
    let store = Store::new(&[("i", "x\ny"), ("x", "1,1,1"), ("y", "2,2,2")]);
    fs::set_permissions(store.root.join("x"), fs::Permissions::from_mode(0o600)).unwrap();
    let cursor = store.cursor(LABELLED);
    let loaded = edited(&cursor, &[("i", r#""z\ny""#)]);
    store.write("x", "3,3,3");
    assert!(outcome(&store, &cursor, &loaded).starts_with("stale: /x"));
    store.write("x", "1,1,1");
    assert_eq!(outcome(&store, &cursor, &loaded), "i = \"z\\ny\"\nz = \"1,1,1\"\n");
    assert_eq!(fs::metadata(store.root.join("z")).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn the_file_of_a_dropped_item_may_be_gone_already() {
    let store = Store::new(&[("i", "x\ny"), ("x", "1,1,1"), ("y", "2,2,2")]);
    let cursor = store.cursor(LABELLED);
    let loaded = edited(&cursor, &[("i", r#""y""#), ("d", r#"[{"a": 5, "b": 2, "c": 2}]"#)]);
    fs::remove_file(store.root.join("x")).unwrap();
    assert_eq!(outcome(&store, &cursor, &loaded), "i = \"y\"\ny = \"5,2,2\"\n");
}

#[test]
fn a_new_item_is_held_to_its_guards_once_it_exists() {
    let source = r#"main = map [f :: file | f <- matches GL "*", $f <> "c"$, $f_att.size > 0$]"#;
    let cases: [&[_]; 3] = [
        &[("", r#"{"a": "A", "b": "B"}"#)],
        &[("", r#"{"a": "A", "b": ""}"#)],
        &[("", r#"{"a": "A", "c": "C"}"#)],
    ];
    expect![[r#"
        b = "B"
        --
        round-trip: : a map of 2 paths would load back as a map of 1 path
        --
        round-trip: : the map has `/c`, which the spec does not name; `matches` follows the directory: load again if that has changed, add items through a `map`, and delete files yourself
    "#]].assert_eq(&outcomes(source, &[("a", b"A"), ("empty", b"")], &cases));
}

#[test]
fn a_file_is_not_written_behind_a_link_that_changes() {
    let (link, file) = (r#"l is "now" :: link"#, r#"f is "now" :: file"#);
    let mut all = String::new();
    for fields in [[link, file], [file, link]] {
        for contents in [r#""A""#, r#""B""#] {
            let store = Store::new(&[("a", "A"), ("b", "B")]);
            symlink("a", store.root.join("now")).unwrap();
            let cursor = store.cursor(&format!("main = dir {{ {} }}", fields.join("; ")));
            all += &outcome(&store, &cursor, &edited(&cursor, &[("l", r#""b""#), ("f", contents)]));
        }
    }
    expect![[r#"
        conflict: /now: .f: `.l` changes the same entry, and the two disagree: change both alike
        now: Link("b")
        conflict: /now: .f: `.l` changes the same entry, and the two disagree: change both alike
        conflict: /now: .f: `.l` changes the same entry, and the two disagree: change both alike
    "#]]
    .assert_eq(&all);
}

#[test]
fn none_removes_a_directory_that_only_a_path_names_but_no_file_like_a_staged_one() {
    let source = r#"main = dir { o is "p" :: ("o" :: file) option }"#;
    let files: [(&str, &[u8]); 2] = [("p/o", b""), (".iforest-staged-notes", b"mine")];
    assert_eq!(outcomes(source, &files, &[&[("o", "null")]]), "p: Absent\np/o: Absent\n");
}
