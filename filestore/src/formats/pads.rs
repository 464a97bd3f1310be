//! Text that has a PADS type.

mod compile;
mod computed;
mod line_ends;
mod metadata;
mod read;
mod sample;
mod shape;
mod stream;
#[cfg(test)]
mod tests;
mod text;
mod write;

use bytes::Bytes;

use super::{Context, Format, Out, Wish, Written};
use crate::contents::{Contents, Detail, Flaw};
use crate::disk::{Input, Trouble};
use crate::eval::Val;
use crate::program::Program;
use crate::program::pads::PadsType;
use crate::value::shape::Shaped;
use crate::value::{Misfit, Value};

impl Format for PadsType {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        Ok(text::read(cx, self, &input.all()?, detail).1)
    }

    fn check(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
    ) -> Result<Contents, Trouble> {
        stream::read(cx, self, input, report, None)
    }

    fn print(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
        out: Out,
    ) -> Result<Contents, Trouble> {
        stream::read(cx, self, input, report, Some(out))
    }

    fn is_streamed(&self) -> bool {
        true
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        shape::conform(program, self.root, value)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        write::write(cx, self, old, new)
    }

    fn sample(&self, cx: Context, wish: &Wish) -> Result<Vec<u8>, Misfit> {
        Ok(sample::sample(cx, self, wish))
    }

    fn remarks(&self, cx: Context, bytes: &Bytes) -> Vec<u8> {
        let (text, contents) = text::read(cx, self, bytes, Detail::Spans);
        let (value, span) = (Value::of(&contents.value), contents.span.unwrap_or_default());
        write::remarks(&text.bytes, 0..text.bytes.len(), &value, &span)
    }

    fn as_released(&self) -> Option<&dyn Format> {
        Some(self.unforgiving.as_deref()?)
    }

    fn fingerprint(&self) -> Option<u128> {
        self.arguments.0.is_empty().then_some(self.fingerprint)
    }

    fn metadata(&self, Contents { value, span, flaws, .. }: &Contents) -> Option<Val> {
        Some(span.as_ref().map_or(Val::Unknown, |span| metadata::metadata(value, span, flaws)))
    }
}
