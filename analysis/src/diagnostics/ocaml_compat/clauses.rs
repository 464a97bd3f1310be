//! Generators and guards. OCaml Forest makes each generator's list by itself, and a guard filters
//! the lists of the variables that it names.

use super::warning;
use crate::hir::{BinderId, Body, Clause, Expr, ExprId, Facet, Part, Source};
use crate::problem::Problem;
use crate::types::{is_string, is_string_variable};
use crate::unfolded::{Node, Unfolded};
use crate::{Db, generated};

pub(super) fn check(db: &Db, tree: &Unfolded, problems: &mut Vec<Problem>) {
    for node in &tree.nodes {
        let (item, known) = (node.item(), problems.len());
        let body = item.body(db);
        let mut earlier: Vec<BinderId> = Vec::new();
        for clause in node.clauses(db) {
            for expr in body.descendants(clause.expr()) {
                let Expr::Local(binder, facet) = body.exprs[expr] else { continue };
                let (name, site) = (&body.binders[binder].name, item.site(Part::Expr(expr)));
                let is_outer =
                    || tree.above(node).flat_map(|it| it.generators(db)).any(|it| it.0 == binder);
                if matches!(clause, Clause::Generator { .. }) && earlier.contains(&binder) {
                    let message = format!(
                        "in OCaml Forest, a generator cannot use `{name}` from the one before it"
                    );
                    problems.push(warning(site, message).help(ONE_GENERATOR));
                } else if facet != Facet::Value && is_outer() {
                    let message = format!(
                        "in OCaml Forest, only a guard of its own comprehension has `{name}{}`",
                        facet.suffix()
                    );
                    problems.push(warning(site, message));
                }
            }
            match *clause {
                Clause::Generator { variable, .. } => earlier.push(variable),
                Clause::Guard(expr) => problems.extend(guard(db, tree, node, expr, &earlier)),
            }
        }
        for (variable, name) in
            node.generators(db).filter(|it| *it.1 == generated::PATH_VARIABLES[0])
        {
            if is_string_variable(db, item, variable) == Some(false) {
                problems.push(super::variables::taken(
                    node.binder_site(variable),
                    name,
                    "variable",
                ));
            }
        }
        if problems.len() == known {
            problems.extend(several_generators(db, node));
        }
    }
}

const ONE_GENERATOR: &str = "use one generator, over a list of paths or of pairs";

fn guard(
    db: &Db,
    tree: &Unfolded,
    list: &Node,
    guard: ExprId,
    earlier: &[BinderId],
) -> Option<Problem> {
    let (body, site) = (list.item().body(db), list.item().site(Part::Expr(guard)));
    let name = |variable: BinderId| &body.binders[variable].name;
    let has_attributes = |variable| body.has_word(guard, &format!("{}_att", name(variable)));
    let is_named = |variable| body.filters(guard, variable);
    if !earlier.iter().any(|&it| is_named(it)) {
        let message = "OCaml Forest rejects a guard that uses no variable of a generator before it";
        return (!is_opaque(body, guard)).then(|| warning(site, message));
    }
    let inner = tree.children(list).next()?;
    for (index, &variable) in earlier.iter().enumerate() {
        let (own, is_loaded) = (name(variable), body.asks_for(guard, name(variable)));
        let is_other_type = || is_string_variable(db, list.item(), variable) == Some(false);
        if !is_loaded {
            if has_attributes(variable) && is_other_type() {
                return Some(warning(
                    site,
                    format!("`{own}_att` needs `{own}` to be a file's name, a `string`"),
                ));
            }
            continue;
        }
        let is_bound =
            |other| other == variable || earlier[..index].contains(&other) && is_named(other);
        let mut others = list.generators(db).filter(|it| !is_bound(it.0));
        if let Some((_, other)) = others.find(|it| tree.uses(db, inner, it.0)) {
            let message = format!(
                "for a guard that names `{own}`, OCaml Forest loads the item, but it has no `{other}` there yet"
            );
            return Some(warning(site, message).help(ONE_GENERATOR));
        }
        let is_needed = tree.uses(db, inner, variable) || has_attributes(variable);
        let loads_string = is_string(db, inner.tree);
        let differs = || match is_string_variable(db, list.item(), variable) {
            Some(is_name) => {
                loads_string == Some(!is_name) || !is_name && loads_string == Some(false)
            }
            None => false,
        };
        if is_needed && differs() {
            let message = format!(
                "OCaml Forest makes `{own}` the loaded item once a guard names it or `{own}_md`, and then the types no longer fit"
            );
            let help = format!(
                "filter the generator's list instead, or use only `{own}_att`, as in `Filename.basename {own}_att.full_path`"
            );
            return Some(warning(site, message).help(help));
        }
    }
    None
}

fn is_opaque(body: &Body, expr: ExprId) -> bool {
    body.descendants(expr).any(|it| matches!(body.exprs[it], Expr::Opaque(_)))
}

/// Each inner generator starts the result anew, which does no harm after a list of one.
fn several_generators(db: &Db, node: &Node) -> Option<Problem> {
    let body = node.item().body(db);
    let sources = node.clauses(db).iter().filter_map(|clause| match clause {
        Clause::Generator { variable, source, .. } => Some((*variable, source)),
        Clause::Guard(_) => None,
    });
    let sources: Vec<_> = sources.collect();
    let is_single = |source: &Source| matches!(source, Source::List(it) if matches!(&body.exprs[*it], Expr::List(all) if all.len() <= 1));
    let (_, outer) = sources.split_last()?;
    let &(variable, _) = outer.iter().find(|it| !is_single(it.1))?;
    let name = &body.binders[variable].name;
    let message = format!(
        "with another generator after it, the compiled program keeps the items of only one `{name}`; iforest loads them all"
    );
    Some(warning(node.binder_site(variable), message).help(ONE_GENERATOR))
}
