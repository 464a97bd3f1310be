//! Faults in the data files.

use serde_json::{Value, json};

use crate::common::client::{at, find};
use crate::common::repository;
use crate::{opened, opened_with};

const TABLES: &str = r#"type row = { name : string; size : [n : int | $n < 100$ else warn "large"] }
(* filestore: d *)
s = [f :: csv row | f <- matches GL "*.csv"]"#;

fn span(diagnostic: &Value) -> [Value; 2] {
    ["start", "end"].map(|end| diagnostic["range"][end].clone())
}

#[test]
fn a_fault_marks_its_text_and_links_both_ways_until_it_is_mended() {
    let (project, mut client) = opened(TABLES, &[("a.csv", "name,size\n🌲é,warm\nb,100\n")]);
    let found = client.expect("d/a.csv", &["filestore"; 2]);
    assert_eq!(span(&found[0]), [at(1, 4), at(1, 8)]);
    assert_eq!([&found[0]["severity"], &found[1]["severity"]], [1, 2]);
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], client.uri("t.forest"));
    let warnings = client.expect("t.forest", &["filestore"; 2]);
    let links = warnings.iter().map(|it| &it["relatedInformation"][0]["location"]);
    let wanted = json!({ "uri": client.uri("d/a.csv"), "range": found[0]["range"] });
    assert!(links.into_iter().any(|it| *it == wanted), "{warnings:?}");
    project.write("d/a.csv", "name,size\n");
    client.expect("d/a.csv", &[]);
}

#[test]
fn columns_are_those_of_the_text_however_it_is_saved() {
    let utf8 = json!({ "general": { "positionEncodings": ["utf-8"] } });
    let (project, mut client) = opened_with(utf8, TABLES, &[]);
    let text = "name,size\r\né,warm\r\n";
    let utf16 = [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
    project.write("d/utf16.csv", Vec::from_iter(utf16));
    project.write("d/latin1.csv", b"name,size\r\xE9,warm\r");
    project.write("d/marked.csv", format!("\u{FEFF}{text}"));
    for name in ["d/utf16.csv", "d/latin1.csv", "d/marked.csv"] {
        assert_eq!(span(&client.expect(name, &["filestore"])[0]), [at(1, 3), at(1, 7)], "{name}");
    }
}

#[test]
fn many_faults_are_capped_and_counted_and_hide_no_other_file() {
    let many = format!("name,size\n{}", "a,x\n".repeat(350));
    let (_project, mut client) = opened(TABLES, &[("a.csv", &many), ("b.csv", "name,size\nb,y\n")]);
    let found = client.expect("d/a.csv", &["filestore"; 101]);
    assert!(found[100]["message"].as_str().unwrap().starts_with("and 250 more in this file"));
    client.expect("d/b.csv", &["filestore"]);
    let warning = client.expect("t.forest", &["filestore"]).remove(0);
    assert!(warning["message"].as_str().unwrap().ends_with("and 348 more"), "{warning}");
}

#[test]
fn an_open_file_is_checked_as_it_is_typed_and_as_it_is_saved_once_closed() {
    let (project, mut client) = opened(TABLES, &[("a.csv", "name,size\na,1\n")]);
    client.open_as("d/a.csv", "csv", "name,size\na,1\n");
    client.expect("d/a.csv", &[]);
    client.edit("d/a.csv", at(1, 2), at(1, 3), "x");
    assert_eq!(span(&client.expect("d/a.csv", &["filestore"])[0]), [at(1, 2), at(1, 3)]);
    client.edit("d/a.csv", at(1, 2), at(1, 3), "7");
    client.expect("d/a.csv", &[]);
    client.edit("d/a.csv", at(1, 2), at(1, 3), "y");
    client.expect("d/a.csv", &["filestore"]);
    client.close("d/a.csv");
    client.expect("d/a.csv", &[]);
    assert_eq!(project.read("d/a.csv"), "name,size\na,1\n");
}

#[test]
fn a_line_end_that_the_editor_adds_is_no_fault() {
    let spec = "(* filestore: d *)\ns = \"n.csv\" :: file where $this = \"1\"$";
    let (_project, mut client) = opened(spec, &[("n.csv", "1")]);
    client.open_as("d/n.csv", "csv", "1\n");
    client.expect("d/n.csv", &[]);
}

#[test]
fn a_stray_file_is_marked_but_no_folder_and_nothing_missing() {
    let spec = "(* filestore: d *)\ns = dir { a is \"a\" :: file } only";
    let (_project, mut client) = opened(spec, &[("stray", ""), ("sub/x", "")]);
    assert_eq!(span(&client.expect("d/stray", &["filestore"])[0]), [at(0, 0), at(0, 0)]);
    let pushed = client.calls_of("textDocument/publishDiagnostics").map(|it| &it["uri"]);
    assert!(pushed.into_iter().all(|it| *it != client.uri("d/sub") && *it != client.uri("d/a")));
}

#[test]
fn a_client_that_pulls_gets_them_for_the_file_and_for_the_workspace() {
    let pulling = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let (_project, mut client) = opened_with(pulling, TABLES, &[("a.csv", "name,size\na,x\n")]);
    client.eventually(|client| client.pull("d/a.csv") == ["filestore"]);
    let all = client.request("workspace/diagnostic", json!({ "previousResultIds": [] }));
    assert!(all["items"].as_array().unwrap().iter().any(|it| it["uri"] == client.uri("d/a.csv")));
}

#[test]
fn an_archive_is_marked_for_its_members_which_also_complete_and_show() {
    let spec =
        "(* filestore: d *)\ns = \"feed.zip\" :: zip (\"routes.txt\" :: csv { route_id : int })";
    let (project, mut client) = opened(spec, &[]);
    project
        .write("d/feed.zip", std::fs::read(repository().join("examples/gtfs/feed.zip")).unwrap());
    let fault = client.expect("d/feed.zip", &["filestore"]).remove(0);
    assert_eq!(span(&fault), [at(0, 0), at(0, 0)]);
    assert!(fault["message"].as_str().unwrap().starts_with("routes.txt:2:1: "), "{fault}");
    let here = json!({ "position": find(spec, "utes.txt") });
    assert_eq!(
        client.ask("completion", "t.forest", here.clone())["items"][0]["label"],
        "routes.txt"
    );
    assert_eq!(client.ask("definition", "t.forest", here)[0]["uri"], client.uri("d/feed.zip"));
    let hover = client.hover("t.forest", find(spec, "csv {"));
    assert!(
        hover.starts_with("In `d/feed.zip/routes.txt`, which has errors:\n\nroute_id"),
        "{hover}"
    );
}
