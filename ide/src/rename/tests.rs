mod data;
mod refusals;

use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;
use crate::tests::at_each_cursor;

/// Renames to each of `names` in turn, and shows the lines that change or the refusal.
fn check(text: &str, names: &str, expect: Expect) {
    let Fixture { db, files, cursor } = Fixture::new(text);
    let (file, offset) = cursor.unwrap();
    let mut drawn = String::new();
    for name in names.split(' ') {
        match rename(&db, file, offset, name) {
            Err(reason) => drawn += &format!("{name}: {reason}\n"),
            Ok(edits) => drawn.extend(files.iter().map(|&file| changed_lines(&db, file, &edits))),
        }
    }
    expect.assert_eq(&drawn);
}

fn changed_lines(db: &Db, file: File, edits: &[(File, Edit)]) -> String {
    let own: Vec<&Edit> = edits.iter().filter(|it| it.0 == file).map(|it| &it.1).collect();
    assert!(own.is_sorted_by(|a, b| a.range.end() <= b.range.start()));
    let mut text = file.text(db).to_string();
    for edit in own.into_iter().rev() {
        text.replace_range(std::ops::Range::<usize>::from(edit.range), &format!("«{}»", edit.text));
    }
    let changed = text.lines().filter(|line| line.contains('«'));
    changed.map(|line| format!("{}: {}\n", file.name(db), line.trim())).collect()
}

#[test]
fn prepare_gives_the_bare_name_or_the_reason() {
    let text = r#"
//- main.ml
let host = "x"
let other = ‸host
[%%skin {| h = ‸x(_) |}]
[%%forest {|
  d = directory { n is ‸file; a is ‸host :: file where $‸lines ‸this = n_m‸d$ }
|}]
"#;
    expect![[r#"
        nothing
        this skin is applied to no spec that has a field `x` here
        nothing
        `host` is defined in host OCaml, at main.ml:1; rename it with OCaml's tools
        `lines` is not defined in these sources, so it cannot be renamed
        `this` is built into `where`, so it cannot be renamed
            d = directory { n is file; a is host :: file where $lines this = n_md$ }
                                                                             ^ n
    "#]]
    .assert_eq(&at_each_cursor(text, |fixture, file, offset| {
        match prepare(&fixture.db, file, offset) {
            Ok(Some(it)) => fixture.draw(FileRange { file, range: it.range }, '^', &it.name),
            Ok(None) => "nothing\n".into(),
            Err(reason) => format!("{reason}\n"),
        }
    }));
}

#[test]
fn a_spec_with_its_types_and_uses_in_other_files() {
    check(
        r#"
//- main.forest
import "lazy.skin"
‸d = dir { sub is "sub" :: d option }
let f = $fun (r : d_rep) (m : d_md list) -> r$
skin d = _
//- lazy.skin
import "main.forest"
h = <>|typeof d
//- unrelated.forest
d = file
"#,
        "tree",
        expect![[r#"
            main.forest: «tree» = dir { sub is "sub" :: «tree» option }
            main.forest: let f = $fun (r : «tree»_rep) (m : «tree»_md list) -> r$
            lazy.skin: h = <>|typeof «tree»
        "#]],
    );
}

#[test]
fn skins_pads_types_layouts_and_helpers() {
    let skins = "//- a.forest\nimport \"b.skin\"\nd = file @ ‸all\n//- b.skin\nall = <>; map(all)";
    check(
        skins,
        "lazy",
        expect![[r#"
        a.forest: d = file @ «lazy»
        b.skin: «lazy» = <>; map(«lazy»)
    "#]],
    );
    let pads = "ptype ‸row = Pint\nptype rows = row Plist(\",\", EOF)\nd = pads row @ (<>|row)";
    check(
        pads,
        "line",
        expect![[r#"
        main.forest: ptype «line» = Pint
        main.forest: ptype rows = «line» Plist(",", EOF)
        main.forest: d = pads «line» @ (<>|«line»)
    "#]],
    );
    let layouts = "//- a.forest\nimport \"h.layout\"\nd = binary ‸W\n//- h.layout\nW = U8;\nstruct H { n : W }";
    check(
        layouts,
        "Word",
        expect![[r#"
        a.forest: d = binary «Word»
        h.layout: «Word» = U8;
        h.layout: struct H { n : «Word» }
    "#]],
    );
    check(
        "let rec ‸f n = $f n$\nd = $f 1$ :: file\ne = f :: file",
        "name",
        expect![[r#"
        main.forest: let rec «name» n = $«name» n$
        main.forest: d = $«name» 1$ :: file
        main.forest: e = «name» :: file
    "#]],
    );
}

#[test]
fn a_field_reaches_expressions_and_skins() {
    check(
        r#"
//- main.forest
import "lazy.skin"
d = dir {
  ‸index is "index" :: file;
  data is [f :: file | f <- $lines index$, $index_md.num_errors = 0$];
  inner is dir { index is file; x is index :: file }
}
e = d @ h
half = d @ index(
//- lazy.skin
h = index(<>); inner(index(<>)); (data(_) + index(~))
"#,
        "toc",
        expect![[r#"
            main.forest: «toc» is "index" :: file;
            main.forest: data is [f :: file | f <- $lines «toc»$, $«toc»_md.num_errors = 0$];
            main.forest: half = d @ «toc»(
            lazy.skin: h = «toc»(<>); inner(index(<>)); (data(_) + «toc»(~))
        "#]],
    );
}

#[test]
fn variables_with_their_attributes_and_puns() {
    check(
        "d = [‸f :: file | f <- $[]$, $f_att.size > 0$]",
        "name",
        expect![[r#"
        main.forest: d = [«name» :: file | «name» <- $[]$, $«name»_att.size > 0$]
    "#]],
    );
    check(
        "let g = $function { size; _ }, 1 | { size = size }, _ -> ‸size$",
        "n",
        expect![[r#"
        main.forest: let g = $function { «size = n»; _ }, 1 | { size = «n» }, _ -> «n»$
    "#]],
    );
    check(
        "ptype r = [‸x : Pint | $x > x_md.pads_num_errors$]",
        "n",
        expect![[r#"
        main.forest: ptype r = [«n» : Pint | $«n» > «n»_md.pads_num_errors$]
    "#]],
    );
}

#[test]
fn a_field_reaches_record_accesses_and_patterns() {
    check(
        r#"
d = dir { ‸index is file; size is file }
other = dir { index is file }
let first = $fun ({ index; _ } : d_rep) -> index$
let second = $fun (r : d_rep) -> match r with { index = i; _ } -> i$
all = dir { a is d; b is other; c is $a.index ^ b.index$ :: file where $a_md.data.index_md.num_errors = 0$ }
"#,
        "toc",
        expect![[r#"
            main.forest: d = dir { «toc» is file; size is file }
            main.forest: let first = $fun ({ «toc = index»; _ } : d_rep) -> index$
            main.forest: let second = $fun (r : d_rep) -> match r with { «toc» = i; _ } -> i$
            main.forest: all = dir { a is d; b is other; c is $a.«toc» ^ b.index$ :: file where $a_md.data.«toc»_md.num_errors = 0$ }
        "#]],
    );
}

#[test]
fn fields_of_pads_records_and_structs_and_constructors() {
    let pads = "ptype r = { ‸n : Pint; m : [x : Pint | $x < n$] }\nd = pads r where $this.n > 0$";
    check(
        pads,
        "count",
        expect![[r#"
        main.forest: ptype r = { «count» : Pint; m : [x : Pint | $x < «count»$] }
        main.forest: d = pads r where $this.«count» > 0$
    "#]],
    );
    let layout = "//- a.forest\nimport \"h.layout\"\nd = binary H where $this.‸n > 0$\n//- h.layout\nstruct H { n : U8 }";
    check(
        layout,
        "Count",
        expect![[r#"
        a.forest: d = binary H where $this.«Count» > 0$
        h.layout: struct H { «Count» : U8 }
    "#]],
    );
    let datatype = "pdatatype v = ‸A of Pint | B of Pint\nd = pads v where $match this with A n -> this = A 1 | B _ -> true$";
    check(
        datatype,
        "Whole B whole",
        expect![[r#"
        main.forest: pdatatype v = «Whole» of Pint | B of Pint
        main.forest: d = pads v where $match this with «Whole» n -> this = «Whole» 1 | B _ -> true$
        B: the name is taken by the constructor `B` at main.forest:1
        whole: `whole` cannot name a constructor: start with a capital, and go on with letters, digits or `_`
    "#]],
    );
}
