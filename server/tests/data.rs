//! `cost`, `validate` and `load`, and the SWAT example.

mod common;

use common::{Project, Run, repository, run_in};
use expect_test::expect;
use serde_json::{Value, json};

fn words(project: &Project, command: &str) -> Run {
    project.run(&command.split(' ').collect::<Vec<_>>())
}

/// JSON with the scratch folder's path taken out.
fn relative(project: &Project, run: &Run) -> Value {
    serde_json::from_str(&run.stdout.replace(project.root.to_str().unwrap(), "")).unwrap()
}

fn totals(run: &Run) -> Value {
    let costs = run.json()["costs"].take();
    costs
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["files"], it["bytes"], it["exact"]]))
        .collect()
}

#[test]
fn costs_are_measured_under_each_model() {
    let project = Project::example();
    let cost =
        |options: &str| words(&project, &format!("cost a.forest d d1 --root store{options}"));
    assert_eq!(totals(&cost(" --format json")), json!([[3, 22, true], [1, 11, true]]));
    expect![[r#"
        What each spec loads from store

        spec  files  bytes  share  by files
        d         3   22 B   100%  ████████████████████████████████
        d1        1   11 B    33%  ██████████▋

        field  d                                   d1
        index  1 ████████████████                   1 ████████████████
        data   2 ████████████████████████████████   ·
        [status 0]
        What each spec loads from store

        spec  files  bytes  share  by bytes
        d         3   22 B   100%  ████████████████████████████████
        d1        1   11 B    50%  ████████████████

        field     d                                   d1
        index  11 B ██████████████████████████████  11 B ██████████████████████████████
        data   11 B ██████████████████████████████     ·
        [status 0]
        What each spec loads from store

        spec  files  bytes  share  by files
        d         3   22 B   100%  ████████████████████████████████
        d1        1   11 B    33%  ██████████▋

        d  d1  path
        1   ·  store/data/a.txt
        1   ·  store/data/b.txt
        1   1  store/index.txt
        [status 0]
    "#]]
    .assert_eq(&["", " --model bytes", " --model names"].map(|it| cost(it).all()).concat());
    assert!(
        cost(" --model time --format json").json()["costs"][0]["seconds"].as_f64().unwrap() > 0.0
    );
    let names = relative(&project, &cost(" --model names --format json"));
    assert_eq!(names["costs"][1]["names"], json!(["/store/index.txt"]));
    assert_eq!(
        names["costs"][0]["fields"][1],
        json!({ "field": "data", "files": 2, "bytes": 11, "exact": true })
    );
}

#[test]
fn a_comment_names_the_folder_and_may_be_stale() {
    let project = Project::example();
    project.write(
        "b.forest",
        "import \"a.forest\"\n(* filestore: . *)\nall = dir { s is \"store\" :: d; gone is \"gone\" :: file }\n(* filestore: far *)\nfar = d",
    );
    let commands = [
        "cost b.forest all far d1",
        "cost b.forest d --model time",
        "cost b.forest d --root nowhere",
        "validate b.forest all",
        "validate b.forest d",
        "load b.forest far",
    ];
    expect![[r#"
        warning: `far` is not measured: there is no filestore at far

        warning: measuring `all` met 1 error; `iforest validate` has the details
          gone: expected a file, but it does not exist
        What each spec loads from .

        spec  files  bytes
        all       3   22 B

        field    all
        s          3 ████████████████████████████████
          index    1 ██████████▋
          data     2 █████████████████████▍

        far  1 + |lines index| files
        d1   1 file
        [status 0]
        error: --model needs a filestore: add --root DIR, or a `(* filestore: PATH *)` comment above `d`
        [status 2]
        error: there is no filestore at nowhere
        [status 2]
        error[missing]: gone: expected a file, but it does not exist
          described at b.forest:3:50

        Checked . against all: 3 files, 22 B, 1 error
        [status 1]
        error: `d` has no `(* filestore: PATH *)` comment: name the folder after it
        [status 2]
        error: there is no filestore at far
        [status 2]
    "#]].assert_eq(&commands.map(|it| words(&project, it).all()).concat());
}

#[test]
fn host_code_gives_a_lower_bound() {
    let project = Project::example();
    project.write("a.ml", r#"[%%forest {| d = directory { i is "index.txt" :: file; all is [f :: file | f <- $theirs i$] } |}]"#);
    expect![[r#"
        What each spec loads from store

        spec  files   bytes
        d       ≥ 1  ≥ 11 B

        field    d
        i        1 ████████████████████████████████
        all    ≥ 0

        ≥ marks a lower bound. Something was left out: it lies past a limit, or needs code that iforest cannot run.
        [status 0]
        Some of it was not checked: it lies past a limit, or needs code that iforest cannot run.
        Checked store against d: 1 file, 11 B, no errors
        [status 0]
    "#]].assert_eq(
        &["cost a.ml d --root store", "validate a.ml d store"]
            .map(|it| words(&project, it).all())
            .concat(),
    );
}

#[test]
fn validation_groups_repeated_errors_and_escapes_names() {
    let project = Project::example();
    assert_eq!(
        words(&project, "validate a.forest d1 store").all(),
        "Checked store against d1: 3 files, 22 B, no errors\n[status 0]\n"
    );
    project.write("store/index.txt", "\x1b[2J\n2\n3\na.txt\n.\n4\n5\n6\n7\n");
    expect![[r#"
        error[missing]: store/data/\u{1b}[2J: expected a file, but it does not exist
          described at a.forest:4:27
        error[missing]: store/data/2: expected a file, but it does not exist
          described at a.forest:4:27
        error[missing]: store/data/3: expected a file, but it does not exist
          described at a.forest:4:27
        error[wrong-kind]: store/data: expected a file, found a directory
          described at a.forest:4:27
        error[missing]: store/data/4: expected a file, but it does not exist
          described at a.forest:4:27
        error[missing]: store/data/5: expected a file, but it does not exist
          described at a.forest:4:27

        2 more `missing` errors against a.forest:4:27; --all lists them
        Checked store against d1: 2 files, 30 B, 8 errors
        [status 1]
    "#]]
    .assert_eq(&words(&project, "validate a.forest d1 store").all());
    assert_eq!(
        words(&project, "validate a.forest d1 store --all").stdout.matches("error[").count(),
        8
    );
    let run = words(&project, "validate a.forest d1 store --format json");
    let report = relative(&project, &run);
    assert_eq!(
        (run.status, &report["num_errors"], &report["groups"][0]["count"]),
        (1, &json!(8), &json!(7))
    );
    expect![[r#"{"count":1,"severity":"error","errors":[{"kind":"wrong-kind","severity":"error","path":"/store/data","line":null,"column":null,"message":"expected a file, found a directory","spec":{"file":"/a.forest","line":4,"column":27}}]}"#]].assert_eq(&report["groups"][1].to_string());
}

#[test]
fn load_marks_cursors_and_forces_on_request() {
    let project = Project::example();
    let lazy = relative(&project, &words(&project, "load a.forest d1 store"));
    assert_eq!(
        (&lazy["version"], &lazy["spec"], &lazy["root"]),
        (&json!(1), &json!("d1"), &json!("/store"))
    );
    assert_eq!(
        lazy["rep"]["data"],
        json!([{ "$cursor": "/store/data/a.txt" }, { "$cursor": "/store/data/b.txt" }])
    );
    let index = &lazy["md"]["data"]["index_md"];
    assert_eq!(index["hash"], filestore::ContentHash::of(b"a.txt\nb.txt").to_string());
    assert_eq!((&index["info"]["size"], &index["info"]["kind"]), (&json!(11), &json!("AsciiK")));
    assert_eq!(
        words(&project, "load a.forest d1 store --force data").json()["rep"]["data"],
        json!(["Hello", "World!"])
    );
    expect![[r#"
        error: cannot force `dat`: there is no field `dat`; did you mean `data`?
        [status 2]
    "#]]
    .assert_eq(&words(&project, "load a.forest d1 store --force dat").all());
}

#[test]
fn load_loses_nothing_and_goes_on_after_errors() {
    let project = Project::new(&[
        ("n.layout", "struct N { small : U8, big : U64Le, nan : F64Le, inf : F32Be }"),
        (
            "a.forest",
            r#"import "n.layout"
pdatatype v = Pair of Pint * "," * Pfloat | Dash of "-"
ptype vs = v Plist(" ", EOF)
s = dir {
  text is "text" :: file; n is "n" :: binary N; vs is "vs" :: pads vs;
  none is "x" :: file option; nested is ("x" :: file option) option;
  keyed is map [f :: file | f <- matches GL "v*"]; gone is "gone" :: file
}"#,
        ),
        ("s/vs", "1,2.5 -"),
    ]);
    project.write("s/text", b"20 \xB0C");
    project.write("s/n", [&[7][..], &[0xFF; 16], &f32::NEG_INFINITY.to_be_bytes()].concat());
    let run = words(&project, "load a.forest s s");
    let loaded = relative(&project, &run);
    assert_eq!((run.status, &loaded["md"]["num_errors"]), (1, &json!(1)));
    expect![[r#"
        {"text":{"$latin1":"20 °C"},"n":{"small":7,"big":{"$int":"18446744073709551615"},"nan":{"$float":"nan:ffffffffffffffff"},"inf":{"$float":"-inf"}},"vs":[{"Pair":[1,2.5]},{"Dash":[]}],"none":null,"nested":{"$some":null},"keyed":{"/s/vs":"1,2.5 -"},"gone":""}
        [{"kind":"missing","severity":"error","path":"/s/gone","line":null,"column":null,"message":"expected a file, but it does not exist","spec":{"file":"/a.forest","line":7,"column":70}}]
        error[missing]: s/gone: expected a file, but it does not exist
          described at a.forest:7:70
    "#]].assert_eq(&format!("{}\n{}\n{}", loaded["rep"], loaded["errors"], run.stderr));
}

#[test]
fn sources_with_errors_load_nothing() {
    let project = Project::new(&[("a.forest", "d = fiel")]);
    for command in ["load a.forest d .", "validate a.forest d .", "cost a.forest d --root ."] {
        let run = words(&project, command);
        assert!(
            run.status == 1 && run.stdout.is_empty() && run.stderr.contains("unknown-name"),
            "{}",
            run.all()
        );
    }
}

#[test]
fn the_swat_example_shows_what_skins_save() {
    let run = |command: &str| run_in(repository(), &command.split(' ').collect::<Vec<_>>()).all();
    let commands = [
        "cost examples/swat/swat.forest swatIn swatIP swatILU swatICB",
        "validate examples/swat/swat.forest swatIn",
    ];
    expect![[r#"
        What each spec loads from examples/swat/model

        spec     files   bytes  share  by files
        swatIn      59   29 kB   100%  ████████████████████████████████
        swatIP       4  6.5 kB   6.8%  ██▏
        swatILU     12   13 kB    20%  ██████▌
        swatICB     21   17 kB    36%  ███████████▍

        field      swatIn           swatIP     swatILU           swatICB
        cio             1 █              1 █         1 █               1 █
        fig             1 █              1 █         1 █               1 █
        bsn             1 █              ·           ·                 1 █
        subs            2 ██             2 ██        2 ██              2 ██
        hrus            8 ████████       ·           ·                 8 ████████
        mgts            8 ████████       ·           8 ████████        ·
        gws             8 ████████       ·           ·                 8 ████████
        sols            8 ████████       ·           ·                 ·
        chms            8 ████████       ·           ·                 ·
        wgns            2 ██             ·           ·                 ·
        pnds            1 █              ·           ·                 ·
        reaches         4 ████           ·           ·                 ·
        databases       5 █████          ·           ·                 ·
        weather         2 ██             ·           ·                 ·
        [status 0]
        Checked examples/swat/model against swatIn: 59 files, 29 kB, no errors
        [status 0]
    "#]]
    .assert_eq(&commands.map(run).concat());
    assert!(run("fmt --check examples/swat").ends_with("[status 0]\n"));
    assert!(run("check --deny-warnings examples/swat").ends_with("[status 0]\n"));
}

/// The example, with each line of each file of its model passed through `change`.
fn swat(change: impl Fn(&str, &str) -> Vec<u8>) -> Project {
    let (project, example) = (Project::new(&[]), repository().join("examples/swat"));
    for source in ["swat.forest", "formats.forest", "swat.skin"] {
        project.write(source, std::fs::read(example.join(source)).unwrap());
    }
    for entry in std::fs::read_dir(example.join("model")).unwrap().map(Result::unwrap) {
        let (name, text) = (
            entry.file_name().into_string().unwrap(),
            std::fs::read_to_string(entry.path()).unwrap(),
        );
        project.write(
            &format!("model/{name}"),
            text.lines().flat_map(|line| change(&name, line)).collect::<Vec<_>>(),
        );
    }
    project
}

/// The files that each spec loads, once the model is known to be valid and to have the same values.
fn swat_files(project: &Project) -> Value {
    let validation = words(project, "validate swat.forest swatIn");
    assert_eq!(validation.status, 0, "{}", validation.all());
    let loaded = words(project, "load swat.forest swatICB").json();
    assert_eq!(
        (&loaded["rep"]["gws"][7]["gwqmn"]["value"], &loaded["rep"]["bsn"]["surlag"]["value"]),
        (&json!(1000.0), &json!(4.0))
    );
    let costs =
        totals(&words(project, "cost swat.forest swatIn swatIP swatILU swatICB --format json"));
    costs.as_array().unwrap().iter().map(|it| it[0].clone()).collect()
}

#[test]
fn swat_models_of_other_generators_are_read() {
    let usual = json!([59, 4, 12, 21]);
    let latin1_and_crlf = swat(|_, line| line.chars().map(|it| it as u8).chain(*b"\r\n").collect());
    assert_eq!(swat_files(&latin1_and_crlf), usual);

    let other_padding = swat(|_, line| match line.split_once('|') {
        Some((value, label)) if value.trim().contains(char::is_alphabetic) => {
            format!("{:>16} |{label}\n", value.trim()).into()
        }
        Some((value, label)) => format!("{:<20}|{label}  \n", value.trim()).into(),
        None => format!("{}   \n", line.replace(" 000010001.gw", "000010001.gw ")).into(),
    });
    assert_eq!(swat_files(&other_padding), usual);

    let ragged_ends = swat(|_, line| format!("{line}\n").into());
    for (name, end) in [
        ("000010000.sub", "\n\n  \n"),
        ("000020000.sub", ""),
        ("000010001.gw", ""),
        ("fig.fig", "\n\n"),
    ] {
        let name = format!("model/{name}");
        ragged_ends.write(&name, ragged_ends.read(&name).trim_end().to_owned() + end);
    }
    assert_eq!(swat_files(&ragged_ends), usual);

    let hand_written = swat(|name, line| match (name, line.split_once('|')) {
        ("fig.fig", _) if line.ends_with("1     1     1") => format!("\u{FEFF}{line}\n").into(),
        ("fig.fig", _) if line.starts_with("finish") => "finish\nsubbasin 1\n  gone.sub".into(),
        ("fig.fig", _) => format!("{}\n", line.replace("subbasin", "SUBBASIN")).into(),
        (_, Some((value, _))) if name.ends_with(".gw") => format!("+{}\n", value.trim()).into(),
        _ => format!("{line}\n").into(),
    });
    assert_eq!(swat_files(&hand_written), usual);

    let more_columns = swat(|name, line| match name.ends_with(".sub") && line.ends_with(".gw") {
        true if line.starts_with("000010001") => {
            format!("{line}000010001.ops000010001.sep\r\n").into()
        }
        true => format!("{line}{:13}{}.sep\r\n", "", &line[..9]).into(),
        false => format!("{line}\r\n").into(),
    });
    for name in ["000010001.ops", "000010001.sep", "000020003.sep"] {
        more_columns.write(&format!("model/{name}"), "x\r\n");
    }
    assert_eq!(swat_files(&more_columns), json!([62, 4, 12, 21]));
}

#[test]
fn a_swat_routing_file_in_utf16_is_read() {
    let project = swat(|_, line| format!("{line}\n").into());
    let text = format!("\u{FEFF}{}", project.read("model/fig.fig"));
    project
        .write("model/fig.fig", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(swat_files(&project), json!([59, 4, 12, 21]));
}

#[test]
fn measured_weather_is_required_and_its_rows_are_checked() {
    let errors = |project: &Project| {
        let run = words(project, "validate swat.forest swatIn");
        let found =
            run.stdout.lines().filter(|it| it.starts_with("error") || it.starts_with("warn"));
        found.map(|line| format!("{line}\n")).collect::<String>()
    };
    let measured = swat(|name, line| match (name, line) {
        ("tmp1.tmp", "2001002001.6-08.0") => "2001002001.6\n".into(),
        ("tmp1.tmp", "2001004003.3-03.1") => "2001004003.3  n/a\n".into(),
        ("000010001.sol", _) => format!("{}\n", line.replace(" 1.11", " 1.1111")).into(),
        _ if line.ends_with("WINDSIM") || line.ends_with("NWTOT") => "1\n".into(),
        _ => format!("{line}\n").into(),
    });
    std::fs::rename(measured.root.join("model/tmp1.tmp"), measured.root.join("model/Tmp1.Tmp"))
        .unwrap();
    std::fs::remove_file(measured.root.join("model/pcp1.pcp")).unwrap();
    expect![[r#"
        warning[predicate]: model/000010001.sol:6:1: this row is not numbers in columns of 12
        error[missing]: model/pcp1.pcp: expected a file, but it does not exist
        error[predicate]: model/Tmp1.Tmp:6:8: file.cio asks for 2 numbers, but this row has 1
        error[contents]: model/Tmp1.Tmp:8:13: expected a number in 5 columns, found `  n/a`
        error[predicate]: model: file.cio says that a record is measured, but names no file for it
    "#]]
    .assert_eq(&errors(&measured));

    let simulated =
        swat(
            |_, line| if line.ends_with("SIM") { "2\n".into() } else { format!("{line}\n").into() },
        );
    std::fs::remove_file(simulated.root.join("model/pcp1.pcp")).unwrap();
    simulated.write("model/tmp1.tmp", "not read");
    assert_eq!(errors(&simulated), "");
}

#[test]
fn a_damaged_swat_model_has_located_errors() {
    let project = swat(|name, line| match (name, line.contains("ALPHA_BF")) {
        ("000010002.gw", true) => "  ******    | ALPHA_BF\n".into(),
        ("fig.fig", _) if line.ends_with("000020000.swq") => "\n".into(),
        _ => format!("{line}\n").into(),
    });
    std::fs::remove_file(project.root.join("model/000020001.sol")).unwrap();
    let run = words(&project, "validate swat.forest swatIP");
    let errors = run.stdout.lines().filter(|line| line.starts_with("error"));
    expect![[r#"
        error[predicate]: model/fig.fig:8:1: the condition does not hold for `route          2     5     2    …` (no variant of `command` fits, and `Other` is the last)
        error[contents]: model/000010002.gw:5:3: expected a number, found `******    | ALPHA_BF`
        error[missing]: model/000020001.sol: expected a file, but it does not exist"#]].assert_eq(&errors.collect::<Vec<_>>().join("\n"));
}

/// Ends with the test, however that does.
struct Running(std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn watching_gives_a_verdict_for_each_change_to_the_folder_or_the_spec() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    for options in [&[][..], &["--poll"]] {
        let project = Project::example();
        let mut command = Command::new(common::BINARY);
        command.args("validate a.forest d store --watch --format json".split(' ')).args(options);
        command.current_dir(&project.root).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut running = Running(command.spawn().unwrap());
        let (sender, verdicts) = std::sync::mpsc::channel();
        let mut lines = BufReader::new(running.0.stdout.take().unwrap()).lines();
        std::thread::spawn(move || lines.try_for_each(|line| sender.send(line.ok()?).ok()));
        let await_fresh_verdict = || {
            let fresh = words(&project, "validate a.forest d store --format json").json();
            let next = || verdicts.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
            while serde_json::from_str::<Value>(&next()).unwrap() != fresh {}
            fresh["num_errors"].clone()
        };
        assert_eq!(await_fresh_verdict(), 0);
        project.write("store/index.txt", "a.txt\nnew/c.txt");
        assert_eq!(await_fresh_verdict(), 1);
        project.write("store/data/new/c.txt", "!");
        assert_eq!(await_fresh_verdict(), 0);
        project.write("a.forest", "d = dir {");
        project.write("a.forest", "d = dir { index is \"index.txt\" :: file } only");
        assert_eq!(await_fresh_verdict(), 1);
    }
}
