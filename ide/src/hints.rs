//! Inlay hints: what each definition, comprehension and application costs to load, and which field
//! each entry of a `{…}` skin stands for.

use analysis::cost::Costs;
use analysis::hir::{Def, Part, Site, Skin, Spec};
use analysis::skin::SkinRef;
use analysis::skinned::{definition, subtrees};
use analysis::{Database, File, Item, TextRange, TextSize};
use syntax::SyntaxKind;
use syntax::outline::ItemKind;

use crate::navigation::{Workspace, fields_of};
use crate::sites::Parses;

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
    /// Before an entry of a `{…}` skin: `index:`. Its site is the field, in the first spec met.
    FieldName,
}

pub fn hints(db: &Database, file: File, range: TextRange) -> Vec<Hint> {
    let mut hints = Vec::new();
    for &item in file.items_in(db, range).iter().filter(|item| item.kind(db) == ItemKind::Spec) {
        for (part, kind, label) in cost_labels(db, item) {
            let site = item.site(*part);
            let offset = site.locate(db).range.end();
            hints.push(Hint { offset, label: label.clone(), kind: *kind, site });
        }
    }
    let workspace = Workspace::new(db);
    for &item in file.items_in(db, range) {
        field_names(&workspace, item, &mut hints);
    }
    hints.retain(|hint| range.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// An entry gets a name where all the directories that it meets agree on one.
fn field_names(workspace: &Workspace, item: Item, hints: &mut Vec<Hint>) {
    let db = workspace.db;
    let parses = Parses::new(db);
    for (id, skin) in item.body(db).skins.iter() {
        let Skin::Dir(entries) = skin else { continue };
        let directories = workspace.directories(SkinRef { item, id }, entries.len());
        let Some(first) = directories.first() else { continue };
        let starts = entry_starts(&parses, item.site(Part::Skin(id)));
        for ((index, field), offset) in fields_of(first).iter().enumerate().zip(starts) {
            let mut others = directories.iter().map(|tree| fields_of(tree).get(index));
            if others.all(|other| other.is_some_and(|other| other.name == field.name)) {
                let site = first.seen().origin.item.site(Part::Binder(field.binder));
                let label = format!("{}:", field.name);
                hints.extend(offset.map(|offset| Hint {
                    offset,
                    label,
                    kind: HintKind::FieldName,
                    site,
                }));
            }
        }
    }
}

/// Where each entry of a `{…}` starts, parentheses included; `None` for one not yet typed.
fn entry_starts(parses: &Parses, skin: Site) -> Vec<Option<TextSize>> {
    let Some(node) = parses.node(skin) else { return Vec::new() };
    let start = skin.item.start(parses.db);
    let mut starts = vec![None];
    for element in node.children_with_tokens() {
        match (element.kind(), starts.last_mut()) {
            (SyntaxKind::Comma, _) => starts.push(None),
            (kind, Some(last)) if kind != SyntaxKind::Error && element.as_node().is_some() => {
                *last = Some(element.text_range().start() + start);
            }
            _ => {}
        }
    }
    starts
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
    use analysis::fixture::Fixture;
    use expect_test::{Expect, expect};

    use super::*;

    fn check(text: &str, expect: Expect) {
        let Fixture { db, files, .. } = Fixture::new(text);
        let mut text = files[0].text(&db).to_string();
        for hint in hints(&db, files[0], TextRange::up_to(TextSize::of(&*text))).iter().rev() {
            let drawn = match hint.kind {
                HintKind::FieldName => format!("«{}» ", hint.label),
                _ => format!(" «{}»", hint.label),
            };
            text.insert_str(hint.offset.into(), &drawn);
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
                d1 = d @ {«index:» _, «data:» [<>]} «1 + |lines index| files → 1 file»
                both = dir { a is "a" :: d @ <> «1 + |lines index| files → 0 files»; b is "b" :: d1 } «1 file»
                all = ([f :: file | f <- matches GL "*"]) «|GL "*"| files»
                wrong = d @ [<>]
                unknown = gone
                broken = dir { x is
            "#]],
        );
    }

    #[test]
    fn entries_are_named_where_the_specs_agree() {
        check(
            r#"
//- lazy.skin
shared = {_, (<>; ~), {_}}
either = {_} + {_, _, _}
unused = {_, _}
half = {, <>
//- main.forest
import "lazy.skin"
a = dir { x is file; y is file; z is dir { deep is file } }
b = dir { x is file; other is file; z is dir { deep is link } }
all = dir { p is a @ shared; q is b @ shared; r is a @ either; s is a @ half }
"#,
            expect![[r#"
                shared = {«x:» _, (<>; ~), «z:» {«deep:» _}}
                either = {«x:» _} + {«x:» _, «y:» _, «z:» _}
                unused = {_, _}
                half = {, «y:» <>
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
