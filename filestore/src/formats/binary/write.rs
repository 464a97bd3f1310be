//! Writes files that have a binary layout.

use analysis::layout::{Number, Primitive};
use analysis::text::count;
use bytes::Bytes;
use syntax::with_stack;

use super::read::read;
use crate::contents::{Contents, Detail, Flaw, Span};
use crate::formats::Context;
use crate::program::layout::{Layout, LayoutId, LayoutKind, Length};
use crate::value::compare::parts;
use crate::value::{Misfit, Value};

/// `old`, with the values that differ in `new`. A short file is filled up, and what follows the
/// layout stays.
pub fn write(cx: Context, root: LayoutId, old: &Bytes, new: &Value) -> Result<Vec<u8>, Misfit> {
    let parse =
        |bytes: &Bytes, detail| read(cx, root, bytes, detail).map_err(|it| Misfit::new(it.1));
    let (Contents { value, span, flaws, .. }, end) = parse(old, Detail::Spans)?;
    let is_fixed = cx.program.layouts[root].size.is_some();
    let Some(span) = span else { return Err(Misfit::new("the layout is too large to be stored")) };
    if let Some(flaw) = flaws.first().filter(|_| !is_fixed && !old.is_empty()) {
        let why = &flaw.message;
        return Err(Misfit::new(format!(
            "the file does not fit its layout, so mend it first: {why}"
        )));
    }
    let mut writer = Writer { layouts: &cx.program.layouts, old, bytes: Vec::new() };
    writer.value(root, Some((&Value::of(&value), &span)), new)?;
    let mut bytes = writer.bytes;
    if !is_fixed {
        let read_back = parse(&bytes.clone().into(), Detail::Value)?.0;
        same_lengths(new, &Value::of(&read_back.value))?;
        if let Some(Flaw { message, .. }) = read_back.flaws.first() {
            return Err(Misfit::new(format!(
                "a list and its length must change together: {message}"
            )));
        }
    }
    bytes.extend(&old[end as usize..]);
    Ok(bytes)
}

struct Writer<'w> {
    layouts: &'w [Layout],
    old: &'w [u8],
    bytes: Vec<u8>,
}

impl Writer<'_> {
    fn value(
        &mut self,
        id: LayoutId,
        old: Option<(&Value, &Span)>,
        new: &Value,
    ) -> Result<(), Misfit> {
        let unchanged = || self.old.get(old.filter(|old| old.0 == new)?.1.bytes.clone());
        let layout = &self.layouts[id];
        let part_layout: &dyn Fn(usize) -> LayoutId = match &layout.kind {
            // Its own bytes keep even what its value does not show, such as the sort of a NaN.
            LayoutKind::Number(_) | LayoutKind::Magic(_) if let Some(same) = unchanged() => {
                self.bytes.extend(same);
                return Ok(());
            }
            LayoutKind::Number(primitive) => {
                let size = layout.size.unwrap_or(0) as usize;
                let bytes = &mut bits(*primitive, 8 * size, new)?.to_le_bytes()[..size];
                if primitive.is_big_endian() {
                    bytes.reverse();
                }
                self.bytes.extend(&*bytes);
                return Ok(());
            }
            LayoutKind::Magic(bytes) => {
                self.bytes.extend(bytes);
                return Ok(());
            }
            LayoutKind::Struct { fields, .. } => &|index| fields[index].1,
            LayoutKind::Array { length: Length::Fixed(wanted), .. }
                if parts(new).len() as u64 != *wanted =>
            {
                let wanted = count(*wanted, "item", "items");
                return Err(Misfit::new(format!("expected {wanted}, found {}", parts(new).len())));
            }
            LayoutKind::Array { item, .. } => &|_| *item,
        };
        let old_parts = old.map(|(value, span)| parts(value).into_iter().zip(&span.parts));
        let mut old_parts = old_parts.into_iter().flatten().map(|((_, value), span)| (value, span));
        for (index, (step, new)) in parts(new).into_iter().enumerate() {
            with_stack(|| self.value(part_layout(index), old_parts.next(), new))
                .map_err(|misfit| step.into_iter().fold(misfit, Misfit::under))?;
        }
        Ok(())
    }
}

/// Fails at the first list that would be read back with another length.
fn same_lengths(wanted: &Value, found: &Value) -> Result<(), Misfit> {
    let (ours, theirs) = (parts(wanted), parts(found));
    for ((step, wanted), (_, found)) in ours.iter().zip(&theirs) {
        with_stack(|| same_lengths(wanted, found))
            .map_err(|misfit| step.iter().fold(misfit, |it, step| it.under(*step)))?;
    }
    if ours.len() == theirs.len() {
        return Ok(());
    }
    let items = count(ours.len() as u64, "item", "items");
    Err(Misfit::new(format!(
        "the list has {items}, but the layout gives it another length: change the two together"
    )))
}

fn bits(primitive: Primitive, width: usize, value: &Value) -> Result<u64, Misfit> {
    match *value {
        Value::Float(number) if width == 64 => Ok(number.to_bits()),
        Value::Float(number) => match f64::from(number as f32) {
            nearest if nearest.to_bits() == number.to_bits() => {
                Ok((number as f32).to_bits().into())
            }
            nearest => Err(Misfit::new(format!(
                "a float of 32 bits cannot hold {number:?}: the nearest is {nearest:?}"
            ))),
        },
        _ => {
            let is_signed = matches!(primitive.number, Number::Signed);
            let least = if is_signed { -(1_i128 << (width - 1)) } else { 0 };
            let (most, number) =
                (least + (1_i128 << width) - 1, value.as_int().unwrap_or_default());
            match (least..=most).contains(&number) {
                true => Ok(number as u64),
                false => Err(Misfit::new(format!("expected {least} to {most}, found {number}"))),
            }
        }
    }
}
