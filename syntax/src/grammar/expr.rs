//! The subset of OCaml's expressions that stands in `$…$`.

use super::{chain, close, pattern};
use crate::SyntaxKind as K;
use crate::parser::{Parser, is_balanced};

/// `"$" expr "$"`. In a `.ml` file any OCaml may stand there, so only what is certainly
/// malformed is an error.
pub(super) fn quote(p: &mut Parser, what: &str) {
    if !p.at(K::QuoteOpen) {
        return p.expected(what);
    }
    let mark = p.mark();
    p.bump();
    let inside = |p: &mut Parser| {
        expr(p);
        if !p.at(K::QuoteClose) {
            unexpected(p, "an operator or the closing `$`");
            p.skip_until(|_| false);
        }
    };
    let mut understood = true;
    if p.region.is_hosted() && may_be_ocaml(p) {
        understood = p.quietly(inside);
    } else {
        inside(p);
    }
    p.bump();
    p.finish(mark, if understood { K::QuoteExpr } else { K::OpaqueExpr });
}

fn may_be_ocaml(p: &Parser) -> bool {
    let kinds = || p.upcoming().map(|(kind, _)| kind).take_while(|kind| *kind != K::QuoteClose);
    let dangles = |last| {
        matches!(last, K::Dot | K::Operator | K::Equals | K::Comma | K::RightArrow | K::ColonColon)
    };
    is_balanced(kinds()) && !kinds().last().is_none_or(dangles)
}

const KEYWORDS: &[&str] = &[
    "and", "as", "begin", "else", "end", "false", "fun", "function", "if", "in", "let", "match",
    "rec", "then", "true", "when", "with", "mod", "land", "lor", "lxor", "lsl", "lsr", "asr",
];

const OUTSIDE_THE_SUBSET: &[&str] = &[
    "try",
    "while",
    "for",
    "do",
    "done",
    "assert",
    "lazy",
    "new",
    "object",
    "module",
    "open",
    "exception",
];

pub(super) fn at_variable(p: &Parser) -> bool {
    p.at(K::Ident) && !KEYWORDS.contains(&p.text()) && !OUTSIDE_THE_SUBSET.contains(&p.text())
}

pub(super) fn unexpected(p: &mut Parser, what: &str) {
    let feature = match (p.kind(), p.text()) {
        (K::LBrace, _) => "a record literal".into(),
        (K::Semicolon, _) => "a sequence with `;`".into(),
        (K::Operator, "~" | "?") => "this labelled argument".into(),
        (_, "!" | ":=" | "<-") => "assignment".into(),
        (K::Ident, "open") => "a local `open`".into(),
        (K::Ident, word) if OUTSIDE_THE_SUBSET.contains(&word) => format!("`{word}`"),
        _ => return p.expected(what),
    };
    p.error(format!("{feature} is outside the subset of OCaml that specs may use"));
}

fn expr(p: &mut Parser) {
    chain(p, K::Comma, K::TupleExpr, |p| binary(p, 0));
}

const PREFIX_POWER: u8 = 8;

/// An infix operator's binding power, and whether it groups to the right.
fn infix(p: &Parser) -> Option<(u8, bool)> {
    let operator = p.text();
    Some(match (p.kind(), operator.as_bytes()) {
        (K::Operator, b"||") => (1, true),
        (K::Operator, b"&&") => (2, true),
        (K::Equals, _) | (K::Operator, b"!=" | [b'=' | b'<' | b'>' | b'|' | b'&', ..]) => {
            (3, false)
        }
        (K::Operator, [b'@' | b'^', ..]) => (4, true),
        (K::ColonColon, _) => (5, true),
        (K::Operator, [b'+' | b'-', ..]) => (6, false),
        (K::Operator, [b'*', b'*', ..]) | (K::Ident, b"lsl" | b"lsr" | b"asr") => (8, true),
        (K::Operator, [b'*' | b'/' | b'%', ..]) => (7, false),
        (K::Ident, b"mod" | b"land" | b"lor" | b"lxor") => (7, false),
        _ => return None,
    })
}

/// Operands joined by operators that bind more tightly than `floor`.
fn binary(p: &mut Parser, floor: u8) {
    p.nested(|p| {
        let mark = p.mark();
        operand(p);
        while let Some((power, to_the_right)) = infix(p).filter(|(power, _)| *power > floor) {
            p.bump_as(K::Operator);
            binary(p, power - u8::from(to_the_right));
            p.finish(mark, K::BinaryExpr);
        }
    });
}

fn operand(p: &mut Parser) {
    let mark = p.mark();
    let kind = match p.text() {
        "-" | "-." => {
            p.bump();
            binary(p, PREFIX_POWER);
            K::PrefixExpr
        }
        "fun" => {
            p.keyword();
            pattern::atom(p);
            parameters(p);
            p.expect(K::RightArrow, "`->`");
            expr(p);
            K::FunExpr
        }
        "function" => {
            p.keyword();
            arms(p);
            K::FunctionExpr
        }
        "let" => {
            let start = p.place();
            bindings(p);
            p.expect_part_end("in", start, |line| line.is_outside);
            expr(p);
            K::LetExpr
        }
        "if" => {
            let start = p.place();
            p.keyword();
            expr(p);
            p.expect_part_end("then", start, |line| line.is_unjoined);
            expr(p);
            p.expect_keyword("else");
            expr(p);
            K::IfExpr
        }
        "match" => {
            p.keyword();
            expr(p);
            p.expect_keyword("with");
            arms(p);
            K::MatchExpr
        }
        _ => return call(p),
    };
    p.finish(mark, kind);
}

fn parameters(p: &mut Parser) {
    while pattern::at_atom(p) {
        pattern::atom(p);
    }
}

/// `"let" "rec"? binding ("and" binding)*`
pub(super) fn bindings(p: &mut Parser) {
    p.keyword();
    p.eat_keyword("rec");
    binding(p);
    while p.eat_keyword("and") {
        binding(p);
    }
}

/// `(NAME pattern_atom* | pattern) (":" annotation)? "=" expr`
fn binding(p: &mut Parser) {
    let mark = p.mark();
    if at_variable(p) && !matches!(p.nth_text(1), "," | "::" | "as" | "|") {
        p.leaf(K::Name);
        parameters(p);
    } else {
        pattern::pattern(p);
    }
    if p.eat(K::Colon) {
        pattern::annotation(p);
    }
    p.expect(K::Equals, "`=`");
    expr(p);
    p.finish(mark, K::Binding);
}

/// `"|"? (pattern ("when" expr)? "->" expr) sep "|"`
fn arms(p: &mut Parser) {
    p.eat(K::Bar);
    loop {
        let arm = p.mark();
        pattern::pattern(p);
        let guard = p.mark();
        if p.eat_keyword("when") {
            expr(p);
            p.finish(guard, K::ArmGuard);
        }
        p.expect(K::RightArrow, "`->`");
        expr(p);
        p.finish(arm, K::Arm);
        if !p.eat(K::Bar) {
            return;
        }
    }
}

fn call(p: &mut Parser) {
    let mark = p.mark();
    let label = prelude_label(p);
    let at_label = |p: &Parser| p.text() == "~" && Some(p.nth_text(1)) == label;
    selection(p);
    if at_atom(p) || at_label(p) {
        while at_atom(p) || at_label(p) {
            if at_label(p) { labelled(p) } else { selection(p) }
        }
        p.finish(mark, K::CallExpr);
    }
    if p.text() == "~" {
        unexpected(p, "an argument");
    }
}

/// The label of the first parameter of the function here, for the few in the prelude that have one.
fn prelude_label(p: &Parser) -> Option<&'static str> {
    match (p.text(), p.nth(1), p.nth_text(2)) {
        _ if p.region.is_hosted() => None,
        ("String", K::Dot, "starts_with") => Some("prefix"),
        ("String", K::Dot, "ends_with") => Some("suffix"),
        ("Option", K::Dot, "value") => Some("default"),
        _ => None,
    }
}

/// `"~" NAME ":" selection`
fn labelled(p: &mut Parser) {
    let mark = p.mark();
    p.bump();
    p.keyword();
    p.expect(K::Colon, "`:` and the argument");
    selection(p);
    p.finish(mark, K::LabelledExpr);
}

/// `atom ("." NAME | ".[" expr "]")*`
fn selection(p: &mut Parser) {
    let mark = p.mark();
    atom(p);
    while p.eat(K::Dot) {
        if p.eat(K::LBracket) {
            expr(p);
            close(p, K::RBracket, "`]`");
            p.finish(mark, K::IndexExpr);
            continue;
        }
        // A layout's fields may start with a capital, and a table may have a column `end`.
        let is_unusual = p.at(K::UpperIdent) || p.at(K::Ident) && p.is_attached();
        if at_variable(p) || is_unusual && !p.region.is_hosted() {
            p.leaf(K::NameRef);
        } else {
            p.expected("a field's name");
        }
        p.finish(mark, K::FieldExpr);
    }
}

pub(super) fn at_literal(p: &Parser) -> bool {
    matches!(p.kind(), K::Int | K::Float | K::String | K::Char)
        || matches!(p.text(), "true" | "false")
}

pub(super) fn literal(p: &mut Parser) {
    if p.at(K::Ident) { p.keyword() } else { p.bump() }
}

fn at_atom(p: &Parser) -> bool {
    at_literal(p)
        || at_variable(p)
        || p.text() == "begin"
        || matches!(p.kind(), K::UpperIdent | K::LParen | K::LBracket)
}

/// `(UNAME ".")*`
pub(super) fn qualifier(p: &mut Parser) {
    let mark = p.mark();
    let at_module = |p: &Parser| p.at(K::UpperIdent) && p.nth(1) == K::Dot;
    if at_module(p) {
        while at_module(p) {
            p.bump();
            p.bump();
        }
        p.finish(mark, K::Qualifier);
    }
}

fn atom(p: &mut Parser) {
    let mark = p.mark();
    let kind = match p.kind() {
        _ if at_literal(p) => {
            literal(p);
            K::LiteralExpr
        }
        K::LParen => parenthesized(p),
        K::LBracket => {
            p.bump();
            while !p.at(K::RBracket) {
                expr(p);
                if !p.eat(K::Semicolon) {
                    break;
                }
            }
            close(p, K::RBracket, "`;` or `]`");
            K::ListExpr
        }
        _ if p.eat_keyword("begin") => {
            expr(p);
            p.expect_keyword("end");
            K::ParenExpr
        }
        _ if at_atom(p) => {
            qualifier(p);
            let kind = if p.at(K::UpperIdent) { K::ConstructorExpr } else { K::NameExpr };
            if p.at(K::UpperIdent) || at_variable(p) {
                p.leaf(K::NameRef);
            } else if p.at(K::LParen) {
                p.error("`M.(…)` is outside the subset of OCaml that specs may use: write `M.` before each name");
            } else {
                p.expected("a name from this module");
            }
            kind
        }
        _ => return unexpected(p, "an expression"),
    };
    p.finish(mark, kind);
}

/// `"(" (operator | expr (":" annotation)?)? ")"`
fn parenthesized(p: &mut Parser) -> K {
    p.bump();
    let mut kind = K::ParenExpr;
    if infix(p).is_some() && p.nth(1) == K::RParen {
        p.bump_as(K::Operator);
        kind = K::OperatorExpr;
    } else if p.at(K::RParen) {
        kind = K::LiteralExpr;
    } else {
        expr(p);
        if p.eat(K::Colon) {
            pattern::annotation(p);
            kind = K::AnnotatedExpr;
        }
    }
    if !p.at(K::RParen) {
        unexpected(p, "`)`");
    }
    close(p, K::RParen, "`)`");
    kind
}
