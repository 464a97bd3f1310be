//! `compare`, run as a user runs it.
#![cfg(unix)]

mod common;

use std::fs;
use std::process::Command;

use common::{Project, repository};
use expect_test::expect;

const PAIR: &str = r#"old = dir { a is "a" :: file }
new = dir { a is "a" :: file; b is "b" :: file }
unsure = dir { a is "a" :: file where $md5 this <> ""$ }
named(id) = id :: text
wider(id) = id :: file
"#;

#[test]
fn a_witness_fits_the_old_spec_and_not_the_new() {
    let project = Project::new(&[("p.forest", PAIR), ("full/x", "mine")]);
    let compare = |new, more: &[&str]| {
        project.run(&[&["compare", "p.forest", "old", "p.forest", new], more].concat())
    };
    let run = compare("new", &["--format", "json", "--witness", "w"]);
    expect![[r#"
        {
          "verdict": "breaks",
          "reasons": [
            {
              "verdict": "breaks",
              "message": "`b` is now required",
              "path": "b",
              "old": {
                "file": "p.forest",
                "line": 1,
                "column": 7,
                "end_line": 1,
                "end_column": 31
              },
              "new": {
                "file": "p.forest",
                "line": 2,
                "column": 43,
                "end_line": 2,
                "end_column": 47
              }
            }
          ],
          "complete": true,
          "steps": 25,
          "same_headers": false,
          "witness": "w",
          "rep": {
            "changed": true,
            "changes": [
              "`b` is new"
            ]
          },
          "cost": {
            "changed": true,
            "old": "1 file",
            "new": "2 files"
          }
        }
        [status 1]
    "#]]
    .assert_eq(&run.all());
    let statuses = ["old", "new"].map(|it| project.run(&["validate", "p.forest", it, "w"]).status);
    assert_eq!(statuses, [0, 1]);

    expect![[r#"
        unknown: `a` must now meet a condition that is new, or that reads a changed value
         --> p.forest:3:40
          |
        3 | unsure = dir { a is "a" :: file where $md5 this <> ""$ }
          |                                        -------------- new
          |
         ::: p.forest:1:7
          |
        1 | old = dir { a is "a" :: file }
          |       ------------------------ old

        unknown: no counter-example was found, but 1 part is undecided.
        The rep type is the same.
        The cost is the same.
        [status 1]
    "#]]
    .assert_eq(&compare("unsure", &["--witness", "none"]).all());
    assert!(!project.root.join("none").exists());
    expect![[r#"
        error: full is in use: give --witness a new or empty folder
        [status 2]
    "#]]
    .assert_eq(&compare("new", &["--witness", "full"]).all());
    assert_eq!(project.read("full/x"), "mine");
}

#[test]
fn a_parameter_stands_for_every_value() {
    let project = Project::new(&[("p.forest", PAIR)]);
    let verdict = |old, new, more: &[&str]| {
        let arguments = ["compare", "p.forest", old, "p.forest", new, "--format", "json"];
        project.run(&[&arguments, more].concat()).json()["verdict"].clone()
    };
    assert_eq!(verdict("named", "wider", &[]), "fits");
    assert_eq!(verdict("wider", "named", &[]), "unknown");
    assert_eq!(verdict("wider", "named", &["--arg", "id=x"]), "breaks");
}

#[test]
fn the_old_spec_and_its_imports_come_from_git() {
    let spec = "import \"../types.forest\"\ns = \"t\" :: json row\n";
    let project =
        Project::new(&[("specs/s.forest", spec), ("types.forest", "type row = { n : float }\n")]);
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.org"]);
        git.env("GIT_CONFIG_GLOBAL", "/dev/null").args(arguments.split(' '));
        assert!(git.current_dir(&project.root).output().unwrap().status.success(), "{arguments}");
    };
    ["init", "add .", "commit -m first"].into_iter().for_each(git);
    let against = |revision, file| {
        project.run(&["compare", "--against", revision, file, "s", "--format", "github"]).all()
    };
    project.write("types.forest", "\ntype row = { n : int }\n");
    project.write("later.forest", "s = file");
    let runs = [
        against("HEAD", "specs/s.forest"),
        against("v9", "specs/s.forest"),
        against("HEAD", "later.forest"),
    ];
    expect![[r#"
        ::error file=types.forest,line=2,endLine=2,col=18,endColumn=21,title=breaks::`n` in `t` was any number and is now a whole number%0Aold: HEAD:types.forest:1
        breaks: not every filestore of `s` at HEAD fits `s`, for 1 reason.
        Add `--witness DIR` to get a counter-example.
        The rep type has changed, which may break programs:
          `n` was a `float` and is now an `int`
        The cost is the same.
        [status 1]
        error: Git has no revision `v9` here; a shallow clone must fetch it first
        [status 2]
        error: cannot read later.forest at HEAD: the revision has no such file
        [status 2]
    "#]].assert_eq(&runs.concat());
}

/// An example, what is replaced in a copy of it, and the verdict for each direction.
const EDITS: &[(&str, &str, [&str; 2], [&str; 2])] = &[
    (
        "gtfs/gtfs.forest",
        "feed",
        ["level_index : float", "level_index : string"],
        ["fits", "breaks"],
    ),
    ("zarr/zarr.forest", "group", [r#"("C" | "F")"#, r#"("C")"#], ["breaks", "fits"]),
    (
        "bids/bids.forest",
        "dataset",
        [r#""derivative" | "study""#, r#""derivative""#],
        ["breaks", "fits"],
    ),
];

#[test]
fn the_examples_fit_themselves_and_their_edits_are_told_apart() {
    for (file, name, [from, to], verdicts) in EDITS {
        let (project, old) = (Project::new(&[]), repository().join("examples").join(file));
        let mut is_edited = false;
        for path in fs::read_dir(old.parent().unwrap()).unwrap().map(|it| it.unwrap().path()) {
            if let Ok(text) = fs::read_to_string(&path) {
                is_edited |= text.contains(from);
                project.write(path.file_name().unwrap().to_str().unwrap(), text.replace(from, to));
            }
        }
        assert!(is_edited, "{file} has no {from}");
        let (old, new) = (old.to_str().unwrap(), old.file_name().unwrap().to_str().unwrap());
        let verdict = |old: &str, new: &str| {
            project.run(&["compare", old, name, new, name, "--format", "json"]).json()["verdict"]
                .clone()
        };
        assert_eq!(verdict(old, old), "fits", "{file}");
        assert_eq!([verdict(old, new), verdict(new, old)], *verdicts, "{file}: {to}");
    }
}
