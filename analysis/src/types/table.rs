//! Types as a graph, with unification and generalisation. Every walk spends from one budget.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use syntax::with_stack;

use super::described::{Member, Side, Source};
use crate::hir::Site;
use crate::{Db, Item};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

/// The type of what is not understood, or is reported elsewhere. It agrees with every type.
pub const UNKNOWN: Ty = Ty(0);

/// How many steps inferring one definition may take, beyond what its size allows.
pub const MAX_STEPS: usize = 1_000_000;

/// The level of a variable that each use of a `let` replaces.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Con {
    Unit,
    Bool,
    Int,
    Float,
    Char,
    String,
    /// Another name for `string`.
    Filepath,
    Kind,
    FileInfo,
    PadsRegex,
    StrRegex,
    /// What ends a PADS string or list: it agrees with `int` and with `pads_re`.
    Extent,
    List,
    Option,
    PathMap,
    Map,
    Set,
    Md,
    PadsMd,
    /// These two exist only in the code of OCaml Forest.
    Cursor,
    Span,
    Tuple,
    Arrow,
    /// `n_rep` or `n_md`, expanded only when it has to be.
    Alias(Item, Side),
    /// Two records are one type if their fields are.
    Record(Source),
    Variant(Source),
}

pub type Arguments = SmallVec<[Ty; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Unknown,
    /// `level` counts the `let`s around the outermost place that can see it.
    Variable {
        level: u32,
    },
    Link(Ty),
    Apply(Con, Arguments),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    Different,
    ContainsItself,
}

pub struct Table<'db> {
    pub db: &'db Db,
    /// The item being inferred, which is read even if it is broken.
    pub home: Item,
    pub level: u32,
    pub steps: usize,
    nodes: Vec<Node>,
    pub described: FxHashMap<Source, Ty>,
    /// Empty unless types are to be as OCaml Forest has them.
    pub cursors: FxHashMap<Site, bool>,
    pub members: FxHashMap<Con, Rc<[Member]>>,
}

impl<'db> Table<'db> {
    pub fn new(db: &'db Db, home: Item) -> Table<'db> {
        let (described, cursors, members) = Default::default();
        let nodes = vec![Node::Unknown];
        Table { db, home, level: 0, steps: MAX_STEPS, nodes, described, cursors, members }
    }

    /// Once this gives `false`, every type agrees with every other.
    pub fn spend(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.fresh_at(self.level)
    }

    pub fn fresh_at(&mut self, level: u32) -> Ty {
        self.add(Node::Variable { level })
    }

    pub fn apply(&mut self, con: Con, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        self.add(Node::Apply(con, arguments.into_iter().collect()))
    }

    pub fn simple(&mut self, con: Con) -> Ty {
        self.apply(con, [])
    }

    /// A record or variant, with a fresh argument if it takes one.
    pub fn any(&mut self, con: Con) -> Ty {
        let argument = matches!(con, Con::Option | Con::Md | Con::PadsMd).then(|| self.fresh());
        self.apply(con, argument)
    }

    /// Follows what variables were bound to.
    pub fn find(&mut self, ty: Ty) -> Ty {
        let mut end = ty;
        while let Node::Link(next) = self.nodes[end.0 as usize] {
            end = next;
        }
        let mut at = ty;
        while let Node::Link(next) = &mut self.nodes[at.0 as usize] {
            at = std::mem::replace(next, end);
        }
        end
    }

    /// Never a link.
    pub fn node(&mut self, ty: Ty) -> Node {
        let ty = self.find(ty);
        self.nodes[ty.0 as usize].clone()
    }

    /// What an alias stands for, one step on.
    pub fn unalias(&mut self, ty: Ty) -> Option<Ty> {
        match self.node(ty) {
            Node::Apply(Con::Alias(item, side), _) => Some(self.definition(item, side)),
            Node::Apply(Con::Filepath, _) => Some(self.simple(Con::String)),
            _ => None,
        }
    }

    /// The same type, with no alias at its top.
    pub fn expand(&mut self, mut ty: Ty) -> Ty {
        while let Some(next) = self.unalias(ty) {
            ty = next;
        }
        self.find(ty)
    }

    /// Neither a link nor an alias.
    pub fn head(&mut self, ty: Ty) -> Node {
        let ty = self.expand(ty);
        self.node(ty)
    }

    pub fn con(&mut self, ty: Ty) -> Option<Con> {
        match self.head(ty) {
            Node::Apply(con, _) => Some(con),
            _ => None,
        }
    }

    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.unify_assuming(left, right, &mut FxHashSet::default())
    }

    /// Makes what is still open in `ty` unknown, so that one mistake causes no second error.
    pub fn forget(&mut self, ty: Ty) {
        for variable in self.variables(ty) {
            self.nodes[variable.0 as usize] = Node::Link(UNKNOWN);
        }
    }

    /// A pair that was met before counts as equal, which ends recursive and shared types.
    fn unify_assuming(
        &mut self,
        left: Ty,
        right: Ty,
        met: &mut FxHashSet<(Ty, Ty)>,
    ) -> Result<(), Clash> {
        let (left, right) = (self.find(left), self.find(right));
        if left == right || !self.spend() {
            return Ok(());
        }
        let pairs: SmallVec<[(Ty, Ty); 2]> = match (self.node(left), self.node(right)) {
            (Node::Variable { level }, _) => return self.bind(left, level, right),
            (_, Node::Variable { level }) => return self.bind(right, level, left),
            (Node::Apply(a, parts), Node::Apply(b, _)) if a == b && parts.is_empty() => {
                return Ok(());
            }
            (Node::Apply(Con::Extent, _), Node::Apply(Con::Int | Con::PadsRegex, _))
            | (Node::Apply(Con::Int | Con::PadsRegex, _), Node::Apply(Con::Extent, _)) => {
                return Ok(());
            }
            (Node::Apply(..), Node::Apply(..)) if !met.insert((left, right)) => return Ok(()),
            (Node::Apply(a, lefts), Node::Apply(b, rights)) => {
                if let Some(left) = self.unalias(left) {
                    smallvec::smallvec![(left, right)]
                } else if let Some(right) = self.unalias(right) {
                    smallvec::smallvec![(left, right)]
                } else if matches!((a, b), (Con::Record(_), Con::Record(_))) {
                    self.paired_fields(left, right).ok_or(Clash::Different)?
                } else if a == b && lefts.len() == rights.len() {
                    lefts.into_iter().zip(rights).collect()
                } else {
                    return Err(Clash::Different);
                }
            }
            _ => {
                self.forget(if left == UNKNOWN { right } else { left });
                return Ok(());
            }
        };
        with_stack(|| pairs.into_iter().try_for_each(|(a, b)| self.unify_assuming(a, b, met)))
    }

    fn paired_fields(&mut self, left: Ty, right: Ty) -> Option<SmallVec<[(Ty, Ty); 2]>> {
        let (lefts, rights) = (self.members(left), self.members(right));
        let pair = |(a, b): (&Member, &Member)| a.ty.zip(b.ty).filter(|_| a.name == b.name);
        (lefts.len() == rights.len()).then(|| lefts.iter().zip(&*rights).map(pair).collect())?
    }

    fn bind(&mut self, variable: Ty, level: u32, ty: Ty) -> Result<(), Clash> {
        let inside = self.variables(ty);
        if inside.contains(&variable) {
            return Err(Clash::ContainsItself);
        }
        inside.into_iter().for_each(|other| self.cap_level(other, level));
        // With no steps left the search above was cut short, and a link might close a cycle.
        self.nodes[variable.0 as usize] = Node::Link(if self.steps > 0 { ty } else { UNKNOWN });
        Ok(())
    }

    fn cap_level(&mut self, variable: Ty, cap: u32) {
        if let Node::Variable { level } = &mut self.nodes[variable.0 as usize] {
            *level = cap.min(*level);
        }
    }

    fn variables(&mut self, ty: Ty) -> Arguments {
        let (mut found, mut seen) = (Arguments::new(), FxHashSet::default());
        let mut pending: SmallVec<[Ty; 8]> = smallvec::smallvec![ty];
        while let Some(next) = pending.pop().filter(|_| self.spend()) {
            let next = self.find(next);
            match &self.nodes[next.0 as usize] {
                Node::Variable { .. } if seen.insert(next) => found.push(next),
                Node::Apply(_, parts) if !parts.is_empty() && seen.insert(next) => {
                    pending.extend_from_slice(parts)
                }
                _ => {}
            }
        }
        found
    }

    /// Stops the `let` that just ended from generalising anything in `ty`.
    pub fn keep_monomorphic(&mut self, ty: Ty) {
        self.variables(ty).into_iter().for_each(|variable| self.cap_level(variable, self.level));
    }

    /// Returns whether `ty` is now polymorphic.
    pub fn generalize(&mut self, ty: Ty) -> bool {
        let mut is_polymorphic = false;
        for variable in self.variables(ty) {
            if let Node::Variable { level } = &mut self.nodes[variable.0 as usize]
                && *level > self.level
            {
                (*level, is_polymorphic) = (GENERIC, true);
            }
        }
        is_polymorphic
    }

    pub fn instantiate(&mut self, ty: Ty) -> Ty {
        self.copy(ty, &mut FxHashMap::default())
    }

    fn copy(&mut self, ty: Ty, copies: &mut FxHashMap<Ty, Ty>) -> Ty {
        let ty = self.find(ty);
        if let Some(&copy) = copies.get(&ty) {
            return copy;
        }
        let copy = match self.node(ty) {
            _ if !self.spend() => UNKNOWN,
            Node::Variable { level: GENERIC } => self.fresh(),
            Node::Apply(con, parts) if !parts.is_empty() => {
                let parts: Arguments =
                    with_stack(|| parts.iter().map(|&part| self.copy(part, copies)).collect());
                self.apply(con, parts)
            }
            _ => ty,
        };
        copies.insert(ty, copy);
        copy
    }
}
