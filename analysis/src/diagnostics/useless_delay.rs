//! A delay that an expression forces anyway.

use rustc_hash::FxHashSet;
use syntax::outline::ItemKind;

use crate::dependencies::{ForcedDelay, forced_delays};
use crate::hir::{Def, Spec};
use crate::problem::{Code, Problem};
use crate::skinned::definition;
use crate::tree::Origin;
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    if item.kind(db) != ItemKind::Spec {
        return;
    }
    let found = in_definition(db, item);
    if found.is_empty() {
        return;
    }
    let Def::Spec(root) = item.body(db).def else { return };
    let operand = item.body(db).operand_name(root).and_then(|name| item.target(db, name));
    let inherited = operand
        .filter(|&operand| operand != item)
        .map(|operand| in_definition(db, operand))
        .unwrap_or_default();
    let inherited: FxHashSet<_> = inherited.iter().map(|it| (it.cause, it.forced_by)).collect();
    let mut reported = FxHashSet::default();
    for delay in found.iter().filter(|it| !inherited.contains(&(it.cause, it.forced_by))) {
        // A delay from another definition is useless only as it is used here.
        let own =
            [Some(delay.cause), delay.through].into_iter().flatten().find(|it| it.item == item);
        let place = own.unwrap_or(Origin { item, spec: root });
        if reported.insert((place, delay.field.clone())) {
            problems.push(problem(db, place, delay));
        }
    }
}

fn in_definition(db: &Db, item: Item) -> Vec<ForcedDelay> {
    let body = definition(db, item).and_then(|it| it.tree.shape.wrapped());
    body.filter(|body| body.has_delay).map(|body| forced_delays(db, body)).unwrap_or_default()
}

fn problem(db: &Db, place: Origin, delay: &ForcedDelay) -> Problem {
    let (subject, needer, help) = match &delay.field {
        Some(field) => (
            format!("`{field}`"),
            "a field that is not delayed",
            "delay that field too, or remove this delay",
        ),
        None => (
            "this node".into(),
            "its `where`",
            "use `this_att`, which loads nothing, or remove this delay",
        ),
    };
    let message = match place.get(db) {
        Spec::Delay(_) => "this delay has no effect".to_owned(),
        _ => format!("a delay in {subject} has no effect"),
    };
    let problem = Problem::new(Code::UselessDelay, place.site(), message)
        .detail(format!("{needer} needs all of {subject}"))
        .related(delay.forced_by, format!("this forces all of {subject}"))
        .help(help);
    match delay.cause == place {
        true => problem,
        false => problem.related(delay.cause.site(), "the delay is set here"),
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn at_the_delay_or_at_the_application() {
        check(
            r#"
d = dir { index is "i" :: file; data is [f :: file | f <- $lines index$] }
written = dir { index is "i" :: <file>; data is [f :: file | f <- $lines index$] }
skinned = d @ {~, _}
both_delayed = d @ {<>, <>}
woken = both_delayed @ data(><)
reported_once = written @ data([<>])
"#,
            expect![[r#"
                warning[useless-delay]: this delay has no effect: a field that is not delayed needs all of `index`
                  written = dir { index is "i" :: <file>; data is [f :: file | f <- $lines index$] }
                                                  ^^^^^^
                  written = dir { index is "i" :: <file>; data is [f :: file | f <- $lines index$] }
                                                                                           ----- this forces all of `index`
                  help: delay that field too, or remove this delay
                warning[useless-delay]: a delay in `index` has no effect: a field that is not delayed needs all of `index`
                  skinned = d @ {~, _}
                            ^^^^^^^^^^
                  d = dir { index is "i" :: file; data is [f :: file | f <- $lines index$] }
                                                                                   ----- this forces all of `index`
                  help: delay that field too, or remove this delay
                warning[useless-delay]: a delay in `index` has no effect: a field that is not delayed needs all of `index`
                  woken = both_delayed @ data(><)
                          ^^^^^^^^^^^^^^^^^^^^^^^
                  d = dir { index is "i" :: file; data is [f :: file | f <- $lines index$] }
                                                                                   ----- this forces all of `index`
                  both_delayed = d @ {<>, <>}
                                 ------------ the delay is set here
                  help: delay that field too, or remove this delay
            "#]],
        );
    }

    #[test]
    fn forcing_is_transitive_and_reaches_into_names() {
        check(
            r#"
part = dir { x is "x" :: <file> }
a = dir { one is "1" :: <file>; two is <one :: file>; three is two :: file }
b = dir { p is "p" :: part; q is $p.x$ :: file }
c = dir { x is "x" :: <file> } where $this_md.num_errors = 0$
fine = <file> where $this <> ""$
also_fine = dir { x is "x" :: <file>; y is $let x = "y" in x ^ "x"$ :: file }
"#,
            expect![[r#"
                warning[useless-delay]: this delay has no effect: a field that is not delayed needs all of `one`
                  a = dir { one is "1" :: <file>; two is <one :: file>; three is two :: file }
                                          ^^^^^^
                  a = dir { one is "1" :: <file>; two is <one :: file>; three is two :: file }
                                                          --- this forces all of `one`
                  help: delay that field too, or remove this delay
                warning[useless-delay]: this delay has no effect: a field that is not delayed needs all of `two`
                  a = dir { one is "1" :: <file>; two is <one :: file>; three is two :: file }
                                                         ^^^^^^^^^^^^^
                  a = dir { one is "1" :: <file>; two is <one :: file>; three is two :: file }
                                                                                 --- this forces all of `two`
                  help: delay that field too, or remove this delay
                warning[useless-delay]: a delay in `p` has no effect: a field that is not delayed needs all of `p`
                  b = dir { p is "p" :: part; q is $p.x$ :: file }
                                        ^^^^
                  b = dir { p is "p" :: part; q is $p.x$ :: file }
                                                    - this forces all of `p`
                  part = dir { x is "x" :: <file> }
                                           ------ the delay is set here
                  help: delay that field too, or remove this delay
                warning[useless-delay]: this delay has no effect: its `where` needs all of this node
                  c = dir { x is "x" :: <file> } where $this_md.num_errors = 0$
                                        ^^^^^^
                  c = dir { x is "x" :: <file> } where $this_md.num_errors = 0$
                                                        ------- this forces all of this node
                  help: use `this_att`, which loads nothing, or remove this delay
            "#]],
        );
    }
}
