//! Structural comparison.

use std::cmp::Ordering;

use syntax::with_stack;

use super::{Meter, Val};
use crate::fault::{Fault, Outcome};

/// `None` when a NaN decides. Constructors are ordered by name, those with no argument first.
pub fn compare(meter: &mut Meter, left: &Val, right: &Val) -> Outcome<Option<Ordering>> {
    meter.step(1)?;
    Ok(Some(match (left, right) {
        (Val::Unknown, _) | (_, Val::Unknown) => return Err(Fault::Unknown),
        (Val::Unit, Val::Unit) => Ordering::Equal,
        (Val::Bool(a), Val::Bool(b)) => a.cmp(b),
        (Val::Int(a), Val::Int(b)) => a.cmp(b),
        (Val::Large(a), Val::Large(b)) => a.cmp(b),
        (Val::Int(_), Val::Large(_)) => Ordering::Less,
        (Val::Large(_), Val::Int(_)) => Ordering::Greater,
        (Val::Float(a), Val::Float(b)) => return Ok(a.partial_cmp(b)),
        (Val::Char(a), Val::Char(b)) => a.cmp(b),
        (Val::Str(a), Val::Str(b)) => {
            meter.scan(a.len().min(b.len()))?;
            a.cmp(b)
        }
        (Val::Info(a), Val::Info(b)) => (&a.path, a.stat.stamp()).cmp(&(&b.path, b.stat.stamp())),
        (Val::List(a), Val::List(b)) => return sequences(meter, a.iter(), b.iter()),
        (Val::Tuple(a), Val::Tuple(b)) | (Val::Record(_, a), Val::Record(_, b)) => {
            return sequences(meter, a.iter(), b.iter());
        }
        (Val::Map(a), Val::Map(b)) => {
            let [a, b] = [a, b].map(|map| map.iter().flat_map(|(key, value)| [key, value]));
            return sequences(meter, a, b);
        }
        (Val::Variant(a, Some(x)), Val::Variant(b, Some(y))) if a == b => {
            return sequences(meter, x.iter(), y.iter());
        }
        (Val::Variant(a, x), Val::Variant(b, y)) => (x.is_some(), a).cmp(&(y.is_some(), b)),
        (Val::Function(_), _) | (Val::Regex(_), _) => {
            return Err(Fault::Failed(
                "functions and regular expressions cannot be compared".into(),
            ));
        }
        _ => return Err(Fault::Type("two values of one type")),
    }))
}

fn sequences<'v>(
    meter: &mut Meter,
    mut left: impl Iterator<Item = &'v Val>,
    mut right: impl Iterator<Item = &'v Val>,
) -> Outcome<Option<Ordering>> {
    with_stack(|| {
        loop {
            let order = match (left.next(), right.next()) {
                (Some(a), Some(b)) => compare(meter, a, b)?,
                (a, b) => return Ok(Some(a.is_some().cmp(&b.is_some()))),
            };
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
        }
    })
}

pub fn equal(meter: &mut Meter, left: &Val, right: &Val) -> Outcome<bool> {
    Ok(compare(meter, left, right)? == Some(Ordering::Equal))
}

/// OCaml's `compare`, in which a NaN equals itself and is below every other float.
pub fn order(meter: &mut Meter, left: &Val, right: &Val) -> Outcome<Ordering> {
    Ok(compare(meter, left, right)?.unwrap_or_else(|| match (left, right) {
        (Val::Float(a), Val::Float(b)) => b.is_nan().cmp(&a.is_nan()),
        _ => Ordering::Equal,
    }))
}

/// [`order`], as an `int`.
pub fn total(meter: &mut Meter, left: &Val, right: &Val) -> Outcome<Val> {
    Ok(Val::Int(order(meter, left, right)? as i64))
}
