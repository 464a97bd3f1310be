//! The decision procedure against the matcher, on every small tree.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use syntax::outline::ItemKind;

use super::Sets;
use crate::Dialect;
use crate::fixture::Fixture;
use crate::skin::{Matcher, SkinRef, Type};
use crate::skinned::definition;
use crate::tree::Tree;

const SPECS: &str = "
part = directory { a is file; b is file }
alias = directory { b is part }
walk = [walk | f <- matches GL \"*\"]
";
const SKINS: &str = "
nested = <>|file + [nested]
endless = [endless] + a(endless)
odd = [even]
even = _|file + [odd]
";

fn combined(atom: BoxedStrategy<String>) -> BoxedStrategy<String> {
    let combine = |inner: BoxedStrategy<String>| {
        let pair = (inner.clone(), inner);
        prop_oneof![
            pair.clone().prop_map(|(a, b)| format!("({a}; {b})")),
            pair.prop_map(|(a, b)| format!("({a} + {b})")),
        ]
    };
    atom.prop_recursive(2, 4, 2, combine).boxed()
}

fn one_of(texts: &'static [&'static str]) -> BoxedStrategy<String> {
    prop::sample::select(texts).prop_map(String::from).boxed()
}

/// Skins that look one level deeper than `child` does.
fn above(child: BoxedStrategy<String>, leaf: BoxedStrategy<String>) -> BoxedStrategy<String> {
    combined(
        prop_oneof![
            leaf,
            child.clone().prop_map(|h| format!("[{h}]")),
            child.clone().prop_map(|h| format!("(({h}) option)")),
            child.clone().prop_map(|h| format!("a({h})")),
            child.clone().prop_map(|h| format!("b({h})")),
            child.clone().prop_map(|h| format!("{{{h}}}")),
            (child.clone(), child).prop_map(|(a, b)| format!("{{{a}, {b}}}")),
        ]
        .boxed(),
    )
}

fn list(item: &str) -> String {
    format!("[{item} | f <- matches GL \"*\"]")
}

fn with_and_without_where(specs: Vec<String>) -> Vec<String> {
    specs.into_iter().flat_map(|spec| [format!("({spec} where $true$)"), spec]).collect()
}

/// Every tree of two levels that skins with the fields `a` and `b` and two slots can tell apart.
fn two_levels(leaves: &[String]) -> Vec<String> {
    let mut specs = leaves.to_vec();
    let names =
        [("a", "b"), ("b", "a"), ("a", "z"), ("z", "a"), ("b", "z"), ("z", "b"), ("y", "z")];
    for first in leaves {
        specs.extend([list(first), format!("({first}) option")]);
        specs.extend(["a", "b", "z"].map(|name| format!("directory {{ {name} is {first} }}")));
        for second in leaves {
            for (x, y) in names {
                specs.push(format!("directory {{ {x} is {first}; {y} is {second} }}"));
            }
            for (x, y) in [("a", "b"), ("a", "z"), ("b", "z"), ("y", "z")] {
                specs.push(format!("directory {{ {x} is {first}; {y} is {second}; w is link }}"));
            }
        }
    }
    specs
}

/// Checks emptiness and inclusion for random skins. With `is_complete`, `specs` has a witness for
/// whatever has one; otherwise only what is claimed of all trees can be checked.
fn compare(dialect: Dialect, specs: &[String], skin: BoxedStrategy<String>, is_complete: bool) {
    let mut runner = TestRunner::deterministic();
    let skins: Vec<String> =
        (0..36).map(|_| skin.new_tree(&mut runner).unwrap().current()).collect();
    let define = |keyword: &str, bodies: &[String]| -> String {
        bodies.iter().enumerate().map(|(n, body)| format!("{keyword}{n} = {body}\n")).collect()
    };
    let (spec_text, skin_text) = (define("s", specs) + SPECS, define("h", &skins) + SKINS);
    let fixture = Fixture::new(&match dialect {
        Dialect::Ocaml => {
            format!("//- m.ml\n[%%skin {{|{skin_text}|}}]\n[%%forest {{|{spec_text}|}}]")
        }
        Dialect::Standalone => {
            format!("//- h.skin\nimport \"s.forest\"\n{skin_text}//- s.forest\n{spec_text}")
        }
    });
    let db = &fixture.db;
    let of_kind = |kind| {
        let items = fixture.files.iter().flat_map(|file| file.items(db)).copied();
        items.filter(move |item| item.kind(db) == kind)
    };
    let body = |item| definition(db, item).unwrap().tree.shape.wrapped().unwrap().clone();
    let trees: Vec<Tree> = of_kind(ItemKind::Spec).map(body).collect();
    let types =
        of_kind(ItemKind::Skin).take(skins.len()).map(|it| SkinRef::root(db, it).unwrap().ty());
    let mut matcher = Matcher::new(db, usize::MAX);
    let members = |ty: Type| (ty, trees.iter().map(|tree| matcher.has_type(tree, ty)).collect());
    let members: Vec<(Type, Vec<bool>)> = types.map(members).collect();

    let (mut proved, mut refuted) = (0, 0);
    let mut agree = |decided: Option<bool>, observed: bool, claim: &dyn Fn() -> String| {
        let decided = decided.unwrap_or_else(|| panic!("undecided: {}", claim()));
        assert!(decided == observed || !is_complete && observed, "{decided}: {}", claim());
        *(if decided { &mut proved } else { &mut refuted }) += 1;
    };
    for (i, (a, in_a)) in members.iter().enumerate() {
        let mut sets = Sets::new(db, dialect);
        for (j, (b, in_b)) in members.iter().enumerate().filter(|(j, _)| (i + j) % 2 == 0) {
            let k = (i * 7 + j) % members.len();
            let (c, in_c) = &members[k];
            let mut of_a = (0..trees.len()).filter(|&tree| in_a[tree]);
            let is_disjoint = !of_a.clone().any(|tree| in_b[tree]);
            agree(sets.is_empty(&[*a, *b]), is_disjoint, &|| {
                format!("{} and {} are disjoint", skins[i], skins[j])
            });
            let is_covered = of_a.all(|tree| in_b[tree] || in_c[tree]);
            let claim = || format!("{} is within {} or {}", skins[i], skins[j], skins[k]);
            agree(sets.is_subset(&[*a], &[*b, *c]), is_covered, &claim);
        }
    }
    assert!(proved > 100 && refuted > 100, "{proved} proved, {refuted} refuted");
}

fn texts(specs: &[&str]) -> Vec<String> {
    specs.iter().map(|spec| spec.to_string()).collect()
}

#[test]
fn shallow_types_are_decided_exactly() {
    let leaves = with_and_without_where(texts(&["file", "link"]));
    let leaf = one_of(&["_", "(_|file)", "(_|p)"]);
    let root = one_of(&["(_|file)", "(_|p)", "(_|typeof part)"]);
    let specs = with_and_without_where(two_levels(&leaves));
    compare(Dialect::Standalone, &specs, above(combined(leaf), root), true);
}

#[test]
fn shallow_types_are_decided_exactly_in_ocaml() {
    let leaves = texts(&["file", "link", "part", "(\"x\" :: file)", "(\"x\" :: part)"]);
    let leaf = one_of(&["_", "(_|file)", "(_|rec)"]);
    let root = one_of(&["_", "(_|file)", "(_|typeof part)", "(_|typeof alias)"]);
    let hidden = |spec: &String| [spec.clone(), format!("\"x\" :: {spec}")];
    let specs: Vec<String> = two_levels(&leaves).iter().flat_map(hidden).collect();
    compare(Dialect::Ocaml, &specs, above(combined(leaf), root), true);
}

#[test]
fn formats_are_decided_exactly() {
    let leaves = ["file", "text", "any", "csv {}", "csv { a : int }", "csv { b : int }", "json _"];
    let mut specs = texts(&leaves);
    specs.extend(leaves.map(list));
    specs.extend(texts(&["json int", "[json int | f <- $[]$]"]));
    let tests =
        &["(_|text)", "(_|csv)", "(_|json)", "(_|typeof s3)", "(_|typeof s4)", "(_|typeof s6)"];
    let leaf = combined(one_of(tests));
    let listed = leaf.clone().prop_map(|h| format!("[{h}]"));
    compare(Dialect::Standalone, &specs, combined(prop_oneof![leaf, listed].boxed()), true);
}

#[test]
fn recursive_types_are_decided_exactly() {
    let mut specs = with_and_without_where(texts(&["file", "link"]));
    for level in 0..5 {
        specs.extend(specs[level * 4..].iter().map(|spec| list(spec)).collect::<Vec<_>>());
    }
    let leaf = combined(one_of(&["_", "(_|file)", "nested", "endless", "odd", "even"]));
    let listed = leaf.clone().prop_map(|h| format!("[{h}]"));
    compare(Dialect::Standalone, &specs, combined(prop_oneof![leaf, listed].boxed()), true);
}

#[test]
fn what_is_proved_of_deep_types_holds() {
    let leaves = texts(&["file", "part", "walk", "(file where $true$)", "(file option)"]);
    let specs =
        two_levels(&[leaves, vec![list("file"), "directory { a is file }".into()]].concat());
    let leaf = one_of(&[
        "_",
        "(_|file)",
        "(_|p)",
        "(_|rec)",
        "nested",
        "(_|typeof walk)",
        "(_|typeof part)",
    ]);
    for dialect in [Dialect::Standalone, Dialect::Ocaml] {
        compare(dialect, &specs, above(above(leaf.clone(), leaf.clone()), leaf.clone()), false);
    }
}
