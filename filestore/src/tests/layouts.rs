//! Layouts with arrays, magic bytes and an unread rest.

use expect_test::expect;

use super::compression::{gzip, noise};
use super::{Store, cost, show};
use crate::Value;

const LAYOUTS: &str = r#"
struct Wave { magic : "RIFF", size : U16Le, .. }
struct Table { magic : "T", count : U8, offsets : U16Be[count], .. }
struct Name { length : S8, bytes : U8[length] }
struct Names { pair : U8[2], names : Name[..] }
struct Grid { rows : U8, columns : U8, cells : U8[columns][$rows * 1$] }
struct Many { count : U32Le, width : U8, rows : U8[width][count] }
Samples = U16Le[..];
"#;

fn with(bytes: &[u8]) -> Store {
    let store = Store::new(&[("a.layout", LAYOUTS)]);
    store.write("a", bytes);
    store
}

fn spec(described: &str) -> String {
    format!("import \"a.layout\"\nmain = \"a\" :: {described}")
}

#[test]
fn loading_and_validating_agree_plain_or_compressed() {
    let cases: [(&str, &[u8]); 17] = [
        ("Wave", b"RIFF\x07\0body"),
        ("Wave", b"RIFX\x07\0"),
        ("Wave", b"RIFF\x07"),
        ("Table", b"T\x02\0\x07\0\x09body"),
        ("Table", b"T\xFF\0\x07"),
        ("Table", b"X\xFF\0\x07"),
        ("Table", b""),
        ("Names", b"\x01\x02\x01a\0\x02bc"),
        ("Names", b"\x01\x02"),
        ("Names", b"\x01\x02\x01a\x02b"),
        ("Names", b"\x01\x02\xFF"),
        ("Grid", b"\x02\x01ab"),
        ("Grid", b"\x02\x01abc"),
        ("Many", b"\xFF\xFF\xFF\xFF\0"),
        ("Samples", b"\x01\0\x02\0"),
        ("Samples", b"\x01\0\x02"),
        ("Samples", b""),
    ];
    let outcome = |(layout, bytes): (&str, &[u8])| {
        let (store, source) = (with(bytes), spec(&format!("binary {layout}")));
        let (loaded, report) = (store.cursor(&source).load(), store.report(&source));
        assert_eq!(loaded.metadata.error_count > 0, !report.is_empty(), "{layout}");
        assert_eq!(store.edit(&source, &[]), "");
        let (packed, source) = (with(&gzip(bytes)), spec(&format!("gzip (binary {layout})")));
        assert_eq!(packed.report(&source).is_empty(), report.is_empty(), "{layout}");
        let unpacked = packed.cursor(&source).load();
        assert_eq!(unpacked.metadata.error_count, loaded.metadata.error_count);
        assert!(!report.is_empty() || unpacked.value == loaded.value);
        format!("{layout}: {}\n{report}", show(&loaded.value))
    };
    expect![[r#"
        Wave: {magic = (); size = 7}
        Wave: {magic = (); size = 7}
        contents: /a: expected `RIFF` for `.magic` at byte 0, found `RIFX`
        Wave: {magic = (); size = 0}
        contents: /a: expected at least 6 bytes, found 5 bytes
        Table: {magic = (); count = 2; offsets = [7; 9]}
        Table: {magic = (); count = 255; offsets = [7]}
        contents: /a: expected at least 512 bytes to hold `.offsets`, found 4 bytes
        Table: {magic = (); count = 255; offsets = []}
        contents: /a: expected `T` for `.magic` at byte 0, found `X`
        Table: {magic = (); count = 0; offsets = []}
        contents: /a: expected at least 1 byte to hold `.magic`, found 0 bytes
        Names: {pair = [1; 2]; names = [{length = 1; bytes = [97]}; {length = 0; bytes = []}; {length = 2; bytes = [98; 99]}]}
        Names: {pair = [1; 2]; names = []}
        Names: {pair = [1; 2]; names = [{length = 1; bytes = [97]}]}
        contents: /a: expected at least 7 bytes to hold `.names[1].bytes`, found 6 bytes
        Names: {pair = [1; 2]; names = []}
        contents: /a: the length of `.names[0].bytes` is -1, which is negative
        Grid: {rows = 2; columns = 1; cells = [[97]; [98]]}
        Grid: {rows = 2; columns = 1; cells = [[97]; [98]]}
        contents: /a: expected the end of the file after 4 bytes, found 5 bytes
        Many: ?
        limit: /a: it has more than 100,000 values: end the layout with `..` to leave the rest
        (incomplete)
        Samples: [1; 2]
        Samples: [1]
        contents: /a: expected at least 4 bytes, found 3 bytes
        Samples: []
    "#]].assert_eq(&cases.map(outcome).concat());
}

#[test]
fn a_header_costs_its_own_bytes() {
    let store = with(b"T\x01\0\x07");
    let file = std::fs::File::options().write(true).open(store.root.join("a")).unwrap();
    file.set_len(10 << 30).unwrap();
    let source = spec("binary Table");
    assert_eq!(cost(&store.cursor(&source)), (1, 4, true));
    assert_eq!(
        store.show(&store.cursor(&source).load()),
        "{magic = (); count = 1; offsets = [7]}\n"
    );
    assert_eq!((store.report(&source), store.edit(&source, &[])), Default::default());
    assert_eq!(store.report(&spec("binary Samples")), "");

    // Reading on would find that the stream is cut.
    let packed = gzip(&[b"RIFF\x07\0", &noise(300_000)[..]].concat());
    let (store, source) = (with(&packed[..200_000]), spec("gzip (binary Wave)"));
    assert_eq!(cost(&store.cursor(&source)), (1, 6, true));
    assert_eq!(store.show(&store.cursor(&source).load()), "{magic = (); size = 7}\n");
    assert_eq!((store.report(&source), store.edit(&source, &[])), Default::default());
}

#[test]
fn the_rest_survives_an_edit_that_moves_it_and_a_rename() {
    let body = noise(20_000);
    for (wrapped, pack) in
        [("binary Table", <[u8]>::to_vec as fn(&[u8]) -> _), ("gzip (binary Table)", gzip)]
    {
        let store = with(&pack(&[b"T\x01\0\x07", &body[..]].concat()));
        store.write("name", "a");
        let source = format!(
            "import \"a.layout\"\nmain = dir {{ n is \"name\" :: file; t is n :: {wrapped} }}"
        );
        let longer = Value::List(vec![7.into(), 9.into()]);
        assert_eq!(store.edit(&source, &[("t.count", 2.into()), ("t.offsets", longer)]), "");
        assert_eq!(store.edit(&source, &[("n", "b".into())]), "");
        let wanted = pack(&[b"T\x02\0\x07\0\x09", &body[..]].concat());
        assert!(store.read("a") == wanted && store.read("b") == wanted, "{wrapped}");
    }
}

#[test]
fn a_header_that_has_changed_since_it_was_loaded_is_not_overwritten() {
    let store = with(&[b"RIFF\x07\0", &noise(20_000)[..]].concat());
    let cursor = store.cursor(&spec("binary Wave"));
    let mut loaded = cursor.load();
    loaded.value.set("size", 8).unwrap();
    store.write("a", [b"RIFF\x09\0", &noise(20_000)[..]].concat());
    assert!(cursor.store(&loaded).unwrap_err().to_string().contains("has changed on disk"));
}

#[test]
fn a_list_must_have_its_length() {
    let list = |length| Value::List(vec![1.into(); length]);
    let refusal = |bytes: &[u8], layout: &str, edit: (&str, Value)| {
        let store = with(bytes);
        let refusal = store.edit(&spec(&format!("binary {layout}")), &[edit]);
        assert_eq!(store.read("a"), bytes);
        refusal
    };
    let refusals = [
        refusal(b"T\x01\0\x07body", "Table", ("offsets", list(2))),
        refusal(b"T\x01\0\x07body", "Table", ("count", 2.into())),
        refusal(b"T\x01\0\x07body", "Table", ("offsets[0]", 70_000.into())),
        refusal(b"T\x09\0\x07", "Table", ("count", 0.into())),
        refusal(b"\x01\x02", "Names", ("pair", list(3))),
    ];
    expect![[r#"
        /a: .offsets: the list has 2 items, but the layout gives it another length: change the two together
        /a: a list and its length must change together: expected at least 6 bytes to hold `.offsets`, found 4 bytes
        /a: .offsets[0]: expected 0 to 65535, found 70000
        /a: the file does not fit its layout, so mend it first: expected at least 20 bytes to hold `.offsets`, found 4 bytes
        /a: .pair: expected 2 items, found 3
    "#]].assert_eq(&refusals.concat());
}
