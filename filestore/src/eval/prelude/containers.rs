//! `Option` and `PathMap`.

use super::{Definition, exists, for_all, found, kept, last_or, pairwise, task, value};
use crate::eval::task::{ALONE, Task, UNPAIRED};
use crate::eval::{Block, Meter, Val};
use crate::fault::Outcome;

pub fn of_option(name: &str) -> Option<Definition> {
    Some(match name {
        "is_some" => value(1, |_, a| Ok(Val::Bool(a[0].as_option()?.is_some()))),
        "is_none" => value(1, |_, a| Ok(Val::Bool(a[0].as_option()?.is_none()))),
        "value" => value(2, |_, a| Ok(a[1].as_option()?.unwrap_or(&a[0]).clone())),
        "some" => value(1, |_, a| Ok(Val::option(Some(a[0].clone())))),
        "get" => value(1, |_, a| found(a[0].as_option()?.cloned(), "the option is `None`")),
        "map" => task(2, |_, a| {
            Ok(Task::each(&a[0], contents(&a[1])?, ALONE, |_, _, mut results| {
                Ok(Val::option(results.pop()))
            }))
        }),
        "bind" => task(2, |_, a| {
            Ok(Task::each(&a[1], contents(&a[0])?, ALONE, |_, _, results| {
                last_or(results, Val::option(None))
            }))
        }),
        "equal" => task(3, |_, a| Ok(pairwise(&a[0], contents(&a[1])?, contents(&a[2])?))),
        "join" => value(1, |_, a| last_or(contents(&a[0])?, Val::option(None))),
        "to_list" => value(1, |_, a| contents(&a[0]).map(Val::list)),
        _ => return None,
    })
}

fn contents(option: &Val) -> Outcome<Vec<Val>> {
    Ok(option.as_option()?.into_iter().cloned().collect())
}

pub fn of_map(name: &str) -> Option<Definition> {
    Some(match name {
        "is_empty" => value(1, |_, a| Ok(Val::Bool(a[0].as_map()?.is_empty()))),
        "singleton" => value(2, |m, a| replace(m, &Val::Map(Block::of([])), &a[0], Some(&a[1]))),
        "cardinal" => value(1, |_, a| Ok(Val::count(a[0].as_map()?.len()))),
        "mem" => value(2, |_, a| Ok(Val::Bool(get(a)?.is_some()))),
        "find" => value(2, |_, a| found(get(a)?, "no entry has that key; keys are full paths")),
        "find_opt" => value(2, |_, a| get(a).map(Val::option)),
        "add" => value(3, |m, a| replace(m, &a[2], &a[0], Some(&a[1]))),
        "remove" => value(2, |m, a| replace(m, &a[1], &a[0], None)),
        "bindings" => value(1, |m, a| pairs(m, &a[0]).map(Val::list)),
        "map" => task(2, |m, a| {
            let value_only = |_, pair: &Val| Ok(vec![pair.as_pair()?.1.clone()]);
            Ok(Task::each(&a[0], pairs(m, &a[1])?, value_only, with_values))
        }),
        "mapi" => task(2, |m, a| Ok(Task::each(&a[0], pairs(m, &a[1])?, UNPAIRED, with_values))),
        "filter" => task(2, |m, a| {
            Ok(Task::each(&a[0], pairs(m, &a[1])?, UNPAIRED, |_, pairs, tests| {
                Ok(Val::Map(kept(&pairs, &tests, true)?.into_iter().collect()))
            }))
        }),
        "fold" => task(3, |m, a| {
            Ok(Task::fold(&a[0], &a[2], pairs(m, &a[1])?, |so_far, pair| {
                pair.as_pair().map(|(key, value)| vec![key.clone(), value.clone(), so_far])
            }))
        }),
        "for_all" => task(2, |m, a| Ok(for_all(&a[0], pairs(m, &a[1])?, UNPAIRED))),
        "exists" => task(2, |m, a| Ok(exists(&a[0], pairs(m, &a[1])?, UNPAIRED))),
        _ => return None,
    })
}

fn pairs(meter: &mut Meter, map: &Val) -> Outcome<Vec<Val>> {
    meter.collect(map.as_map()?.iter().cloned())
}

/// Where `key` is, or where it would go.
fn position(map: &Val, key: &Val) -> Outcome<Result<usize, usize>> {
    let key = Some(key.as_str()?);
    Ok(map.as_map()?.binary_search_by_key(&key, |pair| pair.as_pair().ok()?.0.as_str().ok()))
}

fn get(a: &[Val]) -> Outcome<Option<Val>> {
    let Ok(index) = position(&a[1], &a[0])? else { return Ok(None) };
    Ok(Some(a[1].as_map()?[index].as_pair()?.1.clone()))
}

fn replace(meter: &mut Meter, map: &Val, key: &Val, value: Option<&Val>) -> Outcome<Val> {
    let range = position(map, key)?.map_or_else(|index| index..index, |index| index..index + 1);
    let mut pairs = pairs(meter, map)?;
    pairs.splice(range, value.map(|value| Val::pair(key.clone(), value.clone())));
    Ok(Val::Map(pairs.into_iter().collect()))
}

fn with_values(_: &mut Meter, pairs: Vec<Val>, values: Vec<Val>) -> Outcome<Val> {
    let pairs =
        pairs.iter().zip(values).map(|(old, value)| Ok(Val::pair(old.as_pair()?.0.clone(), value)));
    pairs.collect::<Outcome<Block>>().map(Val::Map)
}
