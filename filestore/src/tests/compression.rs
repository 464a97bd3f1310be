//! `gzip` and `zstd`.

use std::io::Write;

use analysis::hir::Wrapper;
use expect_test::expect;
use flate2::{Compression, GzBuilder};

use super::{Store, cost};
use crate::Value;
use crate::disk::codec;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    codec::encode(Wrapper::Gzip, bytes, None).unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    codec::encode(Wrapper::Zstd, bytes, None).unwrap()
}

/// Bytes that do not compress.
pub fn noise(length: usize) -> Vec<u8> {
    let hash = |index: usize| xxhash_rust::xxh3::xxh3_128(&index.to_le_bytes()).to_le_bytes();
    (0..).flat_map(hash).take(length).collect()
}

fn with(bytes: &[u8]) -> Store {
    let store = Store::new(&[]);
    store.write("a", bytes);
    store
}

fn spec(wrapped: &str) -> String {
    format!(r#"main = "a" :: {wrapped}"#)
}

#[test]
fn streams_are_read_as_their_tools_write_them() {
    let skippable = b"\x50\x2A\x4D\x18\x02\0\0\0xy";
    let cases = [
        ("gzip file", [gzip(b"one "), gzip(b""), gzip(b"two"), vec![0; 9]].concat()),
        ("zstd file", [&skippable[..], &zstd(b"one "), skippable, &zstd(b"two")].concat()),
        ("zstd (gzip (file option))", zstd(&gzip(b"one two"))),
    ];
    for (wrapped, bytes) in cases {
        let store = with(&bytes);
        assert!(
            store.show(&store.cursor(&spec(wrapped)).load()).ends_with("\"one two\"\n"),
            "{wrapped}"
        );
        assert_eq!(store.report(&spec(wrapped)), "");
        assert_eq!(cost(&store.cursor(&spec(wrapped))), (1, bytes.len() as u64, true));
    }
}

#[test]
fn a_stream_that_is_cut_anywhere_is_an_error() {
    for (wrapped, whole) in [("gzip file", gzip(&noise(40))), ("zstd file", zstd(&noise(40)))] {
        let store = with(&whole);
        let cursor = store.cursor(&spec(wrapped));
        for length in 4..whole.len() {
            store.write("a", &whole[..length]);
            let (report, loaded) = (cursor.validate(), cursor.load());
            assert!(report.groups[0].first[0].message.contains("is cut short"), "{report:?}");
            assert_eq!((loaded.value.as_str(), loaded.metadata.error_count), (Some(""), 1));
        }
    }
}

#[test]
fn what_is_wrong_with_a_stream_is_named() {
    let flipped = |mut bytes: Vec<u8>| {
        bytes[30] ^= 1;
        bytes
    };
    let cases = [
        ("gzip file", b"".to_vec()),
        ("gzip file", b"id,name\n".to_vec()),
        ("gzip file", b"version https://git-lfs".to_vec()),
        ("gzip file", zstd(b"x")),
        ("gzip file", flipped(gzip(&noise(40)))),
        ("zstd file", flipped(zstd(&noise(40)))),
        ("gzip file", [gzip(b"x"), b"more".to_vec()].concat()),
        ("gzip file", gzip(&vec![0; 1 << 20]).repeat(9)),
        (r#"gzip ("../a" :: dir { })"#, gzip(b"x")),
        (r#"gzip ("../b" :: file option)"#, gzip(b"x")),
        (r#"gzip file where $this <> ""$ else "an echo""#, gzip(b"x")[..12].to_vec()),
        ("gzip (json int)", gzip(b"\n\n true")),
    ];
    let report = |(wrapped, bytes): (&str, Vec<u8>)| with(&bytes).report(&spec(wrapped));
    expect![[r#"
        wrong-kind: /a: expected a gzip file, found an empty file
        wrong-kind: /a: expected a gzip file, found a file that starts with `id,name\n`
        wrong-kind: /a: expected a gzip file, found a Git LFS pointer: fetch the file with `git lfs pull`
        wrong-kind: /a: expected a gzip file, found a zstd file
        unreadable: /a: the gzip data is damaged: its checksum does not match
        unreadable: /a: the zstd data is damaged: its checksum does not match
        unreadable: /a: the gzip data is damaged: other data follows its end
        limit: /a: it decompresses to more than the limit: 8 MiB, or 100 times its size if that is more
        wrong-kind: /a: expected a directory, found a file
        unreadable: /b: a path inside `a` cannot lead out of it
        unreadable: /a: the gzip data is cut short: copy or download it again
        contents: /a:3:2: expected an integer, found `true`
    "#]].assert_eq(&cases.map(report).concat());
}

#[test]
fn a_changed_file_is_compressed_again_under_its_old_header() {
    let mut encoder =
        GzBuilder::new().filename("t.json").mtime(7).write(Vec::new(), Compression::best());
    encoder.write_all(b"[1,  2]").unwrap();
    let old = encoder.finish().unwrap();
    let (store, source) = (with(&old), spec("gzip (json (int list))"));
    assert_eq!((store.edit(&source, &[]), store.read("a")), (String::new(), old.clone()));
    assert_eq!(store.edit(&source, &[("[1]", 30.into())]), "");
    let new = store.read("a");
    assert_eq!(new[..17], old[..17]);
    assert_eq!(codec::decode(Wrapper::Gzip, &new.into()).unwrap(), b"[1,  30]"[..]);
}

#[test]
fn a_compressed_file_is_made_renamed_and_removed() {
    let store = Store::new(&[("name", "a")]);
    let source =
        r#"main = dir { name is "name" :: file; data is name :: zstd (gzip file) option }"#;
    assert_eq!(store.edit(source, &[("data", Some("new").into())]), "");
    assert_eq!(store.read("a"), zstd(&gzip(b"new")));
    assert_eq!(store.edit(source, &[("name", "b".into())]), "");
    assert_eq!(store.read("a"), store.read("b"));
    assert_eq!(store.edit(source, &[("data", Value::Option(None))]), "");
    assert!(!store.root.join("b").exists());
}

#[test]
fn a_stream_that_cannot_be_rewritten_whole_is_left_alone() {
    let mut blocked =
        GzBuilder::new().extra(*b"BC\x02\0\0\0").write(Vec::new(), Compression::fast());
    blocked.write_all(b"old").unwrap();
    let refusal = |bytes: Vec<u8>| {
        let (store, source) = (with(&bytes), spec("gzip file"));
        assert_eq!(store.edit(&source, &[]), "");
        let refusal = store.edit(&source, &[("", "new".into())]);
        assert_eq!(store.read("a"), bytes);
        refusal
    };
    expect![[r#"
        /a: it cannot be rewritten: its gzip header has an extra field, as those of `bgzip` and `dictzip` do, which would no longer be true
        /a: it exists but was not loaded, so what it holds would be lost: load or force it first
    "#]]
        .assert_eq(&[blocked.finish().unwrap(), gzip(b"old")[..14].to_vec()].map(refusal).concat());
}
