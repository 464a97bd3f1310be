//! What is read here in a `.ml` file, but what OCaml Forest rejects or gets wrong.

use syntax::ast::{self, AstNode};
use syntax::literal::{BadEscape, unquote_checked};
use syntax::{Edit, ErrorKind, Fix, Region, SyntaxError, SyntaxKind as K, SyntaxNode, SyntaxToken};

use super::skin_mismatch::{explain, is_echo, own_applications};
use crate::hir::{Body, Clause, Expr, ExprId, Literal, Name, Part, Spec};
use crate::problem::{Code, Problem};
use crate::{Db, Dialect, Item, TextRange, TextSize};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    if item.dialect(db).is_compiled_by_ocaml_forest() {
        problems.extend(guards_without_a_variable(db, item));
    }
    for (application, mismatch) in own_applications(db, item, |it| &it.risky_maps) {
        let message = "OCaml Forest may abort on a `map` whose skin does not fit every field";
        let problem =
            explain(db, Problem::new(Code::OcamlCompat, application.site(), message), mismatch);
        let help =
            "write `map(h + _)` to change the fields that fit; as it is, the `map` does nothing";
        problems.extend((!is_echo(db, mismatch)).then(|| problem.help(help)));
    }
}

fn guards_without_a_variable(db: &Db, item: Item) -> Vec<Problem> {
    let body = item.body(db);
    let mut problems = Vec::new();
    for spec in body.specs.values() {
        let Spec::Comprehension { clauses, .. } = spec else { continue };
        let mut names = Vec::new();
        for clause in clauses {
            match clause {
                Clause::Generator { variable, .. } => names.push(&body.binders[*variable].name),
                Clause::Guard(guard) if !may_mention(body, *guard, &names) => {
                    let message = "OCaml Forest rejects a guard that uses no variable of a generator before it";
                    problems.push(Problem::new(
                        Code::OcamlCompat,
                        item.site(Part::Expr(*guard)),
                        message,
                    ));
                }
                Clause::Guard(_) => {}
            }
        }
    }
    problems
}

/// The compiler looks for the names in the guard's text, so a field or a string may satisfy it.
fn may_mention(body: &Body, guard: ExprId, names: &[&Name]) -> bool {
    let has_one = |text: &str| names.iter().any(|name| text.contains(name.as_str()));
    body.descendants(guard).any(|expr| match &body.exprs[expr] {
        Expr::Local(binder, _) => has_one(&body.binders[*binder].name),
        Expr::Global(id) => has_one(&body.refs[*id].name),
        Expr::Field(_, name) => has_one(name),
        Expr::Literal(Literal::String(bytes)) => has_one(&String::from_utf8_lossy(bytes)),
        other => matches!(other, Expr::Opaque(_)),
    })
}

/// For an item in a `.ml` file that has no syntax error. It holds positions, so no query reads it.
#[salsa::tracked]
pub(super) fn in_syntax(db: &dyn salsa::Database, item: Item) -> Vec<SyntaxError> {
    let region = item.header(db).region;
    if region == Region::Host {
        return Vec::new();
    }
    let mut found = Vec::new();
    let mut walk = item.parse(db).root().preorder();
    while let Some(event) = walk.next() {
        let syntax::WalkEvent::Enter(node) = event else { continue };
        if matches!(node.kind(), K::QuoteExpr | K::OpaqueExpr) {
            found.extend(dollar_inside(&node));
            walk.skip_subtree();
            continue;
        }
        found.extend(in_node(&node, region));
        let tokens = node.children_with_tokens().filter_map(|element| element.into_token());
        found.extend(tokens.filter_map(|token| in_token(&token)));
    }
    found
}

fn warning(range: TextRange, message: impl Into<String>, fix: Option<Fix>) -> Option<SyntaxError> {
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
        // Only the declaration: renaming it mends the uses.
        K::Name if region != Region::PadsBlock => {
            let name = node.text().to_string();
            let is_keyword = Dialect::from(region).reserves(&name)
                || region == Region::ForestBlock && syntax::is_reserved(&name);
            is_keyword.then(|| {
                warning(range, format!("`{name}` is a keyword in OCaml Forest, not a name"), None)
            })?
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
        K::String => {
            let mut edits = Vec::new();
            unquote_checked(token.text(), |escape| {
                if let BadEscape::Unknown(at) = escape {
                    let range = TextRange::empty(range.start() + TextSize::new(at.start as u32));
                    edits.push(Edit { range, text: "\\".into() });
                }
            });
            let range = TextRange::at(edits.first()?.range.start(), 1.into());
            let fix = Fix { title: "Double the backslash".into(), edits };
            warning(range, "OCaml Forest rejects a backslash that starts no escape", Some(fix))
        }
        K::Whitespace if !token.text().is_ascii() => {
            let plain: String =
                token.text().chars().map(|c| if c.is_ascii() { c } else { ' ' }).collect();
            let fix = Fix::replace("Use plain spaces", range, plain);
            warning(range, "OCaml Forest rejects spaces that are not ASCII", Some(fix))
        }
        _ => None,
    }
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

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn syntax_that_the_compiler_rejects() {
        check(
            r#"
//- main.ml
[%%forest {|
a = dir { p is file; x is binary U8; }
b = a @ x(<>)
c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
|}]
[%%skin {| h = x(<>) option |}]
"#,
            expect![[r#"
                warning[ocaml-compat]: OCaml Forest knows only `directory`, not `dir`
                  a = dir { p is file; x is binary U8; }
                      ^^^
                  fix: Change to `directory`
                warning[ocaml-compat]: `p` is a keyword in OCaml Forest, not a name
                  a = dir { p is file; x is binary U8; }
                            ^
                warning[unsatisfiable]: no filestore can match `a`: the spec's own path would have to be both a file and a directory
                  a = dir { p is file; x is binary U8; }
                                 ^^^^
                  a = dir { p is file; x is binary U8; }
                                 ---- this needs the spec's own path to be a file
                  a = dir { p is file; x is binary U8; }
                      ---------------------------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                warning[ocaml-compat]: OCaml Forest has no binary layouts
                  a = dir { p is file; x is binary U8; }
                                            ^^^^^^^^^
                warning[ocaml-compat]: OCaml Forest allows no `;` before `}`
                  a = dir { p is file; x is binary U8; }
                                                     ^
                  fix: Remove `;`
                warning[ocaml-compat]: OCaml Forest needs parentheses around a call after `@`
                  b = a @ x(<>)
                          ^^^^^
                  fix: Add parentheses
                warning[ocaml-compat]: OCaml Forest needs parentheses around a `where` before another
                  c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                      ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                  fix: Add parentheses
                warning[ocaml-compat]: OCaml Forest rejects a backslash that starts no escape
                  c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                                                    ^
                  fix: Double the backslash
                warning[ocaml-compat]: OCaml Forest would end the expression at this `$`
                  c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                                                                  ^^^^
                  fix: Write `$` as `\036`
                warning[ocaml-compat]: OCaml Forest needs parentheses around this before `option`
                  [%%skin {| h = x(<>) option |}]
                                 ^^^^^
                  fix: Add parentheses
            "#]],
        );
    }

    #[test]
    fn a_map_over_a_field_that_does_not_fit() {
        check(
            r#"
//- main.ml
[%%forest {|
d = directory { x is file option; y is file }
risky = d @ (map(<> option))
safe = d @ (map(<> option + _))
|}]
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `d`: the spec's own path would have to be both a file and a directory
                  d = directory { x is file option; y is file }
                                                         ^^^^
                  d = directory { x is file option; y is file }
                                                         ---- this needs the spec's own path to be a file
                  d = directory { x is file option; y is file }
                      ----------------------------------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                warning[ocaml-compat]: OCaml Forest may abort on a `map` whose skin does not fit every field: `<> option` expects an option, but `d.y` is a file
                  risky = d @ (map(<> option))
                          ^^^^^^^^^^^^^^^^^^^^
                  risky = d @ (map(<> option))
                                   --------- this expects an option
                  d = directory { x is file option; y is file }
                                                         ---- `d.y` is a file
                  help: write `map(h + _)` to change the fields that fit; as it is, the `map` does nothing
            "#]],
        );
    }

    #[test]
    fn a_guard_must_use_a_generators_variable() {
        let clauses = r#"$true$, f <- matches GL "*", $f_md.num_errors = 0$, $1 = 2$"#;
        check(
            &format!("//- main.ml\n[%%forest {{| a = [f :: file | {clauses}] |}}]"),
            expect![[r#"
                warning[ocaml-compat]: OCaml Forest rejects a guard that uses no variable of a generator before it
                  [%%forest {| a = [f :: file | $true$, f <- matches GL "*", $f_md.num_errors = 0$, $1 = 2$] |}]
                                                 ^^^^
                warning[ocaml-compat]: OCaml Forest rejects a guard that uses no variable of a generator before it
                  [%%forest {| a = [f :: file | $true$, f <- matches GL "*", $f_md.num_errors = 0$, $1 = 2$] |}]
                                                                                                     ^^^^^
            "#]],
        );
    }

    #[test]
    fn standalone_files_are_not_held_to_it() {
        check(
            "a = dir { p is file; } @ p(<>)",
            expect![[r#"
            warning[unsatisfiable]: no filestore can match `a`: the spec's own path would have to be both a file and a directory
              a = dir { p is file; } @ p(<>)
                             ^^^^
              a = dir { p is file; } @ p(<>)
                             ---- this needs the spec's own path to be a file
              a = dir { p is file; } @ p(<>)
                  ------------------ this needs the spec's own path to be a directory
              help: a field stands at its directory's own path, unless it starts with `"name" ::`
        "#]],
        );
    }
}
