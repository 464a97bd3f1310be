//! Generating a module from `build.rs`.

use std::path::Path;

use analysis::Status;

use crate::error::describe;
use crate::generate::{Language, module};
use crate::spec::{checked, read};
use crate::text::{printable, printable_path};

/// For `build.rs`: writes the module for the source `file` to `output` in Cargo's `OUT_DIR`, and
/// tells Cargo to watch the source and all that it imports. An error in them fails the build, with
/// its place and its message.
///
/// ```no_run
/// filestore::typed::build("spec/swat.forest", "swat.rs");
/// ```
pub fn build(file: impl AsRef<Path>, output: impl AsRef<Path>) {
    if let Err(message) = write(file.as_ref(), output.as_ref()) {
        message.lines().for_each(|line| println!("cargo::error={}", printable(line.as_bytes())));
        // Cargo would not run the script again if it had succeeded and watched nothing.
        std::process::exit(1);
    }
}

fn write(path: &Path, output: &Path) -> Result<(), String> {
    let folder =
        std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set: call this from build.rs")?;
    let opened = read(path).and_then(|text| checked(path, &text));
    let (db, file) = opened.map_err(|error| error.to_string())?;

    let present = db.files().filter(|it| *it.status(&db) == Status::Present);
    let mut watched: Vec<&Path> = present.map(|it| it.path(&db).as_path()).collect();
    watched.sort();
    // As it was given too, since it may be a link.
    for path in [path].into_iter().chain(watched) {
        println!("cargo::rerun-if-changed={}", path.to_string_lossy().replace(['\n', '\r'], " "));
    }
    let text = module(&db, file, file.items(&db), Language::Rust)?;
    let output = Path::new(&folder).join(output);
    std::fs::write(&output, text)
        .map_err(|error| format!("cannot write {}: {}", printable_path(&output), describe(&error)))
}
