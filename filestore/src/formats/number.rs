//! Spelling a number as the one before it was spelt.

use crate::Value;
use crate::value::{Misfit, compare};

/// A text that reads as exactly `value`, in the style of `model` if there is one.
pub fn spell(value: &Value, model: &str) -> Result<String, Misfit> {
    match *value {
        Value::Int(number) if i64::try_from(number).is_ok() => {
            let has_zeros =
                matches!(model.trim_start_matches(['-', '+']).as_bytes(), [b'0', _, ..]);
            Ok(format!(
                "{number:0width$}",
                width = if has_zeros { model.len().min(400) } else { 0 }
            ))
        }
        Value::Float(number) if number.is_finite() => {
            let is_exact = |text: &String| text.parse().map(f64::to_bits) == Ok(number.to_bits());
            let styled = Some(model).filter(|it| !it.is_empty()).map(|it| styled(number, it));
            Ok(styled.filter(is_exact).unwrap_or_else(|| format!("{number:?}")))
        }
        _ => {
            let why = "cannot be written: `Pint` has 64 bits, and `Pfloat` is finite";
            Err(Misfit::new(format!("{} {why}", compare::describe(value))))
        }
    }
}

/// With the decimals and the kind of exponent of `model`.
fn styled(number: f64, model: &str) -> String {
    let (mantissa, exponent) = model.split_at(model.find(['e', 'E']).unwrap_or(model.len()));
    let decimals = mantissa.split_once('.').map_or(0, |it| it.1.len()).min(400);
    let dot = if mantissa.ends_with('.') { "." } else { "" };
    let Some((letter, old_power)) = exponent.split_at_checked(1) else {
        return if number.abs() < 1e21 {
            format!("{number:.decimals$}{dot}")
        } else {
            format!("{number:?}")
        };
    };
    let text = format!("{number:.decimals$e}");
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    let plus = if old_power.starts_with(['+', '-']) { "+" } else { "" };
    let (sign, power) = power.strip_prefix('-').map_or((plus, power), |it| ("-", it));
    let width = old_power.trim_start_matches(['+', '-']).len().min(3);
    format!("{digits}{dot}{letter}{sign}{power:0>width$}")
}
