//! Large and hostile sources end in a result or in `limit`.

use super::{codes, is_fine};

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
