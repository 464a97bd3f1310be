//! Changing and building values.

use analysis::hir::Name;
use analysis::text::closest;

use super::compare::describe;
use crate::{Record, Value};

/// A path given to [`Value::set`] or [`Value::select_mut`] that the value does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot follow `{path}`: {reason}")]
#[non_exhaustive]
pub struct PathError {
    /// As it was given.
    pub path: String,
    reason: String,
}

impl Value {
    /// The parts at a path such as `gws[].alpha_bf`, to change them.
    ///
    /// A name takes a field, a key of a document's map, or the argument of a variant that has this constructor. `[3]` takes an
    /// item, and `[]` every item of a list or a map. Steps pass through options, and leave out a
    /// `None` and a variant with another constructor.
    pub fn select_mut(&mut self, path: &str) -> Result<Vec<&mut Value>, PathError> {
        let mut selected = vec![self];
        for step in path.replace('[', ".[").split('.').filter(|step| !step.is_empty()) {
            let mut next = Vec::new();
            for value in selected {
                follow(value, step, &mut next)
                    .map_err(|reason| PathError { path: path.into(), reason })?;
            }
            selected = next;
        }
        Ok(selected)
    }

    /// Replaces every part that [`Self::select_mut`] finds, and says how many there were.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) -> Result<usize, PathError> {
        let (mut parts, value) = (self.select_mut(path)?, value.into());
        parts.iter_mut().for_each(|part| part.clone_from(&value));
        Ok(parts.len())
    }

    /// A record with these fields. They may be in any order when it is stored.
    pub fn record<'n>(fields: impl IntoIterator<Item = (&'n str, Value)>) -> Value {
        let (names, values): (Vec<_>, _) =
            fields.into_iter().map(|(name, value)| (Name::new(name), value)).unzip();
        Value::Record(Record::new(names.into(), values))
    }
}

fn follow<'v>(
    value: &'v mut Value,
    step: &str,
    next: &mut Vec<&'v mut Value>,
) -> Result<(), String> {
    let index = step.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    match value {
        Value::Option(None) => {}
        Value::Option(Some(inner)) => return follow(inner, step, next),
        Value::List(items) | Value::Tuple(items) => match index {
            Some("") => next.extend(items),
            _ => {
                let length = items.len();
                let item = index.and_then(|index| items.get_mut(index.parse::<usize>().ok()?));
                next.push(item.ok_or_else(|| format!("a list of {length} has no `{step}`"))?);
            }
        },
        Value::Map(entries) => match index {
            Some("") => next.extend(entries.iter_mut().map(|it| &mut it.1)),
            _ => return Err(format!("a map has no `{step}`; `[]` takes every item")),
        },
        Value::Dictionary(entries) => match index {
            Some("") => next.extend(entries.iter_mut().map(|it| &mut it.1)),
            _ => {
                let entry = entries.iter_mut().find(|it| it.0 == step);
                next.push(&mut entry.ok_or_else(|| format!("the map has no key `{step}`"))?.1);
            }
        },
        Value::Variant(name, argument) => match step.starts_with(char::is_uppercase) {
            true => next.extend((name == step).then_some(&mut **argument)),
            false => {
                return Err(format!("expected a constructor such as `{name}`, found `{step}`"));
            }
        },
        Value::Record(fields) => {
            if fields.get(step).is_none() {
                let near = closest(step, fields.iter().map(|it| it.0));
                let hint = near.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
                return Err(format!("there is no field `{step}`{hint}"));
            }
            next.extend(fields.get_mut(step));
        }
        Value::Cursor(_) => return Err(format!("`{step}` lies behind a cursor: force it first")),
        other => return Err(format!("{} has no `{step}`", describe(other))),
    }
    Ok(())
}

macro_rules! value_from {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

value_from!(Bool: bool);
value_from!(Int: i32, i64, i128, u32, u64);
value_from!(Float: f32, f64);
value_from!(String: &str, String, &[u8], Vec<u8>);
value_from!(List: Vec<Value>);

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        Value::Option(value.map(|it| Box::new(it.into())))
    }
}
