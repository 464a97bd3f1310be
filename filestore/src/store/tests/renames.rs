//! Files keep their text under new names, and stores take turns.

use std::os::unix::fs::PermissionsExt;

use expect_test::expect;

use super::*;
use crate::store::{StoreError, commit};

const NOTES: &str = r##"ptype note = { "# "; Pstring("\n"); n : Pint }
main = dir { i is "i" :: file; d is [f :: pads note | f <- $words i$] }"##;

/// A file `a` with the comment `A` and the first number, and so on.
fn notes(numbers: &[u8]) -> Store {
    let (store, names) = (Store::new(&[]), &["a", "b", "c"][..numbers.len()]);
    store.write("i", names.join(" "));
    for (name, number) in names.iter().zip(numbers) {
        store.write(name, format!("# {}\n{number}", name.to_uppercase()));
    }
    store
}

fn renamed(cursor: &Cursor, index: &str, numbers: &[u8]) -> Loaded {
    let items: Vec<_> = numbers.iter().map(|n| format!(r#"{{"n": {n}}}"#)).collect();
    edited(cursor, &[("i", &format!("{index:?}")), ("d", &format!("[{}]", items.join(",")))])
}

fn each(old: &[u8], cases: &[(&str, &[u8])]) -> String {
    let case = |(index, numbers): &(&str, &[u8])| {
        let store = notes(old);
        let cursor = store.cursor(NOTES);
        let outcome = outcome(&store, &cursor, &renamed(&cursor, index, numbers));
        let lines = outcome.lines().filter(|it| !it.starts_with("i = "));
        let lines: Vec<_> = lines.map(|it| it.split(", and so").next().unwrap()).collect();
        format!("{index} {numbers:?}: {}\n", lines.join("; "))
    };
    cases.iter().map(case).collect()
}

#[test]
fn chains_and_rings_carry_their_comments_and_reordering_moves_none() {
    let cases: [(_, &[u8]); 10] = [
        ("b c d", &[1, 2, 3]),
        ("b c a", &[1, 2, 3]),
        ("b c a", &[1, 2, 9]),
        ("b c d e", &[1, 2, 3, 4]),
        ("x y z", &[7, 8, 9]),
        ("c b a", &[3, 2, 1]),
        ("c a b", &[3, 1, 9]),
        ("b c d", &[2, 3, 4]),
        ("a b c", &[2, 1, 3]),
        ("z", &[2]),
    ];
    expect![[r##"
        b c d [1, 2, 3]: b = "# A\n1"; c = "# B\n2"; d = "# C\n3"
        b c a [1, 2, 3]: a = "# C\n3"; b = "# A\n1"; c = "# B\n2"
        b c a [1, 2, 9]: a = "# C\n9"; b = "# A\n1"; c = "# B\n2"
        b c d e [1, 2, 3, 4]: b = "# A\n1"; c = "# B\n2"; d = "# C\n3"; e = "# \n4"
        x y z [7, 8, 9]: x = "# A\n7"; y = "# B\n8"; z = "# C\n9"
        c b a [3, 2, 1]: 
        c a b [3, 1, 9]: b = "# B\n9"
        b c d [2, 3, 4]: d = "# \n4"
        a b c [2, 1, 3]: a = "# A\n2"; b = "# B\n1"
        z [2]: z = "# B\n2"
    "##]]
    .assert_eq(&each(&[1, 2, 3], &cases));
}

#[test]
fn what_could_be_either_of_two_files_is_refused() {
    let cases: [(_, &[u8]); 5] =
        [("b a", &[8, 9]), ("b", &[1]), ("a", &[2]), ("z", &[9]), ("x y", &[2, 3])];
    let equal: [(_, &[u8]); 4] = [("b a", &[0, 0]), ("z", &[0]), ("x y", &[0, 0]), ("b", &[0])];
    expect![[r##"
        b a [8, 9]: ambiguous: /b: .d[0]: it is unclear whether this item was `b` or `a`; ambiguous: /a: .d[1]: it is unclear whether this item was `a` or `b`
        b [1]: ambiguous: /b: .d[0]: it is unclear whether this item was `b` or `a`
        a [2]: ambiguous: /a: .d[0]: it is unclear whether this item was `a` or `b`
        z [9]: ambiguous: /z: .d[0]: it is unclear whether this item is new or was `a` or `b`
        x y [2, 3]: ambiguous: /x: .d[0]: it is unclear whether this item was `b` or `a`
        b a [0, 0]: ambiguous: /b: .d[0]: it is unclear whether this item was `b` or `a`; ambiguous: /a: .d[1]: it is unclear whether this item was `a` or `b`
        z [0]: ambiguous: /z: .d[0]: it is unclear whether this item was `a` or `b`
        x y [0, 0]: x = "# A\n0"; y = "# B\n0"
        b [0]: 
    "##]].assert_eq(&(each(&[1, 2], &cases) + &each(&[0, 0], &equal)));
}

#[test]
fn a_file_whose_name_goes_to_a_new_one_does_not_leave_its_comment_there() {
    let rotated = each(&[1], &[("z a", &[1, 9]), ("a z", &[9, 1])]);
    assert_eq!(
        rotated.matches("unclear whether this item is new or was `a`").count(),
        2,
        "{rotated}"
    );
}

#[test]
fn metadata_that_moves_with_the_items_leaves_no_doubt() {
    let store = notes(&[0, 0]);
    let cursor = store.cursor(NOTES);
    let mut loaded = renamed(&cursor, "z", &[5]);
    let crate::Children::Fields(fields) = &mut loaded.metadata.children else { panic!() };
    let crate::Children::List(items) = &mut fields.get_mut("d").unwrap().children else { panic!() };
    items.remove(0);
    assert_eq!(outcome(&store, &cursor, &loaded), "i = \"z\"\nz = \"# B\\n5\"\n");
}

#[test]
fn an_earlier_name_does_not_bring_back_its_old_comment() {
    let store = notes(&[1]);
    store.write("z", "# old\n1");
    let cursor = store.cursor(NOTES);
    assert!(outcome(&store, &cursor, &renamed(&cursor, "z", &[1])).starts_with("stale: /z"));
    store.write("z", "# A\n1");
    assert_eq!(outcome(&store, &cursor, &renamed(&cursor, "z", &[1])), "i = \"z\"\n");
}

#[test]
fn a_ring_that_is_interrupted_can_be_finished() {
    let stop_at = |step| {
        let store = notes(&[1, 2, 3]);
        let cursor = store.cursor(NOTES);
        let (loaded, mut steps) = (renamed(&cursor, "b c a", &[1, 2, 9]), 0..);
        let mut gate = || match steps.next() == Some(step) {
            true => Err(std::io::ErrorKind::StorageFull.into()),
            false => Ok(()),
        };
        let is_stopped = commit::apply(&cursor.manifest(&loaded).intent, &mut gate).is_err();
        cursor.store(&loaded).unwrap();
        let files = [("a", "# C\n9"), ("b", "# A\n1"), ("c", "# B\n2"), ("i", "b c a")];
        assert_eq!(snapshot(&store.root), snapshot(&Store::new(&files).root), "at step {step}");
        is_stopped
    };
    assert!((0..).take_while(|&step| stop_at(step)).count() > 20);
}

#[test]
fn a_plan_that_another_store_has_overtaken_is_refused() {
    for is_edit_first in [true, false] {
        let store = notes(&[1]);
        let cursor = store.cursor(NOTES);
        let mut both =
            [("a", 2), ("b", 1)].map(|it| cursor.manifest(&renamed(&cursor, it.0, &[it.1])));
        both.rotate_left(usize::from(is_edit_first));
        both[1].apply().unwrap();
        assert!(matches!(both[0].apply(), Err(StoreError::Refused(_))));
    }
}

#[test]
fn stores_into_a_folder_and_into_one_inside_it_lose_no_edit() {
    let store = Store::new(&[("in/n", "0")]);
    let source = "ptype n = Pint\nmain = \"in/n\" :: pads n\ninner = \"n\" :: pads n";
    let inner = crate::Spec::from_source(store.root.join("a.forest"), source, "inner").unwrap();
    let cursors = [store.cursor(source), inner.cursor(store.root.join("in"))];
    std::thread::scope(|scope| {
        for (cursor, amount) in cursors.iter().zip([1, 100]) {
            let add = move |_: &usize| {
                let mut loaded = cursor.load();
                loaded.value = Value::Int(loaded.value.as_int().unwrap() + amount);
                cursor.store(&loaded).is_ok()
            };
            scope.spawn(move || (0..).filter(add).take(10).count());
        }
    });
    assert_eq!(cursors[0].load().value, Value::Int(1010));
}

#[test]
fn storing_again_does_not_follow_an_index_that_another_has_reordered() {
    let store = Store::new(&[("i", "a b"), ("a", "A"), ("b", "B"), ("n", "1")]);
    let cursor = store.cursor(
        r#"main = dir { n is "n" :: file; i is "i" :: <file>; d is [f :: file | f <- $words i$] }"#,
    );
    let loaded = edited(&cursor, &[("n", r#""2""#)]);
    cursor.store(&loaded).unwrap();
    store.write("i", "b a");
    assert!(
        outcome(&store, &cursor, &loaded).starts_with("stale: /a: .d[1]: this value was loaded")
    );
}

#[test]
fn a_read_only_folder_stops_a_removal_before_it_starts() {
    let store = Store::new(&[("d/a/x", ""), ("d/z", "")]);
    let cursor =
        store.cursor(r#"main = "d" :: dir { x is "a/x" :: file; z is "z" :: file } option"#);
    let mode = |mode| fs::set_permissions(store.root.join("d/a"), fs::Permissions::from_mode(mode));
    let (loaded, before) = (edited(&cursor, &[("", "null")]), snapshot(&store.root));
    mode(0o555).unwrap();
    let is_superuser = fs::create_dir(store.root.join("d/a/y")).is_ok();
    let _ = fs::remove_dir(store.root.join("d/a/y"));
    match cursor.store(&loaded) {
        Ok(()) => assert!(is_superuser && snapshot(&store.root).is_empty()),
        Err(error) => {
            assert!(
                error.to_string().ends_with("x: it cannot be removed: its folder is read-only")
            );
            assert_eq!(snapshot(&store.root), before);
            mode(0o755).unwrap();
        }
    }
}
