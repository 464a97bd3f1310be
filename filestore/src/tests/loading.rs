//! Each construct, cursors, and costs.

use expect_test::expect;

use super::*;
use crate::cost::{Cost, Entry, EntryKind, Names, Time};
use crate::{Children, ContentHash, OpenError};

const D: &str = r#"d = dir { index is "index.txt" :: file; data is ["data" :: f :: file | f <- $lines index$] }"#;

fn example() -> Store {
    Store::new(&[("index.txt", "a.txt\nb.txt"), ("data/a.txt", "Hello"), ("data/b.txt", "World!")])
}

#[test]
fn the_running_example_under_each_skin() {
    let store = example();
    let shown = ["_", "{_, [<>]}", "data(<>)", "{<>, <>}", "{~, _}", "<>"].map(|skin| {
        let cursor = store.cursor(&format!("{D}\nmain = d @ ({skin})"));
        format!("{:?} {}", cost(&cursor), store.show(&cursor.load()))
    });
    expect![[r#"
        (3, 22, true) {index = "a.txt\nb.txt"; data = ["Hello"; "World!"]}
        (1, 11, true) {index = "a.txt\nb.txt"; data = [</data/a.txt>; </data/b.txt>]}
        (1, 11, true) {index = "a.txt\nb.txt"; data = <>}
        (0, 0, true) {index = </index.txt>; data = <>}
        (3, 22, true) {index = </index.txt>; data = ["Hello"; "World!"]}
        (3, 22, true) {index = "a.txt\nb.txt"; data = ["Hello"; "World!"]}
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn a_cursor_keeps_loaded_fields_and_loads_delayed_ones_anew() {
    let store = example();
    let data = |skin: &str| {
        let loaded = store.cursor(&format!("{D}\nmain = d @ {skin}")).load();
        loaded.value.field("data").and_then(Value::as_cursor).unwrap().clone()
    };
    let (kept, delayed) = (data("{_, <>}"), data("{<>, <>}"));
    assert_eq!((cost(&kept), cost(&delayed)), ((2, 11, true), (3, 22, true)));
    store.write("index.txt", "b.txt");
    store.write("data/a.txt", "Bye");
    assert_eq!(show(&kept.load().value), r#"["Bye"; "World!"]"#);
    assert_eq!(show(&delayed.load().value), r#"["World!"]"#);
}

#[test]
fn forcing_goes_through_lists_options_and_recursion() {
    let store = Store::new(&[("n", "0"), ("a/n", "1"), ("a/b/n", "2")]);
    let cursor = store.cursor(r#"main = dir { n is "n" :: <file>; kids is <[k :: <main option> | k <- matches RE "[ab]"]> }"#);
    let shown =
        ["n", "kids[]?.n", "kids", "."].map(|path| store.show(&cursor.force(&[path]).unwrap()));
    expect![[r#"
        {n = "0"; kids = <>}
        {n = </n>; kids = [Some {n = "1"; kids = </a>}]}
        {n = </n>; kids = [Some {n = "1"; kids = [Some {n = "2"; kids = []}]}]}
        {n = "0"; kids = [Some {n = "1"; kids = [Some {n = "2"; kids = []}]}]}
    "#]]
    .assert_eq(&shown.concat());
    let refusals = ["kid", "n.x", "kids.other"]
        .map(|path| cursor.force(&[path]).unwrap_err().to_string() + "\n");
    expect![[r#"
        cannot force `kid`: there is no field `kid`; did you mean `kids`?
        cannot force `n.x`: there is no field `x`; only directories have fields to force
        cannot force `kids.other`: there is no field `other`; the directory has `n` and `kids`
    "#]]
    .assert_eq(&refusals.concat());
}

#[test]
fn options_maps_guards_and_nested_generators() {
    let store =
        Store::new(&[("b.x", "bb"), ("a.x", "a"), ("B.x", ""), (".hidden.x", "h"), ("d/e", "e")]);
    store.check(
        r#"main = dir {
  some is "a.x" :: file option;
  none is "a.x/below" :: file option;
  globbed is [f :: file | f <- matches GL "*.x"];
  large is map [f :: <file> | f <- matches RE ".*x", $f_att.size > 0$];
  pairs is [$x ^ y$ :: file | x <- $["b"; "a"]$, y <- $[".x"; ".y"]$, $y <> ".y"$];
  folders is map [dir { e is f :: "e" :: file } | f <- matches GL "*", $get_kind f_att = DirectoryK$];
  dots is "./d/../nowhere/../a.x" :: file;
  remote is "http://example.org" :: URL file
}"#,
        expect![[r#"
            {some = Some "a"; none = None; globbed = [""; "a"; "bb"]; large = {/.hidden.x -> </.hidden.x>; /a.x -> </a.x>; /b.x -> </b.x>}; pairs = ["bb"; "a"]; folders = {/d -> {e = "e"}}; dots = "a"; remote = ?}
        "#]],
    );
}

#[test]
fn conditions_see_the_value_the_metadata_and_the_attributes() {
    let store = Store::new(&[("a", "abc"), ("n", "1,x")]);
    store.check(
        r#"ptype pair = { x : Pint; ","; y : Pint }
main = dir {
  a is "a" :: <file> where $this = "abc" && this_att.size = 3 && this_md.num_errors = 0$;
  b is "a" :: file where $this = ""$;
  n is "n" :: pads pair;
  c is "a" :: file where $n_md.num_errors = 1 && n_md.data.pads_data.y_md.pads_num_errors = 1
    && n_md.data.pads_data.x_md.pads_num_errors = 0 && a_md.info <> None$
}"#,
        expect![[r#"
            {a = </a>; b = "abc"; n = {x = 1; y = 0}; c = "abc"}
            predicate: /a: the `where` condition does not hold @4:27
            contents: /n:1:3: expected an integer, found `x` @1:35
        "#]],
    );
}

#[test]
fn what_is_missing_has_a_default_and_is_reported_once() {
    let store = Store::new(&[("ok", "fine")]);
    let source = r#"ptype row = { n : Pint; " "; rest : Pfloat Plist(" ", EOF) }
main = dir {
  gone is "gone" :: dir { f is "f" :: file where $this <> ""$; r is "r" :: pads row; b is "b" :: binary U8; up is "../ok" :: file };
  failed is $List.hd []$ :: dir { f is "f" :: file; all is [f :: file | f <- matches GL "*"] };
  ok is "ok" :: file
}"#;
    store.check(source, expect![[r#"
        {gone = {f = ""; r = {n = 0; rest = []}; b = 0; up = "fine"}; failed = {f = ""; all = []}; ok = "fine"}
        missing: /gone: expected a directory, but it does not exist @3:21
        missing: /gone/f: expected a file, but it does not exist @3:39
        predicate: /gone/f: the `where` condition does not hold @3:51
        missing: /gone/r: expected a file, but it does not exist @3:76
        missing: /gone/b: expected a file, but it does not exist @3:98
        expression: : the expression failed: `List.hd`: the list is empty @4:14
    "#]]);
    assert_eq!(store.cursor(source).validate().error_count(), 2);
    assert_eq!(cost(&store.cursor(source)), (2, 8, true));
}

#[test]
fn binary_layouts() {
    let store = Store::new(&[
        (
            "h.layout",
            "struct In { a : S8, b : S16Be }\nstruct H { i : In, big : U64Le, f : F32Be, n : U16Le }",
        ),
        ("short", "\x01"),
    ]);
    store.write(
        "h",
        [&[0xFF, 0xFF, 0xFE][..], &[0xFF; 8], &1.5_f32.to_be_bytes(), &[2, 1]].concat(),
    );
    let source = r#"import "h.layout"
main = dir { h is "h" :: binary H where $this.big > max_int && this.i.a < 0$; s is "short" :: binary In }"#;
    store.check(source, expect![[r#"
        {h = {i = {a = -1; b = -2}; big = 18446744073709551615; f = 1.5; n = 258}; s = {a = 1; b = 0}}
        contents: /short: expected 3 bytes, the size of the layout, found 1 byte @2:95
    "#]]);
    assert_eq!(store.cursor(source).validate().error_count(), 1);
    let (_, span) =
        crate::internal::spans(&store.cursor("import \"h.layout\"\nmain = binary H"), &[0; 17])
            .unwrap();
    assert_eq!([&span.parts[0].parts[1].bytes, &span.parts[3].bytes], [&(1..3), &(15..17)]);
}

#[test]
fn metadata_has_information_and_hashes() {
    let store = example();
    let metadata = store.cursor(&format!("{D}\nmain = d @ data(<>)")).load().metadata;
    let Children::Fields(fields) = &metadata.children else { panic!() };
    let (index, data) = (fields.get("index").unwrap(), fields.get("data").unwrap());
    let info = index.info.as_ref().unwrap();
    assert_eq!(
        (&info.path, info.size, info.kind),
        (&store.root.join("index.txt"), 11, crate::FileKind::Text)
    );
    assert_eq!(index.hash, Some(ContentHash::of(b"a.txt\nb.txt")));
    assert!(data.info.is_none() && data.hash.is_none());
}

/// The names in the order they were loaded: a monoid that does not commute.
#[derive(Debug, PartialEq)]
struct Trace(Vec<String>);

impl Cost for Trace {
    fn zero() -> Trace {
        Trace(Vec::new())
    }

    fn of(entry: &Entry) -> Trace {
        let name = entry.path.file_name().unwrap().to_string_lossy().into_owned();
        Trace((entry.kind == EntryKind::File).then_some(name).into_iter().collect())
    }

    fn combine(&mut self, later: Trace) {
        self.0.extend(later.0);
    }

    fn is_at_most(&self, other: &Trace) -> bool {
        let mut others = other.0.iter();
        self.0.iter().all(|name| others.any(|other| other == name))
    }
}

#[test]
fn parallel_work_is_combined_in_order() {
    let store = Store::new(&[]);
    let names: Vec<String> = (0..300).map(|n| format!("{n:03}")).collect();
    names.iter().for_each(|name| store.write(name, name));
    let cursor = store.cursor("ptype small = [n : Pint | $n mod 3 > 0$]\nmain = [f :: pads small | f <- matches GL \"*\"]");
    assert_eq!(cursor.cost::<Trace>().value.0, names);
    assert_eq!(cursor.load().value, Value::List((0..300).map(Value::Int).collect()));
    let report = cursor.validate();
    let first: Vec<_> = report.groups[0].first.iter().map(|error| error.path.clone()).collect();
    assert_eq!(
        first,
        names.iter().step_by(3).take(10).map(|it| store.root.join(it)).collect::<Vec<_>>()
    );
    assert_eq!((report.groups.len(), report.error_count(), report.files), (1, 100, 300));
}

#[test]
fn names_are_a_multiset_and_only_time_reads_everything() {
    let store = example();
    let twice = store.cursor(r#"main = [f :: file | f <- $["index.txt"; "index.txt"; "none"]$]"#);
    assert_eq!(twice.cost::<Names>().value, Names([(store.root.join("index.txt"), 2)].into()));
    assert!(twice.cost::<Time>().value > Time::zero());
    assert_eq!(
        store.cursor(&format!("{D}\nmain = d @ {{<>, <>}}")).cost::<Time>().value,
        Time::zero()
    );
}

#[test]
fn host_code_that_is_not_understood_gives_a_lower_bound() {
    let store = example();
    let hosted = |host: &str, names: &str| {
        let spec = format!(
            r#"main = directory {{ index is "index.txt" :: file; data is ["data" :: f :: file | f <- ${names}$] }}"#
        );
        let cursor = store.cursor(&format!("{host}\n;;\n[%%forest {{| {spec} |}}]"));
        assert!(cursor.validate().is_valid(), "{host} {names}");
        cost(&cursor)
    };
    let (whole, bound) = ((3, 22, true), (1, 11, false));
    assert_eq!(
        hosted(
            "let never = failwith \"x\"\nlet split = Str.split (Str.regexp \"\\n\")",
            "split index"
        ),
        whole
    );
    assert_eq!(hosted("open String", "let _ = Sys.getcwd () in split_on_char '\\n' index"), whole);
    assert_eq!(hosted("let names s = try lines s with _ -> []", "names index"), bound);
    assert_eq!(hosted("", "elsewhere index"), bound);
    assert_eq!(hosted("module List = struct let rev x = x end", "List.rev (lines index)"), bound);
    assert_eq!(hosted("open Core", "List.take (lines index) 1"), bound);
    assert_eq!(hosted("open Core", "Option.to_list (List.nth (lines index) 9)"), bound);
}

#[test]
fn delays_nest_in_ocaml() {
    let store = example();
    let outer = store.cursor(r#"[%%forest {| main = directory { a is <directory { b is <"index.txt" :: <file>> }> } |}]"#);
    let force = |value: &Value| value.as_cursor().unwrap().load().value;
    let inner = force(force(outer.load().value.field("a").unwrap()).field("b").unwrap());
    assert_eq!(force(&inner).as_str(), Some("a.txt\nb.txt"));
}

#[test]
fn a_source_with_errors_is_refused() {
    let store = Store::new(&[
        ("a.forest", "import \"b.skin\"\nmain = file"),
        ("b.skin", "\nh = [<>"),
        ("c.forest", "main = file"),
    ]);
    let open = |file, name| Spec::open(store.root.join(file), name).unwrap_err();
    let OpenError::Invalid(errors) = open("a.forest", "main") else { panic!() };
    assert_eq!((errors[0].code, errors[0].location.position.line), ("syntax", 2));
    assert!(matches!(open("none.forest", "main"), OpenError::Unreadable { .. }));
    assert!(open("c.forest", "mian").to_string().ends_with("did you mean `main`?"));
}

#[test]
fn the_api_can_cross_threads() {
    fn check<T: Send + Sync + 'static>() {}
    check::<(Spec, Cursor, Loaded, crate::Report, OpenError, crate::internal::Control)>();
}
