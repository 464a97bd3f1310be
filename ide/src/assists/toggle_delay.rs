//! Delays or undelays the node under the cursor.

use analysis::skinned::subtrees;
use syntax::Edit;
use syntax::ast::{self, AstNode, Spec};

use super::cursor::{Cursor, Layout};
use super::grouping::{Power, enclose, inner, remove_delay, under};
use super::trial::Trial;
use super::{Assist, AssistKind, insert, replace};

pub(super) fn assist(cursor: &Cursor) -> Option<Assist> {
    // Paths, `URL` and `where` are not nodes: they belong to the one that they wrap.
    let parent = |spec: &Spec| spec.syntax().parent().and_then(Spec::cast).filter(is_wrapper);
    let top = std::iter::successors(cursor.spec(), parent).last()?;
    let chain = std::iter::successors(Some(top.clone()), |it| inner(it).filter(|_| is_wrapper(it)));
    let remove = |it: Spec| remove_delay(&it, Power::needed_at(&it, cursor.dialect()));
    let mut edits: Vec<Edit> =
        chain.filter(|it| matches!(it, Spec::Delay(_))).flat_map(remove).collect();

    // A name or a skin may bring a delay of its own.
    let core = under(&top, is_wrapper);
    let is_brought = subtrees(cursor.db, cursor.item).get(&cursor.spec_id(&core)?)?.delay.is_some();
    if is_brought {
        edits.push(insert(core.range().end(), " @ ><"));
    }
    let title = if edits.is_empty() { "Delay this node" } else { "Undelay this node" };
    if edits.is_empty() {
        edits = delay(&under(&top, |it| matches!(it, Spec::Path(_))));
    }
    let edits = cursor.rewrite(edits, Layout::IfFormatted)?;
    let has_effect = !Trial::new(cursor.db, cursor.item, &edits)?.keeps_trees();
    has_effect.then(|| Assist::new(AssistKind::Rewrite, title, cursor.file(), edits))
}

fn is_wrapper(spec: &Spec) -> bool {
    matches!(
        spec,
        Spec::Path(_)
            | Spec::Url(_)
            | Spec::Wrapper(_)
            | Spec::Where(_)
            | Spec::Paren(_)
            | Spec::Delay(_)
    )
}

fn delay(spec: &Spec) -> Vec<Edit> {
    let Spec::Paren(paren) = spec else { return enclose(spec.syntax(), "<", ">") };
    ast::tokens(paren.syntax())
        .zip(["<", ">"])
        .map(|(it, new)| replace(it.text_range(), new))
        .collect()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    #[test]
    fn delays_behind_the_path_and_around_the_condition() {
        check(
            "Delay",
            r#"d = dir { ‸x is "a" :: "b" :: file }"#,
            expect![[r#"
            Delay this node (Rewrite)
            d = dir { x is "a" :: "b" :: <file> }
        "#]],
        );
        check(
            "Delay",
            r#"d = [f :: ‸file where $true$ | f <- $["a"]$]"#,
            expect![[r#"
            Delay this node (Rewrite)
            d = [<f :: file where $true$> | f <- $["a"]$]
        "#]],
        );
        check(
            "Delay",
            r#"d = ("a" :: ‸file) option"#,
            expect![[r#"
            Delay this node (Rewrite)
            d = <"a" :: file> option
        "#]],
        );
        check(
            "Delay",
            &ml("d = directory { x is file ‸option }"),
            expect![[r#"
            Delay this node (Rewrite)
            [%%forest {|
            d = directory { x is <file option> }
            |}]
        "#]],
        );
    }

    #[test]
    fn undelays_every_written_delay_of_the_node() {
        check(
            "Undelay",
            r#"d = dir { x is <"a" :: <(* c *) fi‸le>> }"#,
            expect![[r#"
            Undelay this node (Rewrite)
            d = dir { x is "a" :: (* c *) file }
        "#]],
        );
        check(
            "Undelay",
            r#"d = <<"a" :: ‸file>> option"#,
            expect![[r#"
            Undelay this node (Rewrite)
            d = ("a" :: file) option
        "#]],
        );
        check(
            "Undelay",
            "d = dir{x is<‸file>option}",
            expect![[r#"
            Undelay this node (Rewrite)
            d = dir{x is file option}
        "#]],
        );
    }

    #[test]
    fn undelays_a_name_that_is_delayed_where_it_is_defined() {
        check(
            "Undelay",
            "n = <file>\nd = dir { x is \"x\" :: ‸n }",
            expect![[r#"
            Undelay this node (Rewrite)
            n = <file>
            d = dir { x is "x" :: n @ >< }
        "#]],
        );
    }

    #[test]
    fn not_where_it_would_do_nothing() {
        refused("Delay", "d = dir { x is ‸file } @ x(><)");
        refused("Delay", &ml("d = ‸file"));
        refused("Delay", "d = file @ ‸_");
        refused("Delay", "d = dir { x is ‸file");
    }
}
