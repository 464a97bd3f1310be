//! A part of the new spec that the old one was not shown to imply, and where to look for a witness.

use std::rc::Rc;

use analysis::hir::{Name, Site};
use bytes::Bytes;
use serde_json::Value;

use super::symbol::{Place, Scope};
use super::term::{State, Term};
use crate::program::NodeId;
use crate::program::data::DataId;
use crate::text::printable;

/// How many ways to a witness one doubt keeps.
const MAX_LEADS: usize = 6;

#[derive(Clone)]
pub struct Doubt {
    /// `None` until the old spec says something of an entry above.
    pub old: Option<Site>,
    pub new: Site,
    /// The words before and after the path that it is about.
    pub words: (String, String),
    /// It is about this path from the entry.
    pub below: Option<String>,
    /// It is about the directory that the entry is in.
    pub is_about_parent: bool,
    /// It falls away if both specs find the same header in a table.
    pub is_about_header: bool,
    pub leads: Vec<Lead>,
}

#[derive(Clone, Default)]
pub struct Lead {
    /// From the entry up to the root.
    pub frames: Vec<Frame>,
    pub contents: Option<Contents>,
}

#[derive(Clone)]
pub struct Frame {
    /// How it is reached from the next one up.
    pub step: Move,
    pub state: State,
    pub place: Place,
    /// What the old spec asks of it.
    pub old: Rc<[Term]>,
}

#[derive(Clone)]
pub enum Move {
    Stay,
    Name { name: Bytes, is_example: bool, spelling: Spelling },
    Computed,
    Inside,
}

/// What becomes of the entries whose names differ only in letter case.
#[derive(Clone)]
pub enum Spelling {
    Ignored,
    /// There is no other.
    Sole,
    /// What was here goes to this name.
    MovedTo(Bytes),
    CopiedTo(Bytes),
}

/// What to try in a file.
#[derive(Clone, Default)]
pub struct Contents {
    /// The node of the new spec that is to reject it.
    pub reader: Option<(NodeId, Scope)>,
    /// To a value in a document, from the inside out. Each has the old type that it is a step into.
    pub way: Vec<(Key, DataId, Scope)>,
    /// The old type of that value.
    pub own: Option<(DataId, Scope)>,
    pub values: Vec<Value>,
    pub files: Vec<Vec<u8>>,
}

#[derive(Clone, PartialEq)]
pub enum Key {
    Field(Name),
    Item,
    Entry,
}

impl Doubt {
    /// `change` follows the path.
    pub fn new(new: Site, change: impl Into<String>) -> Doubt {
        let (words, leads) = ((String::new(), change.into()), vec![Lead::default()]);
        let (old, below, is_about_parent, is_about_header) = Default::default();
        Doubt { old, new, words, below, is_about_parent, is_about_header, leads }
    }

    pub fn at(self, old: Site) -> Doubt {
        Doubt { old: self.old.or(Some(old)), ..self }
    }

    pub fn contents(&mut self) -> impl Iterator<Item = &mut Contents> {
        self.leads.iter_mut().map(|it| it.contents.get_or_insert_default())
    }

    /// Says how its outermost entry is reached.
    pub fn after(mut self, step: &Move) -> Doubt {
        let outermost = self.leads.iter_mut().filter_map(|it| it.frames.last_mut());
        outermost.for_each(|frame| frame.step = step.clone());
        self
    }

    pub fn absorb(&mut self, other: Doubt) {
        self.leads.extend(other.leads);
        self.leads.truncate(MAX_LEADS);
    }

    /// The path from the root, with `*` for what is computed; and whether it is only an example.
    pub fn path(&self) -> (String, bool) {
        let frames = self.leads.iter().take(1).flat_map(|it| it.frames.iter().rev());
        let mut steps: Vec<_> = frames
            .filter_map(|frame| match &frame.step {
                Move::Name { name, is_example, .. } => Some((printable(name), *is_example)),
                Move::Computed => Some(("*".into(), false)),
                Move::Stay | Move::Inside => None,
            })
            .collect();
        steps.truncate(steps.len().saturating_sub(self.is_about_parent.into()));
        steps.extend(self.below.clone().map(|it| (it, false)));
        let is_example = steps.iter().any(|it| it.1);
        (Vec::from_iter(steps.into_iter().map(|it| it.0)).join("/"), is_example)
    }

    /// `root` is what to call the filestore itself.
    pub fn message(&self, root: &str) -> String {
        let (before, after) = &self.words;
        match self.path() {
            (path, _) if path.is_empty() => format!("{before}{root}{after}"),
            (path, true) => format!("{before}a path such as `{path}`{after}"),
            (path, false) => format!("{before}`{path}`{after}"),
        }
    }
}

/// Adds doubts to a list that has each once.
pub fn gather(all: &mut Vec<Doubt>, more: impl IntoIterator<Item = Doubt>) {
    for doubt in more {
        let is_same = |it: &&mut Doubt| it.new == doubt.new && it.words == doubt.words;
        match all.iter_mut().find(is_same) {
            Some(same) => same.absorb(doubt),
            None => all.push(doubt),
        }
    }
}
