//! Giving a value its exact type. JSON cannot tell a tuple from a list, `31` from `31.0` or
//! `Some x` from `x`, and keeps no order of keys; values built in Rust get the same leeway.

use std::sync::Arc;

use analysis::hir::Name;
use analysis::text::{closest, list};

use super::compare::describe;
use super::{Misfit, Step};
use crate::text::quoted;
use crate::{Record, Value};

pub type Shaped = Result<Value, Misfit>;

pub fn is_cursor(value: &Value) -> bool {
    matches!(value, Value::Cursor(_)) || matches!(value, Value::Variant(tag, _) if tag == "$cursor")
}

pub fn expected<T>(what: &str, found: &Value) -> Result<T, Misfit> {
    let found = if is_cursor(found) { "a cursor".into() } else { describe(found) };
    Err(Misfit::new(format!("expected {what}, found {found}")))
}

pub fn unit(value: &Value) -> Shaped {
    match value {
        Value::Unit => Ok(Value::Unit),
        Value::List(items) if items.is_empty() => Ok(Value::Unit),
        _ => expected("`[]`, for a literal", value),
    }
}

pub fn string(value: &Value) -> Shaped {
    if let Value::String(_) = value { Ok(value.clone()) } else { expected("a string", value) }
}

pub fn int(value: &Value) -> Shaped {
    const MAX_EXACT: f64 = (1_u64 << 53) as f64;
    match *value {
        Value::Int(number) => Ok(Value::Int(number)),
        Value::Float(it) if it.fract() == 0.0 && it.abs() <= MAX_EXACT => {
            Ok(Value::Int(it as i128))
        }
        _ => expected("an integer", value),
    }
}

pub fn float(value: &Value) -> Shaped {
    match *value {
        Value::Float(number) => Ok(Value::Float(number)),
        Value::Int(number) => Ok(Value::Float(number as f64)),
        _ => expected("a number", value),
    }
}

pub fn items(
    value: &Value,
    mut item: impl FnMut(usize, &Value) -> Shaped,
) -> Result<Vec<Value>, Misfit> {
    let (Value::List(items) | Value::Tuple(items)) = value else {
        return expected("a list", value);
    };
    let shaped = |(index, it)| item(index, it).map_err(|it| it.under(Step::Index(index)));
    items.iter().enumerate().map(shaped).collect()
}

pub fn record(
    names: &Arc<[Name]>,
    value: &Value,
    mut field: impl FnMut(usize, &Value) -> Shaped,
) -> Shaped {
    let Value::Record(given) = value else {
        return expected(&format!("a record with {}", list(names.iter(), "and")), value);
    };
    if let Some((extra, _)) = given.iter().find(|it| !names.iter().any(|name| name == it.0)) {
        let hint = match closest(extra, names.iter()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the fields are {}", list(names.iter(), "and")),
        };
        return Err(Misfit::new(format!("there is no field {}; {hint}", quoted(extra.as_bytes()))));
    }
    let shaped = |(index, name): (usize, &Name)| match given.get(name) {
        Some(it) => field(index, it).map_err(|it| it.under(Step::Field(name))),
        None => Err(Misfit::new(format!("the field `{name}` is missing"))),
    };
    let values = names.iter().enumerate().map(shaped).collect::<Result<_, _>>()?;
    Ok(Value::Record(Record::new(names.clone(), values)))
}
