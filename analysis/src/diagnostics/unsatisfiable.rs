//! A spec that no filestore matches, and an option that is never present.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::hir::Spec;
use crate::problem::{Code, Problem};
use crate::recursion::group;
use crate::skinned::definition;
use crate::solve::constraints::{
    Cause, Clash, ClashKind, Constraints, Endless, REQUIRED, ScopeId, ScopeKind, Solution,
    for_checking,
};
use crate::tree::Origin;
use crate::{Db, Item};

/// How many variables the search for hints may copy.
const MAX_STEPS: usize = 2_000_000;

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    // A clash needs two things said of one node, or else it lies within a name.
    let is_composite = |spec: &Spec| {
        matches!(
            spec,
            Spec::Dir(_) | Spec::Path { .. } | Spec::Comprehension { .. } | Spec::Wrapped { .. }
        )
    };
    if !item.body(db).specs.values().any(is_composite) && group(db, item).is_empty() {
        return;
    }
    let Some(definition) = definition(db, item) else { return };
    let constraints = for_checking(db, &definition.tree);
    if let Some(endless) = constraints.endless.iter().find(|it| answers_for(db, item, it)) {
        return problems.push(never_ends(db, item, endless));
    }
    if !constraints.can_clash() {
        return;
    }
    let solution = constraints.solve();
    let mut blame = Blame { db, constraints: &constraints, is_sound: FxHashMap::default() };
    if solution.clashes.is_empty() {
        return hints(&mut blame, solution, problems);
    }
    let mut reported = FxHashSet::default();
    for clash in solution.clashes.iter().filter(|clash| blame.is_own(clash)) {
        let sides = clash.sides;
        let last = sides.map(|it| it.own).into_iter().max_by_key(|it| position(db, *it));
        let Some(last) = last.filter(|last| reported.insert(*last)) else { continue };
        let message = format!("no filestore can match `{}`", item.name(db));
        let problem =
            explain(&constraints, clash, Problem::new(Code::Unsatisfiable, last.site(), message));
        let is_pathless = clash.kind == ClashKind::FileAndDirectory
            && matches!(sides[1].origin.get(db), Spec::Dir(_))
            && !matches!(last.get(db), Spec::Path { .. });
        problems.push(match sides.iter().any(|side| side.scope != REQUIRED) {
            _ if constraints.is_inside(clash.variable) => problem.help(
                "`gzip` and `zstd` hold one file, and `zip` and `tar` a directory; they compose, \
                 as in `gzip (tar …)`",
            ),
            _ if is_pathless => problem.help(
                "a field stands at its directory's own path, unless it starts with `\"name\" ::`",
            ),
            true => problem.help("an option is `None` only where its path does not exist"),
            false => problem,
        });
    }
}

/// Later fields come later, and a directory before its fields.
fn position(db: &Db, origin: Origin) -> impl Ord {
    (!matches!(origin.get(db), Spec::Dir(_)), origin.spec)
}

struct Blame<'a> {
    db: &'a Db,
    constraints: &'a Constraints,
    /// For each name asked about, whether it has no clash by itself.
    is_sound: FxHashMap<Item, bool>,
}

impl Blame<'_> {
    /// A clash within one use of a name, or with a name that nothing matches, is the name's.
    fn is_own(&mut self, clash: &Clash) -> bool {
        let uses = clash.sides.map(|side| side.name_use);
        let mut is_sound = |name: Item| {
            let solve = || {
                definition(self.db, name)
                    .is_some_and(|it| for_checking(self.db, &it.tree).solve().clashes.is_empty())
            };
            *self.is_sound.entry(name).or_insert_with(solve)
        };
        (uses[0].is_none() || uses[0] != uses[1])
            && uses.into_iter().flatten().all(|index| is_sound(self.constraints.name_uses[index]))
    }
}

/// The first definition by name answers for a whole cycle.
fn answers_for(db: &Db, item: Item, endless: &Endless) -> bool {
    let key = |item: &&Item| (item.name(db), item.file(db).path(db));
    endless.cause.scope == REQUIRED
        && endless.cycle[0] == item
        && endless.cycle.iter().min_by_key(key) == Some(&item)
}

fn never_ends(db: &Db, item: Item, endless: &Endless) -> Problem {
    let (name, Cause { own, origin, .. }) = (item.name(db), endless.cause);
    let problem =
        Problem::new(Code::Unsatisfiable, own.site(), format!("no filestore can match `{name}`"))
            .detail(format!("every `{name}` must hold another, without end"))
            .help("put the recursive use under `option`, or in a comprehension");
    match origin == own {
        true => problem,
        false => problem.related(origin.site(), format!("this needs another `{name}`")),
    }
}

fn explain(constraints: &Constraints, clash: &Clash, problem: Problem) -> Problem {
    let path = match constraints.path(clash.variable) {
        path if path == "." => "the spec's own path".into(),
        path => format!("`{path}`"),
    };
    let path =
        if constraints.is_inside(clash.variable) { format!("what {path} holds") } else { path };
    let needs = |what: &str| format!("this needs {path} to {what}");
    let [first, second] = match clash.kind {
        ClashKind::FileAndDirectory => [needs("be a file"), needs("be a directory")],
        ClashKind::Absent => [needs("exist"), needs("be absent")],
        ClashKind::Fenced => [needs("exist"), "this allows only what its fields name".into()],
    };
    problem
        .detail(format!("{path} {}", clash.kind.describe()))
        .related(clash.sides[0].origin.site(), first)
        .related(clash.sides[1].origin.site(), second)
}

/// Assumes each option present in turn, within the options around it.
fn hints(blame: &mut Blame, required: Solution, problems: &mut Vec<Problem>) {
    let constraints = blame.constraints;
    if constraints.scopes.len() * constraints.size() > MAX_STEPS {
        return;
    }
    // Under a constant generator one option stands at several paths, and one that can exist is enough.
    let mut verdicts: FxHashMap<(Origin, Origin), Option<(ScopeId, Clash)>> = FxHashMap::default();
    let mut open = vec![(REQUIRED, required)];
    while let Some((outer, solution)) = open.pop() {
        for &id in &constraints.scopes[outer].inner {
            let mut assumed = solution.clone();
            assumed.assume(id);
            let cause = constraints.scopes[id].cause;
            let clash =
                assumed.clashes.iter().find(|clash| blame.is_own(clash)).map(|clash| (id, *clash));
            let verdict = verdicts.entry((cause.own, cause.origin)).or_insert(clash);
            *verdict = verdict.filter(|_| clash.is_some());
            open.extend(assumed.clashes.is_empty().then_some((id, assumed)));
        }
    }
    let mut never: Vec<(ScopeId, Clash)> = verdicts.into_values().flatten().collect();
    never.sort_by_key(|(id, _)| *id);
    for (id, clash) in never {
        let scope = &constraints.scopes[id];
        let message = match scope.kind {
            ScopeKind::Item => "this comprehension can never have an item",
            _ if scope.cause.name_use.is_some() => {
                "an option in this spec can never be present here"
            }
            _ => "this option can never be present",
        };
        problems.push(explain(
            constraints,
            &clash,
            Problem::new(Code::NeverPresent, scope.cause.own.site(), message),
        ));
    }
}

#[cfg(test)]
mod tests;
