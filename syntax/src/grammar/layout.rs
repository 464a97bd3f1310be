//! Binary layouts.

use super::{close, entries, equals, expr, values};
use crate::SyntaxKind as K;
use crate::parser::Parser;

/// `NAME "=" term ";" | "struct" NAME "{" (NAME ":" term) sep "," ("," "..")? "}"`
pub(super) fn definition(p: &mut Parser) {
    let mark = p.mark();
    if p.nth(1) != K::Equals && p.eat_keyword("struct") {
        label(p);
        entries(p, K::Comma, at_field, field);
        return p.finish(mark, K::StructDef);
    }
    label(p);
    equals(p);
    term(p);
    if p.at(K::Eof) {
        p.missing(";", "expected `;` after this, to end the alias");
    } else {
        p.expect(K::Semicolon, "`;`");
    }
    p.finish(mark, K::AliasDef);
}

fn at_word(p: &Parser) -> bool {
    matches!(p.kind(), K::Ident | K::UpperIdent)
}

fn at_field(p: &Parser) -> bool {
    at_word(p) && p.nth(1) == K::Colon
}

fn label(p: &mut Parser) {
    if at_word(p) { p.leaf(K::Name) } else { p.expected("a name") }
}

fn field(p: &mut Parser) {
    if p.at(K::DotDot) {
        let next = p.nth(1 + usize::from(p.nth(1) == K::Comma));
        if !matches!(next, K::RBrace | K::Eof) {
            p.error("`..` leaves the rest of the file unread, so it must come last");
        }
        return p.leaf(K::Rest);
    }
    if !at_word(p) {
        return p.expected("a field, `name : type`");
    }
    let mark = p.mark();
    label(p);
    p.expect(K::Colon, "`:` and a type");
    term(p);
    p.finish(mark, K::StructField);
}

/// `(NAME | STRING | "(" term ")") ("[" length "]")* (":" term)?`
fn term(p: &mut Parser) {
    p.nested(|p| {
        let mark = p.mark();
        if at_word(p) {
            p.leaf(K::NameRef);
            p.finish(mark, K::NameTerm);
        } else if p.at(K::String) {
            p.leaf(K::MagicTerm);
        } else if p.eat(K::LParen) {
            term(p);
            close(p, K::RParen, "`)`");
            p.finish(mark, K::ParenTerm);
        } else {
            return p.expected("a type, such as `U32Le`");
        }
        while p.eat(K::LBracket) {
            length(p);
            close(p, K::RBracket, "`]`");
            p.finish(mark, K::ArrayTerm);
        }
        if p.eat(K::Colon) {
            term(p);
            p.finish(mark, K::AnnotatedTerm);
        }
    });
}

/// `INT | NAME | EXPR | ".."`
fn length(p: &mut Parser) {
    match p.kind() {
        K::Int if p.text().starts_with('-') => p.error("a length cannot be negative"),
        K::Int | K::DotDot => p.bump(),
        K::Ident | K::UpperIdent => values::variable(p),
        _ => expr::quote(p, "a length: a number, an earlier field, `$…$` or `..`"),
    }
}
