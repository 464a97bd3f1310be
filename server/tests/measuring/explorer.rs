//! The explorer of the loaded value.

use expect_test::expect;
use serde_json::{Value, json};

use crate::common::client::Client;
use crate::opened;

const SPEC: &str = r#"(* filestore: d *)
s = dir {
  index is "index" :: file;
  rows is [f :: csv { n : int } | f <- $lines index$];
  more is "more" :: dir { note is "note" :: text; gone is "gone" :: file option } only
}
lazy = s @ (index(<>); rows([<>]); more(<>))"#;
const FILES: &[(&str, &str)] = &[
    ("index", "a.csv\nb.csv\nc.csv\n"),
    ("a.csv", "n\n1\n"),
    ("b.csv", "n\nx\n"),
    ("more/note", "Hello"),
    ("more/stray", ""),
];

fn page(client: &mut Client, name: &str, node: &Value, start: &Value) -> Value {
    client.ask("iforest/explore", "t.forest", json!({ "name": name, "node": node, "start": start }))
}

/// Each row as it is closed, and after `→` as it is open if that differs.
fn outline(client: &mut Client, name: &str, row: &Value, indent: &str) -> String {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let mut lines = format!("{indent}{}  {}", text(&row["label"]), text(&row["description"]));
    if row["hasChildren"] == false {
        return lines + "\n";
    }
    let page = page(client, name, &row["node"], &json!(0));
    if page["row"]["description"] != row["description"] {
        lines += &format!(" → {}", text(&page["row"]["description"]));
    }
    lines += "\n";
    for fault in page["faults"].as_array().unwrap() {
        lines += &format!("{indent}  ! {}\n", text(&fault["message"]));
    }
    let children = page["children"].as_array().unwrap().iter();
    children.fold(lines, |lines, it| lines + &outline(client, name, it, &format!("{indent}  ")))
}

fn whole(client: &mut Client, name: &str) -> String {
    let root = page(client, name, &json!([]), &json!(0))["row"].take();
    outline(client, name, &root, "")
}

#[test]
fn it_shows_the_value_and_marks_each_error_up_to_the_root() {
    let (_project, mut client) = opened(SPEC, FILES);
    expect![[r#"
        s  3 errors · 4 files, 31 B · 3 fields
          index  "a.csv\nb.csv\nc.csv\n"
            1  "a.csv"
            2  "b.csv"
            3  "c.csv"
          rows  2 errors · 2 files, 8 B · 3 items
            a.csv  1 row
              [0]  { n = 1 }
                n  1
            b.csv  1 error · 1 row
              ! 2:1: column `n`: expected an integer, found `x`
              [0]  { n = 0 }
                n  0
            c.csv  1 error · missing
              ! expected a file, but it does not exist
          more  1 error · 1 file, 5 B · 2 fields
            ! stray: found a file that does not belong in this directory
            note  "Hello"
            gone  None
    "#]]
    .assert_eq(&whole(&mut client, "s"));
}

#[test]
fn a_delayed_node_is_a_cursor_with_a_cost_until_it_is_opened() {
    let (_project, mut client) = opened(SPEC, FILES);
    expect![[r#"
        lazy  1 file, 18 B · 3 fields
          index  cursor, loaded for what needs it: 1 file, 18 B · "a.csv\nb.csv\nc.csv\n"
            1  "a.csv"
            2  "b.csv"
            3  "c.csv"
          rows  0 files · 3 items
            a.csv  cursor: 1 file, 4 B → loaded: 1 file, 4 B · 1 row
              [0]  { n = 1 }
                n  1
            b.csv  cursor: 1 file, 4 B → 1 error · loaded: 1 file, 4 B · 1 row
              ! 2:1: column `n`: expected an integer, found `x`
              [0]  { n = 0 }
                n  0
            c.csv  cursor: 0 files → 1 error · loaded: 0 files · missing
              ! expected a file, but it does not exist
          more  cursor: 1 file, 5 B → 1 error · loaded: 1 file, 5 B · 2 fields
            ! stray: found a file that does not belong in this directory
            note  "Hello"
            gone  None
    "#]]
    .assert_eq(&whole(&mut client, "lazy"));
}

#[test]
fn rows_and_faults_lead_to_their_files() {
    let (_project, mut client) = opened(SPEC, FILES);
    let table = page(&mut client, "s", &json!([1, 1]), &json!(0));
    assert_eq!(table["row"]["location"]["uri"], client.uri("d/b.csv"));
    assert_eq!(table["faults"][0]["location"]["range"]["start"]["line"], 1);
    let lines = page(&mut client, "s", &json!([0]), &json!(0));
    assert_eq!(lines["children"][2]["location"]["range"]["start"]["line"], 2);
}

#[test]
fn a_long_list_is_paged() {
    let spec = "(* filestore: d *)\ns = \"t.csv\" :: csv { n : int }";
    let table = (0..250).fold("n\n".to_owned(), |text, n| format!("{text}{n}\n"));
    let (_project, mut client) = opened(spec, &[("t.csv", &table)]);
    let (mut start, mut seen) = (json!(0), Vec::new());
    while !start.is_null() {
        let mut page = page(&mut client, "s", &json!([]), &start);
        seen.push(format!("{} {}", page["children"][0]["description"], page["rest"]));
        start = page["next"].take();
    }
    let wanted =
        [r#""{ n = 0 }" "150 more""#, r#""{ n = 100 }" "50 more""#, r#""{ n = 200 }" null"#];
    assert_eq!(seen, wanted);
    let params = json!({ "textDocument": { "uri": client.uri("t.forest") }, "node": [u64::MAX], "start": u64::MAX });
    assert_eq!(client.exchange("iforest/explore", params)["error"]["code"], -32803);
}
