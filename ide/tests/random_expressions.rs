//! Any expression is checked and hovered without a panic, and within the budget.

use analysis::fixture::Fixture;
use ide::hover;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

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
