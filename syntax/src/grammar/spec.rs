//! Specs.

use super::{close, data, entries, equals, expr, name, settings, skin, standalone_only, values};
use crate::parser::Parser;
use crate::reserved::is_reserved;
use crate::{Format, Region, SyntaxKind as K, Wrapper};

/// `path ("where" check)*`
pub(super) fn spec(p: &mut Parser) {
    let mark = p.mark();
    path(p);
    while !at_field(p) && p.eat_keyword("where") {
        values::check(p);
        p.finish(mark, K::WhereSpec);
    }
}

/// `"nocase"? (STRING | NAME | EXPR) "::" path | postfix`
fn path(p: &mut Parser) {
    p.nested(|p| {
        let mark = p.mark();
        if p.text() == "nocase" && at_path(p, 1) {
            standalone_only(p, "`nocase`");
            p.keyword();
        }
        match p.kind() {
            K::String => p.leaf(K::LiteralExpr),
            K::QuoteOpen => expr::quote(p, "a path"),
            K::Ident if at_path(p, 0) => values::variable(p),
            _ => return postfix(p),
        }
        if p.at(K::Colon) {
            p.error_replacing("a path is followed by `::`", "::");
            p.bump();
        } else {
            p.expect(K::ColonColon, "`::` and a spec");
        }
        path(p);
        p.finish(mark, K::PathSpec);
    });
}

fn at_path(p: &Parser, ahead: usize) -> bool {
    match p.nth(ahead) {
        K::String | K::QuoteOpen => true,
        kind => kind == K::Ident && p.nth(ahead + 1) == K::ColonColon,
    }
}

/// `atom ("option" | "@" skin_call)*`
fn postfix(p: &mut Parser) {
    let mark = p.mark();
    atom(p);
    loop {
        if !at_field(p) && p.eat_keyword("option") {
            p.finish(mark, K::OptionSpec);
        } else if p.eat(K::At) {
            skin::call(p);
            p.finish(mark, K::ApplySpec);
        } else {
            return;
        }
    }
}

fn atom(p: &mut Parser) {
    let mark = p.mark();
    let kind = match (p.kind(), p.text()) {
        _ if at_entry(p) => return p.expected("a spec"),
        (K::Ident, "file") => keyword(p, K::FileSpec),
        (K::Ident, "link") => keyword(p, K::LinkSpec),
        (K::Ident, "pads") => {
            described_file(p, "the name of a PADS type");
            values::arguments(p);
            K::PadsSpec
        }
        (K::Ident, "binary") if is_description(p, 1) => {
            described_file(p, "the name of a layout");
            K::BinarySpec
        }
        (K::Ident, word) if Format::named(word).is_some() && has_operand(p) => formatted(p),
        (K::Ident, word) if Wrapper::named(word).is_some() && has_operand(p) => wrapped(p),
        (K::UpperIdent, "URL") => {
            p.keyword();
            p.nested(atom);
            K::UrlSpec
        }
        (K::Ident, "directory") => directory(p),
        (K::Ident, "dir") if p.nth(1) == K::LBrace => directory(p),
        (K::Ident, "map") if p.nth(1) == K::LBracket => comprehension(p),
        (K::LBracket, _) => comprehension(p),
        _ if at_skin(p) && p.region == Region::ForestFile => {
            return p
                .error("expected a spec, found a skin; a skin's definition starts with `skin`");
        }
        (K::Ident, word) if !is_reserved(word) => {
            p.leaf(K::NameRef);
            values::arguments(p);
            K::NameSpec
        }
        (K::Less, _) => {
            p.bump();
            spec(p);
            p.expect(K::Greater, "`>` to close the delay");
            K::DelaySpec
        }
        (K::LParen, _) => {
            p.bump();
            spec(p);
            close(p, K::RParen, "`)`");
            K::ParenSpec
        }
        (K::LBrace, _) => {
            return p.error("expected a spec: a directory is written `directory { … }`");
        }
        _ => return p.expected("a spec"),
    };
    p.finish(mark, kind);
}

/// `<>`, `{<>`, `{_,`, `x(<>`, `x([<>` and the like, with which no spec starts.
fn at_skin(p: &Parser) -> bool {
    let is_call = p.at(K::Ident) && p.nth(1) == K::LParen;
    let opens = |at: &usize| matches!(p.nth(*at), K::LBrace | K::LBracket | K::LParen);
    let start = if is_call { 2 } else { usize::from(p.at(K::LBrace)) };
    let at = (start..start + 3).find(|at| start == 0 || !opens(at)).unwrap_or(start);
    at_flag_skin(p, at) || start > 0 && p.nth(at) == K::Underscore
}

fn at_flag_skin(p: &Parser, ahead: usize) -> bool {
    matches!(
        (p.nth(ahead), p.nth(ahead + 1)),
        (K::Less, K::Greater) | (K::Greater, K::Less) | (K::Tilde, _)
    )
}

fn keyword(p: &mut Parser, kind: K) -> K {
    p.keyword();
    kind
}

fn is_description(p: &Parser, ahead: usize) -> bool {
    matches!(p.nth(ahead), K::Ident | K::UpperIdent)
        && !matches!(p.nth_text(ahead), "option" | "where")
        && p.nth_text(ahead + 1) != "is"
}

/// `"pads" NAME | "binary" LAYOUT`
fn described_file(p: &mut Parser, what: &str) {
    p.keyword();
    if is_description(p, 0) {
        p.leaf(K::NameRef);
    } else {
        p.expected(what);
    }
}

/// Whether the word here is followed by what cannot follow a spec's name.
fn has_operand(p: &Parser) -> bool {
    match p.nth(1) {
        K::Ident | K::UpperIdent => is_description(p, 1) && !at_let(p, 1),
        K::Underscore | K::Less | K::String | K::QuoteOpen => true,
        kind => kind.is_opener(),
    }
}

/// `FORMAT data_atom settings?`
fn formatted(p: &mut Parser) -> K {
    standalone_only(p, &format!("`{}`", p.text()));
    p.keyword();
    data::operand(p);
    settings::settings(p);
    K::FormatSpec
}

/// `WRAPPER atom`
fn wrapped(p: &mut Parser) -> K {
    let word = p.text();
    standalone_only(p, &format!("`{word}`"));
    p.keyword();
    if at_path(p, 0) {
        p.error(format!(
            "the file's path stands before `{word}`, and a path inside it in parentheses: \
             `\"file\" :: {word} (…)`"
        ));
        path(p);
    } else {
        p.nested(atom);
    }
    K::WrapperSpec
}

/// `("dir" | "directory") "{" entry sep ";" "}" "only"?`
fn directory(p: &mut Parser) -> K {
    p.keyword();
    entries(p, K::Semicolon, at_entry, entry);
    if p.text() == "only" && !at_field(p) {
        standalone_only(p, "`only`");
        p.keyword();
    }
    K::DirSpec
}

pub(super) fn at_field(p: &Parser) -> bool {
    matches!(p.kind(), K::Ident | K::UpperIdent) && p.nth_text(1) == "is"
}

fn at_let(p: &Parser, ahead: usize) -> bool {
    p.nth_text(ahead) == "let"
        && matches!(p.nth(ahead + 1), K::Ident | K::UpperIdent)
        && p.nth(ahead + 2) == K::Equals
}

fn at_entry(p: &Parser) -> bool {
    at_field(p) || at_let(p, 0)
}

/// `"let" NAME "=" EXPR | field`
fn entry(p: &mut Parser) {
    let is_unfinished_let =
        p.text() == "let" && p.nth(1) == K::Ident && !at_field(p) && p.nth_text(2) != "is";
    if !at_let(p, 0) && !is_unfinished_let {
        return field(p);
    }
    standalone_only(p, "`let` in a directory");
    let mark = p.mark();
    p.keyword();
    name(p);
    equals(p);
    expr::quote(p, "a value between `$` signs");
    p.finish(mark, K::LetEntry);
}

/// `NAME "is" spec`
fn field(p: &mut Parser) {
    if !matches!(p.kind(), K::Ident | K::UpperIdent) {
        return p.expected("a field, `name is spec`");
    }
    let mark = p.mark();
    name(p);
    if matches!(p.kind(), K::Equals | K::Colon) {
        p.error_replacing("a field is written `name is spec`", "is");
        p.bump();
    } else {
        p.expect_keyword("is");
    }
    spec(p);
    p.finish(mark, K::Field);
}

/// `"map"? "[" spec "|" (generator | EXPR) sep "," "]"`
fn comprehension(p: &mut Parser) -> K {
    p.eat_keyword("map");
    p.bump();
    spec(p);
    p.expect(K::Bar, "`|` and a generator");
    clause(p);
    while p.eat(K::Comma) {
        clause(p);
    }
    if !p.at(K::RBracket) {
        p.expected_sign("`,` or `]`");
        p.skip_until(|p| p.kind().is_closer() || p.at(K::Semicolon));
    }
    p.eat(K::RBracket);
    K::ComprehensionSpec
}

/// `NAME "<-" (EXPR | matches) | EXPR`
fn clause(p: &mut Parser) {
    let mark = p.mark();
    match p.kind() {
        K::QuoteOpen => {
            expr::quote(p, "a guard");
            p.finish(mark, K::Guard);
        }
        K::Ident | K::UpperIdent if !at_field(p) => {
            name(p);
            p.expect(K::LeftArrow, "`<-`");
            if p.text() == "matches" {
                matches(p);
            } else {
                expr::quote(p, "a list between `$` signs, or `matches`");
            }
            p.finish(mark, K::Generator);
        }
        _ => p.expected("a generator, `name <- …`, or a guard between `$` signs"),
    }
}

/// `"matches" ("GL" | "RE") (STRING | EXPR)`
fn matches(p: &mut Parser) {
    let mark = p.mark();
    p.keyword();
    if !p.eat_keyword("GL") && !p.eat_keyword("RE") {
        p.expected("`GL` for a glob or `RE` for a regular expression");
    }
    if p.at(K::QuoteOpen) {
        standalone_only(p, "computed patterns");
        expr::quote(p, "a pattern");
    } else {
        p.expect(K::String, "a pattern in quotes");
    }
    p.finish(mark, K::Matches);
}
