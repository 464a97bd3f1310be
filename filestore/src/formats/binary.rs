//! Files that have a binary layout.

mod compile;
mod read;
mod shape;
mod write;

use bytes::Bytes;

use super::{Context, Format, Wish, Written};
use crate::contents::{Contents, Detail};
use crate::disk::{Input, Trouble};
use crate::program::Program;
use crate::program::layout::LayoutType;
use crate::value::shape::Shaped;
use crate::value::{Misfit, Value};

const MAX_SAMPLE_BYTES: u64 = 1 << 30;

impl Format for LayoutType {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        Ok(match detail {
            // One byte shows that the file can be read.
            Detail::Errors => {
                input.head(1).map(|_| read::check(cx.program, self.root, input.size()))?
            }
            _ => read::read(cx.program, self.root, &input.all()?, detail),
        })
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        shape::conform(program, self.root, value)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        let bytes = old.cloned().unwrap_or_default();
        let old = Value::of(&read::read(cx.program, self.root, &bytes, Detail::Value).value);
        write::write(cx.program, self.root, &bytes, [&old, new]).map(Written::from)
    }

    fn sample(&self, cx: Context, _: &Wish) -> Result<Vec<u8>, Misfit> {
        match cx.program.layouts[self.root].size {
            size @ ..=MAX_SAMPLE_BYTES => Ok(vec![0; size as usize]),
            _ => Err(Misfit::new("file too large")),
        }
    }
}
