//! Lines and comments around an edit.

use analysis::{TextRange, TextSize};
use syntax::{SyntaxKind as K, SyntaxNode, SyntaxToken};

pub(super) fn has_line_end(text: &str) -> bool {
    text.contains(['\n', '\r'])
}

/// The indentation of the line that holds `at`.
pub(super) fn margin(text: &str, at: TextSize) -> &str {
    let before = &text[..at.into()];
    let line = &before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The end of `token`, or of the comments that trail it on its line.
pub(super) fn end_with_comments(token: &SyntaxToken) -> TextSize {
    let after = std::iter::successors(token.next_token(), SyntaxToken::next_token);
    let on_line = after.take_while(|it| match it.kind() {
        K::Whitespace => !has_line_end(it.text()),
        kind => kind == K::Comment,
    });
    let last = on_line.filter(|it| it.kind() == K::Comment).last();
    last.as_ref().unwrap_or(token).text_range().end()
}

/// The comments of `node` that lie in `range`, each with the white space before it.
pub(super) fn comments_in(node: &SyntaxNode, range: TextRange) -> String {
    let first = node.token_at_offset(range.start()).right_biased();
    let tokens = std::iter::successors(first, SyntaxToken::next_token);
    let inside = tokens.take_while(|token| token.text_range().end() <= range.end());
    let with_space = |comment: SyntaxToken| {
        let space = comment.prev_token().filter(|it| it.kind() == K::Whitespace);
        format!("{}{comment}", space.as_ref().map_or(" ", SyntaxToken::text))
    };
    inside.filter(|token| token.kind() == K::Comment).map(with_space).collect()
}
