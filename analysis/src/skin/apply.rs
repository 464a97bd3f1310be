//! Runs a skin on a tree.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::fit::is_bare_name;
use super::{Matcher, Mismatch, SkinRef, Step, Type};
use crate::Db;
use crate::hir::{Skin, SkinId};
use crate::tree::{MAX_STEPS, Origin, Shape, Tree};

/// One `s @ h` in the sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Application {
    pub origin: Origin,
    pub skin: SkinId,
}

pub enum Outcome {
    /// `risky_map` is a field that a `map`'s skin did not fit, where OCaml Forest may abort.
    Applied {
        tree: Tree,
        risky_map: Option<Mismatch>,
        /// A node at which OCaml Forest does abort.
        abort: Option<Tree>,
    },
    Mismatch(Mismatch),
    OutOfSteps,
}

/// A step of a skin meeting a node. A step meets equal subtrees only once.
#[derive(Clone, Debug)]
pub struct Meeting {
    pub skin: SkinRef,
    /// From the operand's root.
    pub path: Vec<Step>,
    pub before: Tree,
    /// `None` if the step does not fit the node.
    pub after: Option<Tree>,
}

/// How many meetings [`Application::trace`] records.
const MAX_MEETINGS: usize = 20_000;

impl Application {
    pub fn skin(self) -> SkinRef {
        SkinRef { item: self.origin.item, id: self.skin }
    }

    pub fn run(self, db: &Db, operand: &Tree, steps: &mut usize) -> Outcome {
        let mut run = Run::new(db, self, *steps);
        let outcome = match run.matcher.has_type(operand, self.skin().ty()) {
            true => Outcome::Applied {
                tree: run.apply(self.skin(), operand).unwrap_or_else(|| operand.clone()),
                risky_map: run.risky_map.take(),
                abort: run.matcher.abort.take(),
            },
            false => Outcome::Mismatch(run.matcher.explain(operand, self.skin().ty(), Vec::new())),
        };
        *steps = run.matcher.steps;
        if *steps == 0 { Outcome::OutOfSteps } else { outcome }
    }

    /// Which step meets which node, inner steps first. For the editor's sake it goes on past a step
    /// that does not fit, so it serves half-typed skins too.
    pub fn trace(self, db: &Db, operand: &Tree) -> Vec<Meeting> {
        let mut run = Run { meetings: Some(Vec::new()), ..Run::new(db, self, MAX_STEPS) };
        run.apply(self.skin(), operand);
        run.meetings.unwrap_or_default()
    }

    /// The paper's partial function, with no type check before it.
    #[cfg(test)]
    pub(super) fn unchecked(self, db: &Db, operand: &Tree) -> Option<Tree> {
        Run::new(db, self, MAX_STEPS).apply(self.skin(), operand)
    }
}

const FIELDS_PER_STEP: usize = 4;

struct Run<'db> {
    matcher: Matcher<'db>,
    cause: Origin,
    done: FxHashMap<(SkinRef, u128), Option<Tree>>,
    path: Vec<Step>,
    risky_map: Option<Mismatch>,
    meetings: Option<Vec<Meeting>>,
}

impl<'db> Run<'db> {
    fn new(db: &'db Db, application: Application, steps: usize) -> Run<'db> {
        let (mut matcher, user) = (Matcher::new(db, steps), application.origin.item);
        matcher.user = user.dialect(db).names_follow_order().then_some(user);
        Run {
            matcher,
            cause: application.origin,
            done: FxHashMap::default(),
            path: Vec::new(),
            risky_map: None,
            meetings: None,
        }
    }

    fn apply(&mut self, skin: SkinRef, tree: &Tree) -> Option<Tree> {
        if let Some(done) = self.done.get(&(skin, tree.identity)) {
            return done.clone();
        }
        self.matcher.step().then_some(())?;
        let after = with_stack(|| self.step(skin, tree));
        if let Some(meetings) = self.meetings.as_mut().filter(|all| all.len() < MAX_MEETINGS) {
            let (path, before) = (self.path.clone(), tree.clone());
            meetings.push(Meeting { skin, path, before, after: after.clone() });
        }
        self.done.insert((skin, tree.identity), after.clone());
        after
    }

    fn step(&mut self, skin: SkinRef, tree: &Tree) -> Option<Tree> {
        let db = self.matcher.db;
        let all = |inner: SkinId| move |_| Some(inner);
        match (skin.get(db), &tree.seen().shape) {
            (Skin::Missing | Skin::Keep, _) => Some(tree.clone()),
            (Skin::Delay, _) => Some(tree.with_delay(Some(self.cause))),
            (Skin::Undelay, _) => Some(tree.undelayed()),
            (Skin::Flip, _) if tree.delay.is_some() => Some(tree.undelayed()),
            (Skin::Flip, _) => Some(tree.with_delay(Some(self.cause))),
            (Skin::Name(name), _) => {
                match skin.item.target(db, *name).and_then(|it| self.matcher.latest(it)) {
                    Some(root) => self.apply(root, tree),
                    None => Some(tree.clone()),
                }
            }
            (Skin::Sequence(steps), _) => self.sequence(skin, steps, tree),
            (Skin::Choice(branches), _) => self.choice(skin, branches, tree),
            (Skin::Tested(inner, test), _) => {
                let passes = self.matcher.has_type(tree, Type::of_written(skin.item, *test));
                (passes && !is_bare_name(tree)).then(|| self.apply(skin.at(*inner), tree))?
            }
            (Skin::Map(inner), _) => {
                Some(self.map(skin.at(*inner), tree).unwrap_or_else(|| tree.clone()))
            }
            (_, Shape::Error) => Some(tree.clone()),
            (Skin::List(inner), Shape::List { .. }) | (Skin::Option(inner), Shape::Option(_)) => {
                self.children(skin, tree, &all(*inner))
            }
            (Skin::Dir(slots), Shape::Dir(fields)) => {
                let changed = self.children(skin, tree, &|index| slots.get(index).copied());
                changed.filter(|_| slots.len() == fields.len())
            }
            (Skin::Field(name, inner), Shape::Dir(fields)) => {
                let chosen = fields.iter().position(|field| field.name == *name)?;
                self.children(skin, tree, &|index| (index == chosen).then_some(*inner))
            }
            (Skin::List(_) | Skin::Option(_) | Skin::Dir(_) | Skin::Field(..), _) => None,
        }
    }

    fn sequence(&mut self, skin: SkinRef, steps: &[SkinId], tree: &Tree) -> Option<Tree> {
        let (mut tree, mut fits) = (tree.clone(), true);
        for &step in steps {
            match self.apply(skin.at(step), &tree) {
                Some(after) => tree = after,
                None => fits = false,
            }
        }
        fits.then_some(tree)
    }

    fn choice(&mut self, skin: SkinRef, branches: &[SkinId], tree: &Tree) -> Option<Tree> {
        let (last, others) = branches.split_last()?;
        let chosen =
            others.iter().find(|&&branch| self.matcher.has_type(tree, skin.at(branch).ty()));
        let after = self.apply(skin.at(*chosen.unwrap_or(last)), tree);
        if after.is_none() && self.meetings.is_some() {
            others.iter().for_each(|&branch| drop(self.apply(skin.at(branch), tree)));
        }
        after
    }

    /// `None` when it does nothing, because `inner` does not fit every child.
    fn map(&mut self, inner: SkinRef, tree: &Tree) -> Option<Tree> {
        let shape = &tree.seen().shape;
        self.matcher.look_up(tree.seen());
        if tree.extra_delays > 0 && matches!(shape, Shape::Dir(_)) {
            return None;
        }
        let is_dir = matches!(shape, Shape::Dir(_));
        let is_checked_dir = is_dir && tree.seen_through().is_some();
        let may_abort = is_dir && tree.dialect.map_may_abort();
        // OCaml Forest enters neither an opaque leaf nor a directory with a `where`.
        if shape.wrapped().is_some() || is_checked_dir && tree.dialect.map_stops_at_where() {
            return None;
        }
        for (index, child) in shape.children().enumerate() {
            // Nor does it ask whether the skin fits a field that is a bare name: it tries.
            let fits = match may_abort && is_bare_name(child) {
                true => self.child(inner, shape, index, child).is_some(),
                false => self.matcher.has_type(child, inner.ty()),
            };
            if !fits {
                if may_abort && self.risky_map.is_none() {
                    let path = self.path.iter().cloned().chain(Step::into(shape, index)).collect();
                    self.risky_map = Some(self.matcher.explain(child, inner.ty(), path));
                }
                if self.meetings.is_some() {
                    self.child(inner, shape, index, child);
                }
                return None;
            }
        }
        self.children(inner, tree, &|_| Some(inner.id))
    }

    /// Applies to each child of the node under the wrappers the step that `pick` gives, if any.
    fn children(
        &mut self,
        skin: SkinRef,
        tree: &Tree,
        pick: &dyn Fn(usize) -> Option<SkinId>,
    ) -> Option<Tree> {
        if tree.extra_delays > 0 {
            self.matcher.abort.get_or_insert_with(|| tree.clone());
        }
        if tree.seen_through().is_some() {
            return tree.try_map(|_, inner| with_stack(|| self.children(skin, inner, pick)));
        }
        // Each step into a directory copies its fields.
        if let Shape::Dir(fields) = &tree.shape {
            (0..fields.len() / FIELDS_PER_STEP).all(|_| self.matcher.step()).then_some(())?;
        }
        // Later children are visited even when one fails, so that a trace has them.
        let mut fits = true;
        let changed = tree.try_map(|index, child| {
            let Some(id) = pick(index) else { return Some(child.clone()) };
            let after = self.child(skin.at(id), &tree.shape, index, child);
            fits &= after.is_some();
            Some(after.unwrap_or_else(|| child.clone()))
        });
        changed.filter(|_| fits)
    }

    fn child(&mut self, skin: SkinRef, parent: &Shape, index: usize, child: &Tree) -> Option<Tree> {
        let depth = self.path.len();
        self.path.extend(Step::into(parent, index));
        let after = self.apply(skin, child);
        self.path.truncate(depth);
        after
    }
}
