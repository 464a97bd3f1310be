//! `check`, `tree`, `types` and static `cost`, run as a user runs them.

mod common;

use common::{Project, repository, run_in};
use expect_test::expect;

fn broken() -> Project {
    let project = Project::example();
    project.write("lazy.skin", "all = <>; map(all)\nd1Skin = all; dta([><])\n");
    project
}

#[test]
fn errors_are_drawn_with_both_places() {
    expect![[r#"
        error[skin-mismatch]: `d1Skin` does not fit `d`
         --> a.forest:6:6
          |
        6 | d1 = d @ d1Skin
          |      ^^^^^^^^^^
          |
         ::: lazy.skin:2:15
          |
        2 | d1Skin = all; dta([><])
          |               --- `d` has no field `dta`
          |
         ::: a.forest:2:5
          |
        2 | d = dir {
          |     ----- `d` is a directory of 2 fields
          |
        help: a field with a similar name exists: `data`

        Checked 1 file: 1 error.
        [status 1]
    "#]]
    .assert_eq(&broken().run(&["check", "a.forest"]).all());
}

#[test]
fn a_huge_line_is_named_but_not_drawn() {
    let project = Project::new(&[("a.forest", &format!("a = file{} a = link", " ".repeat(5_000)))]);
    expect![[r#"
        error[duplicate-name]: the spec `a` is defined twice
        --> a.forest:1:5010
        ::: a.forest:1:1
         = note: the first definition

        Checked 1 file: 1 error.
        [status 1]
    "#]]
    .assert_eq(&project.run(&["check"]).all());
}

#[test]
fn errors_for_scripts() {
    expect![[r#"
        {
          "diagnostics": [
            {
              "file": "a.forest",
              "line": 6,
              "column": 6,
              "end_line": 6,
              "end_column": 16,
              "severity": "error",
              "code": "skin-mismatch",
              "message": "`d1Skin` does not fit `d`: `dta([><])` expects a field `dta`, but `d` has `index` and `data`",
              "help": "a field with a similar name exists: `data`",
              "related": [
                {
                  "file": "lazy.skin",
                  "line": 2,
                  "column": 15,
                  "end_line": 2,
                  "end_column": 18,
                  "message": "`d` has no field `dta`"
                },
                {
                  "file": "a.forest",
                  "line": 2,
                  "column": 5,
                  "end_line": 5,
                  "end_column": 2,
                  "message": "`d` is a directory of 2 fields"
                }
              ]
            }
          ]
        }
        [status 1]
    "#]].assert_eq(&broken().run(&["check", "--format", "json", "a.forest"]).all());
    expect![[r#"
        ::error file=a.forest,line=6,endLine=6,col=6,endColumn=16,title=skin-mismatch::`d1Skin` does not fit `d`: `dta([><])` expects a field `dta`, but `d` has `index` and `data`%0Ahelp: a field with a similar name exists: `data`
        [status 1]
    "#]].assert_eq(&broken().run(&["check", "--format", "github"]).all());
}

#[test]
fn a_folder_is_walked_without_what_git_ignores() {
    let files = [
        ("deep/a.forest", "a = file"),
        ("out/b.forest", "b ="),
        (".gitignore", "out/"),
        ("plain.ml", "let ("),
    ];
    assert_eq!(
        Project::new(&files).run(&["check"]).all(),
        "Checked 2 files: no problems.\n[status 0]\n"
    );
}

#[test]
fn an_error_in_an_import_is_not_hidden() {
    let project = Project::example();
    project.write("lazy.skin", "d1Skin = {_,");
    let run = project.run(&["check", "--format", "json", "a.forest"]);
    let found = &run.json()["diagnostics"];
    assert_eq!(
        (run.status, &found[0]["file"], found.as_array().unwrap().len()),
        (1, &"lazy.skin".into(), 1)
    );
}

#[test]
fn warnings_fail_only_when_denied() {
    let project = Project::example();
    project.write("lazy.skin", "d1Skin = {<>, _}");
    assert_eq!(
        [project.run(&["check"]).status, project.run(&["check", "--deny-warnings"]).status],
        [0, 1]
    );
}

#[test]
fn unusable_input_is_status_2() {
    let project = Project::example();
    project.write("wide.forest", b"a\0 \0=\0");
    let runs: [&[&str]; 5] = [
        &["check", "gone.forest", "a.forest"],
        &["check", "store/index.txt"],
        &["check", "wide.forest"],
        &["tree", "a.forest", "d2"],
        &["types", "lazy.skin", "anything"],
    ];
    expect![[r#"
        error: cannot read gone.forest: there is no such file
        Checked 1 file: no problems.
        [status 2]
        error: store/index.txt is not a .forest, .skin, .layout or .ml file
        [status 2]
        error: cannot read wide.forest: it holds NUL bytes: it is binary, or UTF-16 without a byte-order mark
        [status 2]
        error: a.forest has no spec named `d2`; did you mean `d1`?
        [status 2]
        error: lazy.skin has no spec named `anything`; it has no specs
        [status 2]
    "#]].assert_eq(&runs.map(|args| project.run(args).all()).concat());
}

#[test]
fn every_way_of_saving_a_source_gives_one_result() {
    let project = Project::new(&[]);
    let text = "(* données *)\n\ta =\u{a0}\"é\" :: nope\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
    };
    let forms: [Vec<u8>; 7] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let results = forms.map(|bytes| {
        project.write("a.forest", bytes);
        project.run(&["check"]).all()
    });
    assert!(
        results[0].contains("a.forest:2:13") && results.iter().all(|it| *it == results[0]),
        "{results:#?}"
    );
}

#[test]
#[cfg(unix)]
fn odd_file_names_stay_text() {
    let project = Project::new(&[("a,b:%\n\x1b[31m.forest", "a = nope")]);
    expect![[r#"
        ::error file=a%2Cb%3A%25%0A\u{1b}[31m.forest,line=1,endLine=1,col=5,endColumn=9,title=unknown-name::there is no spec named `nope`
    "#]].assert_eq(&project.run(&["check", "--format", "github"]).stdout);
    assert!(project.run(&["check"]).stdout.contains(r"--> a,b:%\n\u{1b}[31m.forest:1:5"));
}

#[test]
fn trees_types_and_costs() {
    let project = Project::example();
    let runs: [&[&str]; 5] = [
        &["tree", "a.forest", "d1"],
        &["tree", "a.forest", "d1", "--format", "line"],
        &["tree", "a.forest", "d1", "--format", "dot"],
        &["types", "a.forest"],
        &["types", "a.forest", "d1"],
    ];
    expect![[r#"
        d1: {…}
        ├─ index: file
        └─ data: [<file>]
        [status 0]
        {index: file, data: [<file>]}
        [status 0]
        digraph "d1" {
          label="d1";
          labelloc=t;
          node [shape=box, style=rounded, fontname="monospace"];
          n0 [label="dir"];
          n1 [label="file"];
          n0 -> n1 [label="index"];
          n2 [label="[…]"];
          n3 [label="<file>", style="rounded,dashed", fontcolor=gray40];
          n2 -> n3;
          n0 -> n2 [label="data"];
        }
        [status 0]
        type d_rep = { index : string; data : string list }
        type d_md = { index_md : unit md; data_md : unit md list md } md

        type d1_rep = { index : string; data : (string, unit md) cursor list }
        type d1_md = { index_md : unit md; data_md : unit md list md } md
        [status 0]
        type d1_rep = { index : string; data : (string, unit md) cursor list }
        type d1_md = { index_md : unit md; data_md : unit md list md } md
        [status 0]
    "#]]
    .assert_eq(&runs.map(|args| project.run(args).all()).concat());
    let costs = project.run(&["cost", "a.forest", "d", "d1", "--format", "json"]).json();
    assert_eq!(
        [&costs["costs"][0]["formula"], &costs["costs"][1]["formula"]],
        ["1 + |lines index| files", "1 file"]
    );
}

#[test]
fn a_wrong_tree_is_not_printed() {
    let run = broken().run(&["tree", "a.forest", "d1"]);
    assert_eq!((run.status, &*run.stdout), (1, ""));
    assert!(run.stderr.starts_with("error[skin-mismatch]"));
}

#[test]
fn no_module_is_printed_for_sources_with_errors() {
    let project = Project::new(&[("a.forest", "a = b")]);
    for language in ["rust", "python"] {
        let run = project.run(&["types", "a.forest", "--language", language]);
        assert_eq!((run.status, run.stdout.as_str()), (1, ""));
        assert!(run.stderr.starts_with("error[unknown-name]"));
    }
}

#[test]
fn a_way_that_leads_to_no_cursor_is_refused() {
    let project = Project::example();
    let ways = [
        "data",
        r#"["data", -1]"#,
        r#"["data", 2]"#,
        r#"["index"]"#,
        r#"["data", 0, {"$cursor": "data/b.txt"}]"#,
    ];
    let said = ways.map(|way| project.run(&["load", "a.forest", "d1", "store", "--at", way]).all());
    expect![[r#"
        error: --at data: expected a JSON array of keys and indices, such as ["data", 0]
        [status 2]
        error: --at ["data", -1]: expected a JSON array of keys and indices, such as ["data", 0]
        [status 2]
        error: --at ["data", 2]: the value has nothing at 2
        [status 2]
        error: --at ["index"]: what is there is not a cursor
        [status 2]
        error: --at ["data", 0, {"$cursor": "data/b.txt"}]: the cursor was for /store/data/b.txt, and is for /store/data/a.txt now: load again
        [status 2]
    "#]].assert_eq(&said.concat().replace(project.root.to_str().unwrap(), ""));
}

#[test]
fn version_and_completions() {
    let project = Project::new(&[]);
    assert_eq!(
        project.run(&["--version"]).stdout,
        format!("iforest {}\n", env!("CARGO_PKG_VERSION"))
    );
    for shell in ["bash", "zsh", "fish"] {
        let script = project.run(&["completions", shell]).stdout;
        assert!(script.contains("deny-warnings") && !script.contains("indent"));
    }
}

#[test]
fn man_pages_cover_the_commands() {
    let project = Project::new(&[("taken", "")]);
    assert_eq!(project.run(&["man", "share/man1"]).all(), "[status 0]\n");
    assert!(project.read("share/man1/iforest.1").contains(r"iforest\-validate(1)"));
    assert!(project.read("share/man1/iforest-check.1").contains(r"deny\-warnings"));
    assert!(project.run(&["man", "taken"]).stderr.contains("cannot write in taken: "));
}

#[test]
fn the_examples_are_clean() {
    let run = run_in(repository(), &["check", "--format", "json", "examples"]);
    assert_eq!(run.json()["diagnostics"], serde_json::json!([]));
}
