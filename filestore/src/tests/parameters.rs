//! Parameters, and `let` in a directory.

use expect_test::expect;

use super::{Store, cost, show};
use crate::internal::{self, Cache};
use crate::{Spec, Value};

const KEYS: &str = r#"
type call(ids) = [s : string | $Set.mem s ids$ else $"no stop " ^ s$]
feed = dir {
  stops is "stops.json" :: json (string list);
  let ids = $Set.of_list stops$;
  let first = $List.hd (Set.elements ids)$;
  calls is "calls.json" :: json (call(ids) list);
  inline is "calls.json" :: json ([s : string | $s = first$ else warn "later"] list);
  note is first :: file
}
"#;

fn feed(skin: &str) -> (Store, String) {
    let files = [("stops.json", r#"["b", "a"]"#), ("calls.json", r#"["a", "c"]"#), ("a", "A")];
    (Store::new(&files), format!("{KEYS}main = feed @ {skin}"))
}

#[test]
fn a_let_reaches_formats_and_paths() {
    let (store, source) = feed("_");
    expect![[r#"
        predicate: /calls.json:1:7: .[1]: no stop c (found `c`)
        warning predicate: /calls.json:1:7: .[1]: later (found `c`)
    "#]]
    .assert_eq(&store.report(&source));
    assert_eq!(store.edit(&source, &[("stops[0]", "c".into())]), "");
    expect![[r#"
        /calls.json:1:2: .inline: it would load with an error: .[0]: no stop z (found `z`)
    "#]]
    .assert_eq(&store.edit(&source, &[("calls[0]", "z".into()), ("inline[0]", "z".into())]));
}

#[test]
fn a_let_that_only_delayed_fields_use_forces_nothing() {
    let (store, source) = feed("{<>, <>, <>, <>}");
    let cursor = store.cursor(&source);
    assert_eq!(cost(&cursor), (0, 0, true));
    let loaded = cursor.load();
    let field = |name| loaded.value.field(name).and_then(Value::as_cursor).unwrap();
    expect![[r#"
        ["a"; "c"]
        predicate: /calls.json:1:7: .[1]: no stop c (found `c`) @2:33
    "#]]
    .assert_eq(&store.show(&field("calls").load()));
    assert_eq!(field("note").load().value.as_str(), Some("A"));
    assert_eq!(cost(field("calls")).0, 2);
    assert_eq!(cursor.force(&["calls"]).unwrap().metadata.error_count, 1);
    let (store, source) = feed("{<>, _, <>, <>}");
    assert_eq!(cost(&store.cursor(&source)).0, 2);
    assert_eq!(store.cursor(&source).load().metadata.error_count, 1);
}

#[test]
fn a_file_that_depends_on_a_variable_is_not_cached() {
    let store = Store::new(&[("n.json", "2")]);
    std::thread::sleep(std::time::Duration::from_millis(60));
    let source = r#"type above(n) = [x : int | $x > n$]
        main = ["n.json" :: json above(n) | n <- $[1; 2; 3]$]"#;
    let cursor = internal::cached(&store.cursor(source), &Cache::new(1 << 20).into());
    assert_eq!([cursor.validate().error_count(), cursor.validate().error_count()], [2, 2]);
}

#[test]
fn an_argument_names_the_files_below_and_a_map_s_keys() {
    let store = Store::new(&[("s1/s1.txt", "1"), ("s2/s1.txt", "2")]);
    let source = r#"scan(id) = $id ^ "/" ^ id ^ ".txt"$ :: file
        main = dir { all is map [scan(d) | d <- matches GL "s*"]; later is <scan("s1")>;
          bad is scan($List.hd []$); let broken = $List.hd []$; worse is broken :: file }"#;
    store.check(
        source,
        expect![[r#"
        {all = {/s1/s1.txt -> "1"; /s2/s2.txt -> ""}; later = </s1/s1.txt>; bad = ?; worse = ?}
        expression: : the expression failed: `List.hd`: the list is empty @3:52
        missing: /s2/s2.txt: expected a file, but it does not exist @1:40
        expression: : the expression failed: `List.hd`: the list is empty @3:24
        (incomplete)
    "#]],
    );
}

#[test]
fn a_recursion_may_stay_at_one_path_while_its_arguments_change() {
    let store = Store::new(&[("a", "b"), ("b", ""), ("ring", "ring")]);
    let chain =
        "chain(name) = dir { next is name :: file; rest is [chain(n) | n <- $lines next$] }\n";
    store.check(
        &format!(r#"{chain}main = chain("a")"#),
        expect![[r#"
        {next = "b"; rest = [{next = ""; rest = []}]}
    "#]],
    );
    expect![[r#"
        cycle: : the spec recurses here without end: this is `` again
    "#]]
    .assert_eq(&store.report(&format!(r#"{chain}main = chain("ring")"#)));
    expect![[r#"
        cycle: : the spec has recursed 100 times without leaving ``
    "#]]
    .assert_eq(&store.report("up(n) = dir { a is up($n + 1$) }\nmain = up(0)"));
    let edit = ("rest[0].next", Value::from("\n"));
    assert_eq!(store.edit(&format!(r#"{chain}main = chain("a")"#), &[edit]), "");
    assert_eq!(store.read("b"), b"\n");
}

#[test]
fn a_spec_s_own_arguments_are_read_by_their_types() {
    let store = Store::new(&[("a2", "found")]);
    let source = r#"main(s, n, all, flag, f) = $if flag && Set.mem n all then s ^ string_of_int n else f 1$ :: file"#;
    let spec = Spec::from_source(store.root.join("a.forest"), source, "main").unwrap();
    assert_eq!(spec.parameters().collect::<Vec<_>>(), ["s", "n", "all", "flag", "f"]);
    let refusal =
        |name, value| spec.clone().with_argument(name, value).unwrap_err().to_string() + "\n";
    expect![[r#"
        the parameter `n` of `main`: expected an integer, found `two`
        `main` has no parameter `m`, only `s`, `n`, `all`, `flag` and `f`
        the parameter `f` of `main`: a value of type `int -> string` cannot be given as text: define a spec that passes one
    "#]].assert_eq(&[refusal("n", "two"), refusal("m", "2"), refusal("f", "x")].concat());
    let given = [("s", "a"), ("n", "2"), ("all", "3, 2,1"), ("flag", "true")];
    let spec = given.iter().try_fold(spec, |spec, it| spec.with_argument(it.0, it.1)).unwrap();
    let loaded = spec.cursor(&store.root).load();
    assert_eq!(show(&loaded.value), r#""found""#);
    assert_eq!(
        loaded.metadata.all_errors()[0].message,
        "the parameter `f` has been given no value"
    );
}

#[test]
fn a_file_that_cannot_be_read_is_one_error_however_much_depends_on_it() {
    let source = r#"main = dir {
      about is "about" :: json { n : int } where $this.n > 0$;
      stops is "stops" :: csv { id : string; height : int option };
      let ids = $Set.of_list (List.map (fun s -> s.id) stops)$;
      calls is "calls" :: csv { stop : [s : string | $Set.mem s ids$]; n : int }
    }"#;
    let store = Store::new(&[("about", "{\"n\": 1,}"), ("calls", "stop,n\na,1\nb,x\nc,3\n")]);
    expect![[r#"
        contents: /about:1:8: JSON allows no `,` after the last item
        missing: /stops: expected a file, but it does not exist
        contents: /calls:3:3: column `n`: expected an integer, found `x`
        (incomplete)
    "#]]
    .assert_eq(&store.report(source));
    store.write("about", "{\"n\": 1}");
    store.write("stops", "name\na\nb\n");
    expect![[r#"
        contents: /stops:1:1: expected a header with the column `id`, found `name`
        contents: /calls:3:3: column `n`: expected an integer, found `x`
        (incomplete)
    "#]]
    .assert_eq(&store.report(source));
    store.write("stops", "id,height\na,high\nb,\n");
    expect![[r#"
        contents: /stops:2:3: column `height`: expected an integer, found `high`
        contents: /calls:3:3: column `n`: expected an integer, found `x`
        predicate: /calls:4:1: column `stop`: the condition does not hold for `c`
    "#]]
    .assert_eq(&store.report(source));
}
