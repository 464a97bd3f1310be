//! The `iforest/…` requests.

mod common;

use common::client::{Client, at, find};
use common::{Project, SPEC};
use serde_json::{Value, json};

fn opened(project: &Project) -> Client {
    let capabilities = json!({ "experimental": { "iforestDidAnalyze": true } });
    let mut client = Client::with(project, json!({ "capabilities": capabilities }));
    client.open("a.forest", SPEC);
    client
}

#[test]
fn the_delay_tree_of_the_spec_at_a_position_or_by_name() {
    let project = Project::example();
    let mut client = opened(&project);
    client.wait_for_call("iforest/didAnalyze");
    let tree = client.ask("iforest/delayTree", "a.forest", json!({ "position": at(99, 0) }));
    let [index, data] = [&tree["root"]["children"][0], &tree["root"]["children"][1]];
    assert_eq!([&tree["name"], &tree["cost"], &data["summary"]], ["d1", "1 file", "[<file>]"]);
    assert_eq!((&data["dependsOn"], &index["share"]), (&json!([index["id"]]), &json!(1.0)));
    assert_eq!(data["location"]["range"]["start"], find(SPEC, "data is"));
    assert_eq!(client.ask("iforest/delayTree", "a.forest", json!({ "name": "d" }))["name"], "d");
    assert_eq!(client.ask("iforest/delayTree", "a.forest", json!({ "name": "gone" })), Value::Null);
}

#[test]
fn types_of_one_definition_or_of_all() {
    let project = Project::example();
    let mut client = opened(&project);
    let mut declared = |params| {
        client.ask("iforest/types", "a.forest", params)["text"].to_string().matches("type ").count()
    };
    assert_eq!([declared(json!({ "position": find(SPEC, "d1 =") })), declared(json!({}))], [2, 4]);
}

#[test]
fn types_in_rust_and_python_are_what_the_command_prints() {
    let project = Project::example();
    let mut client = opened(&project);
    for language in ["rust", "python"] {
        let params = json!({ "position": find(SPEC, "d1 ="), "language": language });
        let printed = project.run(&["types", "a.forest", "d1", "--language", language]).stdout;
        assert!(printed.contains("D1MdFields") && !printed.contains("DMdFields"), "{printed}");
        assert_eq!(client.ask("iforest/types", "a.forest", params)["text"], printed);
        assert_eq!(
            client.ask("iforest/types", "lazy.skin", json!({ "language": language })),
            Value::Null
        );
    }
}

#[test]
fn attaching_a_filestore_writes_a_relative_path() {
    let project = Project::example();
    let mut client = opened(&project);
    let params = json!({ "position": at(2, 0), "path": project.root.join("store") });
    let edit = &client.ask("iforest/attachFilestore", "a.forest", params)["changes"]
        [client.uri("a.forest")][0];
    assert_eq!(
        (&edit["range"]["start"], &edit["newText"]),
        (&at(1, 0), &json!("(* filestore: store *)\n"))
    );
}
