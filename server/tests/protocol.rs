//! The server as a client sees it: documents, diagnostics, the disk and the protocol's rules.

mod common;

use common::client::{Client, at, find};
use common::{Project, SPEC};
use expect_test::expect;
use serde_json::{Value, json};

fn with_capabilities(project: &Project, capabilities: Value) -> Client {
    Client::with(project, json!({ "capabilities": capabilities }))
}

#[test]
fn an_unsaved_edit_reaches_other_files_until_it_is_closed() {
    let project = Project::example();
    let mut client = Client::start(&project);
    client.open("a.forest", SPEC);
    client.expect("a.forest", &[]);
    client.open("lazy.skin", "d1Skin = {[_], _}");
    let error = client.expect("a.forest", &["skin-mismatch"]).remove(0);
    expect!["`d1Skin` does not fit `d`: `[_]` expects a comprehension, but `d.index` is a file"]
        .assert_eq(error["message"].as_str().unwrap());
    let places =
        error["relatedInformation"].as_array().unwrap().iter().map(|it| &it["location"]["uri"]);
    assert!(places.eq([&json!(client.uri("lazy.skin")), &json!(client.uri("a.forest"))]));
    client.close("lazy.skin");
    client.expect("a.forest", &[]);
}

#[test]
fn imports_follow_the_disk_without_being_told() {
    let (project, outside) = (Project::new(&[]), Project::new(&[]));
    let mut client = Client::start(&project);
    client
        .open("a.forest", &format!("import \"{}/far.skin\"\na = file @ h", outside.root.display()));
    client.expect("a.forest", &["bad-import"]);
    outside.write("far.skin", "h = [<>]");
    client.expect("a.forest", &["skin-mismatch"]);
    outside.write("far.skin", "h = <>");
    client.expect("a.forest", &[]);
    std::fs::remove_file(outside.root.join("far.skin")).unwrap();
    client.expect("a.forest", &["bad-import"]);
}

#[test]
fn a_watched_change_is_seen_by_the_next_request() {
    let project = Project::example();
    let mut client = with_capabilities(
        &project,
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }),
    );
    client.wait_for_call("client/registerCapability");
    client.open("a.forest", SPEC);
    assert!(client.hints("a.forest").last().unwrap().ends_with("→ 1 file"));
    project.write("lazy.skin", "d1Skin = {<>, <>}");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("lazy.skin"), "type": 2 }] }),
    );
    assert!(client.hints("a.forest").last().unwrap().ends_with("→ 0 files"));
}

#[test]
fn a_client_that_pulls_gets_no_pushes_and_is_asked_to_pull_again() {
    let project = Project::example();
    let pulls = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let mut client = with_capabilities(&project, pulls);
    client.open("a.forest", SPEC);
    client.open("lazy.skin", "d1Skin = [_]");
    client.wait_for_call("workspace/diagnostic/refresh");
    assert_eq!(
        client.ask("diagnostic", "a.forest", json!({}))["items"][0]["code"],
        "skin-mismatch"
    );
    assert_eq!(client.calls_of("textDocument/publishDiagnostics").count(), 0);
    assert!(Client::start(&project).capabilities.get("diagnosticProvider").is_none());
}

#[test]
fn columns_count_what_the_client_agreed_to() {
    let project = Project::new(&[]);
    for (encodings, name, column) in
        [(json!(["utf-16"]), "utf-16", 13), (json!(["utf-8", "utf-16"]), "utf-8", 16)]
    {
        let mut client =
            with_capabilities(&project, json!({ "general": { "positionEncodings": encodings } }));
        assert_eq!(client.capabilities["positionEncoding"], name);
        client.open("a.forest", "(* \u{2028} *)\ra = \"🌲é\" :: nope");
        let range = client.expect("a.forest", &["unknown-name"]).remove(0)["range"].take();
        assert_eq!(range, json!({ "start": at(1, column), "end": at(1, column + 4) }));
        client.edit("a.forest", range["end"].clone(), range["start"].clone(), "file");
        client.expect("a.forest", &[]);
    }
}

#[test]
fn answers_use_the_clients_spelling_of_a_uri() {
    let project = Project::new(&[("my skin.skin", "h = _")]);
    let mut client = Client::start(&project);
    client.open("%6Dy%20skin.skin", "h = [_]");
    client.open("a.forest", "import \"my skin.skin\"\na = file @ h");
    let error = client.expect("a.forest", &["skin-mismatch"]).remove(0);
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], client.uri("%6Dy%20skin.skin"));
}

#[test]
fn hover_falls_back_on_plain_text() {
    let project = Project::example();
    let markdown = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    for (capabilities, start) in [(markdown, "```ocaml\ntype d1_rep"), (json!({}), "type d1_rep")] {
        let mut client = with_capabilities(&project, capabilities);
        client.open("a.forest", SPEC);
        assert!(client.hover("a.forest", find(SPEC, "d1 =")).starts_with(start));
    }
}

#[test]
fn settings_turn_hints_off() {
    let project = Project::example();
    let options = json!({ "hints": { "innerCost": false } });
    let mut client =
        Client::with(&project, json!({ "capabilities": {}, "initializationOptions": options }));
    client.open("a.forest", SPEC);
    assert_eq!(
        client.hints("a.forest"),
        ["1 + |lines index| files", "1 + |lines index| files → 1 file"]
    );
    let settings =
        json!({ "iforest": { "hints": { "definitionCost": false, "innerCost": true } } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    assert_eq!(client.hints("a.forest"), ["|lines index| files"]);
}

#[test]
fn plain_ocaml_gets_no_output() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("plain.ml", "let x = (");
    client.open("a.forest", "a = nope");
    client.expect("a.forest", &["unknown-name"]);
    client.edit("a.forest", at(0, 4), at(0, 8), "file");
    client.expect("a.forest", &[]);
    assert!(
        client
            .calls_of("textDocument/publishDiagnostics")
            .all(|it| it["uri"] == client.uri("a.forest"))
    );
}

#[test]
fn bad_messages_get_the_protocols_errors_and_the_server_goes_on() {
    let project = Project::new(&[]);
    let mut client = Client::spawn(&project);
    let hover =
        json!({ "textDocument": { "uri": client.uri("never.forest") }, "position": at(0, 0) });
    let code = |response: Value| response["error"]["code"].as_i64().unwrap();
    assert_eq!(code(client.exchange("textDocument/hover", hover.clone())), -32002);
    client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(code(client.exchange("initialize", json!({ "capabilities": {} }))), -32600);
    assert_eq!(code(client.exchange("no/such", json!({}))), -32601);
    assert_eq!(code(client.exchange("$/no-such", json!({}))), -32601);
    assert_eq!(code(client.exchange("textDocument/hover", json!({ "position": 1 }))), -32602);
    for (body, wanted) in
        [("{ not json", -32700), ("[1]", -32600), (r#"{"jsonrpc":"2.0","id":7}"#, -32600)]
    {
        client.send_raw(body);
        assert_eq!(code(client.response()), wanted);
    }
    client.notify("textDocument/didChange", json!({ "textDocument": { "uri": client.uri("never.forest"), "version": 2 }, "contentChanges": [] }));
    assert_eq!(client.request("textDocument/hover", hover.clone()), Value::Null);
    client.request("shutdown", Value::Null);
    assert_eq!(code(client.exchange("textDocument/hover", hover)), -32600);
}

#[test]
fn half_a_surrogate_pair_keeps_its_width() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.forest", "");
    let text = r#"a = \"\ud83c\\ud83c\ud83c\udf32\" :: nope"#;
    let params = format!(
        r#"{{"textDocument":{{"uri":"{}","version":1}},"contentChanges":[{{"text":"{text}"}}]}}"#,
        client.uri("a.forest")
    );
    client.send_raw(&format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/didChange","params":{params}}}"#
    ));
    assert_eq!(client.expect("a.forest", &["unknown-name"])[0]["range"]["start"], at(0, 19));
}

#[test]
fn the_exit_status_says_whether_it_was_shut_down() {
    let project = Project::new(&[]);
    for (shut_down, says_exit) in [(true, true), (false, true), (true, false), (false, false)] {
        let mut client = Client::start(&project);
        if shut_down {
            client.request("shutdown", Value::Null);
        }
        if says_exit {
            client.notify("exit", Value::Null)
        } else {
            client.input = None
        }
        assert_eq!(client.process.wait().unwrap().code(), Some(i32::from(!shut_down)));
    }
}
