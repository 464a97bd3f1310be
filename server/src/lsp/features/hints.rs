//! Inlay hints.

use analysis::{File, TextSize};
use ide::{self, HintKind};
use lsp_types::{InlayHint, InlayHintKind, Range};

use crate::lsp::measure;
use crate::lsp::snapshot::Snapshot;

pub fn hints(snapshot: &Snapshot, file: File, range: Range) -> Option<Vec<InlayHint>> {
    let (settings, text) = (snapshot.settings, file.text(&snapshot.db));
    let convert = |hint: ide::Hint| {
        let (is_on, is_cost) = match hint.kind {
            HintKind::DefinitionCost => (settings.definition_cost_hints, true),
            HintKind::InnerCost => (settings.inner_cost_hints, true),
            HintKind::FieldName => (settings.field_name_hints, false),
        };
        // A field's cost reads better after its `;` than squeezed in before it.
        let is_before_semicolon = is_cost && text[hint.offset.into()..].starts_with(';');
        let offset = hint.offset + TextSize::new(is_before_semicolon.into());
        is_on.then(|| InlayHint {
            position: snapshot.position(file, offset),
            label: hint.label.into(),
            kind: Some(if is_cost { InlayHintKind::TYPE } else { InlayHintKind::PARAMETER }),
            padding_left: Some(is_cost),
            padding_right: Some(!is_cost),
            text_edits: None,
            tooltip: None,
            data: None,
        })
    };
    let range = snapshot.text_range(file, range);
    let mut found = ide::hints(&snapshot.db, file, range);
    measure::replace_hints(snapshot, file, range, &mut found);
    Some(found.into_iter().filter_map(convert).collect())
}
