//! The round-trip laws, on tables in every style, and the scanner against `csv-core`.

use std::cell::LazyCell;

use proptest::prelude::*;
use proptest::sample::select;

use super::Table;
use crate::Value;
use crate::decode::{Charset, Encoding, decode};
use crate::formats::table::scan::{self, Dialect, Extent, Quotes};
use crate::tests::seeded;

const FIELDS: &str = "{ name : string; size : float; note : string option }";

type Row = (String, f64, Option<String>);

#[derive(Clone, Debug)]
struct Style {
    separator: &'static str,
    line_end: &'static str,
    encoding: Encoding,
    quotes_all: bool,
    has_title: bool,
    has_blank_rows: bool,
    has_last_end: bool,
}

fn style() -> impl Strategy<Value = Style> {
    let charsets = [
        (Charset::Utf8, false),
        (Charset::Utf8, true),
        (Charset::Utf16Le, true),
        (Charset::Windows1252, false),
    ];
    let encoding =
        select(charsets.map(|(charset, has_mark)| Encoding { charset, has_mark }).to_vec());
    let parts = (select(vec![",", ";", "\t"]), select(vec!["\n", "\r\n", "\r"]), encoding);
    (parts, any::<[bool; 4]>()).prop_map(|((separator, line_end, encoding), flags)| {
        let [quotes_all, has_title, has_blank_rows, has_last_end] = flags;
        Style { separator, line_end, encoding, quotes_all, has_title, has_blank_rows, has_last_end }
    })
}

fn row() -> impl Strategy<Value = Row> {
    let size = prop_oneof![(-99..99).prop_map(f64::from), prop::num::f64::NORMAL, Just(1.125)];
    ("[aé ,;\t\"\r\n]{0,4}", size, prop::option::of("[b ,;\t\"\r\n]{1,4}"))
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    prop::collection::vec(row(), 0..5)
}

/// With a column that the type does not name.
fn saved(rows: &[Row], style: &Style) -> Vec<u8> {
    let line = |cells: [&str; 4]| {
        let cell = |text: &str| match style.quotes_all
            || text.contains([',', ';', '\t', '"', '\r', '\n'])
        {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.to_owned(),
        };
        cells.map(cell).join(style.separator)
    };
    let mut lines = Vec::from_iter(style.has_title.then(|| "A title".to_owned()));
    lines.push(line(["size", "clé", "name", "note"]));
    for (index, (name, size, note)) in rows.iter().enumerate() {
        let size = format!("{size:?}").replace('.', if style.separator == ";" { "," } else { "." });
        lines.extend(style.has_blank_rows.then(|| style.separator.repeat(3)));
        lines.push(line([&size, &format!("#{index}"), name, note.as_deref().unwrap_or("")]));
    }
    let text = lines.join(style.line_end) + if style.has_last_end { style.line_end } else { "" };
    style.encoding.encode(&text).unwrap()
}

fn value(rows: &[Row]) -> Value {
    let record = |(name, size, note): Row| {
        Value::record([("name", name.into()), ("size", size.into()), ("note", note.into())])
    };
    Value::List(rows.iter().cloned().map(record).collect())
}

thread_local! {
    static TABLE: LazyCell<Table> = LazyCell::new(|| Table::new(&format!("csv {FIELDS}")));
}

/// The file after `new` is stored over `old`. It must load as `new`, and storing again do nothing.
fn stored(old: &[u8], new: &[Row]) -> Vec<u8> {
    TABLE.with(|table| {
        table.store.write("t", old);
        let mut loaded = table.cursor.load();
        loaded.value = value(new);
        table.cursor.manifest(&loaded).apply().unwrap();
        let again = table.cursor.load();
        assert_eq!((&again.value, again.metadata.error_count), (&loaded.value, 0));
        assert!(table.cursor.manifest(&again).changes().is_empty());
        table.bytes()
    })
}

fn by_csv_core(text: &str) -> Vec<Vec<String>> {
    let (mut reader, mut input) = (csv_core::Reader::new(), text.as_bytes());
    let (mut rows, mut row, mut cell, mut buffer) = (Vec::new(), Vec::new(), Vec::new(), [0; 64]);
    loop {
        let (result, read, written) = reader.read_field(input, &mut buffer);
        input = &input[read..];
        cell.extend_from_slice(&buffer[..written]);
        match result {
            csv_core::ReadFieldResult::Field { record_end } => {
                row.push(String::from_utf8(std::mem::take(&mut cell)).unwrap());
                rows.extend(record_end.then(|| std::mem::take(&mut row)));
            }
            csv_core::ReadFieldResult::End => return rows,
            _ => {}
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn storing_what_was_loaded_changes_nothing(rows in rows(), style in style()) {
        let bytes = saved(&rows, &style);
        prop_assert_eq!(stored(&bytes, &rows), bytes);
    }

    #[test]
    fn what_is_stored_loads_back(old in rows(), new in rows(), style in style()) {
        let bytes = stored(&saved(&old, &style), &new);
        prop_assert_eq!(decode(&bytes).unwrap().encoding, style.encoding);
    }

    #[test]
    fn a_changed_cell_is_all_that_changes(mut rows in rows(), at in 0..5_usize, style in style()) {
        let at = at.min(rows.len());
        rows.insert(at, ("old".into(), 1.0, None));
        let before = saved(&rows, &style);
        rows[at].0 = "new".into();
        prop_assert_eq!(stored(&before, &rows), saved(&rows, &style));
    }

    #[test]
    fn any_text_is_validated_as_it_is_loaded(text in "(name|size|note|[-1.,;\t\" é\r\n]|,|\n){0,24}") {
        TABLE.with(|table| table.read(format!("name,size\n{text}")));
        TABLE.with(|table| table.read(&text));
    }
}

proptest! {
    #![proptest_config(seeded(2_000))]

    #[test]
    fn well_formed_text_is_cut_as_csv_core_cuts_it(text in "([aé ,\r\n]|abcdefgh|,\"[a,\r\n]{0,3}(\"\")?\",|\"){0,12}") {
        let dialect = Dialect { separator: b',', quotes: Quotes::Strict, is_padded: false };
        let rows: Vec<_> = scan::rows(&text, dialect, Extent::Whole).collect();
        prop_assert_eq!(rows.last().map_or(0, |row| row.next), text.len());
        if rows.iter().all(|row| !row.is_broken) {
            let cells = |row: &scan::Row| Vec::from_iter(row.cells.iter().map(|it| dialect.text(&text, it).into_owned()));
            let ours: Vec<_> = rows.iter().filter(|row| !row.range.is_empty()).map(cells).collect();
            prop_assert_eq!(ours, by_csv_core(&text));
        }
    }
}
