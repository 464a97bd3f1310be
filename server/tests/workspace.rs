//! Diagnostics reach the user from every file of the workspace, open or not, and go when their cause does.

mod common;

use common::Project;
use common::client::{Client, at};
use serde_json::{Value, json};

const SPEC: &str = "import \"h.skin\"\nbase = dir { x is \"x\" :: file }\nlazy = base @ h\n";
const SKIN: &str = "h = x(<>)\n";
const TYPO: &str = "h = xy(<>)\n";
const PUSH: &str = "textDocument/publishDiagnostics";

fn example() -> Project {
    Project::new(&[("a.forest", SPEC), ("h.skin", SKIN)])
}

fn pulling(project: &Project) -> Client {
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    Client::with(project, json!({ "capabilities": capabilities }))
}

/// `name kind count` for each file, and the result ids for the next pull.
fn pull_workspace(client: &mut Client, previous: &Value) -> (Vec<String>, Value) {
    let report = client.request("workspace/diagnostic", json!({ "previousResultIds": previous }));
    let items = report["items"].as_array().unwrap();
    let line = |it: &Value| {
        let name = it["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        let count = it["items"].as_array().map_or(0, Vec::len);
        format!("{name} {} {count}", it["kind"].as_str().unwrap())
    };
    let ids = items.iter().map(|it| json!({ "uri": it["uri"], "value": it["resultId"] }));
    (items.iter().map(line).collect(), ids.collect())
}

#[test]
fn a_typo_in_a_skin_shows_there_first_and_then_in_the_closed_spec() {
    let project = example();
    let mut client = Client::start(&project);
    client.open("h.skin", SKIN);
    assert!(client.has_symbol("lazy"));
    client.expect("h.skin", &[]);
    client.calls.clear();
    client.edit("h.skin", at(0, 5), at(0, 5), "y");
    client.expect("a.forest", &["skin-mismatch"]);
    let first = client.calls_of(PUSH).next().unwrap();
    let error = &first["diagnostics"][0];
    assert_eq!(first["uri"], client.uri("h.skin"));
    assert_eq!(error["range"], json!({ "start": at(0, 4), "end": at(0, 6) }));
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], client.uri("a.forest"));
    client.close("h.skin");
    client.expect("h.skin", &[]);
    client.expect("a.forest", &[]);
}

#[test]
fn a_skin_is_marked_however_far_its_application_is() {
    let project = Project::new(&[("h.skin", SKIN), ("z.forest", SPEC)]);
    for n in 0..100 {
        project.write(&format!("m{n}.forest"), "import \"h.skin\"\nother = file @ map(h)\n");
    }
    let mut client = Client::start(&project);
    client.open("h.skin", TYPO);
    client.expect("h.skin", &["skin-mismatch"]);
}

#[test]
fn closed_files_follow_the_disk() {
    let project = example();
    project.write("h.skin", TYPO);
    let mut client = Client::start(&project);
    client.expect("h.skin", &["skin-mismatch"]);
    project.write("deep/new.forest", "a = nope");
    client.expect("deep/new.forest", &["unknown-name"]);
    project.write("deep/new.forest", "a\0 \0=\0");
    client.expect("deep/new.forest", &["syntax"]);
    project.write(".gitignore", "deep");
    client.expect("deep/new.forest", &[]);
    std::fs::remove_file(project.root.join("a.forest")).unwrap();
    client.expect("a.forest", &[]);
    client.expect("h.skin", &[]);
}

#[test]
fn a_removed_folder_takes_its_errors_along() {
    let project = Project::new(&[("bad.forest", "a = nope")]);
    let mut client = Client::start(&project);
    client.expect("bad.forest", &["unknown-name"]);
    let event = json!({ "added": [], "removed": [{ "uri": client.uri(""), "name": "root" }] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    client.expect("bad.forest", &[]);
}

#[test]
fn the_spec_beside_a_skin_is_found_without_a_workspace_and_in_an_ignored_folder() {
    let project = Project::new(&[(".gitignore", "scratch"), ("scratch/a.forest", SPEC)]);
    project.write("scratch/h.skin", SKIN);
    project.write("scratch/unrelated.forest", "a = nope");
    let rootless = Client::spawn(&project).greet(json!({ "capabilities": {} }));
    for mut client in [rootless, Client::start(&project)] {
        client.open("scratch/h.skin", TYPO);
        client.expect("scratch/h.skin", &["skin-mismatch"]);
        client.expect("scratch/a.forest", &["skin-mismatch"]);
        client.close("scratch/h.skin");
        assert!(!client.has_symbol("lazy"));
        client.expect("scratch/a.forest", &[]);
        assert!(
            client.calls_of(PUSH).all(|it| it["uri"] != client.uri("scratch/unrelated.forest"))
        );
    }
}

#[test]
fn a_file_outside_stays_only_while_it_is_open_or_imported() {
    let (project, outside) = (Project::new(&[]), Project::new(&[("far.forest", "far = nope")]));
    let far = format!("file://{}/far.forest", outside.root.display());
    let mut client = Client::start(&project);
    client.open("a.forest", &format!("import \"{}/far.forest\"\na = far", outside.root.display()));
    client.open(&far, "far = nope");
    client.close(&far);
    assert!(client.has_symbol("far"));
    client.expect(&far, &["unknown-name"]);
    client.close("a.forest");
    assert!(!client.has_symbol("far"));
    client.expect(&far, &[]);
}

#[test]
fn another_programs_skin_is_checked_only_while_it_is_open() {
    let project = Project::new(&[("theme.skin", "font=arial"), ("bad.forest", "a = nope")]);
    project.write("image.layout", "\0\0");
    let mut client = Client::start(&project);
    client.expect("bad.forest", &["unknown-name"]);
    assert!(!client.has_symbol("font"));
    assert!(client.calls_of(PUSH).all(|it| it["uri"] == client.uri("bad.forest")));
    client.open("theme.skin", "font=arial");
    client.expect("theme.skin", &["unknown-name"]);
    client.close("theme.skin");
    client.expect("theme.skin", &[]);
}

#[test]
fn the_workspace_is_pulled_with_result_ids() {
    let project = example();
    let mut client = pulling(&project);
    assert_eq!(client.capabilities["diagnosticProvider"]["workspaceDiagnostics"], true);
    assert!(pull_workspace(&mut client, &json!([])).0.is_empty());
    client.open("h.skin", TYPO);
    let (lines, ids) = pull_workspace(&mut client, &json!([]));
    assert_eq!(lines, ["a.forest full 1", "h.skin full 1"]);
    assert_eq!(pull_workspace(&mut client, &ids).0, ["a.forest unchanged 0", "h.skin unchanged 0"]);
    let again = json!({ "previousResultId": ids[1]["value"] });
    assert_eq!(client.ask("diagnostic", "h.skin", again)["kind"], "unchanged");
    client.wait_for_call("workspace/diagnostic/refresh");
    client.close("h.skin");
    for previous in [ids, json!([])] {
        assert_eq!(pull_workspace(&mut client, &previous).0, ["a.forest full 0", "h.skin full 0"]);
    }
    assert_eq!(client.calls_of(PUSH).count(), 0);
}

#[test]
fn a_client_that_pulls_only_documents_has_the_closed_ones_pushed() {
    let project = example();
    let mut client = pulling(&project);
    client.open("h.skin", TYPO);
    client.expect("a.forest", &["skin-mismatch"]);
    assert_eq!(client.pull("h.skin"), ["skin-mismatch"]);
    assert_eq!(client.calls_of(PUSH).count(), 1);
    client.request("workspace/diagnostic", json!({ "previousResultIds": [] }));
    client.expect("a.forest", &[]);
}

#[test]
fn a_client_that_cannot_be_told_to_pull_again_gets_pushes() {
    let project = Project::new(&[("store/other", "")]);
    let capabilities = json!({ "textDocument": { "diagnostic": {} } });
    let mut client = Client::with(&project, json!({ "capabilities": capabilities }));
    assert!(client.capabilities.get("diagnosticProvider").is_none());
    client.open("a.forest", "(* filestore: store *)\na = dir { x is \"x\" :: file }");
    client.expect("a.forest", &["filestore"]);
    client.pull("a.forest");
    project.write("store/x", "");
    client.expect("a.forest", &[]);
}

#[test]
fn an_old_revision_is_checked_apart() {
    let project = example();
    let mut client = Client::start(&project);
    let root = project.root.display();
    let text = format!("import \"{root}/h.skin\"\nimport \"gone.skin\"\nold = file @ h\nbad = (");
    for uri in [format!("git:{root}/a.forest?HEAD"), format!("fugitive://{root}/.git//0/a.forest")]
    {
        client.open(&uri, &text);
        assert_eq!(client.pull(&uri), ["syntax"]);
    }
    assert!(!client.has_symbol("old"));
    assert!(client.pull("h.skin").is_empty());
    // It goes by its extension, not by the client's language id.
    client.open("git:/h.skin?HEAD", SKIN);
    assert!(client.pull("git:/h.skin?HEAD").is_empty());
}

#[test]
fn a_notice_of_a_new_file_is_seen_by_the_next_request_unless_it_is_ignored() {
    let project = Project::new(&[(".gitignore", "out")]);
    let mut client = Client::start(&project);
    assert!(!client.has_symbol("fresh"));
    project.write("a/b/new.forest", "fresh = file");
    project.write("out/new.forest", "made = file");
    let changes =
        ["a/b/new.forest", "out/new.forest"].map(|it| json!({ "uri": client.uri(it), "type": 1 }));
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    assert_eq!([client.has_symbol("fresh"), client.has_symbol("made")], [true, false]);
}
