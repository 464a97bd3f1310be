//! Where values enter a description: parameters, arguments and checks.

use super::{close, expr, name, standalone_only};
use crate::SyntaxKind as K;
use crate::parser::Parser;

/// `("(" NAME sep "," ")")?`
pub(super) fn parameters(p: &mut Parser) {
    in_parentheses(p, K::Parameters, "parameters", name);
}

/// `("(" (NAME | STRING | INT | EXPR) sep "," ")")?`
pub(super) fn arguments(p: &mut Parser) {
    in_parentheses(p, K::Arguments, "arguments", argument);
}

fn in_parentheses(p: &mut Parser, kind: K, what: &str, element: fn(&mut Parser)) {
    if !p.at(K::LParen) {
        return;
    }
    standalone_only(p, what);
    let mark = p.mark();
    p.bump();
    element(p);
    while p.eat(K::Comma) {
        element(p);
    }
    let is_computed = kind == K::Arguments && !p.at(K::Eof) && !p.kind().is_closer();
    let hint = if is_computed { " (an expression stands between `$` signs)" } else { "" };
    close(p, K::RParen, &format!("`,` or `)`{hint}"));
    p.finish(mark, kind);
}

fn argument(p: &mut Parser) {
    let mark = p.mark();
    match p.kind() {
        K::String | K::Int => p.leaf(K::LiteralExpr),
        K::Ident if p.eat_keyword("true") || p.eat_keyword("false") => {
            p.finish(mark, K::LiteralExpr);
        }
        K::Ident => variable(p),
        _ => expr::quote(p, "an argument: a name, a string, a number or `$…$`"),
    }
}

/// A bare name that stands for an expression.
pub(super) fn variable(p: &mut Parser) {
    let mark = p.mark();
    p.leaf(K::NameRef);
    p.finish(mark, K::NameExpr);
}

/// `EXPR ("else" "warn"? (STRING | EXPR))?`
pub(super) fn check(p: &mut Parser) {
    expr::quote(p, "a condition between `$` signs");
    if p.text() != "else" || p.nth_text(1) == "is" {
        return;
    }
    standalone_only(p, "`else`");
    let mark = p.mark();
    p.keyword();
    p.eat_keyword("warn");
    match p.kind() {
        K::String => p.leaf(K::LiteralExpr),
        _ => expr::quote(p, "a message, in quotes or between `$` signs"),
    }
    p.finish(mark, K::Else);
}

/// `"[" NAME ":" described "|" check "]"`
pub(super) fn checked(p: &mut Parser, described: fn(&mut Parser)) {
    p.bump();
    name(p);
    p.expect(K::Colon, "`:`");
    described(p);
    p.expect(K::Bar, "`|` and a condition");
    check(p);
    close(p, K::RBracket, "`]`");
}
