//! A definition that is itself again, with nothing in between.

use syntax::outline::ItemKind;

use crate::hir::Part;
use crate::problem::{Code, Problem};
use crate::recursion::recursion;
use crate::text::list;
use crate::{Db, Item};

/// A cycle is one mistake, so only its first member reports it.
pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let Some([first, others @ ..]) = recursion(db, item).map(|it| &it.unguarded[..]) else {
        return;
    };
    let help = match item.kind(db) {
        _ if *first != item => return,
        ItemKind::Spec => "a spec may recur only under a directory, an option or a comprehension",
        ItemKind::Skin => "a skin may recur only under `map(…)`, `[…]`, `{…}`, `option` or a field",
        ItemKind::Pads => "a PADS type may recur only under a variant or a list",
        ItemKind::Data => "a data type may recur only under a record, a list or a map",
        _ => return,
    };
    let closes_cycle = |target: Item| target == item || others.contains(&target);
    let mut uses = item.body(db).refs.iter().filter(|(_, reference)| !reference.guarded);
    let culprit = uses.find(|(id, _)| item.target(db, *id).is_some_and(closes_cycle));
    let site = item.site(culprit.map_or(Part::Name, |(id, _)| Part::Ref(id)));
    let mut message = format!("`{}` is defined as itself", item.name(db));
    if !others.is_empty() {
        message += &format!(", through {}", list(others.iter().map(|it| it.name(db)), "and"));
    }
    let problem = Problem::new(Code::UnguardedRecursion, site, message).help(help);
    let link = |problem: Problem, other: &Item| {
        problem.related(other.site(Part::Name), "part of the cycle")
    };
    problems.push(others.iter().take(8).fold(problem, link));
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn one_error_for_each_cycle_and_none_for_its_users() {
        check(
            "a = \"x\" :: <b>\nb = a where $true$\nskin h = <>; h\nc = dir { x is a @ [h] } @ h\nptype t = Pint * t",
            expect![[r#"
                error[unguarded-recursion]: `a` is defined as itself, through `b`
                  a = "x" :: <b>
                              ^
                  b = a where $true$
                  - part of the cycle
                  help: a spec may recur only under a directory, an option or a comprehension
                error[unguarded-recursion]: `h` is defined as itself
                  skin h = <>; h
                               ^
                  help: a skin may recur only under `map(…)`, `[…]`, `{…}`, `option` or a field
                error[unguarded-recursion]: `t` is defined as itself
                  ptype t = Pint * t
                                   ^
                  help: a PADS type may recur only under a variant or a list
            "#]],
        );
    }

    #[test]
    fn typeof_is_no_recursion() {
        check("w = dir { x is \"x\" :: file } @ (<>|typeof w)", expect![[""]]);
    }

    #[test]
    fn guarded_recursion_is_fine() {
        check(
            "a = dir { x is b }\nb = \"b\" :: a option\nskin h = <>; map(g)\nskin g = h\nc = a @ h\nskin t = <>|typeof d\nd = file @ t",
            expect![[""]],
        );
    }
}
