use expect_test::expect;

use crate::fixture::{Fixture, check_diagnostics as check};

#[test]
fn both_sides_of_the_clash_are_shown() {
    check(
        r#"
below = dir { x is "a" :: file; y is "a/b" :: link }
around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
pathless = dir { x is file }
matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
let folder = $"a"$
listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
"#,
        expect![[r#"
                warning[unsatisfiable]: no filestore can match `below`: `a` would have to be both a file and a directory
                  below = dir { x is "a" :: file; y is "a/b" :: link }
                                                       ^^^^^^^^^^^^^
                  below = dir { x is "a" :: file; y is "a/b" :: link }
                                     ----------- this needs `a` to be a file
                  below = dir { x is "a" :: file; y is "a/b" :: link }
                                                       ------------- this needs `a` to be a directory
                warning[unsatisfiable]: no filestore can match `around`: `a` would have to be both a file and a directory
                  around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
                                                        ^^^^^^^^^^^^^^^^^^^^^^^^^
                  around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
                                      ----------- this needs `a` to be a file
                  around = dir { x is "a" :: file; y is "c/../a" :: dir {} option; z is "c" :: dir {} }
                                                        ------------------------- this needs `a` to be a directory
                  help: an option is `None` only where its path does not exist
                warning[unsatisfiable]: no filestore can match `pathless`: the spec's own path would have to be both a file and a directory
                  pathless = dir { x is file }
                                        ^^^^
                  pathless = dir { x is file }
                                        ---- this needs the spec's own path to be a file
                  pathless = dir { x is file }
                             ----------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                warning[unsatisfiable]: no filestore can match `matched`: `a` would have to be both a file and a directory
                  matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
                                                         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                  matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
                                       ----------- this needs `a` to be a file
                  matched = dir { x is "a" :: file; y is "a" :: [f :: file | f <- matches GL "*"] }
                                                         ---------------------------------------- this needs `a` to be a directory
                warning[unsatisfiable]: no filestore can match `computed`: `…/../a` would have to be both a file and a directory
                  computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
                                                                                               ^^^^^^^^^^^^^^^^
                  computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
                                                                          -------------- this needs `…/../a` to be a file
                  computed = dir { n is "n" :: file; x is n :: dir { y is "../a" :: file; z is "../a/b" :: file } }
                                                                                               ---------------- this needs `…/../a` to be a directory
                warning[unsatisfiable]: no filestore can match `listed`: `ab` would have to be both a file and a directory
                  listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
                                                            ^^^^^^^^^^^^^^^^^^^^
                  listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
                                                            -------------------- this needs `ab` to be a file
                  listed = dir { x is "ab" :: dir {}; y is [$folder ^ f$ :: file | f <- $["a"; "b"]$] }
                                      -------------- this needs `ab` to be a directory
            "#]],
    );
}

#[test]
fn names_are_looked_into_and_answer_for_themselves() {
    check(
        r#"
part = dir { x is "x" :: dir { y is "y" :: file } }
into = dir { p is "p" :: part; q is "p/x/y/z" :: file }
up = dir { x is "../x" :: file }
wrapped = dir { up is "." :: up }
out = dir { u is "u" :: wrapped; x is "x" :: dir {} }
bad = dir { a is "a" :: file; b is "a" :: dir {} }
user = dir { one is bad; two is "two" :: bad option }
skinned = bad @ a(<>)
beside = dir { a is "a" :: dir {}; b is bad }
"#,
        expect![[r#"
                warning[unsatisfiable]: no filestore can match `into`: `p/x/y` would have to be both a file and a directory
                  into = dir { p is "p" :: part; q is "p/x/y/z" :: file }
                                                      ^^^^^^^^^^^^^^^^^
                  part = dir { x is "x" :: dir { y is "y" :: file } }
                                                      ----------- this needs `p/x/y` to be a file
                  into = dir { p is "p" :: part; q is "p/x/y/z" :: file }
                                                      ----------------- this needs `p/x/y` to be a directory
                warning[unsatisfiable]: no filestore can match `out`: `x` would have to be both a file and a directory
                  out = dir { u is "u" :: wrapped; x is "x" :: dir {} }
                                                        ^^^^^^^^^^^^^
                  up = dir { x is "../x" :: file }
                                  -------------- this needs `x` to be a file
                  out = dir { u is "u" :: wrapped; x is "x" :: dir {} }
                                                        ------------- this needs `x` to be a directory
                warning[unsatisfiable]: no filestore can match `bad`: `a` would have to be both a file and a directory
                  bad = dir { a is "a" :: file; b is "a" :: dir {} }
                                                     ^^^^^^^^^^^^^
                  bad = dir { a is "a" :: file; b is "a" :: dir {} }
                                   ----------- this needs `a` to be a file
                  bad = dir { a is "a" :: file; b is "a" :: dir {} }
                                                     ------------- this needs `a` to be a directory
            "#]],
    );
}

#[test]
fn options_and_items_that_cannot_exist() {
    check(
        r#"
maybe = file option
a = dir {
  x is "a" :: file;
  y is "a/b" :: dir { z is "z" :: file option } option;
  w is "a/c" :: maybe;
  v is ["a" :: dir { n is f :: file } | f <- matches GL "*"];
  u is [f :: "d" :: file option | f <- $["a"; "b"]$]
}
"#,
        expect![[r#"
                hint[never-present]: this option can never be present: `a` would have to be both a file and a directory
                    y is "a/b" :: dir { z is "z" :: file option } option;
                         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                    x is "a" :: file;
                         ----------- this needs `a` to be a file
                    y is "a/b" :: dir { z is "z" :: file option } option;
                         ----------------------------------------------- this needs `a` to be a directory
                hint[never-present]: an option in this spec can never be present here: `a` would have to be both a file and a directory
                    w is "a/c" :: maybe;
                         ^^^^^^^^^^^^^^
                    x is "a" :: file;
                         ----------- this needs `a` to be a file
                  maybe = file option
                          ----------- this needs `a` to be a directory
                hint[never-present]: this comprehension can never have an item: `a` would have to be both a file and a directory
                    v is ["a" :: dir { n is f :: file } | f <- matches GL "*"];
                         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                    x is "a" :: file;
                         ----------- this needs `a` to be a file
                    v is ["a" :: dir { n is f :: file } | f <- matches GL "*"];
                          ----------------------------- this needs `a` to be a directory
            "#]],
    );
}

#[test]
fn recursion_must_be_able_to_stop() {
    check(
        r#"
stream = dir { next is "next" :: stream }
ping = dir { x is "x" :: pong }
pong = dir { y is "y" :: ping }
user = dir { s is "s" :: stream }
chain = dir { next is "next" :: chain option }
"#,
        expect![[r#"
                warning[unsatisfiable]: no filestore can match `stream`: every `stream` must hold another, without end
                  stream = dir { next is "next" :: stream }
                                         ^^^^^^^^^^^^^^^^
                  help: put the recursive use under `option`, or in a comprehension
                warning[unsatisfiable]: no filestore can match `ping`: every `ping` must hold another, without end
                  ping = dir { x is "x" :: pong }
                                    ^^^^^^^^^^^
                  pong = dir { y is "y" :: ping }
                                    ----------- this needs another `ping`
                  help: put the recursive use under `option`, or in a comprehension
            "#]],
    );
}

#[test]
fn links_guards_and_computed_paths_clash_with_nothing() {
    check(
        r#"
links = dir { f is "a" :: file; l is "a" :: link; d is "b" :: dir {}; m is "b" :: link; g is "./a" :: file }
computed = dir { n is "n" :: file; f is n :: file; d is n :: dir {} }
back = dir { f is "a" :: file; g is "a/../b" :: file; h is "a/../c" :: file option }
remote = dir { f is "a" :: file; u is "a/b" :: URL file }
universal = dir {
  files is [f :: file | f <- matches GL "*", $get_kind f_att = AsciiK$];
  links is [f :: link | f <- matches GL "*", $get_kind f_att = SymK$];
  dir is [f :: universal | f <- matches GL "*", $get_kind f_att = DirectoryK$]
}
"#,
        expect![""],
    );
}

#[test]
fn sharing_is_not_expanded() {
    for (left, right) in [("l", "r"), (".", "."), ("../l", "../r")] {
        let level =
            |n| format!("s{n} = dir {{ l is {left:?} :: s{0}; r is {right:?} :: s{0} }}\n", n - 1);
        let text = format!("s0 = dir {{}}\n{}", (1..=40).map(level).collect::<String>());
        let fixture = Fixture::new(&text);
        assert_eq!(crate::diagnostics::check(&fixture.db, fixture.spec("s40")), &[]);
    }
}

#[test]
fn what_is_absent_or_fenced_off_cannot_exist() {
    check(
        r#"
gone = dir { a is "a" :: absent; b is "a/b" :: any }
logs = dir { all is [f :: file | f <- matches GL "*.log"]; r is nocase "readme" :: file } only
stray = dir { a is "a" :: logs; b is "a/x.txt" :: file }
never = dir { a is "a" :: logs; b is "a/x.txt" :: file option }
at(name) = name :: absent
given = dir { a is at("a"); let b = $"a"$; c is b :: link }
"#,
        expect![[r#"
            warning[unsatisfiable]: no filestore can match `gone`: `a` would have to both exist and be absent
              gone = dir { a is "a" :: absent; b is "a/b" :: any }
                                                    ^^^^^^^^^^^^
              gone = dir { a is "a" :: absent; b is "a/b" :: any }
                                                    ------------ this needs `a` to exist
              gone = dir { a is "a" :: absent; b is "a/b" :: any }
                                ------------- this needs `a` to be absent
            warning[unsatisfiable]: no filestore can match `stray`: `a/x.txt` would have to exist in a closed directory that does not name it
              stray = dir { a is "a" :: logs; b is "a/x.txt" :: file }
                                                   ^^^^^^^^^^^^^^^^^
              stray = dir { a is "a" :: logs; b is "a/x.txt" :: file }
                                                   ----------------- this needs `a/x.txt` to exist
              logs = dir { all is [f :: file | f <- matches GL "*.log"]; r is nocase "readme" :: file } only
                     --------------------------------------------------------------------------------------- this allows only what its fields name
            hint[never-present]: this option can never be present: `a/x.txt` would have to exist in a closed directory that does not name it
              never = dir { a is "a" :: logs; b is "a/x.txt" :: file option }
                                                   ^^^^^^^^^^^^^^^^^^^^^^^^
              never = dir { a is "a" :: logs; b is "a/x.txt" :: file option }
                                                   ------------------------ this needs `a/x.txt` to exist
              logs = dir { all is [f :: file | f <- matches GL "*.log"]; r is nocase "readme" :: file } only
                     --------------------------------------------------------------------------------------- this allows only what its fields name
            warning[unsatisfiable]: no filestore can match `given`: `a` would have to both exist and be absent
              given = dir { a is at("a"); let b = $"a"$; c is b :: link }
                                                              ^^^^^^^^^
              given = dir { a is at("a"); let b = $"a"$; c is b :: link }
                                                              --------- this needs `a` to exist
              at(name) = name :: absent
                         -------------- this needs `a` to be absent
        "#]],
    );
}

#[test]
fn a_fence_allows_whatever_it_may_name() {
    check(
        r#"
logs = dir { all is [f :: file | f <- matches GL "*.log"]; r is nocase "readme" :: file } only
fine = dir { a is logs; b is "x.log" :: file; c is "README" :: file; d is ".git" :: any; e is "Thumbs.db" :: any }
listed = dir { i is "i" :: file; all is [f :: file | f <- $lines i$] } only
computed = dir { a is listed; b is "b" :: file }
deep = dir { a is dir { all is [f :: file | f <- matches GL "**/*.txt"] } only; b is "b/c.txt" :: file }
own = dir { a is "./a/b" :: file; c is dir { d is "d" :: absent }; e is ["e" :: f :: file | f <- $["x"]$] } only
below = dir { a is "a" :: file; b is "a/b" :: absent }
"#,
        expect![[""]],
    );
}

#[test]
fn a_wrapper_holds_a_file_or_a_directory() {
    check(
        r#"
a = "a.gz" :: gzip dir { x is "x" :: file }
b = zip file
c = dir { z is "z" :: zip dir {}; x is "z/x" :: file }
fine = dir { a is "a" :: gzip (tar ("x" :: zstd text)); b is "a" :: file; c is "x" :: dir {} }
"#,
        expect![[r#"
            warning[unsatisfiable]: no filestore can match `a`: what `a.gz` holds would have to be both a file and a directory
              a = "a.gz" :: gzip dir { x is "x" :: file }
                  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
              a = "a.gz" :: gzip dir { x is "x" :: file }
                  --------------------------------------- this needs what `a.gz` holds to be a file
              a = "a.gz" :: gzip dir { x is "x" :: file }
                                 ------------------------ this needs what `a.gz` holds to be a directory
              help: `gzip` and `zstd` hold one file, and `zip` and `tar` a directory; they compose, as in `gzip (tar …)`
            warning[unsatisfiable]: no filestore can match `b`: what the spec's own path holds would have to be both a file and a directory
              b = zip file
                  ^^^^^^^^
              b = zip file
                      ---- this needs what the spec's own path holds to be a file
              b = zip file
                  -------- this needs what the spec's own path holds to be a directory
              help: `gzip` and `zstd` hold one file, and `zip` and `tar` a directory; they compose, as in `gzip (tar …)`
            warning[unsatisfiable]: no filestore can match `c`: `z` would have to be both a file and a directory
              c = dir { z is "z" :: zip dir {}; x is "z/x" :: file }
                                                     ^^^^^^^^^^^^^
              c = dir { z is "z" :: zip dir {}; x is "z/x" :: file }
                             ----------------- this needs `z` to be a file
              c = dir { z is "z" :: zip dir {}; x is "z/x" :: file }
                                                     ------------- this needs `z` to be a directory
        "#]],
    );
}
