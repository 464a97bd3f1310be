use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;

/// Each line, and under it its tokens of the kinds that `show` accepts.
fn check(text: &str, show: fn(&Token) -> bool, expect: Expect) {
    let Fixture { db, files, .. } = Fixture::new(text);
    let text = files[0].text(&db);
    let (mut drawn, mut start) = (String::new(), TextSize::new(0));
    for line in text.split_inclusive('\n') {
        let range = TextRange::at(start, TextSize::of(line));
        drawn += &format!("{}\n", line.trim_end());
        for token in semantic_tokens(&db, files[0], range).into_iter().filter(show) {
            let set = Modifier::ALL.into_iter().filter(|&it| token.modifiers.contains(it));
            let modifiers: String = set.map(|it| format!(" {}", it.lsp_name())).collect();
            let indent = " ".repeat((token.range.start() - start).into());
            let marks = "^".repeat(token.range.len().into());
            drawn += &format!("{indent}{marks} {}{modifiers}\n", token.kind.lsp_name());
        }
        start = range.end();
    }
    expect.assert_eq(&drawn);
}

fn is_name(token: &Token) -> bool {
    token.kind as u32 >= TokenKind::Namespace as u32
}

#[test]
fn the_legend_is_in_order_and_has_no_name_twice() {
    assert!(TokenKind::ALL.iter().enumerate().all(|(index, &kind)| kind as usize == index));
    assert!(Modifier::ALL.iter().enumerate().all(|(index, &it)| it as usize == index));
    let names: std::collections::BTreeSet<_> = TokenKind::ALL.map(TokenKind::lsp_name).into();
    assert_eq!(names.len(), TokenKind::ALL.len());
}

#[test]
fn words_are_keywords_only_where_the_grammar_says() {
    check(
        "(* two\n lines *)\nd = dir { dir is [f :: link | f <- matches GL \"*\"] }\nskin h = dir(_)",
        |_| true,
        expect![[r#"
            (* two
            ^^^^^^ comment
             lines *)
            ^^^^^^^^^ comment
            d = dir { dir is [f :: link | f <- matches GL "*"] }
            ^ class declaration
                ^^^ keyword
                      ^^^ property declaration
                          ^^ keyword
                              ^ variable
                                ^^ operator
                                   ^^^^ type defaultLibrary
                                          ^ variable declaration
                                            ^^ operator
                                               ^^^^^^^ keyword
                                                       ^^ keyword
                                                          ^^^ regexp
            skin h = dir(_)
            ^^^^ keyword
                 ^ macro declaration
                     ^^^ property
                         ^ operator
        "#]],
    );
}

#[test]
fn names_in_expressions_pads_and_layouts() {
    check(
        r#"
let size = $1$
let first r = $List.hd (lines r.name)$
ptype row = { n : Pint; v : [x : v | $x <> A n_md$] }
pdatatype v = A of Pint
d = pads row where $first (this : row_rep)$
"#,
        is_name,
        expect![[r#"
            let size = $1$
                ^^^^ variable declaration
            let first r = $List.hd (lines r.name)$
                ^^^^^ function declaration
                      ^ variable declaration
                           ^^^^ namespace
                                ^^ function defaultLibrary
                                    ^^^^^ function defaultLibrary
                                          ^ variable
                                            ^^^^ property
            ptype row = { n : Pint; v : [x : v | $x <> A n_md$] }
                  ^^^ type declaration
                          ^ property declaration
                              ^^^^ type defaultLibrary
                                    ^ property declaration
                                         ^ variable declaration
                                             ^ type
                                                  ^ variable
                                                       ^ enumMember
                                                         ^^^^ property
            pdatatype v = A of Pint
                      ^ type declaration
                          ^ enumMember declaration
                               ^^^^ type defaultLibrary
            d = pads row where $first (this : row_rep)$
            ^ class declaration
                     ^^^ type
                                ^^^^^ function
                                       ^^^^ variable defaultLibrary
                                              ^^^^^^^ type
        "#]],
    );
    check(
        "//- a.layout\nW = U8;\nstruct H { n : W }",
        is_name,
        expect![[r#"
        W = U8;
        ^ struct declaration
            ^^ struct defaultLibrary
        struct H { n : W }
               ^ struct declaration
                   ^ property declaration
                       ^ struct
    "#]],
    );
}

#[test]
fn delayed_nodes_have_a_modifier() {
    check(
        r#"
a = dir { x is <"x" :: file>; y is [<pads row> | f <- $[]$]; z is link }
b = <a>
c = dir { p is file; q is <file>; r is b } @ {<>, ><, _}
d = a @ <>
"#,
        |token| token.modifiers.contains(Modifier::Delayed),
        expect![[r#"
            a = dir { x is <"x" :: file>; y is [<pads row> | f <- $[]$]; z is link }
                      ^ property declaration delayed
                                   ^^^^ type defaultLibrary delayed
                                                 ^^^^ keyword delayed
                                                      ^^^ type delayed
            b = <a>
            ^ class declaration delayed
                 ^ class delayed
            c = dir { p is file; q is <file>; r is b } @ {<>, ><, _}
                      ^ property declaration delayed
                           ^^^^ type defaultLibrary delayed
                                              ^ property declaration delayed
                                                   ^ class delayed
            d = a @ <>
            ^ class declaration delayed
                ^ class delayed
        "#]],
    );
}

#[test]
fn host_ocaml_has_none() {
    check(
        "//- m.ml\nlet n = \"x\"\n[%%forest {| a = directory { x is n :: <file> } |}]\nlet () = ()",
        |_| true,
        expect![[r#"
            let n = "x"
            [%%forest {| a = directory { x is n :: <file> } |}]
                         ^ class declaration
                             ^^^^^^^^^ keyword
                                         ^ property declaration delayed
                                           ^^ keyword
                                              ^ variable
                                                ^^ operator
                                                   ^ operator
                                                    ^^^^ type defaultLibrary delayed
                                                        ^ operator
            let () = ()
        "#]],
    );
}

#[test]
fn data_types_formats_and_parameters() {
    check(
        "type t(n) = { a : int unique(n) }\nd = dir { let v = $1$; x is <csv t(v) with { strict = true }>; y is gzip text }",
        |token| token.kind != TokenKind::Operator,
        expect![[r#"
            type t(n) = { a : int unique(n) }
            ^^^^ keyword
                 ^ type declaration
                   ^ variable declaration
                          ^ property declaration
                              ^^^ type defaultLibrary
                                  ^^^^^^ keyword
                                         ^ variable
            d = dir { let v = $1$; x is <csv t(v) with { strict = true }>; y is gzip text }
            ^ class declaration
                ^^^ keyword
                      ^^^ keyword
                          ^ variable declaration
                               ^ number
                                   ^ property declaration delayed
                                     ^^ keyword
                                         ^^^ keyword delayed
                                             ^ type delayed
                                               ^ variable
                                                  ^^^^ keyword
                                                         ^^^^^^ property defaultLibrary
                                                                  ^^^^ keyword
                                                                           ^ property declaration
                                                                             ^^ keyword
                                                                                ^^^^ keyword
                                                                                     ^^^^ type defaultLibrary
        "#]],
    );
}
