//! Bad input: each fault is a located error, and the rest still loads.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use expect_test::expect;

use super::*;
use crate::ErrorKind;
use crate::disk::{Disk, Entry};

#[test]
fn links_fifos_and_wrong_kinds() {
    let store = Store::new(&[("real", "text"), ("folder/x", "")]);
    for (link, target) in [("good", "real"), ("dangling", "nowhere"), ("loop", "loop")] {
        symlink(target, store.root.join(link)).unwrap();
    }
    assert!(
        std::process::Command::new("mkfifo")
            .arg(store.root.join("fifo"))
            .status()
            .unwrap()
            .success()
    );
    let source = r#"main = dir {
  files is [f :: file option | f <- matches GL "*"];
  links is [f :: link | f <- $["good"; "dangling"; "real"]$];
  kinds is [f :: link | f <- matches GL "*", $get_kind f_att = SymK$];
  listing is "real" :: [f :: file | f <- matches GL "*"]
}"#;
    store.check(source, expect![[r#"
        {files = [Some ""; Some ""; Some ""; Some "text"; Some ""; Some "text"]; links = ["real"; "nowhere"; ""]; kinds = ["nowhere"; "real"; "loop"]; listing = []}
        missing: /dangling: expected a file, found a link to `nowhere`, which does not exist @2:18
        wrong-kind: /fifo: expected a file, found a FIFO @2:18
        wrong-kind: /folder: expected a file, found a directory @2:18
        cycle: /loop: expected a file, found a cycle of symbolic links @2:18
        wrong-kind: /real: expected a symbolic link, found a file @3:18
        wrong-kind: /real: expected a directory, found a file @5:53
    "#]]);
    assert_eq!(cost(&store.cursor(source)), (2, 8 + 11 + 15, true));
    assert_eq!(store.cursor(source).validate().error_count(), 6);
}

#[test]
fn two_dots_after_a_link_lead_where_the_system_says() {
    let store = Store::new(&[("deep/inner/x", ""), ("deep/name", "deep"), ("name", "top")]);
    symlink("deep/inner", store.root.join("link")).unwrap();
    assert_eq!(
        store.cursor(r#"main = "link/../name" :: file"#).load().value.as_str(),
        Some("deep")
    );
}

#[test]
fn recursion_ends_at_a_cycle_or_a_missing_path() {
    let store = Store::new(&[("a/keep", "")]);
    symlink("..", store.root.join("a/up")).unwrap();
    store.check(
        r#"main = [d :: main | d <- matches RE "a|up"]"#,
        expect![[r#"
        [[[]]]
        cycle: /a/up: the spec recurses here without end: this is `` again @1:14
    "#]],
    );
    store.check(
        r#"main = dir { again is main }"#,
        expect![[r#"
        {again = {again = ?}}
        cycle: : the spec recurses here without end: this is `` again @1:23
    "#]],
    );
    store.check(
        r#"main = dir { next is "a" :: main }"#,
        expect![[r#"
        {next = {next = {next = {next = ?}}}}
        missing: /a/a: expected a directory, but it does not exist @1:8
        missing: /a/a/a: the spec recurses here, under a path that does not exist @1:29
    "#]],
    );
    store.check(
        r#"main = dir { next is "a" :: main } option"#,
        expect![[r#"
        Some {next = Some {next = None}}
    "#]],
    );
    let delayed = store.cursor(r#"main = [d :: <main> | d <- matches RE "a|up"]"#);
    assert_eq!(delayed.validate().groups[0].first[0].kind, ErrorKind::Cycle);
}

#[test]
fn links_that_fan_out_end_at_a_limit() {
    let store = Store::new(&[("30/leaf", "")]);
    for level in 0..30 {
        fs::create_dir(store.root.join(level.to_string())).unwrap();
        for name in ["l", "r"] {
            symlink(format!("../{}", level + 1), store.root.join(format!("{level}/{name}")))
                .unwrap();
        }
    }
    let report = store.cursor(r#"main = [d :: main | d <- matches RE "0|l|r"]"#).validate();
    assert_eq!((report.error_count(), report.is_complete), (1, false));
    assert_eq!(report.groups[0].first[0].kind, ErrorKind::Limit);
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_that_is_not_utf8_is_reported_and_loaded() {
    let store = Store::new(&[("plain\x1b", "1")]);
    store.write(OsStr::from_bytes(b"caf\xE9"), b"\xE9");
    store.check(
        r#"main = [f :: file | f <- matches RE ".*"]"#,
        expect![[r#"
        ["\xE9"; "1"]
        name: /caf\xE9: the name is not UTF-8 @1:37
    "#]],
    );
    assert!(
        store
            .cursor(r#"main = [f :: file | f <- matches GL "*", $f > "p"$]"#)
            .validate()
            .is_valid()
    );
}

#[test]
fn a_file_that_vanishes_or_changes_after_its_stat() {
    let store = Store::new(&[("a", "short")]);
    let (disk, path) = (Disk::default(), store.root.join("a"));
    let stat = disk.expect(&path, Entry::File).ok().unwrap();
    store.write("a", "a good deal longer");
    assert_eq!(disk.read(&path, &stat).ok().unwrap(), "a good deal longer");
    fs::remove_file(&path).unwrap();
    assert_eq!(disk.read(&path, &stat).err().unwrap().0, ErrorKind::Missing);
    fs::create_dir(&path).unwrap();
    assert_eq!(disk.read(&path, &stat).err().unwrap().0, ErrorKind::Unreadable);
    assert_eq!(disk.probe(&path).err().unwrap().0, ErrorKind::Unreadable);
}

#[test]
fn expressions_that_fail_or_never_end() {
    let store = Store::new(&[("a", "A")]);
    store.check(
        r#"let rec forever n = $forever (n + 1)$
main = dir {
  failed is $failwith "no\nname"$ :: file;
  endless is $forever 0$ :: file;
  guarded is [f :: file | f <- $["a"; "7"]$, $f = "a" || 1 / 0 = 1$];
  nul is "a\000b" :: file;
  fine is "a" :: file
}"#,
        expect![[r#"
            {failed = ""; endless = ""; guarded = ["A"]; nul = ""; fine = "A"}
            expression: : the expression failed: no\nname @3:14
            limit: : the expression ran out of steps: check that its recursion ends @4:15
            expression: /7: the expression failed: `/`: division by zero @5:47
            missing: /a\u{0}b: expected a file, but it does not exist @6:22
            (incomplete)
        "#]],
    );
}

#[test]
fn a_spec_that_doubles_forty_times_is_refused_unless_it_is_delayed() {
    let levels: String =
        (1..=40).map(|n| format!("s{n} = dir {{ l is s{0}; r is s{0} }}\n", n - 1)).collect();
    let store = Store::new(&[]);
    let cursor = |skin| store.cursor(&format!("s0 = file\n{levels}main = s40 @ {skin}"));
    assert_eq!(cursor("_").load().metadata.errors[0].kind, ErrorKind::Limit);
    assert_eq!(cost(&cursor("{<>, <>}")), (0, 0, true));
}

#[test]
fn comprehensions_that_multiply_end_at_a_limit_that_real_data_raises() {
    let store = Store::new(&[("f", ""), ("index", &"f\n".repeat(30_000))]);
    let range = "$List.init 1000 succ$";
    for spec in [
        format!(r#"[[["f" :: file | a <- {range}] | b <- {range}] | c <- {range}]"#),
        format!(r#"[[file | a <- {range}, $false$] | b <- {range}, c <- {range}]"#),
    ] {
        let report = store.cursor(&format!("main = {spec}")).validate();
        assert_eq!((report.error_count(), report.is_complete), (1, false));
        assert_eq!(report.groups[0].first[0].kind, ErrorKind::Limit);
    }
    let indexed = r#"main = dir { i is "index" :: file; all is [f :: file | f <- $lines i$] }"#;
    assert_eq!(cost(&store.cursor(indexed)), (30_001, 60_000, true));
}

#[test]
fn comprehensions_that_multiply_are_counted_before_their_items_are_read() {
    let store = Store::new(&[("f", "")]);
    // With three values outside, one thread does it all.
    let runaway = r#"main = [["f" :: file | a <- $List.init 5000 succ$] | b <- $[1; 2; 3]$]"#;
    let runaway = store.cursor(runaway).validate();
    assert_eq!((runaway.files, runaway.error_count(), runaway.is_complete), (0, 1, false));
    // Here the sizes look as bad, but the generators inside are mostly empty.
    let sparse = r#"main = [["f" :: file | a <- $List.init (if b = 1 then 200 else 0) succ$] | b <- $List.init 200 succ$]"#;
    let sparse = store.cursor(sparse).validate();
    assert_eq!((sparse.files, sparse.is_complete), (200, true));
}

#[test]
fn a_deep_directory_needs_no_deep_stack() {
    let store = Store::new(&[(&format!("{}leaf", "d/".repeat(400)), "x")]);
    let cursor = store
        .cursor(r#"main = dir { leaf is "leaf" :: file option; below is "d" :: main option }"#);
    assert_eq!(cost(&cursor), (1, 1, true));
    assert_eq!(cursor.load().metadata.error_count, 0);
}

#[test]
fn errors_name_how_a_text_was_saved() {
    let store = Store::new(&[("a", ""), ("b", "")]);
    let source = r#"
ptype row = { Pint; " | x" }
main = dir { index is "index" :: file; all is [f :: file | f <- $lines index$]; n is "n" :: pads row }"#;
    let mut messages = String::new();
    let forms: [(&[u8], &[u8]); 4] = [
        (b"\xFF\xFEa\0", b"\xFF\xFE1\0"),
        (b"a\rb", b"1\r | x"),
        (b"a \nb", b"1\xA0| x"),
        (b"\xEF\xBB\xBFa\r\nb\r\n", b"\xEF\xBB\xBF1 | x"),
    ];
    for (index, row) in forms {
        store.write("index", index);
        store.write("n", row);
        for error in store.cursor(source).load().metadata.all_errors() {
            messages += &format!("{}\n", error.message);
        }
    }
    expect![[r#"
        expected a file, but it does not exist; the text is UTF-16: save it as UTF-8
        expected ` | x`, found the end of the file
        expected a file, but it does not exist; lines end in CR alone: save the text with LF or CRLF
        expected ` | x`, found `\r | x`; lines end in CR alone: save the text with LF or CRLF
        expected a file, but it does not exist; its name starts or ends with white space
        expected ` | x`, found `\xA0| x`; there is a no-break space in it
    "#]]
    .assert_eq(&messages);
}
