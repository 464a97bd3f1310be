//! `zip` and `tar`.

use std::io::Write;

use expect_test::expect;
use flate2::write::DeflateEncoder;
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use tar::EntryType;

use super::compression::{gzip, noise, zstd};
use super::{Store, cost, show};
use crate::Value;

type Members<'m> = [(&'m [u8], &'m [u8])];

fn zip(members: &Members) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in members {
        let file = archive.new_file(EntryPath::verbatim(*name));
        let (mut entry, config) =
            file.compression_method(CompressionMethod::DEFLATE).start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Default::default()));
        writer.write_all(bytes).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

/// Contents that start with `->` or `=>` are the target of a symbolic or a hard link.
fn tar(members: &Members) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, mut bytes) in members {
        let mut header = tar::Header::new_ustar();
        header.as_old_mut().name[..name.len()].copy_from_slice(name);
        if let [sign @ (b'-' | b'='), b'>', target @ ..] = bytes {
            header.set_entry_type(if *sign == b'-' { EntryType::Symlink } else { EntryType::Link });
            header.set_link_name_literal(target).unwrap();
            bytes = b"";
        }
        header.set_size(bytes.len() as u64);
        header.set_cksum();
        archive.append(&header, bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

fn with(bytes: &[u8]) -> Store {
    let store = Store::new(&[("outside", "secret")]);
    store.write("a", bytes);
    store
}

const MEMBERS: &Members = &[(b"./n.json", b"[1, 2]"), (b"deep/er/x", b"x"), (b"deep/y", b"")];
const INNER: &str = r#"inner = dir { n is "n.json" :: json (int list); no is "no" :: file option;
    all is [f :: file | f <- matches GL "deep/**/*", $get_kind f_att <> DirectoryK$] } only
"#;

#[test]
fn every_wrapping_reads_like_the_folder() {
    let (zipped, tarred) = (zip(MEMBERS), tar(MEMBERS));
    let cases = [
        ("zip inner", zipped.clone()),
        ("zip inner", [b"#!/bin/sh\n", &zipped[..]].concat()),
        ("tar inner", tarred.clone()),
        ("gzip (tar inner)", gzip(&tarred)),
        ("zstd (tar inner)", zstd(&tarred)),
        ("gzip (zip inner)", gzip(&zipped)),
        (r#"tar ("z" :: zip inner)"#, tar(&[(b"z", &zipped)])),
        (r#"zip (nocase "T" :: gzip (tar inner))"#, zip(&[(b"t", &gzip(&tarred))])),
    ];
    for (wrapped, bytes) in cases {
        let (store, source) = (with(&bytes), format!(r#"{INNER}main = "a" :: {wrapped}"#));
        let cursor = store.cursor(&source);
        assert_eq!(
            store.show(&cursor.load()),
            "{n = [1; 2]; no = None; all = [\"x\"; \"\"]}\n",
            "{wrapped}"
        );
        assert_eq!(
            (store.report(&source), cost(&cursor)),
            (String::new(), (3, 7, true)),
            "{wrapped}"
        );
        assert_eq!((store.edit(&source, &[]), store.read("a")), (String::new(), bytes));
    }
}

#[test]
fn a_delayed_member_is_not_decompressed_and_its_cursor_follows_the_file() {
    let mut bytes = zip(&[(b"big", &noise(100)), (b"small", b"1")]);
    bytes[60] ^= 1;
    let store = with(&bytes);
    let source = r#"main = "a" :: zip dir { big is <"big" :: file>; small is "small" :: file }"#;
    let loaded = store.cursor(source).load();
    expect![[r#"
        {big = </a/big>; small = "1"}
        unreadable: /a/big: this member of the zip archive is damaged: its checksum does not match
    "#]]
    .assert_eq(&(store.show(&loaded) + &store.report(source)));
    assert!(store.cursor(source).manifest(&loaded).is_valid());
    store.write("a", zip(&[(b"big", b"mended")]));
    let big = loaded.value.field("big").and_then(Value::as_cursor).unwrap();
    assert_eq!(big.load().value.as_str(), Some("mended"));
}

#[test]
fn nothing_leads_out_of_an_archive() {
    let members: &Members = &[
        (b"../outside", b"evil"),
        (b"/rooted", b"kept"),
        (b"up", b"->../outside"),
        (b"absolute", b"->/etc/passwd"),
        (b"ring", b"->ring"),
        (b"sub/back", b"->../rooted"),
        (b"hard", b"=>rooted"),
        (b"hard-out", b"=>../outside"),
        (b"up/x", b"under a link"),
    ];
    let source = r#"main = "a" :: tar dir { all is [f :: file | f <- matches GL "{[a-r,u]*,sub/*}"];
        link is "up" :: link; path is "../outside" :: file; search is [f :: file | f <- matches GL "../*"] }"#;
    with(&tar(members)).check(source, expect![[r#"
        {all = [""; "kept"; ""; ""; "kept"; "kept"; ""]; link = "../outside"; path = ""; search = []}
        name: /a: its member `../outside` has a `..` in its path, which could lead out of the archive, and is left out @1:15
        name: /a: its member `up/x` lies under a member that is no folder, and is left out @1:15
        unreadable: /a/absolute: a path inside `a` cannot lead out of it @1:38
        unreadable: /a/hard-out: it is a hard link to a file that the archive does not hold @1:38
        cycle: /a/ring: expected a file, found a cycle of symbolic links @1:38
        unreadable: /a/up: a path inside `a` cannot lead out of it @1:38
        unreadable: /outside: a path inside `a` cannot lead out of it @2:55
        unreadable: : a path inside `a` cannot lead out of it @2:100
    "#]]);
}

#[test]
fn names_from_windows_are_understood() {
    let store =
        with(&zip(&[(b"sub\\a", b"1"), (b"Z\x81rich", b"2"), (b"twice", b"3"), (b"twice", b"4")]));
    let source = r#"main = "a" :: zip [f :: file | f <- $["sub/a"; "Zürich"; "twice"]$]"#;
    assert_eq!(show(&store.cursor(source).load().value), r#"["1"; "2"; "4"]"#);
}

#[test]
fn an_archive_that_is_cut_or_mistaken_is_one_error() {
    let (zipped, tarred) = (zip(MEMBERS), tar(MEMBERS));
    let mut garbled = tarred.clone();
    garbled[1030] ^= 1;
    let names: Vec<String> = (0..2_600).map(|index| format!("{index}/x")).collect();
    let cases = [
        ("zip", zipped[..zipped.len() - 30].to_vec()),
        ("zip", b"<!DOCTYPE html>".to_vec()),
        ("zip", tar(&[(b"z", &zipped)])),
        ("tar", tarred[..515].to_vec()),
        ("tar", tarred[..1024].to_vec()),
        ("tar", garbled),
        ("tar", gzip(&tarred)),
        ("tar", Vec::new()),
        ("tar", tar(&names.iter().map(|it| (it.as_bytes(), &b""[..])).collect::<Vec<_>>())),
    ];
    let report = |(wrapper, bytes): (&str, Vec<u8>)| {
        let (store, source) = (with(&bytes), format!(r#"{INNER}main = "a" :: {wrapper} inner"#));
        assert_eq!(store.cursor(&source).load().metadata.error_count, 1);
        assert_eq!(store.edit(&source, &[]), "");
        store.report(&source)
    };
    let packed = gzip(&tarred);
    let more = [
        with(&packed[..packed.len() - 3]).report(r#"main = "a" :: gzip (tar any)"#),
        with(&zip(&[(b"x", &vec![0; 9 << 20])])).report(r#"main = "a" :: zip ("x" :: file)"#),
        with(b"").report(
            r#"main = dir { a is "no" :: zip any; b is "no" :: zip (any option); c is zip any }"#,
        ),
    ];
    expect![[r#"
        unreadable: /a: the zip archive is cut short: copy or download it again
        wrong-kind: /a: expected a zip archive, found a file that starts with `<!DOCTYPE html>`
        wrong-kind: /a: expected a zip archive, found a tar archive
        unreadable: /a: the tar archive is cut short: copy or download it again
        unreadable: /a: the tar archive is cut short: copy or download it again
        unreadable: /a: the tar archive is damaged: a member's header cannot be read
        wrong-kind: /a: expected a tar archive, found a gzip file
        wrong-kind: /a: expected a tar archive, found an empty file
        limit: /a: it has more than 5,000 members
        unreadable: /a: the gzip data is cut short: copy or download it again
        limit: /a/x: it decompresses to more than the limit: 8 MiB, or 100 times its size if that is more
        missing: /no: expected a zip archive, but it does not exist
        wrong-kind: : expected a zip archive, found a directory
    "#]].assert_eq(&(cases.map(report).concat() + &more.concat()));
}

#[test]
fn no_damage_to_an_archive_panics_or_changes_a_zip_s_member_unseen() {
    for (wrapper, whole) in [("zip", zip(MEMBERS)), ("tar", tar(&MEMBERS[..1])[..1536].to_vec())] {
        let store = with(&whole);
        let cursor = store.cursor(&format!(r#"main = "a" :: {wrapper} ("n.json" :: file)"#));
        for at in 0..whole.len().min(512) {
            let mut bytes = whole.clone();
            bytes[at] ^= 0xF1;
            store.write("a", bytes);
            let loaded = cursor.load();
            assert!(
                loaded.metadata.error_count > 0 || loaded.value.as_str() == Some("[1, 2]"),
                "{at}"
            );
        }
    }
}

#[test]
fn a_compressed_tar_is_read_again_for_the_members_that_it_could_not_keep() {
    let big = noise(200 << 10);
    let store = with(&gzip(&tar(&[(b"1", &big), (b"2", &big[1..]), (b"3", b"small")])));
    let source = r#"main = "a" :: gzip (tar [f :: file | f <- matches GL "*"])"#;
    let members = [&big[..], &big[1..], b"small"].map(Value::from);
    assert!(store.cursor(source).load().value == Value::List(members.into()));
    let often = r#"main = "a" :: gzip (tar ["2" :: file where $this <> ""$ else warn "x" | n <- $List.init 70 succ$])"#;
    assert!(store.report(often).contains("has been read 32 times over"));
}

#[test]
fn a_recursion_through_archives_ends() {
    let bytes = (0..20).fold(b"x".to_vec(), |inner, _| zip(&[(b"a", &inner)]));
    let report = with(&bytes).report(r#"main = "a" :: zip dir { inner is main }"#);
    assert!(report.ends_with("archives and compression may nest only 16 deep\n"), "{report}");
}

#[test]
fn a_change_inside_an_archive_is_refused() {
    let store = with(&zip(MEMBERS));
    let source =
        format!(r#"{INNER}main = dir {{ a is "a" :: zip inner @ n(<>); b is "outside" :: file }}"#);
    let edits =
        [("a.n[0]", 5.into()), ("a.no", Some("x").into()), ("a.all", Value::List(Vec::new()))];
    expect![[r#"
        /a/n.json: .a.n[0]: this is not what the archive `a` holds, and `store` changes nothing inside an archive: unpack it first
        /a: .a.no: this is not what the archive `a` holds, and `store` changes nothing inside an archive: unpack it first
        /a: .a.all: this is not what the archive `a` holds, and `store` changes nothing inside an archive: unpack it first
    "#]]
        .assert_eq(&edits.map(|edit| store.edit(&source, &[edit, ("b", "".into())])).concat());
    assert_eq!(store.read("outside"), b"secret");
    assert_eq!(store.edit(&source, &[("b", "new".into())]), "");
    assert_eq!((store.read("a"), store.read("outside")), (zip(MEMBERS), b"new".to_vec()));
}
