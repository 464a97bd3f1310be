//! The keys of a document's maps in the JSON of `load`, where a few keys are tags.

use std::borrow::Cow;

/// An object with only one of these keys stands for what plain JSON cannot hold.
pub const TAGS: [&str; 6] = ["$some", "$cursor", "$unknown", "$latin1", "$int", "$float"];
const PREFIX: &str = "$key:";

pub fn escaped(key: &str) -> Cow<'_, str> {
    if TAGS.contains(&key) || key.starts_with(PREFIX) {
        format!("{PREFIX}{key}").into()
    } else {
        key.into()
    }
}

pub fn unescaped(key: &str) -> &str {
    key.strip_prefix(PREFIX).unwrap_or(key)
}
