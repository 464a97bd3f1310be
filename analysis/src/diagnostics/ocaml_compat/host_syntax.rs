//! An expression that is not understood here, and that certainly is no OCaml either.

use syntax::{SyntaxError, SyntaxKind as K, SyntaxNode, SyntaxToken};

use super::syntax::warning;

/// Each word, with the one that must follow it somewhere.
const PAIRS: [(&str, &str); 9] = [
    ("let", "in"),
    ("if", "then"),
    ("match", "with"),
    ("try", "with"),
    ("fun", "->"),
    ("function", "->"),
    ("begin", "end"),
    ("do", "done"),
    ("while", "do"),
];

/// The words that stand only between two expressions, or before one.
const JOINTS: [&str; 12] =
    ["in", "then", "else", "with", "when", "and", "mod", "land", "lor", "do", "if", "match"];

pub(super) fn check(quote: &SyntaxNode) -> Option<SyntaxError> {
    (quote.kind() == K::OpaqueExpr).then_some(())?;
    let tokens = quote.descendants_with_tokens().filter_map(|element| element.into_token());
    let is_code = |it: &SyntaxToken| {
        !it.kind().is_trivia() && !matches!(it.kind(), K::QuoteOpen | K::QuoteClose)
    };
    let tokens: Vec<SyntaxToken> = tokens.filter(is_code).collect();
    let count = |word: &str| tokens.iter().filter(|it| it.text() == word).count();
    // Modules, objects and extensions have a syntax of their own.
    (["struct", "object", "%", "%%", "@@@"].iter().all(|word| count(word) == 0)).then_some(())?;
    let say = |token: &SyntaxToken, what: String| {
        warning(token.text_range(), format!("this is not OCaml: {what}"), None)
    };
    for (first, second) in
        PAIRS.into_iter().chain([("in", "let"), ("then", "if"), ("else", "then")])
    {
        if count(first) > count(second) {
            let token = tokens.iter().find(|it| it.text() == first)?;
            return say(token, format!("`{first}` has no `{second}`"));
        }
    }
    let is_infix = |it: &SyntaxToken| {
        matches!(it.kind(), K::Operator | K::Equals | K::Comma | K::ColonColon)
            && !it.text().starts_with(['-', '+', '!', '~', '?', '#', '.'])
            && it.text() != ".."
    };
    let is_joint = |it: &SyntaxToken| JOINTS.contains(&it.text());
    let (first, last) = (tokens.first()?, tokens.last()?);
    let lone = Some(first)
        .filter(|it| is_infix(it) || is_joint(it) && !matches!(it.text(), "if" | "match"));
    let lone = lone.or(Some(last).filter(|it| is_joint(it) || it.text() == "|"));
    let has_types = count(":") + count(":>") > 0;
    let doubled = tokens.windows(2).find(|two| {
        !has_types
            && is_infix(&two[0])
            && (is_infix(&two[1]) || matches!(two[1].text(), "then" | "else" | "in" | "with"))
    });
    let token = lone.or(doubled.map(|two| &two[0]))?;
    say(token, format!("`{}` lacks an operand", token.text()))
}
