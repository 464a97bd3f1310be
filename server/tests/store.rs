//! `store`, and the calibration example.

#![cfg(unix)]

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;
use std::time::SystemTime;

use common::{BINARY, Project, Run, repository};
use expect_test::expect;
use serde_json::{Value, json};

/// Runs `store` on `input`, after some commands of the shell. A signal gives the status -1.
fn store_after(project: &Project, setup: &str, arguments: &str, input: &str) -> Run {
    project.write("input.json", input);
    let script = format!("{setup}\nexec \"$0\" store {arguments} < input.json");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, BINARY]).current_dir(&project.root).env("NO_COLOR", "1");
    let output = shell.output().unwrap();
    let text =
        |bytes| String::from_utf8(bytes).unwrap().replace(project.root.to_str().unwrap(), "");
    Run {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn store(project: &Project, arguments: &str, input: &Value) -> String {
    store_after(project, "", arguments, &input.to_string()).all()
}

fn load(project: &Project, arguments: &str) -> Value {
    project.run(&["load"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>()).json()
}

fn files(project: &Project, folder: &str) -> BTreeMap<String, (Vec<u8>, SystemTime)> {
    let entries = fs::read_dir(project.root.join(folder)).unwrap().map(Result::unwrap);
    let file = |it: fs::DirEntry| {
        let modified = it.metadata().unwrap().modified().unwrap();
        (it.file_name().into_string().unwrap(), (fs::read(it.path()).unwrap(), modified))
    };
    entries.map(file).collect()
}

#[test]
fn every_byte_survives_the_way_out_and_back() {
    let project = Project::new(&[("a.forest", "all = map [f :: file | f <- matches GL \"*\"]")]);
    project.write("d/bytes", Vec::from_iter(0..=255));
    project.write("d/text\u{7F}", String::from_iter('\0'..'\u{100}') + "\u{1B}[31m");
    let (before, run) = (files(&project, "d"), project.run(&["load", "a.forest", "all", "d"]));
    assert!(!run.stdout.trim_end().contains(char::is_control));
    let stored = store_after(&project, "", "a.forest all d", &run.stdout);
    assert_eq!(stored.all(), "Stored all in d: no changes\n[status 0]\n");
    assert_eq!(files(&project, "d"), before);
    let names = project
        .run(&["cost", "a.forest", "all", "--root", "d", "--model", "names", "--format", "json"]);
    assert!(names.json()["costs"][0]["names"][1].as_str().unwrap().ends_with("text\u{7F}"));
}

#[test]
fn a_dry_run_shows_what_a_store_does() {
    let project = Project::example();
    let mut document = load(&project, "a.forest d1 store --force data");
    document["rep"] = json!({ "data": ["Hello\n", "new\u{1B}\n"], "index": "a.txt\nsub/c.txt" });
    let before = files(&project, "store/data");
    expect![[r#"
        Would store d1 in store: 2 entries changed, 2 entries created
        --- store/data/a.txt
        +++ store/data/a.txt
        @@ -1 +1 @@
        -Hello
        \ No newline at end of file
        +Hello
        --- /dev/null
        +++ store/data/sub/
        --- /dev/null
        +++ store/data/sub/c.txt
        @@ -0,0 +1 @@
        +new\u{1b}
        --- store/index.txt
        +++ store/index.txt
        @@ -1,2 +1,2 @@
         a.txt
        -b.txt
        \ No newline at end of file
        +sub/c.txt
        \ No newline at end of file
        [status 0]
    "#]]
    .assert_eq(&store(&project, "a.forest d1 store --dry-run", &document));
    assert_eq!(files(&project, "store/data"), before);
    expect![[r#"
        Stored d1 in store: 2 entries changed, 2 entries created
        [status 0]
        Stored d1 in store: no changes
        [status 0]
    "#]]
    .assert_eq(&[(); 2].map(|()| store(&project, "a.forest d1 store", &document)).concat());
    assert_eq!(load(&project, "a.forest d store")["rep"], document["rep"]);
}

#[test]
fn bad_input_is_located() {
    let project = Project::example();
    let document = load(&project, "a.forest d1 store");
    let edits = [
        ("/version", json!(2)),
        ("/md", json!({})),
        ("/rep/index", json!(1)),
        ("/rep/index", json!({ "$cursor": "/" })),
        ("/rep/data/1", json!("not loaded")),
        ("/rep", json!({ "index": "" })),
        ("", document["rep"].clone()),
    ];
    let edited = edits.map(|(pointer, value)| {
        let mut document = document.clone();
        *document.pointer_mut(pointer).unwrap() = value;
        document.to_string()
    });
    let texts = ["".into(), "{\n\"a\": [1,]}".into(), "{} {}".into(), "[".repeat(100_000)];
    let run = |text: &String| store_after(&project, "", "a.forest d1 store", text).all();
    expect![[r#"
        error: cannot use the standard input: `.version`: expected 1, found 2: load again with this iforest
        [status 2]
        error: cannot use the standard input: `.md`: a node lacks `info` or `data`: leave it as `iforest load` printed it
        [status 2]
        error[shape]: store: expected a string, found 1
          at .rep.index
        Nothing was written: 1 error
        [status 1]
        error[shape]: store: expected a string, found a cursor
          at .rep.index
        Nothing was written: 1 error
        [status 1]
        error[stale]: store/data/b.txt: it exists but was not loaded, so what it holds would be lost: load or force it first
          at .rep.data[1]
        Nothing was written: 1 error
        [status 1]
        error[shape]: store: the field `data` is missing
          at .rep
        Nothing was written: 1 error
        [status 1]
        error: cannot use the standard input: `.version` is missing: pass on all that `iforest load` prints, and change only `.rep`
        [status 2]
        error: cannot use the standard input: expected the JSON that `iforest load` prints, found nothing
        [status 2]
        error: cannot use the standard input: 2:9: expected a JSON value, found `]}`
        [status 2]
        error: cannot use the standard input: 1:4: expected the end of the input, found `{}`
        [status 2]
        error: cannot use the standard input: 1:12001: the JSON nests too deeply
        [status 2]
    "#]].assert_eq(&edited.iter().chain(&texts).map(run).collect::<String>());
}

#[test]
fn a_full_disk_or_a_kill_loses_nothing() {
    let project = Project::example();
    let mut document = load(&project, "a.forest d store");
    document["rep"]["data"] = json!(["small", "large".repeat(10_000)]);
    let before = files(&project, "store/data");
    let run = |setup| store_after(&project, setup, "a.forest d store", &document.to_string());

    expect![[r#"
        error: cannot write /store/data/b.txt: file too large; 0 of 2 changes made, and every file is whole: store the same JSON again to finish
        [status 2]
    "#]].assert_eq(&run("trap '' XFSZ; ulimit -f 8").all());
    assert_eq!(files(&project, "store/data"), before);

    assert_eq!(run("ulimit -c 0; ulimit -f 8").status, -1);
    let mut now = files(&project, "store/data");
    assert_eq!(now.len(), 4);
    now.retain(|name, _| !name.starts_with(".iforest-staged-"));
    assert_eq!(now, before);

    assert_eq!(run("").status, 0);
    assert_eq!(files(&project, "store/data").len(), 2);
    assert_eq!(load(&project, "a.forest d store")["rep"], document["rep"]);
}

#[test]
fn calibration_changes_two_lines_of_each_groundwater_file() {
    let (project, example) = (Project::new(&[]), repository().join("examples/swat"));
    for folder in ["", "model"] {
        let paths = fs::read_dir(example.join(folder)).unwrap().map(|it| it.unwrap().path());
        for path in paths.filter(|path| path.is_file()) {
            project.write(
                path.strip_prefix(&example).unwrap().to_str().unwrap(),
                fs::read(&path).unwrap(),
            );
        }
    }
    let (before, everything) = (files(&project, "model"), load(&project, "swat.forest swatIn"));
    assert_eq!(
        store(&project, "swat.forest swatIn", &everything),
        "Stored swatIn in model: no changes\n[status 0]\n"
    );
    assert_eq!(files(&project, "model"), before);

    let mut document = load(&project, "swat.forest swatICB");
    for gw in document["rep"]["gws"].as_array_mut().unwrap() {
        (gw["alpha_bf"]["value"], gw["gw_delay"]["value"]) = (json!(0.048), json!(31));
    }
    assert!(store(&project, "swat.forest swatICB", &document).contains("8 entries changed"));
    for (name, after) in files(&project, "model") {
        let lines =
            |bytes: &[u8]| bytes.split(|it| *it == b'\n').map(<[u8]>::to_vec).collect::<Vec<_>>();
        let changed =
            lines(&before[&name].0).into_iter().zip(lines(&after.0)).filter(|it| it.0 != it.1);
        assert_eq!(after.0.len(), before[&name].0.len());
        assert_eq!(changed.count(), if name.ends_with(".gw") { 2 } else { 0 });
        assert!(name.ends_with(".gw") || after == before[&name]);
    }
}

/// The fixture is never regenerated: every release must store it.
#[test]
fn a_document_of_version_1_can_be_stored() {
    let project = Project::new(&[
        ("a.forest", include_str!("fixtures/load-v1.forest")),
        ("head.layout", "struct Head { id : U64Le, scale : F64Le }"),
        ("store/index", "a\n"),
        ("store/a", "n=  1\nx=2.50,é\n"),
        ("store/later", "forced"),
        ("store/m.txt", "m"),
    ]);
    project.write("store/raw", b"caf\xE9");
    project.write("store/head", [0xFF; 16]);
    std::os::unix::fs::symlink("a", project.root.join("store/current")).unwrap();
    let text = include_str!("fixtures/load-v1.json");
    assert_eq!(
        store_after(&project, "", "a.forest all store", text).all(),
        "Stored all in store: no changes\n[status 0]\n"
    );

    let mut document: Value = serde_json::from_str(text).unwrap();
    document["rep"]["rows"][0][0] = json!({ "Count": { "n": 20 } });
    document["rep"]["current"] = json!("raw");
    document["rep"]["later"] = json!("changed");
    assert_eq!(
        store(&project, "a.forest all store", &document),
        "Stored all in store: 3 entries changed\n[status 0]\n"
    );
    assert_eq!(project.read("store/a"), "n= 20\nx=2.50,é\n");
}
