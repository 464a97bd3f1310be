//! What a spec asks of a filestore, as constraints on a feature tree.
//!
//! A variable stands for the node at one path. The literals `x[f]y` and `x[f]y?` for one `x` and `f`
//! share their `y`, so the rules that would equate them have nothing left to do. What remains is
//! which variables exist and of which kind they are. An option is a *scope*, whose literals hold if
//! its path exists. Every rule has one conclusion, so applying them all gives the smallest model.
//!
//! `absent` says that a variable does not exist. So does the fence of an `only`, of each feature
//! that none of its fields names.
//!
//! Whatever is not constant is left out. That can hide a clash, but never make one.

mod constant;
mod fence;
mod model;
mod solve;
#[cfg(test)]
mod tests;
mod translate;

use std::collections::BTreeMap;

use crate::Item;
use crate::hir::Bytes;
use crate::tree::Origin;
pub use model::{ModelEntry, ModelKind, smallest_model};
pub(crate) use solve::{Clash, ClashKind, Solution};
pub(crate) use translate::{Endless, for_checking};

pub(crate) type VariableId = usize;
pub(crate) type ScopeId = usize;

/// The node that the spec is loaded at.
const ROOT: VariableId = 0;
/// The scope of what holds in every filestore.
pub(crate) const REQUIRED: ScopeId = 0;

#[derive(Default)]
pub(crate) struct Constraints {
    variables: Vec<Variable>,
    /// Each after the one that encloses it.
    pub scopes: Vec<Scope>,
    pub endless: Vec<Endless>,
    /// What each use of a name in the definition itself means.
    pub name_uses: Vec<Item>,
    /// Each spec that reads a file, with where it stands.
    files: Vec<(VariableId, ScopeId, Origin)>,
}

#[derive(Default)]
struct Variable {
    place: Place,
    parent: Option<VariableId>,
    features: BTreeMap<Bytes, VariableId>,
    /// The options that ask whether it exists.
    watchers: Vec<ScopeId>,
}

#[derive(Clone, Default, PartialEq)]
enum Place {
    #[default]
    Root,
    Feature(Bytes),
    /// The parent of this variable, which has no known name in it.
    Above(VariableId),
    /// What a compressed file or an archive at this variable holds.
    Inside(VariableId),
    Absolute,
    Computed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact {
    Exists,
    Directory,
    Regular,
    /// It may dangle, so it says nothing of what files, directories and options find there.
    Link,
    Absent,
    /// Absent, because a closed directory does not name it.
    Fenced,
}

#[derive(Clone, Copy)]
pub(crate) struct Literal {
    pub variable: VariableId,
    pub fact: Fact,
    pub cause: Cause,
}

#[derive(Clone, Copy)]
pub(crate) struct Cause {
    /// The spec that asks for it, from its first `::`.
    pub origin: Origin,
    /// The same, or the spec in the definition itself that uses the name that it stands in.
    pub own: Origin,
    /// Its index in [`Constraints::name_uses`].
    pub name_use: Option<usize>,
    pub scope: ScopeId,
}

pub(crate) struct Scope {
    pub kind: ScopeKind,
    /// Its `scope` is the enclosing one.
    pub cause: Cause,
    /// Together they say that an option's path resolves.
    conditions: Vec<(VariableId, Fact)>,
    literals: Vec<Literal>,
    pub inner: Vec<ScopeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    Required,
    Option,
    /// One item of a comprehension that may have none.
    Item,
}

impl Scope {
    fn new(kind: ScopeKind, cause: Cause) -> Scope {
        Scope { kind, cause, conditions: Vec::new(), literals: Vec::new(), inner: Vec::new() }
    }
}

impl Constraints {
    fn fresh(&mut self, place: Place, parent: Option<VariableId>) -> VariableId {
        self.variables.push(Variable { place, parent, ..Variable::default() });
        self.variables.len() - 1
    }

    fn feature(&mut self, parent: VariableId, name: &[u8]) -> VariableId {
        if let Some(&known) = self.variables[parent].features.get(name) {
            return known;
        }
        let child = self.fresh(Place::Feature(name.into()), Some(parent));
        self.variables[parent].features.insert(name.into(), child);
        child
    }

    fn parent(&mut self, child: VariableId) -> VariableId {
        let variable = &self.variables[child];
        let own = (variable.place == Place::Absolute).then_some(child);
        variable.parent.or(own).unwrap_or_else(|| {
            let parent = self.fresh(Place::Above(child), None);
            self.variables[child].parent = Some(parent);
            parent
        })
    }

    /// Whether the variable is what a wrapper holds, and so has the wrapper's own path.
    pub fn is_inside(&self, variable: VariableId) -> bool {
        matches!(self.variables[variable].place, Place::Inside(_))
    }

    /// The variable's path, for messages. `…` stands for a part that is computed.
    pub fn path(&self, mut variable: VariableId) -> String {
        let mut parts = Vec::new();
        loop {
            let Variable { place, parent, .. } = &self.variables[variable];
            match (place, parent) {
                (Place::Feature(name), Some(parent)) => {
                    parts.push(String::from_utf8_lossy(name).escape_debug().to_string());
                    variable = *parent;
                }
                (Place::Above(child), _) => {
                    parts.push("..".into());
                    variable = *child;
                }
                (Place::Inside(file), _) => variable = *file,
                (anchor, _) => {
                    parts.extend(match anchor {
                        Place::Absolute => Some(if parts.is_empty() { "/" } else { "" }.into()),
                        Place::Computed => Some("…".into()),
                        _ => parts.is_empty().then(|| ".".into()),
                    });
                    parts.reverse();
                    return parts.join("/");
                }
            }
        }
    }
}
