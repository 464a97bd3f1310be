use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;
use crate::tests::{at_each_cursor, flush_left};

/// For each cursor, its line and the first few labels.
pub(super) fn check(text: &str, shown: usize, expect: Expect) {
    expect.assert_eq(&at_each_cursor(text, |fixture, file, offset| {
        let all = completions(&fixture.db, file, offset);
        let range = all.first().map_or(TextRange::empty(offset), |it| it.range);
        let labels: Vec<&str> = all.iter().take(shown).map(|it| &*it.label).collect();
        let more = if all.len() > shown { "  …" } else { "" };
        flush_left(&fixture.draw(
            analysis::FileRange { file, range },
            '^',
            &(labels.join("  ") + more),
        ))
    }));
}

/// All that is known of the completions with these labels.
pub(super) fn check_items(text: &str, labels: &[&str], expect: Expect) {
    let Fixture { db, cursor, .. } = Fixture::new(text);
    let (file, offset) = cursor.unwrap();
    let mut drawn = String::new();
    for it in completions(&db, file, offset).into_iter().filter(|it| labels.contains(&&*it.label)) {
        drawn += &format!("{} ({:?}) inserts {}\n", it.label, it.kind, it.text);
        let parts = [("snippet", it.snippet), ("detail", it.detail), ("doc", it.documentation)];
        drawn.extend(parts.into_iter().filter_map(|(key, it)| Some(format!("  {key}: {}\n", it?))));
        drawn.extend(
            it.extra_edits.iter().map(|it| format!("  at {:?}: {:?}\n", it.range, it.text)),
        );
    }
    expect.assert_eq(&drawn);
}

#[test]
fn items_start_with_the_keywords_of_their_file() {
    check(
        "//- a.forest\n‸\nd = file\n  wh‸\n//- b.skin\nim‸\n//- c.layout\n‸//- m.ml\nlet ‸x = 1\n[%%pads {|‸|}]",
        9,
        expect![[r#"

            ^ import  skin  let  type  ptype  pdatatype
              wh
              ^^ where  import  skin  let  type  ptype  pdatatype  option
            b.skin: im
                    ^^ import
            c.layout:
                      ^ struct
            m.ml: let x = 1
                      ^
            m.ml: [%%pads {||}]
                            ^ ptype  pdatatype
        "#]],
    );
}

#[test]
fn specs_and_the_keywords_around_them() {
    check(
        r#"
ptype row = Pint
part = file
a = ‸
b = dir { x is "x" :: pa‸; y ‸; z is pads ‸; ‸ }
c = [‸ | f <- ‸, g <- matches ‸] ‸
e = [‸f :: link | f <- $[]$] where ‸
(* no ‸ *) g = "no ‸" :: file
"#,
        6,
        expect![[r#"
            a =
                ^ part  b  c  e  g  file  …
            b = dir { x is "x" :: pa; y ; z is pads ;  }
                                  ^^ part  pads  a  c  e  g  …
            b = dir { x is "x" :: pa; y ; z is pads ;  }
                                        ^ is
            b = dir { x is "x" :: pa; y ; z is pads ;  }
                                                    ^ row
            b = dir { x is "x" :: pa; y ; z is pads ;  }
                                                      ^ let
            c = [ | f <- , g <- matches ]
                 ^ g  f  part  a  b  e  …
            c = [ | f <- , g <- matches ]
                         ^ matches GL  matches RE  $$
            c = [ | f <- , g <- matches ]
                                        ^ GL  RE
            c = [ | f <- , g <- matches ]
                                          ^ option  where
            e = [f :: link | f <- $[]$] where
                 ^ f
            e = [f :: link | f <- $[]$] where
                                              ^ $$
            (* no  *) g = "no " :: file
                  ^
            (* no  *) g = "no " :: file
                              ^
        "#]],
    );
    check(
        "//- m.ml\n[%%forest {| a = di‸ |}]",
        3,
        expect![[r#"
              [%%forest {| a = di |}]
                               ^^ directory  file  link  …
        "#]],
    );
    check_items(
        "(* One part. *)\npart = \"x\" :: file\na = ‸",
        &["part", "dir", "[]"],
        expect![[r#"
        part (Symbol(Spec)) inserts part
          detail: "x" :: file
          doc: One part.
        dir (Keyword) inserts dir
          snippet: dir { ${1:name} is $0 }
          doc: A directory with named fields.
        [] (Template) inserts []
          snippet: [${1:f} :: ${2:file} | ${1:f} <- $0]
          doc: A list, with a node for each name.
    "#]],
    );
}

#[test]
fn after_an_at_the_skins_that_fit_come_first() {
    check(
        "skin forList = [<>]\nskin forDir = {_, <>}\nskin forAll = <>\n\
         d = dir { x is file; y is file }\na = d @ ‸\nb = [d | f <- $[]$] @ for‸",
        12,
        expect![[r#"
            a = d @
                    ^ forDir  forAll  x  y  {_, _}  <>  ><  ~  _  map  forList
            b = [d | f <- $[]$] @ for
                                  ^^^ forList  forAll  forDir  [_]  <>  ><  ~  _  map
        "#]],
    );
}

#[test]
fn a_skin_completes_the_node_at_the_cursor() {
    check(
        r#"
//- lazy.skin
a = da‸
b = data([‸
c = {_, map(_; ‸)}
d = {_, _} + data([‸si(<>)])
e = maybe(‸)
unused = ‸
f = <>|‸ + _|typeof ‸
//- main.forest
import "lazy.skin"
top = dir { index is file; data is [dir { name is file; size is file } | f <- $[]$] }
all = top @ (a; b; c; d)
other = dir { maybe is file option } @ e
"#,
        4,
        expect![[r#"
            a = da
                ^^ data  index  {_, _}  b  …
            b = data([
                      ^ name  size  {_, _}  a  …
            c = {_, map(_; )}
                           ^ name  size  {_, _}  a  …
            d = {_, _} + data([si(<>)])
                               ^ name  size
            e = maybe()
                      ^ (_ option)  a  unused  f  …
            unused =
                     ^ a  b  c  d  …
            f = <>| + _|typeof
                   ^ file  link  typeof  p  …
            f = <>| + _|typeof
                               ^ all  other  top
        "#]],
    );
    let text = "d = dir {\n(* The list. *)\nindex is \"i\" :: file; x is file } @ ‸";
    check_items(
        text,
        &["index", "{_, _}"],
        expect![[r#"
        index (Symbol(Field)) inserts index(_)
          snippet: index(${1:_})
          detail: "i" :: file
          doc: The list.
        {_, _} (Template) inserts {_, _}
          snippet: {${1:_}, ${2:_}}
          doc: Goes into each field, in order.
    "#]],
    );
    let text = "//- m.ml\n[%%forest {| d = directory { x is file } @ ‸ |}]";
    check_items(
        text,
        &["x", "map", "<>"],
        expect![[r#"
        x (Symbol(Field)) inserts (x(_))
          snippet: (x(${1:_}))
          detail: file
        <> (Keyword) inserts <>
          doc: Delays this node.
        map (Keyword) inserts map
          snippet: (map($0))
          doc: Goes into every child, if the skin fits them all.
    "#]],
    );
}

#[test]
fn expressions_see_what_is_in_scope() {
    check(
        r#"
let helper n = $n + ‸$
d = dir {
  first is file;
  a is [$‸$ :: file | f <- $‸$, $‸$, g <- $[]$];
  b is file where $th‸$;
  c is $match 1 with (x, { size }) when ‸ -> let y = ‸ in ‸ | So‸ -> ""$ :: file;
  e is $List.fil‸ (x : d_‸)$ :: file;
  f is $lin‸
"#,
        5,
        expect![[r#"
            let helper n = $n + $
                                ^ n  if  match  fun  function  …
              a is [$$ :: file | f <- $$, $$, g <- $[]$];
                     ^ g  f  first  first_md  helper  …
              a is [$$ :: file | f <- $$, $$, g <- $[]$];
                                       ^ first  first_md  helper  if  match  …
              a is [$$ :: file | f <- $$, $$, g <- $[]$];
                                           ^ f  first  f_att  first_md  helper  …
              b is file where $th$;
                               ^^ this  this_md  this_att  then  with  …
              c is $match 1 with (x, { size }) when  -> let y =  in  | So -> ""$ :: file;
                                                    ^ size  x  b  a  first  …
              c is $match 1 with (x, { size }) when  -> let y =  in  | So -> ""$ :: file;
                                                                ^ size  x  b  a  first  …
              c is $match 1 with (x, { size }) when  -> let y =  in  | So -> ""$ :: file;
                                                                    ^ y  size  x  b  a  …
              c is $match 1 with (x, { size }) when  -> let y =  in  | So -> ""$ :: file;
                                                                       ^^ Some  AsciiK  BinaryK  DirectoryK  None  …
              e is $List.fil (x : d_)$ :: file;
                         ^^^ filter  filteri  filter_map  find_all  length  …
              e is $List.fil (x : d_)$ :: file;
                                  ^^ d_rep  d_md  int  float  string  …
              f is $lin
                    ^^^ lines  float_of_string  float_of_string_opt  bool_of_string  bool_of_string_opt  …
        "#]],
    );
    check_items(
        "(* Doubles. *)\nlet twice s = $s ^ s$\nd = dir { n is <file>; x is $‸$ :: file }",
        &["n", "n_md", "twice", "lines", "List", "Some", "fun"],
        expect![[r#"
            n (Symbol(Field)) inserts n
              detail: string
            n_md (Symbol(Field)) inserts n_md
              detail: unit md
            twice (Symbol(Helper)) inserts twice
              detail: string -> string
              doc: Doubles.
            fun (Keyword) inserts fun
              snippet: fun ${1:x} -> $0
            Some (Symbol(Constructor)) inserts Some
              detail: 'a -> 'a option
              doc: A value.
            lines (Symbol(Helper)) inserts lines
              detail: string -> string list
              doc: The lines of a text, split at LF or CRLF, without a byte-order mark or empty lines.
            List (Module) inserts List
        "#]],
    );
}

#[test]
fn record_fields_go_by_the_type() {
    check(
        r#"
//- main.forest
ptype row = { name : Pstring(3); count : Pint }
d = dir { r is pads row; a is $r.‸$ :: file; b is $(r).co‸$ :: file where $this_att.‸ > 0$ }
//- m.ml
let suffix = ".txt"
[%%pads {| ptype row = { name : Pstring(3) } |}]
[%%forest {| d = directory { r is pads row; a is $f (r.‸) ^ su‸$ :: file; b is $g ~x:(String.tr‸)$ :: file } |}]
"#,
        2,
        expect![[r#"
              d = dir { r is pads row; a is $r.$ :: file; b is $(r).co$ :: file where $this_att. > 0$ }
                                               ^ name  count
              d = dir { r is pads row; a is $r.$ :: file; b is $(r).co$ :: file where $this_att. > 0$ }
                                                                    ^^ count  name
              d = dir { r is pads row; a is $r.$ :: file; b is $(r).co$ :: file where $this_att. > 0$ }
                                                                                                ^ full_path  owner  …
              m.ml: [%%forest {| d = directory { r is pads row; a is $f (r.) ^ su$ :: file; b is $g ~x:(String.tr)$ :: file } |}]
                                                                           ^ name
              m.ml: [%%forest {| d = directory { r is pads row; a is $f (r.) ^ su$ :: file; b is $g ~x:(String.tr)$ :: file } |}]
                                                                               ^^ suffix  succ  …
              m.ml: [%%forest {| d = directory { r is pads row; a is $f (r.) ^ su$ :: file; b is $g ~x:(String.tr)$ :: file } |}]
                                                                                                               ^^ trim  split_on_char  …
        "#]],
    );
}

#[test]
fn pads_and_layouts() {
    check(
        r#"
//- main.forest
import "h.layout"
ptype row = { a : Pi‸; b : ‸; c : Pstring(‸); e : Pint ‸ }
pdatatype v = A ‸
d = binary ‸
//- h.layout
Word = U16‸;
struct H { n : ‸ }
Later = U8;
"#,
        3,
        expect![[r#"
            ptype row = { a : Pi; b : ; c : Pstring(); e : Pint  }
                              ^^ Pint  Pstring  v  …
            ptype row = { a : Pi; b : ; c : Pstring(); e : Pint  }
                                      ^ v  Pint  Pfloat  …
            ptype row = { a : Pi; b : ; c : Pstring(); e : Pint  }
                                                    ^ EOF  $RE ""$
            ptype row = { a : Pi; b : ; c : Pstring(); e : Pint  }
                                                                ^ Plist
            pdatatype v = A
                            ^ of
            d = binary
                       ^ Word  H  Later
            h.layout: Word = U16;
                             ^^^ U16Le  U16Be  U8  …
            h.layout: struct H { n :  }
                                     ^ Word  U8  U16Le  …
        "#]],
    );
}

#[test]
fn import_paths_are_the_files_that_are_known() {
    check(
        r#"
//- work/specs/main.forest
import "done.skin"
import "‸"
import "../l‸ib"
import ‸
import "ne‸
//- work/specs/done.skin
//- work/specs/near.skin
//- work/lib/far.layout
//- work/specs/host.ml
"#,
        9,
        expect![[r#"
            import ""
                    ^ near.skin  ../lib/far.layout
            import "../lib"
                    ^^^^^^ ../lib/far.layout  near.skin
            import
                   ^ near.skin  ../lib/far.layout
            import "ne
                    ^^ near.skin  ../lib/far.layout
        "#]],
    );
}

#[test]
fn a_name_from_another_file_adds_its_import() {
    check_items(
        "skin lazyOwn = _\nd = file @ laz‸\n//- lib/lazy.skin\nlazyAll = <>\nlazyOwn = ~\nother = _",
        &["lazyAll", "lazyOwn", "other"],
        expect![[r#"
            lazyOwn (Symbol(Skin)) inserts lazyOwn
              detail: _
            lazyAll (Symbol(Skin)) inserts lazyAll
              detail: (imports lazy.skin) <>
              at 0..0: "import \"lib/lazy.skin\"\n\n"
        "#]],
    );
    let text = "//- m.ml\n[%%forest {| d = pa‸ |}]\n//- parts.ml\n[%%forest {| part = file |}]";
    check_items(
        text,
        &["part"],
        expect![[r#"
            part (Symbol(Spec)) inserts part
              detail: (imports parts.ml) file
              at 0..0: "open Parts\n\n"
        "#]],
    );
}

#[test]
fn a_long_list_is_cut_and_keeps_what_matches() {
    let many: String = (0..2 * MAX_COMPLETIONS).map(|n| format!("s{n} = file\n")).collect();
    for (typed, length, first) in [("nee", SHORT_LIST, "needle"), ("s", MAX_COMPLETIONS, "s0")] {
        let Fixture { db, cursor, .. } =
            Fixture::new(&format!("{many}needle = link\nd = {typed}‸"));
        let (file, offset) = cursor.unwrap();
        let all = completions(&db, file, offset);
        assert_eq!((all.len(), &*all[0].label), (length, first));
        assert!(all.iter().all(|it| it.detail.is_some()));
    }
}

#[test]
fn no_import_is_offered_that_would_change_another_name() {
    let text = "//- a.forest\nlet f = $lines$\na = oth‸\n//- b.forest\nother1 = file\n//- c.forest\nother2 = file\nlet lines = $1$";
    let Fixture { db, cursor, .. } = Fixture::new(text);
    let (file, offset) = cursor.unwrap();
    let imported =
        completions(&db, file, offset).into_iter().filter(|it| !it.extra_edits.is_empty());
    assert_eq!(Vec::from_iter(imported.map(|it| it.label)), ["other1"]);
}
