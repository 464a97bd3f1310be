use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;
use crate::tests::at_each_cursor;

/// For each cursor, its signatures with the active parameter in `«…»`.
fn check(text: &str, expect: Expect) {
    expect.assert_eq(&at_each_cursor(text, |fixture, file, offset| {
        let draw = |it: Signature| {
            let Range { start, end } = it.parameters[it.active].range;
            format!("{}«{}»{}", &it.label[..start], &it.label[start..end], &it.label[end..])
        };
        let all = Vec::from_iter(signatures(&fixture.db, file, offset).into_iter().map(draw));
        if all.is_empty() { "nothing\n".into() } else { all.join("  or  ") + "\n" }
    }));
}

fn documentation(text: &str) -> [Option<String>; 2] {
    let Fixture { db, cursor, .. } = Fixture::new(text);
    let (file, offset) = cursor.unwrap();
    let mut found = signatures(&db, file, offset).remove(0);
    [found.documentation, found.parameters.remove(found.active).documentation]
}

#[test]
fn the_parameter_follows_the_cursor() {
    check(
        "let f names = $List.map‸ ‸String.tr‸im‸ ‸names‸ ‸$‸",
        expect![[r#"
        nothing
        List.map : «('a -> 'b)» -> 'a list -> 'b list
        List.map : «('a -> 'b)» -> 'a list -> 'b list
        List.map : «('a -> 'b)» -> 'a list -> 'b list
        List.map : ('a -> 'b) -> «'a list» -> 'b list
        List.map : ('a -> 'b) -> «'a list» -> 'b list
        nothing
        nothing
    "#]],
    );
}

#[test]
fn the_innermost_call_with_room_wins() {
    check(
        r#"
let a l = $List.map (String.sub ‸"abc" 1 ‸)‸ ‸$
let b l = $List.map (fun x -> String.trim x ‸) l$
let c l = $l |> List.filter ‸$
let d l = $String.length l + ‸$
let s n = $Printf.sprintf "%s-%03d" "a" ‸$
let e l = $max (* ‸ *) ‸1 (( + ) ‸)$
"#,
        expect![[r#"
            String.sub : «string» -> int -> int -> string
            String.sub : string -> int -> «int» -> string
            List.map : «('a -> 'b)» -> 'a list -> 'b list
            List.map : ('a -> 'b) -> «'a list» -> 'b list
            List.map : «('a -> 'b)» -> 'a list -> 'b list
            List.filter : «('a -> bool)» -> 'a list -> 'a list
            nothing
            Printf.sprintf : string -> string -> «int» -> string
            nothing
            max : «'a» -> 'a -> 'a
            ( + ) : «int» -> int -> int
        "#]],
    );
}

#[test]
fn half_typed_calls() {
    check(
        "let a l = $String.concat \",\" ‸\nb = file",
        expect![[r#"
        String.concat : string -> «string list» -> string
    "#]],
    );
    check(
        "d = dir {\n  x is $String.concat \"‸\" (List.rev ‸\n  y is $x$ :: file\n}",
        expect![[r#"
        String.concat : «string» -> string list -> string
        List.rev : «'a list» -> 'a list
    "#]],
    );
}

#[test]
fn helpers_local_functions_and_constructors() {
    check(
        r#"
//- main.forest
import "lib.forest"
pdatatype v = Pair of Pint * Pint | One of Pint
let a = $joined "a" ‸$
let b = $let twice x = [x; x] in twice ‸$
let c g = $g 1 ^ g ‸$
let d = $[Pair ‸; Some ‸1; None ‸]$
let e = $split ‸$
let f = $wrong ‸$
let rec count n = $if n = 0 then 0 else count ‸$
//- lib.forest
let joined stem extension = $stem ^ "." ^ extension$
let split = $String.split_on_char ','$
let wrong n = $n + "1"$
"#,
        expect![[r#"
            joined (stem : string) «(extension : string)» : string
            twice «(x : 'a)» : 'a list
            g : «int» -> string
            Pair : «int * int» -> v_rep
            Some : «int» -> int option
            nothing
            split : «string» -> string list
            wrong «(n : int)» : _
            count «(n : _)» : _
        "#]],
    );
}

#[test]
fn a_labelled_argument_is_for_the_first_parameter() {
    check(
        "let f o = $Option.value ‸o ~default:‸0$",
        expect![[r#"
        Option.value : 'a -> «'a option» -> 'a
        Option.value : «'a» -> 'a option -> 'a
    "#]],
    );
}

#[test]
fn the_host_may_define_or_hide_a_function() {
    check(
        "//- a.ml\nmodule List = M\nlet log n = n ^ \".log\"\nlet x = log ‸\n[%%forest {| d = $log ‸$ :: $List.hd ‸$ :: file |}]",
        expect![[r#"
            nothing
            log «(n : string)» : string
            nothing
        "#]],
    );
}

#[test]
fn the_forms_of_pads() {
    check(
        "ptype t = Pstring‸(‸) Plist(‸\",\"‸, ‸$RE ‸$)‸\nptype u = Pint Plist(\"\", ‸\nv = file",
        expect![[r#"
            nothing
            Pstring(«end»)
            Plist(«separator», terminator)
            Plist(«separator», terminator)
            Plist(separator, «terminator»)
            RE : «string» -> pads_re
            nothing
            Plist(separator, «terminator»)
        "#]],
    );
}

#[test]
fn the_arguments_of_a_definition() {
    check(
        r#"
year(name, n) = $name ^ string_of_int n$ :: file
type call(stops) = { id : [s : string | $Set.mem s stops$]; n : int unique(id, ‸) }
ptype row(width) = Pint(‸$width$) * Pfloat(4)‸
a = year(‸"y", ‸$succ ‸1$, ‸)
b = csv call(‸
c = pads row(‸)
d = a(‸)
"#,
        expect![[r#"
            unique(«among, …»)
            Pint(«width»)
            nothing
            year(«name : string», n : int)
            year(name : string, «n : int»)
            succ : «int» -> int
            nothing
            call(«stops : _»)
            row(«width : int»)
            nothing
        "#]],
    );
}

#[test]
fn a_directory_skin_names_its_fields() {
    check(
        r#"
d = dir { index is "i" :: file; data is "d" :: dir { a is "a" :: file; b is "b" :: link } }
e = dir { only_one is "o" :: file }
skin h = {‸_, {_, ‸}}‸
skin either = {‸_} + _
x = d @ h
y = d @ either
z = e @ either
w = d @ {_, ‸
skin open = data({_, ‸
v = d @ open
"#,
        expect![[r#"
            {«index», data}
            {a, «b»}
            nothing
            {«only_one»}
            {index, «data»}
            {a, «b»}
        "#]],
    );
}

#[test]
fn documentation_and_the_type_at_this_call() {
    let some = |text: &str| Some(text.to_owned());
    assert_eq!(
        documentation("let f = $List.map String.trim ‸$"),
        [some("A list with each element changed."), some("Here: `string list`.")]
    );
    assert_eq!(
        documentation("(* Doubles. *)\nlet twice n = $2 * n$\nlet f = $twice ‸$"),
        [some("Doubles."), None]
    );
    assert_eq!(
        documentation("d = dir {\n  (* The list. *)\n  index is \"i\" :: file\n} @ {‸}"),
        [None, some("`\"i\" :: file`\n\nThe list.")]
    );
}
