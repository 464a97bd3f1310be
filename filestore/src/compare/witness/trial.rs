//! Validates a filestore that is only in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;

use super::tree::Tree;
use crate::control::Control;
use crate::cost::Entry;
use crate::disk::{Overlay, State, bytes_of};
use crate::program::NodeId;
use crate::report::Reporter;
use crate::scaffold::packed::Member;
use crate::walk::sink::Sink;
use crate::walk::{Mode, run_over};
use crate::{Report, Spec};

const MAX_TIME: Duration = Duration::from_secs(2);
const EXAMPLES: usize = 8;

pub struct Trial {
    root: PathBuf,
    overlay: Arc<Overlay>,
}

impl Trial {
    /// Whatever the disk has at `root` is hidden, and left alone.
    pub fn new(tree: &Tree, root: &Path) -> Trial {
        let overlay = Overlay::default();
        for (path, member) in tree.members(root) {
            let state = match member {
                Member::Directory => State::Directory,
                Member::File(bytes) => State::File(bytes.to_vec()),
                Member::Link(target) => State::Link(target),
            };
            overlay.put(&path, &state);
        }
        Trial { root: root.to_owned(), overlay: Arc::new(overlay) }
    }

    /// Whether nothing was left out.
    fn run(&self, spec: &Spec, sink: &mut impl Sink) -> bool {
        let control = Control { max_time: Some(MAX_TIME), ..Control::default() };
        let (overlay, cursor) = (Some(self.overlay.clone()), spec.cursor(&self.root));
        run_over(overlay, &cursor, Mode::Validate, None, &control, sink).1.is_exact
    }

    pub fn validate(&self, spec: &Spec) -> Report {
        let mut reporter = Reporter::new(EXAMPLES, None);
        let is_complete = self.run(spec, &mut reporter);
        reporter.finish(is_complete)
    }

    /// The names on the way to a path, if it is in the filestore.
    pub fn names(&self, path: &Path) -> Option<Vec<Bytes>> {
        Some(path.strip_prefix(&self.root).ok()?.iter().map(|it| bytes_of(it.as_ref())).collect())
    }

    /// For each visit to a wanted node, the first entry that it reads.
    pub fn find(&self, spec: &Spec, wanted: &[NodeId]) -> Vec<Vec<Bytes>> {
        let mut finder = Finder { wanted, open: Vec::new(), paths: Vec::new() };
        self.run(spec, &mut finder);
        finder.paths.iter().filter_map(|path| self.names(path)).collect()
    }
}

struct Finder<'f> {
    wanted: &'f [NodeId],
    /// For each node on the way, whether it is wanted and has read nothing yet.
    open: Vec<bool>,
    paths: Vec<PathBuf>,
}

impl Sink for Finder<'_> {
    fn fork(&self) -> Self {
        Finder { wanted: self.wanted, open: self.open.clone(), paths: Vec::new() }
    }

    fn join(&mut self, fork: Self) {
        self.paths.extend(fork.paths);
    }

    fn entry(&mut self, entry: &Entry) {
        self.paths.extend(self.open.contains(&true).then(|| entry.path.to_owned()));
        self.open.fill(false);
    }

    fn enter(&mut self, _: usize, id: NodeId) {
        self.open.push(self.wanted.contains(&id));
    }

    fn leave(&mut self) {
        self.open.pop();
    }
}
