//! The editing features through the protocol, for a capable client and for a plain one.

mod common;

use common::client::{Client, at, find};
use common::{Project, SPEC};
use serde_json::{Value, json};

fn capable(project: &Project) -> Client {
    let capabilities = json!({
        "workspace": { "workspaceEdit": { "documentChanges": true } },
        "textDocument": {
            "definition": { "linkSupport": true },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "completion": { "completionItem": { "snippetSupport": true } },
            "rename": { "prepareSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
        },
    });
    Client::with(project, json!({ "capabilities": capabilities }))
}

fn all(list: &Value, field: &str) -> Vec<Value> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it.pointer(field).cloned().unwrap_or_default())
        .collect()
}

#[test]
fn a_selector_leads_to_the_field_in_a_file_that_is_not_open() {
    let project = Project::example();
    for (mut client, uri, start) in [
        (capable(&project), "/targetUri", "/targetSelectionRange/start"),
        (Client::start(&project), "/uri", "/range/start"),
    ] {
        client.open("lazy.skin", "d1Skin = data(<>)");
        let found = client.ask("definition", "lazy.skin", json!({ "position": at(0, 10) }));
        assert_eq!(
            (all(&found, uri), all(&found, start)),
            (vec![json!(client.uri("a.forest"))], vec![find(SPEC, "data is")])
        );
    }
}

#[test]
fn the_index_follows_created_and_deleted_files() {
    let project =
        Project::new(&[(".gitignore", "ignored.forest"), ("ignored.forest", "fresh = file")]);
    let mut client = Client::start(&project);
    let count = |client: &mut Client| {
        all(&client.request("workspace/symbol", json!({ "query": "fresh" })), "/name").len()
    };
    assert_eq!(count(&mut client), 0);
    project.write("deep/new.forest", "fresh = link");
    client.eventually(|client| count(client) == 1);
    std::fs::remove_dir_all(project.root.join("deep")).unwrap();
    client.eventually(|client| count(client) == 0);
}

#[test]
fn a_removed_folder_leaves_the_index_but_not_its_importers() {
    let project = Project::example();
    project.write("other.forest", "lonely = file");
    let mut client = Client::start(&project);
    client.open("a.forest", SPEC);
    assert_eq!(
        all(&client.request("workspace/symbol", json!({ "query": "lonely" })), "/name"),
        ["lonely"]
    );
    let event = json!({ "added": [], "removed": [{ "uri": client.uri(""), "name": "root" }] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(client.request("workspace/symbol", json!({ "query": "lonely" })), json!([]));
    assert!(client.hints("a.forest").last().unwrap().ends_with("→ 1 file"));
}

#[test]
fn rename_sees_the_disk_as_it_is_now_and_gives_reasons() {
    let project = Project::example();
    let mut client = capable(&project);
    client.open("a.forest", SPEC);
    let position = find(SPEC, "index is");
    assert_eq!(
        client.ask("prepareRename", "a.forest", json!({ "position": position }))["placeholder"],
        "index"
    );
    project.write("lazy.skin", "\n\nd1Skin = index(_)\n");
    let edit = client.ask("rename", "a.forest", json!({ "position": position, "newName": "toc" }));
    assert_eq!(all(&edit["documentChanges"], "/textDocument/version"), [json!(1), Value::Null]);
    assert_eq!(edit["documentChanges"][1]["edits"][0]["range"]["start"], at(2, 9));
    let clash = json!({ "textDocument": { "uri": client.uri("a.forest") }, "position": position, "newName": "data" });
    assert!(
        client.exchange("textDocument/rename", clash)["error"]["message"]
            .as_str()
            .unwrap()
            .contains("`data`")
    );
}

#[test]
fn snippets_go_only_to_a_client_that_takes_them() {
    let project = Project::new(&[]);
    for (mut client, has_snippets) in [(capable(&project), true), (Client::start(&project), false)]
    {
        client.open("a.forest", "a = di");
        let items = &client.ask("completion", "a.forest", json!({ "position": at(0, 6) }))["items"];
        assert!(
            all(items, "/label").iter().any(|label| label.as_str().unwrap().starts_with("dir"))
        );
        assert_eq!(all(items, "/insertTextFormat").contains(&json!(2)), has_snippets);
    }
}

#[test]
fn a_fix_is_an_action_or_else_a_command() {
    let project = Project::new(&[]);
    let request = json!({ "range": { "start": at(0, 5), "end": at(0, 5) }, "context": { "diagnostics": [], "only": ["quickfix"] } });
    let mut client = capable(&project);
    client.open("a.forest", "a = fiel");
    let actions = client.ask("codeAction", "a.forest", request.clone());
    assert_eq!(all(&actions, "/edit/documentChanges/0/edits/0/newText"), ["file"]);
    assert_eq!(all(&actions, "/diagnostics/0/code"), ["unknown-name"]);

    let mut client = Client::start(&project);
    client.open("a.forest", "a = fiel");
    let command = client.ask("codeAction", "a.forest", request)[0].take();
    client.exchange("workspace/executeCommand", command);
    let applied = client.calls_of("workspace/applyEdit").next().unwrap();
    assert_eq!(applied["edit"]["changes"][client.uri("a.forest")][0]["newText"], "file");
}

#[test]
fn the_structure_of_a_document() {
    let project = Project::example();
    let (mut client, mut plain) = (capable(&project), Client::start(&project));
    client.open("a.forest", SPEC);
    plain.open("a.forest", SPEC);
    let symbols = client.ask("documentSymbol", "a.forest", json!({}));
    assert_eq!(all(&symbols[0]["children"], "/name"), ["index", "data"]);
    assert_eq!(
        all(&plain.ask("documentSymbol", "a.forest", json!({})), "/name"),
        ["d", "index", "data", "d1"]
    );
    assert_eq!(all(&client.ask("foldingRange", "a.forest", json!({})), "/startLine"), [1]);
    assert_eq!(
        all(&client.ask("documentLink", "a.forest", json!({})), "/target"),
        [client.uri("lazy.skin")]
    );
    let here = json!({ "position": find(SPEC, "index is"), "positions": [find(SPEC, "index is")], "context": { "includeDeclaration": false } });
    assert_eq!(all(&client.ask("documentHighlight", "a.forest", here.clone()), "/kind"), [3, 2]);
    assert_eq!(
        all(&client.ask("references", "a.forest", here.clone()), "/range/start"),
        [find(SPEC, "index$")]
    );
    assert_eq!(
        client.ask("selectionRange", "a.forest", here)[0]["parent"]["range"]["end"],
        find(SPEC, ";")
    );
}

#[test]
fn tokens_are_relative_and_mark_delays() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.forest", "(* 🌲 *)\na = <file>");
    let legend = client.capabilities["semanticTokensProvider"]["legend"].clone();
    let data = client.ask("semanticTokens/full", "a.forest", json!({}))["data"].take();
    let data: Vec<usize> = serde_json::from_value(data).unwrap();
    let tokens: Vec<_> =
        data.chunks(5).map(|it| (it[0], it[1], it[2], &legend["tokenTypes"][it[3]])).collect();
    assert_eq!(tokens[..2], [(0, 0, 8, &json!("comment")), (1, 0, 1, &json!("class"))]);
    let delayed =
        1 << all(&legend["tokenModifiers"], "").iter().position(|it| it == "delayed").unwrap();
    assert!(data.chunks(5).any(|it| it[2] == "file".len() && it[4] & delayed != 0));
}

#[test]
fn formatting_sends_small_edits() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.forest", "a = file\nb  = link\n");
    let edits = client.ask(
        "formatting",
        "a.forest",
        json!({ "options": { "tabSize": 8, "insertSpaces": false } }),
    );
    assert_eq!(all(&edits, "/range/start/line"), [1]);
}

#[test]
fn outside_the_blocks_of_an_ocaml_file_the_server_is_silent() {
    let project = Project::new(&[]);
    let mut client = capable(&project);
    client.open("a.ml", "let name = \"x\"\n[%%forest {| a = name :: file |}]\n");
    let range = json!({ "start": at(0, 5), "end": at(0, 5) });
    let here = json!({ "position": at(0, 5), "range": range, "newName": "other", "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1 } });
    for method in [
        "hover",
        "definition",
        "references",
        "documentHighlight",
        "prepareRename",
        "rename",
        "codeAction",
        "completion",
    ] {
        let answer = client.ask(method, "a.ml", here.clone());
        let answer = answer.get("items").unwrap_or(&answer);
        assert!(answer.is_null() || *answer == json!([]), "{method}: {answer}");
    }
}
