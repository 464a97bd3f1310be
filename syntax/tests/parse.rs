//! The parser as a whole: trees, errors, recovery and losslessness.

#[path = "parse/data.rs"]
mod data;

use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use syntax::outline::{outline, rescan};
use syntax::{FileKind, SyntaxElement, SyntaxKind, parse_item};

fn tree(element: &SyntaxElement) -> Option<String> {
    match element {
        SyntaxElement::Token(token) => (!token.kind().is_trivia()).then(|| token.text().to_owned()),
        SyntaxElement::Node(node) => {
            let parts: Vec<String> =
                node.children_with_tokens().filter_map(|it| tree(&it)).collect();
            let is_plain = parts.len() == 1 && node.kind() != SyntaxKind::Error;
            Some(if is_plain {
                parts.concat()
            } else {
                format!("{:?}⟦{}⟧", node.kind(), parts.join(" "))
            })
        }
    }
}

fn check_trees(kind: FileKind, text: &str, expect: Expect) {
    let items = outline(text, kind).items.into_iter().map(|item| {
        let parse = parse_item(&text[item.range], item.kind, item.region);
        assert_eq!(parse.errors, []);
        tree(&parse.root().into()).unwrap() + "\n"
    });
    expect.assert_eq(&items.collect::<String>());
}

/// For each text: the items found, then each error with the text that it points at.
fn check_errors(kind: FileKind, texts: &[&str], expect: Expect) {
    let mut report = String::new();
    for text in texts {
        let outline = outline(text, kind);
        let names: Vec<_> = outline
            .items
            .iter()
            .map(|it| format!("{:?} {}", it.kind, it.names.join(" ")))
            .collect();
        report += &format!("{text:?}\n  items: {}\n", names.join(", ").trim());
        let mut errors = outline.errors;
        for item in &outline.items {
            let own = parse_item(&text[item.range], item.kind, item.region).errors;
            errors.extend(
                own.into_iter()
                    .map(|it| syntax::SyntaxError { range: it.range + item.range.start(), ..it }),
            );
        }
        for error in errors {
            let fix = error.fix.map_or(String::new(), |fix| format!(" [{}]", fix.title));
            report += &format!("  at {:?}: {}{fix}\n", &text[error.range], error.message);
        }
    }
    expect.assert_eq(&report);
}

#[test]
fn precedence() {
    check_trees(
        FileKind::Forest,
        r#"
a = "x" :: f :: file option @ h where $true$
b = map [<URL link> @ x(< >) | f <- matches GL "*", $true$]
skin h = > <; ~ option|file || p && _ option + {_, map(h)}
ptype t = Pint * { n : Pstring(3); "," } Plist('\n', EOF)
let rec f x = $x :: g 1 @ [a.b] |> List.rev, -y * 2 + 1 = 3 || z$
let g = $function Some (x, _) :: _ | [{ x; _ }] when x -> "$" | _ -> let y = 1 in y$
"#,
        expect![[r#"
            SpecDef⟦a = WhereSpec⟦PathSpec⟦"x" :: PathSpec⟦f :: ApplySpec⟦OptionSpec⟦file option⟧ @ h⟧⟧⟧ where QuoteExpr⟦$ true $⟧⟧⟧
            SpecDef⟦b = ComprehensionSpec⟦map [ ApplySpec⟦DelaySpec⟦< UrlSpec⟦URL link⟧ >⟧ @ FieldSkin⟦x ( DelaySkin⟦< >⟧ )⟧⟧ | Generator⟦f <- Matches⟦matches GL "*"⟧⟧ , QuoteExpr⟦$ true $⟧ ]⟧⟧
            SkinDef⟦skin h = ChoiceSkin⟦SequenceSkin⟦UndelaySkin⟦> <⟧ ; TestSkin⟦OptionSkin⟦~ option⟧ | OrType⟦file || AndType⟦p && OptionType⟦_ option⟧⟧⟧⟧⟧ + DirSkin⟦{ _ , MapSkin⟦map ( h )⟧ }⟧⟧⟧
            PtypeDef⟦ptype t = TuplePads⟦Pint * ListPads⟦RecordPads⟦{ PadsEntry⟦n : StringPads⟦Pstring ( 3 )⟧⟧ ; "," }⟧ Plist ( '\n' , EOF )⟧⟧⟧
            LetDef⟦let rec Binding⟦f x = QuoteExpr⟦$ TupleExpr⟦BinaryExpr⟦BinaryExpr⟦BinaryExpr⟦x :: CallExpr⟦g 1⟧⟧ @ ListExpr⟦[ FieldExpr⟦a . b⟧ ]⟧⟧ |> NameExpr⟦Qualifier⟦List .⟧ rev⟧⟧ , BinaryExpr⟦BinaryExpr⟦BinaryExpr⟦BinaryExpr⟦PrefixExpr⟦- y⟧ * 2⟧ + 1⟧ = 3⟧ || z⟧⟧ $⟧⟧⟧
            LetDef⟦let Binding⟦g = QuoteExpr⟦$ FunctionExpr⟦function Arm⟦OrPat⟦ConsPat⟦ConstructorPat⟦Some ParenPat⟦( TuplePat⟦x , _⟧ )⟧⟧ :: _⟧ | ListPat⟦[ RecordPat⟦{ x ; _ }⟧ ]⟧⟧ ArmGuard⟦when x⟧ -> "$"⟧ | Arm⟦_ -> LetExpr⟦let Binding⟦y = 1⟧ in y⟧⟧⟧ $⟧⟧⟧
        "#]],
    );
}

#[test]
fn keywords_are_names_where_the_grammar_does_not_ask_for_them() {
    check_trees(
        FileKind::Forest,
        "dir = dir { dir is dir; map is map; import is binary; let is skin }\na = dir @ skin\nskin skin = dir(rec)\nb = let\nimport = p",
        expect![[r#"
            SpecDef⟦dir = DirSpec⟦dir { Field⟦dir is dir⟧ ; Field⟦map is map⟧ ; Field⟦import is binary⟧ ; Field⟦let is skin⟧ }⟧⟧
            SpecDef⟦a = ApplySpec⟦dir @ skin⟧⟧
            SkinDef⟦skin skin = FieldSkin⟦dir ( rec )⟧⟧
            SpecDef⟦b = let⟧
            SpecDef⟦import = p⟧
        "#]],
    );
}

#[test]
fn line_breaks_mean_nothing_in_valid_text() {
    let text = "skin\nh\n=\ndir(<>)\nlet\nrec\nf\nx\n=\n$Option.value x ~default:1$\nptype\nt\n=\nPint\na\n=\npads\nt\noption";
    check_trees(
        FileKind::Forest,
        text,
        expect![[r#"
        SkinDef⟦skin h = FieldSkin⟦dir ( DelaySkin⟦< >⟧ )⟧⟧
        LetDef⟦let rec Binding⟦f x = QuoteExpr⟦$ CallExpr⟦NameExpr⟦Qualifier⟦Option .⟧ value⟧ x LabelledExpr⟦~ default : 1⟧⟧ $⟧⟧⟧
        PtypeDef⟦ptype t = Pint⟧
        SpecDef⟦a = OptionSpec⟦PadsSpec⟦pads t⟧ option⟧⟧
    "#]],
    );
    check_trees(
        FileKind::Layout,
        "struct\nA\n{\n}",
        expect![[r#"
        StructDef⟦struct A { }⟧
    "#]],
    );
}

#[test]
fn a_block_inside_a_module_sees_the_modules_items() {
    let text = "type t = ..\nlet a = 1\nmodule M = struct open Core let b = 2 [%%forest {| s = \"x\n[%%y\" :: file |}] let c = 3 end let d = 4";
    check_errors(
        FileKind::Ocaml,
        &[text],
        expect![[r#"
            "type t = ..\nlet a = 1\nmodule M = struct open Core let b = 2 [%%forest {| s = \"x\n[%%y\" :: file |}] let c = 3 end let d = 4"
              items: Foreign , Helper a, Open Core, Helper b, Spec s, Helper c, Foreign M, Helper d
        "#]],
    );
}

#[test]
fn one_mistake_gives_one_error() {
    check_errors(
        FileKind::Forest,
        &[
            "a = dir { x is \"x\" ::\nb = link",
            "a = dir { x is file y is link }",
            "a = dir { x is file, y is link }",
            "a = dir { x = file; y is link }\nb = a",
            "a = dir { x is [dir { y is file | f <- $l$]; z is file }",
            "a = dir {\n  x is \"x :: file;\n  y is \"y\" :: file\n}\nb = \"b\" :: link",
            "a = dir {\n  x is $f y :: file;\n  y is $z$ :: file\n}\nb = $b$ :: link",
            "let f x = $let y = x in\n  y\nlet g = $1$",
            "a = file (* open\nb = link",
            "a = file\nb link\nc = b",
            "a = file;\nb = a @ x(<>); y(<>)",
            "skin\na = file",
            "let f\na = $x$ :: file",
            "h = <>",
            "h = {_, [<>]}\ng = data([<>])",
            "let a = $let open List in map$\nlet b = $List.(map)$\nlet c = $1L$",
            "a = $if List.map ~f:g then 1 else 2$ :: file",
            "a = ⟨“x” :: [file | f ∈ $l$]⟩",
            "Big = file\nfile = link",
            "let f x = x + 1",
            "a = $try x with _ -> y$ :: file",
            "a = \"\\999\" :: file",
        ],
        expect![[r#"
            "a = dir { x is \"x\" ::\nb = link"
              items: Spec a, Spec b
              at "::": expected a spec after this
            "a = dir { x is file y is link }"
              items: Spec a
              at "file": expected `;` after this, before the next entry [Add `;`]
            "a = dir { x is file, y is link }"
              items: Spec a
              at ",": entries are separated by `;` here [Replace with `;`]
            "a = dir { x = file; y is link }\nb = a"
              items: Spec a, Spec b
              at "=": a field is written `name is spec` [Replace with `is`]
            "a = dir { x is [dir { y is file | f <- $l$]; z is file }"
              items: Spec a
              at "|": expected `;` or `}`, found `|`
            "a = dir {\n  x is \"x :: file;\n  y is \"y\" :: file\n}\nb = \"b\" :: link"
              items: Spec a, Spec b
              at "\"": this string is never closed: expected `"`
            "a = dir {\n  x is $f y :: file;\n  y is $z$ :: file\n}\nb = $b$ :: link"
              items: Spec a, Spec b
              at "$": this expression is never closed: expected `$`
            "let f x = $let y = x in\n  y\nlet g = $1$"
              items: Helper f, Helper g
              at "y": expected `$` after this: the expression is never closed
            "a = file (* open\nb = link"
              items: Spec a, Spec b
              at "(*": this comment is never closed: expected `*)`
            "a = file\nb link\nc = b"
              items: Spec a, Spec b, Spec c
              at "link": expected `=`, found `link`
            "a = file;\nb = a @ x(<>); y(<>)"
              items: Spec a, Spec b
              at ";": definitions have no terminator [Remove `;`]
              at ";": `;` cannot follow a spec; to use it in a skin, write `spec @ (…)`
            "skin\na = file"
              items: Skin , Spec a
              at "skin": expected a name after this
            "let f\na = $x$ :: file"
              items: Helper f, Spec a
              at "f": expected `=` after this
            "h = <>"
              items: Spec h
              at "<": expected a spec, found a skin; a skin's definition starts with `skin`
            "h = {_, [<>]}\ng = data([<>])"
              items: Spec h, Spec g
              at "{": expected a spec, found a skin; a skin's definition starts with `skin`
              at "data": expected a spec, found a skin; a skin's definition starts with `skin`
            "let a = $let open List in map$\nlet b = $List.(map)$\nlet c = $1L$"
              items: Helper a, Helper b, Helper c
              at "open": a local `open` is outside the subset of OCaml that specs may use
              at "(": `M.(…)` is outside the subset of OCaml that specs may use: write `M.` before each name
              at "1L": there is only `int`, which has 64 bits: drop the letter
            "a = $if List.map ~f:g then 1 else 2$ :: file"
              items: Spec a
              at "~": this labelled argument is outside the subset of OCaml that specs may use
            "a = ⟨“x” :: [file | f ∈ $l$]⟩"
              items: Spec a
              at "⟨": `⟨` is the typeset form: write `<` [Use the ASCII form]
            "Big = file\nfile = link"
              items: Spec Big, Spec file
              at "Big": this name must start with a small letter or `_`
              at "file": `file` is a keyword, so it cannot be a name
            "let f x = x + 1"
              items: Helper f
              at "x": expected the helper's body, between `$` signs, found `x`
            "a = $try x with _ -> y$ :: file"
              items: Spec a
              at "try": `try` is outside the subset of OCaml that specs may use
            "a = \"\\999\" :: file"
              items: Spec a
              at "\\999": this escape names no character
        "#]],
    );
}

#[test]
fn separate_mistakes_in_one_directory_are_each_reported() {
    check_errors(
        FileKind::Forest,
        &["a = dir { x is ; y is file; z is <link }"],
        expect![[r#"
        "a = dir { x is ; y is file; z is <link }"
          items: Spec a
          at ";": expected a spec, found `;`
          at "}": expected `>` to close the delay, found `}`
    "#]],
    );
}

#[test]
fn layouts() {
    check_trees(
        FileKind::Layout,
        "W = (U8 : Type);\nstruct H { a : W, B : U8 : Type, }",
        expect![[r#"
            AliasDef⟦W = ParenTerm⟦( AnnotatedTerm⟦U8 : Type⟧ )⟧ ;⟧
            StructDef⟦struct H { StructField⟦a : W⟧ , StructField⟦B : AnnotatedTerm⟦U8 : Type⟧⟧ , }⟧
        "#]],
    );
    check_errors(
        FileKind::Layout,
        &["W = U8\nstruct H { a U8 }"],
        expect![[r#"
        "W = U8\nstruct H { a U8 }"
          items: Layout W, Layout H
          at "U8": expected `;` after this, to end the alias [Add `;`]
          at "U8": expected `:` and a type, found `U8`
    "#]],
    );
}

#[test]
fn blocks_are_found_outside_comments_and_strings() {
    check_errors(
        FileKind::Ocaml,
        &[
            "(* \"*)\" [%%forest {| x |}] *) let s = \"[%%skin {| x |}]\" let c = '\"' [%%forest {| a = file |}\n ]",
            "let q = {x|[%%pads {| x |}]|x} [%%skin {|h = _|}]",
            "open Core.Std open! M let rec f x = let y = x and z = 1 in y and g = 2;; let () = f 1\nlet a, b = 1, 2 type t = A | B of { n : int } module List = struct let h = 1 end",
            "[%%forest {| a = $List.map ~f:g xs$ :: file\n b = $f ($ :: file\n ptype t = Pint |}]",
            "[%%forest {| a = file\n[%%skin {| h = _ |}]",
            "[%%forest {| a = file |}",
        ],
        expect![[r#"
            "(* \"*)\" [%%forest {| x |}] *) let s = \"[%%skin {| x |}]\" let c = '\"' [%%forest {| a = file |}\n ]"
              items: Helper s, Helper c, Spec a
            "let q = {x|[%%pads {| x |}]|x} [%%skin {|h = _|}]"
              items: Helper q, Skin h
            "open Core.Std open! M let rec f x = let y = x and z = 1 in y and g = 2;; let () = f 1\nlet a, b = 1, 2 type t = A | B of { n : int } module List = struct let h = 1 end"
              items: Open Core.Std, Open M, Helper f g, Helper , Helper a b, Foreign A B .n, Helper h, Foreign List
            "[%%forest {| a = $List.map ~f:g xs$ :: file\n b = $f ($ :: file\n ptype t = Pint |}]"
              items: Spec a, Spec b, Pads t
              at "$": expected an expression before the closing `$`
              at "ptype": a PADS type belongs in a `[%%pads {| … |}]` block
            "[%%forest {| a = file\n[%%skin {| h = _ |}]"
              items: Spec a, Skin h
              at "[%%forest {|": this block is never closed: expected `|}]`
            "[%%forest {| a = file |}"
              items: Spec a
              at "|}": expected `]` after this [Add `]`]
        "#]],
    );
}

#[test]
fn an_edit_is_rescanned_with_its_neighbours_only() {
    let old: String =
        (0..100).map(|n| format!("s{n} = dir {{ index is \"index\" :: file }}\n")).collect();
    let ranges: Vec<_> = outline(&old, FileKind::Forest).items.iter().map(|it| it.range).collect();
    let found =
        rescan(&old, &ranges, &old.replace("s50 = dir", "s50 = directory"), FileKind::Forest)
            .unwrap();
    assert!(found.replaced.contains(&50) && found.replaced.len() <= 5);
    assert!(
        rescan(&old, &ranges, &old.replace("s50 = dir", "s50 = (* dir"), FileKind::Forest)
            .is_none()
    );
}

const FRAGMENTS: &[&str] = &[
    "a",
    "B",
    " = ",
    "dir",
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    "(*",
    "*)",
    "\"",
    "'",
    "\\",
    "$",
    " is ",
    "::",
    ";",
    ",",
    "|",
    "<",
    ">",
    "<-",
    "@",
    "+",
    "~",
    "_",
    " ",
    "\n",
    "\r",
    "let ",
    "skin ",
    "import ",
    "ptype ",
    "pdatatype ",
    "struct ",
    "option ",
    "where ",
    "match ",
    "with ",
    "fun ",
    "->",
    ".",
    "1",
    "é",
    "“",
    "⟨",
    "[%%forest {|",
    "[%%pads {|",
    "|}]",
    "{|",
    "Plist",
    ":",
    "open ",
    ";;",
    "\u{a0}",
];

fn source() -> impl Strategy<Value = String> {
    let fragments = prop::collection::vec(prop::sample::select(FRAGMENTS), 0..40);
    prop_oneof![4 => fragments.prop_map(|all| all.concat()), 1 => any::<String>()]
}

const DEFINITIONS: &[&str] = &[
    "\na = dir { x is \"x\" :: file; y is $x$ :: link }",
    "\n(* Above. *)\nb = a @ skin",
    " skin h = x(<>) (* After. *)",
    "\nlet f x = $x$",
    "\nptype t = Pint",
    " c = let",
    "\nimport \"a.skin\"",
    "\nd =",
    "\nlonely",
    "\nstruct S { a : U8 }",
];

proptest! {
    #![proptest_config(Config { cases: 5_000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_rescan_finds_what_a_whole_scan_does(
        definitions in prop::collection::vec(prop::sample::select(DEFINITIONS), 1..16),
        (at, removed) in (any::<prop::sample::Index>(), 0..5_usize),
        inserted in prop::collection::vec(prop::sample::select(FRAGMENTS), 0..4),
    ) {
        let old = definitions.concat();
        let at = at.index(old.len() + 1);
        let new = [&old[..at], &inserted.concat(), &old[old.len().min(at + removed)..]].concat();
        for kind in [FileKind::Forest, FileKind::Skin, FileKind::Layout] {
            let (mut before, after) = (outline(&old, kind), outline(&new, kind));
            let ranges: Vec<_> = before.items.iter().map(|it| it.range).collect();
            if let Some(found) = rescan(&old, &ranges, &new, kind).filter(|_| before.is_local) {
                let moved = found.ranges(&ranges);
                before.items.splice(found.replaced, found.items);
                before.items.iter_mut().zip(moved).for_each(|(item, range)| item.range = range);
                prop_assert_eq!(before, after);
            }
        }
    }

    #[test]
    fn any_text_parses_and_prints_back(text in source()) {
        for kind in [FileKind::Forest, FileKind::Skin, FileKind::Layout, FileKind::Ocaml] {
            let mut printed = String::new();
            for item in outline(&text, kind).items {
                // Only host OCaml may lie between items.
                let host = &text[printed.len()..item.range.start().into()];
                prop_assert!(host.is_empty() || kind == FileKind::Ocaml);
                let parse = parse_item(&text[item.range], item.kind, item.region);
                prop_assert!(parse.errors.iter().all(|error| error.range.end() <= item.range.len()));
                printed = format!("{printed}{host}{}", parse.root());
            }
            prop_assert!(printed == text || kind == FileKind::Ocaml && text.starts_with(&printed));
        }
    }
}
