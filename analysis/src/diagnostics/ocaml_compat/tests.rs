//! Each verdict here agrees with the compilers.
use expect_test::expect;

use crate::fixture::check_diagnostics as check;

#[test]
fn syntax_that_the_compiler_rejects() {
    check(
        r#"
//- main.ml
[%%forest {|
a = dir { p is file; x is binary U8; }
b = a @ x(<>)
c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
|}]
[%%skin {| h = x(<>) option |}]
"#,
        expect![[r#"
            warning[ocaml-compat]: OCaml Forest knows only `directory`, not `dir`
              a = dir { p is file; x is binary U8; }
                  ^^^
              fix: Change to `directory`
            warning[ocaml-compat]: `p` is a keyword in OCaml Forest, not a name
              a = dir { p is file; x is binary U8; }
                        ^
            warning[unsatisfiable]: no filestore can match `a`: the spec's own path would have to be both a file and a directory
              a = dir { p is file; x is binary U8; }
                             ^^^^
              a = dir { p is file; x is binary U8; }
                             ---- this needs the spec's own path to be a file
              a = dir { p is file; x is binary U8; }
                  ---------------------------------- this needs the spec's own path to be a directory
              help: a field stands at its directory's own path, unless it starts with `"name" ::`
            warning[ocaml-compat]: OCaml Forest has no binary layouts
              a = dir { p is file; x is binary U8; }
                                        ^^^^^^^^^
            warning[ocaml-compat]: OCaml Forest allows no `;` before `}`
              a = dir { p is file; x is binary U8; }
                                                 ^
              fix: Remove `;`
            warning[ocaml-compat]: OCaml Forest needs parentheses around a call after `@`
              b = a @ x(<>)
                      ^^^^^
              fix: Add parentheses
            warning[ocaml-compat]: OCaml Forest needs parentheses around a `where` before another
              c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
              fix: Add parentheses
            warning[ocaml-compat]: OCaml Forest rejects a backslash that starts no escape
              c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                                                ^
              fix: Double the backslash
            warning[ocaml-pitfall]: a guard that has the word `f` or `f_md` makes `f` the loaded item, not its name, and it stays so afterwards
              c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                                                         ^
              help: for the name, write `Filename.basename f_att.full_path`
              fix: Change to `(Filename.basename f_att.full_path)`
            warning[ocaml-compat]: OCaml Forest would end the expression at this `$`
              c = [f :: file | f <- matches RE "\.txt", $f <> "a$"$] where $true$ where $true$
                                                              ^^^^
              fix: Write `$` as `\036`
            warning[ocaml-compat]: OCaml Forest needs parentheses around this before `option`
              [%%skin {| h = x(<>) option |}]
                             ^^^^^
              fix: Add parentheses
        "#]],
    );
}

#[test]
fn a_map_over_a_field_that_does_not_fit() {
    check(
        r#"
//- main.ml
[%%forest {|
d = directory { x is file option; y is file }
risky = d @ (map(<> option))
safe = d @ (map(<> option + _))
|}]
"#,
        expect![[r#"
                warning[unsatisfiable]: no filestore can match `d`: the spec's own path would have to be both a file and a directory
                  d = directory { x is file option; y is file }
                                                         ^^^^
                  d = directory { x is file option; y is file }
                                                         ---- this needs the spec's own path to be a file
                  d = directory { x is file option; y is file }
                      ----------------------------------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                warning[ocaml-compat]: OCaml Forest may abort on a `map` whose skin does not fit every field: `<> option` expects an option, but `d.y` is a file
                  risky = d @ (map(<> option))
                          ^^^^^^^^^^^^^^^^^^^^
                  risky = d @ (map(<> option))
                                   --------- this expects an option
                  d = directory { x is file option; y is file }
                                                         ---- `d.y` is a file
                  help: write `map(h + _)` to change the fields that fit; as it is, the `map` does nothing
            "#]],
    );
}

#[test]
fn a_guard_must_use_a_generators_variable() {
    let clauses = r#"$true$, f <- matches GL "*", $f_md.num_errors = 0$, $1 = 2$"#;
    check(
        &format!("//- main.ml\n[%%forest {{| a = [f :: file | {clauses}] |}}]"),
        expect![[r#"
                warning[ocaml-compat]: OCaml Forest rejects a guard that uses no variable of a generator before it
                  [%%forest {| a = [f :: file | $true$, f <- matches GL "*", $f_md.num_errors = 0$, $1 = 2$] |}]
                                                 ^^^^
                warning[ocaml-compat]: OCaml Forest rejects a guard that uses no variable of a generator before it
                  [%%forest {| a = [f :: file | $true$, f <- matches GL "*", $f_md.num_errors = 0$, $1 = 2$] |}]
                                                                                                     ^^^^^
            "#]],
    );
}

#[test]
fn standalone_files_are_not_held_to_it() {
    check(
        "a = dir { p is file; } @ p(<>)",
        expect![[r#"
            warning[unsatisfiable]: no filestore can match `a`: the spec's own path would have to be both a file and a directory
              a = dir { p is file; } @ p(<>)
                             ^^^^
              a = dir { p is file; } @ p(<>)
                             ---- this needs the spec's own path to be a file
              a = dir { p is file; } @ p(<>)
                  ------------------ this needs the spec's own path to be a directory
              help: a field stands at its directory's own path, unless it starts with `"name" ::`
        "#]],
    );
}

/// The codes that a program gets, and the text that each marks.
fn marks(program: &str) -> String {
    let source = format!("//- main.ml\nopen Pads\nmodule CostMon = Forest.CostUnitMon\n{program}");
    let fixture = crate::fixture::Fixture::new(&source);
    let text = fixture.files[0].text(&fixture.db);
    let all = fixture.diagnostics().into_iter();
    Vec::from_iter(all.map(|it| format!("{} {}", it.code.name(), &text[it.range]))).join(", ")
}

#[test]
fn each_kind_of_rejection_is_marked_at_its_cause() {
    let in_forest = [
        (
            r#"d = directory { a is "a" :: directory { b is "b" :: file } }"#,
            r#"directory { b is "b" :: file }"#,
        ),
        ("d = URL file", "URL file"),
        ("d = e option  e = file", "e"),
        (r#"d = directory { m is "a" :: file }"#, "m"),
        (r#"d = file where $lines this = []$"#, "lines"),
        (r#"d = file where $(this : strng) = ""$"#, "(this : strng)"),
        (
            r#"d = [a :: [b :: file | b <- $["b"]$] | a <- $["a"]$]"#,
            r#"[b :: file | b <- $["b"]$]"#,
        ),
        (
            r#"d = directory { a is "a" :: <file>; b is [f :: file | f <- $[a]$, $f_att.size > 0$] }"#,
            "f",
        ),
    ];
    let in_pads = [
        ("pdatatype x = A of Pint | A_md of Pint", "A_md"),
        ("ptype x = { state : Pint }", "state"),
        ("ptype x = { a : Pint }  ptype y = { a : Pfloat }", "a"),
    ];
    for (block, cases) in [("forest", &in_forest[..]), ("pads", &in_pads)] {
        for (source, cause) in cases {
            let found = marks(&format!("[%%{block} {{| {source} |}}]"));
            assert!(found.contains(&format!("ocaml-compat {cause}")), "{source}: {found}");
        }
    }
}

#[test]
fn a_module_of_the_file_offers_only_its_own_names() {
    let using = |name| {
        marks(&format!(
            r#"module M = struct let n = "a" end [%%forest {{| d = ${name}$ :: file |}}]"#
        ))
    };
    assert_eq!(
        [using("M.n"), using("M.m"), using("n")],
        ["", "ocaml-compat M.m", "ocaml-compat n"]
    );
}
