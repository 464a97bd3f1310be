//! `iforest fmt`, through the binary.

mod common;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use common::{BINARY, Project, repository, run_in};
use expect_test::expect;
use syntax::encoding::{Encoding, encode};

const MESSY: &str = "a=\"é\"::file(* why *)";
const TIDY: &str = "a = \"é\" :: file (* why *)\n";

fn pipe(args: &[&str], input: &[u8]) -> (i32, Vec<u8>) {
    let mut command = Command::new(BINARY);
    command.arg("fmt").args(args).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), output.stdout)
}

#[test]
fn checks_then_formats_a_folder() {
    let project = Project::new(&[
        ("a.forest", MESSY),
        ("tidy.forest", TIDY),
        ("sub/b.skin", "h=<>;~"),
        ("host.ml", "let  x=1"),
        (".gitignore", "ignored.forest"),
        ("ignored.forest", MESSY),
    ]);
    let modified = || fs::metadata(project.root.join("tidy.forest")).unwrap().modified().unwrap();
    let before = modified();
    let listed = project.run(&["fmt", "--check"]).all().replace('\\', "/");
    assert_eq!(listed, "a.forest\nsub/b.skin\n[status 1]\n");
    assert_eq!(project.read("a.forest"), MESSY);

    assert_eq!(project.run(&["fmt"]).all(), "[status 0]\n");
    let texts = ["a.forest", "sub/b.skin", "host.ml", "ignored.forest"].map(|it| project.read(it));
    assert_eq!(texts, [TIDY, "h = <>; ~\n", "let  x=1", MESSY]);
    assert_eq!(project.run(&["fmt", "--check"]).all(), "[status 0]\n");
    assert_eq!(modified(), before);
    assert_eq!(fs::read_dir(&project.root).unwrap().count(), 6, "a temporary file is left");
}

#[test]
fn the_examples_are_formatted() {
    assert_eq!(run_in(repository(), &["fmt", "--check", "examples"]).all(), "[status 0]\n");
}

#[test]
fn encodings_and_line_ends_stay() {
    use Encoding::*;
    let project = Project::new(&[]);
    for encoding in [Utf8, Utf8WithMark, Utf16Le, Utf16Be, Latin1] {
        let messy = encode(&format!("{MESSY}\r\nb=a"), encoding).unwrap();
        let tidy = encode(&format!("{TIDY}b = a\n").replace('\n', "\r\n"), encoding).unwrap();
        project.write("a.forest", &messy);
        assert_eq!(project.run(&["fmt", "a.forest"]).status, 0);
        assert_eq!(fs::read(project.root.join("a.forest")).unwrap(), tidy);
        assert_eq!(pipe(&["-"], &messy), (0, tidy));
    }
}

#[test]
fn standard_input() {
    assert_eq!(pipe(&["-", "--language", "layout"], b"A=U8 ;"), (0, b"A = U8;\n".into()));
    assert_eq!(pipe(&["-"], TIDY.as_bytes()), (0, TIDY.into()));
    assert_eq!(pipe(&["-", "--check"], MESSY.as_bytes()), (1, b"<stdin>\n".into()));
    assert_eq!(pipe(&["-", "--check"], TIDY.as_bytes()), (0, Vec::new()));
    assert_eq!(pipe(&["-"], b"\0\0"), (2, Vec::new()));
    assert_eq!(pipe(&["-", "a.forest"], b""), (2, Vec::new()));
}

#[test]
fn bad_files_are_reported_and_the_rest_are_formatted() {
    let project = Project::new(&[
        ("broken.forest", "a=dir{\nb=link"),
        ("open.ml", "[%%forest {| a=file"),
        ("notes.txt", ""),
        ("binary.forest", "\0"),
        ("locked.forest", MESSY),
    ]);
    project.write("latin.forest", b"a =\xA0\"\xC3\xA9\" :: file");
    let locked = project.root.join("locked.forest");
    let mut permissions = fs::metadata(&locked).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&locked, permissions).unwrap();

    expect![[r#"
        error: cannot read missing.forest: there is no such file
        error: notes.txt is not a .forest, .skin, .layout or .ml file
        error: cannot read binary.forest: it holds NUL bytes: it is binary, or UTF-16 without a byte-order mark
        note: broken.forest: skipped 1 broken definition; `iforest check` says what is wrong
        error: cannot format latin.forest: it would be read in another encoding
        error: cannot write locked.forest: it is read-only
        note: open.ml: skipped 1 unclosed block; `iforest check` says what is wrong
        [status 2]
    "#]].assert_eq(&project.run(&["fmt", "missing.forest", "notes.txt", "."]).all());
    assert_eq!(project.read("broken.forest"), "a=dir{\nb = link\n");
    assert_eq!(project.read("locked.forest"), MESSY);
}

#[cfg(unix)]
#[test]
fn permissions_and_symbolic_links_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new(&[("real/a.txt", MESSY)]);
    let (real, link) = (project.root.join("real/a.txt"), project.root.join("link.forest"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o654)).unwrap();
    symlink("real/a.txt", &link).unwrap();

    assert_eq!(project.run(&["fmt", "link.forest"]).status, 0);
    assert!(link.is_symlink());
    assert_eq!(project.read("real/a.txt"), TIDY);
    assert_eq!(fs::metadata(real).unwrap().permissions().mode() & 0o777, 0o654);
}
