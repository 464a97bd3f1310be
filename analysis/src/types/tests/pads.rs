//! The types of PADS declarations, and the checks on them.

use expect_test::expect;

use super::{codes, is_fine};
use crate::fixture::{Fixture, check_diagnostics as check};
use crate::types::pads_declarations;

#[test]
fn every_construct_has_a_rep_and_an_md() {
    let Fixture { db, files, .. } = Fixture::new(
        r#"
ptype bar = "|" * ' '
ptype pair = Pint * bar * $RE "a+"$ * (Pfloat * Pint)
ptype one = "(" * [n : Pint | $n > 0$] * ")"
ptype row = { "@"; name : Pstring(","); all : pair Plist(",", EOF); inner : { n : Pint } }
ptype nothing = { Pint; "x" }
pdatatype short = A of Pint | B of Pint * short
pdatatype long = Something of row | Another_thing of pair Plist(",", 2) | The_last_thing of { x : Pfloat }
"#,
    );
    let text = |&item| pads_declarations(&db, item, 100).unwrap().text + "\n";
    expect![[r#"
        type bar_rep = unit
        type bar_md = unit pads_md
        type pair_rep = int * string * (float * int)
        type pair_md = (unit pads_md * unit pads_md * (unit pads_md * unit pads_md) pads_md) pads_md
        type one_rep = int
        type one_md = unit pads_md
        type row_rep = { name : string; all : pair_rep list; inner : { n : int } }
        type row_md = {
          name_md : unit pads_md;
          all_md : pair_md list pads_md;
          inner_md : { n_md : unit pads_md } pads_md;
        } pads_md
        type nothing_rep = unit
        type nothing_md = unit pads_md
        type short_rep = A of int | B of (int * short_rep)
        type short_md = (
          | A_md of unit pads_md
          | B_md of (unit pads_md * short_md) pads_md) pads_md
        type long_rep =
          | Something of row_rep
          | Another_thing of pair_rep list
          | The_last_thing of { x : float }
        type long_md = (
          | Something_md of row_md
          | Another_thing_md of pair_md list pads_md
          | The_last_thing_md of { x_md : unit pads_md } pads_md) pads_md
    "#]]
    .assert_eq(&files[0].items(&db).iter().map(text).collect::<String>());
}

#[test]
fn regexes_and_predicates_are_typed() {
    check(
        "ptype a = Pstring($\"x\"$)\nptype b = [n : Pint | $n$]\nptype c = [n : Pint | $this > 0$]",
        expect![[r#"
            error[type-mismatch]: a `$…$` here must be an `int` or a regular expression, but this has type `string`
              ptype a = Pstring($"x"$)
                                 ^^^
              help: put `RE` before it
            error[type-mismatch]: a predicate must be a `bool`, but this has type `int`
              ptype b = [n : Pint | $n$]
                                     ^
            error[unknown-name]: `this` can be used only in a `where`
              ptype c = [n : Pint | $this > 0$]
                                     ^^^^
              help: in `[x : … | $…$]`, the value is `x`
        "#]],
    );
}

#[test]
fn a_list_that_cannot_advance() {
    check(
        "ptype a = Pstring(0) Plist(\"\", EOF)",
        expect![[r#"
        warning[stuck-list]: this list can never advance: its item and its separator read nothing
          ptype a = Pstring(0) Plist("", EOF)
                    ^^^^^^^^^^^^^^^^^^^^^^^^^
          help: make one of them read at least one byte
    "#]],
    );
    let list = |item, separator| {
        let names = "let blank = $REd (\" *\", \"\")$\nptype empty = { a : \"\"; EOF }";
        format!("{names}\nptype a = {item} Plist({separator}, \";\")")
    };
    for item in ["\"\"", "empty", "Pstring($blank$)", "$RE \"^\"$", "(Pint Plist(\",\", 0))"] {
        assert_eq!(codes(&list(item, "\"\"")), ["stuck-list"], "{item}");
        is_fine(&list(item, "\",\""));
    }
    for item in ["$blank$", "Pstring(\",\")", "Pstring(EOF)", "Pstring($RE \"a*\\\\b\"$)"] {
        is_fine(&list(item, "\"\""));
    }
}

#[test]
fn left_recursion() {
    check(
        r#"
pdatatype sum = Add of term * "+" * sum | One of Pint
pdatatype term = Group of { ""; inner : sum } | Number of Pint
ptype many = many Plist(",", ";")
"#,
        expect![[r#"
            error[unguarded-recursion]: `sum` can begin with itself, through `term`
              pdatatype sum = Add of term * "+" * sum | One of Pint
                                     ^^^^
              help: parsing would never end: read something first, or use `Plist`
            error[unguarded-recursion]: `many` can begin with itself
              ptype many = many Plist(",", ";")
                           ^^^^
              help: parsing would never end: read something first, or use `Plist`
        "#]],
    );
    is_fine(
        "pdatatype sum = Add of Pint * \"+\" * sum | Group of \"(\" * sum * \")\" | One of Pint",
    );
}
