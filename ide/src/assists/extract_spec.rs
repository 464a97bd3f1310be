//! Gives a part of a spec a definition of its own.

use analysis::TextRange;
use analysis::hir::{Expr, Part};
use syntax::ast::{self, AstNode, Spec};
use syntax::outline::ItemKind;
use syntax::{SyntaxKind as K, SyntaxNode, SyntaxToken};

use super::cursor::{Cursor, Layout};
use super::grouping::under;
use super::trial::Trial;
use super::{Assist, AssistKind, replace};

pub(super) fn assist(cursor: &Cursor) -> Option<Assist> {
    let spec = chosen(cursor)?;
    if uses_outer_variable(cursor, spec.range()) || would_precede_a_use(cursor, spec.range()) {
        return None;
    }
    let field = spec.syntax().ancestors().find_map(ast::Field::cast).and_then(|it| it.name());
    let name = cursor.fresh_name(&field.map_or("part".into(), |it| it.syntax().to_string()));
    // A name needs no parentheses, so they go too, unless a comment would go with them.
    let is_bare = |it: &SyntaxNode| {
        it.kind() == K::ParenSpec && it.children_with_tokens().all(|it| it.kind() != K::Comment)
    };
    let old = spec.syntax().ancestors().skip(1).take_while(is_bare).last();
    let old = old.as_ref().unwrap_or(spec.syntax());
    let pad = |token: Option<SyntaxToken>| match token.map(|it| it.kind()) {
        Some(K::Keyword) => " ",
        _ => "",
    };
    let before = pad(old.first_token()?.prev_token());
    let after = pad(old.last_token()?.next_token());
    let use_of_name = replace(old.text_range(), format!("{before}{name}{after}"));

    let mut edits =
        vec![cursor.add_definition(&format!("{name} = {}", spec.syntax()), ItemKind::Spec)?];
    edits.extend(cursor.rewrite(vec![use_of_name], Layout::IfFormatted)?);
    let title = format!("Extract as the spec `{name}`");
    Trial::new(cursor.db, cursor.item, &edits)?
        .keeps_trees()
        .then(|| Assist::new(AssistKind::Extract, title, cursor.file(), edits))
}

/// The selected spec. At a bare cursor, the one behind its paths and delays, if it is no leaf.
fn chosen(cursor: &Cursor) -> Option<Spec> {
    let mut spec = under(&cursor.spec()?, |it| matches!(it, Spec::Paren(_)));
    if !cursor.is_selection {
        spec = under(&spec, |it| matches!(it, Spec::Path(_) | Spec::Delay(_) | Spec::Paren(_)));
    }
    let is_leaf = matches!(spec, Spec::File(_) | Spec::Link(_) | Spec::Pads(_) | Spec::Binary(_));
    let is_whole = spec.syntax().parent()?.kind() == K::SpecDef;
    let is_pointless = is_whole || matches!(spec, Spec::Name(_)) || is_leaf && !cursor.is_selection;
    (!is_pointless).then_some(spec)
}

/// The new definition goes above this one, where OCaml does not know this one yet.
fn would_precede_a_use(cursor: &Cursor, range: TextRange) -> bool {
    let (db, item) = (cursor.db, cursor.item);
    let is_inside =
        |id| item.source_map(db).range(Part::Ref(id)).is_some_and(|it| range.contains_range(it));
    let mut uses = item.body(db).refs.iter().filter(|(id, _)| is_inside(*id));
    cursor.dialect().names_follow_order() && uses.any(|(id, _)| item.target(db, id) == Some(item))
}

fn uses_outer_variable(cursor: &Cursor, range: TextRange) -> bool {
    let (body, map) = (cursor.item.body(cursor.db), cursor.item.source_map(cursor.db));
    // Only a `this` has no text, and its `where` holds all its uses.
    let is_inside = |part| map.range(part).is_none_or(|it| range.contains_range(it));
    let specs = body.specs.iter().filter(|(id, _)| is_inside(Part::Spec(*id)));
    let mut exprs =
        specs.flat_map(|(id, _)| body.spec_exprs(id)).flat_map(|it| body.descendants(it));
    exprs.any(
        |it| matches!(body.exprs[it], Expr::Local(binder, _) if !is_inside(Part::Binder(binder))),
    )
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    #[test]
    fn above_the_definition_and_its_documentation() {
        check(
            "Extract",
            r#"a = file

(* Doc. *)
d = dir {
  ‸sub is "sub" :: <dir {
    (* The index. *)
    index is "i" :: file;
    data is [f :: file | f <- $lines index$]
  }>;
  other is link
}"#,
            expect![[r#"
                Extract as the spec `sub` (Extract)
                a = file

                sub = dir {
                  (* The index. *)
                  index is "i" :: file;
                  data is [f :: file | f <- $lines index$]
                }

                (* Doc. *)
                d = dir {
                  sub is "sub" :: <sub>;
                  other is link
                }
            "#]],
        );
    }

    #[test]
    fn a_selection_gets_a_free_name() {
        check(
            "Extract",
            "x = link\nd = dir { x is‸\"x\" :: <file>‸ }",
            expect![[r#"
            Extract as the spec `x2` (Extract)
            x = link
            x2 = "x" :: <file>

            d = dir { x is x2 }
        "#]],
        );
        check(
            "Extract",
            "d = dir { dir is ‸d option‸ }",
            expect![[r#"
            Extract as the spec `dir2` (Extract)
            dir2 = d option

            d = dir { dir is dir2 }
        "#]],
        );
        check(
            "Extract",
            "d = [f :: (‸file where $this <> \"\"$‸) | f <- $[]$]",
            expect![[r#"
            Extract as the spec `part` (Extract)
            part = file where $this <> ""$

            d = [f :: part | f <- $[]$]
        "#]],
        );
        check(
            "Extract",
            "d = (‸file‸) option",
            expect![[r#"
            Extract as the spec `part` (Extract)
            part = file

            d = part option
        "#]],
        );
    }

    #[test]
    fn in_a_block() {
        check(
            "Extract",
            &ml("  d = directory { x is ‸directory { y is <file>; z is link } }"),
            expect![[r#"
                Extract as the spec `x` (QuickFix, preferred, resolves ocaml-compat)
                [%%forest {|
                  x = directory {
                    y is <file>;
                    z is link
                  }

                  d = directory { x is x }
                |}]
            "#]],
        );
    }

    #[test]
    fn not_what_uses_an_outer_variable() {
        refused("Extract", "d = dir { index is file; data is ‸[f :: file | f <- $lines index$] }");
        refused("Extract", "d = [‸f :: file‸ | f <- $[]$]");
        refused("Extract", &ml("d = directory { x is file; y is ‸$f ~l:x$ :: file‸ }"));
    }

    #[test]
    fn not_where_the_name_would_be_opaque_or_lose_its_delay() {
        let spec = "d = directory { x is ‸directory { y is file } }";
        refused("Extract", &ml(&format!("{spec}\ne = d @ (x(y(<>)))")));
        refused(
            "Extract",
            &ml(&format!("{spec}\ne = d @ all\n|}}]\n[%%skin {{| all = <>; map(all)")),
        );
        refused("Extract", &ml("d = directory { x is ‸<file>‸ }"));
    }

    #[test]
    fn not_a_name_or_a_whole_definition() {
        refused("Extract", "a = file\nd = dir { x is ‸a‸ }");
        refused("Extract", "d = ‸dir { x is file }");
    }

    #[test]
    fn the_name_hides_nothing_of_the_host() {
        let text =
            ml("d = directory { ‸index is directory { c is file } }") + "let y = index_load ()";
        check(
            "Extract",
            &text,
            expect![[r#"
            Extract as the spec `index2` (Extract)
            [%%forest {|
            index2 = directory { c is file }

            d = directory { index is index2 }
            |}]
            let y = index_load ()
        "#]],
        );
    }
}
