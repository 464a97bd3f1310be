//! Fixes for the `ocaml-compat` warnings that do not carry one.

use analysis::hir::{Part, Site, Skin, Spec};
use analysis::skin::{Application, Matcher, Meeting, SkinRef};
use analysis::skinned::subtrees;
use analysis::tree::{MAX_STEPS, Origin, Shape};
use analysis::{Database, File, TextRange};
use syntax::ast::{self, AstNode};
use syntax::literal::unquote;
use syntax::{SyntaxKind as K, SyntaxToken};

use super::cursor::Cursor;
use super::lines::comments_in;
use super::{Assist, insert, replace};
use crate::rename::rename;

pub(super) fn syntax_fix(db: &Database, file: File, range: TextRange) -> Option<Assist> {
    let cursor = Cursor::new(db, file, range)?;
    if let Some(token) = cursor.element.as_token() {
        return match token.kind() {
            K::String => escape_dollars(file, token, range),
            _ => rename_keyword(db, file, token.text(), range),
        };
    }
    let binary = ast::BinarySpec::cast(cursor.element.into_node()?)?;
    let edit = replace(range, format!("file{}", comments_in(binary.syntax(), binary.range())));
    let fix = Assist::fix("Read it as a plain `file`", file, vec![edit]);
    Some(Assist { is_preferred: false, ..fix })
}

/// Not offered where a rename would be refused, as when host code uses the name.
fn rename_keyword(db: &Database, file: File, keyword: &str, range: TextRange) -> Option<Assist> {
    ["_", "2", "3"].into_iter().find_map(|suffix| {
        let name = format!("{keyword}{suffix}");
        let edits = rename(db, file, range.start(), &name).ok().filter(|it| !it.is_empty())?;
        Some(Assist { edits, ..Assist::fix(format!("Rename to `{name}`"), file, Vec::new()) })
    })
}

/// Writes the string anew, for one whose `$` follows a backslash.
fn escape_dollars(file: File, token: &SyntaxToken, range: TextRange) -> Option<Assist> {
    let escape = |c: char| match c {
        '$' => "\\036".into(),
        '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if c.is_ascii_control() => format!("\\{:03}", u32::from(c)),
        _ => c.to_string(),
    };
    let text: String = str::from_utf8(&unquote(token.text())).ok()?.chars().map(escape).collect();
    Some(Assist::fix("Write `$` as `\\036`", file, vec![replace(range, format!("\"{text}\""))]))
}

pub(super) fn map_fixes(db: &Database, application: Site) -> Vec<Assist> {
    risky_maps(db, application).into_iter().filter_map(|map| keep_the_rest(db, map)).collect()
}

/// The `map`s of an application that meet a directory with a field that their skin does not fit.
pub(super) fn risky_maps(db: &Database, application: Site) -> Vec<SkinRef> {
    let mut matcher = Matcher::new(db, MAX_STEPS);
    let mut is_risky = |Meeting { skin, before, after, .. }: &Meeting| {
        let (Skin::Map(inner), Shape::Dir(fields)) = (skin.get(db), &before.shape) else {
            return false;
        };
        after.as_ref() == Some(before)
            && fields.iter().any(|field| !matcher.has_type(&field.tree, skin.at(*inner).ty()))
    };
    let mut maps = Vec::new();
    for meeting in trace(db, application).unwrap_or_default() {
        maps.extend((!maps.contains(&meeting.skin) && is_risky(&meeting)).then_some(meeting.skin));
    }
    maps
}

fn trace(db: &Database, Site { item, part }: Site) -> Option<Vec<Meeting>> {
    let Part::Spec(spec) = part else { return None };
    let origin = Origin { item, spec };
    let Spec::Apply { spec: operand, skin } = *origin.get(db) else { return None };
    Some(Application { origin, skin }.trace(db, subtrees(db, item).get(&operand)?))
}

/// Turns `map(h)` into `map(h + _)`.
pub(super) fn keep_the_rest(db: &Database, map: SkinRef) -> Option<Assist> {
    let node = crate::sites::node_of(db, map.item.site(Part::Skin(map.id)))?;
    let inner = ast::MapSkin::cast(node)?.skin().filter(|_| !map.item.body(db).broken)?;
    let edit = insert(map.item.start(db) + inner.range().end(), " + _");
    Some(Assist::fix("Add `+ _` for the fields that do not fit", map.item.file(db), vec![edit]))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    #[test]
    fn a_map_keeps_the_fields_that_do_not_fit() {
        let spec = "d = directory { x is file option; y is file }";
        check(
            "Add",
            &ml(&format!("{spec}\ne = ‸d @ (map(<> option))")),
            expect![[r#"
            Add `+ _` for the fields that do not fit (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            d = directory { x is file option; y is file }
            e = d @ (map(<> option + _))
            |}]
        "#]],
        );
        let skin = "[%%skin {| h = ‸map(~; <> option) |}]";
        check(
            "Add",
            &(ml(&format!("{spec}\ne = d @ h")) + skin),
            expect![[r#"
            Add `+ _` for the fields that do not fit (QuickFix, preferred)
            [%%forest {|
            d = directory { x is file option; y is file }
            e = d @ h
            |}]
            [%%skin {| h = map(~; <> option + _) |}]
        "#]],
        );
        refused("Add", &(ml("d = directory { x is file option } @ h") + skin));
    }

    #[test]
    fn a_keyword_is_renamed_with_its_uses() {
        let uses = "y is $string_of_int p_md.num_errors$ :: file } @ (p(<>); y(<>))";
        check(
            "Rename",
            &ml(&format!("d = directory {{ ‸p is file; {uses}")),
            expect![[r#"
            Rename to `p_` (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            d = directory { p_ is file; y is $string_of_int p__md.num_errors$ :: file } @ (p_(<>); y(<>))
            |}]
        "#]],
        );
        check(
            "Rename",
            &ml("‸rec = file\nrec_ = rec option"),
            expect![[r#"
            Rename to `rec2` (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            rec2 = file
            rec_ = rec2 option
            |}]
        "#]],
        );
        check(
            "Rename",
            &ml("d = [map :: file | ‸map <- $[]$]"),
            expect![[r#"
            Rename to `map_` (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            d = [map_ :: file | map_ <- $[]$]
            |}]
        "#]],
        );
        refused("Rename", &(ml("‸p = file") + "let x = p_load \".\""));
    }

    #[test]
    fn a_binary_file_becomes_a_plain_one() {
        check(
            "Read",
            &ml("d = ‸binary (* c *) U8"),
            expect![[r#"
            Read it as a plain `file` (QuickFix, resolves ocaml-compat)
            [%%forest {|
            d = file (* c *)
            |}]
        "#]],
        );
    }

    #[test]
    fn a_dollar_after_a_backslash() {
        check(
            "Write",
            &ml(r#"d = $M.f "a\\‸$\n"$ :: file"#),
            expect![[r#"
            Write `$` as `\036` (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            d = $M.f "a\\\036\n"$ :: file
            |}]
        "#]],
        );
    }

    #[test]
    fn the_fixes_that_the_warnings_carry() {
        check(
            "Change",
            &ml("d = ‸dir { x is file }"),
            expect![[r#"
            Change to `directory` (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            d = directory { x is file }
            |}]
        "#]],
        );
        check(
            "Add",
            &ml("d = file @ ‸map(<>)"),
            expect![[r#"
            Add parentheses (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
            d = file @ (map(<>))
            |}]
        "#]],
        );
    }
}
