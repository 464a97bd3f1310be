//! The values that differ from one in a single place.

use syntax::with_stack;

use crate::Value;
use crate::formats::data::Hints;

/// Offers each to `accept`, until that says true; and says whether it did.
pub fn changes(value: &Value, hints: &Hints, accept: &mut dyn FnMut(Value) -> bool) -> bool {
    if replacements(value, hints).into_iter().filter(|it| it != value).any(&mut *accept) {
        return true;
    }
    let own = parts(&mut value.clone()).into_iter().map(|it| it.clone()).collect::<Vec<_>>();
    own.iter().enumerate().any(|(index, part)| {
        let mut accept_part = |changed| {
            let mut whole = value.clone();
            *parts(&mut whole)[index] = changed;
            accept(whole)
        };
        with_stack(|| changes(part, hints, &mut accept_part))
    })
}

fn parts(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Tuple(items) | Value::List(items) => items.iter_mut().collect(),
        Value::Dictionary(entries) => entries.iter_mut().map(|it| &mut it.1).collect(),
        Value::Record(fields) => fields.iter_mut().map(|it| it.1).collect(),
        Value::Option(Some(inner)) | Value::Variant(_, inner) => vec![inner],
        _ => Vec::new(),
    }
}

fn replacements(value: &Value, hints: &Hints) -> Vec<Value> {
    match value {
        Value::Bool(truth) => vec![Value::Bool(!truth)],
        Value::Int(_) => hints.ints().into_iter().chain([0, 1]).map(Value::from).collect(),
        Value::Float(_) => hints.floats().into_iter().chain([0.0, 1.0]).map(Value::from).collect(),
        Value::String(_) => {
            hints.texts().into_iter().chain([Vec::new()]).map(Value::from).collect()
        }
        Value::Option(Some(_)) => vec![Value::Option(None)],
        Value::List(items) if let Some(last) = items.last() => {
            let resized = |length: usize, are_distinct: bool| {
                let more =
                    (1..).map(|by| if are_distinct { shifted(last, by) } else { last.clone() });
                Value::List(items.iter().cloned().chain(more).take(length).collect())
            };
            let lengths = [0, items.len() + 1].into_iter().chain(hints.lengths());
            lengths.flat_map(|length| [resized(length, false), resized(length, true)]).collect()
        }
        Value::Dictionary(entries) if let Some((_, last)) = entries.last() => {
            let keys = hints.words().into_iter().filter_map(|it| String::from_utf8(it).ok());
            let with_key = |key: String| {
                let at = entries.binary_search_by(|it| it.0.cmp(&key)).err()?;
                let mut entries = entries.clone();
                entries.insert(at, (key, last.clone()));
                Some(Value::Dictionary(entries))
            };
            keys.filter_map(with_key).collect()
        }
        _ => Vec::new(),
    }
}

/// A copy whose first number or string differs, which is where a key usually is.
fn shifted(value: &Value, by: u32) -> Value {
    let mut copy = value.clone();
    let mut pending = vec![&mut copy];
    while let Some(next) = pending.pop() {
        match next {
            Value::Int(number) => *number += i128::from(by),
            Value::Float(number) => *number += f64::from(by),
            Value::String(text) => text.extend(by.to_string().bytes()),
            other => {
                pending.extend(parts(other).into_iter().rev());
                continue;
            }
        }
        break;
    }
    copy
}
