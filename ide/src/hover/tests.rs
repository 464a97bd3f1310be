use analysis::FileRange;
use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;

pub(super) fn check(text: &str, expect: Expect) {
    expect.assert_eq(&shown(text));
}

/// Hovers where each of `places` first stands in `text`.
pub(super) fn check_each(text: &str, places: &[&str], expect: Expect) {
    let at = |place: &&str| shown(&text.replacen(place, &format!("‸{place}"), 1));
    expect.assert_eq(&places.iter().map(at).collect::<Vec<_>>().join("\n"));
}

fn shown(text: &str) -> String {
    let fixture = Fixture::new(text);
    let (file, offset) = fixture.cursor.unwrap();
    let Some(hover) = hover(&fixture.db, file, offset) else { return "nothing".into() };
    let sections =
        hover.sections.iter().map(|(Section::Code { text, .. } | Section::Text(text))| &**text);
    let drawn = fixture.draw(FileRange { file, range: hover.range }, '^', "");
    format!("{drawn}{}\n", sections.collect::<Vec<_>>().join("\n---\n"))
}

const STORE: &str = r#"
(* Not this one. *)

(* Files that an index lists.
   One name a line. *)
(* filestore: store *)
d = dir {
  (* The table of contents. *)
  index is "index.txt" :: file; (* Nor this. *)
  data is ["data" :: f :: file | f <- $lines index$]
}
d1 = d @ {_, [<>]}
"#;

fn in_store(before: &str, expect: Expect) {
    check(&STORE.replacen(before, &format!("‸{before}"), 1), expect);
}

#[test]
fn a_use_shows_its_definition() {
    in_store(
        "d @",
        expect![[r#"
          d1 = d @ {_, [<>]}
               ^
        type d_rep = { index : string; data : string list }
        type d_md = { index_md : unit md; data_md : unit md list md } md
        ---
        Files that an index lists.
        One name a line.
        ---
        d: {…}
        ├─ index: file
        └─ data: [file]
        ---
        Loads `1 + |lines index| files`.
    "#]],
    );
}

#[test]
fn an_application() {
    in_store(
        "@",
        expect![[r#"
          d1 = d @ {_, [<>]}
                 ^
        type d1_rep = { index : string; data : (string, unit md) cursor list }
        type d1_md = { index_md : unit md; data_md : unit md list md } md
        ---
        d1: {…}
        ├─ index: file
        └─ data: [<file>]
        ---
        Loads `1 file`.
        ---
        Without the skin: `1 + |lines index| files`.
    "#]],
    );
}

#[test]
fn fields_and_their_dependencies() {
    in_store(
        "index is",
        expect![[r#"
            index is "index.txt" :: file; (* Nor this. *)
            ^^^^^
        index : string
        index_md : unit md
        ---
        The table of contents.
        ---
        index: file
        ---
        Loads `1 file`.
        ---
        Needed by `data`.
    "#]],
    );
    in_store(
        "data is",
        expect![[r#"
            data is ["data" :: f :: file | f <- $lines index$]
            ^^^^
        data : string list
        data_md : unit md list md
        ---
        data: [file]
        ---
        Loads `|lines index| files`.
        ---
        Depends on `index`.
    "#]],
    );
}

#[test]
fn any_inner_spec() {
    check(
        "a = dir { x is ‸<link option> }",
        expect![[r#"
          a = dir { x is <link option> }
                         ^^^^^^^^^^^^^
        rep : (filepath option, unit md option md) cursor
        md  : unit md
        ---
        tree: <link?>
        ---
        Delayed. When forced, loads `0 files`.
    "#]],
    );
}

#[test]
fn a_skin_shows_its_type() {
    check(
        "//- a.skin\n(* Wakes the wells. *)\n‸h = all; gws(><; [><|file || p]); {_, _}\nall = <>; map(all)",
        expect![[r#"
              h = all; gws(><; [><|file || p]); {_, _}
              ^
            skin h : {gws: [file || p], ..} && {_, _}
            ---
            Wakes the wells.
        "#]],
    );
}

#[test]
fn a_recursive_skin_is_named_in_its_type() {
    check(
        "//- a.skin\n‸h = [h] + <>|file",
        expect![[r#"
          h = [h] + <>|file
          ^
        skin h : [h] || file
    "#]],
    );
    check(
        "//- a.skin\n‸g = x(h)\nh = [h] + <>|file",
        expect![[r#"
          g = x(h)
          ^
        skin g : {x: [h] || file, ..}
          where h = [h] || file
    "#]],
    );
}

#[test]
fn a_step_of_a_skin() {
    check(
        "//- a.skin\nh = <>; ‸gws([<>])",
        expect![[r#"
          h = <>; gws([<>])
                  ^^^
        gws([<>]) : {gws: [_], ..}
        ---
        Goes into the field `gws`.
    "#]],
    );
}

#[test]
fn layouts_show_sizes_and_offsets() {
    let layout = "//- a.layout\nWord = U16Le;\nstruct Head { magic : U32Be, count : Word }";
    check(
        &layout.replace("Head", "‸Head"),
        expect![[r#"
          struct Head { magic : U32Be, count : Word }
                 ^^^^
        struct Head {
          magic : U32Be,  (* offset 0, 4 bytes *)
          count : U16Le,  (* offset 4, 2 bytes *)
        }
        ---
        Size: 6 bytes.
    "#]],
    );
    check(
        &layout.replace("count", "‸count"),
        expect![[r#"
          struct Head { magic : U32Be, count : Word }
                                       ^^^^^
        count : U16Le
        ---
        At offset 4, 2 bytes.
    "#]],
    );
    check(
        &layout.replace("U32Be", "‸U32Be"),
        expect![[r#"
          struct Head { magic : U32Be, count : Word }
                                ^^^^^
        U32Be : Type
        ---
        An unsigned integer of 4 bytes, big-endian. It loads as `int`.
    "#]],
    );
}

#[test]
fn host_ocaml_is_left_alone() {
    check("//- a.ml\nlet ‸x = 1\n[%%forest {| a = file |}]", expect!["nothing"]);
}

#[test]
fn a_huge_tree_is_cut_short_and_says_so() {
    let levels = (1..=40).map(|n| format!("s{n} = dir {{ l is s{0}; r is s{0} }}\n", n - 1));
    let text = format!(
        "‸top = s40 @ all\nskin all = <>; map(all)\ns0 = file\n{}",
        levels.collect::<String>()
    );
    let fixture = Fixture::new(&text);
    let sections = hover(&fixture.db, fixture.files[0], 0.into()).unwrap().sections;
    assert!(matches!(sections.last(), Some(Section::Text(note)) if note.starts_with("Cut short")));
    assert!(format!("{sections:?}").len() < 200_000);
}
