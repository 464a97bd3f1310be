//! Gives a value the exact type of its layout.

use analysis::layout::Number;
use syntax::with_stack;

use crate::Value;
use crate::program::Program;
use crate::program::layout::{LayoutId, LayoutKind};
use crate::value::shape::{Shaped, float, int, record};

pub fn conform(program: &Program, id: LayoutId, value: &Value) -> Shaped {
    match &program.layouts[id].kind {
        LayoutKind::Number(primitive) if matches!(primitive.number, Number::Float) => float(value),
        LayoutKind::Number(_) => int(value),
        LayoutKind::Struct { names, fields } => {
            with_stack(|| record(names, value, |index, it| conform(program, fields[index], it)))
        }
    }
}
