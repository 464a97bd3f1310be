//! The grammar: one function for each rule. This file has the items.

mod data;
mod expr;
mod layout;
mod pads;
mod pattern;
mod settings;
mod skin;
mod spec;
mod values;

use crate::outline::ItemKind;
use crate::parser::Parser;
use crate::reserved::is_reserved_in;
use crate::{Format, Region, SyntaxKind as K, Wrapper};

pub(crate) fn item(p: &mut Parser, kind: ItemKind) {
    if p.region == Region::Host {
        return host_item(p, kind);
    }
    check_place(p, kind);
    match kind {
        ItemKind::Import => import(p),
        ItemKind::Spec => definition(p, K::SpecDef, spec::spec),
        ItemKind::Skin => definition(p, K::SkinDef, skin::skin),
        ItemKind::Helper => helper(p),
        ItemKind::Pads => pads::definition(p),
        ItemKind::Data => data::definition(p),
        ItemKind::Layout => layout::definition(p),
        ItemKind::Open | ItemKind::Foreign | ItemKind::Stray => {}
    }
    match p.kind() {
        K::Eof => {}
        _ if kind == ItemKind::Stray => p.unexpected("a definition, `name = …`"),
        K::Semicolon if p.nth(1) == K::Eof => {
            p.error_replacing("definitions have no terminator", "");
        }
        K::Semicolon | K::Plus | K::Bar if kind == ItemKind::Spec => p.error(format!(
            "`{}` cannot follow a spec; to use it in a skin, write `spec @ (…)`",
            p.text()
        )),
        closer if closer.is_closer() => p.error(format!("this `{}` closes nothing", p.text())),
        _ => p.unexpected("the end of the definition"),
    }
    p.skip_until(|_| false);
}

/// An item in the wrong kind of file or block is reported, and still parsed.
fn check_place(p: &mut Parser, kind: ItemKind) {
    let is_skin_keyword = p.text() == "skin" && p.nth(1) != K::Equals;
    let message = match (kind, p.region) {
        (ItemKind::Skin, Region::SkinFile | Region::SkinBlock) if is_skin_keyword => {
            return p.error_replacing("skins are written `name = …` here, without `skin`", "");
        }
        (_, Region::ForestFile)
        | (ItemKind::Import, Region::SkinFile)
        | (ItemKind::Skin, Region::SkinFile | Region::SkinBlock)
        | (ItemKind::Pads, Region::PadsBlock) => return,
        (ItemKind::Import, Region::LayoutFile) => "a `.layout` file cannot import",
        (
            ItemKind::Skin | ItemKind::Helper | ItemKind::Pads | ItemKind::Data,
            Region::SkinFile | Region::LayoutFile,
        ) => "this belongs in a `.forest` file",
        (ItemKind::Import, _) => "a `.ml` file has no `import`: use `open`, outside the block",
        (ItemKind::Skin, _) => "a skin belongs in a `[%%skin {| … |}]` block",
        (ItemKind::Pads, _) => "a PADS type belongs in a `[%%pads {| … |}]` block",
        (ItemKind::Data, _) => return standalone_only(p, "a data `type`"),
        (ItemKind::Helper, _) => "a `let` belongs outside the block, as plain OCaml",
        _ => return,
    };
    p.error(message);
}

/// Reports the construct that starts here if it stands in a block of a `.ml` file.
fn standalone_only(p: &mut Parser, what: &str) {
    if p.region.is_hosted() {
        p.error(format!("OCaml Forest does not have {what}: that needs a `.forest` file"));
    }
}

/// `"import" STRING`
fn import(p: &mut Parser) {
    let mark = p.mark();
    p.keyword();
    p.expect(K::String, "a path in quotes");
    p.finish(mark, K::Import);
}

/// `"skin"? NAME parameters? "=" body`
fn definition(p: &mut Parser, kind: K, body: fn(&mut Parser)) {
    let mark = p.mark();
    if kind == K::SkinDef && p.nth(1) != K::Equals {
        p.eat_keyword("skin");
    }
    if is_reserved_in(p.region, p.text()) {
        p.error(format!("`{}` is a keyword, so it cannot be a name", p.text()));
    }
    let word = p.text();
    let is_operator = Format::named(word).is_some() || Wrapper::named(word).is_some();
    if kind == K::SpecDef && is_operator && p.nth(1) == K::LParen {
        p.error(format!(
            "`{word}(` is always the keyword, so a spec with parameters needs another name"
        ));
    }
    name(p);
    if kind == K::SkinDef && p.at(K::LParen) {
        p.error("a skin cannot have parameters");
    }
    values::parameters(p);
    equals(p);
    body(p);
    p.finish(mark, kind);
}

/// `"let" "rec"? NAME NAME* "=" EXPR`
fn helper(p: &mut Parser) {
    let mark = p.mark();
    p.keyword();
    if p.nth(1) == K::Ident {
        p.eat_keyword("rec");
    }
    let binding = p.mark();
    name(p);
    while expr::at_variable(p) || p.at(K::Underscore) {
        pattern::atom(p);
    }
    equals(p);
    expr::quote(p, "the helper's body, between `$` signs");
    p.finish(binding, K::Binding);
    p.finish(mark, K::LetDef);
}

/// Host OCaml is never an error: what is not understood is marked opaque.
fn host_item(p: &mut Parser, kind: ItemKind) {
    if kind != ItemKind::Helper {
        return p.skip_until(|_| false);
    }
    let mark = p.mark();
    let understood = p.quietly(expr::bindings) && p.at(K::Eof);
    p.skip_until(|_| false);
    p.finish(mark, if understood { K::LetDef } else { K::OpaqueLet });
}

fn name(p: &mut Parser) {
    match p.kind() {
        K::Ident => {}
        K::UpperIdent => p.error("this name must start with a small letter or `_`"),
        _ => return p.expected_sign("a name"),
    }
    p.leaf(K::Name);
}

fn equals(p: &mut Parser) {
    p.expect(K::Equals, "`=`");
}

/// Skips what stands before the closing bracket, so that the text after it is read in step.
fn close(p: &mut Parser, closer: K, what: &str) {
    if !p.at(closer) {
        p.expected(what);
        p.skip_until(|p| p.kind().is_closer());
    }
    p.eat(closer);
}

/// `item (separator item)*`, wrapped in `kind` when there are several.
fn chain(p: &mut Parser, separator: K, kind: K, item: fn(&mut Parser)) {
    let mark = p.mark();
    item(p);
    if p.at(separator) {
        while p.eat(separator) {
            item(p);
        }
        p.finish(mark, kind);
    }
}

/// `"|"? (UNAME "of" body) sep "|"`
fn variants(p: &mut Parser, body: fn(&mut Parser)) {
    p.eat(K::Bar);
    loop {
        if p.at(K::UpperIdent) {
            let mark = p.mark();
            p.leaf(K::Name);
            p.expect_keyword("of");
            body(p);
            p.finish(mark, K::Variant);
        } else {
            p.expected("a variant, `Name of …`");
        }
        if !p.eat(K::Bar) {
            return;
        }
    }
}

/// The entries of a `{ … }`, with a last separator allowed. `starts` spots an entry for certain.
fn entries(p: &mut Parser, separator: K, starts: fn(&Parser) -> bool, entry: fn(&mut Parser)) {
    let (sign, other) = if separator == K::Comma { (",", K::Semicolon) } else { (";", K::Comma) };
    p.expect(K::LBrace, "`{`");
    while !p.at(K::Eof) && !p.kind().is_closer() {
        if starts(p) {
            p.recovered();
        }
        p.begin_entry();
        entry(p);
        if p.at(other) {
            p.error_replacing(format!("entries are separated by `{sign}` here"), sign);
            p.bump();
        } else if starts(p) {
            p.missing(sign, &format!("expected `{sign}` after this, before the next entry"));
        } else if !p.eat(separator) && !p.at(K::RBrace) {
            p.expected(&format!("`{sign}` or `}}`"));
            p.skip_until(|p| p.at(separator) || p.kind().is_closer() || starts(p));
            p.eat(separator);
        }
    }
    match p.comment_below() {
        Some(word) => p.report(word, "expected `}` after this", None),
        None => p.expect(K::RBrace, "`}`"),
    }
}
