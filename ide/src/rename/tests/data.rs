//! Data types, parameters, `let` and lengths.

use expect_test::expect;

use super::check;

const SOURCE: &str = r#"
type stop(zone) = { id : string; code "Code" : [c : int | $c > zone$] unique(id) }
type value = Whole of int | Text of string
let key = $fun (s : stop) -> s.id$
feed = dir {
  stops is "s" :: csv stop(1) where $List.for_all (fun s -> s.id <> "" && s.code > 0) this$;
  let first = $List.hd stops$;
  more is $first.id$ :: json value where $this <> Whole 0$;
  note is "n" :: text
}
other = file
"#;

fn at(place: &str) -> String {
    SOURCE.replacen(place, &format!("‸{place}"), 1)
}

#[test]
fn a_renamed_field_keeps_its_key() {
    check(
        &at("id :"),
        "stop_id code",
        expect![[r#"
        main.forest: type stop(zone) = { «stop_id "id"» : string; code "Code" : [c : int | $c > zone$] unique(«stop_id») }
        main.forest: let key = $fun (s : stop) -> s.«stop_id»$
        main.forest: stops is "s" :: csv stop(1) where $List.for_all (fun s -> s.«stop_id» <> "" && s.code > 0) this$;
        main.forest: more is $first.«stop_id»$ :: json value where $this <> Whole 0$;
        code: the name is taken by the field `code` at main.forest:1
    "#]],
    );
    check(
        &at("code > 0"),
        "number",
        expect![[r#"
        main.forest: type stop(zone) = { id : string; «number» "Code" : [c : int | $c > zone$] unique(id) }
        main.forest: stops is "s" :: csv stop(1) where $List.for_all (fun s -> s.id <> "" && s.«number» > 0) this$;
    "#]],
    );
}

#[test]
fn types_constructors_parameters_and_lets() {
    check(
        &at("stop(1"),
        "halt int value",
        expect![[r#"
        main.forest: type «halt»(zone) = { id : string; code "Code" : [c : int | $c > zone$] unique(id) }
        main.forest: let key = $fun (s : «halt») -> s.id$
        main.forest: stops is "s" :: csv «halt»(1) where $List.for_all (fun s -> s.id <> "" && s.code > 0) this$;
        int: `int` is a keyword, so it cannot name a data type
        value: the name is taken by the data type `value` at main.forest:2
    "#]],
    );
    check(
        &at("Whole 0"),
        "Int",
        expect![[r#"
        main.forest: type value = «Int» of int | Text of string
        main.forest: more is $first.id$ :: json value where $this <> «Int» 0$;
    "#]],
    );
    check(
        &at("zone$"),
        "least c id",
        expect![[r#"
        main.forest: type stop(«least») = { id : string; code "Code" : [c : int | $c > «least»$] unique(id) }
        c: `c` at main.forest:1 would be captured by the variable `c` at main.forest:1
        id: `id` at main.forest:1 would be captured by the field `id` at main.forest:1
    "#]],
    );
    check(
        &at("first.id"),
        "head note",
        expect![[r#"
        main.forest: let «head» = $List.hd stops$;
        main.forest: more is $«head».id$ :: json value where $this <> Whole 0$;
        note: the name is taken by the field `note` at main.forest:8
    "#]],
    );
    check(
        "//- t.layout\nstruct T { ‸n : U8, all : U8[n], more : U8[$n * 2$] }",
        "count",
        expect![[r#"
            t.layout: struct T { «count» : U8, all : U8[«count»], more : U8[$«count» * 2$] }
        "#]],
    );
}

#[test]
fn a_built_in_spec_is_not_captured() {
    check(
        &at("other"),
        "text any",
        expect![[r#"
        text: the renamed spec would capture `text` at main.forest:8
        main.forest: «any» = file
    "#]],
    );
    check(
        "‸a(x) = file\nb = a(1)",
        "json",
        expect![[r#"
        json: `json` would not be read as this name at main.forest:1; choose another name
    "#]],
    );
}
