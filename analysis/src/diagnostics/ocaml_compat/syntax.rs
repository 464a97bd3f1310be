//! Syntax that is read here, but that OCaml Forest rejects.

use syntax::ast::{self, AstNode};
use syntax::{Edit, ErrorKind, Fix, Region, SyntaxError, SyntaxKind as K, SyntaxNode, SyntaxToken};

use super::{host_syntax, literals};
use crate::{Dialect, Item, TextRange};

/// For an item in a `.ml` file that has no syntax error. It holds positions, so a query asks only whether it is empty.
#[salsa::tracked]
pub fn in_syntax(db: &dyn salsa::Database, item: Item) -> Vec<SyntaxError> {
    let region = item.header(db).region;
    if region == Region::Host {
        return Vec::new();
    }
    let mut found = Vec::new();
    let mut walk = item.parse(db).root().preorder();
    while let Some(event) = walk.next() {
        let syntax::WalkEvent::Enter(node) = event else { continue };
        if matches!(node.kind(), K::QuoteExpr | K::OpaqueExpr) {
            found.extend(dollar_inside(&node).or_else(|| host_syntax::check(&node)));
            walk.skip_subtree();
            continue;
        }
        found.extend(in_node(&node, region));
        let tokens = node.children_with_tokens().filter_map(|element| element.into_token());
        found.extend(tokens.filter_map(|token| in_token(&token)));
    }
    found
}

pub(super) fn warning(
    range: TextRange,
    message: impl Into<String>,
    fix: Option<Fix>,
) -> Option<SyntaxError> {
    Some(SyntaxError { kind: ErrorKind::Malformed, range, message: message.into(), fix })
}

fn in_node(node: &SyntaxNode, region: Region) -> Option<SyntaxError> {
    let range = node.text_range();
    let first_child = node.first_child().map(|child| child.kind());
    match node.kind() {
        K::BinarySpec | K::LayoutType => warning(range, "OCaml Forest has no binary layouts", None),
        K::DirSpec | K::DirSkin | K::DirType | K::RecordPads if first_child.is_none() => {
            warning(range, "OCaml Forest needs at least one entry between braces", None)
        }
        K::Name | K::NameRef => {
            let name = node.text().to_string();
            // A use needs a warning of its own only if the name may be declared in another kind of block.
            let is_checked = node.kind() == K::Name
                || matches!(
                    node.parent()?.kind(),
                    K::PadsSpec | K::PadsType | K::FieldSkin | K::NameSkin
                );
            let message = format!("`{name}` is a keyword in OCaml Forest, not a name");
            (is_checked && is_keyword(&name, region)).then(|| warning(range, message, None))?
        }
        K::ApplySpec => {
            let skin = ast::ApplySpec::cast(node.clone())?.skin()?;
            let is_call = matches!(skin, ast::Skin::Field(_) | ast::Skin::Map(_));
            is_call.then(|| parenthesize(skin.syntax(), "a call after `@`"))?
        }
        K::WhereSpec if first_child == Some(K::WhereSpec) => {
            parenthesize(&node.first_child()?, "a `where` before another")
        }
        K::OptionSkin | K::OptionType => {
            let needs =
                matches!(first_child?, K::OptionSkin | K::OptionType | K::FieldSkin | K::MapSkin);
            needs.then(|| parenthesize(&node.first_child()?, "this before `option`"))?
        }
        _ => None,
    }
}

fn is_keyword(word: &str, region: Region) -> bool {
    match region {
        Region::PadsBlock => {
            matches!(
                word,
                "of" | "ptype" | "pdatatype" | "EOF" | "Pint" | "Pfloat" | "Pstring" | "Plist"
            )
        }
        Region::SkinBlock if matches!(word, "file" | "link" | "option" | "typeof") => true,
        Region::ForestBlock if syntax::is_reserved(word) => true,
        _ => Dialect::from(region).reserves(word),
    }
}

fn parenthesize(node: &SyntaxNode, what: &str) -> Option<SyntaxError> {
    let range = node.text_range();
    let insert = |at, text: &str| Edit { range: TextRange::empty(at), text: text.into() };
    let edits = vec![insert(range.start(), "("), insert(range.end(), ")")];
    let fix = Fix { title: "Add parentheses".into(), edits };
    warning(range, format!("OCaml Forest needs parentheses around {what}"), Some(fix))
}

fn in_token(token: &SyntaxToken) -> Option<SyntaxError> {
    let range = token.text_range();
    match token.kind() {
        K::Keyword if token.text() == "dir" => {
            let fix = Fix::replace("Change to `directory`", range, "directory");
            warning(range, "OCaml Forest knows only `directory`, not `dir`", Some(fix))
        }
        K::Semicolon => {
            let after = std::iter::successors(token.next_token(), SyntaxToken::next_token);
            let is_last = after.map(|it| it.kind()).find(|kind| !kind.is_trivia())? == K::RBrace;
            let fix = Fix::replace("Remove `;`", range, "");
            is_last.then(|| warning(range, "OCaml Forest allows no `;` before `}`", Some(fix)))?
        }
        K::String | K::Char | K::Int => literals::check(token),
        K::Whitespace if !token.text().chars().all(is_plain_space) => {
            let plain: String =
                token.text().chars().map(|c| if is_plain_space(c) { c } else { ' ' }).collect();
            let fix = Fix::replace("Use plain spaces", range, plain);
            warning(
                range,
                "OCaml Forest takes only plain spaces, tabs and line ends as white space",
                Some(fix),
            )
        }
        _ => None,
    }
}

fn is_plain_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// OCaml Forest ends an expression at its first `$`, even in a string.
fn dollar_inside(quote: &SyntaxNode) -> Option<SyntaxError> {
    let mut tokens = quote.descendants_with_tokens().filter_map(|element| element.into_token());
    let token =
        tokens.find(|it| matches!(it.kind(), K::String | K::Char) && it.text().contains('$'))?;
    let range = token.text_range();
    let is_escapable = !token.text().starts_with('{') && !token.text().contains("\\$");
    let fix = Fix::replace("Write `$` as `\\036`", range, token.text().replace('$', "\\036"));
    warning(range, "OCaml Forest would end the expression at this `$`", is_escapable.then_some(fix))
}
