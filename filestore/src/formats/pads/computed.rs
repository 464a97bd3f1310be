//! The `$…$` of a PADS type: a regular expression, or a width or count.

use std::borrow::Cow;
use std::sync::OnceLock;

use bytes::Bytes;

use crate::eval::{Env, Val};
use crate::fault::{Fault, Outcome};
use crate::formats::Context;
use crate::pattern::LinePattern;
use crate::program::Program;
use crate::program::pads::{Computed, Extent, PadsRegex};

#[inline]
pub fn extent<'c>(cx: Context, computed: &'c Computed, env: &Env) -> Outcome<Cow<'c, Extent>> {
    match computed.known.as_ref().and_then(OnceLock::get) {
        Some(known) => Ok(Cow::Borrowed(known)),
        None => evaluate(cx, computed, env),
    }
}

fn evaluate<'c>(cx: Context, computed: &'c Computed, env: &Env) -> Outcome<Cow<'c, Extent>> {
    let extent = cx.evaluator.run(computed.code, env, |value| compile(cx.program, &value))?;
    Ok(match &computed.known {
        Some(known) => Cow::Borrowed(known.get_or_init(|| extent)),
        None => Cow::Owned(extent),
    })
}

fn compile(program: &Program, value: &Val) -> Outcome<Extent> {
    let (source, default) = match value {
        Val::Int(size) => {
            let negative = |_| Fault::Failed(format!("a width or count cannot be {size}"));
            return usize::try_from(*size).map(Extent::Size).map_err(negative);
        }
        Val::Variant(name, Some(argument)) if name == "RE" => (argument[0].as_str()?, Bytes::new()),
        Val::Variant(name, Some(argument)) if name == "REd" => {
            let (source, default) = argument[0].as_pair()?;
            (source.as_str()?, default.as_str()?.clone())
        }
        _ => return value.mismatch(A_REGEX),
    };
    let make = || LinePattern::new(source, program.expressions.dialect);
    let pattern = program.line_patterns.get_or_make(source, make)?;
    Ok(Extent::Match(PadsRegex { pattern, default }))
}

const A_REGEX: &str = "a regular expression made with `RE` or `REd`";

impl Extent {
    pub fn regex(&self) -> Outcome<&PadsRegex> {
        if let Extent::Match(regex) = self { Ok(regex) } else { Err(Fault::Type(A_REGEX)) }
    }

    pub fn size(&self) -> Option<usize> {
        if let Extent::Size(size) = self { Some(*size) } else { None }
    }
}

/// How many bytes a literal takes at the start of `text`, if each of its `\n` may be a CRLF.
pub fn literal_length(literal: &[u8], text: &[u8], has_crlf: bool) -> Option<usize> {
    let mut at = 0;
    for &byte in literal {
        at += usize::from(has_crlf && byte == b'\n' && text[at..].starts_with(b"\r\n"));
        (text.get(at) == Some(&byte)).then_some(())?;
        at += 1;
    }
    Some(at)
}
