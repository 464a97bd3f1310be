//! Gives a value the exact type of its layout.

use analysis::layout::Number;
use syntax::with_stack;

use crate::Value;
use crate::program::Program;
use crate::program::layout::{LayoutId, LayoutKind};
use crate::value::shape::{Shaped, float, int, items, record, unit};

pub fn conform(program: &Program, id: LayoutId, value: &Value) -> Shaped {
    match &program.layouts[id].kind {
        LayoutKind::Number(primitive) if matches!(primitive.number, Number::Float) => float(value),
        LayoutKind::Number(_) => int(value),
        LayoutKind::Struct { names, fields } => {
            with_stack(|| record(names, value, |index, it| conform(program, fields[index].1, it)))
        }
        LayoutKind::Magic(_) => unit(value),
        LayoutKind::Array { item, .. } => {
            items(value, |_, it| conform(program, *item, it)).map(Value::List)
        }
    }
}
