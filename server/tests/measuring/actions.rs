//! Code actions from the filestore. Whatever one writes, the folder must fit.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::common::client::{Client, find};
use crate::opened_with;

const STOPS: &str = "stop_id,name,lat\n1,Bern,46.9\n2,Oslo,59.9\n3,Rome,\n";

fn capabilities(resolves: bool) -> Value {
    let literals = json!({ "codeActionKind": { "valueSet": [] } });
    let later = json!({ "properties": if resolves { vec!["edit"] } else { Vec::new() } });
    let actions = json!({ "codeActionLiteralSupport": literals, "dataSupport": true, "resolveSupport": later });
    json!({ "textDocument": { "codeAction": actions } })
}

fn offered(client: &mut Client, text: &str, needle: &str, title: &str) -> Option<Value> {
    let range = json!({ "start": find(text, needle), "end": find(text, needle) });
    let all = client.ask(
        "codeAction",
        "t.forest",
        json!({ "range": range, "context": { "diagnostics": [] } }),
    );
    all.as_array()?.iter().find(|it| it["title"].as_str().unwrap().starts_with(title)).cloned()
}

/// For ASCII text.
fn apply(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let before = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        before.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    edits.as_array().unwrap().iter().rev().fold(text.to_owned(), |mut text, edit| {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        text.replace_range(range, edit["newText"].as_str().unwrap());
        text
    })
}

/// Takes the action both ways: with its edit at once, and resolved later.
fn check(spec: &str, files: &[(&str, &str)], [needle, title]: [&str; 2], expect: Expect) {
    let text = format!("(* filestore: d *)\n{spec}\n");
    let [at_once, later] = [false, true].map(|resolves| {
        let (project, mut client) = opened_with(capabilities(resolves), &text, files);
        let mut action = offered(&mut client, &text, needle, title).expect("it is not offered");
        if resolves {
            action = client.request("codeAction/resolve", action);
        }
        let edited = apply(&text, &action["edit"]["changes"][client.uri("t.forest")]);
        project.write("t.forest", &edited);
        let run = project.run(&["validate", "t.forest", "s", "d"]);
        assert_eq!(run.status, 0, "{edited}{}", run.all());
        edited
    });
    assert_eq!(at_once, later);
    expect.assert_eq(&later);
}

#[test]
fn a_file_is_described_with_a_type_whose_name_is_free() {
    let spec = "s = dir { stops is \"stops.csv\" :: file option }\ntype stop = int";
    check(
        spec,
        &[("stops.csv", STOPS)],
        ["stops is", "Describe"],
        expect![[r#"
        type stop_2 = { stop_id : int unique; name : string; lat : float option }

        (* filestore: d *)
        s = dir { stops is "stops.csv" :: csv stop_2 option }
        type stop = int
    "#]],
    );
}

#[test]
fn like_files_are_described_together() {
    let spec = r#"s = [f :: file | f <- matches GL "*.json"]"#;
    let files = [("a.json", r#"{"n": 1}"#), ("b.json", r#"{"n": 1.5, "ok": true}"#)];
    check(
        spec,
        &files,
        ["file |", "Describe"],
        expect![[r#"
        type s = { n : float; ok : bool option }

        (* filestore: d *)
        s = [f :: json s | f <- matches GL "*.json"]
    "#]],
    );
}

#[test]
fn the_entries_that_no_field_names_are_added() {
    let spec = "s = dir {\n  stops is \"index\" :: file; (* names *)\n  listed is [f :: file | f <- $lines stops$] (* last *)\n} only";
    let files = [
        ("index", "a\n"),
        ("a", ""),
        ("stops.csv", STOPS),
        ("docs/README", "Hello\n"),
        (".git/x", ""),
    ];
    check(
        spec,
        &files,
        ["dir {", "Add the entries"],
        expect![[r#"
        type stop = { stop_id : int unique; name : string; lat : float option }

        (* filestore: d *)
        s = dir {
          stops is "index" :: file; (* names *)
          listed is [f :: file | f <- $lines stops$]; (* last *)
          stops_2 is "stops.csv" :: csv stop;
          docs is "docs" :: dir { readme is "README" :: text }
        } only
    "#]],
    );
}

#[test]
fn an_entry_that_only_some_folders_have_is_added_as_an_option() {
    let spec = "s = [f :: site | f <- matches GL \"*\"]\nsite = dir {  } only";
    let files = [("a/both.bin", ""), ("b/both.bin", ""), ("b/one.bin", "")];
    check(
        spec,
        &files,
        ["site =", "Add the entries"],
        expect![[r#"
        (* filestore: d *)
        s = [f :: site | f <- matches GL "*"]
        site = dir {
          both is "both.bin" :: file;
          one is "one.bin" :: file option
        } only
    "#]],
    );
}

#[test]
fn a_missing_entry_is_made_optional_where_it_is_named() {
    let optional = "Make this optional";
    check(
        r#"s = dir { a is "a" :: file }"#,
        &[],
        ["file }", optional],
        expect![[r#"
        (* filestore: d *)
        s = dir { a is "a" :: file option }
    "#]],
    );
    check(
        "s = \"a\" :: part @ <>\npart = dir {}",
        &[],
        ["dir {}", optional],
        expect![[r#"
        (* filestore: d *)
        s = "a" :: (part @ <>) option
        part = dir {}
    "#]],
    );
    check(
        r#"s = [f :: gzip text | f <- $["a"]$]"#,
        &[],
        ["f ::", optional],
        expect![[r#"
        (* filestore: d *)
        s = [f :: gzip text option | f <- $["a"]$]
    "#]],
    );
}

#[test]
fn a_condition_goes_into_the_option() {
    check(
        r#"s = dir { a is "x" :: "a" :: file where $this <> ""$ }"#,
        &[],
        ["file where", "Make this optional"],
        expect![[r#"
        (* filestore: d *)
        s = dir { a is "x" :: "a" :: (file where $this <> ""$) option }
    "#]],
    );
}

#[test]
fn a_title_warns_if_other_code_relies_on_what_changes() {
    let fields = r#"(* filestore: d *)
s = dir { a is "a.csv" :: file; b is "b" :: file"#;
    let reader = |name| format!("{fields}; let n = $lines {name}$ }}");
    for (text, needle, title, warns) in [
        (reader("a"), "a is", "Describe", true),
        (reader("b"), "a is", "Describe", false),
        (reader("b"), "b is", "Make this optional", true),
        (reader("a"), "b is", "Make this optional", false),
        (format!("{fields} }}\nt = s @ {{<>, _}}"), "dir", "Add the entries", true),
        (format!("{fields} }}\nt = s @ a(<>)"), "dir", "Add the entries", false),
    ] {
        for resolves in [false, true] {
            let files = [("a.csv", STOPS), ("stray", "")];
            let (_project, mut client) = opened_with(capabilities(resolves), &text, &files);
            let title = offered(&mut client, &text, needle, title).unwrap()["title"].to_string();
            assert_eq!(title.contains("may break"), warns, "{title}: {text}");
        }
    }
}

#[test]
fn nothing_is_offered_where_nothing_is_to_be_gained() {
    let text = "(* filestore: d *)\ns = dir { a is \"a.bin\" :: file; b is \"b\" :: file option; c is \"c\" :: absent }";
    let (_project, mut client) = opened_with(capabilities(true), text, &[("a.bin", "")]);
    for needle in ["a is", "b is", "c is", "dir {"] {
        for title in ["Describe", "Add the entries", "Make this optional"] {
            assert_eq!(offered(&mut client, text, needle, title), None, "{needle}");
        }
    }
}

#[test]
fn resolving_says_why_a_file_cannot_be_described_and_refuses_after_an_edit() {
    let text = "(* filestore: d *)\ns = \"a.json\" :: file";
    let (_project, mut client) = opened_with(capabilities(true), text, &[("a.json", "{")]);
    let action = offered(&mut client, text, "s =", "Describe").unwrap();
    let why = |client: &mut Client| {
        client.exchange("codeAction/resolve", action.clone())["error"]["message"].to_string()
    };
    assert!(why(&mut client).contains("a.json:1:"));
    client.change("t.forest", json!({ "text": format!("{text}\n") }));
    assert!(why(&mut client).contains("has changed"));
}

#[test]
fn a_spec_is_written_for_a_folder_under_a_free_name() {
    let (project, mut client) = opened_with(json!({}), "", &[("stops.csv", STOPS)]);
    project.write("d.forest", "");
    for (folder, source) in [("d", "d-2.forest"), ("", "")] {
        let spec = client.request("iforest/inferSpec", json!({ "uri": client.uri(folder) }));
        let (uri, text) = (spec["uri"].as_str().unwrap(), spec["text"].as_str().unwrap());
        let name = uri.strip_prefix(&client.uri("")).unwrap();
        assert!(name.ends_with(source) && !project.root.join(name).exists(), "{name}");
        project.write(name, text);
        client.open(name, text);
        let verdict = client.ask("iforest/validate", name, json!({}));
        assert_eq!(verdict["isValid"], true, "{text}{verdict}");
        assert!(text.contains("csv stop"), "{text}");
    }
}
