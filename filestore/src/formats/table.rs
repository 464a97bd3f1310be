//! `csv` and `tsv`: tables as people and spreadsheets save them.

mod body;
mod bulk;
mod cell;
mod columns;
mod header;
mod headless;
mod lane;
mod layout;
mod marks;
pub mod number;
mod pairing;
mod read;
pub mod rows;
pub mod scan;
#[cfg(test)]
mod tests;
mod write;

use analysis::hir::Formatted;
use analysis::tree::Origin;
use bytes::Bytes;

use super::document::unreadable;
use super::{Context, Format, Out, Wish, Written, data};
use crate::contents::{Contents, Detail, Flaw};
use crate::decode::{Decoded, decode};
use crate::disk::{Input, Trouble};
use crate::eval::Val;
use crate::print;
use crate::program::table::TableType;
use crate::program::{Compiler, Program};
use crate::value::shape::{self, Shaped};
use crate::value::{Misfit, Value};
use body::Keep;
use columns::Wanted;
use read::Reader;
use rows::Rows;

pub fn compile(compiler: &mut Compiler, origin: Origin, spec: &Formatted) -> TableType {
    TableType {
        format: spec.format,
        data: compiler.data(origin.item, spec.data),
        options: spec.options(),
        fingerprint: compiler.data_fingerprint(origin),
    }
}

impl TableType {
    /// The contents, but for the value and the flaws.
    fn stream(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
        keep: &mut Keep,
    ) -> Result<Contents, Trouble> {
        let Some(wanted) = Wanted::new(cx.program, self) else {
            return Ok(Contents { value: Val::Unknown, is_unchecked: true, ..Contents::default() });
        };
        let mut rows = Rows::of_stream(input.stream()?)?;
        let reading =
            Reader { cx, wanted: &wanted, report }.read_into(&mut rows, keep, input.size())?;
        Ok(Contents {
            values: reading.values,
            is_unchecked: reading.is_unchecked,
            ..Contents::default()
        })
    }
}

impl Format for TableType {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        let (mut flaws, mut rows) = (Vec::new(), Vec::new());
        let mut keep =
            if detail > Detail::Errors { Keep::Values(&mut rows) } else { Keep::Nothing };
        let contents = self.stream(cx, input, &mut |flaw| flaws.push(flaw), &mut keep)?;
        let is_known = !matches!(contents.value, Val::Unknown);
        Ok(Contents {
            value: if is_known { Val::list(rows) } else { Val::Unknown },
            flaws,
            ..contents
        })
    }

    fn check(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
    ) -> Result<Contents, Trouble> {
        self.stream(cx, input, report, &mut Keep::Nothing)
    }

    fn print(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
        out: Out,
    ) -> Result<Contents, Trouble> {
        let mut keep = Keep::Json(print::List::open(out));
        let contents = self.stream(cx, input, report, &mut keep);
        if let Keep::Json(list) = keep {
            list.close();
        }
        contents
    }

    fn is_streamed(&self) -> bool {
        true
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        shape::items(value, |_, row| data::conform(program, self.data, row)).map(Value::List)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        let (Some(wanted), Value::List(rows)) = (Wanted::new(cx.program, self), &*new) else {
            return shape::expected("a list of rows", new);
        };
        let mut file = decode(old.map_or(&[], |it| it)).map_err(unreadable)?;
        if file.text.trim().is_empty() && (old.is_none() || !rows.is_empty()) {
            file = Decoded { text: (write::header(&wanted) + &file.text).into(), ..file };
        }
        write::write(cx, &wanted, &file, rows)
    }

    fn sample(&self, cx: Context, wish: &Wish) -> Result<Vec<u8>, Misfit> {
        let row = wish.is_filled().then(|| data::sample(cx, self.data, wish)).transpose()?;
        Ok(self.write(cx, None, &mut Value::List(Vec::from_iter(row)))?.bytes)
    }

    fn fingerprint(&self) -> Option<u128> {
        self.fingerprint
    }
}
