//! A branch of a `+` that is never chosen, because earlier ones fit all that it does.

use rustc_hash::FxHashSet;

use super::impossible_skin::brief;
use crate::hir::Skin;
use crate::problem::{Code, Problem};
use crate::skin::{Form, SkinRef, Type};
use crate::solve::Sets;
use crate::{Db, Item};

pub(super) fn check(sets: &mut Sets, item: Item, problems: &mut Vec<Problem>) {
    for (id, skin) in item.body(sets.db).skins.iter() {
        let Skin::Choice(branches) = skin else { continue };
        let choice = SkinRef { item, id };
        let types: Vec<Type> = branches.iter().map(|&id| choice.at(id).ty()).collect();
        for (index, &branch) in branches.iter().enumerate().skip(1) {
            let (branch, earlier) = (choice.at(branch), &types[..index]);
            let Some(is_covered) = sets.is_subset(&[branch.ty()], earlier) else { break };
            // A branch that nothing fits is an `impossible-skin`.
            if is_covered
                && sets.is_empty(&[branch.ty()]) == Some(false)
                && !(index + 1 == branches.len() && is_tried_on_a_name(sets.db, branch, earlier))
            {
                problems.push(explain(sets, branch.ty(), earlier));
            }
        }
    }
}

/// OCaml Forest's `map` tries its skin on a field that is a bare name. There the last branch runs
/// when no other is a lone step, and works unless it looks at the node.
fn is_tried_on_a_name(db: &Db, last: SkinRef, earlier: &[Type]) -> bool {
    let is_lone = |&ty: &Type| {
        let mut form = ty.form(db);
        while let Form::Named(_, inner) = form {
            form = inner.form(db);
        }
        form == Form::Any
    };
    if !last.item.dialect(db).has_opaque_names() || earlier.iter().any(is_lone) {
        return false;
    }
    let (mut pending, mut seen) = (vec![last], FxHashSet::default());
    while let Some(step) = pending.pop() {
        match step.get(db) {
            _ if !seen.insert(step) => {}
            Skin::List(_) | Skin::Option(_) | Skin::Dir(_) | Skin::Field(..) | Skin::Tested(..) => {
                return false;
            }
            Skin::Name(name) => pending.extend(step.follow(db, *name)),
            steps @ Skin::Sequence(_) => {
                pending.extend(steps.inner_steps().iter().map(|&id| step.at(id)))
            }
            _ => {}
        }
    }
    true
}

fn explain(sets: &mut Sets, branch: Type, earlier: &[Type]) -> Problem {
    let mut covering = earlier.to_vec();
    for index in (0..covering.len()).rev() {
        let other = covering.remove(index);
        if sets.is_subset(&[branch], &covering) != Some(true) {
            covering.insert(index, other);
        }
    }
    let detail = match covering.len() {
        1 => "an earlier branch fits every node that it fits",
        _ => "earlier branches fit every node that it fits",
    };
    let problem = Problem::new(Code::DeadBranch, branch.0, "this branch is never chosen")
        .detail(detail)
        .help(
            "`+` takes the first branch that fits: put the narrower one first, or remove this one",
        );
    covering.into_iter().fold(problem, |problem, other| {
        let label = match &*brief(sets.db, other) {
            "_" => "this fits every node".into(),
            ty => format!("this fits every `{ty}`"),
        };
        problem.related(other.0, label)
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn earlier_branches_may_cover_it_alone_or_together() {
        check(
            "
skin narrow_last = [_] + [<> option]
skin narrow_first = [<> option] + [_]
skin after_map = map(after_map) + <>|file
skin together = {<>|file, _} + [_] + {_, <>|file} + ({_, _}; a(~|file))
skin nested = <>|file + [nested]
skin unrolled = nested + [[~|file]] + [[~|link]]
skin unsure = [nope] + [_]
written = dir { a is \"a\" :: file } @ (a(<>) + {~}|typeof part)
part = dir { a is \"a\" :: file }
",
            expect![[r#"
                warning[dead-branch]: this branch is never chosen: an earlier branch fits every node that it fits
                  skin narrow_last = [_] + [<> option]
                                           ^^^^^^^^^^^
                  skin narrow_last = [_] + [<> option]
                                     --- this fits every `[_]`
                  help: `+` takes the first branch that fits: put the narrower one first, or remove this one
                warning[dead-branch]: this branch is never chosen: an earlier branch fits every node that it fits
                  skin after_map = map(after_map) + <>|file
                                                    ^^^^^^^
                  skin after_map = map(after_map) + <>|file
                                   -------------- this fits every node
                  help: `+` takes the first branch that fits: put the narrower one first, or remove this one
                warning[dead-branch]: this branch is never chosen: earlier branches fit every node that it fits
                  skin together = {<>|file, _} + [_] + {_, <>|file} + ({_, _}; a(~|file))
                                                                       ^^^^^^^^^^^^^^^^^
                  skin together = {<>|file, _} + [_] + {_, <>|file} + ({_, _}; a(~|file))
                                  ------------ this fits every `{file, _}`
                  skin together = {<>|file, _} + [_] + {_, <>|file} + ({_, _}; a(~|file))
                                                       ------------ this fits every `{_, file}`
                  help: `+` takes the first branch that fits: put the narrower one first, or remove this one
                warning[dead-branch]: this branch is never chosen: an earlier branch fits every node that it fits
                  skin unrolled = nested + [[~|file]] + [[~|link]]
                                           ^^^^^^^^^^
                  skin unrolled = nested + [[~|file]] + [[~|link]]
                                  ------ this fits every `file || [nested]`
                  help: `+` takes the first branch that fits: put the narrower one first, or remove this one
                error[unknown-name]: there is no skin named `nope`
                  skin unsure = [nope] + [_]
                                 ^^^^
                warning[dead-branch]: this branch is never chosen: an earlier branch fits every node that it fits
                  written = dir { a is "a" :: file } @ (a(<>) + {~}|typeof part)
                                                                ^^^^^^^^^^^^^^^
                  written = dir { a is "a" :: file } @ (a(<>) + {~}|typeof part)
                                                        ----- this fits every `{a: _, ..}`
                  help: `+` takes the first branch that fits: put the narrower one first, or remove this one
            "#]],
        );
    }

    #[test]
    fn paths_and_names_keep_a_branch_alive_in_ocaml() {
        let skins = ["a(<>) + ~|typeof part", "{<>; _} + {~}", "(<>; _) + (~; _)"];
        let part = "part = directory { a is \"a\" :: file }";
        for skin in skins {
            let codes = |text: String| -> Vec<_> {
                let diagnostics = crate::fixture::Fixture::new(&text).diagnostics();
                diagnostics.iter().map(|it| it.code.name()).collect()
            };
            assert_eq!(codes(format!("skin h = {skin}\n{part}")), ["dead-branch"], "{skin}");
            let ocaml = format!("//- m.ml\n[%%skin {{| h = {skin} |}}] [%%forest {{| {part} |}}]");
            assert_eq!(codes(ocaml), [""; 0], "{skin}");
        }
    }
}
