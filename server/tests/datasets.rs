//! Warnings, `--arg` and wrappers on the command line.

mod common;

use std::fs::File;
use std::process::Command;

use common::{BINARY, Project, Run};
use expect_test::expect;
use serde_json::json;

/// `[1, 2]` and a line end, from `gzip -n`.
const NUMBERS: &[u8] = b"\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\x8B\x36\
      \xD4\x51\x30\x8A\xE5\x02\x00\xF9\x20\xB4\x1F\x07\x00\x00\x00";

fn words(project: &Project, command: &str) -> Run {
    project.run(&command.split(' ').collect::<Vec<_>>())
}

#[test]
fn a_warning_is_listed_and_fails_only_on_request() {
    let spec =
        r#"s = [f :: file where $this <> ""$ else warn "it is empty" | f <- matches GL "*"]"#;
    let project = Project::new(&[("a.forest", spec)]);
    (1..=6).for_each(|index| project.write(&format!("d/{index}"), ""));
    expect![[r#"
        warning[predicate]: d/1: it is empty
          described at a.forest:1:23
        warning[predicate]: d/2: it is empty
          described at a.forest:1:23
        warning[predicate]: d/3: it is empty
          described at a.forest:1:23
        warning[predicate]: d/4: it is empty
          described at a.forest:1:23
        warning[predicate]: d/5: it is empty
          described at a.forest:1:23

        1 more `predicate` warning against a.forest:1:23; --all lists them
        Checked d against s: 6 files, 0 B, no errors, 6 warnings
        [status 0]
    "#]]
    .assert_eq(&words(&project, "validate a.forest s d").all());
    let denied = words(&project, "validate a.forest s d --deny-warnings --format json");
    let (report, group) = (denied.json(), &denied.json()["groups"][0]);
    let summary =
        json!([denied.status, report["valid"], report["num_errors"], report["num_warnings"]]);
    assert_eq!(summary, json!([1, true, 0, 6]));
    assert_eq!([&group["severity"], &group["errors"][0]["severity"]], ["warning"; 2]);
    let loaded = words(&project, "load a.forest s d");
    assert_eq!((loaded.status, &loaded.json()["errors"]), (0, &json!([])));
    assert_eq!(loaded.json()["warnings"][5]["message"], "it is empty");
    assert!(loaded.stderr.ends_with("1 more warning; `.warnings` in the output has them all\n"));
}

#[test]
fn each_parameter_takes_one_arg() {
    let spec = "s(id, n) = $id ^ string_of_int n$ :: file\nplain = \"a=b1\" :: file";
    let project = Project::new(&[("a.forest", spec), ("d/a=b1", "found")]);
    let loaded = words(&project, "load a.forest s d --arg id=a=b --arg n=1");
    assert_eq!(loaded.json()["rep"], "found");
    let cost =
        words(&project, "cost a.forest s plain --root d --arg id=a=b --arg n=1 --format json");
    assert_eq!([&cost.json()["costs"][0]["bytes"], &cost.json()["costs"][1]["bytes"]], [5, 5]);
    let commands = [
        "validate a.forest s d",
        "validate a.forest s d --arg id=a --arg n=x",
        "validate a.forest s d --arg id=a --arg id=b --arg n=1",
        "load a.forest s d --arg di=a",
        "load a.forest plain d --arg id=a",
        "cost a.forest plain --root d --arg id=a",
        "cost a.forest s --root d --arg id=a",
        "cost a.forest s",
    ];
    expect![[r#"
        error: `s` has parameters: add --arg id=VALUE --arg n=VALUE
        [status 2]
        error: the parameter `n` of `s`: expected an integer, found `x`
        [status 2]
        error: --arg gives `id` twice
        [status 2]
        error: `s` has no parameter `di`, only `id` and `n`
        [status 2]
        error: `plain` has no parameters
        [status 2]
        error: none of these specs has a parameter `id`
        [status 2]
        error: `s` has parameters: add --arg n=VALUE
        [status 2]
        s  1 file
        [status 0]
    "#]]
    .assert_eq(&commands.map(|command| words(&project, command).all()).concat());
}

#[test]
fn a_compressed_file_is_its_own_filestore_and_its_diff_is_text() {
    let project = Project::new(&[("a.forest", "s = gzip (json (int list))")]);
    project.write("n.gz", NUMBERS);
    let mut loaded = words(&project, "load a.forest s n.gz").json();
    loaded["rep"][1] = json!(3);
    project.write("edited.json", loaded.to_string());
    let store = |flags: &[&str]| {
        let mut command = Command::new(BINARY);
        command.args(["store", "a.forest", "s", "n.gz"]).args(flags).current_dir(&project.root);
        let output = command.stdin(File::open(project.root.join("edited.json")).unwrap()).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    expect![[r#"
        --- n.gz
        +++ n.gz
        @@ -1 +1 @@
        -[1, 2]
        +[1, 3]
        Stored s in n.gz: 1 entry changed
    "#]]
    .assert_eq(&(store(&["--dry-run"]) + &store(&[])));
    assert_eq!(words(&project, "load a.forest s n.gz").json()["rep"], json!([1, 3]));
}
