//! The unqualified functions that are not about numbers.

use std::cmp::Ordering;

use super::{Definition, fail, last_or, list, number, string, task, value};
use crate::eval::compare::{compare, equal, total};
use crate::eval::task::{ALONE, Task};
use crate::eval::{Meter, Val};
use crate::fault::Outcome;
use crate::text::printable;

pub fn define(name: &str) -> Option<Definition> {
    Some(match name {
        "lines" => value(1, |m, a| lines(m, &a[0])),
        "words" => value(1, |m, a| words(m, &a[0])),
        "get_kind" => value(1, |_, a| a[0].field("kind")),
        "=" | "==" => value(2, |m, a| equal(m, &a[0], &a[1]).map(Val::Bool)),
        "<>" | "!=" => value(2, |m, a| Ok(Val::Bool(!equal(m, &a[0], &a[1])?))),
        "<" => value(2, |m, a| ordered(m, a, Ordering::is_lt).map(Val::Bool)),
        ">" => value(2, |m, a| ordered(m, a, Ordering::is_gt).map(Val::Bool)),
        "<=" => value(2, |m, a| ordered(m, a, Ordering::is_le).map(Val::Bool)),
        ">=" => value(2, |m, a| ordered(m, a, Ordering::is_ge).map(Val::Bool)),
        "compare" => value(2, |m, a| total(m, &a[0], &a[1])),
        "min" => value(2, |m, a| Ok(a[usize::from(!ordered(m, a, Ordering::is_le)?)].clone())),
        "max" => value(2, |m, a| Ok(a[usize::from(!ordered(m, a, Ordering::is_ge)?)].clone())),
        "&&" => value(2, |_, a| Ok(Val::Bool(a[0].as_bool()? && a[1].as_bool()?))),
        "||" => value(2, |_, a| Ok(Val::Bool(a[0].as_bool()? || a[1].as_bool()?))),
        "not" => value(1, |_, a| Ok(Val::Bool(!a[0].as_bool()?))),
        "^" => string::of_string("cat")?,
        "@" => list::first_order("append")?,
        "::" => list::first_order("cons")?,
        "int_of_char" => string::of_char("code")?,
        "char_of_int" => string::of_char("chr")?,
        "|>" => task(2, |_, a| Ok(apply(&a[1], &a[0]))),
        "@@" => task(2, |_, a| Ok(apply(&a[0], &a[1]))),
        "fst" => value(1, |_, a| Ok(a[0].as_pair()?.0.clone())),
        "snd" => value(1, |_, a| Ok(a[0].as_pair()?.1.clone())),
        "ignore" => value(1, |_, _| Ok(Val::Unit)),
        "failwith" | "invalid_arg" => value(1, |_, a| {
            let message = a[0].as_str()?;
            fail(printable(&message[..message.len().min(500)]))
        }),
        "string_of_bool" => value(1, |_, a| Ok(Val::string(a[0].as_bool()?.to_string()))),
        "bool_of_string" => {
            value(1, |_, a| number::read(a[0].as_str()?, read_bool, "`true` or `false`"))
        }
        "bool_of_string_opt" => value(1, |_, a| Ok(Val::option(read_bool(a[0].as_str()?)))),
        _ => return None,
    })
}

fn read_bool(text: &[u8]) -> Option<Val> {
    str::from_utf8(text).ok()?.parse().ok().map(Val::Bool)
}

fn ordered(meter: &mut Meter, pair: &[Val], test: fn(Ordering) -> bool) -> Outcome<bool> {
    Ok(compare(meter, &pair[0], &pair[1])?.is_some_and(test))
}

fn apply(function: &Val, argument: &Val) -> Task {
    Task::each(function, vec![argument.clone()], ALONE, |_, _, results| last_or(results, Val::Unit))
}

fn lines(meter: &mut Meter, text: &Val) -> Outcome<Val> {
    let text = meter.text(text)?;
    let lines =
        text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text).split_inclusive(|&it| it == b'\n');
    let lines = lines.map(|it| it.strip_suffix(b"\r\n").or(it.strip_suffix(b"\n")).unwrap_or(it));
    string::slices(meter, text, lines.filter(|line| !line.is_empty()))
}

fn words(meter: &mut Meter, text: &Val) -> Outcome<Val> {
    let text = meter.text(text)?;
    string::slices(meter, text, text.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty()))
}
