//! Specs against real temporary directories.

mod archives;
mod compression;
mod directories;
mod editor;
#[cfg(unix)]
mod faults;
mod layouts;
mod loading;
#[cfg(unix)]
mod ocaml;
mod parameters;
#[cfg(unix)]
mod paths;
pub mod printing;
mod properties;

use std::fs;
use std::path::{Path, PathBuf};

use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::{Database, FileKind, Item};
use expect_test::Expect;
use proptest::test_runner::{Config, RngSeed};

use crate::cost::{Bytes, Files};
use crate::internal::printable;
use crate::{Cursor, Error, Loaded, Spec, Value};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2016), failure_persistence: None, ..Config::default() }
}

/// A directory that holds a filestore and its sources.
pub struct Store {
    _folder: tempfile::TempDir,
    pub root: PathBuf,
}

impl Store {
    pub fn new(files: &[(&str, &str)]) -> Store {
        let folder = tempfile::tempdir().unwrap();
        let store = Store { root: folder.path().canonicalize().unwrap(), _folder: folder };
        files.iter().for_each(|(name, text)| store.write(name, text));
        store
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// For the spec `main`. A source with a block is OCaml.
    pub fn cursor(&self, source: &str) -> Cursor {
        let file = self.root.join(if source.contains("[%%") { "a.ml" } else { "a.forest" });
        let spec = Spec::from_source(file, source, "main");
        spec.unwrap_or_else(|error| panic!("{error}\nin {source}")).cursor(&self.root)
    }

    /// The value, then each error with the place in the spec that it is against.
    pub fn show(&self, loaded: &Loaded) -> String {
        let mut text = show(&loaded.value) + "\n";
        for error in loaded.metadata.all_errors() {
            text += &format!(
                "{}: {error} @{}\n",
                error.kind.name(),
                error.spec.as_ref().unwrap().position
            );
        }
        text += if loaded.is_complete { "" } else { "(incomplete)\n" };
        text.replace(self.root.to_str().unwrap(), "")
    }

    /// What `validate` reports, with the warnings last.
    pub fn report(&self, source: &str) -> String {
        let report = self.cursor(source).validate();
        let errors = report.groups.iter().chain(&report.warnings).flat_map(|group| &group.first);
        let line = |error: &Error| {
            format!(
                "{}{}: {error}\n",
                if error.is_warning { "warning " } else { "" },
                error.kind.name()
            )
        };
        let text = errors.map(line).collect::<String>();
        text.replace(self.root.to_str().unwrap(), "")
            + if report.is_complete { "" } else { "(incomplete)\n" }
    }

    /// Loads all, sets some parts of the value, and stores it. Gives the refusals.
    pub fn edit(&self, source: &str, edits: &[(&str, Value)]) -> String {
        let cursor = self.cursor(source);
        let mut loaded = cursor.load_all();
        edits.iter().for_each(|(path, value)| _ = loaded.value.set(path, value.clone()).unwrap());
        let refusals = cursor.store(&loaded).err().map(|it| format!("{it}\n")).unwrap_or_default();
        refusals.replace(self.root.to_str().unwrap(), "")
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.root.join(name)).unwrap()
    }

    pub fn check(&self, source: &str, expect: Expect) {
        let cursor = self.cursor(source);
        let loaded = cursor.load();
        expect.assert_eq(&self.show(&loaded));
        if loaded.is_complete {
            printing::assert_prints_as_loaded(&cursor, &[]);
        }
    }
}

/// Files, bytes, and whether they are exact.
pub fn cost(cursor: &Cursor) -> (u64, u64, bool) {
    let cost = cursor.cost::<(Files, Bytes)>();
    (cost.value.0.0, cost.value.1.0, cost.is_exact)
}

/// A database with one source, errors and all, and its spec `name`.
pub fn item(db: &mut Database, path: &Path, source: &str, name: &str) -> Item {
    let file = db.set_file(path, FileKind::from_path(path).unwrap(), source);
    find_definition(db, file, Namespace::Spec, name).unwrap()
}

/// In OCaml's notation.
pub fn show(value: &Value) -> String {
    let all =
        |values: &[Value], separator| values.iter().map(show).collect::<Vec<_>>().join(separator);
    let fields = |fields: Vec<String>| format!("{{{}}}", fields.join("; "));
    match value {
        Value::Unit => "()".into(),
        Value::Bool(truth) => truth.to_string(),
        Value::Dictionary(all) => {
            fields(all.iter().map(|(key, it)| format!("{key:?} -> {}", show(it))).collect())
        }
        Value::Int(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::String(bytes) => format!("\"{}\"", printable(bytes)),
        Value::Tuple(parts) => format!("({})", all(parts, ", ")),
        Value::List(items) => format!("[{}]", all(items, "; ")),
        Value::Map(all) => fields(
            all.iter().map(|(key, it)| format!("{} -> {}", key.display(), show(it))).collect(),
        ),
        Value::Record(all) => {
            fields(all.iter().map(|(name, it)| format!("{name} = {}", show(it))).collect())
        }
        Value::Option(inner) => {
            inner.as_ref().map_or("None".into(), |it| format!("Some {}", show(it)))
        }
        Value::Variant(name, argument) => format!("{name} {}", show(argument)),
        Value::Cursor(cursor) => format!("<{}>", cursor.path().display()),
        Value::Unknown => "?".into(),
    }
}
