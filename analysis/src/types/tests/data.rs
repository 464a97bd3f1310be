//! Data types, parameters, `let`, checks and layouts with lengths.

use expect_test::expect;

use crate::fixture::check_diagnostics as check;

#[test]
fn valid_descriptions_have_no_errors() {
    check(
        r##"
//- main.forest
import "t.layout"
type stop = { stop_id : string unique; stop_lat : float; platform "platform_code" : string option }
type call(stops) = {
  stop_id : [s : string | $List.mem s stops$ else "no such stop in stops.txt"];
  first : int;
  last : [n : int | $n >= first$ else warn $"before " ^ string_of_int first$]
}
type value = N of int | S of string | L of value list | O of value map
type node = { type : ("a" | "b"); text "#text" : string; kids : node list; rest : _ } only
let size v = $match v with L all -> List.length all | _ -> 1$
feed = dir {
  stops is "stops.txt" :: csv stop with { missing = ["n/a"; "-"]; header = true };
  let ids = $List.map (fun s -> s.stop_id) stops$;
  calls is nocase "stop_times.txt" :: csv call(ids);
  info is "feed.json" :: json { name : string; tags : string list option } option;
  values is "v" :: jsonl value where $List.for_all (fun v -> size v > 0) this$;
  tree is "t.xml" :: xml node where $this.type = "a"$;
  more is [f :: text | f <- matches GL $List.hd ids ^ "*"$];
  there is "a" :: any;
  gone is "b" :: absent
} only
zipped = "feed.zip" :: zip feed
packed = gzip (tar feed)
browse = feed @ calls(<>)
skin tables = <>|(csv || text) + map(tables)
lazy = zipped @ (tables; stops(><))
walk(depth, name) = dir {
  own is name :: file where $depth > 0$;
  deeper is "d" :: walk($depth - 1$, name) option
}
top = walk(3, "x") @ own(<>)
ptype cell(width) = Pstring($width$)
ptype row = { n : Pint(3); x : Pfloat($n$); c : cell(n); d : cell($RE ","$); all : Pint Plist(" ", $n$) }
rows = pads row
table = binary Table where $List.length this.offsets = this.count && this.magic = ()$
//- t.layout
Magic = "TBL1";
struct Table { magic : Magic, count : U16Le, offsets : U32Le[count], grid : U8[$count * 2$][3], .. }
struct Tail { all : U8[..] }
"##,
        expect![[""]],
    );
}

#[test]
fn no_new_word_is_reserved() {
    check(
        r#"
json = file
type = json option
csv = dir { type is "t" :: type; only is "a" :: json; let is "b" :: zip; nocase is nocase :: file }
  where $this.only <> ""$
zip = type
with = link
text = link where $this <> ""$
ptype tsv = Pint
skin else = <>|tsv + _
a = type only = pads tsv @ else
let nocase = $"n"$
"#,
        expect![[""]],
    );
}

#[test]
fn columns_arguments_and_messages_are_typed() {
    check(
        r#"
type station = { id : string; height : float }
type call(limit) = { n : [n : int | $n < limit$ else $n$] }
scan(id) = $id ^ ".txt"$ :: file
ptype row = { name : Pstring(","); n : Pint($name$) }
a = csv station where $List.for_all (fun r -> r.height = "x") this$
b = dir { let n = $1$; a is scan(n); b is "b" :: csv call("ten") }
c = [f :: file | f <- matches GL $1$]
d = json station where $this.heigth > 0.$
"#,
        expect![[r#"
            error[type-mismatch]: a message must be a `string`, but this has type `int`
              type call(limit) = { n : [n : int | $n < limit$ else $n$] }
                                                                    ^
              help: convert it with `string_of_int`
            error[type-mismatch]: a width must be an `int`, but this has type `string`
              ptype row = { name : Pstring(","); n : Pint($name$) }
                                                           ^^^^
              help: convert it with `int_of_string`
            error[type-mismatch]: expected `string`, but this has type `float`
              a = csv station where $List.for_all (fun r -> r.height = "x") this$
                                                            ^^^^^^^^
              help: convert it with `string_of_float`
            error[type-mismatch]: `scan` expects `string` for `id`, but this has type `int`
              b = dir { let n = $1$; a is scan(n); b is "b" :: csv call("ten") }
                                               ^
              help: convert it with `string_of_int`
            error[type-mismatch]: a pattern must be a `string`, but this has type `int`
              c = [f :: file | f <- matches GL $1$]
                                                ^
              help: convert it with `string_of_int`
            error[unknown-name]: `station` has no field `heigth`
              d = json station where $this.heigth > 0.$
                                           ^^^^^^
              help: a field with a similar name exists: `height`
              fix: Change to `height`
        "#]],
    );
}

#[test]
fn parameters_are_polymorphic_but_in_their_own_cycle() {
    check(
        r#"
same(a, b) = file where $a = b$
fine = dir { a is "a" :: same(1, 2); b is "b" :: same("x", "y") }
mixed = same(1, "y")
even(n) = "e" :: odd($n - 1$) option
odd(n) = "o" :: even("none") option
"#,
        expect![[r#"
            error[type-mismatch]: `same` expects `int` for `b`, but this has type `string`
              mixed = same(1, "y")
                              ^^^
              help: convert it with `int_of_string`
            error[type-mismatch]: `even` expects `int` for `n`, but this has type `string`
              odd(n) = "o" :: even("none") option
                                   ^^^^^^
              help: convert it with `int_of_string`
        "#]],
    );
}

#[test]
fn names_are_known_only_after_their_entry() {
    check(
        r#"
a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
type loop = loop option
b = dir { a is "a" :: json strng; b is "b" :: csv; c is "c" :: loop; d is "d" :: json number }
c(x, x) = dir { a is "a" :: file; let a = $1$ }
"#,
        expect![[r#"
            error[unknown-name]: `later` is used before its `let`
              a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
                             ^^^^^
              a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
                                                ----- defined here
              help: an entry sees only those before it: move `later` up
            error[unknown-name]: `own` cannot use its own value
              a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
                                                                          ^^^
              a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
                                                                   --- defined here
              help: for recursion, write a helper with `let rec`
            error[unknown-name]: `later` is only a value, so it has no `later_md`
              a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
                                                                                      ^^^^^^^^
              a = dir { x is later :: file; let later = $"a"$; let own = $own$; y is $later_md$ :: file }
                                                ----- defined here
            error[unknown-name]: `hi` is a later field, so it is not loaded yet
              type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
                                                     ^^
              type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
                                                                       -- defined here
              help: a field sees only those before it: move `hi` up
            error[unknown-name]: there is no value named `limt`
              type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
                                                               ^^^^
              help: a value with a similar name exists: `limit`
              fix: Change to `limit`
            error[unknown-name]: `this` can be used only in a `where`
              type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
                                                                                        ^^^^
              help: in `[x : … | $…$]`, the value is `x`
            error[unknown-name]: the field `hi` cannot use its own value
              type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
                                                                                               ^^
              type t(limit) = { lo : [n : int | $n < hi && n < limt$]; hi : [n : int | $this > hi$] }
                                                                       -- defined here
              help: to check it, write `[x : … | $…$]`
            error[unguarded-recursion]: `loop` is defined as itself
              type loop = loop option
                          ^^^^
              help: a data type may recur only under a record, a list or a map
            error[unknown-name]: there is no data type named `strng`
              b = dir { a is "a" :: json strng; b is "b" :: csv; c is "c" :: loop; d is "d" :: json number }
                                         ^^^^^
              help: a data type with a similar name exists: `string`
              fix: Change to `string`
            error[unknown-name]: there is no spec named `csv`
              b = dir { a is "a" :: json strng; b is "b" :: csv; c is "c" :: loop; d is "d" :: json number }
                                                            ^^^
              help: the format needs a data type, as in `csv { id : string }`
            error[unknown-name]: there is no spec named `loop`
              b = dir { a is "a" :: json strng; b is "b" :: csv; c is "c" :: loop; d is "d" :: json number }
                                                                             ^^^^
              help: `loop` is a data type: it stands after a format, as in `json loop` or `csv loop`
            error[unknown-name]: there is no data type named `number`
              b = dir { a is "a" :: json strng; b is "b" :: csv; c is "c" :: loop; d is "d" :: json number }
                                                                                                    ^^^^^^
              help: write `float`
            error[duplicate-name]: this definition has two parameters named `x`
              c(x, x) = dir { a is "a" :: file; let a = $1$ }
                   ^
              c(x, x) = dir { a is "a" :: file; let a = $1$ }
                - the first one
            error[duplicate-name]: this directory has two values named `a`
              c(x, x) = dir { a is "a" :: file; let a = $1$ }
                                                    ^
              c(x, x) = dir { a is "a" :: file; let a = $1$ }
                              - the first one
        "#]],
    );
}

#[test]
fn a_length_is_an_earlier_int_and_the_rest_comes_last() {
    check(
        r#"
//- main.layout
struct A { n : F32Le, a : U8[n], b : U8[m], m : U8 }
struct Open { kind : U8, .. }
struct B { all : U8[..], more : U8 }
struct C { open : Open[2], none : ""[..] }
"#,
        expect![[r#"
            error[type-mismatch]: an array's length must be an `int`, but this has type `float`
              struct A { n : F32Le, a : U8[n], b : U8[m], m : U8 }
                                           ^
              help: convert it with `int_of_float`
            error[unknown-name]: `m` is a later field, so it is not loaded yet
              struct A { n : F32Le, a : U8[n], b : U8[m], m : U8 }
                                                      ^
              struct A { n : F32Le, a : U8[n], b : U8[m], m : U8 }
                                                          - defined here
              help: a field sees only those before it: move `m` up
            error[type-mismatch]: `all` runs to the end of the file, but is not last
              struct B { all : U8[..], more : U8 }
                               ^^^^^^
              help: give it a length, or remove what follows it
            error[type-mismatch]: `Open` runs to the end of the file, so it cannot repeat
              struct C { open : Open[2], none : ""[..] }
                                ^^^^
              help: give it a length
            error[type-mismatch]: `""` has no bytes, so it cannot repeat
              struct C { open : Open[2], none : ""[..] }
                                                ^^
              help: an array's item must take at least one byte
        "#]],
    );
}

#[test]
fn ocaml_forest_has_none_of_it() {
    check(
        r#"
//- main.ml
[%%forest {|
a = csv row
b(x) = file
c = directory { a is nocase "a" :: file }
d = directory { let x = $1$; a is "a" :: file }
e = directory { a is "a" :: text } only
f = file where $true$ else "no"
g = "a" :: text
type t = { a : int }
|}]
[%%pads {| ptype n = Pint(3) |}]
"#,
        expect![[r#"
            error[syntax]: OCaml Forest does not have `csv`: that needs a `.forest` file
              a = csv row
                  ^^^
            error[syntax]: OCaml Forest does not have parameters: that needs a `.forest` file
              b(x) = file
               ^
            error[syntax]: OCaml Forest does not have `nocase`: that needs a `.forest` file
              c = directory { a is nocase "a" :: file }
                                   ^^^^^^
            error[syntax]: OCaml Forest does not have `let` in a directory: that needs a `.forest` file
              d = directory { let x = $1$; a is "a" :: file }
                              ^^^
            error[syntax]: OCaml Forest does not have `only`: that needs a `.forest` file
              e = directory { a is "a" :: text } only
                                                 ^^^^
            error[syntax]: OCaml Forest does not have `else`: that needs a `.forest` file
              f = file where $true$ else "no"
                                    ^^^^
            error[unknown-name]: there is no spec named `text`
              g = "a" :: text
                         ^^^^
              help: `text` is built in only in a `.forest` file
            error[syntax]: OCaml Forest does not have a data `type`: that needs a `.forest` file
              type t = { a : int }
              ^^^^
            error[syntax]: OCaml Forest does not have numbers with a width: that needs a `.forest` file
              [%%pads {| ptype n = Pint(3) |}]
                                       ^
        "#]],
    );
}

#[test]
fn a_column_may_be_named_as_a_keyword() {
    super::is_fine(
        "a = csv { open : int; end : int } where $List.for_all (fun r -> r.open < r.end) this$",
    );
}

#[test]
fn a_terminator_is_a_regex_whatever_other_constructors_there_are() {
    let own = "pdatatype k = RE of Pint\n";
    super::is_fine(&format!(
        r#"{own}ptype a = Pstring($RE "a"$) * Pstring($let r = RE "b" in r$)"#
    ));
    assert_eq!(super::codes(&format!(r#"{own}ptype a = Pstring($RE "("$)"#)), ["bad-pattern"]);
}
