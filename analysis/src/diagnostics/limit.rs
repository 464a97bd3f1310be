//! A definition that is too large to expand.

use syntax::outline::ItemKind;

use crate::hir::Part;
use crate::problem::{Code, Problem};
use crate::recursion::{Chain, MAX_CHAIN, recursion};
use crate::skinned::definition;
use crate::text::grouped;
use crate::tree::{MAX_HEIGHT, MAX_STEPS};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let number = |limit: usize| grouped(limit as u128);
    let reason = if recursion(db, item).is_some_and(|it| it.chain == Chain::CrossesLimit) {
        format!("is built on a chain of more than {} definitions", number(MAX_CHAIN))
    } else if item.kind(db) == ItemKind::Spec && definition(db, item).is_some_and(|it| it.too_large)
    {
        let (height, steps) = (number(MAX_HEIGHT), number(MAX_STEPS));
        format!("is too large to expand: over {height} levels deep, or over {steps} steps")
    } else {
        return;
    };
    problems.push(Problem::new(
        Code::Limit,
        item.site(Part::Name),
        format!("`{}` {reason}", item.name(db)),
    ));
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    fn codes(lines: impl Iterator<Item = String>) -> Vec<&'static str> {
        let fixture = Fixture::new(&lines.collect::<Vec<_>>().join("\n"));
        fixture.diagnostics().iter().map(|diagnostic| diagnostic.code.name()).collect()
    }

    #[test]
    fn a_long_chain_is_one_error() {
        let chain = |end| {
            (0..end).map(|n| format!("s{n} = s{} option", n + 1)).chain([format!("s{end} = file")])
        };
        assert_eq!(codes(chain(999)), [""; 0]);
        assert_eq!(codes(chain(5_000)), ["limit"]);
    }

    #[test]
    fn a_deep_expansion_is_refused() {
        let options = " option".repeat(900);
        let lines = (0..15).map(|n| format!("s{n} = s{}{options}", n + 1));
        assert_eq!(codes(lines.chain(["s15 = file".into()])), ["limit"]);
    }

    #[test]
    fn sharing_survives_a_cycle() {
        let levels = (1..=40).map(|n| format!("s{n} = dir {{ l is s{0}; r is s{0} }}", n - 1));
        assert_eq!(codes(levels.chain(["s0 = \"x\" :: s40 option".into()])), [""; 0]);
    }

    #[test]
    fn names_that_all_use_each_other_are_one_error() {
        let fields: Vec<String> = (0..16).map(|n| format!("f{n} is m{n} option")).collect();
        assert_eq!(
            codes((0..16).map(|n| format!("m{n} = dir {{ {} }}", fields.join("; ")))),
            ["limit"]
        );
    }

    #[test]
    fn deep_text_is_refused() {
        for text in [
            format!("a = {}file", "(".repeat(50_000)),
            format!("a = file{}", " option".repeat(50_000)),
        ] {
            assert_eq!(codes([text].into_iter()), ["limit"]);
        }
    }

    #[test]
    fn shared_trees_and_skins_cost_one_step_each() {
        let specs = (1..=40)
            .map(|n| format!("s{n} = dir {{ l is \"l\" :: s{0}; r is \"r\" :: s{0} }}", n - 1));
        let skins = (1..=40).map(|n| format!("skin h{n} = h{0}; h{0}", n - 1));
        let rest = ["s0 = file", "skin h0 = ~; map(h0)", "top = s40 @ h40"].map(String::from);
        assert_eq!(codes(specs.chain(skins).chain(rest)), ["no-effect"]);
    }
}
