//! Hover.

use analysis::File;
use lsp_types::{Hover, HoverContents, Position};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::{markup, measure};

pub fn hover(snapshot: &Snapshot, file: File, position: Position) -> Option<Hover> {
    let mut hover = ide::hover(&snapshot.db, file, snapshot.offset(file, position))?;
    hover.sections.extend(ide::workspace_sections(&snapshot.db, hover.subject));
    hover.sections.extend(measure::hover_sections(snapshot, hover.subject));
    Some(Hover {
        contents: HoverContents::Markup(markup::content(
            &hover.sections,
            snapshot.client.markdown_hover,
        )),
        range: Some(snapshot.range(file, hover.range)),
    })
}
