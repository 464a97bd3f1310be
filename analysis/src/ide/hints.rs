//! Inlay hints: what each definition, comprehension and application costs to load.

use syntax::outline::ItemKind;

use crate::cost::Costs;
use crate::hir::{Def, Part, Site, Spec};
use crate::tree::{definition, subtrees};
use crate::{Db, File, Item, TextRange, TextSize};

/// A formula in a hint is cut at about this many characters; hover has all of it.
const WIDTH: usize = 48;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: TextSize,
    pub label: String,
    pub kind: HintKind,
    /// What it is about.
    pub site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    /// After a definition. For `n @ h`, the cost before and after.
    DefinitionCost,
    /// After a comprehension, or an application inside a definition.
    InnerCost,
}

pub fn hints(db: &Db, file: File, range: TextRange) -> Vec<Hint> {
    let mut hints = Vec::new();
    for &item in file.items_in(db, range).iter().filter(|item| item.kind(db) == ItemKind::Spec) {
        for (part, kind, label) in cost_labels(db, item) {
            let site = item.site(*part);
            let offset = site.locate(db).range.end();
            hints.push(Hint { offset, label: label.clone(), kind: *kind, site });
        }
    }
    hints.retain(|hint| range.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// A cost with an unknown part would only mislead, so it gets no hint.
#[salsa::tracked]
fn cost_labels(db: &dyn salsa::Database, item: Item) -> Vec<(Part, HintKind, String)> {
    let body = item.body(db);
    let (Def::Spec(root), Some(definition), false) = (&body.def, definition(db, item), body.broken)
    else {
        return Vec::new();
    };
    let trees = subtrees(db, item);
    let mut costs = Costs::new(db);
    let mut labels = Vec::new();
    for (id, spec) in body.specs.iter() {
        let is_root = id == *root;
        let tree = if is_root { Some(&definition.tree) } else { trees.get(&id) };
        let Some(tree) = tree.filter(|tree| !tree.has_error) else { continue };
        // Loading a definition by name forces its root.
        let mut cost =
            |tree| if is_root { costs.when_forced(tree) } else { costs.of(tree) }.render(WIDTH);
        let label = match spec {
            Spec::Apply { .. }
                if definition.mismatches.iter().any(|(at, _)| at.item == item && at.spec == id) =>
            {
                continue;
            }
            Spec::Apply { spec, .. } if let Some(before) = trees.get(spec) => {
                format!("{} → {}", cost(before), cost(tree))
            }
            Spec::Comprehension { .. } => cost(tree),
            _ if is_root => cost(tree),
            _ => continue,
        };
        labels.push(match is_root {
            true => (Part::Whole, HintKind::DefinitionCost, label),
            false => (Part::Spec(id), HintKind::InnerCost, label),
        });
    }
    labels
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::Fixture;

    fn check(text: &str, expect: Expect) {
        let Fixture { db, files, .. } = Fixture::new(text);
        let mut text = files[0].text(&db).to_string();
        for hint in hints(&db, files[0], TextRange::up_to(TextSize::of(&*text))).iter().rev() {
            text.insert_str(hint.offset.into(), &format!(" «{}»", hint.label));
        }
        expect.assert_eq(&text);
    }

    #[test]
    fn definitions_comprehensions_and_applications() {
        check(
            r#"
d = dir {
  index is "index.txt" :: file;
  data is ["data" :: f :: file | f <- $lines index$]
} (* trailing *)
d1 = d @ {_, [<>]}
both = dir { a is "a" :: d @ <>; b is "b" :: d1 }
all = ([f :: file | f <- matches GL "*"])
wrong = d @ [<>]
unknown = gone
broken = dir { x is
"#,
            expect![[r#"
                d = dir {
                  index is "index.txt" :: file;
                  data is ["data" :: f :: file | f <- $lines index$] «|lines index| files»
                } «1 + |lines index| files» (* trailing *)
                d1 = d @ {_, [<>]} «1 + |lines index| files → 1 file»
                both = dir { a is "a" :: d @ <> «1 + |lines index| files → 0 files»; b is "b" :: d1 } «1 file»
                all = ([f :: file | f <- matches GL "*"]) «|GL "*"| files»
                wrong = d @ [<>]
                unknown = gone
                broken = dir { x is
            "#]],
        );
    }

    #[test]
    fn long_formulas_are_cut() {
        let fields = (0..9).map(|n| format!("x{n} is [f :: file | f <- matches GL \"*.{n}\"]"));
        let Fixture { db, files, .. } =
            Fixture::new(&format!("a = dir {{ {} }}", fields.collect::<Vec<_>>().join("; ")));
        let all = hints(&db, files[0], TextRange::up_to(10_000.into()));
        expect![[r#"|GL "*.0"| + |GL "*.1"| + |GL "*.2"| + … files"#]]
            .assert_eq(&all.last().unwrap().label);
    }
}
