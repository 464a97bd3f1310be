//! Spare copies of files whose text moves to another name while they are overwritten. A store that
//! is interrupted in a ring of renames needs them to finish.

use std::path::{Path, PathBuf};

use crate::ContentHash;
use crate::disk::{STAGING_PREFIX, is_staging};

/// A spare copy is named as a staging file of this process, which does not exist.
const PROCESS: &str = "0-";

/// Where the copy of the file at `real` lies, if it held bytes with this hash.
pub fn path_for(real: &Path, hash: ContentHash) -> PathBuf {
    real.with_file_name(format!("{STAGING_PREFIX}{PROCESS}{}", hash.0 as usize))
}

pub fn is_spare(name: &[u8]) -> bool {
    is_staging(name) && name[STAGING_PREFIX.len()..].starts_with(PROCESS.as_bytes())
}
