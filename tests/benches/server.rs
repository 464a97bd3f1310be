//! Speed and memory of the language server and of `iforest check`, as ratios within one run.
//!
//! `cargo bench --bench server`. With `TY` set to the path of Astral's `ty`, it is measured beside
//! iforest on a Python file of the same length. Memory is read from `/proc`, so that needs Linux.

#[path = "../../server/tests/common/mod.rs"]
mod common;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use common::client::{Client, at};
use common::{BINARY, Project};
use serde_json::{Value, json};

const UNIT_LINES: usize = 5;

fn forest(lines: usize) -> String {
    let unit = |n| {
        format!(
            "s{n} = dir {{\n  index is \"index{n}\" :: file;\n  data is [f :: file | f <- $lines index$]\n}}\nlazy{n} = s{n} @ data([<>])\n"
        )
    };
    (0..lines / UNIT_LINES).map(unit).collect()
}

fn python(lines: usize) -> String {
    let unit = |n| {
        format!(
            "def s{n}(index: str) -> list[str]:\n    data = index.split()\n    return data\n\nlazy{n} = s{n}('x')\n"
        )
    };
    (0..lines / UNIT_LINES).map(unit).collect()
}

/// In milliseconds, from the start of a step to the last byte of its last answer.
fn median(client: &mut Client, mut step: impl FnMut(&mut Client, usize)) -> f64 {
    let mut times: Vec<Duration> = (0..200)
        .map(|index| {
            let started = Instant::now();
            step(client, index);
            client.arrival - started
        })
        .collect();
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e3
}

/// `VmRSS` or `VmHWM`, in MB.
fn memory(process: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.split_once(field)?.1.split_whitespace().nth(1)?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

fn has_error(client: &mut Client, name: &str) -> bool {
    let report = client.ask("diagnostic", name, json!({}));
    report["items"].as_array().expect("a full report").iter().any(|it| it["severity"] == 1)
}

/// A client that pulls diagnostics, those of the workspace too, with one file open and checked.
struct Session {
    client: Client,
    name: &'static str,
    /// The `lazy…` line in the middle of the file, and the column just before its last `(`.
    spot: (usize, usize),
}

impl Session {
    fn open(project: &Project, program: &str, name: &'static str, text: &str) -> Session {
        project.write(name, text);
        let subcommand = if program == BINARY { "lsp" } else { "server" };
        let workspace = json!({ "diagnostics": { "refreshSupport": true } });
        let pulls = json!({ "capabilities": { "textDocument": { "diagnostic": {} }, "workspace": workspace } });
        let mut client = Client::spawn_program(project, program, &[subcommand]).initialize(pulls);
        client.open(name, text);
        client.request("workspace/symbol", json!({ "query": "lazy0" }));
        let line = text.lines().count() / 2 + UNIT_LINES - 1;
        let spot = (line, text.lines().nth(line).and_then(|it| it.rfind('(')).expect("a call"));
        assert!(!has_error(&mut client, name));
        if program == BINARY {
            client.request("workspace/diagnostic", json!({ "previousResultIds": [] }));
        }
        Session { client, name, spot }
    }

    /// From an edit that makes or mends an error to the diagnostics that show it.
    fn keystroke(&mut self) -> f64 {
        let spot = self.spot;
        self.keystroke_at(|_| spot)
    }

    /// The same, where `spot` says for each pair of edits.
    fn keystroke_at(&mut self, spot: impl Fn(usize) -> (usize, usize)) -> f64 {
        median(&mut self.client, |client, step| {
            let (breaks, (line, column)) = (step % 2 == 0, spot(step / 2));
            let (end, text) = if breaks { (column, "x") } else { (column + 1, "") };
            client.edit(self.name, at(line, column), at(line, end), text);
            assert_eq!(has_error(client, self.name), breaks);
        })
    }

    fn memory(&self, field: &str) -> f64 {
        memory(self.client.process.id(), field).unwrap_or(f64::NAN)
    }
}

fn report(what: &str, unit: &str, value: f64, base: f64, base_name: &str) {
    println!("{what:44} {value:8.2} {unit}  {:6.2} × {base_name} ({base:.2} {unit})", value / base);
}

fn beside_ty(ty: &str) {
    for lines in [1_000, 10_000] {
        let measure = |program, name, text: String| {
            let project = Project::new(&[]);
            let mut session = Session::open(&project, program, name, &text);
            (session.keystroke(), session.memory("VmHWM"))
        };
        let (ours, theirs) =
            (measure(BINARY, "a.forest", forest(lines)), measure(ty, "a.py", python(lines)));
        report(&format!("keystroke, {lines} lines"), "ms", ours.0, theirs.0, "ty");
        report(&format!("peak memory, {lines} lines"), "MB", ours.1, theirs.1, "ty");
    }
}

fn in_a_long_file() {
    let measure = |lines| {
        let project = Project::new(&[]);
        let mut session = Session::open(&project, BINARY, "a.forest", &forest(lines));
        let (usual, line) = (session.keystroke(), session.spot.0);
        let in_name = session.keystroke_at(|_| (line + 1 - UNIT_LINES, 1));
        let first = median(&mut session.client, |client, unit| {
            let spot = at(unit * UNIT_LINES + 1, 12);
            client.edit("a.forest", spot.clone(), spot, "x");
            assert!(!has_error(client, "a.forest"));
        });
        [usual, first, in_name]
    };
    let kinds = ["keystroke", "first keystroke in a definition", "keystroke in a name"];
    for (what, (short, long)) in kinds.iter().zip(measure(1_000).into_iter().zip(measure(10_000))) {
        report(&format!("{what}, 10000 lines"), "ms", long, short, "1,000 lines");
    }
}

fn in_a_large_workspace() {
    let leaf = format!("import \"common.skin\"\n\n\n\n\n{}", forest(95));
    let keystroke = |files: usize| {
        let project = Project::new(&[("common.skin", "delayAll = <>; map(delayAll)\n")]);
        (1..files).for_each(|n| {
            project.write(
                &format!("part{}/file{n}.forest", n / 50),
                leaf.replace("common", "../common"),
            )
        });
        Session::open(&project, BINARY, "a.forest", &leaf).keystroke()
    };
    report(
        "keystroke among 1,000 files of 100 lines",
        "ms",
        keystroke(1_000),
        keystroke(1),
        "alone",
    );
}

fn requests() {
    let project = Project::new(&[]);
    let Session { mut client, name, spot: (line, column) } =
        Session::open(&project, BINARY, "a.forest", &forest(1_000));
    let bare =
        median(&mut client, |client, _| drop(client.exchange("unknown/method", Value::Null)));
    let range = json!({ "start": at(line - 30, 0), "end": at(line + 30, 0) });
    for (what, method, params) in [
        ("hover on a spec", "hover", json!({ "position": at(line, 1) })),
        ("completion in a skin", "completion", json!({ "position": at(line, column) })),
        ("completion after `$li`", "completion", json!({ "position": at(line - 2, 31) })),
        ("completion after `$`", "completion", json!({ "position": at(line - 2, 29) })),
        ("completion among 200 matching specs", "completion", json!({ "position": at(line, 11) })),
        ("hints for 60 lines", "inlayHint", json!({ "range": range })),
    ] {
        let time = median(&mut client, |client, _| {
            assert!(!client.ask(method, name, params.clone()).is_null())
        });
        report(&format!("{what}, 1000 lines"), "ms", time, bare, "a bare round trip");
    }
}

fn after_many_new_names() {
    let project = Project::new(&[]);
    let mut session = Session::open(&project, BINARY, "a.forest", &forest(1_000));
    let mut invent = |names: std::ops::Range<usize>| {
        for n in names {
            let text = format!(
                "n{n} = dir {{ f{n} is \"{n}\" :: u{n} }} @ h{n} skin h{n} = f{n}(<>) let v{n} = ${n}$"
            );
            session.client.edit(session.name, at(1_000, 0), at(1_001, 0), &text);
            assert!(has_error(&mut session.client, session.name));
        }
        session.memory("VmRSS")
    };
    let early = invent(0..1_000);
    report(
        "memory after 20,000 edits with new names",
        "MB",
        invent(1_000..20_000),
        early,
        "after 1,000",
    );
}

fn check_scaling() {
    let check = |lines| {
        let project = Project::new(&[("a.forest", &forest(lines))]);
        let runs = (0..5).map(|_| {
            let started = Instant::now();
            let mut command = Command::new(BINARY);
            let mut child = command
                .arg("check")
                .current_dir(&project.root)
                .stdout(Stdio::null())
                .spawn()
                .expect("iforest runs");
            let mut peak = 0.0;
            while child.try_wait().expect("it can be waited for").is_none() {
                peak = memory(child.id(), "VmHWM").unwrap_or(peak);
                std::thread::sleep(Duration::from_millis(1));
            }
            (started.elapsed().as_secs_f64() * 1e3, peak)
        });
        runs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("five runs")
    };
    let (small, large) = (check(20_000), check(200_000));
    report("check of 200,000 lines, time", "ms", large.0, small.0, "20,000 lines");
    report("check of 200,000 lines, memory", "MB", large.1, small.1, "20,000 lines");
}

fn main() {
    match std::env::var("TY") {
        Ok(ty) => beside_ty(&ty),
        Err(_) => println!("TY is not set, so there is no comparison with ty"),
    }
    in_a_long_file();
    in_a_large_workspace();
    requests();
    after_many_new_names();
    check_scaling();
}
