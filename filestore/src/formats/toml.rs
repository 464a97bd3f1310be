//! TOML 1.1, which holds all of 1.0.

mod inline;
mod read;
mod write;

use analysis::hir::Name;

use super::data::tree::{Form, Kind, Node};
use super::data::{Finding, Notation};
use super::document::Syntax;
use super::document::change::{Change, Fresh};
use super::document::layout::Page;
use crate::program::document::Toml;
use crate::value::Misfit;
pub use read::parse;

impl Syntax for Toml {
    fn notation(&self) -> Notation {
        Notation::Toml
    }

    fn parse<'t>(&self, text: &'t str, _: bool) -> Result<Node<'t>, Finding> {
        parse(text)
    }

    fn edit(&self, page: Page, root: &Node, change: &Change) -> Result<String, Misfit> {
        write::edit(page, root, change)
    }

    fn create(&self, page: Page, _: Option<&Name>, value: &Fresh) -> Result<String, Misfit> {
        let empty = Node::new(0..0, Kind::Object(Vec::new(), Form::Block));
        write::edit(Page { text: "", ..page }, &empty, &Change::Replace(value.clone()))
    }
}
