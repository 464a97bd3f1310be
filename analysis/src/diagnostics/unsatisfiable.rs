//! A spec that no filestore matches, and an option that is never present.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::hir::Spec;
use crate::problem::{Code, Problem};
use crate::recursion::group;
use crate::skinned::definition;
use crate::solve::constraints::{
    Cause, Clash, Constraints, Endless, REQUIRED, ScopeId, ScopeKind, Solution, for_checking,
};
use crate::tree::Origin;
use crate::{Db, Item};

/// How many variables the search for hints may copy.
const MAX_STEPS: usize = 2_000_000;

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    // A clash needs two things said of one node, or else it lies within a name.
    let is_composite =
        |spec: &Spec| matches!(spec, Spec::Dir(_) | Spec::Path { .. } | Spec::Comprehension { .. });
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
        let sides = [clash.regular, clash.directory];
        let last = sides.map(|it| it.own).into_iter().max_by_key(|it| position(db, *it));
        let Some(last) = last.filter(|last| reported.insert(*last)) else { continue };
        let message = format!("no filestore can match `{}`", item.name(db));
        let problem =
            explain(&constraints, clash, Problem::new(Code::Unsatisfiable, last.site(), message));
        let is_pathless = matches!(clash.directory.origin.get(db), Spec::Dir(_))
            && !matches!(last.get(db), Spec::Path { .. });
        problems.push(match sides.iter().any(|side| side.scope != REQUIRED) {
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
        let uses = [clash.regular.name_use, clash.directory.name_use];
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
    problem
        .detail(format!("{path} would have to be both a file and a directory"))
        .related(clash.regular.origin.site(), format!("this needs {path} to be a file"))
        .related(clash.directory.origin.site(), format!("this needs {path} to be a directory"))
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
mod tests {
    use expect_test::expect;

    use crate::fixture::{Fixture, check_diagnostics as check};

    #[test]
    fn both_sides_of_the_clash_are_shown() {
        check(
            r#"
below = dir { x is "a" :: file; y is "a/b" :: link }
around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
pathless = dir { x is file }
matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
let folder = $"a"$
listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `below`: `a` would have to be both a file and a directory
                  below = dir { x is "a" :: file; y is "a/b" :: link }
                                                       ^^^^^^^^^^^^^
                  below = dir { x is "a" :: file; y is "a/b" :: link }
                                     ----------- this needs `a` to be a file
                  below = dir { x is "a" :: file; y is "a/b" :: link }
                                                       ------------- this needs `a` to be a directory
                warning[unsatisfiable]: no filestore can match `around`: `a` would have to be both a file and a directory
                  around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
                                                        ^^^^^^^^^^^^^^^^^^^^^^^^^
                  around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
                                      ----------- this needs `a` to be a file
                  around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
                                                        ------------------------- this needs `a` to be a directory
                  help: an option is `None` only where its path does not exist
                warning[unsatisfiable]: no filestore can match `pathless`: the spec's own path would have to be both a file and a directory
                  pathless = dir { x is file }
                                        ^^^^
                  pathless = dir { x is file }
                                        ---- this needs the spec's own path to be a file
                  pathless = dir { x is file }
                             ----------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                warning[unsatisfiable]: no filestore can match `matched`: `a` would have to be both a file and a directory
                  matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
                                                         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                  matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
                                       ----------- this needs `a` to be a file
                  matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
                                                         ---------------------------------------- this needs `a` to be a directory
                warning[unsatisfiable]: no filestore can match `computed`: `…/../a` would have to be both a file and a directory
                  computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
                                                                                               ^^^^^^^^^^^^^^^^
                  computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
                                                                          -------------- this needs `…/../a` to be a file
                  computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
                                                                                               ---------------- this needs `…/../a` to be a directory
                warning[unsatisfiable]: no filestore can match `listed`: `ab` would have to be both a file and a directory
                  listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
                                                            ^^^^^^^^^^^^^^^^^^^^
                  listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
                                                            -------------------- this needs `ab` to be a file
                  listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
                                      -------------- this needs `ab` to be a directory
            "#]],
        );
    }

    #[test]
    fn names_are_looked_into_and_answer_for_themselves() {
        check(
            r#"
part = dir { x is "x" :: dir { y is "y" :: file } }
into = dir { p is "p" :: part; q is "p/x/y/z" :: file }
up = dir { x is "../x" :: file }
wrapped = dir { up is "." :: up }
out = dir { u is "u" :: wrapped; x is "x" :: dir {} }
bad = dir { a is "a" :: file; b is "a" :: dir {} }
user = dir { one is bad; two is "two" :: bad option }
skinned = bad @ a(<>)
beside = dir { a is "a" :: dir {}; b is bad }
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `into`: `p/x/y` would have to be both a file and a directory
                  into = dir { p is "p" :: part; q is "p/x/y/z" :: file }
                                                      ^^^^^^^^^^^^^^^^^
                  part = dir { x is "x" :: dir { y is "y" :: file } }
                                                      ----------- this needs `p/x/y` to be a file
                  into = dir { p is "p" :: part; q is "p/x/y/z" :: file }
                                                      ----------------- this needs `p/x/y` to be a directory
                warning[unsatisfiable]: no filestore can match `out`: `x` would have to be both a file and a directory
                  out = dir { u is "u" :: wrapped; x is "x" :: dir {} }
                                                        ^^^^^^^^^^^^^
                  up = dir { x is "../x" :: file }
                                  -------------- this needs `x` to be a file
                  out = dir { u is "u" :: wrapped; x is "x" :: dir {} }
                                                        ------------- this needs `x` to be a directory
                warning[unsatisfiable]: no filestore can match `bad`: `a` would have to be both a file and a directory
                  bad = dir { a is "a" :: file; b is "a" :: dir {} }
                                                     ^^^^^^^^^^^^^
                  bad = dir { a is "a" :: file; b is "a" :: dir {} }
                                   ----------- this needs `a` to be a file
                  bad = dir { a is "a" :: file; b is "a" :: dir {} }
                                                     ------------- this needs `a` to be a directory
            "#]],
        );
    }

    #[test]
    fn options_and_items_that_cannot_exist() {
        check(
            r#"
maybe = file option
a = dir {
  x is "a" :: file;
  y is "a/b" :: dir { z is "z" :: file option } option;
  w is "a/c" :: maybe;
  v is ["a" :: dir { n is f :: file } | f <- matches GL "*"];
  u is [f :: "d" :: file option | f <- $["a"; "b"]$]
}
"#,
            expect![[r#"
                hint[never-present]: this option can never be present: `a` would have to be both a file and a directory
                    y is "a/b" :: dir { z is "z" :: file option } option;
                         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                    x is "a" :: file;
                         ----------- this needs `a` to be a file
                    y is "a/b" :: dir { z is "z" :: file option } option;
                         ----------------------------------------------- this needs `a` to be a directory
                hint[never-present]: an option in this spec can never be present here: `a` would have to be both a file and a directory
                    w is "a/c" :: maybe;
                         ^^^^^^^^^^^^^^
                    x is "a" :: file;
                         ----------- this needs `a` to be a file
                  maybe = file option
                          ----------- this needs `a` to be a directory
                hint[never-present]: this comprehension can never have an item: `a` would have to be both a file and a directory
                    v is ["a" :: dir { n is f :: file } | f <- matches GL "*"];
                         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                    x is "a" :: file;
                         ----------- this needs `a` to be a file
                    v is ["a" :: dir { n is f :: file } | f <- matches GL "*"];
                          ----------------------------- this needs `a` to be a directory
            "#]],
        );
    }

    #[test]
    fn recursion_must_be_able_to_stop() {
        check(
            r#"
stream = dir { next is "next" :: stream }
ping = dir { x is "x" :: pong }
pong = dir { y is "y" :: ping }
user = dir { s is "s" :: stream }
chain = dir { next is "next" :: chain option }
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `stream`: every `stream` must hold another, without end
                  stream = dir { next is "next" :: stream }
                                         ^^^^^^^^^^^^^^^^
                  help: put the recursive use under `option`, or in a comprehension
                warning[unsatisfiable]: no filestore can match `ping`: every `ping` must hold another, without end
                  ping = dir { x is "x" :: pong }
                                    ^^^^^^^^^^^
                  pong = dir { y is "y" :: ping }
                                    ----------- this needs another `ping`
                  help: put the recursive use under `option`, or in a comprehension
            "#]],
        );
    }

    #[test]
    fn links_guards_and_computed_paths_clash_with_nothing() {
        check(
            r#"
links = dir { f is "a" :: file; l is "a" :: link; d is "b" :: dir {}; m is "b" :: link; g is "./a" :: file }
computed = dir { n is "n" :: file; f is n :: file; d is n :: dir {} }
back = dir { f is "a" :: file; g is "a/../b" :: file; h is "a/../c" :: file option }
remote = dir { f is "a" :: file; u is "a/b" :: URL file }
universal = dir {
  files is [f :: file | f <- matches GL "*", $get_kind f_att = AsciiK$];
  links is [f :: link | f <- matches GL "*", $get_kind f_att = SymK$];
  dir is [f :: universal | f <- matches GL "*", $get_kind f_att = DirectoryK$]
}
"#,
            expect![""],
        );
    }

    #[test]
    fn sharing_is_not_expanded() {
        for (left, right) in [("l", "r"), (".", "."), ("../l", "../r")] {
            let level = |n| {
                format!("s{n} = dir {{ l is {left:?} :: s{0}; r is {right:?} :: s{0} }}\n", n - 1)
            };
            let text = format!("s0 = dir {{}}\n{}", (1..=40).map(level).collect::<String>());
            let fixture = Fixture::new(&text);
            assert_eq!(crate::diagnostics::check(&fixture.db, fixture.spec("s40")), &[]);
        }
    }
}
