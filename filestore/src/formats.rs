//! File formats. Each has a folder here, a [`Description`], and a line in [`compile`] and [`of`].

mod binary;
pub mod data;
mod document;
pub mod json;
mod jsonl;
pub mod number;
pub mod origins;
mod pads;
pub mod table;
mod text;
pub mod toml;
mod wish;
pub mod xml;
pub mod yaml;

use analysis::hir::{self, Spec};
use analysis::tree::{Shape, Tree};
use bytes::Bytes;

use crate::contents::{Contents, Detail, Flaw};
use crate::disk::{Input, Trouble};
use crate::eval::{Env, Evaluator, Val};
use crate::print;
use crate::program::document::{Document, Json, JsonLines, Toml, Xml, Yaml};
use crate::program::table::TextType;
use crate::program::{Compiler, Description, Program};
use crate::value::shape::Shaped;
use crate::value::{Misfit, Value};
pub use wish::{Choices, Style, Wish};

/// Reads, writes back and makes samples of the files that one description stands for.
pub trait Format: Sync {
    /// Takes as little of `input` as `detail` allows. What is wrong with the bytes is a flaw of the
    /// contents; the error is for bytes that cannot be had.
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble>;

    /// Gives a value from JSON or from Rust the exact type that [`Self::read`] gives.
    fn conform(&self, program: &Program, value: &Value) -> Shaped;

    /// Bytes that read as `new`, and that differ from the `old` ones only where the value does. It
    /// may change `new` to the nearest value that the file can hold.
    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit>;

    /// Bytes for a file that `scaffold` makes.
    fn sample(&self, cx: Context, wish: &Wish) -> Result<Vec<u8>, Misfit>;

    /// Reads only for the flaws. A format that streams hands each over as it finds it.
    fn check(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
    ) -> Result<Contents, Trouble> {
        let mut contents = self.read(cx, input, Detail::Errors)?;
        contents.flaws.drain(..).for_each(report);
        Ok(contents)
    }

    /// As [`Self::check`], and gives `out` the value as the JSON of `load`. If the contents' value is
    /// unknown, what `out` has got is void.
    fn print(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
        out: Out,
    ) -> Result<Contents, Trouble> {
        Ok(finish_printing(self.read(cx, input, Detail::Value)?, report, Some(out)))
    }

    /// Whether [`Self::print`] can do without holding the file. Its value is then never an option.
    fn is_streamed(&self) -> bool {
        false
    }

    /// How many bytes at its start are read, if the rest is not. It reads no more than those.
    fn extent(&self, _: Context, _: &dyn Input) -> Result<Option<u64>, Trouble> {
        Ok(None)
    }

    /// What a file holds beside its value and its spacing, such as comments. Two files with one
    /// value are interchangeable if this is the same for both.
    fn remarks(&self, _: Context, bytes: &Bytes) -> Vec<u8> {
        bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect()
    }

    /// The format as the first release read it, if that gave other values.
    fn as_released(&self) -> Option<&dyn Format> {
        None
    }

    /// Differs between descriptions that read the same bytes differently. Without one, nothing is
    /// cached.
    fn fingerprint(&self) -> Option<u128> {
        None
    }

    /// What an expression sees as the `data` of the file's metadata, from [`Detail::Spans`].
    fn metadata(&self, _: &Contents) -> Option<Val> {
        None
    }

    /// [`Self::read`], for bytes in memory.
    fn parse(&self, cx: Context, bytes: &Bytes, detail: Detail) -> Contents {
        self.read(cx, bytes, detail).unwrap_or_else(|Trouble(kind, message)| Contents {
            value: Val::Unknown,
            flaws: vec![Flaw::new(kind, message)],
            ..Contents::default()
        })
    }
}

/// Is given text piece by piece.
pub type Out<'o> = &'o mut dyn FnMut(&[u8]);

/// Passes on the flaws and the value of a file that was read whole.
fn finish_printing(contents: Contents, report: &mut dyn FnMut(Flaw), out: Option<Out>) -> Contents {
    contents.flaws.into_iter().for_each(report);
    if let Some(out) = out {
        let mut json = Vec::new();
        print::value(&mut json, &contents.value);
        out(&json);
    }
    Contents { is_unchecked: contents.is_unchecked, ..Contents::default() }
}

/// What a format may look at beside the file.
#[derive(Clone, Copy)]
pub struct Context<'c> {
    pub program: &'c Program,
    pub evaluator: &'c Evaluator<'c>,
    /// The names in scope where the spec names the file.
    pub env: &'c Env,
}

pub struct Written {
    pub bytes: Vec<u8>,
    /// What the user should know, such as that a number was rounded.
    pub notes: Vec<Misfit>,
}

impl From<Vec<u8>> for Written {
    fn from(bytes: Vec<u8>) -> Written {
        Written { bytes, notes: Vec::new() }
    }
}

/// `None` if `tree` is no file with a format, or if its source has an error.
pub fn compile(compiler: &mut Compiler, tree: &Tree) -> Option<Description> {
    Some(match &tree.shape {
        Shape::Pads(it) => Description::Pads(compiler.pads_file(tree.origin, it.item?)),
        Shape::Binary(it) => Description::Binary(compiler.binary_file(it)?),
        Shape::Text => Description::Text(TextType),
        Shape::Formatted { format, .. } => {
            let Spec::Formatted(spec) = tree.origin.get(compiler.db) else { return None };
            let mut document = || document::compile(compiler, tree.origin, spec);
            match format {
                hir::Format::Json => Description::Json(Document(Json, document())),
                hir::Format::Jsonl => Description::JsonLines(JsonLines(document())),
                hir::Format::Yaml => Description::Yaml(Document(Yaml, document())),
                hir::Format::Toml => Description::Toml(Document(Toml, document())),
                hir::Format::Xml => Description::Xml(Document(Xml, document())),
                hir::Format::Csv | hir::Format::Tsv => {
                    Description::Table(table::compile(compiler, tree.origin, spec))
                }
            }
        }
        _ => return None,
    })
}

pub fn of(description: &Description) -> &dyn Format {
    match description {
        Description::Pads(it) => it,
        Description::Binary(it) => it,
        Description::Json(it) => it,
        Description::JsonLines(it) => it,
        Description::Yaml(it) => it,
        Description::Toml(it) => it,
        Description::Xml(it) => it,
        Description::Table(it) => it,
        Description::Text(it) => it,
    }
}
