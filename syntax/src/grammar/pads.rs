//! PADS declarations.

use super::{chain, close, entries, equals, expr, name, standalone_only, values, variants};
use crate::SyntaxKind as K;
use crate::parser::Parser;

/// `"ptype" NAME parameters? "=" pads | "pdatatype" NAME parameters? "=" variants`
pub(super) fn definition(p: &mut Parser) {
    let mark = p.mark();
    let is_datatype = p.eat_keyword("pdatatype");
    if !is_datatype && !p.eat_keyword("ptype") {
        p.expected("`ptype` or `pdatatype`");
    }
    name(p);
    values::parameters(p);
    equals(p);
    if is_datatype {
        variants(p, pads);
    } else {
        pads(p);
    }
    p.finish(mark, if is_datatype { K::PdatatypeDef } else { K::PtypeDef });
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
            values::checked(p, pads);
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
            values::arguments(p);
            K::NamePads
        }
        (K::UpperIdent, word @ ("Pint" | "Pfloat")) => {
            p.keyword();
            width(p);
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

/// `("(" (INT | EXPR) ")")?`
fn width(p: &mut Parser) {
    if !p.at(K::LParen) {
        return;
    }
    standalone_only(p, "numbers with a width");
    p.bump();
    let what = "a width: a number, or an expression between `$` signs";
    if matches!(p.kind(), K::Int | K::QuoteOpen) {
        fixed(p, what)
    } else {
        p.expected(what)
    }
    close(p, K::RParen, "`)`");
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
