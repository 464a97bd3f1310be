//! Why an expression has no value.

use crate::ErrorKind;

pub type Outcome<T> = Result<T, Fault>;

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It needs host code, or the run was stopped. This is not an error.
    Unknown,
    /// A value is not what is named here.
    Type(&'static str),
    Failed(String),
    /// It used up what is named here.
    Exhausted(&'static str),
}

impl Fault {
    /// The error to report, if it is one.
    pub fn describe(&self) -> Option<(ErrorKind, String)> {
        let failed = |why| (ErrorKind::Expression, format!("the expression failed: {why}"));
        match self {
            Fault::Unknown => None,
            Fault::Type(expected) => Some(failed(format!("expected {expected}"))),
            Fault::Failed(why) => Some(failed(why.clone())),
            Fault::Exhausted(what) => Some((
                ErrorKind::Limit,
                format!("the expression ran out of {what}: check that its recursion ends"),
            )),
        }
    }
}
