//! YAML 1.2 with its core schema, and merge keys.

mod fresh;
mod read;
mod scalar;
mod scan;
mod write;

use analysis::hir::Name;

use super::data::tree::Node;
use super::data::{Finding, Notation};
use super::document::Syntax;
use super::document::change::{Change, Fresh};
use super::document::layout::Page;
use crate::program::document::Yaml;
use crate::value::Misfit;

pub fn parse(text: &str) -> Result<Node<'_>, Finding> {
    Yaml.parse(text, false)
}

impl Syntax for Yaml {
    fn notation(&self) -> Notation {
        Notation::Yaml
    }

    fn parse<'t>(&self, text: &'t str, is_opaque: bool) -> Result<Node<'t>, Finding> {
        let mut documents = read::parse_all(text)?;
        match documents.get(1).filter(|_| !is_opaque).map(|it| it.span.start) {
            Some(at) => Err(Finding::syntax(
                at..at,
                "expected one YAML document, found a second after `---`",
            )),
            None => Ok(documents.swap_remove(0)),
        }
    }

    fn edit(&self, page: Page, root: &Node, change: &Change) -> Result<String, Misfit> {
        Ok(write::edit(page, root, change))
    }

    fn create(&self, page: Page, _: Option<&Name>, value: &Fresh) -> Result<String, Misfit> {
        Ok(fresh::Printer::new(page, None).document(value))
    }
}
