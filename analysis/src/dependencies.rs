//! Which fields need which, and so which delays are forced anyway.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use crate::Db;
use crate::hir::{BinderId, BinderKind, Body, Expr, ExprId, Facet, Name, Part, Site, Spec, SpecId};
use crate::tree::{Origin, Shape, Tree};

/// A use of a field's `x` or `x_md`, or of a `where`'s `this` or `this_md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mention {
    pub binder: BinderId,
    pub expr: ExprId,
}

/// What must be loaded before `root` can be evaluated: what it mentions, itself or through a `let`.
pub fn mentions(body: &Body, root: ExprId) -> impl Iterator<Item = Mention> + use<> {
    let (mut found, mut pending, mut lets) = (Vec::new(), vec![root], FxHashSet::default());
    while let Some(next) = pending.pop() {
        for expr in body.descendants(next) {
            let Expr::Local(binder, Facet::Value | Facet::Metadata) = body.exprs[expr] else {
                continue;
            };
            match body.binders[binder].kind {
                BinderKind::Field(_) | BinderKind::This(_) => found.push(Mention { binder, expr }),
                BinderKind::Let(value) if lets.insert(binder) => pending.push(value),
                _ => {}
            }
        }
    }
    found.into_iter()
}

/// What loading the node itself evaluates. A directory's `let`s count only where they are used.
fn own_mentions(body: &Body, spec: SpecId) -> impl Iterator<Item = Mention> {
    let is_lazy = matches!(body.specs[spec], Spec::Dir(_));
    let exprs = if is_lazy { Vec::new() } else { body.spec_exprs(spec) };
    exprs.into_iter().flat_map(|expr| mentions(body, expr))
}

/// Each field of a definition with the earlier fields that it depends on, delays aside.
pub fn field_dependencies(body: &Body) -> Vec<(BinderId, Vec<BinderId>)> {
    let mut fields = Vec::new();
    // A spec comes after the specs inside it, so one pass sees children first.
    let mut free: FxHashMap<_, Vec<BinderId>> = FxHashMap::default();
    for (id, spec) in body.specs.iter() {
        let mut used: Vec<BinderId> =
            own_mentions(body, id).map(|mention| mention.binder).collect();
        let mut take = |spec: &SpecId| free.remove(spec).unwrap_or_default();
        match spec {
            Spec::Dir(directory) => {
                let members = &directory.fields;
                for (binder, spec) in members {
                    let needs = take(spec);
                    used.extend(&needs);
                    fields.push((*binder, needs));
                }
                let own: FxHashSet<BinderId> = members.iter().map(|(binder, _)| *binder).collect();
                used.retain(|binder| !own.contains(binder));
            }
            Spec::Where { spec, this, .. } => {
                used.extend(take(spec));
                used.retain(|binder| binder != this);
            }
            _ => used.extend(spec.children().iter().flat_map(take)),
        }
        used.sort();
        used.dedup();
        free.insert(id, used);
    }
    fields.sort();
    fields
}

/// Works out what loading a node forces. `in_full` means that the node is itself forced, so that
/// every delay in it is.
pub struct Forcing<'db> {
    db: &'db Db,
    known: FxHashMap<(u128, bool), Rc<Needs>>,
}

#[derive(Default)]
pub struct Needs {
    /// The fields outside the node that loading it forces, each with one expression that does.
    outer: Vec<Mention>,
    /// For each child, in order, an expression of this node or of a later child that forces it.
    pub forced: Vec<Option<ExprId>>,
}

impl<'db> Forcing<'db> {
    pub fn new(db: &'db Db) -> Forcing<'db> {
        Forcing { db, known: FxHashMap::default() }
    }

    /// What loading `tree` needs, whatever its own flag.
    pub fn needs(&mut self, tree: &Tree, in_full: bool) -> Rc<Needs> {
        if let Some(known) = self.known.get(&(tree.identity, in_full)) {
            return known.clone();
        }
        let needs = Rc::new(with_stack(|| self.compute(tree, in_full)));
        self.known.insert((tree.identity, in_full), needs.clone());
        needs
    }

    fn compute(&mut self, tree: &Tree, in_full: bool) -> Needs {
        let children: Vec<&Tree> = tree.shape.children().collect();
        let mut forced = vec![None; children.len()];
        let body = tree.origin.item.body(self.db);
        match tree.shape {
            Shape::Error => return Needs::default(),
            // The definition sees nothing from outside but its arguments.
            Shape::Named { .. } | Shape::Rec { .. } => {
                let arguments = tree.arguments(self.db).into_iter();
                return Needs {
                    outer: arguments.flat_map(|it| mentions(body, it.1)).collect(),
                    forced,
                };
            }
            _ => {}
        }
        let spec = &body.specs[tree.origin.spec];
        let mut wanted: FxHashMap<BinderId, ExprId> = FxHashMap::default();
        for mention in own_mentions(body, tree.origin.spec) {
            wanted.entry(mention.binder).or_insert(mention.expr);
        }
        // Only a later field can force an earlier one.
        for (index, child) in children.into_iter().enumerate().rev() {
            forced[index] = match (&tree.shape, spec) {
                (Shape::Dir(fields), _) => wanted.remove(&fields[index].binder),
                (_, Spec::Where { this, .. }) => wanted.remove(this),
                _ => None,
            };
            let in_full = in_full || forced[index].is_some();
            if in_full || !child.is_delayed() {
                wanted
                    .extend(self.needs(child, in_full).outer.iter().map(|it| (it.binder, it.expr)));
            }
        }
        let outer = wanted.into_iter().map(|(binder, expr)| Mention { binder, expr }).collect();
        Needs { outer, forced }
    }
}

/// A delay that does nothing, because an expression needs what it delays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForcedDelay {
    /// The `<…>` or `@` that set it.
    pub cause: Origin,
    /// The first use of a name on the way to it, if any.
    pub through: Option<Origin>,
    /// The field that the expression mentions; `None` for a `where`'s `this`.
    pub field: Option<Name>,
    pub forced_by: Site,
}

/// The forced delays in a definition's body. Names that no skin changed answer for themselves.
pub fn forced_delays(db: &Db, body: &Tree) -> Vec<ForcedDelay> {
    let mut forcing = Forcing::new(db);
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(body, None)];
    while let Some((tree, through)) = pending.pop() {
        if tree.is_unchanged_name() || !seen.insert(tree.identity) {
            continue;
        }
        let through = through.or(name_use(tree));
        let needs = forcing.needs(tree, false);
        for (index, child) in tree.shape.children().enumerate() {
            let Some(expr) = needs.forced[index] else {
                pending.push((child, through));
                continue;
            };
            let field = match &tree.shape {
                Shape::Dir(fields) => Some(fields[index].name.clone()),
                _ => None,
            };
            let forced_by = tree.origin.item.site(Part::Expr(expr));
            found.extend(delays_in(child, through).into_iter().map(|(cause, through)| {
                ForcedDelay { cause, through, field: field.clone(), forced_by }
            }));
        }
    }
    found
}

fn name_use(tree: &Tree) -> Option<Origin> {
    matches!(tree.shape, Shape::Named { .. }).then_some(tree.origin)
}

/// The cause of each delay at or below `tree`, with the first use of a name above it.
fn delays_in(tree: &Tree, through: Option<Origin>) -> Vec<(Origin, Option<Origin>)> {
    let mut delays = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(tree, through)];
    while let Some((tree, through)) = pending.pop() {
        if tree.has_delay && seen.insert(tree.identity) {
            let through = through.or(name_use(tree));
            delays.extend(tree.delay.map(|cause| (cause, through)));
            pending.extend(tree.shape.children().rev().map(|child| (child, through)));
        }
    }
    delays
}
