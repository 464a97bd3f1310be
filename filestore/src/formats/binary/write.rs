//! Writes files that have a binary layout.

use analysis::layout::{Number, Primitive};
use syntax::with_stack;

use crate::Value;
use crate::program::Program;
use crate::program::layout::{LayoutId, LayoutKind};
use crate::value::Misfit;
use crate::value::compare::parts;

/// `bytes`, which hold `old`, with the numbers that differ in `new`. A short file is filled up.
pub fn write(
    program: &Program,
    layout: LayoutId,
    bytes: &[u8],
    [old, new]: [&Value; 2],
) -> Result<Vec<u8>, Misfit> {
    if *old == Value::Unknown {
        return Err(Misfit::new("the layout is too large to be stored"));
    }
    let mut bytes = bytes.to_vec();
    bytes.resize(bytes.len().max(program.layouts[layout].size as usize), 0);
    patch(program, layout, &mut bytes, [old, new])?;
    Ok(bytes)
}

fn patch(
    program: &Program,
    id: LayoutId,
    bytes: &mut [u8],
    [old, new]: [&Value; 2],
) -> Result<(), Misfit> {
    let layout = &program.layouts[id];
    match &layout.kind {
        LayoutKind::Number(_) if old == new => {}
        LayoutKind::Number(primitive) => {
            let bytes = &mut bytes[..layout.size as usize];
            let bits = bits(*primitive, 8 * bytes.len(), new)?;
            bytes.copy_from_slice(&bits.to_le_bytes()[..bytes.len()]);
            if primitive.is_big_endian() {
                bytes.reverse();
            }
        }
        LayoutKind::Struct { fields, .. } => {
            let mut at = 0;
            for ((&field, (_, old)), (step, new)) in fields.iter().zip(parts(old)).zip(parts(new)) {
                with_stack(|| patch(program, field, &mut bytes[at..], [old, new]))
                    .map_err(|misfit| step.into_iter().fold(misfit, Misfit::under))?;
                at += program.layouts[field].size as usize;
            }
        }
    }
    Ok(())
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
