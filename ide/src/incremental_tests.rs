//! Counts the queries that an edit makes run again.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use analysis::diagnostics::{diagnostics, unused};
use analysis::fixture::Fixture;
use analysis::{Database, Item};
use expect_test::{Expect, expect};
use salsa::plumbing::FromId;
use salsa::{Database as _, DatabaseKeyIndex};

const SOURCES: &str = r#"
//- main.forest
import "lazy.skin"
(* A note. *)
part = file
whole = dir { x is "x" :: part; y is "y" :: link }
lazy = whole @ first
other = dir { z is "z" :: file }
//- lazy.skin
first = x(<>)
unused = ~
"#;

/// Replaces `old` by `new` in the sources, and lists each query that then runs, with its items.
/// It does so twice and reports the second time, since the first edit of a definition runs all its
/// users again, to mark them as no longer durable.
pub(crate) fn check_in(sources: &str, old: &str, new: &str, expect: Expect) {
    let log: Arc<Mutex<Vec<DatabaseKeyIndex>>> = Arc::default();
    let sink = log.clone();
    let db = Database::observed(move |key| sink.lock().unwrap().push(key));
    let Fixture { mut db, files, .. } = Fixture::in_database(db, sources);
    let check_all = |db: &Database| files.iter().for_each(|&file| drop(diagnostics(db, file)));
    let file = *files.iter().find(|file| file.text(&db).contains(old)).unwrap();
    let (path, kind, before) = (file.path(&db).clone(), file.kind(&db), file.text(&db).to_string());
    let after = before.replace(old, new);
    for text in [&before, &after, &before, &after] {
        log.lock().unwrap().clear();
        db.set_file(&path, kind, text);
        check_all(&db);
    }

    let mut runs = std::collections::BTreeMap::<String, Vec<String>>::new();
    for key in log.lock().unwrap().iter() {
        let query = db.ingredient_debug_name(key.ingredient_index()).into_owned();
        let name = if query.starts_with("file_") {
            "(file)".into()
        } else if query.starts_with("run_") {
            continue;
        } else {
            Item::from_id(key.key_index()).name(&db)
        };
        runs.entry(query).or_default().push(name.into());
    }
    runs.values_mut().for_each(|names| names.sort());
    let lines = runs.iter().map(|(query, names)| format!("{query}: {}\n", names.join(" ").trim()));
    expect.assert_eq(&lines.collect::<String>());
}

fn check(old: &str, new: &str, expect: Expect) {
    check_in(SOURCES, old, new, expect);
}

#[test]
fn a_comment_edit_checks_nothing_again() {
    check(
        "A note.",
        "A longer\n note.",
        expect![[r#"
            body: part
        "#]],
    );
}

#[test]
fn an_edit_checks_the_definition_and_its_users() {
    check(
        "part = file",
        "part = link",
        expect![[r#"
            body: part
            check: lazy part whole
            definition: lazy part whole
            resolve: part
        "#]],
    );
}

#[test]
fn an_edit_of_a_leaf_checks_it_alone() {
    check(
        "\"z\" :: file",
        "\"z\" :: link",
        expect![[r#"
            body: other
            check: other
            definition: other
            resolve: other
        "#]],
    );
}

#[test]
fn a_skin_edit_checks_its_applications_in_other_files() {
    check(
        "x(<>)",
        "y(<>)",
        expect![[r#"
            body: first
            check: first lazy
            definition: lazy
            resolve: first
        "#]],
    );
}

#[test]
fn a_new_definition_checks_only_itself() {
    check(
        "part = file",
        "fresh = link\npart = file",
        expect![[r#"
            body: fresh part
            check: fresh lazy.skin
            definition: fresh
            resolve: fresh lazy other part whole
        "#]],
    );
}

const HELPERS: &str = r#"
let names text = $List.map tidy (lines text)$
let tidy name = $String.trim name$
d = dir { index is "index" :: file; all is [f :: file | f <- $names index$] }
plain = dir { index is "index" :: file; all is [f :: file | f <- $lines index$] }
"#;

#[test]
fn a_helper_edit_that_keeps_its_type_checks_no_user() {
    check_in(
        HELPERS,
        "String.trim name",
        "String.trim name ^ \".txt\"",
        expect![[r#"
            body: tidy
            check: tidy
            infer_helpers: tidy
            item_recursion: names
            resolve: tidy
            schemes: tidy
        "#]],
    );
}

#[test]
fn a_helper_edit_that_changes_its_type_checks_its_users() {
    check_in(
        HELPERS,
        "String.trim name",
        "String.length name",
        expect![[r#"
            body: tidy
            check: d names tidy
            infer_helpers: names tidy
            resolve: tidy
            schemes: names tidy
        "#]],
    );
}

#[test]
fn a_new_definition_checks_no_expression_again() {
    check_in(
        HELPERS,
        "plain =",
        "fresh = link\nplain =",
        expect![[r#"
            body: fresh
            check: fresh
            definition: fresh
            resolve: d fresh names plain tidy
        "#]],
    );
}

#[test]
fn an_edit_to_a_data_type_reaches_only_its_users() {
    let sources =
        "type row(most) = { n : [n : int | $n < most$] }\ntable = csv row(1)\nother = file";
    check_in(
        sources,
        "n < most",
        "n <= most",
        expect![[r#"
        body: row
        check: row table
        infer_helpers: row
        resolve: row
        schemes: row
    "#]],
    );
}

/// How many results salsa works out or confirms after a keystroke, among this many units.
fn steps_of_a_keystroke(units: usize) -> usize {
    let steps = Arc::new(AtomicUsize::new(0));
    let counter = steps.clone();
    let db = Database::with_observer(move |event| {
        use salsa::EventKind::{DidValidateMemoizedValue, WillExecute};
        let is_step = matches!(event.kind, WillExecute { .. } | DidValidateMemoizedValue { .. });
        counter.fetch_add(is_step.into(), Ordering::Relaxed);
    });
    let unit = |n| format!("s{n} = dir {{ x is \"x{n}\" :: file }}\nlazy{n} = s{n} @ x(<>)\n");
    // Each of these makes a query about the whole file.
    let rest =
        "tree = dir { below is \"t\" :: tree option }\nlet _name r = $r.below$\nlet idle = $1$\n";
    let text = (0..units).map(unit).collect::<String>() + rest;
    let Fixture { mut db, files, .. } = Fixture::in_database(db, &text);
    let (path, kind) = (files[0].path(&db).clone(), files[0].kind(&db));
    for name in ["\"x7\"", "\"x7a\"", "\"x7ab\""] {
        steps.store(0, Ordering::Relaxed);
        db.set_file(&path, kind, &text.replace("\"x7\"", name));
        assert_eq!((diagnostics(&db, files[0]).len(), unused(&db, files[0]).len()), (0, 1));
    }
    steps.load(Ordering::Relaxed)
}

#[test]
fn a_keystroke_confirms_runs_of_definitions_and_not_each() {
    let (few, many) = (steps_of_a_keystroke(40), steps_of_a_keystroke(440));
    assert!(many - few < 800 / 6, "{few} steps among 80 definitions, and {many} among 880");
}
