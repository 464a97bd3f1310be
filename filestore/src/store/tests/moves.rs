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
        stale: /b: .data[0]: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
        stale: /a: .data[1]: this value was loaded from `b`; the spec, or what the path depends on, has changed since: load again
        stale: /b: .data[0]: this value was loaded from `a`; to move it, force the delayed fields that paths depend on
        stale: /a: .data[1]: this value was loaded from `b`; to move it, force the delayed fields that paths depend on
        stale: /b: [0]: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
        stale: /new: .x: this value was loaded from `a`; the spec, or what the path depends on, has changed since: load again
    "#]].assert_eq(&all);
}

#[test]
fn a_renamed_item_keeps_its_text() {
    let source = r#"ptype t = { n : Pint; $RE "[^\n]*"$ }
main = dir { i is "i" :: file; item is $i$ :: pads t }"#;
    let outcome = outcomes(source, &[("i", b"a"), ("a", b"007 | agent")], &[&[("i", r#""b""#)]]);
    assert_eq!(outcome, "b = \"007 | agent\"\ni = \"b\"\n");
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
