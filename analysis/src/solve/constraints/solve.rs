//! Applies the directory, simplification and clash rules until nothing changes.

use super::{Cause, Constraints, Fact, Literal, REQUIRED, ScopeId, ScopeKind, VariableId};

/// Two things that cannot both be so of one variable.
#[derive(Clone, Copy)]
pub struct Clash {
    pub variable: VariableId,
    pub kind: ClashKind,
    pub sides: [Cause; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClashKind {
    /// `reg(x) ∧ dir(x)`
    FileAndDirectory,
    /// It is there, and `absent`.
    Absent,
    /// It is there, in a closed directory that does not name it.
    Fenced,
}

impl ClashKind {
    /// The end of a sentence about the variable's path.
    pub fn describe(self) -> &'static str {
        match self {
            ClashKind::FileAndDirectory => "would have to be both a file and a directory",
            ClashKind::Absent => "would have to both exist and be absent",
            ClashKind::Fenced => "would have to exist in a closed directory that does not name it",
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub exists: bool,
    pub directory: Option<Cause>,
    pub regular: Option<Cause>,
    /// Its directory lists it, be it only as a link that dangles.
    listed: Option<Cause>,
    unlisted: Option<(ClashKind, Cause)>,
    has_clash: bool,
}

impl Known {
    fn clash(&self) -> Option<(ClashKind, [Cause; 2])> {
        let kinds = self.regular.zip(self.directory);
        let presence = self.listed.zip(self.unlisted);
        let presence = presence.map(|(listed, (kind, unlisted))| (kind, [listed, unlisted]));
        kinds.map(|sides| (ClashKind::FileAndDirectory, sides.into())).or(presence)
    }
}

/// What holds in every filestore that matches the spec and the assumptions made so far.
#[derive(Clone)]
pub struct Solution<'a> {
    pub(super) constraints: &'a Constraints,
    pub(super) known: Vec<Known>,
    /// For each scope, whether its literals hold.
    pub(super) holds: Vec<bool>,
    /// At most one for each variable.
    pub clashes: Vec<Clash>,
}

impl Constraints {
    pub fn solve(&self) -> Solution<'_> {
        let mut solution = Solution {
            constraints: self,
            known: vec![Known::default(); self.variables.len()],
            holds: vec![false; self.scopes.len()],
            clashes: Vec::new(),
        };
        solution.assume(REQUIRED);
        solution
    }

    /// Whether anything clashes with every option present and an item in every comprehension.
    pub fn can_clash(&self) -> bool {
        let mut solution = self.solve();
        (0..self.scopes.len()).for_each(|scope| solution.assume(scope));
        !solution.clashes.is_empty()
    }

    /// What a copy of a solution costs.
    pub fn size(&self) -> usize {
        self.variables.len() + self.scopes.len()
    }
}

impl Solution<'_> {
    /// Adds that an option is present, or that a comprehension has an item.
    pub fn assume(&mut self, scope: ScopeId) {
        let mut pending = Vec::new();
        self.enter(scope, &mut pending);

        let mut next = 0;
        while let Some(&literal) = pending.get(next) {
            next += 1;
            self.add(literal, &mut pending);
        }
    }

    fn enter(&mut self, id: ScopeId, pending: &mut Vec<Literal>) {
        if std::mem::replace(&mut self.holds[id], true) {
            return;
        }
        let scope = &self.constraints.scopes[id];
        pending.extend(&scope.literals);
        for &inner in &scope.inner {
            syntax::with_stack(|| self.enter_if_present(inner, pending));
        }
    }

    /// `x[f]y? ∧ x[f]z ⇒ y = z`: what an option says of its node now holds.
    fn enter_if_present(&mut self, id: ScopeId, pending: &mut Vec<Literal>) {
        let scope = &self.constraints.scopes[id];
        let is_met = |&(variable, fact): &(VariableId, Fact)| match fact {
            Fact::Directory => self.known[variable].directory.is_some(),
            _ => self.known[variable].exists,
        };
        if scope.kind == ScopeKind::Option
            && self.holds[scope.cause.scope]
            && scope.conditions.iter().all(is_met)
        {
            self.enter(id, pending);
        }
    }

    fn add(&mut self, Literal { variable, fact, cause }: Literal, pending: &mut Vec<Literal>) {
        let known = &mut self.known[variable];
        let is_new = match fact {
            Fact::Exists => !known.exists,
            Fact::Directory => known.directory.is_none(),
            Fact::Regular => known.regular.is_none(),
            Fact::Link => true,
            Fact::Absent | Fact::Fenced => known.unlisted.is_none(),
        };
        if !is_new {
            return;
        }
        let is_positive = !matches!(fact, Fact::Absent | Fact::Fenced);
        known.exists |= is_positive && fact != Fact::Link;
        known.listed = known.listed.or(is_positive.then_some(cause));
        match fact {
            Fact::Directory => known.directory = Some(cause),
            Fact::Regular => known.regular = Some(cause),
            Fact::Absent => known.unlisted = Some((ClashKind::Absent, cause)),
            Fact::Fenced => known.unlisted = Some((ClashKind::Fenced, cause)),
            Fact::Exists | Fact::Link => {}
        }
        if let Some((kind, sides)) = known.clash().filter(|_| !known.has_clash) {
            known.has_clash = true;
            self.clashes.push(Clash { variable, kind, sides });
        }
        if !is_positive {
            return;
        }
        let node = &self.constraints.variables[variable];
        // `x[f]y ⇒ dir(x)`
        pending.extend(node.parent.map(|variable| Literal {
            variable,
            fact: Fact::Directory,
            cause,
        }));
        for &watcher in &node.watchers {
            self.enter_if_present(watcher, pending);
        }
    }
}
