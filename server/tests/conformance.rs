//! What LSP 3.17 asks of a server: tolerance, settings, and ending with the editor.

mod common;

use std::io::Write;

use common::Project;
use common::client::{Client, at};
use serde_json::{Value, json};

const SPEC: &str = "a = dir { x is \"x\" :: file }";

fn change_settings(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
}

#[test]
fn unknown_values_fail_nothing() {
    let project = Project::new(&[]);
    let capabilities = json!({
        "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "pray" } },
        "textDocument": {
            "hover": { "contentFormat": ["asciidoc", "plaintext", "markdown"] },
            "foldingRange": { "foldingRangeKind": { "valueSet": ["other"] } },
            "publishDiagnostics": { "tagSupport": 7 },
        },
    });
    let folders = json!([{ "uri": "not a uri" }]);
    let params = json!({ "capabilities": capabilities, "trace": "compact", "processId": -1, "rootUri": "", "workspaceFolders": folders });
    let mut client = Client::spawn(&project).greet(params);
    client.open("a.forest", "a  = fiel");
    let range = json!({ "start": at(0, 6), "end": at(0, 6) });
    let others = json!([{ "range": range, "message": { "kind": "markdown", "value": "" }, "severity": "high" }]);
    let context = json!({ "diagnostics": others, "triggerKind": 9, "only": ["quickfix", "other"] });
    assert_eq!(
        client.ask("codeAction", "a.forest", json!({ "range": range, "context": context }))[0]["title"],
        "Change to `file`"
    );
    let options = json!({ "tabSize": null, "rulers": [80] });
    assert_ne!(client.ask("formatting", "a.forest", json!({ "options": options })), json!([]));
    client.edit("a.forest", at(0, 5), json!({ "line": 1e300, "character": -1 }), "link");
    client.expect("a.forest", &[]);
    assert_eq!(
        client.ask("hover", "a.forest", json!({ "position": at(0, 0) }))["contents"]["kind"],
        "plaintext"
    );
}

#[test]
fn settings_are_pulled_at_the_start_and_on_an_empty_notice() {
    let project = Project::new(&[("store/x", "")]);
    let workspace =
        json!({ "configuration": true, "didChangeConfiguration": { "dynamicRegistration": true } });
    let mut client = Client::with(&project, json!({ "capabilities": { "workspace": workspace } }));
    client.settings = json!({ "hints": { "definitionCost": false } });
    client.open("a.forest", SPEC);
    client.eventually(|client| client.hints("a.forest").is_empty());
    client.wait_for_call("client/registerCapability");
    let asked = client.calls_of("workspace/configuration").next().unwrap();
    assert_eq!(asked["items"], json!([{ "section": "iforest" }]));
    client.settings = Value::Null;
    change_settings(&mut client, Value::Null);
    client.eventually(|client| client.hints("a.forest") == ["1 file"]);
}

#[test]
fn a_removed_setting_goes_back_to_its_initial_value() {
    let project = Project::new(&[]);
    let off = json!({ "iforest": { "hints": { "definitionCost": false } } });
    let on = json!({ "hints": { "definitionCost": true } });
    for (initial, other, hints) in [(Value::Null, &off, 1), (off.clone(), &on, 0)] {
        let mut client =
            Client::with(&project, json!({ "capabilities": {}, "initializationOptions": initial }));
        client.open("a.forest", SPEC);
        for removal in [json!({ "iforest": {} }), json!({ "ocaml": {} }), json!({})] {
            change_settings(&mut client, other.clone());
            assert_eq!(client.hints("a.forest").len(), 1 - hints);
            change_settings(&mut client, removal);
            assert_eq!(client.hints("a.forest").len(), hints);
        }
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editor() {
    let project = Project::new(&[]);
    let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let flag = format!("--clientProcessId={}", editor.id());
    let by_flag =
        Client::spawn_program(&project, common::BINARY, &["lsp", &flag]).initialize(json!({}));
    let by_field = Client::with(&project, json!({ "processId": editor.id() }));
    // As in a container, where the editor's process cannot be seen.
    let mut unseen = Client::with(&project, json!({ "processId": i32::MAX }));
    editor.kill().unwrap();
    editor.wait().unwrap();
    for mut client in [by_flag, by_field] {
        assert_eq!(client.process.wait().unwrap().code(), Some(1));
    }
    unseen.request("shutdown", Value::Null);
}

#[test]
fn a_command_can_be_cancelled_while_the_client_applies_its_edit() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    let command = json!({ "command": "iforest.applyEdit", "arguments": [{ "changes": {} }] });
    let id = client.send("workspace/executeCommand", command);
    client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(client.response()["error"]["code"], -32800);
    client.wait_for_call("workspace/applyEdit");
    client.request("shutdown", Value::Null);
}

#[test]
fn only_utf8_is_a_charset() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    for (charset, code) in [("utf8", -32601), ("UTF-8", -32601), ("latin1", -32600)] {
        let header = format!("Content-Type: application/vscode-jsonrpc; charset={charset}\r\n");
        client.input.as_mut().unwrap().write_all(header.as_bytes()).unwrap();
        assert_eq!(client.exchange("no/such", json!({}))["error"]["code"], code);
    }
}

#[test]
fn workspace_symbols_keep_to_their_own_kinds() {
    let project = Project::new(&[("a.layout", "struct Head { size : U8 }")]);
    let kinds = json!({ "symbolKind": { "valueSet": Vec::from_iter(1..=26) } });
    for (capabilities, kind) in [
        (json!({ "textDocument": { "documentSymbol": kinds } }), 5),
        (json!({ "workspace": { "symbol": kinds } }), 23),
    ] {
        let mut client = Client::with(&project, json!({ "capabilities": capabilities }));
        assert_eq!(client.request("workspace/symbol", json!({ "query": "Head" }))[0]["kind"], kind);
    }
}
