//! Files that have a binary layout.

mod compile;
mod read;
mod sample;
mod shape;
mod source;
mod write;

use bytes::Bytes;

use super::{Context, Format, Wish, Written};
use crate::contents::{Contents, Detail};
use crate::disk::{Input, Trouble};
use crate::program::Program;
use crate::program::layout::LayoutType;
use crate::value::shape::Shaped;
use crate::value::{Misfit, Value};

impl Format for LayoutType {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        Ok(read::read(cx, self.root, input, detail)?.0)
    }

    fn extent(&self, cx: Context, input: &dyn Input) -> Result<Option<u64>, Trouble> {
        let layout = &cx.program.layouts[self.root];
        Ok(match layout.size {
            _ if !layout.has_rest => None,
            Some(size) => Some(size),
            None => Some(read::read(cx, self.root, input, Detail::Errors)?.1),
        })
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        shape::conform(program, self.root, value)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        write::write(cx, self.root, old.unwrap_or(&Bytes::new()), new).map(Written::from)
    }

    fn sample(&self, cx: Context, _: &Wish) -> Result<Vec<u8>, Misfit> {
        sample::sample(cx, self.root)
    }

    fn remarks(&self, cx: Context, bytes: &Bytes) -> Vec<u8> {
        let end = read::read(cx, self.root, bytes, Detail::Errors).map_or(0, |it| it.1);
        bytes[end as usize..].to_vec()
    }
}
