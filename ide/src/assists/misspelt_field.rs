//! Changes a skin's field selector to the field that was probably meant.

use analysis::Db;
use analysis::hir::{Part, Site};
use analysis::skin::{Mismatch, Reason};
use analysis::text::closest;
use analysis::tree::Shape;

use super::{Assist, replace};

pub(super) fn fix(db: &Db, mismatch: &Mismatch) -> Option<Assist> {
    let (Reason::NoField(name), Shape::Dir(fields), Site { item, part: Part::Skin(id) }) =
        (&mismatch.reason, &mismatch.node.seen().shape, mismatch.step.0)
    else {
        return None;
    };
    // `map(…)` would not select a field.
    let meant = closest(name, fields.iter().map(|field| &field.name).filter(|it| *it != "map"))?;
    let at = item.site(Part::Selector(id)).locate(db);
    let edit = replace(at.range, meant.as_str());
    Some(Assist::fix(format!("Change `{name}` to `{meant}`"), at.file, vec![edit]))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, refused};

    const SPEC: &str = "import \"a.skin\"\nd = dir { gws is file; hrus is file }";

    #[test]
    fn at_the_application_and_on_the_selector() {
        check(
            "Change",
            &format!("{SPEC}\ne = d ‸@ h\n//- a.skin\nh = <>; gw(><)"),
            expect![[r#"
            Change `gw` to `gws` in a.skin (QuickFix, preferred, resolves skin-mismatch)
            //- a.skin
            h = <>; gws(><)
        "#]],
        );
        check(
            "Change",
            &format!("{SPEC}\ne = d @ h\n//- a.skin\nh = <>; g‸w(><)"),
            expect![[r#"
            Change `gw` to `gws` (QuickFix, preferred)
            //- a.skin
            h = <>; gws(><)
        "#]],
        );
        check(
            "Change",
            "d = dir { gws is file } @ ‸gw(<>)",
            expect![[r#"
            Change `gw` to `gws` (QuickFix, preferred, resolves skin-mismatch)
            d = dir { gws is file } @ gws(<>)
        "#]],
        );
    }

    #[test]
    fn not_preferred_where_the_selector_fits_another_spec() {
        let text = "skin h = g‸w(<>)\na = dir { gw is file } @ h\nb = dir { gws is file } @ h";
        check(
            "Change",
            text,
            expect![[r#"
                Change `gw` to `gws` (it fits elsewhere as it is) (QuickFix)
                skin h = gws(<>)
                a = dir { gw is file } @ h
                b = dir { gws is file } @ h
            "#]],
        );
    }

    #[test]
    fn not_without_a_similar_field_or_an_error() {
        refused("Change", &format!("{SPEC}\ne = d @ ‸basin(<>)"));
        refused("Change", &format!("{SPEC}\ne = d @ (‸gw(<>) + _)"));
    }
}
