//! Signature help, types, calls, moved files, faded code and explanations, through the protocol.

mod common;

use common::client::{Client, at, find};
use common::{Project, SPEC};
use serde_json::{Value, json};

fn with_literals(project: &Project, experimental: Value) -> Client {
    let actions = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } });
    let capabilities =
        json!({ "textDocument": { "codeAction": actions }, "experimental": experimental });
    Client::with(project, json!({ "capabilities": capabilities }))
}

fn actions_for(client: &mut Client, name: &str, diagnostic: &Value) -> Value {
    let context = json!({ "diagnostics": [diagnostic] });
    client.ask("codeAction", name, json!({ "range": diagnostic["range"], "context": context }))
}

#[test]
fn a_parameter_is_named_by_offsets_where_the_client_takes_them() {
    let (project, text) = (Project::new(&[]), "let f s = $String.sub s 1 $\n");
    let information = json!({ "parameterInformation": { "labelOffsetSupport": true } });
    let capable =
        json!({ "textDocument": { "signatureHelp": { "signatureInformation": information } } });
    for (capabilities, label) in [(capable, json!([30, 33])), (json!({}), json!("int"))] {
        let mut client = Client::with(&project, json!({ "capabilities": capabilities }));
        client.open("a.forest", text);
        let help =
            client.ask("signatureHelp", "a.forest", json!({ "position": find(text, "$\n") }));
        assert_eq!(help["signatures"][0]["label"], "String.sub : string -> int -> int -> string");
        assert_eq!(help["activeParameter"], 2);
        assert_eq!(help["signatures"][0]["parameters"][2]["label"], label);
        assert!(client.ask("signatureHelp", "a.forest", json!({ "position": at(0, 3) })).is_null());
    }
}

#[test]
fn a_field_leads_to_its_type_in_a_closed_file() {
    let project = Project::new(&[("rows.forest", "\nptype row = Pint\n")]);
    let text = "import \"rows.forest\"\nd = dir { first is \"1\" :: pads row option }\n";
    let mut client = Client::start(&project);
    client.open("a.forest", text);
    let found =
        client.ask("typeDefinition", "a.forest", json!({ "position": find(text, "first") }));
    let range = json!({ "start": at(1, 6), "end": at(1, 9) });
    assert_eq!(found, json!([{ "uri": client.uri("rows.forest"), "range": range }]));
}

#[test]
fn the_callers_of_a_skin_are_found_in_closed_files_and_after_an_edit() {
    let project = Project::example();
    let mut client = Client::start(&project);
    client.open("lazy.skin", "d1Skin = {_, [<>]}\n");
    let items = client.ask("prepareCallHierarchy", "lazy.skin", json!({ "position": at(0, 2) }));
    client.edit("lazy.skin", at(0, 0), at(0, 0), "other = _\n");
    let callers = client.request("callHierarchy/incomingCalls", json!({ "item": items[0] }));
    assert_eq!(callers[0]["from"]["name"], "d1");
    assert_eq!(callers[0]["fromRanges"][0]["start"], find(SPEC, "d1Skin"));
    let callees =
        client.request("callHierarchy/outgoingCalls", json!({ "item": callers[0]["from"] }));
    assert_eq!([&callees[0]["to"]["name"], &callees[1]["to"]["name"]], ["d", "d1Skin"]);
    assert_eq!(callees[1]["to"]["selectionRange"]["start"], at(1, 0));
}

#[test]
fn a_range_is_formatted_alone() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.forest", "a  = file\nb  = link\n");
    let (range, options) = (
        json!({ "start": at(1, 0), "end": at(2, 0) }),
        json!({ "tabSize": 2, "insertSpaces": true }),
    );
    let edits =
        client.ask("rangeFormatting", "a.forest", json!({ "range": range, "options": options }));
    assert_eq!(edits, json!([{ "range": { "start": at(1, 1), "end": at(1, 3) }, "newText": " " }]));
}

#[test]
fn typing_indents_the_line_and_enter_the_one_above_too() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    let mut typed = |name, text, ch, position: serde_json::Value| {
        client.open(name, text);
        client.ask("onTypeFormatting", name, json!({ "position": position, "ch": ch }))
    };
    let indent = |line, old, new: usize| {
        let range = json!({ "start": at(line, 0), "end": at(line, old) });
        json!({ "range": range, "newText": " ".repeat(new) })
    };
    let edits = typed("a.forest", "a = dir {\r\n\tb is [\r\n\t\r\n}", "\n", at(2, 1));
    assert_eq!(edits, json!([indent(1, 1, 2), indent(2, 1, 4)]));
    assert_eq!(
        typed("b.forest", "type t =\n  | A of int\n|", "|", at(2, 1)),
        json!([indent(2, 0, 2)])
    );
    assert_eq!(typed("c.forest", "a = dir {\nb is [f :: file |", "|", at(1, 17)), json!([]));
}

#[test]
fn renaming_a_folder_updates_the_imports_of_closed_files() {
    let project =
        Project::new(&[("lib/h.skin", "h = <>\n"), ("a.forest", "import \"lib/h.skin\"\n")]);
    let mut client = Client::start(&project);
    let mut rename = |from: &str, to: &str| {
        let files = json!([{ "oldUri": client.uri(from), "newUri": client.uri(to) }]);
        let edit = client.request("workspace/willRenameFiles", json!({ "files": files }));
        edit["changes"][client.uri("a.forest")][0]["newText"].clone()
    };
    assert_eq!(rename("lib", "my%20skins"), "\"my skins/h.skin\"");
    assert_eq!(rename("a.forest", "lib/a.forest"), "\"h.skin\"");
    assert_eq!(rename("a.forest", "b.forest"), Value::Null);
}

#[test]
fn a_helper_fades_when_its_last_user_in_another_file_goes() {
    let (library, user) = ("let name = $\"x\"$\n", "import \"lib.forest\"\na = $name$ :: file\n");
    let project = Project::new(&[("lib.forest", library), ("a.forest", user)]);
    let mut client = with_literals(&project, json!({}));
    client.open("lib.forest", library);
    client.open("a.forest", user);
    client.expect("lib.forest", &[]);
    client.edit("a.forest", at(1, 4), at(1, 10), "\"a\"");
    for (name, code) in [("lib.forest", "unused-helper"), ("a.forest", "unused-import")] {
        let [hint] = &client.expect(name, &[code])[..] else { unreachable!() };
        assert_eq!((&hint["severity"], &hint["tags"]), (&json!(4), &json!([1])));
        let removal = &actions_for(&mut client, name, hint)[0]["edit"]["changes"][client.uri(name)];
        assert_eq!(
            (&removal[0]["range"]["start"], &removal[0]["newText"]),
            (&at(0, 0), &json!(""))
        );
    }
}

#[test]
fn the_editor_and_the_command_line_explain_a_code() {
    let project = Project::new(&[]);
    let printed = project.run(&["explain", "unknown-name"]).stdout;
    assert!(printed.starts_with("error[unknown-name]\n"), "{printed}");
    assert!(project.run(&["explain"]).stdout.contains("\nunknown-name "));
    let of_data = project.run(&["explain", "error[predicate]:"]).stdout;
    assert!(of_data.contains("breaks a rule of the spec"), "{of_data}");
    let unknown = project.run(&["explain", "unknown-nme"]);
    assert!(unknown.status == 2 && unknown.stderr.contains("`unknown-name`"), "{}", unknown.all());

    let mut client = with_literals(&project, json!({}));
    client.open("a.forest", "a = nothing\n");
    let error = client.expect("a.forest", &["unknown-name"]).remove(0);
    let actions = actions_for(&mut client, "a.forest", &error);
    let action = actions.as_array().unwrap().last().unwrap();
    assert_eq!(action["title"], "Explain `unknown-name`");
    client.request("workspace/executeCommand", action["command"].clone());
    client.wait_for_call("window/showMessage");
    assert_eq!(client.calls_of("window/showMessage").next().unwrap()["message"], printed);

    let mut client = with_literals(&project, json!({ "iforestExplain": true }));
    let commands = client.capabilities["executeCommandProvider"].to_string();
    assert!(!commands.contains(action["command"]["command"].as_str().unwrap()), "{commands}");
    let page = client.request("iforest/explain", json!({ "code": "unknown-name" }));
    assert!(page["markdown"].as_str().unwrap().starts_with("# unknown-name"));
    assert!(client.request("iforest/explain", json!({ "code": "E0308" })).is_null());
}
