//! Answers an editor's questions about a filestore, reading as little of it as each allows.
//!
//! A question names a spec node by its origin. `seek` finds the places where the filestore has that
//! node. Whatever comes from the disk is made printable, and cut short.

mod contents;
mod entries;
mod explore;
mod faults;
mod seek;
mod show;
mod values;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::tree::Origin;
pub use entries::{Matches, Strays};
pub use explore::{Delay, Page, Row, RowKind, Tally};
pub use faults::{Faults, FileFaults, Mark};
pub use values::{Evaluated, Quote, Sample};

use crate::control::Control;
use crate::decode::decode;
use crate::disk::{Disk, Entry, Overlay, State};
use crate::walk::scout::{Scout, Spot, scouting};
use crate::{ContentHash, Cursor};

pub struct Inspector {
    cursor: Cursor,
    control: Control,
    overlay: Option<Arc<Overlay>>,
    /// The files that it has.
    unsaved: Vec<(PathBuf, ContentHash)>,
}

/// A file as an editor has it.
#[derive(Clone)]
pub struct Buffer {
    pub path: PathBuf,
    pub text: String,
    /// If not, and the file is no text, the editor has only guessed at it.
    pub is_edited: bool,
}

impl Inspector {
    /// Each question gets all that `control` allows, and sees `buffers` in the place of their files.
    pub fn new(cursor: Cursor, control: Control, buffers: &[Buffer]) -> Inspector {
        let (overlay, mut unsaved) = (Overlay::default(), Vec::new());
        for buffer in buffers {
            if let Some(bytes) = buffer.unsaved_bytes()
                && let Ok(real) = overlay.resolve(&buffer.path, true)
            {
                unsaved.push((real.clone(), ContentHash::of(&bytes)));
                overlay.put(&real, &State::File(bytes));
            }
        }
        Inspector {
            cursor,
            control,
            overlay: (!unsaved.is_empty()).then(|| Arc::new(overlay)),
            unsaved,
        }
    }

    pub fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    fn root(&self) -> Spot {
        Spot::new(self.cursor.node, self.cursor.place.clone())
    }

    fn scout<T>(&self, work: impl FnOnce(Scout) -> T) -> T {
        scouting(&self.cursor, &self.control, &self.overlay, work)
    }

    /// Works on the first `limit` places that have a node.
    fn at<T>(&self, origin: Origin, limit: usize, work: impl FnOnce(Scout, Vec<Spot>) -> T) -> T {
        self.scout(|scout| work(scout, seek::spots(scout, self.root(), &[origin], limit)))
    }
}

impl Buffer {
    /// What saving would write, in the file's own encoding. `None` if the disk has that already:
    /// editors drop byte-order marks and add last line ends without being asked.
    fn unsaved_bytes(&self) -> Option<Vec<u8>> {
        let (disk, text) = (Disk::default(), self.text.trim_start_matches('\u{FEFF}'));
        let stat = disk.expect(&self.path, Entry::File).ok();
        let saved = stat.and_then(|stat| disk.read(&self.path, &stat).ok());
        let as_utf8 = || text.as_bytes().to_vec();
        match saved.as_deref().map(decode) {
            Some(Ok(saved)) => {
                let added = text.strip_prefix(&*saved.text);
                let is_saved = added
                    .is_some_and(|it| it.is_empty() || !self.is_edited && it.trim().is_empty());
                (!is_saved).then(|| saved.encoding.encode(text).unwrap_or_else(|_| as_utf8()))
            }
            _ => self.is_edited.then(as_utf8),
        }
    }
}

/// The file on disk that is this entry, or is the archive around it.
pub fn file_holding(path: &Path) -> Option<&Path> {
    let (holder, metadata) = path.ancestors().find_map(|it| Some((it, it.metadata().ok()?)))?;
    metadata.is_file().then_some(holder)
}
