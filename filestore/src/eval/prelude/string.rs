//! `Char` and `String`.

use bytes::Bytes;
use memchr::{memchr, memrchr};

use super::{Definition, basics, bounded, exists, for_all, found, indices, task, value};
use crate::eval::task::{ALONE, SECOND, Task};
use crate::eval::{Meter, Val};
use crate::fault::Outcome;

const ABSENT: &str = "the character does not occur";

pub fn of_char(name: &str) -> Option<Definition> {
    Some(match name {
        "code" => value(1, |_, a| Ok(Val::Int(a[0].as_char()?.into()))),
        "chr" => value(1, |_, a| Ok(Val::Char(bounded(&a[0], 255)? as u8))),
        "escaped" => value(1, |_, a| Ok(Val::string(escaped(&[a[0].as_char()?], b'\'')))),
        "lowercase_ascii" => value(1, |_, a| Ok(Val::Char(a[0].as_char()?.to_ascii_lowercase()))),
        "uppercase_ascii" => value(1, |_, a| Ok(Val::Char(a[0].as_char()?.to_ascii_uppercase()))),
        "equal" => basics::define("=")?,
        "compare" => {
            value(2, |_, a| Ok(Val::Int(i64::from(a[0].as_char()?) - i64::from(a[1].as_char()?))))
        }
        _ => return None,
    })
}

pub fn of_string(name: &str) -> Option<Definition> {
    Some(match name {
        "length" => value(1, |_, a| Ok(Val::count(a[0].as_str()?.len()))),
        "get" => value(2, |_, a| {
            let byte = a[0].as_str()?.get(bounded(&a[1], usize::MAX)?);
            found(byte.copied().map(Val::Char), "the index is past the end")
        }),
        "sub" => value(3, |_, a| {
            let text = a[0].as_str()?;
            let start = bounded(&a[1], text.len())?;
            Ok(Val::Str(text.slice(start..start + bounded(&a[2], text.len() - start)?)))
        }),
        "make" => value(2, |m, a| {
            let length = bounded(&a[0], usize::MAX)?;
            m.allocate(length)?;
            Ok(Val::string(vec![a[1].as_char()?; length]))
        }),
        "init" => task(2, |m, a| Ok(Task::each(&a[1], indices(m, &a[0])?, ALONE, implode))),
        "concat" => value(2, |m, a| {
            let mut parts: Vec<&[u8]> = Vec::new();
            for part in m.view(&a[1])? {
                parts.extend([&a[0].as_str()?[..], &part.as_str()?[..]]);
            }
            m.join(parts.get(1..).unwrap_or_default())
        }),
        "cat" => value(2, |m, a| m.join(&[a[0].as_str()?, a[1].as_str()?])),
        "trim" => value(1, |m, a| m.text(&a[0]).map(|it| Val::Str(it.slice_ref(it.trim_ascii())))),
        "split_on_char" => value(2, |m, a| {
            let (separator, text) = (a[0].as_char()?, m.text(&a[1])?);
            slices(m, text, text.split(|&byte| byte == separator))
        }),
        "starts_with" => value(2, |m, a| Ok(Val::Bool(a[1].as_str()?.starts_with(m.text(&a[0])?)))),
        "ends_with" => value(2, |m, a| Ok(Val::Bool(a[1].as_str()?.ends_with(m.text(&a[0])?)))),
        "contains" => value(2, |m, a| Ok(Val::Bool(search(m, a, memchr)?.is_some()))),
        "index" => value(2, |m, a| found(search(m, a, memchr)?, ABSENT)),
        "rindex" => value(2, |m, a| found(search(m, a, memrchr)?, ABSENT)),
        "index_opt" => value(2, |m, a| search(m, a, memchr).map(Val::option)),
        "rindex_opt" => value(2, |m, a| search(m, a, memrchr).map(Val::option)),
        "index_from" => value(3, |m, a| found(search_from(m, a)?, ABSENT)),
        "index_from_opt" => value(3, |m, a| search_from(m, a).map(Val::option)),
        "mapi" => task(2, |m, a| Ok(Task::each(&a[0], explode(m, &a[1])?, SECOND, implode))),
        "fold_left" => task(3, |m, a| Ok(Task::fold(&a[0], &a[1], explode(m, &a[2])?, SECOND))),
        "fold_right" => task(3, |m, a| Ok(Task::fold_right(&a[0], &a[2], explode(m, &a[1])?))),
        "map" => task(2, |m, a| Ok(Task::each(&a[0], explode(m, &a[1])?, ALONE, implode))),
        "exists" => task(2, |m, a| Ok(exists(&a[0], explode(m, &a[1])?, ALONE))),
        "for_all" => task(2, |m, a| Ok(for_all(&a[0], explode(m, &a[1])?, ALONE))),
        "lowercase_ascii" => {
            value(1, |m, a| recase(m, a, usize::MAX, <[u8]>::make_ascii_lowercase))
        }
        "uppercase_ascii" => {
            value(1, |m, a| recase(m, a, usize::MAX, <[u8]>::make_ascii_uppercase))
        }
        "uncapitalize_ascii" => value(1, |m, a| recase(m, a, 1, <[u8]>::make_ascii_lowercase)),
        "capitalize_ascii" => value(1, |m, a| recase(m, a, 1, <[u8]>::make_ascii_uppercase)),
        "escaped" => value(1, |m, a| {
            m.allocate(a[0].as_str()?.len().saturating_mul(4))?;
            Ok(Val::string(escaped(a[0].as_str()?, b'"')))
        }),
        "equal" => basics::define("=")?,
        "compare" => basics::define("compare")?,
        _ => return None,
    })
}

/// A list of `parts`, which lie in `text` and share its bytes.
pub fn slices<'t>(
    meter: &mut Meter,
    text: &Bytes,
    parts: impl Iterator<Item = &'t [u8]>,
) -> Outcome<Val> {
    meter.collect(parts.map(|part| Val::Str(text.slice_ref(part)))).map(Val::list)
}

fn search(
    meter: &mut Meter,
    a: &[Val],
    find: fn(u8, &[u8]) -> Option<usize>,
) -> Outcome<Option<Val>> {
    Ok(find(a[1].as_char()?, meter.text(&a[0])?).map(Val::count))
}

fn search_from(meter: &mut Meter, a: &[Val]) -> Outcome<Option<Val>> {
    let text = meter.text(&a[0])?;
    let start = bounded(&a[1], text.len())?;
    Ok(memchr(a[2].as_char()?, &text[start..]).map(|at| Val::count(start + at)))
}

fn explode(meter: &mut Meter, text: &Val) -> Outcome<Vec<Val>> {
    meter.collect(text.as_str()?.iter().copied().map(Val::Char))
}

fn implode(_: &mut Meter, _: Vec<Val>, chars: Vec<Val>) -> Outcome<Val> {
    chars.iter().map(Val::as_char).collect::<Outcome<Vec<u8>>>().map(Val::string)
}

/// Changes the first `count` bytes of a copy.
fn recase(meter: &mut Meter, a: &[Val], count: usize, change: fn(&mut [u8])) -> Outcome<Val> {
    let text = a[0].as_str()?;
    meter.allocate(text.len())?;
    let mut copy = text.to_vec();
    change(&mut copy[..count.min(text.len())]);
    Ok(Val::string(copy))
}

fn escaped(text: &[u8], quote: u8) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(text.len());
    for &byte in text {
        match byte {
            b'\n' => escaped.extend(br"\n"),
            b'\t' => escaped.extend(br"\t"),
            b'\r' => escaped.extend(br"\r"),
            8 => escaped.extend(br"\b"),
            _ if byte == quote || byte == b'\\' => escaped.extend([b'\\', byte]),
            b' '..=b'~' => escaped.push(byte),
            _ => escaped.extend(format!("\\{byte:03}").bytes()),
        }
    }
    escaped
}
