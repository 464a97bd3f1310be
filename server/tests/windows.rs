//! What differs on Windows. `tests/windows/run` runs it in Wine.

#![cfg(windows)]

mod common;

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::process::{Child, Command, Stdio};

use common::{BINARY, Project};
use serde_json::{Value, json};

const LISTED: &str = r#"s = dir {
  index is "index" :: file;
  data is [f :: file | f <- $lines index$]
}"#;

fn listed(index: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new(&[("s.forest", LISTED), ("d/index", index)]);
    files.iter().for_each(|(name, text)| project.write(&format!("d/{name}"), text));
    project
}

fn load(project: &Project) -> Value {
    project.run(&["load", "s.forest", "s", "d"]).json()
}

fn start_store(project: &Project, input: &str) -> Child {
    let mut command = Command::new(BINARY);
    command.args(["store", "s.forest", "s", "d"]).current_dir(&project.root).env("NO_COLOR", "1");
    command.stdin(File::open(project.root.join(input)).unwrap());
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Loads, and stores `rep` instead. A refusal gives its message.
fn store(project: &Project, rep: Value) -> Result<(), String> {
    let mut loaded = load(project);
    loaded["rep"] = rep;
    project.write("input.json", loaded.to_string());
    let output = start_store(project, "input.json").wait_with_output().unwrap();
    output.status.success().then_some(()).ok_or(String::from_utf8(output.stderr).unwrap())
}

/// Each file of the filestore, as `name=contents`.
fn files(project: &Project) -> Vec<String> {
    let names = fs::read_dir(project.root.join("d")).unwrap().map(|it| it.unwrap().file_name());
    let file = |name: &str| format!("{name}={}", project.read(&format!("d/{name}")));
    let mut files: Vec<_> = names.map(|name| file(name.to_str().unwrap())).collect();
    files.sort();
    files
}

#[test]
fn paths_have_forward_slashes_and_filename_knows_both() {
    let spec = r#"s = "sub\\a.txt" :: file where $
        Filename.basename this_att.full_path = "a.txt"
        && String.ends_with ~suffix:"/d/sub" (Filename.dirname this_att.full_path)
        && not (Filename.is_relative this_att.full_path)
        && Filename.basename "x.y\\z" = "z" && Filename.extension "x.y\\z" = ""
        && Filename.dirname "C:\\a" = "C:\\" && Filename.concat "a\\" "b" = "a\\b"$"#;
    let project = Project::new(&[("s.forest", spec), ("d/sub/a.txt", "")]);
    let loaded = load(&project);
    assert_eq!(loaded["errors"], json!([]));
    assert!(!loaded.to_string().contains('\\'), "{loaded}");
}

#[test]
fn an_edit_keeps_the_spelling_on_disk() {
    let project = listed("tmp1.tmp", &[("Tmp1.Tmp", "old")]);
    store(&project, json!({ "index": "tmp1.tmp", "data": ["new"] })).unwrap();
    assert_eq!(files(&project), ["Tmp1.Tmp=new", "index=tmp1.tmp"]);
}

#[test]
fn a_change_of_case_loses_no_file() {
    let project = listed("a", &[("a", "kept")]);
    let _ = store(&project, json!({ "index": "A", "data": ["kept"] }));
    assert_eq!(load(&project)["rep"]["data"], json!(["kept"]));
}

#[test]
fn two_new_names_that_are_one_entry_are_refused() {
    let project = listed("", &[]);
    store(&project, json!({ "index": "a\nA", "data": ["one", "two"] })).unwrap_err();
    assert_eq!(files(&project), ["index="]);
}

#[test]
fn names_that_windows_reads_otherwise_are_refused_and_never_found() {
    for name in ["nul", "ab:stream", "a.", "a ", "what?"] {
        let project = listed("a", &[("a", "kept")]);
        let rep = json!({ "index": format!("a\n./{name}"), "data": ["kept", "new"] });
        assert!(store(&project, rep).unwrap_err().contains("can have this name"), "{name}");
        assert_eq!(files(&project), ["a=kept", "index=a"]);
        project.write("d/index", format!("./{name}"));
        assert_eq!(load(&project)["errors"][0]["kind"], "missing", "{name}");
    }
}

#[test]
fn a_file_that_is_open_or_read_only_stops_the_store_before_it_starts() {
    const SHARE_READ: u32 = 1;
    let project = listed("a\nb", &[("a", "1"), ("b", "2")]);
    let (path, rep) = (project.root.join("d/b"), json!({ "index": "a\nb", "data": ["3", "4"] }));
    let open = File::options().read(true).share_mode(SHARE_READ).open(&path).unwrap();
    assert!(store(&project, rep.clone()).unwrap_err().contains("another program has it open"));
    drop(open);

    let writable = path.metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(&path, read_only).unwrap();
    assert!(store(&project, rep.clone()).unwrap_err().contains("it is read-only"));
    assert_eq!(files(&project), ["a=1", "b=2", "index=a\nb"]);

    fs::set_permissions(&path, writable).unwrap();
    store(&project, rep).unwrap();
    assert_eq!(files(&project), ["a=3", "b=4", "index=a\nb"]);
}

#[test]
fn staging_files_are_swept() {
    let project = listed("a", &[("a", "1"), (".iforest-staged-1-0", "left over")]);
    store(&project, json!({ "index": "a", "data": ["2"] })).unwrap();
    assert_eq!(files(&project), ["a=2", "index=a"]);
}

#[test]
fn of_stores_at_the_same_time_one_wins() {
    let names: Vec<String> = (0..100).map(|number| format!("f{number}")).collect();
    let project = listed(&names.join("\n"), &[]);
    names.iter().for_each(|name| project.write(&format!("d/{name}"), "old"));
    let (mut loaded, writers) = (load(&project), ["one", "two", "three"]);
    for writer in writers {
        loaded["rep"]["data"] = json!(vec![writer; names.len()]);
        project.write(writer, loaded.to_string());
    }
    let running = writers.map(|writer| (writer, start_store(&project, writer)));
    let ended = running.map(|(writer, child)| (writer, child.wait_with_output().unwrap().status));
    let winners: Vec<_> = ended.iter().filter(|it| it.1.success()).map(|it| it.0).collect();
    assert_eq!(winners.len(), 1);
    assert_eq!(load(&project)["rep"]["data"], json!(vec![winners[0]; names.len()]));
}

#[test]
fn scaffold_and_infer_agree_with_validate() {
    let spec = r#"s = dir { a is "sub/a.json" :: json { n : int }; b is "b" :: file }"#;
    let project = Project::new(&[("s.forest", spec)]);
    assert_eq!(project.run(&["scaffold", "s.forest", "s", "d"]).status, 0);
    assert_eq!(project.run(&["validate", "s.forest", "s", "d"]).status, 0);
    project.write("i.forest", project.run(&["infer", "d", "--name", "i"]).stdout);
    assert_eq!(project.run(&["validate", "i.forest", "i", "d"]).status, 0);
}

#[test]
fn wildcards_are_expanded_without_a_shell() {
    let project = Project::new(&[("a.forest", "a=file"), ("b.forest", "b=file")]);
    assert_eq!(project.run(&["fmt", "--check", "*.forest"]).stdout, "a.forest\nb.forest\n");
}
