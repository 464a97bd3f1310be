//! `skin`, `scaffold` and `infer`, run as a user runs them.
#![cfg(unix)]

mod common;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixListener;
use std::path::Path;

use common::{Project, SPEC, repository};
use expect_test::{Expect, expect};
use filestore::Spec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const MODEL: &str = r#"model = dir {
  control is "control" :: file;
  plan is control :: file;
  basin is "basin" :: file;
  units is [f :: file | f <- $lines plan$];
  soils is [f :: file | f <- matches GL "*.sol"];
  weather is [f :: file | f <- $lines control$];
  crops is "crops" :: file;
  results is "results" :: file option;
  log is "log" :: file option
}
"#;

#[test]
fn a_written_skin_can_be_pasted_or_imported() {
    let project = Project::new(&[("m.forest", MODEL)]);
    let run = project.run(&["skin", "m.forest", "model", "--need", "basin,units"]);
    expect![[r#"
        `model @ onlyBasinUnits` loads 3 + |lines plan| files
        `model` loads ≤ 6 + |lines plan| + |GL "*.sol"| + |lines control| files
        skin onlyBasinUnits = map(<>); control(><); plan(><); basin(><); units(><)
        [status 0]
    "#]]
    .assert_eq(&run.all());

    project.write("pasted.forest", format!("{MODEL}{}lazy = model @ onlyBasinUnits\n", run.stdout));
    let bare = [
        "skin", "m.forest", "model", "--need", "basin", "--need", "units", "--name", "few",
        "--bare",
    ];
    project.write("few.skin", project.run(&bare).stdout);
    project.write("imported.forest", format!("import \"few.skin\"\n{MODEL}lazy = model @ few\n"));
    assert_eq!(project.run(&["check", "--deny-warnings"]).status, 0);
    for file in ["pasted.forest", "imported.forest"] {
        let cost = project.run(&["cost", file, "lazy", "--format", "json"]).json();
        assert_eq!(cost["costs"][0]["formula"], "3 + |lines plan| files");
    }
}

#[test]
fn skin_explains_what_it_cannot_do() {
    let project = Project::example();
    let runs = [&["--need", "dta"][..], &["--need", "data"], &["--need", "data", "--name", "file"]];
    let outputs = runs.map(|args| project.run(&[&["skin", "a.forest", "d"], args].concat()).all());
    expect![[r#"
        error: `d` has no field `dta`; did you mean `data`?
        [status 2]
        `d` needs no skin for this: it loads 1 + |lines index| files, and no skin can load less
        skin onlyData = _
        [status 0]
        error: invalid value 'file' for '--name <SKIN>': this is a keyword

        For more information, try '--help'.
        [status 2]
    "#]]
    .assert_eq(&outputs.concat());
}

/// Scaffolds `s`, and shows the output and each file that is not empty.
fn scaffold(file: &str, source: &str, expect: Expect) {
    let project =
        Project::new(&[(file, source), ("h.layout", "struct Head { magic : U32Be, n : U8 }")]);
    let run = project.run(&["scaffold", file, "s", "out"]);
    let mut shown = run.all().replace(project.root.to_str().unwrap(), "…");
    for path in run.stdout.lines() {
        let contents = fs::read(project.root.join(path)).ok().filter(|it| !it.is_empty());
        shown.extend(contents.map(|contents| format!("{path}: {}\n", contents.escape_ascii())));
    }
    expect.assert_eq(&shown);

    let report = Spec::open(project.root.join(file), "s")
        .unwrap()
        .cursor(project.root.join("out"))
        .validate();
    assert_eq!(report.is_valid(), run.status == 0);
    let beside = fs::read_dir(&project.root).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(beside.filter(|name| name != "out").count(), 2);
}

#[test]
fn the_smallest_filestore_is_written() {
    scaffold(
        "s.forest",
        r#"
part = dir { a is "a" :: <file>; more is "more" :: part option }
s = dir {
  index is "index.txt" :: file;
  data is ["data" :: f :: file | f <- $lines index$];
  logs is "var/log" :: [f :: file | f <- matches GL "*.log"];
  forced is "p" :: part option;
  forcing is "tmp/../p/more/b" :: file;
  absent is "absent" :: file option;
  each is [n :: file | n <- $["x"; "y"]$];
  plain is "plain" :: link;
  both is "both" :: link;
  folder is "both" :: dir { c is "c" :: file }
}"#,
        expect![[r#"
            out/.both.target/
            out/both -> .both.target
            out/both/c
            out/index.txt
            out/p/
            out/p/a
            out/p/more/
            out/p/more/a
            out/p/more/b
            out/plain -> .
            out/tmp/
            out/var/
            out/var/log/
            out/x
            out/y
            Wrote 15 entries.
            [status 0]
        "#]],
    );
    scaffold(
        "s.forest",
        "s = file",
        expect![[r#"
        out
        Wrote 1 entry.
        [status 0]
    "#]],
    );
}

#[test]
fn contents_fit_their_descriptions() {
    scaffold(
        "s.forest",
        r##"import "h.layout"
let gap = $RE "[ \t]*"$
let nl = $REd ("\r?\n", "\r\n")$
ptype line = { text : Pstring($nl$); $nl$ }
pdatatype tree = Node of "(" * tree * ")" | Leaf of Pfloat
ptype table = { "# "; title : line; rows : (Pint * "," * Pstring(3)) Plist(";", 2); "\n"; t : tree; rest : line Plist("", EOF) }
ptype numbers = Pint * $gap$ * Pint * $REd ("[A-Z]{2}", "wrong")$
ptype checked = { year : [y : Pint | $y > 1900$]; ":"; tag : [t : Pstring(";") | $t = "ok"$] }
s = dir {
  table is "table" :: pads table;
  again is "table" :: file;
  numbers is "numbers" :: pads numbers;
  checked is "checked" :: pads checked;
  version is "version" :: file where $this = "2.0"$;
  head is "head" :: binary Head
}"##,
        expect![[r#"
            out/checked
            out/head
            out/numbers
            out/table
            out/version
            Wrote 5 entries.
            [status 0]
            out/checked: 1901:ok;
            out/head: \x00\x00\x00\x00\x00
            out/numbers: 1 1AA
            out/table: # \r\n0,   ;0,   \n0
            out/version: 2.0
        "#]],
    );
}

#[test]
fn computed_paths_are_followed() {
    scaffold(
        "s.forest",
        r#"
ptype control = { count : [n : Pint | $n >= 2$]; ","; folder : Pstring("\n") }
s = dir {
  c is "control" :: pads control;
  d is $c.folder$ :: dir { parts is [$string_of_int n ^ ".txt"$ :: file | n <- $List.init c.count succ$] }
}"#,
        expect![[r#"
            out/1.txt
            out/2.txt
            out/control
            Wrote 3 entries.
            [status 0]
            out/control: 2,\n
        "#]],
    );
}

#[test]
fn the_examples_are_scaffolded_and_the_calibration_skin_is_matched() {
    let project = Project::new(&[]);
    let examples = [("swat/swat", "swatIn"), ("paper/store", "d"), ("binary/sensor", "card")];
    let path =
        |file: &str| repository().join(format!("examples/{file}.forest")).display().to_string();
    for (file, name) in examples {
        for command in ["scaffold", "validate"] {
            let run = project.run(&[command, &path(file), name, name]);
            assert_eq!(run.status, 0, "{}", run.all());
        }
    }
    let datasets =
        ["bids dataset", "gtfs feed", "gtfs zipped", "oci image", "zarr group", "yolo dataset"];
    for (folder, name) in datasets.map(|it| it.split_once(' ').unwrap()) {
        let (file, out) = (path(&format!("{folder}/{folder}")), format!("{folder}-{name}"));
        let run = project.run(&["scaffold", &file, name, &out]);
        assert_eq!(run.status, 0, "{}", run.all());
    }
    let swat = path("swat/swat");
    let skin =
        project.run(&["skin", &swat, "swatIn", "--need", "bsn,gws,hrus", "--name", "few"]).stdout;
    project.write("mine.forest", format!("import {swat:?}\n{skin}mine = swatIn @ few\n"));
    let costs = project.run(&["cost", "mine.forest", "mine", "swatICB", "--format", "json"]).json();
    assert_eq!(costs["costs"][0]["formula"], costs["costs"][1]["formula"]);
}

#[test]
fn entries_that_call_for_ever_more_are_given_up_on() {
    let spec = r#"s = dir { a is "a" :: dir {}; all is [f :: s | f <- matches GL "*"] }"#;
    scaffold(
        "s.forest",
        spec,
        expect![[r#"
        error: could not satisfy the path at s.forest:1:23: out/a/a/a/a/a: expected a directory, but it does not exist
        out/a/
        out/a/a/
        out/a/a/a/
        out/a/a/a/a/
        Wrote 4 entries.
        [status 1]
    "#]],
    );
}

#[test]
fn what_cannot_be_satisfied_is_said_and_nothing_is_written_outside() {
    scaffold(
        "s.forest",
        r#"s = dir {
  a is "a" :: file where $String.length this = 1000$;
  up is "../escaped" :: file;
  computed is $Filename.concat ".." "also"$ :: dir {};
  l is "l" :: link;
  through is $Filename.concat "l/.." "too"$ :: file;
  failing is $List.hd []$ :: file
}"#,
        expect![[r#"
            error: could not satisfy the condition at s.forest:2:27: out/a: the `where` condition does not hold
            error: could not satisfy the path at s.forest:3:25: …/escaped, which is outside the folder: expected a file, but it does not exist
            error: could not satisfy the path at s.forest:4:48: …/also, which is outside the folder: expected a directory, but it does not exist
            error: could not satisfy the path at s.forest:6:48: …/out/l/../too, which is outside the folder: expected a file, but it does not exist
            error: could not satisfy the expression at s.forest:7:15: out: the expression failed: `List.hd`: the list is empty
            out/a
            out/l -> .
            Wrote 2 entries.
            [status 1]
        "#]],
    );
    scaffold(
        "s.forest",
        r#"s = dir { a is "a" :: file; b is "a/b" :: file }"#,
        expect![[r#"
        error: no filestore can match `s`: `a` would have to be both a file and a directory
        [status 1]
    "#]],
    );
    scaffold(
        "s.forest",
        r#"s = dir { next is "next" :: s }"#,
        expect![[r#"
        error: no filestore can match `s`: every `s` must hold another, without end
        [status 1]
    "#]],
    );
    scaffold(
        "s.ml",
        r#"[%%forest {| s = directory { a is "a" :: file; b is $Sys.getenv "B"$ :: file } |}]"#,
        expect![[r#"
            note: some of it was neither written nor checked: it lies past a limit, or needs code that iforest cannot run
            out/a
            Wrote 1 entry.
            [status 0]
        "#]],
    );
}

#[test]
fn scaffold_leaves_what_exists_alone() {
    let project = Project::example();
    project.write("a.forest", format!("{SPEC}one = file\n"));
    let targets = [("d", "store"), ("d", "lazy.skin"), ("one", "store/index.txt")];
    let outputs =
        targets.map(|(name, dir)| project.run(&["scaffold", "a.forest", name, dir]).all());
    expect![[r#"
        error: store is not empty: give a new or empty folder
        [status 2]
        error: lazy.skin is not a folder: give a new or empty one
        [status 2]
        error: the spec describes one file, and store/index.txt exists: give a new path
        [status 2]
    "#]]
    .assert_eq(&outputs.concat());
    assert_eq!(project.read("store/index.txt"), "a.txt\nb.txt");
    fs::create_dir(project.root.join("empty")).unwrap();
    assert_eq!(project.run(&["scaffold", "a.forest", "d1", "empty"]).status, 0);
}

#[test]
fn infer_describes_a_folder() {
    let project = Project::example();
    project.write("store/data/c.txt", "");
    symlink("nowhere", project.root.join("store/latest")).unwrap();
    let runs =
        [&["store", "--name", "store"][..], &["store", "--depth", "1"], &["nope"], &["a.forest"]];
    let outputs = runs.map(|args| project.run(&[&["infer"], args].concat()).all());
    expect![[r#"
        (* filestore: store *)
        store = dir {
          index is "index.txt" :: text;
          latest is "latest" :: link;
          data is "data" :: data
        }

        data = dir { txt_files is [f :: text | f <- matches GL "*.txt"] } only
        [status 0]
        (* filestore: store *)
        root = dir {
          (* Left out: data, a folder below `--depth`. *)
          index is "index.txt" :: text;
          latest is "latest" :: link
        }
        [status 0]
        error: cannot list nope: there is no such file
        [status 2]
        error: cannot list a.forest: it is not a folder
        [status 2]
    "#]]
    .assert_eq(&outputs.concat());
}

#[derive(Clone, Debug)]
enum Node {
    File,
    Link,
    Socket,
    Folder(Vec<(Vec<u8>, Node)>),
}

fn name() -> impl Strategy<Value = Vec<u8>> {
    let stems: &[&[u8]] =
        &[b"a", b"a", b"run", b"", b".", b"file", b"[*", b"\xff", "é $\"\n".as_bytes(), b"*)"];
    let parts = [stems, &[b"", b"1", b"2", b"30"], &[b"", b"", b".txt", b".txt", b".md"]];
    let name =
        parts.map(|choices| prop::sample::select(choices.to_vec())).prop_map(|it| it.concat());
    name.prop_filter("not a name", |name| !matches!(&name[..], b"" | b"."))
}

fn folder(depth: usize) -> BoxedStrategy<Vec<(Vec<u8>, Node)>> {
    let other = if depth == 2 { Node::Socket } else { Node::Link };
    let leaf = prop_oneof![4 => Just(Node::File), 1 => Just(Node::Link), 1 => Just(other)];
    let node = match depth {
        0 => leaf.boxed(),
        _ => prop_oneof![leaf, folder(depth - 1).prop_map(Node::Folder)].boxed(),
    };
    prop::collection::btree_map(name(), node, 0..8 + 4 * depth).prop_map(Vec::from_iter).boxed()
}

/// Returns how many regular files it made.
fn create(at: &Path, entries: &[(Vec<u8>, Node)]) -> u64 {
    fs::create_dir(at).unwrap();
    let make = |(name, node): &(Vec<u8>, Node)| {
        let path = at.join(OsStr::from_bytes(name));
        match node {
            Node::File => fs::write(path, &name[1..]).map(|()| 1).unwrap(),
            Node::Link => {
                symlink(if name.len() % 2 == 0 { "." } else { "gone" }, path).map(|()| 0).unwrap()
            }
            Node::Socket => UnixListener::bind(path).map_or(0, |_| 0),
            Node::Folder(inner) => create(&path, inner),
        }
    };
    entries.iter().map(make).sum()
}

proptest! {
    #![proptest_config(Config { cases: 25, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_spec_of_names_is_formatted_clean_and_valid(entries in folder(2)) {
        let project = Project::new(&[]);
        let files = create(&project.root.join("d"), &entries);
        let text = project.run(&["infer", "d", "--names-only"]).stdout;
        prop_assert_eq!(&syntax::format::format(&text, syntax::FileKind::Forest), &text);
        project.write("s.forest", &text);
        let found = project.run(&["check", "--format", "json", "s.forest"]).json();
        prop_assert_eq!(&found["diagnostics"], &serde_json::json!([]), "{}", text);

        let report = Spec::open(project.root.join("s.forest"), "root").unwrap().cursor(project.root.join("d")).validate();
        prop_assert!(report.is_valid() && report.is_complete, "{}{:#?}", text, report);
        // Each file is described once, unless a comment says that it is not.
        let is_partial = text.contains("differs")  || text.contains(" more.");
        prop_assert!(report.files == files || is_partial && report.files < files, "{}", text);
    }
}

#[test]
fn scaffold_refuses_a_path_that_no_system_could_hold() {
    let source = format!("top = \"{}f\" :: file", "a/".repeat(20_000));
    let run = Project::new(&[("a.forest", &source)]).run(&["scaffold", "a.forest", "top", "out"]);
    assert_eq!(
        run.all(),
        "error: `top` is too large: its paths are too many or too long\n[status 1]\n"
    );
}

#[test]
fn scaffold_takes_arguments() {
    let source = r#"s(id) = dir { a is $id ^ ".json"$ :: json [s : string | $s = id$] }"#;
    let project = Project::new(&[("a.forest", source)]);
    let bare = project.run(&["scaffold", "a.forest", "s", "out"]).all();
    assert_eq!(bare, "error: `s` has parameters: add --arg id=VALUE\n[status 2]\n");
    assert_eq!(project.run(&["scaffold", "a.forest", "s", "out", "--arg", "id=x1"]).status, 0);
    assert_eq!(project.read("out/x1.json"), "\"x1\"\n");
}
