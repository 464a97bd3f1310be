//! Where a node is visited: its path, its environment and the recursion around it.

use std::path::Path;
use std::sync::Arc;

use analysis::Item;
use analysis::hir::Facet;

use crate::disk::{Disk, Identity};
use crate::eval::{Env, Val, Variable};
use crate::program::{Field, NodeId};

#[derive(Clone)]
pub struct Place {
    pub path: Arc<Path>,
    pub env: Env,
    pub ground: Ground,
    /// The delayed fields that `env` has as [`Val::Pending`], innermost first.
    pending: Option<Arc<Pending>>,
    level: Option<Arc<Level>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    Firm,
    /// Inside a directory that was reported as missing or wrong.
    Lost,
    /// There is no path, so nodes have their defaults and the disk is left alone.
    Nowhere,
}

/// A field that only delayed nodes need, and that was not loaded in full.
pub struct Pending {
    pub variable: Variable,
    pub node: NodeId,
    pub place: Place,
}

/// One entry into a recursive definition.
pub struct Level {
    def: Item,
    pub body: NodeId,
    pub path: Arc<Path>,
    /// `None` if the path leads nowhere.
    pub identity: Option<Identity>,
    outer: Option<Arc<Level>>,
}

impl Place {
    pub fn at(root: &Path) -> Place {
        let root = std::path::absolute(root).unwrap_or_else(|_| root.to_owned());
        let path = Disk::default().join(Path::new(""), &root).into();
        Place { path, env: Env::default(), ground: Ground::Firm, pending: None, level: None }
    }

    pub fn on(&self, ground: Ground) -> Place {
        Place { ground, ..self.clone() }
    }

    pub fn with_env(&self, env: Env) -> Place {
        Place { env, ..self.at_path(self.path.clone(), self.ground) }
    }

    pub fn at_path(&self, path: Arc<Path>, ground: Ground) -> Place {
        let (pending, level) = (self.pending.clone(), self.level.clone());
        Place { path, env: self.env.clone(), ground, pending, level }
    }

    /// Leaves a field to be loaded by the cursors that need it.
    pub fn postpone(&mut self, field: &Field) {
        let Field { variable, node, .. } = *field;
        self.pending = Some(Arc::new(Pending { variable, node, place: self.clone() }));
        self.env = self.env.with(variable.binder, Facet::Value, Val::Pending);
    }

    /// The fields that are still to be loaded, innermost first.
    pub fn pending(&self) -> impl Iterator<Item = &Arc<Pending>> {
        let all = std::iter::successors(self.pending.as_ref(), |it| it.place.pending.as_ref());
        all.filter(|it| {
            matches!(self.env.get(it.variable.binder, Facet::Value), Some(Val::Pending))
        })
    }

    /// For a definition's body, which sees no variable from outside.
    pub fn in_definition(&self, recursion: Option<(Item, NodeId, Option<Identity>)>) -> Place {
        let mut place = Place { pending: None, ..self.with_env(Env::default()) };
        if let Some((def, body, identity)) = recursion {
            let (path, outer) = (self.path.clone(), self.level.clone());
            place.level = Some(Arc::new(Level { def, body, path, identity, outer }));
        }
        place
    }

    /// The entries into `def` around this place, nearest first.
    pub fn levels(&self, def: Item) -> impl Iterator<Item = &Level> {
        let all = std::iter::successors(self.level.as_deref(), |level| level.outer.as_deref());
        all.filter(move |level| level.def == def)
    }

    pub fn is_nowhere(&self) -> bool {
        self.ground == Ground::Nowhere
    }

    /// The body of a recursive definition around this place.
    pub fn body_of(&self, def: Item) -> Option<NodeId> {
        Some(self.levels(def).next()?.body)
    }
}
