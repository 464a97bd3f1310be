//! JSON, as RFC 8259 has it.

mod read;
pub mod write;

use analysis::hir::Name;

use super::data::tree::Node;
use super::data::{Finding, Notation};
use super::document::Syntax;
use super::document::change::{Change, Fresh};
use super::document::layout::Page;
use crate::program::document::Json;
use crate::value::Misfit;
pub use read::parse;
use write::{Style, Writer};

impl Syntax for Json {
    fn notation(&self) -> Notation {
        Notation::Json
    }

    fn parse<'t>(&self, text: &'t str, _: bool) -> Result<Node<'t>, Finding> {
        parse(text)
    }

    fn edit(&self, page: Page, root: &Node, change: &Change) -> Result<String, Misfit> {
        Ok(Writer { page, style: Style::of(page, root) }.document(root, change))
    }

    fn create(&self, page: Page, _: Option<&Name>, value: &Fresh) -> Result<String, Misfit> {
        Ok(Writer { page, style: Style::INDENTED }.fresh(value, Some(""), None) + page.line_end)
    }
}
