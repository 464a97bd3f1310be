//! Sources that must pass, and the types that they get.

use expect_test::{Expect, expect};

use super::{codes, is_fine};
use crate::fixture::Fixture;
use crate::hir::Namespace;
use crate::names::Scope;
use crate::prelude;
use crate::types::Types;
use crate::types::table::Table;

/// Lists the type of each helper in the first file, which must have no diagnostics.
pub(super) fn check_helpers(text: &str, expect: Expect) {
    is_fine(text);
    let Fixture { db, files, .. } = Fixture::new(text);
    let line = |(name, item): (crate::hir::Name, crate::Item)| {
        let ty = Types::of(&db, item).helper(item, &name).map_or("_".into(), |it| it.line());
        format!("{name} : {ty}\n")
    };
    let helpers = Scope::of_file(files[0]).visible(&db, Namespace::Helper);
    expect.assert_eq(&helpers.into_iter().map(line).collect::<String>());
}

#[test]
fn helpers_are_polymorphic() {
    check_helpers(
        r#"
let both = $(id 1, id "a")$
let id x = $x$
let compose f g x = $f (g x)$
let rec length l = $match l with [] -> 0 | _ :: rest -> 1 + length rest$
let local = $let pair x = (x, x) and nothing = None in (pair 1, pair 'c', nothing = Some 1., nothing = Some ())$
let outer x = $let same y = if true then x else y in same 1$
let even n = $n = 0 || odd (n - 1)$
let odd n = $n <> 0 && even (n - 1)$
let inner = $let rec go n = if n < 1 then [] else n :: back n and back n = go (n - 1) in go$
let patterns = $function (('a'..'z' as c), [x; _]) | (c, x :: _) when c > 'b' -> Some (x ^ "") | _ -> None$
let annotated f = $(f : 'a -> 'a list) (-1)$
let index s = $s.[0] |> Char.code |> fun n -> float @@ -n$
"#,
        expect![[r#"
            both : int * string
            id : 'a -> 'a
            compose : ('a -> 'b) -> ('c -> 'a) -> 'c -> 'b
            length : 'a list -> int
            local : (int * int) * (char * char) * bool * bool
            outer : int -> int
            even : int -> bool
            odd : int -> bool
            inner : int -> int list
            patterns : char * string list -> string option
            annotated : (int -> int list) -> int list
            index : string -> float
        "#]],
    );
}

#[test]
fn a_helper_finds_its_record_by_the_field() {
    check_helpers(
        r#"
//- main.forest
import "head.layout"
ptype row = { name : Pstring(","); count : Pint }
ptype other = { name : Pint; weight : Pfloat }
pdatatype line = Row of row | Note of Pstring("\n")
d = "top" :: dir { data is file; sub is dir { deep is link } }
let count r = $r.count$
let errors r = $r.count_md.pads_num_errors$
let magic h = $h.magic$
let deep r = $r.sub.deep$
let inner r = $r.deep$
let declared_first r = $r.data$
let size i = $i.size$
let by_two r = $(r.name, r.weight)$
let by_annotation r = $(r : row_rep).name ^ string_of_int (r.count)$
let by_pattern = $fun { name; count = n } -> name$
let by_variant = $function Row r -> r.name | Note s -> s$
let by_md_variant = $function Row_md m -> m.pads_num_errors | Note_md _ -> 0$
let by_layout h = $(h : Head)$
//- head.layout
struct Head { magic : U32Be }
"#,
        expect![[r#"
            count : row_rep -> int
            errors : { name_md : unit pads_md; count_md : unit pads_md } -> int
            magic : Head -> int
            deep : d_rep -> filepath
            inner : { deep : filepath } -> filepath
            declared_first : d_rep -> string
            size : file_info -> int
            by_two : other_rep -> int * float
            by_annotation : row_rep -> string
            by_pattern : row_rep -> string
            by_variant : line_rep -> string
            by_md_variant : (Row_md of row_md | Note_md of unit pads_md) -> int
            by_layout : Head -> Head
        "#]],
    );
}

#[test]
fn a_field_waits_for_the_type_of_its_record() {
    let records = r#"
ptype a = { x : Pstring(1) }
ptype b = { x : Pint }
ptype all = a Plist("", EOF)
pdatatype v = One of a
pdatatype w = One of b
ptype vs = v Plist("", EOF)
"#;
    for list in [
        "List.map (fun r -> r.x) xs",
        "xs |> List.map (fun r -> r.x)",
        "List.map (fun { x } -> x) xs",
        "let get r = r.x in List.map get xs",
        "List.map (fun r -> let name = r.x in name) xs",
        "List.fold_left (fun acc r -> r.x :: acc) [] xs",
        "List.map (function One r -> r.x) vs",
    ] {
        let spec = "d = dir { xs is pads all; vs is pads vs; all is [f :: file | f <- $LIST$] }";
        is_fine(&format!("{records}{}", spec.replace("LIST", list)));
        let ints = records.replace("Pstring(1)", "Pint");
        assert_eq!(codes(&format!("{ints}{}", spec.replace("LIST", list))), ["type-mismatch"]);
    }
}

#[test]
fn everything_in_scope_has_its_type() {
    is_fine(
        r#"
ptype row = { n : Pint; ","; rest : [s : Pstring(",") | $String.length s = n && n_md.pads_num_errors = 0$] }
ptype pair = "(" * Pint * comma * Pfloat * ")"
ptype comma = ","
d = dir {
  l is link;
  o is file option;
  m is map [f :: pads row | f <- matches GL "*", $f_att.size > 0 && get_kind f_att = AsciiK$];
  p is pads pair where $fst this > 0 && snd this > 0. && this_md.num_errors = this_att.owner$;
  b is binary F32Le where $this > 0.5$;
  sub is dir {
    x is $l ^ (match o with Some s -> s | None -> "")$ :: file;
    y is [$r.rest ^ k$ :: file | e <- $PathMap.bindings m$, k <- $[fst e]$, r <- $[snd e]$];
    z is $match o_md.info with Some i -> i.full_path | None -> x$ :: file
  };
  last is $string_of_int sub_md.data.x_md.num_errors ^ sub.x$ :: file
}
"#,
    );
}

#[test]
fn expressions_see_forced_values_under_any_skin() {
    is_fine(
        r#"
part = <dir { names is <[f :: <file> | f <- matches GL "*"]> }>
skin all = <>; map(all)
d = dir { p is part @ all; q is <[n :: file | n <- $p.names$]> }
"#,
    );
}

#[test]
fn recursive_types_unify() {
    is_fine(
        r#"
pdatatype tree = Leaf of Pint | Node of "(" * tree Plist(",", ")")
ptype nest = ("(" * nest) Plist("", ")")
ptype nest2 = ("[" * nest2) Plist("", "]")
u = dir { name is file; kids is [k :: u | k <- matches GL "*"] } where $depth this < 9$
twin = dir { name is file; kids is [k :: twin | k <- matches GL "*"] }
let rec depth t = $1 + List.fold_left max 0 (List.map depth (t : u_rep).kids)$
let rec sum t = $match t with Leaf n -> n | Node all -> List.fold_left (+) 0 (List.map sum all)$
d = dir { a is u; b is twin; c is pads nest; e is pads nest2; t is pads tree where $a = b && c = e && sum this > 0$ }
"#,
    );
}

#[test]
fn every_signature_of_the_prelude_prints_back() {
    let fixture = Fixture::new("a = file");
    let mut table = Table::new(&fixture.db, fixture.spec("a"));
    let members = prelude::members().map(|it| it.1).filter(|it| !it.signature.is_empty());
    for entry in prelude::entries().chain(members) {
        let ty = table.signature(entry.signature, None);
        assert_eq!(table.printer(100).line(ty), entry.signature, "{}", entry.name);
    }
}
