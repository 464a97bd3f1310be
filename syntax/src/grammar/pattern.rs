//! OCaml's patterns and type annotations.

use super::expr::{at_literal, at_variable, literal, qualifier, unexpected};
use super::{chain, close, name};
use crate::SyntaxKind as K;
use crate::parser::Parser;

/// `tuple ("|" tuple)* ("as" NAME)*`
pub(super) fn pattern(p: &mut Parser) {
    let mark = p.mark();
    chain(p, K::Bar, K::OrPat, |p| chain(p, K::Comma, K::TuplePat, cons));
    while p.eat_keyword("as") {
        name(p);
        p.finish(mark, K::AliasPat);
    }
}

/// `(UNAME atom | atom) ("::" cons)?`
fn cons(p: &mut Parser) {
    p.nested(|p| {
        let mark = p.mark();
        if p.at(K::UpperIdent) {
            constructor(p);
            if at_atom(p) {
                atom(p);
            }
            p.finish(mark, K::ConstructorPat);
        } else {
            atom(p);
        }
        if p.eat(K::ColonColon) {
            cons(p);
            p.finish(mark, K::ConsPat);
        }
    });
}

fn constructor(p: &mut Parser) {
    qualifier(p);
    if p.at(K::UpperIdent) { p.leaf(K::NameRef) } else { p.expected("a constructor") }
}

fn at_negative_number(p: &Parser) -> bool {
    p.text() == "-" && matches!(p.nth(1), K::Int | K::Float)
}

pub(super) fn at_atom(p: &Parser) -> bool {
    at_literal(p)
        || at_variable(p)
        || at_negative_number(p)
        || p.kind().is_opener()
        || matches!(p.kind(), K::Underscore | K::UpperIdent)
}

pub(super) fn atom(p: &mut Parser) {
    let mark = p.mark();
    let kind = match p.kind() {
        K::Underscore => return p.leaf(K::WildcardPat),
        K::Char if p.nth(1) == K::DotDot => {
            p.bump();
            p.bump();
            p.expect(K::Char, "the last character of the range");
            K::RangePat
        }
        _ if at_literal(p) || at_negative_number(p) => {
            p.eat(K::Operator);
            literal(p);
            K::LiteralPat
        }
        _ if at_variable(p) => {
            p.leaf(K::Name);
            K::NamePat
        }
        K::UpperIdent => {
            constructor(p);
            K::ConstructorPat
        }
        K::LParen => parenthesized(p),
        K::LBracket => {
            separated(p, pattern, K::RBracket, "`;` or `]`");
            K::ListPat
        }
        K::LBrace => {
            separated(p, record_field, K::RBrace, "`;` or `}`");
            K::RecordPat
        }
        K::Ident => return unexpected(p, "a pattern"),
        _ => return p.expected("a pattern"),
    };
    p.finish(mark, kind);
}

fn parenthesized(p: &mut Parser) -> K {
    p.bump();
    if p.eat(K::RParen) {
        return K::LiteralPat;
    }
    pattern(p);
    let annotated = p.eat(K::Colon);
    if annotated {
        annotation(p);
    }
    close(p, K::RParen, "`)`");
    if annotated { K::AnnotatedPat } else { K::ParenPat }
}

fn separated(p: &mut Parser, element: fn(&mut Parser), closer: K, what: &str) {
    p.bump();
    while !p.at(closer) {
        element(p);
        if !p.eat(K::Semicolon) {
            break;
        }
    }
    close(p, closer, what);
}

/// `"_" | NAME ("=" pattern)?`
fn record_field(p: &mut Parser) {
    if p.eat(K::Underscore) {
        return;
    }
    if !at_variable(p) {
        return p.expected("a field's name");
    }
    let mark = p.mark();
    p.leaf(K::NameRef);
    if p.eat(K::Equals) {
        pattern(p);
    }
    p.finish(mark, K::RecordPatField);
}

/// `applied ("*" applied)* ("->" annotation)?`
pub(super) fn annotation(p: &mut Parser) {
    p.nested(|p| {
        let mark = p.mark();
        applied_annotation(p);
        if p.text() == "*" {
            while p.text() == "*" {
                p.bump();
                applied_annotation(p);
            }
            p.finish(mark, K::TupleAnnotation);
        }
        if p.eat(K::RightArrow) {
            annotation(p);
            p.finish(mark, K::ArrowAnnotation);
        }
    });
}

/// `("'a" | "_" | "(" annotation ")")? NAME*`, as in `int list option`.
fn applied_annotation(p: &mut Parser) {
    let mark = p.mark();
    let at_name = |p: &Parser| at_variable(p) || p.at(K::UpperIdent);
    if matches!(p.kind(), K::TypeVariable | K::Underscore) {
        p.leaf(K::VariableAnnotation);
    } else if p.eat(K::LParen) {
        annotation(p);
        close(p, K::RParen, "`)`");
        p.finish(mark, K::ParenAnnotation);
    } else if !at_name(p) {
        return p.expected("a type");
    }
    while at_name(p) {
        qualifier(p);
        if at_name(p) {
            p.leaf(K::NameRef)
        } else {
            p.expected("a type's name")
        }
        p.finish(mark, K::NameAnnotation);
    }
}
