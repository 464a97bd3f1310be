//! The formatter's style, by example.

use expect_test::{Expect, expect};
use syntax::format::{edits, format};
use syntax::{FileKind, MAX_NESTING};

fn check(kind: FileKind, text: &str, expect: Expect) {
    let formatted = format(text, kind);
    expect.assert_eq(&formatted);
    assert_eq!(edits(&formatted, kind), [], "formatting twice changes the text again");
}

fn unchanged(kind: FileKind, text: &str) {
    assert_eq!(format(text, kind), text);
}

#[test]
fn the_running_example_is_in_style() {
    let specs = r#"import "lazy.skin"

(* filestore: ./store *)
d = dir {
  index is "index.txt" :: file;
  data is ["data" :: f :: file | f <- $lines index$]
}

d1 = d @ d1Skin
d5 = d @ delayFiles
"#;
    unchanged(FileKind::Forest, specs);
    let skins = "d1Skin = {_, [<>]}\nd2Skin = data(<>)\ndelayAll = <>; map(delayAll)\n\
                 delayFiles = <>|file + map(delayFiles)\n";
    unchanged(FileKind::Skin, skins);
}

#[test]
fn specs() {
    check(
        FileKind::Forest,
        r#"

import"a.skin" a=dir{x is"x"::< file >option;y is map[f::pads row|f<-matches GL"*",$ ok f $];}
  one = directory
  { x is ( URL link )@ x ( < > ) }   none = dir { }



checked = dir { x is file; y is dir { z is binary Header; w is link } } where $this.x<>""$
long = dir { asc is [name :: a_rather_long_name_of_a_spec | name <- matches RE ".*", $get_kind name_att = AsciiK$] }
nested = [name :: dir { x is file; y is file } | name <- $names$]
guarded = "a rather long path that leads/to the file that we/want to look at" :: file where $String.length this > 100$
path = "a rather long path that leads to the folder" :: "and one more that leads to the file" :: a_spec_name
"#,
        expect![[r#"
            import "a.skin"
            a = dir {
              x is "x" :: <file> option;
              y is map [f :: pads row | f <- matches GL "*", $ok f$];
            }
            one = directory { x is (URL link) @ x(<>) }
            none = dir {}

            checked = dir {
              x is file;
              y is dir {
                z is binary Header;
                w is link
              }
            } where $this.x <> ""$
            long = dir {
              asc is [
                name :: a_rather_long_name_of_a_spec
                | name <- matches RE ".*",
                  $get_kind name_att = AsciiK$
              ]
            }
            nested = [
              name :: dir {
                x is file;
                y is file
              }
              | name <- $names$
            ]
            guarded = "a rather long path that leads/to the file that we/want to look at" :: file
              where $String.length this > 100$
            path = "a rather long path that leads to the folder" :: "and one more that leads to the file" ::
              a_spec_name
        "#]],
    );
}

#[test]
fn skins() {
    check(
        FileKind::Skin,
        "a={_,> <,[~]option}|{file,p&&rec,typeof ( d )||typeof d}+map ( a );x(<>)
         steps = delayAll;figure(><);subbasins(><;[><]);groundwater(><;[><]);responseUnits(><;[><]);basin(><)
         choices = first_of_the_choices; with_a_second_step + second_of_the_choices|[file] + third_of_the_choices
         slots = data([{the_skin_for_the_first_field, the_skin_for_the_second_field, the_skin_for_the_third}])
         inner = data(the_first_step_of_this_skin; the_second_step_of_this_skin; the_third_step_of_this_one; _)",
        expect![[r#"
            a = {_, ><, [~] option}|{file, p && rec, typeof(d) || typeof d} + map(a); x(<>)
            steps =
              delayAll;
              figure(><);
              subbasins(><; [><]);
              groundwater(><; [><]);
              responseUnits(><; [><]);
              basin(><)
            choices =
              first_of_the_choices; with_a_second_step + second_of_the_choices|[file] + third_of_the_choices
            slots = data([{
              the_skin_for_the_first_field,
              the_skin_for_the_second_field,
              the_skin_for_the_third
            }])
            inner = data(
              the_first_step_of_this_skin; the_second_step_of_this_skin; the_third_step_of_this_one; _
            )
        "#]],
    );
}

#[test]
fn pads_and_layouts() {
    check(
        FileKind::Forest,
        r#"ptype a={x:Pint;",";y:Pstring ( $RE"a"$ )} ptype b=(a*'c')Plist ("\n",EOF)
           ptype c=[ n:Pint|$n>0$ ] pdatatype d=|A of a|B of Pfloat pdatatype e=A of a|B of b
           pdatatype f = | Only of a
           ptype long = { location : Pstring(",")
             ; gender : Pstring(",") (* F or M *)
             ; year : Pint; ","

             ; name : Pstring(",") }"#,
        expect![[r#"
            ptype a = { x : Pint; ","; y : Pstring($RE "a"$) }
            ptype b = (a * 'c') Plist("\n", EOF)
            ptype c = [n : Pint | $n > 0$]
            pdatatype d =
              | A of a
              | B of Pfloat
            pdatatype e =
                A of a
              | B of b
            pdatatype f = | Only of a
            ptype long = {
              location : Pstring(",");
              gender : Pstring(",") (* F or M *);
              year : Pint;
              ",";

              name : Pstring(",")
            }
        "#]],
    );
    check(
        FileKind::Layout,
        "Byte=U8 ;struct One{a:( U8:Type )}struct Two{a:Byte,b:U32Le,}struct None{ }",
        expect![[r#"
            Byte = U8;
            struct One { a : (U8 : Type) }
            struct Two {
              a : Byte,
              b : U32Le,
            }
            struct None {}
        "#]],
    );
}

#[test]
fn expressions() {
    check(
        FileKind::Forest,
        r#"let a x _=$ ( * )(- -x)( + )(List . map(fun(a,b)->a . b .[ 0 ])[ 1;2; ])( )(1 .x) $
let b=$function|{a;b=Some- 1;_}::[ ]when(a:int list)=[]->'a'|'a'..'z'as c->begin c end$
let kind name = $match Filename.extension name with ".txt" | ".text" -> "a text file" | ".bin" -> "a binary file" | _ -> failwith "this is the message for a file whose extension is not one of those known"$
let names index = $let all = lines index in let wanted = List.filter (fun name -> name <> "") all in wanted |> List.map String.trim |> List.filter (fun name -> String.length name > 3) |> List.sort compare$
let size n = $if n < 1000 then "small enough to read" else if n < 1000000 then "rather large" else "far too large"$
let call x = $List.fold_left (fun total name -> total + String.length name) 0 (List.concat [lines x; words x; words x])$
"#,
        expect![[r#"
            let a x _ = $( * ) (- -x) (+) (List.map (fun (a, b) -> a.b.[0]) [1; 2;]) () (1 .x)$
            let b =
              $function
              | { a; b = Some -1; _ } :: [] when (a : int list) = [] -> 'a'
              | 'a' .. 'z' as c -> begin c end$
            let kind name =
              $match Filename.extension name with
                ".txt" | ".text" -> "a text file"
              | ".bin" -> "a binary file"
              | _ -> failwith "this is the message for a file whose extension is not one of those known"$
            let names index =
              $let all = lines index in
              let wanted = List.filter (fun name -> name <> "") all in
              wanted
              |> List.map String.trim
              |> List.filter (fun name -> String.length name > 3)
              |> List.sort compare$
            let size n =
              $if n < 1000 then
                "small enough to read"
              else if n < 1000000 then
                "rather large"
              else
                "far too large"$
            let call x =
              $List.fold_left
                (fun total name -> total + String.length name)
                0
                (List.concat [lines x; words x; words x])$
        "#]],
    );
}

#[test]
fn comments_stay_with_what_they_describe() {
    check(
        FileKind::Forest,
        "   (* The licence. *)


  (* filestore: ./store *)
      (* Two
         lines. *)
a=dir{(* opens *)x is \"x\"::file(* why *);   (* trails x *)


(* About y. *)
y is(* inline *)link
(* last *)}(* trails a *)b = (* first *)
file
skin h = x((* tight *)<>(* too *))
     (* The end. *)  ",
        expect![[r#"
            (* The licence. *)

            (* filestore: ./store *)
            (* Two
                     lines. *)
            a = dir { (* opens *)
              x is "x" :: file (* why *); (* trails x *)

              (* About y. *)
              y is (* inline *) link
              (* last *)
            } (* trails a *)
            b = (* first *)
              file
            skin h = x((* tight *) <> (* too *))
            (* The end. *)
        "#]],
    );
    assert_eq!(format("\n (* only *) ", FileKind::Skin), "(* only *)\n");
    assert_eq!(format(" \n\n", FileKind::Skin), "");
}

#[test]
fn broken_definitions_stay_as_they_are() {
    check(
        FileKind::Forest,
        "a=file\n  b=dir{x  is ;y is link\n\nc=[f::file|f<-$x$]\nd=\"open  :: file\ne=<link>\n f= ",
        expect![[r#"
            a = file
              b=dir{x  is ;y is link

            c = [f :: file | f <- $x$]
            d="open  :: file
            e = <link>
             f= "#]],
    );
    // Indenting `a` would make it the name of a skin.
    unchanged(FileKind::Ocaml, "[%%forest {|\nskin\n(* c *)\na = b\n|}]");
}

#[test]
fn only_the_inside_of_closed_blocks_changes() {
    check(
        FileKind::Ocaml,
        r#"let  x=1
[%%skin   {|h=<>;map(h)|} ]
module M = struct
  [%%forest {x|

(* Doc. *)
a=directory{x is $f  ~label:1$::file;y is $ g   "a  b" $::file}

  |x}]
end
(* [%%forest {|a=file|}] *)
[%%pads {| |}]
[%%forest {| b=file
"#,
        expect![[r#"
            let  x=1
            [%%skin   {|
              h = <>; map(h)
            |} ]
            module M = struct
              [%%forest {x|
                (* Doc. *)
                a = directory {
                  x is $f  ~label:1$ :: file;
                  y is $g "a  b"$ :: file
                }
              |x}]
            end
            (* [%%forest {|a=file|}] *)
            [%%pads {| |}]
            [%%forest {| b=file
        "#]],
    );
    unchanged(FileKind::Ocaml, "let  x=1");
    // `{<>|x}` would close the block.
    unchanged(FileKind::Ocaml, "[%%skin {x| h = {<> | x } |x}]");
}

#[test]
fn line_ends_and_the_byte_order_mark_stay() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "\u{FEFF}(* a\n b *)\na=dir{x is file;y is \"p\nq\"::link}\n\n\nb=a";
        let formatted =
            "\u{FEFF}(* a\n b *)\na = dir {\n  x is file;\n  y is \"p\nq\" :: link\n}\n\nb = a\n";
        assert_eq!(
            format(&text.replace('\n', end), FileKind::Forest),
            formatted.replace('\n', end)
        );
    }
    unchanged(FileKind::Forest, "a = file\r\nb = file\nc = file\r");
}

#[test]
fn a_line_of_a_hundred_characters_fits() {
    let line =
        |length: usize| format!("a = [\"{}\" :: file | f <- $x$]\n", "é".repeat(length - 27));
    assert_eq!(line(100).trim_end().chars().count(), 100);
    unchanged(FileKind::Forest, &line(100));
    assert_eq!(format(&line(101), FileKind::Forest).lines().count(), 4);
}

#[test]
fn edits_are_small() {
    let found = edits("a = file\nb  = link\nc = file\n", FileKind::Forest);
    expect![[r#"[Edit { range: 10..12, text: " " }]"#]].assert_eq(&format!("{found:?}"));
}

#[test]
fn deep_and_wide_definitions() {
    let nested =
        |depth| format!("a={}file{}", "dir{y is link;x is ".repeat(depth), "}".repeat(depth));
    let deepest = nested(MAX_NESTING / 2 - 2);
    let formatted = format(&deepest, FileKind::Forest);
    assert!(formatted.starts_with("a = dir {\n") && formatted.len() < 12 * deepest.len());
    unchanged(FileKind::Forest, &formatted);
    unchanged(FileKind::Forest, &nested(MAX_NESTING));

    let sum = format!("let a=${}1$", "1+".repeat(MAX_NESTING - 10));
    assert_eq!(format(&sum, FileKind::Forest).lines().count(), MAX_NESTING - 8);
    let wide = format!("h={{{}_}}", "_,".repeat(10_000));
    assert_eq!(format(&wide, FileKind::Skin).lines().count(), 10_003);
}

#[test]
fn data_types_formats_and_arrays() {
    check(
        FileKind::Forest,
        r#"
type call ( stops,trips )={stop"Stop":[s:string|$Set.mem s stops$else"no such stop in stops.txt"];n:int unique ( stop )}only
type v = N of int|S of("a"|"b")
feed = dir { a is nocase"a" :: csv call( ids , 1 ) with{missing=[ "n/a";"-" ];header=false};let n=$1$;
  b is "participants.tsv" :: tsv { participant_id : string unique; age : float option; sex : ("M" | "F") option } with { missing = ["n/a"] };
  c is "README" :: gzip(text) where $String.length this > 20$ else warn "the README is too short to tell a reader what this is"
}only
ptype r(n) = Pfloat (6)*Pint( $n$ )
"#,
        expect![[r#"
            type call(stops, trips) = {
              stop "Stop" : [s : string | $Set.mem s stops$ else "no such stop in stops.txt"];
              n : int unique(stop)
            } only
            type v =
                N of int
              | S of ("a" | "b")
            feed = dir {
              a is nocase "a" :: csv call(ids, 1) with { missing = ["n/a"; "-"]; header = false };
              let n = $1$;
              b is "participants.tsv" :: tsv {
                participant_id : string unique;
                age : float option;
                sex : ("M" | "F") option
              } with { missing = ["n/a"] };
              c is "README" :: gzip (text) where $String.length this > 20$
                else warn "the README is too short to tell a reader what this is"
            } only
            ptype r(n) = Pfloat(6) * Pint($n$)
        "#]],
    );
    check(
        FileKind::Layout,
        "struct S{m:\"M\",a:U8 [ 2 ] [ $m*2$ ],..}",
        expect![[r#"
        struct S {
          m : "M",
          a : U8[2][$m * 2$],
          ..
        }
    "#]],
    );
}
