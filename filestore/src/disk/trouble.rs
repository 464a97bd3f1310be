//! Why an entry cannot be used.

use std::io;

use crate::ErrorKind;
use crate::error::describe;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{1}")]
pub struct Trouble(pub ErrorKind, pub String);

impl Trouble {
    /// The one that an error carries through readers that know nothing of it.
    pub(super) fn carried_by(error: &io::Error) -> Option<Trouble> {
        error.get_ref()?.downcast_ref().cloned()
    }
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Trouble {
        Trouble::carried_by(&error).unwrap_or_else(|| match error.kind() {
            io::ErrorKind::NotFound => {
                Trouble(ErrorKind::Missing, "it vanished while it was being read".into())
            }
            io::ErrorKind::OutOfMemory => {
                Trouble(ErrorKind::Limit, "it is too large for the memory that is free".into())
            }
            _ => Trouble(ErrorKind::Unreadable, format!("it cannot be read: {}", describe(&error))),
        })
    }
}

impl From<Trouble> for io::Error {
    fn from(trouble: Trouble) -> io::Error {
        io::Error::other(trouble)
    }
}

pub fn means_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidFilename | InvalidInput)
}
