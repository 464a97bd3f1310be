//! Fixes for the `ocaml-compat` warnings that do not carry one.

use analysis::diagnostics::Diagnostic;
use analysis::hir::{Part, Site, Skin, Spec};
use analysis::skin::{Application, Matcher, Meeting, SkinRef};
use analysis::skinned::subtrees;
use analysis::tree::{MAX_STEPS, Origin, Shape};
use analysis::{Database, File, Item, TextRange, TextSize};
use syntax::ast::{self, AstNode};
use syntax::format::line_end;
use syntax::literal::unquote;
use syntax::{SyntaxKind as K, SyntaxToken};

use super::cursor::Cursor;
use super::lines::{comments_in, margin};
use super::{Assist, AssistKind, extract_spec, insert, replace};
use crate::rename::rename;

pub(super) fn syntax_fix(db: &Database, file: File, range: TextRange) -> Option<Assist> {
    let cursor = Cursor::new(db, file, range)?;
    if let Some(token) = cursor.element.as_token() {
        return match token.kind() {
            K::String => escape_dollars(file, token, range),
            _ => free_name(db, file, token.text(), range),
        };
    }
    let binary = ast::BinarySpec::cast(cursor.element.into_node()?)?;
    let edit = replace(range, format!("file{}", comments_in(binary.syntax(), binary.range())));
    let fix = Assist::fix("Read it as a plain `file`", file, vec![edit]);
    Some(Assist { is_preferred: false, ..fix })
}

/// Not offered where a rename would be refused, as when host code uses the name.
fn free_name(db: &Database, file: File, taken: &str, range: TextRange) -> Option<Assist> {
    ["_", "2", "3"].into_iter().find_map(|suffix| {
        let name = format!("{taken}{suffix}");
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

/// Does what the warning's help says, where that is mechanical.
pub(super) fn fixes(db: &Database, site: Site, warning: &Diagnostic) -> Vec<Assist> {
    let (file, range) = (site.item.file(db), warning.range);
    let advises = |words: &str| warning.help.as_ref().is_some_and(|help| help.contains(words));
    Vec::from_iter(match site.part {
        Part::Binder(id) if advises("rename") => {
            free_name(db, file, &site.item.body(db).binders[id].name, range)
        }
        Part::Spec(_) if advises("a definition of its own") => {
            let extraction = Cursor::new(db, file, range).and_then(|it| extract_spec::assist(&it));
            extraction.map(|it| Assist { kind: AssistKind::QuickFix, is_preferred: true, ..it })
        }
        Part::Ref(id) if advises("move ") => {
            site.item.target(db, id).and_then(|def| move_above(db, def, site.item))
        }
        _ => {
            let maps = risky_maps(db, site).into_iter();
            return maps.filter_map(|map| keep_the_rest(db, map)).collect();
        }
    })
}

/// Not offered across blocks, or if `def` needs something that would then come after it.
fn move_above(db: &Database, def: Item, user: Item) -> Option<Assist> {
    let file = user.file(db);
    let (text, index) = (file.text(db), file.index(db));
    let (from, to) = (index.position(def)?, index.position(user)?);
    let mut used =
        def.body(db).refs.iter().filter_map(|(id, _)| index.position(def.target(db, id)?));
    let is_free = used.all(|at| at < to || at == from);
    (is_free && index.structure.block_of(to)?.contains(&from)).then_some(())?;

    let (own, other) = (def.text(db), user.text(db));
    let at = user.start(db) + TextSize::of(&**other) - TextSize::of(other.trim_start());
    let gap = format!("{}{}", line_end(text), margin(text, at));
    let end = def.start(db) + TextSize::of(own.trim_end());
    let start = TextSize::of(text[..(end - TextSize::of(own.trim())).into()].trim_end());
    let edits =
        vec![insert(at, format!("{}{gap}", own.trim())), replace(TextRange::new(start, end), "")];
    let title = format!("Move `{}` above `{}`", def.name(db), user.name(db));
    Some(Assist::fix(title, file, edits))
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
    fn what_the_help_says_is_done() {
        check(
            "Rename",
            &ml(r#"d = directory { ‸info is "i" :: file; b is $info$ :: file }"#),
            expect![[r#"
                Rename to `info_` (QuickFix, preferred, resolves ocaml-compat)
                [%%forest {|
                d = directory { info_ is "i" :: file; b is $info_$ :: file }
                |}]
            "#]],
        );
        check(
            "Extract",
            &ml(r#"d = directory { a is "a" :: ‸directory { b is "b" :: file } }"#),
            expect![[r#"
                Extract as the spec `a` (QuickFix, preferred, resolves ocaml-compat)
                [%%forest {|
                a = directory { b is "b" :: file }

                d = directory { a is "a" :: a }
                |}]
            "#]],
        );
        check(
            "Move",
            &ml("  d = ‸e option\n  (* Doc. *)\n  e = file\n  f = link"),
            expect![[r#"
            Move `e` above `d` (QuickFix, preferred, resolves ocaml-compat)
            [%%forest {|
              (* Doc. *)
              e = file
              d = e option
              f = link
            |}]
        "#]],
        );
        refused("Move", &ml("d = ‸e option\nf = link\ne = f"));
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
