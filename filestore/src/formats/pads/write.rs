//! Writes files that have a PADS type, by copying the old text and replacing only what differs.

mod fresh;
mod list;
mod number;

use std::ops::Range;

use analysis::text::count;
use bytes::Bytes;
use memchr::memmem;
use syntax::with_stack;

use super::read;
use crate::Value;
use crate::contents::{Contents, Detail, Span};
use crate::formats::{Context, origins};
use crate::program::pads::{Delimiter, Pads, PadsId};
use crate::text::{latin1, quoted};
use crate::value::Misfit;
use crate::value::compare::{self, is_parallel, parts};

type Written = Result<(), Misfit>;

struct Writer<'w> {
    cx: Context<'w>,
    source: &'w [u8],
    /// What of `source` is still to be copied.
    rest: Range<usize>,
    out: Vec<u8>,
    /// Where the strings of `source` lie, in order. Their spaces are no padding.
    strings: &'w [Range<usize>],
    keeps_columns: bool,
    has_crlf: bool,
    depth: usize,
}

/// A text that loads as `new`, and that is as close as may be to the `old` one, if there is one.
pub fn write(
    cx: Context,
    root: PadsId,
    old: Option<&Bytes>,
    new: &Value,
) -> Result<Vec<u8>, Misfit> {
    let read = |bytes: &Bytes, detail| read::read(cx, root, bytes, detail);
    let before = old.map(|bytes| read(bytes, Detail::Spans)).unwrap_or_default();
    let (source, value) = (old.map_or(&[][..], |it| it), Value::of(&before.value));
    let mut strings = Vec::new();
    match &before.span {
        Some(span) => find_strings(&value, span, &mut strings),
        None if old.is_some() => return Err(Misfit::new("what the file holds now is unknown")),
        None => {}
    }
    let attempt = |keeps_columns| -> Result<(Bytes, Contents), Misfit> {
        let (rest, out, strings) = (0..source.len(), Vec::new(), &strings[..]);
        let has_crlf = memmem::find(source, b"\r\n").is_some();
        let mut writer =
            Writer { cx, source, rest, out, strings, keeps_columns, has_crlf, depth: 0 };
        match &before.span {
            Some(span) => writer.patch(span, &value, new)?,
            None => writer.fresh(root, Some(new))?,
        }
        writer.copy_to(source.len());
        let bytes = Bytes::from(writer.out);
        let after = read(&bytes, Detail::Value);
        compare::same(new, &Value::of(&after.value))?;
        Ok((bytes, after))
    };
    // What looks like padding may be a literal, which cannot give way.
    match attempt(true) {
        Ok((bytes, after)) if after.flaws.len() <= before.flaws.len() => Ok(bytes.into()),
        _ => Ok(attempt(false)?.0.into()),
    }
}

/// If `file` is in Latin-1, puts the UTF-8 strings of `value` into Latin-1 too. No string that was
/// loaded from such a file is changed by this.
pub fn match_encoding(file: &[u8], value: &mut Value) -> Written {
    let is_latin1 = !file.is_ascii() && file.utf8_chunks().all(|it| it.valid().is_ascii());
    let mut pending = Vec::from_iter(is_latin1.then_some(value));
    while let Some(value) = pending.pop() {
        match value {
            Value::String(bytes) => {
                let Ok(text) = str::from_utf8(bytes) else { continue };
                *bytes = latin1(text).ok_or_else(|| {
                    Misfit::new(format!(
                        "the file is in Latin-1, which cannot hold {}",
                        quoted(bytes)
                    ))
                })?;
            }
            Value::List(items) | Value::Tuple(items) => pending.extend(items),
            Value::Record(fields) => pending.extend(fields.iter_mut().map(|it| it.1)),
            Value::Variant(_, argument) => pending.push(argument),
            _ => {}
        }
    }
    Ok(())
}

/// The bytes in `range` that are neither white space nor a number or string of `value`.
pub fn remarks(text: &[u8], range: Range<usize>, value: &Value, span: &Span) -> Vec<u8> {
    let (mut pending, mut at, mut remarks) = (vec![(value, span)], range.start, Vec::new());
    while let Some((value, span)) = pending.pop() {
        if let Value::Int(_) | Value::Float(_) | Value::String(_) = value {
            remarks.extend(&text[at..span.bytes.start]);
            at = span.bytes.end;
        }
        pending.extend(parts(value).into_iter().map(|it| it.1).zip(&span.parts).rev());
    }
    remarks.extend(&text[at..range.end]);
    remarks.retain(|byte: &u8| !byte.is_ascii_whitespace());
    remarks
}

fn find_strings(value: &Value, span: &Span, strings: &mut Vec<Range<usize>>) {
    strings.extend(value.as_bytes().map(|_| span.bytes.clone()));
    for ((_, part), span) in parts(value).into_iter().zip(&span.parts) {
        with_stack(|| find_strings(part, span, strings));
    }
}

impl<'w> Writer<'w> {
    fn kind(&self, id: PadsId) -> &'w Pads {
        &self.cx.program.pads[id].kind
    }

    fn copy_to(&mut self, end: usize) {
        let end = end.max(self.rest.start);
        self.out.extend_from_slice(&self.source[self.rest.start..end]);
        self.rest.start = end;
    }

    /// Writes up to the end of the last part of `old` that differs in `new`.
    fn patch(&mut self, span: &Span, old: &Value, new: &Value) -> Written {
        let (olds, news) = (parts(old), parts(new));
        let has_moves = matches!((old, new), (Value::List(old), Value::List(new)) if origins::has_moves(old, new));
        if is_parallel(old, new) && olds.len() == news.len() && !has_moves {
            for ((span, (_, old)), (step, new)) in span.parts.iter().zip(olds).zip(news) {
                with_stack(|| self.patch(span, old, new))
                    .map_err(|misfit| step.into_iter().fold(misfit, Misfit::under))?;
            }
            return Ok(());
        }
        if old == new {
            return Ok(());
        }
        self.copy_to(span.bytes.start);
        self.rest.start = span.bytes.end;
        match (old, new) {
            (_, Value::Int(_) | Value::Float(_)) => self.number(span.bytes.clone(), new),
            (_, Value::String(text)) => self.string(span.node, text),
            (Value::List(old), Value::List(new)) => self.list(span, old, new),
            _ => self.fresh(span.node, Some(new)),
        }
    }

    /// Without its terminator.
    fn string(&mut self, id: PadsId, text: &[u8]) -> Written {
        let why = match self.kind(id) {
            Pads::Width(width) if text.len() != *width => {
                let hint = if text.len() < *width { "pad it" } else { "shorten it" };
                let length = count(text.len() as u64, "byte", "bytes");
                format!("has {length}, but its column has {width}: {hint}")
            }
            Pads::Until(Delimiter::Text(end))
                if !end.is_empty() && memmem::find(text, end).is_some() =>
            {
                format!("holds its own terminator, {}", quoted(end))
            }
            Pads::Width(_) | Pads::Until(Delimiter::Text(_) | Delimiter::Regex { .. })
                if text.contains(&b'\n') =>
            {
                "holds a line end".into()
            }
            _ => {
                self.out.extend_from_slice(text);
                return Ok(());
            }
        };
        Err(Misfit::new(format!("{} {why}", quoted(text))))
    }
}
