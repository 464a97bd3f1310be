//! Moves a definition's explicit delays out into a skin.

use analysis::Dialect;
use analysis::skin::Step;
use syntax::ast::{self, AstNode, Spec};
use syntax::{Edit, SyntaxKind as K, with_stack};

use super::cursor::{Cursor, Layout};
use super::grouping::{Power, Steps, enclose, inner, remove_delay, under};
use super::trial::Trial;
use super::{Assist, AssistKind};

/// Trying out more takes too long for what editors ask at every move of the cursor.
const MAX_DELAYS: usize = 200;

pub(super) fn assist(cursor: &Cursor) -> Option<Assist> {
    let definition = ast::SpecDef::cast(cursor.definition.clone())?;
    let on_name = definition.name()?.range().contains_range(cursor.element.text_range());
    (on_name || cursor.element.ancestors().any(|it| it.kind() == K::DelaySpec)).then_some(())?;

    let mut delays = cursor.definition.descendants().filter(|it| it.kind() == K::DelaySpec);
    delays.nth(MAX_DELAYS).is_none().then_some(())?;

    // The skin goes behind the leading paths, where it reaches in both dialects.
    let root = under(&definition.spec()?, |it| matches!(it, Spec::Path(_)));
    let mut mover = Mover { dialect: cursor.dialect(), root: root.clone(), edits: Vec::new() };
    let steps =
        Some(mover.steps(&root, Reach { own: true, below: true })).filter(|it| !it.is_empty())?;
    let name = cursor.fresh_name(&format!("{}Skin", cursor.item.name(cursor.db)));
    let (open, close) = if Power::of(&root) < Power::Postfix { ("(", ")") } else { ("", "") };
    mover.edits.extend(enclose(root.syntax(), open, &format!("{close} @ {name}")));

    let mut edits = vec![cursor.add_skin(&name, &steps.text())?];
    edits.extend(cursor.rewrite(mover.edits, Layout::IfFormatted)?);
    let title = format!("Move the delays into a skin `{name}`");
    Trial::new(cursor.db, cursor.item, &edits)?
        .keeps_trees()
        .then(|| Assist::new(AssistKind::Extract, title, cursor.file(), edits))
}

/// Whether a skin can set a node's own flag, and whether it can enter the node. In a `.ml` file,
/// wrappers take either away, and the delays there stay where they are.
#[derive(Clone, Copy)]
struct Reach {
    own: bool,
    below: bool,
}

struct Mover {
    dialect: Dialect,
    root: Spec,
    edits: Vec<Edit>,
}

impl Mover {
    /// Removes the delays at and below `spec`, and returns the skin that puts them back.
    fn steps(&mut self, spec: &Spec, reach: Reach) -> Steps {
        let are_nodes = !self.dialect.sees_through_wrappers();
        let inside = |this: &mut Self, reach| {
            inner(spec).map(|inner| with_stack(|| this.steps(&inner, reach))).unwrap_or_default()
        };
        match spec {
            Spec::Delay(_) if reach.own => {
                let needed = match *spec == self.root {
                    true => Power::Postfix,
                    false => Power::needed_at(spec, self.dialect),
                };
                self.edits.extend(remove_delay(spec, needed));
                let mut steps = inside(self, reach);
                steps.start_with("<>");
                steps
            }
            Spec::Path(_) if are_nodes => inside(self, Reach { below: false, ..reach }),
            Spec::Where(_) if are_nodes => inside(self, Reach { own: false, ..reach }),
            Spec::Url(_) if are_nodes => Steps::default(),
            Spec::Path(_)
            | Spec::Where(_)
            | Spec::Url(_)
            | Spec::Wrapper(_)
            | Spec::Paren(_)
            | Spec::Delay(_) => inside(self, reach),
            _ if reach.below => self.children(spec),
            _ => Steps::default(),
        }
    }

    /// The delays under another `@` stay, since its skin may depend on them.
    fn children(&mut self, spec: &Spec) -> Steps {
        let field = |it: ast::Field| {
            Some((Step::Field(it.name()?.syntax().to_string().into()), it.spec()?))
        };
        let children: Vec<(Step, Spec)> = match spec {
            Spec::Dir(dir) => dir.fields().filter_map(field).collect(),
            Spec::Comprehension(_) => Vec::from_iter(inner(spec).map(|it| (Step::Item, it))),
            Spec::Option(_) => Vec::from_iter(inner(spec).map(|it| (Step::Some, it))),
            _ => Vec::new(),
        };
        let mut steps = Steps::default();
        for (step, child) in children {
            steps
                .enter(&step, &with_stack(|| self.steps(&child, Reach { own: true, below: true })));
        }
        steps
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    #[test]
    fn from_the_name_or_from_a_delay() {
        check(
            "Move",
            r#"(* Doc. *)
‸d = dir {
  index is "i" :: <file>; (* why *)
  data is <[f :: <dir { x is <file> } option> | f <- $lines index$]>;
  kept is <file> @ ~
}"#,
            expect![[r#"
                Move the delays into a skin `dSkin` (Extract)
                skin dSkin = index(<>); data(<>; [<>; (x(<>)) option])

                (* Doc. *)
                d = dir {
                  index is "i" :: file; (* why *)
                  data is [f :: dir { x is file } option | f <- $lines index$];
                  kept is <file> @ ~
                } @ dSkin
            "#]],
        );
        check(
            "Move",
            "dSkin = file\nd = <‸\"a\" :: file where $true$>",
            expect![[r#"
            Move the delays into a skin `dSkin2` (Extract)
            dSkin = file
            skin dSkin2 = <>

            d = ("a" :: file where $true$) @ dSkin2
        "#]],
        );
        check(
            "Move",
            "d = <‸file> option where $true$",
            expect![[r#"
            Move the delays into a skin `dSkin` (Extract)
            skin dSkin = <> option

            d = (file option where $true$) @ dSkin
        "#]],
        );
    }

    #[test]
    fn a_block_of_skins_takes_the_delays_that_it_can_reach() {
        check(
            "Move",
            &ml(r#"‸d = "d" :: directory { x is "x" :: <file>; y is "y" :: <file> option }"#),
            expect![[r#"
                Move the delays into a skin `dSkin` (Extract)
                [%%skin {|
                  dSkin = x(<>)
                |}]
                [%%forest {|
                d = "d" :: directory { x is "x" :: file; y is "y" :: <file> option } @ dSkin
                |}]
            "#]],
        );
    }

    #[test]
    fn not_without_a_delay_or_with_one_that_a_skin_cannot_make() {
        refused("Move", "‸d = dir { x is file }");
        refused("Move", "d = dir { ‸x is file; y is <file> }");
        refused("Move", &ml(r#"‸d = directory { x is <directory { y is <"y" :: <file>> }> }"#));
    }

    #[test]
    fn not_for_hundreds_of_delays() {
        let fields: String = (0..=super::MAX_DELAYS).map(|n| format!("f{n} is <file>; ")).collect();
        refused("Move", &format!("‸d = dir {{ {fields} }}"));
    }
}
