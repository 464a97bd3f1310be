//! The quick way through a table gives what the checker gives row by row.

use proptest::prelude::*;

use super::Table;
use crate::contents::Flaw;
use crate::eval::{Env, Evaluator, Val};
use crate::formats::Context;
use crate::formats::table::body::Keep;
use crate::formats::table::scan::Row;
use crate::program::{Description, Kind};
use crate::tests::{seeded, show};
use crate::{Value, print};

const SPECS: [&str; 8] = [
    "csv { a : string; b : int; c : float }",
    r#"csv { a : string option; b : int option; c : float option; d : _ option } with { missing = ["n/a"] }"#,
    r#"csv { a : ("x" | "1"); b : bool option; c : _ } with { strict = true }"#,
    "csv { a : string unique option; b : int unique(a); c : float unique }",
    r#"csv { a : string; b : [n : int option | $n <> Some 1 || a = "x"$]; c : [x : float | $x < 2.$ else warn "large"] }"#,
    "csv row(\"x\")\ntype row(word) = [r : { a : is(word); b : int; c : string } | $r.b <> 2$]\ntype is(w) = [s : string | $s <> w$]",
    "csv { a : string; b : [n : int | $10 / n > 0$] unique option; c : float } only",
    "tsv { a : string; b : float; c : float }",
];

fn cell(usual: &'static [&'static str]) -> impl Strategy<Value = &'static str> {
    const ODD: [&str; 18] = [
        "",
        " ",
        " 1",
        "n/a",
        "x",
        "\"x\"",
        "\"a\nb\n\nc\"",
        "\"a\"\"b\"",
        "\"open",
        "1,5",
        "1,234",
        "1.234",
        "-0",
        "007",
        "1e400",
        "99999999999999999999",
        "é\u{85}",
        "TRUE",
    ];
    prop_oneof![12 => prop::sample::select(usual), 1 => prop::sample::select(&ODD[..])]
}

fn text() -> impl Strategy<Value = String> {
    let cells =
        (cell(&["x", "y", "1"]), cell(&["0", "1", "2", "30"]), cell(&["1", "0.50", "2.25"]));
    let ends = prop_oneof![20 => Just("\n"), 2 => Just("\r\n"), 1 => prop::sample::select(&["\r", "\n\n", ",\n", ""][..])];
    let rows = prop::collection::vec((cells, ends), 0..40);
    (rows, prop::sample::select(&[",", ";", "\t"][..])).prop_map(|(rows, separator)| {
        let rows = rows.iter().map(|((a, b, c), end)| [*a, *b, *c].join(separator) + end);
        ["a", "b", "c\n"].join(separator) + &rows.collect::<String>()
    })
}

/// Each flaw, and whether anything is unchecked.
fn read(table: &Table, text: &str, mut keep: Keep) -> (Vec<String>, bool) {
    let program = &*table.cursor.program;
    let last = program.chain(table.cursor.node).last().map(|node| &node.kind);
    let Some(Kind::Contents(Description::Table(format))) = last else { panic!("no table") };
    let evaluator = &Evaluator::new(&program.expressions, &|| false);
    let (cx, mut flaws) = (Context { program, evaluator, env: &Env::default() }, Vec::new());
    let mut report =
        |it: Flaw| flaws.push(format!("{:?} {} {}", it.position, it.is_warning, it.message));
    let contents = format.stream(cx, &bytes::Bytes::from(text.to_owned()), &mut report, &mut keep);
    (flaws, contents.unwrap().is_unchecked)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn stretches_read_as_single_rows_do(texts in prop::collection::vec(text(), 10)) {
        for table in SPECS.map(Table::new) {
            for text in &texts {
                let (mut slow, mut quick, mut json) = (Vec::new(), Vec::new(), Vec::new());
                let expected = read(&table, text, Keep::Rows(&mut |_: &Row, row| slow.push(row)));
                prop_assert_eq!(&read(&table, text, Keep::Nothing), &expected);
                prop_assert_eq!(&read(&table, text, Keep::Values(&mut quick)), &expected);
                let mut out = |bytes: &[u8]| json.extend_from_slice(bytes);
                prop_assert_eq!(&read(&table, text, Keep::Json(print::List::open(&mut out))), &expected);
                let (slow, mut printed) = (Val::list(slow), Vec::new());
                prop_assert_eq!(show(&Value::of(&Val::list(quick))), show(&Value::of(&slow)));
                print::value(&mut printed, &slow);
                prop_assert_eq!(String::from_utf8(json).unwrap() + "]", String::from_utf8(printed).unwrap());
            }
        }
    }
}
