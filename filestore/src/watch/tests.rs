//! After any change, a watch reports what a fresh run does, and reads little for it.

use std::fs;
use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::inspect::{Buffer, Inspector};
use crate::load::validate;
use crate::tests::{Store, seeded};

const TYPES: &str = "ptype rows = Pint Plist(\"\\n\", EOF)\ntype row(ids) = { a : [s : string | $Set.mem s ids$] }\n";

const SPECS: [&str; 12] = [
    r#"[f :: pads rows | f <- matches GL "*"]"#,
    r#"map [f :: pads rows | f <- matches GL "**/?", $f <> "a/b"$]"#,
    r#"dir { i is "a" :: file; all is [f :: pads rows option | f <- $lines i$] } only"#,
    r#"dir { a is "a" :: any; b is "b" :: absent; rest is [f :: file | f <- matches RE "[c-e]"] } only"#,
    r#"dir { i is "a" :: file; let ids = $Set.of_list (lines i)$; t is "b" :: csv row(ids); u is "c/d" :: file }"#,
    r#"dir { files is [f :: pads rows | f <- matches GL "*", $get_kind f_att <> DirectoryK$];
       below is [d :: main | d <- matches GL "*", $get_kind d_att = DirectoryK$] }"#,
    r#"dir { all is [f :: file | f <- matches GL "*"] where $List.length this < 3 && this_md.num_errors = 0$ }"#,
    r#"dir { p is "a" :: file; q is $String.trim p$ :: file; r is nocase "C" :: dir { s is "../d" :: pads rows } }"#,
    r#"[d :: dir { x is f :: file where $this <> d$ } only | d <- matches GL "[ab]", f <- $["c"; "d"]$]"#,
    r#"dir { i is "a" :: file; let has = $fun x -> List.mem x (lines i)$; all is [f :: link | f <- matches GL "*", $has f$] }"#,
    r#"dir { a is "a" :: pads rows option; b is "b" :: file where $a_md.num_errors = 0 && this_att.size < 3$ }"#,
    r#"dir { z is "a" :: gzip file; n is "b" :: pads rows; all is [file | x <- $n$, y <- $List.init x succ$] }"#,
];

#[derive(Clone, Debug)]
enum Edit {
    Write(String, &'static str),
    Remove(String),
    Rename(String, String),
    Folder(String),
    Link(String, String),
}

fn edit(has_links: bool) -> impl Strategy<Value = Edit> {
    let path = || prop_oneof![3 => "[a-e]", 2 => "[a-c]/[b-d]", 1 => "a/b/[c-d]"];
    let texts = ["1\n2\n", "1\n3\n", "x\n", "b\nc\n", "c\nb\nd\n", "a\nb\nx\n", "b", ""];
    prop_oneof![
        6 => (path(), prop::sample::select(texts.to_vec())).prop_map(|(a, b)| Edit::Write(a, b)),
        2 => path().prop_map(Edit::Remove),
        2 => (path(), path()).prop_map(|(a, b)| Edit::Rename(a, b)),
        2 => path().prop_map(Edit::Folder),
        1 => (path(), path()).prop_map(move |(a, b)| if has_links { Edit::Link(a, b) } else { Edit::Remove(b) }),
    ]
}

impl Edit {
    /// Gives the paths that the system would tell of. An edit that cannot be made is none.
    fn apply(&self, root: &Path) -> Vec<PathBuf> {
        let at = |name: &String| root.join(name);
        let (done, paths) = match self {
            Edit::Write(path, text) => (fs::write(at(path), text), vec![path]),
            Edit::Remove(path) => {
                (fs::remove_file(at(path)).or_else(|_| fs::remove_dir_all(at(path))), vec![path])
            }
            Edit::Rename(from, to) => (fs::rename(at(from), at(to)), vec![from, to]),
            Edit::Folder(path) => (fs::create_dir(at(path)), vec![path]),
            #[cfg(unix)]
            Edit::Link(path, target) => {
                (std::os::unix::fs::symlink(at(target), at(path)), vec![path])
            }
            #[cfg(not(unix))]
            Edit::Link(..) => (Ok(()), Vec::new()),
        };
        paths.into_iter().filter(|_| done.is_ok()).map(at).collect()
    }
}

fn verdict(watch: &mut Watch) -> String {
    format!("{:#?}", watch.validate(&Control::default(), None).0)
}

fn fresh(watch: &Watch) -> String {
    format!("{:#?}", validate(&watch.cursor, &Control::default(), watch.examples, None).0)
}

/// How many entries the next run looks at.
fn looks(watch: &mut Watch) -> u64 {
    let control = Control::default();
    watch.validate(&control, None);
    control.progress.load(Relaxed)
}

fn follow(edits: &[Vec<Edit>], find: impl Fn(&mut Watch, &[PathBuf]) -> Change) {
    let store = Store::new(&[]);
    let watch = |spec| Watch::polling(&store.cursor(&format!("{TYPES}main = {spec}")), 2);
    let mut watches = SPECS.map(|spec| (watch(spec), String::new(), spec));
    for batch in edits {
        let paths: Vec<_> = batch.iter().flat_map(|edit| edit.apply(&store.root)).collect();
        for (watch, last, spec) in &mut watches {
            // With no change found, the last verdict has to stand.
            if last.is_empty() || find(watch, &paths) != Change::None {
                *last = verdict(watch);
            }
            assert_eq!(*last, fresh(watch), "{spec} after {batch:?}");
        }
    }
}

fn history(has_links: bool) -> impl Strategy<Value = Vec<Vec<Edit>>> {
    prop::collection::vec(prop::collection::vec(edit(has_links), 1..4), 16)
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn told_of_the_changed_paths_it_equals_a_fresh_run(edits in history(false)) {
        follow(&edits, Watch::notice);
    }

    #[test]
    fn polling_equals_a_fresh_run(edits in history(true)) {
        follow(&edits, |watch, _| watch.look_at_all());
    }
}

#[test]
fn one_changed_file_is_all_that_is_read_again() {
    let store = Store::new(&[]);
    (0..300).for_each(|n| store.write(format!("{n}.txt"), "1\n"));
    let source = format!(
        r#"{TYPES}main = dir {{ all is [f :: pads rows | f <- matches GL "*.txt"] }} only"#
    );
    let mut watch = Watch::polling(&store.cursor(&source), 2);
    assert!(looks(&mut watch) > 300);
    for (name, most) in [("7.txt", 2), ("new.txt", 4), ("stray", 3)] {
        store.write(name, "x\n");
        assert_eq!(watch.notice(&[store.root.join(name)]), Change::Certain);
        assert!(looks(&mut watch) <= most, "{name}");
        assert_eq!(verdict(&mut watch), fresh(&watch));
    }
}

#[test]
fn a_table_is_read_again_only_if_the_keys_that_it_is_given_differ() {
    let store = Store::new(&[("a", "x\ny\n"), ("b", "a\nx\n"), ("c/d", "")]);
    let mut watch = Watch::polling(&store.cursor(&format!("{TYPES}main = {}", SPECS[4])), 2);
    looks(&mut watch);
    let mut after = |text| {
        store.write("a", text);
        watch.notice(&[store.root.join("a")]);
        looks(&mut watch)
    };
    // The folder and the index, and then the table too.
    assert_eq!([after("y\nx\nx\n"), after("y\n")], [2, 3]);
}

#[test]
fn an_editors_buffers_stand_for_their_files_until_they_are_closed() {
    let store = Store::new(&[("a", "1\n"), ("b", "1\n")]);
    let (cursor, mut watch) = (store.cursor(&format!("{TYPES}main = {}", SPECS[0])), None);
    let mut errors_and_looks = |buffers: &[(&str, &str)]| {
        let buffer = |&(name, text): &(&str, &str)| Buffer {
            path: store.root.join(name),
            text: text.into(),
            is_edited: true,
        };
        let inspector = Inspector::new(
            cursor.clone(),
            Control::default(),
            &Vec::from_iter(buffers.iter().map(buffer)),
        );
        let (faults, _) = inspector.validate(watch.get_or_insert_with(|| inspector.watch()));
        (
            faults.files.iter().map(|it| it.count).sum::<usize>(),
            inspector.control().progress.load(Relaxed),
        )
    };
    assert_eq!(errors_and_looks(&[]).0, 0);
    assert_eq!(errors_and_looks(&[("a", "x\n")]), (1, 1));
    assert_eq!(errors_and_looks(&[("a", "x\n")]), (1, 0));
    assert_eq!(errors_and_looks(&[("a", "x\ny\n"), ("new", "x\n")]).0, 3);
    assert_eq!(errors_and_looks(&[]).0, 0);
}

#[test]
fn a_limit_gives_what_it_gives_in_a_fresh_run() {
    let store = Store::new(&[("n", "2\n"), ("f", "")]);
    let spec = r#"dir { n is "n" :: pads rows; let r = $List.init (List.hd n) succ$; all is [["f" :: file | a <- $r$] | b <- $r$] }"#;
    let mut watch = Watch::polling(&store.cursor(&format!("{TYPES}main = {spec}")), 2);
    for (count, errors) in [("2\n", 0), ("200\n", 1), ("3\n", 0)] {
        store.write("n", count);
        watch.look_at_all();
        let report = watch.validate(&Control::default(), None).0;
        assert_eq!((report.error_count(), report.is_complete), (errors, errors == 0));
    }
}

/// Follows until the report has so many errors.
fn await_errors(watch: &mut Watch, count: usize) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while watch.validate(&Control::default(), None).0.error_count() != count {
        while watch.wait(Duration::from_millis(50)) == Change::None {
            assert!(Instant::now() < deadline, "no change was found");
        }
    }
}

#[test]
fn it_follows_new_folders_and_polls_when_the_watches_run_out() {
    let store = Store::new(&[("a/b", "1\n")]);
    let source = format!(r#"{TYPES}main = [f :: pads rows | f <- matches GL "*/*"]"#);
    let mut watch = Watch::new(&store.cursor(&source), 2);
    await_errors(&mut watch, 0);
    store.write("c/d", "x\n");
    await_errors(&mut watch, 1);
    watch.wait(Duration::ZERO);
    let Ok(notifier) = &mut watch.notifier else { return };
    notifier.watches_left = 0;
    store.write("e/f", "x\n");
    await_errors(&mut watch, 2);
    watch.wait(Duration::ZERO);
    assert!(watch.why_polling().unwrap().contains("run out of watches"));
    store.write("e/f", "1\n");
    await_errors(&mut watch, 1);
}
