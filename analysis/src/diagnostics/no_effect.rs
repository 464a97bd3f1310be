//! An application whose skin, or a `map` in whose skin, changes no delay.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::outline::ItemKind;

use crate::foundations::foundations;
use crate::hir::{Name, Namespace, Skin, Spec};
use crate::problem::{Code, Problem};
use crate::recursion::{group, is_sound};
use crate::skin::{
    Application, Matcher, Meeting, SkinRef, Step, describe_node, describe_path, print,
};
use crate::skinned::{definition, subtrees};
use crate::tree::{Origin, Shape, Tree};
use crate::{Db, Item};

/// Past these sizes, of the operand, the trace and the definitions involved, nothing is said.
const MAX_HEIGHT: usize = 200;
const MAX_MEETINGS: usize = 10_000;

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    // Under mutual recursion an `@` meets another tree for each member of the cycle.
    if body.skins.is_empty() || group(db, item).len() > 1 {
        return;
    }
    let Some(whole) = definition(db, item).filter(|it| !it.tree.has_error) else { return };
    let Some(involved) = foundations(db, item, &[Namespace::Skin]) else { return };
    let is_map = |skin: &Skin| matches!(skin, Skin::Map(_));
    let has_map = involved.iter().any(|it| it.body(db).skins.values().any(is_map));
    if !has_map && differs_from_operand(db, item, &whole.tree) == Some(true) {
        return;
    }
    let trees = subtrees(db, item);
    let mut found = Vec::new();
    for (spec, node) in body.specs.iter() {
        let Spec::Apply { spec: operand, skin } = *node else { continue };
        let application = Application { origin: Origin { item, spec }, skin };
        let (Some(before), Some(after)) = (trees.get(&operand), trees.get(&spec)) else { continue };
        let is_unchanged = before.pattern == after.pattern;
        let is_reported = whole.risky_maps.iter().any(|(at, _)| *at == application.origin);
        let is_meant = body.skins[skin] == Skin::Keep;
        if (is_unchanged || has_map) && !is_reported && !is_meant && before.height <= MAX_HEIGHT {
            let meetings = application.trace(db, before);
            let trace = Trace { db, application, root: operand_name(db, application), meetings };
            match is_unchanged {
                _ if trace.meetings.len() > MAX_MEETINGS => {}
                true => found.push(trace.whole_skin()),
                false => found.extend(trace.idle_maps()),
            }
        }
    }
    if !found.is_empty() && is_certain(db, item) {
        problems.extend(found);
    }
}

/// Settles the usual definition, `name @ h`, without running its skin again.
fn differs_from_operand(db: &Db, item: Item, tree: &Tree) -> Option<bool> {
    let body = item.body(db);
    let Spec::Apply { spec, .. } = *tree.origin.get(db) else { return None };
    let Spec::Name(name) = body.specs[spec] else { return None };
    let operand = &definition(db, item.target(db, name)?)?.tree;
    // A `rec` leaf is pointed at the new definition, which is no change of a delay.
    let flags = |tree: &Tree| {
        let body = tree.shape.wrapped().filter(|body| body.free.is_empty())?;
        Some((tree.delay.is_some(), body.pattern))
    };
    Some(flags(operand)? != flags(tree)?)
}

/// Whether no error, here or in what it is built on, can be why nothing changes.
fn is_certain(db: &Db, item: Item) -> bool {
    let namespaces = [Namespace::Spec, Namespace::Skin, Namespace::Pads, Namespace::Layout];
    let is_fine = |&item: &Item| {
        let fits = || definition(db, item).is_some_and(|it| it.mismatches.is_empty());
        !item.body(db).broken && is_sound(db, item) && (item.kind(db) != ItemKind::Spec || fits())
    };
    foundations(db, item, &namespaces).is_some_and(|items| items.iter().all(is_fine))
}

/// What paths in messages start from: the operand if it is a name, or else the definition.
fn operand_name(db: &Db, application: Application) -> Name {
    let Origin { item, mut spec } = application.origin;
    let body = item.body(db);
    loop {
        match body.specs[spec] {
            Spec::Apply { spec: inner, .. } | Spec::Delay(inner) => spec = inner,
            Spec::Name(name) => return body.refs[name].name.clone(),
            _ => return item.name(db),
        }
    }
}

fn changes(meeting: &Meeting) -> bool {
    meeting.after.as_ref().is_some_and(|after| after.pattern != meeting.before.pattern)
}

struct Trace<'db> {
    db: &'db Db,
    application: Application,
    root: Name,
    meetings: Vec<Meeting>,
}

impl Trace<'_> {
    fn problem(&self, message: String) -> Problem {
        Problem::new(Code::NoEffect, self.application.origin.site(), message)
    }

    /// The meetings that took place, outer ones first. A trace also goes into the child that stops
    /// a `map`, where no step runs.
    fn real(&self) -> impl Iterator<Item = &Meeting> {
        let failed = self.meetings.iter().filter(|it| it.after.is_none());
        let failed: FxHashSet<&[Step]> = failed.map(|it| &it.path[..]).collect();
        let is_real =
            move |it: &&Meeting| !(0..=it.path.len()).any(|end| failed.contains(&it.path[..end]));
        self.meetings.iter().rev().filter(is_real)
    }

    fn is_map(&self, meeting: &Meeting) -> bool {
        matches!(meeting.skin.get(self.db), Skin::Map(_))
    }

    fn whole_skin(&self) -> Problem {
        let skin = self.application.skin();
        let problem = self.problem(match skin.get(self.db) {
            Skin::Name(_) => format!("`{}` changes nothing here", print(self.db, skin, 1)),
            _ => "this skin changes nothing here".into(),
        });
        let maps = || self.real().filter(|it| self.is_map(it));
        if let Some(explained) = maps().find_map(|map| self.misfit(map, &problem)) {
            return explained;
        }
        if self.real().any(changes) {
            return problem.detail("its steps undo each other");
        }
        let sets_flag = |it: &&Meeting| matches!(it.skin.get(self.db), Skin::Delay | Skin::Undelay);
        match (self.real().filter(sets_flag).last(), maps().find(|it| !is_entered(&it.before))) {
            (Some(step), _) => self.already(step, problem),
            (None, Some(map)) => self.childless(map, problem),
            (None, None) => problem.detail("no `<>`, `><` or `~` in it meets a node"),
        }
    }

    /// The `map`s that change nothing at any node. One inside another is left to the outer.
    fn idle_maps(&self) -> Vec<Problem> {
        let working = self.meetings.iter().filter(|it| self.is_map(it) && changes(it));
        let working: FxHashSet<SkinRef> = working.map(|it| it.skin).collect();
        let mut idle: Vec<Vec<&Meeting>> = Vec::new();
        let (mut positions, mut idle_paths) = (FxHashMap::default(), FxHashSet::default());
        for map in self.real().filter(|it| self.is_map(it) && !working.contains(&it.skin)) {
            let is_inner = (0..map.path.len()).any(|end| idle_paths.contains(&map.path[..end]));
            if positions.contains_key(&map.skin) || !is_inner {
                let position = *positions.entry(map.skin).or_insert(idle.len());
                idle.resize_with(idle.len().max(position + 1), Vec::new);
                idle[position].push(map);
                idle_paths.insert(&map.path[..]);
            }
        }
        idle.iter().rev().filter_map(|meetings| self.idle_map(meetings)).collect()
    }

    fn idle_map(&self, meetings: &[&Meeting]) -> Option<Problem> {
        let map = meetings[0].skin;
        let problem = self.problem(format!("`{}` changes nothing here", print(self.db, map, 6)));
        if let Some(explained) = meetings.iter().find_map(|it| self.misfit(it, &problem)) {
            return Some(explained);
        }
        // A skin that walks any tree has done its job, even where the tree gave it nothing to do.
        if map.item.kind(self.db) == ItemKind::Skin && !group(self.db, map.item).is_empty() {
            return None;
        }
        Some(match meetings.iter().find(|it| is_entered(&it.before)) {
            None => self.childless(meetings[0], problem),
            Some(meeting) => {
                let path = describe_path(&self.root, &meeting.path);
                problem
                    .detail(format!("its skin leaves every child of `{path}` as it is"))
                    .related(map.ty().0, "this `map` changes no child")
            }
        })
    }

    /// Explains a `map` that one child stops.
    fn misfit(&self, map: &Meeting, problem: &Problem) -> Option<Problem> {
        let Skin::Map(inner) = *map.skin.get(self.db) else { return None };
        let (inner, shape) = (map.skin.at(inner), &map.before.seen().shape);
        let mut matcher = Matcher::new(self.db, crate::tree::MAX_STEPS);
        let mut children =
            shape.children().enumerate().filter(|_| is_entered(&map.before) && !changes(map));
        let (index, child) = children.find(|(_, child)| !matcher.has_type(child, inner.ty()))?;
        let path: Vec<Step> = map.path.iter().cloned().chain(Step::into(shape, index)).collect();
        let (path, found) = (describe_path(&self.root, &path), describe_node(child));
        let skin = print(self.db, inner, 6);
        let help =
            "`map(h)` acts only if `h` fits every child; `map(h + _)` changes those that it fits";
        let problem =
            problem.clone().detail(format!("`{skin}` does not fit `{path}`, which is {found}"));
        Some(
            problem
                .related(inner.ty().0, "this must fit every child")
                .related(child.origin.site(), format!("it does not fit `{path}`"))
                .help(help),
        )
    }

    fn childless(&self, map: &Meeting, problem: Problem) -> Problem {
        let path = describe_path(&self.root, &map.path);
        let detail = match &map.before.seen().shape {
            Shape::Dir(fields) if !fields.is_empty() => {
                format!("OCaml Forest's `map` does not enter `{path}`, which has a `where`")
            }
            _ => format!(
                "`{path}` is {}, in which `map` finds no children",
                describe_node(&map.before)
            ),
        };
        problem.detail(detail).related(map.before.origin.site(), format!("`map` meets `{path}`"))
    }

    fn already(&self, step: &Meeting, problem: Problem) -> Problem {
        let path = describe_path(&self.root, &step.path);
        match step.before.delay {
            Some(cause) => problem
                .detail(format!("`{path}` is delayed already"))
                .related(cause.site(), "the delay is set here"),
            None => problem.detail(format!("`{path}` has no delay to remove")),
        }
    }
}

/// Whether a `map` that meets this node has children to go into.
fn is_entered(tree: &Tree) -> bool {
    let shape = &tree.seen().shape;
    let is_guarded_dir = tree.dialect.map_stops_at_where()
        && matches!(shape, Shape::Dir(_))
        && tree.seen_through().is_some();
    shape.wrapped().is_none() && shape.children().next().is_some() && !is_guarded_dir
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::fixture::check_diagnostics;

    fn check(text: &str, expect: Expect) {
        let prelude = r#"
d = dir { index is "i" :: file; data is [f :: file | f <- matches GL "*"] }
skin delayAll = <>; map(delayAll)
skin delayFiles = <>|file + map(delayFiles)
"#;
        check_diagnostics(&format!("{prelude}{text}"), expect);
    }

    #[test]
    fn a_whole_skin_with_its_reason() {
        check(
            "
skin items = map([<>])
misfit = d @ items
lazy = d @ data(<>)
again = lazy @ {_, <>}
eager = d @ index(><)
undone = d @ (~; ~)
leaf = link @ delayFiles
shape = d @ {_, _}
",
            expect![[r#"
                warning[no-effect]: `items` changes nothing here: `[<>]` does not fit `d.index`, which is a file
                  misfit = d @ items
                           ^^^^^^^^^
                  skin items = map([<>])
                                   ---- this must fit every child
                  d = dir { index is "i" :: file; data is [f :: file | f <- matches GL "*"] }
                                     ----------- it does not fit `d.index`
                  help: `map(h)` acts only if `h` fits every child; `map(h + _)` changes those that it fits
                warning[no-effect]: this skin changes nothing here: `lazy.data` is delayed already
                  again = lazy @ {_, <>}
                          ^^^^^^^^^^^^^^
                  lazy = d @ data(<>)
                         ------------ the delay is set here
                warning[no-effect]: this skin changes nothing here: `d.index` has no delay to remove
                  eager = d @ index(><)
                          ^^^^^^^^^^^^^
                warning[no-effect]: this skin changes nothing here: its steps undo each other
                  undone = d @ (~; ~)
                           ^^^^^^^^^^
                warning[no-effect]: `delayFiles` changes nothing here: `leaf` is a link, in which `map` finds no children
                  leaf = link @ delayFiles
                         ^^^^^^^^^^^^^^^^^
                  leaf = link @ delayFiles
                         ---- `map` meets `leaf`
                warning[no-effect]: this skin changes nothing here: no `<>`, `><` or `~` in it meets a node
                  shape = d @ {_, _}
                          ^^^^^^^^^^
            "#]],
        );
    }

    #[test]
    fn a_map_in_a_skin_that_changes_something_else() {
        check(
            "
misfit = d @ (<>; map([map(<>)]))
same = d @ (<>; map(map(><)))
leaf = d @ index(<>; map(<>))
",
            expect![[r#"
                warning[no-effect]: `map([map(<>)])` changes nothing here: `[map(<>)]` does not fit `d.index`, which is a file
                  misfit = d @ (<>; map([map(<>)]))
                           ^^^^^^^^^^^^^^^^^^^^^^^^
                  misfit = d @ (<>; map([map(<>)]))
                                        --------- this must fit every child
                  d = dir { index is "i" :: file; data is [f :: file | f <- matches GL "*"] }
                                     ----------- it does not fit `d.index`
                  help: `map(h)` acts only if `h` fits every child; `map(h + _)` changes those that it fits
                warning[no-effect]: `map(map(><))` changes nothing here: its skin leaves every child of `d` as it is
                  same = d @ (<>; map(map(><)))
                         ^^^^^^^^^^^^^^^^^^^^^^
                  same = d @ (<>; map(map(><)))
                                  ------------ this `map` changes no child
                warning[no-effect]: `map(<>)` changes nothing here: `d.index` is a file, in which `map` finds no children
                  leaf = d @ index(<>; map(<>))
                         ^^^^^^^^^^^^^^^^^^^^^^
                  d = dir { index is "i" :: file; data is [f :: file | f <- matches GL "*"] }
                                     ----------- `map` meets `d.index`
            "#]],
        );
    }

    #[test]
    fn idioms_and_other_mistakes_get_no_warning() {
        check(
            "
all = d @ delayAll
files = d @ delayFiles
one = file @ delayAll
more = files @ delayAll
kept = d @ _
some = d @ map(map(<>))
wrong = d @ {<>}
echo = wrong @ index(><)
unknown = d @ nope
",
            expect![[r#"
                error[skin-mismatch]: this skin does not fit `d`: `{<>}` expects a directory of 1 field, but `d` is a directory of 2 fields
                  wrong = d @ {<>}
                          ^^^^^^^^
                  wrong = d @ {<>}
                              ---- this expects a directory of 1 field
                  d = dir { index is "i" :: file; data is [f :: file | f <- matches GL "*"] }
                      ----------------------------------------------------------------------- `d` is a directory of 2 fields
                  help: add `_` for `data`, or select fields by name
                error[unknown-name]: there is no skin named `nope`
                  unknown = d @ nope
                                ^^^^
            "#]],
        );
    }

    #[test]
    fn a_map_that_may_abort_ocaml_forest_is_reported_once() {
        check_diagnostics(
            r#"
//- main.ml
[%%forest {|
  d = directory { a is "a" :: file }
  risky = d @ (map([<>]))
  guarded = (directory { b is "b" :: file } where $true$) @ (map(<>))
|}]
"#,
            expect![[r#"
                warning[ocaml-compat]: OCaml Forest may abort on a `map` whose skin does not fit every field: `[<>]` expects a comprehension, but `d.a` is a path
                    risky = d @ (map([<>]))
                            ^^^^^^^^^^^^^^^
                    risky = d @ (map([<>]))
                                     ---- this expects a comprehension
                    d = directory { a is "a" :: file }
                                         ----------- `d.a` is a path
                  help: write `map(h + _)` to change the fields that fit; as it is, the `map` does nothing
                warning[no-effect]: this skin changes nothing here: OCaml Forest's `map` does not enter `guarded`, which has a `where`
                    guarded = (directory { b is "b" :: file } where $true$) @ (map(<>))
                              ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                    guarded = (directory { b is "b" :: file } where $true$) @ (map(<>))
                               ------------------------------------------- `map` meets `guarded`
            "#]],
        );
    }
}
