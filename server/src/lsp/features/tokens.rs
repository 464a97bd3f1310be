//! Semantic tokens.

use analysis::{File, TextRange, TextSize};
use ide::tokens::{Modifier, TokenKind, semantic_tokens};
use lsp_types::*;

use crate::lsp::snapshot::Snapshot;

pub fn options() -> SemanticTokensOptions {
    let legend = SemanticTokensLegend {
        token_types: TokenKind::ALL.map(|kind| kind.lsp_name().into()).into(),
        token_modifiers: Modifier::ALL.map(|modifier| modifier.lsp_name().into()).into(),
    };
    let full = Some(SemanticTokensFullOptions::Bool(true));
    SemanticTokensOptions { legend, range: Some(true), full, ..SemanticTokensOptions::default() }
}

pub fn tokens(snapshot: &Snapshot, file: File, range: Option<Range>) -> Option<SemanticTokens> {
    let whole = TextRange::up_to(TextSize::of(&**file.text(&snapshot.db)));
    let range = range.map_or(whole, |range| snapshot.text_range(file, range));
    let mut previous = Position::default();
    let data = semantic_tokens(&snapshot.db, file, range).into_iter().map(|token| {
        let Range { start, end } = snapshot.range(file, token.range);
        let before = std::mem::replace(&mut previous, start);
        SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character
                - if start.line == before.line { before.character } else { 0 },
            length: end.character.saturating_sub(start.character),
            token_type: token.kind as u32,
            token_modifiers_bitset: token.modifiers.0,
        }
    });
    Some(SemanticTokens { result_id: None, data: data.collect() })
}
