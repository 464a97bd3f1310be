use expect_test::expect;

use super::{STATIONS, Table};
use crate::Value;
use crate::internal::json::{self, Document};
use crate::internal::manifest;
use crate::text::printable;

impl Table {
    /// The file after its rows are replaced by these, in JSON; or why they are refused.
    fn stored(&self, old: &[u8], rows: &str) -> String {
        self.store.write("t", old);
        let (loaded, mut text) = (&self.cursor.load(), Vec::new());
        let document = Document { spec: "main", root: &self.store.root, forced: &[], loaded };
        json::write(&document, &mut text, false).unwrap();
        let mut document: serde_json::Value = serde_json::from_slice(&text).unwrap();
        document["rep"] = serde_json::from_str(rows).unwrap();
        let manifest = manifest(&self.cursor, document.to_string().as_bytes()).unwrap();
        assert_eq!(manifest.apply().is_ok(), manifest.is_valid());
        let mut said: Vec<String> = manifest.refusals().iter().map(ToString::to_string).collect();
        said.extend(manifest.notes().iter().map(|it| format!("{}: {}", it.value_path, it.message)));
        said.extend(manifest.is_valid().then(|| printable(&self.bytes())));
        said.join("\n").replace(self.store.root.to_str().unwrap(), "") + "\n"
    }
}

fn stations(rows: &[(&str, f64, Option<&str>)]) -> String {
    let row = |(id, height, note): &(_, _, _)| serde_json::json!({ "id": id, "height": height, "note": note });
    serde_json::Value::from_iter(rows.iter().map(row)).to_string()
}

#[test]
fn changed_and_new_cells_take_the_style_of_the_file() {
    let (table, rows) =
        (Table::new(STATIONS), stations(&[("a", 2.5, None), ("é", 7.25, Some("x;\"y"))]));
    let files: [&[u8]; 9] = [
        b"id,height,note\na,1.50,\n",
        b"Title\r\n\r\nID;x;Height;Note\r\na;\xFC;1,5;\r\n;;;\r\n",
        b"id;height;note\ra;1;",
        b"\xEF\xBB\xBF\"id\",\"height\",\"note\"\n\"a\",\"1\",\"\"\n",
        b"id,height,note\n\"a\",  1.5 ,\n",
        b"id, height, note\na, 1.5, old\n",
        b"\"id\"\t\"height\"\r\n\r\na\t1\r\n",
        b"id,height,note,,\na,1,\n",
        b"",
    ];
    expect![[r#"
        id,height,note\na,2.50,\né,7.25,"x;""y"\n
        Title\r\n\r\nID;x;Height;Note\r\na;\xFC;2,5;\r\n\xE9;;7,25;"x;""y"\r\n;;;\r\n
        id;height;note\ra;2,5;\ré;7,25;"x;""y"
        \u{feff}"id","height","note"\n"a","2.5",""\n"é","7.25","x;""y"\n
        id,height,note\n"a",  2.5 ,\n"é",  7.25 ,"x;""y"\n
        id, height, note\na, 2.5, \né, 7.25, "x;""y"\n
        "id"\t"height"\t"note"\r\n\r\na\t2.5\t""\r\né\t7.25\t"x;""y"\r\n
        id,height,note,,\na,2.5,\né,7.25,"x;""y"\n
        id,height,note\na,2.5,\né,7.25,"x;""y"\n
    "#]]
    .assert_eq(&files.map(|old| table.stored(old, &rows)).concat());
}

#[test]
fn a_row_takes_its_unknown_cells_along() {
    let old = b"id,x,height\na,A,1\n\nb,B,2\nc,C,3";
    let edits = [
        stations(&[("c", 3.0, None), ("b", 9.0, None), ("a", 1.0, None)]),
        stations(&[("a", 1.0, None), ("c", 4.0, None)]),
        stations(&[("b", 2.0, None), ("c", 3.0, None), ("d", 4.0, None)]),
        stations(&[("a", 2.0, None), ("renamed", 3.0, None), ("c", 4.0, None)]),
        stations(&[]),
    ];
    let all = |spec: &str| edits.each_ref().map(|rows| Table::new(spec).stored(old, rows)).concat();
    assert_eq!(all(STATIONS), all(&STATIONS.replace(" unique", "")));
    expect![[r#"
        id,x,height\n\nc,C,3\nb,B,9\na,A,1
        id,x,height\na,A,1\n\nc,C,4
        id,x,height\n\nb,B,2\nc,C,3\nd,,4
        id,x,height\na,A,2\n\nrenamed,B,3\nc,C,4
        id,x,height\n
    "#]]
    .assert_eq(&all(STATIONS));
    let sorted =
        Table::new("csv { id : string }").stored(old, r#"[{"id":"c"},{"id":"b"},{"id":"a"}]"#);
    let counted = Table::new("csv { height : int }")
        .stored(old, r#"[{"height":2},{"height":3},{"height":4}]"#);
    expect![[r#"
        id,x,height\n\nc,C,3\nb,B,2\na,A,1
        id,x,height\na,A,2\n\nb,B,3\nc,C,4
    "#]]
    .assert_eq(&(sorted + &counted));
}

#[test]
fn markers_and_truth_values_are_spelt_as_before() {
    let table = Table::new(
        r#"tsv { n : int option; ok : bool } with { missing = ["n/a"; "NA"]; header = false }"#,
    );
    let rows = r#"[{"n":null,"ok":false},{"n":8,"ok":true}]"#;
    let files: [&[u8]; 3] = [b"007\tTRUE\nNA\tFALSE\n", b"1\t1\n", b""];
    expect![[r#"
        NA\tFALSE\n008\tTRUE\n
        n/a\t0\n8\t1\n
        n/a\tfalse\n8\ttrue\n
    "#]]
    .assert_eq(&files.map(|old| table.stored(old, rows)).concat());
}

#[test]
fn a_row_of_empty_values_is_no_blank_row() {
    let table = Table::new("csv { a : string; b : int option }");
    let stored = table.stored(b"a,b\n\"x\",\"1\"\n", r#"[{"a":"","b":null},{"a":" ","b":null}]"#);
    expect![[r#"
        a,b\n"",\n" ",\n
    "#]]
    .assert_eq(&stored);
}

#[test]
fn a_new_formula_gets_a_warning() {
    let rows =
        stations(&[("=old", 2.0, Some("-5")), ("@new", -1.0, Some("-")), ("c", 0.0, Some("=1+1"))]);
    expect![[r#"
        [1].id: a spreadsheet would run `@new` as a formula
        [2].note: a spreadsheet would run `=1+1` as a formula
        id,height,note\n=old,2,-5\n@new,-1,-\nc,0,=1+1\n
    "#]]
    .assert_eq(&Table::new(STATIONS).stored(b"id,height,note\n=old,1,\n", &rows));
}

#[test]
fn what_would_be_lost_is_refused() {
    let cases: [(&[u8], _); 7] = [
        (b"id,height,note\na,1,x\n", stations(&[("a", 1.0, Some(""))])),
        (b"id,height\n\xE9,1\n", stations(&[("Łódź", 1.0, None)])),
        (b"id,height\na,1,5\n", stations(&[("a", 2.0, None)])),
        (b"id,heigth\na,1\n", stations(&[("a", 2.0, None)])),
        (b"x,y\n1,2\n", stations(&[("a", 2.0, None)])),
        (b"id,height\n\xC3\xA9,1\n\xE9,2\n", stations(&[("a", 2.0, None)])),
        (b"id,height\na,1\n", stations(&[("a", 1.0, None), ("a", 2.0, None)])),
    ];
    let table = Table::new(STATIONS);
    expect![[r#"
        /t: [0].note: an empty string would load back as `null`: in a table it stands for no value, with or without quotes
        /t: [0].id: the file is in Windows-1252, which cannot hold `Ł`: save it as UTF-8 first
        /t: [0]: its row has broken quotes, or too few or too many cells: mend that by hand first
        /t: [0].height: the table has no column `height`: mend that by hand first
        /t: the table's header was not found: mend that by hand first
        /t: mend the file first: at 3:1, byte 0xE9 is not UTF-8, as other parts are: the file mixes encodings, or is in another code page; save it as UTF-8
        /t:3:1: it would load with an error: column `id`: expected a unique value, found `a` that line 2 has too
    "#]].assert_eq(&cases.map(|(old, rows)| table.stored(old, &rows)).concat());
}

#[test]
fn bad_cells_that_are_not_changed_stay() {
    let table = Table::new(STATIONS);
    table.store.write("t", "id,height\na,high\nb,1,5\nc,1\n");
    let mut loaded = table.cursor.load();
    loaded.value.set("[2].height", Value::Float(2.0)).unwrap();
    table.cursor.manifest(&loaded).apply().unwrap();
    assert_eq!(table.bytes(), b"id,height\na,high\nb,1,5\nc,2\n");
}

#[test]
fn a_short_row_stays_short_until_it_needs_another_cell() {
    let rows =
        stations(&[("a", 5.0, None), ("b", 2.0, Some("x")), ("c", 3.0, None), ("d", 4.0, None)]);
    let stored = Table::new(STATIONS).stored(b"id,height,note,owner\na,1\nb,2\nc,3\n", &rows);
    assert_eq!(stored.trim_end(), r"id,height,note,owner\na,5\nb,2,x,\nc,3\nd,4,,\n");
}
