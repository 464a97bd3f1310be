//! Renames that are refused, beside the nearest ones that are not.

use super::*;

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
            map: `map` would not be read as this name at main.forest:1; choose another name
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

#[test]
fn a_field_that_other_code_relies_on_without_naming_it() {
    let twins = "ptype a = { ‸n : Pint }\nptype b = { n : Pint }\nd = dir { x is pads a; y is pads b where $this = x$ }";
    check(
        twins,
        "m",
        expect![[r#"
        m: it would break the code at main.forest:3: `=` expects `b_rep` here, but this has type `a_rep`
    "#]],
    );
    let unapplied = "d = dir { ‸a is file; b is file }\nskin h = a(<>)|typeof d";
    check(
        unapplied,
        "z",
        expect![[r#"
        z: it would break the code at main.forest:2: no spec can fit `h`
    "#]],
    );
}

#[test]
fn an_interface_counts_as_host_code() {
    let read =
        |path: &Path| path.ends_with("m.mli").then(|| "type d_rep =\n  { a : string }".into());
    let outcomes = ["‸d = directory { a is file }", "d = directory { ‸a is file }", "‸e = file"]
        .map(|specs| {
            let Fixture { db, cursor, .. } =
                Fixture::new(&format!("//- m.ml\n[%%forest {{| {specs} |}}]"));
            let (file, offset) = cursor.unwrap();
            rename_beside(&db, file, offset, "z", &read).err().unwrap_or("renamed".into())
        });
    expect![[r#"
        the OCaml code at m.mli:1 uses `d_rep`, and would be left with the old name
        the OCaml code at m.mli:2 uses `a`, and would be left with the old name
        renamed"#]]
    .assert_eq(&outcomes.join("\n"));
}
