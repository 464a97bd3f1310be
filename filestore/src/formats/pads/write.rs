//! Writes files that have a PADS type, by copying the old text and replacing only what differs.

mod column;
mod fresh;
mod gaps;
mod list;
mod number;
mod scope;

use std::ops::Range;

use analysis::text::count;
use bytes::Bytes;
use memchr::memmem;
use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::text::{self, Text};
use crate::Value;
use crate::contents::{Contents, Detail, Span};
use crate::formats::{self, Context};
use crate::program::pads::{Delimiter, Pads, PadsId, PadsType, Part};
use crate::text::{latin1, quoted};
use crate::value::compare::{self, parts};
use crate::value::{Misfit, Step};
use scope::Scope;

type Written = Result<(), Misfit>;

struct Writer<'w> {
    cx: Context<'w>,
    source: &'w [u8],
    /// What of `source` is still to be copied.
    rest: Range<usize>,
    out: Vec<u8>,
    places: &'w Places,
    scope: Scope,
    keeps_columns: bool,
    /// Only what stands between the values is written, to compare an old item's text with it.
    omits_values: bool,
    has_crlf: bool,
    /// A `\n` of the type stands for a CRLF in the text.
    widens_line_ends: bool,
    /// A comment above an item has moved with it to the start of its list.
    has_leading_comment: bool,
    depth: usize,
    notes: Vec<Misfit>,
    /// The bits of each float that was rounded, and those of what was written for it.
    rounded: FxHashSet<[u64; 2]>,
}

/// Where the values of the old text lie, in order.
#[derive(Default)]
struct Places {
    /// Their spaces are no padding.
    strings: Vec<Range<usize>>,
    numbers: Vec<usize>,
}

/// A text that loads as `new`, and that is as close as may be to the `old` one, if there is one.
pub fn write(
    cx: Context,
    root: &PadsType,
    old: Option<&Bytes>,
    new: &mut Value,
) -> Result<formats::Written, Misfit> {
    let (text, before) = old.map(|it| text::read(cx, root, it, Detail::Spans)).unwrap_or_default();
    let (value, mut places) = (Value::of(&before.value), Places::default());
    match &before.span {
        Some(span) => places.find(&value, span),
        None if old.is_some() => return Err(Misfit::new("what the file holds now is unknown")),
        None => {}
    }
    if text.is_latin1() {
        into_latin1(new)?;
    }
    let attempt = |keeps_columns, keeps_ending| -> Result<(Writer, Bytes, Contents), Misfit> {
        let mut writer = Writer::new(cx, root, &text, &places, keeps_columns);
        writer.called(&root.arguments, |writer| match &before.span {
            Some(span) => writer.patch(root.root, span, &value, new),
            None => writer.fresh(root.root, Some(new)),
        })?;
        writer.copy_to(text.bytes.len());
        let bytes = text.saved(&writer.out, keeps_ending)?;
        let after = text::read(cx, root, &bytes, Detail::Value).1;
        let is_rounded = |wanted: &Value, found: &Value| match (wanted, found) {
            (Value::Float(a), Value::Float(b)) => {
                writer.rounded.contains(&[a.to_bits(), b.to_bits()])
            }
            _ => false,
        };
        compare::same_or(new, &Value::of(&after.value), &is_rounded).map_err(|misfit| {
            let why = "the type allows no comment before the first item, so an item that has one above it cannot come first";
            if writer.has_leading_comment { Misfit::new(why) } else { misfit }
        })?;
        Ok((writer, bytes, after))
    };
    let is_no_worse = |it: &(_, _, Contents)| errors(&it.2) <= errors(&before);
    // What looks like padding may be a literal, which cannot give way. And an empty last line needs
    // its line end.
    let styles = [(true, true), (true, false), (false, true)];
    let styles = styles.into_iter().filter(|style| style.1 || text.has_own_ending());
    let fitting = styles.filter_map(|(a, b)| attempt(a, b).ok()).find(is_no_worse);
    let (writer, bytes, after) = fitting.map_or_else(|| attempt(false, false), Ok)?;
    let (notes, is_rounded) = (writer.notes, !writer.rounded.is_empty());
    if is_rounded {
        *new = Value::of(&after.value);
    }
    Ok(formats::Written { bytes: bytes.into(), notes })
}

fn errors(contents: &Contents) -> usize {
    contents.flaws.iter().filter(|flaw| !flaw.is_warning).count()
}

/// Puts the UTF-8 strings of `value` into Latin-1. No string that was loaded from a file in
/// Latin-1 is changed by this.
fn into_latin1(value: &mut Value) -> Written {
    let mut pending = vec![value];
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

impl Places {
    fn find(&mut self, value: &Value, span: &Span) {
        match value {
            Value::String(_) => self.strings.push(span.bytes.clone()),
            Value::Int(_) | Value::Float(_) => self.numbers.push(span.bytes.start),
            _ => {
                for ((_, part), span) in parts(value).into_iter().zip(&span.parts) {
                    with_stack(|| self.find(part, span));
                }
            }
        }
    }
}

/// The values of the parts that a sequence keeps. A tuple of one is that one.
fn kept<'v>(is_bare: bool, value: &'v Value) -> std::vec::IntoIter<(Option<Step<'v>>, &'v Value)> {
    if is_bare { vec![(None, value)] } else { parts(value) }.into_iter()
}

fn is_bare(is_record: bool, all: &[Part]) -> bool {
    !is_record && all.iter().filter(|it| it.is_kept).count() == 1
}

impl<'w> Writer<'w> {
    fn new(
        cx: Context<'w>,
        root: &PadsType,
        text: &'w Text,
        places: &'w Places,
        keeps_columns: bool,
    ) -> Self {
        Writer {
            cx,
            source: &text.bytes,
            rest: 0..text.bytes.len(),
            out: Vec::new(),
            places,
            scope: Scope::new(cx.env),
            keeps_columns,
            omits_values: false,
            has_crlf: text.prefers_crlf(),
            widens_line_ends: root.is_forgiving
                && (text.prefers_crlf() || memmem::find(&text.bytes, b"\r\n").is_some()),
            has_leading_comment: false,
            depth: 0,
            notes: Vec::new(),
            rounded: FxHashSet::default(),
        }
    }

    fn kind(&self, id: PadsId) -> &'w Pads {
        &self.cx.program.pads[id].kind
    }

    fn copy_to(&mut self, end: usize) {
        let end = end.max(self.rest.start);
        self.out.extend_from_slice(&self.source[self.rest.start..end]);
        self.rest.start = end;
    }

    /// Copies up to an old value, and leaves it out.
    fn skip(&mut self, span: &Span) {
        self.copy_to(span.bytes.start);
        self.rest.start = span.bytes.end;
    }

    /// Does `work` on a part of the value, which its error and its notes then name.
    fn under(&mut self, step: Option<Step>, work: impl FnOnce(&mut Self) -> Written) -> Written {
        let before = self.notes.len();
        let under = |misfit| step.into_iter().fold(misfit, Misfit::under);
        work(self).map_err(under)?;
        let new = self.notes.split_off(before);
        self.notes.extend(new.into_iter().map(under));
        Ok(())
    }

    /// Writes up to the end of the last part of `old` that differs in `new`.
    fn patch(&mut self, id: PadsId, span: &Span, old: &Value, new: &Value) -> Written {
        if !self.scope.has_changed && old == new {
            return Ok(());
        }
        with_stack(|| match (self.kind(id), old, new) {
            (Pads::Name(inner) | Pads::Checked { inner, .. }, ..) => {
                self.patch(*inner, span, old, new)
            }
            (Pads::Call { target, arguments }, ..) => {
                self.called(arguments, |writer| writer.patch(*target, span, old, new))
            }
            (Pads::Sequence { names, parts }, ..) => {
                self.patch_sequence(is_bare(names.is_some(), parts), parts, span, [old, new])
            }
            (
                Pads::Variants { variants, .. },
                Value::Variant(was, old),
                Value::Variant(is, new),
            ) if was == is => {
                let variant = variants.iter().find(|it| it.0 == is.as_str());
                variant.zip(span.parts.first()).map_or(Ok(()), |((_, id), span)| {
                    self.under(Some(Step::Field(is)), |writer| writer.patch(*id, span, old, new))
                })
            }
            (Pads::List { item, separator, end }, Value::List(old), Value::List(new)) => {
                self.list(list::List { item: *item, separator, end, span, old, new })
            }
            (Pads::Column { width, .. }, ..) => self.patch_column(width, span, old, new),
            _ if old == new => Ok(()),
            (.., Value::Int(_) | Value::Float(_)) => {
                self.skip(span);
                self.number(span.bytes.clone(), new)
            }
            (.., Value::String(text)) => {
                self.skip(span);
                self.string(id, text)
            }
            _ => {
                self.skip(span);
                self.fresh(id, Some(new))
            }
        })
    }

    fn patch_sequence(
        &mut self,
        is_bare: bool,
        all: &[Part],
        span: &Span,
        values: [&Value; 2],
    ) -> Written {
        let [olds, news] = values.map(|value| kept(is_bare, value));
        let spans = if is_bare { std::slice::from_ref(span) } else { &span.parts };
        let (outer, parts) = (self.scope.clone(), all.iter().filter(|it| it.is_kept));
        for ((part, span), ((_, old), (step, new))) in parts.zip(spans).zip(olds.zip(news)) {
            self.under(step, |writer| writer.patch(part.pads, span, old, new))?;
            part.variable.iter().for_each(|&it| self.scope.bind(it, new, old != new));
        }
        self.scope = outer;
        Ok(())
    }

    /// Without its terminator.
    fn string(&mut self, id: PadsId, text: &[u8]) -> Written {
        let width = self.width_of(id)?;
        let why = match (self.kind(id), width) {
            (_, Some(width)) if text.len() != width => {
                let hint = if text.len() < width { "pad it" } else { "shorten it" };
                let length = count(text.len() as u64, "byte", "bytes");
                format!("has {length}, but its column has {width}: {hint}")
            }
            (Pads::Until(Delimiter::Text(end)), _)
                if !end.is_empty() && memmem::find(text, end).is_some() =>
            {
                format!("holds its own terminator, {}", quoted(end))
            }
            (Pads::Width(_) | Pads::Until(Delimiter::Text(_) | Delimiter::Computed(_)), _)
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
