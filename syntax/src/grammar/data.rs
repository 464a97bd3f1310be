//! Data types: what a JSON, YAML, TOML or XML file, or a table's row, holds.

use super::{close, entries, equals, name, spec, values, variants};
use crate::parser::{Mark, Parser};
use crate::{Edit, Fix, SyntaxKind as K, TextRange};

/// `"type" NAME parameters? "=" (data | variants)`
pub(super) fn definition(p: &mut Parser) {
    let mark = p.mark();
    p.keyword();
    if scalar(p.text()).is_some() {
        p.error(format!("`{}` is a built-in type, so it cannot be a type's name", p.text()));
    }
    name(p);
    values::parameters(p);
    equals(p);
    if p.at(K::Bar) || p.at(K::UpperIdent) && !is_miscased_scalar(p) {
        variants(p, data);
    } else {
        data(p);
    }
    p.finish(mark, K::TypeDef);
}

/// `data_atom ("list" | "option" | "map" | "unique" arguments?)*`
fn data(p: &mut Parser) {
    p.nested(|p| {
        let mark = p.mark();
        atom(p);
        suffixes(p, mark);
    });
}

fn suffixes(p: &mut Parser, mark: Mark) {
    while let Some(kind) = suffix(p) {
        p.keyword();
        if kind == K::UniqueData {
            values::arguments(p);
        }
        p.finish(mark, kind);
    }
}

fn suffix(p: &Parser) -> Option<K> {
    match p.text() {
        _ if at_field(p) || spec::at_field(p) => None,
        "list" => Some(K::ListData),
        "option" => Some(K::OptionData),
        "map" => Some(K::MapData),
        "unique" => Some(K::UniqueData),
        _ => None,
    }
}

/// The `data_atom` after a format's word. An `option` after it belongs to the spec.
pub(super) fn operand(p: &mut Parser) {
    let (mark, start) = (p.mark(), p.range().start());
    p.nested(atom);
    if suffix(p).is_some_and(|kind| kind != K::OptionData) {
        let insert = |at, text: &str| Edit { range: TextRange::empty(at), text: text.into() };
        let edits = vec![insert(start, "("), insert(p.range().end(), ")")];
        let fix = (p.nth(1) != K::LParen).then(|| Fix { title: "Add parentheses".into(), edits });
        let message = format!("a type that ends in `{}` needs parentheses here", p.text());
        p.report(p.range(), message, fix);
        suffixes(p, mark);
    }
}

fn scalar(word: &str) -> Option<K> {
    match word {
        "string" => Some(K::StringData),
        "int" => Some(K::IntData),
        "float" => Some(K::FloatData),
        "bool" => Some(K::BoolData),
        _ => None,
    }
}

fn is_miscased_scalar(p: &Parser) -> bool {
    scalar(&p.text().to_ascii_lowercase()).is_some() && p.nth_text(1) != "of"
}

fn atom(p: &mut Parser) {
    let mark = p.mark();
    let kind = match p.kind() {
        K::Underscore => return p.leaf(K::AnyData),
        K::Ident if !at_field(p) => named(p),
        K::UpperIdent if is_miscased_scalar(p) => {
            let word = p.text().to_ascii_lowercase();
            p.error_replacing(format!("this type is written `{word}`"), &word);
            return p.leaf(K::Error);
        }
        K::UpperIdent if p.nth_text(1) == "of" => {
            return p
                .error("variants need a definition of their own: `type name = A of … | B of …`");
        }
        K::LParen if p.nth(1) == K::String => one_of(p),
        K::LParen => {
            p.bump();
            data(p);
            close(p, K::RParen, "`)`");
            K::ParenData
        }
        K::LBrace => {
            entries(p, K::Semicolon, at_field, field);
            if !at_field(p) && !spec::at_field(p) {
                p.eat_keyword("only");
            }
            K::RecordData
        }
        K::LBracket if p.nth(2) == K::RBracket => {
            return p.error("a list's type is written `t list`");
        }
        K::LBracket => {
            values::checked(p, data);
            K::CheckedData
        }
        K::String => {
            return p.error("the strings that fit stand in parentheses: `(\"a\" | \"b\")`");
        }
        _ => return p.expected("a data type, such as `string`, `int` or `{ … }`"),
    };
    p.finish(mark, kind);
}

/// `"string" | "int" | "float" | "bool" | NAME arguments?`
fn named(p: &mut Parser) -> K {
    if let Some(kind) = scalar(p.text()) {
        p.keyword();
        return kind;
    }
    p.leaf(K::NameRef);
    values::arguments(p);
    K::NameData
}

/// `"(" STRING sep "|" ")"`
fn one_of(p: &mut Parser) -> K {
    p.bump();
    p.bump();
    while p.eat(K::Bar) {
        p.expect(K::String, "a string");
    }
    close(p, K::RParen, "`|` or `)`");
    K::OneOfData
}

fn at_field(p: &Parser) -> bool {
    let colon = 1 + usize::from(p.nth(1) == K::String);
    matches!(p.kind(), K::Ident | K::UpperIdent) && p.nth(colon) == K::Colon
}

/// `NAME STRING? ":" data`
fn field(p: &mut Parser) {
    let mark = p.mark();
    match p.kind() {
        K::Ident => p.leaf(K::Name),
        K::UpperIdent if p.nth(1) == K::Colon => {
            unnamed_key(p, &format!("\"{}\"", p.text()));
            p.leaf(K::Name);
        }
        K::UpperIdent => name(p),
        K::String => unnamed_key(p, p.text()),
        _ => return p.expected("a field, `name : type`"),
    }
    p.eat(K::String);
    if p.at(K::Equals) || p.text() == "is" {
        p.error_replacing("a field is written `name : type`", ":");
        p.bump();
    } else {
        p.expect(K::Colon, "`:` and a type");
    }
    data(p);
    p.finish(mark, K::DataField);
}

/// Reports a key that stands where the field's name should, and offers a name made from it.
fn unnamed_key(p: &mut Parser, key: &str) {
    let words = key.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
    if !name.starts_with(|c: char| c.is_ascii_lowercase()) {
        name.insert_str(0, "field");
    }
    let message = "a field's name starts with a small letter; any other key follows it in quotes";
    p.error_replacing(message, &format!("{name} {key}"));
}
