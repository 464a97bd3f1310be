//! Uses the generated modules. `test_rust.py` generates them, makes `$DATA`, and runs this.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use filestore::store::{RefusalKind, StoreError};
use filestore::typed::{Cursor, LoadError, MdData, Rep, Unknown};
use filestore::{ErrorKind, FileKind, cost};

use everything::{Point, Row, Sum, Value, all};

macro_rules! modules {
    ($($name:ident)*) => {
        $(mod $name { include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs")); })*
    };
}

modules!(everything awkward gtfs stations universal);

/// A copy of the data for one test.
fn data(test: &str) -> PathBuf {
    let original = PathBuf::from(std::env::var("DATA").unwrap());
    let copy = original.with_file_name(test);
    assert!(Command::new("cp").arg("-R").args([&original, &copy]).status().unwrap().success());
    copy
}

fn example(path: &str) -> PathBuf {
    Path::new(&std::env::var("EXAMPLES").unwrap()).join(path)
}

fn read(folder: &Path, name: &str) -> Vec<u8> {
    fs::read(folder.join(name)).unwrap()
}

/// The typed value holds all that the dynamic one does, and storing it changes nothing.
#[track_caller]
fn agrees<R: Rep + Send + Sync, M: MdData + Send + Sync>(cursor: Cursor<R, M>) {
    let typed = cursor.load_lenient().unwrap();
    assert_eq!(typed.rep.to_value(), cursor.untyped().load().value);
    std::thread::scope(|scope| drop(scope.spawn(|| (typed.md(), cursor.path()))));
    let manifest = cursor.manifest(&typed);
    assert_eq!((manifest.changes(), manifest.refusals()), (&[][..], &[][..]));
}

#[test]
fn values() {
    let folder = data("values");
    let rep = all::load(&folder).unwrap().rep;
    assert_eq!(rep.log[0].author, &b"Zo\xeb"[..]);
    assert_eq!(rep.log[0].pair, (1, "a".into(), 2.5));
    let inner = Sum::Add((Box::new(Sum::Hole), Box::new(Sum::Number(3))));
    assert_eq!(rep.log[0].sum, Sum::Add((Box::new(Sum::Number(1)), Box::new(inner))));
    assert_eq!((rep.wide.0, rep.wide.12), (1, 3));
    assert_eq!((rep.card.serial, &rep.card.points[..]), (u64::MAX, &[Point { x: 0.1, y: -3 }][..]));
    assert_eq!((rep.settings.big, rep.settings.limits["$int"]), (9007199254740993, 1.5));
    assert_eq!(rep.settings.chain.next.unwrap().label, "b");
    let several = vec![Value::Truth(true), Value::Amount(2.5), Value::Word("x".into())];
    assert_eq!(rep.settings.value, Value::Several(several));
    assert_eq!(rep.rows[0], Row { id: 1, name: "Ann".into(), score: None });
    assert_eq!((rep.lines[0].n, rep.page.title.as_str(), &rep.list[..]), (1, "Hi", &[1, 2][..]));
    assert_eq!((rep.link, rep.twice, rep.remote), ("raw.bin".into(), Some(None), Unknown));
    assert_eq!(rep.greeting, "hi");
}

#[test]
fn typed_values_agree_with_dynamic_ones() {
    let folder = data("agree");
    fs::create_dir_all(folder.join("odd/even/odd/even")).unwrap();
    fs::create_dir_all(folder.join("deeper/deeper")).unwrap();
    agrees(all::cursor(&folder));
    agrees(everything::delayed::cursor(&folder));
    agrees(everything::nest::cursor(&folder));
    agrees(everything::deeper::cursor(&folder));
    agrees(everything::even::cursor(&folder));
    agrees(everything::odd::cursor(folder.join("odd")));
    agrees(awkward::string::cursor(&folder));
    agrees(awkward::awkward::cursor(&folder));
    agrees(gtfs::feed::cursor(example("gtfs/feed")));
    agrees(gtfs::zipped::cursor(example("gtfs/feed.zip")));
    agrees(universal::listing::cursor(&folder));
}

#[test]
fn cursors_load_measure_and_store() {
    let folder = data("cursors");
    let rep = all::load(&folder).unwrap().rep;
    assert_eq!(rep.packed.inner.load().unwrap().rep, "inside");
    assert_eq!(rep.tree.folders[0].load().unwrap().rep.files, ["low"]);

    let cursor = &rep.by_path[&folder.join("b.pair")];
    let both = cursor.cost::<(cost::Files, cost::Bytes)>().value;
    assert_eq!(both, (cost::Files(1), cost::Bytes(7)));
    let mut pair = cursor.load().unwrap();
    pair.rep.2 = 9.5;
    cursor.store(&pair).unwrap();
    assert_eq!(read(&folder, "b.pair"), b"2,b;9.5");
}

#[test]
fn storing_changes_only_what_changed() {
    let folder = data("storing");
    let mut loaded = all::load(&folder).unwrap();
    loaded.rep.log[1].sum = Sum::Hole;
    loaded.rep.card.points[0].y = 4;
    loaded.rep.list[1] = 5;
    assert_eq!(all::cursor(&folder).manifest(&loaded).changes().len(), 3);
    all::store(&folder, &loaded).unwrap();
    assert_eq!(read(&folder, "log.txt"), b"Zo\xeb:1,a;2.50 (1+(?+3))\nAl:2,b;0.5 ?\n");
    assert!(read(&folder, "card.bin").ends_with(b"\x04!"));
    assert_eq!(read(&folder, "list.yaml"), b"- 1 # one\n- 5\n");
}

#[test]
fn storing_refuses_what_the_command_refuses() {
    let folder = data("refusals");
    let refusal = |loaded: &all::Loaded| match all::store(&folder, loaded) {
        Err(StoreError::Refused(refusals)) => refusals[0].kind,
        other => panic!("{other:?}"),
    };
    let mut loaded = all::load(&folder).unwrap();
    loaded.rep.rows[1].id = 1;
    assert_eq!(refusal(&loaded), RefusalKind::Invalid);

    let mut loaded = all::load(&folder).unwrap();
    loaded.rep.greeting = "mine".into();
    fs::write(folder.join("hello2"), "theirs").unwrap();
    assert_eq!(refusal(&loaded), RefusalKind::Stale);
    assert_eq!(read(&folder, "hello2"), b"theirs");
}

#[test]
fn errors_fail_a_load_unless_it_is_lenient() {
    let folder = data("errors");
    fs::write(folder.join("settings.json"), "{").unwrap();
    fs::remove_file(folder.join("raw.bin")).unwrap();
    let Err(LoadError::Invalid(errors)) = all::load(&folder) else { panic!("it loads") };
    let missing = errors.iter().find(|it| it.kind == ErrorKind::Missing).unwrap();
    assert_eq!(missing.spec.as_ref().unwrap().file, Path::new("everything.forest"));

    let loaded = all::cursor(&folder).load_lenient().unwrap();
    let md = loaded.md();
    assert_eq!((loaded.rep.raw.len(), &md.errors, md.warnings.len()), (0, &errors, 1));
    assert_eq!(md.data.raw_md.errors, std::slice::from_ref(missing));
    assert_eq!(md.data.link_md.info.as_ref().unwrap().kind, FileKind::Link);
    assert_eq!(md.data.tree_md.data.files_md.data[0].info.as_ref().unwrap().size, 3);
    all::cursor(folder.join("nowhere")).load_lenient().unwrap();
}

#[test]
fn arguments_have_types() {
    let folder = data("arguments");
    fs::write(folder.join("a, b.txt"), "comma").unwrap();
    assert_eq!(everything::greeting::load(&folder, "hello", 2).unwrap().rep, "hi");
    let chosen = |ids| everything::chosen::load(&folder, &["a, b"], ids, Some(".txt"), true, 1.0);
    assert_eq!(chosen(&[9, 3, 1]).unwrap().rep, ["comma"]);
    assert!(chosen(&[]).unwrap().rep.is_empty());
}

#[test]
fn awkward_names_keep_their_fields_apart() {
    let folder = data("awkward");
    let keys = r#""type": 1, "self": 2, "fooBar": 3, "foo_bar": 4, "__init__": 5, "_1": 6"#;
    fs::write(folder.join("awkward.json"), format!(r#"{{{keys}, "str": "", "list": []}}"#))
        .unwrap();
    let awkward::SelfData::ABC(it) = awkward::string::load(&folder).unwrap().rep else {
        panic!("another variant");
    };
    assert_eq!([it.r#type, it.self_, it.foo_bar_2, it.foo_bar, it.init, it.n1], [1, 2, 3, 4, 5, 6]);
}
