//! A skin, or a step of one, that no spec can fit.

use crate::hir::{Def, Part, Skin, Spec, Test};
use crate::problem::{Code, Problem};
use crate::recursion::group;
use crate::skin::{Form, SkinRef, Type};
use crate::solve::{Sets, simplified};
use crate::{Db, Item};

pub(super) fn check(sets: &mut Sets, item: Item, problems: &mut Vec<Problem>) {
    let db = sets.db;
    let body = item.body(db);
    let Def::Skin(id) = body.def else {
        for spec in body.specs.values() {
            // An application that nothing fits is a `skin-mismatch` already.
            if let Spec::Apply { skin: id, .. } = *spec
                && !is_empty(sets, SkinRef { item, id })
            {
                report_causes(sets, SkinRef { item, id }, problems);
            }
        }
        return;
    };
    let root = SkinRef { item, id };
    report_causes(sets, root, problems);
    if is_endless(sets, root) {
        let problem = Problem::new(Code::ImpossibleSkin, item.site(Part::Name), message(db, root))
            .detail("it recurs without end, and every spec's tree ends")
            .help("add a branch that ends the recursion, such as `+ _`");
        problems.push(problem);
    }
}

fn is_empty(sets: &mut Sets, skin: SkinRef) -> bool {
    sets.is_empty(&[skin.ty()]) == Some(true)
}

fn steps_in(db: &Db, root: SkinRef) -> impl Iterator<Item = SkinRef> {
    let mut pending = vec![root.id];
    std::iter::from_fn(move || {
        let step = root.at(pending.pop()?);
        pending.extend(step.get(db).inner_steps().iter().rev());
        Some(step)
    })
}

/// Whether nothing fits the step, though something fits each step in it.
fn is_cause(sets: &mut Sets, step: SkinRef) -> bool {
    let skin = step.get(sets.db);
    matches!(skin, Skin::Sequence(_) | Skin::Tested(..))
        && is_empty(sets, step)
        && skin.inner_steps().iter().all(|&id| sets.is_empty(&[step.at(id).ty()]) == Some(false))
}

fn report_causes(sets: &mut Sets, root: SkinRef, problems: &mut Vec<Problem>) {
    for step in steps_in(sets.db, root) {
        if is_cause(sets, step) {
            problems.push(explain(sets, step));
        }
    }
}

/// Whether only its recursion keeps a skin from fitting. One skin answers for a whole cycle.
fn is_endless(sets: &mut Sets, root: SkinRef) -> bool {
    let db = sets.db;
    let cycle = group(db, root.item);
    if cycle.is_empty() || !is_empty(sets, root) {
        return false;
    }
    let roots = cycle.iter().filter_map(|&item| SkinRef::root(db, item));
    let impossible: Vec<SkinRef> = roots.filter(|&root| is_empty(sets, root)).collect();
    let is_innocent = |step: SkinRef| match *step.get(db) {
        Skin::Name(name) if step.item.target(db, name).is_some_and(|it| cycle.contains(&it)) => {
            true
        }
        Skin::Name(_) => sets.is_empty(&[step.ty()]) == Some(false),
        _ => !is_cause(sets, step),
    };
    impossible.first() == Some(&root)
        && impossible.iter().flat_map(|&root| steps_in(db, root)).all(is_innocent)
        // A spent budget would have hidden a cause.
        && is_empty(sets, root)
}

fn message(db: &Db, step: SkinRef) -> String {
    match step.item.body(db).def == Def::Skin(step.id) {
        true => format!("no spec can fit `{}`", step.item.name(db)),
        false => "no spec can fit this step".into(),
    }
}

fn explain(sets: &mut Sets, step: SkinRef) -> Problem {
    let db = sets.db;
    let mut problem = Problem::new(Code::ImpossibleSkin, step.ty().0, message(db, step));
    let parts = clashing_parts(sets, step.ty());
    let types: Vec<String> = parts.iter().map(|&part| brief(db, part)).collect();
    for (part, ty) in parts.iter().zip(&types).filter(|_| parts.len() > 1) {
        problem = problem.related(part.0, format!("this fits only `{ty}`"));
    }
    let listed = crate::text::list(&types, "and");
    problem = problem.detail(match parts.len() {
        1 => format!("no node has the type {listed}"),
        2 => format!("no node has both the types {listed}"),
        _ => format!("no node has all the types {listed}"),
    });
    match step.get(db) {
        Skin::Sequence(_) => problem
            .help("every step of a `;` meets the same node; to apply whichever fits, use `+`"),
        _ if tests_rec_in_ocaml(db, step) => {
            problem.help("in OCaml Forest only `_` matches a name, recursive or not")
        }
        _ => problem,
    }
}

fn tests_rec_in_ocaml(db: &Db, step: SkinRef) -> bool {
    let tests = &step.item.body(db).tests;
    step.item.dialect(db).has_opaque_names()
        && matches!(step.get(db), Skin::Tested(_, test) if tests[*test] == Test::Rec)
}

/// Operands of an empty intersection that are empty together, with none to spare.
fn clashing_parts(sets: &mut Sets, ty: Type) -> Vec<Type> {
    let Form::All(mut parts) = ty.form(sets.db) else { return vec![ty] };
    for index in (0..parts.len()).rev() {
        let part = parts.remove(index);
        if sets.is_empty(&parts) != Some(true) {
            parts.insert(index, part);
        }
    }
    match parts[..] {
        [only] => clashing_parts(sets, only),
        _ => parts,
    }
}

/// A type on one short line.
pub(super) fn brief(db: &Db, ty: Type) -> String {
    const NODES: usize = 10;
    let rendered = simplified(db, ty, NODES).unwrap_or_else(|| ty.render(db, NODES));
    rendered.text.lines().next().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn the_steps_that_clash_are_named() {
        check(
            "
//- main.skin
kinds = <>; {_, _}; map(~); [<>]
deep = a([_]); b(_); a(_ option)
crowded = {_}; a(_); b(_)
tested = [<>|file && link]
hidden = map([_]|file)
fine = {_, _}; a([_]); b(<>|file && p)
",
            expect![[r#"
                warning[impossible-skin]: no spec can fit `kinds`: no node has both the types `{_, _}` and `[_]`
                  kinds = <>; {_, _}; map(~); [<>]
                          ^^^^^^^^^^^^^^^^^^^^^^^^
                  kinds = <>; {_, _}; map(~); [<>]
                              ------ this fits only `{_, _}`
                  kinds = <>; {_, _}; map(~); [<>]
                                              ---- this fits only `[_]`
                  help: every step of a `;` meets the same node; to apply whichever fits, use `+`
                warning[impossible-skin]: no spec can fit `deep`: no node has both the types `{a: [_], ..}` and `{a: _ option, ..}`
                  deep = a([_]); b(_); a(_ option)
                         ^^^^^^^^^^^^^^^^^^^^^^^^^
                  deep = a([_]); b(_); a(_ option)
                         ------ this fits only `{a: [_], ..}`
                  deep = a([_]); b(_); a(_ option)
                                       ----------- this fits only `{a: _ option, ..}`
                  help: every step of a `;` meets the same node; to apply whichever fits, use `+`
                warning[impossible-skin]: no spec can fit `crowded`: no node has all the types `{_}`, `{a: _, ..}` and `{b: _, ..}`
                  crowded = {_}; a(_); b(_)
                            ^^^^^^^^^^^^^^^
                  crowded = {_}; a(_); b(_)
                            --- this fits only `{_}`
                  crowded = {_}; a(_); b(_)
                                 ---- this fits only `{a: _, ..}`
                  crowded = {_}; a(_); b(_)
                                       ---- this fits only `{b: _, ..}`
                  help: every step of a `;` meets the same node; to apply whichever fits, use `+`
                warning[impossible-skin]: no spec can fit this step: no node has both the types `file` and `link`
                  tested = [<>|file && link]
                            ^^^^^^^^^^^^^^^
                  tested = [<>|file && link]
                               ---- this fits only `file`
                  tested = [<>|file && link]
                                       ---- this fits only `link`
                warning[impossible-skin]: no spec can fit this step: no node has both the types `file` and `[_]`
                  hidden = map([_]|file)
                               ^^^^^^^^
                  hidden = map([_]|file)
                                   ---- this fits only `file`
                  hidden = map([_]|file)
                               --- this fits only `[_]`
            "#]],
        );
    }

    #[test]
    fn one_mistake_gives_one_warning() {
        check(
            "
skin bad = [_]; _ option
skin user = <>; a(bad)
skin branch = bad + [user] + _
skin looping = {looping, bad}
skin unsure = nope; [_]|nada
applied = file @ ([_]; _ option)
",
            expect![[r#"
                warning[impossible-skin]: no spec can fit `bad`: no node has both the types `[_]` and `_ option`
                  skin bad = [_]; _ option
                             ^^^^^^^^^^^^^
                  skin bad = [_]; _ option
                             --- this fits only `[_]`
                  skin bad = [_]; _ option
                                  -------- this fits only `_ option`
                  help: every step of a `;` meets the same node; to apply whichever fits, use `+`
                error[unknown-name]: there is no skin named `nope`
                  skin unsure = nope; [_]|nada
                                ^^^^
                error[unknown-name]: there is no PADS type named `nada`
                  skin unsure = nope; [_]|nada
                                          ^^^^
                error[skin-mismatch]: this skin does not fit this spec: `[_]` expects a comprehension, but `applied` is a file
                  applied = file @ ([_]; _ option)
                            ^^^^^^^^^^^^^^^^^^^^^^
                  applied = file @ ([_]; _ option)
                                    --- this expects a comprehension
                  applied = file @ ([_]; _ option)
                            ---- `applied` is a file
            "#]],
        );
    }

    #[test]
    fn recursion_must_end() {
        check(
            "
//- main.skin
down = <>; [down]
ping = a(pong)
pong = [ping]
ends = [ends] + <>|file
delayAll = <>; map(delayAll)
",
            expect![[r#"
                warning[impossible-skin]: no spec can fit `down`: it recurs without end, and every spec's tree ends
                  down = <>; [down]
                  ^^^^
                  help: add a branch that ends the recursion, such as `+ _`
                warning[impossible-skin]: no spec can fit `ping`: it recurs without end, and every spec's tree ends
                  ping = a(pong)
                  ^^^^
                  help: add a branch that ends the recursion, such as `+ _`
            "#]],
        );
    }

    #[test]
    fn names_are_opaque_in_ocaml() {
        check(
            "
//- main.ml
[%%skin {|
  stop = <>|rec + map(stop)
  shaped = <>|typeof part; a(_)
|}]
[%%forest {| part = directory { a is link } |}]
",
            expect![[r#"
                warning[impossible-skin]: no spec can fit this step: no node has the type `rec`
                    stop = <>|rec + map(stop)
                           ^^^^^^
                  help: in OCaml Forest only `_` matches a name, recursive or not
            "#]],
        );
    }
}
