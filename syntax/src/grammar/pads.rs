//! PADS declarations.

use super::{chain, close, entries, equals, expr, name};
use crate::SyntaxKind as K;
use crate::parser::Parser;

/// `"ptype" NAME "=" pads | "pdatatype" NAME "=" "|"? variant sep "|"`
pub(super) fn definition(p: &mut Parser) {
    let mark = p.mark();
    let is_datatype = p.eat_keyword("pdatatype");
    if !is_datatype && !p.eat_keyword("ptype") {
        p.expected("`ptype` or `pdatatype`");
    }
    name(p);
    equals(p);
    if is_datatype {
        p.eat(K::Bar);
        variant(p);
        while p.eat(K::Bar) {
            variant(p);
        }
    } else {
        pads(p);
    }
    p.finish(mark, if is_datatype { K::PdatatypeDef } else { K::PtypeDef });
}

/// `UNAME "of" pads`
fn variant(p: &mut Parser) {
    if !p.at(K::UpperIdent) {
        return p.expected("a variant, `Name of …`");
    }
    let mark = p.mark();
    p.leaf(K::Name);
    p.expect_keyword("of");
    pads(p);
    p.finish(mark, K::Variant);
}

/// `repeat ("*" pads)?`
fn pads(p: &mut Parser) {
    p.nested(|p| chain(p, K::Star, K::TuplePads, repeat));
}

/// `pads_atom ("Plist" "(" fixed "," fixed ")")*`
fn repeat(p: &mut Parser) {
    let mark = p.mark();
    atom(p);
    while p.eat_keyword("Plist") {
        p.expect(K::LParen, "`(separator, terminator)`");
        fixed(p, "a separator: a string, a character or `$RE \"…\"$`");
        p.expect(K::Comma, "`,` and a terminator");
        fixed(p, "a terminator: a count, a string, `$RE \"…\"$` or `EOF`");
        close(p, K::RParen, "`)`");
        p.finish(mark, K::ListPads);
    }
}

fn atom(p: &mut Parser) {
    let mark = p.mark();
    let kind = match (p.kind(), p.text()) {
        (K::LBrace, _) => {
            entries(p, K::Semicolon, at_named_entry, entry);
            K::RecordPads
        }
        (K::LBracket, _) => {
            p.bump();
            name(p);
            p.expect(K::Colon, "`:`");
            pads(p);
            p.expect(K::Bar, "`|` and a condition");
            expr::quote(p, "a condition between `$` signs");
            close(p, K::RBracket, "`]`");
            K::CheckedPads
        }
        (K::LParen, _) => {
            p.bump();
            pads(p);
            close(p, K::RParen, "`)`");
            K::ParenPads
        }
        (K::Ident, _) if !at_named_entry(p) => {
            p.leaf(K::NameRef);
            K::NamePads
        }
        (K::UpperIdent, word @ ("Pint" | "Pfloat")) => {
            p.keyword();
            if word == "Pint" { K::IntPads } else { K::FloatPads }
        }
        (K::UpperIdent, "Pstring") => {
            p.keyword();
            p.expect(K::LParen, "`(` and a length or terminator");
            fixed(p, "a length, a string, `$RE \"…\"$` or `EOF`");
            close(p, K::RParen, "`)`");
            K::StringPads
        }
        _ => return fixed(p, "a PADS description, such as `Pint` or `Pstring(…)`"),
    };
    p.finish(mark, kind);
}

fn at_named_entry(p: &Parser) -> bool {
    p.at(K::Ident) && p.nth(1) == K::Colon
}

/// `NAME ":" pads | pads`
fn entry(p: &mut Parser) {
    let mark = p.mark();
    if matches!(p.kind(), K::Ident | K::UpperIdent) && p.nth(1) == K::Colon {
        name(p);
        p.bump();
    }
    pads(p);
    p.finish(mark, K::PadsEntry);
}

/// `INT | STRING | CHAR | EXPR | "EOF"`
fn fixed(p: &mut Parser, what: &str) {
    let mark = p.mark();
    match p.kind() {
        K::Int | K::String | K::Char => p.bump(),
        K::QuoteOpen => expr::quote(p, what),
        _ if p.eat_keyword("EOF") => {}
        _ => return p.expected(what),
    }
    p.finish(mark, K::FixedPads);
}
