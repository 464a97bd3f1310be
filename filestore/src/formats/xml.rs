//! XML 1.0. The root element is the value, whatever its name.

mod entities;
mod markup;
mod read;
mod write;

use analysis::hir::Name;

use super::data::tree::Node;
use super::data::{Finding, Notation};
use super::document::Syntax;
use super::document::change::{Change, Fresh};
use super::document::layout::Page;
use crate::decode::{self, Decoded, Undecodable};
use crate::program::document::Xml;
use crate::value::Misfit;
pub use read::parse;

impl Syntax for Xml {
    fn notation(&self) -> Notation {
        Notation::Xml
    }

    fn decode<'b>(&self, bytes: &'b [u8]) -> Result<Decoded<'b>, Undecodable> {
        match markup::declared_encoding(bytes) {
            Some(label) => decode::decode_declared(bytes, label),
            None => decode::decode(bytes),
        }
    }

    fn parse<'t>(&self, text: &'t str, _: bool) -> Result<Node<'t>, Finding> {
        parse(text)
    }

    fn edit(&self, page: Page, root: &Node, change: &Change) -> Result<String, Misfit> {
        write::edit(page, root, change)
    }

    fn create(&self, page: Page, name: Option<&Name>, value: &Fresh) -> Result<String, Misfit> {
        write::create(page, name.map_or("root", Name::as_str), value)
    }
}
