use std::fs;

use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::scaffold;
use crate::Spec;
use crate::tests::{Store, show};

/// What is written for `main`, and what that loads as or what is still wrong.
fn check(source: &str, expect: Expect) {
    let (store, fixture) = (Store::new(&[]), Fixture::new(source));
    let (item, root) = (fixture.spec("main"), store.root.join("out"));
    let spec = Spec::located(&fixture.db, item).unwrap();
    let Ok(made) = scaffold(&fixture.db, item, &spec, &root) else { panic!("it was refused") };
    let (cursor, mut lines) = (spec.cursor(&root), made.folder.listing());
    let report = cursor.validate();
    assert_eq!(report.error_count(), made.report.error_count());
    assert_eq!(fs::read_dir(&store.root).unwrap().count(), 1);
    lines.extend(made.folder.failures);
    lines.extend(report.groups.iter().map(|group| format!("error: {}", group.first[0])));
    lines.extend(report.is_valid().then(|| show(&cursor.load_all().value)));
    expect.assert_eq(&lines.join("\n").replace(&format!("{}/", store.root.display()), ""));
}

#[test]
fn every_format_gets_a_value_that_meets_its_checks() {
    check(
        r#"let is_time s = $Str.string_match (Str.regexp "[0-9][0-9]:[0-5][0-9]h$") s 0$
        type t = { at : [s : string | $is_time s$]; n : [n : int | $n > 10 && n < 13$]; no : int option }
        main = dir {
          j is "j" :: json t; y is "y" :: yaml t; o is "o" :: toml t; x is "x" :: xml t;
          l is "l" :: jsonl t; c is "c" :: csv t; s is "s" :: tsv t with { strict = true };
          words is nocase "Words" :: text; some is "some" :: any; none is "none" :: absent
        } only"#,
        expect![[r#"
            out/Words
            out/c
            out/j
            out/l
            out/o
            out/s
            out/some/
            out/x
            out/y
            {j = {at = "00:00h"; n = 11; no = None}; y = {at = "00:00h"; n = 11; no = None}; o = {at = "00:00h"; n = 11; no = None}; x = {at = "00:00h"; n = 11; no = None}; l = []; c = []; s = []; words = ""; some = (); none = ()}"#]],
    );
}

#[test]
fn a_where_on_contents_is_met_a_part_at_a_time() {
    check(
        r#"main = dir {
          j is "j" :: json { v : int; inner : { kind : string; on : bool } }
            where $this.v = 3 && this.inner.kind = "raw" && this.inner.on$;
          rows is "rows" :: csv { id : string unique } where $List.length this >= 3$;
          keys is "keys" :: yaml (int map) where $Map.mem "size" this$;
          long is "long" :: text where $String.length this > 5$;
          copy is "copy" :: json int where $this = j.v + 40$
        }"#,
        expect![[r#"
            out/copy
            out/j
            out/keys
            out/long
            out/rows
            {j = {v = 3; inner = {kind = "raw"; on = true}}; rows = [{id = "xfxb"}; {id = "xfxb1"}; {id = "xfxb2"}]; keys = {"key" -> 1; "size" -> 1}; long = "aaaaaa"; copy = 43}"#]],
    );
}

#[test]
fn parameters_and_lets_reach_the_contents() {
    check(
        r#"type call(ids) = { stop : [s : string | $Set.mem s ids$] }
        part(id) = dir { meta is $id ^ ".json"$ :: json { name : [s : string | $s = id$] } }
        main = dir {
          stops is "stops" :: csv { id : string };
          let ids = $Set.of_list (List.map (fun s -> s.id) stops)$;
          calls is "calls" :: csv call(ids) where $this <> []$;
          one is "one" :: part("first")
        }"#,
        expect![[r#"
            out/calls
            out/one/
            out/one/first.json
            out/stops
            {stops = [{id = "xdxb"}]; calls = [{stop = "xdxb"}]; one = {meta = {name = "first"}}}"#]],
    );
}

#[test]
fn wrappers_are_packed_at_any_depth() {
    check(
        r#"inner = dir {
          n is "deep/né.json.gz" :: gzip (json { v : int }) where $this.v = 2$;
          empty is "empty" :: dir {}; l is "l" :: link; no is "no" :: file option
        } only
        main = dir {
          a is "a.zip" :: zip (dir { b is "b.tar.zst" :: zstd (tar inner); own is "own" :: inner });
          raw is "c.gz" :: file;
          c is $"c" ^ ".gz"$ :: gzip (csv { id : int });
          bare is "bare.tar" :: tar (dir {});
          no is "no.zip" :: (zip inner) option
        }"#,
        expect![[r#"
            out/a.zip
            out/a.zip/b.tar.zst
            out/a.zip/b.tar.zst/deep/
            out/a.zip/b.tar.zst/deep/né.json.gz
            out/a.zip/b.tar.zst/empty/
            out/a.zip/b.tar.zst/l -> .
            out/a.zip/own/
            out/a.zip/own/deep/
            out/a.zip/own/deep/né.json.gz
            out/a.zip/own/empty/
            out/a.zip/own/l -> .
            out/bare.tar
            out/c.gz
            {a = {b = {n = {v = 2}; empty = {}; l = "."; no = None}; own = {n = {v = 2}; empty = {}; l = "."; no = None}}; raw = "\u{1f}\x8B\u{8}\u{0}\u{0}\u{0}\u{0}\u{0}\u{0}\xFF\xCBL\xE1\u{2}\u{0}\u{0}n\u{3}Y\u{3}\u{0}\u{0}\u{0}"; c = []; bare = {}; no = None}"#]],
    );
    check(
        r#"main = gzip (tar ("a" :: text))"#,
        expect![[r#"
        out
        out/a
        """#]],
    );
}

#[test]
fn conditions_on_folders_get_the_entries_that_they_ask_for() {
    check(
        r#"subject(id) = dir {
          scans is [f :: gzip text | f <- matches GL $"**/anat/" ^ id ^ "_*.gz"$] where $this <> []$
        }
        main = dir {
          extra is "extra" :: file option;
          days is "days" :: csv { day : int } option;
          dates is "dates" :: csv { date : int } option;
          subjects is [d :: subject(d) | d <- matches GL "sub-*"] where $List.length this >= 2$
        } only where $this.days <> None || this.dates <> None$"#,
        expect![[r#"
            out/days
            out/sub-01/
            out/sub-01/anat/
            out/sub-01/anat/sub-01_01.gz
            out/sub-02/
            out/sub-02/anat/
            out/sub-02/anat/sub-02_01.gz
            {extra = None; days = Some []; dates = None; subjects = [{scans = [""]}; {scans = [""]}]}"#]],
    );
}

#[test]
fn what_no_trial_meets_is_left_at_its_smallest() {
    check(
        r#"main = dir {
          n is "n" :: json { v : [v : int | $v * v = 1369$] };
          logs is [f :: file | f <- matches GL "*.log"] where $List.length this = 50$;
          out is "a.zip" :: zip ("../escaped" :: file)
        }"#,
        expect![[r#"
            out/a.zip
            out/n
            error: out/n:2:8: .v: the condition does not hold for `0`
            error: out: the `where` condition does not hold
            error: out/escaped: a path inside `a.zip` cannot lead out of it"#]],
    );
}
