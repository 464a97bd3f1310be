//! What the language server uses.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime};

use analysis::skin::describe_path;
use expect_test::expect;

use super::*;
use crate::cache::Cache;
use crate::control::{Control, Stop};
use crate::internal;
use crate::measure::measure;

const SOURCE: &str = r#"ptype name = Pstring("\n")
ptype names = name Plist("", EOF)
(* filestore: data *)
d = dir { index is "index" :: pads names; items is [f :: file | f <- $index$]; extra is "extra" :: file option }
lazy = d @ items([<>])
lazier = lazy @ extra(<>)
other = "x" :: d
"#;

fn store() -> Store {
    let store = Store::new(&[("index", "a\nb\n"), ("a", "1"), ("b", "22")]);
    let index = fs::File::options().write(true).open(store.root.join("index")).unwrap();
    index.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    store
}

fn compile(db: &mut Database, store: &Store, source: &str, name: &str) -> Cursor {
    let item = item(db, &store.root.join("a.forest"), source, name);
    internal::compile(db, item).unwrap().cursor(&store.root)
}

#[test]
fn the_comment_is_inherited_through_skins_only() {
    let mut db = Database::default();
    let mut root = |name| {
        let item = item(&mut db, Path::new("/home/a.forest"), SOURCE, name);
        internal::root_of(&db, item).map(|(site, root)| (site.item.name(&db).to_string(), root))
    };
    assert_eq!(root("lazier"), Some(("d".into(), "/home/data".into())));
    assert_eq!(root("other"), None);
}

#[test]
fn costs_are_broken_down_by_field_and_by_node() {
    let (store, mut db) =
        (Store::new(&[("f", "1"), ("d/f", "22"), ("d/d/f", "333")]), Database::default());
    let source = r#"main = dir { f is "f" :: file; kids is [d :: main | d <- matches GL "d"]; odd is $nope$ :: file }"#;
    let measured = measure::<Bytes>(&compile(&mut db, &store, source, "main"), &Control::default());
    let line = |name: &str, cost: &crate::cost::Measured<Bytes>| {
        format!("{name}: {}{}\n", if cost.is_exact { "" } else { "≥ " }, cost.value.0)
    };
    let fields = measured.fields.iter().map(|it| line(&describe_path("main", &it.path), &it.cost));
    expect![[r#"
        main.f: 1
        main.kids: ≥ 5
        main.kids[]: ≥ 5
        main.odd: ≥ 0
    "#]]
    .assert_eq(&fields.collect::<String>());
    let mut origins: Vec<_> = measured
        .origins
        .iter()
        .map(|(origin, cost)| line(&source[origin.site().locate(&db).range], cost))
        .collect();
    origins.sort();
    expect![[r#"
        "f" :: file: 6
        $nope$ :: file: ≥ 0
        [d :: main | d <- matches GL "d"]: ≥ 5
        d :: main: ≥ 5
        dir { f is "f" :: file; kids is [d :: main | d <- matches GL "d"]; odd is $nope$ :: file }: ≥ 6
        file: 6
        main: ≥ 5
    "#]].assert_eq(&origins.concat());
}

#[test]
fn what_was_read_serves_another_skin_but_not_another_type_or_file() {
    let (store, mut db) = (store(), Database::default());
    let cache = Arc::new(Cache::new(1 << 20));
    let control = Control::default();
    let mut run = |source: &str, name| {
        let cursor = internal::cached(&compile(&mut db, &store, source, name), &cache);
        let files = measure::<Files>(&cursor, &control).total.value.0;
        (files, cache.hits())
    };
    assert_eq!(run(SOURCE, "d"), (3, 0));
    assert_eq!(run(&SOURCE.replace("items([<>])", "extra(<>)"), "lazy"), (3, 1));
    assert_eq!(run(&SOURCE.replace("Pstring(\"\\n\")", "Pstring(EOF)"), "d"), (1, 1));
    store.write("index", "b\n");
    assert_eq!(run(SOURCE, "d"), (2, 1));
}

#[test]
fn a_full_cache_forgets() {
    let (store, mut db) = (store(), Database::default());
    let cache = Arc::new(Cache::new(100));
    let control = Control::default();
    let cursor = internal::cached(&compile(&mut db, &store, SOURCE, "d"), &cache);
    assert_eq!([(); 2].map(|()| measure::<Files>(&cursor, &control).total.value.0), [3, 3]);
    assert_eq!(cache.hits(), 0);
}

#[test]
fn the_footprint_notices_what_was_looked_at_and_nothing_else() {
    let store = Store::new(&[("sub/a", "1"), ("list/x", ""), ("other/b", "")]);
    let cursor = store.cursor(r#"main = dir { a is "sub/a" :: file; b is "sub/b" :: file option; l is "list" :: [f :: <file> | f <- matches GL "*"] }"#);
    fs::File::open(store.root.join("list"))
        .and_then(|it| it.set_modified(SystemTime::UNIX_EPOCH))
        .unwrap();
    let control = Control { keeps_footprint: true, ..Control::default() };
    for (name, is_seen) in [("other/b", false), ("sub/a", true), ("sub/b", true), ("list/y", true)]
    {
        let footprint = measure::<Files>(&cursor, &control).ending.footprint;
        assert!(!footprint.has_changed());
        store.write(name, "changed");
        assert_eq!(footprint.has_changed(), is_seen, "{name}");
    }
}

#[test]
fn a_budget_gives_a_lower_bound_and_no_false_error() {
    let (store, mut db) = (store(), Database::default());
    let cursor = compile(&mut db, &store, SOURCE, "d");
    let cancelled = Control::default();
    cancelled.cancel.store(true, Ordering::Relaxed);
    for (control, stop) in [
        (Control { max_entries: Some(2), ..Control::default() }, Stop::Entries),
        (Control { max_time: Some(Duration::ZERO), ..Control::default() }, Stop::Time),
        (cancelled, Stop::Cancelled),
    ] {
        let measured = measure::<Files>(&cursor, &control);
        assert!(!measured.total.is_exact && measured.total.value < Files(3));
        assert_eq!(measured.ending.stop, Some(stop));
        assert!(control.progress.load(Ordering::Relaxed) > 0);
        let (report, _) = internal::validate(&cursor, &control, 3, None);
        assert!(report.is_valid() && !report.is_complete);
    }
}

#[test]
fn errors_point_at_sites() {
    let (store, mut db) = (store(), Database::default());
    store.write("index", "a\nx\ny\nz");
    let (report, _) =
        internal::validate(&compile(&mut db, &store, SOURCE, "lazy"), &Control::default(), 1, None);
    let groups = report.groups.iter().map(|it| {
        (&SOURCE[internal::site_of(&it.first[0]).locate(&db).range], it.count, it.first.len())
    });
    assert_eq!(groups.collect::<Vec<_>>(), [("file", 3, 1)]);
}
