//! Reads files that have a binary layout.

use analysis::layout::{Number, Primitive};
use analysis::text::count;
use syntax::with_stack;

use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw, Span};
use crate::eval::Val;
use crate::program::Program;
use crate::program::layout::{LayoutId, LayoutKind};

/// Layouts can double with each line of their source.
const MAX_VALUES: u64 = 4_000_000;

/// A number that lies past the end of `bytes` is zero.
pub fn read(program: &Program, layout: LayoutId, bytes: &[u8], detail: Detail) -> Contents {
    let mut contents = check(program, layout, bytes.len() as u64);
    if detail > Detail::Errors && program.layouts[layout].weight <= MAX_VALUES {
        let mut spans = (detail == Detail::Spans).then(Vec::new);
        contents.value = Reader { program, bytes, at: 0 }.value(layout, &mut spans);
        contents.span = spans.and_then(|mut spans| spans.pop());
    }
    contents
}

/// Every pattern of bits is a number, so a file of the right size is valid.
pub fn check(program: &Program, layout: LayoutId, size: u64) -> Contents {
    let layout = &program.layouts[layout];
    let flaw = match layout.size {
        _ if layout.weight > MAX_VALUES => Some(Flaw::new(
            ErrorKind::Limit,
            format!("the layout has more than {}", count(MAX_VALUES, "field", "fields")),
        )),
        expected if expected != size => {
            let [expected, found] = [expected, size].map(|size| count(size, "byte", "bytes"));
            Some(Flaw::new(
                ErrorKind::Contents,
                format!("expected {expected}, the size of the layout, found {found}"),
            ))
        }
        _ => None,
    };
    Contents { value: Val::Unknown, flaws: flaw.into_iter().collect(), ..Contents::default() }
}

struct Reader<'a> {
    program: &'a Program,
    bytes: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    fn value(&mut self, node: LayoutId, spans: &mut Option<Vec<Span>>) -> Val {
        let (start, layout) = (self.at, &self.program.layouts[node]);
        let mut parts = spans.as_ref().map(|_| Vec::new());
        let value = match &layout.kind {
            LayoutKind::Number(primitive) => {
                self.at += layout.size as usize;
                number(
                    *primitive,
                    self.bytes.get(start..self.at).unwrap_or(&[0; 8][..self.at - start]),
                )
            }
            LayoutKind::Struct { names, fields } => with_stack(|| {
                Val::Record(
                    names.clone(),
                    fields.iter().map(|&field| self.value(field, &mut parts)).collect(),
                )
            }),
        };
        if let (Some(spans), Some(parts)) = (spans, parts) {
            spans.push(Span { bytes: start..self.at, node, parts, ..Span::default() });
        }
        value
    }
}

fn number(primitive: Primitive, bytes: &[u8]) -> Val {
    let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let bits = match primitive.is_big_endian() {
        true => bytes.iter().fold(0, shift_in),
        false => bytes.iter().rfold(0, shift_in),
    };
    let unused = 64 - 8 * bytes.len();
    match primitive.number {
        Number::Bool => Val::Bool(bits != 0),
        Number::Unsigned => i64::try_from(bits).map_or(Val::Large(bits), Val::Int),
        Number::Signed => Val::Int((bits << unused) as i64 >> unused),
        Number::Float if bytes.len() == 4 => Val::Float(f32::from_bits(bits as u32).into()),
        Number::Float => Val::Float(f64::from_bits(bits)),
    }
}
