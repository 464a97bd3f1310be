//! `List`.

use super::{
    Definition, bounded, exists, fail, for_all, found, indices, is_false, kept, last_or, pairwise,
    task, value,
};
use crate::eval::compare::equal;
use crate::eval::task::{ALONE, Arguments, Finish, SECOND, Task, UNPAIRED};
use crate::eval::{List, Meter, Val};
use crate::fault::Outcome;

const EMPTY: &str = "the list is empty";

pub fn first_order(name: &str) -> Option<Definition> {
    Some(match name {
        "length" => value(1, |m, a| Ok(Val::count(m.view(&a[0])?.len()))),
        "compare_lengths" => value(2, |m, a| {
            let other = m.view(&a[1])?.len();
            compare_length(m, &a[0], other as i64)
        }),
        "compare_length_with" => value(2, |m, a| compare_length(m, &a[0], a[1].as_int()?)),
        "is_empty" => value(1, |_, a| Ok(Val::Bool(matches!(a[0].as_list()?, List::Empty)))),
        "cons" => value(2, |m, a| prepend(m, [a[0].clone()].into_iter(), &a[1])),
        "hd" => value(1, |_, a| found(a[0].as_list()?.iter().next().cloned(), EMPTY)),
        "tl" => {
            value(1, |_, a| found(a[0].as_list()?.split_first().map(|it| Val::List(it.1)), EMPTY))
        }
        "nth" => value(2, |m, a| found(nth(m, a)?, "the list is too short")),
        "nth_opt" => value(2, |m, a| nth(m, a).map(Val::option)),
        "rev" => value(1, |m, a| Ok(Val::list(m.items(&a[0])?.into_iter().rev()))),
        "append" => value(2, |m, a| {
            let front = m.view(&a[0])?;
            prepend(m, front.into_iter().rev().cloned(), &a[1])
        }),
        "rev_append" => value(2, |m, a| prepend(m, a[0].as_list()?.iter().cloned(), &a[1])),
        "concat" | "flatten" => value(1, |m, a| {
            let lists = m.items(&a[0])?;
            flatten(m, Vec::new(), lists)
        }),
        "take" => value(2, |m, a| {
            let count = bounded(&a[0], usize::MAX)?;
            m.collect(a[1].as_list()?.iter().take(count).cloned()).map(Val::list)
        }),
        "drop" => value(2, |m, a| {
            let mut rest = a[1].as_list()?.clone();
            for _ in 0..bounded(&a[0], usize::MAX)? {
                m.step(1)?;
                let Some((_, tail)) = rest.split_first() else { break };
                rest = tail;
            }
            Ok(Val::List(rest))
        }),
        "mem" => value(2, |m, a| Ok(Val::Bool(search(m, a, |item| Ok((item, item)))?.is_some()))),
        "assoc" => value(2, |m, a| found(search(m, a, Val::as_pair)?, "no pair has that key")),
        "assoc_opt" => value(2, |m, a| search(m, a, Val::as_pair).map(Val::option)),
        "mem_assoc" => value(2, |m, a| Ok(Val::Bool(search(m, a, Val::as_pair)?.is_some()))),
        "remove_assoc" => value(2, |m, a| {
            let mut pairs = m.items(&a[1])?;
            for index in 0..pairs.len() {
                if equal(m, pairs[index].as_pair()?.0, &a[0])? {
                    pairs.remove(index);
                    break;
                }
            }
            Ok(Val::list(pairs))
        }),
        "split" => value(1, |m, a| {
            let pairs = m.items(&a[0])?;
            let pairs =
                pairs.iter().map(|pair| pair.as_pair().map(|(x, y)| (x.clone(), y.clone())));
            let (firsts, seconds): (Vec<Val>, Vec<Val>) = pairs.collect::<Outcome<_>>()?;
            Ok(Val::pair(Val::list(firsts), Val::list(seconds)))
        }),
        "combine" => value(2, |m, a| zip(m, &a[0], &a[1]).map(Val::list)),
        _ => return None,
    })
}

pub fn higher_order(name: &str) -> Option<Definition> {
    const RESULTS: Finish = |_, _, results| Ok(Val::list(results));
    const PASSED: Finish = |_, inputs, tests| kept(&inputs, &tests, true).map(Val::list);
    Some(match name {
        "init" => task(2, |m, a| Ok(Task::each(&a[1], indices(m, &a[0])?, ALONE, RESULTS))),
        "map" => task(2, |m, a| each(m, a, ALONE, RESULTS)),
        "mapi" => task(2, |m, a| each(m, a, SECOND, RESULTS)),
        "map2" => task(3, |m, a| Ok(Task::each(&a[0], zip(m, &a[1], &a[2])?, UNPAIRED, RESULTS))),
        "rev_map" => task(2, |m, a| {
            each(m, a, ALONE, |_, _, results| Ok(Val::list(results.into_iter().rev())))
        }),
        "filter" | "find_all" => task(2, |m, a| each(m, a, ALONE, PASSED)),
        "filteri" => task(2, |m, a| each(m, a, SECOND, PASSED)),
        "filter_map" => task(2, |m, a| each(m, a, ALONE, somes)),
        "concat_map" => task(2, |m, a| each(m, a, ALONE, flatten)),
        "partition" => task(2, |m, a| each(m, a, ALONE, partition)),
        "fold_left" => task(3, |m, a| Ok(Task::fold(&a[0], &a[1], m.items(&a[2])?, SECOND))),
        "fold_right" => task(3, |m, a| Ok(Task::fold_right(&a[0], &a[2], m.items(&a[1])?))),
        "for_all2" => task(3, |m, a| Ok(for_all(&a[0], zip(m, &a[1], &a[2])?, UNPAIRED))),
        "exists2" => task(3, |m, a| Ok(exists(&a[0], zip(m, &a[1], &a[2])?, UNPAIRED))),
        "equal" => task(3, |m, a| Ok(pairwise(&a[0], m.items(&a[1])?, m.items(&a[2])?))),
        "take_while" => task(2, |m, a| span(m, a, PASSED)),
        "drop_while" => task(2, |m, a| {
            span(m, a, |_, inputs, tests| {
                let passed = kept(&inputs, &tests, true)?.len();
                Ok(Val::list(inputs.into_iter().skip(passed)))
            })
        }),
        "find_index" => task(2, |m, a| {
            find(m, a, |_, inputs, tests| {
                let hit = kept(&inputs, &tests, true)?.pop();
                Ok(Val::option(hit.map(|_| Val::count(tests.len() - 1))))
            })
        }),
        "for_all" => task(2, |m, a| Ok(for_all(&a[0], m.items(&a[1])?, ALONE))),
        "exists" => task(2, |m, a| Ok(exists(&a[0], m.items(&a[1])?, ALONE))),
        "find" => task(2, |m, a| {
            find(m, a, |_, inputs, tests| {
                found(kept(&inputs, &tests, true)?.pop(), "`List.find`: no element passes the test")
            })
        }),
        "find_opt" => task(2, |m, a| {
            find(m, a, |_, inputs, tests| Ok(Val::option(kept(&inputs, &tests, true)?.pop())))
        }),
        "find_map" => task(2, |m, a| {
            let is_some = |result: &Val| Ok(result.as_option()?.is_some());
            Ok(Task::until(&a[0], m.items(&a[1])?, ALONE, is_some, |_, _, results| {
                last_or(results, Val::option(None))
            }))
        }),
        "sort" | "stable_sort" => task(2, |m, a| Ok(Task::sort(&a[0], m.items(&a[1])?, false))),
        "sort_uniq" => task(2, |m, a| Ok(Task::sort(&a[0], m.items(&a[1])?, true))),
        _ => return None,
    })
}

fn each(meter: &mut Meter, a: &[Val], arguments: Arguments, finish: Finish) -> Outcome<Task> {
    Ok(Task::each(&a[0], meter.items(&a[1])?, arguments, finish))
}

fn find(meter: &mut Meter, a: &[Val], finish: Finish) -> Outcome<Task> {
    Ok(Task::until(&a[0], meter.items(&a[1])?, ALONE, Val::as_bool, finish))
}

/// Tests the elements up to the first that fails.
fn span(meter: &mut Meter, a: &[Val], finish: Finish) -> Outcome<Task> {
    Ok(Task::until(&a[0], meter.items(&a[1])?, ALONE, is_false, finish))
}

fn compare_length(meter: &mut Meter, list: &Val, with: i64) -> Outcome<Val> {
    Ok(Val::Int((meter.view(list)?.len() as i64).cmp(&with) as i64))
}

/// Puts each of `items` in front of `list` in turn.
fn prepend(meter: &mut Meter, items: impl Iterator<Item = Val>, list: &Val) -> Outcome<Val> {
    let mut list = Val::List(list.as_list()?.clone());
    for item in items {
        meter.allocate_values(2)?;
        list = Val::cons(item, list.as_list()?.clone());
    }
    Ok(list)
}

fn nth(meter: &mut Meter, a: &[Val]) -> Outcome<Option<Val>> {
    let (list, index) = (a[0].as_list()?, bounded(&a[1], usize::MAX)?);
    if matches!(list, List::Cons(_)) {
        meter.step(list.iter().take(index).count() / 8)?;
    }
    Ok(list.iter().nth(index).cloned())
}

/// The value of the first element of `a[1]` whose key is `a[0]`.
fn search(
    meter: &mut Meter,
    a: &[Val],
    key_and_value: fn(&Val) -> Outcome<(&Val, &Val)>,
) -> Outcome<Option<Val>> {
    for item in a[1].as_list()?.iter() {
        let (key, value) = key_and_value(item)?;
        if equal(meter, key, &a[0])? {
            return Ok(Some(value.clone()));
        }
    }
    Ok(None)
}

fn zip(meter: &mut Meter, left: &Val, right: &Val) -> Outcome<Vec<Val>> {
    let (left, right) = (meter.items(left)?, meter.items(right)?);
    if left.len() != right.len() {
        return fail(format!("the lists have {} and {} elements", left.len(), right.len()));
    }
    Ok(left.into_iter().zip(right).map(|(x, y)| Val::pair(x, y)).collect())
}

fn flatten(meter: &mut Meter, _: Vec<Val>, lists: Vec<Val>) -> Outcome<Val> {
    let mut all = Vec::new();
    for list in &lists {
        all.append(&mut meter.items(list)?);
    }
    Ok(Val::list(all))
}

fn somes(_: &mut Meter, _: Vec<Val>, options: Vec<Val>) -> Outcome<Val> {
    let values = options.iter().filter_map(|option| option.as_option().transpose());
    Ok(Val::list(values.collect::<Outcome<Vec<&Val>>>()?.into_iter().cloned()))
}

fn partition(_: &mut Meter, inputs: Vec<Val>, tests: Vec<Val>) -> Outcome<Val> {
    let side = |wanted| kept(&inputs, &tests, wanted).map(Val::list);
    Ok(Val::pair(side(true)?, side(false)?))
}
