//! The editor and a filestore: measured costs here, and the data itself in the modules.

#[path = "measuring/actions.rs"]
mod actions;
#[path = "measuring/commands.rs"]
mod commands;
mod common;
#[path = "measuring/explorer.rs"]
mod explorer;
#[path = "measuring/faults.rs"]
mod faults;
#[path = "measuring/values.rs"]
mod values;

use common::client::{Client, find};
use common::{Project, SPEC};
use expect_test::expect;
use serde_json::{Value, json};

/// A project with these files in its folder `d`, and a client that has `t.forest` open.
fn opened(text: &str, files: &[(&str, &str)]) -> (Project, Client) {
    opened_with(json!({}), text, files)
}

fn opened_with(capabilities: Value, text: &str, files: &[(&str, &str)]) -> (Project, Client) {
    let project = Project::new(&[("d/.keep", "")]);
    files.iter().for_each(|(name, text)| project.write(&format!("d/{name}"), text));
    let mut client = Client::with(&project, json!({ "capabilities": capabilities }));
    client.open("t.forest", text);
    (project, client)
}

fn attached() -> String {
    SPEC.replace("d = dir", "(* filestore: store *)\nd = dir")
}

fn wait_for_last_hint(client: &mut Client, name: &str, wanted: &str) {
    client.eventually(|client| client.hints(name).last().is_some_and(|hint| hint == wanted));
}

#[test]
fn hints_hovers_and_the_tree_show_measured_costs() {
    let (project, text) = (Project::example(), attached());
    let mut client = Client::start(&project);
    client.open("a.forest", &text);
    wait_for_last_hint(&mut client, "a.forest", "3 files, 22 B → 1 file, 11 B");
    assert_eq!(client.hints("a.forest")[..3], ["1 file, 11 B", "2 files, 11 B", "3 files, 22 B"]);
    let measured = |hover: String| hover[hover.find("Measured").unwrap()..].to_owned();
    expect![[r#"
        Measured in `store`: 1 file, 11 B; without the skin, 3 files, 22 B.

        index  1 file, 11 B"#]]
    .assert_eq(&measured(client.hover("a.forest", find(&text, "d1 ="))));
    expect!["Measured in `store`: 2 files, 11 B."]
        .assert_eq(&measured(client.hover("a.forest", find(&text, "data is"))));
    let tree = client.ask("iforest/delayTree", "a.forest", json!({ "name": "d" }));
    assert_eq!(
        (&tree["measured"], &tree["root"]["children"][1]["cost"]),
        (&json!(true), &json!("2 files, 11 B"))
    );
}

#[test]
fn costs_follow_the_skin_and_the_directory() {
    let project = Project::example();
    let mut client = Client::start(&project);
    client.open("a.forest", &attached());
    wait_for_last_hint(&mut client, "a.forest", "3 files, 22 B → 1 file, 11 B");
    client.open("lazy.skin", "d1Skin = {<>, <>}");
    assert!(
        !client.hints("a.forest").last().unwrap().ends_with("1 file, 11 B"),
        "an outdated cost is shown"
    );
    wait_for_last_hint(&mut client, "a.forest", "3 files, 22 B → 0 files");
    project.write("store/data/a.txt", "Hello, again");
    wait_for_last_hint(&mut client, "a.forest", "3 files, 29 B → 0 files");
}

#[test]
fn a_violation_is_a_warning_on_its_node_until_it_is_mended() {
    let (project, text) = (Project::example(), attached());
    std::fs::remove_file(project.root.join("store/data/b.txt")).unwrap();
    let mut client = Client::start(&project);
    client.open("a.forest", &text);
    let warning = client.expect("a.forest", &["filestore"]).remove(0);
    assert_eq!(
        (&warning["severity"], &warning["range"]["start"]["line"]),
        (&json!(2), &find(&text, "data is")["line"])
    );
    expect!["store/data/b.txt: expected a file, but it does not exist"]
        .assert_eq(warning["message"].as_str().unwrap());
    project.write("store/data/b.txt", "Back");
    client.expect("a.forest", &[]);
}

#[test]
fn a_missing_filestore_is_reported_where_it_is_named() {
    let (project, text) = (Project::new(&[]), "d = \"a\" :: file\n(* filestore: gone *)\ng = d");
    let mut client = Client::start(&project);
    client.open("a.forest", text);
    let warning = client.expect("a.forest", &["filestore"]).remove(0);
    assert_eq!(warning["range"]["start"], find(text, "g ="));
    assert_eq!(warning["message"], "there is no filestore at gone");
    assert_eq!(client.hints("a.forest"), ["1 file", "1 file"]);
    project.write("gone/a", "x");
    client.expect("a.forest", &[]);
}

#[test]
fn a_violation_in_an_import_is_shown_where_the_filestore_is_named() {
    let project = Project::new(&[("row.forest", "ptype row = Pint"), ("store/n", "x")]);
    let mut client = Client::start(&project);
    let text = "import \"row.forest\"\n(* filestore: store *)\nwhole = \"n\" :: pads row";
    client.open("a.forest", text);
    let warning = client.expect("a.forest", &["filestore"]).remove(0);
    assert_eq!(warning["range"]["start"], find(text, "whole"));
    assert!(warning["message"].as_str().unwrap().starts_with("store/n:1:1: "), "{warning}");
    assert_eq!(warning["relatedInformation"][0]["location"]["uri"], client.uri("row.forest"));
}

#[test]
fn what_cannot_be_evaluated_gives_a_lower_bound() {
    let project = Project::example();
    let mut client = Client::start(&project);
    let spec = r#"d = directory { index is "index.txt" :: file; data is [f :: file | f <- $Elsewhere.names index$] }"#;
    client.open("a.ml", &format!("[%%forest {{|\n(* filestore: store *)\n{spec}\n|}}]"));
    wait_for_last_hint(&mut client, "a.ml", "≥ 1 file, 11 B");
}

#[test]
fn a_setting_turns_measuring_off() {
    let project = Project::example();
    let mut client = Client::start(&project);
    client.open("a.forest", &attached());
    wait_for_last_hint(&mut client, "a.forest", "3 files, 22 B → 1 file, 11 B");
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "iforest": { "measure": { "enable": false } } } }),
    );
    assert_eq!(client.hints("a.forest").last().unwrap(), "1 + |lines index| files → 1 file");
}

#[test]
fn long_work_shows_progress_and_an_edit_cancels_it() {
    let project = Project::example();
    let mut client = Client::with(
        &project,
        json!({ "capabilities": { "window": { "workDoneProgress": true } } }),
    );
    let endless = r#"let many = $List.init 2000 succ$
(* filestore: store *)
d = ["index.txt" :: file | a <- $many$, b <- $many$, c <- $many$]"#;
    client.open("a.forest", endless);
    client.wait_for_call("$/progress");
    client.change("a.forest", json!({ "text": attached() }));
    wait_for_last_hint(&mut client, "a.forest", "3 files, 22 B → 1 file, 11 B");
    let kinds: Vec<_> = client.calls_of("$/progress").map(|it| &it["value"]["kind"]).collect();
    assert!(kinds[0] == "begin" && kinds.contains(&&json!("end")), "{kinds:?}");
}
