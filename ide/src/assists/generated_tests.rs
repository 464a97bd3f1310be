//! The assists on generated specs and skins, in both dialects.

use analysis::fixture::Fixture;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::tests::{ml, sweep};

/// `S` is a spec and `H` a skin. The first four of each have neither inside.
const SPECS: &[&str] = &[
    "file",
    "<link>",
    "a",
    "\"p\" :: b",
    "<S>",
    "(\"p\" :: S)",
    "(S (* c *) where $true$)",
    "(S) option",
    "URL (S)",
    "[S | f <- $[]$]",
    "directory { x is S; y is S }",
    "directory { x is S; y is $string_of_int x_md.num_errors$ :: (S) }",
    "(S) @ (H + _)",
    "(S) @ h",
];

/// Specs that only a standalone file has, each around the delays and skins of another.
const EXTENSIONS: &str = r#"
type row = { id : string }
at(name) = dir { x is name :: S; let id = $name$; y is nocase id :: gzip (<csv row>) } only
d = dir { x is at("x"); y is zip (S); z is at("z") @ x(<>) } @ (x(<>); y(H + _))
e = at("e") @ {<>, ~}
"#;

const SKINS: &[&str] =
    &["<>", "><", "~", "_", "(H; H)", "(map(H + _))", "[H]", "H option", "{H, H}", "(x(H))"];

fn expand(rng: &mut TestRng, pattern: &str, depth: usize) -> String {
    let mut part = |c: char| {
        let choices = match c {
            'S' => SPECS,
            'H' => SKINS,
            _ => return c.to_string(),
        };
        let choice = choices[rng.next_u32() as usize % if depth == 0 { 4 } else { choices.len() }];
        expand(rng, choice, depth.saturating_sub(1))
    };
    pattern.chars().map(&mut part).collect()
}

#[test]
fn results_parse_and_keep_their_trees() {
    let mut verified = 0;
    for seed in 0..10_u8 {
        let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let specs = "a = directory { x is S; y is S }\nb = [S | f <- $[]$]\nc = a @ h";
        let (specs, skin) = (expand(&mut rng, specs, 2), expand(&mut rng, "h = {H, H} + ~", 2));
        let fixture = Fixture::new(&match seed % 2 {
            0 if seed < 4 => format!("{specs}\nskin {skin}{}", expand(&mut rng, EXTENSIONS, 1)),
            0 => format!("{specs}\nskin {skin}"),
            _ => format!("{}[%%skin {{| {skin} |}}]", ml(&specs)),
        });
        let file = fixture.files[0];
        let places = file.text(&fixture.db).match_indices(['@', '<', '{', '[']);
        verified += sweep(&fixture, file, places.map(|(at, _)| (at, at))).len();
    }
    assert!(verified > 50, "only {verified} assists were offered");
}
