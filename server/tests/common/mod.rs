//! A scratch folder, and the built binary run in it.

// Each test file uses its own part of this.
#![allow(dead_code)]

pub mod client;

use std::path::{Path, PathBuf};
use std::process::Command;

use filestore::internal::{links, printable_path};

pub const BINARY: &str = env!("CARGO_BIN_EXE_iforest");

pub const SPEC: &str = r#"import "lazy.skin"
d = dir {
  index is "index.txt" :: file;
  data is ["data" :: f :: file | f <- $lines index$]
}
d1 = d @ d1Skin
"#;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub struct Project {
    _folder: tempfile::TempDir,
    pub root: PathBuf,
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Both outputs and the status, for a snapshot.
    pub fn all(&self) -> String {
        format!("{}{}[status {}]\n", self.stderr, self.stdout, self.status)
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not JSON: {}", self.all()))
    }
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let folder = tempfile::Builder::new().prefix("iforest").tempdir().unwrap();
        // As the program prints it, with `/` on every system.
        let root = printable_path(&links::real(folder.path())).into();
        let project = Project { root, _folder: folder };
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// The paper's running example, with its store.
    pub fn example() -> Project {
        Project::new(&[
            ("a.forest", SPEC),
            ("lazy.skin", "d1Skin = {_, [<>]}\n"),
            ("store/index.txt", "a.txt\nb.txt"),
            ("store/data/a.txt", "Hello"),
            ("store/data/b.txt", "World!"),
        ])
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.root.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.root.join(name)).unwrap()
    }

    pub fn run(&self, args: &[&str]) -> Run {
        run_in(&self.root, args)
    }
}

pub fn run_in(folder: &Path, args: &[&str]) -> Run {
    let output =
        Command::new(BINARY).args(args).current_dir(folder).env("NO_COLOR", "1").output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}
