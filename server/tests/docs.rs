//! The manual's examples and links are true. `UPDATE_EXPECT=1` rewrites the `console` blocks' output.
//!
//! After a code block's language, `file=NAME` saves it in the page's scratch folder, and `gives=CODE`
//! says which diagnostic it shows. Any other iForest block must have no error. Each `$` line of a
//! `console` block is run in that folder, which has a copy of `examples` unless the page saves files.

#![cfg(unix)]

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use analysis::problem::Code;
use common::{BINARY, Project, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let docs =
        std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.extension() == Some("md".as_ref()))
        .chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn shell(project: &Project, command: &str) -> String {
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(&project.root);
    String::from_utf8(shell.env("PATH", path).env("NO_COLOR", "1").output().unwrap().stdout)
        .unwrap()
}

fn check_source(project: &Project, extension: &str, source: &str, wanted: Option<&str>) {
    let name = format!("snippet/example.{extension}");
    project.write(&name, source);
    let report = project.run(&["check", "--format", "json", &name]).json();
    let found = report["diagnostics"].as_array().unwrap().iter();
    let found = found.filter(|it| wanted.is_some() || it["severity"] == "error");
    assert_eq!(
        found.map(|it| it["code"].as_str().unwrap()).collect::<Vec<_>>(),
        Vec::from_iter(wanted),
        "{source}"
    );
    std::fs::remove_file(project.root.join(name)).unwrap();
}

/// The block as it should read.
fn run_block(project: &Project, info: &str, body: &str) -> String {
    let option = |key| info.split(' ').find_map(|word| word.strip_prefix(key));
    let extension = match info.split(' ').next().unwrap() {
        _ if let Some(name) = option("file=") => {
            project.write(name, body);
            return body.into();
        }
        "console" => {
            let commands = body.lines().filter_map(|line| line.strip_prefix("$ "));
            return commands
                .map(|command| format!("$ {command}\n{}", shell(project, command)))
                .collect();
        }
        "forest" => "forest",
        "forest-skin" => "skin",
        "forest-layout" => "layout",
        "ocaml" if body.contains("[%%") => "ml",
        _ => return body.into(),
    };
    check_source(project, extension, body, option("gives="));
    body.into()
}

#[test]
fn examples_do_what_the_manual_says() {
    for (path, text) in pages() {
        let project = Project::new(&[]);
        Command::new("cp")
            .arg("-R")
            .arg(repository().join("examples"))
            .arg(&project.root)
            .status()
            .unwrap();
        if text.contains("file=") {
            std::fs::remove_dir_all(project.root.join("examples")).unwrap();
        }
        let parts = text.split("\n```").enumerate().map(|(index, part)| match index % 2 {
            0 => part.to_owned(),
            _ => {
                let (info, body) = part.split_once('\n').unwrap();
                format!("{info}\n{}", run_block(&project, info, &format!("{body}\n")).trim_end())
            }
        });
        let actual = parts.collect::<Vec<_>>().join("\n```");
        expect_test::expect_file![path].assert_eq(&actual);
    }
}

#[test]
fn links_lead_somewhere() {
    for (path, text) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(path.parent().unwrap().join(target).exists(), "{target} in {}", path.display());
        }
    }
}

#[test]
fn every_code_is_explained() {
    let page = std::fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    for code in Code::ALL {
        assert!(page.contains(&format!("\n### {}\n", code.name())), "{}", code.name());
    }
}
