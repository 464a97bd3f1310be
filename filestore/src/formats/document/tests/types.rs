//! What each data type takes, and what it says of the rest.

use expect_test::expect;

use super::{check, check_flaws};

#[test]
fn one_bad_value_hides_no_other() {
    check(
        r#"main = json { tasks : { name : string; kind : ("rest" | "work"); at "x y" : float option } list }"#,
        &[
            "{\"tasks\": [\n  {\"name\": \"a\", \"kind\": \"rest\", \"x y\": 1},\n  {\"kind\": \"wrok\", \"name\": 7, \"x y\": \"2\"},\n  null]}",
        ],
        expect![[r#"
            {tasks = [{name = "a"; kind = "rest"; at = Some 1.0}; {name = ""; kind = ""; at = None}; {name = ""; kind = ""; at = None}]}
            contents 3:12: .tasks[1].kind: expected `rest` or `work`, found the string `wrok`; did you mean `work`?
            contents 3:28: .tasks[1].name: expected a string, found the number `7`; in quotes it would be a string
            contents 3:38: .tasks[1]["x y"]: expected a number, found the string `2`; without quotes it would be a number
            contents 4:3: .tasks[2]: expected an object, found `null`
        "#]],
    );
}

#[test]
fn a_misspelt_key_is_one_error() {
    check_flaws(
        "main = json { height : int; note : string option } only",
        &[
            r#"{"heigth": 1}"#,
            r#"{"height": 1, "nota": ""}"#,
            r#"{"height": 1, "\u001b[2J": 0}"#,
            "{}",
        ],
        expect![[r#"
            contents 1:2: the key `height` is missing; is `heigth` a misspelling?
            contents 1:15: unexpected key `nota`; did you mean `note`?
            contents 1:15: unexpected key `\u{1b}[2J`; the type allows only `height` and `note`
            contents 1:1: the key `height` is missing
        "#]],
    );
}

#[test]
fn numbers_that_do_not_fit_are_errors() {
    check(
        "main = json { i : int list; f : float list }",
        &[
            r#"{"i": [9223372036854775807, -9223372036854775808], "f": [1, 18446744073709551616, 5e-324, 0e999]}"#,
            r#"{"i": [9223372036854775808, 1.0, 1e3], "f": [1e999, 1e-999]}"#,
        ],
        expect![[r#"
            {i = [9223372036854775807; -9223372036854775808]; f = [1.0; 1.8446744073709552e19; 5e-324; 0.0]}
            {i = [0; 0; 0]; f = [0.0; 0.0]}
            contents 1:8: .i[0]: expected an integer, found the number `9223372036854775808`, which does not fit in 64 bits
            contents 1:29: .i[1]: expected an integer, found the number `1.0`; an `int` has no point or exponent
            contents 1:34: .i[2]: expected an integer, found the number `1e3`; an `int` has no point or exponent
            contents 1:46: .f[0]: expected a number, found the number `1e999`, which is out of the range of a float
            contents 1:53: .f[1]: expected a number, found the number `1e-999`, which is out of the range of a float
        "#]],
    );
}

#[test]
fn a_duplicate_key_is_an_error_where_it_is_read() {
    check(
        "main = json { a : int; m : int map }",
        &[r#"{"a": 1, "a": 2, "m": {"k": 1, "k": 2}, "other": 1, "other": 2}"#],
        expect![[r#"
            {a = 2; m = {"k" -> 2}}
            contents 1:10: .a: duplicate key `a`: it is given twice, and programs differ on which counts
            contents 1:32: .m.k: duplicate key `k`: it is given twice, and programs differ on which counts
        "#]],
    );
}

#[test]
fn an_option_takes_a_missing_key_and_null() {
    check(
        "main = json { a : int option; b : _; c : _ option; d : [o : int option | $o <> None$ else \"give d\"] }",
        &[r#"{"a": null, "b": null, "d": 1}"#, r#"{"a": "x", "c": [1]}"#],
        expect![[r#"
            {a = None; b = (); c = None; d = Some 1}
            {a = None; b = (); c = Some (); d = None}
            contents 1:1: the key `b` is missing
            predicate 1:1: .d: give d
            contents 1:7: .a: expected an integer, found the string `x`
        "#]],
    );
}

#[test]
fn the_error_is_that_of_the_variant_that_got_furthest() {
    check_flaws(
        r#"type shape = Circle of { kind : ("circle"); r : float } | Box of { kind : ("box"); w : float; h : float }
                      | Name of string
           type drawing = Shape of shape | Group of { parts : drawing list }
           type tagged = A of { kind : ("one") } | B of { kind : ("two") }
           main = json { d : drawing option; t : tagged option }"#,
        &[
            r#"{"d": {"r": "wide", "kind": "circle"}}"#,
            r#"{"d": {"kind": "box", "w": 1}}"#,
            r#"{"d": {"parts": ["a", {"parts": [true]}]}}"#,
            r#"{"t": {"kind": "tow"}}"#,
        ],
        expect![[r#"
            contents 1:13: .d.r: expected a number, found the string `wide` (no variant of `shape` fits, and `Circle` comes closest)
            contents 1:7: .d: the key `h` is missing (no variant of `shape` fits, and `Box` comes closest)
            contents 1:34: .d.parts[1].parts[0]: expected an object or a string, found `true`
            contents 1:16: .t.kind: expected `one` or `two`, found the string `tow`; did you mean `two`?
        "#]],
    );
}

#[test]
fn a_condition_chooses_a_variant_and_a_warning_does_not() {
    check(
        r#"type size = Small of [n : int | $n < 10$] | Round of [n : int | $n mod 10 = 0$ else warn "not round"] | Other of _
           main = json (size list)"#,
        &[r#"[1, 20, 21, "x"]"#],
        expect![[r#"
            [Small 1; Round 20; Round 21; Other ()]
            warning 1:9: .[2]: not round (found `21`)
        "#]],
    );
}

#[test]
fn a_constructor_may_be_called_some() {
    let subject =
        super::Subject::new("type t = Some of int | None of string\nmain = json (t option list)");
    let text = r#"[1, "a", null]"#;
    assert_eq!(
        subject.write(None, &subject.value(text)).map(|it| subject.value(it)),
        Ok(subject.value(text))
    );
}

#[test]
fn unique_looks_at_one_place_of_the_nearest_list() {
    check_flaws(
        "type id = string unique
         type v = A of { id : id; a : int } | B of { id : id }
         main = json { rows : { a : id; b : id option; tags : id list option } list option; vs : v list option;
                       calls : { trip : string; n : int unique(trip) } list option; m : int unique map option }",
        &[
            r#"{"rows": [{"a": "x", "b": "x", "tags": ["x"]}, {"a": "y", "tags": ["x"]}, {"a": "z"}]}"#,
            r#"{"vs": [{"id": "x"}, {"id": "y", "a": 1}]}"#,
            r#"{"rows": [{"a": "x"}, {"a": "x", "tags": ["t", "t"]}]}"#,
            r#"{"vs": [{"id": "x", "a": 1}, {"id": "x"}]}"#,
            r#"{"calls": [{"trip": "a", "n": 1}, {"trip": "b", "n": 1}, {"trip": "a", "n": 1}]}"#,
            r#"{"m": {"b": 1, "a": 1}}"#,
        ],
        expect![[r#"
            contents 1:29: .rows[1].a: expected a unique value, found `x` that item [0] has too
            contents 1:48: .rows[1].tags[1]: expected a unique value, found `t` that item [0] has too
            contents 1:37: .vs[1].id: expected a unique value, found `x` that item [0] has too (no variant of `v` fits, and `B` comes closest)
            contents 1:77: .calls[2].n: expected a unique value among those whose `trip` is `a`, found `1` that item [0] has too
            contents 1:21: .m.a: expected a unique value, found `1` that an earlier key has too
        "#]],
    );
}

#[test]
fn conditions_see_parameters_and_earlier_fields() {
    check_flaws(
        r#"type within(top) = [n : int | $n <= top$ else $"at most " ^ string_of_int top$]
           main = jsonl { top : int; sizes : within(top) list; odd : [n : int | $100 / n > 0$] option }"#,
        &[
            "{\"top\": 3, \"sizes\": [3, 4]}\n{\"top\": 9, \"sizes\": [4], \"odd\": 0}\n{\"top\": \"x\", \"sizes\": [4], \"odd\": 200}\n",
        ],
        expect![[r#"
            predicate 1:25: .sizes[1]: at most 3 (found `4`)
            expression 2:33: .odd: the expression failed: `/`: division by zero
            contents 3:9: .top: expected an integer, found the string `x`
            predicate 3:35: .odd: the condition does not hold for `200`
        "#]],
    );
}

#[test]
fn a_recursive_type_has_a_default() {
    check(
        "type e = Add of { l : e; r : e } | N of int\nmain = json e",
        &["{"],
        expect![[r#"
        N 0
        contents 1:2: the JSON ends inside an object: was it cut short?
    "#]],
    );
}

#[test]
fn a_failed_condition_in_a_variant_has_only_its_own_message() {
    check_flaws(
        r#"type time = Lasts of [x : float | $x >= 0.0$ else "it cannot be negative"] | Unknown of ("n/a")
           main = json time"#,
        &["-1"],
        expect![[r#"
            predicate 1:1: it cannot be negative (found `-1`)
        "#]],
    );
}
