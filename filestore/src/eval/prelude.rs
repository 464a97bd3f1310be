//! The functions that [`analysis::prelude`] lists. In each, `m` is the meter and `a` the arguments.

mod basics;
mod digest;
mod list;
mod maps;
mod number;
mod option;
mod path;
mod printf;
mod regex;
mod string;

use std::sync::Arc;

use analysis::prelude::Entry;

pub use super::matching::bare;
use super::task::{Task, UNPAIRED};
use super::{Function, Map, Meter, Val};
use crate::fault::{Fault, Outcome};

#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    pub arity: usize,
    pub effect: Effect,
}

#[derive(Clone, Copy)]
pub enum Effect {
    Value(fn(&mut Meter, &[Val]) -> Outcome<Val>),
    Task(fn(&mut Meter, &[Val]) -> Outcome<Task>),
}

/// A function's arity and what it does.
type Definition = (usize, Effect);

fn value(arity: usize, compute: fn(&mut Meter, &[Val]) -> Outcome<Val>) -> Definition {
    (arity, Effect::Value(compute))
}

fn task(arity: usize, start: fn(&mut Meter, &[Val]) -> Outcome<Task>) -> Definition {
    (arity, Effect::Task(start))
}

impl Builtin {
    pub fn with(self, arguments: Vec<Val>) -> Val {
        Val::Function(Arc::new(Function::Builtin(self, arguments.into_iter().collect())))
    }
}

pub fn lookup(Entry { name, .. }: Entry) -> Option<Val> {
    constant(name).or_else(|| function(name))
}

fn constant(name: &str) -> Option<Val> {
    Some(match name {
        "max_int" => Val::Int(i64::MAX),
        "min_int" => Val::Int(i64::MIN),
        "max_float" => Val::Float(f64::MAX),
        "epsilon_float" => Val::Float(f64::EPSILON),
        "infinity" => Val::Float(f64::INFINITY),
        "neg_infinity" => Val::Float(f64::NEG_INFINITY),
        "nan" => Val::Float(f64::NAN),
        "Option.none" => Val::option(None),
        "Filename.dir_sep" => Val::Str("/".into()),
        "Filename.current_dir_name" => Val::Str(".".into()),
        "Filename.parent_dir_name" => Val::Str("..".into()),
        "PathMap.empty" | "Map.empty" | "Set.empty" => Val::Map(Map::default()),
        _ => return None,
    })
}

fn function(name: &'static str) -> Option<Val> {
    let (arity, effect) = match name.split_once('.') {
        Some(("Char", name)) => string::of_char(name),
        Some(("String", name)) => string::of_string(name),
        Some(("List", name)) => list::first_order(name).or_else(|| list::higher_order(name)),
        Some(("Option", name)) => option::of_option(name),
        Some(("PathMap", name)) => maps::of_path_map(name),
        Some(("Map", name)) => maps::of_map(name),
        Some(("Set", name)) => maps::of_set(name),
        Some(("Filename", name)) => path::of_filename(name),
        Some(("Printf", "sprintf")) => Some(value(1, printf::start)),
        Some(("Fun", "id")) => Some(value(1, |_, a| Ok(a[0].clone()))),
        Some(("Fun", "const")) => Some(value(2, |_, a| Ok(a[0].clone()))),
        Some(("Int", name)) => number::of_int(name),
        Some(("Float", name)) => number::of_float(name),
        Some(("Str", name)) => regex::of_str(name),
        _ => basics::define(name).or_else(|| number::define(name)).or_else(|| digest::define(name)),
    }?;
    Some(Builtin { name, arity, effect }.with(Vec::new()))
}

fn fail<T>(why: impl Into<String>) -> Outcome<T> {
    Err(Fault::Failed(why.into()))
}

/// What a search found, or else a failure.
fn found(value: Option<Val>, why: &str) -> Outcome<Val> {
    value.map_or_else(|| fail(why), Ok)
}

/// An int from 0 to `limit`, both included.
fn bounded(value: &Val, limit: usize) -> Outcome<usize> {
    let int = value.as_int()?;
    match usize::try_from(int) {
        Ok(index) if index <= limit => Ok(index),
        _ => fail(format!("{int} is out of range")),
    }
}

/// The last result, or `otherwise` if there was no call.
fn last_or(mut results: Vec<Val>, otherwise: Val) -> Outcome<Val> {
    Ok(results.pop().unwrap_or(otherwise))
}

fn exists(function: &Val, inputs: Vec<Val>, arguments: super::task::Arguments) -> Task {
    Task::until(function, inputs, arguments, Val::as_bool, |_, _, results| {
        last_or(results, Val::Bool(false))
    })
}

fn for_all(function: &Val, inputs: Vec<Val>, arguments: super::task::Arguments) -> Task {
    Task::until(function, inputs, arguments, is_false, |_, _, results| {
        last_or(results, Val::Bool(true))
    })
}

fn is_false(result: &Val) -> Outcome<bool> {
    Ok(!result.as_bool()?)
}

/// Whether two sequences are equally long, and `test` holds for each pair.
fn pairwise(test: &Val, left: Vec<Val>, right: Vec<Val>) -> Task {
    if left.len() != right.len() {
        return exists(test, Vec::new(), UNPAIRED);
    }
    for_all(test, left.into_iter().zip(right).map(|(x, y)| Val::pair(x, y)).collect(), UNPAIRED)
}

/// The inputs whose test gave `wanted`.
fn kept(inputs: &[Val], tests: &[Val], wanted: bool) -> Outcome<Vec<Val>> {
    let mut kept = Vec::new();
    for (input, test) in inputs.iter().zip(tests) {
        kept.extend((test.as_bool()? == wanted).then(|| input.clone()));
    }
    Ok(kept)
}

/// The ints below `count`.
fn indices(meter: &mut Meter, count: &Val) -> Outcome<Vec<Val>> {
    let count = bounded(count, usize::MAX)?;
    meter.allocate_values(count)?;
    Ok((0..count).map(Val::count).collect())
}
