//! What is wrong with a part of a value, and the way to it.

use std::path::Path;

use crate::text::{printable, printable_path};

/// What is wrong with a part of a value. Its path grows as it is passed outwards.
#[derive(Debug)]
pub struct Misfit {
    /// Innermost first.
    steps: Vec<String>,
    pub message: String,
}

impl Misfit {
    pub fn new(message: impl Into<String>) -> Misfit {
        Misfit { steps: Vec::new(), message: message.into() }
    }

    pub fn under(mut self, step: Step) -> Misfit {
        self.steps.push(step.to_string());
        self
    }

    /// Such as `.rows[3].depth`.
    pub fn path(&self) -> String {
        self.steps.iter().rev().map(String::as_str).collect()
    }
}

/// From a value to a part of it. It prints as in `jq`.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Field(&'a str),
    Index(usize),
    Key(&'a Path),
    /// Of a data type's `map`.
    Entry(&'a str),
}

impl std::fmt::Display for Step<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Step::Field(name) => write!(f, ".{name}"),
            Step::Entry(key) => write!(f, "[\"{}\"]", printable(key.as_bytes())),
            Step::Index(index) => write!(f, "[{index}]"),
            Step::Key(path) => write!(f, "[\"{}\"]", printable_path(path)),
        }
    }
}
