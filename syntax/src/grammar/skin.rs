//! Skins, and the types that they test.

use super::{chain, close, spec};
use crate::SyntaxKind as K;
use crate::parser::Parser;
use crate::reserved::is_reserved_in;

/// `skin_seq ("+" skin)?`
pub(super) fn skin(p: &mut Parser) {
    p.nested(|p| chain(p, K::Plus, K::ChoiceSkin, sequence));
}

/// `skin_test (";" skin_seq)?`
fn sequence(p: &mut Parser) {
    chain(p, K::Semicolon, K::SequenceSkin, tested);
}

/// `skin_call "option"* ("|" type)*`
fn tested(p: &mut Parser) {
    let mark = p.mark();
    call(p);
    while p.eat_keyword("option") {
        p.finish(mark, K::OptionSkin);
    }
    while p.eat(K::Bar) {
        ty(p);
        p.finish(mark, K::TestSkin);
    }
}

/// `"map" "(" skin ")" | NAME "(" skin ")" | skin_atom`
pub(super) fn call(p: &mut Parser) {
    if !p.at(K::Ident) || p.nth(1) != K::LParen {
        return atom(p);
    }
    let mark = p.mark();
    let is_map = p.eat_keyword("map");
    if !is_map {
        p.leaf(K::NameRef);
    }
    enclosed(p, skin, K::RParen);
    p.finish(mark, if is_map { K::MapSkin } else { K::FieldSkin });
}

fn atom(p: &mut Parser) {
    let mark = p.mark();
    let kind = match p.kind() {
        K::Less => {
            p.bump();
            p.expect(K::Greater, "`>`, to make the skin `<>`");
            K::DelaySkin
        }
        K::Greater if p.nth(1) == K::Less => {
            p.bump();
            p.bump();
            K::UndelaySkin
        }
        K::Tilde => return p.leaf(K::FlipSkin),
        K::Underscore => return p.leaf(K::KeepSkin),
        K::Ident if !is_reserved_in(p.region, p.text()) && !spec::at_field(p) => {
            p.leaf(K::NameRef);
            K::NameSkin
        }
        K::LBracket => {
            enclosed(p, skin, K::RBracket);
            K::ListSkin
        }
        K::LBrace => {
            slots(p, skin);
            K::DirSkin
        }
        K::LParen => {
            enclosed(p, skin, K::RParen);
            K::ParenSkin
        }
        _ => return p.expected("a skin"),
    };
    p.finish(mark, kind);
}

fn enclosed(p: &mut Parser, inner: fn(&mut Parser), closer: K) {
    p.bump();
    inner(p);
    close(p, closer, if closer == K::RParen { "`)`" } else { "`]`" });
}

/// `"{" slot sep "," "}"`
fn slots(p: &mut Parser, slot: fn(&mut Parser)) {
    p.bump();
    if !p.at(K::RBrace) {
        slot(p);
        while p.eat(K::Comma) {
            slot(p);
        }
    }
    close(p, K::RBrace, "`,` or `}`");
}

/// `type_and ("||" type)?`
fn ty(p: &mut Parser) {
    p.nested(|p| {
        chain(p, K::BarBar, K::OrType, |p| chain(p, K::AndAnd, K::AndType, optional_type))
    });
}

/// `type_atom "option"*`
fn optional_type(p: &mut Parser) {
    let mark = p.mark();
    type_atom(p);
    while p.eat_keyword("option") {
        p.finish(mark, K::OptionType);
    }
}

fn type_atom(p: &mut Parser) {
    let mark = p.mark();
    let keyword = |p: &mut Parser, kind| {
        p.keyword();
        kind
    };
    let kind = match (p.kind(), p.text()) {
        (K::Underscore, _) => return p.leaf(K::AnyType),
        (K::Ident, "file") => keyword(p, K::FileType),
        (K::Ident, "link") => keyword(p, K::LinkType),
        (K::Ident, "p") => keyword(p, K::PredicateType),
        (K::Ident, "rec") => keyword(p, K::RecType),
        (K::Ident, "typeof") => type_of(p),
        (K::Ident, word) if !is_reserved_in(p.region, word) => {
            p.leaf(K::NameRef);
            K::PadsType
        }
        (K::UpperIdent, _) => {
            p.leaf(K::NameRef);
            K::LayoutType
        }
        (K::LBracket, _) => {
            enclosed(p, ty, K::RBracket);
            K::ListType
        }
        (K::LBrace, _) => {
            slots(p, ty);
            K::DirType
        }
        (K::LParen, _) => {
            enclosed(p, ty, K::RParen);
            K::ParenType
        }
        _ => return p.expected("a type, such as `file` or `[_]`"),
    };
    p.finish(mark, kind);
}

/// `"typeof" NAME | "typeof" "(" NAME ")"`
fn type_of(p: &mut Parser) -> K {
    let spec_name = |p: &mut Parser| match p.kind() {
        K::Ident if !is_reserved_in(p.region, p.text()) => p.leaf(K::NameRef),
        _ => p.expected("the name of a spec"),
    };
    p.keyword();
    if p.at(K::LParen) {
        enclosed(p, spec_name, K::RParen);
    } else {
        spec_name(p);
    }
    K::TypeofType
}
