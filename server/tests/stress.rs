//! Many messages over the real protocol: none panics, and each request gets exactly one answer.

mod common;

use std::collections::HashSet;

use common::client::{Client, at, everything};
use common::{Project, SPEC, repository};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

const AT_A_POSITION: [&str; 12] = [
    "textDocument/onTypeFormatting",
    "textDocument/hover",
    "textDocument/definition",
    "textDocument/references",
    "textDocument/documentHighlight",
    "textDocument/completion",
    "textDocument/prepareRename",
    "textDocument/rename",
    "textDocument/codeAction",
    "textDocument/selectionRange",
    "iforest/delayTree",
    "iforest/types",
];

const ON_A_DOCUMENT: [&str; 9] = [
    "textDocument/diagnostic",
    "textDocument/inlayHint",
    "textDocument/documentSymbol",
    "textDocument/documentLink",
    "textDocument/foldingRange",
    "textDocument/semanticTokens/full",
    "textDocument/semanticTokens/range",
    "textDocument/formatting",
    "workspace/symbol",
];

const REFUSED: i64 = -32803;
const CANCELLED: i64 = -32800;
const CONTENT_MODIFIED: i64 = -32801;

/// Parameters that suit every request at once.
fn params(uri: &str, position: &Value, range: Value) -> Value {
    json!({
        "textDocument": { "uri": uri }, "position": position, "positions": [position], "range": range,
        "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 },
        "newName": "renamed", "query": "d", "ch": "\n",
        "options": { "tabSize": 2, "insertSpaces": true },
    })
}

fn collect_answers(client: &mut Client, mut waiting: HashSet<i64>, allowed_errors: &[i64]) {
    while !waiting.is_empty() {
        let response = client.response();
        assert!(waiting.remove(&response["id"].as_i64().unwrap()), "answered twice: {response}");
        assert!(
            response["error"]["code"].as_i64().is_none_or(|code| allowed_errors.contains(&code)),
            "{response}"
        );
    }
}

fn ask_everything(client: &mut Client, name: &str, positions: &[Value]) {
    let uri = client.uri(name);
    let mut waiting = HashSet::new();
    for position in positions {
        let here = params(&uri, position, json!({ "start": position, "end": position }));
        waiting.extend(AT_A_POSITION.map(|method| client.send(method, here.clone())));
    }
    waiting.extend(
        ON_A_DOCUMENT.map(|method| client.send(method, params(&uri, &at(0, 0), everything()))),
    );
    collect_answers(client, waiting, &[REFUSED]);
}

/// Asks at each offset of a short example, at a few hundred of a long one, and at the end of
/// truncated copies.
fn sweep(folder: &str, name: &str) {
    let project = Project::new(&[]);
    for entry in
        std::fs::read_dir(repository().join("examples").join(folder)).unwrap().map(Result::unwrap)
    {
        if entry.path().is_file() {
            project
                .write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
    }
    let options = json!({ "measure": { "enable": false } });
    let pulls = json!({ "textDocument": { "diagnostic": {} } });
    let mut client =
        Client::with(&project, json!({ "capabilities": pulls, "initializationOptions": options }));
    let text = project.read(name);
    let position = |offset: usize| {
        let before = &text[..offset];
        at(before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
    };
    let offsets: Vec<usize> = (0..=text.len()).filter(|&it| text.is_char_boundary(it)).collect();
    client.open(name, &text);
    let stride = if offsets.len() > 2_000 { offsets.len() / 400 } else { 1 };
    for chunk in Vec::from_iter(offsets.iter().copied().step_by(stride)).chunks(50) {
        ask_everything(
            &mut client,
            name,
            &chunk.iter().map(|&it| position(it)).collect::<Vec<_>>(),
        );
    }
    // About a hundred cuts, whatever the example's length.
    for &cut in offsets.iter().step_by(offsets.len().div_ceil(100)) {
        client.change(name, json!({ "text": &text[..cut] }));
        ask_everything(
            &mut client,
            name,
            &[position(cut), position(offsets[offsets.partition_point(|&it| it < cut / 2)])],
        );
    }
}

#[test]
fn every_request_at_every_offset_of_the_standalone_examples() {
    sweep("paper", "store.forest");
    sweep("paper", "lazy.skin");
    sweep("universal", "universal.forest");
    sweep("binary", "sensor.forest");
    sweep("binary", "sensor.layout");
}

#[test]
fn every_request_at_every_offset_of_the_ocaml_example() {
    sweep("ocaml", "stations.ml");
}

#[test]
fn every_request_all_over_the_swat_example() {
    sweep("swat", "swat.forest");
    sweep("swat", "swat.skin");
}

#[test]
fn every_request_all_over_the_swat_formats() {
    sweep("swat", "formats.forest");
}

#[test]
fn edits_requests_and_cancellations_in_any_order() {
    let project = Project::example();
    let mut client = Client::start(&project);
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[9; 32]);
    let mut below = |end: usize| rng.next_u32() as usize % end;
    let names = ["a.forest", "lazy.skin"];
    let attached = SPEC.replace("d = dir", "(* filestore: store *)\nd = dir");
    client.open(names[0], &attached);
    client.open(names[1], "d1Skin = {_, [<>]}");
    let (mut waiting, mut last) = (HashSet::new(), 0);
    for _ in 0..3_000 {
        let (name, line, column) = (names[below(2)], below(8), below(30));
        match below(20) {
            0..6 => client.edit(
                name,
                at(line, column),
                at(line, column + below(3)),
                ["", "x", "$", "\n", "🌲", "_"][below(6)],
            ),
            6 => client.change(
                name,
                json!({ "text": if name == names[0] { &attached } else { "d1Skin = data(<>)" } }),
            ),
            7 => {
                client.close(name);
                client.open(name, &project.read(name));
            }
            8..11 => client.notify("$/cancelRequest", json!({ "id": last - below(3) as i64 })),
            _ => {
                let method = AT_A_POSITION.iter().chain(&ON_A_DOCUMENT).nth(below(20)).unwrap();
                last =
                    client.send(method, params(&client.uri(name), &at(line, column), everything()));
                waiting.insert(last);
            }
        }
    }
    collect_answers(&mut client, waiting, &[REFUSED, CANCELLED, CONTENT_MODIFIED]);
    client.change(names[0], json!({ "text": "a = nope" }));
    client.expect(names[0], &["unknown-name"]);
    // A second answer to any earlier request would come before this one.
    client.request("shutdown", Value::Null);
}
