//! `Map`, `PathMap` and `Set`.

use super::{Definition, exists, for_all, found, kept, task, value};
use crate::eval::task::{ALONE, Task, UNPAIRED};
use crate::eval::{Map, Meter, Val};
use crate::fault::Outcome;

pub fn of_path_map(name: &str) -> Option<Definition> {
    match name {
        "find" => {
            Some(value(2, |m, a| found(get(m, a)?, "no entry has that key; keys are full paths")))
        }
        _ => of_map(name),
    }
}

pub fn of_map(name: &str) -> Option<Definition> {
    Some(match name {
        "is_empty" => value(1, |_, a| Ok(Val::Bool(a[0].as_map()?.is_empty()))),
        "cardinal" => value(1, |_, a| Ok(Val::count(a[0].as_map()?.len()))),
        "mem" => value(2, |m, a| Ok(Val::Bool(a[1].as_map()?.get(m, &a[0])?.is_some()))),
        "remove" => value(2, |m, a| a[1].as_map()?.without(m, &a[0]).map(Val::Map)),
        "singleton" => value(2, |m, a| Map::default().with(m, &a[0], &a[1]).map(Val::Map)),
        "add" => value(3, |m, a| a[2].as_map()?.with(m, &a[0], &a[1]).map(Val::Map)),
        "find" => value(2, |m, a| {
            let key = crate::text::quoted(a[0].as_str()?);
            found(get(m, a)?, &format!("no entry has the key {key}"))
        }),
        "find_opt" => value(2, |m, a| get(m, a).map(Val::option)),
        "update" => task(3, |m, a| {
            let old = Val::option(a[2].as_map()?.get(m, &a[0])?.cloned());
            let input = Val::pair(old, Val::pair(a[0].clone(), a[2].clone()));
            let old_only = |_, input: &Val| Ok(vec![input.as_pair()?.0.clone()]);
            Ok(Task::each(&a[1], vec![input], old_only, updated))
        }),
        "of_list" => value(1, |m, a| {
            let pairs = unpaired(&m.items(&a[0])?)?;
            Map::of_pairs(m, pairs).map(Val::Map)
        }),
        "bindings" | "to_list" => value(1, |m, a| pairs(m, &a[0]).map(Val::list)),
        "keys" => value(1, |m, a| keys(m, &a[0]).map(Val::list)),
        "values" => {
            value(1, |m, a| m.collect(a[0].as_map()?.iter().map(|it| it.1.clone())).map(Val::list))
        }
        "map" => task(2, |m, a| {
            let value_only = |_, pair: &Val| Ok(vec![pair.as_pair()?.1.clone()]);
            Ok(Task::each(&a[0], pairs(m, &a[1])?, value_only, with_values))
        }),
        "mapi" => task(2, |m, a| Ok(Task::each(&a[0], pairs(m, &a[1])?, UNPAIRED, with_values))),
        "filter" => task(2, |m, a| {
            Ok(Task::each(&a[0], pairs(m, &a[1])?, UNPAIRED, |_, pairs, tests| {
                Ok(Val::Map(Map::of_sorted(unpaired(&kept(&pairs, &tests, true)?)?)))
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

pub fn of_set(name: &str) -> Option<Definition> {
    Some(match name {
        "is_empty" | "cardinal" | "mem" | "remove" => of_map(name)?,
        "singleton" => value(1, |m, a| set(m, vec![a[0].clone()])),
        "add" => value(2, |m, a| a[1].as_map()?.with(m, &a[0], &Val::Unit).map(Val::Map)),
        "of_list" => value(1, |m, a| m.items(&a[0]).and_then(|items| set(m, items))),
        "elements" | "to_list" => of_map("keys")?,
        "union" => value(2, union),
        "inter" => value(2, |m, a| {
            let [small, large] = by_size(a)?;
            sifted(m, small, large, true).map(sorted_set)
        }),
        "diff" => value(2, |m, a| sifted(m, a[0].as_map()?, a[1].as_map()?, false).map(sorted_set)),
        "subset" => value(2, |m, a| {
            Ok(Val::Bool(sifted(m, a[0].as_map()?, a[1].as_map()?, false)?.is_empty()))
        }),
        "disjoint" => value(2, |m, a| {
            let [small, large] = by_size(a)?;
            Ok(Val::Bool(sifted(m, small, large, true)?.is_empty()))
        }),
        "equal" => super::basics::define("=")?,
        "map" => task(2, |m, a| {
            Ok(Task::each(&a[0], keys(m, &a[1])?, ALONE, |m, _, results| set(m, results)))
        }),
        "filter" => task(2, |m, a| {
            Ok(Task::each(&a[0], keys(m, &a[1])?, ALONE, |_, elements, tests| {
                kept(&elements, &tests, true).map(sorted_set)
            }))
        }),
        "fold" => task(3, |m, a| {
            Ok(Task::fold(&a[0], &a[2], keys(m, &a[1])?, |so_far, it| Ok(vec![it.clone(), so_far])))
        }),
        "for_all" => task(2, |m, a| Ok(for_all(&a[0], keys(m, &a[1])?, ALONE))),
        "exists" => task(2, |m, a| Ok(exists(&a[0], keys(m, &a[1])?, ALONE))),
        _ => return None,
    })
}

fn get(meter: &mut Meter, a: &[Val]) -> Outcome<Option<Val>> {
    Ok(a[1].as_map()?.get(meter, &a[0])?.cloned())
}

fn pairs(meter: &mut Meter, map: &Val) -> Outcome<Vec<Val>> {
    meter.collect(map.as_map()?.iter().map(|(key, value)| Val::pair(key.clone(), value.clone())))
}

fn keys(meter: &mut Meter, map: &Val) -> Outcome<Vec<Val>> {
    meter.collect(map.as_map()?.iter().map(|it| it.0.clone()))
}

fn unpaired(pairs: &[Val]) -> Outcome<Vec<(Val, Val)>> {
    pairs.iter().map(|it| it.as_pair().map(|(key, value)| (key.clone(), value.clone()))).collect()
}

fn with_values(_: &mut Meter, pairs: Vec<Val>, values: Vec<Val>) -> Outcome<Val> {
    let keys = unpaired(&pairs)?.into_iter().map(|it| it.0);
    Ok(Val::Map(Map::of_sorted(keys.zip(values).collect())))
}

/// The one input is the old value with the key and the map.
fn updated(meter: &mut Meter, inputs: Vec<Val>, results: Vec<Val>) -> Outcome<Val> {
    let (key, map) = inputs[0].as_pair()?.1.as_pair()?;
    Ok(Val::Map(match results[0].as_option()? {
        Some(value) => map.as_map()?.with(meter, key, value)?,
        None => map.as_map()?.without(meter, key)?,
    }))
}

fn set(meter: &mut Meter, elements: Vec<Val>) -> Outcome<Val> {
    Map::of_pairs(meter, elements.into_iter().map(|it| (it, Val::Unit)).collect()).map(Val::Map)
}

fn sorted_set(elements: Vec<Val>) -> Val {
    Val::Map(Map::of_sorted(elements.into_iter().map(|it| (it, Val::Unit)).collect()))
}

/// Going through the smaller set keeps a test against a large one cheap.
fn by_size(sets: &[Val]) -> Outcome<[&Map; 2]> {
    let (a, b) = (sets[0].as_map()?, sets[1].as_map()?);
    Ok(if a.len() <= b.len() { [a, b] } else { [b, a] })
}

fn union(meter: &mut Meter, sets: &[Val]) -> Outcome<Val> {
    let [small, large] = by_size(sets)?;
    let added = small.iter().try_fold(large.clone(), |all, (key, unit)| all.with(meter, key, unit));
    added.map(Val::Map)
}

/// The elements of `set` that `other` has, or else those that it lacks.
fn sifted(meter: &mut Meter, set: &Map, other: &Map, is_shared: bool) -> Outcome<Vec<Val>> {
    meter.step(set.len())?;
    let mut elements = Vec::new();
    for (element, _) in set.iter() {
        elements.extend((other.get(meter, element)?.is_some() == is_shared).then_some(element));
    }
    meter.collect(elements.into_iter().cloned())
}
