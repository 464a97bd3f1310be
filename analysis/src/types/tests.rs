mod data;
mod editor;
mod host;
mod limits;
mod messages;
mod pads;
mod valid;

use crate::diagnostics::Diagnostic;
use crate::fixture::Fixture;
use crate::problem::Code;

/// These specs are about types, so they need not describe a filestore that can exist.
fn found(text: &str) -> Vec<Diagnostic> {
    let mut all = Fixture::new(text).diagnostics();
    all.retain(|it| !matches!(it.code, Code::Unsatisfiable | Code::NoEffect));
    all
}

fn codes(text: &str) -> Vec<&'static str> {
    found(text).iter().map(|it| it.code.name()).collect()
}

#[track_caller]
fn is_fine(text: &str) {
    let found: Vec<String> = found(text).iter().map(|it| it.summary()).collect();
    assert_eq!(found, [""; 0], "in {text}");
}
