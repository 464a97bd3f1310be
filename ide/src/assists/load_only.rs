//! The editor action "Load only this field".

use analysis::hir::{BinderKind, Body, Namespace, Part, Spec, SpecId};
use analysis::solve::load_only::{fresh_name, load_only, suffix};
use analysis::{Db, File, FileKind, TextRange, TextSize};
use syntax::Edit;
use syntax::format::line_end;

use crate::sites::sites_at;

/// The title, and edits that add a skin and a skinned spec after the definition at `offset`.
pub fn load_only_assist(db: &Db, file: File, offset: TextSize) -> Option<(String, Vec<Edit>)> {
    let sites = sites_at(db, file, offset);
    let item = sites.first()?.0.item;
    let body = item.body(db);
    let field = sites.iter().find_map(|(site, _)| match site.part {
        Part::Binder(id) if let BinderKind::Field(spec) = body.binders[id].kind => Some(spec),
        Part::Spec(spec) => Some(spec),
        _ => None,
    })?;
    let need = field_path(body, field)?;
    let skin = load_only(db, file, item, &[&need], None).ok().filter(|skin| skin.has_effect)?;

    let (text, spec) = (file.text(db), item.name(db));
    let skinned = fresh_name(db, file, Namespace::Spec, &format!("{spec}Only{}", suffix(&[&need])));
    let application = format!("{skinned} = {spec} @ {}", skin.name);
    let insert = |at, new: String| Edit {
        range: TextRange::empty(at),
        text: new.replace('\n', line_end(text)),
    };
    let end = item.start(db) + TextSize::of(item.text(db).trim_end());
    let edits = match file.kind(db) {
        FileKind::Ocaml => {
            let block = file
                .placement(db)
                .blocks
                .iter()
                .find(|it| it.closed && it.content.contains_inclusive(end))?;
            let outer = indentation(text, block.range.start());
            let inner = indentation(text, item.site(Part::Name).locate(db).range.start());
            let source = (skin.source(FileKind::Ocaml) + "\n").replace('\n', &format!("\n{outer}"));
            vec![
                insert(block.range.start(), source),
                insert(end, format!("\n\n{inner}{application}")),
            ]
        }
        kind => vec![insert(end, format!("\n\n{}{application}", skin.source(kind)))],
    };
    Some(("Load only this field".into(), edits))
}

/// The white space that starts the line at `offset`.
fn indentation(text: &str, offset: TextSize) -> &str {
    let before = &text[..offset.into()];
    let line = &before[before.rfind(['\n', '\r']).map_or(0, |at| at + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The names of the fields that hold `spec`, outermost first, with `.` between them.
fn field_path(body: &Body, mut spec: SpecId) -> Option<String> {
    let mut names = Vec::new();
    // A spec comes after the specs inside it.
    for (id, outer) in body.specs.iter() {
        let holds = match outer {
            Spec::Dir(directory) => {
                let field = directory.fields.iter().find(|(_, inner)| *inner == spec);
                names.extend(field.map(|(binder, _)| body.binders[*binder].name.as_str()));
                field.is_some()
            }
            other => other.children().contains(&spec),
        };
        spec = if holds { id } else { spec };
    }
    names.reverse();
    (!names.is_empty()).then(|| names.join("."))
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;
    use expect_test::{Expect, expect};

    use super::*;

    fn check_assist(text: &str, expect: Expect) {
        let mut fixture = Fixture::new(text);
        let (file, offset) = fixture.cursor.unwrap();
        let Some((_, edits)) = load_only_assist(&fixture.db, file, offset) else {
            return expect.assert_eq("nothing");
        };
        let edited = syntax::format::apply(file.text(&fixture.db), &edits);
        fixture.set(&file.name(&fixture.db), &edited);
        assert_eq!(fixture.diagnostics(), []);
        expect.assert_eq(&edited.replace("\r\n", "␍\n"));
    }

    #[test]
    fn the_action_adds_a_skin_and_a_spec() {
        check_assist(
            "d = dir { a is \"a\" :: file; b is \"b\" :: dir { ‸c is a :: file; e is \"e\" :: file } } (* d *)\r\n\r\n(* Taken. *)\r\nskin onlyBC = <>\r\n",
            expect![[r#"
                d = dir { a is "a" :: file; b is "b" :: dir { c is a :: file; e is "e" :: file } } (* d *)␍
                ␍
                skin onlyBC2 = b(e(<>))␍
                dOnlyBC = d @ onlyBC2␍
                ␍
                (* Taken. *)␍
                skin onlyBC = <>␍
            "#]],
        );
        check_assist(
            "//- main.ml\nlet x = 1\n[%%forest {|\n  d = directory { a is \"a\" :: fi‸le; b is \"b\" :: file }\n|}]\n",
            expect![[r#"
                let x = 1
                [%%skin {|
                  onlyA = b(<>)
                |}]

                [%%forest {|
                  d = directory { a is "a" :: file; b is "b" :: file }

                  dOnlyA = d @ onlyA
                |}]
            "#]],
        );
        check_assist("d = dir { a is \"a\" :: file; ‸b is a :: file }", expect!["nothing"]);
        check_assist("‸d = dir { a is \"a\" :: file; b is \"b\" :: file }", expect!["nothing"]);
    }
}
