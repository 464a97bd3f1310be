//! Applies the directory, simplification and clash rules until nothing changes.

use super::{Cause, Constraints, Fact, Literal, REQUIRED, ScopeId, ScopeKind, VariableId};

/// `reg(x) ∧ dir(x)`
#[derive(Clone, Copy)]
pub struct Clash {
    pub variable: VariableId,
    pub regular: Cause,
    pub directory: Cause,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub exists: bool,
    pub directory: Option<Cause>,
    pub regular: Option<Cause>,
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
        };
        if !is_new {
            return;
        }
        known.exists |= fact != Fact::Link;
        match fact {
            Fact::Directory => known.directory = Some(cause),
            Fact::Regular => known.regular = Some(cause),
            Fact::Exists | Fact::Link => {}
        }
        if let (Fact::Directory | Fact::Regular, Some(regular), Some(directory)) =
            (fact, known.regular, known.directory)
        {
            self.clashes.push(Clash { variable, regular, directory });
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
