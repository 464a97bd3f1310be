//! What the document formats share: a file is decoded, parsed to a tree and checked against its
//! type, and it is stored by changing the text of what differs.

pub mod brackets;
pub mod change;
pub mod diff;
pub mod fresh;
pub mod layout;
pub mod pairing;
#[cfg(test)]
mod tests;

use analysis::hir::{Formatted, Name};
use analysis::tree::Origin;
use bytes::Bytes;

use super::data::tree::Node;
use super::data::{self, Checker, Finding, Notation};
use super::{Context, Format, Wish, Written};
use crate::contents::{Contents, Detail, Flaw};
use crate::decode::{self, Decoded, Encoding, Positions, Undecodable};
use crate::disk::{Input, Trouble};
use crate::error::ErrorKind;
use crate::program::data::Data;
use crate::program::document::{Document, DocumentType};
use crate::program::{Compiler, Program};
use crate::value::shape::Shaped;
use crate::value::{Misfit, Value, compare};
use change::{Change, Fresh};
use diff::Differ;
use fresh::Speller;
use layout::Page;

/// An edit of a YAML anchor changes its aliases, and mending those may change further ones.
const MAX_ROUNDS: usize = 12;

/// What differs between the formats.
pub trait Syntax: Sync {
    fn notation(&self) -> Notation;

    fn decode<'b>(&self, bytes: &'b [u8]) -> Result<Decoded<'b>, Undecodable> {
        decode::decode(bytes)
    }

    /// With `is_opaque`, no value is read from the tree.
    fn parse<'t>(&self, text: &'t str, is_opaque: bool) -> Result<Node<'t>, Finding>;

    /// The page's whole text, with its `root` changed.
    fn edit(&self, page: Page, root: &Node, change: &Change) -> Result<String, Misfit>;

    /// The text of a new file. `name` is that of its type, if that has one.
    fn create(&self, page: Page, name: Option<&Name>, value: &Fresh) -> Result<String, Misfit>;
}

pub fn compile(compiler: &mut Compiler, origin: Origin, spec: &Formatted) -> DocumentType {
    DocumentType {
        data: compiler.data(origin.item, spec.data),
        is_strict: spec.options().strict,
        fingerprint: compiler.data_fingerprint(origin),
    }
}

impl<S: Syntax> Format for Document<S> {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        let Document(syntax, DocumentType { data, is_strict, .. }) = self;
        let (bytes, mut checker) = (input.all()?, Checker::new(cx, syntax.notation()));
        let Decoded { text, encoding } = match syntax.decode(&bytes) {
            Ok(decoded) => decoded,
            Err(error) => {
                let (value, flaws) = (checker.default(*data), vec![undecodable(error)]);
                return Ok(Contents { value, flaws, ..Contents::default() });
            }
        };
        // ASCII is UTF-8 too, whatever code page the file declares.
        let encoding =
            if *is_strict && *bytes == *text.as_bytes() { Encoding::default() } else { encoding };
        let liberty = is_strict.then(|| liberty(&text, encoding)).flatten();
        let mut flaws = Vec::from_iter(data::locate(&text, 1, liberty));
        let value = match self.parse(cx, &text) {
            Ok(root) => checker.document(*data, &root, text.len(), detail > Detail::Errors),
            Err(finding) => {
                let found = data::locate(&text, 1, [foreign_line(&text).unwrap_or(finding)]);
                flaws.extend(found.map(|flaw| Flaw { spoils_value: true, ..flaw }));
                checker.default(*data)
            }
        };
        let Checker { findings, values, is_unchecked, .. } = checker;
        flaws.extend(data::locate(&text, 1, findings));
        Ok(Contents { value, values, span: None, flaws, is_unchecked })
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        data::conform(program, self.1.data, value)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        if let Some(old) =
            old.filter(|it| Value::of(&Format::parse(self, cx, it, Detail::Value).value) == *new)
        {
            return Ok(old.to_vec().into());
        }
        let Decoded { text, encoding } =
            self.0.decode(old.map_or(&[], |it| it)).map_err(unreadable)?;
        let text = match text.trim().is_empty() {
            true => self.create(cx, Page::new(&text, encoding), new)?,
            false => text.into_owned(),
        };
        encode(&self.settle(cx, text, encoding, new)?, encoding)
    }

    fn sample(&self, cx: Context, wish: &Wish) -> Result<Vec<u8>, Misfit> {
        let value = data::sample(cx, self.1.data, wish)?;
        Ok(self.create(cx, Page::new("", Encoding::default()), &value)?.into_bytes())
    }

    fn fingerprint(&self) -> Option<u128> {
        self.1.fingerprint
    }
}

impl<S: Syntax> Document<S> {
    fn parse<'t>(&self, cx: Context, text: &'t str) -> Result<Node<'t>, Finding> {
        self.0.parse(text, matches!(cx.program.bare_data(self.1.data), Data::Any))
    }

    fn speller<'c>(&self, cx: Context<'c>) -> Speller<'c> {
        Speller { program: cx.program, notation: self.0.notation() }
    }

    fn create(&self, cx: Context, page: Page, value: &Value) -> Result<String, Misfit> {
        let name = match &cx.program.data[self.1.data].kind {
            Data::Named { name, .. } => Some(name),
            _ => None,
        };
        self.0.create(page, name, &self.speller(cx).of((self.1.data, value))?)
    }

    /// Edits `text` until it reads as `new`.
    fn settle(
        &self,
        cx: Context,
        mut text: String,
        encoding: Encoding,
        new: &Value,
    ) -> Result<String, Misfit> {
        let (id, mut round) = (self.1.data, 0);
        loop {
            let root = self.parse(cx, &text).map_err(|finding| {
                let at = Positions::new(&text).at(finding.span.start);
                Misfit::new(match round {
                    0 => format!("mend the file first: at {at}, {}", finding.message),
                    _ => format!("the change would break the file: at {at}, {}", finding.message),
                })
            })?;
            let old = Value::of(&Checker::new(cx, self.0.notation()).document(
                id,
                &root,
                text.len(),
                true,
            ));
            let Err(misfit) = compare::same(new, &old) else {
                drop(root);
                return Ok(text);
            };
            let differ = Differ { speller: self.speller(cx), expands_aliases: round > 0 };
            let edited = self.0.edit(
                Page::new(&text, encoding),
                &root,
                &differ.node(&root, (id, &old), (id, new))?,
            )?;
            let has_aliases = self.0.notation() == Notation::Yaml && text.contains(['*', '<']);
            if round > 0 && (!has_aliases || edited == text || round == MAX_ROUNDS) {
                return Err(misfit);
            }
            drop(root);
            (text, round) = (edited, round + 1);
        }
    }
}

/// A line that another program has put in explains a syntax error better than the parser can.
fn foreign_line(text: &str) -> Option<Finding> {
    let mut starts = text.match_indices("<<<<<<< ").map(|it| it.0);
    let conflict = starts.find(|&at| at == 0 || text[..at].ends_with(['\n', '\r']));
    let (at, message) = match conflict.filter(|&at| text[at..].contains(">>>>>>> ")) {
        Some(at) => (at, "the file has a merge conflict that is not resolved"),
        None if text.trim_start().starts_with("```") => {
            (text.find('`')?, "the file is wrapped in a Markdown code fence: remove those lines")
        }
        None => return None,
    };
    Some(Finding::syntax(at..at, message))
}

pub fn undecodable(Undecodable { position, message }: Undecodable) -> Flaw {
    Flaw { position: Some(position), spoils_value: true, ..Flaw::new(ErrorKind::Contents, message) }
}

pub fn unreadable(Undecodable { position, message }: Undecodable) -> Misfit {
    Misfit::new(format!("mend the file first: at {position}, {message}"))
}

pub fn encode(text: &str, encoding: Encoding) -> Result<Written, Misfit> {
    encoding.encode(text).map(Written::from).map_err(|it| Misfit::new(it.to_string()))
}

/// The first thing in how a file is saved that `strict = true` does not allow.
pub fn liberty(text: &str, encoding: Encoding) -> Option<Finding> {
    let (at, found) = match encoding {
        Encoding { charset: decode::Charset::Utf8, has_mark: true } => {
            (0, "a byte-order mark".into())
        }
        Encoding { charset: decode::Charset::Utf8, .. } => {
            let mut returns = memchr::memchr_iter(b'\r', text.as_bytes());
            (
                returns.find(|&at| !text[at..].starts_with("\r\n"))?,
                "a line that ends in CR alone".into(),
            )
        }
        Encoding { charset, .. } => (0, charset.to_string()),
    };
    let message = format!(
        "expected UTF-8 without a mark and with LF or CRLF, as `strict` asks, found {found}"
    );
    Some(Finding::syntax(at..at, message))
}
