//! Turns a positional `{_, h}` into `name(h)`.

use analysis::hir::{Name, Part};
use analysis::skin::SkinRef;
use analysis::tree::Shape;
use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind as K, SyntaxNode};

use super::cursor::{Cursor, Layout};
use super::lines::has_line_end;
use super::trial::Trial;
use super::{Assist, AssistKind, replace};
use crate::navigation::meetings;

pub(super) fn assist(cursor: &Cursor) -> Option<Assist> {
    let braces = cursor.element.ancestors().find_map(ast::DirSkin::cast)?;
    let names = agreed_names(cursor, &braces)?;
    let mut text = steps(braces.syntax(), &names);
    let needs_parentheses = match braces.syntax().parent()?.kind() {
        K::ApplySpec | K::OptionSkin => names.len() > 1 || cursor.dialect().parenthesizes_calls(),
        kind => kind == K::TestSkin && names.len() > 1,
    };
    if needs_parentheses {
        text = format!("({text})");
    }
    let layout = if has_line_end(&text) { Layout::Always } else { Layout::IfFormatted };
    let edits = cursor.rewrite(vec![replace(braces.range(), text)], layout)?;
    Trial::new(cursor.db, cursor.item, &edits)?.keeps_trees().then(|| {
        Assist::new(AssistKind::Rewrite, "Select the fields by name", cursor.file(), edits)
    })
}

/// The field of each entry that is not `_`, if every directory that the skin fits agrees on it.
fn agreed_names(cursor: &Cursor, braces: &ast::DirSkin) -> Option<Vec<Name>> {
    let Cursor { db, item, .. } = *cursor;
    let id = item.source_map(db).iter().find_map(|(part, range)| match part {
        Part::Skin(id) if range == braces.range() => Some(id),
        _ => None,
    })?;
    let is_used: Vec<bool> = braces.skins().map(|it| !matches!(it, ast::Skin::Keep(_))).collect();
    let meetings = meetings(db, SkinRef { item, id });
    let mut offers = meetings.iter().filter_map(|meeting| match &meeting.tree.seen().shape {
        Shape::Dir(fields) if fields.len() == is_used.len() => {
            let used = fields.iter().zip(&is_used).filter(|(_, is_used)| **is_used);
            Some(used.map(|(field, _)| field.name.clone()).collect::<Vec<_>>())
        }
        _ => None,
    });
    let names = offers.next().filter(|names| !names.is_empty())?;
    (offers.all(|other| other == names) && !names.iter().any(|it| it == "map")).then_some(names)
}

/// The entries as a sequence, with the comments and line breaks between them.
fn steps(braces: &SyntaxNode, names: &[Name]) -> String {
    let mut names = names.iter().peekable();
    let (mut text, mut space) = (String::new(), String::from(" "));
    for element in braces.children_with_tokens() {
        let piece = match element.kind() {
            K::Whitespace if has_line_end(&element.to_string()) => {
                space = element.to_string();
                continue;
            }
            K::Whitespace | K::LBrace | K::RBrace | K::Comma | K::KeepSkin => continue,
            K::Comment => element.to_string(),
            kind => {
                let name = names.next().cloned().unwrap_or_default();
                let separator = if names.peek().is_some() { ";" } else { "" };
                let (open, close) = if kind == K::ParenSkin { ("", "") } else { ("(", ")") };
                format!("{name}{open}{element}{close}{separator}")
            }
        };
        text += &std::mem::replace(&mut space, " ".into());
        text += &piece;
    }
    text.trim_start().into()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    const SPEC: &str = "d = directory { x is file; y is file; z is link }";

    #[test]
    fn in_place_and_in_another_file() {
        check(
            "Select",
            &format!("{SPEC}\ne = d @ ‸{{_, <>, _}}"),
            expect![[r#"
            Select the fields by name (Rewrite)
            d = directory { x is file; y is file; z is link }
            e = d @ y(<>)
        "#]],
        );
        check(
            "Select",
            &format!("{SPEC}\ne = d @ {{~, _, (‸<>; ~)}}"),
            expect![[r#"
            Select the fields by name (Rewrite)
            d = directory { x is file; y is file; z is link }
            e = d @ (x(~); z(<>; ~))
        "#]],
        );
        check(
            "Select",
            &ml(&format!("{SPEC}\ne = d @ ‸{{_, <>, _}}")),
            expect![[r#"
            Select the fields by name (Rewrite)
            [%%forest {|
            d = directory { x is file; y is file; z is link }
            e = d @ (y(<>))
            |}]
        "#]],
        );
        let text = format!(
            "import \"a.skin\"\n{SPEC}\ne = d @ g\n//- a.skin\ng = h\nh = <>; ‸{{~, _, <>}}"
        );
        check(
            "Select",
            &text,
            expect![[r#"
            Select the fields by name (Rewrite)
            //- a.skin
            g = h
            h = <>; x(~); z(<>)
        "#]],
        );
    }

    #[test]
    fn comments_stay() {
        let skin = "skin h = ‸{\n  <>, (* first *)\n  (* second *)\n  _,\n  ~ (* third *)\n}";
        check(
            "Select",
            &format!("{SPEC}\ne = d @ h\n{skin}"),
            expect![[r#"
            Select the fields by name (Rewrite)
            d = directory { x is file; y is file; z is link }
            e = d @ h
            skin h =
              x(<>); (* first *)
              (* second *)
              z(~) (* third *)
        "#]],
        );
    }

    #[test]
    fn specs_need_agree_only_on_the_fields_that_change() {
        let specs = "a = dir { x is file; y is file } @ h\nb = dir { x is file; z is file } @ h";
        check(
            "Select",
            &format!("{specs}\nskin h = ‸{{<>, _}}"),
            expect![[r#"
            Select the fields by name (Rewrite)
            a = dir { x is file; y is file } @ h
            b = dir { x is file; z is file } @ h
            skin h = x(<>)
        "#]],
        );
        refused("Select", &format!("{specs}\nskin h = ‸{{_, <>}}"));
    }

    #[test]
    fn not_where_the_named_form_would_fit_more() {
        refused(
            "Select",
            &format!("skin h = ‸{{<>}} + _\na = dir {{ x is file }} @ h\n{SPEC} @ h"),
        );
    }

    #[test]
    fn not_without_a_field_to_name() {
        refused("Select", "skin h = ‸{<>, _}");
        refused("Select", &format!("{SPEC} @ ‸{{_, _, _}}"));
        refused("Select", "d = dir { map is file } @ ‸{<>}");
    }
}
