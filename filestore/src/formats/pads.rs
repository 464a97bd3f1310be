//! Text that has a PADS type.

mod compile;
mod metadata;
mod read;
mod sample;
mod shape;
#[cfg(test)]
mod tests;
mod write;

use bytes::Bytes;

use super::{Context, Format, Wish, Written};
use crate::contents::{Contents, Detail};
use crate::disk::{Input, Trouble};
use crate::eval::Val;
use crate::program::Program;
use crate::program::pads::PadsType;
use crate::value::shape::Shaped;
use crate::value::{Misfit, Value};

impl Format for PadsType {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        Ok(read::read(cx, self.root, &input.all()?, detail))
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        shape::conform(program, self.root, value)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        old.iter().try_for_each(|old| write::match_encoding(old, new))?;
        write::write(cx, self.root, old, new).map(Written::from)
    }

    fn sample(&self, cx: Context, wish: &Wish) -> Result<Vec<u8>, Misfit> {
        Ok(sample::sample(cx, self.root, wish))
    }

    fn remarks(&self, cx: Context, bytes: &Bytes) -> Vec<u8> {
        let contents = read::read(cx, self.root, bytes, Detail::Spans);
        let (value, span) = (Value::of(&contents.value), contents.span.unwrap_or_default());
        write::remarks(bytes, 0..bytes.len(), &value, &span)
    }

    fn fingerprint(&self) -> Option<u128> {
        Some(self.fingerprint)
    }

    fn metadata(&self, Contents { value, span, flaws, .. }: &Contents) -> Option<Val> {
        Some(span.as_ref().map_or(Val::Unknown, |span| metadata::metadata(value, span, flaws)))
    }
}
