//! What a spec asks of one entry, and what that entry can be.

use std::rc::Rc;
use std::sync::Arc;

use analysis::Item;
use analysis::hir::Site;
use bytes::Bytes;

use super::symbol::{Digest, Place, Scope, Symbol, digest};
use crate::pattern::PathPattern;
use crate::program::NodeId;

/// What a path leads to, through links.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Nothing,
    File,
    Directory,
    /// Links go round in a circle, so it cannot even be told that nothing is there.
    Cycle,
}

/// Devices, sockets and FIFOs need none: a spec that takes one takes a file and an empty directory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    pub target: Target,
    pub is_link: bool,
}

impl State {
    pub const ABSENT: State = State { target: Target::Nothing, is_link: false };
    pub const FILE: State = State { target: Target::File, is_link: false };
    pub const DIRECTORY: State = State { target: Target::Directory, is_link: false };
    /// The way to it leads into a cycle.
    pub const UNREACHABLE: State = State { target: Target::Cycle, is_link: false };
    /// Of an entry of a directory, the plainest first.
    pub const ALL: &[State] = &[
        State::ABSENT,
        State::FILE,
        State::DIRECTORY,
        State { target: Target::File, is_link: true },
        State { target: Target::Directory, is_link: true },
        State { target: Target::Nothing, is_link: true },
        State { target: Target::Cycle, is_link: true },
    ];
    pub const PRESENT: &[State] = State::ALL.split_at(1).1;

    /// That of an entry which it does not have.
    pub fn below(self) -> State {
        if self.target == Target::Cycle { State::UNREACHABLE } else { State::ABSENT }
    }

    pub fn noun(self) -> &'static str {
        match (self.target, self.is_link) {
            (Target::Nothing, false) => "absent",
            (Target::File, false) => "a file",
            (Target::Directory, false) => "a directory",
            (Target::Nothing, true) => "a link that leads nowhere",
            (Target::Cycle, true) => "a link in a cycle",
            (Target::Cycle, false) => "behind a cycle of links",
            (Target::File, true) => "a link to a file",
            (Target::Directory, true) => "a link to a directory",
        }
    }
}

#[derive(Clone)]
pub struct Term {
    pub what: What,
    pub scope: Scope,
    pub site: Site,
    /// The recursive definitions that were entered since the last step down from a directory.
    pub entered: Vec<Item>,
}

#[derive(Clone)]
pub enum What {
    Node(NodeId),
    /// The rest of a constant path.
    Below {
        names: Rc<[Bytes]>,
        is_nocase: bool,
        inner: NodeId,
    },
    /// A comprehension, from one of its clauses on.
    Clauses {
        list: NodeId,
        next: usize,
    },
    /// If the entry exists, a pattern has reached it.
    Reached(Search, Reach),
    /// The guards of a comprehension whose pattern has matched the entry, from one of them on.
    Matched {
        search: Search,
        next: usize,
        item: Symbol,
    },
    /// `only` does not allow the entry. The old spec has a name for it, or has none.
    Stray {
        is_named: bool,
    },
}

/// A `matches` whose comprehension says something of each entry that it finds, and of no other.
#[derive(Clone)]
pub struct Search {
    pub list: NodeId,
    /// The index of its clause.
    pub clause: usize,
    pub pattern: Arc<PathPattern>,
    /// The directory where it starts.
    pub base: (Place, State),
    /// No expression sees what it finds, so it is the same wherever it starts.
    pub is_blind: bool,
    /// Of the path so far.
    pub is_utf8: bool,
}

#[derive(Clone)]
pub struct Reach {
    /// The steps of the pattern that come next.
    pub steps: Vec<usize>,
    /// And those that do if the entry is a directory and no link.
    pub if_plain: Vec<usize>,
    /// Its name, if it is directly in the base.
    pub name: Option<Symbol>,
}

impl Term {
    pub fn new(what: What, scope: Scope, site: Site) -> Term {
        Term { what, scope, site, entered: Vec::new() }
    }

    pub fn with(&self, what: What, scope: Scope) -> Term {
        Term { what, scope, ..self.clone() }
    }

    /// Which part of the spec it is, whatever the values.
    pub fn shape(&self) -> Digest {
        let own = match &self.what {
            What::Node(id) => digest(("node", id)),
            What::Below { names, is_nocase, inner } => digest((names, is_nocase, inner)),
            What::Clauses { list, next } => digest(("clauses", list, next)),
            What::Reached(search, it) => {
                digest((search.list, search.is_utf8, &it.steps, &it.if_plain))
            }
            What::Matched { search, next, .. } => digest((search.list, search.is_utf8, next)),
            What::Stray { is_named } => digest((is_named, self.site)),
        };
        digest((own, &self.entered))
    }

    /// Of all that it knows beside its shape.
    pub fn surroundings(&self) -> Digest {
        let found = match &self.what {
            What::Reached(search, it) => Some((search.base, it.name.as_ref().map(Symbol::digest))),
            What::Matched { search, item, .. } => Some((search.base, Some(item.digest()))),
            _ => None,
        };
        digest((self.scope.digest(), found))
    }

    /// Whether it asks the same of an entry wherever that is.
    pub fn is_placeless(&self) -> bool {
        self.scope.is_placeless()
            && match &self.what {
                What::Reached(search, _) | What::Matched { search, .. } => search.is_blind,
                _ => true,
            }
    }

    /// As [`Scope::generalised`].
    pub fn generalised(&self, seen: &mut Vec<Digest>) -> Term {
        let mut term = self.with(self.what.clone(), self.scope.generalised(seen));
        let (search, item) = match &mut term.what {
            What::Reached(search, reach) => (search, reach.name.as_mut()),
            What::Matched { search, item, .. } => (search, Some(item)),
            _ => return term,
        };
        if search.is_blind {
            return term;
        }
        let base = Symbol::Opaque(digest(search.base.0)).generalised(seen);
        search.base.0 = search.base.0.anywhere().then(base.digest());
        item.into_iter().for_each(|item| *item = item.generalised(seen));
        term
    }
}
