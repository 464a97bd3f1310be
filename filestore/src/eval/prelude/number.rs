//! Arithmetic, and numbers as text. An `int` has 64 bits and wraps around.

use super::{Definition, basics, fail, value};
use crate::eval::Val;
use crate::fault::Outcome;
use crate::text::quoted;

pub fn define(name: &str) -> Option<Definition> {
    Some(match name {
        "+" => value(2, |_, a| ints(a, i64::wrapping_add)),
        "-" => value(2, |_, a| ints(a, i64::wrapping_sub)),
        "*" => value(2, |_, a| ints(a, i64::wrapping_mul)),
        "/" => value(2, |_, a| divide(a, i64::wrapping_div)),
        "mod" => value(2, |_, a| divide(a, i64::wrapping_rem)),
        "land" => value(2, |_, a| ints(a, |x, y| x & y)),
        "lor" => value(2, |_, a| ints(a, |x, y| x | y)),
        "lxor" => value(2, |_, a| ints(a, |x, y| x ^ y)),
        "lnot" => value(1, |_, a| Ok(Val::Int(!a[0].as_int()?))),
        "lsl" => value(2, |_, a| ints(a, |x, by| x.unbounded_shl(shift(by)))),
        "lsr" => value(2, |_, a| ints(a, |x, by| (x as u64).unbounded_shr(shift(by)) as i64)),
        "asr" => value(2, |_, a| ints(a, |x, by| x.unbounded_shr(shift(by)))),
        "~-" => value(1, |_, a| Ok(Val::Int(a[0].as_int()?.wrapping_neg()))),
        "abs" => value(1, |_, a| Ok(Val::Int(a[0].as_int()?.wrapping_abs()))),
        "succ" => value(1, |_, a| Ok(Val::Int(a[0].as_int()?.wrapping_add(1)))),
        "pred" => value(1, |_, a| Ok(Val::Int(a[0].as_int()?.wrapping_sub(1)))),
        "+." => value(2, |_, a| floats(a, |x, y| x + y)),
        "-." => value(2, |_, a| floats(a, |x, y| x - y)),
        "*." => value(2, |_, a| floats(a, |x, y| x * y)),
        "/." => value(2, |_, a| floats(a, |x, y| x / y)),
        "**" => value(2, |_, a| floats(a, f64::powf)),
        "~-." => value(1, |_, a| Ok(Val::Float(-a[0].as_float()?))),
        "abs_float" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.abs()))),
        "sqrt" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.sqrt()))),
        "exp" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.exp()))),
        "log" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.ln()))),
        "log10" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.log10()))),
        "sin" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.sin()))),
        "cos" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.cos()))),
        "tan" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.tan()))),
        "atan" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.atan()))),
        "mod_float" => value(2, |_, a| floats(a, |x, y| x % y)),
        "floor" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.floor()))),
        "ceil" => value(1, |_, a| Ok(Val::Float(a[0].as_float()?.ceil()))),
        "float_of_int" | "float" => value(1, |_, a| match a[0] {
            Val::Large(large) => Ok(Val::Float(large as f64)),
            _ => Ok(Val::Float(a[0].as_int()? as f64)),
        }),
        "int_of_float" | "truncate" => value(1, |_, a| Ok(Val::Int(a[0].as_float()? as i64))),
        "string_of_int" => value(1, |_, a| match a[0] {
            Val::Large(large) => Ok(Val::string(large.to_string())),
            _ => Ok(Val::string(a[0].as_int()?.to_string())),
        }),
        "string_of_float" => value(1, |_, a| Ok(Val::string(print_float(a[0].as_float()?)))),
        "int_of_string" => value(1, |m, a| read(m.text(&a[0])?, read_int, "an integer")),
        "float_of_string" => value(1, |m, a| read(m.text(&a[0])?, read_float, "a number")),
        "int_of_string_opt" => value(1, |m, a| Ok(Val::option(read_int(m.text(&a[0])?)))),
        "float_of_string_opt" => value(1, |m, a| Ok(Val::option(read_float(m.text(&a[0])?)))),
        _ => return None,
    })
}

pub fn of_int(name: &str) -> Option<Definition> {
    match name {
        "to_string" => define("string_of_int"),
        "equal" => basics::define("="),
        _ => define(name).or_else(|| basics::define(name)),
    }
}

pub fn of_float(name: &str) -> Option<Definition> {
    match name {
        "of_int" => define("float_of_int"),
        "to_int" => define("int_of_float"),
        "of_string" => define("float_of_string"),
        "to_string" => define("string_of_float"),
        "abs" => define("abs_float"),
        "round" => Some(value(1, |_, a| Ok(Val::Float(a[0].as_float()?.round())))),
        "is_nan" => Some(value(1, |_, a| Ok(Val::Bool(a[0].as_float()?.is_nan())))),
        _ => basics::define(name),
    }
}

fn ints(pair: &[Val], operation: fn(i64, i64) -> i64) -> Outcome<Val> {
    Ok(Val::Int(operation(pair[0].as_int()?, pair[1].as_int()?)))
}

fn divide(pair: &[Val], operation: fn(i64, i64) -> i64) -> Outcome<Val> {
    if pair[1].as_int()? == 0 { fail("division by zero") } else { ints(pair, operation) }
}

fn shift(by: i64) -> u32 {
    by.try_into().unwrap_or(u32::MAX)
}

fn floats(pair: &[Val], operation: fn(f64, f64) -> f64) -> Outcome<Val> {
    Ok(Val::Float(operation(pair[0].as_float()?, pair[1].as_float()?)))
}

pub fn read(text: &[u8], read: fn(&[u8]) -> Option<Val>, expected: &str) -> Outcome<Val> {
    read(text).map_or_else(|| fail(format!("expected {expected}, found {}", quoted(text))), Ok)
}

fn read_int(text: &[u8]) -> Option<Val> {
    let text = str::from_utf8(text).ok()?;
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (radix, digits) = match unsigned.get(..2) {
        Some("0x" | "0X") => (16, &unsigned[2..]),
        Some("0o" | "0O") => (8, &unsigned[2..]),
        Some("0b" | "0B") => (2, &unsigned[2..]),
        _ => (10, unsigned),
    };
    digits.starts_with(|first: char| first.is_digit(radix)).then_some(())?;
    let size = i128::from_str_radix(&digits.replace('_', ""), radix).ok()?;
    i64::try_from(if text.starts_with('-') { -size } else { size }).ok().map(Val::Int)
}

fn read_float(text: &[u8]) -> Option<Val> {
    str::from_utf8(text).ok()?.trim_start().replace('_', "").parse().ok().map(Val::Float)
}

/// As OCaml prints it: twelve significant digits, and a dot after a whole number.
fn print_float(number: f64) -> String {
    let scientific = format!("{number:.11e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    match exponent.parse::<i32>().unwrap_or_default() {
        11 => format!("{number:.0}."),
        exponent @ -4..11 => {
            format!("{number:.*}", (11 - exponent) as usize).trim_end_matches('0').to_owned()
        }
        exponent => {
            format!("{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'))
        }
    }
}
