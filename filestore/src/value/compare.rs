//! Looking at two values side by side.

use analysis::text::{count, list};
use syntax::with_stack;

use super::{Misfit, Step};
use crate::Value;
use crate::text::{printable, quoted};

/// A value in a few words.
pub fn describe(value: &Value) -> String {
    match value {
        Value::Unit => "`()`".into(),
        Value::Bool(truth) => format!("`{truth}`"),
        Value::Dictionary(entries) => {
            format!("a map of {}", count(entries.len() as u64, "key", "keys"))
        }
        Value::Int(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::String(bytes) if bytes.is_empty() => "the empty string".into(),
        Value::String(bytes) => format!("the string {}", quoted(bytes)),
        Value::Tuple(items) | Value::List(items) => {
            format!("a list of {}", count(items.len() as u64, "item", "items"))
        }
        Value::Map(entries) => format!("a map of {}", count(entries.len() as u64, "path", "paths")),
        Value::Option(None) => "`null`".into(),
        Value::Option(Some(_)) => "an entry that exists".into(),
        Value::Record(fields) if fields.iter().len() == 0 => "an empty record".into(),
        Value::Record(fields) => {
            format!(
                "a record with {}",
                list(fields.iter().map(|it| printable(it.0.as_bytes())), "and")
            )
        }
        Value::Variant(name, _) => quoted(name.as_bytes()),
        Value::Cursor(_) => "a cursor".into(),
        Value::Unknown => "an unknown value".into(),
    }
}

/// The values directly inside one, each with the step to it. An option needs no step.
pub fn parts(value: &Value) -> Vec<(Option<Step<'_>>, &Value)> {
    match value {
        Value::Tuple(items) | Value::List(items) => {
            items.iter().enumerate().map(|(index, it)| (Some(Step::Index(index)), it)).collect()
        }
        Value::Map(entries) => entries.iter().map(|(key, it)| (Some(Step::Key(key)), it)).collect(),
        Value::Dictionary(entries) => {
            entries.iter().map(|(key, it)| (Some(Step::Entry(key)), it)).collect()
        }
        Value::Record(fields) => {
            fields.iter().map(|(name, it)| (Some(Step::Field(name)), it)).collect()
        }
        Value::Variant(name, argument) => vec![(Some(Step::Field(name)), argument)],
        Value::Option(Some(inner)) => vec![(None, inner)],
        _ => Vec::new(),
    }
}

/// Whether the parts of two values stand for the same things, as far as both have parts.
pub fn is_parallel(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Variant(a, _), Value::Variant(b, _)) => a == b,
        (Value::Map(a), Value::Map(b)) => a.iter().map(|it| &it.0).eq(b.iter().map(|it| &it.0)),
        (Value::Dictionary(a), Value::Dictionary(b)) => {
            a.iter().map(|it| &it.0).eq(b.iter().map(|it| &it.0))
        }
        (Value::Option(Some(_)), Value::Option(Some(_)))
        | (Value::Tuple(_), Value::Tuple(_))
        | (Value::List(_), Value::List(_))
        | (Value::Record(_), Value::Record(_)) => true,
        _ => false,
    }
}

pub fn would_load_as(wanted: &Value, found: &Value) -> Misfit {
    Misfit::new(format!("{} would load back as {}", describe(wanted), describe(found)))
}

/// Fails at the first part of `wanted` that `found` does not have.
pub fn same(wanted: &Value, found: &Value) -> Result<(), Misfit> {
    same_or(wanted, found, &|_, _| false)
}

/// As [`same`], but a part may differ where `is_close` says so.
pub fn same_or(
    wanted: &Value,
    found: &Value,
    is_close: &dyn Fn(&Value, &Value) -> bool,
) -> Result<(), Misfit> {
    if is_parallel(wanted, found) {
        let (ours, theirs) = (parts(wanted), parts(found));
        for ((step, wanted), (_, found)) in ours.iter().zip(&theirs) {
            with_stack(|| same_or(wanted, found, is_close))
                .map_err(|misfit| step.iter().fold(misfit, |it, step| it.under(*step)))?;
        }
        if ours.len() == theirs.len() {
            return Ok(());
        }
    }
    if wanted == found || is_close(wanted, found) {
        Ok(())
    } else {
        Err(would_load_as(wanted, found))
    }
}

/// How many scalars two values share.
pub fn likeness(a: &Value, b: &Value) -> usize {
    if !is_parallel(a, b) {
        return usize::from(a == b);
    }
    with_stack(|| parts(a).into_iter().zip(parts(b)).map(|(a, b)| likeness(a.1, b.1)).sum())
}
