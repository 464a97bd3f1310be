//! From a generated name in host code, such as `x_load` or `x_rep`, to the definition `x`.

use analysis::names::Spot;
use analysis::{Database, File, Item, Status, TextRange, TextSize};
use syntax::outline::ItemKind;
use syntax::{Region, SyntaxKind as K, parse_item};

use super::significant_tokens;

/// The word at `offset`, and the spec or PADS type that generates it.
pub(super) fn generator_at(
    db: &Database,
    file: File,
    offset: TextSize,
) -> Option<(TextRange, Item)> {
    let code = host_code_at(db, file, offset)?;
    let root = parse_item(&file.text(db)[code], ItemKind::Stray, Region::Host).root();
    let tokens = significant_tokens(&root);
    let at = tokens.iter().position(|token| {
        token.kind() == K::Ident && token.text_range().contains_inclusive(offset - code.start())
    })?;
    let qualifiers = tokens[..at].rchunks_exact(2);
    let qualifiers =
        qualifiers.take_while(|two| two[0].kind() == K::UpperIdent && two[1].kind() == K::Dot);
    let mut path: Vec<&str> = qualifiers.map(|two| two[0].text()).collect();
    path.reverse();
    // A field or a labelled argument is no generated name, nor is one that is bound here.
    let before = tokens[..at - 2 * path.len()].last().map_or("", |token| token.text());
    (!matches!(before, "." | "~" | "?" | "let" | "rec" | "and" | "fun")).then_some(())?;

    let position = file.placement(db).ranges.partition_point(|item| item.end() < offset);
    let spot = Spot::before(file, position).in_module(db, &path, |it| sibling(db, file, it))?;
    let word = tokens[at].text();
    let item = spot.value(db, word).item().or_else(|| spot.type_name(db, word).item())?;
    (item.header(db).region != Region::Host).then(|| (tokens[at].text_range() + code.start(), item))
}

/// The text between the blocks before and after `offset`, unless that is in one.
fn host_code_at(db: &Database, file: File, offset: TextSize) -> Option<TextRange> {
    file.dialect(db).generates_host_names().then_some(())?;
    let blocks = &file.placement(db).blocks;
    let (before, after) = blocks.split_at(blocks.partition_point(|it| it.range.end() <= offset));
    let start = before.last().map_or(TextSize::new(0), |it| it.range.end());
    let end = after.first().map_or(TextSize::of(&**file.text(db)), |it| it.range.start());
    (offset <= end).then(|| TextRange::new(start, end))
}

fn sibling(db: &Database, file: File, module: &str) -> Option<File> {
    let small = module.get(..1)?.to_ascii_lowercase() + &module[1..];
    let files = [&*small, module].map(|stem| db.file(&db.path_beside(file, &format!("{stem}.ml"))));
    files.into_iter().flatten().find(|it| *it.status(db) == Status::Present)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::navigation::definition;
    use crate::tests::at_each_cursor;

    #[test]
    fn a_generated_name_leads_to_its_block() {
        let text = r#"
//- main.ml
let early = ‸d_load
[%%pads {| ptype row = Pint |}]
[%%forest {| d = file |}]
module Inner = struct [%%forest {| d = link |}] end
module O = Other
let f (x : ‸d_rep) = ‸d_new "." (* ‸d_load *) "‸d_load" x.‸d_md ‸row_to_string
let () = Inner.‸d_cost; Other.‸e_load; O.‸e_manifest; List.‸d_load
let d_load = 1
let g = ‸d_load
//- other.ml
[%%forest {| e = file |}]
"#;
        let drawn = at_each_cursor(text, |fixture, file, offset| {
            let Some(found) = definition(&fixture.db, file, offset) else {
                return "nothing\n".into();
            };
            fixture.draw(found.targets[0].name, '^', &file.text(&fixture.db)[found.origin])
        });
        expect![[r#"
            nothing
              [%%forest {| d = file |}]
                           ^ d_rep
              [%%forest {| d = file |}]
                           ^ d_new
            nothing
            nothing
            nothing
              [%%pads {| ptype row = Pint |}]
                               ^^^ row_to_string
              module Inner = struct [%%forest {| d = link |}] end
                                                 ^ d_cost
              other.ml: [%%forest {| e = file |}]
                                     ^ e_load
              other.ml: [%%forest {| e = file |}]
                                     ^ e_manifest
            nothing
            nothing
        "#]]
        .assert_eq(&drawn);
    }
}
