//! Code lenses, and their commands.

use expect_test::expect;
use serde_json::{Value, json};

use crate::common::client::Client;
use crate::{opened, opened_with};

const SPEC: &str = r#"plain = file
(* filestore: d *)
s = dir { a is "a" :: file; b is "b" :: file; c is "c" :: file }
lazy = s @ a(<>)"#;
const ENDLESS: &str = r#"let many = $List.init 2000 succ$
(* filestore: d *)
s = ["a" :: file where $List.length (List.init 500000 succ) > 0$ | a <- $many$, b <- $many$]"#;

fn lenses(client: &mut Client) -> Vec<Value> {
    client.ask("codeLens", "t.forest", json!({})).as_array().unwrap().clone()
}

#[test]
fn each_lens_runs_in_a_client_that_knows_nothing_of_it() {
    let (_project, mut client) = opened(SPEC, &[("a", "1"), ("b", "22")]);
    client.expect("t.forest", &["filestore"]);
    let mut log = String::new();
    for lens in lenses(&mut client) {
        let commands =
            client.capabilities["executeCommandProvider"]["commands"].as_array().unwrap();
        assert!(commands.contains(&lens["command"]["command"]));
        client.calls.clear();
        client.request("workspace/executeCommand", lens["command"].clone());
        client.wait_for_call("window/showMessage");
        let message =
            client.calls_of("window/showMessage").next().unwrap()["message"].as_str().unwrap();
        log += &format!(
            "{}: {}\n{message}\n\n",
            lens["range"]["start"]["line"], lens["command"]["title"]
        );
    }
    expect![[r#"
        2: "Validate (1 error in 2 files)"
        s: 1 error in 2 files

        2: "Explore"
        s  1 error · 2 files, 3 B · 3 fields
          a  "1"
          b  "22"
          c  1 error · missing

        2: "Compare the costs of 1 skin"
        What each spec loads from d

        spec  files  bytes  share  by files
        s         2    3 B   100%  ████████████████████████████████
        lazy      1    2 B    50%  ████████████████

        field  s                                   lazy
        a      1 ████████████████████████████████     ·
        b      1 ████████████████████████████████     1 ████████████████████████████████

        The filestore has errors, and what is missing costs nothing.


        3: "Explore"
        lazy  1 error · 1 file, 2 B · 3 fields
          a  cursor: 1 file, 1 B
          b  "22"
          c  1 error · missing

    "#]]
    .assert_eq(&log);
}

#[test]
fn validating_shows_progress_and_is_cancelled_by_its_token_or_its_request() {
    let progress = json!({ "window": { "workDoneProgress": true } });
    let (_project, mut client) = opened_with(progress, ENDLESS, &[("a", "")]);
    for token in ["by token", "by request"] {
        let params = json!({ "textDocument": { "uri": client.uri("t.forest") }, "name": "s", "workDoneToken": token });
        let id = client.send("iforest/validate", params);
        let wait_for = |client: &mut Client, kind: &str| {
            let is_it = |it: &Value| it["token"] == token && it["value"]["kind"] == kind;
            while !client.calls_of("$/progress").any(is_it) {
                client.receive();
            }
        };
        wait_for(&mut client, "report");
        match token {
            "by token" => {
                client.notify("window/workDoneProgress/cancel", json!({ "token": token }))
            }
            _ => client.notify("$/cancelRequest", json!({ "id": id })),
        }
        assert_eq!(client.response()["error"]["code"], -32800);
        wait_for(&mut client, "end");
    }
}

#[test]
fn a_command_says_why_it_cannot_run() {
    let (_project, mut client) = opened(&format!("{SPEC}\nwrong = s @ nope"), &[]);
    for (name, why) in
        [("plain", "has no filestore"), ("wrong", "has an error"), ("none", "no spec `none`")]
    {
        let params = json!({ "textDocument": { "uri": client.uri("t.forest") }, "name": name });
        let refusal = client.exchange("iforest/explore", params);
        assert!(refusal["error"]["message"].as_str().unwrap().contains(why), "{refusal}");
    }
    let wrong = json!({ "command": "iforest.validate", "arguments": [7] });
    assert_eq!(client.exchange("workspace/executeCommand", wrong)["error"]["code"], -32602);
}

#[test]
fn a_skinned_spec_that_names_the_filestore_is_compared_with_its_bare_self() {
    let spec = "bare = dir { a is \"a\" :: file }\n(* filestore: d *)\nlazy = bare @ a(<>)";
    let (_project, mut client) = opened(spec, &[("a", "1")]);
    let table = client.ask("iforest/compareCosts", "t.forest", json!({}))["text"].take();
    let words = Vec::from_iter(table.as_str().unwrap().split_whitespace()).join(" ");
    assert!(words.contains("bare 1 1 B 100%") && words.contains("lazy 0 0 B 0%"), "{words}");
}
