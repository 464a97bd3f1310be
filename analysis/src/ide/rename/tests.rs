use expect_test::{Expect, expect};

use super::*;
use crate::fixture::Fixture;
use crate::ide::tests::at_each_cursor;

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

#[test]
fn invalid_reserved_and_taken_names_are_refused() {
    check(
        "‸a = file\nb = link",
        "B 1a a-b é _  file b",
        expect![[r#"
            B: `B` cannot name a spec: start with a small letter or `_`, and go on with letters, digits or `_`
            1a: `1a` cannot name a spec: start with a small letter or `_`, and go on with letters, digits or `_`
            a-b: `a-b` cannot name a spec: start with a small letter or `_`, and go on with letters, digits or `_`
            é: `é` cannot name a spec: start with a small letter or `_`, and go on with letters, digits or `_`
            _: `_` cannot name a spec: start with a small letter or `_`, and go on with letters, digits or `_`
            : a spec needs a name
            file: `file` is a keyword, so it cannot name a spec
            b: the name is taken by the spec `b` at main.forest:2
        "#]],
    );
    check(
        "d = dir { ‸x is file; y is link }",
        "y match type",
        expect![[r#"
        y: the name is taken by the field `y` at main.forest:1
        match: `match` is a keyword, so it cannot name a field
        main.forest: d = dir { «type» is file; y is link }
    "#]],
    );
    check(
        "//- m.ml\n[%%forest {| d = directory { ‸x is file } |}]",
        "type p",
        expect![[r#"
        type: `type` is a keyword, so it cannot name a field
        p: `p` is a keyword, so it cannot name a field
    "#]],
    );
    check(
        "//- h.layout\n‸W = U8;\nstruct H { n : W }",
        "U16Le H",
        expect![[r#"
        U16Le: `U16Le` is a built-in layout
        H: the name is taken by the layout `H` at h.layout:2
    "#]],
    );
    check(
        "d = dir { ‸x is file } @ x(<>)",
        "map",
        expect![[r#"
        map: `map` would be read as a keyword at main.forest:1; choose another name
    "#]],
    );
    check(
        "let f = $fun (‸a, b) -> 1$",
        "b",
        expect![[r#"
        b: the pattern at main.forest:1 would bind `b` twice
    "#]],
    );
    check(
        "d = ‸file",
        "b",
        expect![[r#"
        b: there is no name here to rename
    "#]],
    );
}

#[test]
fn capture_is_refused_in_both_directions() {
    check(
        r#"
let helper = $""$
d = dir {
  outer is file;
  inner is dir {
    ‸x is file;
    a is [file | f <- $lines (x ^ helper)$, $x = "" && outer_md.num_errors = 0$] where $x = ""$
  }
}
"#,
        "f f_att this outer outer_md lines helper",
        expect![[r#"
            f: `f` at main.forest:6 would be captured by the variable `f` at main.forest:6
            f_att: `f_att` at main.forest:6 would be captured by the variable `f` at main.forest:6
            this: `this` at main.forest:6 would be captured by the variable `this` at main.forest:6
            outer: the renamed field would capture `outer_md` at main.forest:6, which means the field `outer` at main.forest:3
            outer_md: the renamed field would capture `outer_md` at main.forest:6, which means the field `outer` at main.forest:3
            lines: the renamed field would capture `lines` at main.forest:6, which is the prelude's
            helper: the renamed field would capture `helper` at main.forest:6, which means the helper `helper` at main.forest:1
        "#]],
    );
    check(
        "let ‸f x = $x$\nlet g = $not true$",
        "not",
        expect![[r#"
        not: the renamed helper would capture `not` at main.forest:2, which is the prelude's
    "#]],
    );
    check(
        "d = dir { ‸x is file } @ (y(<>) + _)",
        "y",
        expect![[r#"
        y: the renamed field would capture `y` at main.forest:1
    "#]],
    );
}

#[test]
fn importers_are_protected() {
    let text = r#"
//- a.skin
‸h = _
//- b.skin
theirs = _
//- main.forest
import "a.skin"
import "b.skin"
skin own = _
d = file @ h
"#;
    check(
        text,
        "theirs own",
        expect![[r#"
        theirs: `theirs` at main.forest:4 would be ambiguous: `a.skin` and `b.skin` would each define it
        own: `own` at main.forest:4 would be captured by the skin `own` at main.forest:3
    "#]],
    );
    let ambiguous = text.replace("theirs", "h");
    check(
        &ambiguous,
        "settled",
        expect![[r#"
        a.skin: «settled» = _
    "#]],
    );
    check(
        &ambiguous.replace('‸', "").replace("@ h", "@ ‸h"),
        "settled",
        expect![[r#"
        settled: `h` is ambiguous: `a.skin` and `b.skin` each define it; rename it at one of its definitions
    "#]],
    );
}

#[test]
fn a_shared_skin_is_refused() {
    let text = "skin h = x(<>)\na = dir { ‸x is file } @ h\nb = dir { x is link } @ h";
    check(
        text,
        "y",
        expect![[r#"
        y: the skin that selects `x` at main.forest:1 is shared by `a` and `b`, which each have that field; give each its own skin first
    "#]],
    );
    let tested = "skin h = x(<>)|typeof a + x(~)|typeof b\n\
                  a = dir { ‸x is file }\nb = dir { x is link }\nc = a @ h\ne = b @ h";
    check(
        tested,
        "y",
        expect![[r#"
        main.forest: skin h = «y»(<>)|typeof a + x(~)|typeof b
        main.forest: a = dir { «y» is file }
    "#]],
    );
    let alike = "a = dir { ‸x is file }\nb = dir { x is file } @ (<>|typeof a + _)";
    check(
        alike,
        "y",
        expect![[r#"
        y: the skin in `b` at main.forest:2 tests the names of fields, and would fit differently
    "#]],
    );
}

#[test]
fn host_code_is_never_left_with_the_old_name() {
    let block = "//- specs.ml\n[%%forest {| d = directory { index is file } |}]\n";
    let (spec, field) = (block.replace("d =", "‸d ="), block.replace("index", "‸index"));
    let harmless = "let index d = String.index \"d_load r.index\" 'x' (* d_rep *)";
    check(
        &format!("{spec}{harmless}"),
        "e",
        expect![[r#"
        specs.ml: [%%forest {| «e» = directory { index is file } |}]
    "#]],
    );
    check(
        &format!("{field}{harmless}"),
        "e",
        expect![[r#"
        specs.ml: [%%forest {| d = directory { «e» is file } |}]
    "#]],
    );
    check(
        &format!("{spec};; d_load \".\""),
        "e",
        expect![[r#"
        e: the OCaml code at specs.ml:2 uses `d_load`, and would be left with the old name
    "#]],
    );
    check(
        &format!("{spec}//- user.ml\nlet f (x : Specs.d_rep) = x"),
        "e",
        expect![[r#"
        e: the OCaml code at user.ml:1 uses `d_rep`, and would be left with the old name
    "#]],
    );
    check(
        &format!("{field}//- user.ml\nopen Specs\nlet f r = r.index_md"),
        "e",
        expect![[r#"
        e: the OCaml code at user.ml:2 uses `index_md`, and would be left with the old name
    "#]],
    );
    check(
        &format!("{field}let f r = {{ r with index = \"\" }}"),
        "e",
        expect![[r#"
        e: the OCaml code at specs.ml:2 uses `index`, and would be left with the old name
    "#]],
    );
    check(
        &format!("{field}let f r = r.Specs.index"),
        "e",
        expect![[r#"
        e: the OCaml code at specs.ml:2 uses `index`, and would be left with the old name
    "#]],
    );
    check(
        &format!("{field}let f md = md.data"),
        "data",
        expect![[r#"
        data: the OCaml code at specs.ml:2 uses `data`, which the new name could capture
    "#]],
    );
    let datatype = "//- m.ml\n[%%pads {| pdatatype v = ‸A of Pint |}]\nlet a = A 1";
    check(
        datatype,
        "B",
        expect![[r#"
        B: the OCaml code at m.ml:2 uses `A`, and would be left with the old name
    "#]],
    );
}

#[test]
fn opaque_code_is_edited_only_where_that_is_certain() {
    let with = |code: &str| {
        format!(
            "//- m.ml\n[%%forest {{| d = directory {{ ‸f is file; a is ${code}$ :: file }} |}}]"
        )
    };
    check(
        &with("List.map ~f:(fun x -> x) f"),
        "g x",
        expect![[r#"
        m.ml: [%%forest {| d = directory { «g» is file; a is $List.map ~f:(fun x -> x) «g»$ :: file } |}]
        x: the renamed field would capture `x` at m.ml:1
    "#]],
    );
    check(
        &with("List.map ~f:(fun f -> f) f"),
        "g",
        expect![[r#"
        g: the OCaml code at m.ml:1 uses `f` in a way that cannot be renamed safely
    "#]],
    );
    check(
        &with("List.map ~f []"),
        "g",
        expect![[r#"
        g: the OCaml code at m.ml:1 uses `f` in a way that cannot be renamed safely
    "#]],
    );
    check(
        &with("try (get ()).f with _ -> \"\""),
        "g",
        expect![[r#"
        g: the OCaml code at m.ml:1 uses `f` in a way that cannot be renamed safely
    "#]],
    );
    check(
        &with("(get ()).f"),
        "g",
        expect![[r#"
        g: the type that `f` at m.ml:1 belongs to is not known; annotate it first
    "#]],
    );
    check(
        &with("d_load \".\"").replace('‸', "").replace("d =", "‸d ="),
        "g",
        expect![[r#"
        g: the OCaml code at m.ml:1 uses `d_load` in a way that cannot be renamed safely
    "#]],
    );
}

#[test]
fn a_use_that_a_syntax_error_hides_is_not_left_behind() {
    check(
        "‸a = file\nb = dir { x is link ) a }",
        "c",
        expect![[r#"
        c: `a` at main.forest:2 follows a syntax error; mend that first
    "#]],
    );
}
