//! Where a node is visited: its path, its environment and the recursion around it.

use std::path::Path;
use std::sync::Arc;

use analysis::Item;
use analysis::hir::Facet;

use super::Fence;
use crate::disk::{Disk, Identity, Mount};
use crate::eval::{Code, Env, Val, Variable};
use crate::memory::Trace;
use crate::program::NodeId;

#[derive(Clone)]
pub struct Place {
    pub path: Arc<Path>,
    pub env: Env,
    pub ground: Ground,
    /// The innermost compressed file or archive that the path has entered.
    pub mount: Option<Arc<Mount>>,
    /// While the path is that of a closed directory whose fields are being visited.
    pub fence: Option<Arc<Fence>>,
    /// Where what is looked at is noted, if results are kept for a later run.
    pub trace: Option<Arc<Trace>>,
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

/// A field that only delayed nodes need, and that was not loaded in full; or a `let` that needs one.
pub struct Pending {
    pub variable: Variable,
    pub origin: Origin,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub enum Origin {
    Field(NodeId),
    Let(Code),
}

/// One entry into a recursive definition.
pub struct Level {
    def: Item,
    pub body: NodeId,
    pub path: Arc<Path>,
    /// `None` if the path leads nowhere.
    pub identity: Option<Identity>,
    pub arguments: Env,
    outer: Option<Arc<Level>>,
}

impl Place {
    pub fn at(root: &Path) -> Place {
        let root = std::path::absolute(root).unwrap_or_else(|_| root.to_owned());
        let path = Disk::default().join(Path::new(""), &root).into();
        let (env, mount, fence, trace, pending, level) = Default::default();
        Place { path, env, ground: Ground::Firm, mount, fence, trace, pending, level }
    }

    pub fn on(&self, ground: Ground) -> Place {
        Place { ground, ..self.clone() }
    }

    pub fn with_env(&self, env: Env) -> Place {
        Place { env, fence: self.fence.clone(), ..self.at_path(self.path.clone(), self.ground) }
    }

    pub fn at_path(&self, path: Arc<Path>, ground: Ground) -> Place {
        let (pending, level) = (self.pending.clone(), self.level.clone());
        let (env, mount) = (self.env.clone(), self.mount.clone());
        Place { path, env, ground, mount, fence: None, trace: self.trace.clone(), pending, level }
    }

    /// For a cursor, which outlives the visit of its directory.
    pub fn unfenced(&self) -> Place {
        self.at_path(self.path.clone(), self.ground)
    }

    /// Notes that the names which a node claims are not known.
    pub fn give_up_names(&self) {
        self.fence.iter().for_each(|fence| fence.give_up());
    }

    /// Leaves a value to be loaded by the cursors that need it.
    pub fn postpone(&mut self, variable: Variable, origin: Origin) {
        self.pending = Some(Arc::new(Pending { variable, origin, place: self.unfenced() }));
        self.env = self.env.with(variable.binder, Facet::Value, Val::Pending);
    }

    /// The fields that are still to be loaded, innermost first.
    pub fn pending(&self) -> impl Iterator<Item = &Arc<Pending>> {
        let all = std::iter::successors(self.pending.as_ref(), |it| it.place.pending.as_ref());
        all.filter(|it| {
            matches!(self.env.get(it.variable.binder, Facet::Value), Some(Val::Pending))
        })
    }

    /// For a definition's body, which sees no variable but its parameters.
    pub fn in_definition(&self, arguments: Env) -> Place {
        Place { pending: None, ..self.with_env(arguments) }
    }

    /// Notes that this place, which is in the definition, starts a level of its recursion.
    pub fn on_level(mut self, def: Item, body: NodeId, identity: Option<Identity>) -> Place {
        let (path, arguments, outer) = (self.path.clone(), self.env.clone(), self.level.take());
        self.level = Some(Arc::new(Level { def, body, path, identity, arguments, outer }));
        self
    }

    /// The entries into `def` around this place, nearest first.
    pub fn levels(&self, def: Item) -> impl Iterator<Item = &Level> {
        self.all_levels().filter(move |level| level.def == def)
    }

    pub fn all_levels(&self) -> impl Iterator<Item = &Level> {
        std::iter::successors(self.level.as_deref(), |level| level.outer.as_deref())
    }

    pub fn is_nowhere(&self) -> bool {
        self.ground == Ground::Nowhere
    }

    /// The body of a recursive definition around this place.
    pub fn body_of(&self, def: Item) -> Option<NodeId> {
        Some(self.levels(def).next()?.body)
    }
}
