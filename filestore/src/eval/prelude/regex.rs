//! `Str`.

use regex_automata::meta::Regex;
use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input};

use super::{Definition, bounded, fail, found, value};
use crate::eval::{Meter, Val};
use crate::fault::Outcome;

/// What compiling a pattern costs, in steps.
const COMPILATION: usize = 2_000;
const FOLD: &str = "(?i)";

pub fn of_str(name: &str) -> Option<Definition> {
    Some(match name {
        "regexp" => value(1, |m, a| m.text(&a[0]).and_then(|it| compile(m, it, ""))),
        "regexp_case_fold" => value(1, |m, a| m.text(&a[0]).and_then(|it| compile(m, it, FOLD))),
        "regexp_string" => value(1, |m, a| quote(m, &a[0]).and_then(|it| compile(m, &it, ""))),
        "regexp_string_case_fold" => {
            value(1, |m, a| quote(m, &a[0]).and_then(|it| compile(m, &it, FOLD)))
        }
        "quote" => value(1, |m, a| quote(m, &a[0]).map(Val::string)),
        "string_match" => value(3, |m, a| Ok(Val::Bool(search(m, a, Anchored::Yes)?.is_some()))),
        "search_forward" => value(3, |m, a| found(search(m, a, Anchored::No)?, "nothing matches")),
        "split" => value(2, |m, a| split(m, a, false)),
        "split_delim" => value(2, |m, a| split(m, a, true)),
        "global_replace" => value(3, |m, a| replace(m, a, usize::MAX)),
        "replace_first" => value(3, |m, a| replace(m, a, 1)),
        "string_before" | "first_chars" => value(2, |_, a| part(a, |at, _| 0..at)),
        "string_after" => value(2, |_, a| part(a, |at, length| at..length)),
        "last_chars" => value(2, |_, a| part(a, |count, length| length - count..length)),
        _ => return None,
    })
}

fn compile(meter: &mut Meter, pattern: &[u8], flags: &str) -> Outcome<Val> {
    let regexes = &meter.evaluator.expressions.regexes;
    let regex = regexes.get_or_make(&[flags.as_bytes(), b":", pattern].concat(), || {
        meter.step(COMPILATION + pattern.len())?;
        crate::pattern::compile(
            analysis::pattern::str_regex(pattern).map(|it| format!("{flags}{it}")),
        )
    });
    regex.map(Val::Regex)
}

fn regex(value: &Val) -> Outcome<&Regex> {
    if let Val::Regex(regex) = value { Ok(regex) } else { value.mismatch("a Str.regexp") }
}

fn quote(meter: &mut Meter, text: &Val) -> Outcome<Vec<u8>> {
    let text = text.as_str()?;
    meter.allocate(text.len().saturating_mul(2))?;
    let escape = |byte: &u8| br"$^\.*+?[]".contains(byte).then_some(b'\\');
    Ok(text.iter().flat_map(|byte| escape(byte).into_iter().chain([*byte])).collect())
}

fn part(a: &[Val], range: fn(usize, usize) -> std::ops::Range<usize>) -> Outcome<Val> {
    let text = a[0].as_str()?;
    Ok(Val::Str(text.slice(range(bounded(&a[1], text.len())?, text.len()))))
}

fn search(meter: &mut Meter, a: &[Val], anchored: Anchored) -> Outcome<Option<Val>> {
    let text = meter.text(&a[1])?;
    let input = Input::new(text).range(bounded(&a[2], text.len())?..).anchored(anchored);
    Ok(regex(&a[0])?.search(&input).map(|found| Val::count(found.start())))
}

fn split(meter: &mut Meter, a: &[Val], keeps_ends: bool) -> Outcome<Val> {
    let text = meter.text(&a[1])?;
    let mut parts = Vec::new();
    let mut start = 0;
    for found in regex(&a[0])?.find_iter(&text[..]) {
        meter.allocate_values(2)?;
        if found.end() > 0 && (keeps_ends || found.start() > 0) {
            parts.push(Val::Str(text.slice(start..found.start())));
        }
        start = found.end();
    }
    if start < text.len() || (keeps_ends && !text.is_empty()) {
        parts.push(Val::Str(text.slice(start..)));
    }
    Ok(Val::list(parts))
}

fn replace(meter: &mut Meter, a: &[Val], count: usize) -> Outcome<Val> {
    let (template, text) = (a[1].as_str()?, meter.text(&a[2])?);
    let mut parts: Vec<&[u8]> = Vec::new();
    let mut start = 0;
    for captures in regex(&a[0])?.captures_iter(&text[..]).take(count) {
        let Some(found) = captures.get_match() else { continue };
        meter.allocate_values(2 + template.len())?;
        parts.push(&text[start..found.start()]);
        expand(template, text, &captures, &mut parts)?;
        start = found.end();
    }
    parts.push(&text[start..]);
    meter.join(&parts)
}

fn expand<'t>(
    mut template: &'t [u8],
    text: &'t [u8],
    captures: &Captures,
    parts: &mut Vec<&'t [u8]>,
) -> Outcome<()> {
    while !template.is_empty() {
        let (part, used) = match *template {
            [b'\\', digit @ b'0'..=b'9', ..] => match captures.get_group((digit - b'0').into()) {
                Some(span) => (&text[span], 2),
                None => return fail(format!("group {} matched nothing", char::from(digit))),
            },
            [b'\\', b'\\', ..] => (&template[..1], 2),
            _ => (&template[..1], 1),
        };
        parts.push(part);
        template = &template[used..];
    }
    Ok(())
}
