//! Each mistake gives one error, in its own words.

use expect_test::expect;

use super::{codes, is_fine};
use crate::fixture::check_diagnostics as check;

#[test]
fn each_place_says_what_it_needs() {
    check(
        r#"
ptype num = Pint
a = dir { n is pads num; x is n :: file }
b = dir { i is file; x is [f :: file | f <- $i$] }
c = [f :: file | f <- $["a"]$, $String.length f$]
d = file where $String.contains this$
e = [f :: file | f <- $[1; 2]$]
f = dir { o is file option; x is $if true then o else o$ :: file }
"#,
        expect![[r#"
            error[type-mismatch]: a path must be a `string`, but this has type `num_rep` (that is, `int`)
              a = dir { n is pads num; x is n :: file }
                                            ^
              help: convert it with `string_of_int`
            error[type-mismatch]: a generator must be a list, but this has type `string`
              b = dir { i is file; x is [f :: file | f <- $i$] }
                                                           ^
              help: split it with `lines` or `words`
            error[type-mismatch]: a guard must be a `bool`, but this has type `int`
              c = [f :: file | f <- $["a"]$, $String.length f$]
                                              ^^^^^^^^^^^^^^^
            error[type-mismatch]: a predicate must be a `bool`, but this has type `char -> bool`
              d = file where $String.contains this$
                              ^^^^^^^^^^^^^^^^^^^^
              help: it is a function, so an argument may be missing
            error[type-mismatch]: a path must be a `string`, but this has type `int`
              e = [f :: file | f <- $[1; 2]$]
                   ^
              help: convert it with `string_of_int`
            error[type-mismatch]: a path must be a `string`, but this has type `string option`
              f = dir { o is file option; x is $if true then o else o$ :: file }
                                                             ^
              help: it may be `None`: take it apart with `match`
        "#]],
    );
}

#[test]
fn mismatches_land_on_the_smallest_part() {
    check(
        r#"
let a = $"a" + "b"$
let b = $1.5 * 2.5$
let c = $[1; "two"; "three"]$
let d x = $if x then 1 else "no"$
let e = $lines "a" "b"$
let f = $"a" 1$
let g x = $x x$
let h = $match 1 with "a" -> 0 | "b" -> 1$
let i = $(1 : string)$
let j = $(Some, AsciiK 1)$
let k = $(1 : list)$
"#,
        expect![[r#"
            error[type-mismatch]: `+` expects `int` here, but this has type `string`
              let a = $"a" + "b"$
                       ^^^
              help: strings are joined with `^`
            error[type-mismatch]: `*` expects `int` here, but this has type `float`
              let b = $1.5 * 2.5$
                       ^^^
              help: the operator for floats is `*.`
            error[type-mismatch]: the elements before this one have type `int`, but this has type `string`
              let c = $[1; "two"; "three"]$
                           ^^^^^
              help: convert it with `int_of_string`
            error[type-mismatch]: the branches before this one have type `int`, but this has type `string`
              let d x = $if x then 1 else "no"$
                                          ^^^^
              help: convert it with `int_of_string`
            error[type-mismatch]: `lines` takes 1 argument, but is given 2
              let e = $lines "a" "b"$
                       ^^^^^
              help: it has type `string -> string list`
            error[type-mismatch]: this is given an argument, but has type `string`
              let f = $"a" 1$
                       ^^^
              help: only a function takes one
            error[type-mismatch]: `x` expects `'a` here, but this has type `'a -> 'b`
              let g x = $x x$
                           ^
              help: the type would have to contain itself
            error[type-mismatch]: this pattern matches `string`, but the value has type `int`
              let h = $match 1 with "a" -> 0 | "b" -> 1$
                                    ^^^
            error[type-mismatch]: the annotation says `string`, but this has type `int`
              let i = $(1 : string)$
                        ^
              help: convert it with `string_of_int`
            error[type-mismatch]: `Some` needs one argument, of type `'a`
              let j = $(Some, AsciiK 1)$
                        ^^^^
            error[type-mismatch]: `AsciiK` takes no argument
              let j = $(Some, AsciiK 1)$
                              ^^^^^^
            error[type-mismatch]: the type `list` needs an argument, as in `string list`
              let k = $(1 : list)$
                       ^^^^^^^^^^
        "#]],
    );
}

#[test]
fn a_name_that_is_out_of_place() {
    check(
        r#"
a = dir { x is dir { y is $later$ :: file }; later is file }
b = dir { x is file where $x_md.num_errors = 0$ }
c = $this$ :: file
d = [$f_att.full_path$ :: file | f <- matches GL "*"]
e = [f :: file | $f <> ""$, f <- matches GL "*"]
f = dir { x is file; y is $x_att.full_path$ :: file }
g = dir { x is dir { deep is file }; y is deep :: file }
let loop n = $loop n$
ptype r = { a : [v : Pint | $v < b$]; b : Pint }
"#,
        expect![[r#"
            error[unknown-name]: `later` is a later field, so it is not loaded yet
              a = dir { x is dir { y is $later$ :: file }; later is file }
                                         ^^^^^
              a = dir { x is dir { y is $later$ :: file }; later is file }
                                                           ----- defined here
              help: a field sees only those before it: move `later` up
            error[unknown-name]: the field `x` cannot use its own value
              b = dir { x is file where $x_md.num_errors = 0$ }
                                         ^^^^
              b = dir { x is file where $x_md.num_errors = 0$ }
                        - defined here
              help: a `where` can check it, under the name `this`
            error[unknown-name]: `this` can be used only in a `where`
              c = $this$ :: file
                   ^^^^
              help: it is the value that `spec where $…$` checks
            error[unknown-name]: `f_att` can be used only in a guard, after the generator of `f`
              d = [$f_att.full_path$ :: file | f <- matches GL "*"]
                    ^^^^^
            error[unknown-name]: `f` is used before its generator
              e = [f :: file | $f <> ""$, f <- matches GL "*"]
                                ^
              e = [f :: file | $f <> ""$, f <- matches GL "*"]
                                          - defined here
              help: a clause sees only the generators to its left
            error[unknown-name]: a field has no `x_att`
              f = dir { x is file; y is $x_att.full_path$ :: file }
                                         ^^^^^
              help: its attributes are in `x_md.info`
            error[unknown-name]: there is no value named `deep`
              g = dir { x is dir { deep is file }; y is deep :: file }
                                                        ^^^^
              g = dir { x is dir { deep is file }; y is deep :: file }
                                   ---- defined here
              help: this `deep` is not in scope here
            error[unknown-name]: `loop` uses itself, but is not recursive
              let loop n = $loop n$
                            ^^^^
              help: write `let rec loop`
            error[unknown-name]: `b` is a later field, so it is not loaded yet
              ptype r = { a : [v : Pint | $v < b$]; b : Pint }
                                               ^
              ptype r = { a : [v : Pint | $v < b$]; b : Pint }
                                                    - defined here
              help: a field sees only those before it: move `b` up
        "#]],
    );
}

#[test]
fn a_name_that_is_misspelt() {
    check(
        r#"
a = dir { index is file; x is [f :: file | f <- $lines indx$] }
let b = $List.mapp$
let c = $Strng.trim$
let d = $Unix.getcwd ()$
let e = $trim " a"$
let f = $Asciik$
let g = $a$
let h = $1 +++ 2$
let i x = $(x : strng), (x : a)$
let j = $raise 1, Str.matched_group 1 "a"$
"#,
        expect![[r#"
            error[unknown-name]: there is no value named `indx`
              a = dir { index is file; x is [f :: file | f <- $lines indx$] }
                                                                     ^^^^
              help: a value with a similar name exists: `index`
              fix: Change to `index`
            error[unknown-name]: the prelude's `List` has no `mapp`
              let b = $List.mapp$
                       ^^^^^^^^^
              help: a function with a similar name exists: `List.map`
              fix: Change to `List.map`
            error[unknown-name]: there is no module named `Strng`
              let c = $Strng.trim$
                       ^^^^^^^^^^
              help: a function with a similar name exists: `String.trim`
              fix: Change to `String.trim`
            error[unknown-name]: there is no module named `Unix`
              let d = $Unix.getcwd ()$
                       ^^^^^^^^^^^
              help: the prelude has `Char`, `String`, `List`, `Option`, `Filename`, `Str`, `PathMap`, `Map` and 5 more
            error[unknown-name]: there is no value named `trim`
              let e = $trim " a"$
                       ^^^^
              help: the prelude has `String.trim`
            error[unknown-name]: there is no constructor named `Asciik`
              let f = $Asciik$
                       ^^^^^^
              help: a constructor with a similar name exists: `AsciiK`
              fix: Change to `AsciiK`
            error[unknown-name]: there is no value named `a`
              let g = $a$
                       ^
              help: `a` is a spec; to use its value, load it in an earlier field
            error[unknown-name]: there is no operator named `+++`
              let h = $1 +++ 2$
                         ^^^
            error[unknown-name]: there is no type named `strng`
              let i x = $(x : strng), (x : a)$
                         ^^^^^^^^^^^
              help: did you mean `string`?
            error[unknown-name]: there is no type named `a`
              let i x = $(x : strng), (x : a)$
                                      ^^^^^^^
              help: did you mean `a_rep`?
            error[unknown-name]: there is no value named `raise`
              let j = $raise 1, Str.matched_group 1 "a"$
                       ^^^^^
              help: there are no exceptions; to fail, call `failwith`
            error[unknown-name]: the prelude has no `Str.matched_group`
              let j = $raise 1, Str.matched_group 1 "a"$
                                ^^^^^^^^^^^^^^^^^
              help: a match leaves no state behind; to get a group, write `Str.replace_first re "\\1" text`
        "#]],
    );
}

#[test]
fn fields_and_constructors() {
    check(
        r#"
ptype row = { name : Pstring(","); count : Pint }
ptype other = { name : Pint }
pdatatype v = A of Pint
pdatatype w = A of Pfloat | B of Pint
a = dir { r is pads row; x is $r.nmae$ :: file; y is $r.zzz$ :: file; z is $x.name$ :: file }
b = pads row where $this_md.data.pads_data.count.pads_num_errors = 0$
let c r = $r.name ^ r.name$
let d r = $r.cuont$
let e = $function A _ -> 1$
f = pads v where $match this with B n -> n > 0$
"#,
        expect![[r#"
            error[unknown-name]: `row_rep` has no field `nmae`
              a = dir { r is pads row; x is $r.nmae$ :: file; y is $r.zzz$ :: file; z is $x.name$ :: file }
                                               ^^^^
              help: a field with a similar name exists: `name`
              fix: Change to `name`
            error[unknown-name]: `row_rep` has no field `zzz`
              a = dir { r is pads row; x is $r.nmae$ :: file; y is $r.zzz$ :: file; z is $x.name$ :: file }
                                                                      ^^^
              help: it has `name` and `count`
            error[type-mismatch]: `string` has no field `name`
              a = dir { r is pads row; x is $r.nmae$ :: file; y is $r.zzz$ :: file; z is $x.name$ :: file }
                                                                                            ^^^^
              help: it is not a record
            error[unknown-name]: `{ name_md : unit pads_md; count_md : unit pads_md }` has no field `count`
              b = pads row where $this_md.data.pads_data.count.pads_num_errors = 0$
                                                         ^^^^^
              help: a field with a similar name exists: `count_md`
              fix: Change to `count_md`
            error[ambiguous-name]: the field `name` is ambiguous: `row_rep` and `other_rep` each have it
              let c r = $r.name ^ r.name$
                           ^^^^
              ptype row = { name : Pstring(","); count : Pint }
                            ---- defined here
              ptype other = { name : Pint }
                              ---- defined here
              help: say which with an annotation: `(r : row_rep).name`
            error[unknown-name]: no record has a field `cuont`
              let d r = $r.cuont$
                           ^^^^^
              help: a field with a similar name exists: `count`
              fix: Change to `count`
            error[ambiguous-name]: the constructor `A` is ambiguous: `v_rep` and `w_rep` each have it
              let e = $function A _ -> 1$
                                ^
              pdatatype v = A of Pint
                            - defined here
              pdatatype w = A of Pfloat | B of Pint
                            - defined here
              help: say which with an annotation: `(v : v_rep)`
            error[type-mismatch]: this pattern matches `w_rep`, but the value has type `v_rep`
              f = pads v where $match this with B n -> n > 0$
                                                ^^^
        "#]],
    );
}

#[test]
fn variables_of_patterns() {
    check(
        "let a = $fun (x, x) -> x$\nlet b = $function Some x | None -> x$",
        expect![[r#"
        error[duplicate-name]: this pattern binds `x` twice
          let a = $fun (x, x) -> x$
                           ^
          help: give each part its own name, and compare them after `when`
        error[unknown-name]: `x` must be bound on every side of the `|`, but is not here
          let b = $function Some x | None -> x$
                                     ^^^^
    "#]],
    );
}

#[test]
fn one_mistake_gives_one_error() {
    let records = "ptype a = { x : Pint }\nptype b = { x : Pint }\n";
    for text in [
        "let f = $1 + \"a\"$\nd = dir { x is f :: file; y is [g :: file | g <- $f$] }",
        "d = [$r.x$ :: file | r <- $nothing$, $r.x > 0$]",
        "d = [$r.x$ :: file | r <- $1$, $r.x > 0$]",
        "let f = $List.map (fun r -> r.x) nothing$",
        "let f = $nothing (fun r -> r.x)$",
        "let f = $List.mapp (fun r -> r.x) []$",
        "let f = $List.map (fun r -> r.x) 1$",
        "let f = $let n = 1 ^ \"\" in (n + 1, n ^ \"\")$",
        "let f = $function Nothing r -> r.x$",
        "d = dir { x is nothing; y is $x.a.b$ :: file }",
        "d = dir { x is pads nothing; y is $fst x$ :: file }",
        "ptype t = Pint * nothing\nd = pads t where $this > 0$",
        "d = dir { x is e; y is $x.z$ :: file }\ne = dir { y is ; }",
        "d = dir { x is e; y is $x.z$ :: file }\ne = e",
        "let f x = $x +$\nd = $f 1 2$ :: file",
    ] {
        assert_eq!(codes(&format!("{records}{text}")).len(), 1, "in {text}");
    }
}

#[test]
fn imports_offer_helpers_records_and_constructors() {
    let library = "let name r = $r.x$\nptype row = { x : Pstring(1) }\npdatatype v = A of row";
    let main = "d = pads v where $(fun (A r) -> name r) this = \"\"$\nlet own r = $r.x$";
    is_fine(&format!("import \"a.forest\"\n{main}\n//- a.forest\n{library}"));
    assert_eq!(codes(&format!("import \"gone.forest\"\n{main}")), ["bad-import"]);
    let twice = "import \"a.forest\"\nimport \"b.forest\"\nd = $f 1$ :: file";
    let twice = format!("{twice}\n//- a.forest\nlet f = $1$\n//- b.forest\nlet f = $2$");
    assert_eq!(codes(&twice), ["ambiguous-name"]);
}

#[test]
fn helpers_may_call_each_other_across_files() {
    let sources = "import \"b.forest\"\nlet f n = $g n + 1$\n//- b.forest\nimport \"main.forest\"\nlet g n = $f (n - 1)$";
    is_fine(sources);
    assert_eq!(codes(&sources.replace("+ 1", "+ \"\"")), ["type-mismatch"]);
}

#[test]
fn bad_patterns() {
    check(
        r#"
a = [f :: file | f <- matches RE "(a", g <- matches GL "[a"]
let b = $Str.regexp "\\(a"$
let c = $REd ("*", "")$
ptype d = Pstring($RE "[z-a]"$)
"#,
        expect![[r#"
            error[bad-pattern]: this is not a valid regular expression: unclosed group
              a = [f :: file | f <- matches RE "(a", g <- matches GL "[a"]
                                               ^^^^
            error[bad-pattern]: this is not a valid glob: `[` is never closed: expected `]`
              a = [f :: file | f <- matches RE "(a", g <- matches GL "[a"]
                                                                     ^^^^
            error[bad-pattern]: this is not a valid `Str` regular expression: `\(` is never closed: expected `\)`
              let b = $Str.regexp "\\(a"$
                                  ^^^^^^
            error[bad-pattern]: this is not a valid regular expression: repetition operator missing expression
              let c = $REd ("*", "")$
                            ^^^
            error[bad-pattern]: this is not a valid regular expression: invalid character class range, the start must be <= the end
              ptype d = Pstring($RE "[z-a]"$)
                                    ^^^^^^^
        "#]],
    );
}

#[test]
fn a_format_decides_the_types_of_its_arguments() {
    check(
        r#"
let name n = $Printf.sprintf "%05d%04d.%s" n 0 "gw"$
a = [f :: file | f <- $List.map name [1; 2] @ List.map (Printf.sprintf "%.1f%%") [1.]$]
let b = $name "1"$
c = $Printf.sprintf "%d-%d" 1$ :: file
let d = $Printf.sprintf "%z" 1$
"#,
        expect![[r#"
            error[type-mismatch]: `name` expects `int` here, but this has type `string`
              let b = $name "1"$
                            ^^^
              help: convert it with `int_of_string`
            error[type-mismatch]: a path must be a `string`, but this has type `int -> string`
              c = $Printf.sprintf "%d-%d" 1$ :: file
                   ^^^^^^^^^^^^^^^^^^^^^^^^
              help: it is a function, so an argument may be missing
            error[bad-pattern]: this is not a valid format: after `%`, expected one of `d i x X o f e s c b B %`
              let d = $Printf.sprintf "%z" 1$
                                      ^^^^
        "#]],
    );
    check(
        "//- a.ml\nlet f = Printf.sprintf \"%Ld %a\" 1\n[%%forest {| a = $f 2 3$ :: file |}]",
        expect![[""]],
    );
}
