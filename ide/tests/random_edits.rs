//! After any edits, the database answers as a fresh one does.

use std::path::Path;

use analysis::diagnostics::{diagnostics, unused};
use analysis::{Database, File, FileKind, FileRange, Status, TextRange, TextSize};
use ide::{self, navigation, tokens};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

const FILES: [(&str, &str); 5] = [
    (
        "/a.forest",
        r#"import "b.skin"
import "c.layout"
ptype row = { id : Pint; ","; name : Pstring("\n") }
ptype rows = row Plist("", EOF)
let names all = $List.map (fun r -> r.name) all$
part = dir { head is "head" :: binary Head; rest is "rest" :: whole option }
whole = dir { index is "index" :: pads rows; data is [f :: part | f <- $names index$] }
lazy = whole @ first
none = lazy @ all
type entry(limit) = { id "ID" : string unique; size : [n : int | $n < limit$ else "large"] option }
sized(limit) = dir { let most = $limit * 2$; table is "t" :: csv entry(most); note is "n" :: text } only
packed = "p" :: zip sized(4) @ table(<>|csv)
"#,
    ),
    ("/b.skin", "import \"a.forest\"\nall = <>; map(all)\nfirst = {_, [<>|typeof part]}\n"),
    ("/c.layout", "Word = U16Le;\nstruct Head { size : Word, all : U8[size], .. }\n"),
    (
        "/d.ml",
        "open E\nlet pick x = x ^ suffix\n[%%skin {| h = x(<>) |}]\n[%%forest {|\nd = directory { x is base; y is $pick x$ :: file }\nlazy = d @ h\n|}]\n",
    ),
    ("/e.ml", "let suffix = \".txt\"\n[%%forest {| base = \"base\" :: file |}]\n"),
];

const INSERTS: &[&str] = &[
    "",
    "",
    "x",
    " ",
    "\n",
    "$",
    "\"",
    "(*",
    "(* note *)",
    "}",
    " option",
    " @ all",
    " @ first",
    "<>; ",
    "whole",
    "part",
    "\npart = link\n",
    "\nfresh = whole @ data(~)\n",
    "\nskin all = _\n",
    "\nall = first\n",
    "\nimport \"b.skin\"\n",
    "\nlet suffix = 1\n",
    "\nWord = U8;\n",
    "\nwhole = lazy\n",
    "|}]",
    "(1)",
    "json ",
    "\ntext = link\n",
    "\ntype entry = int\n",
];

#[derive(Clone, Debug)]
enum Change {
    Splice { at: Index, length: usize, text: &'static str },
    MoveLine { from: Index, to: Index },
    Delete,
    Restore,
}

fn change() -> impl Strategy<Value = Change> {
    prop_oneof![
        8 => (any::<Index>(), 0..6_usize, select(INSERTS)).prop_map(|(at, length, text)| Change::Splice { at, length, text }),
        3 => any::<(Index, Index)>().prop_map(|(from, to)| Change::MoveLine { from, to }),
        1 => Just(Change::Delete),
        4 => Just(Change::Restore),
    ]
}

fn apply(change: &Change, text: Option<String>, original: &str) -> Option<String> {
    let mut text = text.unwrap_or_else(|| original.into());
    match change {
        Change::Delete => return None,
        Change::Restore => text = original.into(),
        Change::Splice { at, length, text: new } => {
            let at = at.index(text.len() + 1);
            text.replace_range(at..text.len().min(at + length), new);
        }
        Change::MoveLine { from, to } => {
            let mut lines: Vec<&str> = text.split('\n').collect();
            let line = lines.remove(from.index(lines.len()));
            lines.insert(to.index(lines.len() + 1), line);
            text = lines.join("\n");
        }
    }
    Some(text)
}

fn set(db: &mut Database, path: &str, text: &Option<String>) {
    let (path, missing) = (Path::new(path), || Status::Unreadable("there is no such file".into()));
    match text {
        Some(text) => db.set_file(path, FileKind::from_path(path).unwrap(), text),
        None => db.set_absent(path, missing()),
    };
    db.load_imports(|_| Err(missing()));
}

fn place(db: &Database, at: &FileRange) -> String {
    format!("{}@{:?}", at.file.name(db), at.range)
}

fn problems(db: &Database, file: File) -> Vec<String> {
    let all = diagnostics(db, file).into_iter().chain(unused(db, file));
    Vec::from_iter(all.map(|it| {
        let related: Vec<_> = it.related.iter().map(|(at, label)| (place(db, at), label)).collect();
        format!(
            "{:?} {:?} {} {related:?} {:?} {:?}",
            it.code,
            it.range,
            it.summary(),
            it.help,
            it.fixes
        )
    }))
}

/// Every answer about a file, in terms that two databases share.
fn answers(db: &Database, file: File) -> Vec<String> {
    let length = file.text(db).len() as u32;
    let whole = TextRange::up_to(length.into());
    let mut answers = problems(db, file);
    answers.push(format!("{:?}", tokens::semantic_tokens(db, file, whole)));
    answers.extend(
        ide::hints(db, file, whole).iter().map(|it| format!("{:?} {}", it.offset, it.label)),
    );
    for offset in (0..length).step_by(29).map(TextSize::new) {
        answers
            .push(format!("{:?}", ide::hover(db, file, offset).map(|it| (it.range, it.sections))));
        answers
            .extend(navigation::references(db, file, offset, true).iter().map(|at| place(db, at)));
    }
    answers
}

/// Several runs of definitions, which use each other across them.
fn long_file() -> String {
    let unit = |n: usize| {
        let (near, far) = ((n + 1) % 24, (n + 11) % 24);
        format!(
            "ptype t{n} = {{ f{n} : Pint }}\nlet h{n} r = $string_of_int r.f{far}$\n\
             s{n} = dir {{ x is \"x\" :: pads t{near}; y is $h{} x$ :: s{far} option }}\n\
             l{n} = s{near} @ all\n",
            (n + 14) % 24
        )
    };
    (0..24).map(unit).fold("import \"b.skin\"\n".into(), |text: String, unit| text + &unit)
}

proptest! {
    #![proptest_config(Config { cases: 16, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn incremental_answers_equal_fresh_ones(changes in prop::collection::vec((0..FILES.len(), change()), 12)) {
        let mut texts = FILES.map(|(_, text)| Some(text.to_owned()));
        let fill = |texts: &[Option<String>]| {
            let mut db = Database::default();
            FILES.iter().zip(texts).for_each(|((path, _), text)| set(&mut db, path, text));
            db
        };
        let mut db = fill(&texts);
        for (index, change) in changes {
            texts[index] = apply(&change, texts[index].take(), FILES[index].1);
            set(&mut db, FILES[index].0, &texts[index]);
            let fresh = fill(&texts);
            for (path, _) in FILES {
                let of = |db: &Database| answers(db, db.file(Path::new(path)).unwrap());
                prop_assert_eq!(of(&db), of(&fresh), "{} in {:#?}", path, texts);
            }
        }
    }

    /// Typing stays in one place for a while, so that most results are recalled without a look.
    #[test]
    fn typing_in_a_long_file_gives_fresh_diagnostics(
        bursts in prop::collection::vec((any::<Index>(), prop::collection::vec(select(&["1", "x", " ", "\n", "", "", "(", " option"][..]), 3)), 3),
    ) {
        let fill = |text: &str| {
            let mut db = Database::default();
            set(&mut db, "/b.skin", &Some("all = <>; map(all)".into()));
            set(&mut db, "/a.forest", &Some(text.into()));
            db
        };
        let of = |db: &Database| problems(db, db.file(Path::new("/a.forest")).unwrap());
        let mut text = long_file();
        let mut db = fill(&text);
        prop_assert_eq!(of(&db), [""; 0]);
        for (at, keys) in bursts {
            let mut at = 3 + at.index(text.len() - 3);
            for key in keys {
                text.replace_range(at - usize::from(key.is_empty())..at, key);
                at = at + key.len() - usize::from(key.is_empty());
                set(&mut db, "/a.forest", &Some(text.clone()));
                prop_assert_eq!(of(&db), of(&fill(&text)), "{}", text);
            }
        }
    }
}
