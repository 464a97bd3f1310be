mod editor;
mod host;
mod limits;
mod messages;
mod pads;
mod valid;

use crate::fixture::Fixture;

fn codes(text: &str) -> Vec<&'static str> {
    Fixture::new(text).diagnostics().iter().map(|it| it.code.name()).collect()
}

#[track_caller]
fn is_fine(text: &str) {
    let found: Vec<String> =
        Fixture::new(text).diagnostics().iter().map(|it| it.summary()).collect();
    assert_eq!(found, [""; 0], "in {text}");
}
