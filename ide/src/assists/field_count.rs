//! Pads or trims a `{…}`, so that it has one entry for each field.

use analysis::skin::{Mismatch, Reason};
use analysis::text::{count, list};
use analysis::tree::Shape;
use analysis::{Db, Item, TextRange};
use syntax::{Edit, SyntaxKind as K, SyntaxNode, ast, format};

use super::lines::{comments_in, end_with_comments, has_line_end, margin};
use super::{Assist, insert, replace, shifted};
use crate::sites::node_of;

pub(super) fn fix(db: &Db, mismatch: &Mismatch) -> Option<Assist> {
    let (Reason::FieldCount { slots, .. }, Shape::Dir(fields)) =
        (&mismatch.reason, &mismatch.node.seen().shape)
    else {
        return None;
    };
    let item = mismatch.step.0.item;
    let braces = node_of(db, mismatch.step.0).filter(|_| !item.body(db).broken)?;
    let fix = |title, edits| Assist::fix(title, item.file(db), shifted(edits, item.start(db)));
    if let Some(missing) = fields.get(*slots..) {
        let title = format!("Add `_` for {}", list(missing.iter().map(|it| &it.name), "and"));
        return Some(fix(title, pad(db, item, &braces, missing.len())?));
    }
    let surplus: Vec<SyntaxNode> = braces.children().skip(fields.len()).collect();
    let title = match surplus.len() {
        1 => "Remove the last entry".into(),
        many => format!("Remove the last {}", count(many as u64, "entry", "entries")),
    };
    let is_harmless = surplus.iter().all(|it| matches!(it.kind(), K::KeepSkin | K::AnyType));
    Some(Assist { is_preferred: is_harmless, ..fix(title, vec![trim(&braces, &surplus)?]) })
}

/// New entries go on lines of their own if the last one is on its own.
fn pad(db: &Db, item: Item, braces: &SyntaxNode, missing: usize) -> Option<Vec<Edit>> {
    let Some(last) = braces.last_child() else {
        let open = ast::token(braces, K::LBrace)?;
        return Some(vec![insert(open.text_range().end(), vec!["_"; missing].join(", "))]);
    };
    let before = last.prev_sibling_or_token().and_then(|it| it.into_token());
    let text = item.file(db).text(db);
    let space = match before.is_some_and(|token| has_line_end(token.text())) {
        true => {
            let margin = margin(text, item.start(db) + last.text_range().start());
            [format::line_end(text), margin].concat()
        }
        false => " ".into(),
    };
    let entries = vec![format!("{space}_"); missing].join(",");
    let after = end_with_comments(&last.last_token()?);
    Some(vec![insert(last.text_range().end(), ","), insert(after, entries)])
}

fn trim(braces: &SyntaxNode, surplus: &[SyntaxNode]) -> Option<Edit> {
    let first = surplus.first()?;
    let start = first.prev_sibling().map_or(first.text_range().start(), |it| it.text_range().end());
    let range = TextRange::new(start, surplus.last()?.text_range().end());
    Some(replace(range, comments_in(braces, range)))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, refused};

    const SPEC: &str = "d = dir { x is file; y is file; z is link }";

    #[test]
    fn pads() {
        check(
            "Add `_`",
            &format!("{SPEC}\ne = ‸d @ {{<>}}"),
            expect![[r#"
            Add `_` for `y` and `z` (QuickFix, preferred, resolves skin-mismatch)
            d = dir { x is file; y is file; z is link }
            e = d @ {<>, _, _}
        "#]],
        );
        check(
            "Add `_`",
            &format!("{SPEC}\ne = d @ (<>|{{‸}})"),
            expect![[r#"
            Add `_` for `x`, `y` and `z` (QuickFix, preferred, resolves skin-mismatch)
            d = dir { x is file; y is file; z is link }
            e = d @ (<>|{_, _, _})
        "#]],
        );
        check(
            "Add `_`",
            &format!("{SPEC}\ne = d @ h\nskin h = ‸{{\n  <>,\n  ~ (* y *)\n}}"),
            expect![[r#"
                Add `_` for `z` (QuickFix, preferred)
                d = dir { x is file; y is file; z is link }
                e = d @ h
                skin h = {
                  <>,
                  ~, (* y *)
                  _
                }
            "#]],
        );
    }

    #[test]
    fn trims_and_keeps_comments() {
        check(
            "Remove",
            &format!("{SPEC}\ne = ‸d @ {{<>, _, _, _}}"),
            expect![[r#"
            Remove the last entry (QuickFix, preferred, resolves skin-mismatch)
            d = dir { x is file; y is file; z is link }
            e = d @ {<>, _, _}
        "#]],
        );
        check(
            "Remove",
            &format!("{SPEC}\ne = ‸d @ {{_, _, _, (* gone *) <>, _}}"),
            expect![[r#"
            Remove the last 2 entries (QuickFix, resolves skin-mismatch)
            d = dir { x is file; y is file; z is link }
            e = d @ {_, _, _ (* gone *)}
        "#]],
        );
    }

    #[test]
    fn not_where_the_skin_fits() {
        refused("Add", &format!("{SPEC}\ne = d @ (‸{{<>}} + _)"));
    }
}
