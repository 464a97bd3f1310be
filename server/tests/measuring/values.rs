//! Hover, completion and navigation from the filestore.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::common::client::{Client, find};
use crate::{opened, opened_with};

const SPEC: &str = r#"type stop = { id : string; lat : float option }
site(name) = dir { info is $name ^ ".json"$ :: json { tags : string list; n : int } }
(* filestore: d *)
s = dir {
  stops is <"stops.csv" :: csv stop>;
  let ids = $List.map (fun s -> s.id) stops$;
  sites is "sites" :: [f :: site(f) | f <- $ids$, $f <> "c"$];
  notes is [n :: file where $String.length this > 1$ | n <- matches GL "*.txt"]
}"#;
const FILES: &[(&str, &str)] = &[
    ("stops.csv", "id,lat\na,1.5\nb,\nc,3\n"),
    ("sites/a/a.json", r#"{"tags": ["x"], "n": 1}"#),
    ("sites/b/b.json", r#"{"tags": [], "n": 2}"#),
    ("one.txt", "1\n2\n3\n4\n5\n6\n7\n"),
    ("two.txt", "x"),
];

/// The part of the hover at each needle that comes from the filestore.
fn check(needles: &[&str], expect: Expect) {
    let (_project, mut client) = opened(SPEC, FILES);
    let data = |needle: &&str| {
        let hover = client.hover("t.forest", find(SPEC, needle));
        let parts: Vec<&str> = hover.split("\n\n").collect();
        let own =
            parts.chunks(2).take_while(|it| it[0].starts_with("In ") || it[0].contains(" match"));
        Vec::from_iter(own.flatten().copied()).join("\n") + "\n\n"
    };
    expect.assert_eq(&needles.iter().map(data).collect::<String>());
}

#[test]
fn hover_shows_first_rows_keys_lines_and_items() {
    check(
        &["stops is", "info is", "file where", "sites is", "s = dir", "lat :"],
        expect![[r#"
        In `d/stops.csv`:
        id   lat
        "a"  1.5
        "b"  None
        "c"  3.0

        In `d/sites/a/a.json`, for example:
        tags = ["x"]
        n    = 1

        In `d/one.txt`, for example:
        1
        2
        3
        4
        5
        … 2 more lines

        In `d/sites`:
        a  1 field
        b  1 field

        In `d`:
        stops  3 rows
        sites  2 items
        notes  2 items

        In `d/stops.csv`:
        Some 1.5
        None
        Some 3.0

    "#]],
    );
}

#[test]
fn hover_shows_what_expressions_and_variables_give() {
    let needles =
        ["ids =", "s.id", "$name ^", "name) =", "f <- ", "<> \"c", "String.length", "*.txt"];
    check(
        &needles,
        expect![[r#"
        In this filestore, `List.map (fun s -> s.id) stops` is:
        ["a"; "b"; "c"]

        In this filestore, `List.map (fun s -> s.id) stops` is:
        ["a"; "b"; "c"]

        In this filestore, `name` is in turn:
        "a"
        "b"
        In this filestore, `name ^ ".json"` is in turn:
        "a.json"
        "b.json"

        In this filestore, `name` is in turn:
        "a"
        "b"

        In this filestore, `f` is in turn:
        "a"
        "b"

        In this filestore, `f <> "c"` is in turn:
        true
        true
        false

        In this filestore, `String.length this > 1` is in turn:
        true
        false

        2 names match in `d`:
        one.txt
        two.txt

    "#]],
    );
}

#[test]
fn a_glob_counts_its_names_on_its_keywords_too() {
    let (_project, mut client) = opened(SPEC, FILES);
    for needle in ["matches", "GL"] {
        let hover = client.hover("t.forest", find(SPEC, needle));
        assert!(hover.starts_with("2 names match in `d`:"), "{hover}");
    }
}

#[test]
fn hover_shows_an_entry_as_it_is_where_its_value_would_hide_or_misstate_it() {
    let files = [("j", "{\"n\": \"x\"}"), ("t", "\u{feff}n\r1\rwarm\r"), ("sub/a", "")];
    for (spec, wanted) in [
        (r#"^s = "j" :: json _"#, "In `d/j`:\n\n{\"n\": \"x\"}"),
        (r#"^s = "j" :: json later"#, "In `d/j`:\n\n{\"n\": \"x\"}"),
        (r#"s = dir { ^t is "t" :: }"#, "In `d/t`:\n\nn\n1\nwarm"),
        (r#"^s = "t" :: file"#, "In `d/t`:\n\nn\n1\nwarm"),
        (r#"^s = "sub" :: later"#, "In `d/sub`:\n\na"),
        (r#"^s = "t" :: csv { n : int }"#, "In `d/t`, which has errors:\n\nn\n1\nwarm"),
        (r#"^s = dir { j is "j" :: json { n : int } }"#, "In `d`:\n\nj  (has errors) { n = 0 }"),
        (
            r#"s = "t" :: csv { ^n : int }"#,
            "In `d/t`, which has errors:\n\n1\n0\n(what cannot be read shows as a default)",
        ),
    ] {
        let text = format!("(* filestore: d *)\n{spec}");
        let (_project, mut client) = opened(&text.replace('^', ""), &files);
        let hover = client.hover("t.forest", find(&text, "^"));
        assert!(hover.starts_with(wanted), "{spec}: {hover}");
    }
}

#[test]
fn data_stays_text_and_is_cut_short() {
    let spec = "(* filestore: d *)\ns = dir { x is \"x\" :: file }";
    let text = format!("```\n![a](b)\u{1b}[2J\n{}", "long ".repeat(500_000));
    let markdown = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let (_project, mut client) = opened_with(markdown, spec, &[("x", &text)]);
    let hover = client.hover("t.forest", find(spec, "x is"));
    assert!(hover.starts_with("In `d/x`:\n\n````text\n```\n![a](b)\\u{1b}[2J\nlong "), "{hover}");
    assert!(hover.contains("…\n…\n````") && hover.len() < 1_000, "{hover}");
}

fn offered(client: &mut Client, text: &str) -> Vec<Value> {
    client.change(
        "t.forest",
        json!({ "text": format!("(* filestore: d *)\n{}", text.replace('^', "")) }),
    );
    let position = find(&format!("\n{text}"), "^");
    let list = client.ask("completion", "t.forest", json!({ "position": position }));
    list["items"].as_array().unwrap().clone()
}

#[test]
fn paths_and_globs_complete_also_in_half_typed_specs() {
    let files =
        [("logs/bern.csv", ""), ("logs/oslo.csv", ""), ("logs/x/deep.txt", ""), ("index", "logs")];
    let (_project, mut client) = opened("", &files);
    for (text, wanted) in [
        (r#"s = "^" :: file"#, "index logs"),
        (r#"s = ".^" :: file"#, ".keep"),
        (r#"s = "logs/o^" :: file"#, "oslo.csv"),
        (r#"s = "logs" :: dir { x is "b^" }"#, "bern.csv"),
        ("s = \"logs\" :: dir {\n  x is \"b^\n}", "bern.csv"),
        (r#"s = dir { i is "index" :: file; l is [f :: dir { x is "B^ | f <- $lines i$] }"#, ""),
        (
            r#"s = dir { i is "index" :: file; l is [f :: dir { x is "B^" } | f <- $lines i$] }"#,
            "bern.csv",
        ),
        ("s = \"logs\" :: part\npart = \"x/^\" :: file", "deep.txt"),
        (r#"s = "logs" :: [f :: file | f <- matches GL "^"]"#, "*.csv bern.csv oslo.csv x"),
        (r#"s = [f :: file | f <- matches GL "*/x/*.t^"]"#, "*.txt deep.txt"),
        (r#"s = [f :: file | f <- matches GL "logs/o^"]"#, "o*.csv oslo.csv"),
        (r#"s = [f :: file | f <- matches GL "logs/bern.c^"]"#, "bern.csv"),
        (r#"s = "logs"^ :: file"#, ""),
    ] {
        let items = offered(&mut client, text);
        let labels = Vec::from_iter(items.iter().map(|it| it["label"].as_str().unwrap()));
        assert_eq!(labels.join(" "), wanted, "{text}");
    }
}

#[test]
fn a_completion_replaces_one_name_and_spells_it_for_its_place() {
    let (_project, mut client) = opened("", &[("a/b[1].txt", "")]);
    let edit = offered(&mut client, r#"s = "a/b^x/c" :: file"#)[0]["textEdit"].take();
    let ends = ["start", "end"].map(|end| edit["range"][end]["character"].clone());
    assert_eq!((ends, &edit["newText"]), ([json!(7), json!(9)], &json!("b[1].txt")));
    let items = offered(&mut client, r#"s = [f :: file | f <- matches GL "a/b^"]"#);
    assert_eq!(items.last().unwrap()["textEdit"]["newText"], "b[[]1].txt");
}

#[test]
fn a_path_or_a_pattern_leads_to_its_entries() {
    let only_files = json!({ "experimental": { "iforestOpensOnlyFiles": true } });
    let (_project, mut client) = opened_with(only_files, SPEC, FILES);
    for (needle, wanted) in [
        ("stops.csv", &["d/stops.csv"][..]),
        ("*.txt", &["d/one.txt", "d/two.txt"]),
        (".json", &["d/sites/a/a.json", "d/sites/b/b.json"]),
        ("name ^", &["t.forest"]),
        ("sites\" ::", &[]),
    ] {
        let found = client.ask("definition", "t.forest", json!({ "position": find(SPEC, needle) }));
        let uris = found.as_array().into_iter().flatten().map(|it| it["uri"].as_str().unwrap());
        assert_eq!(Vec::from_iter(uris), Vec::from_iter(wanted.iter().map(|it| client.uri(it))));
    }
}

#[test]
fn nothing_is_read_while_measuring_is_off() {
    let (_project, mut client) = opened(SPEC, FILES);
    let off = json!({ "settings": { "iforest": { "measure": { "enable": false } } } });
    client.notify("workspace/didChangeConfiguration", off);
    let here = json!({ "position": find(SPEC, "stops.csv") });
    assert!(!client.hover("t.forest", find(SPEC, "stops is")).contains("1.5"));
    assert_eq!(client.ask("definition", "t.forest", here.clone()), Value::Null);
    assert_eq!(client.ask("completion", "t.forest", here)["items"], json!([]));
    assert_eq!(client.ask("codeLens", "t.forest", json!({})), json!([]));
    let params =
        json!({ "textDocument": { "uri": client.uri("t.forest") }, "uri": client.uri("d") });
    for method in ["explore", "validate", "compareCosts", "inferSpec"] {
        let refusal = client.exchange(&format!("iforest/{method}"), params.clone());
        assert!(refusal["error"]["message"].as_str().unwrap().contains("untrusted"), "{refusal}");
    }
}

#[test]
fn no_place_in_a_whole_or_half_typed_spec_fails_a_request() {
    let (_project, mut client) = opened(SPEC, FILES);
    for cut in (0..=SPEC.len()).rev().step_by(7) {
        let text = &SPEC[..cut];
        client.change("t.forest", json!({ "text": text }));
        for offset in [cut, cut / 2] {
            let position = find(&format!("{}§", &text[..offset]), "§");
            let range = json!({ "start": position, "end": position });
            let params = json!({ "position": position, "range": range, "context": { "diagnostics": [], "triggerKind": 1 } });
            for method in ["hover", "completion", "definition", "codeAction", "codeLens"] {
                client.ask(method, "t.forest", params.clone());
            }
        }
    }
}

#[test]
fn a_wide_table_leaves_out_the_columns_that_are_empty() {
    let spec = "type o = int option\n(* filestore: d *)\ns = \"t\" :: csv { a : o; b : o; c : o; d : o; e : o; f : o }";
    let (_project, mut client) = opened(spec, &[("t", "b,f\n1,\n2,3\n")]);
    let hover = client.hover("t.forest", find(spec, "s = "));
    assert!(hover.starts_with("In `d/t`:\n\nb  f     …\n1  None\n2  3\n"), "{hover}");
    let page = client.ask("iforest/explore", "t.forest", json!({}));
    assert_eq!(page["children"][0]["description"], "{ b = Some 1; … }");
}
