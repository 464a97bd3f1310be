//! `Option`.

use super::{Definition, found, last_or, pairwise, task, value};
use crate::eval::Val;
use crate::eval::task::{ALONE, Task};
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
