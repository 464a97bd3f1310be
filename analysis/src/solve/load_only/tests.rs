use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::cost::{Costs, definition_cost};
use crate::fixture::Fixture;
use crate::tree::{Shape, render};

/// Writes the skin for `s`, applies it, and checks that the result is the plan and is clean.
fn written(text: &str, needs: &[&str]) -> Result<(String, Tree, Fixture), String> {
    let fixture = Fixture::new(text);
    let (db, file) = (&fixture.db, fixture.files[0]);
    let skin = load_only(db, file, fixture.spec("s"), needs, None)?;
    let (source, name) = (skin.source(file.kind(db)), &skin.name);
    let applied = Fixture::new(&match file.kind(db) {
        FileKind::Ocaml => format!("{text}\n{source}[%%forest {{| result = s @ {name} |}}]"),
        _ => format!("{text}\n{source}result = s @ {name}"),
    });
    let old = fixture.diagnostics().len() + usize::from(!skin.has_effect);
    assert_eq!(applied.diagnostics().len(), old, "{text}\n{source}{:#?}", applied.diagnostics());
    let tree = operand(&applied.db, applied.files[0], applied.spec("result"))?;
    assert_eq!(
        render::line(&tree, 500).text,
        render::line(&skin.tree, 500).text,
        "{text}\n{source}"
    );
    let notes: String = skin.notes.iter().map(|note| format!("note: {note}\n")).collect();
    Ok((source + &notes, tree, applied))
}

fn check(text: &str, needs: &[&str], expect: Expect) {
    let show = |needs: &&str| match written(text, &needs.split(',').collect::<Vec<_>>()) {
        Ok((source, _, applied)) => {
            let cost = definition_cost(&applied.db, applied.spec("result")).unwrap();
            format!("{source}  loads {}\n", cost.render(100))
        }
        Err(message) => format!("error: {message}\n"),
    };
    expect.assert_eq(&needs.iter().map(show).collect::<String>());
}

const MODEL: &str = r#"
unit = dir { head is "head" :: file; body is head :: file; log is "log" :: file option }
s = dir {
  control is "control" :: file;
  plan is control :: file;
  basin is "basin" :: file;
  units is [f :: unit | f <- $lines plan$];
  weather is [f :: <file> | f <- $lines control$];
  notes is "notes" :: file;
  results is "results" :: file
}"#;

#[test]
fn fields_with_what_they_depend_on() {
    check(
        MODEL,
        &[
            "basin",
            "weather,plan",
            "units[].body",
            "units,basin,weather,notes",
            "results,units,basin,weather,notes",
        ],
        expect![[r#"
            skin onlyBasin = map(<>); basin(><)
              loads 1 file
            skin onlyWeatherPlan = map(<>); control(><); plan(><); weather(><; [><])
              loads 2 + |lines control| files
            skin onlyUnitsBody = map(<>); control(><); plan(><); units(><; [log(<>)])
              loads 2 + 2 × |lines plan| files
            skin onlyUnitsBasinWeatherAndOthers = weather([><]); results(<>)
              loads ≤ 4 + 3 × |lines plan| + |lines control| files
            skin onlyResultsUnitsBasinAndOthers = weather([><])
              loads ≤ 5 + 3 × |lines plan| + |lines control| files
        "#]],
    );
}

#[test]
fn a_path_that_leads_nowhere_says_why() {
    check(
        MODEL,
        &["unit", "zzz", "basin.x", "units.log.x", "units..head"],
        expect![[r#"
        error: `s` has no field `unit`; did you mean `units`?
        error: `s` has no field `zzz`; it has `control`, `plan`, `basin`, `units`, `weather`, `notes` and `results`
        error: `s.basin` is `file`, so it has no field `x`
        error: `s.units.log` is `file?`, so it has no field `x`
        error: expected field names with `.` between them, found `units..head`
    "#]],
    );
    check(
        "s = [s | f <- matches GL \"*\"]",
        &["x"],
        expect![[r#"
        error: `s` is `[rec]`, so it has no field `x`
    "#]],
    );
    check(
        "s = dir { x is nope }",
        &["x"],
        expect![[r#"
        error: `s` has errors; mend them first
    "#]],
    );
}

#[test]
fn predicates_recursion_and_keywords() {
    check(
        r#"
s = <dir {
  checked is "c" :: dir { a is "a" :: file; b is "b" :: <file> } where $this_att.size > 0$;
  whole is "w" :: dir { a is "a" :: file; b is "b" :: file } where $this.a <> ""$;
  map is "map" :: <file>;
  dir is [d :: s | d <- matches GL "*"]
}>"#,
        &["checked.b", "whole.b", "map", "dir.dir.whole"],
        expect![[r#"
            skin onlyCheckedB = ><; map(<>); checked(><; a(<>); b(><))
              loads 1 file
            skin onlyWholeB = ><; map(<>); whole(><)
              loads 2 files
            skin onlyMap = ><; {<>, <>, ><, <>}
              loads 1 file
            skin onlyDirDirWhole = ><; checked(<>)
              loads unbounded
        "#]],
    );
}

#[test]
fn a_shared_tree_is_loaded_by_a_recursive_skin() {
    let level = |n| format!("s{n} = dir {{ l is \"l\" :: <s{0}>; r is \"r\" :: s{0} }}\n", n - 1);
    let levels: String = (1..=40).map(level).collect();
    check(
        &format!("s0 = file\n{levels}s = s40"),
        &["l.r"],
        expect![[r#"
        skin onlyLR = l(><; r(l(loadAll); r(loadAll))); r(<>)
        skin loadAll = ><; map(loadAll)
          loads 274,877,906,944 files
    "#]],
    );
}

#[test]
fn ocaml_skins_stop_at_paths_and_names() {
    check(
        r#"
//- main.ml
[%%forest {|
  part = directory { x is "x" :: file; y is "y" :: file }
  s = directory {
    a is "a" :: part;
    b is "b" :: <file>;
    c is directory { x is "x" :: file; y is part; z is "z" :: file; w is "w" :: file } where $true$
  }
|}]"#,
        &["a.x", "b", "c.x"],
        expect![[r#"
            [%%skin {|
              onlyAX = b(<>); c(<>)
            |}]
            note: OCaml Forest's skins cannot look into `s.a`, so it is loaded as it is written
              loads 2 files
            [%%skin {|
              onlyB = a(<>); c(<>)
            |}]
            note: `s.b` keeps a delay that OCaml Forest's skins cannot reach
              loads 0 files
            [%%skin {|
              onlyCX = map(<>); c(><; y(<>); z(<>); w(<>))
            |}]
              loads 1 file
        "#]],
    );
}

/// A directory of files and smaller directories, whose paths may mention an earlier field.
fn directory(depth: usize) -> BoxedStrategy<String> {
    let file = Just("file".to_owned());
    let inner =
        if depth == 0 { file.boxed() } else { prop_oneof![file, directory(depth - 1)].boxed() };
    let field = (inner, any::<bool>(), 0..5_usize);
    let fields = prop::collection::vec(field, 2..=2 + depth).prop_map(move |fields| {
        let field = |(index, (spec, is_delayed, needed)): (usize, (String, bool, usize))| {
            let path = match needed < index {
                true => format!("$string_of_int f{depth}{needed}_md.num_errors$"),
                false => format!("\"{index}\""),
            };
            let spec = if is_delayed { format!("<{spec}>") } else { spec };
            format!("f{depth}{index} is {path} :: {spec}")
        };
        fields.into_iter().enumerate().map(field).collect::<Vec<_>>().join("; ")
    });
    fields.prop_map(|fields| format!("dir {{ {fields} }}")).boxed()
}

/// The tree under every choice of flags below its root.
fn every_skinning(tree: &Tree) -> Vec<Tree> {
    let mut all = vec![tree.clone()];
    for (index, child) in tree.shape.children().enumerate() {
        let mut options = every_skinning(&child.with_delay(None));
        if matches!(tree.shape, Shape::Dir(_)) {
            options.push(child.with_delay(Some(child.origin)));
        }
        let put = |tree: &Tree, new: &Tree| {
            tree.try_map(|at, old| Some(if at == index { new } else { old }.clone()))
        };
        all = all.iter().flat_map(|tree| options.iter().filter_map(|new| put(tree, new))).collect();
    }
    all
}

fn loads(tree: &Tree, path: &[&str]) -> bool {
    let Some((first, rest)) = path.split_first() else { return !tree.has_delay };
    let field = render::fields_below(tree).iter().find(|field| field.name == *first).unwrap();
    !tree.is_delayed() && loads(&field.tree, rest)
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_skin_that_loads_the_field_is_cheaper(spec in directory(1), picks in any::<[prop::sample::Index; 2]>()) {
        let text = format!("s = {spec}");
        let fixture = Fixture::new(&text);
        let original = &definition(&fixture.db, fixture.spec("s")).unwrap().tree;
        let outer = picks[0].get(render::fields_below(original));
        let inner = render::fields_below(&outer.tree).get(picks[1].index(3));
        let path: Vec<&str> = [outer].into_iter().chain(inner).map(|field| field.name.as_str()).collect();

        let (_, tree, applied) = written(&text, &[&path.join(".")]).unwrap();
        prop_assert!(loads(&tree, &path));
        let mut costs = Costs::new(&fixture.db);
        let others = every_skinning(original).into_iter().filter(|tree| loads(tree, &path));
        let least = others.map(|tree| costs.when_forced(&tree).files.maximum()).min().unwrap();
        prop_assert_eq!(Costs::new(&applied.db).when_forced(&tree).files.maximum(), least);
    }
}
