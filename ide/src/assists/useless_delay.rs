//! Removes a delay that an expression forces anyway.

use analysis::dependencies::{Forcing, forced_delays, mentions};
use analysis::hir::{self, BinderKind, Site, SpecId};
use analysis::skin::Step;
use analysis::skinned::{definition, subtrees};
use analysis::text::Budget;
use analysis::tree::Tree;
use analysis::{Database, Db, Item, TextRange};
use syntax::ast::{self, AstNode, Spec};
use syntax::{Edit, with_stack};

use super::cursor::{Cursor, Layout};
use super::grouping::{Power, Steps, enclose, inner, remove_delay};
use super::lines::comments_in;
use super::trial::Trial;
use super::{Assist, insert, replace};

/// How many nodes the added skin may visit.
const MAX_NODES: usize = 2_000;
/// How many steps of a skin are tried for removal.
const MAX_ATTEMPTS: usize = 12;

pub(super) fn fix(db: &Database, site: Site) -> Option<Assist> {
    let cursor = Cursor::at_site(db, site)?;
    let spec = cursor.element.ancestors().find_map(Spec::cast)?;
    let attempts = match &spec {
        Spec::Delay(_) => vec![("Remove this delay".into(), remove_written(&cursor, &spec))],
        _ => undo_with_skin(&cursor, &spec)?,
    };
    attempts.into_iter().find_map(|(title, edits): (String, _)| {
        let edits = cursor.rewrite(edits, Layout::IfFormatted)?;
        let trial = Trial::new(db, site.item, &edits)?;
        let helps = forced(&trial.db, trial.copy_of(site.item)?) < forced(db, site.item);
        (helps || matches!(spec, Spec::Delay(_))).then(|| Assist::fix(title, cursor.file(), edits))
    })
}

fn forced(db: &Db, item: Item) -> usize {
    let body = definition(db, item).and_then(|it| it.tree.shape.wrapped());
    body.map_or(0, |body| forced_delays(db, body).len())
}

/// With the delays directly around and inside it, since `<<s>>` is one delay.
fn remove_written(cursor: &Cursor, delay: &Spec) -> Vec<Edit> {
    let is_delay = |spec: &Spec| matches!(spec, Spec::Delay(_));
    let around = delay.syntax().ancestors().map_while(Spec::cast).take_while(is_delay);
    let delays = std::iter::successors(around.last(), |it| inner(it).filter(is_delay));
    delays.flat_map(|it| remove_delay(&it, Power::needed_at(&it, cursor.dialect()))).collect()
}

/// The ways to undelay what is forced at or below `spec`, best first.
fn undo_with_skin(cursor: &Cursor, spec: &Spec) -> Option<Vec<(String, Vec<Edit>)>> {
    let id = cursor.spec_id(spec)?;
    let tree = subtrees(cursor.db, cursor.item).remove(&id)?;
    let (is_forced, is_forced_below) = forcing_from_outside(cursor, spec);
    let mut undo = Undo { forcing: Forcing::new(cursor.db), budget: Budget::new(MAX_NODES) };
    let steps = undo.steps(&tree, is_forced, is_forced_below).filter(|it| !it.is_empty())?;

    let title = format!("Undelay it with `{}`", steps.text());
    let mut attempts = Vec::new();
    if let Spec::Apply(apply) = spec {
        let (operand, skin) = (apply.spec()?, apply.skin()?);
        let range = TextRange::new(operand.range().end(), apply.range().end());
        let whole = replace(range, comments_in(apply.syntax(), range));
        let removals = single_delays(&skin).into_iter().map(|(step, is_all)| match is_all {
            true => whole.clone(),
            false => replace(step, "_"),
        });
        attempts.extend(removals.map(|edit| ("Remove this delay".into(), vec![edit])));
        attempts.push((title.clone(), extend(&skin, &steps)));
    }
    let (open, close) = if Power::of(spec) < Power::Postfix { ("(", ")") } else { ("", "") };
    attempts.push((title, enclose(spec.syntax(), open, &format!("{close} @ {}", steps.atom()))));
    Some(attempts)
}

/// Each `<>` of a skin that meets just one node, and whether it is all that the skin does.
fn single_delays(skin: &ast::Skin) -> Vec<(TextRange, bool)> {
    use ast::Skin::*;
    let steps = || skin.syntax().descendants().filter_map(ast::Skin::cast);
    let acting = steps().filter(|it| matches!(it, Delay(_) | Undelay(_) | Flip(_) | Name(_)));
    let is_all = acting.count() == 1;
    let is_single = |step: &ast::Skin| {
        let mut around = step.syntax().ancestors().filter_map(ast::Skin::cast);
        matches!(step, Delay(_)) && !around.any(|it| matches!(it, Map(_)))
    };
    steps().filter(is_single).take(MAX_ATTEMPTS).map(|it| (it.range(), is_all)).collect()
}

fn extend(skin: &ast::Skin, steps: &Steps) -> Vec<Edit> {
    let inside = if let ast::Skin::Paren(paren) = skin { paren.skin() } else { None };
    match inside.filter(|it| !matches!(it, ast::Skin::Choice(_))) {
        Some(inside) => vec![insert(inside.range().end(), format!("; {}", steps.text()))],
        None => enclose(skin.syntax(), "(", &format!("; {})", steps.text())),
    }
}

/// Whether an expression outside `spec` forces the node itself, and whether what is below it.
fn forcing_from_outside(cursor: &Cursor, spec: &Spec) -> (bool, bool) {
    let Cursor { db, item, .. } = *cursor;
    let (body, map) = (item.body(db), item.source_map(db));
    let holds = |id: SpecId| {
        map.range(hir::Part::Spec(id)).is_some_and(|range| range.contains_range(spec.range()))
    };
    let tree = definition(db, item).and_then(|it| it.tree.shape.wrapped());
    let forcers = tree.map(|tree| forced_delays(db, tree)).unwrap_or_default();
    let (mut is_forced, mut is_forced_below) = (false, false);
    for forcer in forcers.iter().map(|it| it.forced_by).filter(|it| it.item == item) {
        let hir::Part::Expr(expr) = forcer.part else { continue };
        for mention in mentions(body, expr) {
            match body.binders[mention.binder].kind {
                BinderKind::Field(id) if holds(id) => is_forced = true,
                BinderKind::This(id) if holds(id) => {
                    is_forced_below = true;
                    // Standalone, a delay on the node that a `where` checks delays the check too.
                    is_forced |= !cursor.dialect().sees_through_wrappers()
                        || !is_same_node(cursor, id, spec);
                }
                _ => {}
            }
        }
    }
    (is_forced, is_forced || is_forced_below)
}

/// Whether only wrappers lie between the spec `outer` and `spec`.
fn is_same_node(cursor: &Cursor, outer: SpecId, spec: &Spec) -> bool {
    let range = cursor.item.source_map(cursor.db).range(hir::Part::Spec(outer));
    let is_wrapper =
        |it: &Spec| it == spec || !matches!(it, Spec::Option(_) | Spec::Comprehension(_));
    let mut around = spec.syntax().ancestors().map_while(Spec::cast).take_while(is_wrapper);
    around.any(|it| Some(it.range()) == range)
}

struct Undo<'db> {
    forcing: Forcing<'db>,
    budget: Budget,
}

impl Undo<'_> {
    /// A skin that clears the forced delays in `tree`. `None` if it would be too large.
    fn steps(&mut self, tree: &Tree, is_forced: bool, mut is_forced_below: bool) -> Option<Steps> {
        let mut steps = Steps::default();
        if !tree.has_delay {
            return Some(steps);
        }
        self.budget.spend().then_some(())?;
        let mut node = tree;
        while let Some(inner) = node.seen_through() {
            is_forced_below |= self.forcing.needs(node, false).forced[0].is_some();
            node = inner;
        }
        let needs = self.forcing.needs(node, false);
        for (index, child) in node.shape.children().enumerate() {
            let Some(step) = Step::into(&node.shape, index) else { continue };
            let is_forced = is_forced_below || needs.forced[index].is_some();
            steps.enter(&step, &with_stack(|| self.steps(child, is_forced, is_forced))?);
        }
        if is_forced && tree.delay.is_some() {
            steps.start_with("><");
        }
        Some(steps)
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    const SPEC: &str =
        r#"d = directory { index is "i" :: file; data is [f :: file | f <- $lines index$] }"#;

    #[test]
    fn a_written_delay_is_removed() {
        check(
            "Remove",
            r#"d = dir { x is ‸<"x" :: file>; y is x :: file }"#,
            expect![[r#"
            Remove this delay (QuickFix, preferred, resolves useless-delay)
            d = dir { x is "x" :: file; y is x :: file }
        "#]],
        );
        check(
            "Remove",
            r#"d = dir { x is "x" :: ‸file @ <>; y is x :: file }"#,
            expect![[r#"
            Remove this delay (QuickFix, preferred, resolves useless-delay)
            d = dir { x is "x" :: file; y is x :: file }
        "#]],
        );
    }

    #[test]
    fn a_skin_is_extended() {
        check(
            "Undelay it",
            &format!("{SPEC}\ne = d ‸@ {{~, [<>]}}"),
            expect![[r#"
            Undelay it with `index(><)` (QuickFix, preferred, resolves useless-delay)
            d = directory { index is "i" :: file; data is [f :: file | f <- $lines index$] }
            e = d @ ({~, [<>]}; index(><))
        "#]],
        );
        check(
            "Undelay it",
            &format!("{SPEC}\ne = d ‸@ (<>; index(~))"),
            expect![[r#"
            Undelay it with `index(><)` (QuickFix, preferred, resolves useless-delay)
            d = directory { index is "i" :: file; data is [f :: file | f <- $lines index$] }
            e = d @ (<>; index(~); index(><))
        "#]],
        );
        check(
            "Undelay it",
            &format!("{SPEC}\ne = d ‸@ (index(~) + _)"),
            expect![[r#"
            Undelay it with `index(><)` (QuickFix, preferred, resolves useless-delay)
            d = directory { index is "i" :: file; data is [f :: file | f <- $lines index$] }
            e = d @ ((index(~) + _); index(><))
        "#]],
        );
        check(
            "Undelay it",
            &ml(&format!("{SPEC}\ne = d ‸@ (index(~))")),
            expect![[r#"
            Undelay it with `index(><)` (QuickFix, preferred, resolves useless-delay)
            [%%forest {|
            d = directory { index is "i" :: file; data is [f :: file | f <- $lines index$] }
            e = d @ (index(~); index(><))
            |}]
        "#]],
        );
    }

    #[test]
    fn a_name_gets_a_skin() {
        let part = "part = dir { x is <file>; y is <file> option }";
        let text = format!("{part}\nd = dir {{ a is ‸part; b is $a.x$ :: file }}");
        check(
            "Undelay it",
            &text,
            expect![[r#"
            Undelay it with `x(><); y(>< option)` (QuickFix, preferred, resolves useless-delay)
            part = dir { x is <file>; y is <file> option }
            d = dir { a is part @ (x(><); y(>< option)); b is $a.x$ :: file }
        "#]],
        );
    }

    #[test]
    fn a_delay_on_the_checked_node_itself_stays() {
        let text = "d = dir { x is file } ‸@ (<>; x(~)) where $this.x = \"\"$";
        check(
            "Undelay it",
            text,
            expect![[r#"
            Undelay it with `x(><)` (QuickFix, preferred, resolves useless-delay)
            d = dir { x is file } @ (<>; x(~); x(><)) where $this.x = ""$
        "#]],
        );
    }

    #[test]
    fn not_where_no_skin_reaches() {
        let text =
            "part = directory { x is <file> }\nd = directory { a is ‸part; b is $a.x$ :: file }";
        refused("Undelay it", &ml(text));
    }

    #[test]
    fn the_step_that_delays_a_checked_node_is_not_the_one_taken_out() {
        let text = "d = dir { x is file } ‸@ (<>; x(<>)) where $this.x = \"\"$";
        check(
            "Remove",
            text,
            expect![[r#"
            Remove this delay (QuickFix, preferred, resolves useless-delay)
            d = dir { x is file } @ (<>; x(_)) where $this.x = ""$
        "#]],
        );
    }

    #[test]
    fn a_step_written_at_the_application_is_taken_out() {
        let spec = "d = dir { c is file; a is file; b is $a$ :: file }";
        check(
            "Remove",
            &format!("{spec}\ne = d ‸@ a(<>)"),
            expect![[r#"
            Remove this delay (QuickFix, preferred, resolves useless-delay)
            d = dir { c is file; a is file; b is $a$ :: file }
            e = d
        "#]],
        );
        check(
            "Remove",
            &format!("{spec}\ne = d ‸@ {{<>, <>, _}}"),
            expect![[r#"
            Remove this delay (QuickFix, preferred, resolves useless-delay)
            d = dir { c is file; a is file; b is $a$ :: file }
            e = d @ {<>, _, _}
        "#]],
        );
    }
}
