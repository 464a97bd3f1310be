//! Large and hostile sources end in a result or in `limit`.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{codes, is_fine};
use crate::fixture::Fixture;
use crate::ide::hover;

fn lines(range: std::ops::RangeInclusive<usize>, line: impl Fn(usize, usize) -> String) -> String {
    range.map(|n| line(n, n - 1) + "\n").collect()
}

#[test]
fn shared_definitions_are_compared_once() {
    let specs =
        |s: &str| lines(1..=40, |n, m| format!("{s}{n} = dir {{ l is {s}{m}; r is {s}{m} }}"));
    let tuples = |p: &str| lines(1..=40, |n, m| format!("ptype {p}{n} = {p}{m} * {p}{m}"));
    let text = [specs("a"), specs("b"), tuples("p"), tuples("q"), tuples("u")].concat()
        + "a0 = file\nb0 = file\nptype p0 = Pint\nptype q0 = Pint\nptype u0 = \"\"\n"
        + "top = dir { a is a40; b is b40; p is pads p40; q is pads q40; u is pads u40 where $a = b && a_md = b_md && p = q && this = ()$ }";
    is_fine(&text);
    assert_eq!(codes(&text.replace("b0 = file", "b0 = file option")), ["type-mismatch"; 2]);
}

#[test]
fn exponential_types_are_one_error() {
    let helpers = lines(1..=40, |n, m| format!("let f{n} x = $f{m} (f{m} x)$"));
    assert_eq!(codes(&format!("let f0 x = $(x, x)$\n{helpers}")), ["limit"]);
    let lets = lines(1..=40, |n, m| format!("let f{n} x = f{m} (f{m} x) in"));
    assert_eq!(codes(&format!("a = $let f0 x = (x, x) in {lets} f40 1$ :: file")), ["limit"]);
}

#[test]
fn long_chains_of_helpers() {
    let chain = |end| lines(1..=end, |n, m| format!("let f{m} x = $f{n} x$"));
    let source = |end| format!("a = $f0 1$ :: file\n{}let f{end} x = $x$", chain(end));
    assert_eq!(codes(&source(990)), ["type-mismatch"]);
    assert_eq!(codes(&source(2_000)), ["limit"]);
}

#[test]
fn large_valid_definitions_are_within_the_budget() {
    let fields = lines(1..=2_000, |n, m| format!("f{n} is $String.trim f{m}$ :: file;"));
    is_fine(&format!("a = dir {{ f0 is file; {fields} }}"));
    let reads = lines(1..=2_000, |_, _| "(fun r -> r.x);".into());
    is_fine(&format!("ptype r = {{ x : Pint }}\nlet all = $[{reads}]$"));
    is_fine(&format!("let deep = ${}1{}$", "[".repeat(300), "]".repeat(300)));
}

fn expression() -> impl Strategy<Value = String> {
    let leaves =
        ["x", "y", "r", "r_md", "f", "1", "\"a\"", "[]", "None", "List.map", "(=)", "nope"];
    let forms = [
        "(A B)",
        "(A, B)",
        "[A; B]",
        "(A :: B)",
        "(A).n",
        "(A).data",
        "(V A)",
        "(Some A)",
        "(fun x -> A)",
        "(let y = A in B)",
        "(let rec y x = A in B)",
        "(if A then B else A)",
        "(match A with V x | W x -> B | _ -> x)",
        "(fun { n = y } -> A)",
        "(A : 'a list)",
        "(A).",
    ];
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(
        5,
        24,
        2,
        move |it| {
            let fill = |(form, a, b): (&str, String, String)| {
                let part = |c| match c {
                    'A' => a.clone(),
                    'B' => b.clone(),
                    other => other.to_string(),
                };
                form.chars().map(part).collect()
            };
            (prop::sample::select(forms.to_vec()), it.clone(), it).prop_map(fill)
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_expression_is_checked_and_hovered_within_the_budget(a in expression(), b in expression()) {
        let text = format!(
            "d = dir {{ r is pads p; z is ${a}$ :: file }}\nlet rec f x y = ${b}$\n\
             ptype p = {{ n : v }}\nptype q = {{ n : Pint }}\npdatatype v = V of \"v\" * p | W of q"
        );
        let fixture = Fixture::new(&text);
        prop_assert!(fixture.diagnostics().iter().all(|it| it.code.name() != "limit"));
        for offset in (0..text.len() as u32).step_by(19) {
            hover(&fixture.db, fixture.files[0], offset.into());
        }
    }
}
