//! A format's options.

use super::{close, entries, equals};
use crate::SyntaxKind as K;
use crate::parser::Parser;

/// `("with" "{" (NAME "=" literal) sep ";" "}")?`
pub(super) fn settings(p: &mut Parser) {
    if p.text() == "with" && p.nth_text(1) != "is" {
        let mark = p.mark();
        p.keyword();
        if p.at(K::LBrace) {
            entries(p, K::Semicolon, at_setting, setting);
        } else {
            p.expected("`{` and the options");
        }
        p.finish(mark, K::Settings);
    }
}

fn at_setting(p: &Parser) -> bool {
    p.at(K::Ident) && p.nth(1) == K::Equals
}

fn setting(p: &mut Parser) {
    if !p.at(K::Ident) {
        return p.expected("an option, such as `header = false`");
    }
    let mark = p.mark();
    p.bump();
    if p.at(K::Colon) {
        p.error_replacing("an option is written `name = value`", "=");
        p.bump();
    } else {
        equals(p);
    }
    literal(p);
    p.finish(mark, K::Setting);
}

/// `STRING | "true" | "false" | "[" STRING sep ";" "]"`
fn literal(p: &mut Parser) {
    if p.at(K::LBracket) {
        strings(p);
    } else if !(p.eat(K::String) || p.eat_keyword("true") || p.eat_keyword("false")) {
        p.expected("a string in double quotes, `true`, `false` or a list of strings");
    }
}

fn strings(p: &mut Parser) {
    let mark = p.mark();
    p.bump();
    while p.eat(K::String) {
        if p.at(K::Comma) {
            p.error_replacing("the items of a list are separated by `;`", ";");
            p.bump();
        } else if !p.eat(K::Semicolon) {
            break;
        }
    }
    let what = if p.at(K::String) { "`;` or `]`" } else { "a string or `]`" };
    close(p, K::RBracket, what);
    p.finish(mark, K::SettingList);
}
