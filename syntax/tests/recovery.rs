//! Where the error of a half-typed line stands, and what a string in a comment hides.

use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use syntax::outline::{ItemKind, outline};
use syntax::{FileKind, Region, SyntaxKind, SyntaxToken, parse_item};

/// Each error of each text, as its line with the range in `«…»`.
fn check(kind: FileKind, texts: &[&str], expect: Expect) {
    let mut report = String::new();
    for text in texts {
        let outline = outline(text, kind);
        let checked = outline.items.iter().filter(|_| outline.errors.is_empty());
        let in_items = checked.flat_map(|item| {
            let errors = parse_item(&text[item.range], item.kind, item.region).errors;
            errors.into_iter().map(|error| (error.range + item.range.start(), error.message))
        });
        let in_blocks = outline.errors.iter().map(|it| (it.range, it.message.clone()));
        let errors: Vec<_> = in_items.chain(in_blocks).collect();
        report += if errors.is_empty() { "no error\n" } else { "" };
        for (range, message) in errors {
            let before = text[..range.start().into()].rsplit(['\n', '\r']).next().unwrap();
            let after = text[range.end().into()..].split(['\n', '\r']).next().unwrap();
            report += &format!("{}«{}»{after}    {message}\n", before.trim_start(), &text[range]);
        }
    }
    expect.assert_eq(&report);
}

#[test]
fn an_unfinished_line_is_not_blamed_on_the_next() {
    check(
        FileKind::Forest,
        &[
            "a = dir {\n  x is\n\n  y is \"y\" :: file\n}",
            "a = dir {\r\n\tx is \"x\"\r\n\ty is file\r\n}",
            "a = dir {\n  x is [f :: file | f <- $lines (y$\n  z is file\n}",
            "a = dir {\n  let\n  y is file\n}",
            "ptype t = {\n  a : Pint Plist(\"\",\n  b : Pint\n}",
            "type t = {\n  a \"A\"\n  b : int\n}",
            "pdatatype t\n  | A of Pint\n  | B of Pint",
            "pdatatype t =\n  | A of\n  | B of Pint",
            "let f x\n  $x$",
            "let f x =\n  $match x with\n   | \"a\n   | _ -> \"b\"$",
            "let f x =\n  $match x with\n   | _ -> 1\na = file",
        ],
        expect![[r#"
            x «is»    expected a spec after this
            x is «"x"»    expected `::` and a spec after this
            x is [f :: file | f <- $lines (y«$»    expected `)` before the closing `$`
            «let»    expected `is` after this
            a : Pint Plist(""«,»    expected a terminator: a count, a string, `$RE "…"$` or `EOF` after this
            a «"A"»    expected `:` and a type after this
            pdatatype «t»    expected `=` after this
            | A «of»    expected a PADS description, such as `Pint` or `Pstring(…)` after this
            let f «x»    expected `=` after this
            | «"»a    this string is never closed: expected `"`
            | _ -> «1»    expected `$` after this: the expression is never closed
        "#]],
    );
}

#[test]
fn a_wrong_line_is_not_blamed_on_the_one_above() {
    check(
        FileKind::Forest,
        &[
            "a = dir {\n  x is file;\n  1\n}",
            "ptype t = {\n  a : Pint;\n  Pstr\n}",
            "a = file\n  whre $true$",
            "let f x =\n  x + 1",
            "a = dir {\n  x is file };\n  y is file\n}",
            "a = dir {\nx is file;\ny is (file\n}",
            "a = file\n  b = link\n  c link",
        ],
        expect![[r#"
            «1»    expected a field, `name is spec`, found `1`
            «Pstr»    expected a PADS description, such as `Pint` or `Pstring(…)`, found `Pstr`
            «whre» $true$    expected the end of the definition, found `whre`
            «x» + 1    expected the helper's body, between `$` signs, found `x`
            x is file }«;»    `;` cannot follow a spec; to use it in a skin, write `spec @ (…)`
            y is («file»    expected `)` after this
            c «link»    expected `=`, found `link`
        "#]],
    );
}

#[test]
fn the_indentation_says_where_a_bracket_is_missing() {
    check(
        FileKind::Forest,
        &[
            "a = dir {\n  x is dir { y is file;\n  z is file\n}",
            "a = dir\n  x is file;\n  let y = $x$;\n  z is file\n} only\nb = a",
            "a = dir {}\n  x is file\n}",
            "a = dir\n  x is file;\n  y is file }",
            "ptype t =\n  line;\n  b : Pint\n}",
            "type\n  type : int;\n  b : int\n}",
            "a(x\n  y is file\n}",
            "a = dir {\n  x is file;\n  (* Next. *)\n(* Of b. *)\nb = a",
            "let f x =\n  $match x with$\n   | _ -> 1$",
        ],
        expect![[r#"
            x is dir { y is file«;»    expected `}` after this
            a = «dir»    expected `{` after this: the lines below it end in `}`
            a = dir {«}»    this `}` comes too early: the lines below it end in another `}`
            a = «dir»    expected `{` after this: the lines below it end in `}`
            ptype t «=»    expected `{` after this: the lines below it end in `}`
            «type»    expected `{` after this: the lines below it end in `}`
            a(«x»    expected `{` after this: the lines below it end in `}`
            (* Next. «*)»    expected `}` after this
            $match x with«$»    this `$` comes too early: the lines below it end in another `$`
        "#]],
    );
}

#[test]
fn an_unfinished_comment() {
    check(
        FileKind::Forest,
        &[
            "(* One line,\n   and another\na = file",
            "(* One line,*)\n   and another. *)\na = file",
            "a = dir { (* A note\n  x is file\n}",
            "(* A note\na = file\nlet r = $RE \"(a*)\"$",
        ],
        expect![[r#"
            and «another»    expected `*)` after this: the comment is never closed
            (* One line,«*)»    the comment ends here, but its text goes on to another `*)`
            a = dir { «(*» A note    this comment is never closed: expected `*)`
            «(*» A note    this comment is never closed: expected `*)`
        "#]],
    );
}

/// The comments of a valid text.
fn comments(text: &str) -> Vec<String> {
    let of_item = |item: syntax::outline::ItemSpan| {
        let parse = parse_item(&text[item.range], item.kind, item.region);
        assert_eq!(parse.errors, [], "{text}");
        let tokens = std::iter::successors(parse.root().first_token(), SyntaxToken::next_token);
        tokens.filter(|it| it.kind() == SyntaxKind::Comment).map(|it| it.text().to_owned())
    };
    outline(text, FileKind::Forest).items.into_iter().flat_map(of_item).collect()
}

const CODE: [&str; 9] = [
    r#"let r = $RE "(a*)"$"#,
    r#"let r = $RE "^(a*)(b*)$"$"#,
    r#"a = [f :: file | f <- matches RE "(*)"]"#,
    r#"a = "(*" :: "\"*)" :: file"#,
    r#"let q = $'"', "*)"$"#,
    r#"a = dir { x is "x" :: file (* 5" *) }"#,
    "a = \"x\ny\" :: file",
    "let r = $f (* \"(a*)\" *) \"$\"$",
    "a = file",
];

#[test]
fn any_definition_can_be_commented_out_beside_any_other() {
    for code in CODE.map(|code| format!("(* {code} *)")) {
        for other in CODE {
            for separator in ["\n", "\r\n"] {
                let parts = [other, &code, other, &code, &format!("(* {other} *)")];
                let found = comments(&parts.join(separator));
                // A `"(*"` may pair up with a later `"*)"`, and then the plain reading is valid.
                let count = found.iter().filter(|it| **it == code).count();
                assert!(count >= 2 || code.contains("\"(*"), "{parts:#?} {found:#?}");
            }
        }
    }
    assert_eq!(comments("a = dir { (* \"(a*)\" *) x is \"x\" :: file }"), ["(* \"(a*)\" *)"]);
}

#[test]
fn a_quote_in_a_comment_hides_nothing_in_text_that_is_valid_without() {
    for (text, wanted) in [
        (r#"(* 5" *) a = "x" :: file (* y *)"#, &[r#"(* 5" *)"#, "(* y *)"][..]),
        (r#"(* " *) a = file (* " *)"#, &[r#"(* " *)"#, r#"(* " *)"#]),
        (r#"(* 5" *) a = [f :: file | f <- matches RE "(a*)"]"#, &[r#"(* 5" *)"#]),
        ("a = (* \"x*)\" *)\n\" :: file", &["(* \"x*)"]),
        ("(* \"(*\" *) a = file *)", &["(* \"(*\" *) a = file *)"]),
    ] {
        assert_eq!(comments(text), wanted);
    }
}

#[test]
fn in_a_block_a_comment_ends_where_ocaml_forest_ends_it() {
    check(
        FileKind::Ocaml,
        &["[%%forest {|\n  (* \"(a*)\" *)\n  a = file\n|}]"],
        expect![[r#"
        (* "(a«*)»" *)    OCaml Forest ends the comment here, although this stands in a string
    "#]],
    );
}

proptest! {
    #![proptest_config(Config { cases: 4_000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    /// A block's comments have no strings, so its reading is the one that must be kept.
    #[test]
    fn what_is_valid_with_plain_comments_keeps_its_reading(
        parts in prop::collection::vec(
            (0..3_usize, prop::collection::vec(prop::sample::select(&["\"", "\"", "*)", "(*", " ", "\n", "'", "\\", "$"][..]), 0..4)),
            1..5,
        ),
    ) {
        let part = |(kind, inside): &(usize, Vec<&str>)| match kind {
            0 => format!("\"{}\" :: ", inside.concat()),
            _ => format!("(* {} *) ", inside.concat()),
        };
        let text = format!("a = {}file", parts.iter().map(part).collect::<String>());
        let [plain, own] = [Region::ForestBlock, Region::ForestFile].map(|it| parse_item(&text, ItemKind::Spec, it));
        prop_assert!(!plain.errors.is_empty() || plain == own, "{}", text);
    }
}
