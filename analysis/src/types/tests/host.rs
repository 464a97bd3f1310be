//! `.ml` files: the host's `let`s are used, and only what is certain is an error.

use expect_test::expect;

use super::valid::check_helpers;
use super::{codes, is_fine};

fn ml(host: &str, specs: &str) -> String {
    format!("//- main.ml\n{host}\n[%%forest {{| {specs} |}}]\n")
}

fn path(host: &str, expr: &str) -> String {
    ml(host, &format!("d = directory {{ i is file; x is ${expr}$ :: file }}"))
}

#[test]
fn lets_within_the_subset_have_types() {
    check_helpers(
        r#"
//- main.ml
open Forest
[%%pads {| ptype first = { name : Pint } |}]
[%%pads {| ptype second = { name : Pstring(1) }
           pdatatype entry = Named of second | Blank of "" |}]
let last_record r = r.name
let names all = List.fold_left (fun acc e -> match e with Named n -> n.name :: acc | _ -> acc) [] all
let rec ping n = pong n and pong n = if n > 0 then ping (n - 1) else "done"
let (left, right) = (1, "a")
let printed n = Printf.sprintf "%d" (n + 1)
let outside () = for i = 1 to 2 do () done
let ill_typed = 1 + "a"
let shadowed = 1
let shadowed = string_of_int shadowed
[%%pads {| ptype below = { name : Pfloat } |}]
"#,
        expect![[r#"
            last_record : second_rep -> string
            names : entry_rep list -> string list
            ping : int -> string
            pong : int -> string
            left : int
            right : string
            printed : int -> string
            outside : _
            ill_typed : _
            shadowed : string
        "#]],
    );
}

#[test]
fn a_certain_mismatch_is_an_error() {
    for (host, expr) in [
        ("", "1"),
        ("open Core", "[i]"),
        ("open Forest\nopen Printf\nopen String", "String.length i"),
        ("let size s = String.length s", "size i"),
        ("open Forest", "i_md.num_errors"),
        ("external unknown : int -> string = \"c\"", "unknown (i + 1)"),
        ("let size s = String.length s\n[%%skin {| h = _ |}]", "string_of_int (size 1)"),
    ] {
        assert_eq!(codes(&path(host, expr)), ["type-mismatch"], "{host}: {expr}");
    }
    assert_eq!(codes(&(path("", "String.length i") + "open Core")), ["type-mismatch"]);
}

#[test]
fn what_the_host_may_have_changed_is_no_error() {
    for (host, expr) in [
        ("open Unseen", "anything i"),
        ("", "Printf.sprintf \"%s\" i"),
        ("", "String.concat ~sep:\",\" [i]"),
        ("open Unseen", "match thing with Other x -> x.field | { a; b } -> a"),
        ("open Unseen", "(i : whatever)"),
        ("let f = 1 + \"a\"", "f"),
        ("let f x = try x with _ -> 1", "f 1"),
        ("external lines : string -> string = \"c\"", "lines i"),
        ("let ( + ) = ( ^ )", "i + i"),
        ("open Core", "List.nth (lines i) 0 |> Option.is_some |> Bool.to_string"),
        ("open Core", "String.concat [i]"),
        ("open Core\nlet join l = String.concat l", "join [i]"),
        ("open Unseen", "i + 1"),
        ("open Float", "string_of_float (abs 1.)"),
        ("open List", "string_of_int (compare compare [] [])"),
        ("let length = 1\nopen String", "string_of_int (length i)"),
        ("module List = Mine", "List.length i"),
        ("type t = { size : string }\nlet f r = r.size", "f Other.thing"),
        ("type t = AsciiK of string\nlet f (AsciiK s) = s", "f Other.thing"),
        ("type kind = string", "(i : kind)"),
    ] {
        is_fine(&path(host, expr));
    }
}

#[test]
fn generated_code_differs_from_the_forced_view() {
    let pads = "[%%pads {| ptype row = { n : Pint } |}]";
    let guarded = ml(pads, "d = [pads row | f <- $[\"a\"]$, $f.n > f_md.num_errors$]");
    assert_eq!(codes(&guarded), ["ocaml-pitfall"]);
    let delayed =
        "part = directory { r is <pads row> } d = part where $this_md.data.r_md.data = ()$";
    assert!(!codes(&ml(pads, delayed)).contains(&"type-mismatch"));
    is_fine(&ml("open Core", "d = [f :: file | f <- $List.init 2 Int.to_string$]"));
}

#[test]
fn an_opened_module_gives_its_lets_and_records() {
    let module = "//- base_lib.ml\n[%%pads {| ptype row = { n : Pint } |}]\nlet count r = r.n";
    let main = ml("open Base_lib", "d = directory { a is pads row; x is $count a$ :: file }");
    assert_eq!(codes(&(main.clone() + module)), ["type-mismatch"]);
    is_fine(&(main + module + "\ninclude Other"));
}

#[test]
fn patterns_are_in_str_syntax() {
    let matches = |pattern| ml("", &format!("d = [f :: file | f <- matches RE \"{pattern}\"]"));
    is_fine(&matches("(a"));
    is_fine(&matches(r"\\(a\\)\\1"));
    assert_eq!(codes(&matches(r"\\(a")), ["bad-pattern"]);
    assert_eq!(codes("//- a.ml\n[%%pads {| ptype t = $RE \"[a\"$ |}]"), ["bad-pattern"]);
    is_fine(&ml("let bad = RE \"[a\"", "d = file"));
}
