//! The paper's Theorems 6 to 10, on random specs and skins, and the dialects' differences.

use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Application, Matcher};
use crate::fixture::Fixture;
use crate::hir::{Def, Spec};
use crate::skinned::{definition, subtrees};
use crate::tree::{MAX_STEPS, Origin, render};

const PRELUDE: &str = "
ptype row = Pint
part = dir { a is <file>; b is link option }
skin all = <>; map(all)
skin files = <>|file + map(files)
skin items = [items] + ~
";

fn spec() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["file", "link", "pads row", "part", "base option"][..]);
    leaf.prop_map(String::from).prop_recursive(4, 16, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|s| format!("<{s}>")),
            inner.clone().prop_map(|s| format!("({s}) option")),
            inner.clone().prop_map(|s| format!("(\"x\" :: ({s}))")),
            inner.clone().prop_map(|s| format!("({s} where $true$)")),
            inner.clone().prop_map(|s| format!("[{s} | f <- matches GL \"*\"]")),
            (inner.clone(), inner).prop_map(|(a, b)| format!("dir {{ a is {a}; b is {b} }}")),
        ]
    })
}

fn skin() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["<>", "><", "~", "_", "all", "files", "items"][..]);
    let tests = &[
        "_",
        "file",
        "p",
        "rec",
        "row",
        "[_]",
        "_ option",
        "{_, _}",
        "typeof part",
        "file || [_]",
        "p && _ option",
    ];
    leaf.prop_map(String::from).prop_recursive(3, 12, 2, move |inner| {
        let pair = (inner.clone(), inner.clone());
        prop_oneof![
            inner.clone().prop_map(|h| format!("[{h}]")),
            inner.clone().prop_map(|h| format!("(({h}) option)")),
            inner.clone().prop_map(|h| format!("map({h})")),
            inner.clone().prop_map(|h| format!("b({h})")),
            (inner, prop::sample::select(&tests[..])).prop_map(|(h, t)| format!("({h}|{t})")),
            pair.clone().prop_map(|(a, b)| format!("{{{a}, {b}}}")),
            pair.clone().prop_map(|(a, b)| format!("({a}; {b})")),
            pair.prop_map(|(a, b)| format!("({a} + {b})")),
        ]
    })
}

fn fixture(spec: &str, application: &str) -> Fixture {
    Fixture::new(&format!("{PRELUDE}base = {spec}\nresult = {application}"))
}

/// The tree of `application`, or `None` if a skin in it does not fit.
fn tree(spec: &str, application: &str) -> Option<String> {
    let fixture = fixture(spec, application);
    let result = definition(&fixture.db, fixture.spec("result")).unwrap();
    assert!(!result.tree.has_error);
    result.mismatches.is_empty().then(|| render::line(&result.tree, 10_000).text)
}

fn skinned(spec: &str, skin: &str) -> Option<String> {
    tree(spec, &format!("base @ ({skin})"))
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn theorem_6_equalities(s in spec(), h1 in skin(), h2 in skin(), h3 in skin()) {
        let same = |a: String, b: String| assert_eq!(skinned(&s, &a), skinned(&s, &b), "{a} = {b}");
        same("~; ~".into(), "_".into());
        same(format!("{h1}; ({h2}; {h3})"), format!("({h1}; {h2}); {h3}"));
        same(format!("({h1} + {h2}); {h3}"), format!("{h1}; {h3} + {h2}; {h3}"));
        same(format!("{h1}; ({h2} + {h3})"), format!("{h1}; {h2} + {h1}; {h3}"));
        same(format!("{h1}; _"), h1.clone());
        same(format!("_; {h1}"), h1.clone());
    }

    /// Side condition: the standalone dialect. OCaml Forest lets `~` meet a name twice, but not `~; ~`.
    #[test]
    fn theorem_7_composition(s in spec(), h1 in skin(), h2 in skin()) {
        let in_turn = tree(&s, &format!("base @ ({h1}) @ ({h2})"));
        prop_assert_eq!(in_turn, skinned(&s, &format!("{h1}; {h2}")));
    }

    #[test]
    fn theorem_8_a_skin_keeps_the_type(s in spec(), h in skin()) {
        let bare = |tree: String| tree.replace(['<', '>'], "");
        if let Some(after) = skinned(&s, &h) {
            prop_assert_eq!(bare(after), bare(tree(&s, "base").unwrap()));
        }
    }

    #[test]
    fn theorems_9_and_10_types_are_sound_and_complete(s in spec(), h in skin()) {
        let fixture = fixture(&s, &format!("base @ ({h})"));
        let (db, item) = (&fixture.db, fixture.spec("result"));
        let Def::Spec(root) = item.body(db).def else { unreachable!() };
        let Spec::Apply { spec, skin } = item.body(db).specs[root] else { unreachable!() };
        let application = Application { origin: Origin { item, spec: root }, skin };
        let operand = &subtrees(db, item)[&spec];
        let has_type = Matcher::new(db, MAX_STEPS).has_type(operand, application.skin().ty());
        prop_assert_eq!(has_type, application.unchecked(db, operand).is_some());
    }
}

/// Shows each definition's tree in both dialects.
fn check(specs: &str, expect: Expect) {
    let standalone = Fixture::new(specs);
    let ocaml = Fixture::new(&format!("//- main.ml\n[%%forest {{|{specs}|}}]"));
    let line = |fixture: &Fixture, name: &str| {
        let result = definition(&fixture.db, fixture.spec(name)).unwrap();
        if result.mismatches.is_empty() {
            render::line(&result.tree, 100).text
        } else {
            "mismatch".into()
        }
    };
    let rows = standalone.specs().into_iter().map(|item| {
        let name = item.name(&standalone.db);
        format!("{name}: {}  |  {}\n", line(&standalone, &name), line(&ocaml, &name))
    });
    expect.assert_eq(&rows.collect::<String>());
}

#[test]
fn paths_and_names_are_opaque_in_ocaml() {
    check(
        r#"
part = file option
d = directory { a is "a" :: file option; b is part }
path = d @ {<> option, _}
name = d @ {_, <> option}
lone = d @ {_, <>}
sequence = d @ {_, <>; _}
mapped = d @ (map(<>; _))
inner = (part @ (<> option)) option
"#,
        expect![[r#"
            part: file?  |  file?
            d: {a: file?, b: file?}  |  {a: file?, b: file?}
            path: {a: <file>?, b: file?}  |  mismatch
            name: {a: file?, b: <file>?}  |  mismatch
            lone: {a: file?, b: <file?>}  |  {a: file?, b: <file?>}
            sequence: {a: file?, b: <file?>}  |  mismatch
            mapped: {a: <file?>, b: <file?>}  |  {a: <file?>, b: <file?>}
            inner: <file>??  |  mismatch
        "#]],
    );
}

#[test]
fn roots_and_predicates_differ_in_ocaml() {
    check(
        r#"
root = <directory { a is <"a" :: <file>> }>
used = root option
woken = root @ ><
checked = directory { a is file } where $true$
entered = checked @ (a(<>))
mapped = checked @ (map(<>))
twice = directory { a is <file> where $true$ } @ {<>|p}
"#,
        expect![[r#"
            root: <{a: <file>}>  |  {a: <<file>>}
            used: <{a: <file>}>?  |  {a: <<file>>}?
            woken: {a: <file>}  |  {a: <file>}
            checked: {a: file}  |  {a: file}
            entered: {a: <file>}  |  {a: <file>}
            mapped: {a: <file>}  |  {a: file}
            twice: {a: <file>}  |  {a: <<file>>}
        "#]],
    );
}

#[test]
fn mutual_recursion_ends_at_the_first_name_met_again() {
    check(
        "a = directory { x is b option }\nb = directory { y is [a | f <- matches GL \"*\"] }",
        expect![[r#"
            a: {x: {y: [rec]}?}  |  {x: {y: [rec]}?}
            b: {y: [{x: rec?}]}  |  {y: [{x: rec?}]}
        "#]],
    );
}
