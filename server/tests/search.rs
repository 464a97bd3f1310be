//! What `check` and `fmt` find in a folder.

mod common;

use common::{Project, run_in};
use expect_test::expect;

fn files_with_errors(project: &Project, folder: &str, args: &[&str]) -> Vec<String> {
    let report =
        run_in(&project.root.join(folder), &[&["check", "--format", "json"], args].concat()).json();
    let all =
        report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error");
    let mut files: Vec<String> =
        all.map(|it| it["file"].as_str().unwrap().replace('\\', "/")).collect();
    files.dedup();
    files
}

#[test]
fn other_programs_files_are_named_and_left_alone() {
    let foreign = [
        ("Controls.skin", "<asp:Button runat=\"server\" />\n"),
        ("image.skin", "\0\0\0"),
        ("theme.skin", "font=arial\n"),
        ("ui.layout", "<?xml version=\"1.0\"?>\n"),
    ];
    let project = Project::new(&foreign);
    project.write("alone.skin", "h=<>");
    expect![[r#"
        note: left alone as another program's (to include a file, name it): Controls.skin, image.skin, theme.skin, ui.layout
        Checked 1 file: no problems.
        [status 0]
    "#]]
    .assert_eq(&project.run(&["check"]).all());
    assert_eq!(project.run(&["fmt"]).status, 0);
    assert_eq!(project.read("alone.skin"), "h = <>\n");
    assert!(foreign.iter().all(|(name, text)| project.read(name) == *text));
    assert_eq!(files_with_errors(&project, "", &[".", "./theme.skin"]), ["theme.skin"]);
}

#[test]
fn imports_in_either_direction_make_a_broken_skin_ours() {
    let project = Project::new(&[
        ("a.forest", "import \"b.skin\""),
        ("b.skin", "import \"c.layout\"\nb=nope"),
        ("c.layout", "C = Nope;"),
        ("d.skin", "import \"a.forest\"\nd=nope"),
        ("e.skin", "import \"f.skin\"\ne=nope"),
        ("f.skin", "f = <>"),
        ("g.skin", "g=nope"),
    ]);
    assert_eq!(files_with_errors(&project, "", &[]), ["b.skin", "c.layout", "d.skin", "e.skin"]);
    project.run(&["fmt"]);
    assert!(project.read("d.skin").contains("d = nope"));
    assert_eq!(project.read("g.skin"), "g=nope");
}

#[test]
fn only_a_repositorys_own_rules_hide_its_files() {
    let project = Project::new(&[
        (".gitignore", "*.forest"),
        (".ignore", "*.forest"),
        ("repo/.git/HEAD", ""),
        ("repo/.gitignore", "made.forest"),
        ("repo/sub/bad.forest", "a = nope"),
        ("repo/sub/made.forest", "a = nope"),
        ("plain/bad.forest", "a = nope"),
    ]);
    assert_eq!(files_with_errors(&project, "repo", &[]), ["sub/bad.forest"]);
    assert_eq!(files_with_errors(&project, "repo/sub", &[]), ["bad.forest"]);
    assert_eq!(files_with_errors(&project, "plain", &[]), ["bad.forest"]);
    assert_eq!(files_with_errors(&project, "", &[]), ["repo/sub/bad.forest"]);
}

#[test]
fn finding_no_source_is_a_warning() {
    let project = Project::new(&[("plain.ml", "let x = 1"), ("empty/notes.txt", "")]);
    expect![[r#"
        warning: found no iForest source in the current folder; hidden entries and what .gitignore names are left out
        Checked 1 file: no problems.
        [status 0]
    "#]]
    .assert_eq(&project.run(&["check"]).all());
    assert_eq!(project.run(&["check", "--deny-warnings", "empty"]).status, 1);
    assert!(project.run(&["fmt", "empty"]).stderr.contains("found no iForest source in empty"));
    assert_eq!(project.run(&["check", "--deny-warnings", "plain.ml"]).stderr, "");
}
