//! Hover.

use analysis::{File, ide};
use lsp_types::{Hover, HoverContents, Position};

use crate::lsp::markup;
use crate::lsp::snapshot::Snapshot;

pub fn hover(snapshot: &Snapshot, file: File, position: Position) -> Option<Hover> {
    let hover = ide::hover(&snapshot.db, file, snapshot.offset(file, position))?;
    Some(Hover {
        contents: HoverContents::Markup(markup::content(
            &hover.sections,
            snapshot.client.markdown_hover,
        )),
        range: Some(snapshot.range(file, hover.range)),
    })
}
