//! Which nodes a step of a skin meets, anywhere in the workspace.

use analysis::hir::{BinderKind, Body, Def, Name, Skin, Spec, SpecId};
use analysis::skin::{Application, SkinRef, describe_path};
use analysis::skinned::subtrees;
use analysis::tree::{Field, MAX_STEPS, Origin, Shape, Tree};
use analysis::{Database, Db, Item};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;

/// A node that a step meets. In one application, a step meets equal subtrees only once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Meeting {
    pub application: Application,
    /// From the application's operand: `swatIn.subs[]`.
    pub path: String,
    /// The node, as the steps before this one left it.
    pub tree: Tree,
    pub fits: bool,
}

/// By the application's path and position.
pub fn meetings(db: &Database, skin: SkinRef) -> Vec<Meeting> {
    Workspace::new(db).meetings(skin).into_iter().cloned().collect()
}

impl<'db> Workspace<'db> {
    fn meetings(&self, skin: SkinRef) -> Vec<&'db Meeting> {
        let specs = self.appliers(skin.item);
        let traces = specs.iter().map(|&spec| traced(self.db, spec));
        traces.filter_map(|trace| trace.get(&skin)).flatten().collect()
    }

    /// The distinct nodes that `skin` meets and that are `wanted`. If there are none, those that
    /// it would meet if its branch were taken: a half-typed branch seldom fits.
    pub fn nodes(&self, skin: SkinRef, wanted: impl Fn(&Tree) -> bool) -> Vec<&'db Tree> {
        let mut seen = FxHashSet::default();
        let mut keep = |tree: &&Tree| seen.insert(tree.identity) && wanted(tree);
        let met = self.meetings(skin).into_iter().map(|meeting| &meeting.tree);
        let mut nodes: Vec<&Tree> = met.filter(&mut keep).collect();
        if nodes.is_empty() {
            for &spec in self.appliers(skin.item).iter() {
                let possible = in_any_branch(self.db, spec).get(&skin);
                nodes.extend(possible.into_iter().flatten().filter(&mut keep));
            }
        }
        nodes
    }

    /// The directories that a `{…}` of this many entries meets: those of its size, if any are.
    pub fn directories(&self, skin: SkinRef, entries: usize) -> Vec<&'db Tree> {
        let mut all = self.nodes(skin, |tree| !fields_of(tree).is_empty());
        let is_exact = |tree: &&Tree| fields_of(tree).len() == entries;
        if all.iter().any(is_exact) {
            all.retain(is_exact);
        }
        all
    }
}

/// The fields that a skin sees at this node.
pub fn fields_of(tree: &Tree) -> &[Field] {
    match &tree.seen().shape {
        Shape::Dir(fields) => fields,
        _ => &[],
    }
}

/// Each application in a spec, with its operand's spec and tree.
fn applications(db: &Db, item: Item) -> Vec<(Application, SpecId, Tree)> {
    let trees = subtrees(db, item);
    let application = |(id, spec): (SpecId, &Spec)| {
        let Spec::Apply { spec, skin } = *spec else { return None };
        let origin = Origin { item, spec: id };
        Some((Application { origin, skin }, spec, trees.get(&spec)?.clone()))
    };
    item.body(db).specs.iter().filter_map(application).collect()
}

/// What each step meets in the applications of `spec`.
#[salsa::tracked]
fn traced(db: &dyn salsa::Database, spec: Item) -> FxHashMap<SkinRef, Vec<Meeting>> {
    let mut found: FxHashMap<SkinRef, Vec<Meeting>> = FxHashMap::default();
    for (application, operand, tree) in applications(db, spec) {
        let root = operand_name(db, spec, operand);
        for met in application.trace(db, &tree) {
            let (path, fits) = (describe_path(&root, &met.path), met.after.is_some());
            let meeting = Meeting { application, path, tree: met.before, fits };
            found.entry(met.skin).or_default().push(meeting);
        }
    }
    found
}

/// The operand's own name, else that of the definition or field that it makes up.
fn operand_name(db: &Db, item: Item, operand: SpecId) -> Name {
    let body = item.body(db);
    if let Some(Spec::Name(name)) = unwrapped(body, operand).last().map(|id| &body.specs[id]) {
        return body.refs[*name].name.clone();
    }
    let is_operand = |spec| unwrapped(body, spec).any(|inner| inner == operand);
    if matches!(body.def, Def::Spec(root) if is_operand(root)) {
        return item.name(db);
    }
    let mut binders = body.binders.values();
    let field = binders.find(|it| matches!(it.kind, BinderKind::Field(spec) if is_operand(spec)));
    field.map_or("(…)".into(), |field| field.name.clone())
}

/// `spec`, and the specs inside it that stand for the same node.
fn unwrapped(body: &Body, spec: SpecId) -> impl Iterator<Item = SpecId> {
    std::iter::successors(Some(spec), |&id| body.specs[id].wrapped())
}

/// As [`traced`], but by shapes alone: into every branch, and past every test.
#[salsa::tracked]
fn in_any_branch(db: &dyn salsa::Database, spec: Item) -> FxHashMap<SkinRef, Vec<Tree>> {
    let roots = applications(db, spec);
    let mut pending: Vec<(SkinRef, &Tree)> =
        roots.iter().rev().map(|(application, _, tree)| (application.skin(), tree)).collect();
    let mut seen = FxHashSet::default();
    let mut found: FxHashMap<SkinRef, Vec<Tree>> = FxHashMap::default();
    while let Some((skin, tree)) = pending.pop().filter(|_| seen.len() < MAX_STEPS) {
        if seen.insert((skin, tree.identity)) {
            found.entry(skin).or_default().push(tree.clone());
            pending.extend(inner_steps(db, skin, tree).into_iter().rev());
        }
    }
    found
}

fn inner_steps<'t>(db: &Db, skin: SkinRef, tree: &'t Tree) -> Vec<(SkinRef, &'t Tree)> {
    let shape = &tree.seen().shape;
    let fields = fields_of(tree).iter();
    match (skin.get(db), shape) {
        (Skin::Name(name), _) => skin.follow(db, *name).map(|it| (it, tree)).into_iter().collect(),
        (Skin::Sequence(steps) | Skin::Choice(steps), _) => {
            steps.iter().map(|&step| (skin.at(step), tree)).collect()
        }
        (Skin::Tested(inner, _), _) => vec![(skin.at(*inner), tree)],
        (Skin::List(inner), Shape::List { .. })
        | (Skin::Option(inner), Shape::Option(_))
        | (Skin::Map(inner), Shape::List { .. } | Shape::Option(_) | Shape::Dir(_)) => {
            shape.children().map(|child| (skin.at(*inner), child)).collect()
        }
        (Skin::Dir(slots), _) => {
            slots.iter().zip(fields).map(|(&slot, field)| (skin.at(slot), &field.tree)).collect()
        }
        (Skin::Field(name, inner), _) => {
            let chosen = fields.filter(|field| field.name == *name);
            chosen.map(|field| (skin.at(*inner), &field.tree)).collect()
        }
        _ => Vec::new(),
    }
}
