mod outline;

use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;
use crate::tests::{at_each_cursor, flush_left};

fn check_definition(text: &str, expect: Expect) {
    expect.assert_eq(&at_each_cursor(text, |fixture, file, offset| {
        let Some(found) = definition(&fixture.db, file, offset) else { return "nothing\n".into() };
        let targets = found.targets.iter().map(|target| fixture.draw(target.name, '^', ""));
        format!("{}\n{}", &file.text(&fixture.db)[found.origin], targets.collect::<String>())
    }));
}

fn check_references(text: &str, expect: Expect) {
    expect.assert_eq(&at_each_cursor(text, |fixture, file, offset| {
        let uses = references(&fixture.db, file, offset, false);
        let label = |at| if uses.contains(&at) { "" } else { "declaration" };
        let all = references(&fixture.db, file, offset, true).into_iter();
        all.map(|at| fixture.draw(at, '^', label(at))).collect::<String>() + "--\n"
    }));
}

#[test]
fn definitions_in_each_namespace_and_across_files() {
    check_definition(
        r#"
//- main.forest
import "‸a.skin"
import "b.skin"
import "h.layout"
let x = $"x"$
ptype x = Pint
x = file
d = dir { a is ‸x :: x‸ @ ‸both; b is pads ‸x; c is binary ‸H; e is ‸gone }
//- a.skin
both = _
//- b.skin
both = ~
//- h.layout
W = U8;
struct H { n : ‸W, m : ‸U8 }
"#,
        expect![[r#"
            "a.skin"
              a.skin: both = _
                      ^
            x
              let x = $"x"$
                  ^
            x
              x = file
              ^
            both
              a.skin: both = _
                      ^^^^
              b.skin: both = ~
                      ^^^^
            x
              ptype x = Pint
                    ^
            H
              h.layout: struct H { n : W, m : U8 }
                               ^
            nothing
            W
              h.layout: W = U8;
                        ^
            nothing
        "#]],
    );
}

#[test]
fn definitions_of_local_names() {
    check_definition(
        r#"
d = dir {
  n is file;
  a is [‸f :: file | f <- $lines ‸n$, $‸f_att.size > ‸n_md.num_errors$];
  b is link where $(fun n -> ‸n) ‸this = (x : ‸d_rep)$;
  c is $1+‸n
"#,
        expect![[r#"
            f
                a is [f :: file | f <- $lines n$, $f_att.size > n_md.num_errors$];
                                  ^
            n
                n is file;
                ^
            f_att
                a is [f :: file | f <- $lines n$, $f_att.size > n_md.num_errors$];
                                  ^
            n_md
                n is file;
                ^
            n
                b is link where $(fun n -> n) this = (x : d_rep)$;
                                      ^
            this
                b is link where $(fun n -> n) this = (x : d_rep)$;
                     ^^^^
            d_rep
              d = dir {
              ^
            n
                n is file;
                ^
        "#]],
    );
}

#[test]
fn selectors_and_entries_lead_to_the_field_of_each_spec() {
    check_definition(
        r#"
//- lazy.skin
outer = subs([inner])
inner = ‸gws(<>); {‸_, [‸<>]}
second = hru(_) + ‸gws(_)
unused = ‸gws(_)
//- main.forest
import "lazy.skin"
sub = dir { hru is file; gws is [file | f <- $[]$] }
a = dir { subs is [sub | f <- $[]$] } @ outer
b = dir { top is file; gws is [link | f <- $[]$] } @ inner
c = sub @ second
"#,
        expect![[r#"
            gws
              main.forest: sub = dir { hru is file; gws is [file | f <- $[]$] }
                                                    ^^^
              main.forest: b = dir { top is file; gws is [link | f <- $[]$] } @ inner
                                                  ^^^
            _
              main.forest: sub = dir { hru is file; gws is [file | f <- $[]$] }
                                       ^^^
              main.forest: b = dir { top is file; gws is [link | f <- $[]$] } @ inner
                                     ^^^
            [<>]
              main.forest: sub = dir { hru is file; gws is [file | f <- $[]$] }
                                                    ^^^
              main.forest: b = dir { top is file; gws is [link | f <- $[]$] } @ inner
                                                  ^^^
            gws
              main.forest: sub = dir { hru is file; gws is [file | f <- $[]$] }
                                                    ^^^
            nothing
        "#]],
    );
}

#[test]
fn blocks_lead_to_host_lets_and_host_code_leads_nowhere() {
    check_definition(
        r#"
//- main.ml
open Base_specs
let first = 1 and name = "x"
let odd ~label = try label with _ -> ""
let other = ‸name
[%%forest {| a = directory { x is ‸name :: ‸part; y is $‸odd ~label:name$ :: file } |}]
//- base_specs.ml
[%%forest {| part = file |}]
"#,
        expect![[r#"
            nothing
            name
              let first = 1 and name = "x"
                                ^^^^
            part
              base_specs.ml: [%%forest {| part = file |}]
                                          ^^^^
            odd
              let odd ~label = try label with _ -> ""
                  ^^^
        "#]],
    );
}

#[test]
fn references_reach_expressions_and_skins_but_no_namesakes() {
    check_references(
        r#"
//- main.forest
import "lazy.skin"
d = dir { ‸index is file; a is $index ^ (fun index -> index) ""$ :: file where $index_md = 1$ }
e = ‸d @ h
other = dir { index is file } @ index(_)
let f = $function (‸x, 1) | (1, x) | ((2, 2) as x) -> x$
//- lazy.skin
import "main.forest"
h = index(<>)|typeof d
"#,
        expect![[r#"
              lazy.skin: h = index(<>)|typeof d
                             ^^^^^
              d = dir { index is file; a is $index ^ (fun index -> index) ""$ :: file where $index_md = 1$ }
                        ^^^^^ declaration
              d = dir { index is file; a is $index ^ (fun index -> index) ""$ :: file where $index_md = 1$ }
                                             ^^^^^
              d = dir { index is file; a is $index ^ (fun index -> index) ""$ :: file where $index_md = 1$ }
                                                                                             ^^^^^^^^
            --
              lazy.skin: h = index(<>)|typeof d
                                              ^
              d = dir { index is file; a is $index ^ (fun index -> index) ""$ :: file where $index_md = 1$ }
              ^ declaration
              e = d @ h
                  ^
            --
              let f = $function (x, 1) | (1, x) | ((2, 2) as x) -> x$
                                 ^ declaration
              let f = $function (x, 1) | (1, x) | ((2, 2) as x) -> x$
                                             ^ declaration
              let f = $function (x, 1) | (1, x) | ((2, 2) as x) -> x$
                                                             ^ declaration
              let f = $function (x, 1) | (1, x) | ((2, 2) as x) -> x$
                                                                   ^
            --
        "#]],
    );
}

#[test]
fn highlights_stay_in_the_file() {
    let fixture = Fixture::new(
        "//- a.skin\nall = <>; map(‸all)\n//- b.forest\nimport \"a.skin\"\nd = file @ all",
    );
    let (file, offset) = fixture.cursor.unwrap();
    let draw = |it: Highlight| {
        let label = if it.is_declaration { "declaration" } else { "use" };
        flush_left(&fixture.draw(FileRange { file, range: it.range }, '^', label))
    };
    let drawn: String = highlights(&fixture.db, file, offset).into_iter().map(draw).collect();
    expect![[r#"
          all = <>; map(all)
          ^^^ declaration
          all = <>; map(all)
                        ^^^ use
    "#]]
    .assert_eq(&drawn);
}

#[test]
fn meetings_name_the_path_of_each_node() {
    let fixture = Fixture::new(
        r#"
//- lazy.skin
outer = subs([<>; inner])
inner = ‸gws(<>)
//- main.forest
import "lazy.skin"
sub = dir { gws is file }
swatIn = dir { subs is [sub | f <- $[]$] }
a = swatIn @ outer
b = dir { x is "x" :: link @ inner }
c = dir { gws is link } option @ (inner option)
"#,
    );
    let (db, (file, offset)) = (&fixture.db, fixture.cursor.unwrap());
    let site = sites_at(db, file, offset)[0].0;
    let Part::Selector(id) = site.part else { panic!("{site:?}") };
    let line = |it: Meeting| {
        let spec = it.application.origin.item.name(db);
        format!("{spec}: {} is {:?}, fits: {}\n", it.path, it.tree, it.fits)
    };
    let lines: String =
        meetings(db, SkinRef { item: site.item, id }).into_iter().map(line).collect();
    expect![[r#"
        a: swatIn.subs[] is <{gws: file}>, fits: true
        b: x is link, fits: false
        c: c? is {gws: link}, fits: true
    "#]]
    .assert_eq(&lines);
}

#[test]
fn only_applications_that_reach_a_skin_are_traced_and_only_once() {
    let log = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let sink = log.clone();
    let db = Database::observed(move |key| sink.lock().unwrap().push(key.ingredient_index()));
    let others: String = (0..50).map(|n| format!("o{n} = d @ other\n")).collect();
    let text =
        format!("skin h = ‸x(_)\nskin other = _\nd = dir {{ x is file }}\na = d @ h\n{others}");
    let Fixture { db, cursor, .. } = Fixture::in_database(db, &text);
    let (file, offset) = cursor.unwrap();
    assert!((0..2).all(|_| definition(&db, file, offset).is_some()));
    let is_trace = |query: &&_| salsa::Database::ingredient_debug_name(&db, **query) == "traced";
    assert_eq!(log.lock().unwrap().iter().filter(is_trace).count(), 1);
}
