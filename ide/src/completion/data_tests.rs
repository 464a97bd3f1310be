//! Completion in data types, formats, arguments and layouts with lengths.

use expect_test::expect;

use super::tests::{check, check_items};

#[test]
fn formats_and_their_types_and_options() {
    check(
        r#"
type row = { id : string }
a = "t" :: cs‸
b = csv ‸
c = csv row ‸
d = tsv row with { header = false; ‸ }
e = json row with { strict = ‸ }
f = dir { a is "a" :: file; ‸ } ‸
g = file where $true$ ‸
h = file where $true$ else ‸
type t = { a : ‸; b : int ‸; c ‸ } ‸
skin s = <>|ts‸
"#,
        6,
        expect![[r#"
            a = "t" :: cs
                       ^^ csv  nocase  b  c  d  e  …
            b = csv
                    ^ row  t  string  int  float  bool  …
            c = csv row
                        ^ option  where  with
            d = tsv row with { header = false;  }
                                               ^ missing  separator  strict
            e = json row with { strict =  }
                                         ^ true  false
            f = dir { a is "a" :: file;  }
                                        ^ let
            f = dir { a is "a" :: file;  }
                                           ^ option  where  only
            g = file where $true$
                                  ^ where  else
            h = file where $true$ else
                                       ^ warn  $$
            type t = { a : ; b : int ; c  }
                           ^ row  string  int  float  bool  {}  …
            type t = { a : ; b : int ; c  }
                                     ^ option  list  map  unique
            type t = { a : ; b : int ; c  }
                                         ^
            type t = { a : ; b : int ; c  }
                                            ^ option  only  list  map  unique
            skin s = <>|ts
                        ^^ tsv  file  link  typeof  p  rec  …
        "#]],
    );
}

#[test]
fn columns_keys_parameters_and_lets_are_in_scope() {
    check(
        r#"
type call(limit) = { id : string; n : [x : int | $‸$ else $‸$]; m : int unique(‸) }
type row(limit) = { id "ID" : string; size : int }
scan(name) = dir {
  rows is "t" :: csv row(1) where $List.for_all (fun r -> r.‸) this$;
  meta is "m" :: json { tags : { size : int } } where $true$ else $this.tags.‸$;
  let first = $List.hd rows$;
  more is "u" :: csv row(‸)
}
//- t.layout
struct T { count : U8, all : U8[‸] }
"#,
        5,
        expect![[r#"
            type call(limit) = { id : string; n : [x : int | $$ else $$]; m : int unique() }
                                                              ^ x  id  limit  if  match  …
            type call(limit) = { id : string; n : [x : int | $$ else $$]; m : int unique() }
                                                                      ^ x  id  limit  if  match  …
            type call(limit) = { id : string; n : [x : int | $$ else $$]; m : int unique() }
                                                                                         ^ n  id  limit
              rows is "t" :: csv row(1) where $List.for_all (fun r -> r.) this$;
                                                                        ^ id  size
              meta is "m" :: json { tags : { size : int } } where $true$ else $this.tags.$;
                                                                                         ^ size
              more is "u" :: csv row()
                                     ^ first  meta  rows  name  meta_md  …
            t.layout: struct T { count : U8, all : U8[] }
                                                      ^ count
        "#]],
    );
}

#[test]
fn a_name_with_parameters_and_an_option_come_with_holes() {
    check_items(
        "scan(id, run) = file\na = sc‸",
        &["scan"],
        expect![[r#"
        scan (Symbol(Spec)) inserts scan
          snippet: scan(${1:id}, ${2:run})
          detail: (id, run) = file
    "#]],
    );
    check_items(
        "a = csv {} with { ‸ }",
        &["missing"],
        expect![[r#"
        missing (Symbol(Field)) inserts missing = ["n/a"]
          snippet: missing = ${0:["n/a"]}
          doc: The cells that count as empty.
    "#]],
    );
}

#[test]
fn a_block_in_ocaml_is_offered_none_of_it() {
    let labels = ["csv", "text", "gzip", "nocase", "only", "let", "else"];
    for spec in ["‸", "directory { a is file } ‸", "directory { ‸ }", "file where $true$ ‸"]
    {
        check_items(&format!("//- m.ml\n[%%forest {{| a = {spec} |}}]"), &labels, expect![""]);
    }
    check_items("//- m.ml\n[%%forest {| a = file where $s‸$ |}]", &["Set", "sha256"], expect![""]);
}
