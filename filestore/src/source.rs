//! The one place where sources are read from disk.

pub mod links;

use std::io;
use std::path::Path;

use analysis::{MAX_FILE_BYTES, Status};
use syntax::encoding::{Encoding, decode};

use crate::error::describe;

/// A source's text and encoding, or the status that says why there is none.
pub fn read(path: &Path) -> Result<(String, Encoding), Status> {
    let unreadable = |error: io::Error| Status::Unreadable(describe(&error));
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        // Opening a FIFO would block.
        let what = if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" };
        return Err(Status::Unreadable(what.into()));
    }
    if metadata.len() > MAX_FILE_BYTES as u64 {
        return Err(Status::TooLarge);
    }
    decode(&std::fs::read(path).map_err(unreadable)?)
        .map_err(|it| Status::Unreadable(it.to_string()))
}

/// For [`analysis::Database::load_imports`].
pub fn read_text(path: &Path) -> Result<String, Status> {
    read(path).map(|(text, _)| text)
}
