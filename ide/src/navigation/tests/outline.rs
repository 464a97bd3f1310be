//! Symbols, folds, selections and links.

use super::*;

fn check_symbols(text: &str, expect: Expect) {
    fn draw(symbols: &[DocumentSymbol], indent: &str) -> String {
        let line = |it: &DocumentSymbol| {
            let children = draw(&it.children, &format!("{indent}  "));
            format!("{indent}{:?} {}: {}\n{children}", it.kind, it.name, it.detail)
        };
        symbols.iter().map(line).collect()
    }
    let Fixture { db, files, .. } = Fixture::new(text);
    let symbols = files.iter().map(|&file| draw(&document_symbols(&db, file), ""));
    expect.assert_eq(&symbols.collect::<String>());
}

#[test]
fn document_symbols_nest() {
    check_symbols(
        r#"
//- main.forest
import "h.layout"
d = dir {
  index is "index.txt" :: file; (* why *)
  subs is [dir { inner is link } | f <- $lines index$]
}
skin h = {_, [<>]}
let twice x = $x ^ x$
ptype row = { n : Pint; ","; Pint }
pdatatype v = A of { m : Pint } | B of Pfloat
half = dir { x is
skin
//- h.layout
W = U8;
struct H { n : W }
//- m.ml
let host = 1
[%%forest {| a = file |}]
"#,
        expect![[r#"
            Spec d: dir { index is "index.txt" :: file; subs is [dir { inner is …
              Field index: "index.txt" :: file
              Field subs: [dir { inner is link } | f <- $lines index$]
                Field inner: link
            Skin h: {_, [<>]}
            Helper twice: x = $x ^ x$
            PadsType row: { n : Pint; ","; Pint }
              Field n: Pint
            PadsDatatype v: A of { m : Pint } | B of Pfloat
              Constructor A: { m : Pint }
                Field m: Pint
              Constructor B: Pfloat
            Spec half: dir { x is skin
              Field x: skin
            LayoutAlias W: U8
            LayoutStruct H: { n : W }
              Field n: W
            Spec a: file
        "#]],
    );
}

#[test]
fn workspace_symbols_are_fuzzy_ranked_and_capped() {
    let mut fixture = Fixture::new(
        "subBasin = dir { sub is file }\nsoupBowl = file\nother = file\n//- b.skin\nallSubs = _\nsub = _",
    );
    let draw = |it: WorkspaceSymbol| {
        let label = format!("{:?} {}", it.kind, it.container.unwrap_or_default());
        flush_left(&fixture.draw(it.location, '^', &label))
    };
    let drawn: String = workspace_symbols(&fixture.db, "SUB").into_iter().map(draw).collect();
    expect![[r#"
          b.skin: sub = _
                  ^^^ Skin
          subBasin = dir { sub is file }
                           ^^^ Field subBasin
          subBasin = dir { sub is file }
          ^^^^^^^^ Spec
          b.skin: allSubs = _
                  ^^^^^^^ Skin
          soupBowl = file
          ^^^^^^^^ Spec
    "#]]
    .assert_eq(&drawn);
    fixture.set("many.forest", &(0..300).map(|n| format!("s{n} = file\n")).collect::<String>());
    assert_eq!(workspace_symbols(&fixture.db, "").len(), MAX_WORKSPACE_SYMBOLS);
}

#[test]
fn folds() {
    let Fixture { db, files, .. } = Fixture::new(
        r#"
//- main.forest
import "a.skin"
import "b.skin"
(* one *)
(* two *)
d = dir {
  a is file; (* trailing *)
  (* leading *)
  b is [ file
       | f <- $[]$ ]
}
one = file
//- m.ml
let host =
  1
[%%forest {|
  a = directory {
    x is file }
|}]
"#,
    );
    let mut drawn = String::new();
    for file in files {
        let line = |at: TextSize| file.text(&db)[..at.into()].matches('\n').count() + 1;
        for Fold { range, kind } in folding_ranges(&db, file) {
            let (first, last) = (line(range.start()), line(range.end()));
            drawn += &format!("{} {first}-{last} {kind:?}\n", file.name(&db));
        }
    }
    expect![[r#"
        main.forest 1-2 Imports
        main.forest 3-4 Comment
        main.forest 5-10 Code
        main.forest 8-9 Code
        m.ml 3-6 Code
        m.ml 4-5 Code
    "#]]
    .assert_eq(&drawn);
}

#[test]
fn the_selection_grows_by_syntax() {
    let text = "//- a.forest\n(* doc *) d = dir { x is \"a‸b\" :: file } e = link\n\
                //- m.ml\nlet ‸x = 1 [%%skin {| h = [_; ‸<>] |}]";
    expect![[r#"
        «ab»
        «"ab"»
        «"ab" :: file»
        «x is "ab" :: file»
        «dir { x is "ab" :: file }»
        «d = dir { x is "ab" :: file }»
        «(* doc *) d = dir { x is "ab" :: file }»
        «(* doc *) d = dir { x is "ab" :: file } e = link»
        --
        --
        «<»
        «<>»
        «_; <>»
        «[_; <>]»
        «h = [_; <>]»
        « h = [_; <>]»
        «[%%skin {| h = [_; <>] |}]»
        --
    "#]]
    .assert_eq(&at_each_cursor(text, |fixture, file, offset| {
        let ranges = selection_ranges(&fixture.db, file, offset).into_iter();
        let texts = ranges.map(|range| format!("«{}»\n", file.text(&fixture.db)[range].trim_end()));
        texts.collect::<String>() + "--\n"
    }));
}

#[test]
fn links_on_imports_and_filestores() {
    let fixture = Fixture::new(
        r#"
//- specs/main.forest
import "../lazy.skin"
import "gone.skin"
(* filestore: ../my store *)
(* A note on the filestore: none. *)
d = file
//- lazy.skin
"#,
    );
    let file = fixture.files[0];
    let draw = |link: Link| {
        let label = format!("{:?} {}", link.kind, link.path.display()).replace('\\', "/");
        flush_left(&fixture.draw(FileRange { file, range: link.range }, '^', &label))
    };
    expect![[r#"
          import "../lazy.skin"
                  ^^^^^^^^^^^^ Import /lazy.skin
          (* filestore: ../my store *)
                        ^^^^^^^^^^^ Filestore /my store
    "#]]
    .assert_eq(&links(&fixture.db, file).into_iter().map(draw).collect::<String>());
}

#[test]
fn data_types_and_lets_are_symbols() {
    check_symbols(
        "type row = { id \"ID\" : string; at : { x : int } }\ntype v = N of int | S of string\nd(n) = dir { let m = $n$; t is m :: csv { a : int } }",
        expect![[r#"
            DataType row: { id "ID" : string; at : { x : int } }
              Field id: "ID" : string
              Field at: { x : int }
                Field x: int
            DataVariants v: N of int | S of string
              Constructor N: int
              Constructor S: string
            Spec d: (n) = dir { let m = $n$; t is m :: csv { a : int } }
              Variable m: $n$
              Field t: m :: csv { a : int }
                Field a: int
        "#]],
    );
}
