//! No edit damages a file: one identity through links, whole renames, and closed files as they are now.

#![cfg(unix)]

mod common;

use std::os::unix::fs::{PermissionsExt, symlink};

use common::Project;
use common::client::{Client, at};
use serde_json::{Value, json};

const LIB: &str = "base = dir { x is \"x\" :: file }\n";

fn user_of(path: &str) -> String {
    format!("import \"{path}\"\nuse = \"u\" :: base\n")
}

fn link(project: &Project, name: &str, target: &str) {
    let path = project.root.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    symlink(target, path).unwrap();
}

fn rooted(project: &Project, folder: &str) -> Client {
    let root = format!("file://{}/{folder}", project.root.display());
    Client::spawn(project).greet(json!({ "capabilities": {}, "rootUri": root }))
}

/// `file:line` of each edit, or the reason for the refusal.
fn rename(client: &mut Client, name: &str, position: Value) -> Result<Vec<String>, String> {
    let document = json!({ "uri": client.uri(name) });
    let params = json!({ "textDocument": document, "position": position, "newName": "core" });
    let response = client.exchange("textDocument/rename", params);
    match response["error"]["message"].as_str() {
        Some(reason) => Err(reason.into()),
        None => Ok(places(client, &response["result"])),
    }
}

fn places(client: &Client, edit: &Value) -> Vec<String> {
    let mut places = Vec::new();
    for (uri, edits) in edit["changes"].as_object().unwrap() {
        let name = uri.strip_prefix(&client.uri("")).unwrap();
        let lines = edits.as_array().unwrap().iter().map(|it| &it["range"]["start"]["line"]);
        places.extend(lines.map(|line| format!("{name}:{line}")));
    }
    places.sort();
    places
}

#[test]
fn an_edit_through_a_link_meets_the_unsaved_buffer() {
    for (name, target, import) in [
        ("app/common", "../shared", "common/lib.forest"),
        ("app/alias.forest", "../shared/lib.forest", "alias.forest"),
    ] {
        let project =
            Project::new(&[("shared/lib.forest", LIB), ("app/use.forest", &user_of(import))]);
        link(&project, name, target);
        for opened in ["shared/lib.forest".to_owned(), format!("app/{import}")] {
            let mut client = Client::start(&project);
            client.open(&opened, &format!("\n\n{LIB}"));
            let mut wanted = vec!["app/use.forest:1".to_owned(), format!("{opened}:2")];
            wanted.sort();
            assert_eq!(rename(&mut client, &opened, at(2, 0)), Ok(wanted));
        }
    }
}

#[test]
fn a_workspace_behind_a_link_is_answered_in_its_own_spelling() {
    let project = Project::new(&[("real/lib.forest", LIB), ("lib.forest", "decoy = file")]);
    project.write("real/sub/use.forest", user_of("../lib.forest"));
    link(&project, "alias", "real/sub");
    let mut client = rooted(&project, "alias");
    client.open("real/lib.forest", LIB);
    let edits = rename(&mut client, "real/lib.forest", at(0, 0));
    assert_eq!(edits.unwrap(), ["alias/use.forest:1", "real/lib.forest:0"]);
}

#[test]
fn an_import_follows_a_link_that_is_changed() {
    let project = Project::new(&[("one/lib.forest", LIB), ("two/lib.forest", "other = file")]);
    link(&project, "current", "one");
    let mut client = Client::start(&project);
    client.open("use.forest", &user_of("current/lib.forest"));
    client.expect("use.forest", &[]);
    std::fs::remove_file(project.root.join("current")).unwrap();
    link(&project, "current", "two");
    client.eventually(|client| client.pull("use.forest").contains(&"unknown-name".into()));
}

#[test]
fn a_file_that_is_open_twice_is_edited_once_or_not_at_all() {
    let project = Project::new(&[("lib.forest", LIB), ("use.forest", &user_of("lib.forest"))]);
    link(&project, "twin.forest", "lib.forest");
    let mut client = Client::start(&project);
    client.open("lib.forest", LIB);
    client.open("twin.forest", LIB);
    for name in ["lib.forest", "twin.forest"] {
        assert_eq!(
            rename(&mut client, name, at(0, 0)).unwrap(),
            [&format!("{name}:0"), "use.forest:1"]
        );
    }
    client.edit("twin.forest", at(0, 0), at(0, 0), "bad = nope\n");
    client.expect("twin.forest", &["unknown-name"]);
    client.expect("lib.forest", &[]);
    for (name, line) in [("lib.forest", 0), ("twin.forest", 1)] {
        assert!(rename(&mut client, name, at(line, 0)).unwrap_err().contains("with another text"));
    }
    client.close("twin.forest");
    assert_eq!(
        rename(&mut client, "lib.forest", at(0, 0)).unwrap(),
        ["lib.forest:0", "use.forest:1"]
    );
}

#[test]
fn without_a_workspace_a_rename_searches_around_and_says_where() {
    let project = Project::new(&[("specs/lib.forest", LIB)]);
    project.write("app/deep/use.forest", user_of("../../specs/lib.forest"));
    let root = project.root.display();
    for (params, is_guessed) in [
        (json!({ "rootUri": null, "workspaceFolders": null }), true),
        (json!({ "rootUri": null, "workspaceFolders": [] }), true),
        (json!({ "rootUri": format!("file://{root}"), "workspaceFolders": [] }), false),
        (json!({ "rootPath": project.root }), false),
    ] {
        let mut client = Client::spawn(&project).greet(params);
        client.open("specs/lib.forest", LIB);
        let edits = rename(&mut client, "specs/lib.forest", at(0, 0));
        assert_eq!(edits.unwrap(), ["app/deep/use.forest:1", "specs/lib.forest:0"]);
        if is_guessed {
            client.wait_for_call("window/showMessage");
            assert!(!client.has_symbol("use"));
        }
    }
}

#[test]
fn a_rename_reaches_ignored_hidden_and_linked_folders() {
    let project = Project::new(&[("ws/lib.forest", LIB), ("ws/.gitignore", "scratch")]);
    project.write("ws/scratch/use.forest", user_of("../lib.forest"));
    project.write("ws/.hidden/use.forest", user_of("../lib.forest"));
    project.write("far/use.forest", user_of("../ws/lib.forest"));
    link(&project, "ws/linked", "../far");
    link(&project, "ws/cycle", ".");
    let mut client = rooted(&project, "ws");
    client.open("ws/lib.forest", LIB);
    assert_eq!(
        rename(&mut client, "ws/lib.forest", at(0, 0)).unwrap(),
        [
            "far/use.forest:1",
            "ws/.hidden/use.forest:1",
            "ws/lib.forest:0",
            "ws/scratch/use.forest:1"
        ]
    );
}

#[test]
fn a_rename_reaches_past_the_limit_of_the_index() {
    let project = Project::new(&[("many/0.forest", ""), ("z/lib.forest", LIB)]);
    project.write("z/use.forest", user_of("lib.forest"));
    project.write("zz/use.forest", user_of("../z/lib.forest"));
    let many = |n: usize| project.root.join(format!("many/{n}.forest"));
    (1..20_000).for_each(|n| std::fs::hard_link(many(0), many(n)).unwrap());
    let mut client = Client::start(&project);
    client.open("z/lib.forest", LIB);
    let edits = rename(&mut client, "z/lib.forest", at(0, 0));
    assert_eq!(edits.unwrap(), ["z/lib.forest:0", "z/use.forest:1", "zz/use.forest:1"]);
    client.wait_for_call("window/showMessage");
}

#[test]
fn a_rename_sees_plain_ocaml_in_another_folder() {
    let specs = "[%%forest {| base = file |}]\n";
    let project =
        Project::new(&[("lib/specs.ml", specs), ("bin/main.ml", "let _ = Specs.base_load")]);
    let mut client = Client::start(&project);
    client.open("lib/specs.ml", specs);
    assert!(rename(&mut client, "lib/specs.ml", at(0, 13)).unwrap_err().contains("main.ml"));
}

#[test]
fn a_rename_that_cannot_be_whole_is_refused() {
    let project = Project::new(&[("lib.forest", LIB), ("use.forest", &user_of("lib.forest"))]);
    let capabilities = json!({ "experimental": { "iforestMisreadsLatin1": true } });
    let mut client = Client::with(&project, json!({ "capabilities": capabilities }));
    client.open("lib.forest", LIB);
    let mut reason = || rename(&mut client, "lib.forest", at(0, 0)).unwrap_err();
    let path = |name| project.root.join(name);

    std::fs::hard_link(path("lib.forest"), path("copy.forest")).unwrap();
    assert!(reason().contains("hard links"));
    std::fs::remove_file(path("copy.forest")).unwrap();

    project.write("use.forest", [user_of("lib.forest").as_bytes(), b"(* \xE9 *)"].concat());
    assert!(reason().contains("not UTF-8"));

    std::fs::set_permissions(path("use.forest"), PermissionsExt::from_mode(0o444)).unwrap();
    assert!(reason().contains("read-only"));

    client.open("git:/lib.forest?HEAD", LIB);
    assert!(rename(&mut client, "git:/lib.forest?HEAD", at(0, 0)).is_err());
}

#[test]
fn an_action_edits_a_closed_file_as_it_is_now_or_not_at_all() {
    let project = Project::new(&[("h.skin", "h = {_}\n")]);
    let mut client = Client::start(&project);
    client.open(
        "a.forest",
        "import \"h.skin\"\nb = dir { x is \"x\" :: file; y is \"y\" :: file } @ h",
    );
    assert!(client.has_symbol("h"));
    project.write("h.skin", "\nh = {_}");
    let range = json!({ "start": at(1, 49), "end": at(1, 49) });
    let params = json!({ "range": range, "context": { "diagnostics": [], "only": ["quickfix"] } });
    let command = client.ask("codeAction", "a.forest", params)[0].take();
    assert_eq!(places(&client, &command["arguments"][0]), ["h.skin:1"]);
    project.write("h.skin", "\n\nh = {_}");
    let response = client.exchange("workspace/executeCommand", command);
    assert!(response["error"]["message"].as_str().unwrap().contains("has changed"));
    assert_eq!(client.calls_of("workspace/applyEdit").count(), 0);
}

#[test]
fn moving_a_link_changes_only_the_imports_that_go_through_it() {
    let project = Project::new(&[("shared/lib.forest", LIB)]);
    project.write("direct.forest", user_of("shared/lib.forest"));
    project.write("linked.forest", user_of("common/lib.forest"));
    link(&project, "common", "shared");
    let mut client = Client::start(&project);
    let mut moved = |from: &str, to: &str| {
        let files = json!([{ "oldUri": client.uri(from), "newUri": client.uri(to) }]);
        let edit = client.request("workspace/willRenameFiles", json!({ "files": files }));
        places(&client, &edit)
    };
    assert_eq!(moved("common", "other"), ["linked.forest:0"]);
    assert_eq!(
        moved("common/lib.forest", "common/core.forest"),
        ["direct.forest:0", "linked.forest:0"]
    );
}

#[test]
fn the_command_line_counts_a_linked_file_once() {
    let project = Project::new(&[("shared/bad.forest", "a = nope")]);
    link(&project, "twin.forest", "shared/bad.forest");
    link(&project, "common", "shared");
    project
        .write("use.forest", "import \"common/bad.forest\"\nimport \"shared/bad.forest\"\nb = a");
    let report = project.run(&["check", "--format", "json"]).json();
    assert_eq!(report["diagnostics"].as_array().unwrap().len(), 1, "{report}");
}

#[test]
fn a_folder_of_links_to_scattered_files_still_works() {
    let project = Project::new(&[("blobs/1.forest", LIB), ("work/data/x", "")]);
    project.write("blobs/2.forest", "import \"lib.forest\"\n(* filestore: data *)\nuse = base\n");
    link(&project, "work/lib.forest", "../blobs/1.forest");
    link(&project, "work/use.forest", "../blobs/2.forest");
    project.write("top.forest", "import \"work/use.forest\"\ntop = use");
    for args in [&["validate", "work/use.forest", "use"][..], &["check", "top.forest"], &["check"]]
    {
        let run = project.run(args);
        assert_eq!(run.status, 0, "{}", run.all());
    }
    filestore::Spec::open(project.root.join("top.forest"), "top").unwrap();
}
